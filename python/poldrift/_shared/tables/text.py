# SPDX-License-Identifier: GPL-3.0-or-later
"""From bytes to lines."""

import codecs
from collections.abc import Iterator
from pathlib import Path
from typing import TextIO

_LONGEST_LINE = 10_000
_MARKS = [
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
    (codecs.BOM_UTF8, "utf-8-sig"),
]
_NOT_TEXT = {
    b"PK\x03\x04": "a workbook or a zip archive: save it as CSV",
    b"\xd0\xcf\x11\xe0": "a workbook: save it as CSV",
    b"\x1f\x8b": "compressed: unpack it",
}


def _encoding(start: bytes) -> str:
    for mark, encoding in _MARKS:
        if start.startswith(mark):
            return encoding
    for mark, kind in _NOT_TEXT.items():
        if start.startswith(mark):
            raise ValueError(f"it is {kind}")
    # Digits in UTF-16 have a zero in every other byte.
    for side, encoding in (1, "utf-16-le"), (0, "utf-16-be"):
        if start[side::2].count(0) > 0.4 * len(start) > 8 * start[1 - side :: 2].count(0):
            return encoding
    if sum(byte < 9 for byte in start[:1024]) > 10:
        raise ValueError("it is not a text file")
    try:
        codecs.getincrementaldecoder("utf-8")().decode(start)
    except UnicodeDecodeError:
        # Which code page hardly matters: digits are ASCII, and ° and µ are alike in most.
        return "cp1252"
    return "utf-8"


def is_binary(path: Path) -> bool:
    """Whether it is neither text, nor a known container of text."""
    with path.open("rb") as file:
        start = file.read(2**16)
    try:
        _encoding(start)
    except ValueError:
        return not start.startswith(tuple(_NOT_TEXT))
    return False


def open_text(path: Path) -> TextIO:
    with path.open("rb") as file:
        encoding = _encoding(file.read(2**16))
    return path.open(encoding=encoding, errors="replace")


def read_lines(file: TextIO) -> Iterator[str]:
    """A line that is too long comes in pieces, so that memory stays flat."""
    return iter(lambda: file.readline(_LONGEST_LINE), "")
