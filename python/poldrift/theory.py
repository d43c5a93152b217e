# SPDX-License-Identifier: GPL-3.0-or-later
"""Error rates in additive white Gaussian noise, exact for any constellation."""

import functools
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from ._checks import Array, with_shape
from ._native import constellation_points

# The error falls as the square of this: to about 1e-5 of the rate.
_DIRECTIONS = 1440


@functools.lru_cache(maxsize=8)
def _crossings(points: tuple[complex, ...]) -> tuple[Array, Array, Array]:
    """Where rays from each point cross decision boundaries.

    Returns each crossing's squared distance at unit power, and how it changes the number
    of wrong symbols and of wrong bits.
    """
    unit = np.array(points) / np.sqrt(np.mean(np.abs(points) ** 2))
    ones = np.array([label.bit_count() for label in range(2 * len(unit))])
    rays = np.exp(2j * np.pi * (np.arange(_DIRECTIONS) + 0.5) / _DIRECTIONS)
    found = []
    for sent, origin in enumerate(unit):
        along = ((unit - origin) * rays[:, None].conj()).real
        squared = abs(unit - origin) ** 2
        cell = np.full(_DIRECTIONS, sent)
        while len(cell):
            ahead = along - along[np.arange(len(cell)), cell, None]
            with np.errstate(divide="ignore", invalid="ignore"):
                meets = np.where(
                    ahead > 1e-12, (squared - squared[cell, None]) / (2 * ahead), np.inf
                )
            distance, entered = meets.min(axis=1), meets.argmin(axis=1)
            going = np.isfinite(distance)
            left, cell, along = cell[going], entered[going], along[going]
            found.append(
                (distance[going] ** 2, left == sent, ones[cell ^ sent] - ones[left ^ sent])
            )
    squared_distance, symbols, bits = map(np.concatenate, zip(*found, strict=True))
    return squared_distance, symbols, bits


def _mean_errors(constellation: Any, snr_db: ArrayLike, in_bits: bool) -> Array:
    points = constellation_points(constellation)
    snr = 10 ** (with_shape("snr_db", snr_db, (), float) / 10)
    squared_distance, symbols, bits = _crossings(tuple(points.astype(complex)))
    change = bits / (len(points) - 1).bit_length() if in_bits else symbols
    # Noise has any direction alike, and exceeds a distance d with chance exp(-d^2 snr).
    sums = [np.exp(-squared_distance * one) @ change for one in snr.flat]
    return np.asarray(np.reshape(sums, snr.shape) / (len(points) * _DIRECTIONS))


def symbol_error_rate(constellation: Any, snr_db: ArrayLike) -> Array:
    """At Es/N0 = `snr_db`, for a `digital.constellation` or an array of points."""
    return _mean_errors(constellation, snr_db, in_bits=False)


def bit_error_rate(constellation: Any, snr_db: ArrayLike) -> Array:
    """As `symbol_error_rate`, with the constellation's own bits, Gray-coded or not."""
    return _mean_errors(constellation, snr_db, in_bits=True)
