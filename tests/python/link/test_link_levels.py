# SPDX-License-Identifier: GPL-3.0-or-later
"""A link's noise, launch power and converters hold for the signal as it really is."""

import dataclasses

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy.signal import resample

import poldrift
from poldrift import Link, matched_filter, pulse_shape, random_symbols
from poldrift.link.power import measure
from support import assert_mean, assert_same_bits
from support.fibres import error_db
from support.signals import maxwell_boltzmann

POINTS = poldrift.gray_points("64qam")
SENT = random_symbols(POINTS, 20_000, seed=1)
FIELD = pulse_shape(SENT)
STILL = {"random_start": False, "seed": 0}


def power(streams):
    return np.mean(abs(streams) ** 2)


def in_bursts(field, length, floor=0.0):
    on = np.arange(field.shape[1]) % (5 * length + 1) < length
    noise = np.random.default_rng(0).normal(0, floor, (2, 2 * len(on))).view(complex)
    return field * on + noise, on


ALWAYS = np.full(FIELD.shape[1], True)
SIGNALS = {
    "shaped": (
        pulse_shape(random_symbols(POINTS, 20_000, 1, maxwell_boltzmann(POINTS, 4))),
        ALWAYS,
    ),
    "volts": (3e-4 * FIELD, ALWAYS),
    "on-off": (np.repeat(random_symbols([0, 2], 20_000, 1), 2, axis=1), ALWAYS),
    "one burst": in_bursts(FIELD, 9000),
    "short bursts": in_bursts(FIELD, 200),
    "bursts in a noise floor": in_bursts(FIELD, 1500, 0.07),
}


@pytest.mark.parametrize("name", SIGNALS)
@pytest.mark.parametrize("noise", ["snr_db", "osnr_db"])
def test_the_noise_is_for_the_power_while_the_signal_is_on(name, noise):
    field, on = SIGNALS[name]
    added = Link(25e9, sps=2, **{noise: 13}, **STILL)(field) - field
    assert_mean(abs(added.ravel()) ** 2, 2 * power(field[:, on]) / 10**1.3)


def test_a_dark_stream_counts_for_the_osnr_but_not_for_the_snr():
    field = FIELD * [[1], [0]]
    for noise, expected in ("snr_db", 0.2), ("osnr_db", 0.1):
        added = Link(25e9, sps=2, **{noise: 10}, **STILL)(field)[1]
        assert_mean(abs(added) ** 2, expected * power(field[0]))


@pytest.mark.parametrize(
    "fault", [{"tx_iq_gain_db": 3}, {"tx_bandwidth": 8e9}, {"tx_clipping": 0.5, "tx_enob": 2}]
)
@pytest.mark.parametrize("name", ["volts", "one burst"])
def test_the_noise_is_for_the_power_behind_the_transmitters_faults(fault, name):
    (field, on), quiet = SIGNALS[name], Link(64e9, sps=2, **fault, **STILL)
    added = dataclasses.replace(quiet, snr_db=10)(field) - quiet(field)
    assert_mean(abs(added.ravel()) ** 2, 0.2 * power(quiet(field)[:, on]))


@pytest.mark.parametrize("lit", [(1, 1), (1, 0)])
def test_the_launch_power_is_that_of_the_light_that_is_sent(lit):
    field = np.pad(np.outer(lit, np.full(4000, 7j)), [(0, 0), (5000, 5000)])
    line = {"spans": 1, "launch_dbm": 10, "ps_per_nm_km": 0, "noise_figure_db": None}
    x = Link(64e9, tx_iq_gain_db=-6, **line, **STILL)(field)[0]
    effective_km = (1 - 10**-1.6) / (0.02 * np.log(10))
    assert np.angle(x[7000] / 1j) == pytest.approx(-8 / 9 * 1.3 * 0.01 * effective_km, rel=1e-2)


@pytest.mark.parametrize("end", ["tx", "rx"])
@pytest.mark.parametrize(("enob", "clipping"), [(5, 0), (1, 1.2), (0, 1.0)])
@pytest.mark.parametrize("sps", [1.5, 3, 4.7, 16])
def test_a_converter_does_the_same_at_any_rate_of_simulation(end, enob, clipping, sps):
    def spoilt(sps):
        faults = {f"{end}_enob": enob, f"{end}_clipping": clipping}
        output = Link(sps * 32e9, sps=sps, **faults, **STILL)(pulse_shape(SENT, sps), True)
        return error_db(resample(matched_filter(output, sps), 40_000, axis=1)[:, ::2], SENT)

    assert spoilt(sps) == pytest.approx(spoilt(2), abs=0.15)


def test_a_faster_converter_spreads_its_noise_more_widely():
    field = pulse_shape(SENT, 4)
    for rate in 64e9, 128e9, 512e9:
        link = Link(128e9, rx_enob=7, rx_converter_rate=rate, **STILL)
        error = matched_filter(link(field, True), 4)[:, ::4] - SENT
        assert_mean(abs(error.ravel()) ** 2, power(field) * (8**0.5 / 64) ** 2 / 6 * 32e9 / rate)


def test_with_dispersion_each_end_has_half_of_the_linewidth():
    both = Link(64e9, ps_per_nm=9000, laser_linewidth=2e6, seed=3)
    assert_same_bits(
        both(FIELD), dataclasses.replace(both, laser_linewidth=1e6, tx_linewidth=1e6)(FIELD)
    )
    phases = [state["phase"] for state in both.stream([FIELD], with_state=True)]
    steps = np.diff(np.unwrap(np.concatenate(phases).astype(float)))
    assert_mean(steps**2, 2 * np.pi * 2e6 / 64e9)


def test_the_osnr_is_a_setting_and_a_reading():
    link = Link(64e9, osnr_db=20, seed=0)
    assert dataclasses.replace(link, mean_dgd=1e-12).osnr_db == pytest.approx(20)
    assert dataclasses.replace(link, osnr_db=15).osnr_db == pytest.approx(15)
    by_snr = dataclasses.replace(Link(64e9, snr_db=9, sps=2), snr_db=10)
    assert by_snr.osnr_db == pytest.approx(10 + 10 * np.log10(32 / 12.5))
    with pytest.raises(ValueError, match="snr_db or osnr_db, got both 3 and 20"):
        dataclasses.replace(link, snr_db=3, sps=2)
    with pytest.raises(ValueError, match=r"snr_db is 15.*give sps"):
        Link(64e9, snr_db=15)


def test_an_iterator_is_measured_on_its_opening_and_needs_a_signal_there():
    link = Link(64e9, snr_db=10, sps=2, seed=0)
    results = list(link.stream(iter(np.split(FIELD, [7, 9000], axis=1))))
    assert_same_bits([np.concatenate([one[name] for one in results]) for name in "xy"], link(FIELD))
    with pytest.raises(ValueError, match="silent: give signal_power"):
        link.stream(np.zeros((2, 2**20), np.complex64) for _ in range(9))


@given(st.integers(1, 40_000), st.floats(-12, 12), st.lists(st.integers(0, 40_000), max_size=4))
def test_a_steady_signals_power_is_its_mean_at_any_scale_and_in_any_pieces(count, decades, cuts):
    field = 10**decades * np.exp(1j * np.angle(FIELD[:, :count])) * [[1], [0.5]]
    found = measure(np.split(field, sorted(cuts), axis=1), 2)
    assert found.tolist() == measure([field], 2).tolist()
    assert found == pytest.approx(np.mean(abs(field) ** 2, axis=1), rel=1e-5)
