# SPDX-License-Identifier: GPL-3.0-or-later
"""What the receiver saw in its last pass over a capture."""

import math
from dataclasses import dataclass

import numpy as np

from .. import kernel
from .._shared.checks import Array
from ..link import Frame
from .outputs import Thinned
from .passes import Piece

_BINS = 512
_MOST_SEGMENTS = 32  # of each piece, for the spectrum
_SHOWN_SYMBOLS = 50_000


class Spectrum:
    """Welch's estimate for x and y."""

    def __init__(self, samp_rate: float) -> None:
        self.frequency = np.fft.fftshift(np.fft.fftfreq(_BINS, 1 / samp_rate))
        self.power = np.zeros((2, _BINS))  # on no particular scale

    def add(self, x: Array, y: Array) -> None:
        segments = min(len(x) // _BINS, _MOST_SEGMENTS)
        parts = np.reshape([x[: segments * _BINS], y[: segments * _BINS]], (2, segments, _BINS))
        finite = np.isfinite(parts).all(axis=(0, 2))
        spectra = np.fft.fft(parts[:, finite] * np.hanning(_BINS))
        self.power += np.fft.fftshift(np.sum(abs(spectra) ** 2, axis=1), axes=1)


@dataclass(frozen=True, eq=False)
class Findings:
    """The offsets and the SNR are means over the symbols that had a lock."""

    locked_symbols: int
    first_locked: int
    losses: int  # of the lock
    streams: int  # 1 if a polarization is dark
    freq_offset: float  # Hz
    clock_offset: float  # 2e-5 if the symbols come 20 ppm fast
    snr_db: float  # the receiver's own estimate
    taps: Array  # (2, 2, n), when it last had a lock
    spectrum: Spectrum  # of the input
    sample: Array  # (m, 2): some of the locked symbols, from all over the capture
    noise_variance: float = math.nan  # that SNR's noise, on the constellation's scale
    frame_starts: tuple[int, ...] = ()  # with a frame: the first such row in each lock


class Tally:
    def __init__(self, expected: int, samp_rate: float, frame: Frame | None = None) -> None:
        self._frame = frame
        self._frame_starts: dict[int, int] = {}  # by the lock's first row
        self.count = self.locked = 0
        self._streams = self._pieces = 0
        self._edges: list[int] = []  # the rows at which a lock begins, and ends, in turn
        self._sums = np.zeros(5)  # of 1, the two offsets and the noise on two scales
        self._taps: Array = np.zeros((2, 2, 0))
        self._spectrum = Spectrum(samp_rate)
        self._sample = Thinned(expected, _SHOWN_SYMBOLS)

    def add(self, piece: Piece, receiver: kernel.receiver) -> None:
        locked = int(piece.locked.sum())
        edges = np.flatnonzero(np.diff(piece.locked, prepend=len(self._edges) % 2))
        self._edges += (self.count + edges).tolist()
        self._pieces += 1
        if self._pieces % (1 + self._pieces // 64) == 0:  # ever more rarely, to save time
            self._spectrum.add(*piece.samples)
        self.count += len(piece.locked)
        self.locked += locked
        self._sample.write(
            piece.symbols if locked == len(piece.locked) else piece.symbols[piece.locked]
        )
        if self._frame and piece.frame_position >= 0 and len(self._edges) % 2:
            first, start = self._edges[-1], self.count - piece.frame_position
            self._frame_starts[first] = first + (start - first) % self._frame.length
        if locked and receiver.locked() and math.isfinite(snr_db := receiver.snr_db()):
            offsets = receiver.freq_offset(), receiver.clock_offset()
            self._sums += locked * np.array(
                [1, *offsets, 10 ** (-snr_db / 10), receiver.noise_variance()]
            )
            self._streams = max(self._streams, receiver.num_streams())
            self._taps = np.asarray(receiver.taps())

    def locks(self) -> list[range]:
        return list(map(range, self._edges[::2], [*self._edges[1::2], self.count]))

    def findings(self) -> Findings:
        weight, *sums = map(float, self._sums)
        freq_offset, clock_offset, noise, variance = (
            one / weight if weight else math.nan for one in sums
        )
        return Findings(
            self.locked,
            self._edges[0],
            len(self._edges) // 2,
            self._streams,
            freq_offset,
            clock_offset,
            -10 * math.log10(noise) if noise else math.inf,
            self._taps,
            self._spectrum,
            self._sample.rows(),
            variance,
            tuple(self._frame_starts.values()),
        )
