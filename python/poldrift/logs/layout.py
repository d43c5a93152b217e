# SPDX-License-Identifier: GPL-3.0-or-later
"""Learns from a log's first lines how to read the rest."""

from collections.abc import Sequence
from dataclasses import dataclass

from .._shared.checks import require_positive
from .._shared.tables.table import SAMPLE_LINES, Table, find_table
from .._shared.tables.units import RADIANS, SECONDS
from .angles import CONVENTIONS
from .columns import StateColumns, choose_state, column_index, find_power
from .header import Name, find_names
from .quantities import Quantity
from .times import TimeColumn, rank_times, time_column


@dataclass(frozen=True)
class Options:
    """What the user has settled: the options of `poldrift fit`."""

    interval: float | None = None
    columns: Sequence[str | int] | None = None
    time_column: str | int | None = None
    time_unit: str | None = None
    angle_unit: str | None = None
    # For a recording, as `recording.open_recording` takes them.
    format: str | None = None
    x: str | None = None
    y: str | None = None
    angles: str | None = None  # the convention of two columns of angles

    def __post_init__(self) -> None:
        if self.interval is not None:
            require_positive("interval", self.interval)
        if self.time_unit not in (None, *SECONDS):
            raise ValueError(
                f"time_unit must be ns, us, ms, s, min, h or d, got {self.time_unit!r}"
            )
        if self.angles not in (None, *CONVENTIONS):
            raise ValueError(f"angles must be ellipse, sphere or polar, got {self.angles!r}")
        if self.angle_unit not in (None, *RADIANS):
            raise ValueError(f"angle_unit must be deg or rad, got {self.angle_unit!r}")


@dataclass(frozen=True)
class Layout:
    head: list[str]  # the first lines
    table: Table
    names: list[Name] | None
    state: StateColumns
    time: TimeColumn | None
    other_times: list[TimeColumn]
    power: Quantity | None

    def name(self, index: int) -> str:
        return self.names[index].text if self.names else f"column {index + 1}"

    @property
    def notes(self) -> list[str]:
        parts = [*self.state.parts, self.time.numbers if self.time else None]
        return [part.note for part in parts if part and part.note]


def find_times(table: Table, names: list[Name] | None, options: Options) -> list[TimeColumn]:
    """The best first."""
    unit = None if options.interval else options.time_unit
    if options.time_column is None:
        return rank_times(table, names, unit)
    return [time_column(table, column_index(options.time_column, names, table.width), names, unit)]


def find_layout(head: list[str], options: Options) -> Layout:
    table = find_table(head)
    if table is None:
        where = f"its first {len(head)} lines" if len(head) == SAMPLE_LINES else "it"
        raise ValueError(f"no table of numbers was found in {where}")
    try:
        names = find_names(head, table)
    except ValueError:
        if options.columns is None:
            raise
        names = None
    times = find_times(table, names, options)
    taken = times[0].indices if times else []
    state = choose_state(table, names, taken, options.columns, options.angle_unit, options.angles)
    time = None if options.interval or not times or times[0].index in state.indices else times[0]
    return Layout(head, table, names, state, time, times[1:], find_power(table, names))
