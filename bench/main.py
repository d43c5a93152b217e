# SPDX-License-Identifier: GPL-3.0-or-later
"""Runs the benchmarks, and prints the tables of docs/performance.md."""

import argparse
import re
import subprocess
import venv

import channel
import command
import counter
import fibre
import frame_speed
import frames
import kernels
import links
import locks
import motion
import receiver
import spans
import whole_receiver
from gnuradio import gr, poldrift
from measure import OPTICOMMPY_VENV

BENCHMARKS = {
    "long-run": channel.long_run,
    "fibre-memory": fibre.memory,
    "kernel": channel.kernel_speed,
    "arrays": channel.long_arrays,
    "block": channel.block_speed,
    "small-kernels": kernels.speed,
    "fibre": fibre.fibre_speed,
    "fibre-error": fibre.update_error,
    "dispersion": fibre.dispersion_speed,
    "spans": spans.speed,
    "motion": motion.speed,
    "receiver": receiver.speed,
    "whole-receiver": whole_receiver.speed,
    "frame-speed": frame_speed.speed,
    "counter": counter.speed,
    "apply-speed": command.apply_speed,
    "apply": command.apply_memory,
    "fit": command.fit_speed,
    "penalties": links.penalties,
    "frames": frames.frames,
    "locks": locks.locks,
    "tolerances": command.tolerances,
}


def describe_machine() -> str:
    cpu = subprocess.run(["lscpu"], check=True, text=True, capture_output=True).stdout
    facts = re.findall(r"^(CPU\(s\)|Model name|CPU family):\s*(.*)", cpu, re.MULTILINE)
    names = [f"{key} {value}" for key, value in facts]
    return ", ".join([*names, poldrift.kernel.vector_target(), f"GNU Radio {gr.version()}"])


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--only", nargs="+", choices=BENCHMARKS, default=BENCHMARKS)
    parser.add_argument(
        "--install-opticommpy",
        action="store_true",
        help=f"first install OptiCommPy from PyPI into {OPTICOMMPY_VENV}, for comparison",
    )
    arguments = parser.parse_args()
    if arguments.install_opticommpy:
        venv.create(OPTICOMMPY_VENV, with_pip=True)
        pip = [OPTICOMMPY_VENV / "bin/python", "-E", "-m", "pip"]
        subprocess.run([*map(str, pip), "install", "--quiet", "OptiCommPy"], check=True)
    print(describe_machine(), end="\n\n")
    for name, benchmark in BENCHMARKS.items():
        if name in arguments.only:
            benchmark()


if __name__ == "__main__":
    main()
