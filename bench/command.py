# SPDX-License-Identifier: GPL-3.0-or-later
"""The poldrift command: its memory, its speed, and the receivers' tolerances."""

import json
import os
import subprocess
import sys
import tempfile
import time
from functools import partial
from pathlib import Path

import numpy as np
from measure import BUILD_DIR, median_rates, print_table, rate_of

from poldrift import kernel, model

COMMAND = [sys.executable, "-m", "poldrift"]
_APPLY_SETTINGS = ["--samp-rate", "32G", "--pol-linewidth", "1k", "--noise-voltage", "0.1"]

_SNRS = {"qpsk": "10.3:12.7:0.8", "16qam": "17.6:20:0.8", "64qam": "24:27.2:0.8"}
_PENALTY_DB = 0.5
# The receiver, the modulation, the option that is varied, and a first guess, per symbol.
TOLERANCE_GRIDS = [
    ("tracker", "qpsk", "laser-linewidth", 3.5e-4),
    ("tracker", "qpsk", "pol-linewidth", 5.5e-5),
    ("tracker", "16qam", "laser-linewidth", 6e-5),
    ("tracker", "16qam", "pol-linewidth", 1e-5),
    ("tracker", "64qam", "laser-linewidth", 1.5e-5),
    ("tracker", "64qam", "pol-linewidth", 2.5e-6),
    ("equalizer", "qpsk", "pol-linewidth", 7e-6),
    ("full", "qpsk", "laser-linewidth", 6e-4),
    ("full", "qpsk", "pol-linewidth", 1.3e-4),
    ("full", "16qam", "laser-linewidth", 9e-5),
    ("full", "16qam", "pol-linewidth", 2.3e-5),
    ("full", "64qam", "laser-linewidth", 2.3e-5),
    ("full", "64qam", "pol-linewidth", 5.5e-6),
]


def _cost(*arguments: str | Path) -> tuple[float, float]:
    """Seconds, and peak megabytes."""
    start = time.perf_counter()
    # Through a small process, since a child inherits its parent's peak.
    measure = "import os, sys; p = os.spawnv(os.P_NOWAIT, sys.argv[1], sys.argv[1:]); "
    measure += "_, status, usage = os.wait4(p, 0); print(usage.ru_maxrss); sys.exit(status != 0)"
    command = [sys.executable, "-c", measure, *COMMAND, *map(str, arguments)]
    output = subprocess.run(command, check=True, stdout=subprocess.PIPE).stdout
    return time.perf_counter() - start, int(output.split()[-1]) / 1024


def apply_memory() -> None:
    """Needs 10 GB of disk."""
    print("| apply, raw file | Seconds | Peak memory (MB) |\n|---|--:|--:|")
    with tempfile.TemporaryDirectory(dir=BUILD_DIR) as directory:
        source, output = Path(directory, "in"), Path(directory, "out")
        for size in 10**8, 10**10:
            source.touch()
            os.truncate(source, size)
            seconds, peak = _cost("apply", source, "-o", output, "--force", *_APPLY_SETTINGS)
            print(f"| {size / 1e9:g} GB | {seconds:.1f} | {peak:.0f} |", flush=True)
    print()


def apply_speed() -> None:
    """Needs 4 GB in /dev/shm."""
    with tempfile.TemporaryDirectory(dir="/dev/shm") as directory:
        source, output = Path(directory, "in"), Path(directory, "out")
        piece = np.random.default_rng(0).standard_normal(5_000_000, np.float32)
        with source.open("wb") as file:
            file.writelines([piece.data] * 100)

        def rate(*command: str | Path) -> float:
            output.unlink(missing_ok=True)
            run = partial(subprocess.run, command, check=True, stdout=subprocess.DEVNULL)
            return rate_of(run, source.stat().st_size)

        apply = [*COMMAND, "apply", str(source), "-o", str(output), *_APPLY_SETTINGS]
        cases = {"cp": partial(rate, "cp", source, output), "apply": partial(rate, *apply)}
        print_table("2 GB in memory", median_rates(cases), "cp", "MB/s")


def fit_speed() -> None:
    print("| fit, CSV of time and Stokes values | Seconds | Peak memory (MB) |\n|---|--:|--:|")
    with tempfile.TemporaryDirectory(dir=BUILD_DIR) as directory:
        log = Path(directory, "log.csv")
        for rows in 250_000, 1_000_000, 2_000_000:
            field = kernel.channel(1.0, pol_linewidth=1e-7, seed=0).process(
                np.ones(rows), np.zeros(rows)
            )
            table = np.c_[np.arange(rows) / 50, model.stokes(*field)]
            np.savetxt(log, table, "%.6f", ",", header="time_s,s1,s2,s3")
            seconds, peak = _cost("fit", log)
            print(f"| {rows:,} rows | {seconds:.1f} | {peak:.0f} |", flush=True)
    print()


def tolerances() -> None:
    print(f"| Receiver | Modulation | Varied | For {_PENALTY_DB} dB | 95% interval |")
    print("|---|---|---|--:|--:|")
    for receiver, modulation, name, guess in TOLERANCE_GRIDS:
        options = f"--receiver {receiver} --modulation {modulation} --snr-db {_SNRS[modulation]} "
        options += f"--{name} {guess / 2},{guess},{guess * 2} --tolerance {_PENALTY_DB} "
        options += "--metric ser --errors 4k --symbols 3M --json"
        with tempfile.TemporaryDirectory() as directory:
            command = [*COMMAND, "sweep", "-o", f"{directory}/out.csv", *options.split()]
            found = json.loads(subprocess.run(command, check=True, stdout=subprocess.PIPE).stdout)
        value, low, high = (
            f"{x:.1e}".replace("e-0", "e-")
            if (x := found["tolerances"][0][key])
            else "beyond the grid"
            for key in ("value", "low", "high")
        )
        print(f"| {receiver} | {modulation} | `--{name}` | {value} | {low} to {high} |", flush=True)
    print()
