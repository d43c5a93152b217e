# SPDX-License-Identifier: GPL-3.0-or-later
"""Runs the receiver over a capture: a few times to converge, and once to decode."""

import math
from collections.abc import Iterator, Sequence
from dataclasses import dataclass

import numpy as np

from .. import kernel
from .._shared.checks import Array, Progress
from ..recording import Recording
from .settings import Settings
from .survey import Survey, find_dispersion

_STEP_SYMBOLS = 2**14  # between looks at the receiver
_LEARNING = 2**17  # locked symbols, by which the taps and their steps have settled
_LONGEST_PASS, _SHORTEST_PASS = 2**16, 2**13  # in locked symbols
_PATIENCE = 2**19  # symbols, over which a short capture is tried again with no lock
_MOST_PASSES = 128
_PASSING_CAUSES = ("none", "converging", "interrupted")


@dataclass(frozen=True)
class Piece:
    symbols: Array  # (n, 2)
    jones: Array  # (n, 2, 2)
    locked: Array
    samples: tuple[Array, Array]  # the input that was taken last: none at the end
    taken: int  # input samples so far
    frame_position: int  # of the row after these, or -1


def one_pass(
    receiver: kernel.receiver, capture: Recording, late: int = 0, step: int = _STEP_SYMBOLS
) -> Iterator[Piece]:
    """From the capture's first symbol to its last, if they are `late` by so many."""
    ratio = receiver.samp_rate() / receiver.symbol_rate()
    step, delay = int(step * ratio), receiver.delay() + late
    taken = written = 0

    def kept(outputs: Sequence[Array], samples: tuple[Array, Array], end: int | None) -> Piece:
        nonlocal written
        rows = slice(max(delay - written, 0), None if end is None else max(end - written, 0))
        written += len(outputs[0])
        x, y, jones, locked = (output[rows] for output in outputs)
        position = receiver.frame_position() if end is None and len(x) else -1
        return Piece(np.column_stack([x, y]), jones, locked > 0, samples, taken, position)

    for x, y in capture.pieces():
        for start in range(0, len(x), step):
            samples = x[start : start + step], y[start : start + step]
            taken += len(samples[0])
            yield kept(receiver.process_with_state(*samples), samples, None)
    by_clock, extra = round(taken / ratio * (1 + receiver.clock_offset())), max(late, 0) + 4
    silence = np.full(round(extra * ratio), np.nan, np.complex64)  # NaN is silence at any DC
    parts = receiver.process_with_state(silence, silence), receiver.flush(with_state=True)
    tail = [np.concatenate(pair) for pair in zip(*parts, strict=True)]
    # The output keeps pace to within a symbol or two, however long the capture is.
    count = written + len(tail[0]) - receiver.delay() - extra
    yield kept(
        tail, (silence[:0],) * 2, delay + (by_clock if abs(by_clock - count) <= 2 else count)
    )


def extra_delay(receiver: kernel.receiver, settings: Settings) -> int:
    """In symbols, beyond `delay()`: the taps may have settled off their middle, and the inverse
    of the dispersion delays a carrier that is off 0 Hz."""
    energy = np.sum(abs(np.asarray(receiver.taps())) ** 2, axis=(0, 1))
    offsets = (np.arange(len(energy)) - (len(energy) - 1) / 2) / 2
    by_taps = float(energy @ offsets / energy.sum()) if energy.sum() > 0 else 0.0
    return round(by_taps + settings.spread * receiver.freq_offset() / settings.symbol_rate)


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

    def run_to_loss(
        self, receiver: kernel.receiver, capture: Recording, most: int, progress: Progress | None
    ) -> range:
        """The rows of the first lock, for up to `most`. It is empty, and at the end, with none."""
        start = stop = 0
        for piece in one_pass(receiver, capture, step=_SHORTEST_PASS // 2):
            if len(piece.samples[0]) and receiver.cause() not in _PASSING_CAUSES:
                self.cause = receiver.cause()
            if receiver.has_clock():
                self.offsets = receiver.freq_offset(), receiver.clock_offset()
            if progress:
                progress(piece.taken / capture.count)
            if start == stop:
                start += int(np.argmax(np.r_[piece.locked, True]))
            stop += len(piece.locked)
            if start < stop and (stop - start >= most or not piece.locked[-1:].all()):
                break
        return range(start, stop)


def likely_dispersions(capture: Recording, settings: Settings) -> list[float]:
    """In ps/nm, and the likeliest first. A short pattern has several."""
    survey = Survey.of(capture, settings.samp_rate, settings.symbol_rate)
    found, is_sure = find_dispersion(
        survey.tuned_to(settings.freq_offset),
        settings.symbol_rate,
        settings.rolloff,
        settings.wavelength,
    )
    found = [round(value, 1) + 0.0 for value in found]
    return list(dict.fromkeys([*found, 0.0] if is_sure else [0.0, *found]))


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
    seen = learnt = 0
    starts = []
    for _ in range(_MOST_PASSES):
        most = min((_LEARNING - learnt) // 2, _LONGEST_PASS)
        lock = attempt.run_to_loss(receiver, capture, 1 if until_locked else most, progress)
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
