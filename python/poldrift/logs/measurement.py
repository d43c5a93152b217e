# SPDX-License-Identifier: GPL-3.0-or-later
"""What every kind of file is read into."""

import math
from dataclasses import dataclass
from typing import Literal

import numpy as np

from .._shared.checks import Array
from .screening import is_dark

LARGEST_FILE = 10**9  # bytes

Kind = Literal["stokes", "jones", "phase"]


@dataclass(frozen=True)
class Measurement:
    """The usable rows of a file."""

    kind: Kind
    values: Array  # shape (rows, 3) and of any length, (rows, 2, 2), or (rows,)
    times: Array  # seconds from the first row
    unusable_rows: int
    columns: list[str]  # that the values came from
    notes: list[str]  # what was assumed, or mended


def usable_rows(kind: Kind, values: Array) -> Array:
    """Those that are finite, and not dark."""
    flat = values.reshape(len(values), math.prod(values.shape[1:]))
    with np.errstate(over="ignore", invalid="ignore"):
        length = np.linalg.norm(flat, axis=1)
    lit = (length > 0) & ~is_dark(length) if kind == "stokes" else (length > 0) | (kind == "phase")
    return np.asarray(np.isfinite(length) & lit)


def without_unusable(
    kind: Kind, values: Array, times: Array, columns: list[str], notes: list[str]
) -> Measurement:
    usable = usable_rows(kind, values) & np.isfinite(times)
    kept = times[usable]
    return Measurement(kind, values[usable], kept - kept[:1], int((~usable).sum()), columns, notes)
