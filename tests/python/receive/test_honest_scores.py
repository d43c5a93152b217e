# SPDX-License-Identifier: GPL-3.0-or-later
"""What `receive` counts, leaves out and fits, where a plain count would mislead."""

import pickle
from dataclasses import replace
from pathlib import Path

import numpy as np
import pytest

import poldrift
from poldrift import fit, receive
from support import assert_refused
from support.recordings import in_tmp_path  # noqa: F401
from support.reference import ReferenceLink, draw

QAM, QPSK = poldrift.gray_points("16qam"), poldrift.gray_points("qpsk")
LINK = ReferenceLink(64e9, 32e9, 0.2, 25, 3e8, dgd=9e-12)


def decoded(samples, sent, points=QAM, **options):
    return receive.decode(samples, points, 64e9, 32e9, sent=sent, **options)


@pytest.mark.parametrize("first", [10_000, 10_001, 12_345])
def test_symbols_whose_pulses_are_cut_off_are_not_scored(first):
    sent = draw(QAM, 24_000)
    score = decoded(LINK(sent)[:, first : first + 30_001], sent).score
    assert score.report.counts.bit_errors == 0
    assert (score.outside, 0 < score.cut_off < 24) == (0, True)


@pytest.mark.parametrize("lost", [20, 301, 9000, -700, -12_001])
def test_both_sides_of_lost_or_repeated_samples_are_scored(lost):
    sent = draw(QAM, 50_000)
    samples = LINK(sent)
    reception = decoded(np.hstack([samples[:, :50_000], samples[:, 50_000 + lost :]]), sent)
    report = reception.score.report
    assert report.counts.symbols > 2 * len(reception.symbols) - 200
    assert report.ber.value < 5e-3  # of 300 symbols at the break
    assert report.counts.bit_errors - report.counts.disturbed_bit_errors < 8
    jumps = [note for note in report.notes if "jumps" in note]
    assert len(jumps) == (lost != 20)
    assert all(("ahead" in note) == (lost > 0) for note in jumps)


@pytest.mark.parametrize("known", [slice(None), slice(12_000, None)], ids=["wrong", "missing"])
def test_locked_symbols_that_are_not_the_sent_ones_are_reported(known):
    sent = draw(QAM, 30_000)
    wrong = np.hstack([sent[::-1, 11_999::-1], sent[:, 12_000:]])
    score = decoded(LINK(sent), wrong[:, known]).score
    assert score.unmatched == pytest.approx(12_000, abs=64)
    (note,) = score.report.notes
    assert "had a lock but do not match" in note
    assert pickle.loads(pickle.dumps(score)).report.notes == (note,)


@pytest.mark.parametrize(("points", "snr_db"), [(QPSK, 8), (QAM, 17)], ids=["qpsk", "16qam"])
@pytest.mark.parametrize(("delay", "taps"), [(3, 31), (7, 31), (20, 63)])
def test_a_q_that_is_a_delayed_i_locks_and_draws_a_note(points, snr_db, delay, taps):
    levels = draw(points, 40_000).real
    sent = levels + 1j * np.roll(levels, delay, axis=1)
    samples = replace(LINK, snr_db=snr_db)(sent)
    report = decoded(samples, sent, points, num_taps=taps).score.report
    assert report.ber.value < 1e-2
    assert any(f"after {delay} symbol" in note for note in report.notes)


@pytest.mark.parametrize(("linewidth", "snr_db"), [(1, 20), (10, 20), (10, 14), (1000, 17)])
def test_the_trackers_wander_is_not_taken_for_the_fibres(linewidth, snr_db):
    link = poldrift.Link(
        64e9, laser_linewidth=200e3, pol_linewidth=linewidth, snr_db=snr_db, sps=2, seed=1
    )
    reception = decoded(link(poldrift.pulse_shape(draw(QAM, 300_000))), None)
    found = fit.fit_jones(reception.jones, reception.jones_interval, confidence=0.9999)
    assert found.random_walk or (linewidth < 100 and "tracker" in found.explanation)
    assert (found.low or 0) < linewidth < found.high


@pytest.mark.usefixtures("in_tmp_path")
@pytest.mark.parametrize(
    "command",
    [
        "receive rx.npy --sent kept.npy {receiver}",
        "receive rx.npy --training kept.npy {receiver}",
        "receive kept.npy {receiver}",
        "fit kept.npy --interval 1",
        "sweep --receiver kept.py:receive --snr-db 10 -o sweep.csv",
    ],
)
def test_a_plot_never_replaces_an_input(command):
    np.save("rx.npy", np.ones((100, 2), complex))
    np.save("kept.npy", draw(QPSK, 100).T)
    Path("kept.py").write_text("def receive(x, y, point):\n    return x, y\n")
    Path("plot.png").symlink_to("kept.py" if "sweep" in command else "kept.npy")
    options = command.format(receiver="--samp-rate 2 --symbol-rate 1 --modulation qpsk")
    assert_refused("plot.png would overwrite the input", *options.split(), "--plot", "plot.png")
