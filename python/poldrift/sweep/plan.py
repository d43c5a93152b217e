# SPDX-License-Identifier: GPL-3.0-or-later
"""What a sweep is to measure."""

import itertools
import math
from collections.abc import Callable, Sequence
from dataclasses import dataclass, fields, replace
from typing import Any

from .._native import gray_points
from .._shared.checks import Array, require_positive, whole_number
from ..link import Link

MOST_POINTS = 100_000
MOST_SAMPLES = 25_000_000  # of a burst, on each stream
BYTES_PER_SAMPLE = 200  # at a worker's peak, with pulse shaping; half as many without
_SETTLING = {"equalizer": 30_000, "full": 100_000}


def modulation_name(text: str) -> str:
    return text.lower().replace("-", "")


@dataclass(frozen=True, kw_only=True)
class Conditions:
    """The axes of the grid that have defaults, as in `Link`. New ones go here: see fields.py."""

    mean_dgd: float = Link.mean_dgd
    mean_pdl_db: float = Link.mean_pdl_db
    sections: int = Link.sections
    ps_per_nm: float = Link.ps_per_nm
    wavelength: float = Link.wavelength
    freq_offset: float = Link.freq_offset
    rotation_rate: float = Link.rotation_rate


CONDITIONS = tuple(field.name for field in fields(Conditions))


@dataclass(frozen=True)
class Point(Conditions):
    """One point of the grid. The rate and the linewidths are in Hz."""

    modulation: str
    symbol_rate: float
    laser_linewidth: float
    pol_linewidth: float
    snr_db: float

    @property
    def constellation(self) -> Array:
        return gray_points(self.modulation)

    def link(self, sps: int, seed: int = 0) -> Link:
        """The link of one burst, at `sps` samples per symbol."""
        names = "laser_linewidth", "pol_linewidth", "snr_db", *CONDITIONS
        settings = {name: getattr(self, name) for name in names}
        return Link(sps * self.symbol_rate, sps=sps, seed=seed, **settings)


# Takes the received x and y of one burst, and the point. Returns soft symbols (x, y).
Receiver = Callable[[Array, Array, Point], Any]


