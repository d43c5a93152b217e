# SPDX-License-Identifier: GPL-3.0-or-later
"""The paper's model in NumPy and float64: the reference that the blocks are held against."""

from .autocorrelation import jones_autocorrelation, phase_autocorrelation, stokes_autocorrelation
from .formalisms import PAULI, jones, stokes
from .walk import (
    Angles,
    accumulate,
    additive_noise,
    innovations,
    jones_channel,
    jones_walk,
    step_variance,
    uniform_start,
)

__all__ = [
    "PAULI",
    "Angles",
    "accumulate",
    "additive_noise",
    "innovations",
    "jones",
    "jones_autocorrelation",
    "jones_channel",
    "jones_walk",
    "phase_autocorrelation",
    "step_variance",
    "stokes",
    "stokes_autocorrelation",
    "uniform_start",
]
