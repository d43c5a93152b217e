# SPDX-License-Identifier: GPL-3.0-or-later
"""Times OptiCommPy, in its own environment. Prints a name, a tab and a rate on each line."""

import sys
from functools import partial

import numpy as np
from measure import Rates, median_rates, rate_of


def channel() -> Rates:
    from optic.dsp.core import gaussianComplexNoise, phaseNoise

    count = 1_000_000
    field = np.ones((count, 2), complex)

    def impair() -> object:
        carrier = np.exp(1j * phaseNoise(200e3, count, 1 / 32e9))
        return carrier[:, None] * field + gaussianComplexNoise(field.shape, 0.01)

    impair()  # Numba compiles on the first call
    return median_rates({"OptiCommPy, no drift": partial(rate_of, impair, count)})


if __name__ == "__main__":
    for name, rate in {"channel": channel}[sys.argv[1]]().items():
        print(name, rate, sep="\t")
