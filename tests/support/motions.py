# SPDX-License-Identifier: GPL-3.0-or-later
"""What the tests of sop_motion, sop_replay and their fit share."""

import numpy as np

from poldrift import kernel, model


def matrices(made, count):
    return made.process_with_state(*np.zeros((2, count), np.complex64))[2]


def states(made, count):
    """The Stokes vectors that the input (1, 0) becomes."""
    return model.stokes(*made.process(np.ones(count, np.complex64), np.zeros(count, np.complex64)))


def angle_between(one, other):
    return np.arctan2(np.linalg.norm(np.cross(one, other), axis=-1), (one * other).sum(axis=-1))


def simulated(count, noise=0.0, seed=0, samp_rate=1.0, **motion):
    """A polarimeter's log of a motion, with an RMS error of `noise` rad."""
    errors = np.random.default_rng(seed).standard_normal((count, 3)) * noise / np.sqrt(2)
    stokes = states(kernel.sop_motion(samp_rate, **motion, seed=seed), count) + errors
    return stokes / np.linalg.norm(stokes, axis=1, keepdims=True)


def mean_squared_change(stokes, lags):
    return np.array([((stokes[lag:] - stokes[:-lag]) ** 2).sum(axis=1).mean() for lag in lags])
