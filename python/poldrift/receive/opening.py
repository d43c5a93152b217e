# SPDX-License-Identifier: GPL-3.0-or-later
"""Decodes the symbols between a lead-in and the lock, by running a receiver backwards."""

from dataclasses import replace

import numpy as np

from .._shared.checks import Array
from ..recording import Recording
from .captures import as_recording, excerpts
from .outputs import SymbolFile, SymbolsInMemory
from .passes import converge, extra_delay, one_pass
from .settings import Settings

# All in symbols, about the one at which the lock came.
_BEFORE = 2**14
_AFTER = 2**15
_SETTLING = 256  # the tracker's steps are still wide
_OVERLAP = 1024
_MOST_LAG = 64
_SAME = 0.9  # the correlation of two decodings of one capture, noise and all


def _backwards(samples: Array, settings: Settings) -> Array | None:
    """Conjugated and reversed in time, a link is a link of the opposite dispersion."""
    mirrored = as_recording(np.nan_to_num(samples[:, ::-1].conj(), posinf=0, neginf=0))
    opposite = replace(settings, ps_per_nm=-settings.ps_per_nm, training=None)
    receiver = opposite.receiver()
    if not converge(receiver, mirrored, None)[0]:
        return None
    pieces = one_pass(receiver, mirrored, extra_delay(receiver, opposite))
    return np.concatenate([piece.symbols for piece in pieces])[::-1].conj()


def _aligned(other: Array, known: Array, at: int) -> Array | None:
    """The stream of `other` that is `known` from about `at` on, moved and turned to fit it."""
    near = other[at - _MOST_LAG : at + len(known) + _MOST_LAG]
    matches = np.array([np.correlate(stream, known) for stream in near.T])
    stream, lag = np.unravel_index(np.argmax(abs(matches)), matches.shape)
    match, fitting = matches[stream, lag], near[lag : lag + len(known), stream]
    if not abs(match) > _SAME * np.linalg.norm(known) * np.linalg.norm(fitting):
        return None
    return np.asarray(np.roll(other[:, stream], _MOST_LAG - lag) * abs(match) / match)


def mend_opening(
    symbols: SymbolFile | SymbolsInMemory,
    capture: Recording,
    settings: Settings,
    locked_at: int,
    clock_offset: float,
) -> None:
    """Leaves them as they are unless both receivers agree on what follows the lock."""
    per_symbol = settings.ratio / (1 + clock_offset)
    first, join = max(locked_at - _BEFORE, 0), locked_at + _SETTLING
    start = round(first * per_symbol)
    length = min(round((locked_at + _AFTER) * per_symbol), capture.count) - start
    other = _backwards(excerpts(capture, [start], length)[0], settings)
    if other is None or len(other) < join - first + _OVERLAP + _MOST_LAG:
        return
    mended = symbols.read(first, join).copy()
    for output, known in zip(mended.T, symbols.read(join, join + _OVERLAP).T, strict=True):
        if (stream := _aligned(other, known, join - first)) is not None:
            output[:] = stream[: join - first]
    symbols.replace(first, mended)
