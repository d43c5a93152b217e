# SPDX-License-Identifier: GPL-3.0-or-later
"""Samples as text, as oscilloscopes export them: settings, and then a row for each instant."""

import itertools
import re
from collections import Counter
from collections.abc import Iterator
from dataclasses import dataclass, replace
from pathlib import Path
from typing import TextIO

import numpy as np

from ..._shared.checks import Array
from ..._shared.tables.text import open_text, read_lines
from ..stream import MOST_COLUMNS, PIECE, Contents, Variable
from .channel import rate_from

SUFFIXES = (".csv", ".tsv", ".txt")
_HEAD = 256  # lines, which hold the settings and the first rows
_NUMBER = re.compile(r'\s*"?[-+]?((\d+[.,]?\d*|[.,]\d+)(e[-+]?\d+)?|nan|inf)"?\s*', re.IGNORECASE)
_INTERVAL = re.compile(
    r"(?im)(?:\b(?:sample interval|[xt]inc|x increment)\W*?|,increment,?\s+sequence,.*,(?=[\d.]))"
    r"([-+.\d][-+.\de]*)"
)
_SEGMENTS = re.compile(r'(?im)^"?(?:segments|fastframe count|frame count)\W+(\d+)')
_DATA = re.compile(r'(?i)"?data:')
_TIME = re.compile(r"(?i)time.*|x-axis|seconds?|t")
_UNIT = re.compile(r"(?i)s|v|volts?|seconds?")
_TIME_DIGITS = 2e-6  # the rounding of a time, as a share of the largest


def _filled_lines(file: TextIO) -> Iterator[str]:
    return (line for line in read_lines(file) if line.strip(" \t\r\n,;\x1a"))


@dataclass(frozen=True)
class _Table:
    path: Path
    delimiter: str | None
    first_line: int
    columns: list[int]

    def fits(self, line: str) -> bool:
        return set(self.columns) <= set(_numbers(line, self.delimiter))

    def lines(self) -> Iterator[tuple[int, list[str]]]:
        """Pieces of rows, each with the number of those before it."""
        with open_text(self.path) as file:
            filled = itertools.islice(_filled_lines(file), self.first_line, None)
            for done in itertools.count(0, PIECE):
                if not (piece := list(itertools.islice(filled, PIECE))):
                    return
                yield done, piece

    def pieces(self, columns: list[int]) -> Iterator[Array]:
        for done, piece in self.lines():
            rows = (row if self.delimiter == "," else row.replace(",", ".") for row in piece)
            plain = [row.replace('"', "") for row in rows]
            try:
                yield np.loadtxt(plain, float, None, self.delimiter, usecols=columns, ndmin=2)
            except ValueError:
                row = next((k for k, one in enumerate(piece) if not self.fits(one)), 0)
                raise ValueError(
                    f"{self.path}: row {done + row + 1} of the samples is cut short, or not "
                    f"numbers: {piece[row].strip()[:60]!r}"
                ) from None


def _numbers(line: str, delimiter: str | None) -> list[int]:
    return [at for at, cell in enumerate(line.split(delimiter)) if _NUMBER.fullmatch(cell)]