@dataclass(frozen=True)
class Sweep:
    """Each point runs independent bursts until it has `errors` bit errors or `symbols`
    symbols. Lengths count symbols on each stream.

    `receiver` is one of RECEIVERS, "file.py:function", "module:function", or a function.
    It gets `sps` samples per symbol: 2 for "equalizer" and "full", and otherwise 1 unless given.
    The axes after `seed` are as for `fibre`, `dispersion`, `channel` and `sop_rotator`.
    """

    snr_db: Sequence[float]
    modulation: Sequence[str] = ("qpsk",)
    laser_linewidth: Sequence[float] = (0.0,)
    pol_linewidth: Sequence[float] = (0.0,)
    symbol_rate: float = 1.0
    receiver: str | Receiver = "tracker"
    sps: int | None = None
    errors: int = 1000
    symbols: int = 10_000_000
    burst: int = 200_000  # counted symbols
    settling: int | None = None  # before them; by default, what the receiver needs
    seed: int = 0
    mean_dgd: Sequence[float] = (Conditions.mean_dgd,)
    mean_pdl_db: Sequence[float] = (Conditions.mean_pdl_db,)
    sections: Sequence[int] = (Conditions.sections,)
    ps_per_nm: Sequence[float] = (Conditions.ps_per_nm,)
    wavelength: Sequence[float] = (Conditions.wavelength,)
    freq_offset: Sequence[float] = (Conditions.freq_offset,)
    rotation_rate: Sequence[float] = (Conditions.rotation_rate,)

    @property
    def samples_per_symbol(self) -> int:
        return (
            (2 if self.receiver in ("equalizer", "full") else 1) if self.sps is None else self.sps
        )

    @property
    def settling_symbols(self) -> int:
        default = _SETTLING.get(str(self.receiver), 2000)
        return default if self.settling is None else self.settling

    @property
    def burst_samples(self) -> int:
        """On each stream, with those that settle."""
        counted = min(int(self.burst), int(self.symbols))
        sps = max(int(self.samples_per_symbol), 2 if any([*self.mean_dgd, *self.ps_per_nm]) else 1)
        return (int(self.settling_symbols) + counted) * sps

    def simulated_sps(self, point: Point) -> int:
        """A filter needs the pulses' whole band, whatever the receiver then samples."""
        return max(int(self.samples_per_symbol), 2 if point.mean_dgd or point.ps_per_nm else 1)

    def _check_conditions(self, point: Point) -> None:
        samp_rate = self.simulated_sps(point) * point.symbol_rate
        for name, limit in ("freq_offset", samp_rate / 2), ("rotation_rate", point.symbol_rate):
            if not abs(value := getattr(point, name)) <= limit:
                raise ValueError(f"{name} must be within ±{limit:g}, got {value:g}")
        point.link(self.simulated_sps(point))
        if point.symbol_rate == 1 and (point.ps_per_nm or 0 < point.mean_dgd < 1e-6):
            name = "ps_per_nm" if point.ps_per_nm else "mean_dgd"
            raise ValueError(
                f"{name} {getattr(point, name):g} does nothing at 1 symbol a second: "
                "give the symbol rate"
            )
        if self.receiver == "perfect" and point.mean_pdl_db:
            raise ValueError(
                f"no receiver undoes a loss perfectly, and mean_pdl_db is {point.mean_pdl_db:g}: "
                "choose another receiver"
            )

    def points(self) -> list[Point]:
        """Checks the settings too."""
        whole_number("sps", self.samples_per_symbol, 2 if self.receiver == "full" else 1, 16)
        whole_number("errors", self.errors, 1)
        whole_number("symbols", self.symbols, 1000)
        whole_number("burst", self.burst, 1000, 10**7)
        whole_number("settling", self.settling_symbols, 0, 10**7)
        whole_number("seed", self.seed)
        if self.burst_samples > MOST_SAMPLES:
            raise ValueError(
                f"(settling + burst) × sps must be at most {MOST_SAMPLES}, got "
                f"{self.burst_samples}, for which a worker would need "
                f"{self.burst_samples * BYTES_PER_SAMPLE / 1e9:.0f} GB: shorten the burst"
            )
        names = [self.modulation] if isinstance(self.modulation, str) else self.modulation
        axes: list[list[Any]] = [list(map(modulation_name, names))]
        for values in [self.symbol_rate], self.laser_linewidth, self.pol_linewidth, self.snr_db:
            axes.append([float(value) + 0.0 for value in values])
        for name in CONDITIONS:
            axes.append(
                [
                    whole_number(name, value) if name == "sections" else float(value) + 0.0
                    for value in getattr(self, name)
                ]
            )
        axes = [list(dict.fromkeys(axis)) for axis in axes]
        if not 1 <= (size := math.prod(map(len, axes))) <= MOST_POINTS:
            raise ValueError(f"the grid must have 1 to {MOST_POINTS} points, got {size}")

        for name in axes[0]:
            gray_points(name)
        for snr_db in axes[4]:
            if not -10 <= snr_db <= 100:
                raise ValueError(f"snr_db must be between -10 and 100, got {snr_db}")
        require_positive("symbol_rate", self.symbol_rate)
        for name, linewidths in ("laser_linewidth", axes[2]), ("pol_linewidth", axes[3]):
            if wrong := [value for value in linewidths if not 0 <= value <= self.symbol_rate]:
                limit = f"symbol_rate ({self.symbol_rate:g})"
                raise ValueError(f"{name} must be between 0 and {limit}, got {wrong[0]:g}")
        # The SNR varies fastest, so that a curve's rows stand together.
        points = [
            Point(modulation, rate, laser, pol, snr_db, **dict(zip(CONDITIONS, later, strict=True)))
            for modulation, rate, laser, pol in itertools.product(*axes[:4])
            for later in itertools.product(*axes[5:])
            for snr_db in axes[4]
        ]
        for name, axis in zip(CONDITIONS, axes[5:], strict=True):
            for value in {min(axis), max(axis), *filter(math.isnan, axis)}:
                self._check_conditions(replace(points[0], **{name: value}))
        return points
