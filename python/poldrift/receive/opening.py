# SPDX-License-Identifier: GPL-3.0-or-later
"""Decodes the symbols before each lock, by running a receiver backwards."""

import itertools
from collections.abc import Iterator
from dataclasses import replace

import numpy as np

from .._shared.checks import Array
from ..link import Frame
from ..recording import Recording
from .captures import as_recording, excerpts
from .convergence import converge
from .decoder import Decoder, Piece
from .findings import Tally
from .outputs import Symbols
from .pattern import points_of
from .seams import MOST_LAG, OVERLAP, find_seam
from .settings import Settings
from .spans import LINGERING, Meter, Span

# All in symbols, about the one at which the lock came.
_BEFORE = 2**17
_AFTER = 2**15
_FLAGGED_LATE = 48  # a rewound receiver decodes its first block, but marks no lock on it
_SETTLING = 256  # the tracker's steps are still wide
_RETRAINING = 8192  # after a break, the taps may still be those of another channel
_MOST_LOCKS = 256  # each takes as long as 200,000 symbols
_BETTER = 1.05  # by less, the two are alike, and the forward one stays
_SAME = 0.2  # of their power, two decodings of one capture differ by less


def _backwards(samples: Array, settings: Settings, known: Array | None) -> Iterator[Piece]:
    """Conjugated and reversed in time, a link is a link of the opposite dispersion. Where known
    symbols are few, a blind receiver may do better, so it has a try too."""
    mirrored = np.nan_to_num(samples[:, ::-1].conj(), posinf=0, neginf=0)
    blind = replace(settings, ps_per_nm=-settings.ps_per_nm, training=None, frame=None, aid=None)
    tries = [blind]
    if frame := settings.frame:
        places = frame.length - 1 - frame.positions
        tries.insert(0, replace(blind, frame=Frame(frame.length, places, frame.symbols.conj())))
    elif known is not None:
        tries = [replace(blind, aid=known[:, ::-1].conj())]
    for opposite in tries:
        if receiver := converge(opposite, as_recording(mirrored)).receiver:
            piece = Decoder(receiver, opposite, _AFTER).take([(mirrored[0], mirrored[1])], True)
            yield replace(piece, symbols=piece.symbols[::-1].conj(), locked=piece.locked[::-1])


def _mend(rows: Array, unlocked: range, other: Piece, points: Array, meter: Meter) -> int:
    """Changes the `rows` before their last OVERLAP, if both receivers agree on those. Returns the
    first that it has mended under a lock."""
    reached = join = len(rows) - OVERLAP
    if len(near := other.symbols[join - MOST_LAG : len(rows) + MOST_LAG]) < OVERLAP + 2 * MOST_LAG:
        return join
    locked_from = int(np.flatnonzero(~np.r_[False, other.locked[:join]])[-1])
    first = max(locked_from - LINGERING, 0)
    for output in rows.T:
        seam = find_seam(output[join:], near, points)
        if seam.difference < _SAME * np.mean(abs(output[join:]) ** 2):
            stream = np.roll(other.symbols[:, seam.stream], -seam.lag)[:join] * seam.turn
            # The break is where the two together leave the least error. In strong noise the
            # errors tell nothing, but a lock is better than none.
            gain = np.cumsum(
                meter.misses(output[first:join]) - _BETTER * meter.misses(stream[first:])
            )
            cut = first + int(np.argmin(np.r_[0, gain]))
            if (gained := max(locked_from, unlocked.start)) < unlocked.stop:
                cut = min(cut, gained)
            output[cut:join] = stream[cut:]
            reached = min(reached, max(cut, locked_from))
    return reached


def _openings(locks: list[Span], meter: Meter, cut_off: int) -> Iterator[tuple[int, range, int]]:
    """For each lock that began late or poorly: its index, the rows to decode, and where to join."""
    for index, (end, lock) in enumerate(
        zip([0, *(one.rows.stop for one in locks)], locks, strict=False)
    ):
        rows, start = lock.rows, meter.settled_from(lock)
        join = start + max(min(_RETRAINING, (rows.stop - start) // 3) if end else 0, _SETTLING)
        if start > cut_off and join + OVERLAP + MOST_LAG < rows.stop:
            first = max(rows.start - _BEFORE, end - 2 * _RETRAINING, 0)
            yield index, range(first, min(rows.stop, start + _AFTER)), join


def mend_openings(
    symbols: Symbols, capture: Recording, settings: Settings, tally: Tally, meter: Meter
) -> list[Span]:
    """Returns the locks, each from the first row that is now decoded."""
    points, locks = points_of(settings.constellation), tally.locks()
    cut_off = settings.cut_by_dispersion
    if locks and locks[0].rows.start <= cut_off + _FLAGGED_LATE:
        locks[0] = locks[0]._replace(
            rows=range(min(locks[0].rows.start, cut_off), locks[0].rows.stop)
        )
    openings = list(itertools.islice(_openings(locks, meter, cut_off), _MOST_LOCKS))
    ends = (
        (
            max(tally.sample_of(rows.start, settings.ratio), 0),
            tally.sample_of(rows.stop, settings.ratio),
        )
        for _, rows, _ in openings
    )
    for (index, rows, join), samples in zip(openings, excerpts(capture, ends), strict=True):
        first, end = rows.start, locks[index - 1].rows.stop if index else 0
        for other in _backwards(samples, settings, meter.known(rows, locks[index])):
            mended, own = symbols.read(first, join + OVERLAP).copy(), locks[index].rows
            unlocked = range(end - first, own.start - first)
            reached = first + _mend(mended, unlocked, other, points, meter)
            symbols.replace(first, mended)
            locks[index] = locks[index]._replace(rows=range(min(reached, own.start), own.stop))
    trimmed = list(map(meter.trimmed, locks))
    stops = [*(later.rows.start for later in trimmed[1:]), tally.count]
    limits = np.minimum.accumulate(stops[::-1])[::-1].tolist()
    spans = (
        span._replace(rows=range(span.rows.start, min(span.rows.stop, limit)))
        for span, limit in zip(trimmed, limits, strict=True)
    )
    return [span for span in spans if span.rows]
