# SPDX-License-Identifier: GPL-3.0-or-later
"""The small kernels beside the channel, so that a slow one shows."""

from collections.abc import Callable
from functools import partial

import numpy as np
from channel import SETTINGS
from measure import median_rates, print_table, rate_of

from poldrift import kernel

PIECE, CALLS = 8192, 200


def _rate(process: Callable[..., object], *streams: object) -> float:
    return rate_of(lambda: sum(process(*streams) is None for _ in range(CALLS)), CALLS * PIECE)


def speed() -> None:
    channel = kernel.channel(*SETTINGS)
    x, y, jones, phase = channel.process_with_state(np.ones(PIECE), np.zeros(PIECE))
    rotator = kernel.sop_rotator(1.0, 1e-3, (1, 2, 3))
    cases = {
        "channel": partial(_rate, channel.process, x, y),
        "channel, with its truth": partial(_rate, channel.process_with_state, x, y),
        "inverse_channel": partial(_rate, kernel.inverse_channel().process, x, y, jones, phase),
        "sop_rotator": partial(_rate, rotator.process, x, y),
        "to_stokes": partial(_rate, kernel.to_stokes().process, x, y),
        "to_stokes, a mean of 100": partial(_rate, kernel.to_stokes(100, 100).process, x, y),
        "to_stokes, a sliding mean": partial(_rate, kernel.to_stokes(100, 1).process, x, y),
    }
    print_table("From Python, 8192 a call", median_rates(cases, 15), "channel")
