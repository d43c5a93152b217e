# SPDX-License-Identifier: GPL-3.0-or-later
"""The five properties that the paper lists, its decay rates, and its figures."""

import sys

import numpy as np
import pytest
import scipy.integrate
import scipy.stats

from poldrift import kernel, model
from support import ROOT, Z_LIMIT, assert_mean, assert_plausible, run, wrapped

VARIANCE = 1e-3
LINEWIDTH = VARIANCE / (2 * np.pi)
COUNT = 60_000
both = pytest.mark.parametrize("part", ["phase", "polarization"])


def moves(part, steps=1, linewidth=LINEWIDTH, seed=0, count=COUNT):
    """Successive moves of the phase, or of the point s1 = 1 as a vector as long as its arc."""
    channel = kernel.channel(1.0, linewidth, linewidth, seed=seed)
    *_, jones, phase = channel.process_with_state(*np.zeros((2, count * steps + 1), np.complex64))
    if part == "phase":
        return wrapped(np.diff(phase[::steps]))[:, None]
    jones = jones[::steps].astype(complex)
    stokes = model.stokes(*(jones[1:] @ jones[:-1].conj().swapaxes(1, 2))[:, :, 0].T)
    sine = np.linalg.norm(stokes[:, 1:], axis=1, keepdims=True)
    return stokes[:, 1:] / sine * np.arctan2(sine, stokes[:, :1])


def size(move):
    return np.linalg.norm(move, axis=1)


@both
def test_1_innovations_are_independent(part):
    move = moves(part)
    for measure in move[:, 0], size(move):
        bins = np.digitize(measure, np.quantile(measure, [0.2, 0.4, 0.6, 0.8]))
        table = np.histogram2d(bins[::2], bins[1::2], 5)[0]
        assert scipy.stats.chi2_contingency(table)[1] > 5.7e-7


@both
@pytest.mark.parametrize("linewidth", [LINEWIDTH, 0.1])
def test_2_innovations_are_symmetric_and_isotropic(part, linewidth):
    move = moves(part, linewidth=linewidth)
    if part == "phase":
        assert_plausible(scipy.stats.ks_2samp(move[::2, 0], -move[1::2, 0]))
    else:
        direction = np.arctan2(*move.T)
        assert_plausible(scipy.stats.kstest(direction, "uniform", (-np.pi, 2 * np.pi)))


@both
def test_3_the_likeliest_next_state_is_the_present_one(part):
    move = moves(part)
    # Zones of equal length or area, ever farther out.
    deviation = np.sqrt(VARIANCE) * (1 if part == "phase" else 2)
    counts = np.histogram((size(move) / deviation) ** move.shape[1], np.arange(5))[0]
    assert (-np.diff(counts) > Z_LIMIT * np.sqrt(counts[:-1] + counts[1:])).all()


@both
def test_4_two_steps_are_one_of_twice_the_variance(part):
    two, one = moves(part, steps=2), moves(part, linewidth=2 * LINEWIDTH, seed=1)
    assert_plausible(scipy.stats.ks_2samp(size(two), size(one)))


@both
def test_5_the_state_becomes_uniform_and_sooner_with_more_linewidth(part):
    def distance_from_uniform(linewidth):
        angle = size(moves(part, 200, linewidth, count=5000))
        share = angle / np.pi if part == "phase" else (1 - np.cos(angle)) / 2
        return scipy.stats.kstest(share, "uniform")

    slow, faster, fast = map(distance_from_uniform, [1e-4, 3e-4, 2e-2])
    assert slow.statistic > faster.statistic > fast.statistic
    assert_plausible(fast)


def test_a_step_has_variance_4_sigma_squared_per_axis_of_the_tangent_plane():
    assert_mean(moves("polarization", linewidth=1e-6) ** 2, 4 * 2 * np.pi * 1e-6)


@both
@pytest.mark.parametrize("steps", [1, 16])
def test_densities(part, steps):
    angle, linewidth = np.linspace(0, np.pi, 4000), 5e-3
    if part == "phase":
        density = 2 * model.phase_density(angle, steps, 1, linewidth)
    else:
        density = 2 * np.pi * np.sin(angle) * model.sphere_density(angle, steps, 1, linewidth)
    below = scipy.integrate.cumulative_trapezoid(density, angle, initial=0)
    sizes = size(moves(part, steps, linewidth))
    assert_plausible(scipy.stats.kstest(sizes, lambda a: np.interp(a, angle, below)))


def test_decay_rates_are_as_1_to_3_to_8():
    count, lag, linewidth = 4_000_000, 100, 1e-5
    channel = kernel.channel(1.0, linewidth, linewidth, seed=2)
    *_, jones, phase = channel.process_with_state(*np.zeros((2, count), np.complex64))
    field = jones[::lag, :, 0].astype(complex)
    carrier = np.exp(1j * phase[::lag, None].astype(float))
    for vectors, ratio in (carrier, 1), (field, 3), (model.stokes(*field.T), 8):
        products = (vectors[:-1].conj() * vectors[1:]).sum(axis=1).real
        rate = -np.log(products.mean()) / (np.pi * linewidth * lag)
        error = (
            products.std() / products.mean() / np.sqrt(len(products)) / (np.pi * linewidth * lag)
        )
        assert abs(rate - ratio) < Z_LIMIT * error < 0.04 * ratio


def test_figures_are_drawn(tmp_path):
    run(sys.executable, ROOT / "examples/paper_figures.py", tmp_path)
    assert [path.read_bytes()[1:4] for path in tmp_path.iterdir()] == [b"PNG"] * 4


def test_the_rejected_model_is_not_isotropic(tmp_path):
    output = run(sys.executable, ROOT / "examples/wiener_alpha.py", "--picture", tmp_path / "a.png")
    ours, rejected = (np.array(line.split()[-2:], float) for line in output.splitlines()[-3:-1])
    tolerance = Z_LIMIT / np.sqrt(2 * 4000)
    assert ours == pytest.approx([0.02, 0.02], rel=tolerance)
    assert rejected == pytest.approx([0.02 * np.sin(2.8) / 2.8, 0.02], rel=tolerance)
