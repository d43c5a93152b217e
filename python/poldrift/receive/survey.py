# SPDX-License-Identifier: GPL-3.0-or-later
"""What a few frames of a capture show with no receiver: its dispersion and its symbol rate."""

import math
from dataclasses import dataclass

import numpy as np

from .._native import find_spreads
from .._shared.checks import Array
from ..model.chromatic import SPEED_OF_LIGHT
from ..recording import Recording
from .captures import excerpts

FRAME_SYMBOLS = 2**15  # dispersion is found if it spreads a pulse over under half of that
MOST_FRAMES = 8
FEWEST_SAMPLES = 1024
MOST_SAMPLES = 2**27  # the frames are spread over no more of the capture
MOST_OFFSET = 0.1  # symbol rates
MOST_CLOCK_OFFSET = 2e-4


@dataclass(frozen=True)
class Survey:
    frames: list[Array]  # each of shape (2, n), with no mean and unit power
    samp_rate: float

    @classmethod
    def of(cls, capture: Recording, samp_rate: float, symbol_rate: float) -> "Survey":
        span = min(capture.count, MOST_SAMPLES)
        length = min(span, 2 ** round(math.log2(FRAME_SYMBOLS * samp_rate / symbol_rate)))
        starts = np.linspace(0, span - length, min(-(-span // length), MOST_FRAMES)).astype(int)
        frames = excerpts(capture, [(start, start + length) for start in starts.tolist()])
        return cls([tidy for frame in frames if (tidy := _tidied(frame)) is not None], samp_rate)

    def tuned_to(self, freq_offset: float) -> "Survey":
        if not freq_offset:
            return self
        turn = -2j * np.pi * freq_offset / self.samp_rate
        frames = [frame * np.exp(turn * np.arange(frame.shape[1])) for frame in self.frames]
        return Survey(frames, self.samp_rate)

    def band_centre(self) -> float:
        """In Hz, from the mean turn between samples, to which white noise adds nothing."""
        turn = sum(np.vdot(frame[:, :-1], frame[:, 1:]) for frame in self.frames)
        return float(np.angle(turn)) / (2 * np.pi) * self.samp_rate


def _tidied(frame: Array) -> Array | None:
    finite = np.isfinite(frame)
    samples = np.where(finite, frame, 0).astype(complex)
    mean = samples.sum(axis=1, keepdims=True) / np.maximum(finite.sum(axis=1, keepdims=True), 1)
    samples -= finite * mean
    power = np.mean(abs(samples) ** 2)
    return (samples / np.sqrt(power)).astype(np.complex64) if power else None


def spread_per_ps_per_nm(symbol_rate: float, wavelength: float) -> float:
    """In symbols, across one symbol rate."""
    return 1e-3 * (wavelength * symbol_rate) ** 2 / SPEED_OF_LIGHT


def _stands_out(values: Array, averaged: int) -> bool:
    """Whether the highest is above what the mean of so many exponentials reaches by chance."""
    middle, upper = np.quantile(values, [0.5, 0.84])
    return bool(values.max() - middle > (6 + 20 / math.sqrt(averaged)) * (upper - middle))


def find_dispersion(
    survey: Survey, symbol_rate: float, rolloff: float, wavelength: float
) -> tuple[list[float], bool]:
    """The likeliest values in ps/nm, and whether they stand out. A short pattern has several."""
    ratio = survey.samp_rate / symbol_rate
    if not survey.frames or survey.frames[0].shape[1] < max(FEWEST_SAMPLES, 32 * ratio):
        return [], False
    spreads, is_sure = find_spreads(survey.frames, ratio, rolloff)
    return [spread / spread_per_ps_per_nm(symbol_rate, wavelength) for spread in spreads], is_sure


def find_symbol_rate(
    survey: Survey, near: float, ps_per_nm: float, wavelength: float
) -> float | None:
    """From the line in the spectrum of the Stokes parameters (Oerder and Meyr, IEEE Trans.
    Commun. 36, 605, 1988). Of a line and its alias, it takes the one closer to `near`."""
    if not survey.frames or (size := survey.frames[0].shape[1]) < FEWEST_SAMPLES:
        return None
    frequency = np.fft.fftfreq(size)
    spread = ps_per_nm * spread_per_ps_per_nm(survey.samp_rate, wavelength)
    power = np.zeros(size // 2 + 1)
    for frame in survey.frames:
        x, y = np.fft.ifft(np.fft.fft(frame) * np.exp(-1j * np.pi * spread * frequency**2))
        cross = math.sqrt(2) * x * y.conj()
        products = [abs(x) ** 2, abs(y) ** 2, cross.real, cross.imag]
        power += np.sum(abs(np.fft.rfft(products)) ** 2, axis=0)
    # Against its neighbourhood, since the floor is far from flat.
    cells = np.array_split(power, max(len(power) // 256, 1))
    contrast = np.concatenate([cell / (np.median(cell) + 1e-6 * size) for cell in cells])
    lowest = size // 32
    if not _stands_out(contrast[lowest:], len(survey.frames)):
        return None
    line = (lowest + int(np.argmax(contrast[lowest:]))) / size * survey.samp_rate
    return min(line, survey.samp_rate - line, key=lambda rate: abs(rate - near))
