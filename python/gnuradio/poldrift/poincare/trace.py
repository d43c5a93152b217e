# SPDX-License-Identifier: GPL-3.0-or-later
"""One input's trail and read-out."""

import math

import numpy as np

from poldrift._shared.checks import Array

from .._native import stokes_probe

LONGEST_TRAIL = 20_000
# Okabe and Ito's palette, whose colours differ for colour-blind eyes too.
COLOURS = ("#0072b2", "#d55e00", "#009e73", "#cc79a7", "#e69f00", "#000000")

_SPEED_POINTS = 64
# Far above a polarimeter's noise, and short enough to follow a small circle.
_CLEAR_ANGLE = 0.05


def radians_per_point(states: Array) -> float:
    """The latest speed of unit vectors, of which those with no direction are NaN.

    From one point to the next, noise would pass for motion. So the mean angle is taken
    over the shortest lag in which the state moves clearly, or else over the longest.
    """
    speed = math.nan
    for lag in range(1, min(_SPEED_POINTS, len(states) // 2) + 1):
        recent = states[-_SPEED_POINTS - lag :]
        chords = np.linalg.norm(recent[lag:] - recent[:-lag], axis=1)
        chords = chords[np.isfinite(chords)]
        if len(chords):
            angle = float(np.mean(2 * np.arcsin(np.minimum(chords / 2, 1))))
            speed = angle / lag
            if angle >= _CLEAR_ANGLE:
                break
    return speed


class Trace:
    def __init__(self, label: str, colour: str) -> None:
        self.label, self.colour = label, colour
        self.visible = True
        self.probe = stokes_probe(LONGEST_TRAIL)
        self._cleared_at = 0
        self._stokes: Array = np.zeros((0, 4))
        self.measure(1)

    def read(self) -> None:
        # Counted first, so that points which come meanwhile cannot bring cleared ones back.
        fresh = self.probe.items_taken() - self._cleared_at
        stokes = self.probe.latest()
        self._stokes = stokes[max(len(stokes) - fresh, 0) :]

    def clear(self) -> None:
        self._cleared_at = self.probe.items_taken()
        self._stokes = self._stokes[:0]

    def measure(self, trail_length: int) -> None:
        """Works out the trail, and the latest values, from what was last read."""
        stokes = self._stokes[-max(trail_length, 2 * _SPEED_POINTS) :].astype(float)
        polarized = np.linalg.norm(stokes[:, 1:], axis=1)
        usable = np.isfinite(polarized) & (polarized > 0)
        states = stokes[:, 1:] / np.where(usable, polarized, np.nan)[:, None]
        self.trail: Array = states[-trail_length:][usable[-trail_length:]]

        has_light = len(stokes) > 0 and 0 < stokes[-1, 0] < math.inf
        self.power: float = stokes[-1, 0] if has_light else math.nan
        self.state: Array = states[-1] if has_light else np.full(3, np.nan)
        self.degree_of_polarization: float = polarized[-1] / self.power if has_light else math.nan
        self.radians_per_point = radians_per_point(states) if has_light else math.nan
