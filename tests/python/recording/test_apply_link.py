# SPDX-License-Identifier: GPL-3.0-or-later
"""`poldrift apply` with a fibre, dispersion, a frequency offset, a motion and a replay."""

import json
from pathlib import Path

import numpy as np
import pytest

import poldrift
from poldrift import kernel, model
from support import assert_refused, assert_same_bits, cli, cli_json, random_field

RATE = 64e9


@pytest.fixture(autouse=True)
def in_tmp_path(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)


def band_limited(count):
    """Within 0.35 of the sample rate, and dark at both ends."""
    spectrum = np.fft.fft(random_field(count)) * (abs(np.fft.fftfreq(count)) < 0.35)
    window = np.clip(3 * np.hanning(count) - 1, 0, 1) ** 2
    return (np.fft.ifft(spectrum) * window).astype(np.complex64)


def applied(field, *options):
    np.save("in.npy", field.T)
    facts = cli_json("apply", "in.npy", "-o", "out.npy", "--force", "--samp-rate", RATE, *options)
    assert facts["samples"] == field.shape[1]
    return np.load("out.npy").T


def error_db(found, expected):
    return 20 * np.log10(np.linalg.norm(found - expected) / np.linalg.norm(expected))


@pytest.mark.parametrize(("count", "ps_per_nm"), [(3000, -2000), (150_000, 100_000)])
def test_the_output_is_aligned_and_follows_the_response(count, ps_per_nm):
    field, frequency = band_limited(count), np.fft.fftfreq(count, 1 / RATE)
    options = ["--mean-dgd", "40p", "--mean-pdl-db", 2, "--sections", 5, "--ps-per-nm", ps_per_nm]
    options += ["--wavelength", "1310n", "--freq-offset", "-1G", "--seed", 3, "--identity-start"]

    fibre = kernel.fibre(RATE, 40e-12, 0, 2, 5, seed=3).response(frequency)
    dispersion = np.exp(1j * np.pi * ps_per_nm * 1e-3 * (1310e-9 * frequency) ** 2 / 299_792_458)
    spectrum = np.einsum("fij,jf->if", fibre, np.fft.fft(field)) * dispersion
    expected = np.fft.ifft(spectrum) * np.exp(-2j * np.pi * 1e9 / RATE * np.arange(count))
    assert error_db(applied(field, *options), expected) < -50


@pytest.mark.parametrize("count", [1, 10])
@pytest.mark.parametrize("option", [("--mean-dgd", "100p"), ("--ps-per-nm", 5000)])
def test_a_recording_shorter_than_the_delay_is_as_if_silence_followed(count, option):
    field = random_field(count)
    padded = applied(np.pad(field, [(0, 0), (0, 5000)]), *option)
    assert_same_bits(applied(field, *option), padded[:, :count])


@pytest.mark.parametrize("pdl_db", [0, 3])
def test_the_true_channel_is_the_links_matrix_at_the_carrier(pdl_db):
    field = np.tile(np.array([[0.6], [0.8j]], np.complex64), 100_000)
    options = "--mean-dgd", "30p", "--mean-pdl-db", pdl_db, "--pol-linewidth", "30k"
    found = applied(field, *options, "--freq-offset", "1G", "--jones", "j.npy", "--phase", "p.npy")
    jones, phase = np.load("j.npy"), np.load("p.npy")
    expected = np.exp(1j * phase) * np.einsum("kij,jk->ik", jones, field)
    assert abs(found - expected)[:, 500:-500].max() < 1e-3
    assert abs(jones[-1] - jones[0]).max() > 0.1  # it drifts
    assert_same_bits(applied(field, *options, "--freq-offset", "1G"), found)


def test_the_drift_is_applied_once():
    count, linewidth = 400_000, RATE * 1e-5
    field = steady_light(count)
    found = applied(field, "--mean-dgd", "1p", "--pol-linewidth", linewidth)
    steps = np.diff(model.stokes(*found[:, 1000:-1000:400]), axis=0)
    squared = (steps**2).sum(axis=1)
    expected = 2 - 2 * model.stokes_autocorrelation(400, RATE, linewidth)
    assert abs(squared.mean() - expected) < 5 * squared.std() / np.sqrt(len(squared))


