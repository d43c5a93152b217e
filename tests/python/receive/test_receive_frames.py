# SPDX-License-Identifier: GPL-3.0-or-later
"""`poldrift receive` with a frame, and its soft bits."""

from dataclasses import replace
from pathlib import Path

import numpy as np
import pytest

import poldrift
from poldrift import receive, theory
from support import assert_refused, cli_json
from support.frames import USUAL, frame_of, framed
from support.recordings import in_tmp_path  # noqa: F401
from support.reference import ReferenceLink

pytestmark = pytest.mark.usefixtures("in_tmp_path")

QAM = poldrift.gray_points("16qam")
LINK = ReferenceLink(120e9, 60e9, 0.2, 10, 9e8, 20e-6, 0.3, linewidth=3e5, dgd=10e-12)
OPTIONS = "--samp-rate", "120G", "--symbol-rate", "60G", "--modulation", "16qam"


def saved(frame):
    np.savez("frame.npz", length=frame.length, positions=frame.positions, symbols=frame.symbols)
    return "frame.npz"


@pytest.mark.parametrize(("name", "count"), [("400zr", 50_000), ("file", 12_000)])
def test_it_gives_the_sent_symbols_and_their_soft_bits_from_the_first(name, count):
    frame = USUAL if name == "file" else poldrift.Frame.zr400()
    sent = framed(frame, QAM, count + 700)[:, 700:]
    np.save("rx.npy", LINK(sent).T)
    given = saved(frame) if name == "file" else name
    facts = cli_json(
        "receive", "rx.npy", *OPTIONS, "--frame", given, "-o", "o.npy", "--llrs", "l.npy"
    )
    (late,) = np.array(facts["frame_starts"]) - (frame.length - 700)
    assert abs(late) <= 1
    rows, symbols, ratios = np.arange(8, count - 8), np.load("o.npy"), np.load("l.npy")
    errors = abs(symbols[rows + late] - sent.T[rows]) ** 2
    assert max(errors[:500].mean() / 1.2, errors.mean()) < 10 ** (-(LINK.snr_db - 0.7) / 10)

    assert (ratios.shape, ratios.dtype) == ((len(symbols), 2, 4), np.float32)
    data = rows[np.isin((rows + 700) % frame.length, frame.data_positions)]
    wrong = (ratios[data + late] > 0) != (poldrift.llrs(sent.T[data], QAM, 1e-3) > 0)
    assert wrong.mean() < theory.bit_error_rate(QAM, LINK.snr_db - 0.7)
    # Exact ratios foretell their own error rate.
    assert np.mean(1 / (1 + np.exp(abs(ratios[data + late])))) == pytest.approx(
        wrong.mean(), rel=0.1
    )


@pytest.mark.parametrize("snr_db", [17, 24])
def test_the_snr_of_a_short_capture_does_not_carry_the_first_guess(snr_db):
    frame = poldrift.Frame.zr400()
    sent = framed(frame, QAM, 24 * frame.length)
    capture = poldrift.Link(2, snr_db=snr_db, sps=2, seed=0)(poldrift.pulse_shape(sent))
    reception = receive.decode(capture, QAM, 2, 1, frame=frame, sent=sent)
    # The first piece has 500 known symbols on each stream, which give the noise to 0.14 dB.
    assert reception.found.snr_db == pytest.approx(reception.score.report.snr_db, abs=4 * 0.14)


def test_rows_that_were_not_decoded_have_no_soft_bits():
    samples = replace(LINK, snr_db=18)(np.hstack([np.zeros((2, 9000)), framed(USUAL, QAM, 50_000)]))
    reception = receive.decode(samples, QAM, 120e9, 60e9, frame=USUAL, llr_file="bits.f32")
    known = np.fromfile("bits.f32", np.float32).reshape(-1, 8).any(axis=1)
    assert len(known) == len(reception.symbols)
    assert known[:8500].mean() < 0.05
    assert known[9200:].all()


def test_the_wrong_frame_is_named():
    np.save("rx.npy", LINK(framed(USUAL, QAM, 30_000)).T)
    other = saved(frame_of(2048, USUAL.positions, 1))
    assert_refused(
        "no lock.*the frame is not in it", "receive", "rx.npy", *OPTIONS, "--frame", other
    )


@pytest.mark.parametrize(
    ("options", "message"),
    [
        (("--frame", "800zr"), "400zr or a .npz file, got 800zr"),
        (("--frame", "rx.npy"), "rx.npy is damaged, or not a .npz"),
        (("--frame", "cut.npz"), "cut.npz is damaged"),
        (("--frame", "other.npz"), "no array 'positions'"),
        (("--frame", "frame.npz", "--jones", "frame.npz", "--force"), "overwrite the input"),
        (("--llrs", "bits.txt"), "soft bits are written as .npy"),
    ],
)
def test_refusals(options, message):
    np.save("rx.npy", np.ones((100, 2), complex))
    np.savez("other.npz", length=5)
    Path("cut.npz").write_bytes(Path(saved(USUAL)).read_bytes()[:-99])
    assert_refused(message, "receive", "rx.npy", *OPTIONS, *options)


def test_crossed_cables_are_named_with_a_frame_too():
    x, y = replace(LINK, snr_db=20)(framed(USUAL, QAM, 30_000))
    with pytest.raises(receive.NoLockError, match="locks with y conjugated"):
        receive.decode(np.array([x, 1j * y.conj()]), QAM, 120e9, 60e9, frame=USUAL)
