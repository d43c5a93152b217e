# SPDX-License-Identifier: GPL-3.0-or-later
"""A burst of symbols on its way through a point's link, and what a receiver is given of it."""

import functools
import math
from dataclasses import dataclass

import numpy as np

from .._shared.checks import Array
from ..link import Link, matched_filter, pulse_shape
from .point import Point


@dataclass(frozen=True)
class Transmission:
    point: Point
    link: Link
    sent: Array
    settling: int  # the first symbols, which are not counted
    sps: int | None  # that the user asked the receivers to get

    @property
    def link_sps(self) -> int:
        return int(self.link.sps or 1)

    @property
    def pulses(self) -> Array:
        return pulse_shape(self.sent, self.link_sps, self.point.rolloff)

    @functools.cached_property
    def capture(self) -> Array:
        """At the link's sample rate, and at the signal's unit power."""
        amplitude = math.sqrt(self.point.signal_power)
        pulses = self.pulses
        arrived = self.link(amplitude * pulses, periodic=True) / amplitude
        missing = pulses.shape[1] - arrived.shape[1]  # behind a clock offset
        return np.pad(arrived, [(0, 0), (0, max(missing, 0))])[:, : pulses.shape[1]]

    def samples(self, sps: int, conditioned: bool = False) -> Array:
        """Behind the matched filter, and with the spans' dispersion undone. If `conditioned`, the
        rest of the dispersion and the frequency offset are undone too."""
        field, link = self.capture, self.link
        if conditioned and link.freq_offset:
            turns = link.freq_offset / link.samp_rate * np.arange(field.shape[1])
            field = field * np.exp(-2j * np.pi * turns)
        if ps_per_nm := link.total_ps_per_nm if conditioned else self.point.spans_ps_per_nm:
            undo = Link(
                link.samp_rate, ps_per_nm=-ps_per_nm, wavelength=link.wavelength, random_start=False
            )
            field = undo(field, periodic=True)
        return matched_filter(field, self.link_sps, self.point.rolloff)[:, :: self.link_sps // sps]

    def own_channel(self, sps: int) -> Array:
        """The capture with no matched filter, but with any neighbours cut off."""
        step = self.link_sps // sps
        if step == 1 and not self.link.neighbours:
            return self.capture
        edge = sps * self.point.symbol_rate / 2
        edge = min(edge, self.link.channel_spacing / 2) if self.link.neighbours else edge
        frequencies = np.fft.fftfreq(self.capture.shape[1], 1 / self.link.samp_rate)
        return np.fft.ifft(np.fft.fft(self.capture) * (abs(frequencies) < edge))[:, ::step]
