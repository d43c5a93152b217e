# SPDX-License-Identifier: GPL-3.0-or-later
"""The speed of sop_motion and sop_replay beside the channel's, called from Python."""

import time
from collections.abc import Callable
from functools import partial
from typing import Any

import numpy as np
from measure import median_rates, print_table

from poldrift import kernel, model

SAMPLES_PER_CALL = 4096
CALLS = 200
RATE = 64e9

WALK = {"pol_linewidth": 1e3}
TURN = {"speed": 1e5, "speed_time": 1e-3}
SWAY = {"sway": 0.1, "sway_time": 1e-3}


def rate_of_kernel(made: Any) -> float:
    x, y = np.ones((2, SAMPLES_PER_CALL), np.complex64)
    start = time.process_time()
    for _ in range(CALLS):
        made.process(x, y)
    return CALLS * SAMPLES_PER_CALL / (time.process_time() - start)


def replay(samples_per_row: float) -> kernel.sop_replay:
    stokes = model.stokes_channel(np.tile([1, 0, 0], (50_000, 1)), 10, 1e-4)
    times = np.arange(len(stokes)) * samples_per_row / RATE
    return kernel.sop_replay(RATE, times, stokes, repeat=True)


def speed() -> None:
    motion: Callable[..., kernel.sop_motion] = partial(kernel.sop_motion, RATE)
    kernels = {
        "channel, drift only": kernel.channel(RATE, 0, 1e3),
        "motion: walk": motion(**WALK),
        "motion: turn": motion(**TURN),
        "motion: sway": motion(**SWAY),
        "motion: turn and sway": motion(**TURN | SWAY),
        "motion: walk, turn and sway": motion(**WALK | TURN | SWAY),
        "the same, with a sway of 64 samples": motion(**WALK | TURN | SWAY | {"sway_time": 1e-9}),
        "motion: a turn of 64 samples": motion(**TURN | {"speed_time": 1e-9}),
        "replay, 1e6 samples a row": replay(1e6),
        "replay, 1000 samples a row": replay(1000),
        "replay, 100 samples a row": replay(100),
        "replay, 1 sample a row": replay(1),
    }
    rates = median_rates({name: partial(rate_of_kernel, k) for name, k in kernels.items()}, 21)
    print_table("Kernel, one core", rates, next(iter(rates)))


if __name__ == "__main__":
    speed()
