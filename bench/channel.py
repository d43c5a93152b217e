# SPDX-License-Identifier: GPL-3.0-or-later
"""The channel's speed, memory and precision."""

import os
import resource
from collections.abc import Callable
from functools import partial
from typing import Any

import numpy as np
from gnuradio import blocks, channels, gr, poldrift
from measure import BUILD_DIR, median_rates, opticommpy_rates, print_table, rate_of, rates_from

SETTINGS = (32e9, 200e3, 10e3, 0.1)  # as in channel.cc

Ports = list[tuple[Any, int]]


def kernel_speed() -> None:
    rates = rates_from(BUILD_DIR / "bench/bench_channel")
    count = 1_000_000
    field = np.ones((2, count), np.complex64)
    channel, pieces = poldrift.kernel.channel(*SETTINGS), np.split(field, 100, axis=1)
    rates |= median_rates(
        {
            "from Python, 10,000 a call": partial(
                rate_of, lambda: sum(len(channel.process(*piece)) for piece in pieces), count
            ),
            "NumPy reference": partial(
                rate_of, lambda: poldrift.model.jones_channel(field.T, *SETTINGS), count
            ),
        }
    )
    print_table("Kernel, one core", rates | opticommpy_rates("channel"), "textbook")


def long_arrays() -> None:
    """The first case is the first call of this process, whose pages are all fresh."""
    count = 2**20
    field, out = np.ones((2, 2, count), np.complex64)
    alone, shared = (poldrift.kernel.channel(*SETTINGS) for _ in range(2))
    shared.set_nthreads(2)
    pieces = np.split(field, count // 8192, axis=1)
    first = rate_of(lambda: alone.process(*field), count)
    calls: dict[str, Callable[[], object]] = {
        "calls on 8192": lambda: sum(len(alone.process(*piece)) for piece in pieces),
        "one call on 1M": lambda: alone.process(*field),
        "one call on 1M, with out=": lambda: alone.process(field[0], field[1], out=out),
        "one call on 1M, two threads": lambda: shared.process(*field),
    }
    rates = median_rates({name: partial(rate_of, call, count) for name, call in calls.items()}, 31)
    print_table("From Python", rates | {"the first call on 1M": first}, "calls on 8192")


def our_block(threads: int = 1) -> Ports:
    block = poldrift.channel(*SETTINGS)
    block.set_nthreads(threads)
    return [(block, 0), (block, 1)]


def stock_blocks() -> Ports:
    return [(channels.channel_model(SETTINGS[3], noise_seed=seed), 0) for seed in (1, 2)]


def copies() -> Ports:
    return [(blocks.copy(gr.sizeof_gr_complex), 0) for _ in range(2)]


def flowgraph_rate(make: Callable[[], Ports], count: int) -> float:
    top, size = gr.top_block(), gr.sizeof_gr_complex
    for port in make():
        feeders = blocks.null_source(size), blocks.head(size, count)
        if getattr(port[0], "nthreads", int)() > 1:
            for feeder in feeders:
                feeder.set_min_output_buffer(0, 2**17)
        top.connect(*feeders, port, blocks.null_sink(size))
    return rate_of(top.run, count)


def block_speed() -> None:
    cases = {
        "two channel_model": partial(flowgraph_rate, stock_blocks, 3_000_000),
        "poldrift.channel": partial(flowgraph_rate, our_block, 20_000_000),
        "poldrift.channel, two threads": partial(flowgraph_rate, partial(our_block, 2), 30_000_000),
        "two blocks.copy": partial(flowgraph_rate, copies, 30_000_000),
    }
    # On one core this is the cost in CPU time. On several, waking threads counts too.
    cores = os.sched_getaffinity(0)
    for title, allowed in ("one core", {min(cores)}), (f"{len(cores)} cores", cores):
        os.sched_setaffinity(0, allowed)
        print_table(f"Flowgraph, {title}", median_rates(cases, rounds=9), "two channel_model")


def long_run() -> None:
    """Must come first: the peak of memory is the whole process's."""

    def report(name: str, channel: Any) -> None:
        jones = channel.jones()
        error = abs(jones.conj().T @ jones - np.eye(2)).max()
        peak = resource.getrusage(resource.RUSAGE_SELF).ru_maxrss / 1024
        print(f"| {name} | {channel.sample_index():.0e} | {peak:.1f} | {error:.1e} |", flush=True)

    print("| Long run | Samples | Peak memory (MB) | Largest entry of JᴴJ − I |\n|---|--:|--:|--:|")
    for count in 10**6, 3 * 10**8:
        ports = our_block()
        flowgraph_rate(ports.copy, count)
        report("block", ports[0][0])
    channel, field = poldrift.kernel.channel(*SETTINGS), np.ones(5000, np.complex64)
    while channel.sample_index() < 10**10:
        channel.process(field, field)
    report("kernel", channel)
    print()
