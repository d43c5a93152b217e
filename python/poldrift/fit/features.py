# SPDX-License-Identifier: GPL-3.0-or-later
"""Tones and bursts: what a record may hold that no stationary, Gaussian motion imitates."""

import math
from dataclasses import dataclass

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view

from .._shared.checks import Array
from .decay import DecayCurve

_FALSE_ALARMS = 1e-4  # of each test, on a Gaussian record
_LEAST_SHARE = 0.1  # of the mean squared change, for a tone to matter
_LOBE, _BESIDE = 2, 10  # bins on each side: Hann's main lobe, and the floor beyond it
_MOST_TONES = 3
_BRIDGED = 30  # intervals. Cutting out a step adds its noise to all the rows after it.


@dataclass(frozen=True)
class Tone:
    """A steady vibration, which no motion imitates."""

    frequency: float  # Hz. A faster vibration shows at its alias.
    angle: float  # RMS, in radians


@dataclass(frozen=True)
class Burst:
    """Changes far larger than the rest of the record explains."""

    time: float  # of the largest, in seconds from the first row
    duration: float  # over which the angle was taken
    angle: float  # radians
    factor: float  # of that to the RMS angle over such a duration


def _even_steps(vectors: Array, times: Array, interval: float) -> tuple[Array, float]:
    """The steps on an even grid of times, with long gaps closed, and that grid's interval."""
    apart, steps = np.diff(times), np.diff(vectors, axis=0)
    if np.ptp(apart) < 1e-3 * interval:
        return steps.T, interval
    kept = apart <= _BRIDGED * interval
    clock, path = np.cumsum(apart[kept]), np.cumsum(steps[kept], axis=0)
    grid, spacing = np.linspace(clock[0], clock[-1], len(clock), retstep=True)
    return np.diff([np.interp(grid, clock, part) for part in path.T]), float(spacing)


def _floor(power: Array, bins: Array) -> Array:
    """The level beside each bin, on its higher side, so that a slope or a shoulder is no line."""
    around = sliding_window_view(np.pad(power, _BESIDE, "reflect"), 2 * _BESIDE + 1)[bins]
    sides = around[:, : _BESIDE - _LOBE], around[:, _BESIDE + _LOBE + 1 :]
    return np.asarray(np.median(sides, axis=2).max(axis=0))


def _peaks(steps: Array, length: int) -> list[tuple[float, float]]:
    """Cycles per row and mean square of each line in Welch's spectrum of the steps."""
    window = np.hanning(length + 1)[:-1]
    power = np.zeros(length // 2 + 1)
    for part in steps:
        pieces = sliding_window_view(part - part.mean(), length)[:: length // 2]
        power += (abs(np.fft.rfft(pieces * window)) ** 2).mean(axis=0)
    power *= 2 / (length * (window @ window))

    # The steps' spectrum is flat for a walk, and the states' for noise: the flatter one counts.
    to_states = 1 / (2 * np.sin(np.pi * np.arange(len(power)).clip(1) / length)) ** 2
    lobe = sliding_window_view(np.pad(power, _LOBE), 2 * _LOBE + 1)
    bins = np.flatnonzero(power == lobe.max(axis=1))
    bins = bins[bins > 2 * _LOBE]
    floor = np.minimum(_floor(power, bins), _floor(power * to_states, bins) / to_states[bins])
    # Laurent and Massart's bound on a chi squared, with a margin for the floor's own error.
    rarity = math.log(len(power) / _FALSE_ALARMS) / len(pieces)
    clear = power[bins] > floor * max(2 * (1 + math.sqrt(2 * rarity) + rarity), 3)
    peaks = []
    for at, level in zip(bins[clear], floor[clear], strict=True):
        excess = (power[at - _LOBE : at + _LOBE + 1] - level).clip(0)
        cycles = (at - _LOBE + excess @ np.arange(len(excess)) / excess.sum()) / length
        peaks.append((cycles, excess.sum() / (2 * math.sin(math.pi * cycles)) ** 2))
    return peaks


def find_tones(vectors: Array, times: Array, interval: float, curve: DecayCurve) -> list[Tone]:
    """The most prominent first. Long pieces show steady tones, and short ones those that drift."""
    steps, spacing = _even_steps(vectors, times, interval)
    found: list[tuple[float, float, float]] = []
    length = 2 ** int(math.log2(max(steps.shape[1] / 2, 1)))
    while length >= 64:
        # More than 64 pieces would add time, and nothing that shows.
        for cycles, power in _peaks(steps[:, : max(32 * length, 2**17)], length):
            # Half a period apart, a tone changes by four times its mean square.
            share = 4 * power / np.interp(0.5 / cycles, curve.lag / spacing, curve.distance)
            if share > _LEAST_SHARE and all(abs(cycles - c) * length > _LOBE for _, c, _ in found):
                found.append((share, cycles, power))
        length //= 4
    strongest = sorted(found, reverse=True)[:_MOST_TONES]
    return [Tone(float(cycles / spacing), math.sqrt(power)) for _, cycles, power in strongest]


def find_burst(vectors: Array, times: Array, interval: float) -> Burst | None:
    """Over 1, 8 and 64 rows, since noise can hide a slow burst from single steps."""
    bursts = []
    for lag in (lag for lag in (1, 8, 64) if 32 * lag <= len(vectors)):
        stride = max(lag // 4, 1)
        change = vectors[lag::stride] - vectors[:-lag:stride]
        apart = (times[lag::stride] - times[:-lag:stride]) / (lag * interval)
        # A longer step may be longer in proportion, if the motion is smooth.
        squared = np.einsum("ij,ij->i", change, change) / np.maximum(apart, 1) ** 2
        if not (mean := np.mean(squared)):
            continue
        # A Gaussian along one line has the longest tail, exp(-x / 2), and its largest
        # hundredth holds 8% of the sum.
        top = np.sort(squared[squared > mean])[::-1][: len(squared) // 100]
        crowded = len(vectors) >= 1000 * lag and top.sum() > 0.2 * squared.sum()
        at = int(squared.argmax())
        if crowded or squared[at] > 2 * math.log(len(squared) / _FALSE_ALARMS) * mean:
            angle = 2 * math.asin(min(float(np.linalg.norm(change[at])) / 2, 1))
            start, duration = times[at * stride] - times[0], apart[at] * lag * interval
            bursts.append(
                Burst(float(start), float(duration), angle, math.sqrt(squared[at] / mean))
            )
    return max(bursts, key=lambda burst: burst.factor, default=None)
