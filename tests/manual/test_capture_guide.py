# SPDX-License-Identifier: GPL-3.0-or-later
"""The guide to decoding a capture gets its payload back, and its failures say what it shows."""

import re
import sys

import numpy as np
import pytest

from support import ROOT, cli, run

PAGE = ROOT / "docs/guides/capture.md"


@pytest.fixture(scope="module")
def folder(tmp_path_factory):
    return tmp_path_factory.mktemp("capture_guide")


@pytest.fixture(scope="module")
def output(folder):
    return run(sys.executable, ROOT / "docs/run_tutorial.py", folder, "--page", PAGE)


def test_the_file_alone_is_enough_and_its_plot_is_shown(output, folder):
    assert "16qam, found" in output
    assert float(re.search(r"Symbol rate +(\S+)", output)[1]) == pytest.approx(32e9, rel=1e-5)
    shown = re.findall(r"images/capture_(\S+png)", PAGE.read_text())
    assert {*shown} == {plot.name for plot in folder.glob("*.png")}


def test_every_whole_frame_gives_its_payload(output, folder):
    assert np.array_equal(np.load(folder / "bits.npy"), np.load(folder / "payload.npy")[:, 1:9])
    assert re.search(r"8 whole frames from row \d+: 0 of \d+ bits are wrong", output)


def test_the_flowgraph_gives_every_frame(output):
    frames = re.findall(r"Frame (\d+) arrived with (\d+) wrong bits", output)
    assert "The receiver is locked." in output
    assert frames == [(str(number), "0") for number in range(1, 9)]


@pytest.mark.parametrize(
    ("message", "value"),
    [
        (r"no symbol clock at 3e\+10 Bd; there is one at (\S+) Bd", 32e9),
        (r"no symbol clock at 3\.2e\+10 Bd; the dispersion looks like (\S+) ps/nm", 1360),
        (r"carrier_out_of_range\nno lock: the carrier is out of range, at about (\S+) Hz", 6.5e9),
        (r"With freq_offset, it locks at (\S+) GHz", 6.5),
    ],
    ids=["symbol rate", "dispersion", "offset", "offset given"],
)
def test_each_failure_names_its_cure_as_the_page_shows(output, message, value):
    for text in output, PAGE.read_text():
        assert float(re.search(message, text)[1]) == pytest.approx(value, rel=0.03)


def test_crossed_cables_are_named_and_channels_cures_them(output, folder, tmp_path):
    for text in output, PAGE.read_text():
        assert "it locks with y conjugated: I and Q are exchanged on one polarization" in text
    _, xi, xq, yi, yq = np.loadtxt(folder / "scope.csv", delimiter=",", skiprows=1, unpack=True)
    crossed = tmp_path / "crossed.csv"
    rows = np.c_[np.arange(len(xi)) / 80e9, xi, xq, yq, yi]
    np.savetxt(crossed, rows, "%.7e", ",", header="TIME,CH1,CH2,CH3,CH4", comments="")
    told = "--modulation", "16qam", "--symbol-rate", "32G", "--ps-per-nm", "auto"
    assert cli("receive", crossed, *told)[0] == 1
    assert cli("receive", crossed, *told, "--channels", "1,2,4,3")[0] == 0
