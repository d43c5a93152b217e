# SPDX-License-Identifier: GPL-3.0-or-later
"""The simplest `sop_motion` that, with instrument noise, imitates a record."""

import itertools
import math
from dataclasses import dataclass, field

import numpy as np
from numpy.typing import ArrayLike

from .._shared.checks import Array
from . import mixture as mixtures
from .covariance import relative_covariance
from .decay import DecayCurve, last_judged
from .least_squares import CurveFitter, Weighting
from .mixture import PARTS, Mixture

PROMISED_FACTOR = 1.5

_DETAIL = 0.01  # a part that moves no lag by more than about this is not needed
# What each number must take off chi squared. The errors count both the formula's and the
# batches', so this is 12 in a plain test: chance gives it once in 2000.
_PRICE = 6.0
# Past the first factor, the worst lag is drawn in at the others' expense. Past the second,
# parts are added even if chance might explain the misfit.
_CLOSE, _TOO_FAR = math.log(1.2), math.log(1.3)
_NEAR = 0.12  # the unit of that misfit: what chance does to a walk at the last judged lag
_CHOICES = [parts for size in range(1, 5) for parts in itertools.combinations(PARTS, size)]


@dataclass(frozen=True)
class MotionFit:
    """The motion that imitates a record, and how well it does."""

    arguments: dict[str, float] | None  # of sop_motion; None if the record is only noise
    noise: float  # the instrument's RMS angle, in radians
    worst_factor: float  # between the fit's mean squared change and the record's
    longest_lag: float  # up to which that was judged, in seconds
    curve: DecayCurve = field(repr=False)
    relative_error: Array = field(repr=False)  # of such a record's change, at the curve's lags
    mixture: Mixture = field(repr=False)
    interval: float = field(repr=False)

    def distance(self, lag: ArrayLike) -> Array:
        """The mean squared change of motion and noise together, at lags in seconds."""
        return mixtures.distance(self.mixture, np.asarray(lag, float) / self.interval)

    @property
    def noise_share(self) -> float:
        """Of the mean squared change from one row to the next."""
        return float(mixtures.distance_from(np.array(self.noise**2)) / self.distance(self.interval))


def _numbers(mixture: Mixture) -> int:
    return sum(map(len, mixture.values()))


class _Search:
    """Generalised least squares on the logarithm of the change, for every choice of parts."""

    def __init__(
        self,
        fitter: CurveFitter,
        curve: DecayCurve,
        freedoms: int,
        judged: int,
        choices: list[tuple[str, ...]],
    ) -> None:
        self._fitter, self._judged, self._choices = fitter, judged, choices
        rough = np.hypot(0.02, np.sqrt(curve.lag_rows / curve.pairs))
        pilots = [
            min(
                (fitter.refine(start, lambda ratios: ratios / rough) for start in starts),
                key=lambda found: found[0],
            )
            for parts in choices
            if (starts := fitter.starts(parts, rough))
        ]
        pilot = min(pilots, key=lambda found: found[0] + _numbers(found[1]))[1]
        scatter = curve.scatter / fitter.measured
        covariance = relative_covariance(curve, pilot, freedoms) + scatter.T @ scatter
        # The formula's sums are good to about a hundredth of each variance.
        covariance += np.diag(_DETAIL**2 + 0.01 * np.diag(covariance))
        self._whiten = np.linalg.inv(np.linalg.cholesky(covariance))
        self._fits = [fitter.refine(start, self._whiten.__matmul__) for _, start in pilots]

    def worst(self, mixture: Mixture) -> float:
        return float(abs(self._fitter.log_ratios(mixture)[: self._judged]).max())

    def _drawn_in(self, cost: float, mixture: Mixture) -> Mixture:
        """Towards this record, which chance may have put all to one side of its process.

        Rising powers of the misfit lead towards the minimax fit, as in Polya's algorithm.
        """

        def weighting(power: int) -> Weighting:
            return lambda ratios: np.concatenate(
                [
                    self._whiten @ ratios / math.sqrt(1 + cost / len(ratios)),
                    (ratios[: self._judged] / _NEAR) ** power,
                ]
            )

        for power in (1, 4, 10, 24):
            if power == 1 or self.worst(mixture) > _CLOSE:
                mixture = self._fitter.refine(mixture, weighting(power))[1]
        return mixture

    def simplest(self) -> Mixture:
        # Where even the best fit is off by more than chance, that misfit is the yardstick.
        least, fullest = min(self._fits, key=lambda found: found[0])
        scale = max(least / max(len(self._whiten) - _numbers(fullest), 1), 1)
        cost, chosen = min(self._fits, key=lambda fit: fit[0] / scale + _PRICE * _numbers(fit[1]))
        chosen = self._drawn_in(cost, chosen)
        if self.worst(chosen) <= _TOO_FAR:
            return chosen
        # The judged lags alone, all alike, start nearer to the minimax fit.
        even = np.where(np.arange(len(self._whiten)) < self._judged, 1, 1e3)
        starts = [start for parts in self._choices for start in self._fitter.starts(parts, even)]
        tried = [chosen, *(self._drawn_in(cost, start) for start in starts)]
        enough = max(_TOO_FAR, min(map(self.worst, tried)) + _DETAIL)
        return min(
            (one for one in tried if self.worst(one) <= enough),
            key=lambda one: (_numbers(one), self.worst(one)),
        )


def fit_motion(
    curve: DecayCurve, rows: int, interval: float, freedoms: int, known: Mixture, moves: bool
) -> MotionFit:
    """`known` is what the verdict has found already. It stands, unless it fits badly.

    A record that is seen to move is never put down to noise alone.
    """
    fitter = CurveFitter(curve, interval, 1e-6)
    judged = int((curve.lag_rows <= last_judged(rows)).sum())

    def factor(mixture: Mixture) -> float:
        return math.exp(abs(fitter.log_ratios(mixture)[:judged]).max())

    def error(mixture: Mixture) -> Array:
        return np.asarray(np.diag(relative_covariance(curve, mixture, freedoms)) ** 0.5)

    def stands(walk: Mixture) -> bool:
        # The verdict stops where the state decorrelates, and a wide sway shows only there.
        off = abs(fitter.log_ratios(walk)) > np.maximum(5 * error(walk), 5 * _DETAIL)
        return factor(walk) <= PROMISED_FACTOR and not (off & (curve.decay > 0.5)).any()

    if known and stands(known):
        mixture = known
    else:
        # No motion can follow a tone into its dips, and trying would lose the tone's size.
        filled = CurveFitter(curve, interval, PROMISED_FACTOR**-2)
        choices = [parts for parts in _CHOICES if parts != ("noise",) or not moves]
        mixture = _Search(filled, curve, freedoms, judged, choices).simplest()
    return MotionFit(
        mixtures.motion_arguments(mixture, interval) if set(mixture) != {"noise"} else None,
        math.sqrt(mixture.get("noise", (0.0,))[0]),
        factor(mixture),
        float(curve.lag[judged - 1]),
        curve,
        error(mixture),
        mixture,
        interval,
    )
