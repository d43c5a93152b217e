# SPDX-License-Identifier: GPL-3.0-or-later
"""From any file to a measurement: a text log, NumPy arrays, or a recording of x and y."""

import re
from collections.abc import Sequence
from dataclasses import dataclass
from pathlib import Path

import numpy as np

from .._shared.checks import Array, Progress
from .._shared.files import PathLike
from .._shared.tables.text import is_binary
from ..recording import open_recording
from ..recording.formats import file_contents
from . import variable_files
from .arrays import from_arrays
from .delimited import read_delimited
from .fields import read_fields
from .layout import Options
from .measurement import LARGEST_FILE, Measurement
from .numpy_files import holds_fields, is_numpy_file, load_arrays

_RAW_SAMPLE = 16  # bytes, of x and y in complex float32
_TEXT = re.compile(r"\.(csv|tsv|txt|log|asc)", re.I)
_RECORDING = re.compile(r"\.(sigmf.*|cfile|(c[fisu]|[fs]c)(8|16|32|64))", re.I)


@dataclass(frozen=True)
class PolarimeterLog:
    """A log's usable rows."""

    stokes: Array  # shape (rows, 3), of unit length
    times: Array  # seconds from the first row
    unusable_rows: int
    columns: list[str]  # that the vectors came from
    notes: list[str]  # what was assumed, or mended


def _is_recording(path: Path, options: Options) -> bool:
    if not path.is_file():
        return not path.exists() and Path(f"{path}.sigmf-meta").exists()
    if is_numpy_file(path):
        return holds_fields(path)
    if path.suffix.lower() in variable_files.SUFFIXES:
        return not variable_files.is_log(file_contents(path, 2, None), options)
    if _RECORDING.fullmatch(path.suffix):
        return True
    size = path.stat().st_size
    could_be = size <= LARGEST_FILE or size % _RAW_SAMPLE == 0
    return could_be and not _TEXT.fullmatch(path.suffix) and is_binary(path)


def _are_fields(files: list[Path], options: Options) -> bool:
    return bool(
        len(files) != 1
        or options.format
        or options.x
        or options.y
        or _is_recording(files[0], options)
    )


def files_read(paths: Sequence[PathLike], options: Options) -> list[Path]:
    """All that `read_measurement` reads. A recording may have more files than are named."""
    files = list(map(Path, paths))
    if not _are_fields(files, options):
        return files
    source = open_recording(*files, format=options.format, x=options.x, y=options.y)
    return [*files, *source.files]


def read_measurement(
    paths: Sequence[PathLike], options: Options, progress: Progress | None = None
) -> Measurement:
    """From one file, or from the two of x and y."""
    files = list(map(Path, paths))
    if _are_fields(files, options):
        return read_fields(files, options, progress)
    (file,) = files
    if (size := file.stat().st_size) > LARGEST_FILE:
        raise ValueError(f"{file} has {size} bytes, and the limit is {LARGEST_FILE}: split it")
    if not file.is_file():
        raise ValueError(f"{file} is not a regular file")
    try:
        if is_numpy_file(file):
            return from_arrays(load_arrays(file), options)
        if file.suffix.lower() in variable_files.SUFFIXES:
            return from_arrays(variable_files.load_variables(file, options), options)
        return read_delimited(file, options, progress)
    except ValueError as error:
        raise ValueError(f"{file}: {error}") from None


def read_log(
    path: PathLike,
    interval: float | None = None,
    *,
    columns: Sequence[str | int] | None = None,
    time_column: str | int | None = None,
    time_unit: str | None = None,
    angle_unit: str | None = None,
    progress: Progress | None = None,
    angles: str | None = None,
) -> PolarimeterLog:
    """Reads Stokes values, or azimuth and ellipticity, from a text log, NumPy, MATLAB or HDF5,
    or makes them from a recording of x and y.

    The options are those of `poldrift fit`, and are needed only where a file is ambiguous:
    the ValueError then names the one that settles it. Columns count from 1.
    """
    options = Options(interval, columns, time_column, time_unit, angle_unit, angles=angles)
    found = read_measurement([path], options, progress)
    if found.kind != "stokes":
        raise ValueError(f"{path} holds no Stokes vectors: its values are for fit.fit_{found.kind}")
    stokes = found.values / np.linalg.norm(found.values, axis=1, keepdims=True)
    return PolarimeterLog(stokes, found.times, found.unusable_rows, found.columns, found.notes)
