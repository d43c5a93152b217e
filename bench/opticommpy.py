# SPDX-License-Identifier: GPL-3.0-or-later
"""Times OptiCommPy, in its own environment. Prints a name, a tab and a rate on each line."""

import itertools
import sys
from functools import partial

import numpy as np
from measure import Rates, median_rates, rate_of
from numpy.typing import NDArray


def channel() -> Rates:
    from optic.dsp.core import gaussianComplexNoise, phaseNoise

    count = 1_000_000
    field = np.ones((count, 2), complex)

    def impair() -> object:
        carrier = np.exp(1j * phaseNoise(200e3, count, 1 / 32e9))
        return carrier[:, None] * field + gaussianComplexNoise(field.shape, 0.01)

    impair()  # Numba compiles on the first call
    return median_rates({"OptiCommPy, no drift": partial(rate_of, impair, count)})


def noisy_16qam(count: int) -> tuple[NDArray[np.complex64], NDArray[np.complex64]]:
    """The points, and two streams of them."""
    levels = np.array([-3, -1, 1, 3]) / np.sqrt(10)
    points = (levels + 1j * levels[:, None]).ravel().astype(np.complex64)
    rng = np.random.default_rng(0)
    noise = 0.05 * rng.standard_normal((count, 4)).view(complex)
    return points, (rng.choice(points, (count, 2)) + noise).astype(np.complex64)


def tracker() -> Rates:
    from optic.dsp.carrierRecovery import bps

    count = 100_000
    points, received = noisy_16qam(count)
    search = partial(bps, received, 17, points, 32)
    search()
    return median_rates({"OptiCommPy bps": partial(rate_of, search, count)})


def equalizer() -> Rates:
    """The fastest of the settings that change its speed."""
    from optic.dsp.equalization import mimoAdaptEqualizer
    from optic.utils import parameters

    count = 100_000
    received = np.repeat(noisy_16qam(count)[1], 2, axis=0)
    settings = [("time", "blockSize", size) for size in (1, 8, 32, 128)]
    settings += [("freq", "Nfft", size) for size in (64, 128, 512)]
    cases = {}
    for algorithm, (domain, name, size) in itertools.product(("cma", "rde"), settings):
        chosen = parameters()
        vars(chosen).update(nTaps=15, SpS=2, M=16, mu=[1e-4], L=[count], prgsBar=False)
        vars(chosen).update({"alg": [algorithm], "domain": domain, name: size})
        equalize = partial(mimoAdaptEqualizer, received, chosen)
        equalize()
        cases[f"OptiCommPy {algorithm}, {name} {size}"] = partial(rate_of, equalize, count)
    rates = median_rates(cases, rounds=3)
    fastest = max(rates, key=rates.__getitem__)
    return {fastest: rates[fastest]}


if __name__ == "__main__":
    for name, rate in {"channel": channel, "tracker": tracker, "equalizer": equalizer}[
        sys.argv[1]
    ]().items():
        print(name, rate, sep="\t")
