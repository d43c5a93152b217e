# SPDX-License-Identifier: GPL-3.0-or-later
"""The SNR, entropy and generalized mutual information (GMI) of what a counter has seen.

The GMI and its normalized form are those of Cho, Schmalen and Winzer, "Normalized generalized
mutual information as a forward error correction threshold for probabilistically shaped QAM",
ECOC 2017.
"""

import math
from typing import NamedTuple

import numpy as np

from .._native import error_counts
from .._shared.checks import Array

_TERMS_AT_ONCE = 2**16  # fit the cache


class Information(NamedTuple):
    """In bits per symbol on one polarization, but for `ngmi`."""

    entropy: float
    gmi: float
    ngmi: float


def entropy_of(counts: Array) -> float:
    chances = counts[counts > 0] / counts.sum()
    return float(chances @ np.log2(1 / chances))


def is_shaped(counts: Array) -> bool:
    """Whether the points were sent too unevenly for chance: a G-test, at a level of 1e-9."""
    missing_bits = math.log2(len(counts)) - entropy_of(counts)
    if missing_bits < 0.005:  # as a repeated pattern is uneven, and no shaping is
        return False
    statistic = 2 * math.log(2) * counts.sum() * missing_bits
    # Laurent and Massart's bound on the tail of chi-squared, for exp(-21).
    freedom = len(counts) - 1
    return bool(statistic > freedom + 2 * math.sqrt(21 * freedom) + 2 * 21)


def stream_snr_db(counts: error_counts, stream: int) -> float:
    if not counts.stream_symbols[stream]:
        return math.nan
    signal = max(counts.residual_gain[stream], 0) ** 2 * counts.sent_energy[stream]
    if not signal:
        return -math.inf
    noise = counts.noise_energy[stream]
    return 10 * math.log10(signal / noise) if noise else math.inf


def _bit_uncertainty(counts: error_counts, stream: int, points: Array) -> float:
    """The mean over symbols of the sum over bits of -log2 P(sent bit | received symbol)."""
    received, labels, weights = counts._soft_symbols(stream)  # type: ignore[attr-defined]
    sent_counts = np.array(counts.sent_counts[stream])
    used = np.flatnonzero(sent_counts)
    centres = max(counts.residual_gain[stream], 0) * points[used]
    noise = max(counts.noise_energy[stream] / counts.stream_symbols[stream], 1e-12)

    # log(P(x) q(y | x)) is linear in (Re y, Im y, 1), but for a term that all points share.
    slopes = np.array([2 * centres.real, 2 * centres.imag, -(abs(centres) ** 2)]) / noise
    slopes[2] += np.log(sent_counts[used])
    places = np.arange((len(points) - 1).bit_length())[:, None]
    ones = used >> places & 1
    having = np.r_[ones, 1 - ones].astype(np.float32)

    total, step = 0.0, max(_TERMS_AT_ONCE // len(used), 64)
    for start in range(0, len(labels), step):
        part = slice(start, start + step)
        y = received[part].astype(complex)
        # Not @: BLAS would start threads, which cost more than they save at this size.
        logs = np.einsum("cp,cn->pn", slopes, np.array([y.real, y.imag, np.ones(len(y))]))
        logs -= logs.max(axis=0)
        # Above the denormals, which are slow.
        terms = np.exp(np.maximum(logs, -80).astype(np.float32))
        one, zero = np.split(np.einsum("bp,pn->bn", having, terms), 2)
        right = np.where(labels[part] >> places & 1, one, zero)
        loss = np.log2((one + zero) / right).sum(axis=0, dtype=float)
        if (sure_but_wrong := np.flatnonzero((right < 1e-25).any(axis=0))).size:
            loss[sure_but_wrong] = _exact_loss(
                logs[:, sure_but_wrong], ones, labels[part][sure_but_wrong] >> places & 1
            )
        total += (loss * weights[part]).sum()
    return float(total / weights.sum(dtype=float))


def _exact_loss(logs: Array, ones: Array, sent_bits: Array) -> Array:
    """In the log domain, for the few symbols whose sent bits have almost no chance."""
    whole = np.logaddexp.reduce(logs)
    right = [
        np.logaddexp.reduce(np.where(has[:, None] == sent, logs, -np.inf))
        for has, sent in zip(ones, sent_bits, strict=True)
    ]
    return np.asarray((whole - right).sum(axis=0) / math.log(2))


def information(counts: error_counts, constellation: Array) -> Information:
    """The mean over the counted streams, each with its own priors and noise power."""
    if not counts.symbols:
        return Information(math.nan, math.nan, math.nan)
    points = constellation / np.sqrt(np.mean(abs(constellation) ** 2))
    bits = (len(points) - 1).bit_length()
    streams = [stream for stream in range(2) if counts.stream_symbols[stream]]
    rows = []
    for stream in streams:
        entropy = entropy_of(np.array(counts.sent_counts[stream]))
        loss = _bit_uncertainty(counts, stream, points)
        rows.append((entropy, max(entropy - loss, 0), max(1 - loss / bits, 0)))
    weights = [counts.stream_symbols[stream] for stream in streams]
    return Information(*map(float, np.average(rows, axis=0, weights=weights)))
