# SPDX-License-Identifier: GPL-3.0-or-later
"""How fast a record of unit vectors decorrelates, lag by lag.

For a random walk seen through white noise, -ln(autocorrelation) is a straight line in the
lag: the noise lifts it, and the walk tilts it. That quantity is called the decay here.
"""

from dataclasses import dataclass

import numpy as np

from .._checks import Array

BATCHES = 32
_LONGEST_LAG = 1 / 8  # of the record: longer ones have too few independent pairs
_GAP = 3  # pairs this many times farther apart than usual span a gap


@dataclass(frozen=True)
class DecayCurve:
    lag_rows: Array
    lag: Array  # the mean time between the pairs
    lag_variance: Array
    pairs: Array
    distance: Array  # mean squared, between the pairs
    scatter: Array  # each batch's share in the distance's error: shape (BATCHES, lags)

    @property
    def decay(self) -> Array:
        return np.asarray(-np.log1p(-np.minimum(self.distance / 2, 0.999)))

    def first(self, count: int) -> "DecayCurve":
        return DecayCurve(*(values[..., :count] for values in vars(self).values()))


def measure_decay(vectors: Array, times: Array) -> DecayCurve:
    """At two lags an octave. The times must not decrease."""
    rows = len(vectors)
    lags = np.unique(np.round(np.sqrt(2) ** np.arange(80)).astype(np.int64))
    lags = lags[lags <= rows * _LONGEST_LAG]
    columns = []
    for lag in lags:
        apart = times[lag:] - times[:-lag]
        kept = apart <= _GAP * np.median(apart)
        change = vectors[lag:] - vectors[:-lag]
        squared = np.einsum("ij,ij->i", change, change)
        distance, pairs = squared[kept].mean(), kept.sum()
        # A pair belongs to the batch of its middle, so that batches line up across lags.
        batch = (np.flatnonzero(kept) + lag // 2) * BATCHES // rows
        scatter = np.bincount(batch, squared[kept] - distance, BATCHES) / pairs
        columns.append((lag, apart[kept].mean(), apart[kept].var(), pairs, distance, scatter))
    return DecayCurve(*(np.array(values).T for values in zip(*columns, strict=True)))
