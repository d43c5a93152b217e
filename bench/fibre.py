# SPDX-License-Identifier: GPL-3.0-or-later
"""The speed and memory of the fibre and of chromatic dispersion."""

import os
import resource
import time
from collections.abc import Callable, Iterator
from functools import partial

import numpy as np
from channel import Ports, flowgraph_rate
from gnuradio import blocks, gr, poldrift
from gnuradio.filter import fft_filter_ccc
from measure import BUILD_DIR, median_rates, print_table, rates_from

from poldrift import model

SAMP_RATE = 120e9


def fibre_speed() -> None:
    title = "Fibre, one core: 16 sections, a delay of 1 sample, linewidth x T = 1e-8, or as named"
    print_table(title, rates_from(BUILD_DIR / "bench/bench_fibre"), "textbook")


def update_error_powers(linewidth: float, seed: int) -> Iterator[float]:
    """For a tone at 0.3 of the sample rate, over 12 intervals or more."""
    settling = 100
    count = max(12 * model.hinge_interval(1, linewidth), 500) + settling
    tone = np.exp(0.6j * np.pi * np.arange(count))
    hinges = model.hinge_walk(count, 1, linewidth, seed=seed, every_sample=True)
    for mean_dgd in 0.1, 1, 10:
        fibre = poldrift.kernel.fibre(1, mean_dgd, linewidth, seed=seed)
        response = model.fibre_response(0.3, model.fibre_sections(mean_dgd), hinges)
        expected = response[:, 0, :, 0].T * np.roll(tone, fibre.delay())
        error = (np.array(fibre.process(tone, 0 * tone)) - expected)[:, settling:]
        yield float(np.mean(np.sum(abs(error) ** 2, axis=0)))


def update_error() -> None:
    """Against hinges that each turn at every sample: the mean of 20 seeds."""
    print("| Linewidth × T | n | Error (dB) at a mean DGD of 0.1 sample | 1 | 10 |")
    print("|--:|--:|--:|--:|--:|")
    for linewidth in 1e-9, 1e-8, 1e-7, 1e-6, 1e-5, 1e-4:
        powers = np.mean([list(update_error_powers(linewidth, seed)) for seed in range(20)], axis=0)
        errors = " | ".join(f"{10 * np.log10(power):.0f}" for power in powers)
        print(f"| {linewidth:.0e} | {model.hinge_interval(1, linewidth)} | {errors} |", flush=True)
    print()


def our_dispersion(ps_per_nm: float) -> Ports:
    block = poldrift.dispersion(SAMP_RATE, ps_per_nm)
    return [(block, 0), (block, 1)]


def stock_filters(ps_per_nm: float) -> Ports:
    taps = poldrift.kernel.dispersion(SAMP_RATE, ps_per_nm).taps()
    return [(fft_filter_ccc(1, taps), 0) for _ in range(2)]


def cpu_rate(make: Callable[[float], Ports], ps_per_nm: float, buffer: int) -> float:
    """Making the blocks, and so FFTW's planning, is not timed."""
    top, size, count = gr.top_block(), gr.sizeof_gr_complex, 8_000_000
    for port in make(ps_per_nm):
        source, head = blocks.null_source(size), blocks.head(size, count)
        top.connect(source, head, port)
        top.connect(port, blocks.null_sink(size))
        for block, output in ((source, 0), (head, 0), port) if buffer else ():
            block.set_min_output_buffer(output, buffer)
    start = time.process_time()
    top.run()
    return count / (time.process_time() - start)


def dispersion_speed() -> None:
    """In flowgraphs on one core, by CPU time."""
    cores = os.sched_getaffinity(0)
    os.sched_setaffinity(0, {min(cores)})
    print("| ps/nm at 120 GS/s | Taps | MS/s | × two fft_filter_ccc | The same, large buffers |")
    print("|--:|--:|--:|--:|--:|")
    for ps_per_nm in 100, 2400, 10_000, 40_000, 100_000, 300_000:
        cases = {
            f"{make.__name__} {buffer}": partial(cpu_rate, make, ps_per_nm, buffer)
            for buffer in (0, 2**16)
            for make in (our_dispersion, stock_filters)
        }
        ours, stock, ours_large, stock_large = median_rates(cases).values()
        taps = len(poldrift.kernel.dispersion(SAMP_RATE, ps_per_nm).taps())
        ratios = f"{ours / stock:.2f} | {ours_large / stock_large:.2f}"
        print(f"| {ps_per_nm:,} | {taps:,} | {ours / 1e6:.3g} | {ratios} |", flush=True)
    print()
    os.sched_setaffinity(0, cores)


def memory() -> None:
    """Best in a process of its own: the peak of memory is the whole process's."""

    def our_fibre() -> Ports:
        block = poldrift.fibre(SAMP_RATE, 1 / SAMP_RATE, 1e-8 * SAMP_RATE, 1.0)
        return [(block, 0), (block, 1)]

    print("| Long run | Samples | Peak memory (MB) |\n|---|--:|--:|")
    for name, make in ("fibre", our_fibre), ("dispersion", partial(our_dispersion, 300_000)):
        for count in 10**6, 10**8:
            flowgraph_rate(make, count)
            peak = resource.getrusage(resource.RUSAGE_SELF).ru_maxrss / 1024
            print(f"| {name} | {count:.0e} | {peak:.1f} |", flush=True)
    print()
