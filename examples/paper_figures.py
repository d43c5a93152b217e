# SPDX-License-Identifier: GPL-3.0-or-later
"""Redraws the four figures of Czegledi et al. with the channel, and lays theory over them.

The paper's measurements are not available, and nothing stands in for them.
"""

import argparse
from pathlib import Path
from typing import Any

import numpy as np
from matplotlib.figure import Figure
from numpy.typing import NDArray

from poldrift import kernel, model

Array = NDArray[Any]

PAPER_RATE = 1 / (2.2 * 3600)  # one measurement every 2.2 hours
PAPER_LINEWIDTH = 60e-9
DIAGONAL = np.ones(3) / np.sqrt(3)


def states(channel: Any, count: int) -> tuple[Array, Array]:
    """The Jones matrix and the phase of the next samples."""
    silence = np.zeros(count, np.complex64)
    *_, jones, phase = channel.process_with_state(silence, silence)
    return jones, phase


def new_figure(title: str, height: float = 3.9) -> Figure:
    figure = Figure(figsize=(10, height), layout="constrained")
    figure.suptitle(title)
    return figure


def phase_density() -> Figure:
    start, linewidth = np.pi / 4, 0.0025 / (2 * np.pi)
    figure = new_figure("Density of the phase after k steps of variance 0.0025, from π/4", 3.2)
    channel = kernel.channel(1.0, laser_linewidth=linewidth, seed=1)
    for panel, (steps, width) in enumerate([(1, 0.5), (5, 0.5), (8000, np.pi)], 1):
        silence, ends = np.zeros(steps, np.complex64), []
        for _ in range(20_000):
            channel.set_state(start, np.eye(2))
            channel.process(silence, silence)
            ends.append((channel.phase() - start + np.pi) % (2 * np.pi) - np.pi + start)
        axes, offset = figure.add_subplot(1, 3, panel), np.linspace(-width, width, 400)
        axes.hist(ends, 60, range=(start - width, start + width), density=True, label="channel")
        axes.plot(
            start + offset, model.phase_density(offset, steps, 1.0, linewidth), label="theory"
        )
        axes.set(title=f"k = {steps}", xlabel="Phase (rad)")
    figure.axes[0].set_ylabel("Density (1/rad)")
    figure.axes[0].legend()
    return figure


def seen_from(towards: Array) -> Array:
    """The rows are right, up and towards the viewer."""
    right = np.cross(np.array([0, 0, 1]), towards)
    right /= np.linalg.norm(right)
    return np.array([right, np.cross(towards, right), towards])


def plot_on_sphere(axes: Any, view: Array, curve: Array, **style: Any) -> None:
    """The far side is faint."""
    right, up, depth = view @ curve.T
    axes.plot(right, up, **{**style, "alpha": 0.2, "label": None})
    axes.plot(right, np.where(depth >= 0, up, np.nan), **style)


def circle_about(centre: Array, angle: float) -> Array:
    turn = np.linspace(0, 2 * np.pi, 200)[:, None]
    one, other = np.linalg.svd(centre[None])[2][1:]
    return np.asarray(
        np.cos(angle) * centre + np.sin(angle) * (np.cos(turn) * one + np.sin(turn) * other)
    )


def draw_sphere(axes: Any, view: Array, title: str) -> None:
    plot_on_sphere(axes, view, circle_about(view[2], np.pi / 2 - 1e-9), color="grey", linewidth=1)
    for number, axis in enumerate(np.eye(3), 1):
        plot_on_sphere(axes, view, circle_about(axis, np.pi / 2), color="grey", linewidth=0.6)
        axes.text(*(1.13 * view[:2] @ axis), f"$s_{number}$", ha="center", va="center")
    axes.set(title=title, aspect="equal", xlim=(-1.2, 1.2), ylim=(-1.2, 1.2))
    axes.axis("off")


def random_walk() -> Figure:
    linewidth, pole = 6e-4 / (2 * np.pi), np.array([0.0, 0.0, 1.0])
    figure = new_figure("One walk from (0, 0, 1), with steps of variance 6e-4")
    jones, _ = states(
        kernel.channel(1.0, pol_linewidth=linewidth, random_start=False, seed=0), 3001
    )
    walk = model.mueller_from_jones(jones) @ pole
    view = seen_from(DIAGONAL)
    for panel, steps in enumerate([300, 1500, 3000], 1):
        axes = figure.add_subplot(1, 3, panel)
        draw_sphere(axes, view, f"k = {steps}")
        plot_on_sphere(axes, view, walk[: steps + 1], color="C0", linewidth=0.7, label="channel")
        reach = circle_about(pole, float(model.rms_angle(linewidth, steps)))
        plot_on_sphere(axes, view, reach, color="C1", label="theory: RMS angle of all walks")
    figure.legend(*axes.get_legend_handles_labels(), loc="lower center", ncol=2)
    return figure


