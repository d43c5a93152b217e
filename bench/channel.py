# SPDX-License-Identifier: GPL-3.0-or-later
"""The channel's speed, memory and precision."""

import resource
from collections.abc import Callable
from functools import partial
from typing import Any

import numpy as np
from gnuradio import blocks, channels, gr, poldrift
from measure import BUILD_DIR, median_rates, opticommpy_rates, print_table, rate_of, rates_from

SETTINGS = (32e9, 200e3, 10e3, 0.1)  # as in channel.cc
LARGE_BUFFER = 131_072

Ports = list[tuple[Any, int]]


def kernel_speed() -> None:
    rates = rates_from(BUILD_DIR / "bench/bench_channel")
    count = 1_000_000
    field = np.ones((2, count), np.complex64)
    engine = poldrift.kernel.channel(*SETTINGS)
    rates |= median_rates(
        {
            "from Python": partial(rate_of, lambda: engine.process(*field), count),
            "NumPy reference": partial(
                rate_of, lambda: poldrift.model.jones_channel(field.T, *SETTINGS), count
            ),
        }
    )
    print_table("Kernel, one core", rates | opticommpy_rates("channel"), "textbook")


def our_block() -> Ports:
    block = poldrift.channel(*SETTINGS)
    return [(block, 0), (block, 1)]


def stock_blocks() -> Ports:
    return [(channels.channel_model(SETTINGS[3], noise_seed=seed), 0) for seed in (1, 2)]


def copies() -> Ports:
    return [(blocks.copy(gr.sizeof_gr_complex), 0) for _ in range(2)]


def flowgraph_rate(make: Callable[[], Ports], count: int, buffer_items: int = 0) -> float:
    top, size = gr.top_block(), gr.sizeof_gr_complex
    for block, port in make():
        source, head = blocks.null_source(size), blocks.head(size, count)
        top.connect(source, head, (block, port))
        top.connect((block, port), blocks.null_sink(size))
        if buffer_items:
            for writer in source, head, block:
                writer.set_min_output_buffer(buffer_items)
    return rate_of(top.run, count)


def block_speed() -> None:
    # With few cores, default buffers measure the scheduler more than the blocks.
    for title, items in ("default buffers", 0), (f"buffers of {LARGE_BUFFER} items", LARGE_BUFFER):
        cases = {
            "two channel_model": partial(flowgraph_rate, stock_blocks, 4_000_000, items),
            "poldrift.channel": partial(flowgraph_rate, our_block, 30_000_000, items),
            "two blocks.copy": partial(flowgraph_rate, copies, 50_000_000, items),
        }
        print_table(f"Flowgraph, {title}", median_rates(cases, rounds=7), "two channel_model")


def long_run() -> None:
    """Must come first: the peak of memory is the whole process's."""
    print("| Samples in a flowgraph | Peak memory (MB) | Largest entry of JᴴJ − I |\n|---|--:|--:|")
    for exponent in (6, 8, 10):
        ports = our_block()
        flowgraph_rate(ports.copy, 10**exponent, LARGE_BUFFER)
        jones = ports[0][0].jones()
        error = abs(jones.conj().T @ jones - np.eye(2)).max()
        peak = resource.getrusage(resource.RUSAGE_SELF).ru_maxrss / 1024
        print(f"| 1e{exponent} | {peak:.1f} | {error:.1e} |", flush=True)
    print()
