# SPDX-License-Identifier: GPL-3.0-or-later
"""Decodes a long capture in pieces, on many cores, and joins them."""

import itertools
from collections import deque
from collections.abc import Callable, Iterable, Iterator
from concurrent.futures import Future, ThreadPoolExecutor
from dataclasses import dataclass, replace
from functools import partial

import numpy as np

from .. import kernel
from .._shared.checks import Array
from ..recording import Recording
from ..recording.stream import PIECE
from .decoder import NO_ROWS, SPARE, Block, Decoder, Piece
from .pattern import points_of
from .seams import MOST_LAG, OVERLAP, find_seam
from .settings import Settings

_LEAD_IN = 2**15  # symbols, after which a new receiver is within 0.06 dB of an old one
HOLD = 2**17  # symbols before a lock that are decoded
_LEAST_BLOCKS = 16  # of PIECE samples, in a piece
_HELD_BACK = 2 * MOST_LAG  # rows, so that the next receiver's may be early or late
_KEPT = OVERLAP + 4 * MOST_LAG
# Two settled receivers differ by less than this share of the noise, and of the signal.
_OF_NOISE, _OF_SIGNAL = 0.25, 1e-4


@dataclass(frozen=True)
class _Attempt:
    """A piece's samples, and what a receiver of its own made of them, if it locked in time."""

    blocks: list[Block]
    ends: bool
    decoder: Decoder | None = None
    piece: Piece = NO_ROWS  # it begins with the last _KEPT rows of the lead-in


@dataclass(frozen=True)
class _Route:
    """For each column of the output: where it is in a receiver's rows."""

    streams: tuple[int, ...] = (0, 1)
    starts: tuple[int, ...] = (0, 0)
    turns: tuple[complex, ...] = (1, 1)

    def rows(self, piece: Piece, count: int, last_jones: Array) -> Piece:
        symbols = np.empty((count, 2), np.complex64)
        for column, stream, start, turn in zip(
            symbols.T, self.streams, self.starts, self.turns, strict=True
        ):
            np.multiply(piece.symbols[start : start + count, stream], turn, out=column)
        rows = piece.cut(self.starts[0], self.starts[0] + count)
        # The Jones matrices keep their determinant of 1, and their sign does not jump.
        turns = np.conj(np.array(self.turns, complex))
        turns /= np.sqrt(turns.prod() * (-1) ** self.streams[0])
        overlap = np.sum(last_jones.conj() * rows.jones[:1, :, self.streams] * turns).real
        factors = (turns if overlap >= 0 else -turns).astype(np.complex64)
        return replace(rows, symbols=symbols, jones=rows.jones[:, :, self.streams] * factors)


def _in_order(jobs: Iterable[Callable[[], _Attempt]], threads: int) -> Iterator[_Attempt]:
    if threads == 1:
        yield from (job() for job in jobs)
        return
    with ThreadPoolExecutor(threads) as pool:
        running: deque[Future[_Attempt]] = deque()
        for job in jobs:
            running.append(pool.submit(job))
            if len(running) > threads:
                yield running.popleft().result()
        while running:
            yield running.popleft().result()