def _find_table(path: Path, head: list[str]) -> _Table:
    last = head[len(head) // 2 :]
    marks = (mark for mark in ";\t," if 2 * sum(mark in line for line in last) > len(last))
    delimiter = next(marks, None)
    usual = Counter(tuple(_numbers(line, delimiter)) for line in last).most_common(1)
    if not usual or not (columns := list(usual[0][0])):
        raise ValueError(f"{path} has no table of numbers in its first {len(head)} lines")
    if len(columns) > MOST_COLUMNS:
        raise ValueError(f"{path} must have at most {MOST_COLUMNS} columns, got {len(columns)}")
    # Settings may stand to the left of the first rows, as Tektronix has them, or in the samples'
    # own columns up to a line "Data:", as Keysight has them.
    table = _Table(path, delimiter, 0, columns)
    settings = max((at + 1 for at, line in enumerate(head) if _DATA.match(line)), default=0)
    fits = [at >= settings and table.fits(line) for at, line in enumerate(head)]
    # A line of numbers above a line of words is the channels' names, above their units.
    words = [not _numbers(line, delimiter) for line in head[1:]] + [False]
    rows = (at for at in range(len(head)) if fits[at] and not words[at])
    if (first := next(rows, None)) is None:
        raise ValueError(f"{path} has no rows of numbers in its first {len(head)} lines")
    while first > settings and columns[1:] and columns[0] in _numbers(head[first - 1], delimiter):
        first -= 1  # a damaged row, which is to be refused and not taken for a heading
    return replace(table, first_line=first)


def _headings(table: _Table, head: list[str]) -> list[str]:
    """From the nearest line above the rows that names each column, and not merely its unit."""
    for line in reversed(head[max(table.first_line - 2, 0) : table.first_line]):
        cells = [cell.strip(' "#\r\n') for cell in line.lstrip("# ").split(table.delimiter)]
        names = [cells[at] for at in table.columns if at < len(cells) and cells[at]]
        if len(set(names)) == len(table.columns) and not all(map(_UNIT.fullmatch, names)):
            return names
    return []


def _even_times(table: _Table, column: int) -> tuple[int, float, float]:
    """The number of rows, the first time and the interval."""
    count, first, last, step = 0, 0.0, 0.0, 0.0
    for piece in table.pieces([column]):
        times = np.r_[last, piece[:, 0]] if count else piece[:, 0]
        if not count:
            first, step = times[0], (times[-1] - times[0]) / max(len(times) - 1, 1)
        slack = abs(step) / 2 + _TIME_DIGITS * abs(times).max()
        if (uneven := np.flatnonzero(~(abs(np.diff(times) - step) <= slack))).size:
            at = uneven[np.argmax(abs(np.diff(times) - step)[uneven])]
            raise ValueError(
                f"{table.path}: its time goes from {times[at]:.9g} to {times[at + 1]:.9g} s after "
                f"row {max(count, 1) + at}: save one segment alone, with evenly spaced samples"
            )
        count, last = count + len(piece), times[-1]
    return count, float(first), float(last - first) / max(count - 1, 1)


def _time_column(table: _Table, names: list[str]) -> int | None:
    """The one that is named so, or else a first one that rises."""
    if len(table.columns) == 1:
        return None
    for column, name in zip(table.columns, names, strict=False):
        if _TIME.fullmatch(name):
            return column
    steps = np.diff(next(table.pieces(table.columns[:1]))[:, 0])
    rises = len(steps) > 1 and np.mean(steps >= 0) > 0.98 and steps.max() > 0
    return table.columns[0] if rises else None


def open_table(path: Path) -> Contents:
    with open_text(path) as file:
        head = list(itertools.islice(_filled_lines(file), _HEAD))
    table = _find_table(path, head)
    names, settings = _headings(table, head), "\n".join(head[: table.first_line + 16])
    if (segments := _SEGMENTS.search(settings)) and int(segments[1]) > 1:
        raise ValueError(f"{path} has {segments[1]} segments: save one alone, or save in binary")
    rate, start_time = None, 0.0
    if (time := _time_column(table, names)) is not None:
        count, start_time, interval = _even_times(table, time)
        if interval > 0 and interval != 1:  # which would be a count of rows
            span = max(abs(start_time), abs(start_time + count * interval)) / (count * interval)
            rate = rate_from(interval, _TIME_DIGITS * span)
    else:
        count = sum(len(piece) for _, piece in table.lines())
    if rate is None and (stated := _INTERVAL.search(settings)) and _NUMBER.fullmatch(stated[1]):
        rate = rate_from(float(stated[1])) if float(stated[1]) > 0 else None

    def variable(name: str, column: int) -> Variable:
        return Variable(
            name, count, 1, False, lambda: table.pieces([column]), rate, start_time=start_time
        )

    columns = [column for column in table.columns if column != time]
    names = [name for name, at in zip(names, table.columns, strict=False) if at != time]
    names = names or [f"CH{index + 1}" for index in range(len(columns))]
    return Contents(list(map(variable, names, columns)), [path], True, from_instrument=True)
