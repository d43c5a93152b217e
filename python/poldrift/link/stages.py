# SPDX-License-Identifier: GPL-3.0-or-later
"""Runs a kernel over a stream or an array, with its delay taken out."""

import math
from collections.abc import Iterable, Iterator
from dataclasses import dataclass
from typing import Any

import numpy as np

from .._shared.checks import Array

Pieces = Iterable[tuple[Array, Array]]  # of x and y

_PIECE = 2**16  # samples


def samples_after(count: int, clock_offset: float) -> int:
    return math.ceil(count / (1 + clock_offset))


@dataclass(frozen=True)
class Stage:
    """A kernel with `process` and `delay`, for one use."""

    kernel: Any
    amplitude: float = 1.0  # of the signal, for a kernel that expects unit power
    clock_offset: float = 0.0
    reach: int | None = None  # how far to either side it looks, if that is less than its delay

    def _process(self, x: Array, y: Array) -> tuple[Array, Array]:
        if self.amplitude != 1:
            x, y = self.kernel.process(x / self.amplitude, y / self.amplitude)
            return x * self.amplitude, y * self.amplitude
        x, y = self.kernel.process(x, y)
        return x, y

    def stream(self, pieces: Pieces) -> Iterator[tuple[Array, Array]]:
        """The output for each input sample, as if silence came before and after."""
        taken, given = 0, -self.kernel.delay()

        def output(x: Array, y: Array) -> Iterator[tuple[Array, Array]]:
            nonlocal given
            x, y = self._process(x, y)
            kept = slice(max(-given, 0), samples_after(taken, self.clock_offset) - given)
            given += len(x)
            if len(x[kept]):
                yield x[kept], y[kept]

        for x, y in pieces:
            taken += len(x)
            yield from output(x, y)
        while (missing := samples_after(taken, self.clock_offset) - given) > 0:
            yield from output(*np.zeros((2, min(missing, _PIECE)), np.complex64))

    def __call__(self, streams: Array, periodic: bool) -> Array:
        # Behind another clock, the signal's ends no longer meet.
        margin = self.kernel.delay() if periodic and not self.clock_offset else 0
        margin = margin if self.reach is None else min(margin, self.reach)
        x, y = np.pad(streams, [(0, 0), (margin, margin)], "wrap")
        output = np.hstack(list(self.stream([(x, y)])))
        return output[:, margin : output.shape[1] - margin]
