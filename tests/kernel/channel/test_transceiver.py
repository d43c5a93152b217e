# SPDX-License-Identifier: GPL-3.0-or-later
"""A transceiver's faults against NumPy, the converter's theory, and the front end's readings."""

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from poldrift import Link, gray_points, kernel, pulse_shape, random_symbols
from support import assert_mean, assert_same_bits, random_field
from support.fibres import error_db
from support.listed import Example
from support.reference import IQ, filtered

pytestmark = pytest.mark.kernel

RATE = 64e9
FIELD = pulse_shape(random_symbols(gray_points("16qam"), 2000, seed=0), 2, 0.6)  # out to 0.4
ALL = {
    "iq_skew": (2e-12, -3e-12),
    "iq_gain_db": (1, -0.5),
    "iq_phase": 0.1,
    "dc_offset": (0.1j, -0.2),
    "xy_skew": 40e-12,
    "bandwidth": (20e9, 25e9),
    "clipping": 2,
    "enob": (6, 5.5),
}
EXAMPLES = [
    Example(lambda module: module.transceiver(64e9, enob=4, converter_rate=23e9)),
    Example(lambda module: module.transceiver(RATE, **ALL)),
    Example(lambda module: module.transceiver(RATE, **ALL, clock_offset=-0.01, transmits=True)),
    Example(lambda module: module.transceiver(RATE, clock_offset=3e-3)),
    Example(lambda module: module.transceiver(RATE, iq_gain_db=1)),
]


def passed(field=FIELD, **faults):
    made = kernel.transceiver(RATE, **faults)
    delay = made.delay()
    return np.array(made.process(*np.pad(field, [(0, 0), (delay, delay)], "wrap")))[:, 2 * delay :]


def test_by_default_it_changes_no_bit():
    made = kernel.transceiver(RATE, bandwidth=None)
    assert made.delay() == 0
    assert_same_bits(made.process(*FIELD), FIELD)


def pairs(low, high):
    return st.floats(low, high) | st.tuples(st.floats(low, high), st.floats(low, high))


@given(pairs(-1e-10, 1e-10), pairs(-6, 6), pairs(-1, 1), pairs(-1, 1), st.floats(-1e-9, 1e-9))
def test_the_faults_of_i_and_q_are_the_references(skew, gain_db, phase, dc, xy_skew):
    late = filtered(FIELD, lambda f: np.exp(1j * np.pi * np.outer([1, -1], f) * xy_skew), RATE)
    expected = IQ(skew, gain_db, phase, np.multiply(dc, 1 - 2j))(late, RATE)
    faults = {"iq_skew": skew, "iq_gain_db": gain_db, "iq_phase": phase, "xy_skew": xy_skew}
    assert error_db(passed(**faults, dc_offset=np.multiply(dc, 1 - 2j)), expected) < -65


@pytest.mark.parametrize("bandwidth", [RATE / 1000, 8e9, (20e9, 40e9)])
def test_the_filter_is_gaussian_and_3_db_down_at_the_bandwidth(target, bandwidth):
    expected = filtered(FIELD, lambda f: 0.5 ** ((f / np.c_[bandwidth].T) ** 2 / 2), RATE)
    assert error_db(passed(bandwidth=bandwidth), expected) < -60


@pytest.mark.parametrize("offset", [1e-9, 2e-5, -2e-4, 0.01, -0.01])
@pytest.mark.parametrize("xy_skew", [0, 7e-12])
def test_a_clock_offset_scales_time_from_the_first_sample(offset, xy_skew):
    frequencies, count = np.array([[0.4], [-0.13]]), 300_000
    made = kernel.transceiver(RATE, xy_skew=xy_skew, clock_offset=offset)
    output = np.array(made.process(*np.exp(2j * np.pi * frequencies * np.arange(count))))
    assert output.shape[1] == pytest.approx(count / (1 + offset), abs=1)
    time = (np.arange(output.shape[1]) - made.delay()) * (1 + offset)
    expected = np.exp(2j * np.pi * frequencies * (time + np.c_[[0.5, -0.5]] * xy_skew * RATE))
    assert abs(output - expected)[:, 200:].max() < 10 ** (-60 / 20)


