# SPDX-License-Identifier: GPL-3.0-or-later
"""A sweep against theory, and its penalty against each axis that it varies."""

from collections.abc import Sequence
from typing import Any

import numpy as np

from .._native import gray_points
from .._shared.files import PathLike
from .._shared.pictures import as_text, new_figure, save_figure
from .labels import AXES, quantity
from .labels import title as axis_title
from .penalty import THEORY, Penalty, curves, penalties, varied_axes
from .results import Result

_LONGEST_LEGEND = 16


def _label(item: Result | Penalty, names: Sequence[str], symbol_rate: float) -> str:
    parts = (
        f"{AXES[name].symbol} {quantity(name, getattr(item, name), symbol_rate)}" for name in names
    )
    return ", ".join([item.modulation.upper(), *parts])


def _finish(axes: Any) -> None:
    axes.grid(alpha=0.3)
    if 0 < len(axes.get_legend_handles_labels()[1]) <= _LONGEST_LEGEND:
        axes.legend(fontsize="x-small")


def _draw_rates(axes: Any, results: Sequence[Result], metric: str, varied: list[str]) -> None:
    highest = 0.0  # of the raw rates that are drawn
    for curve in curves(results).values():
        snr_db, rate, low, high = np.array(
            [
                [r.snr_db, *(getattr(r, metric + end) for end in ("", "_low", "_high"))]
                for r in curve
            ]
        ).T
        seen = rate > 0
        label = _label(curve[0], varied, curve[0].symbol_rate)
        bars = [(rate - low)[seen], (high - rate)[seen]]
        line = axes.errorbar(snr_db[seen], rate[seen], bars, marker=".", label=label)[0]
        axes.plot(snr_db[~seen], high[~seen], "v", color=line.get_color())  # no errors: a limit
        if metric == "ber" and any(r.raw_ber not in (None, r.ber) for r in curve):
            raw = [r.raw_ber or np.nan for r in curve]
            axes.plot(snr_db, raw, "x:", color=line.get_color())
            highest = max(highest, *(r.raw_ber or 0 for r in curve))
    if highest:
        axes.plot([], [], "x:", color="grey", label="raw: no slip forgiven")
    for index, modulation in enumerate(dict.fromkeys(result.modulation for result in results)):
        snrs = [result.snr_db for result in results]
        snr_db = np.linspace(min(snrs) - 0.5, max(snrs) + 0.5, 60)
        rate = THEORY[metric](gray_points(modulation), snr_db)
        axes.plot(snr_db, rate, "k--", linewidth=1, label=None if index else "theory: noise alone")
    highs = [getattr(result, f"{metric}_high") for result in results]
    axes.set(yscale="log", ylim=(min(highs) / 10, min(3 * max(highest, *highs), 1)))
    axes.set(xlabel="SNR (dB)", ylabel=metric.upper())
    _finish(axes)


def _draw_penalties(
    axes: Any, found: list[Penalty], name: str, others: list[str], rate: float
) -> None:
    lines: dict[str, list[tuple[float, float]]] = {}
    logarithmic = name.endswith("linewidth")
    for one in found:
        if one.penalty_db is not None and (getattr(one, name) > 0 or not logarithmic):
            lines.setdefault(_label(one, others, rate), []).append(
                (getattr(one, name), one.penalty_db)
            )
    for label, line in lines.items():
        axes.plot(*zip(*sorted(line), strict=True), marker="o", label=label)
    if not lines:
        axes.text(0.5, 0.5, "No curve crosses the target", ha="center", transform=axes.transAxes)
    axes.set(xlabel=axis_title(name, rate), xscale="log" if logarithmic and lines else "linear")
    # The ticks are values that were asked for, as they were written.
    values = sorted({value for line in lines.values() for value, _ in line})
    ticks = values[:: len(values) // 6 + 1]
    axes.set_xticks(ticks, [quantity(name, value, rate) for value in ticks], rotation=30)
    axes.set_xticks([], minor=True)
    _finish(axes)


def plot_sweep(
    results: Sequence[Result],
    path: PathLike,
    target: float = 1e-3,
    metric: str = "ber",
    title: str = "",
) -> None:
    """There is a panel of penalties for each axis that takes more than one value."""
    found = penalties(results, target, metric)
    if not found:
        raise ValueError("there are no results to plot")
    varied = varied_axes(results)
    figure = new_figure(6 + 4 * len(varied), 4.8)
    figure.suptitle(as_text(title))
    rates, *panels = figure.subplots(1, 1 + len(varied), squeeze=False)[0]
    _draw_rates(rates, results, metric, varied)
    for axes, name in zip(panels, varied, strict=True):
        _draw_penalties(
            axes, found, name, [other for other in varied if other != name], results[0].symbol_rate
        )
        axes.set_ylabel(f"Penalty at {metric.upper()} {target:g} (dB)")
    save_figure(figure, path)
