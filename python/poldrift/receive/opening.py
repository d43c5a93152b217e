# SPDX-License-Identifier: GPL-3.0-or-later
"""Decodes the symbols before each lock, by running a receiver backwards."""

import functools
from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from .._shared.checks import Array
from ..link import Frame
from ..recording import Recording
from .captures import as_recording, excerpts
from .outputs import SymbolFile, SymbolsInMemory
from .passes import converge, extra_delay, one_pass
from .pattern import points_of
from .settings import Settings

# All in symbols, about the one at which the lock came.
_BEFORE = 2**14
_AFTER = 2**15
_SETTLING = 256  # the tracker's steps are still wide
_RETRAINING = 8192  # after a break, the taps may still be those of another channel
_LINGERING = 1024  # a lock can outlast a break by half of this
_OVERLAP = 1024
_MOST_LAG = 64
_MOST_LOCKS = 256  # each takes as long as 200,000 symbols
_SAME = 0.9  # the correlation of two decodings of one capture, noise and all


def _backwards(samples: Array, settings: Settings) -> tuple[Array, int]:
    """The symbols, and the first that has a lock. Conjugated and reversed in time, a link is a
    link of the opposite dispersion."""
    mirrored = as_recording(np.nan_to_num(samples[:, ::-1].conj(), posinf=0, neginf=0))
    opposite = replace(settings, ps_per_nm=-settings.ps_per_nm, training=None)
    if frame := settings.frame:
        places = frame.length - 1 - frame.positions
        opposite = replace(opposite, frame=Frame(frame.length, places, frame.symbols.conj()))
    if not (receiver := converge(opposite, mirrored).receiver):
        return np.zeros((0, 2)), 0
    pieces = list(one_pass(receiver, mirrored, extra_delay(receiver, opposite)))
    locked = np.concatenate([piece.locked for piece in pieces])[::-1]
    return np.concatenate([piece.symbols for piece in pieces])[::-1].conj(), int(locked.argmax())


def _aligned(other: Array, known: Array, at: int) -> Array | None:
    """The stream of `other` that is `known` from about `at` on, moved and turned to fit it."""
    near = other[at - _MOST_LAG : at + len(known) + _MOST_LAG]
    matches = np.array([np.correlate(stream, known) for stream in near.T])
    stream, lag = np.unravel_index(np.argmax(abs(matches)), matches.shape)
    match, fitting = matches[stream, lag], near[lag : lag + len(known), stream]
    if not abs(match) > _SAME * np.linalg.norm(known) * np.linalg.norm(fitting):
        return None
    return np.asarray(np.roll(other[:, stream], _MOST_LAG - lag) * abs(match) / match)


def _misses(soft: Array, points: Array) -> Array:
    return np.asarray(functools.reduce(np.minimum, (abs(soft - point) for point in points)))


def mend_openings(
    symbols: SymbolFile | SymbolsInMemory,
    capture: Recording,
    settings: Settings,
    locks: Sequence[range],
    clock_offset: float,
) -> list[range]:
    """Leaves a gap as it is unless both receivers agree on what follows it. Returns the rows
    that it has mended under a lock."""
    points = points_of(settings.constellation)
    per_symbol = settings.ratio / (1 + clock_offset)
    gaps: list[tuple[int, int, int]] = []
    for end, lock in zip([0, *(lock.stop for lock in locks)], locks, strict=False):
        join = lock.start + max(min(_RETRAINING, len(lock) // 3) if end else 0, _SETTLING)
        if lock.start and join + _OVERLAP + _MOST_LAG < lock.stop and len(gaps) < _MOST_LOCKS:
            first = max(lock.start - _BEFORE, end - _LINGERING, 0)
            gaps.append((first, join, min(lock.stop, lock.start + _AFTER)))
    spans = [(round(first * per_symbol), round(last * per_symbol)) for first, _, last in gaps]
    mended_rows = []
    for (first, join, _), samples in zip(gaps, excerpts(capture, spans), strict=True):
        other, locked_from = _backwards(samples, settings)
        if len(other) < join - first + _OVERLAP + _MOST_LAG:
            continue
        mended = symbols.read(first, join).copy()
        for output, known in zip(mended.T, symbols.read(join, join + _OVERLAP).T, strict=True):
            if (stream := _aligned(other, known, join - first)) is not None:
                # The break is where the two together leave the least error.
                gain = np.cumsum(_misses(output, points) - _misses(stream[: len(output)], points))
                cut = int(np.argmin(np.r_[0, gain]))
                output[cut:] = stream[cut : len(output)]
                mended_rows.append(range(first + max(cut, locked_from), join))
        symbols.replace(first, mended)
    return mended_rows
