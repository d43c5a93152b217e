# SPDX-License-Identifier: GPL-3.0-or-later
"""The receivers' speed on 16-QAM, called from Python."""

from collections.abc import Callable
from functools import partial

import numpy as np
from measure import Rates, median_rates, opticommpy_rates, print_table, rate_of

import poldrift
from poldrift import kernel

SYMBOLS_PER_CALL = 4096
CALLS = 500
UNIT = "Msymbols/s"


def timed(process: Callable[..., object], *streams: object) -> Callable[[], float]:
    def repeat() -> None:
        for _ in range(CALLS):
            process(*streams)

    return partial(rate_of, repeat, CALLS * SYMBOLS_PER_CALL)


def compare(title: str, task: str, cases: dict[str, Callable[[], float]]) -> None:
    rates: Rates = opticommpy_rates(task) | median_rates(cases)
    print_table(title, rates, next(iter(rates)), UNIT)


def speed() -> None:
    points = poldrift.gray_points("16qam")
    sent = np.random.default_rng(0).choice(points, (2, SYMBOLS_PER_CALL))
    noisy = kernel.channel(1.0, 0, 0, 0.07, random_start=False).process(*sent)
    # A channel that stands still, so that the same piece can be fed again and again.
    mixed = kernel.channel(1.0, noise_voltage=0.07).process(*sent)
    noise = kernel.channel(1.0, noise_voltage=1.0).process(*0 * sent)

    tracker = partial(kernel.tracker, points, 1.0, 1e-5, 1e-6, 23.0)
    compare(
        "Tracker",
        "tracker",
        {
            "locked": timed(tracker().process, *mixed),
            "locked, searching for training": timed(tracker(training=sent[:, :32]).process, *mixed),
            "acquiring": timed(tracker().process, *noise),
            "(the error counter)": timed(kernel.error_counter(points).process, *noisy, *sent),
        },
    )

    cases = {}
    for target in reversed(kernel.vector_targets()):
        kernel.set_vector_target(target)
        cases[target] = timed(kernel.equalizer(points).process, *np.repeat(mixed, 2, axis=1))
    compare("Equalizer, 15 taps", "equalizer", dict(reversed(cases.items())))
