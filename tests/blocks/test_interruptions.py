# SPDX-License-Identifier: GPL-3.0-or-later
"""A running flowgraph that is locked and unlocked, or stopped and started."""

import numpy as np
import pytest
from gnuradio import blocks, gr, poldrift

from support import wait_until
from support.flowgraphs import Gate, post

BEFORE, TOTAL = 1000, 6000


def relock(top):
    top.lock()
    top.unlock()


def restart(top):
    top.stop()
    top.wait()
    top.start()


def threaded_channel():
    block = poldrift.channel(1e6, random_start=False, seed=0)
    block.set_nthreads(2)
    return block


def interrupted(block, interrupt, then=lambda: None):
    top, gate, sink = gr.top_block(), Gate(np.ones(TOTAL, complex), BEFORE), blocks.vector_sink_c()
    top.connect(gate, (block, 0), sink)
    top.connect(gate, (block, 1), blocks.null_sink(gr.sizeof_gr_complex))
    top.start()
    wait_until(lambda: len(sink.data()) == BEFORE)
    interrupt(top)
    then()
    gate.allowed = TOTAL
    top.wait()
    assert block.items_taken() == TOTAL
    return np.array(sink.data())


@pytest.mark.parametrize("interrupt", [relock, restart])
@pytest.mark.parametrize("posted", ["before", "after"])
@pytest.mark.parametrize(
    ("make", "change"),
    [
        (lambda: poldrift.channel(1e6, random_start=False, seed=0), {"noise_voltage": 1.0}),
        (lambda: poldrift.sop_rotator(1e6, 0, (0, 0, 1)), {"angle": 1.0}),
        (threaded_channel, {"noise_voltage": 1.0}),
    ],
    ids=["channel", "rotator", "threads"],
)
def test_a_timed_command_keeps_its_sample(interrupt, posted, make, change):
    block, command = make(), {"offset": 3000, **change}
    if posted == "before":
        post(block, command)
        x = interrupted(block, interrupt)
    else:
        x = interrupted(block, interrupt, then=lambda: post(block, command))
    assert np.flatnonzero(x != 1).tolist() == list(range(3000, TOTAL))