def histograms() -> Figure:
    figure = new_figure("Density after k steps from (1, 1, 1)/√3, at Δp = 60 nHz and T = 2.2 h", 6)
    jones, _ = states(kernel.channel(PAPER_RATE, pol_linewidth=PAPER_LINEWIDTH, seed=3), 1_600_000)
    view, angle = seen_from(DIAGONAL), np.linspace(0, np.pi / 2, 200)
    for panel, steps in enumerate([2, 8, 16], 1):
        spaced = jones[::steps][:100_000]
        ends = model.mueller_from_jones(spaced[1:] @ spaced[:-1].conj().swapaxes(1, 2)) @ DIAGONAL
        right, up, depth = view @ ends.T
        density = model.sphere_density(angle, steps, PAPER_RATE, PAPER_LINEWIDTH)

        sphere = figure.add_subplot(2, 3, panel)
        near = depth > 0.1  # a cell of the picture covers 1 / depth of the sphere
        sphere.hist2d(
            right[near],
            up[near],
            70,
            range=[[-1, 1]] * 2,
            weights=depth[near],
            cmin=2,
            cmap="turbo",
        )
        for share in 0.1, 0.5:
            radius = angle[np.argmax(density < share * density[0])]
            plot_on_sphere(sphere, view, circle_about(DIAGONAL, radius), color="white", linewidth=1)
        draw_sphere(sphere, view, f"k = {steps}")

        profile = figure.add_subplot(2, 3, 3 + panel)
        profile.hist(
            np.arccos(depth.clip(-1, 1)), 60, range=(0, angle[-1]), density=True, label="channel"
        )
        profile.plot(angle, 2 * np.pi * np.sin(angle) * density, label="theory")
        profile.set_xlabel("Angle from the start (rad)")
    figure.axes[1].set_ylabel("Density (1/rad)")
    figure.axes[1].legend()
    figure.supxlabel(
        "White rings: where theory falls to 50% and 10% of the peak", fontsize="medium"
    )
    return figure


def autocorrelations() -> Figure:
    figure = new_figure("Autocorrelations at Δν = Δp = 60 nHz and T = 2.2 h", 4.5)
    channel = kernel.channel(PAPER_RATE, PAPER_LINEWIDTH, PAPER_LINEWIDTH, seed=4)
    carriers, fields = [], []
    for _ in range(40):
        jones, phase = states(channel, 1_000_000)
        carriers.append(np.exp(1j * phase[::50, None]))
        fields.append(jones[::50, :, 0].copy())
    carrier, field = np.concatenate(carriers), np.concatenate(fields)

    axes, lags, fine = figure.add_subplot(), np.arange(0, 2101, 50), np.arange(2101)
    time_scale = PAPER_LINEWIDTH / PAPER_RATE
    theory: Any
    for name, vectors, theory in [
        ("phase", carrier, model.phase_autocorrelation),
        ("Jones and 4D", field, model.jones_autocorrelation),
        ("Stokes", model.stokes(*field.T), model.stokes_autocorrelation),
    ]:
        pairs = ((vectors[: len(vectors) - step], vectors[step:]) for step in lags // 50)
        measured = [np.vdot(early, late).real / len(early) for early, late in pairs]
        curve = theory(fine, PAPER_RATE, PAPER_LINEWIDTH)
        (line,) = axes.plot(fine * time_scale, curve, label=f"{name}: theory")
        axes.plot(
            lags * time_scale, measured, ".", color=line.get_color(), label=f"{name}: channel"
        )
    axes.set(xlabel="Lag × linewidth", ylabel="Autocorrelation", xlim=(0, 1))
    axes.legend()
    return figure


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("directory", type=Path, nargs="?", default=Path(), help="for the pictures")
    directory = parser.parse_args().directory
    directory.mkdir(parents=True, exist_ok=True)
    for draw in phase_density, random_walk, histograms, autocorrelations:
        path = directory / f"{draw.__name__}.png"
        draw().savefig(path, dpi=90)
        print(path)


if __name__ == "__main__":
    main()
