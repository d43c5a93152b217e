# SPDX-License-Identifier: GPL-3.0-or-later
"""Samples on disk, read a piece at a time so that memory stays flat."""

import warnings
from collections.abc import Callable, Iterator
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

import numpy as np

from .._shared.checks import Array

PIECE = 2**16  # samples
MOST_COLUMNS = 16  # which bounds the size of a piece


class RecordingWarning(UserWarning):
    """The recording was read, but its user should know something about it."""


def warn(message: str) -> None:
    warnings.warn(message, RecordingWarning, stacklevel=3)


@dataclass(frozen=True, eq=False)
class Variable:
    """Columns of samples that a file stores together."""

    name: str  # empty if the file has no other
    count: int
    width: int
    is_complex: bool
    pieces: Callable[[], Iterator[Array]]  # of shape (PIECE, width), but for the last
    samp_rate: float | None = None
    rate_variable: str | None = None  # if the rate comes from a variable, and not from a header
    metadata: dict[str, Any] = field(default_factory=dict)  # SigMF's
    transposed: bool = False  # an array of shape (width, count)


@dataclass(frozen=True)
class Contents:
    """What a reader found in a file."""

    variables: list[Variable]
    files: list[Path]
    ordered: bool = False  # whether the variables' order says which is x
    unusable: list[str] = field(default_factory=list)  # descriptions of what else is there
    complaint: str | None = None  # in the format's own words, should x and y not be found


@dataclass(frozen=True)
class Trace:
    """One column of a variable."""

    variable: Variable
    column: int

    @property
    def name(self) -> str:
        if not self.variable.name:
            return str(self.column)
        return self.variable.name + (f"[{self.column}]" if self.variable.width > 1 else "")


Stream = tuple[Trace, ...]  # one trace, or the real traces of I and Q


def _to_complex(stream: Stream, tables: dict[Variable, Array]) -> Array:
    real, *imaginary = (tables[trace.variable][:, trace.column] for trace in stream)
    with np.errstate(over="ignore", invalid="ignore"):  # counted as not finite
        samples = real.astype(np.complex64)
        if imaginary:
            samples.imag = imaginary[0]
    return samples


@dataclass(frozen=True)
class Recording:
    """x and y, as `open_recording` found them."""

    streams: tuple[Stream, Stream]
    files: list[Path]
    samp_rate: float | None = None
    metadata: dict[str, Any] = field(default_factory=dict)  # SigMF's, for x and y together
    streams_first: bool = False  # one array of shape (2, n)
    rate_variable: str | None = None  # if the rate comes from a variable, and not from a header

    @property
    def count(self) -> int:
        return self.streams[0][0].variable.count

    @property
    def variables(self) -> dict[str, str]:
        """What was read as x and as y, spelled as for `open_recording`, where it has a name."""
        return {
            name: ",".join(trace.name for trace in stream)
            for name, stream in zip("xy", self.streams, strict=True)
            if stream[0].variable.name
        }

    def pieces(self) -> Iterator[tuple[Array, Array]]:
        """x and y as complex64. Each call starts again; checksums are checked at the end."""
        variables = list(dict.fromkeys(t.variable for stream in self.streams for t in stream))
        not_finite = 0
        for tables in zip(*(variable.pieces() for variable in variables), strict=True):
            by_variable = dict(zip(variables, tables, strict=True))
            x, y = (_to_complex(stream, by_variable) for stream in self.streams)
            if not all(np.isfinite(samples.view(np.float32)).all() for samples in (x, y)):
                not_finite += np.count_nonzero(~(np.isfinite(x) & np.isfinite(y)))
            yield x, y
        if not_finite:
            warn(
                f"{not_finite} of the {self.count} samples in "
                f"{', '.join(map(str, dict.fromkeys(self.files)))} are NaN or infinite"
            )
