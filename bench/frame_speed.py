# SPDX-License-Identifier: GPL-3.0-or-later
"""The speed of the kernels that carry a user's data, beside the blind receiver's."""

from collections.abc import Callable
from dataclasses import replace
from functools import partial

from frames import CASES, RATE, pilot_frame
from measure import median_rates, print_table, rate_of

import poldrift
from poldrift import kernel

COUNT = 2**18  # symbols


def speed() -> None:
    case, frame = replace(CASES[0], ppm=0), pilot_frame(0)
    sent = case.sent(frame, COUNT, 0)
    samples = case.samples(sent, 0)
    blind = kernel.receiver(case.constellation()[0], 2 * RATE, RATE)
    work: dict[str, Callable[[], object]] = {
        "blind receiver": partial(blind.process, *samples),
        "receiver on frames": partial(case.receiver(frame).process, *samples),
        "framer": partial(kernel.framer(frame).process, *sent),
        "pulse shaper": partial(kernel.pulse_shaper().process, *sent),
    }
    for name in "16qam", "64qam", "256qam":
        demapper = kernel.soft_demapper(poldrift.gray_points(name), 0.02)
        work[f"soft demapper, {name}"] = partial(demapper.process, *sent)
    rates = median_rates({name: partial(rate_of, one, COUNT) for name, one in work.items()}, 9)
    print_table("Kernel, one core", rates, "blind receiver", "Msymbols/s")
