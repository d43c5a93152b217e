# SPDX-License-Identifier: GPL-3.0-or-later
"""How much more SNR a receiver needs than theory does."""

import itertools
from collections.abc import Callable, Iterable
from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike

from .. import theory
from .._checks import Array
from .._native import gray_points
from .results import Result

THEORY: dict[str, Callable[[Array, ArrayLike], Array]] = {
    "ber": theory.bit_error_rate,
    "ser": theory.symbol_error_rate,
}


@dataclass(frozen=True)
class Penalty:
    modulation: str
    laser_linewidth: float
    pol_linewidth: float
    penalty_db: float | None  # None if the sweep's SNRs do not enclose the target


def curves(results: Iterable[Result]) -> dict[tuple[str, float, float], list[Result]]:
    """The results of each modulation and pair of linewidths, by rising SNR."""
    found: dict[tuple[str, float, float], list[Result]] = {}
    for result in results:
        key = result.modulation, result.laser_linewidth, result.pol_linewidth
        found.setdefault(key, []).append(result)
    return {key: sorted(curve, key=lambda result: result.snr_db) for key, curve in found.items()}


def check_target(target: float, metric: str) -> None:
    if metric not in THEORY:
        raise ValueError(f"metric must be ber or ser, got {metric!r}")
    if not 1e-12 <= target <= 0.2:
        raise ValueError(f"target must be between 1e-12 and 0.2, got {target}")


def _snr_in_theory(modulation: str, metric: str, rate: float) -> float:
    points, low, high = gray_points(modulation), -30.0, 50.0
    for _ in range(24):
        middle = (low + high) / 2
        low, high = (middle, high) if THEORY[metric](points, middle) > rate else (low, middle)
    return (low + high) / 2


def penalties(
    results: Iterable[Result], target: float = 1e-3, metric: str = "ber"
) -> list[Penalty]:
    """For each curve, where its "ber" or "ser" last falls through `target`."""
    check_target(target, metric)
    found = []
    for (modulation, laser, pol), curve in curves(results).items():
        penalty = None
        for pair in itertools.pairwise(curve):
            above, below = (getattr(result, metric) for result in pair)
            if above > target >= below > 0:
                # Against the SNR that theory would need for it, a curve is nearly straight.
                start, end, needed = (
                    _snr_in_theory(modulation, metric, r) for r in (above, below, target)
                )
                penalty = float(np.interp(needed, [start, end], [r.snr_db for r in pair])) - needed
        found.append(Penalty(modulation, laser, pol, penalty))
    return found
