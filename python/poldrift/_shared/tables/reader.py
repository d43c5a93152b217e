# SPDX-License-Identifier: GPL-3.0-or-later
"""Reads a whole table: known columns by their names, or else every column of numbers."""

import csv
import itertools
import re
from collections.abc import Iterator, Sequence
from pathlib import Path

import numpy as np

from ..checks import Array
from .cells import is_missing, is_number, plain_complex, real_part, to_complex
from .table import DELIMITERS, SAMPLE_LINES, SPACES, Table, split
from .text import open_text, read_lines

Row = dict[str, str]
Record = tuple[int, list[str]]  # its line, from 1, and its cells

_PIECE = 100_000  # cells
_COMMENT = re.compile(r"\s*(?:#+|%+|//)\s*")


def _key(heading: str) -> str:
    return "".join(filter(str.isalnum, heading.lower()))


def _find_header(head: list[str], names: Sequence[str]) -> tuple[int, str, list[str]]:
    """The line, from 0, that has most of the names, and its delimiter and cells."""
    keys = set(map(_key, names))
    ways = (
        (number, delimiter, split(line, delimiter))
        for number, line in enumerate(head)
        for delimiter in DELIMITERS
        if delimiter in line
    )
    return max(
        ways, key=lambda way: len(keys.intersection(map(_key, way[2]))), default=(0, ",", [])
    )


def _places(headings: list[str], names: Sequence[str]) -> dict[str, int]:
    places = {}
    for name in names:
        found = [i for i, heading in enumerate(headings) if heading.strip() == name]
        found = found or [i for i, heading in enumerate(headings) if _key(heading) == _key(name)]
        if len(found) > 1:
            raise ValueError(f"it has {len(found)} columns named {name!r}: rename all but one")
        if found:
            places[name] = found[0]
    for index, heading in enumerate(map(str.strip, headings)):
        if index not in places.values():
            places[f"{heading} ({index + 1})" if heading in places else heading] = index
    return places


def _records(lines: Iterator[str], delimiter: str) -> Iterator[Record]:
    """A quoted remark may span several."""
    if delimiter == SPACES:
        yield from enumerate((split(line, SPACES) for line in lines), 1)
        return
    plain = (line.replace("\0", "").strip("\x1a\ufeff") for line in lines)
    reader = csv.reader(plain, delimiter=delimiter, skipinitialspace=True, strict=True)
    try:
        for cells in reader:
            yield reader.line_num, cells
    except csv.Error as error:
        raise ValueError(f"a quote is out of place, or a cell is too long ({error})") from None


def read_columns(path: Path, names: Sequence[str]) -> tuple[dict[int, Row], dict[str, str]]:
    """The rows below the header by their line, and the decimal mark of each column.

    A column that is not one of `names` goes by its heading.
    """
    with open_text(path) as file:
        lines = read_lines(file)
        head = list(itertools.islice(lines, SAMPLE_LINES))
        header, delimiter, headings = _find_header(head, names)
        places = _places(headings, names)
        rows = {
            header + 1 + line: {
                name: cells[at].strip() if at < len(cells) else "" for name, at in places.items()
            }
            for line, cells in _records(itertools.chain(head[header + 1 :], lines), delimiter)
            if any(cells)
        }
    sample = [list(row.values()) for row in itertools.islice(rows.values(), SAMPLE_LINES)]
    table = Table(delimiter, header + 1, sample)
    return rows, {name: table.decimal_mark(index) for index, name in enumerate(places)}


def _has_number(cell: str) -> bool:
    return is_number(real_part(cell))


def _is_comment(line: str) -> bool:
    return bool(_COMMENT.match(line)) and not is_missing(re.split(r"[\s,;|]", line.strip())[0])


def _commas_part_columns(lines: list[str]) -> bool:
    """170,255 is one number or two. I and Q share their levels, and a number's halves do not."""
    if not all(is_number(line) and line.count(",") <= 1 for line in lines):
        return True
    left, right = ({line.strip().partition(",")[side] for line in lines} for side in (0, 2))
    return 2 * len(left & right) > max(len(left), len(right))


