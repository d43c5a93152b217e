# SPDX-License-Identifier: GPL-3.0-or-later
"""Finds the table in a log: its delimiter, its first row, and its decimal mark."""

import csv
import re
from collections import Counter
from dataclasses import dataclass

import numpy as np

from .._checks import Array

SPACES = " "
_DELIMITERS = ("\t", ";", "|", ",", SPACES)

_GROUPS = r"\d{1,3}(?:[.,'’ \u00a0\u202f]\d{3})+"
_NUMBER = re.compile(
    rf"'?[-+−]?(?:(?:(?:{_GROUPS}|\d+)(?:\.\d*|,\d+)?|[.,]\d+)(?:e[-+]?\d+)?\s?[%°]?|nan|inf)", re.I
)
_CLOCK_OR_DATE = re.compile(
    r"(?=.*\d(:|[-/.]\d\d?[-/.])\d)\d[\d./:,T +-]{3,40}(?:Z|UTC|[AP]M)?", re.I
)
_SPACE_IN_TIME = re.compile(r"(?<=\d[-/.]\d\d) +(?=\d\d?:)|(?<=[-/.]\d{4}) +(?=\d\d?:)")
_SPACE_BEFORE_MERIDIEM = re.compile(r"(?<=\d) (?=[AP]M\b)", re.I)
_GROUPED = {mark: re.compile(rf"[-+]?[1-9]\d{{0,2}}(?:\{mark}\d{{3}})+") for mark in ".,"}
_PLAIN = str.maketrans({"−": "-", **dict.fromkeys("'’ \u00a0\u202f%°")})


def split(line: str, delimiter: str) -> list[str]:
    """Without the empty cells at the end."""
    if delimiter == SPACES and ":" in line:
        line = _SPACE_BEFORE_MERIDIEM.sub("", _SPACE_IN_TIME.sub("T", line))
    line = line.strip(" \r\n\0\x1a\ufeff")
    if '"' in line and len(line) < csv.field_size_limit() and "\0" not in line:
        line = line.replace("\t", " ") if delimiter == SPACES else line
        cells = next(csv.reader([line], delimiter=delimiter, skipinitialspace=True))
    else:
        cells = line.split(None if delimiter == SPACES else delimiter)
    while cells and not cells[-1].strip():
        cells.pop()
    return cells


def is_number(cell: str) -> bool:
    return bool(_NUMBER.fullmatch(cell.strip()))


def _values_in(cells: list[str]) -> int:
    return sum(is_number(cell) or bool(_CLOCK_OR_DATE.fullmatch(cell.strip())) for cell in cells)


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
        votes: Counter[str] = Counter()
        for row in self.rows[:200]:
            for cell in row if index is None else [row[index]]:
                text = cell.strip()
                mark = max(".,", key=text.rfind)
                if mark in text and is_number(text) and not _GROUPED[mark].fullmatch(text):
                    votes[mark] += 1
        if votes:
            return votes.most_common(1)[0][0]
        # 1.234 alone is ambiguous, and takes after the other columns.
        return "." if index is None else self.decimal_mark()

    def numbers(self, index: int) -> Array:
        return to_numbers(self.column(index), self.decimal_mark(index))


def _table_with(lines: list[str], delimiter: str) -> tuple[float, Table] | None:
    """With the share of its cells that are values."""
    rows = {n: cells for n, line in enumerate(lines) if is_data(cells := split(line, delimiter))}
    if not rows:
        return None
    width = Counter(map(len, rows.values())).most_common(1)[0][0]
    whole = {number: cells for number, cells in rows.items() if len(cells) == width}
    score = sum(_values_in(cells) / sum(bool(c.strip()) for c in cells) for cells in rows.values())
    return score / len(lines), Table(delimiter, min(whole), list(whole.values()))


def find_table(lines: list[str]) -> Table | None:
    found = [one for delimiter in _DELIMITERS if (one := _table_with(lines, delimiter))]
    best = max((score for score, _ in found), default=0)
    return next((table for score, table in found if score > 0.98 * best), None)


def _to_number(cell: str, decimal_mark: str) -> float:
    text = cell.strip()
    if not is_number(text):
        return np.nan
    grouping = "." if decimal_mark == "," else ","
    whole, mark, fraction = text.translate(_PLAIN).partition(decimal_mark)
    if _GROUPED[grouping].fullmatch(whole):
        whole = whole.replace(grouping, "")
    try:
        return float(f"{whole}{mark}{fraction}".replace(",", "."))
    except ValueError:
        return np.nan


def to_numbers(cells: list[str], decimal_mark: str) -> Array:
    """NaN for each cell that is not a number."""
    numbers = np.empty(len(cells))
    for index, cell in enumerate(cells):
        try:
            if decimal_mark == ",":
                if "." in cell:
                    raise ValueError
                numbers[index] = float(cell.replace(",", "."))
            else:
                numbers[index] = float(cell)
        except ValueError:
            numbers[index] = _to_number(cell, decimal_mark)
    return numbers
