# SPDX-License-Identifier: GPL-3.0-or-later
"""Draws a fibre's differential group delay over frequency and time, and its density."""

import argparse
from pathlib import Path

import numpy as np
from matplotlib.figure import Figure
from numpy.typing import NDArray

from poldrift import kernel, model

SAMP_RATE, MEAN_DGD, POL_LINEWIDTH = 120e9, 28e-12, 10e3
FREQUENCIES = np.linspace(-0.4, 0.4, 161) * SAMP_RATE


def delays_over_time(rows: int, samples_per_row: int) -> NDArray[np.float64]:
    fibre = kernel.fibre(SAMP_RATE, MEAN_DGD, POL_LINEWIDTH, seed=1)
    silence, delays = np.zeros(samples_per_row, np.complex64), []
    for _ in range(rows):
        delays.append(fibre.dgd(FREQUENCIES))
        fibre.process(silence, silence)
    return np.array(delays)


def draw() -> Figure:
    figure = Figure(figsize=(10, 3.9), layout="constrained")
    figure.suptitle(
        f"16 sections, a mean DGD of {MEAN_DGD * 1e12:.0f} ps, and a linewidth of "
        f"{POL_LINEWIDTH / 1e3:.0f} kHz: one frequency decorrelates in "
        f"{model.decorrelation_time(POL_LINEWIDTH) * 1e6:.0f} µs"
    )
    picture, density = figure.subplots(1, 2, width_ratios=[2, 1])

    rows, step = 400, 30_000
    mesh = picture.pcolormesh(
        np.arange(rows) * step / SAMP_RATE * 1e6,
        FREQUENCIES / 1e9,
        delays_over_time(rows, step).T * 1e12,
        vmin=0,
    )
    picture.set(xlabel="Time (µs)", ylabel="Frequency from the carrier (GHz)")
    figure.colorbar(mesh, label="DGD (ps)")

    over_seeds = [
        kernel.fibre(SAMP_RATE, MEAN_DGD, seed=seed).dgd(0.0) * 1e12 for seed in range(10_000)
    ]
    delay, scale = np.linspace(0, 80, 200), MEAN_DGD * 1e12 * np.sqrt(np.pi / 8)
    maxwell = np.sqrt(2 / np.pi) * delay**2 / scale**3 * np.exp(-((delay / scale) ** 2) / 2)
    density.hist(over_seeds, 40, range=(0, 80), density=True, label="10,000 seeds")
    density.plot(delay, maxwell, label="Maxwell")
    density.set(xlabel="DGD (ps)", ylabel="Density (1/ps)")
    density.legend()
    return figure


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("picture", type=Path, nargs="?", default=Path("fibre_delay.png"))
    picture = parser.parse_args().picture
    draw().savefig(picture, dpi=90)
    print(picture)


if __name__ == "__main__":
    main()
