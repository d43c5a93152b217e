# SPDX-License-Identifier: GPL-3.0-or-later
"""What every later release must keep. These values are never updated."""

import copy
import pickle

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from poldrift import kernel
from support import ROOT, assert_same_bits, random_field

pytestmark = pytest.mark.kernel

SETTINGS = (1e6, 300.0, 50.0, 0.1)
# Seed, sample, x and y, for the input (1, 0). From the float64 reference.
PINNED = [
    (0, 0, -0.776010 - 0.521170j, -0.413383 - 0.052817j),
    (0, 1, -0.782666 - 0.405958j, -0.489301 + 0.007347j),
    (0, 512, -0.400927 - 0.794809j, -0.748935 - 0.029330j),
    (0, 100_000, -0.483133 - 0.816776j, -0.309987 + 0.305191j),
    (1, 0, 0.230697 + 0.891672j, 0.333423 + 0.535150j),
    (1, 100_000, -0.810047 + 0.293420j, -0.408082 - 0.500057j),
    (2**64 - 1, 1, -0.416043 + 0.267013j, -0.724689 + 0.246741j),
    (2**64 - 1, 100_000, 0.254476 + 0.832648j, 0.324439 + 0.550675j),
]


def test_a_seed_keeps_its_walk(target):
    for seed, index, *expected in PINNED:
        x, y = kernel.channel(*SETTINGS, seed).process(np.ones(index + 1), np.zeros(index + 1))
        assert [x[-1], y[-1]] == pytest.approx(expected, abs=1e-5)


def test_a_channel_saved_in_format_1_continues(target):
    channel = pickle.loads((ROOT / "tests/data/channel-format-1.pickle").read_bytes())
    assert (channel.seed(), channel.sample_index()) == (2**64 - 1, 700)
    rates = channel.samp_rate(), channel.laser_linewidth(), channel.pol_linewidth()
    assert (*rates, channel.noise_voltage()) == SETTINGS
    x, y = channel.process(np.ones(1000), np.zeros(1000))
    assert [x[0], y[0]] == pytest.approx([-0.006316 - 0.063636j, 0.919310 - 0.313937j], abs=1e-5)
    assert [x[-1], y[-1]] == pytest.approx([-0.763799 - 0.077587j, 0.502707 - 0.509823j], abs=1e-5)


@given(st.integers(0, 700), st.integers(0, 700), st.integers(0, pickle.HIGHEST_PROTOCOL))
def test_pickling_mid_stream_changes_no_bit(before, after, protocol):
    channel = kernel.channel(*SETTINGS, seed=8, random_start=False)
    channel.process(*random_field(before))
    channel.set_pol_linewidth(900.0)
    channel.process(*random_field(after))
    copies = [pickle.loads(pickle.dumps(channel, protocol)), copy.copy(channel)]
    field = random_field(1000)
    expected = channel.process_with_state(*field)
    for restored in copies:
        assert_same_bits(restored.process_with_state(*field), expected)
        restored.reset(1)
        assert restored.phase() == 0


@pytest.mark.parametrize(
    ("damage", "message"),
    [
        ({"format": 3}, "format 3"),
        ({"freq_offset": None}, "in format 2, .* has no freq_offset"),
        ({"seed": None}, "has no seed"),
        ({"seed": -1}, "bad seed: -1"),
        ({"quaternion": [1, 0]}, "bad quaternion"),
        ({"quaternion": [1, 1, 1, 1]}, "quaternion.*got 2"),
        ({"phase_turns": np.nan}, "phase_turns.*nan"),
        ({"pol_linewidth": -1}, "pol_linewidth.*-1"),
        ({"sample_index": 512}, "anchor_index.*got 0"),
        ({"anchor_index": 1}, "anchor_index.*got 1"),
    ],
)
def test_a_damaged_state_is_refused(damage, message):
    saved = {**kernel.channel(*SETTINGS).__getstate__(), **damage}
    with pytest.raises(ValueError, match=message):
        kernel.channel.__new__(kernel.channel).__setstate__(
            {key: value for key, value in saved.items() if value is not None}
        )


def saved(name):
    return pickle.loads((ROOT / f"tests/data/{name}.pickle").read_bytes())


def assert_ends(made, first, last):
    """For 1000 more samples of (1, 0). The values are from the float64 reference."""
    x, y = made.process(np.ones(1000), np.zeros(1000))
    assert [x[0], y[0], x[-1], y[-1]] == pytest.approx([*first, *last], abs=2e-4)


def test_a_channel_saved_in_format_2_continues(target):
    channel = saved("channel-format-2")
    assert (channel.freq_offset(), channel.sample_index()) == (-77e3, 700)
    assert_ends(
        channel,
        [-0.015926 - 0.657295j, 0.436521 - 0.560917j],
        [-0.931568 - 0.383371j, -0.090013 - 0.321809j],
    )


# In format 2, the same fibre reached these means while it ran, and has room for more delay.
@pytest.mark.parametrize(("version", "delay"), [(1, 12), (2, 13), (3, 12)])
def test_a_saved_fibre_continues(target, version, delay):
    fibre = saved(f"fibre-format-{version}")
    assert (fibre.mean_dgd(), fibre.pol_linewidth(), fibre.mean_pdl_db()) == (1.5e-6, 0.1, 3)
    assert (fibre.sections(), fibre.seed(), fibre.delay()) == (4, 2**64 - 1, delay)
    assert_ends(
        fibre,
        [0.044322 + 0.578344j, 0.587229 + 0.272597j],
        [0.023993 + 0.599463j, 0.593889 + 0.213761j],
    )


def test_a_dispersion_saved_in_format_1_continues(target):
    dispersion = saved("dispersion-format-1")  # after 1000 samples of this tone
    tone = np.exp(0.5j * np.arange(3000))
    x, y = dispersion.process(tone[1000:], 1j * tone[1000:])
    expected = tone[1000 - 943 : -943] * np.exp(0.229581j)
    assert abs(np.array([x, y / 1j]) - expected)[:, 50:].max() < 1e-3


@pytest.mark.parametrize("version", [1, 2])
def test_a_saved_report_opens(version):
    report = saved(f"error_report-format-{version}")  # QPSK, whose wrong signs NumPy counted
    assert (report.counts.bits, report.counts.bit_errors) == (4800, 66)
    assert "BER    1.38e-02 (1.06e-02 to 1.75e-02)" in str(report)


# Seed, linewidth x T, sample, and the response's first column. From the float64 reference.
PINNED_FIBRES = [
    (0, 0, 0, -0.414491 - 0.491637j, -0.319749 - 0.669569j),
    (0, 1e-8, 1000, -0.413487 - 0.494433j, -0.334742 - 0.660242j),
    (1, 1e-5, 1001, -0.337296 - 0.043569j, -0.818169 + 0.390669j),
    (2**64 - 1, 1e-3, 100, -0.690439 - 0.151224j, 0.143564 - 0.675786j),
]


def test_a_seed_keeps_its_fibre(target):
    for seed, linewidth, index, *expected in PINNED_FIBRES:
        fibre = kernel.fibre(1, 1, linewidth, 2, 16, seed)
        fibre.process(np.zeros(index), np.zeros(index))
        assert list(fibre.response(0.25)[:, 0]) == pytest.approx(expected, abs=1e-5)
