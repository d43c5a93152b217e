# SPDX-License-Identifier: GPL-3.0-or-later
"""Finds the sent pattern in the decoded symbols, and counts the errors."""

import itertools
from collections.abc import Callable, Iterator
from dataclasses import dataclass

import numpy as np

from .. import kernel
from .._shared.checks import Array
from ..report import ErrorReport, error_report
from .pattern import Pattern

Read = Callable[[int, int], Array]  # from a start and a stop, to symbols of shape (2, n)

_PROBE = 2**12  # symbols that are searched for in the pattern
_BLOCK = 2**16
_MOST_PROBES = 16
_MOST_RUNS = 4096
_SURE = 0.6  # a correlation that no other place in the pattern can better
_LEAST_SHOWING = 64  # symbols that can show whether the pattern goes on


@dataclass(frozen=True)
class Score:
    """Decoded symbols, held against the sent ones."""

    report: ErrorReport
    sent_streams: tuple[int | None, int | None]  # which one each output carries
    starts: tuple[int | None, int | None]  # the output's index at a first symbol of that stream
    outside: int  # symbol periods not counted: outside the pattern, or cut off by dispersion


@dataclass(frozen=True)
class _Match:
    likeness: float
    stream: int
    start: int  # the output's index of a symbol 0


def _by_chance(count: int) -> float:
    """The correlation that so many symbols reach once in 1e12 places."""
    return min(float(np.sqrt(28 / count)), _SURE)


def _unit(symbols: Array) -> Array:
    """With no mean, so that a constant preamble is like nothing."""
    centred: Array = symbols - symbols.mean()
    return centred / max(float(np.linalg.norm(centred)), 1e-30)


def _search(probe: Array, at: int, pattern: Pattern, stream: int) -> _Match:
    """The best place for the probe, which is the output from `at` on, or for its conjugate."""
    length = len(pattern.labels[stream])
    size = min(2 ** (length + len(probe)).bit_length(), _BLOCK)
    spectra = np.fft.fft([_unit(probe), _unit(probe).conj()], size).conj()
    best, step = _Match(0, stream, 0), size - len(probe)
    # A pattern that is as long as the capture is likely to be near its own place.
    for done in range(0, length, step):
        first = at - step // 2 + done
        sent = pattern.symbols(stream, first, size)
        scale = np.sqrt(np.mean(abs(sent) ** 2) * len(probe)) + 1e-30
        match = abs(np.fft.ifft(np.fft.fft(sent) * spectra)[:, :step]).max(axis=0) / scale
        if match.max() > best.likeness:
            start = at - (first + int(match.argmax())) % length
            best = _Match(float(match.max()), stream, start)
        if best.likeness > _SURE:
            break
    return best


def _pair_up(probes: Array, at: int, pattern: Pattern) -> list[_Match | None]:
    """A match for each output. Two sent streams go to different outputs."""
    streams = range(len(pattern.labels))
    found = [[_search(probe, at, pattern, stream) for stream in streams] for probe in probes]
    orders = itertools.permutations(streams) if len(streams) == 2 else [(0, 0)]
    best = max(
        ([found[output][stream] for output, stream in enumerate(order)] for order in orders),
        key=lambda pair: pair[0].likeness + pair[1].likeness,
    )
    return [one if one.likeness > _by_chance(probes.shape[1]) else None for one in best]


def _is_there(
    read: Read, output: int, pattern: Pattern, match: _Match, low: int, high: int
) -> bool:
    if high - low < _LEAST_SHOWING:
        return False
    got = _unit(read(low, high)[output])
    sent = _unit(pattern.symbols(match.stream, low - match.start, high - low))
    return bool(max(abs(got @ sent), abs(got.conj() @ sent)) > _by_chance(high - low))