def _find_delimiter(head: list[str]) -> str:
    """The one that makes most cells numbers."""
    lines = [line[:2000] for line in head if re.search(r"\d", line) and not _is_comment(line)]
    lines = lines[-max(len(lines) // 2, 16) :]  # past any title

    def share(delimiter: str) -> float:
        cells = [cell for line in lines for cell in split(line, delimiter) if cell.strip()]
        return sum(map(_has_number, cells)) / max(len(cells), 1)

    found = [mark for mark in DELIMITERS if any(mark in line.strip() for line in lines)]
    if "," in found and not _commas_part_columns(lines):
        found.remove(",")
    return max([*found, DELIMITERS[0]], key=share)


def _refusal(line: int, cells: list[str]) -> ValueError:
    return ValueError(f"line {line} is not numbers: {', '.join(cells)[:60]!r}")


def _headings(above: list[str], delimiter: str, width: int) -> list[str]:
    """From the nearest line that names every column, even behind a comment's mark."""
    for line in reversed(above):
        bare = line[found.end() :] if (found := _COMMENT.match(line)) else line
        for cells in split(bare, delimiter), split(bare, ","), split(bare, SPACES):
            cells = [cell.strip() for cell in cells]
            if len(cells) in (width, width - 1) and len(set(cells)) == len(cells):
                return [""] * (width - len(cells)) + cells  # an index may have no name
    return []


def _piece(records: list[Record], marks: dict[int, str]) -> Array:
    """Shape (columns, rows)."""
    for line, cells in records:
        if len(cells) <= max(marks) or any(
            map(_has_number, cells[max(marks) + 1 : max(marks) + 2])
        ):
            found = sum(map(_has_number, cells))
            if found in (0, len(marks)):
                raise _refusal(line, cells)
            raise ValueError(f"line {line} has {found} numbers, after lines of {len(marks)}")
    values = np.array(
        [to_complex([cells[at] for _, cells in records], mark) for at, mark in marks.items()]
    )
    places = list(marks)
    for row, column in np.argwhere(np.isnan(values.T)):
        if not is_missing(records[row][1][places[column]]):
            raise _refusal(*records[row])
    return values


def read_numbers(path: Path) -> list[tuple[str, Array]]:
    """Each column of numbers as complex64, with its heading, which may be empty.

    A table that is wider than it is long gives its rows. A cell that a spreadsheet marks as
    missing is NaN, and columns of words are passed over.
    """
    with open_text(path) as file:
        lines = map(plain_complex, file)
        head = list(itertools.islice(lines, SAMPLE_LINES))
        delimiter = _find_delimiter(head)
        plain = ("" if _is_comment(line) else line for line in itertools.chain(head, lines))
        records = (one for one in _records(plain, delimiter) if any(map(str.strip, one[1])))
        sample = list(itertools.islice(records, SAMPLE_LINES))
        numbered = [
            (line, cells, [at for at, cell in enumerate(cells) if _has_number(cell)])
            for line, cells in sample
            if line <= len(head)
            and any(map(_has_number, cells))
            and cells[:3] != ["", "0", "1"]  # pandas numbers its columns
        ]
        if not numbered:
            raise ValueError("it has no row of numbers")
        votes = np.bincount(np.concatenate([found for *_, found in numbered]))
        places = np.flatnonzero(2 * votes >= len(numbered)).tolist()
        # A title may hold a number too, but has words, and fewer cells than the table.
        first, first_row, _ = next(
            (
                (line, cells, found)
                for line, cells, found in numbered
                if found[0] == 0 or len(split(head[line - 1], delimiter)) > places[-1]
            ),
            numbered[0],
        )
        places = [at for at in places if at < len(first_row)]
        rows = [cells for line, cells, _ in numbered if line >= first]
        real = [[real_part(cell) for cell in cells[:SAMPLE_LINES]] for cells in rows]
        marks = dict.fromkeys(places, Table(delimiter, first, real).decimal_mark())
        body = itertools.chain((one for one in sample if one[0] >= first), records)
        pieces = []
        while piece := list(itertools.islice(body, _PIECE // len(places) + 1)):
            pieces.append(_piece(piece, marks))
    table = np.hstack(pieces)
    if len(table) > table.shape[1]:
        names = [cells[0] if places[0] else "" for cells in rows]
        return list(zip(itertools.chain(names, itertools.repeat("")), table.T, strict=False))
    width = len(split(head[first - 1], delimiter))
    names = _headings(head[: first - 1], delimiter, max(width, places[-1] + 1))
    return [(names[at] if names else "", column) for at, column in zip(places, table, strict=True)]
