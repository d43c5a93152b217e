# SPDX-License-Identifier: GPL-3.0-or-later
"""Amplified spans against OptiCommPy's split-step solver, at equal accuracy."""

import tempfile
from functools import partial
from pathlib import Path

import numpy as np
from measure import median_rates, opticommpy_rates, rate_of
from numpy.typing import NDArray

import poldrift

Field = NDArray[np.complex64]

SAMP_RATE = 128e9
LINE = {"spans": 5, "launch_dbm": 4.0, "noise_figure_db": None, "random_start": False}


def error_db(field: Field, exact: Field) -> float:
    return float(20 * np.log10(np.linalg.norm(field - exact) / np.linalg.norm(exact)))


def speed() -> None:
    """Ours is timed with its start, its delay and its choice of steps. The errors are against
    our finest solution, which the tests hold against an independent one."""
    sent = poldrift.random_symbols(poldrift.gray_points("16qam"), 2**15, seed=0)
    field = poldrift.pulse_shape(sent, 4, 0.1)

    def link(accuracy_db: float) -> poldrift.Link:
        return poldrift.Link(SAMP_RATE, accuracy_db=accuracy_db, seed=0, **LINE)  # type: ignore[arg-type]

    exact = link(-70)(field, periodic=True)
    with tempfile.TemporaryDirectory() as folder:
        np.save(Path(folder, "in.npy"), field)
        theirs = opticommpy_rates("spans", folder)
        errors = {name: error_db(np.load(Path(folder, "out.npy")), exact) for name in theirs}

    cases = {}
    for accuracy_db in -30, -40, -50:
        name, call = f"accuracy_db={accuracy_db}", partial(link(accuracy_db), field, periodic=True)
        errors[name] = error_db(call(), exact)
        cases[name] = partial(rate_of, call, field.shape[1])
    for threads in 1, 2:
        line = poldrift.kernel.amplified_fibre(
            SAMP_RATE, 5, launch_dbm=4, noise_figure_db=None, seed=0
        )
        line.set_nthreads(threads)
        name = f"accuracy_db=-40, as a stream, with nthreads={threads}"
        errors[name] = errors["accuracy_db=-40"]
        cases[name] = partial(rate_of, partial(line.process, *field), field.shape[1])

    baseline = min(theirs.values(), default=np.nan)
    print("| 5 spans at 4 dBm, 32 GBd at 128 GS/s | Error (dB) | MS/s | × OptiCommPy |")
    print("|---|--:|--:|--:|")
    for name, rate in (theirs | median_rates(cases)).items():
        print(f"| {name} | {errors[name]:.1f} | {rate / 1e6:.3g} | {rate / baseline:.3g} |")
    print(flush=True)
