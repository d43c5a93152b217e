# SPDX-License-Identifier: GPL-3.0-or-later
"""Reads a log: its start to learn the layout, and then every row."""

import itertools
from collections.abc import Callable, Iterable, Iterator, Sequence
from dataclasses import dataclass
from pathlib import Path

import numpy as np

from .._checks import Array, require_positive
from .._files import PathLike
from .columns import StateColumns, choose_state, column_index
from .header import DEGREES, RADIANS, SECONDS, Name, find_names, stated_interval
from .table import Table, find_table, is_data, is_number, split, to_numbers
from .text import open_text
from .times import TimeColumn, choose_time, mend, runs_one_way, time_column, unit_of

LARGEST_FILE = 10**9  # bytes
_SAMPLE_LINES = 600
_LONGEST_LINE = 10_000
_PIECE = 20_000  # rows


@dataclass(frozen=True)
class PolarimeterLog:
    stokes: Array  # shape (rows, 3), of unit length
    times: Array  # seconds from the first row
    unusable_rows: int
    columns: list[str]  # that the vectors came from
    notes: list[str]  # what was assumed, or mended


def _rows(lines: Iterable[str], table: Table, above: list[str], used: list[int]) -> Iterator[list[str]]:
    """The used cells of each row, which are empty if it is cut short or shifted.

    Blank lines, comments, repeated headers and the footer are no rows.
    """
    repeated, doubtful, width = set(above), 0, table.width
    nothing = [""] * len(used)
    numbered = not any(row[0].strip()[:1].isalpha() for row in table.rows[:20])
    for line in lines:
        cells = split(line, table.delimiter)
        if len(cells) == width or (len(cells) > width and not is_data([cells[width], "0"])):
            picked = [cells[index] for index in used]
            summary = numbered and cells[0].strip().isalpha() and not is_number(cells[0])  # "Mean"
            plain = picked[0].strip()[-1:].isdigit() and line not in repeated
            if (plain or is_data(cells)) and not summary:
                yield from itertools.repeat(nothing, doubtful)
                doubtful = 0
                yield picked
                continue
        if cells and line not in repeated and not line.lstrip().startswith(("#", "%", "//")):
            doubtful += 1
            last = cells
    if doubtful and last[0].strip().lstrip("-+")[:1].isdigit():
        yield from itertools.repeat(nothing, doubtful)


def _read_columns(
    rows: Iterator[list[str]], table: Table, state: StateColumns, time: TimeColumn | None, tick: Callable[[], None]
) -> tuple[Array, Array | None]:
    marks = [table.decimal_mark(index) for index in state.indices]
    vectors, readings = [], []
    while piece := list(itertools.islice(rows, _PIECE)):
        columns = list(map(list, zip(*piece, strict=True)))
        vectors.append(state.to_stokes(list(map(to_numbers, columns, marks))))
        if time:
            readings.append(time.read(columns[len(marks) :]))
        tick()
    return np.concatenate(vectors), time.finish(np.concatenate(readings)) if time else None


def _usable(stokes: Array) -> Array:
    with np.errstate(over="ignore", invalid="ignore"):
        length = np.linalg.norm(stokes, axis=1)
    usable = np.isfinite(length) & (length > 0)
    # Instruments write such values as -9999 and 9.9e37 for no reading.
    return np.asarray(usable & (length < 100 * np.median(length[usable])) if usable.any() else usable)


def _label(names: list[Name] | None, index: int) -> str:
    return names[index].text if names else f"column {index + 1}"


def _why_no_times(table: Table, names: list[Name] | None) -> str:
    for index, name in enumerate(names or []):
        if name.role == "time":
            start = ", ".join(cell.strip() for cell in table.column(index)[:3])
            return f"{name.text!r} is no running time ({start}, ...)"
    return "it has no column of times"


@dataclass(frozen=True)
class _Options:
    interval: float | None
    columns: Sequence[str | int] | None
    time_column: str | int | None
    time_unit: str | None
    angle_unit: str | None


