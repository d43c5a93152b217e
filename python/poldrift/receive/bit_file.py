# SPDX-License-Identifier: GPL-3.0-or-later
"""Writes the decoded symbols' soft bits."""

from collections.abc import Sequence
from pathlib import Path
from typing import BinaryIO

import numpy as np

from .. import kernel
from ..recording.stream import PIECE
from ..recording.writers import NpyWriter
from .outputs import SymbolFile, SymbolsInMemory


def write_soft_bits(
    file: BinaryIO,
    name: Path,
    symbols: SymbolFile | SymbolsInMemory,
    count: int,
    demapper: kernel.soft_demapper,
    decoded: Sequence[range],
) -> None:
    """As float32 of shape (count, 2, bits). Rows that were not `decoded` get zeros, which tell a
    decoder nothing."""
    if name.suffix.lower() == ".npy":
        NpyWriter(name, (count, 2, demapper.bits()), np.float32, False).begin([file])
    for start in range(0, count, PIECE):
        rows = symbols.read(start, min(start + PIECE, count))
        soft = np.full_like(rows, np.nan)
        for span in decoded:
            kept = slice(max(span.start - start, 0), max(span.stop - start, 0))
            soft[kept] = rows[kept]
        file.write(demapper.demap(soft.ravel()).tobytes())
