# SPDX-License-Identifier: GPL-3.0-or-later
"""A record's speed on the sphere from row to row, as data sheets state it."""

from dataclasses import dataclass

import numpy as np

from .._shared.checks import Array
from .decay import GAP


@dataclass(frozen=True)
class Speed:
    """In rad/s. Noise counts too, and a rough motion is faster at a shorter interval."""

    median: float
    percentile_99: float
    largest: float


def measure_speed(vectors: Array, times: Array, interval: float) -> Speed:
    """Leaves out the steps across a gap, and those within a burst of time stamps."""
    apart = np.diff(times)
    usual = (apart <= GAP * interval) & (apart >= interval / GAP)
    chord = np.linalg.norm(np.diff(vectors, axis=0)[usual], axis=1)
    speeds = 2 * np.arcsin(np.minimum(chord / 2, 1)) / apart[usual]
    return Speed(*np.percentile(speeds, [50, 99, 100]).tolist())
