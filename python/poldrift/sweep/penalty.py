# SPDX-License-Identifier: GPL-3.0-or-later
"""How much more SNR a receiver needs than theory does."""

import itertools
from collections.abc import Callable, Iterable
from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from .. import theory
from .._native import gray_points
from .._shared.checks import Array
from .plan import CONDITIONS, Conditions
from .results import Result

THEORY: dict[str, Callable[[Array, ArrayLike], Array]] = {
    "ber": theory.bit_error_rate,
    "ser": theory.symbol_error_rate,
}


@dataclass(frozen=True)
class Penalty(Conditions):
    """The SNR beyond theory's that one curve needs for the target."""

    modulation: str
    laser_linewidth: float
    pol_linewidth: float
    penalty_db: float | None  # None if the sweep's SNRs do not enclose the target
    raw_penalty_db: float | None = None  # of raw_ber, where the metric is ber


# What tells one curve from another, beside the modulation.
AXES = ("laser_linewidth", "pol_linewidth", *CONDITIONS)


def varied_axes(items: Iterable[Result | Penalty]) -> list[str]:
    found = {tuple(getattr(item, name) for name in AXES) for item in items}
    return [name for name, *values in zip(AXES, *found, strict=True) if len({*values}) > 1]


def curves(results: Iterable[Result]) -> dict[tuple[Any, ...], list[Result]]:
    """The results that differ in nothing but their SNR, by rising SNR."""
    found: dict[tuple[Any, ...], list[Result]] = {}
    for result in results:
        key = result.modulation, *(getattr(result, name) for name in AXES)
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


def _penalty_db(curve: list[Result], target: float, metric: str, column: str) -> float | None:
    for pair in reversed(list(itertools.pairwise(curve))):
        above, below = (getattr(result, column) or 0 for result in pair)
        if above > target >= below > 0:
            # Against the SNR that theory would need for it, a curve is nearly straight.
            start, end, needed = (
                _snr_in_theory(curve[0].modulation, metric, r) for r in (above, below, target)
            )
            return float(np.interp(needed, [start, end], [r.snr_db for r in pair])) - needed
    return None


def penalties(
    results: Iterable[Result], target: float = 1e-3, metric: str = "ber"
) -> list[Penalty]:
    """For each curve, where its "ber" or "ser" last falls through `target`."""
    check_target(target, metric)
    return [
        Penalty(
            modulation,
            **dict(zip(AXES, values, strict=True)),
            penalty_db=_penalty_db(curve, target, metric, metric),
            raw_penalty_db=_penalty_db(curve, target, "ber", "raw_ber")
            if metric == "ber"
            else None,
        )
        for (modulation, *values), curve in curves(results).items()
    ]
