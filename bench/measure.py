# SPDX-License-Identifier: GPL-3.0-or-later
"""What the benchmarks share: timing, and tables in Markdown."""

import os
import statistics
import subprocess
import time
from collections.abc import Callable, Mapping
from pathlib import Path

Rates = dict[str, float]

BUILD_DIR = Path(os.environ.get("POLDRIFT_BUILD_DIR", "build"))
OPTICOMMPY_VENV = BUILD_DIR / "opticommpy-venv"


def rate_of(action: Callable[[], object], count: int) -> float:
    start = time.perf_counter()
    action()
    return count / (time.perf_counter() - start)


def median_rates(cases: Mapping[str, Callable[[], float]], rounds: int = 5) -> Rates:
    """Taking turns exposes every case to the same changes of clock speed."""
    results = [[measure() for measure in cases.values()] for _ in range(rounds)]
    return dict(zip(cases, map(statistics.median, zip(*results, strict=True)), strict=True))


def rates_from(*command: str | Path) -> Rates:
    """Runs a program that prints a name, a tab and a rate on each line."""
    output = subprocess.run(command, check=True, text=True, stdout=subprocess.PIPE).stdout
    return {name: float(rate) for name, rate in (row.split("\t") for row in output.splitlines())}


def opticommpy_rates(task: str, *arguments: str) -> Rates:
    """Empty unless OptiCommPy is installed."""
    python = OPTICOMMPY_VENV / "bin/python"
    if not python.exists():
        print(f"(OptiCommPy's {task} is left out: see --install-opticommpy)\n")
        return {}
    return rates_from(python, "-E", Path(__file__).with_name("opticommpy.py"), task, *arguments)


def print_table(title: str, rates: Rates, baseline: str, unit: str = "MS/s") -> None:
    print(f"| {title} | {unit} | × {baseline} |\n|---|--:|--:|")
    for name, rate in rates.items():
        print(f"| {name} | {rate / 1e6:.3g} | {rate / rates[baseline]:.3g} |")
    print(flush=True)
