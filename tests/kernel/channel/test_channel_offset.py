# SPDX-License-Identifier: GPL-3.0-or-later
"""The channel's frequency offset."""

import pickle
from fractions import Fraction

import numpy as np
import pytest
from gnuradio import poldrift
from hypothesis import given
from hypothesis import strategies as st

from poldrift import kernel, model
from support import assert_same_bits, random_field, wrapped
from support.flowgraphs import Harness, post
from support.listed import Example

pytestmark = pytest.mark.kernel

SETTINGS = (1e6, 300.0, 50.0, 0.1, 4, True)
EXAMPLES = [Example(lambda module: module.channel(*SETTINGS, -123_456.7))]


def phases(channel, count):
    return channel.process_with_state(np.ones(count), np.zeros(count))[3]


def test_a_positive_offset_moves_the_spectrum_up(target):
    channel = kernel.channel(1000, random_start=False, freq_offset=125, seed=0)
    x, y = channel.process(np.ones(2000), np.full(2000, 2))
    tone = np.exp(2j * np.pi * 0.125 * np.arange(2000))
    np.testing.assert_allclose([x, y / 2], [tone, tone], atol=1e-6)


@pytest.mark.parametrize("freq_offset", [1e-3, 777.7, -314_159.26, 5e5, -5e5])
def test_the_reference_replays_it_and_the_inverse_undoes_it(target, freq_offset):
    field, arguments = random_field(5000), (1e6, 300.0, 50.0, 0.0, 4, True, freq_offset)
    channel = kernel.channel(*arguments)
    x, y, jones, phase = channel.process_with_state(*field)
    expected = model.jones_channel(field.T, *arguments)
    np.testing.assert_allclose(np.c_[x, y], expected, atol=4e-6, rtol=0)
    _, true_phase = model.jones_walk(5001, *arguments[:3], *arguments[4:])
    assert abs(wrapped(np.r_[phase, channel.phase()] - true_phase)).max() < 4e-6
    assert abs(phase).max() <= np.pi
    np.testing.assert_allclose(
        kernel.inverse_channel().process(x, y, jones, phase), field, atol=2e-6
    )
    as_4d = model.real4_channel(field.T.astype(complex, order="C").view(float), *arguments)
    np.testing.assert_allclose(as_4d, np.ascontiguousarray(expected).view(float), atol=1e-10)


@given(st.floats(-0.5, 0.5), st.sampled_from([10**10, 10**13 + 7, 2**63 + 11]))
def test_the_phase_is_exact_however_late(share, index):
    samp_rate, freq_offset = 119.3e9, 119.3e9 * share
    channel = kernel.channel(samp_rate, random_start=False, freq_offset=freq_offset, seed=0)
    late = kernel.channel.__new__(kernel.channel)
    late.__setstate__({**channel.__getstate__(), "sample_index": index, "anchor_index": index})
    step = Fraction(freq_offset) / Fraction(samp_rate)
    exact = [2 * np.pi * float(step * (index + k) % 1) for k in (0, 599, 600)]
    assert abs(wrapped(phases(late, 600)[[0, -1]] - exact[:2])).max() < 1e-6
    assert abs(wrapped(late.phase() - exact[2])) < 1e-12


def test_running_adds_nothing_to_the_state_of_the_offset():
    channel = kernel.channel(3.0, random_start=False, freq_offset=1.0, seed=0)
    before = channel.__getstate__()
    phases(channel, 300_000)
    assert channel.__getstate__() == {**before, "sample_index": 300_000, "anchor_index": 299_520}
    assert abs(channel.phase()) < 1e-20


@given(st.lists(st.tuples(st.integers(0, 700), st.floats(-4e5, 4e5), st.floats(1e6, 1e7))))
def test_changes_leave_the_phase_continuous(changes):
    channel, expected = kernel.channel(1e6, seed=3), kernel.channel(1e6, seed=3).phase()
    for count, freq_offset, samp_rate in [*changes, (5, 0.0, 1e6)]:
        channel.set_freq_offset(freq_offset)
        channel.set_samp_rate(samp_rate)
        line = expected + 2 * np.pi * freq_offset / samp_rate * np.arange(count + 1)
        assert abs(wrapped(phases(channel, count) - line[:-1])).max(initial=0) < 1e-6
        expected = wrapped(line[-1])
        assert abs(wrapped(channel.phase() - expected)) < 1e-10


def test_the_offset_leaves_the_walk_and_the_noise_alone(target):
    plain, moved, silence = kernel.channel(*SETTINGS), kernel.channel(*SETTINGS), np.zeros(700)
    for freq_offset in 0.0, 1e4, -3e5, 0.0:
        moved.set_freq_offset(freq_offset)
        for channel in plain, moved:
            channel.set_laser_linewidth(channel.laser_linewidth() + 1)
        outputs = [one.process_with_state(silence, silence)[:3] for one in (plain, moved)]
        assert_same_bits(*outputs)
        assert moved.__getstate__()["phase_turns"] == plain.__getstate__()["phase_turns"]


def test_an_offset_that_has_stopped_keeps_its_phase():
    channel = kernel.channel(8, random_start=False, freq_offset=1, seed=0)
    phases(channel, 2)
    channel.set_freq_offset(0)
    for one in channel, pickle.loads(pickle.dumps(channel)):
        np.testing.assert_allclose(one.process([1], [1]), 1j, atol=1e-6)


def test_set_state_and_reset_set_the_whole_phase():
    channel = kernel.channel(8, random_start=False, freq_offset=1, seed=0)
    phases(channel, 1003)
    channel.set_state(0.25, np.eye(2))
    assert channel.phase() == pytest.approx(0.25, abs=1e-15)
    np.testing.assert_allclose(phases(channel, 2), [0.25, 0.25 + np.pi / 4], atol=1e-6)
    channel.reset(0)
    np.testing.assert_allclose(phases(channel, 2), [0, np.pi / 4], atol=1e-6)


def test_a_command_changes_it_at_its_offset_together_with_the_rate():
    field, channel, block = (
        random_field(2000),
        kernel.channel(*SETTINGS),
        poldrift.channel(*SETTINGS),
    )
    post(block, {"offset": 700, "freq_offset": -3e6, "samp_rate": 1e7})
    first = np.array(channel.process(*field[:, :700]))
    channel.set_samp_rate(1e7)
    channel.set_freq_offset(-3e6)
    expected = np.c_[first, np.array(channel.process(*field[:, 700:]))]
    assert_same_bits(Harness(block, field).run(), expected)
    assert block.freq_offset() == -3e6


@pytest.mark.parametrize("value", [np.nan, np.inf, -500_001])
def test_a_bad_offset_is_refused_with_its_value(value):
    channel = kernel.channel(*SETTINGS, 2e5)
    for attempt in (
        channel.set_freq_offset,
        lambda bad: kernel.channel(*SETTINGS, bad),
        lambda bad: model.jones_channel([[1, 0]], *SETTINGS, bad),
    ):
        with pytest.raises(ValueError, match=f"freq_offset.*got {value}"):
            attempt(value)
    with pytest.raises(ValueError, match=r"freq_offset.*half of samp_rate"):
        channel.set_samp_rate(3e5)
    assert (channel.samp_rate(), channel.freq_offset()) == (1e6, 2e5)
