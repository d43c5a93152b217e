# SPDX-License-Identifier: GPL-3.0-or-later
"""The error counter's speed on good and bad signals, and the time that its report takes."""

import time

import numpy as np
from measure import median_rates, print_table
from receiver import SYMBOLS_PER_CALL, UNIT, timed

import poldrift
from poldrift import kernel

SNR_DB = {"bpsk": 7.0, "qpsk": 10.0, "8psk": 15.0, "16qam": 17.0, "64qam": 23.0, "256qam": 29.0}


def noisy_and_sent(modulation: str, count: int) -> list[np.typing.NDArray[np.complex64]]:
    sent = np.random.default_rng(0).choice(poldrift.gray_points(modulation), (2, count))
    voltage = poldrift.noise_voltage_from_snr(SNR_DB[modulation])
    return [*kernel.channel(1.0, 0, 0, voltage, random_start=False).process(*sent), *sent]


def speed() -> None:
    x, y, *sent = noisy_and_sent("16qam", SYMBOLS_PER_CALL)
    turn = np.exp(2j * np.pi * np.arange(SYMBOLS_PER_CALL) / 1024).astype(np.complex64)
    slip = np.repeat(np.array([1, 1j], np.complex64), SYMBOLS_PER_CALL // 2)
    received = {
        "locked": (x, y),
        "a slip every 2048 symbols": (x * slip, y * slip),
        "spinning": (x * turn, y * turn),
        "searching in noise": (x - sent[0], y - sent[1]),
    }
    points = poldrift.gray_points("16qam")
    cases = {
        name: timed(kernel.error_counter(points).process, *streams, *sent)
        for name, streams in received.items()
    }
    print_table("Error counter, 16-QAM", median_rates(cases), "locked", UNIT)

    print("| First error_report, of 10⁶ symbols | s |\n|---|--:|")
    for modulation in SNR_DB:
        counter = kernel.error_counter(poldrift.gray_points(modulation))
        counter.process(*noisy_and_sent(modulation, 1_000_000))
        start = time.perf_counter()
        poldrift.error_report(counter)
        print(f"| {modulation} | {time.perf_counter() - start:.2f} |")
    print(flush=True)
