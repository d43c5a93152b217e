# SPDX-License-Identifier: GPL-3.0-or-later
"""The kernels of a link in a row, with their delays taken out."""

import math
from collections.abc import Iterator, Sequence
from dataclasses import KW_ONLY, dataclass
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from .. import kernel, model
from .._shared.checks import Array, whole_number, with_shape
from . import truth
from .carriers import Multiplexer, carriers
from .noise import OSNR_BANDWIDTH, noise_voltage_from_snr
from .stages import Pieces, Stage, samples_after

PerStream = float | tuple[float, float]

# The arguments of `amplified_fibre` that nothing else in a link takes.
SPAN_SETTINGS = (
    "span_km",
    "launch_dbm",
    "noise_figure_db",
    "loss_db_per_km",
    "ps_per_nm_km",
    "gamma_per_w_km",
    "accuracy_db",
)
# Those of `transceiver`, each of which is a field with tx_ before it, and one with rx_.
FAULTS = (
    "iq_skew",
    "iq_gain_db",
    "iq_phase",
    "dc_offset",
    "xy_skew",
    "bandwidth",
    "clock_offset",
    "clipping",
    "enob",
)


@dataclass(frozen=True)
class Link:
    """All that happens to a signal between a transmitter and a receiver. Call it on an array.

    In order, the signal meets the transmitter's faults, its laser and its neighbours, a fibre
    or amplified spans, dispersion, a steady rotation, the channel with its white noise, and the
    receiver's faults. Each call starts afresh, so it gives the same output.
    `dataclasses.replace(link, snr_db=15)` makes a link that differs.

    Args:
        samp_rate: Samples per second.
        laser_linewidth: Of both lasers together, in Hz. It acts behind the fibre.
        pol_linewidth: The speed of the polarization's drift, in Hz.
        mean_dgd: The fibre's mean differential group delay, in seconds.
        mean_pdl_db: The fibre's mean polarization-dependent loss.
        sections: Of the fibre. With 1, its delay and its loss are exactly those two values.
        ps_per_nm: Chromatic dispersion, which is 17 for each km of standard fibre. It is
            added to that of any spans.
        wavelength: Of the carrier, in metres.
        freq_offset: Between the two lasers, in Hz.
        rotation_rate: In rad/s on the Poincaré sphere, about an axis that the seed chooses.
        snr_db: Es/N0 on each polarization, behind a matched filter. None adds no noise.
        sps: Samples per symbol, for `snr_db`.
        signal_power: The mean of |x|² at the input, for `snr_db`, the spans and the
            transceivers. It is not measured.
        noise_voltage: The noise's complex RMS on each stream, in place of `snr_db`.
        seed: From 0 to 2**64 - 1. None draws one, which `seed` then holds.
        random_start: Whether the channel starts anywhere, or at phase 0 and the identity.
        spans: How many amplified spans there are. If there are any, the fibre's delay, loss and
            drift are spread along them.
        span_km: This, `launch_dbm`, `noise_figure_db`, `loss_db_per_km`, `ps_per_nm_km`,
            `gamma_per_w_km` and `accuracy_db` are as for `amplified_fibre`.
        tx_linewidth: Of a laser before the fibre, in Hz, beside `laser_linewidth`.
        neighbours: How many other WDM channels lie on each side. Each is a delayed copy of the
            signal, at its power, so `launch_dbm` is that of one channel.
        channel_spacing: Between two of those channels, in Hz.
        tx_iq_skew: This and the other fields that begin with `tx_` or `rx_` are the arguments of
            a `transceiver` at the transmitter or at the receiver.
    """

    samp_rate: float
    _: KW_ONLY
    laser_linewidth: float = 0.0
    pol_linewidth: float = 0.0
    mean_dgd: float = 0.0
    mean_pdl_db: float = 0.0
    sections: int = 16
    ps_per_nm: float = 0.0
    wavelength: float = 1550e-9
    freq_offset: float = 0.0
    rotation_rate: float = 0.0
    snr_db: float | None = None
    sps: float = 1
    signal_power: float = 1.0
    noise_voltage: float = 0.0
    seed: int | None = 0
    random_start: bool = True
    spans: int = 0
    span_km: float = 80.0
    launch_dbm: float = 0.0
    noise_figure_db: float | None = 5.0
    loss_db_per_km: float = 0.2
    ps_per_nm_km: float = 17.0
    gamma_per_w_km: float = 1.3
    accuracy_db: float = -40.0
    tx_linewidth: float = 0.0
    neighbours: int = 0
    channel_spacing: float = 50e9
    tx_iq_skew: PerStream = 0.0
    tx_iq_gain_db: PerStream = 0.0
    tx_iq_phase: PerStream = 0.0
    tx_dc_offset: complex | tuple[complex, complex] = 0.0
    tx_xy_skew: float = 0.0
    tx_bandwidth: PerStream = 0.0
    tx_clock_offset: float = 0.0
    tx_clipping: PerStream = 0.0
    tx_enob: PerStream = 0.0
    rx_iq_skew: PerStream = 0.0
    rx_iq_gain_db: PerStream = 0.0
    rx_iq_phase: PerStream = 0.0
    rx_dc_offset: complex | tuple[complex, complex] = 0.0
    rx_xy_skew: float = 0.0
    rx_bandwidth: PerStream = 0.0
    rx_clock_offset: float = 0.0
    rx_clipping: PerStream = 0.0
    rx_enob: PerStream = 0.0

    def __post_init__(self) -> None:
        """The kernels check the settings."""
        if self.snr_db is not None and self.noise_voltage:
            raise ValueError(
                f"give snr_db or noise_voltage, got both {self.snr_db} and {self.noise_voltage}"
            )
        noise_voltage_from_snr(0.0, self.signal_power, self.sps)
        for name in "sections", "spans", "neighbours":
            object.__setattr__(self, name, whole_number(name, getattr(self, name), -(2**63)))
        for name, value in vars(self).items():
            if isinstance(value, list | np.ndarray):  # a pair, which could change
                object.__setattr__(self, name, tuple(value))
        object.__setattr__(self, "seed", self.channel().seed())
        self._fibre(self.mean_dgd)
        self._before_the_channel()
        self._transceiver("rx")
        if not abs(self.rotation_rate) <= self.samp_rate:
            limit = f"±samp_rate ({self.samp_rate:g})"
            raise ValueError(f"rotation_rate must be within {limit}, got {self.rotation_rate}")

    @property
    def has_fibre(self) -> bool:
        """If so, the polarization drifts in the fibre's hinges, and not in the channel."""
        return bool(self.mean_dgd or self.mean_pdl_db or self.spans)

    @property
    def total_ps_per_nm(self) -> float:
        """The dispersion with that of the spans, which is what a receiver is to be told."""
        return self.ps_per_nm + self.spans * self.span_km * self.ps_per_nm_km

    @property
    def osnr_db(self) -> float:
        """In 12.5 GHz, with the amplifiers' noise and the channel's. It is infinite with none."""
        bandwidths = self.samp_rate / OSNR_BANDWIDTH
        noise = self.channel().noise_voltage() ** 2 / self.signal_power / bandwidths
        if self.spans:
            noise += 10 ** (-self._line().osnr_db() / 10)
        return -10 * math.log10(noise) if noise else math.inf

    def output_count(self, count: int) -> int:
        """How many samples come out for `count`: as many, unless there is a clock offset."""
        return samples_after(samples_after(count, self.tx_clock_offset), self.rx_clock_offset)

    def channel(self) -> kernel.channel:
        """A new kernel for the stage that has the lasers, the noise, and any plain drift."""
        noise = self.noise_voltage
        if self.snr_db is not None:
            noise = noise_voltage_from_snr(self.snr_db, self.signal_power, self.sps)
        drift = 0.0 if self.has_fibre else self.pol_linewidth
        rates = self.samp_rate, self.laser_linewidth, drift
        return kernel.channel(*rates, noise, self.seed, self.random_start, self.freq_offset)

    def _fibre(self, mean_dgd: float) -> kernel.fibre:
        return kernel.fibre(
            self.samp_rate, mean_dgd, self.pol_linewidth, self.mean_pdl_db, self.sections, self.seed
        )

    def _line(self) -> kernel.amplified_fibre:
        shared = "spans", "mean_dgd", "pol_linewidth", "mean_pdl_db", "sections", "wavelength"
        settings = {name: getattr(self, name) for name in (*shared, *SPAN_SETTINGS)}
        return kernel.amplified_fibre(self.samp_rate, seed=self.seed, **settings)

    def _lasers(self) -> dict[int, dict[str, Any]]:
        grid = self.neighbours, self.channel_spacing
        return carriers(self.samp_rate, self.tx_linewidth, *grid, self.seed or 0)

    def _transceiver(self, end: str) -> list[Stage]:
        faults = {name: getattr(self, f"{end}_{name}") for name in FAULTS}
        try:
            made = kernel.transceiver(self.samp_rate, transmits=end == "tx", **faults)
        except (TypeError, ValueError) as error:
            raise type(error)(f"{end}_{error}") from None
        is_used = any(map(np.any, faults.values()))
        return [Stage(made, math.sqrt(self.signal_power), made.clock_offset())] * is_used

    def _before_the_channel(self, nthreads: int = 1) -> list[Stage]:
        stages, lasers = self._transceiver("tx"), self._lasers()
        if self.tx_linewidth or self.neighbours:
            stages.append(Stage(Multiplexer(lasers)))
        if self.spans:
            stages.append(Stage(line := self._line(), math.sqrt(self.signal_power)))
            line.set_nthreads(nthreads)
        elif self.has_fibre:
            stages.append(Stage(self._fibre(self.mean_dgd)))
        dispersion = kernel.dispersion(self.samp_rate, self.ps_per_nm, self.wavelength)
        if self.ps_per_nm:  # whose delay is mostly that of its FFTs
            stages.append(Stage(dispersion, reach=len(dispersion.taps())))
        return stages

    def _rotators(self) -> list[Any]:
        if not self.rotation_rate:
            return []
        anywhere = kernel.channel(1.0, seed=(self.seed or 0) ^ 1).jones()[:, 0]
        return [kernel.sop_rotator(self.samp_rate, self.rotation_rate, model.stokes(*anywhere))]

    def __call__(self, field: ArrayLike, periodic: bool = False) -> Array:
        """What arrives for `field`, which is x and y in shape (2, n): complex64 of that shape.

        The output is aligned with the input. The filters see silence before and after it, or
        with `periodic` its other end, as suits the result of `pulse_shape`. A clock offset
        changes its length to `output_count(n)`.
        """
        streams = with_shape("field", field, (), np.complex64)
        if streams.ndim != 2 or len(streams) != 2:
            raise ValueError(f"field must have shape (2, n), for x and y, got {streams.shape}")
        if not streams.size:
            return streams.copy()
        for stage in self._before_the_channel():
            streams = stage(streams, periodic)
        for rotator in *self._rotators(), self.channel():
            streams = np.array(rotator.process(*streams))
        for stage in self._transceiver("rx"):
            streams = stage(streams, periodic)
        return streams

    def stream(
        self,
        pieces: Pieces,
        motions: Sequence[kernel.sop_motion | kernel.sop_replay] = (),
        with_state: bool = False,
        nthreads: int = 1,
    ) -> Iterator[dict[str, Array]]:
        """The same as a call, for a signal of any length that comes as pieces (x, y).

        Each result has "x" and "y". With `with_state` it also has the "jones" matrix, at the
        carrier's frequency, and the "phase" that each sample saw, apart from the transceivers'
        faults. `motions` are kernels that turn the polarization just before the channel.
        `nthreads` is for the spans and the channel.
        """
        channel, rotators = self.channel(), [*self._rotators(), *motions]
        channel.set_nthreads(nthreads)
        for stage in self._before_the_channel(nthreads):
            pieces = stage.stream(pieces)
        if with_state:
            results = truth.through_with_state(*self._twins(), rotators, channel, pieces)
        else:
            results = truth.through([*rotators, channel], pieces)
        for stage in self._transceiver("rx"):
            results = truth.received(stage, results)
        return results

    def _twins(self) -> tuple[kernel.channel | None, list[kernel.fibre]]:
        for name in "spans", "rx_clock_offset":
            if value := getattr(self, name):
                raise ValueError(
                    f"{name} is {value:g}, so no one Jones matrix and phase belong to each "
                    "sample, and the true channel cannot be given"
                )
        twins = [self._fibre(0.0) for _ in "xy"] if self.has_fibre else []
        if twins:
            truth.carriers_response(twins, self._fibre(self.mean_dgd).delay())
        return kernel.channel(**self._lasers()[0]) if self.tx_linewidth else None, twins
