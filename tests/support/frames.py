# SPDX-License-Identifier: GPL-3.0-or-later
"""Frames for the tests."""

import numpy as np

import poldrift

QPSK = poldrift.gray_points("qpsk")


def frame_of(length, positions, seed=0, points=QPSK):
    positions = np.unique(positions)
    known = np.random.default_rng([seed, 3]).choice(points, (2, len(positions)))
    return poldrift.Frame(length, positions, known)


SHORT = frame_of(100, np.r_[:10, 20:100:20, 99])
USUAL = frame_of(2048, np.r_[:32, 0:2048:32])


def framed(frame, points, count, seed=0, probabilities=None):
    """In plain NumPy."""
    frames = -(-count // frame.length)
    sent = np.random.default_rng(seed).choice(points, (2, frames, frame.length), p=probabilities)
    sent[:, :, frame.positions] = frame.symbols[:, None]
    return sent.reshape(2, -1)[:, :count].astype(np.complex64)
