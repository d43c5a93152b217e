# SPDX-License-Identifier: GPL-3.0-or-later
"""A sweep's results, and the CSV file that holds them."""

import csv
import dataclasses
import io
from collections.abc import Iterable
from pathlib import Path

from .._files import PathLike, atomic_files
from .._native import gray_points
from .plan import Point

FORMAT = 1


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

    @property
    def point(self) -> Point:
        return Point(*dataclasses.astuple(self)[: len(dataclasses.fields(Point))])


def save_results(path: Path, results: Iterable[Result]) -> None:
    text = io.StringIO()
    writer = csv.writer(text, lineterminator="\n")
    writer.writerow([*(field.name for field in dataclasses.fields(Result)), "format"])
    writer.writerows([*dataclasses.astuple(result), FORMAT] for result in results)
    with atomic_files([path]) as (file,):
        file.write(text.getvalue().encode())


def _to_result(row: dict[str, str]) -> Result:
    gray_points(row["modulation"])
    if row["format"] != str(FORMAT):
        raise ValueError(f"it has format {row['format']}, and this release reads format {FORMAT}")
    values: list[object] = []
    for field in dataclasses.fields(Result):
        cell = row[field.name]
        if field.type is str or field.type is int:
            values.append(field.type(cell))
        else:
            values.append(None if field.name == "evm" and not cell else float(cell))
    return Result(*values)  # type: ignore[arg-type]


def load_results(path: PathLike) -> list[Result]:
    """Reads the CSV file of a sweep, as this or any earlier release wrote it."""
    with Path(path).open(encoding="utf-8-sig", errors="replace", newline="") as file:
        reader = csv.DictReader(file, restval="")
        try:
            if not reader.fieldnames:
                raise KeyError("format")
            return [_to_result(row) for row in reader if "".join(map(str, row.values())).strip()]
        except KeyError as error:
            raise ValueError(
                f"{path} has no column {error}: it must be as the sweep wrote it, "
                "in UTF-8 with commas and the header first"
            ) from None
        except (csv.Error, TypeError, ValueError) as error:
            raise ValueError(f"{path}, line {reader.line_num}: {error}") from None
