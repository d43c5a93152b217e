# SPDX-License-Identifier: GPL-3.0-or-later
"""SigMF recordings, as a pair of files or as an archive.

The sigmf package checks and writes the metadata. The samples bypass it, since it maps
whole files into memory.
"""

import copy
import hashlib
import json
import tarfile
import warnings
from pathlib import Path
from typing import Any, BinaryIO

import numpy as np

from .._checks import Array
from .._optional import optional
from .stream import Recording, Run, Writer

META, DATA, ARCHIVE = SUFFIXES = (".sigmf-meta", ".sigmf-data", ".sigmf")
EXTENSION = {"name": "poldrift", "version": "1.0.0", "optional": True}
_LARGEST_METADATA = 2**27


def _sigmf(module: str = "sigmf") -> Any:
    return optional(module, "SigMF")


def _whole_if_so(text: str) -> float:
    """Some writers give counts as 2.0."""
    number = float(text)
    return int(number) if number.is_integer() and abs(number) < 2**53 else number


def _parse(text: bytes, name: Path) -> dict[str, Any]:
    validate = _sigmf("sigmf.validate").validate
    if len(text) > _LARGEST_METADATA:
        raise ValueError(f"{name} has more than {_LARGEST_METADATA} bytes of metadata")
    try:
        metadata = {"captures": [], "annotations": [], **json.loads(text, parse_float=_whole_if_so)}
        with warnings.catch_warnings():
            warnings.simplefilter("ignore")  # about other people's undeclared extensions
            validate(metadata)
    except Exception as error:  # of json and jsonschema
        where = "/".join(map(str, getattr(error, "absolute_path", [])))
        reason = f"{where} {getattr(error, 'message', error)}".strip()
        raise ValueError(f"{name} is not valid SigMF metadata: {reason}") from None
    return metadata


def _from_archive(path: Path) -> tuple[bytes, int, int]:
    """The metadata, and the samples' offset and size."""
    try:
        with tarfile.open(path, "r:") as archive:
            files = [member for member in archive if member.isfile() and not member.issparse()]
            meta, data = ([m for m in files if m.name.endswith(end)] for end in (META, DATA))
            if len(meta) != 1 or len(data) != 1:
                raise ValueError(
                    f"{path} must hold one recording, got {len(data)} {DATA} and {len(meta)} {META}"
                )
    except tarfile.TarError as error:
        raise ValueError(f"{path} is truncated, or not an uncompressed archive: {error}") from None
    with path.open("rb") as file:
        file.seek(meta[0].offset_data)
        text = file.read(min(meta[0].size, _LARGEST_METADATA + 1))
    return text, data[0].offset_data, data[0].size


def open_sigmf(path: Path) -> Recording:
    if path.suffix == ARCHIVE:
        meta_path = data_path = path
        text, offset, size = _from_archive(path)
        metadata = _parse(text, path)
    else:
        meta_path = path.with_suffix(META)
        with meta_path.open("rb") as file:
            metadata = _parse(file.read(_LARGEST_METADATA + 1), meta_path)
        named = metadata["global"].get("core:dataset", path.with_suffix(DATA).name)
        data_path = meta_path.with_name(Path(named).name)
        offset, size = 0, data_path.stat().st_size

    info = metadata["global"]
    layout = _sigmf("sigmf.sigmffile").dtype_info(info["core:datatype"])
    streams = info.get("core:num_channels", 1)
    if not layout["is_complex"]:
        raise ValueError(f"{meta_path} must hold complex samples, got {info['core:datatype']}")
    if streams > 2:
        raise ValueError(f"{meta_path} must have 2 channels, got {streams}")
    header, *later = [capture.get("core:header_bytes", 0) for capture in metadata["captures"]] or [
        0
    ]
    if any(later):
        raise ValueError(
            f"{meta_path} has core:header_bytes between its samples, which cannot be read"
        )

    extra = header + info.get("core:trailing_bytes", 0)
    count, left_over = divmod(size - extra, streams * layout["sample_size"])
    ends = (
        item["core:sample_start"] + item.get("core:sample_count", 0) - info.get("core:offset", 0)
        for item in metadata["captures"] + metadata["annotations"]
    )
    described = max([0, *ends])
    if left_over or count < described:
        detail = (
            f"it ends {left_over} bytes into a sample"
            if left_over
            else f"{described} are described"
        )
        raise ValueError(f"{data_path} is truncated: it has {count} samples, and {detail}")
    checksum = None if extra else info.get("core:sha512")
    run = Run(
        data_path, offset + header, count, streams, np.dtype(layout["component_dtype"]), checksum
    )
    return Recording([run], [meta_path, data_path], info.get("core:sample_rate"), metadata)


def describe_output(source: Recording, streams: int, settings: dict[str, Any]) -> dict[str, Any]:
    """The source's metadata, for float32 samples, with `settings` added to its history."""
    metadata = copy.deepcopy(source.metadata) or {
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
    ):
        info.pop(stale, None)
    for capture in metadata["captures"]:
        capture.pop("core:header_bytes", None)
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
        self._recording = _sigmf().SigMFFile(metadata=metadata)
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
