# SPDX-License-Identifier: GPL-3.0-or-later
"""Runs the receiver over a capture: a few times to converge, and once to decode."""

import math
from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np

from .. import kernel
from .._shared.checks import Array, Progress
from ..recording import Recording
from .settings import Settings

_STEP_SYMBOLS = 2**14  # between looks at the receiver
_LEARNING = 2**18  # locked symbols, by which the taps and their steps have settled
_LONGEST_PASS = 2**16  # locked symbols: a fibre that drifts should still be as at the start
_PATIENCE = 2**19  # symbols, over which a short capture is tried again with no lock
_MOST_PASSES = 128


@dataclass(frozen=True)
class Piece:
    symbols: Array  # (n, 2)
    jones: Array  # (n, 2, 2)
    locked: Array
    samples: tuple[Array, Array]  # the input that was taken last
    taken: int  # input samples so far


def one_pass(receiver: kernel.receiver, capture: Recording, late: int = 0) -> Iterator[Piece]:
    """From the capture's first symbol to its last, if they are `late` by so many."""
    ratio = receiver.samp_rate() / receiver.symbol_rate()
    step, delay = int(_STEP_SYMBOLS * ratio), receiver.delay() + late
    taken = written = 0

    def through(x: Array, y: Array, end: float = math.inf) -> Piece:
        nonlocal written
        x_out, y_out, jones, locked = receiver.process_with_state(x, y)
        kept = slice(max(delay - written, 0), int(min(end - written, len(x_out))))
        written += len(x_out)
        symbols = np.column_stack([x_out[kept], y_out[kept]])
        return Piece(symbols, jones[kept], locked[kept] > 0, (x, y), taken)

    for x, y in capture.pieces():
        for start in range(0, len(x), step):
            taken += len(x[start : start + step])
            yield through(x[start : start + step], y[start : start + step])
    # The output keeps pace to within a symbol or two, however long the capture is.
    by_clock = round(taken / ratio * (1 + receiver.clock_offset()))
    end = delay + (by_clock if abs(by_clock - written) <= 2 else written)
    while written < end:  # NaN is silence at any DC
        silence = np.full(min(math.ceil((end - written) * ratio), step), np.nan, np.complex64)
        yield through(silence, silence, end)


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


@dataclass(frozen=True)
class Clock:
    freq_offset: float
    clock_offset: float


def converge(
    receiver: kernel.receiver, capture: Recording, progress: Progress | None
) -> tuple[bool, Clock | None]:
    """Leaves the receiver rewound. Returns whether it locked, and the clock if it saw one."""
    seen = learnt = 0
    clock = None
    for _ in range(_MOST_PASSES):
        locked = 0
        for piece in one_pass(receiver, capture):
            seen += len(piece.locked)
            locked += int(piece.locked.sum())
            if receiver.has_clock():
                clock = Clock(receiver.freq_offset(), receiver.clock_offset())
            if progress:
                progress(piece.taken / capture.count)
            if locked >= _LONGEST_PASS:
                break
        receiver.rewind()
        learnt += locked
        if learnt >= _LEARNING or (not locked and seen >= _PATIENCE):
            break
    return learnt > 0, clock
