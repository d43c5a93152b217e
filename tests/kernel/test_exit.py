# SPDX-License-Identifier: GPL-3.0-or-later
"""A program that ends while daemon threads, such as the Function Probe's, are in our calls."""

import sys

import pytest

from support import run

PROGRAM = """
import contextlib, pickle, threading, time
import numpy as np
from {package} import {module} as made_by

class SlowExit:
    def __del__(self, sleep=time.sleep):
        sleep(0.2)  # each thread asks for the GIL meanwhile

def keep_calling(started):
    channel = made_by.channel(1e6)
    samples, reals = np.ones(100_000, np.complex64), np.ones(100_000)
    while True:
        with contextlib.suppress(ValueError):
            {call}
        started.set()

for _ in range(3):
    started = threading.Event()
    threading.Thread(target=keep_calling, args=[started], daemon=True).start()
    assert started.wait(60)
time.slow_exit = SlowExit()  # these threads keep our own globals alive
"""

SHARED = ["channel.pol_linewidth()", "channel.set_pol_linewidth(-1)", "made_by.fibre(64e9)"]


def exit_during(call, package, module):
    return run(sys.executable, "-c", PROGRAM.format(call=call, package=package, module=module))


@pytest.mark.kernel
@pytest.mark.parametrize(
    "call",
    [
        *SHARED,
        "channel.process(samples, samples)",
        "channel.process(reals, reals)",
        "channel.set_nthreads(2), channel.process(samples, samples)",
        "pickle.dumps(channel)",
    ],
)
def test_a_busy_kernel_lets_python_exit(call):
    assert exit_during(call, "poldrift", "kernel") == ""


@pytest.mark.parametrize("call", [*SHARED, "channel.items_taken()"])
def test_a_busy_block_lets_python_exit(call):
    assert exit_during(call, "gnuradio", "poldrift") == ""
