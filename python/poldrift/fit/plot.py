# SPDX-License-Identifier: GPL-3.0-or-later
"""A fit beside its data."""

import numpy as np

from .._files import PathLike
from .._pictures import as_text, new_figure, save_figure
from .linewidth import LinewidthFit


def plot_fit(fit: LinewidthFit, path: PathLike, title: str = "") -> None:
    """The mean squared change against the lag, where a walk is a line of slope 1."""
    figure = new_figure(7, 4.6)
    axes, curve = figure.add_subplot(), fit.curve
    axes.plot(curve.lag, curve.distance, "o", label="measured")
    if fit.line:
        noise, slope = max(fit.line[0], 0), max(fit.line[1], 0)
        lag = np.geomspace(curve.lag[0], curve.lag[-1], 200)
        name = "fit" if fit.random_walk else "nearest walk with noise"
        axes.plot(lag, -2 * np.expm1(-noise - slope * lag), label=name)
        if noise > 0.02 * curve.decay[0]:
            axes.axhline(
                -2 * np.expm1(-noise), color="grey", linestyle=":", label="instrument noise"
            )
    result = f"Not a random walk: {fit.verdict}"
    if fit.random_walk:
        result = f"Linewidth {fit.linewidth:.3g} Hz ({fit.low:.3g} to {fit.high:.3g})"
    axes.set(xscale="log", yscale="linear" if fit.verdict == "constant" else "log")
    axes.set(xlabel="Lag (s)", ylabel="Mean squared change of the unit vector")
    axes.set_title(f"{as_text(title)}\n{result}".strip())
    axes.grid(alpha=0.3)
    axes.legend()
    save_figure(figure, path)
