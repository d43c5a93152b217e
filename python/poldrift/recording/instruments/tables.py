# SPDX-License-Identifier: GPL-3.0-or-later
"""Samples as text, as oscilloscopes export them: settings, and then a row for each instant."""

import itertools
import re
from collections import Counter
from collections.abc import Iterator
from dataclasses import dataclass, replace
from pathlib import Path

import numpy as np

from ..._shared.checks import Array
from ..._shared.tables.text import open_text, read_lines
from ..stream import MOST_COLUMNS, PIECE, Contents, Variable
from .channel import rate_from

SUFFIXES = (".csv", ".tsv", ".txt")
_HEAD = 256  # lines, which hold the settings and the first rows
_NUMBER = re.compile(r'\s*"?[-+]?((\d+[.,]?\d*|[.,]\d+)(e[-+]?\d+)?|nan|inf)"?\s*', re.IGNORECASE)
_INTERVAL = re.compile(r'(?im)^"?(?:sample interval|xinc|x increment)\W*?([-+.\d][-+.\de]*)')
_SEGMENTS = re.compile(r'(?im)^"?(?:segments|fastframe count|frame count)\W+(\d+)')
_DATA = re.compile(r'(?i)"?data:')
_TIME = re.compile(r"(?i)time.*|x-axis|seconds?|t")
_UNIT = re.compile(r"(?i)s|v|volts?|seconds?")
_TIME_DIGITS = 2e-6  # the rounding of a time, as a share of the largest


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
            rows = itertools.islice(read_lines(file), self.first_line, None)
            filled = (row for row in rows if row.strip(" \t\r\n,;\x1a"))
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
    filled = [line for line in head if line.strip(" \t\r\n,;\x1a")]
    last = filled[-max(len(filled) // 2, 1) :]
    delimiter = next((mark for mark in ";\t," if all(mark in line for line in last)), None)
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
    runs = (at for at in range(len(head)) if all(fits[at : at + 2]))
    if (first := next(runs, None)) is None:
        raise ValueError(f"{path} has no two rows of numbers in its first {len(head)} lines")
    return replace(table, first_line=first)


def _headings(table: _Table, head: list[str]) -> list[str]:
    """From the nearest line above the rows that names each column, and not merely its unit."""
    for line in reversed(head[max(table.first_line - 2, 0) : table.first_line]):
        cells = [cell.strip(' "#\r\n') for cell in line.lstrip("# ").split(table.delimiter)]
        names = [cells[at] for at in table.columns if at < len(cells) and cells[at]]
        if len(set(names)) == len(table.columns) and not all(map(_UNIT.fullmatch, names)):
            return names
    return []


def _even_times(table: _Table) -> tuple[int, float, float]:
    """The number of rows, the first time and the interval."""
    count, first, last, step = 0, 0.0, 0.0, 0.0
    for piece in table.pieces(table.columns[:1]):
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


def _begins_with_time(table: _Table, names: list[str]) -> bool:
    if names and _TIME.fullmatch(names[0]):
        return True
    steps = np.diff(next(table.pieces(table.columns[:1]))[:, 0])
    return bool(len(steps) > 1 and np.mean(steps >= 0) > 0.98 and steps.max() > 0)


def open_table(path: Path) -> Contents:
    with open_text(path) as file:
        head = list(itertools.islice(read_lines(file), _HEAD))
    table = _find_table(path, head)
    names, settings = _headings(table, head), "\n".join(head[: table.first_line + 16])
    if (segments := _SEGMENTS.search(settings)) and int(segments[1]) > 1:
        raise ValueError(f"{path} has {segments[1]} segments: save one alone, or save in binary")
    timed = len(table.columns) > 1 and _begins_with_time(table, names)
    rate, start_time = None, 0.0
    if timed:
        count, start_time, interval = _even_times(table)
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

    columns = table.columns[timed:]
    names = names[timed:] or [f"CH{index + 1}" for index in range(len(columns))]
    return Contents(list(map(variable, names, columns)), [path], True, from_instrument=True)
