# SPDX-License-Identifier: GPL-3.0-or-later
"""Fits decay = noise + slope x lag, by generalised least squares."""

from dataclasses import dataclass

import numpy as np

from .._shared.checks import Array
from .decay import BATCHES, DecayCurve


@dataclass(frozen=True)
class Line:
    noise: float
    slope: float
    slope_error: float  # one standard error
    expected: Array  # the decay at each lag
    residual_error: Array  # one standard error of the decay about that


def _covariance(curve: DecayCurve, noise: float, slope: float, freedoms: int) -> Array:
    """Of the decay at any two lags, for Gaussian steps and noise."""
    rows, per_row = curve.lag_rows.astype(float), slope * curve.lag / curve.lag_rows
    short, long = np.minimum.outer(rows, rows), np.maximum.outer(rows, rows)
    step = np.sqrt(np.outer(per_row, per_row))
    # Two differences covary by their overlap, and by half the noise for each shared end.
    # These are the squares of that, summed over all shifts of one against the other.
    overlaps = short**2 * (long - short + 1) + (short - 1) * short * (2 * short - 1) / 3
    squares = step**2 * overlaps + 2 * noise * step * short + noise**2 * (1 + np.eye(len(rows)) / 2)
    # On a sphere, a correlation's spread grows as it falls.
    curved = np.exp((noise + slope * curve.lag) / 4)
    return np.asarray(
        2
        / freedoms
        * squares
        * np.outer(curved, curved)
        / np.maximum.outer(curve.pairs, curve.pairs)
    )


def _weights(lag: Array, covariance: Array) -> Array:
    """The two rows that give the noise and the slope from the decay."""
    scale = np.sqrt(np.diag(covariance))
    design = np.c_[np.ones(len(lag)), lag / lag[0]] / scale[:, None]
    factor = np.linalg.cholesky(covariance / np.outer(scale, scale) + 1e-9 * np.eye(len(lag)))
    whiten = np.linalg.inv(factor)
    return np.asarray(np.linalg.pinv(whiten @ design) @ whiten / scale / np.array([[1], [lag[0]]]))


def fit_line(curve: DecayCurve, freedoms: int) -> Line:
    """`freedoms` is the number of directions in which the walk steps."""
    decay = curve.decay
    noise, slope = decay[0] / 2, decay[-1] / curve.lag[-1]
    least = 1e-6 * decay.max()
    for _ in range(20):  # the weights depend on the answer
        # Pairs at uneven distances decorrelate a little less than their mean lag would.
        lag = curve.lag / (1 + max(slope, 0) * curve.lag_variance / (2 * curve.lag))
        covariance = _covariance(curve, max(noise, 0), max(slope, least / lag[-1]), freedoms)
        weights = _weights(lag, covariance)
        noise, slope = (np.array([noise, slope]) + weights @ decay) / 2
    noise, slope = weights @ decay

    # Real steps and noise need not be Gaussian, nor the times even. Where the record's own
    # batches scatter more than the formula says, they are believed.
    scatter = (
        curve.scatter / np.maximum(2 - curve.distance, 1e-3) * np.sqrt(BATCHES / (BATCHES - 1))
    )

    def error(combinations: Array, most_widening: float) -> Array:
        modelled = np.sqrt(np.einsum("ai,ij,aj->a", combinations, covariance, combinations))
        seen = np.linalg.norm(scatter @ combinations.T, axis=0)
        return np.asarray(np.clip(seen, modelled, most_widening * modelled))

    design = np.c_[np.ones(len(lag)), lag]
    residuals = np.eye(len(lag)) - design @ weights
    # A record that is no walk scatters widely, and must not be excused by that.
    residual_error = error(residuals, 1.5)
    return Line(
        noise, slope, error(weights[1:], np.inf)[0], design @ weights @ decay, residual_error
    )
