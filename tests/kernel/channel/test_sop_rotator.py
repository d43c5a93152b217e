# SPDX-License-Identifier: GPL-3.0-or-later
from fractions import Fraction

import numpy as np
import pytest
from gnuradio import poldrift
from hypothesis import given
from hypothesis import strategies as st
from scipy.spatial.transform import Rotation

from poldrift import kernel, model
from support import random_field
from support.flowgraphs import Harness, post, tag, tags_of
from support.listed import Example

pytestmark = pytest.mark.kernel

AXIS = np.array([1.0, -2.0, 2.0])
UNIT = AXIS / 3

EXAMPLES = [Example(lambda module: module.sop_rotator(1.0, 0.3, AXIS))]


def turned(field, angles, axis=UNIT):
    return np.einsum("kij,jk->ik", model.jones(np.outer(angles, axis) / 2), field)


@given(st.floats(-1e4, 1e4), st.floats(-10, 10), st.integers(0, 99))
def test_it_turns_the_sphere_by_angle_plus_rate_times_t(rate, angle, seed):
    axis, field = np.random.default_rng(seed).standard_normal(3), random_field(300)
    rotator = kernel.sop_rotator(1e3, rate, axis, angle)
    x, y, jones = rotator.process_with_state(*field)
    vectors = np.outer(angle + rate * np.arange(301) / 1e3, axis / np.linalg.norm(axis))
    expected = Rotation.from_rotvec(vectors[:-1]).apply(model.stokes(*field))
    assert abs(model.stokes(x, y) - expected).max() < 1e-6
    assert abs(jones - model.jones(vectors[:-1] / 2)).max() < 1e-6
    assert abs(rotator.jones() - model.jones(vectors[-1] / 2)).max() < 1e-11


@pytest.mark.slow
@pytest.mark.parametrize(("samp_rate", "rate"), [(1e6, 2.9e6), (96e9, -1e-6)])
def test_no_error_builds_up(samp_rate, rate):
    rotator, piece = kernel.sop_rotator(samp_rate, rate, AXIS), np.ones(10_000, np.complex64)
    for _ in range(20_000):
        rotator.process(piece, piece)
    period = 4 * Fraction("3.14159265358979323846264338327950288")
    cycles = 200_000_000 * Fraction(rate) / Fraction(samp_rate) / period
    angle = float((cycles - round(cycles)) * period)
    assert abs(rotator.jones() - model.jones(UNIT * angle / 2)).max() < 1e-9 * min(abs(angle), 1)
    expected = rotator.jones()[:, :1]
    assert abs(rotator.process([1], [0]) - expected).max() < 2e-7


def test_a_cascade_is_the_product():
    field, time = random_field(5000), np.arange(5000) / 1e3
    scrambled, expected = field, field
    for rate, axis in zip([3.0, 7.1, 11.3], np.eye(3), strict=True):
        scrambled = kernel.sop_rotator(1e3, rate, axis).process(*scrambled)
        expected = turned(expected, rate * time, axis)
    assert abs(scrambled - expected).max() < 2e-6


def test_timed_commands_make_a_transient():
    field, block = random_field(3000), poldrift.sop_rotator(1e9, 0.0, AXIS, 0.3)
    post(block, {"offset": 1001, "rate": 5.1e6})
    post(block, {"offset": 1501, "rate": 0})
    post(block, {"offset": 2500, "angle": -1.0})
    post(block, {"rate": float("inf")})
    harness = Harness(block, field, tags=[[tag(1, "a")], [tag(2, "b")]])
    k = np.arange(3000)
    angles = np.where(k < 2500, 0.3, -1.0) + 5.1e-3 * np.clip(k - 1001, 0, 500)
    assert abs(harness.run(700) - turned(field, angles)).max() < 1e-6
    assert [tags_of(sink) for sink in harness.sinks] == [[(1, "a", 0)], [(2, "b", 0)]]


def test_new_rates_cause_no_jump():
    rotator = kernel.sop_rotator(1.0, 0.3, AXIS, 0.5)
    rotator.process(*random_field(77))
    before = rotator.jones()
    rotator.set_rate(-2.0)
    rotator.set_samp_rate(5.0)
    assert (rotator.jones() == before).all()
    rotator.set_axis([0, 0, 2])
    assert abs(rotator.jones() - model.jones([0, 0, (0.5 + 77 * 0.3) / 2])).max() < 1e-14
    assert (rotator.samp_rate(), rotator.rate(), rotator.axis()) == (5.0, -2.0, [0, 0, 2])
    rotator.reset()
    assert abs(rotator.jones() - model.jones([0, 0, 0.5 / 2])).max() < 1e-14


@pytest.mark.parametrize("make", [poldrift.sop_rotator, kernel.sop_rotator])
@pytest.mark.parametrize(
    ("name", "value"),
    [("samp_rate", 0), ("rate", np.nan), ("angle", np.inf)]
    + [("axis", axis) for axis in ([0, 0, 0], [1, 0], [np.nan, 0, 1])],
)
def test_bad_setting_is_named_and_changes_nothing(make, name, value):
    rotator = make(1.0, 2.0, AXIS, 0.5)
    with pytest.raises(ValueError, match=name):
        getattr(rotator, f"set_{name}")(value)
    assert (rotator.samp_rate(), rotator.rate(), rotator.angle()) == (1.0, 2.0, 0.5)
    assert rotator.axis() == list(AXIS)
