# SPDX-License-Identifier: GPL-3.0-or-later
"""Chooses the column that holds the time, and mends what it holds."""

import math
from dataclasses import dataclass

import numpy as np

from .._checks import Array
from .clock import DATE, clock_seconds, read_clocks
from .header import SECONDS, Name
from .table import Table, to_numbers


@dataclass(frozen=True)
class TimeColumn:
    indices: list[int]  # a date's column may come before a clock's
    decimal_mark: str | None  # None for a clock

    def read(self, columns: list[list[str]]) -> Array:
        """A piece of the column. `finish` takes the pieces, joined."""
        if self.decimal_mark:
            return to_numbers(columns[0], self.decimal_mark)
        return read_clocks(
            [" ".join(map(str.strip, cells)) for cells in zip(*columns, strict=True)]
        )

    def finish(self, readings: Array) -> Array:
        return readings if self.decimal_mark else clock_seconds(readings)

    def sample(self, table: Table) -> Array:
        return self.finish(self.read([table.column(index) for index in self.indices]))


def time_column(table: Table, index: int) -> TimeColumn:
    if not any(":" in cell for cell in table.column(index)[:20]):
        return TimeColumn([index], table.decimal_mark(index))
    first = table.rows[0]
    dated = index > 0 and DATE.fullmatch(first[index - 1]) and not DATE.match(first[index])
    return TimeColumn([index - 1, index] if dated else [index], None)


def runs_one_way(values: Array) -> bool:
    finite = values[np.isfinite(values)]
    steps = np.diff(finite)
    fewer, more = sorted([int((steps < 0).sum()), int((steps > 0).sum())])
    return 2 * len(finite) > len(values) and more > 0 and fewer <= 0.02 * more + (more > 20)


def choose_time(table: Table, names: list[Name] | None) -> TimeColumn | None:
    """Of the columns that run one way, the one that ticks most often."""
    if names is not None:
        indices = [index for index, name in enumerate(names) if name.role == "time"]
    else:
        clocks = [index for index, cell in enumerate(table.rows[0]) if ":" in cell]
        # Three numbers alone, or with an S0 that happens to rise, have no time among them.
        indices = clocks or (
            [0] if table.width > 3 and (np.diff(table.numbers(0)) > 0).mean() > 0.9 else []
        )
    best, most = None, (0, 0)
    for column in (time_column(table, index) for index in indices):
        sample = column.sample(table)
        steps = np.diff(sample[np.isfinite(sample)])
        # A clock too slow to tick within the sample may still do so later.
        if runs_one_way(sample) or (column.decimal_mark is None and steps.size and not steps.any()):
            ticks = (1 + np.count_nonzero(steps), len(np.unique(steps.round(9))))
            best, most = (column, ticks) if ticks > most else (best, most)
    return best


def unit_of(values: Array, name: Name | None, stated: float | None) -> tuple[float, str | None]:
    """The seconds in one unit of a column that names none, and a note if that is a guess."""
    step = abs(float(np.median(np.diff(values))))
    for unit in "s", "ms", "us", "ns":
        if 1e9 < values[0] * SECONDS[unit] < 4e9:
            return SECONDS[unit], f"times were read as Unix time in {unit}"
        if stated and math.isclose(step * SECONDS[unit], stated, rel_tol=0.2):
            return SECONDS[unit], None
    if stated and step == 1:  # a row's number
        return stated, None
    if stated or (name.unit if name else (values == values.round()).all()):
        what = repr(name.text) if name else "its first column"
        raise ValueError(f"the unit of time in {what} is unclear: give --time-unit or --interval")
    return 1.0, "times have no unit and were read as seconds; if not, give --time-unit"


def mend(seconds: Array, notes: list[str]) -> Array:
    """Makes times that mostly rise never fall, and mostly differ."""
    steps = np.diff(seconds)
    if (back := steps < 0).any():
        notes.append(f"the time steps back {back.sum()} time(s); each was taken as a gap")
        steps[back] = 100 * np.median(steps[steps > 0])
        seconds = np.r_[0, np.cumsum(steps)]
    if (steps == 0).mean() < 0.2:
        return seconds
    ticks = np.flatnonzero(steps) + 1
    if len(ticks) < 3:
        raise ValueError("its clock is too coarse to tell the rows' interval: give --interval")
    notes.append("the clock ticks less often than the rows come, so they were spread evenly")
    # Every row between two ticks takes the same time, and a gap falls at its tick.
    rows, lasts = np.diff(ticks), steps[ticks[1:] - 1]
    tick = np.median(lasts)
    usual = tick / rows[lasts < 2 * tick].mean()
    spread = np.full(len(steps), usual)
    spread[ticks[1:] - 1] += np.where(lasts < 2 * tick, 0, lasts - rows * usual).clip(0)
    return np.append(0, np.cumsum(spread))
