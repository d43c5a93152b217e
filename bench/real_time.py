# SPDX-License-Identifier: GPL-3.0-or-later
"""Each kernel's worst call and latency, and a live link over ZeroMQ."""

import time
from collections.abc import Callable, Sequence
from typing import Any

import numpy as np
from gnuradio import blocks, gr, poldrift, zeromq

from poldrift import kernel

RATE, CALL = 20e6, 4096
POINTS, FRAME = poldrift.gray_points("16qam"), poldrift.Frame.zr400()
_FULL_SCALE = 32767 / 4  # which leaves room for the peaks


def _call_times(make: Callable[[], Any], streams: Sequence[Any]) -> Any:
    """The least of three runs for each call, since the machine adds delays of its own."""
    runs = []
    for made in make(), make(), make():
        times = []
        for start in range(0, len(streams[0]) - CALL, CALL):
            parts = [stream[start : start + CALL] for stream in streams]
            began = time.thread_time()
            made.process(*parts)
            times.append(time.thread_time() - began)
        runs.append(times)
    return np.min(runs, axis=0)


def worst_calls() -> None:
    data = poldrift.random_symbols(POINTS, 80 * len(FRAME.data_positions), seed=0)
    sent = FRAME.insert(data).astype(np.complex64)
    wave = poldrift.Link(RATE, snr_db=22, sps=2, seed=0)(poldrift.pulse_shape(sent))
    wave = wave.astype(np.complex64)
    soft = poldrift.Link(RATE, snr_db=22, sps=1, seed=0)(sent).astype(np.complex64)
    cases: dict[str, tuple[Callable[[], Any], Any]] = {
        "framer": (lambda: kernel.framer(FRAME), sent),
        "pulse shaper": (kernel.pulse_shaper, sent),
        "transceiver": (lambda: kernel.transceiver(RATE, enob=6), wave),
        "channel": (lambda: kernel.channel(RATE, 10, 10, 0.1), wave),
        "rotator": (lambda: kernel.sop_rotator(RATE, 100, [0, 0, 1]), wave),
        "motion": (lambda: kernel.sop_motion(RATE, pol_linewidth=10), wave),
        "controller": (lambda: kernel.sop_controller(RATE, 1e3), wave),
        "fibre, a DGD of one sample": (lambda: kernel.fibre(RATE, 1 / RATE, 1), wave),
        "dispersion, 1,360 ps/nm at 64 GS/s": (lambda: kernel.dispersion(64e9, 1360), wave),
        "amplified fibre, one span at 64 GS/s": (lambda: kernel.amplified_fibre(64e9), wave),
        "front end": (lambda: kernel.front_end(RATE, RATE / 2), wave),
        "equalizer": (lambda: kernel.equalizer(POINTS), wave),
        "tracker": (lambda: kernel.tracker(POINTS, RATE, 1, 1, 22), soft),
        "receiver": (lambda: kernel.receiver(POINTS, RATE, RATE / 2), wave),
        "receiver, on frames": (lambda: kernel.receiver(POINTS, RATE, RATE / 2, frame=FRAME), wave),
        "soft demapper": (lambda: kernel.soft_demapper(POINTS), sent),
        "error counter": (lambda: kernel.error_counter(POINTS), [*np.roll(sent, 1100, 1), *sent]),
        "to Stokes": (kernel.to_stokes, wave),
    }
    print("| Kernel | Usual call (µs) | Worst call, × usual | Latency (output items) |")
    print("|---|--:|--:|--:|")
    for name, (make, streams) in cases.items():
        times, made = _call_times(make, streams), make()
        usual, delay = np.median(times), made.delay() if hasattr(made, "delay") else 0
        print(f"| {name} | {1e6 * usual:.0f} | {times.max() / usual:.1f} | {delay:,} |")
    print(flush=True)


def live_link(seconds: float = 60) -> None:
    count = len(FRAME.data_positions)
    frames = round(seconds * RATE / 2 / FRAME.length)
    sender, listener = gr.top_block(), gr.top_block()
    channel = poldrift.channel(RATE, 20, 0.1, poldrift.noise_voltage_from_snr(20, sps=2), seed=0)
    transmitter = poldrift.framer(FRAME), poldrift.pulse_shaper(), channel
    receiver = poldrift.receiver(POINTS, RATE, RATE / 2, frame=FRAME), poldrift.deframer(FRAME)
    merge, part = blocks.streams_to_vector(4, 2), blocks.vector_to_streams(4, 2)
    for port, data in enumerate(poldrift.random_symbols(POINTS, 16 * count, seed=0)):
        sender.connect(
            blocks.vector_source_c(data, True),
            blocks.head(8, (frames + 1) * count),  # the last stays in the filters
            *((block, port) for block in transmitter),
            blocks.complex_to_interleaved_short(True, _FULL_SCALE),
            (merge, port),
        )
        listener.connect(
            (part, port),
            blocks.interleaved_short_to_complex(True, False, _FULL_SCALE),
            *((block, port) for block in receiver),
            blocks.null_sink(8),
        )
    wire = zeromq.push_sink(8, 1, "tcp://127.0.0.1:*")
    sender.connect(merge, blocks.throttle(8, RATE), wire)
    listener.connect(zeromq.pull_source(8, 1, wire.last_endpoint()), part)
    began, cpu_began = time.monotonic(), time.process_time()
    listener.start()
    sender.run()
    taken, load = time.monotonic() - began, time.process_time() - cpu_began
    time.sleep(1)
    listener.stop()
    listener.wait()
    print(
        f"Over ZeroMQ at {RATE / 1e6:g} MS/s in int16, {seconds:g} s of signal took {taken:.1f} s "
        f"and {load / taken:.2f} cores. Of {frames} frames, {receiver[1].frames_passed()} arrived "
        f"and {receiver[1].frames_lost()} were lost.\n"
    )
