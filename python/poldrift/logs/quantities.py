# SPDX-License-Identifier: GPL-3.0-or-later
"""Settles the unit of a column of numbers, from its cells, its heading and the user's word."""

import math
from collections.abc import Mapping
from dataclasses import dataclass

from .._shared.checks import Array
from .._shared.tables.cells import to_numbers, unit_in
from .._shared.tables.table import Table
from .header import Name


@dataclass(frozen=True)
class Quantity:
    """A column of numbers, which are read in units of `scale`."""

    index: int
    decimal_mark: str
    units: Mapping[str, float]
    bare: float | None  # the size of a number that names no unit. NaN leaves such cells out.
    note: str | None = None

    @property
    def scale(self) -> float:
        return 1.0 if self.bare is None or math.isnan(self.bare) else self.bare

    def read(self, cells: list[str]) -> Array:
        if self.bare is None:  # among these, a number that has a unit cannot be placed
            return to_numbers(cells, self.decimal_mark, {})
        units = {unit: size / self.scale for unit, size in self.units.items()}
        return to_numbers(cells, self.decimal_mark, units, self.bare / self.scale)


def quantity(
    table: Table,
    index: int,
    name: Name | None,
    units: Mapping[str, float],
    given: str | None = None,
    option: str = "",
) -> Quantity:
    """A cell's own unit counts first, then the one `given` with `option`, then the heading's."""
    found = list(map(unit_in, table.column(index)))
    written = {units[unit]: unit for unit in found if unit is not None and unit in units}
    heading = name.unit if name else ""
    bare, note = units.get(given or heading), None
    if written and bare not in written:
        listed = " and ".join(written.values())
        if given and "" not in found:
            raise ValueError(
                f"{option} is {given}, but the cells of column {index + 1} say {listed}"
            )
        if bare is None:
            bare = next(iter(written)) if len(written) == 1 else math.nan
        elif name and not given:
            note = f"the cells of {name.text!r} say {listed}, and were believed before the heading"
            bare = bare if 2 * found.count("") > len(found) else math.nan
    return Quantity(index, table.decimal_mark(index), units, bare, note)
