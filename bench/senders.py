# SPDX-License-Identifier: GPL-3.0-or-later
"""Signals as laboratories make them, and others that only resemble a constellation."""

from collections.abc import Callable

import numpy as np
from numpy.typing import NDArray

import poldrift
from poldrift import receive

Field = NDArray[np.complex64]
Sender = Callable[[Field, int, np.random.Generator], Field]  # from the points and a count

# The exponents of x^order + x^tap + 1, from ITU-T O.150.
PRBS_TAPS = {7: 6, 9: 5, 11: 9, 15: 14, 20: 17, 23: 18, 31: 28}


def prbs(order: int, count: int, rng: np.random.Generator) -> NDArray[np.uint8]:
    tap, bits = PRBS_TAPS[order], np.ones(count + 2 * order, np.uint8)
    bits[1:order] = rng.integers(2, size=order - 1)
    for k in range(order, order + count, tap):
        bits[k : k + tap] = bits[k - order : k - order + tap] ^ bits[k - tap : k]
    return bits[order : order + count]


def pattern(points: Field, count: int, rng: np.random.Generator, order: int = 0) -> Field:
    """A PRBS, whose bits go to a symbol in turn or from a delay for each, with Gray or natural
    labels. y is x from a delay line."""
    order = order or int(rng.choice(list(PRBS_TAPS)))
    width, delay = len(points).bit_length() - 1, int(rng.integers(40, 87))
    bits = prbs(order, width * (count + 512), rng).astype(int)
    if rng.integers(2):
        labels = bits.reshape(-1, width) @ (1 << np.arange(width))
    else:
        labels = sum(bits[19 * k * (k + 1) :][: count + delay] << k for k in range(width))
    x = (np.sort(points) if rng.integers(2) else points)[labels]
    return np.array([x[delay : count + delay], x[:count]])


def plain(points: Field, count: int, rng: np.random.Generator) -> Field:
    return rng.choice(points, (2, count))


def with_headers(points: Field, count: int, rng: np.random.Generator) -> Field:
    """Up to an eighth of each period is BPSK or QPSK on the outermost points."""
    period, sent = int(rng.integers(500, 20_000)), plain(points, count, rng)
    in_header = np.arange(count) % period < period * rng.uniform(0, 1 / 8)
    turns = 1j ** np.arange(0, 4, 2 if len(points) <= 4 else 1)
    sent[:, in_header] = rng.choice(points[abs(points).argmax()] * turns, (2, in_header.sum()))
    return sent


def with_parity(points: Field, count: int, rng: np.random.Generator) -> Field:
    """One bit of y is the parity of all the others of x and y."""
    x, y = rng.integers(len(points), size=(2, count))
    others = x ^ (y >> 1)
    parity = sum(others >> k & 1 for k in range(8)) % 2
    return np.asarray(points[np.array([x, y // 2 * 2 + parity])])


def _shaped(points: Field, count: int, rng: np.random.Generator, lost_bits: float) -> Field:
    chances = receive.maxwell_boltzmann(points, np.log2(len(points)) - lost_bits)
    sent: Field = rng.choice(points, (2, count), p=chances / chances.sum())
    return np.asarray(sent / np.std(sent), np.complex64)


def mildly_shaped(points: Field, count: int, rng: np.random.Generator) -> Field:
    return _shaped(points, count, rng, rng.uniform(0, 0.15) * (len(points) > 8))


def strongly_shaped_denser(points: Field, count: int, rng: np.random.Generator) -> Field:
    """Its inner points alone look like the given ones."""
    denser = poldrift.gray_points({16: "64qam", 64: "256qam"}.get(len(points), "16qam"))
    return _shaped(denser, count, rng, rng.uniform(0.5, 1.4))


def apsk(points: Field, count: int, rng: np.random.Generator) -> Field:
    """With the rings of DVB-S2 and S2X."""
    rings = [(4, 1), (12, rng.uniform(2.57, 3.15))]
    if len(points) > 16:
        rings = [(4, 1), (12, 2.4), (20, 4.3), (28, 7)][: rng.integers(3, 5)]
    on_rings = np.concatenate([r * np.exp(2j * np.pi * (np.arange(n) + 0.5) / n) for n, r in rings])
    return plain((on_rings / np.std(on_rings)).astype(np.complex64), count, rng)


def other_on_y(points: Field, count: int, rng: np.random.Generator) -> Field:
    others = [poldrift.gray_points(name) for name in ("qpsk", "16qam", "64qam")]
    others = [one for one in others if len(one) != len(points)]
    return np.array([plain(one, count, rng)[0] for one in (points, others[rng.integers(2)])])
