# SPDX-License-Identifier: GPL-3.0-or-later
"""From a file to unit Stokes vectors and their times."""

import itertools
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from pathlib import Path

import numpy as np

from .._checks import Array
from .._files import PathLike
from .header import SECONDS, stated_interval
from .layout import SAMPLE_LINES, Layout, Options, find_layout
from .rows import read_pieces
from .table import is_number
from .text import open_text
from .times import TimeColumn, mend, runs_one_way, unit_of

LARGEST_FILE = 10**9  # bytes
_LONGEST_LINE = 10_000


@dataclass(frozen=True)
class PolarimeterLog:
    stokes: Array  # shape (rows, 3), of unit length
    times: Array  # seconds from the first row
    unusable_rows: int
    columns: list[str]  # that the vectors came from
    notes: list[str]  # what was assumed, or mended


def _usable(stokes: Array, layout: Layout) -> Array:
    with np.errstate(over="ignore", invalid="ignore"):
        length = np.linalg.norm(stokes, axis=1)
    usable = np.isfinite(length) & (length > 0)
    if 2 * usable.sum() <= len(usable):
        cells = itertools.chain(*map(layout.table.column, layout.state.indices))
        odd = next(itertools.filterfalse(is_number, cells), None)
        cause = "check --columns" if odd is None else f"{odd!r} is not a number"
        raise ValueError(f"only {usable.sum()} of its {len(usable)} rows are usable: {cause}")
    # Instruments write such values as -9999 and 9.9e37 for no reading.
    return np.asarray(usable & (length < 100 * np.median(length[usable])))


def _time_unit(
    values: Array, time: TimeColumn, layout: Layout, options: Options, notes: list[str]
) -> float:
    name = layout.names[time.indices[-1]] if layout.names else None
    if time.decimal_mark is None:
        return 1.0
    if unit := SECONDS.get(options.time_unit or (name.unit if name else "")):
        return unit
    stated = stated_interval(layout.head, layout.table)
    unit, note = unit_of(values, name, stated[0] if stated else None)
    notes += [note] if note else []
    return unit


def _interval(layout: Layout, options: Options, notes: list[str]) -> float:
    """For a log whose rows do not tell their times."""
    if options.interval is not None:
        return options.interval
    if options.time_column is not None:
        raise ValueError(f"column {options.time_column!r} is no running time")
    problem = "it has no column of times"
    for index, name in enumerate(layout.names or []):
        if name.role == "time":
            start = ", ".join(cell.strip() for cell in layout.table.column(index)[:3])
            problem = f"{name.text!r} is no running time ({start}, ...)"
    if not (stated := stated_interval(layout.head, layout.table)):
        raise ValueError(f"{problem}, and no rate is stated: give --interval")
    notes.append(f"{problem}, so the interval is from '{stated[1]}'")
    return stated[0]


def _to_log(
    stokes: Array, values: Array | None, layout: Layout, options: Options
) -> PolarimeterLog:
    notes: list[str] = []
    usable = _usable(stokes, layout)
    if layout.time and values is not None and runs_one_way(np.where(usable, values, np.nan)):
        usable &= np.isfinite(values)
        values, stokes = values[usable], stokes[usable]
        seconds = (values - values[0]) * _time_unit(values, layout.time, layout, options, notes)
        if (np.diff(seconds) < 0).sum() > (np.diff(seconds) > 0).sum():  # newest first
            seconds, stokes = seconds[::-1], stokes[::-1]
        seconds = mend(seconds, notes)
    else:
        seconds, stokes = np.flatnonzero(usable) * _interval(layout, options, notes), stokes[usable]
    return PolarimeterLog(
        stokes / np.linalg.norm(stokes, axis=1, keepdims=True),
        seconds - seconds[0],
        int((~usable).sum()),
        [layout.names[i].text if layout.names else f"column {i + 1}" for i in layout.state.indices],
        notes,
    )


def _read(path: Path, options: Options, progress: Callable[[float], None] | None) -> PolarimeterLog:
    vectors: list[Array] = [np.zeros((0, 3))]
    readings: list[Array] = []
    with open_text(path) as file:
        lines = iter(lambda: file.readline(_LONGEST_LINE), "")
        layout = find_layout(list(itertools.islice(lines, SAMPLE_LINES)), options)
        body = itertools.chain(layout.head[layout.table.first_line :], lines)
        for stokes, times in read_pieces(body, layout):
            vectors.append(stokes)
            readings += [] if times is None else [times]
            if progress:
                progress(file.buffer.tell() / path.stat().st_size)
    values = layout.time.finish(np.concatenate(readings)) if layout.time and readings else None
    return _to_log(np.concatenate(vectors), values, layout, options)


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
    file, options = Path(path), Options(interval, columns, time_column, time_unit, angle_unit)
    if (size := file.stat().st_size) > LARGEST_FILE:
        raise ValueError(f"{file} has {size} bytes, and the limit is {LARGEST_FILE}: split it")
    if not file.is_file():
        raise ValueError(f"{file} is not a regular file")
    try:
        return _read(file, options, progress)
    except ValueError as error:
        raise ValueError(f"{file}: {error}") from None
