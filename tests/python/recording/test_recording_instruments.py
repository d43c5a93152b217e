# SPDX-License-Identifier: GPL-3.0-or-later
"""The files of oscilloscopes, and their channels as laboratories have them."""

import contextlib
import functools
from pathlib import Path

import numpy as np
import pytest
import scipy.io

from poldrift import recording
from support import cli, instruments
from support.instruments import RATE, keysight, volts
from support.recordings import assert_reads, assert_unreadable, in_tmp_path, samples  # noqa: F401

pytestmark = pytest.mark.usefixtures("in_tmp_path")

COUNTS = np.random.default_rng(0).integers(-2000, 2000, (4, 700))
FIELD = volts(COUNTS[::2]) + 1j * volts(COUNTS[1::2])
BINARY = {
    "keysight.bin": keysight,
    "rigol.bin": instruments.rigol,
    "rohde.bin": instruments.rohde_schwarz,
    "tek.wfm": instruments.tektronix_wfm,
    "big.wfm": functools.partial(instruments.tektronix_wfm, order=">"),
    "tek.isf": instruments.tektronix_isf,
    "lecroy.trc": instruments.lecroy,
    "big.trc": functools.partial(instruments.lecroy, order=">"),
}
HEADINGS = [
    "",
    "x-axis,1,2,3,4\nsecond,Volt,Volt,Volt,Volt",
    "Model,MSO64\nSample Interval,1.25e-11\nRecord Length,700\n\nTIME,CH1,CH2,CH3,CH4",
    "Revision:,0\nPoints:,700,700,700,700\nXInc:,1.25e-11,1.25e-11,1.25e-11,1.25e-11\nData:,",
]


@pytest.mark.parametrize("name", BINARY)
def test_four_files_of_one_channel(name):
    files = [BINARY[name](f"{index}{name}", counts) for index, counts in enumerate(COUNTS)]
    assert assert_reads(FIELD, *files).samp_rate == RATE
    assert_reads([FIELD[0], 0 * FIELD[0]], *files[:2])


@pytest.mark.parametrize("name", BINARY)
def test_the_content_tells_the_format(name):
    source = assert_reads([volts(COUNTS[0]), 0 * COUNTS[0]], BINARY[name]("a.bin", COUNTS[0]))
    assert source.is_one_real_trace


@pytest.mark.parametrize("write", [keysight, instruments.rigol, instruments.iq_tar])
def test_one_file_of_four_channels_or_two_of_i_and_q(write):
    assert assert_reads(FIELD, write("all", *COUNTS)).samp_rate == RATE
    assert_reads(FIELD, write("x", *COUNTS[:2]), write("y", *COUNTS[2:]))


@pytest.mark.parametrize("heading", HEADINGS)
@pytest.mark.parametrize("delimiter", ",;\t")
def test_text(heading, delimiter):
    heading = heading.replace(",", delimiter)
    name = instruments.table("a.csv", *COUNTS, heading=heading, delimiter=delimiter)
    assert assert_reads(FIELD, name).samp_rate == RATE


def test_text_with_blank_lines_and_its_time_last():
    rows = [f"{a},{b},{k / RATE}" for k, (a, b) in enumerate(volts(COUNTS[:2].T))]
    Path("a.csv").write_text("\n\n".join(["I,Q,Time (s)", *rows]))
    assert assert_reads([FIELD[0], 0 * FIELD[0]], "a.csv").samp_rate == RATE


def test_text_that_counts_its_rows_as_rigol_does():
    rows = "".join(f"{k},{value},\n" for k, value in enumerate(volts(COUNTS[0])))
    Path("a.csv").write_text("X,CH1,Start,Increment,\nSequence,Volt,-1e-9,1.25e-11,\n" + rows)
    assert assert_reads([volts(COUNTS[0]), 0 * COUNTS[0]], "a.csv").samp_rate == RATE


def test_matlab_files_from_tektronix():
    for index, counts in enumerate(COUNTS):
        settings = {"sampleInterval": 1 / RATE, "recordLength": 700}
        times = np.arange(700) / RATE
        scipy.io.savemat(f"{index}.mat", {"data": volts(counts), "time": times, **settings})
    source = assert_reads(FIELD, *(f"{index}.mat" for index in range(4)))
    assert source.samp_rate == pytest.approx(RATE)
    assert recording.open_recording("0.mat").is_one_real_trace


