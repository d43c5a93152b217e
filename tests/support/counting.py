# SPDX-License-Identifier: GPL-3.0-or-later
"""Signals for the error counter's tests, and its figures in plain NumPy."""

import functools

import numpy as np
import scipy.optimize
import scipy.spatial
import scipy.special
import scipy.stats

import poldrift
from poldrift import theory
from support import Z_LIMIT
from support.signals import counted, maxwell_boltzmann

CONFIDENCE = 1 - 2 * scipy.stats.norm.sf(Z_LIMIT)


def unit_power(points):
    return np.asarray(points, complex) / np.sqrt(np.mean(np.abs(points) ** 2))


CONSTELLATIONS = {
    **{
        name: poldrift.gray_points(name).astype(complex)
        for name in ["bpsk", "qpsk", "8psk", "16qam", "64qam", "256qam"]
    },
    "apsk": unit_power(np.r_[1j ** np.arange(4), 2.6 * np.exp(1j * np.pi / 6 * np.arange(12))]),
    "on-off": unit_power([0, 1]),
    "irregular": unit_power([1, 0.3 + 1j, -1 + 0.6j, -0.8 - 0.9j, 0.5 - 1.2j, 0.1, 2j, -2]),
}
QPSK, QAM16 = CONSTELLATIONS["qpsk"], CONSTELLATIONS["16qam"]


def fields(counts):
    return {name: getattr(counts, name) for name in dir(counts) if not name.startswith("_")}


def causes(counts):
    return [value for name, value in fields(counts).items() if name.startswith("uncounted_")]


def report_of(points, received, sent, **options):
    return poldrift.error_report(counted(points, received, sent, **options))


@functools.cache
def snr_for(name, ber):
    return scipy.optimize.brentq(
        lambda snr_db: theory.bit_error_rate(CONSTELLATIONS[name], snr_db) - ber, -5, 40, xtol=1e-4
    )


class NoisySymbols:
    """Additive noise, `margin_db` below the level at which theory gives `ber`."""

    def __init__(self, name, count=20_000, margin_db=0, ber=5e-3, entropy=None, seed=0):
        self.points, self.ber = CONSTELLATIONS[name], ber
        self.snr_db = snr_for(name, ber) + margin_db
        self.rng = np.random.default_rng(seed)
        chances = maxwell_boltzmann(self.points, entropy) if entropy else None
        self.labels = self.rng.choice(len(self.points), (2, count), p=chances)
        self.sent = self.points[self.labels]
        self.received = self.sent + 10 ** (-self.snr_db / 20) * self.noise(count)

    def noise(self, count):
        return self.rng.normal(0, 0.5**0.5, (2, 2 * count)).view(complex)

    def report(self, received=None, **options):
        received = self.received if received is None else received
        return report_of(self.points, received, self.sent, **options)

    def plain_ber(self, received=None):
        """By the nearest point, with no alignment of any kind."""
        received = np.ravel(self.received if received is None else received)
        tree = scipy.spatial.KDTree(np.c_[self.points.real, self.points.imag])
        wrong = tree.query(np.c_[received.real, received.imag])[1] ^ self.labels.ravel()
        return np.unpackbits(wrong.astype(np.uint8)).mean() * 8 / np.log2(len(self.points))

    def plain_information(self, stream):
        """The SNR in dB, the entropy, the GMI and the NGMI."""
        y, x, labels = self.received[stream], self.sent[stream], self.labels[stream]
        gain = np.vdot(x, y).real / np.vdot(x, x).real
        noise = np.mean(abs(y - gain * x) ** 2)
        priors = np.bincount(labels, minlength=len(self.points)) / len(labels)
        entropy, bits = scipy.stats.entropy(priors, base=2), int(np.log2(len(self.points)))
        joint = priors * np.exp(-(abs(y[:, None] - gain * self.points) ** 2) / noise)
        gmi = entropy
        for bit in range(bits):
            same = (np.arange(len(self.points)) ^ labels[:, None]) >> bit & 1 == 0
            gmi += np.mean(np.log2((joint * same).sum(axis=1) / joint.sum(axis=1)))
        snr_db = 10 * np.log10(gain**2 * np.mean(abs(x) ** 2) / noise)
        return snr_db, entropy, gmi, 1 - (entropy - gmi) / bits