def _extent(
    read: Read, output: int, pattern: Pattern, match: _Match, at: int, within: range
) -> range:
    """Of the repetition that holds `at`. Where a second one adjoins it, the pattern is taken to
    go on to that end, so that a stretch with no lock counts against the receiver."""
    length = len(pattern.labels[match.stream])
    low = at - (at - match.start) % length
    high, reach = low + length, min(max(length, 4 * _LEAST_SHOWING), _PROBE)
    before, after = (max(low - reach, within.start), low), (high, min(high + reach, within.stop))
    goes_back, goes_on = (
        _is_there(read, output, pattern, match, *near) for near in (before, after)
    )
    return range(
        within.start if goes_back else max(low, within.start),
        within.stop if goes_on else min(high, within.stop),
    )


def _find_run(
    read: Read, pattern: Pattern, within: range
) -> tuple[range, list[_Match | None]] | None:
    size = min(_PROBE, len(within))
    places = np.linspace(within.start, within.stop - size, min(len(within) // size, _MOST_PROBES))
    middle = (within.start + within.stop - size) // 2
    best = None
    for at in dict.fromkeys([middle, *map(int, places)]):
        matches = _pair_up(read(at, at + size), at, pattern)
        likeness = sum(one.likeness for one in matches if one)
        if likeness and (best is None or likeness > best[0]):
            best = likeness, at, matches
        if any(matches) and all(one.likeness > _SURE for one in matches if one):
            break
    if best is None:
        return None
    _, at, matches = best
    # The probe may straddle the pattern's end.
    quarters = [(at + k * size // 4, at + (k + 1) * size // 4) for k in (1, 2, 0, 3)]
    extents = []
    for output, match in enumerate(matches):
        if match:
            held = (q for q in quarters if _is_there(read, output, pattern, match, *q))
            inside = sum(next(held, quarters[0])) // 2
            extents.append(_extent(read, output, pattern, match, inside, within))
    run = range(max(one.start for one in extents), min(one.stop for one in extents))
    return (run or extents[0]), matches


def _runs(read: Read, pattern: Pattern, rows: range) -> Iterator[tuple[range, list[_Match | None]]]:
    """Frames that have other symbols between them are found one by one."""
    least = min(max(len(rows), 1), 4 * _LEAST_SHOWING)
    left, found = [rows], 0
    while left and found < _MOST_RUNS:
        within = left.pop()
        if len(within) >= least and (run := _find_run(read, pattern, within)):
            found += 1
            yield run
            left += [range(within.start, run[0].start), range(run[0].stop, within.stop)]


def score(read: Read, count: int, pattern: Pattern, cut_off: int = 0) -> Score | None:
    """None if the pattern is nowhere in the `count` symbols. At each end, `cut_off` are left
    out, since dispersion has put part of their pulses outside the capture."""
    rows = range(cut_off, count - cut_off)
    runs = sorted(_runs(read, pattern, rows), key=lambda run: run[0].start)
    if not runs:
        return None
    counter = kernel.error_counter(pattern.points)
    for run, matches in runs:
        # An output that was not found is held against the other stream, and so shows as that.
        found = next(one for one in matches if one)
        other = _Match(0, len(pattern.labels) - 1 - found.stream, found.start)
        for start in range(run.start, run.stop, _BLOCK):
            stop = min(start + _BLOCK, run.stop)
            sent = [
                pattern.symbols(one.stream, start - one.start, stop - start, np.nan)
                if one is not other or other.stream != found.stream
                else np.zeros(stop - start)
                for one in (match or other for match in matches)
            ]
            counter.process(*read(start, stop), *sent)

    first_run, (x, y) = runs[0]
    earliest = first_run.start if first_run.start >= cut_off + _LEAST_SHOWING else 0

    def first_start(match: _Match) -> int:
        return earliest + (match.start - earliest) % len(pattern.labels[match.stream])

    return Score(
        error_report(counter),
        (x.stream if x else None, y.stream if y else None),
        (first_start(x) if x else None, first_start(y) if y else None),
        count - sum(len(run) for run, _ in runs),
    )