def test_noise_stays_white_and_of_its_power():
    options = "--mean-pdl-db", 10, "--ps-per-nm", 1000, "--noise-voltage", 0.5, "--seed", 2
    silence = np.zeros((2, 5000), np.complex64)
    assert_same_bits(applied(silence, *options), applied(silence, *options[4:]))


def test_sigmf_records_what_was_used():
    np.save("in.npy", random_field(100).T)

    def described(*options):
        cli_json("apply", "in.npy", "-o", "o.sigmf-meta", "--force", "--samp-rate", RATE, *options)
        info = json.loads(Path("o.sigmf-meta").read_text())["global"]
        return info["core:extensions"][0]["version"], info["poldrift:channels"][0]

    version, settings = described()
    assert (version, "mean_dgd" in settings) == ("1.3.0", False)
    assert described("--mean-dgd", "5p")[1] == settings | {"mean_dgd": 5e-12}


@pytest.mark.parametrize(
    ("option", "value", "message"),
    [
        ("--mean-dgd", "-1p", "mean_dgd.*-1e-12"),
        ("--mean-dgd", "10", "mean_dgd.*10"),
        ("--mean-pdl-db", "99", "mean_pdl_db.*99"),
        ("--sections", "0", "sections.*0"),
        ("--ps-per-nm", "1e12", r"ps_per_nm.*1e\+12"),
        ("--wavelength", "1550", "wavelength.*1550"),
        ("--freq-offset", "1T", r"freq_offset.*1e\+12"),
    ],
)
def test_bad_settings_write_nothing(option, value, message):
    np.save("in.npy", random_field(100).T)
    assert_refused(message, "apply", "in.npy", "-o", "out.npy", "--samp-rate", RATE, option, value)
    assert not Path("out.npy").exists()


def steady_light(count):
    return np.array([np.ones(count), np.zeros(count)], np.complex64)


def write_log(rows=30):
    stokes = model.stokes_channel(np.tile([1, 0, 0], (rows, 1)), 10, 0.005, seed=1)
    np.savetxt(
        "log.csv", np.c_[np.arange(rows) / 10, stokes], "%.9f", ",", header="time_s,s1,s2,s3"
    )
    return stokes


def test_a_replay_takes_light_on_x_through_the_logs_rows():
    rows, options = write_log(), ["--replay", "log.csv", "--speedup", RATE / 1000]
    found = model.stokes(*applied(steady_light(4000), *options, "--laser-linewidth", "10M"))
    assert abs(found[:3000:100] - rows).max() < 1e-5
    assert abs(found[3000:] - rows[-1]).max() < 1e-5
    repeated = model.stokes(*applied(steady_light(4000), *options, "--repeat"))
    assert abs(repeated[3000:] - rows[-1]).max() > 0.01
    slower = model.stokes(*applied(steady_light(4000), *options, "--interval", 0.2))
    assert abs(slower[::200] - rows[:20]).max() < 1e-5
    _, text, _ = cli("apply", "in.npy", "-o", "o.npy", "--samp-rate", RATE, *options)
    assert "4 s of the fibre's time, and the log has 2.9 s: its last row was held" in text


@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "utf-16"])
@pytest.mark.parametrize("wrapped", [True, False])
def test_a_motion_is_the_kernels_at_the_hastened_rate(encoding, wrapped):
    motion = {"pol_linewidth": 0.001, "speed": 2, "speed_time": 5.0, "sway": 0.1, "sway_time": 0.3}
    fit = {"verdict": "trend", "motion": motion} if wrapped else motion
    Path("fit.json").write_text(json.dumps(fit), encoding)
    field, options = random_field(3000), ["--motion", "fit.json", "--speedup", RATE / 100]
    expected = kernel.sop_motion(100, **motion, seed=5).process(*field)
    assert_same_bits(applied(field, *options, "--seed", 5, "--identity-start"), expected)

    write_log()
    found = applied(
        field,
        *options,
        "--replay",
        "log.csv",
        "--pol-linewidth",
        "1M",
        "--jones",
        "j.npy",
        "--phase",
        "p.npy",
    )
    undone = kernel.inverse_channel().process(*found, np.load("j.npy"), np.load("p.npy"))
    assert abs(undone - field).max() < 1e-5


