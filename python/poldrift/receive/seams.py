# SPDX-License-Identifier: GPL-3.0-or-later
"""Finds how one decoding of some samples goes on in another."""

from typing import NamedTuple

import numpy as np

from .._shared.checks import Array

MOST_LAG = 64  # rows
OVERLAP = 1024


class Seam(NamedTuple):
    """Blind receivers differ in the order of x and y, and in each stream's lag and turn."""

    stream: int
    lag: int
    turn: complex
    difference: float  # the mean square of what is left


def find_seam(known: Array, other: Array, points: Array) -> Seam:
    """`known` is one stream, and `other` has MOST_LAG more rows of both on each side."""
    matches = np.array([np.correlate(stream, known) for stream in np.nan_to_num(other.T)])
    stream, first = map(int, np.unravel_index(np.argmax(abs(matches)), matches.shape))
    # A turn that maps the constellation onto itself keeps an outermost point outermost.
    corners = points[abs(points) > 0.999 * abs(points).max()]
    turns = corners / corners[0]
    turn = complex(turns[np.argmax((turns * matches[stream, first]).real)])
    left = other[first : first + len(known), stream] * turn - known
    return Seam(stream, first - MOST_LAG, turn, float(np.mean(abs(left) ** 2)))
