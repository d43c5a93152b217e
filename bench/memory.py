# SPDX-License-Identifier: GPL-3.0-or-later
"""That long runs neither grow in memory nor lose their precision."""

import resource
from collections.abc import Callable
from typing import Any

import numpy as np
from flowgraphs import CHANNEL, between_nulls, both
from gnuradio import poldrift


def long_runs() -> None:
    """Must come first: the peak of memory is the whole process's."""
    makers: dict[str, tuple[Callable[[], Any], int]] = {
        "channel": (lambda: poldrift.channel(*CHANNEL), 10**9),
        "fibre": (lambda: poldrift.fibre(120e9, 10e-12, 1200, 1, seed=0), 10**8),
        "amplified fibre": (lambda: poldrift.amplified_fibre(128e9, 5, seed=0), 10**8),
        "dispersion": (lambda: poldrift.dispersion(120e9, 300_000), 10**8),
    }
    print("| Block | Samples | Peak memory (MB) |\n|---|--:|--:|")
    for name, (make, most) in makers.items():
        for count in 10**6, most:
            ports = both(make())
            between_nulls(ports.copy, count)
            peak = resource.getrusage(resource.RUSAGE_SELF).ru_maxrss / 1024
            print(f"| {name} | {count:.0e} | {peak:.1f} |", flush=True)

    channel, field = poldrift.kernel.channel(*CHANNEL), np.ones(5000, np.complex64)
    while channel.sample_index() < 10**10:
        channel.process(field, field)
    error = abs(channel.jones().conj().T @ channel.jones() - np.eye(2)).max()
    print(f"\nAfter 1e10 samples, the largest entry of JᴴJ − I is {error:.1e}.\n")
