# SPDX-License-Identifier: GPL-3.0-or-later
"""A receiver that knows what was sent, to judge samples at 2 per symbol by."""

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view

SMOOTHING = 1025  # samples over which the phase and the polarization are fitted


def windows(streams, length, step=1):
    """Row k holds both streams around their sample k * step."""
    padded = np.pad(streams, ((0, 0), (length // 2, length // 2)))
    return np.hstack(sliding_window_view(padded, length, axis=1)[:, ::step])


def least_squares(rows, wanted):
    gram = rows.conj().T @ rows
    gram += 1e-7 * np.trace(gram) / len(gram) * np.eye(len(gram))
    return np.linalg.solve(gram, rows.conj().T @ wanted)


def lag_of(samples, sent, reach=600):
    """By how many symbols the samples are late, from the first 2,000 or so."""
    count = 4096
    spectra = np.fft.fft(samples[:, :count:2], count)[:, None]
    match = np.fft.ifft(spectra * np.fft.fft(sent[:, : count // 2], count).conj())
    lags = np.arange(-reach, reach)
    return lags[np.argmax((abs(match) ** 2).sum((0, 1))[lags])]


def steadied(samples, sent):
    """Takes out what turns slowly: the carrier's phase, and the polarization."""
    rows = windows(sent, 13)
    known = 500
    turned = samples
    for _ in range(2):
        wanted = turned.T.reshape(-1, 4)
        expected = (rows @ least_squares(rows[:known], wanted[:known])).reshape(-1, 2)
        products = np.pad(
            samples.T[:, :, None] * expected.conj()[:, None],
            ((SMOOTHING // 2 + 1, SMOOTHING // 2), (0, 0), (0, 0)),
        ).cumsum(0)
        left, _, right = np.linalg.svd((products[SMOOTHING:] - products[:-SMOOTHING])[8::16])
        jones = np.repeat(left @ right, 16, axis=0)
        turned = np.einsum("kij,ik->jk", jones.conj(), samples)
        known = len(rows)
    return turned


def snr_db(samples, sent, start, count=16_000, taps=15):
    """Of symbols start to start + count, behind the best fixed equalizer. Sample 2 k is near
    symbol k. A timing that wanders counts as noise, as all else does that it cannot undo."""
    samples = samples[:, 2 * start :].astype(complex)
    lag = lag_of(samples, sent[:, start:])
    sent = sent[:, start + max(-lag, 0) :][:, :count]
    samples = steadied(samples[:, 2 * max(lag, 0) :][:, : 2 * count], sent)
    inner = slice(SMOOTHING // 4, -SMOOTHING // 4)
    lit = sent.any(axis=1)
    rows, wanted = windows(samples, taps, 2)[inner], sent[lit].T[inner]
    error = np.mean(abs(rows @ least_squares(rows, wanted) - wanted) ** 2)
    return 10 * np.log10(np.mean(abs(wanted) ** 2) / error - 1)
