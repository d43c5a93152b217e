# SPDX-License-Identifier: GPL-3.0-or-later
"""The channel's rotation against time, with errors that a fit cannot take for drift."""

from pathlib import Path
from typing import BinaryIO

import numpy as np

from .._shared.checks import Array
from ..model import stokes
from .outputs import SymbolFile, SymbolsInMemory, Thinned

_STRIDE = 256  # symbols between rows, and in the measurement of each
_FEWEST_ROWS, _MOST_ROWS = 64, 2**17
_SHORTEST_WINDOW = 32
_SYMBOLS_AT_ONCE = 2**16
_NUDGE = 0.03  # of crosstalk: small beside the noise at which decisions go wrong


class _Slicer:
    """The nearest points, from a table of 256 by 256 cells."""

    def __init__(self, points: Array) -> None:
        self._scale = np.float32(128 / (1.25 * abs(points).max()))
        centres = (np.arange(256) - 127.5) / self._scale
        cells: Array = (centres + 1j * centres[:, None]).astype(np.complex64)
        self._table = np.ravel([points[abs(row[:, None] - points).argmin(1)] for row in cells])

    def __call__(self, soft: Array) -> Array:
        cells = np.clip(soft.view(np.float32) * self._scale + np.float32(128), 0, 255)
        return np.asarray(self._table.take(cells.astype(np.uint8).view("<u2")))


def _share_seen(sample: Array, decide: _Slicer) -> float:
    """Of a small rotation, the share that shows in the decisions' errors. Wrong ones hide some."""
    seen = 0.0
    for nudge in _NUDGE, -_NUDGE:
        soft = sample + np.float32(nudge) * sample[:, ::-1]
        decided = decide(np.ascontiguousarray(soft))
        seen += float(np.mean((soft - decided) * decided[:, ::-1].conj()).real) / (2 * nudge)
    return float(np.clip(seen / np.mean(abs(decided) ** 2), 0.3, 1))


def _residuals(windows: Array, decide: _Slicer) -> Array:
    """For windows of shape (m, n, 2), the matrices that give the errors from the decisions.
    With each decision go its neighbours, which keeps to the middle of the band."""
    decided = decide(windows)
    near = decided[:, :-2] + decided[:, 1:-1] + decided[:, 2:]
    errors = (windows - decided)[:, 1:-1]
    sums = errors.transpose(0, 2, 1) @ near.conj()
    return np.asarray(sums / (np.mean(decided.view(np.float32) ** 2) * 2 * errors.shape[1]))


def _rotations(residuals: Array) -> Array:
    """The unitary part of the identity plus each, without the carrier's phase."""
    a = 1 + 0.5j * (residuals[:, 0, 0] - residuals[:, 1, 1]).imag
    b = 0.5 * (residuals[:, 1, 0] - residuals[:, 0, 1].conj())
    return np.moveaxis([[a, -b.conj()], [b, a.conj()]] / np.hypot(abs(a), abs(b)), -1, 0)


class JonesLog:
    """Every so many symbols' Jones matrix, with the times that `poldrift fit` needs."""

    def __init__(self, expected: int, symbol_rate: float) -> None:
        least_stride = max(min(_STRIDE, expected // _FEWEST_ROWS), 1)
        self._matrices = Thinned(expected, _MOST_ROWS, least_stride)
        self._corrected: Array | None = None
        self._count = 0
        self.interval = self._matrices.stride / symbol_rate

    def write(self, jones: Array) -> None:
        self._matrices.write(jones)
        self._count += len(jones)

    def rows(self) -> Array:
        return self._matrices.rows() if self._corrected is None else self._corrected

    def correct(self, symbols: SymbolFile | SymbolsInMemory, points: Array, sample: Array) -> None:
        """The tracker and the taps wander about the truth, slowly enough to look like drift.
        That rotation is still in the symbols, so each row gets it back from those around it.
        What is then left is the noise of that measurement, which differs from row to row."""
        jones, stride, decide = self.rows(), self._matrices.stride, _Slicer(points)
        length, share = min(stride, _STRIDE), _share_seen(sample, decide)
        starts = np.clip(stride * np.arange(len(jones)) - length // 2, 0, self._count - length)
        at_once = max(_SYMBOLS_AT_ONCE // stride, 1)
        for first in range(0, len(jones) if length >= _SHORTEST_WINDOW else 0, at_once):
            rows = slice(first, first + at_once)
            low, high = starts[rows][0], starts[rows][-1] + length
            places = starts[rows, None] - low + np.arange(length)
            windows = symbols.read(low, high).take(places, axis=0)
            jones[rows] = jones[rows] @ _rotations(_residuals(windows, decide) / share)
        self._corrected = jones

    def save(self, file: BinaryIO, name: Path) -> None:
        """Text has no room for matrices: it gets the Stokes vector that they make of x."""
        jones, suffix = self.rows(), name.suffix.lower()
        rows = np.empty(len(jones), [("time_s", float), ("jones", np.complex64, (2, 2))])
        rows["time_s"], rows["jones"] = self.interval * np.arange(len(jones)), jones
        if suffix == ".npy":
            np.save(file, rows)
        elif suffix == ".npz":
            np.savez(file, time_s=rows["time_s"], jones=jones)
        else:
            table = np.column_stack([rows["time_s"], stokes(*jones[:, :, 0].T)])
            np.savetxt(file, table, "%.9g", ",", header="time (s),s1,s2,s3", comments="")
