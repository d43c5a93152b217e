# SPDX-License-Identifier: GPL-3.0-or-later
"""Reads a log's rows a piece at a time, and keeps only the numbers that are needed."""

import itertools
from collections.abc import Iterable, Iterator

from .._shared.checks import Array
from .._shared.tables.cells import is_number
from .._shared.tables.table import is_data, split
from .layout import Layout
from .quantities import Quantity

_PIECE = 20_000  # rows


def _used_cells(lines: Iterable[str], layout: Layout) -> Iterator[list[str]]:
    """Of each row; they are empty if it is cut short or shifted.

    Blank lines, comments, repeated headers and the footer are no rows.
    """
    table = layout.table
    used = layout.state.indices + (layout.time.indices if layout.time else [])
    used += [layout.power.index] if layout.power else []
    header = set(layout.head[: table.first_line])
    numbered = not any(row[0].strip()[:1].isalpha() for row in table.rows[:20])

    def is_row(line: str, cells: list[str]) -> bool:
        # A remark may follow the last column, but a number there means a shift.
        if len(cells) < table.width or (len(cells) > table.width and is_number(cells[table.width])):
            return False
        if numbered and cells[0].strip().isalpha() and not is_number(cells[0]):  # "Mean"
            return False
        return line not in header and (cells[used[0]].strip()[-1:].isdigit() or is_data(cells))

    doubtful, latest = 0, ""  # lines that are bad rows, unless they prove to be the footer
    for line in lines:
        cells = split(line, table.delimiter)
        if is_row(line, cells):
            yield from itertools.repeat([""] * len(used), doubtful)
            doubtful = 0
            yield [cells[index] for index in used]
        elif cells and line not in header and not line.lstrip().startswith(("#", "%", "//")):
            doubtful, latest = doubtful + 1, cells[0]
    if latest.strip().lstrip("-+")[:1].isdigit():
        yield from itertools.repeat([""] * len(used), doubtful)


def read_pieces(
    lines: Iterable[str], layout: Layout
) -> Iterator[tuple[Array, Array | None, Array | None]]:
    """Stokes vectors, the time column's readings, and the powers. What cannot be read is NaN."""
    parts = layout.state.parts
    rows = _used_cells(lines, layout)
    while piece := list(itertools.islice(rows, _PIECE)):
        columns = list(map(list, zip(*piece, strict=True)))
        power = layout.power.read(columns.pop()) if layout.power else None
        stokes = layout.state.to_stokes(list(map(Quantity.read, parts, columns)))
        yield stokes, layout.time.read(columns[len(parts) :]) if layout.time else None, power
