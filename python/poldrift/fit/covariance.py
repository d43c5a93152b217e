# SPDX-License-Identifier: GPL-3.0-or-later
"""How far a record's mean squared change strays, by chance, from its mixture's."""

import numpy as np

from .._shared.checks import Array
from .decay import DecayCurve
from .mixture import Mixture, distance_from, flat_decay


def relative_covariance(curve: DecayCurve, mixture: Mixture, freedoms: int) -> Array:
    """Of any two lags, by Bartlett's formula for a Gaussian process with that structure.

    Two differences covary by a second difference of the structure function. Its squares are
    summed over all shifts of one against the other, on nodes that crowd where ends meet.
    """

    def structure(lag: Array) -> Array:
        return distance_from(np.sum([flat_decay(*p, abs(lag)) for p in mixture.items()], axis=0))

    lags, rows = curve.lag_rows.astype(float), float(curve.pairs[0])
    first, second = np.triu_indices(len(lags))
    a, b = lags[first, None], lags[second, None]
    steps = np.unique(np.round(np.geomspace(0.4, rows, 32)))
    around = np.r_[-steps, steps] + 0 * a
    middle = (b - a) / 2  # the sum is symmetric about this shift
    shift = np.sort(np.clip(np.c_[around, around - a, middle], -rows, middle), axis=1)
    covaries = structure(shift + a) + structure(shift - b)
    covaries -= structure(shift) + structure(shift + a - b)
    squares = (covaries / 2) ** 2 * (1 - abs(shift - middle) / (rows + middle))
    sums = ((squares[:, 1:] + squares[:, :-1]) * np.diff(shift, axis=1)).sum(axis=1)

    matrix = np.zeros((len(lags), len(lags)))
    matrix[first, second] = matrix[second, first] = 2 / freedoms * sums / curve.pairs[first]
    values, vectors = np.linalg.eigh(matrix / np.outer(structure(lags), structure(lags)))
    return np.asarray(vectors * values.clip(0) @ vectors.T)
