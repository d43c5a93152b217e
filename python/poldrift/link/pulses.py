# SPDX-License-Identifier: GPL-3.0-or-later
"""The root raised cosine: its spectrum, its taps, and filters that apply it to whole arrays."""

import math

import numpy as np
from numpy.typing import ArrayLike

from .._shared.checks import MOST_SAMPLES, Array, with_shape

_MOST_SPS = 1024


def check_rolloff(rolloff: float) -> None:
    if not 0.01 <= rolloff <= 1:
        raise ValueError(f"rolloff must be between 0.01 and 1, got {rolloff}")


def root_raised_cosine(frequency: ArrayLike, rolloff: float) -> Array:
    """The pulse's spectrum, which is 1 in the flat band. `frequency` is in symbol rates."""
    check_rolloff(rolloff)
    edge = np.clip((np.abs(frequency) - (1 - rolloff) / 2) / rolloff, 0, 1)
    return np.asarray(np.cos(np.pi / 2 * edge))


def _checked(name: str, streams: ArrayLike, sps: float, rolloff: float) -> Array:
    check_rolloff(rolloff)
    if not (sps == 1 or 1 + rolloff <= sps <= _MOST_SPS):
        raise ValueError(
            f"sps must be 1, or from 1 + rolloff ({1 + rolloff:g}) to {_MOST_SPS}, got {sps}"
        )
    array = with_shape(name, streams, (), np.complex64)
    if not (array.ndim == 1 or (array.ndim == 2 and len(array) <= 2)):
        raise ValueError(f"{name} must have shape (2, n) or (n,), got {array.shape}")
    return array


def _filtered(streams: Array, sps: float, rolloff: float, delay: float = 0.0) -> Array:
    if not streams.size or (sps == 1 and not delay):
        return streams.copy()
    frequency = np.fft.fftfreq(streams.shape[-1], 1 / sps)
    response = root_raised_cosine(frequency, rolloff) if sps > 1 else 1.0
    if delay:
        response = response * np.exp(-2j * np.pi * frequency * delay)
    return np.fft.ifft(np.fft.fft(streams) * response).astype(np.complex64)


def pulse_shape(
    symbols: ArrayLike, sps: float = 2, rolloff: float = 0.2, delay: float = 0.0
) -> Array:
    """Root-raised-cosine pulses for `symbols` of shape (2, n) or (n,), at the symbols' power.

    Symbol k peaks at sample (k + delay) × sps. The result is one period of an endless signal,
    so the last pulses' tails come in at its start. It has n × sps samples, rounded to a whole
    number. With an `sps` of 1 there is no pulse.
    """
    array = _checked("symbols", symbols, sps, rolloff)
    if not math.isfinite(delay):
        raise ValueError(f"delay must be finite, got {delay}")
    whole, count = math.ceil(sps), array.shape[-1]
    if count * whole > MOST_SAMPLES:
        raise ValueError(f"symbols × sps must be at most {MOST_SAMPLES}, got {count * whole}")
    spaced = np.zeros((*array.shape[:-1], whole * count), np.complex64)
    spaced[..., ::whole] = whole * array
    shaped = _filtered(spaced, whole, rolloff, delay)
    if whole == sps or not count:
        return shaped
    from scipy.signal import resample  # here, since it is slow to import

    return np.asarray(resample(shaped, round(count * sps), axis=-1), np.complex64)


def matched_filter(samples: ArrayLike, sps: float = 2, rolloff: float = 0.2) -> Array:
    """The filter that matches `pulse_shape`: sample k × sps of the result is symbol k again."""
    return _filtered(_checked("samples", samples, sps, rolloff), sps, rolloff)
