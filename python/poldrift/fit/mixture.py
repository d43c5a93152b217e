# SPDX-License-Identifier: GPL-3.0-or-later
"""The mean squared change of instrument noise and `sop_motion` together, fast enough to fit.

Times are in rows. A mixture maps the name of each part in it to that part's numbers:

    noise   (its squared RMS angle,)
    walk    (its decay in a row,)
    turn    (the deviation of its angular velocity, its correlation time)
    sway    (the deviation of its rotation vector, its correlation time)
"""

import functools
import math
from collections.abc import Sequence

import numpy as np

from .._shared.checks import Array
from ..model import motion

Mixture = dict[str, tuple[float, ...]]

PARTS = ("noise", "walk", "turn", "sway")
_NODES_PER_OCTAVE = 2  # of the turn's Kubo number
_LOWEST_NODE = -10  # below 2^-5, the turn's cumulant is right to 0.05%


def flat_decay(part: str, numbers: Sequence[float], lag: Array) -> Array:
    """-ln(autocorrelation) if the sphere were flat, where the parts simply add."""
    if part == "noise":
        return np.where(lag > 0, numbers[0], 0.0)
    if part == "walk":
        return np.asarray(numbers[0] * lag)
    size, time = numbers
    if part == "sway":
        return np.asarray(-2 * size**2 * np.expm1(-lag / time))
    return motion.turn_cumulant(lag / time, size * time)


@functools.cache
def _turn_ratios(node: int) -> tuple[Array, Array]:
    """The logarithm of a turn's cumulant, and its true loss over the cumulant's."""
    kubo = 2 ** (node / _NODES_PER_OCTAVE)
    elapsed = np.geomspace(1e-3 / max(kubo, 1), 30 / min(kubo, 1) ** 2, 600)
    cumulant = motion.turn_cumulant(elapsed, kubo)
    return np.log(cumulant), motion.turn_loss(elapsed, kubo) / -np.expm1(-cumulant)


def _turn_loss(elapsed: Array, kubo: float) -> Array:
    """`motion.turn_loss`, interpolated between a few Kubo numbers, each worked out once."""
    cumulant = motion.turn_cumulant(elapsed, kubo)
    loss, place = -np.expm1(-cumulant), _NODES_PER_OCTAVE * math.log2(kubo)
    if place <= _LOWEST_NODE or cumulant.max() < 1e-3:
        return np.asarray(loss)
    if kubo >= motion.LARGEST_EXACT_KUBO:
        return motion.turn_loss(elapsed, kubo)
    node, at = math.floor(place), np.log(np.maximum(cumulant, 1e-300))
    below, above = (np.interp(at, *_turn_ratios(node + up)) for up in (0, 1))
    return np.asarray(loss * (below + (place - node) * (above - below)))


def part_decay(part: str, numbers: Sequence[float], lag: Array) -> Array:
    """-ln(autocorrelation) on the sphere."""
    if part == "turn":
        loss = _turn_loss(lag / numbers[1], numbers[0] * numbers[1])
    elif part == "sway":
        loss = motion.sway_loss(lag / numbers[1], numbers[0])
    else:
        return flat_decay(part, numbers, lag)
    return np.asarray(-np.log1p(-np.minimum(loss, 1 - 1e-12)))


def distance_from(decay: Array) -> Array:
    return np.asarray(-2 * np.expm1(-decay))


def distance(mixture: Mixture, lag: Array) -> Array:
    return distance_from(np.sum([part_decay(*part, lag) for part in mixture.items()], axis=0))


def motion_arguments(mixture: Mixture, interval: float) -> dict[str, float]:
    """Those of `sop_motion`. A part that is left out has its defaults."""
    arguments = {"pol_linewidth": mixture.get("walk", (0.0,))[0] / (8 * math.pi * interval)}
    size, time = mixture.get("turn", (0.0, None))
    arguments["speed"] = math.sqrt(math.pi / 2) * size / interval
    arguments["speed_time"] = time * interval if time else 1.0
    size, time = mixture.get("sway", (0.0, None))
    arguments["sway"] = min(motion.sway_from_deviation(size), motion.LARGEST_SWAY)
    arguments["sway_time"] = time * interval if time else 1.0
    return arguments
