# SPDX-License-Identifier: GPL-3.0-or-later
"""Gets a receiver ready to decode a capture from its first sample."""

import math
from collections.abc import Iterator
from dataclasses import dataclass, field

import numpy as np

from .. import kernel
from .._native import Slicer
from .._shared.checks import Array, Progress
from ..recording import Recording
from .decoder import NO_ROWS, Decoder, Piece
from .settings import Settings

# All in symbols.
_STEP = 2**12  # between looks at the receiver
_SHOWN = 2**11  # of a receiver with no lock, which starts again about as often
_LEARNING = 2**17  # with a lock, by which the taps and their steps have settled
_SHORTEST_PASS = 2**13
_PATIENCE = 2**19  # over which a short capture is tried again with no lock
_MOST_PASSES = 128
_PASSING_CAUSES = ("none", "converging", "interrupted")


def in_steps(receiver: kernel.receiver, capture: Recording, settings: Settings) -> Iterator[Piece]:
    """All the rows, a few at a time. The last piece has no reading."""
    decoder, step = Decoder(receiver, settings, _STEP), int(_STEP * settings.ratio)
    for x, y in capture.pieces():
        for start in range(0, len(x), step):
            yield decoder.take([(x[start : start + step], y[start : start + step])], False)
    yield decoder.take([], True)


def spread_in_taps(receiver: kernel.receiver) -> float:
    """The dispersion that the equalizer undoes, in symbols. Differential delay is not in the
    determinant of its response."""
    taps, frequency = np.asarray(receiver.taps()), np.linspace(-0.4, 0.4, 257)
    delays = (np.arange(taps.shape[-1]) - (taps.shape[-1] - 1) / 2) / 2
    response = np.einsum("ijk,fk->fij", taps, np.exp(-2j * np.pi * np.outer(frequency, delays)))
    phase = np.unwrap(np.angle(np.linalg.det(response)))
    return -float(np.polyfit(frequency, phase, 2)[0]) / (2 * np.pi)


@dataclass
class Attempt:
    """How far a receiver got with a capture."""

    receiver: kernel.receiver | None = None  # if it locked: ready for the first sample
    cause: str = "converging"  # the last fault that it named
    offsets: tuple[float, float] | None = None  # of the carrier and the clock, if it saw a clock
    reached: Array = field(default_factory=lambda: NO_ROWS.symbols)  # some of its best symbols
    _miss: float = math.inf  # their mean square distance from the points

    def note(self, receiver: kernel.receiver, piece: Piece, slicer: Slicer) -> None:
        if piece.readings and receiver.cause() not in _PASSING_CAUSES:
            self.cause = receiver.cause()
        if receiver.has_clock():
            self.offsets = receiver.freq_offset(), receiver.clock_offset()
        if self._miss and len(soft := piece.symbols[-_SHOWN:]) >= max(len(self.reached), 1):
            miss = 0 if piece.locked.any() else np.mean(np.abs(soft - slicer.decide(soft)) ** 2)
            if miss < self._miss or len(soft) > len(self.reached):
                self.reached, self._miss = soft, float(miss)


def converge(
    settings: Settings,
    capture: Recording,
    progress: Progress | None = None,
    until_locked: bool = False,
) -> Attempt:
    """Learns from the first lock, in passes that shrink, so that the last leaves the taps as a
    drifting fibre had them at the start. If they lock later than a plain start, it drops them.
    With `until_locked`, it only finds out whether there is a lock, and is less patient."""
    attempt, receiver = Attempt(), settings.receiver()
    slicer = Slicer(settings.constellation, None)

    def first_lock(most: int) -> range:
        """Up to `most` of its rows. With no lock, the range is empty and at the end."""
        start = stop = 0
        for piece in in_steps(receiver, capture, settings):
            attempt.note(receiver, piece, slicer)
            if progress:
                progress(min(stop * settings.ratio / capture.count, 1))
            if start == stop:
                start += int(np.argmax(np.r_[piece.locked, True]))
            stop += len(piece.locked)
            if start < stop and (stop - start >= most or not piece.locked[-1:].all()):
                break
        return range(start, stop)

    seen = learnt = 0
    starts = []
    for _ in range(_MOST_PASSES):
        most = (_LEARNING - learnt) // 2
        lock = first_lock(1 if until_locked else most)
        receiver.rewind()
        seen, learnt = seen + lock.stop, learnt + len(lock)
        starts.append(lock.start if lock else math.inf)
        if until_locked and (lock or seen >= _LEARNING):
            break
        if most <= _SHORTEST_PASS or (not lock and seen >= _PATIENCE):
            break
    if learnt:
        attempt.receiver = receiver if starts[-1] <= starts[0] else settings.receiver()
    return attempt
