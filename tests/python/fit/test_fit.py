# SPDX-License-Identifier: GPL-3.0-or-later
"""The fit of a linewidth, on simulated records."""

import numpy as np
import pytest
import scipy.signal

from poldrift import fit, kernel, model
from support import Z_LIMIT, assert_refused, cli, cli_json


def record(count, laser=0.0, pol=0.0, seed=0):
    """Jones matrices and phases, a second apart."""
    return kernel.channel(1.0, laser, pol, seed=seed).process_with_state(*np.zeros((2, count)))[2:]


def walk(count, linewidth, seed=0):
    return model.stokes(*record(count, pol=linewidth, seed=seed)[0][:, :, 0].T)


def noisy(values, deviation, seed=0):
    return values + deviation * np.random.default_rng(seed).standard_normal(values.shape)


@pytest.mark.parametrize(
    ("linewidth", "noise"), [(1e-9, 0), (1e-6, 0), (1e-6, 0.02), (4.7e-4, 0), (4.7e-4, 0.1)]
)
@pytest.mark.parametrize("seed", range(3))
def test_within_10_percent_on_40000_rows(linewidth, noise, seed):
    result = fit.fit_stokes(7 * noisy(walk(40_000, linewidth, seed), noise), interval=0.02)
    assert result.random_walk
    assert result.linewidth == pytest.approx(linewidth / 0.02, rel=0.1)
    if noise:
        assert result.noise == pytest.approx(noise * np.sqrt(2), rel=0.05)


def uneven(seed):
    rng = np.random.default_rng(seed)
    times = np.cumsum(rng.geometric(0.2, 2000) + 2000 * (rng.random(2000) < 0.002))
    return fit.fit_stokes(noisy(walk(times[-1] + 1, 1e-5, seed)[times], 0.02, seed), times=times)


def from_jones(seed):
    jones, phase = record(2000, 0.1, 1e-5, seed)
    seen = np.diag([2, 1.5]) @ (np.exp(1j * phase)[:, None, None] * jones)
    return fit.fit_jones(noisy(seen.astype(complex).view(float), 0.02, seed).view(complex), 1.0)


@pytest.mark.parametrize(
    "measure",
    [
        lambda seed: fit.fit_stokes(walk(2000, 1e-5, seed), 1.0),
        lambda seed: fit.fit_stokes(noisy(walk(2000, 1e-5, seed), 0.03, seed), 1.0),
        lambda seed: fit.fit_stokes(noisy(walk(200, 1e-5, seed), 0.005, seed), 1.0),
        lambda seed: fit.fit_phase(noisy(record(2000, 1e-5, seed=seed)[1], 0.01, seed), 1.0),
        uneven,
        from_jones,
    ],
    ids=["clean", "noisy", "short", "phase", "uneven with gaps", "Jones"],
)
@pytest.mark.slow
def test_intervals_cover_the_truth(measure):
    results = [result for seed in range(300) if (result := measure(seed)).random_walk]
    assert len(results) >= 294
    covered = np.mean([result.low < 1e-5 < result.high for result in results])
    assert 0.95 - 3 * np.sqrt(0.95 * 0.05 / 300) < covered < 1
    ratios = np.array([result.linewidth / 1e-5 for result in results])
    assert abs(ratios.mean() - 1) < Z_LIMIT * ratios.std() / np.sqrt(len(ratios))


TIME = np.arange(20_000)


def near_the_pole(across, up=0.0):
    return np.c_[np.cos(across), np.sin(across), up + 0 * across]


def held(seed):
    steps = np.random.default_rng(seed).standard_normal((2, len(TIME)))
    return near_the_pole(*scipy.signal.lfilter([0.003], [1, -0.99], steps))


