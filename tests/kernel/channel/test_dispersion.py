# SPDX-License-Identifier: GPL-3.0-or-later
"""Chromatic dispersion against its closed form."""

import pickle
import sys
import threading

import numpy as np
import pytest
from gnuradio import fft, poldrift
from hypothesis import given, settings
from hypothesis import strategies as st

from poldrift import kernel, model
from support import assert_same_bits, random_field, run
from support.fibres import error_db, in_band_field, measured_response
from support.flowgraphs import Harness
from support.listed import Example

pytestmark = pytest.mark.kernel

RATE = 120e9
EXAMPLES = [
    Example(lambda module: module.dispersion(RATE, 400), count=6000),
    Example(lambda module: module.dispersion(RATE, -9000), count=20_000),
    Example(lambda module: module.dispersion(RATE, 0)),
]


def assert_within_band(samp_rate, ps_per_nm, wavelength=1550e-9):
    frequencies, found = measured_response(kernel.dispersion(samp_rate, ps_per_nm, wavelength))
    exact = model.dispersion_response(frequencies * samp_rate, ps_per_nm, wavelength)
    assert abs(found - exact[:, None, None] * np.eye(2)).max() < 10 ** (-65 / 20)


@pytest.mark.parametrize("ps_per_nm", [1e-6, 5, -90, 130, 2400, -40_000, 300_000])
def test_the_response_is_exact_to_65_db(target, ps_per_nm):
    assert_within_band(RATE, ps_per_nm)


@pytest.mark.slow
def test_the_response_is_exact_at_the_limit():
    assert_within_band(RATE, -2_599_000)


@settings(max_examples=40)
@given(st.floats(10e9, 256e9), st.floats(-2, 4), st.sampled_from([-1, 1]), st.floats(8e-7, 17e-7))
def test_the_response_is_exact_at_any_settings(samp_rate, decades, sign, wavelength):
    assert_within_band(samp_rate, sign * 10**decades, wavelength)


def test_in_standard_fibre_a_higher_frequency_arrives_first():
    # 12.48 GHz is 0.1 nm at 1550 nm, so 17,000 ps/nm moves a pulse by 1.7 ns.
    made, k = kernel.dispersion(RATE, 17_000), np.arange(20_000)
    pulse = np.exp(-(((k - 1000) / 100) ** 2) + 2j * np.pi * 12.478e9 / RATE * k)
    power = abs(made.process(pulse, pulse)[1]) ** 2
    arrival = np.average(k, weights=power) - 1000 - made.delay()
    assert arrival / RATE == pytest.approx(-1.7e-9, rel=1e-3)


@pytest.mark.parametrize("ps_per_nm", [30, -2400, 50_000])
def test_the_reference_agrees_and_the_negative_value_compensates(ps_per_nm):
    there, back = kernel.dispersion(RATE, ps_per_nm), kernel.dispersion(RATE, -ps_per_nm)
    count, delay = 30_000, there.delay()
    sent = np.pad(in_band_field(count), ((0, 0), (0, 2 * delay)))
    dispersed = np.array(there.process(*sent))
    expected = model.dispersion_channel(sent[:, :count].T, RATE, ps_per_nm).T
    assert error_db(dispersed[:, delay : delay + count], expected) < -65
    assert error_db(np.array(back.process(*dispersed))[:, 2 * delay :], sent[:, :count]) < -60


def test_the_taps_are_the_impulse_response():
    made = kernel.dispersion(RATE, 1000)
    taps, impulse = made.taps(), np.eye(1, 3000)[0]
    first = made.delay() - len(taps) // 2
    found = made.process(impulse, impulse)[0][first : first + len(taps)]
    np.testing.assert_allclose(found, taps, atol=1e-6)


def test_without_dispersion_every_bit_passes():
    made, field = kernel.dispersion(RATE, 0), random_field(100)
    field[0, 3] = np.nan
    assert made.delay() == 0
    assert_same_bits(made.process(*field), field)