@pytest.mark.parametrize(
    ("content", "options", "message"),
    [
        ("time,s1", [], "not JSON.*--replay"),
        ('{"verdict": "noise", "motion": null}', [], "null"),
        ('{"verdict": "trend"}', [], "fit again"),
        ("[1]", [], "must hold any of"),
        ('{"sped": 1}', [], "got 'sped'"),
        ('{"speed": "1"}', [], "speed must be a number"),
        ('{"speed": true}', [], "speed must be a number"),
        ('{"speed": NaN}', [], "speed.*nan"),
        ('{"speed": 1}', ["--speedup", 0], "speedup.*0"),
        ('{"speed": 1}', ["--repeat"], "--repeat does nothing"),
        ('{"speed": 1}', ["--jones", "fit", "--force"], "overwrite the input fit"),
    ],
)
def test_a_bad_motion_writes_nothing(content, options, message):
    np.save("in.npy", random_field(100).T)
    Path("fit").write_text(content)
    command = "apply", "in.npy", "-o", "out.npy", "--samp-rate", RATE
    assert_refused(message, *command, "--motion", "fit", *options)
    assert_refused("--speedup does nothing", *command, "--speedup", 2)
    assert (Path("out.npy").exists(), Path("fit").read_text()) == (False, content)


def test_threads_change_no_bit():
    field, options = random_field(200_000), ["--pol-linewidth", "1M", "--noise-voltage", 0.1]
    expected = kernel.channel(RATE, 0, 1e6, 0.1, seed=0).process(*field)
    for threads in 1, 3:
        assert_same_bits(applied(field, *options, "--threads", threads), expected)


def test_spans_and_transceivers_take_a_recording_at_any_scale(tmp_path):
    field = 300 * poldrift.pulse_shape(poldrift.random_symbols([1, 1j, -1, -1j], 2000, seed=0), 4)
    np.save(tmp_path / "tx.npy", field)
    files = tmp_path / "tx.npy", "-o", tmp_path / "rx.sigmf-meta", "--samp-rate", "128G"
    line = "--spans", 3, "--launch-dbm", -2, "--tx-linewidth", "1M", "--rx-clock-offset", "1m"
    facts = cli_json("apply", *files, *line, "--rx-enob", "5/6", "--tx-dc-offset", "0.1-0.2j")
    link = poldrift.Link(
        128e9,
        spans=3,
        launch_dbm=-2,
        tx_linewidth=1e6,
        rx_clock_offset=1e-3,
        rx_enob=(5, 6),
        tx_dc_offset=0.1 - 0.2j,
        signal_power=facts["signal_power"],
        seed=0,
    )
    assert facts["signal_power"] == pytest.approx(300**2, rel=1e-3)
    assert (facts["samples"], facts["osnr_db"]) == (7993, link.osnr_db)
    written = np.fromfile(tmp_path / "rx.sigmf-data", np.complex64).reshape(-1, 2).T
    np.testing.assert_array_equal(written, link(field))
    described = json.loads((tmp_path / "rx.sigmf-meta").read_text())["global"]
    assert described["core:extensions"][0]["version"] == "1.3.0"
    assert described["poldrift:channels"][0]["tx_dc_offset"] == "0.1-0.2j"

    assert_refused("--launch-dbm does nothing without --spans", "apply", *files, "--launch-dbm", 3)
    assert_refused("spans must be between 1 and 1000", "apply", *files, "--spans", "1M")
    status, _, err = cli("apply", *files, "--force", "--spans", 1, "--launch-dbm", 20)
    assert (status, err.count("\n")) == (0, 1)
    assert err.startswith("poldrift apply: warning: the sample rate")
