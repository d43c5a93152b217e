# SPDX-License-Identifier: GPL-3.0-or-later
"""sop_motion against its NumPy reference, and its setters, commands and saved form."""

import pickle

import numpy as np
import pytest
from gnuradio import poldrift
from hypothesis import given, settings
from hypothesis import strategies as st

from poldrift import kernel, model
from support import ROOT, assert_same_bits, random_field
from support.flowgraphs import Harness, post
from support.listed import Example
from support.motions import matrices

pytestmark = pytest.mark.kernel

FAST = {"pol_linewidth": 1e-4, "speed": 0.02, "speed_time": 30, "sway": 0.3, "sway_time": 7}
SLOW = {"pol_linewidth": 1e-8, "speed": 1e-4, "speed_time": 1e5, "sway": 0.3, "sway_time": 1e6}
MOTIONS = {
    "none": {},
    "walk": {"pol_linewidth": 1e-5},
    "widest tiny walk": {"pol_linewidth": 1.5e-7},
    "wild walk": {"pol_linewidth": 0.1},
    "slow turn": {"speed": 1e-3, "speed_time": 1e4},
    "brief turn": {"speed": 0.1, "speed_time": 0.05},
    "turn in substeps": {"speed": 1.0, "speed_time": 3},
    "brief sway": {"sway": 1.6, "sway_time": 0.2},
    "slow sway": {"sway": 1.0, "sway_time": 1e13},
    "slow sway, fast turn": SLOW | {"speed_time": 10},
    "fast sway, slow turn": SLOW | {"sway_time": 10},
    "fast": FAST,
    "slow": SLOW,
}

EXAMPLES = [
    Example(lambda module: module.sop_motion(1.0, seed=0, **FAST)),
    Example(lambda module: module.sop_motion(1.0, seed=0, **SLOW)),
]


@pytest.mark.parametrize("name", MOTIONS)
def test_it_is_the_reference(name, target):
    field, made = random_field(3000), kernel.sop_motion(1.0, **MOTIONS[name], seed=7)
    x, y, jones = made.process_with_state(*field)
    expected = model.jones_motion(3001, 1.0, **MOTIONS[name], seed=7)
    # Float32's rounding of large steps makes a small walk of its own.
    tolerance = 1e-4 if name in ("wild walk", "turn in substeps", "brief sway") else 3e-6
    assert abs(jones - expected[:-1]).max() < tolerance
    assert abs(made.jones() - expected[-1]).max() < tolerance
    assert abs(np.einsum("kij,jk->ik", jones, field) - [x, y]).max() < 3e-7
    assert abs(np.linalg.det(jones.astype(complex)) - 1).max() < 5e-7


def test_only_the_ratios_to_the_sample_rate_count():
    rate = 2.0**37
    scaled = {key: value * rate for key, value in SLOW.items() if key in ("pol_linewidth", "speed")}
    scaled |= {key: value / rate for key, value in SLOW.items() if key.endswith("time")}
    assert_same_bits(
        [matrices(kernel.sop_motion(rate, seed=0, **SLOW | scaled), 2000)],
        [matrices(kernel.sop_motion(1.0, seed=0, **SLOW), 2000)],
    )


def test_with_no_motion_the_input_passes():
    field = random_field(1000)
    assert (np.array(kernel.sop_motion(1e9, seed=3).process(*field)) == field).all()


CHANGES = st.sampled_from(
    [(key, factor * value) for key, value in (FAST | {"samp_rate": 1}).items() for factor in (1, 2)]
    + [*SLOW.items(), ("pol_linewidth", 0), ("speed", 0), ("sway", 0)]
)


@settings(max_examples=40)
@given(st.sampled_from([FAST, SLOW, {}]), st.lists(st.tuples(st.integers(0, 9000), CHANGES)))
def test_no_setter_makes_a_jump_and_a_pickle_goes_on_from_anywhere(start, changes):
    made = kernel.sop_motion(1.0, seed=0, **start)
    for count, (name, value) in changes[:6]:
        matrices(made, count)
        before = made.jones()
        assert abs(matrices(pickle.loads(pickle.dumps(made)), 1)[0] - before).max() < 1e-6
        getattr(made, f"set_{name}")(value)
        assert getattr(made, name)() == value
        assert abs(made.jones() - before).max() < 1e-15
        restored = pickle.loads(pickle.dumps(made))
        after = matrices(made, 700)
        assert abs(after[0] - before).max() < 1e-6
        assert_same_bits([matrices(restored, 700)], [after])


