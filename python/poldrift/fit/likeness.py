# SPDX-License-Identifier: GPL-3.0-or-later
"""The figures by which a motion is held against a record, and the emulations that give them."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np

from .. import kernel, model
from .._shared.checks import Array

OCTAVES, CHANGE_ROWS, QUANTILES = 8, (1, 10), (0.5, 0.999)
_LONGEST_SEGMENT = 2**11  # rows, of Welch's spectrum
_FLOOR = 1e-6  # of a spectrum's mean: what is below it does not matter
_LEAST_PERIODS = 4  # of an octave's lowest frequency, in a segment
_MOST_ROWS, _ALL_ROWS, _FEWEST_RUNS, _MOST_RUNS = 2**17, 2**19, 6, 24  # of one emulation, and all


def segment_length(rows: int) -> int:
    return min(1 << (rows - 1).bit_length() - 1, _LONGEST_SEGMENT)


def sums_between(power: Array, edges: Array) -> Array:
    """Of spectra from 0 to half a cycle a row, between edges that fall, in cycles a row."""
    bins = np.floor(edges * 2 * (power.shape[-1] - 1)).astype(int)
    return -np.diff(np.cumsum(power, axis=-1)[..., bins], axis=-1)


def band_edges(length: int, per_octave: int = 1) -> Array:
    octaves = min(int(np.log2(length / 2 / _LEAST_PERIODS)), OCTAVES)
    return np.asarray(2.0 ** -(1 + np.arange(octaves * per_octave + 1) / per_octave))


def quantiles_of(path: Array) -> Array:
    """Of the change over each of CHANGE_ROWS. `path` has a row for each component."""
    squares = (np.square(path[:, lag:] - path[:, :-lag]).sum(axis=0) for lag in CHANGE_ROWS)
    return np.sqrt([np.quantile(one, QUANTILES) for one in squares]).clip(1e-50)


@dataclass(frozen=True)
class Figures:
    spectrum: Array  # Welch's, of the steps: it sums to their mean square
    quantiles: Array

    @classmethod
    def of(cls, path: Array, length: int) -> "Figures":
        from scipy.signal import welch  # here, since it is slow to import

        density = welch(np.diff(path), nperseg=length, detrend=False)[1].sum(axis=0)
        return cls((density + _FLOOR * density.mean() + 1e-100) / length, quantiles_of(path))

    @property
    def length(self) -> int:
        return 2 * (len(self.spectrum) - 1)

    @property
    def values(self) -> Array:
        """The power in each octave, from the highest, and then the quantiles."""
        octaves = sums_between(self.spectrum, band_edges(self.length))
        return np.append(octaves.clip(1e-100), self.quantiles)


@dataclass(frozen=True)
class Record:
    """What is known of a log, for emulations like it."""

    figures: Figures
    rows: int
    interval: float
    has_jones: bool
    places: Array | None = None  # of uneven rows, each in intervals from the one before

    def emulation(self, arguments: Mapping[str, Any], noise: float, seed: int, rows: int) -> Array:
        """With a row for each component."""
        made = kernel.sop_motion(1 / self.interval, **arguments, seed=seed)
        places = np.arange(rows) if self.places is None else np.cumsum(np.resize(self.places, rows))
        jones = made.process_with_state(*np.zeros((2, places[-1] + 1), np.complex64))[2]
        jones = jones[places].astype(complex)
        if noise:
            errors = np.random.default_rng(seed).standard_normal((rows, 3)) * noise / np.sqrt(8)
            a, b = 1 - 1j * errors[:, 0], errors[:, 2] - 1j * errors[:, 1]
            jones = np.einsum(
                "ijn,njk->nik", [[a, -b.conj()], [b, a.conj()]] / np.hypot(abs(a), abs(b)), jones
            )
        vectors = (
            model.mueller_from_jones(jones) if self.has_jones else model.stokes(*jones[..., 0].T)
        )
        path = np.ascontiguousarray(vectors.reshape(rows, -1).T)
        return np.asarray(path / np.linalg.norm(path, axis=0))

    def emulations(
        self, arguments: Mapping[str, Any], noise: float, lags: Sequence[int] = ()
    ) -> tuple[Array, Array]:
        """Each run's figures, and its mean squared change at `lags` in rows."""
        rows, values, distances = min(self.rows, _MOST_ROWS), [], []
        strides = [(min(lag, rows // 2), lag // 8 + 1) for lag in lags]
        for seed in range(np.clip(_ALL_ROWS // rows, _FEWEST_RUNS, _MOST_RUNS)):
            path = self.emulation(arguments, noise, seed, rows)
            values.append(Figures.of(path, self.figures.length).values)
            ahead = ((path[:, lag::step], path[:, :-lag:step]) for lag, step in strides)
            distances.append([np.square(a - b).sum(axis=0).mean() for a, b in ahead])
        return np.array(values), np.array(distances)


@dataclass(frozen=True)
class Likeness:
    """The emulations' mean against the record."""

    octaves_db: tuple[float, ...]  # of the steps' power, from the highest octave down
    change_factors: tuple[float, ...]  # the median and the 99.9% point over 1 row, and over 10
    is_chance: bool  # whether a run of the motion could well differ from that mean as much

    @classmethod
    def of(cls, record: Record, runs: Array) -> "Likeness":
        off = np.log(runs.mean(axis=0) / record.figures.values)
        close = np.r_[np.full(len(off) - 4, np.log(10) / 20), np.full(4, np.log(1.05))]
        is_chance = bool((abs(off) < np.hypot(close, 5 * np.log(runs).std(axis=0, ddof=1))).all())
        return cls(
            tuple((10 / np.log(10) * off[:-4]).tolist()),
            tuple(np.exp(off[-4:]).tolist()),
            is_chance,
        )

    @property
    def worst_db(self) -> float:
        return max(map(abs, self.octaves_db), default=0.0)

    @property
    def worst_change(self) -> float:
        return max(max(factor, 1 / factor) for factor in self.change_factors)
