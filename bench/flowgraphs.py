# SPDX-License-Identifier: GPL-3.0-or-later
"""The speed of blocks under GNU Radio's scheduler, with its default buffers."""

import time
from collections.abc import Callable
from functools import partial
from typing import Any

from gnuradio import blocks, gr, poldrift
from links import PS_PER_NM
from measure import rate_of

CHANNEL = (32e9, 200e3, 10e3, 0.1)  # as for the textbook loop
ITEM = gr.sizeof_gr_complex

Ports = list[tuple[Any, int]]


def both(block: Any) -> Ports:
    return [(block, 0), (block, 1)]


def between_nulls(make: Callable[[], Ports], count: int) -> float:
    top = gr.top_block()
    for port in make():
        top.connect(
            blocks.null_source(ITEM), blocks.head(ITEM, count), port, blocks.null_sink(ITEM)
        )
    return rate_of(top.run, count)


def transmitter(symbols: int) -> float:
    """By the CPU time of all its threads."""
    top, source = gr.top_block(), poldrift.transmitter(poldrift.gray_points("16qam"), seed=0)
    for port in both(source):
        top.connect(port, blocks.head(ITEM, 2 * symbols), blocks.null_sink(ITEM))
    start = time.process_time()
    top.run()
    return symbols / (time.process_time() - start)


def whole_link(symbols: int) -> float:
    """16-QAM at 60 GBd. It is timed once the receiver has settled."""
    points, rate = poldrift.gray_points("16qam"), 120e9
    top, source = gr.top_block(), poldrift.transmitter(points, seed=0)
    counter = poldrift.error_counter(points, 8192, 100_000)
    row = [
        poldrift.fibre(rate, 10e-12, 1200, 1, seed=0),
        poldrift.dispersion(rate, PS_PER_NM),
        poldrift.channel(rate, 200e3, 0, poldrift.noise_voltage_from_snr(17, sps=2), seed=0),
        poldrift.receiver(points, rate, rate / 2, ps_per_nm=PS_PER_NM),
        counter,
    ]
    for port in 0, 1:
        top.connect(*((block, port) for block in (source, *row)))
        top.connect((source, 2 + port), (counter, 2 + port))

    def reach(count: int) -> tuple[int, float]:
        while (taken := counter.items_taken()) < count:
            time.sleep(0.01)
        return taken, time.perf_counter()

    top.start()
    (first, start), (last, end) = reach(300_000), reach(300_000 + symbols)
    top.stop()
    top.wait()
    if not poldrift.error_report(counter).ber.value < 5e-3:
        raise RuntimeError("the link does not decode, so its speed would mean nothing")
    return (last - first) / (end - start)


def rows() -> dict[str, Callable[[], float]]:
    return {
        "flowgraph: the transmitter, by CPU time": partial(transmitter, 3_000_000),
        "flowgraph: the whole link": partial(whole_link, 2_000_000),
        "flowgraph: the channel block": partial(
            between_nulls, lambda: both(poldrift.channel(*CHANNEL)), 10_000_000
        ),
        "flowgraph: two copy blocks": partial(
            between_nulls, lambda: [(blocks.copy(ITEM), 0) for _ in "xy"], 20_000_000
        ),
    }
