# SPDX-License-Identifier: GPL-3.0-or-later
"""Finds the rows that were taken without light, whose direction is the instrument's own."""

import numpy as np

from .._shared.checks import Array
from ..model import mueller_from_jones

_DARK = 0.01  # of the median power: 20 dB down
_SINGULAR = 1e-5  # of the weaker field to the stronger: 100 dB of loss
_LONGEST_DROPOUT = 16  # rows
_LEAST_LEAP = 0.05  # rad: a random direction lands nearer once in 1600
_LEAP = 8  # times the 90th percentile of the steps: 12 times the RMS of Gaussian ones


def is_dark(power: Array) -> Array:
    """Beside the rows that have a reading."""
    lit = power[np.isfinite(power) & (power > 0)]
    return np.asarray(power < _DARK * np.median(lit)) if lit.size else np.zeros(len(power), bool)


def _dropouts(unit: Array) -> Array:
    """Rows that leap away, after which the state goes on from where it was.

    Where an instrument normalises its vectors, that is all that shows of a dark row.
    """
    away = np.zeros(len(unit), bool)
    if len(unit) < 2 * _LONGEST_DROPOUT:
        return away
    steps = np.linalg.norm(np.diff(unit, axis=0), axis=1)
    usual = float(np.percentile(steps, 90))
    leap = max(_LEAP * usual, _LEAST_LEAP)
    for last in np.flatnonzero(steps > leap):  # the last row before a leap
        if away[last]:
            continue
        ahead = np.linalg.norm(unit[last + 1 : last + _LONGEST_DROPOUT + 2] - unit[last], axis=1)
        # The state itself moves on meanwhile.
        back = np.flatnonzero(ahead < leap / 4 + usual * np.arange(len(ahead)) / 2)
        sudden = last == 0 or away[last - 1] or steps[last - 1] < leap / 2
        if sudden and back.size and steps[last + back[0]] > leap / 2:
            away[last + 1 : last + 1 + back[0]] = True
    # At either end there is no way back to see.
    away[0] = steps[0] > leap > 2 * steps[1] and not away[1]
    away[-1] = steps[-1] > leap > 2 * steps[-2] and not away[-2]
    return away


def lit_rows(vectors: Array, power: Array | None = None) -> Array:
    """Which to keep, of finite vectors that are not 0. The power is their length, unless given."""
    length = np.linalg.norm(vectors, axis=1)
    lit = ~is_dark(length if power is None else power)
    lit[lit] = ~_dropouts(vectors[lit] / length[lit, None])
    return np.asarray(lit)


def lit_jones(matrices: Array) -> tuple[Array, Array]:
    """Which to keep, of any Jones matrices; and the rotation of each, as a vector of 9."""
    lit = np.asarray(np.isfinite(matrices).all(axis=(1, 2)) & matrices.any(axis=(1, 2)))
    scale = abs(matrices[lit]).max(axis=(1, 2))
    (xx, xy), (yx, yy) = np.moveaxis(matrices[lit] / scale[:, None, None], 0, -1)
    # The nearest unitary matrix, but for a phase. The determinant is then real and positive.
    determinant = xx * yy - xy * yx
    undo = np.exp(-0.5j * np.angle(determinant))
    a, b = undo * xx + (undo * yy).conj(), undo * yx - (undo * xy).conj()
    unitary = np.array([[a, -b.conj()], [b, a.conj()]]) / np.hypot(abs(a), abs(b))
    vectors = np.zeros((len(matrices), 9))
    vectors[lit] = mueller_from_jones(np.moveaxis(unitary, -1, 0)).reshape(-1, 9)
    power = np.linalg.norm([xx, xy, yx, yy], axis=0) * scale / scale.max(initial=0)
    passes_both = abs(determinant) > _SINGULAR
    lit[lit] = passes_both
    lit[lit] = lit_rows(vectors[lit], power[passes_both] ** 2)
    return lit, vectors
