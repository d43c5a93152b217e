# SPDX-License-Identifier: GPL-3.0-or-later
"""Writes raw float32, .npy and SigMF, a piece at a time, under names that read back the same."""

import copy
import hashlib
import tarfile
from pathlib import Path
from typing import Any, BinaryIO

import numpy as np
from numpy.lib import format as npy_format

from .._shared.checks import Array
from .formats import check_reads_as_float32
from .sigmf_files import ARCHIVE, DATA, META, sigmf_module
from .stream import Recording, warn

EXTENSION = {"name": "poldrift", "version": "1.3.0", "optional": True}
_format: Any = npy_format  # which has no annotations


class Writer:
    """Writes arrays as they are: a raw file. Other formats add to it."""

    def __init__(self, *paths: Path) -> None:
        self.paths = paths
        self.files: list[BinaryIO] = []

    def begin(self, files: list[BinaryIO]) -> None:
        """Takes an open file for each of the paths."""
        self.files = files

    def write(self, values: Array) -> None:
        self.files[0].write(np.ascontiguousarray(values).data)

    def finish(self) -> None:
        """Writes whatever follows the samples."""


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


def _captures(metadata: dict[str, Any]) -> list[dict[str, Any]]:
    """Without the input's headers, which are not written."""
    return [
        {key: value for key, value in capture.items() if key != "core:header_bytes"}
        for capture in metadata["captures"]
    ]


def _describe_output(
    source: dict[str, Any], streams: int, settings: dict[str, Any]
) -> dict[str, Any]:
    """The source's metadata, for float32 samples, with `settings` added to its history."""
    metadata = copy.deepcopy(source) or {
        "global": {},
        "captures": [{"core:sample_start": 0}],
        "annotations": [],
    }
    info = metadata["global"]
    for stale in (
        "core:dataset",
        "core:trailing_bytes",
        "core:data_doi",
        "core:meta_doi",
        "core:collection",
        "core:metadata_only",
    ):
        info.pop(stale, None)
    metadata["captures"] = _captures(metadata)
    others = [one for one in info.get("core:extensions", []) if one["name"] != EXTENSION["name"]]
    info |= {
        "core:datatype": "cf32_le",
        "core:num_channels": streams,
        "core:sample_rate": settings["samp_rate"],
        "core:extensions": [*others, EXTENSION],
        "poldrift:channels": [*info.get("poldrift:channels", []), settings],
    }
    return metadata


class SigmfWriter(Writer):
    def __init__(self, path: Path, metadata: dict[str, Any], size: int) -> None:
        """`size` is the bytes of samples to come."""
        self._archived = path.suffix == ARCHIVE
        super().__init__(
            *([path] if self._archived else [path.with_suffix(DATA), path.with_suffix(META)])
        )
        self._recording = sigmf_module().SigMFFile(metadata=metadata)
        self._size = size
        self._digest = hashlib.sha512()

    def _start_member(self, suffix: str, size: int) -> None:
        stem = self.paths[0].stem
        member = tarfile.TarInfo(f"{stem}/{stem}{suffix}")
        member.size = size
        self._pad_to(tarfile.BLOCKSIZE)
        self.files[0].write(member.tobuf(tarfile.PAX_FORMAT))

    def _pad_to(self, multiple: int) -> None:
        self.files[0].write(bytes(-self.files[0].tell() % multiple))

    def begin(self, files: list[BinaryIO]) -> None:
        super().begin(files)
        if self._archived:
            self._start_member(DATA, self._size)

    def write(self, values: Array) -> None:
        self._digest.update(values.data)
        super().write(values)

    def finish(self) -> None:
        self._recording.set_global_field("core:sha512", self._digest.hexdigest())
        text = (self._recording.dumps() + "\n").encode()
        if self._archived:
            self._start_member(META, len(text))
            self.files[0].write(text + bytes(2 * tarfile.BLOCKSIZE))
            self._pad_to(tarfile.RECORDSIZE)
        else:
            self.files[1].write(text)


def array_writer(
    path: Path, shape: tuple[int, ...], dtype: type, transposed: bool = False
) -> Writer:
    if path.suffix in (META, DATA, ARCHIVE):
        raise ValueError(f"{path}: the true channel is written raw or as .npy, not as SigMF")
    if path.suffix.lower() == ".npy":
        return NpyWriter(path, shape, dtype, transposed)
    check_reads_as_float32(path)
    if path.is_symlink():  # its target is what is written
        check_reads_as_float32(path.resolve())
    return Writer(path)


def sample_writer(
    path: Path, name: str, source: Recording, settings: dict[str, Any], count: int
) -> Writer:
    """`name` is x, y or both, and `count` the samples to come on each."""
    x, y = (stream[0].variable.metadata if stream else {} for stream in source.streams)
    streams = 2 if name == "both" else 1
    if path.suffix in (META, DATA, ARCHIVE):
        if name == "both" and x and y and _captures(x) != _captures(y):
            warn(f"{path} keeps x's captures, and y's differ: give two outputs to keep both")
        own = {"x": x, "y": y, "both": source.metadata}[name]
        metadata = _describe_output(own, streams, settings)
        return SigmfWriter(path, metadata, 8 * streams * count)
    shape = (count, 2) if streams == 2 else (count,)
    return array_writer(path, shape, np.complex64, source.streams_first)
