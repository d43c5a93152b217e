# SPDX-License-Identifier: GPL-3.0-or-later
"""One burst of a point: from random symbols, through the link and the receiver, to counts."""

import hashlib
import math
import numbers

import numpy as np

from .. import kernel
from .._native import error_counts
from .._shared.checks import Array
from ..link import matched_filter, pulse_shape, random_symbols
from ..model.chromatic import SPEED_OF_LIGHT
from .fields import FIRST_POINT, departures
from .plan import Point, Receiver, Sweep
from .receivers import ROLLOFF, PortableReceiver

_MAX_DELAY = 256  # symbols, of a receiver


def _seeds(sweep: Sweep, point: Point, burst: int) -> tuple[int, int]:
    """Frozen: a field that Point gains joins the text only where it is not at its default."""
    first = [getattr(point, name) for name in FIRST_POINT]
    later = [
        (name, float(value) if isinstance(value, numbers.Real) else value)
        for name, value in departures(point, FIRST_POINT).items()
    ]
    text = repr((int(sweep.seed), *first, burst, *later))
    digest = hashlib.sha256(text.encode()).digest()
    return int.from_bytes(digest[:8], "little"), int.from_bytes(digest[8:16], "little")


def _receive(receiver: Receiver, name: str, received: Array, point: Point) -> Array:
    try:
        returned = receiver(received[0], received[1], point)
    except Exception as error:
        raise RuntimeError(f"the receiver {name} failed at {point}: {error!r}") from error
    try:
        soft = np.asarray(returned, np.complex64)
    except (TypeError, ValueError):
        soft = np.zeros(0, np.complex64)
    if soft.ndim != 2 or len(soft) != 2:
        raise ValueError(
            f"the receiver {name} must return (x, y) of one length, got {returned!r:.60}"
        )
    return soft


def _spread(point: Point) -> int:
    """The symbols over which dispersion spreads a pulse, and a receiver gathers it again."""
    seconds_per_hz = abs(point.ps_per_nm) * 1e-3 * point.wavelength**2 / SPEED_OF_LIGHT
    return math.ceil(seconds_per_hz * (1 + ROLLOFF) * point.symbol_rate**2)


def run_burst(
    sweep: Sweep, receiver: PortableReceiver, point: Point, burst: int, counted: int
) -> error_counts:
    points, sps = point.constellation, sweep.simulated_sps(point)
    length = sweep.settling_symbols + counted
    # This suits the FFT, and hides its wrap.
    padded = math.ceil((length + 2 * _MAX_DELAY + _spread(point)) / 1024) * 1024
    data_seed, channel_seed = _seeds(sweep, point, burst)
    sent = random_symbols(points, padded, data_seed)
    shaped, link = pulse_shape(sent, sps, ROLLOFF), point.link(sps, channel_seed)
    if receiver.is_ours("perfect"):
        # A lossless fibre, undone exactly, leaves the signal and white noise as they were.
        received = link.channel().process_with_state(*shaped)
        samples = np.array(kernel.inverse_channel().process(*received))
    else:
        samples = link(shaped, periodic=True)
    if not receiver.is_ours("full"):  # which filters once the frequency offset is gone
        samples = matched_filter(samples, sps, ROLLOFF)[:, :: sps // int(sweep.samples_per_symbol)]

    soft = _receive(receiver.load(int(sweep.samples_per_symbol)), receiver.name, samples, point)
    if not length <= soft.shape[1] <= padded + _MAX_DELAY:
        raise ValueError(
            f"the receiver {receiver.name} must return about {padded} symbols, got {soft.shape[1]}"
        )
    counter = kernel.error_counter(points, _MAX_DELAY, skip=sweep.settling_symbols)
    counter.process(soft[0, :length], soft[1, :length], sent[0, :length], sent[1, :length])
    return counter.counts()
