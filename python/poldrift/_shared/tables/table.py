# SPDX-License-Identifier: GPL-3.0-or-later
"""Finds the table in a log: its delimiter, its first row, and its decimal mark."""

import csv
import itertools
import re
from collections import Counter
from dataclasses import dataclass

from ..checks import Array
from .cells import decimal_mark_in, is_number, known_unit, to_numbers, unit_in
from .clock import is_time
from .dates import drop_commas_in_dates, join_stamps

SAMPLE_LINES = 600  # from which a file's layout is learnt
SPACES = " "
DELIMITERS = ("\t", ";", "|", ",", SPACES)

_CLOCK_OR_DATE = re.compile(
    r"(?=.*\d(:|[-/.]\d\d?[-/.])\d)\d[\d./:,T +-]{3,40}(?:Z|UTC|[AP]M)?", re.I
)
_LOOSE_WORD = re.compile(r" [^-+.\d\s]")
_NUMBER_AND_WORD = re.compile(r"(?<!\S)([-+−]?[\d.,]+(?:[eE][-+]?\d+)?) ([^\d\s]+)(?!\S)")


def _join_unit(found: re.Match[str]) -> str:
    return found[1] + found[2] if known_unit(found[2]) else found[0]


def split(line: str, delimiter: str) -> list[str]:
    """Without the empty cells at the end."""
    if delimiter == SPACES:
        line = join_stamps(line) if ":" in line else line
        line = _NUMBER_AND_WORD.sub(_join_unit, line) if _LOOSE_WORD.search(line) else line
    elif delimiter == "," and ", " in line and ":" in line:
        line = drop_commas_in_dates(line)
    line = line.strip(" \r\n\0\x1a\ufeff")
    if '"' in line and len(line) < csv.field_size_limit() and "\0" not in line:
        line = line.replace("\t", " ") if delimiter == SPACES else line
        cells = next(csv.reader([line], delimiter=delimiter, skipinitialspace=True))
    else:
        cells = line.split(None if delimiter == SPACES else delimiter)
    while cells and not cells[-1].strip():
        cells.pop()
    return cells


def _values_in(cells: list[str]) -> int:
    return sum(
        is_number(cell) or bool(_CLOCK_OR_DATE.fullmatch(cell.strip())) or is_time(cell)
        for cell in cells
    )


def is_data(cells: list[str]) -> bool:
    values = _values_in(cells)
    return values >= 2 and 2 * values > sum(bool(cell.strip()) for cell in cells)


@dataclass(frozen=True)
class Table:
    delimiter: str
    first_line: int  # counted from 0
    rows: list[list[str]]  # a sample of whole ones

    @property
    def width(self) -> int:
        return len(self.rows[0])

    def column(self, index: int) -> list[str]:
        return [row[index] for row in self.rows]

    def decimal_mark(self, index: int | None = None) -> str:
        """The column's if it shows one, and else the table's."""
        rows = self.rows[:200]
        cells = itertools.chain(*rows) if index is None else (row[index] for row in rows)
        votes = Counter(filter(None, map(decimal_mark_in, cells)))
        if votes:
            return votes.most_common(1)[0][0]
        # 1.234 alone is ambiguous, and takes after the other columns.
        return "." if index is None else self.decimal_mark()

    def numbers(self, index: int) -> Array:
        return to_numbers(self.column(index), self.decimal_mark(index))


def _without_settings(rows: dict[int, list[str]]) -> dict[int, list[str]]:
    """A line such as 1550 nm, 10 mW may stand above the table, and be as wide as it."""
    later = list(rows.values())[len(rows) // 2 :][:20]
    bare = [not any(map(unit_in, column)) for column in zip(*later, strict=True)]

    def is_settings(row: tuple[int, list[str]]) -> bool:
        return sum(bool(unit_in(cell)) for cell in itertools.compress(row[1], bare)) >= 2

    return dict(itertools.dropwhile(is_settings, rows.items()))


def _table_with(lines: list[str], delimiter: str) -> tuple[float, Table] | None:
    """With the share of its cells that are values."""
    rows = {n: cells for n, line in enumerate(lines) if is_data(cells := split(line, delimiter))}
    if not rows:
        return None
    width = Counter(map(len, rows.values())).most_common(1)[0][0]
    whole = _without_settings({n: cells for n, cells in rows.items() if len(cells) == width})
    score = sum(_values_in(cells) / sum(bool(c.strip()) for c in cells) for cells in rows.values())
    return score / len(lines), Table(delimiter, min(whole), list(whole.values()))


def find_table(lines: list[str]) -> Table | None:
    found = [one for delimiter in DELIMITERS if (one := _table_with(lines, delimiter))]
    best = max((score for score, _ in found), default=0)
    return next((table for score, table in found if score > 0.98 * best), None)
