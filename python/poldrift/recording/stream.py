# SPDX-License-Identifier: GPL-3.0-or-later
"""Samples on disk, read and written a piece at a time so that memory stays flat."""

import hashlib
from collections.abc import Iterator
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any, BinaryIO

import numpy as np

from .._checks import Array

PIECE = 2**16  # samples


@dataclass(frozen=True)
class Run:
    """Complex samples of one or two interleaved streams, at one place in a file."""

    path: Path
    offset: int
    count: int
    streams: int
    component: np.dtype[Any]  # of a real or an imaginary part
    sha512: str | None = None

    def pieces(self) -> Iterator[Array]:
        """Of shape (n, streams)."""
        digest = hashlib.sha512()
        with self.path.open("rb") as file:
            file.seek(self.offset)
            for done in range(0, self.count, PIECE):
                size = min(PIECE, self.count - done) * self.streams * 2 * self.component.itemsize
                data = file.read(size)
                if len(data) < size:
                    raise ValueError(f"{self.path} was truncated while it was being read")
                if self.sha512:
                    digest.update(data)
                yield self._to_complex(np.frombuffer(data, self.component))
        if self.sha512 and digest.hexdigest() != self.sha512.lower():
            raise ValueError(f"{self.path} is truncated or damaged: core:sha512 does not match")

    def _to_complex(self, parts: Array) -> Array:
        if self.component.kind in "iu":  # full scale becomes 1, as in the sigmf package
            full_scale = 2.0 ** (8 * self.component.itemsize - 1)
            parts = parts / full_scale - (1 if self.component.kind == "u" else 0)
        return parts.astype(np.float32, copy=False).view(np.complex64).reshape(-1, self.streams)


@dataclass(frozen=True)
class Recording:
    """x and y, as `open_recording` found them."""

    runs: list[Run]
    files: list[Path]
    samp_rate: float | None = None
    metadata: dict[str, Any] = field(default_factory=dict)  # SigMF's
    streams_first: bool = False  # a .npy of shape (2, n)

    @property
    def count(self) -> int:
        return self.runs[0].count

    def pieces(self) -> Iterator[tuple[Array, Array]]:
        for parts in zip(*(run.pieces() for run in self.runs), strict=True):
            yield parts[0][:, 0], parts[-1][:, -1]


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
