# SPDX-License-Identifier: GPL-3.0-or-later
"""Transmitters and fibres for the receivers' tests."""

import numpy as np
from scipy.optimize import brentq
from scipy.signal import correlate

import poldrift
from poldrift import kernel
from support.reference import root_raised_cosine

# The SNR at which additive noise alone gives a symbol error rate of 1e-3.
SNR_FOR_1E_3 = {"qpsk": 10.35, "16qam": 17.63, "64qam": 23.97}


def through_channel(sent, laser, pol, snr_db, seed=0):
    """For symbols of unit power; the linewidths are per symbol."""
    link = poldrift.Link(
        1.0, laser_linewidth=laser, pol_linewidth=pol, snr_db=snr_db, seed=seed, sps=1
    )
    return link(sent)


def counted(points, received, sent, **options):
    counter = kernel.error_counter(points, **options)
    counter.process(*received, *sent)
    return counter


def through_fibre(sent, snr_db, before, after, loss_db=0.0, delay=0.0, timing=0.0, sps=2):
    """Shapes the symbols, then mixes, delays x against y, attenuates y, mixes, adds noise.

    The delays are in symbols. The result has been through the matched filter.
    """
    frequency = np.fft.fftfreq(sps * sent.shape[1], 1 / sps)
    pulse = root_raised_cosine(frequency, 0.35)
    spectrum = np.tile(np.fft.fft(sent), sps) * pulse
    paths = np.exp(-2j * np.pi * frequency * (timing + np.array([[-0.5], [0.5]]) * delay))
    gains = np.array([[1], [10 ** (-loss_db / 20)]])
    spectrum = after @ (gains / np.sqrt(np.mean(gains**2)) * paths * (before @ spectrum))
    voltage = poldrift.noise_voltage_from_snr(snr_db) / np.sqrt(sps)
    noise = kernel.channel(1.0, noise_voltage=voltage, seed=0).process(*np.zeros(spectrum.shape))
    return np.fft.ifft((spectrum + np.fft.fft(noise)) * pulse).astype(np.complex64) * sps


def pam(levels):
    """Real points of unit power."""
    points = np.arange(1 - levels, levels, 2) + 0j
    return points / np.sqrt(np.mean(abs(points) ** 2))


def maxwell_boltzmann(points, entropy):
    def chances(rate):
        weights = np.exp(-rate * abs(points.astype(complex)) ** 2)
        return weights / weights.sum()

    return chances(brentq(lambda rate: -chances(rate) @ np.log2(chances(rate)) - entropy, 0, 200))


def stream_snr_db(soft, sent, count=4000, reach=3000):
    """Of `count` symbols near the end of one sent stream, in whichever output shows them best.

    Only the delay and whole quadrants are fitted, so a slip or a wrong gain counts as noise.
    """
    end = min(len(soft[0]), len(sent))
    wanted = sent[end - count - reach : end - reach]
    errors = []
    for output in soft:
        window = output[end - count - reach - 20 : end]
        overlaps = correlate(window, wanted, "valid")
        lag = abs(overlaps).argmax()
        turn = 1j ** -np.round(np.angle(overlaps[lag]) / (np.pi / 2))
        errors.append(np.mean(abs(turn * window[lag : lag + count] - wanted) ** 2))
    return 10 * np.log10(np.mean(abs(wanted) ** 2) / min(errors))


def worse_snr_db(soft, sent, **options):
    """Of the streams that are not dark."""
    return min(stream_snr_db(soft, stream, **options) for stream in sent if stream.any())
