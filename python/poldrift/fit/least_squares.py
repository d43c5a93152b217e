# SPDX-License-Identifier: GPL-3.0-or-later
"""Fits a mixture of given parts to a decay curve."""

import itertools
import math
from collections.abc import Callable, Sequence

import numpy as np

from .._shared.checks import Array
from ..model.motion import LARGEST_SWAY, deviation_from_sway
from .decay import DecayCurve
from .mixture import Mixture, distance, flat_decay

# From the logarithms of fit / measurement to the residuals whose squares are summed.
Weighting = Callable[[Array], Array]

_SHORTEST_TIME = 0.2  # rows: a briefer sway is noise, and a briefer turn is a walk
_LARGEST_DECAY = 3.0  # in a row: the walk's single step decorrelates most there
_TINY = 1e-40


class CurveFitter:
    def __init__(self, curve: DecayCurve, interval: float, deepest_dip: float) -> None:
        """A dip below that share of the curve's height so far is filled in."""
        height = np.maximum.accumulate(curve.distance).clip(curve.distance[curve.distance > 0][0])
        self.measured = np.maximum(curve.distance, deepest_dip * height)
        self.lag = curve.lag / interval
        self.longest = float(self.lag[-1])
        # Pairs at uneven distances: two points with their mean and their variance.
        spread = np.minimum(np.sqrt(curve.lag_variance) / interval, 0.9 * self.lag)
        uneven = (spread > 1e-3 * self.lag).any()
        self._lags = self.lag + np.outer([-1, 1] if uneven else [0], spread)

    def log_ratios(self, mixture: Mixture) -> Array:
        return np.asarray(np.log(distance(mixture, self._lags).mean(axis=0) / self.measured))

    def starts(self, parts: Sequence[str], error: Array) -> list[Mixture]:
        """Linear fits on a flat sphere, over a grid of correlation times.

        They are the best with the turn the slower, and the best with the sway the slower.
        """
        decay = -np.log1p(-np.minimum(self.measured / 2, 0.95))
        near = slice(max(int(np.r_[decay > 1, True].argmax()), 3))
        times = np.geomspace(0.5, 2 * self.longest, 16)
        shapes = [[(1.0,)] if p in ("noise", "walk") else [(1.0, t) for t in times] for p in parts]
        # A turn of unit size is far from flat, but its cumulant scales as the size squared.
        columns = [
            [flat_decay(part, shape, self.lag[near]) / (decay * error)[near] for shape in choices]
            for part, choices in zip(parts, shapes, strict=True)
        ]
        designs = np.array(list(itertools.product(*columns)))
        norms = np.linalg.norm(designs, axis=2, keepdims=True)
        designs, target = designs / norms, 1 / error[near]
        gram = designs @ designs.swapaxes(1, 2) + 1e-9 * np.eye(len(parts))
        weights = np.linalg.solve(gram, (designs @ target)[..., None])
        costs = (((weights * designs).sum(axis=1) - target) ** 2).sum(axis=1)
        grid, found = list(itertools.product(*shapes)), dict[bool, Mixture]()
        for index in np.argsort(costs):
            slower_turn = len(parts) > 1 and grid[index][-2][1:] > grid[index][-1][1:]
            if slower_turn not in found and (weights[index] > 0).all():
                scales = (weights[index] / norms[index]).ravel()
                found[slower_turn] = {
                    part: (math.sqrt(scale), shape[1]) if len(shape) > 1 else (scale,)
                    for part, shape, scale in zip(parts, grid[index], scales, strict=True)
                }
        return list(found.values())

    def refine(self, start: Mixture, weighting: Weighting) -> tuple[float, Mixture]:
        """Bounded least squares on the numbers' logarithms: (cost, mixture)."""
        from scipy.optimize import least_squares  # here, since it is slow to import

        owners = [part for part, numbers in start.items() for _ in numbers]
        is_time = np.array([i > 0 and owners[i - 1] == part for i, part in enumerate(owners)])
        largest = [
            deviation_from_sway(LARGEST_SWAY) if p == "sway" else _LARGEST_DECAY for p in owners
        ]
        low = np.log(np.where(is_time, _SHORTEST_TIME, _TINY))
        high = np.log(np.where(is_time, 2 * self.longest, largest))

        def mixture(x: Array) -> Mixture:
            return {part: tuple(np.exp(x[np.array(owners) == part]).tolist()) for part in start}

        def residuals(x: Array) -> Array:
            # A time past the longest lag hardly shows. The shortest that fits is preferred,
            # since an emulation must run for many of them to show its mean.
            beyond = np.maximum(x[is_time] - math.log(self.longest), 0)
            return np.concatenate([weighting(self.log_ratios(mixture(x))), 2 * beyond])

        first = np.clip(np.log(np.concatenate(list(start.values()))), low, high)
        # As steps from there, so that the first ones change no number by more than e.
        found = least_squares(
            lambda step: residuals(first + step),
            np.zeros(len(first)),
            bounds=(low - first, high - first),
            method="dogbox",
            ftol=1e-3,
            max_nfev=60,
        )
        return 2 * found.cost, mixture(first + found.x)
