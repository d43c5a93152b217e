# SPDX-License-Identifier: GPL-3.0-or-later
"""Learns from a log's first lines how to read the rest."""

from collections.abc import Sequence
from dataclasses import dataclass

from .._checks import require_positive
from .columns import StateColumns, choose_state, column_index
from .header import DEGREES, RADIANS, SECONDS, Name, find_names
from .table import Table, find_table
from .times import TimeColumn, choose_time, time_column

SAMPLE_LINES = 600


@dataclass(frozen=True)
class Options:
    """What the user has settled."""

    interval: float | None
    columns: Sequence[str | int] | None
    time_column: str | int | None
    time_unit: str | None
    angle_unit: str | None

    def __post_init__(self) -> None:
        if self.interval is not None:
            require_positive("interval", self.interval)
        if self.time_unit not in (None, *SECONDS):
            raise ValueError(
                f"time_unit must be ns, us, ms, s, min, h or d, got {self.time_unit!r}"
            )
        if self.angle_unit not in (None, *DEGREES, *RADIANS):
            raise ValueError(f"angle_unit must be deg or rad, got {self.angle_unit!r}")


@dataclass(frozen=True)
class Layout:
    head: list[str]  # the first lines
    table: Table
    names: list[Name] | None
    state: StateColumns
    time: TimeColumn | None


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
    if options.time_column is None:
        time = choose_time(table, names)
    else:
        time = time_column(table, column_index(options.time_column, names, table.width))
    time_index = time.indices[-1] if time else None
    state = choose_state(table, names, time_index, options.columns, options.angle_unit)
    if options.interval or time_index in state.indices:
        time = None
    return Layout(head, table, names, state, time)
