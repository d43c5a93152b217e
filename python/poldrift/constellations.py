# SPDX-License-Identifier: GPL-3.0-or-later
"""Gray-coded constellations by name."""

import math

import numpy as np

from ._checks import Array

MODULATIONS = ("bpsk", "qpsk", "8psk", "16qam", "64qam", "256qam")


def _gray_order(count: int) -> Array:
    """The position of each label, such that neighbours differ in one bit."""
    position = np.arange(count)
    return np.argsort(position ^ position >> 1)


def gray_points(modulation: str) -> Array:
    """The points of one of MODULATIONS, at unit power, indexed by their bits."""
    name = modulation.lower().replace("-", "")
    if name not in MODULATIONS:
        raise ValueError(f"modulation must be one of {', '.join(MODULATIONS)}, got {modulation!r}")
    if name in ("bpsk", "8psk"):
        count = 2 if name == "bpsk" else 8
        return np.exp(2j * np.pi * _gray_order(count) / count).round(15).astype(np.complex64)
    side = 2 if name == "qpsk" else math.isqrt(int(name.removesuffix("qam")))
    levels = 2 * _gray_order(side) - (side - 1)
    points = (levels[None, :] + 1j * levels[:, None]).ravel()
    return np.asarray(points / np.sqrt(np.mean(abs(points) ** 2)), np.complex64)
