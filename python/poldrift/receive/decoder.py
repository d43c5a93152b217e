# SPDX-License-Identifier: GPL-3.0-or-later
"""Turns what a receiver gives into rows, of which row k is the capture's symbol k."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from typing import NamedTuple

import numpy as np

from .. import kernel
from .._shared.checks import Array
from .settings import Settings

Block = tuple[Array, Array]  # samples of x and y

SPARE = 2  # rows past the capture's end: the output keeps pace to within as many
_JONES_STRIDE = 8  # rows


class Reading(NamedTuple):
    """What a receiver said just before it gave a row."""

    row: int
    sample: float  # the row's own
    streams: int  # 0 with no lock
    freq_offset: float
    clock_offset: float
    frame_position: int


@dataclass(frozen=True)
class Piece:
    symbols: Array  # (n, 2)
    locked: Array
    jones: Array  # of every few rows
    readings: Sequence[Reading] = ()
    locked_on: tuple[Block, Array] | None = None  # some samples, and the taps that suited them

    def jones_at(self, rows: Array) -> Array:
        return self.jones.take(rows // _JONES_STRIDE, axis=0)

    def cut(self, start: int, stop: int) -> "Piece":
        return replace(
            self,
            symbols=self.symbols[start:stop],
            locked=self.locked[start:stop],
            jones=self.jones_at(np.arange(start, stop, _JONES_STRIDE)),
            readings=[one._replace(row=one.row - start) for one in self.readings],
        )

    def last(self, count: int) -> "Piece":
        """Up to so many rows, for the next piece to begin with."""
        stop = len(self.locked)
        end = self.cut(max(stop - count, 0), stop)
        return Piece(end.symbols.copy(), end.locked.copy(), end.jones)


NO_ROWS = Piece(
    np.zeros((0, 2), np.complex64), np.zeros(0, bool), np.zeros((0, 2, 2), np.complex64)
)


class Decoder:
    """A receiver on its way through a capture, from the sample `first` on."""

    def __init__(
        self, receiver: kernel.receiver, settings: Settings, step: int, first: int = 0
    ) -> None:
        """It reads the receiver after each `step` symbols."""
        self.receiver, self._settings = receiver, settings
        self._step, self._taken = int(step * settings.ratio), first
        self._delay = self._early = receiver.delay() + self._late()

    def _late(self) -> int:
        """In symbols, beyond `delay()`: the taps may have settled off their middle, and the
        inverse of the dispersion delays a carrier that is off 0 Hz."""
        energy = np.sum(abs(np.asarray(self.receiver.taps())) ** 2, axis=(0, 1))
        offsets = (np.arange(len(energy)) - (len(energy) - 1) / 2) / 2
        by_taps = float(energy @ offsets / energy.sum()) if energy.sum() > 0 else 0.0
        offset = self.receiver.freq_offset() / self._settings.symbol_rate
        return round(by_taps + self._settings.spread * offset)

    def take(self, blocks: Sequence[Block], ends: bool, before: Piece = NO_ROWS) -> Piece:
        """The rows `before`, and then the next ones. If the capture `ends`, they are all that
        is left, and SPARE more."""
        receiver, ratio = self.receiver, self._settings.ratio
        room = int(1.01 * sum(len(x) for x, _ in blocks) / ratio) + len(before.locked)
        room += 3 * receiver.delay() + 4096
        symbols, locked = np.empty((2, room), np.complex64), np.empty(room, bool)
        count, jones, readings, locked_on = len(before.locked), [before.jones], [], None
        symbols[:, :count], locked[:count] = before.symbols.T, before.locked

        def keep(outputs: Sequence[Array]) -> None:
            nonlocal count
            x, y, matrices, lock = (output[self._early :] for output in outputs)
            self._early -= len(outputs[0]) - len(x)
            jones.append(matrices[-count % _JONES_STRIDE :: _JONES_STRIDE].copy())
            rows = slice(count, count := count + len(x))
            symbols[0, rows], symbols[1, rows], locked[rows] = x, y, lock

        for x, y in blocks:
            for start in range(0, len(x), self._step):
                part = slice(start, min(start + self._step, len(x)))
                keep(receiver.process_with_state(x[part], y[part]))
                self._taken += part.stop - start
                readings.append(self._reading(count - self._early))
                if readings[-1].streams:
                    locked_on = (x, y), np.asarray(receiver.taps())
        if ends:
            late = self._late()
            extra = max(late, 0) + 2 * SPARE
            silence = np.full(round(extra * ratio), np.nan, np.complex64)  # at any DC
            keep(receiver.process_with_state(silence, silence))
            keep(receiver.flush(with_state=True))
            count = max(count - (extra - late - SPARE), 0)
        return Piece(
            symbols[:, :count].T, locked[:count], np.concatenate(jones), readings, locked_on
        )

    def _reading(self, row: int) -> Reading:
        receiver = self.receiver
        return Reading(
            row,
            self._taken - self._delay * self._settings.ratio,
            receiver.num_streams(),
            receiver.freq_offset(),
            receiver.clock_offset(),
            receiver.frame_position(),
        )
