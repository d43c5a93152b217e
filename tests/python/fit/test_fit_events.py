# SPDX-License-Identifier: GPL-3.0-or-later
"""Bands, tones and bursts: the kernel against theory, and the fit against other logs."""

import json
import pickle

import numpy as np
import pytest
from scipy import signal

import poldrift
from poldrift import fit, kernel, model
from support import assert_mean, assert_same_bits, cli_json, in_chunks, random_field
from support.motions import angle_between, matrices, simulated, states

SHAPE = {"frequencies": [3, 11, 7], "widths": [1, 4, 0], "angles": [0.1, 0.05, 0.2]}
BURSTS = {"bursts": [1, 1, 1, 3, 9], "burst_time": 0.5}


def test_a_band_has_its_size_and_width_on_every_axis():
    jones = matrices(
        kernel.sop_motion(100, seed=0, frequencies=[10], widths=[2], angles=[1e-3]), 2**18
    )
    frequency, power = signal.welch(
        model.mueller_from_jones(jones.astype(complex)), 100, nperseg=2048, axis=0
    )
    near = abs(frequency - 10) < 5
    # A band of n = 2 Hz x 2,600 s independent values gives a power to 1 / sqrt(n).
    np.testing.assert_allclose(power[near].sum(axis=(0, 1)) * frequency[1], 1e-6, rtol=5 / 72)
    total = power[near].sum(axis=(1, 2))
    assert np.count_nonzero(total > np.sort(total)[-6] / 2) * frequency[1] == pytest.approx(
        2, rel=0.1
    )


def test_bursts_multiply_the_speed_for_their_share_of_the_time():
    band = {"frequencies": [10], "widths": [5], "angles": [1e-3], "seed": 0}
    calm, stormy = (
        matrices(kernel.sop_motion(100, **band, **more), 2**18) for more in ({}, BURSTS)
    )
    gain = np.divide(*(np.linalg.norm(np.diff(one, axis=0), axis=(1, 2)) for one in (stormy, calm)))
    assert_mean((gain[: 2**18 - 64] > 3).reshape(64, -1).mean(axis=1), 0.02275)
    assert np.quantile(gain, 0.25) == pytest.approx(1, abs=0.01)


def test_a_seed_has_one_path_at_any_sample_rate_and_through_a_change():
    slow, fast, changed = (
        kernel.sop_motion(rate, seed=3, **SHAPE, **BURSTS) for rate in (1e3, 1e5, 1e5)
    )
    path = states(slow, 3000)
    assert angle_between(path, states(fast, 300_000)[::100]).max() < 0.02 < np.ptp(path[:, 0])
    states(changed, 100_300)
    changed.set_samp_rate(1e3)
    assert angle_between(path[1003:], states(changed, 1997)).max() < 0.02


@pytest.mark.parametrize("rate", [50, 1e4])
def test_chunks_and_pickles_change_no_bit_and_the_matrices_are_true(rate):
    made, whole = (kernel.sop_motion(rate, 0.01, seed=1, **SHAPE, **BURSTS) for _ in range(2))
    field, last = random_field(3000), None

    def process(x, y):
        nonlocal made, last
        made = pickle.loads(pickle.dumps(made))
        last = made.jones()
        return made.process_with_state(x, y)

    x, y, jones = expected = whole.process_with_state(*field)
    assert_same_bits(in_chunks(process, field, [1, 7, 700, 2999]), expected)
    np.testing.assert_allclose(np.einsum("kij,jk->ik", jones, field), [x, y], atol=1e-5)
    np.testing.assert_allclose(jones[-1], last, atol=1e-5)


def test_a_pickle_from_before_the_bands_goes_on():
    made = kernel.sop_motion(10, 0.01, 1, seed=0)
    saved = made.__getstate__()
    old = {key: saved[key] for key in list(saved)[: list(saved).index("velocity") + 1]}
    restored = kernel.sop_motion.__new__(kernel.sop_motion)
    restored.__setstate__(old | {"format": 1})
    assert_same_bits([states(restored, 99)], [states(made, 99)])


