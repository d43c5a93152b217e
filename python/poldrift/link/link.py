# SPDX-License-Identifier: GPL-3.0-or-later
"""The kernels of a link in a row, with their delays taken out."""

import itertools
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import KW_ONLY, dataclass
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from .. import kernel, model
from .._shared.checks import Array, with_shape
from .noise import noise_voltage_from_snr

Pieces = Iterable[tuple[Array, Array]]  # of x and y
Filter = kernel.fibre | kernel.dispersion

_PIECE = 2**16  # samples


@dataclass(frozen=True)
class Link:
    """All that happens to a signal between a transmitter and a receiver. Call it on an array.

    In order, the signal meets a fibre, dispersion, a steady rotation, and last the channel,
    whose noise therefore stays white. Each call starts afresh, so it gives the same output.
    `dataclasses.replace(link, snr_db=15)` makes a link that differs.

    Args:
        samp_rate: Samples per second.
        laser_linewidth: Of both lasers together, in Hz.
        pol_linewidth: The speed of the polarization's drift, in Hz.
        mean_dgd: The fibre's mean differential group delay, in seconds.
        mean_pdl_db: The fibre's mean polarization-dependent loss.
        sections: Of the fibre. With 1, its delay and its loss are exactly those two values.
        ps_per_nm: Chromatic dispersion, which is 17 for each km of standard fibre.
        wavelength: Of the carrier, in metres.
        freq_offset: Between the two lasers, in Hz.
        rotation_rate: In rad/s on the Poincaré sphere, about an axis that the seed chooses.
        snr_db: Es/N0 on each polarization, behind a matched filter. None adds no noise.
        sps: Samples per symbol, for `snr_db`.
        signal_power: The mean of |x|² at the input, for `snr_db`. It is not measured.
        noise_voltage: The noise's complex RMS on each stream, in place of `snr_db`.
        seed: From 0 to 2**64 - 1. None draws one, which `seed` then holds.
        random_start: Whether the channel starts anywhere, or at phase 0 and the identity.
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

    def __post_init__(self) -> None:
        """The kernels check every setting, used or not."""
        if self.snr_db is not None and self.noise_voltage:
            raise ValueError(
                f"give snr_db or noise_voltage, got both {self.snr_db} and {self.noise_voltage}"
            )
        noise_voltage_from_snr(0.0, self.signal_power, self.sps)
        object.__setattr__(self, "seed", self.channel().seed())
        self._fibre(self.mean_dgd)
        self._dispersion()
        if not abs(self.rotation_rate) <= self.samp_rate:
            limit = f"±samp_rate ({self.samp_rate:g})"
            raise ValueError(f"rotation_rate must be within {limit}, got {self.rotation_rate}")

    @property
    def has_fibre(self) -> bool:
        """If so, the polarization drifts in the fibre's hinges, and not in the channel."""
        return bool(self.mean_dgd or self.mean_pdl_db)

    def channel(self) -> kernel.channel:
        """A new kernel for the link's last stage: the lasers, the noise, and any plain drift."""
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

    def _dispersion(self) -> kernel.dispersion:
        return kernel.dispersion(self.samp_rate, self.ps_per_nm, self.wavelength)

    def _filters(self) -> list[Filter]:
        fibre: list[Filter] = [self._fibre(self.mean_dgd)] if self.has_fibre else []
        return [*fibre, self._dispersion()] if self.ps_per_nm else fibre

    def _rotators(self) -> list[Any]:
        if not self.rotation_rate:
            return []
        anywhere = kernel.channel(1.0, seed=(self.seed or 0) ^ 1).jones()[:, 0]
        return [kernel.sop_rotator(self.samp_rate, self.rotation_rate, model.stokes(*anywhere))]

    def __call__(self, field: ArrayLike, periodic: bool = False) -> Array:
        """What arrives for `field`, which is x and y in shape (2, n): complex64 of that shape.

        The output is aligned with the input. The filters see silence before and after it, or
        with `periodic` its other end, as suits the result of `pulse_shape`.
        """
        streams = with_shape("field", field, (), np.complex64)
        if streams.ndim != 2 or len(streams) != 2:
            raise ValueError(f"field must have shape (2, n), for x and y, got {streams.shape}")
        for stage in self._filters() if streams.size else []:
            margin = _reach(stage) if periodic else 0
            x, y = np.pad(streams, [(0, 0), (margin, margin)], "wrap")
            streams = np.hstack(list(_without_delay(stage, [(x, y)])))[:, margin : len(x) - margin]
        for rotator in *self._rotators(), self.channel():
            streams = np.array(rotator.process(*streams))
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
        carrier's frequency, and the "phase" that each sample saw. `motions` are kernels that
        turn the polarization just before the channel. `nthreads` is for the channel.
        """
        channel, filters = self.channel(), self._filters()
        channel.set_nthreads(nthreads)
        rotators = [*self._rotators(), *motions]
        for stage in filters:
            pieces = _without_delay(stage, pieces)
        if not with_state:
            return _through([*rotators, channel], pieces)
        # No delay shows at the carrier, so the columns of the fibre's matrix there are the
        # outputs of the same fibre, with no delay, for steady light on x and on y.
        twins = [self._fibre(0.0) for _ in "xy"] if self.has_fibre else []
        if twins:
            _response(twins, filters[0].delay())
        return _through_with_state(twins, rotators, channel, pieces)


def _reach(stage: Filter) -> int:
    """How far to either side an output sample depends on the input."""
    if isinstance(stage, kernel.dispersion):  # whose delay is mostly that of its FFTs
        return min(stage.delay(), len(stage.taps()))
    return stage.delay()


def _without_delay(stage: Filter, pieces: Pieces) -> Iterator[tuple[Array, Array]]:
    """The output for each input sample, as if silence came before and after."""
    early = delay = stage.delay()
    silence = (
        np.zeros((2, min(delay - at, _PIECE)), np.complex64) for at in range(0, delay, _PIECE)
    )
    for piece in itertools.chain(pieces, map(tuple, silence)):
        x, y = stage.process(*piece)
        if len(x) > early:
            yield x[early:], y[early:]
        early = max(early - len(x), 0)


def _through(stages: Sequence[Any], pieces: Pieces) -> Iterator[dict[str, Array]]:
    for x, y in pieces:
        for stage in stages:
            x, y = stage.process(x, y)
        yield {"x": x, "y": y}


def _response(twins: Sequence[kernel.fibre], count: int) -> Array:
    columns = [
        twin.process(*np.broadcast_to(light[:, None], (2, count)))
        for twin, light in zip(twins, np.eye(2, dtype=np.complex64), strict=True)
    ]
    return np.transpose(columns)


def _through_with_state(
    twins: Sequence[kernel.fibre], rotators: Sequence[Any], channel: kernel.channel, pieces: Pieces
) -> Iterator[dict[str, Array]]:
    for x, y in pieces:
        matrices = [_response(twins, len(x))] if twins else []
        for rotator in rotators:
            x, y, jones = rotator.process_with_state(x, y)
            matrices.append(jones)
        x, y, jones, phase = channel.process_with_state(x, y)
        for earlier in reversed(matrices):
            jones = jones @ earlier
        yield {"x": x, "y": y, "jones": jones, "phase": phase}