@pytest.mark.parametrize("enob", [4, 5.5, 8, 12])
def test_a_sine_at_full_scale_has_the_snr_of_its_effective_bits(enob):
    tone = 1.5 * np.exp(1j * np.random.default_rng(0).uniform(0, 2 * np.pi, (2, 50_000)))
    # A sine lingers at its peaks, which costs a converter of 4 bits 0.5 dB.
    assert -error_db(passed(tone, clipping=1.5, enob=enob), tone) == pytest.approx(
        6.02 * enob + 1.76, abs=0.6
    )


def test_whole_bits_give_so_many_levels_and_clipping_limits_each_rail():
    rounded = passed(clipping=(1, 0.5), enob=(3, 0))
    assert np.unique(rounded[0].view(np.float32)).tolist() == [k / 8 for k in range(-7, 8, 2)]
    np.testing.assert_array_equal(
        rounded[1].view(np.float32), FIELD[1].view(np.float32).clip(-0.5, 0.5)
    )


def test_without_a_full_scale_the_steps_suit_unit_power_and_nothing_clips():
    error = passed(5 * FIELD, enob=6) - 5 * FIELD
    assert_mean(error.view(np.float32).ravel() ** 2, (8 / np.sqrt(2) / 2**6) ** 2 / 12)


def test_a_transmitter_converts_first_and_a_receiver_last():
    converter, analog = {"clipping": 1, "enob": 4}, {"bandwidth": 15e9, "dc_offset": 0.1}
    first = passed(passed(**converter), **analog)
    assert_same_bits(passed(**converter, **analog, transmits=True), first)
    assert_same_bits(passed(**converter, **analog), passed(passed(**analog), **converter))


def test_the_front_end_reads_back_each_fault_with_its_sign():
    faults = {"iq_skew": (2e-12, -3e-12), "iq_gain_db": (1, -0.7), "iq_phase": (-0.08, 0.05)}
    sent = pulse_shape(random_symbols(gray_points("16qam"), 300_000, seed=0))
    light = Link(RATE, snr_db=20, sps=2, freq_offset=3e8, mean_dgd=3e-12, seed=0)(sent)
    front_end = kernel.front_end(RATE, RATE / 2)
    front_end.process(*kernel.transceiver(RATE, **faults, clock_offset=5e-5).process(*light))
    for name, values in faults.items():
        assert getattr(front_end, name)() == pytest.approx(values, rel=0.15)
    assert front_end.clock_offset() == pytest.approx(5e-5, rel=0.05)


def test_a_setter_acts_as_the_argument_does():
    made, changed = (
        kernel.transceiver(RATE),
        ("iq_gain_db", "iq_phase", "dc_offset", "clipping", "enob"),
    )
    for name in changed:
        getattr(made, f"set_{name}")(ALL[name])
    with pytest.raises(ValueError, match=r"enob.*got 99"):
        made.set_enob((5, 99))
    expected = kernel.transceiver(RATE, **{name: ALL[name] for name in changed})
    assert_same_bits(made.process(*random_field(99)), expected.process(*random_field(99)))
    assert made.dc_offset() == [0.1j, -0.2]


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        ({"iq_skew": (0, 2)}, r"iq_skew \(in seconds\) must be between -1.6e-08 and .*, got 2"),
        ({"xy_skew": np.nan}, "xy_skew.*got nan"),
        ({"iq_phase": 5}, r"iq_phase \(in radians\).*got 5"),
        ({"iq_gain_db": (1, 2, 3)}, r"iq_gain_db must be one number, or a pair.*\(3,\)"),
        ({"dc_offset": np.inf}, "dc_offset.*got inf"),
        ({"bandwidth": 20}, r"bandwidth \(in Hz\) must be 0, or between 6.4e\+07.*got 20"),
        ({"clock_offset": 20}, "clock_offset must be between -0.01 and 0.01, got 20"),
        ({"clock_offset": (1e-5, 2e-5)}, "clock_offset must be the same for x and y"),
        ({"clipping": -1}, "clipping.*got -1"),
        ({"enob": 0.5}, "enob.*got 0.5"),
    ],
)
def test_a_bad_value_is_named(arguments, message):
    with pytest.raises(ValueError, match=message):
        kernel.transceiver(RATE, **arguments)
