# SPDX-License-Identifier: GPL-3.0-or-later
"""Between arrays and recordings."""

from collections.abc import Sequence
from pathlib import Path

import numpy as np
from numpy.typing import ArrayLike

from .._shared.checks import Array
from ..recording import Recording
from ..recording.arrays import contents_of, in_memory
from ..recording.stream import Trace


def as_recording(samples: ArrayLike) -> Recording:
    array = np.asarray(samples)
    if array.ndim != 2 or 2 not in array.shape or not array.size or array.dtype.kind not in "iufc":
        raise ValueError(
            f"a capture must be numbers of shape (n, 2) or (2, n), got {array.dtype} {array.shape}"
        )
    whole = array.astype(np.result_type(array, np.complex64), copy=False)
    (variable,) = contents_of(Path(), [in_memory("", whole)]).variables
    return Recording(((Trace(variable, 0),), (Trace(variable, 1),)), [Path("the array")])


def excerpts(capture: Recording, starts: Sequence[int], length: int) -> Array:
    """Of shape (starts, 2, length). The starts rise."""
    parts, at = np.zeros((len(starts), 2, length), np.complex64), 0
    for piece in capture.pieces():
        for part, start in zip(parts, starts, strict=True):
            low, high = max(start, at), min(start + length, at + len(piece[0]))
            if low < high:
                part[:, low - start : high - start] = [one[low - at : high - at] for one in piece]
        if (at := at + len(piece[0])) >= starts[-1] + length:
            break
    return parts
