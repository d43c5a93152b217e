# SPDX-License-Identifier: GPL-3.0-or-later
"""What the tests of the fibre and of dispersion share."""

import numpy as np


def in_band_field(count, seed=0):
    """x and y, random within 0.39 of the sample rate, and faded in and out to stay there."""
    spectrum = np.random.default_rng(seed).standard_normal((2, 2 * count)).view(complex)
    field = np.fft.ifft(spectrum * (abs(np.fft.fftfreq(count)) < 0.39), norm="ortho")
    return (field * np.blackman(count)).astype(np.complex64)


def error_db(actual, expected):
    return 20 * np.log10(np.linalg.norm(np.subtract(actual, expected)) / np.linalg.norm(expected))


def measured_response(made):
    """Frequencies within 0.4 of a sample rate of 1, and the matrices, less the delay, there."""
    size = 20 * 2 ** int(np.log2(made.delay() // 4 + 64))
    impulse, silence = np.eye(1, size)[0], np.zeros(size)
    columns = [made.process(impulse, silence), made.process(silence, impulse)]
    spectra = np.fft.fft(np.roll(columns, -made.delay(), axis=-1)).T
    frequencies = np.fft.fftfreq(size)
    return frequencies[abs(frequencies) <= 0.4], spectra[abs(frequencies) <= 0.4]