def field_log(strength, rows=40_000):
    """A resonance on a walk, in gusts, with a few short bursts of that `strength`."""
    rng = np.random.default_rng(strength)
    kicks = rng.standard_normal((3, rows, 3))
    steps = signal.lfilter([1, -1], [1, -1.1, 0.8], kicks[0], axis=0) + 0.3 * kicks[1]
    gain = np.exp(signal.lfilter([0.04], [1, -0.995], kicks[2, :, 0]))
    for start in rng.integers(rows, size=12):
        gain[start : start + 20] *= strength
    return model.accumulate(model.mueller(2e-4 * gain[:, None] * steps))[:, :, 0]


def figures(stokes):
    frequency, power = signal.welch(np.diff(stokes, axis=0), nperseg=2048, axis=0)
    octaves = [
        power[(frequency > low) & (frequency <= 2 * low)].sum() for low in 0.25 / 2 ** np.arange(8)
    ]
    changes = [
        np.quantile(angle_between(stokes[lag:], stokes[:-lag]), [0.5, 0.999]) for lag in (1, 10)
    ]
    return np.r_[octaves, np.ravel(changes)]


@pytest.mark.parametrize(("strength", "factor"), [(1, 1.15), (50, 1.5)])
def test_the_twin_has_the_logs_spectrum_and_fast_steps_and_says_how_well(
    strength, factor, tmp_path
):
    np.save(tmp_path / "log.npy", log := field_log(strength))
    facts = cli_json("fit", tmp_path / "log.npy", "--interval", 0.1)
    runs = [
        simulated(len(log), facts["noise_rad"], seed, 10, **facts["motion"])
        for seed in range(20, 50)
    ]
    each = np.array([figures(run) for run in runs]) / figures(log)
    ratios = each.mean(axis=0)
    error_db = (4.34 * each.std(axis=0) / ratios / np.sqrt(len(runs)))[:8]
    assert (abs(10 * np.log10(ratios[:8])) < 1 + 3 * error_db).all()
    assert abs(np.log(ratios[8:])).max() < np.log(factor)
    np.testing.assert_allclose(
        facts["motion_fit"]["octaves_db"], 10 * np.log10(ratios[:8]), atol=0.1 + 8 * error_db.max()
    )
    np.testing.assert_allclose(facts["motion_fit"]["change_factors"], ratios[8:], rtol=factor - 1)
    assert strength == 1 or len(facts["bursts"]) >= 10

    (tmp_path / "fit.json").write_text(json.dumps(facts))
    np.save(tmp_path / "in.npy", random_field(100))
    files = tmp_path / "in.npy", "-o", tmp_path / "out.npy", "--motion", tmp_path / "fit.json"
    assert cli_json("apply", *files, "--samp-rate", "64G")["motion"] == facts["motion"]


def test_each_burst_has_its_time_angle_and_speed():
    time, angle = np.arange(20_000) / 10, 0
    events = (300, 0.4, 0.5), (900, -0.1, 0.2), (1500, 0.8, 0.3)
    for start, size, duration in events:
        angle += size * np.clip((time - start) / duration, 0, 1)
    angle += np.random.default_rng(0).normal(0, 1e-3, len(time))
    found = fit.fit_stokes(np.c_[np.cos(angle), np.sin(angle), 0 * angle], 0.1).bursts
    for burst, (start, size, duration) in zip(found, events, strict=True):
        assert start - 0.01 < burst.time < start + duration
        assert (burst.angle, burst.peak_speed) == pytest.approx(
            (abs(size), abs(size) / duration), rel=0.1
        )


@pytest.mark.parametrize("amplitude", [0, 0.02])
def test_a_receivers_jones_matrices_show_a_tone_and_nothing_else(amplitude, tmp_path):
    points = poldrift.gray_points("16qam")
    x, y = poldrift.pulse_shape(poldrift.random_symbols(points, 2**20, seed=0))
    half = amplitude / 2 * np.sin(2 * np.pi * 3e6 * np.arange(len(x)) / 64e9)
    shaken = [np.cos(half) * x - np.sin(half) * y, np.sin(half) * x + np.cos(half) * y]
    link = poldrift.Link(64e9, snr_db=17, sps=2, laser_linewidth=2e5, seed=0)
    jones = tmp_path / "jones.npz"
    poldrift.receive.decode(link(shaken), points, 64e9, 32e9, jones_file=jones)
    facts = cli_json("fit", jones)
    assert facts["bursts"] == []
    expected = [pytest.approx((3e6, amplitude), rel=0.1)] if amplitude else []
    assert [(tone["frequency_hz"], tone["amplitude_rad"]) for tone in facts["tones"]] == expected