def test_text_with_settings_to_the_left_of_the_samples():
    left = ["Record Length,700,Points", "Sample Interval,1.25e-11,s", *[",,"] * 698]
    rows = (f"{left[k]},{k / RATE:.9e},{volts(COUNTS[0, k])}\n" for k in range(700))
    Path("a.csv").write_text("".join(rows))
    assert assert_reads([volts(COUNTS[0]), 0 * COUNTS[0]], "a.csv").samp_rate == RATE


@pytest.mark.parametrize(
    ("change", "message"),
    [
        (lambda rows: rows + rows, "its time goes from"),
        (lambda rows: [rows[0], rows[1] + "x", *rows[2:]], "row 2 .* not numbers"),
        (lambda rows: [rows[0] + "x", *rows[1:]], "row 1 .* not numbers"),
        (lambda rows: rows[:300] + rows[310:], "after row 300"),
        (lambda rows: [*rows[:500], rows[500][:20], *rows[501:]], "row 501 .* not numbers"),
    ],
)
def test_text_that_is_not_one_whole_record(change, message):
    path = Path(instruments.table("a.csv", *COUNTS))
    path.write_text("\n".join(change(path.read_text().splitlines())))
    assert_unreadable(message, path)


@pytest.mark.parametrize(
    "write",
    [instruments.tektronix_wfm, instruments.lecroy, functools.partial(keysight, labels="1111")],
)
def test_segments_are_never_joined(write):
    name = write("a.dat", *COUNTS)
    assert_unreadable("4 segments of 700 samples.*--segment", name)
    assert_unreadable("from 1 to 4 .* got 5", name, segment=5)
    assert_reads([volts(COUNTS[2]), 0 * COUNTS[2]], name, segment=3)


def test_channels_are_reordered_and_inverted():
    xi, xq, yi, yq = volts(COUNTS)
    name = keysight("a.bin", *COUNTS)
    assert_reads([yi - 1j * xq, xi + 1j * yq], name, channels=[3, -2, 1, 4])
    assert_unreadable("each of 1 to 4 once, got 1,1,2,3", name, channels=[1, 1, 2, 3])
    status, out, _ = cli("apply", name, "--channels", "3,-2,1,4", "-o", "out.npy")
    assert status == 0
    assert "x from 3,-2, y from 1,4" in out


def test_channels_are_aligned_by_their_times():
    x = keysight("x.bin", *COUNTS[:2, :690])
    y = keysight("y.bin", *COUNTS[2:, 25:], start=25 / RATE)
    with pytest.warns(recording.RecordingWarning, match="cut to the 665 samples"):
        assert_reads(FIELD[:, 25:690], x, y)
    assert_unreadable("share no time", x, keysight("y.bin", *COUNTS[2:], start=1.0))
    assert_unreadable("8e.10 Hz, but .* 4e.10 Hz", x, keysight("y.bin", *COUNTS[2:], rate=40e9))


def test_keysights_own_format_says_how_to_save():
    Path("a.wfm").write_bytes(np.random.default_rng(0).bytes(2000))
    assert_unreadable(r"save it as \.bin", "a.wfm")


@pytest.mark.filterwarnings("ignore:.*NaN or infinite")
@pytest.mark.parametrize("name", [*BINARY, "a.iq.tar"])
def test_a_cut_file_is_refused_and_a_damaged_one_does_no_harm(name):
    path = Path(
        BINARY[name](name, COUNTS[0]) if name in BINARY else instruments.iq_tar(name, *COUNTS)
    )
    whole, generator = path.read_bytes(), np.random.default_rng(0)
    for length in np.linspace(120, len(whole.rstrip(b"\0")) - 70, 20).astype(int):
        path.write_bytes(whole[:length])
        assert_unreadable("truncated|no block of binary", path)
    for _ in range(150):
        damaged = np.frombuffer(whole, np.uint8).copy()
        damaged[generator.integers(20, min(len(whole), 900), 4)] = generator.integers(256, size=4)
        path.write_bytes(damaged)
        with contextlib.suppress(ValueError), np.errstate(all="ignore"):
            assert samples(recording.open_recording(path)).shape[1] <= len(whole)
