# SPDX-License-Identifier: GPL-3.0-or-later
"""Counts the errors in the decoded symbols, and says what was left out."""

import bisect
import itertools
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace

import numpy as np

from .. import kernel
from ..report import USUAL_REACH, ErrorReport, error_report, notes_on
from .pattern import Pattern
from .runs import FOLLOWED, LEAST_SHOWING, Match, Read, Run, find_runs, jump

_BLOCK = 2**16


@dataclass(frozen=True)
class Score:
    """Decoded symbols, held against the sent ones."""

    report: ErrorReport
    sent_streams: tuple[int | None, int | None]  # which one each output carries
    starts: tuple[int | None, int | None]  # the output's index at a first symbol of that stream
    outside: int  # symbol periods not counted: outside the pattern, or cut off by dispersion
    cut_off: int = 0  # more of them, whose own pulses reach past the capture's ends
    unmatched: int = 0  # symbol periods with a lock that are not the sent ones, and not counted


def _counted(read: Read, pattern: Pattern, runs: list[Run]) -> kernel.error_counter:
    counter = kernel.error_counter(pattern.points, 4 * FOLLOWED, skip=0)
    for rows, matches in runs:
        # An output that was not found is held against the other stream, and so shows as that.
        found = next(one for one in matches if one)
        other = Match(0, len(pattern.labels) - 1 - found.stream, found.start)
        for start in range(rows.start, rows.stop, _BLOCK):
            stop = min(start + _BLOCK, rows.stop)
            sent = [
                pattern.symbols(one.stream, start - one.start, stop - start, np.nan)
                if one is not other or other.stream != found.stream
                else np.zeros(stop - start)
                for one in (match or other for match in matches)
            ]
            counter.process(*read(start, stop), *sent)
    return counter


def _shared(one: range, other: range) -> range:
    return range(max(one.start, other.start), min(one.stop, other.stop))


def _overlaps(these: Sequence[range], those: Sequence[range]) -> list[range]:
    shared = itertools.starmap(_shared, itertools.product(these, those))
    return [rows for rows in shared if len(rows) >= LEAST_SHOWING]


def _jumps(pattern: Pattern, runs: list[Run]) -> Iterator[str]:
    for before, after in itertools.pairwise(runs):
        skipped = jump(pattern, before.matches, after.matches)
        if before.rows.stop == after.rows.start and abs(skipped) > FOLLOWED:
            yield (
                f"At symbol {after.rows.start} the output jumps {abs(skipped)} symbols "
                f"{'ahead' if skipped > 0 else 'back'} in the pattern: samples were lost or "
                "repeated. Both sides are counted."
            )


def score(
    read: Read,
    count: int,
    pattern: Pattern,
    spread: int = 0,
    tails: int = 0,
    locks: Sequence[range] = (),
    reach: int = USUAL_REACH,
) -> Score | None:
    """None if the pattern is nowhere in the `count` symbols. At each end, `spread` are left out
    for the dispersion and then `tails` for the pulses. The equalizer spans `reach` symbols."""
    found = sorted(
        find_runs(read, pattern, range(spread, count - spread)), key=lambda run: run.rows.start
    )
    rows = range(spread + tails, count - spread - tails)
    runs = [Run(whole, run.matches) for run in found if (whole := _shared(run.rows, rows))]
    if not runs:
        return None
    report = error_report(_counted(read, pattern, runs))
    firsts = list(itertools.accumulate((len(run.rows) for run in runs[:-1]), initial=0))

    def row_of(index: int) -> int:
        which = bisect.bisect(firsts, index) - 1
        return runs[which].rows.start + index - firsts[which]

    counted = [run.rows for run in runs]
    edges = [rows.start, *(end for one in counted for end in (one.start, one.stop)), rows.stop]
    lead_ins = [
        _overlaps(_overlaps(counted, [range(row_of(max(start, 0)))]), locks)
        for start in report.counts.signal_start
    ]
    between = _overlaps(list(map(range, edges[::2], edges[1::2])), locks)
    foreign = between + max(lead_ins, key=lambda spans: sum(map(len, spans)))
    explained = report.counts.uncounted_before_signal if any(lead_ins) else 0
    notes = [
        *notes_on(report.counts, report.shaped, reach, row_of, explained),
        *itertools.islice(_jumps(pattern, runs), 8),
    ]
    if unmatched := sum(map(len, foreign)):
        first = min(foreign, key=lambda span: span.start)
        notes.append(
            f"{unmatched} symbol periods had a lock but do not match the sent symbols, the first "
            f"from {first.start} to {first.stop - 1}. They are not counted: they are other data, "
            "or the sent file is wrong there."
        )

    x, y = runs[0].matches
    earliest = found[0].rows.start if found[0].rows.start >= spread + LEAST_SHOWING else 0
    in_pattern = sum(len(run.rows) for run in found)

    def first_start(match: Match) -> int:
        return earliest + (match.start - earliest) % len(pattern.labels[match.stream])

    return Score(
        replace(report, notes=tuple(notes)),
        (x.stream if x else None, y.stream if y else None),
        (first_start(x) if x else None, first_start(y) if y else None),
        count - in_pattern,
        in_pattern - sum(map(len, counted)),
        unmatched,
    )