def _layout(head: list[str], options: _Options) -> tuple[Table, list[Name] | None, StateColumns, TimeColumn | None]:
    table = find_table(head)
    if table is None:
        where = f"its first {len(head)} lines" if len(head) == _SAMPLE_LINES else "it"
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
    state = choose_state(table, names, time and time.indices[-1], options.columns, options.angle_unit)
    if options.interval or (time and time.indices[-1] in state.indices):
        time = None
    return table, names, state, time


def _read(path: Path, options: _Options, progress: Callable[[float], None] | None) -> PolarimeterLog:
    with open_text(path) as file:
        lines = iter(lambda: file.readline(_LONGEST_LINE), "")
        head = list(itertools.islice(lines, _SAMPLE_LINES))
        table, names, state, time = _layout(head, options)
        body = itertools.chain(head[table.first_line :], lines)
        rows = _rows(body, table, head[: table.first_line], state.indices + (time.indices if time else []))
        size = path.stat().st_size
        stokes, values = _read_columns(
            rows, table, state, time, lambda: progress(file.buffer.tell() / size) if progress else None
        )

    notes: list[str] = []
    usable = _usable(stokes)
    if usable.mean() < 0.5:
        odd = [cell for index in state.indices for cell in table.column(index) if not is_number(cell)]
        cause = f"{odd[0]!r} is not a number" if odd else "check --columns"
        raise ValueError(f"only {usable.sum()} of its {len(usable)} rows are usable: {cause}")
    if time is not None and values is not None and runs_one_way(values):
        usable &= np.isfinite(values)
        name, unit = names[time.indices[-1]] if names else None, 1.0
        if time.decimal_mark and options.time_unit:
            unit = SECONDS[options.time_unit]
        elif time.decimal_mark:
            stated = None if name and name.unit in SECONDS else stated_interval(head, table)
            unit, note = unit_of(values[usable], name, stated and stated[0])
            notes += [note] if note else []
        seconds, stokes = (values[usable] - values[usable][0]) * unit, stokes[usable]
        if (np.diff(seconds) < 0).sum() > (np.diff(seconds) > 0).sum():  # newest first
            seconds, stokes = seconds[::-1], stokes[::-1]
        seconds = mend(seconds, notes)
    else:
        interval = options.interval
        if interval is None:
            problem = _why_no_times(table, names)
            if options.time_column is not None:
                raise ValueError(f"column {options.time_column!r} is no running time")
            if not (stated := stated_interval(head, table)):
                raise ValueError(f"{problem}, and states no rate: give --interval")
            interval = stated[0]
            notes.append(f"{problem}, so the interval is from '{stated[1]}'")
        seconds, stokes = np.flatnonzero(usable) * interval, stokes[usable]
    return PolarimeterLog(
        stokes / np.linalg.norm(stokes, axis=1, keepdims=True),
        seconds - seconds[0],
        int((~usable).sum()),
        [_label(names, index) for index in state.indices],
        notes,
    )


def read_log(
    path: PathLike,
    interval: float | None = None,
    *,
    columns: Sequence[str | int] | None = None,
    time_column: str | int | None = None,
    time_unit: str | None = None,
    angle_unit: str | None = None,
    progress: Callable[[float], None] | None = None,
) -> PolarimeterLog:
    """Reads a text log of Stokes values, or of azimuth and ellipticity.

    The options are those of `poldrift fit`, and are needed only where a file is ambiguous:
    the ValueError then names the one that settles it. Columns count from 1.
    """
    file = Path(path)
    if interval is not None:
        require_positive("interval", interval)
    if time_unit is not None and time_unit not in SECONDS:
        raise ValueError(f"time_unit must be ns, us, ms, s, min, h or d, got {time_unit!r}")
    if angle_unit is not None and angle_unit not in DEGREES + RADIANS:
        raise ValueError(f"angle_unit must be deg or rad, got {angle_unit!r}")
    if (size := file.stat().st_size) > LARGEST_FILE:
        raise ValueError(f"{file} has {size} bytes, and the limit is {LARGEST_FILE}: split it")
    if not file.is_file():
        raise ValueError(f"{file} is not a regular file")
    try:
        return _read(file, _Options(interval, columns, time_column, time_unit, angle_unit), progress)
    except ValueError as error:
        raise ValueError(f"{file}: {error}") from None