def test_a_nan_spoils_two_blocks_of_its_stream_at_most():
    made, field = kernel.dispersion(RATE, 2400), random_field(12_000)
    clean, block = made.process(*field), made.delay() - len(made.taps()) // 2
    made.reset()
    field[0, 2 * block - 1] = np.nan
    x, y = made.process(*field)
    spoilt = np.arange(2 * block, 4 * block)
    assert_same_bits([np.delete(x, spoilt), y], [np.delete(clean[0], spoilt), clean[1]])


def test_the_block_loses_no_sample_and_runs_again():
    field, made = random_field(5001), kernel.dispersion(RATE, 300)
    block = poldrift.dispersion(RATE, 300)
    for _ in range(2):
        harness = Harness(block, field)
        assert_same_bits(harness.run(), made.process(*field))
        harness.top.disconnect_all()


def test_gnu_radios_plans_and_wisdom_change_no_bit(tmp_path):
    script = """
import hashlib, sys, numpy as np
from gnuradio import fft, poldrift
if sys.argv[1] == "busy":
    kept = [fft.fft_vcc(n, way, [], False, 1) for n in (1024, 2048) for way in (True, False)]
    kept.append(fft.fft_vcc(64, True, [], False, 2))
x = np.exp(1j * np.arange(9000) ** 2)
out = [poldrift.kernel.dispersion(120e9, d).process(x, x) for d in (100, 2400, 9000)]
print(hashlib.sha256(np.array(out)).hexdigest())
"""
    home = {"HOME": tmp_path, "XDG_CACHE_HOME": tmp_path}
    digests = {run(sys.executable, "-c", script, way, env=home)[-65:] for way in ("idle", "busy")}
    assert len(digests) == 1


def test_it_may_be_made_while_gnu_radio_plans():
    field = random_field(3000)
    expected, results = kernel.dispersion(RATE, 100).process(*field), []

    def make_many():
        results.extend(kernel.dispersion(RATE, 100).process(*field) for _ in range(100))

    thread = threading.Thread(target=make_many)
    thread.start()
    for size in range(8, 60):
        fft.fft_vcc(size, True, [])
    thread.join()
    assert_same_bits(np.concatenate(results), expected * 100)


@pytest.mark.parametrize("module", [poldrift, kernel])
def test_getters(module):
    made = module.dispersion(RATE, -17.5, wavelength=1310e-9)
    assert (made.samp_rate(), made.ps_per_nm(), made.wavelength()) == (RATE, -17.5, 1310e-9)
    assert module.dispersion(RATE, 1).wavelength() == 1550e-9


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        ((0, 1), "samp_rate.*got 0"),
        ((RATE, np.nan), "ps_per_nm.*got nan"),
        ((RATE, -np.inf), "ps_per_nm.*got -inf"),
        ((RATE, -2.7e6), r"ps_per_nm must be within \+-2599\d{3} .*got -2700000"),
        ((1e200, 1), "ps_per_nm.*got 1"),
        ((RATE, 1, 1550), "wavelength.*metres.*got 1550"),
        ((RATE, 1, -1e-6), "wavelength.*got -1e-06"),
    ],
)
def test_bad_arguments_are_refused_with_their_value(arguments, message):
    with pytest.raises(ValueError, match=message):
        kernel.dispersion(*arguments)


@pytest.mark.parametrize(
    ("damage", "message"),
    [
        ({"format": 99}, "format 99"),
        ({"position": 5000}, "position.*got 5000"),
        ({"y_held": [0]}, "y_held must be 1024, got 1"),
    ],
)
def test_a_damaged_state_is_refused(damage, message):
    made = pickle.loads(pickle.dumps(kernel.dispersion(RATE, 100)))
    with pytest.raises(ValueError, match=message):
        kernel.dispersion.__new__(kernel.dispersion).__setstate__({**made.__getstate__(), **damage})
