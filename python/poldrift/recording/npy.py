# SPDX-License-Identifier: GPL-3.0-or-later
"""NumPy's .npy files."""

import math
from pathlib import Path
from typing import Any, BinaryIO

import numpy as np
from numpy.lib import format as npy_format

from .stream import Recording, Run, Writer

_format: Any = npy_format  # which has no annotations


def open_npy(path: Path) -> Recording:
    """One stream of shape (n,), or two of shape (n, 2) or (2, n)."""
    with path.open("rb") as file:
        try:
            first = _format.read_magic(file) == (1, 0)
            read = _format.read_array_header_1_0 if first else _format.read_array_header_2_0
            shape, fortran_order, dtype = read(file)
        except Exception as error:  # NumPy's parser raises many kinds
            raise ValueError(f"{path} is not a whole .npy file: {error}") from None
        offset = file.tell()
    if dtype.kind != "c":
        raise ValueError(f"{path} must hold complex samples, got {dtype}")
    if len(shape) != 1 and (len(shape) != 2 or 2 not in shape):
        raise ValueError(f"{path} must have shape (n,), (n, 2) or (2, n), got {shape}")
    found, expected = path.stat().st_size - offset, math.prod(shape) * dtype.itemsize
    if found != expected:
        problem = "is truncated" if found < expected else "has more than one array"
        raise ValueError(f"{path} {problem}: shape {shape} takes {expected} bytes, got {found}")

    component = np.dtype(f"{dtype.byteorder}f{dtype.itemsize // 2}")
    if len(shape) == 1:
        return Recording([Run(path, offset, shape[0], 1, component)], [path])
    streams_first, count = shape[1] != 2, math.prod(shape) // 2
    if streams_first == fortran_order:
        runs = [Run(path, offset, count, 2, component)]
    else:
        runs = [Run(path, start, count, 1, component) for start in (offset, offset + expected // 2)]
    return Recording(runs, [path], streams_first=streams_first)


class NpyWriter(Writer):
    def __init__(self, path: Path, shape: tuple[int, ...], dtype: type, transposed: bool) -> None:
        super().__init__(path)
        self._header = {
            "descr": np.dtype(dtype).str,
            "fortran_order": transposed,
            "shape": shape[::-1] if transposed else shape,
        }

    def begin(self, files: list[BinaryIO]) -> None:
        super().begin(files)
        _format.write_array_header_1_0(files[0], self._header)
