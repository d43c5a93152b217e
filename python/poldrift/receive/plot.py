# SPDX-License-Identifier: GPL-3.0-or-later
"""A capture's spectrum, its constellations and the equalizer's taps."""

import textwrap
from typing import Any

import numpy as np

from .._shared.files import PathLike
from .._shared.pictures import as_text, new_figure, save_figure
from .decode import Reception
from .findings import Spectrum
from .pattern import points_of

_RANGE_DB = 60
_UNITS = {"GHz": 1e9, "MHz": 1e6, "kHz": 1e3, "Hz": 1.0}


def _draw_spectrum(axes: Any, spectrum: Spectrum, edges: tuple[float, ...] = ()) -> None:
    highest = spectrum.frequency[-1]
    unit = next((name for name, size in _UNITS.items() if highest >= size), "Hz")
    # A carrier or a preamble may stand far above the band.
    top = np.quantile(spectrum.power.max(axis=0), 0.98) or 1.0
    for name, power in zip("xy", spectrum.power, strict=True):
        level = 10 * np.log10(np.maximum(power / top, 10 ** (-_RANGE_DB / 10)))
        axes.plot(spectrum.frequency / _UNITS[unit], level, linewidth=1, label=name)
    for index, edge in enumerate(edges):
        label = None if index else "carrier ± half the symbol rate"
        axes.axvline(edge / _UNITS[unit], color="grey", linestyle=":", label=label)
    axes.set(title="Input spectrum", xlabel=f"Frequency ({unit})", ylabel="Power (dB)")
    axes.grid(alpha=0.3)
    axes.legend(loc="upper center", bbox_to_anchor=(0.5, -0.16), ncols=3, fontsize="small")


def _draw_constellation(axes: Any, name: str, symbols: Any, points: Any) -> None:
    reach = 1.5 * max(abs(points.real).max(), abs(points.imag).max())
    counts, *_ = np.histogram2d(symbols.imag, symbols.real, 128, [[-reach, reach]] * 2)
    density = np.where(counts > 0, np.sqrt(counts), np.nan)
    axes.imshow(density, origin="lower", extent=[-reach, reach] * 2, interpolation="nearest")
    axes.plot(points.real, points.imag, "r.", markersize=2)
    axes.set(title=f"Output {name}", xlabel="I", ylabel="Q")


def _draw_taps(axes: Any, taps: Any) -> None:
    count = taps.shape[-1]
    delays = (np.arange(count) - (count - 1) / 2) / 2
    for name, values in zip(("xx", "xy", "yx", "yy"), taps.reshape(4, count), strict=True):
        axes.plot(delays, abs(values) / abs(taps).max(initial=1e-30), ".-", linewidth=1, label=name)
    axes.set(title="Equalizer taps", xlabel="Delay (symbols)", ylabel="Relative modulus")
    axes.grid(alpha=0.3)
    axes.legend(fontsize="small")


def plot_reception(reception: Reception, path: PathLike, title: str = "") -> None:
    """The spectrum, the density of each output's locked symbols, and the last taps."""
    found, settings = reception.found, reception.settings
    figure = new_figure(10, 8.5)
    (left, right), below = figure.subplots(2, 2, height_ratios=[3, 4])
    edges = tuple(found.freq_offset + side * settings.symbol_rate / 2 for side in (-1, 1))
    _draw_spectrum(left, found.spectrum, edges)
    _draw_taps(right, found.taps)
    for axes, name, symbols in zip(below, "xy", found.sample.T, strict=True):
        _draw_constellation(axes, name, symbols, points_of(settings.constellation))
    result = f"SNR {found.snr_db:.1f} dB"
    if reception.score:
        result += f", BER {reception.score.report.ber.value:.2e}"
    figure.suptitle(f"{as_text(title)}\n{result}".strip())
    save_figure(figure, path)


def plot_spectrum(
    spectrum: Spectrum,
    path: PathLike,
    title: str = "",
    symbols: Any = None,
    constellation: Any = None,
) -> None:
    """For a capture with no lock: its spectrum, and any `symbols` that the receiver reached."""
    shown = symbols is not None and constellation is not None and np.any(symbols)
    figure = new_figure(10, 8.5) if shown else new_figure(8, 5)
    parts = (
        figure.subplot_mosaic("ss;xy", height_ratios=[3, 4])
        if shown
        else figure.subplot_mosaic("s")
    )
    _draw_spectrum(parts["s"], spectrum)
    for name, soft in zip("xy", np.transpose(symbols) if shown else (), strict=False):
        _draw_constellation(parts[name], f"{name}, with no lock", soft, points_of(constellation))
    figure.suptitle(textwrap.fill(as_text(title), 90), fontsize="medium")
    save_figure(figure, path)
