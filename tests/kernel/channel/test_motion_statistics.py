# SPDX-License-Identifier: GPL-3.0-or-later
"""sop_motion against theory, and that theory against its own limits."""

import numpy as np
import pytest
import scipy.stats
from scipy.spatial.transform import Rotation

from poldrift import kernel, model
from poldrift.model import motion
from support import assert_mean, assert_plausible
from support.motions import angle_between, matrices, mean_squared_change, states

LAGS = [1, 2, 5, 16, 33, 100, 512, 2000]


def over_seeds(measure, count, samp_rate=1.0, **arguments):
    made, results = kernel.sop_motion(samp_rate, **{"seed": 0, **arguments}), []
    for seed in range(count):
        made.reset(seed)
        results.append(measure(made))
    return np.array(results)


@pytest.mark.parametrize(
    "arguments",
    [
        {"pol_linewidth": 0.03},
        {"speed": 0.3, "speed_time": 0.01},
        {"speed": 0.02, "speed_time": 1},
        {"speed": 0.02, "speed_time": 60},  # a radian or so in a correlation time
        {"speed": 0.06, "speed_time": 300},
        {"speed": 1.0, "speed_time": 1.5},
        {"speed": 1.0, "speed_time": 100},
        {"speed": 1e-3, "speed_time": 8200},
        {"sway": 0.01, "sway_time": 0.3},
        {"sway": 1.6, "sway_time": 40},
        {"sway": 0.8, "sway_time": 1e6},
        {"pol_linewidth": 2e-7, "sway": 0.2, "sway_time": 8200},
        {"pol_linewidth": 1e-5, "speed": 0.01, "speed_time": 50, "sway": 0.2, "sway_time": 4},
        {"pol_linewidth": 1e-8, "speed": 1e-4, "speed_time": 1e5, "sway": 1.2, "sway_time": 1e6},
    ],
    ids=str,
)
def test_the_autocorrelation_is_the_models(arguments):
    changes = over_seeds(lambda m: mean_squared_change(states(m, 4096), LAGS), 250, **arguments)
    assert_mean(changes, 2 - 2 * motion.motion_autocorrelation(LAGS, 1.0, **arguments))


@pytest.mark.parametrize(
    "arguments", [{"speed": 3.0}, {"sway": 0.5}, {"sway": 0.5, "pol_linewidth": 1e-4}], ids=str
)
def test_times_of_1e13_samples_at_100_gs(arguments):
    arguments = arguments | {"speed_time": 100, "sway_time": 100}

    def squared_change(made):
        before = made.jones()[:, 0]
        states(made, 1000)
        return ((model.stokes(*made.jones()[:, 0]) - model.stokes(*before)) ** 2).sum()

    flat = 4 / np.pi * (arguments.get("speed", 0) * 1e-8) ** 2
    flat += 16 * np.pi * arguments.get("pol_linewidth", 0) * 1e-8
    deviation = motion.deviation_from_sway(arguments.get("sway", 0))
    expected = flat + 2 * motion.sway_loss(np.array(1e-10), deviation)
    assert_mean(over_seeds(squared_change, 3000, 1e11, **arguments), expected)


@pytest.mark.parametrize(("samp_rate", "speed", "time"), [(10, 0.01, 500), (1e11, 2e7, 1e-3)])
@pytest.mark.parametrize("skipped", [0, 3000])
def test_the_speed_is_rayleigh_from_sample_0(samp_rate, speed, time, skipped):
    def measure(made):
        return samp_rate * angle_between(*states(made, skipped + 2)[-2:])

    speeds = over_seeds(measure, 2000, samp_rate, speed=speed, speed_time=time)
    assert_mean(speeds, speed)
    assert_plausible(scipy.stats.kstest(speeds / speed / np.sqrt(2 / np.pi), "rayleigh"))


