# SPDX-License-Identifier: GPL-3.0-or-later
"""Loads a log's arrays from a MATLAB or HDF5 file, unless it holds the fields x and y."""

import math
from collections import Counter
from pathlib import Path

import numpy as np

from .._shared.checks import Array
from ..recording.formats import file_contents
from ..recording.stream import Contents
from .header import parse_name
from .layout import Options
from .measurement import LARGEST_FILE

SUFFIXES = (".mat", ".h5", ".hdf5")


def _short(name: str) -> str:
    return name.rpartition(".")[2]


def is_log(contents: Contents, options: Options) -> bool:
    """Fields are complex streams, or four real ones with both signs and no names of a log's."""
    longest = max((math.prod(array.shape) for array in contents.arrays), default=0)
    long = [one for one in contents.variables if 16 * one.count * one.width >= longest]
    if options.columns is not None or not long:
        return True
    if any(variable.is_complex for variable in long):
        return False
    names = [parse_name(_short(variable.name)) for variable in long]
    if any(name.role not in (None, "time") or "stokes" in name.key for name in names):
        return True
    signals = [one for one, name in zip(long, names, strict=True) if name.role is None]
    first_column = (next(variable.pieces())[:, 0] for variable in signals)
    return sum(one.width for one in signals) < 4 or not np.nanmin(next(first_column)) < 0


def load_variables(path: Path, options: Options) -> dict[str, Array]:
    """By their names within their struct or group, where those differ."""
    arrays = file_contents(path, 2, None).arrays
    arrays = [one for one in arrays if one.dtype.kind in "iufc" and math.prod(one.shape)]
    wanted = {
        str(one).strip("/ ").replace("/", "."): str(one).strip()
        for one in [*(options.columns or []), options.time_column]
    }
    if (size := sum(math.prod(one.shape) * one.dtype.itemsize for one in arrays)) > LARGEST_FILE:
        raise ValueError(f"it unpacks to {size} bytes, and the limit is {LARGEST_FILE}")
    uses = Counter(_short(array.name) for array in arrays)
    return {
        wanted.get(
            one.name, _short(one.name) if uses[_short(one.name)] == 1 else one.name
        ): one.whole()
        for one in arrays
    }
