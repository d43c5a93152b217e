# SPDX-License-Identifier: GPL-3.0-or-later
"""Chooses each file's format by its name: .npy, SigMF, or else raw."""

import re
from pathlib import Path
from typing import Any

import numpy as np

from .._files import PathLike
from . import sigmf_files
from .npy import NpyWriter, open_npy
from .stream import Recording, Run, Writer

_OTHER_FORMATS = re.compile(
    r"\.(csv|txt|json|wav|mat|h5|hdf5|npz|zip|gz|xz|(cs|cu|ci|sc)(8|16|32)|[cf]{2}64)", re.I
)


def _check_raw_name(path: Path) -> None:
    if _OTHER_FORMATS.fullmatch(path.suffix):
        raise ValueError(
            f"{path}: {path.suffix} is not supported; use raw complex float32, .npy or SigMF"
        )


def _open_raw(path: Path, streams: int) -> Recording:
    _check_raw_name(path)
    with path.open("rb") as file:
        if file.read(6) == b"\x93NUMPY":
            raise ValueError(f"{path} is a NumPy file: name it .npy")
    size = path.stat().st_size
    if size % (8 * streams):
        raise ValueError(
            f"{path} is truncated, or not complex float32: its {size} bytes are no multiple "
            f"of {8 * streams}"
        )
    return Recording([Run(path, 0, size // (8 * streams), streams, np.dtype(np.float32))], [path])


def _open(path: Path, streams: int) -> Recording:
    if not path.exists() and (meta := Path(f"{path}{sigmf_files.META}")).exists():
        path = meta
    if path.exists() and not path.is_file():
        raise ValueError(f"{path} is not a regular file")
    if path.suffix in sigmf_files.SUFFIXES:
        recording = sigmf_files.open_sigmf(path)
    else:
        recording = open_npy(path) if path.suffix.lower() == ".npy" else _open_raw(path, streams)
    if (found := sum(run.streams for run in recording.runs)) != streams:
        raise ValueError(
            f"{path} has {found} stream(s): give one file with x and y, or a file for each"
        )
    if not recording.count:
        raise ValueError(f"{path} has no samples")
    return recording


def open_recording(*paths: PathLike) -> Recording:
    """Checks one file with x and y, or a file for each. No samples are read yet."""
    if len(paths) == 1:
        return _open(Path(paths[0]), 2)
    if len(paths) != 2:
        raise ValueError(f"a recording is one file or two, got {len(paths)}")
    x, y = (_open(Path(path), 1) for path in paths)
    if x.count != y.count:
        raise ValueError(f"{paths[0]} has {x.count} samples, but {paths[1]} has {y.count}")
    if x.samp_rate and y.samp_rate and x.samp_rate != y.samp_rate:
        raise ValueError(
            f"{paths[0]} is at {x.samp_rate:g} Hz, but {paths[1]} at {y.samp_rate:g} Hz"
        )
    metadata = x.metadata or y.metadata
    if x.metadata and y.metadata:
        notes = x.metadata["annotations"]
        notes = notes + [note for note in y.metadata["annotations"] if note not in notes]
        metadata = metadata | {
            "annotations": sorted(notes, key=lambda note: note["core:sample_start"])
        }
    return Recording(x.runs + y.runs, x.files + y.files, x.samp_rate or y.samp_rate, metadata)


def array_writer(
    path: Path, shape: tuple[int, ...], dtype: type, transposed: bool = False
) -> Writer:
    if path.suffix in sigmf_files.SUFFIXES:
        raise ValueError(f"{path}: the true channel is written raw or as .npy, not as SigMF")
    if path.suffix.lower() == ".npy":
        return NpyWriter(path, shape, dtype, transposed)
    _check_raw_name(path)
    return Writer(path)


def sample_writer(path: Path, streams: int, source: Recording, settings: dict[str, Any]) -> Writer:
    if path.suffix in sigmf_files.SUFFIXES:
        metadata = sigmf_files.describe_output(source, streams, settings)
        return sigmf_files.SigmfWriter(path, metadata, 8 * streams * source.count)
    shape = (source.count, 2) if streams == 2 else (source.count,)
    return array_writer(path, shape, np.complex64, source.streams_first)