@pytest.mark.parametrize("time", [20, 8200])
def test_the_angular_velocity_is_gauss_markov(time):
    lags = [time // 4, time]

    def products(made):
        jones = matrices(made, 2 * time).astype(complex)
        ends = [(jones[k + 1] @ jones[k].conj().T) for k in (0, *lags)]
        velocity = 2 * model.alpha_from_jones(ends) / (1e-3 * np.sqrt(2 / np.pi))
        return velocity[1:] @ velocity[0] / 3

    assert_mean(over_seeds(products, 1000, speed=1e-3, speed_time=time), np.exp([-0.25, -1]))


@pytest.mark.parametrize("sway", [1e-4, 0.02, 0.3, 1.0, 1.6])
def test_the_sway_moves_any_state_by_its_rms_from_sample_0(sway):
    rotations = model.mueller_from_jones(
        matrices(kernel.sop_motion(1.0, sway=sway, sway_time=0.01, seed=0), 100_000)
    )
    for state in np.array([[1, 0, 0], [0, 0.6, -0.8]]):
        assert_mean(angle_between(rotations @ state, state) ** 2, sway**2)
    first = over_seeds(lambda m: model.stokes(*m.jones()[:, 0]), 3000, sway=sway, sway_time=1e13)
    assert_mean(angle_between(first, np.array([1, 0, 0])) ** 2, sway**2)


@pytest.mark.parametrize("arguments", [{"pol_linewidth": 1e-9}, {"speed": 1e-9}])
def test_a_walk_or_a_turn_starts_anywhere_alike(arguments):
    for part in over_seeds(lambda m: model.stokes(*m.jones()[:, 0]), 2000, **arguments).T:
        assert_plausible(scipy.stats.kstest(part, "uniform", (-1, 2)))


@pytest.mark.parametrize("linewidth", [1e-8, 1e-2])
def test_the_walks_steps_are_the_papers_and_not_the_channels(linewidth):
    def steps(jones):
        jones = jones.astype(complex)
        alpha = model.alpha_from_jones(jones[1:] @ jones[:-1].conj().swapaxes(1, 2))
        return alpha / np.sqrt(2 * np.pi * linewidth)

    ours = steps(matrices(kernel.sop_motion(1.0, linewidth, seed=0), 50_000))
    assert_plausible(scipy.stats.kstest(ours.ravel(), "norm"))
    for lag in 1, 16, 32, 512:
        assert_mean(ours[lag:] * ours[:-lag], 0)
    assert_mean(ours * steps(matrices(kernel.channel(1.0, 0, linewidth, seed=0), 50_000)), 0)


@pytest.mark.slow
@pytest.mark.parametrize("period", [7, 600])
def test_frequent_changes_keep_the_statistics(period):
    arguments = {"pol_linewidth": 1e-9, "speed": 1e-5, "speed_time": 9e3}
    arguments |= {"sway": 0.05, "sway_time": 9e3}

    def squared_change(made):
        before = model.stokes(*made.jones()[:, 0])
        for change in range(4200 // period):
            made.set_speed(1e-5 + change * 1e-15)
            states(made, period)
        return ((model.stokes(*made.jones()[:, 0]) - before) ** 2).sum()

    expected = 2 - 2 * motion.motion_autocorrelation(4200, 1.0, **arguments)
    assert_mean(over_seeds(squared_change, 600 if period > 7 else 100, **arguments), expected)


@pytest.mark.parametrize("sway", [0.1, 1.6])
def test_the_sways_theory_against_random_rotations(sway):
    deviation, rng = motion.deviation_from_sway(sway), np.random.default_rng(0)
    first, fresh = deviation * rng.standard_normal((2, 100_000, 3))
    for elapsed in 0.01, 1, 50:
        second = np.exp(-elapsed) * first + np.sqrt(1 - np.exp(-2 * elapsed)) * fresh
        one, other = (Rotation.from_rotvec(vector).apply([0, 0, 1]) for vector in (first, second))
        expected = motion.motion_autocorrelation(elapsed, 1.0, sway=sway)
        assert_mean((one * other).sum(axis=1), expected)


def test_the_turns_theory_has_the_known_limits():
    angle, x = np.linspace(0, 6, 50), np.geomspace(1e-9, 1e7, 200)
    steady = motion.motion_autocorrelation(angle, 1.0, speed=np.sqrt(np.pi / 2), speed_time=1e13)
    assert steady == pytest.approx(1 / 3 + 2 / 3 * (1 - angle**2) * np.exp(-(angle**2) / 2))
    diffusing = -np.expm1(-motion.turn_cumulant(x, 1e-3))
    assert motion.turn_loss(x, 1e-3) == pytest.approx(diffusing, rel=1e-5, abs=0)
    assert motion.turn_loss(x[:9], 30.0) == pytest.approx((30 * x[:9]) ** 2, rel=1e-6, abs=0)


def test_the_turns_theory_is_close_beyond_its_exact_range(monkeypatch):
    """The error falls as 1 / LARGEST_EXACT_KUBO, so a lower limit shows it sooner."""
    x = np.geomspace(1e-5, 30, 500)
    exact = motion.turn_loss(x, 256.0)
    monkeypatch.setattr(motion, "LARGEST_EXACT_KUBO", 32.0)
    assert abs(motion.turn_loss(x, 256.0) - exact).max() < 0.01 * 256 / 32
