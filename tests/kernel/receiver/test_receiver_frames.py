# SPDX-License-Identifier: GPL-3.0-or-later
"""On frames, the receiver gives the sent symbols themselves: nothing here is forgiven."""

import runpy
from dataclasses import replace

import numpy as np
import pytest

import poldrift
from poldrift import kernel
from support import ROOT
from support.frames import QPSK, SHORT, USUAL, frame_of, framed
from support.listed import Example
from support.reference import ReferenceLink
from support.signals import maxwell_boltzmann

pytestmark = pytest.mark.kernel

BENCH = runpy.run_path(ROOT / "bench/frames.py")
QAM = poldrift.gray_points("16qam")
QAM64 = poldrift.gray_points("64qam")
SHAPING = maxwell_boltzmann(QAM64, 4.3)
SHAPED = QAM64 / np.sqrt(SHAPING @ abs(QAM64) ** 2)
LINK = ReferenceLink(120e9, 60e9, 0.2, 17, 9e8, 20e-6, 0.3, linewidth=3e5, dgd=10e-12)

EXAMPLES = [
    Example(
        lambda module: module.receiver(QAM, 120e9, 60e9, frame=SHORT),
        lambda count: LINK(framed(SHORT, QAM, count // 2 + 8))[:, :count],
        count=24_000,
        tag_slack=2,
        frame_tags=4 * 12_000 // SHORT.length,
    )
]


def received(samples, frame=USUAL, points=QAM, probabilities=None):
    """The outputs and the lock, with the frames' starts where the receiver says that they are."""
    receiver = kernel.receiver(points, 120e9, 60e9, probabilities=probabilities, frame=frame)
    x, y, _, locked = receiver.process_with_state(*samples)
    assert receiver.locked()
    late = (len(x) - receiver.frame_position() - receiver.delay() + 2) % frame.length - 2
    assert late <= 2
    return np.array([x, y])[:, receiver.delay() + late :], locked[receiver.delay() + late :]


def loss_db(got, sent, snr_db, rows):
    return snr_db + 10 * np.log10(np.mean(abs(got[:, rows] - sent[:, rows]) ** 2))


@pytest.mark.parametrize("case", BENCH["CASES"], ids=lambda case: case.name)
@pytest.mark.parametrize(
    "seed", [0, *(pytest.param(k, marks=pytest.mark.slow) for k in range(1, 8))]
)
def test_the_loss_is_within_its_limit(case, seed):
    loss, lock = BENCH["loss_db"](case, seed)
    assert -0.05 < loss < case.allowed_db
    assert lock < 20_000


def test_a_false_first_estimate_of_the_clock_is_given_up():
    assert BENCH["loss_db"](BENCH["CASES"][0], 17)[1] < 25_000


def test_400zr_needs_far_less_than_its_osnr():
    assert BENCH["zr_ber"](21.5, 0) < BENCH["ZR_BER"]


def with_constant_pilots(seed):
    frame = frame_of(2048, USUAL.positions, seed)
    return poldrift.Frame(2048, frame.positions, np.where(frame.positions < 32, frame.symbols, 1))


FRAMES = {
    "400zr": lambda _: poldrift.Frame.zr400(),
    "pilots alone": lambda seed: frame_of(1024, range(5, 1024, 16), seed),
    "scattered": lambda seed: frame_of(2000, np.random.default_rng(seed).choice(2000, 100), seed),
    "short": lambda seed: frame_of(100, SHORT.positions, seed),
    "strong": lambda seed: frame_of(2048, USUAL.positions, seed, 2.9 * QPSK),
    "long and strong": lambda seed: frame_of(2048, np.r_[:256, 0:2048:32], seed, 2 * QPSK),
    "weak": lambda seed: frame_of(2048, USUAL.positions, seed, 0.6 * QPSK),
    "real": lambda seed: frame_of(2048, USUAL.positions, seed, [1, -1]),
}


@pytest.mark.parametrize("seed", range(2))
@pytest.mark.parametrize("kind", FRAMES)
def test_any_frame_starts_symbols_that_are_nearly_gaussian(kind, seed):
    frame = FRAMES[kind](seed)
    sent = framed(frame, SHAPED, 60_000, seed, SHAPING)
    # The link sets its noise by the whole signal's power.
    snr_db = 14 + 10 * np.log10(np.mean(abs(sent) ** 2))
    got, locked = received(replace(LINK, seed=seed, snr_db=snr_db)(sent), frame, SHAPED, SHAPING)
    first = np.argmax(locked)
    assert locked[first:].all()
    assert loss_db(got, sent, 14, slice(first, first + 2048)) < 3
    assert loss_db(got, sent, 14, slice(45_000, 58_000)) < 1


@pytest.mark.parametrize("seed", range(4))
@pytest.mark.parametrize(
    "make",
    [with_constant_pilots, lambda seed: frame_of(1024, range(64), seed)],
    ids=["constant", "none"],
)
def test_pilots_that_are_constant_or_absent_serve_plain_qam(make, seed):
    sent = framed(make(seed), QAM, 40_000, seed)
    got, locked = received(replace(LINK, seed=seed, snr_db=13)(sent), make(seed))
    first = np.argmax(locked)
    assert locked[first:].all()
    assert loss_db(got, sent, 13, slice(first, 38_000)) < 1


@pytest.mark.parametrize(
    "wiring",
    [
        lambda z: z.conj(),
        lambda z: np.array([z[0], 1j * z[1].conj()]),
        lambda z: np.array([z[1], -np.roll(z[0], 2)]),
    ],
    ids=["conjugated", "y's I and Q swapped", "swapped and skewed"],
)
def test_no_fault_of_the_wiring_is_left(wiring):
    sent = framed(USUAL, QAM, 40_000)
    assert loss_db(received(LINK(wiring(sent)))[0], sent, 17, slice(28_000, 38_000)) < 0.7


@pytest.mark.parametrize("at", [24_010, 24_570, 25_003])
@pytest.mark.parametrize("turn", [1j, -1, np.exp(0.8j)])
def test_a_slip_is_mended_at_the_next_pilots(at, turn):
    sent = framed(USUAL, QAM, 30_000)
    samples = LINK(sent)
    samples[:, 2 * at :] *= turn
    got, locked = received(samples)
    assert locked[20_000:].all()
    assert loss_db(got, sent, 17, slice(at + 3 * 32, at + 2000)) < 1.5


@pytest.mark.parametrize("fill", [0, np.nan])
def test_after_a_gap_the_delay_is_the_same(fill):
    sent = framed(USUAL, QAM, 60_000)
    samples = LINK(sent)
    samples[:, 50_000:60_000] = fill
    got, locked = received(samples)
    assert not locked[25_100 : 30_000 - 32].any()
    for rows in slice(0, 24_900), slice(30_050, 58_000):
        assert locked[rows].all()
        assert loss_db(got, sent, 17, rows) < 0.7


def test_after_lost_samples_it_finds_the_frame_again():
    sent = framed(USUAL, QAM, 60_000)
    receiver = kernel.receiver(QAM, 120e9, 60e9, frame=USUAL)
    x, y, _, locked = receiver.process_with_state(*np.delete(LINK(sent), np.s_[50_000:50_777], 1))
    assert 0 < np.sum(locked[receiver.delay() :] == 0) < 200
    end = len(x) - receiver.frame_position()
    got, frames = np.array([x, y])[:, end - 4096 : end], sent[:, : 29 * 2048].reshape(2, -1, 2048)
    assert min(loss_db(got[:, 2048:], one, 17, slice(None)) for one in frames.swapaxes(0, 1)) < 1


@pytest.mark.parametrize(
    ("sent", "snr_db", "cause"),
    [
        (framed(frame_of(2048, USUAL.positions, 1), QAM, 50_000), 17, "no_frame"),
        (framed(frame_of(2049, USUAL.positions), QAM, 50_000), 17, "no_frame"),
        (framed(USUAL, QAM, 50_000), 1, "low_snr"),
    ],
    ids=["other symbols", "another length", "noisy"],
)
def test_without_the_frame_there_is_no_lock(sent, snr_db, cause):
    receiver = kernel.receiver(QAM, 120e9, 60e9, frame=USUAL)
    assert not receiver.process_with_state(*replace(LINK, snr_db=snr_db)(sent))[3].any()
    assert (receiver.cause(), receiver.frame_position()) == (cause, -1)


def test_the_snr_is_right_where_decisions_are_not():
    receiver = kernel.receiver(
        3 * QAM, 120e9, 60e9, frame=frame_of(2048, USUAL.positions, 0, 3 * QPSK)
    )
    receiver.process(*replace(LINK, snr_db=8)(framed(USUAL, QAM, 90_000)))
    assert receiver.snr_db() == pytest.approx(7.8, abs=0.4)  # of 2,000 errors: 0.1 dB each way
    assert receiver.noise_variance() == pytest.approx(9 * 10 ** (-receiver.snr_db() / 10))


def test_a_frame_that_does_not_suit_the_receiver_is_refused():
    with pytest.raises(ValueError, match=r"need pilots.*at most 256, got 961"):
        kernel.receiver(SHAPED, 2, 1, probabilities=SHAPING, frame=frame_of(1024, range(64)))
    with pytest.raises(ValueError, match=r"RMS of the frame's symbols over.*got 0\.1"):
        kernel.receiver(8 * QAM, 2, 1, frame=USUAL)
    with pytest.raises(ValueError, match="training or a frame"):
        kernel.receiver(QPSK, 2, 1, training=USUAL.symbols, frame=USUAL)
