# SPDX-License-Identifier: GPL-3.0-or-later
"""A sweep's results, and the CSV file that holds them."""

import csv
import dataclasses
import io
import math
import re
import typing
from collections.abc import Iterable
from pathlib import Path
from typing import Any

from .._native import gray_points
from .._shared.files import PathLike, atomic_files
from .._shared.tables.cells import is_number, to_numbers
from .._shared.tables.reader import Row, read_columns
from .fields import FIRST_POINT, default_of
from .params import cells_of, from_text
from .plan import modulation_name
from .point import CONDITIONS, LINK_DEFAULTS, Point

FORMAT = 3
LARGEST_CSV = 10**8  # bytes: more than the largest grid takes
_PER_CENT = {"%": 0.01}
_RATES = {
    f"{rate}{end}"
    for rate in ("ber", "raw_ber", "ser", "outage")
    for end in ("", "_low", "_high", "_theory")
}
_SUMMARY = re.compile(r"\b(total|sum|mean|average|avg|median|min|max)", re.I)
_SECOND_COLUMNS = (*CONDITIONS, "raw_bit_errors", "raw_ber", "raw_ber_low", "raw_ber_high")
_FORMULA = re.compile(r"'*[=+\-@\t\r]")  # how text must not begin in a spreadsheet
_CURE = "to write it afresh from its journal, run the sweep's command again"


@dataclasses.dataclass(frozen=True)
class Result(Point):
    """A row of the CSV file. Counts are of both streams, and intervals are at 95%."""

    symbols: int
    bit_errors: int
    ber: float
    ber_low: float
    ber_high: float
    ber_theory: float
    symbol_errors: int
    ser: float
    ser_low: float
    ser_high: float
    ser_theory: float
    evm: float | None  # None if nothing was aligned
    slips: int
    unaligned: int  # symbols that were scored as guesses
    # Later fields have a default, which older files get: see fields.py.
    raw_bit_errors: int | None = None  # with no slip forgiven
    raw_ber: float | None = None
    raw_ber_low: float | None = None
    raw_ber_high: float | None = None
    receiver: str = dataclasses.field(default="", compare=False)  # older files do not name it
    arguments: str = ""  # that were given to the receiver: see params.py
    gmi: float | None = None  # bits per symbol on one polarization
    ngmi: float | None = None
    fibres: int | None = None  # bursts, each with a fibre and a start of its own
    outage: float | None = None  # the share of them with a BER above outage_ber
    outage_low: float | None = None
    outage_high: float | None = None
    outage_ber: float | None = None

    @property
    def key(self) -> tuple[str, Point, str]:
        return self.receiver, self.point, self.arguments

    @property
    def point(self) -> Point:
        return Point(**{one.name: getattr(self, one.name) for one in dataclasses.fields(Point)})


def _required() -> list[str]:
    """The columns of format 1, in their order. Later ones follow them."""
    fields = dataclasses.fields(Result)
    return [*(one.name for one in fields if default_of(one) is dataclasses.MISSING), "format"]


def _columns(version: float = FORMAT) -> list[str]:
    """Each format's columns follow those of the one before."""
    every = (one.name for one in dataclasses.fields(Result))
    later = [*_SECOND_COLUMNS] * (version >= 2) + [*every] * (version >= 3)
    return list(dict.fromkeys([*_required(), *later]))


def _row(result: Result) -> dict[str, Any]:
    """Each param and argument has a column too, for other programs to plot by."""
    own = cells_of(result.params) | cells_of(result.arguments)
    own = {
        f"{name}_argument" if name in vars(result) or name == "format" else name: cell
        for name, cell in own.items()
    }
    shielded = {"receiver": "'" + result.receiver} if _FORMULA.match(result.receiver) else {}
    return own | vars(result) | shielded | {"format": FORMAT}