def _attempts(
    receiver: kernel.receiver, capture: Recording, settings: Settings, threads: int
) -> Iterator[_Attempt]:
    """The cuts depend on the capture and the settings alone."""
    lead_blocks = round((_LEAD_IN + 2 * receiver.delay()) * settings.ratio / PIECE + 0.25)
    all_blocks = -(-capture.count // PIECE)
    count = -(-all_blocks // max(_LEAST_BLOCKS, 4 * lead_blocks))
    cuts = [all_blocks * k // count for k in range(count + 1)]
    step = int(np.clip(capture.count / settings.ratio / 32, 2**11, 2**14))
    alone = count == 1 or settings.aid is not None  # an aid is too large to copy for each piece
    receiver.set_nthreads(min(threads, 2) if alone else 1)

    def decoder_of(one: kernel.receiver) -> Decoder:
        one.set_hold(HOLD)
        return Decoder(one, settings, step)

    def attempt(lead_in: list[Block], first: int, blocks: list[Block], ends: bool) -> _Attempt:
        if first == 0:
            decoder = decoder_of(receiver)
            return _Attempt(blocks, ends, decoder, decoder.take(blocks, ends))
        if not alone:
            decoder = decoder_of(settings.receiver())
            before = decoder.take(lead_in, False).last(_KEPT)
            if len(before.locked) == _KEPT and before.locked.all() and decoder.receiver.locked():
                return _Attempt(blocks, ends, decoder, decoder.take(blocks, ends, before))
        return _Attempt(blocks, ends)

    def jobs() -> Iterator[Callable[[], _Attempt]]:
        source, blocks = capture.pieces(), list[Block]()
        for start, stop in itertools.pairwise(cuts):
            ends, lead_in = stop == all_blocks, blocks[-max(lead_blocks, 1) :]
            blocks = list(source if ends else itertools.islice(source, stop - start))
            yield partial(attempt, lead_in, start * PIECE, blocks, ends)

    return _in_order(jobs(), 1 if alone else threads)


def _route_into(
    piece: Piece, known: Array, old: kernel.receiver, settings: Settings
) -> _Route | None:
    """None unless the piece has the `known` rows too, and as well as the `old` receiver had."""
    if not (piece.locked.size and old.locked()) or old.held() > MOST_LAG // 2:
        return None
    points, end = points_of(settings.constellation), _KEPT - _HELD_BACK
    near = piece.symbols[end - OVERLAP - MOST_LAG : end + MOST_LAG]
    x, y = (find_seam(stream, near, points) for stream in known.T)
    powers = np.mean(abs(known) ** 2, axis=0)
    if old.num_streams() == 1:  # the dark output is what is left
        lit = x if powers[0] > powers[1] else y
        x, y = (lit._replace(stream=lit.stream ^ (one is not lit)) for one in (x, y))
    most = _OF_NOISE * old.noise_variance() + _OF_SIGNAL * powers.max()
    if x.stream == y.stream or not (x.difference < most and y.difference < most):
        return None
    # Known symbols would turn the outputs back.
    is_as_it_is = (x.stream, x.lag, x.turn, y.turn) == (0, y.lag, 1, 1)
    if (settings.frame or settings.training) and not is_as_it_is:
        return None
    return _Route((x.stream, y.stream), (end + x.lag, end + y.lag), (x.turn, y.turn))


def in_pieces(
    receiver: kernel.receiver, capture: Recording, settings: Settings, threads: int
) -> Iterator[Piece]:
    """All the capture's rows. `receiver` is ready for the first sample. Each later piece has a
    new one, unless that does not agree with the one before, which then carries on."""
    route, tail, known, last_jones, written = _Route(), NO_ROWS, NO_ROWS.symbols, NO_ROWS.jones, 0
    decoder = None
    for attempt in _attempts(receiver, capture, settings, threads):
        piece = attempt.piece
        found = _route_into(piece, known, decoder.receiver, settings) if decoder else route
        if found:
            decoder, route = attempt.decoder, found
        elif decoder:
            piece = decoder.take(attempt.blocks, attempt.ends, tail)
        count = len(piece.locked) - max(route.starts) - (SPARE if attempt.ends else _HELD_BACK)
        if attempt.ends and piece.readings:
            by_clock = capture.count / settings.ratio * (1 + piece.readings[-1].clock_offset)
            missing = round(by_clock) - written - count
            count += missing if abs(missing) <= SPARE else 0
        rows = route.rows(piece, max(count, 0), last_jones)
        tail, written = piece.last(_KEPT), written + count
        known, last_jones = rows.symbols[-OVERLAP:], rows.jones[-1:]
        dropped = len(piece.locked) - len(tail.locked)
        route = replace(route, starts=tuple(start + count - dropped for start in route.starts))
        yield rows
