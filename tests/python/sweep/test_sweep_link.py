# SPDX-License-Identifier: GPL-3.0-or-later
"""Sweeps through a fibre, dispersion, a frequency offset and a steady turn; and the raw BER."""

import re
from pathlib import Path

import numpy as np
import pytest

from poldrift import kernel, model, sweep, theory
from poldrift.link.settings import SETTINGS
from support import ROOT, Z_LIMIT, assert_refused, cli, cli_json

RATE = 32e9


@pytest.fixture(autouse=True)
def in_tmp_path(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)


def swept(**settings):
    for path in Path().glob("out.csv*"):
        path.unlink()
    defaults = {"snr_db": [8], "symbol_rate": RATE, "symbols": 50_000, "errors": 10**9}
    return sweep.run_sweep(sweep.Sweep(**defaults | settings), "out.csv", workers=1)


def assert_meets_theory(result):
    error = np.sqrt(result.ber_theory / (2 * result.symbols))
    assert abs(result.ber - result.ber_theory) < Z_LIMIT * error
    assert (result.raw_ber, result.unaligned) == (result.ber, 0)


def test_every_axis_varies_and_leaves_the_plain_point_alone():
    axes = {
        "mean_dgd": [0, 5e-12],
        "mean_pdl_db": [0, 1],
        "sections": [16, 1],
        "ps_per_nm": [0, -20],
        "wavelength": [1550e-9, 1310e-9],
        "freq_offset": [0, 1e5],
        "rotation_rate": [0, 1e5],
    }
    options = [
        item for name, axis in axes.items() for item in (f"--{name.replace('_', '-')}", *axis)
    ]
    facts = cli_json(
        "sweep",
        "-o",
        "a.csv",
        "--snr-db",
        8,
        "--symbol-rate",
        RATE,
        "--symbols",
        "1k",
        "--workers",
        1,
        *options,
    )
    results = sweep.load_results("a.csv")
    assert len({result.point for result in results}) == len(facts["penalties"]) == 2 ** len(axes)
    assert len({result.evm for result in results}) == len(results)
    assert results[0] == swept(symbols=1000, errors=1000)[0]


def test_a_receiver_that_undoes_dispersion_and_offset_by_hand_meets_theory():
    def receive(x, y, point):
        frequency = np.fft.fftfreq(len(x), 0.5 / RATE)
        spread = np.pi * point.ps_per_nm * 1e-3 * (point.wavelength * frequency) ** 2 / 299_792_458
        carrier = np.exp(-1j * np.pi * point.freq_offset / RATE * np.arange(len(x)))
        symbols = np.fft.ifft(np.fft.fft(carrier * [x, y]) * np.exp(-1j * spread))[:, ::2]
        return kernel.tracker(point.constellation, RATE, 0, 0, point.snr_db).process(*symbols)

    assert_meets_theory(*swept(receiver=receive, sps=2, ps_per_nm=[30_000], freq_offset=[2e7]))


def test_the_perfect_receiver_meets_theory_through_a_lossless_link():
    link = {"mean_dgd": [3e-11], "ps_per_nm": [2000], "freq_offset": [1e9], "pol_linewidth": [1e6]}
    assert_meets_theory(*swept(receiver="perfect", **link))


def test_differential_delay_defeats_the_tracker_and_not_the_equalizer():
    link = {"snr_db": [10], "mean_dgd": [0.5 / RATE], "sections": [1], "burst": 10_000}
    (tracker,), (equalizer,) = (swept(receiver=name, **link) for name in ("tracker", "equalizer"))
    assert tracker.ber > 5 * tracker.ber_theory
    assert equalizer.ber < 2 * equalizer.ber_theory


@pytest.mark.parametrize("sps", [None, 3])
def test_the_full_receiver_undoes_all_of_it(sps):
    link = {"mean_dgd": [1e-11], "ps_per_nm": [5000], "freq_offset": [-2e9], "rotation_rate": [1e6]}
    (result,) = swept(receiver="full", modulation=["16qam"], snr_db=[16], sps=sps, **link)
    within_1_db = theory.bit_error_rate(result.constellation, 15)
    assert result.ber_theory < result.ber_high
    assert result.raw_ber < within_1_db
    assert (result.symbols > 99_000, result.unaligned) == (True, 0)


