# SPDX-License-Identifier: GPL-3.0-or-later
"""The error of the fibre's updates."""

from collections.abc import Iterator

import numpy as np

import poldrift
from poldrift import model


def update_error_powers(linewidth: float, seed: int) -> Iterator[float]:
    """For a tone at 0.3 of the sample rate, over 12 intervals or more."""
    settling = 100
    count = max(12 * model.hinge_interval(1, linewidth), 500) + settling
    tone = np.exp(0.6j * np.pi * np.arange(count))
    hinges = model.hinge_walk(count, 1, linewidth, seed=seed, every_sample=True)
    for mean_dgd in 0.1, 1, 10:
        fibre = poldrift.kernel.fibre(1, mean_dgd, linewidth, seed=seed)
        response = model.fibre_response(0.3, model.fibre_sections(mean_dgd), hinges)
        expected = response[:, 0, :, 0].T * np.roll(tone, fibre.delay())
        error = (np.array(fibre.process(tone, 0 * tone)) - expected)[:, settling:]
        yield float(np.mean(np.sum(abs(error) ** 2, axis=0)))


def update_error() -> None:
    """Against hinges that each turn at every sample: the mean of 20 seeds."""
    print("| Linewidth × T | n | Error (dB) at a mean DGD of 0.1 sample | 1 | 10 |")
    print("|--:|--:|--:|--:|--:|")
    for linewidth in 1e-9, 1e-8, 1e-7, 1e-6, 1e-5, 1e-4:
        powers = np.mean([list(update_error_powers(linewidth, seed)) for seed in range(20)], axis=0)
        errors = " | ".join(f"{10 * np.log10(power):.0f}" for power in powers)
        print(f"| {linewidth:.0e} | {model.hinge_interval(1, linewidth)} | {errors} |", flush=True)
    print()
