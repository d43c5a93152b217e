#!/usr/bin/env python3
# SPDX-License-Identifier: GPL-3.0-or-later
"""Writes the examples' data again, beside this file. All of it is simulated."""

from pathlib import Path

import numpy as np

import poldrift

FOLDER = Path(__file__).parent


def write_log() -> None:
    """30 s of a fibre that sways and slowly turns, as a polarimeter would log it at 20 Hz."""
    time = np.arange(600) / 20
    motion = poldrift.kernel.sop_motion(20, 0, speed=0.15, sway=0.4, sway_time=1.0, seed=3)
    x, y = motion.process(np.zeros(len(time)), np.ones(len(time)))
    rows = np.c_[time, poldrift.model.stokes(x, y)]
    header = "# Simulated by simulate.py\ntime (s),S1,S2,S3"
    np.savetxt(
        FOLDER / "swaying_fibre.csv", rows, "%.2f,%.4f,%.4f,%.4f", header=header, comments=""
    )


def write_capture(symbols: int = 4096, rolloff: float = 0.2, snr_db: float = 16) -> None:
    """QPSK at 2 samples per symbol, mixed and off frequency. Its end joins its start."""
    sent = np.random.default_rng(0).choice(poldrift.gray_points("qpsk"), (2, symbols))
    # 64 whole turns of the carrier: 1/128 of the sample rate.
    link = poldrift.Link(2 * symbols, freq_offset=64, snr_db=snr_db, sps=2, seed=1)
    for name, stream in zip("xy", link(poldrift.pulse_shape(sent, 2, rolloff)), strict=True):
        stream.tofile(FOLDER / f"capture_{name}.cf32")


if __name__ == "__main__":
    write_log()
    write_capture()