def test_the_rotation_rate_is_the_spheres():
    seen = []

    def receive(x, y, point):
        # QPSK's symbols lie on a great circle of the sphere, whose axis moves with it.
        stokes = model.stokes(x[:2000], y[:2000]).reshape(2, -1, 3)[:, :30]
        first, second = (np.linalg.svd(part)[2][2] for part in stokes)
        seen.append(np.arccos(abs(first @ second)))
        return x, y

    swept(receiver=receive, snr_db=[100], rotation_rate=[RATE * 1e-4], burst=1000, symbols=100_000)
    # A state moves by the angle times the sine of its distance from the axis, whose mean is π/4.
    assert abs(np.mean(seen) - 0.1 * np.pi / 4) < Z_LIMIT * np.std(seen) / np.sqrt(len(seen))


def test_a_slip_is_forgiven_in_the_ber_and_not_in_the_raw_ber():
    def receive(x, y, point):
        soft = np.array(kernel.tracker(point.constellation, RATE, 0, 0, 10).process(x, y))
        soft[:, 2000 + 37_500 :] *= -1  # every bit of the last quarter
        return soft

    (result,) = swept(receiver=receive, snr_db=[10])
    assert result.ber < 2e-3
    assert result.raw_ber == pytest.approx(0.25, abs=2e-3)
    assert result.raw_ber_low < result.raw_bit_errors / (2 * result.symbols) < result.raw_ber_high


def test_the_command_shows_both_rates_and_plots_each_axis():
    options = "--snr-db", "7:11:2", "--symbol-rate", "32G", "--symbols", "20k", "--target", "5e-3"
    status, text, _ = cli(
        "sweep",
        "-o",
        "a.csv",
        *options,
        "--freq-offset",
        0,
        "1M",
        "--plot",
        "a.svg",
        "--workers",
        1,
    )
    assert status == 0
    assert text.splitlines()[1].split() == [
        "modulation",
        "freq_offset",
        "snr_db",
        "BER",
        "raw",
        "BER",
        "slips",
    ]
    assert re.fullmatch(r"qpsk +0 Hz +0 Hz +1 MHz +\d.\d\d dB +\d.\d\d dB", text.splitlines()[-1])
    assert "QPSK, offset 1 MHz" in Path("a.svg").read_text()


def test_the_launch_power_has_a_best_value_for_every_receiver():
    line = "--spans", 6, "--launch-dbm", "-8,1,7", "--accuracy-db", -25, "--mean-dgd", "1p"
    size = "--symbols", "8k", "--fibres", 2, "--settling", "30k", "--plot", "a.svg"
    who = "--receiver", "tracker,genie", "full", "--modulation", "16qam", "--symbol-rate", RATE
    rows = cli_json("sweep", "-o", "a.csv", *who, *line, *size)["points"]
    assert [row["launch_dbm"] for row in rows] == [-8, 1, 7] * 3
    snrs = np.reshape([-20 * np.log10(row["evm"]) for row in rows], (3, 3))
    amplifiers = sweep.load_results("a.csv")[0].link(4).osnr_db - 10 * np.log10(RATE / 12.5e9)
    assert snrs[:, 0] == pytest.approx([amplifiers] * 3, abs=0.4)
    assert (snrs[:, 1] > snrs[:, [0, 2]].max(axis=1) + 3).all()
    assert "Launch power" in Path("a.svg").read_text()


@pytest.mark.parametrize(
    "params",
    [
        {"neighbours": 1, "channel_spacing": 45e9, "tx_linewidth": 1e5},
        {"rx_iq_skew": [(2e-12, -1e-12)], "rx_dc_offset": 0.1j, "rx_enob": 7},
        {"tx_clock_offset": -1e-4, "rx_bandwidth": 20e9},
        {"signal_power": 50, "random_start": False, "samp_rate": 4 * RATE},
    ],
)
def test_the_full_receiver_decodes_each_kind_of_link(params):
    (result,) = swept(receiver="full", params=params, fibres=2, settling=40_000)
    assert result.ber_theory < result.ber_high
    assert result.ber < theory.bit_error_rate(result.constellation, 7.5)
    assert sweep.load_results("out.csv") == [result]