def save_results(path: Path, results: Iterable[Result]) -> None:
    text, rows = io.StringIO(), list(map(_row, results))
    names = dict.fromkeys([*_columns(), *(name for row in rows for name in row)])
    defaults = {name: LINK_DEFAULTS[name] for name in names if name in LINK_DEFAULTS}
    writer = csv.DictWriter(text, names, lineterminator="\n")
    writer.writeheader()
    writer.writerows(defaults | row for row in rows)
    with atomic_files([path]) as (file,):
        file.write(text.getvalue().encode())


def _is_result(row: Row) -> bool:
    """And not the header again, or a row of totals or remarks."""
    try:
        gray_points(modulation_name(row["modulation"]))
    except ValueError:
        return is_number(row["format"]) and not _SUMMARY.search(row["modulation"])
    return True


def _number(name: str, cell: str, mark: str, whole: bool) -> float:
    if whole and cell.isdecimal():
        return int(cell)
    value = float(to_numbers([cell], mark, _PER_CENT)[0])
    if whole and not (value >= 0 and value.is_integer()):
        raise ValueError(f"{name} must be a whole number, got {cell!r}")
    if not math.isfinite(value) and (name in FIRST_POINT or cell.lower() not in ("nan", "inf")):
        raise ValueError(f"{name} must be a number, got {cell!r}")
    if name in _RATES and (value < 0 or value > 1):
        raise ValueError(f"{name} must be between 0 and 1, got {cell!r}")
    return int(value) if whole else value


def _to_result(row: Row, marks: dict[str, str]) -> Result:
    version = _number("format", row["format"], marks["format"], True)
    if not 1 <= version <= FORMAT:
        raise ValueError(f"it has format {version}, and this release reads up to format {FORMAT}")
    if missing := [name for name in _columns(version) if name not in row]:
        raise ValueError(f"it has format {version}, but no column {missing[0]!r}: {_CURE}")
    values: dict[str, Any] = {}
    for field in dataclasses.fields(Result):
        if field.name not in row:
            continue
        cell, kinds = row[field.name], typing.get_args(field.type) or [field.type]
        if not cell and type(None) in kinds:
            values[field.name] = None
        elif str in kinds:
            values[field.name] = cell
        elif bool in kinds:
            values[field.name] = bool(["false", "true"].index(cell.lower()))
        else:
            values[field.name] = _number(field.name, cell, marks[field.name], int in kinds)
    values["modulation"] = modulation_name(row["modulation"])
    if _FORMULA.match(row.get("receiver", "")):
        values["receiver"] = row["receiver"].removeprefix("'")
    result = Result(**values)
    from_text(f"{result.params} {result.arguments}")
    gray_points(result.modulation)
    if (
        (result.bit_errors and not result.ber)
        or (result.symbol_errors and not result.ser)
        or (result.raw_bit_errors and not result.raw_ber)
    ):
        raise ValueError(f"a rate was rounded to 0, though there are errors: {_CURE}")
    return result


def _read(path: Path) -> list[Result]:
    rows, marks = read_columns(path, _columns())
    if missing := [name for name in _required() if name not in marks]:
        raise ValueError(f"it has no column {missing[0]!r}: {_CURE}")
    results = []
    for line, row in rows.items():
        try:
            results += [_to_result(row, marks)] if _is_result(row) else []
        except ValueError as error:
            raise ValueError(f"line {line}: {error}") from None
    return results


def load_results(path: PathLike) -> list[Result]:
    """Reads the CSV file of a sweep, as this or any earlier release wrote it, or as a
    spreadsheet saved it again."""
    if (size := Path(path).stat().st_size) > LARGEST_CSV:
        raise ValueError(f"{path} has {size} bytes, and the limit is {LARGEST_CSV}")
    if not Path(path).is_file():
        raise ValueError(f"{path} is not a regular file")
    try:
        return _read(Path(path))
    except ValueError as error:
        raise ValueError(f"{path}: {error}") from None
