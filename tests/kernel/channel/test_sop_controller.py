# SPDX-License-Identifier: GPL-3.0-or-later
"""The polarization controller, against the theory of a first-order loop with a delay."""

import numpy as np
import pytest

from poldrift import kernel, model
from support import assert_mean, assert_same_bits, random_field
from support.listed import Example
from support.motions import angle_between, states

EXAMPLES = [
    Example(lambda module: module.sop_controller(1e6, 1e4, (0, 1, 1), 0, 3e4, 0.1, seed=1)),
    Example(lambda module: module.sop_controller(1e6, 20.0, seed=1)),
]


def leak_in_batches(y):
    return (abs(y[len(y) // 21 :][: len(y) // 21 * 20]) ** 2).reshape(20, -1).mean(axis=1)


@pytest.mark.parametrize("bandwidth", [1e-4, 1e-3])
@pytest.mark.parametrize("k_tau", [0, 0.5, 1.2])
def test_the_leak_is_that_of_a_delayed_first_order_loop(bandwidth, k_tau):
    light = np.ones(2**21, np.complex64), np.zeros(2**21, np.complex64)
    drifted = kernel.channel(1, pol_linewidth=bandwidth / 1000, seed=0).process(*light)
    _, y = kernel.sop_controller(1, bandwidth, delay=k_tau / (2 * np.pi * bandwidth)).process(
        *drifted
    )
    assert_mean(leak_in_batches(y), 1e-3 * (1 + np.sin(k_tau)) / np.cos(k_tau))


@pytest.mark.parametrize("bandwidth", [1e-4, 0.05])
def test_the_noise_is_the_outputs_rms_angle(bandwidth):
    made = kernel.sop_controller(1, bandwidth, noise=0.02, seed=0)
    assert_mean(leak_in_batches(made.process(np.ones(2**21), np.zeros(2**21))[1]), 0.02**2 / 4)


@pytest.mark.parametrize("target", [(-1, 0, 0), (0, 2, 0), (0, 0, -1), (-1, 1e-12, 0), (1, 1, 1)])
def test_it_goes_to_any_target_with_its_time_constant(target):
    angles = angle_between(states(kernel.sop_controller(1e6, 1e3, target), 1000), np.array(target))
    expected = angles[0] * np.exp(-2 * np.pi * 1e-3 * np.arange(1000))
    np.testing.assert_allclose(angles, expected, atol=1e-5)


def test_it_is_endless_and_keeps_its_speed_limit():
    turning = kernel.sop_rotator(1e6, 1e3, (0, 0, 1)).process(np.ones(200_000), np.zeros(200_000))
    lag = angle_between(
        model.stokes(*kernel.sop_controller(1e6, 1e3).process(*turning)), np.eye(3)[0]
    )
    np.testing.assert_allclose(lag[3000:], 1 / (2 * np.pi), rtol=0.01)
    path = states(kernel.sop_controller(1e6, 1e4, (-1, 0, 0), max_speed=2e3), 1001)
    assert angle_between(path[0], path[-1]) == pytest.approx(2.0, rel=1e-5)


def test_held_it_gives_any_signal_the_references_correction():
    made, data = kernel.sop_controller(1e6, 1e4, (0, 1, 0), delay=1e-5), random_field(500)
    made.process(np.ones(20), np.zeros(20))
    made.set_hold(True)
    matrix = made.jones()
    x, y, jones = made.process_with_state(*data)
    assert_same_bits([made.jones()], [matrix])
    np.testing.assert_allclose([x, y], matrix @ data, atol=1e-5)
    np.testing.assert_allclose(jones[-1], matrix, atol=1e-6)
    made.set_hold(False)
    np.testing.assert_allclose(states(made, 2000)[-1], [0, 1, 0], atol=1e-5)


@pytest.mark.parametrize(
    ("name", "value"),
    [
        ("bandwidth", 0),
        ("delay", 0.25),
        ("target", (0, 0, 0)),
        ("max_speed", -1),
        ("noise", np.nan),
    ],
)
def test_bad_arguments_are_named(name, value):
    with pytest.raises(ValueError, match=f"{name}.*got"):
        kernel.sop_controller(100, **{"bandwidth": 1, name: value})