def test_every_field_of_a_link_is_a_param():
    timed = {"samp_rate": 2 * RATE, "sps": 2, "seed": 3, "snr_db": 9, "noise_voltage": 0.2}
    timed |= {"osnr_db": 20, "signal_power": 2, "tx_linewidth": 1e3}
    for name, setting in SETTINGS.items():
        value = timed.get(name, setting.default)
        plan = sweep.Sweep([8], symbol_rate=RATE, params={"sps": 2, name: [value]})
        (point,) = plan.points()
        link = point.link(plan.simulated_sps(point), 3)
        found = link.channel().noise_voltage() if name == "noise_voltage" else None
        assert (found or getattr(link, name)) == pytest.approx(value)


def test_a_fibre_that_is_split_off_keeps_the_random_numbers_of_a_whole_burst():
    seen = []

    def receive(x, y, point):
        seen.append(np.array([x, y])[:, 100:3000])
        return x, y

    swept(receiver=receive, mean_dgd=[1e-11], fibres=1)
    (result,) = swept(receiver=receive, mean_dgd=[1e-11])
    assert (result.fibres, len(seen)) == (20, 21)
    np.testing.assert_allclose(seen[0], seen[1], atol=1e-3)


def test_files_of_format_2_open_and_resume():
    saved = ROOT / "tests/data/sweep-format-2.csv"
    first, second = sweep.load_results(saved)
    assert (first.mean_dgd, second.mean_dgd, second.raw_ber) == (0, 5e-12, second.ber)
    Path("out.csv.journal").write_bytes(Path(f"{saved}.journal").read_bytes())
    settings = sweep.Sweep([8], symbol_rate=RATE, symbols=20_000, mean_dgd=[0, 5e-12])
    assert sweep.run_sweep(settings, "out.csv") == [first, second]

    Path("later.csv").write_text(saved.read_text().replace(",2,", ",3,"))
    with pytest.raises(ValueError, match="line 2: it has format 3"):
        sweep.load_results("later.csv")


@pytest.mark.parametrize("version", [3, 4])
def test_later_files_open_and_resume(version):
    saved = ROOT / "tests/data/sweep-format-3.csv"
    results = sweep.load_results(saved)
    assert [(r.receiver, r.symbols) for r in results] == [("tracker", 40_000), ("genie", 40_000)]
    assert all(0.95 < r.ngmi < 1 and r.ber_low < r.ber < r.ber_high for r in results)
    Path("out.csv.journal").write_bytes(
        saved.with_name(f"sweep-format-{version}.csv.journal").read_bytes()
    )
    settings = sweep.Sweep([8], receiver=["tracker", "genie"], symbols=20_000)
    assert sweep.run_sweep(settings, "out.csv") == results


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ("--mean-dgd 0 -1p", "mean_dgd.*-1e-12"),
        ("--mean-dgd 1u", "mean_dgd.*1e-06"),
        ("--mean-pdl-db 1 50", "mean_pdl_db.*50"),
        ("--receiver full --sps 1", "sps must be between 2"),
        ("--sections 2.5", "sections.*2.5"),
        ("--freq-offset 20G", r"freq_offset.*2e\+10"),
        ("--rotation-rate 1T", r"rotation_rate.*1e\+12"),
        ("--ps-per-nm 100 --symbol-rate 1", "give the symbol rate"),
        ("--mean-dgd 10p --symbol-rate 1", "give the symbol rate"),
        ("--param twist=1", "'twist' must have values, and be a field of Link or an argument"),
        ("--param window", "write NAME=VALUES, got 'window'"),
        ("--param mean_dgd=1p --mean-dgd 2p", "give --mean-dgd or --param mean_dgd"),
        ("--param span_km=far --spans 1", "span_km must be a real number, got 'far'"),
        ("--launch-dbm 3", "--launch-dbm does nothing without --spans"),
        ("--spans 1 --launch-dbm 0 50", "steps in a span"),
        ("--spans 2 --receiver perfect", "no receiver undoes"),
        ("--neighbours 16 --channel-spacing 1T", "samples per symbol that the link needs"),
        ("--metric ngmi --target 1e-3", "target must be between 0.3 and 0.999"),
        ("--mean-pdl-db 1 --receiver perfect", "no receiver undoes a loss"),
    ],
)
def test_bad_settings_write_nothing(options, message):
    command = "sweep", "-o", "a.csv", "--snr-db", 8, "--symbol-rate", RATE
    assert_refused(message, *command, *options.split())
    assert not list(Path().iterdir())
