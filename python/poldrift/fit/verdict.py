# SPDX-License-Identifier: GPL-3.0-or-later
"""Whether a decay curve is a random walk's, and if not, what it looks like."""

import numpy as np

from .decay import DecayCurve
from .line import Line

EXPLANATIONS = {
    "random walk": "the mean squared change grows in proportion to time",
    "constant": "the state never changes",
    "undersampled": "the state decorrelates within a row or two, or is noise; sample faster",
    "noise": "noise hides any drift: the instrument's, a tracker's own wander, or a sway of a row "
    "or so; record longer, or average",
    "vibration": "the change grows and then falls again, as when something oscillates",
    "trend": "the change grows faster than a walk's, as in a steady turn",
    "bounded": "the change levels off, so the state stays near one place",
    "irregular": "the change does not grow in proportion to time",
}

_SIGNIFICANT = 4.0  # standard errors, at any one of up to 40 lags
_TOLERATED = 0.25  # of the drift: no measurement is a perfect walk
_NEAR = 0.5  # that spread is 30 degrees RMS from the mean; the whole sphere's is 2


def departs(curve: DecayCurve, line: Line) -> bool:
    """Whether the curve leaves the line by more than chance, and by enough to matter."""
    if (line.expected <= 0).any():
        return True
    # A mean of squares is skewed, and its cube root nearly Gaussian.
    score = 3 * (np.cbrt(curve.decay / line.expected) - 1) * line.expected / line.residual_error
    matters = abs(curve.decay - line.expected) > _TOLERATED * (line.expected - 0.8 * line.noise)
    return bool((matters & (abs(score) > _SIGNIFICANT)).any())


def judge(whole: DecayCurve, fitted: DecayCurve, line: Line, spread: float) -> str:
    """`fitted` is the part of the curve before the record decorrelates.

    `spread` is the mean squared distance between any two rows.
    """
    decay, on_the_line = fitted.decay, not departs(fitted, line)
    if decay.max() < 2 * decay[0] or (line.slope < line.slope_error and on_the_line):
        return "noise"
    if on_the_line:
        return "random walk"

    distance = whole.distance
    risen = np.maximum.accumulate(distance)
    well_sampled = whole.lag_rows * 20 < whole.pairs
    fallen = distance - distance.min() < 0.5 * (risen - distance.min())
    if (well_sampled & fallen & (risen > 2 * distance[0])).any():
        return "vibration"
    back = min(5, len(decay) - 1)
    growth = np.log(max(decay[-1], 1e-300) / max(decay[-1 - back], 1e-300))
    power = growth / np.log(fitted.lag[-1] / fitted.lag[-1 - back])
    if power > 1.3:
        return "trend"
    # The curve also levels off when the state has been everywhere, or pauses on its way.
    stays = spread < min(_NEAR, 4 * fitted.distance.max())
    return "bounded" if power < 0.6 and stays else "irregular"
