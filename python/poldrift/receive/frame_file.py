# SPDX-License-Identifier: GPL-3.0-or-later
"""Reads the frame that a command is given."""

import zipfile
from pathlib import Path

import numpy as np

from .._shared.files import PathLike
from ..link import Frame

_FIELDS = "length", "positions", "symbols"
_LARGEST = 2**22  # bytes, once unpacked: ten times what the largest frame needs


def read_frame(name: PathLike) -> Frame:
    """From "400zr", or from a .npz with the arrays length, positions and symbols of a `Frame`."""
    if str(name).lower() in ("400zr", "zr400"):
        return Frame.zr400()
    if not Path(name).is_file():
        raise ValueError(f"a frame must be 400zr or a .npz file, got {name}")
    try:
        with zipfile.ZipFile(name) as archive:
            sizes = {Path(one.filename).stem: one.file_size for one in archive.infolist()}
        if missing := [field for field in _FIELDS if field not in sizes]:
            raise ValueError(f"it has no array {missing[0]!r}, and needs {', '.join(_FIELDS)}")
        if (size := sum(sizes[field] for field in _FIELDS)) > _LARGEST:
            raise ValueError(f"its arrays have {size} bytes, and the limit is {_LARGEST}")
        with np.load(name) as arrays:
            length, positions, symbols = (arrays[field] for field in _FIELDS)
        return Frame(length.item(), positions, symbols)
    except (zipfile.BadZipFile, EOFError, MemoryError) as error:
        raise ValueError(f"{name} is damaged, or not a .npz file: {error}") from None
    except (ValueError, TypeError) as error:
        raise ValueError(f"{name}: {error}") from None