def test_setting_the_same_values_changes_no_bit():
    made, expected = (
        kernel.sop_motion(1.0, seed=0, **SLOW),
        matrices(kernel.sop_motion(1.0, seed=0, **SLOW), 900),
    )
    matrices(made, 77)
    for name, value in SLOW.items():
        getattr(made, f"set_{name}")(value)
    assert_same_bits([matrices(made, 823)], [expected[77:]])
    made.set_speed(1.0)
    made.set_speed(SLOW["speed"])
    made.reset(0)
    assert_same_bits([matrices(made, 900)], [expected])


def test_a_sway_set_to_zero_settles_on_its_resting_place():
    made = kernel.sop_motion(1.0, sway=0.5, sway_time=100, seed=0)
    matrices(made, 333)
    made.set_sway(0)
    angle = np.linalg.norm(model.alpha_from_jones(matrices(made, 4000)), axis=1)
    assert angle[:500] == pytest.approx(angle[0] * np.exp(-np.arange(500) / 100), rel=1e-4)
    assert abs(made.jones() - np.eye(2)).max() < 1e-12


def test_timed_commands_start_and_stop_a_scrambler():
    block = poldrift.sop_motion(64e9, speed_time=1e-3, seed=0)
    post(block, {"offset": 1001, "speed": 5e7})
    post(block, {"offset": 12_345, "speed": 0})
    post(block, {"sway": 2.0})  # refused, and logged
    jones = Harness(block, random_field(14_000), ["c", "c", "c4"]).run(700)[2]
    moves = np.flatnonzero(abs(np.diff(jones, axis=0)).max(axis=1) > 1e-6)
    assert moves.tolist() == list(range(1001, 12_345))
    assert block.sway() == 0


def test_format_1_still_opens():
    """The fixture holds the kernel below, after 1234 samples. It is never written again."""
    restored = pickle.loads((ROOT / "tests/data/sop_motion-format-1.pickle").read_bytes())
    assert restored.sample_index() == 1234
    expected = model.jones_motion(3000, 1.0, **SLOW, seed=11)[1234:]
    assert abs(matrices(restored, len(expected)) - expected).max() < 2e-6
    assert expected[-1, :, 0] == pytest.approx(
        [(-0.15702063 - 0.31107149j), (0.92938132 + 0.12177603j)], abs=1e-7
    )


@pytest.mark.parametrize(
    ("key", "value"),
    [
        ("format", 3),
        ("into_frame", 512),
        ("exact_frames", 17),
        ("walk", [1, 1, 0, 0]),
        ("turn", [0, 0, 0, 0]),
        ("sway_vector", [0, np.nan, 0]),
        ("velocity", [1e9, 0, 0]),
        ("sway_time", 0),
    ],
)
def test_a_damaged_pickle_is_refused(key, value):
    saved = kernel.sop_motion(1.0, seed=0, **FAST).__getstate__() | {key: value}
    with pytest.raises(ValueError, match=key):
        kernel.sop_motion.__new__(kernel.sop_motion).__setstate__(saved)


@pytest.mark.parametrize("make", [poldrift.sop_motion, kernel.sop_motion])
@pytest.mark.parametrize(
    ("name", "value"),
    [(name, value) for name in ("samp_rate", *FAST) for value in (-1, np.nan, np.inf)]
    + [("samp_rate", 0), ("speed_time", 0), ("sway_time", 0)]
    + [("pol_linewidth", 1001), ("speed", 102), ("sway", 1.7)],
)
def test_bad_setting_is_named_and_changes_nothing(make, name, value):
    with pytest.raises(ValueError, match=rf"^{name} .*got {value}"):
        make(**{"samp_rate": 1.0, **FAST, name: value})
    made = make(1.0, **FAST)
    with pytest.raises(ValueError, match=f"^{name} "):
        getattr(made, f"set_{name}")(value)
    assert {key: getattr(made, key)() for key in FAST} == FAST


@pytest.mark.parametrize("time", [5e-324, 1e-30, 1e30, 1.7e308])
@pytest.mark.parametrize("samp_rate", [1e-3, 1e12])
def test_any_correlation_time_gives_unitary_matrices(samp_rate, time):
    made = kernel.sop_motion(samp_rate, 1e-9 * samp_rate, 1e-3 * samp_rate, time, 0.5, time, seed=0)
    assert abs(np.linalg.det(matrices(made, 1100).astype(complex)) - 1).max() < 5e-7
