# SPDX-License-Identifier: GPL-3.0-or-later
"""Transmitters and fibres for the receivers' tests."""

import numpy as np
from gnuradio import poldrift
from gnuradio.poldrift import kernel

# The SNR at which additive noise alone gives a symbol error rate of 1e-3.
SNR_FOR_1E_3 = {"qpsk": 10.35, "16qam": 17.63, "64qam": 23.97}


def symbols(points, count, seed=0):
    """Shape (2, count)."""
    return points[np.random.default_rng(seed).integers(len(points), size=(2, count))]


def through_channel(sent, laser, pol, snr_db, seed=0):
    """For symbols of unit power; the linewidths are per symbol."""
    channel = kernel.channel(1.0, laser, pol, poldrift.noise_voltage_from_snr(snr_db), seed)
    return np.array(channel.process(*sent))


def counted(points, received, sent, **options):
    counter = kernel.error_counter(points, **options)
    counter.process(*received, *sent)
    return counter


def root_raised_cosine(frequency, rolloff=0.35):
    edge = np.clip((abs(frequency) - (1 - rolloff) / 2) / rolloff, 0, 1)
    return np.cos(np.pi / 2 * edge)


def through_fibre(sent, snr_db, before, after, loss_db=0.0, delay=0.0, timing=0.0, sps=2):
    """Shapes the symbols, then mixes, delays x against y, attenuates y, mixes, adds noise.

    The delays are in symbols. The result has been through the matched filter.
    """
    frequency = np.fft.fftfreq(sps * sent.shape[1], 1 / sps)
    pulse = root_raised_cosine(frequency)
    spectrum = np.tile(np.fft.fft(sent), sps) * pulse
    paths = np.exp(-2j * np.pi * frequency * (timing + np.array([[-0.5], [0.5]]) * delay))
    gains = np.array([[1], [10 ** (-loss_db / 20)]])
    spectrum = after @ (gains / np.sqrt(np.mean(gains**2)) * paths * (before @ spectrum))
    voltage = poldrift.noise_voltage_from_snr(snr_db) / np.sqrt(sps)
    noise = kernel.channel(1.0, noise_voltage=voltage).process(*np.zeros(spectrum.shape))
    return np.fft.ifft((spectrum + np.fft.fft(noise)) * pulse).astype(np.complex64) * sps
