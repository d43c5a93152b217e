# SPDX-License-Identifier: GPL-3.0-or-later
"""The stretches of rows that were decoded, and the noise on them."""

import itertools
from collections.abc import Iterator, Sequence
from typing import NamedTuple

import numpy as np

from .._native import Slicer
from .._shared.checks import Array
from .outputs import Symbols
from .pattern import points_of
from .settings import Settings

_LINGERING = 1024  # rows: a lock can outlast a break by half of this
_LATE_FLAG = 48  # rows
_BEYOND = 128  # rows outside a lock, which show what having none looks like
# A block's noise is good to 3 % from so many decisions, and to 6 % from so many known symbols.
_LEAST_ROWS, _LEAST_KNOWN = 2048, 256
_MOST_BLOCKS = 32  # in the mean of a whole capture


class Span(NamedTuple):
    rows: range
    streams: int  # 1 if a polarization is dark
    origin: int | None  # a row at which the known symbols' period starts


class Level(NamedTuple):
    """Of the lit streams in a block of rows."""

    lit: list[int]
    signal: Array
    noise: Array


class Meter:
    """Measures decoded rows against the known symbols, or else against the decisions."""

    def __init__(self, symbols: Symbols, count: int, settings: Settings) -> None:
        self.slicer = Slicer(settings.constellation, settings.probabilities)
        self._far = 16 * np.abs(points_of(settings.constellation)).max() ** 2
        self._symbols, self._count, self._known = symbols, count, settings.known
        self._cut = settings.cut_by_dispersion
        cut = self._cut + settings.cut_by_pulse
        self._whole = range(cut, count - cut)  # the rows whose pulses the capture holds
        share = 1 if self._known is None else np.isfinite(self._known[0]).mean()
        self._block = max(_LEAST_ROWS, int(_LEAST_KNOWN / share))

    def _known_in(self, rows: range, span: Span) -> Array | None:
        """Of shape (2, n), with NaN for the data."""
        if self._known is None or span.origin is None:
            return None
        return self._known.take(np.arange(rows.start, rows.stop) - span.origin, axis=1, mode="wrap")

    def _misses(self, soft: Array) -> Array:
        """The squared distances to the nearest points. What is wild or NaN counts as far."""
        return np.asarray(np.fmin(np.abs(soft - self.slicer.decide(soft)) ** 2, self._far))

    def _fitting(self, outwards: Array, inside: int, span: Span) -> int:
        """How many of the rows `inside` come before the errors grow to what they are beyond."""
        misses = self._misses(outwards[:, _lit(outwards[:inside].T, span)]).sum(axis=1)
        if inside < 2 * _BEYOND or inside == len(misses):
            return inside
        usual, beyond = misses[: inside // 2].mean(), misses[inside:].mean()
        limit = max(min((usual + beyond) / 2, 4 * usual), 1.3 * usual)
        return int(np.argmax(np.cumsum(np.r_[0, limit - misses[:inside]])))

    def trimmed(self, span: Span) -> Span:
        """Without the rows at its ends for which a lock outlasted the signal."""
        start, stop = span.rows.start, span.rows.stop
        reach = min(2 * _LINGERING, len(span.rows))
        head = self._symbols.read(max(start - _BEYOND, 0), start + reach)[::-1]
        tail = self._symbols.read(stop - reach, min(stop + _BEYOND, self._count))
        before, after = (reach - self._fitting(rows, reach, span) for rows in (head, tail))
        # A lock begins with a whole block, and a capture's first symbols may fall short of one.
        first = min(start, self._cut) if start <= self._cut + _LATE_FLAG else start + before
        return span._replace(rows=range(first, stop - after))

    def blocks(self, span: Span) -> Iterator[range]:
        rows, count = span.rows, max(len(span.rows) // self._block, 1)
        edges = (rows.start + len(rows) * k // count for k in range(count + 1))
        return itertools.starmap(range, itertools.pairwise(edges))

    def level(self, rows: range, span: Span) -> Level:
        rows = range(max(rows.start, self._whole.start), min(rows.stop, self._whole.stop)) or rows
        soft = np.ascontiguousarray(self._symbols.read(rows.start, rows.stop).T)
        lit, known = _lit(soft, span), self._known_in(rows, span)
        if known is not None and (places := np.isfinite(known).all(0)).sum() >= _LEAST_KNOWN // 8:
            noise = np.mean(abs(soft[:, places] - known[:, places]) ** 2, axis=1)
        else:
            noise = np.array(list(map(self.slicer.noise_behind, self._misses(soft).mean(axis=1))))
        return Level(lit, (np.mean(abs(soft) ** 2, axis=1) - noise)[lit], noise[lit])

    def mean_level(self, spans: Sequence[Span]) -> tuple[float, float]:
        """The powers of the signal and the noise."""
        step = sum(len(span.rows) for span in spans) // (_MOST_BLOCKS * self._block) + 1
        blocks = ((rows, span) for span in spans for rows in self.blocks(span))
        chosen = list(itertools.islice(blocks, 0, None, step))
        powers = [
            (one.signal.mean(), one.noise.mean()) for one in itertools.starmap(self.level, chosen)
        ]
        signal, noise = np.average(powers, axis=0, weights=[len(rows) for rows, _ in chosen])
        return float(signal), float(noise)


def _lit(soft: Array, span: Span) -> list[int]:
    return [0, 1] if span.streams == 2 else [int(np.argmax(np.sum(abs(soft) ** 2, axis=1)))]
