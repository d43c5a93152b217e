# SPDX-License-Identifier: GPL-3.0-or-later
"""Named arrays, as NumPy, MATLAB and HDF5 store them, turned into variables."""

import dataclasses
import math
import re
from collections.abc import Callable, Iterable, Iterator
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import numpy as np

from .._shared.checks import Array
from .stream import MOST_COLUMNS, PIECE, Contents, Variable

MOST_ARRAYS = 10_000
MOST_CELLS = 64  # a larger cell or struct array is no set of traces, and is not looked into
DEEPEST = 8  # levels of structs and cells

_COMPLEX_FIELDS = [("real", "imag"), ("re", "im"), ("r", "i"), ("i", "q")]
_RATE = re.compile(r"fs|fsa|f?samp(le|ling)?(rate|freq|frequency)(hz)?|fsamp(le)?|fshz")
_INTERVAL = re.compile(r"dt|xinc|tinterval|sampl(e|ing)(interval|period)")
_LOWEST_RATE = 1e3  # Hz. A lower number is likelier in GS/s, or in samples per symbol.


@dataclass(frozen=True)
class StoredArray:
    name: str
    shape: tuple[int, ...]
    dtype: np.dtype[Any]
    # Takes the axis of time, and gives pieces of shape (PIECE, all else), but for the last.
    pieces: Callable[[int], Iterator[Array]]
    reversed_axes: bool = False  # in the pieces, as MATLAB stores them in HDF5

    def whole(self) -> Array:
        rows = np.concatenate(list(self.pieces(0)))
        if not self.reversed_axes:
            return rows.reshape(self.shape)
        return np.moveaxis(rows.reshape(-1, *self.shape[:0:-1]).T, -1, 0)

    def __str__(self) -> str:
        if self.dtype.kind in "SU":
            return f"{self.name} (text)"
        return f"{self.name} ({' × '.join(map(str, self.shape)) or 1} {self.dtype.name})"


def _time_axis(array: StoredArray) -> int | None:
    shape = array.shape
    if len(shape) == 2 and 2 in shape and array.dtype.kind == "c":  # however short
        return 0 if shape[1] == 2 else 1
    if sum(length > 1 for length in shape) > 2 or not math.prod(shape):
        return None
    return int(np.argmax(shape)) if shape else 0


def _changed(array: StoredArray, change: Callable[[Array], Array], name: str) -> StoredArray:
    dtype = change(np.empty(0, array.dtype)).dtype
    return dataclasses.replace(
        array, name=name, dtype=dtype, pieces=lambda axis: map(change, array.pieces(axis))
    )


def _without_fields(array: StoredArray) -> list[StoredArray]:
    """A compound of a real and an imaginary part is complex; other fields stand alone."""
    fields = {name.lower(): name for name in array.dtype.names or ()}
    if not fields or any(array.dtype[name].kind not in "iuf" for name in fields.values()):
        return [array]
    for real, imaginary in _COMPLEX_FIELDS:
        if set(fields) == {real, imaginary}:

            def join(piece: Array, real: str = real, imaginary: str = imaginary) -> Array:
                joined = piece[fields[real]].astype(complex)
                joined.imag = piece[fields[imaginary]]
                return joined

            return [_changed(array, join, array.name)]

    def select(name: str) -> StoredArray:
        return _changed(array, lambda piece: piece[name], f"{array.name}.{name}".lstrip("."))

    return list(map(select, fields.values()))


def _in_volts(array: StoredArray, numbers: dict[str, float]) -> StoredArray:
    """Keysight's oscilloscopes store counts, with each channel's own gain and offset."""
    parent = array.name.rpartition(".")[0]
    gain, offset = numbers.get(f"{parent}.YInc"), numbers.get(f"{parent}.YOrg", 0.0)
    if array.dtype.kind not in "iu" or not gain:
        return array
    return _changed(array, lambda piece: piece.astype(float) * gain + offset, array.name)


def _sample_rates(numbers: dict[str, float]) -> dict[str, float]:
    rates = {}
    for name, value in numbers.items():
        word = re.sub(r"[_ ]", "", name.rpartition(".")[2].lower())
        if _RATE.fullmatch(word):
            rates[name] = value
        elif _INTERVAL.fullmatch(word) and value:
            rates[name] = float(f"{1 / value:.15g}")
    return {name: rate for name, rate in rates.items() if _LOWEST_RATE <= rate < math.inf}


def _with_rate(variable: Variable, rates: dict[str, float]) -> Variable:
    """The rate in the variable's own struct, or else in the file, if there is only one."""
    parent = variable.name.rpartition(".")[0]
    near = {name: rate for name, rate in rates.items() if name.rpartition(".")[0] == parent}
    found = near or rates
    if variable.is_complex and {"sampleRate", "sampleInterval"} == set(found):
        found = {"sampleRate": found["sampleRate"]}  # Tektronix's interval is from an I to its Q
    if not found or not math.isclose(min(found.values()), max(found.values()), rel_tol=1e-6):
        return variable
    name = next(iter(found))
    return dataclasses.replace(variable, samp_rate=found[name], rate_variable=name)


def contents_of(path: Path, stored: Iterable[StoredArray]) -> Contents:
    arrays: list[StoredArray] = []
    for array in stored:
        arrays += _without_fields(array)
        if len(arrays) > MOST_ARRAYS:
            raise ValueError(f"{path} has more than {MOST_ARRAYS} arrays: save x and y alone")
    numbers = {
        array.name: float(next(array.pieces(0)).item())
        for array in arrays
        if math.prod(array.shape) == 1 and array.dtype.kind in "iuf"
    }
    rates = _sample_rates(numbers)

    def variable_of(array: StoredArray) -> Variable | None:
        if array.dtype.kind not in "iufc" or (axis := _time_axis(array)) is None:
            return None
        count = array.shape[axis] if array.shape else 1
        width = math.prod(array.shape[:axis] + array.shape[axis + 1 :])
        if width > MOST_COLUMNS:
            return None
        read = _in_volts(array, numbers).pieces
        is_complex, transposed = array.dtype.kind == "c", axis > 0 and width > 1
        variable = Variable(
            array.name, count, width, is_complex, lambda: read(axis), transposed=transposed
        )
        return _with_rate(variable, rates)

    found = [(array, variable_of(array)) for array in arrays]
    return Contents(
        [variable for _, variable in found if variable],
        [path],
        unusable=[str(array) for array, variable in found if not variable and array.name],
        from_instrument=any(array.name == "recordLength" for array in arrays),  # Tektronix's
        arrays=arrays,
    )


def slices(values: Any, axis: int) -> Iterator[Array]:
    """`StoredArray.pieces`, for anything that is indexed as a NumPy array is."""
    if not values.shape:
        yield np.reshape(values[()], (1, 1))
        return
    for start in range(0, values.shape[axis], PIECE):
        part = values[(slice(None),) * axis + (slice(start, start + PIECE),)]
        yield np.moveaxis(part, axis, 0).reshape(part.shape[axis], -1)


def in_memory(name: str, values: Array) -> StoredArray:
    return StoredArray(name, values.shape, values.dtype, lambda axis: slices(values, axis))
