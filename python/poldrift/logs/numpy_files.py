# SPDX-License-Identifier: GPL-3.0-or-later
"""Loads the arrays of a .npy or a .npz, and never a pickle."""

import re
import zipfile
from pathlib import Path

import numpy as np

from .._shared.checks import Array
from .measurement import LARGEST_FILE

UNNAMED = "arr_0"  # as numpy.savez calls it
MOST_ARRAYS = 1000


def is_numpy_file(path: Path) -> bool:
    with path.open("rb") as file:
        return path.suffix.lower() in (".npy", ".npz") or file.read(6) == b"\x93NUMPY"


def holds_fields(path: Path) -> bool:
    """Whether it is a .npy of complex samples, which may be too long to load."""
    with path.open("rb") as file:
        header = re.match(
            rb"\x93NUMPY.*?'descr': '.c\d+'.*?'shape': \((.*?)\)", file.read(256), re.S
        )
    return header is not None and len(re.findall(rb"\d+", header[1])) < 3


def _load_archive(path: Path) -> dict[str, Array]:
    with zipfile.ZipFile(path) as archive:
        members = [member for member in archive.infolist() if member.filename.endswith(".npy")]
        if (size := sum(member.file_size for member in members)) > LARGEST_FILE:
            raise OverflowError(f"it unpacks to {size} bytes, and the limit is {LARGEST_FILE}")
        if len(members) > MOST_ARRAYS:
            raise OverflowError(f"it has {len(members)} arrays, and the limit is {MOST_ARRAYS}")
        arrays = {}
        for member in members:
            with archive.open(member) as file:
                try:
                    arrays[member.filename.removesuffix(".npy")] = np.load(file)
                except ValueError as error:
                    if "allow_pickle" not in str(error):  # such as a dict of settings
                        raise
    return arrays


def load_arrays(path: Path) -> dict[str, Array]:
    """By name. Each field of a structured array counts as an array."""
    with path.open("rb") as file:
        zipped = file.read(2) == b"PK"
    try:
        loaded = _load_archive(path) if zipped else {UNNAMED: np.load(path, mmap_mode="r")}
    except OverflowError as error:
        raise ValueError(str(error)) from None
    except Exception as error:  # NumPy's parser and zipfile raise many kinds
        raise ValueError(f"it is not a whole .npy or .npz file of numbers: {error}") from None
    arrays: dict[str, Array] = {}
    for name, array in loaded.items():
        fields = array.dtype.names
        arrays |= {field: array[field] for field in fields} if fields else {name: array}
    return arrays
