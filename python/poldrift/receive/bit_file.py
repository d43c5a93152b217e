# SPDX-License-Identifier: GPL-3.0-or-later
"""Writes the decoded symbols' soft bits."""

from collections.abc import Sequence
from pathlib import Path
from typing import BinaryIO

import numpy as np

from .. import kernel
from ..recording.stream import PIECE
from ..recording.writers import NpyWriter
from .outputs import Symbols
from .spans import Meter, Span

_LEAST_NOISE = 1e-9  # of the signal's power


def write_soft_bits(
    file: BinaryIO,
    name: Path,
    symbols: Symbols,
    count: int,
    demapper: kernel.soft_demapper,
    meter: Meter,
    spans: Sequence[Span],
) -> None:
    """As float32 of shape (count, 2, bits), each at the noise of its own stream and time. Outside
    the `spans`, and for a dark stream, they are zeros, which tell a decoder nothing."""
    if name.suffix.lower() == ".npy":
        NpyWriter(name, (count, 2, demapper.bits()), np.float32, False).begin([file])

    def skip(start: int, stop: int) -> None:
        for first in range(start, stop, PIECE):
            file.write(bytes(min(stop - first, PIECE) * 2 * demapper.bits() * 4))

    done = 0
    for span in spans:
        skip(done, span.rows.start)
        for rows in meter.blocks(span):
            soft = symbols.read(rows.start, rows.stop)
            bits = np.zeros((len(rows), 2, demapper.bits()), np.float32)
            for stream, signal, noise in zip(*meter.level(rows, span), strict=True):
                demapper.set_noise_variance(max(noise, _LEAST_NOISE * signal, 1e-30))
                bits[:, stream] = demapper.demap(soft[:, stream]).reshape(len(rows), -1)
            file.write(bits.data)
        done = span.rows.stop
    skip(done, count)