@pytest.mark.parametrize(
    ("verdict", "make"),
    [
        ("trend", lambda seed: noisy(near_the_pole(2e-5 * TIME), 1e-3, seed)),
        ("trend", lambda seed: near_the_pole(2e-3 * TIME + seed)),
        (
            "trend",
            lambda seed: (
                model.mueller(np.outer(2e-4 * TIME, [1, 0, 0]))[:, 1]
                + 0.1 * walk(len(TIME), 1e-7, seed)
            ),
        ),
        (
            "vibration",
            lambda seed: noisy(near_the_pole(0.05 * np.sin(TIME / (8 + seed))), 1e-3, seed),
        ),
        ("bounded", held),
        ("noise", lambda seed: noisy(near_the_pole(0 * TIME), 0.02, seed)),
        ("undersampled", lambda seed: walk(len(TIME), 0.1, seed)),
        ("constant", lambda seed: near_the_pole(0 * TIME + seed)),
    ],
)
def test_what_is_no_walk_gets_no_linewidth(verdict, make):
    for seed in range(5):
        result = fit.fit_stokes(make(seed), 1.0)
        assert (result.verdict, result.random_walk, result.linewidth) == (verdict, False, None)


def test_drift_below_the_noise_gets_an_upper_limit():
    result = fit.fit_stokes(noisy(walk(20_000, 1e-9), 0.05), 1.0)
    assert result.verdict == "noise"
    assert 1e-9 < result.high < 1e-8


def test_unusable_rows_are_gaps():
    stokes = np.c_[np.ones(5000), walk(5000, 1e-5)]
    stokes[::7, 1], stokes[1000:1500] = np.nan, 0
    result = fit.fit_stokes(stokes, 1.0)
    assert (result.rows, result.unusable_rows) == (3857, 1143)
    assert result.low < 1e-5 < result.high


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        ({"stokes": np.ones((31, 3)), "interval": 1}, "32 usable rows, got 31"),
        ({"stokes": np.ones((50, 2)), "interval": 1}, r"stokes.*\(50, 2\)"),
        ({"stokes": np.ones((50, 3))}, "either interval or times"),
        ({"stokes": np.ones((50, 3)), "interval": -1}, "interval.*-1"),
        ({"stokes": np.ones((50, 3)), "times": range(49)}, r"times.*\(49,\)"),
        ({"stokes": np.ones((50, 3)), "times": -np.arange(50)}, "must not decrease"),
        ({"stokes": np.ones((50, 3)), "times": np.zeros(50)}, "most repeat"),
        ({"stokes": np.ones((50, 3)), "interval": 1, "confidence": 95}, "confidence.*95"),
    ],
)
def test_bad_input(arguments, message):
    with pytest.raises(ValueError, match=message):
        fit.fit_stokes(**arguments)


def test_command(tmp_path):
    log, picture = tmp_path / "a $x_{ b$.csv", tmp_path / "fit.png"
    np.savetxt(log, walk(5000, 1e-5), delimiter=",", header="s1,s2,s3")
    facts = cli_json("fit", log, "--interval", "20m", "--plot", picture)
    assert (facts["rows"], facts["interval_s"], facts["random_walk"]) == (5000, 0.02, True)
    assert facts["pol_linewidth_hz"] == pytest.approx(5e-4, rel=0.1)
    assert picture.read_bytes().startswith(b"\x89PNG")
    assert " uHz (95% interval" in cli("fit", log, "--interval", "20m")[1]
    assert_refused("would overwrite the input", "fit", log, "--plot", log)

    np.savetxt(log, near_the_pole(1e-4 * TIME), header="s1 s2 s3")
    assert_refused("use --force", "fit", log, "--interval", 1, "--plot", picture)
    facts = cli_json("fit", log, "--interval", 1, "--plot", picture, "--force")
    assert (facts["random_walk"], facts["pol_linewidth_hz"]) == (False, None)
    assert "Not a random walk (trend)" in cli("fit", log, "--interval", 1)[1]


def test_command_reads_the_truth_that_apply_wrote(tmp_path):
    np.zeros((20_000, 2), np.complex64).tofile(tmp_path / "in")
    truth = ["--jones", tmp_path / "j.npy", "--phase", tmp_path / "p.npy"]
    rates = ["--samp-rate", "1G", "--laser-linewidth", "100k", "--pol-linewidth", "2k"]
    cli_json("apply", tmp_path / "in", "-o", tmp_path / "out", *rates, *truth)
    jones, phase = (cli_json("fit", path, "--interval", "1n") for path in truth[1::2])
    assert jones["pol_linewidth_hz"] == pytest.approx(2e3, rel=0.1)
    assert phase["laser_linewidth_hz"] == pytest.approx(100e3, rel=0.1)
