# SPDX-License-Identifier: GPL-3.0-or-later
"""The receiver holds what it cannot decode yet, and goes back over it."""

import copy
import gzip
import pickle
from dataclasses import replace

import numpy as np
import pytest

import poldrift
from poldrift import kernel
from support import ROOT, assert_same_bits, in_chunks
from support.frames import USUAL, frame_of, framed
from support.reference import ReferenceLink, draw
from support.signals import worse_snr_db

pytestmark = pytest.mark.kernel

DATA = ROOT / "tests/data"
QAM = poldrift.gray_points("16qam")
LINK = ReferenceLink(120e9, 60e9, 0.2, 20, 9e8, 20e-6, 0.3, linewidth=3e5, dgd=10e-12)
PACKET = frame_of(1024, np.union1d(range(64), range(0, 1024, 16)))


def make(frame=None, **options):
    return kernel.receiver(QAM, 120e9, 60e9, frame=frame, **options)


def to_the_end(receiver, samples):
    parts = receiver.process_with_state(*samples), receiver.flush(with_state=True)
    x, y, _, locked = (np.concatenate(both) for both in zip(*parts, strict=True))
    return np.array([x, y])[:, receiver.delay() - 8 :], locked[receiver.delay() - 8 :]


def frames_snr_db(got, sent, near):
    """Of each frame, from the start that fits best."""
    rows = np.arange(sent.shape[1])
    errors = (abs(got[:, start + rows] - sent) ** 2 for start in range(near, near + 40))
    return -10 * np.log10(min(errors, key=np.mean).reshape(2, -1, 1024).mean(axis=(0, 2)))


def bursts(seed, gap, floor):
    """Each from a sender of its own."""
    rng, parts, sent = np.random.default_rng(seed), [], []
    for k in range(6):
        sent.append(PACKET.insert(draw(QAM, 2 * len(PACKET.data_positions), 10 * seed + k)))
        link = replace(
            LINK,
            snr_db=20 + 10 * np.log10(2048 / 2112),  # it counts the padding too
            seed=10 * seed + k,
            freq_offset=rng.uniform(-0.08, 0.08) * 60e9,
            clock_offset=rng.uniform(-40e-6, 40e-6),
            timing=rng.random(),
            dgd=rng.uniform(0, 10e-12),
        )
        quiet = floor * rng.standard_normal((2, 4 * gap)).view(complex)
        parts += [link(np.pad(sent[-1], ((0, 0), (32, 32)))), quiet]
    return sent, np.hstack(parts).astype(np.complex64)


@pytest.mark.parametrize(("gap", "floor"), [(100, 0.1), (5000, 0.1), (5000, 0), (20_000, 0.1)])
@pytest.mark.parametrize("seed", range(2))
def test_every_burst_arrives_whole(seed, gap, floor):
    sent, samples = bursts(seed, gap, floor)
    got, locked = to_the_end(make(PACKET), samples)
    locks = np.flatnonzero(np.diff(locked, prepend=0, append=0)).reshape(-1, 2)
    assert len(locks) == len(sent)
    for one, (start, stop) in zip(sent, locks, strict=True):
        assert 2048 <= stop - start < 2048 + 32
        assert frames_snr_db(got, one, start).min() > 18.5


@pytest.mark.parametrize("changes", [{}, {"ps_per_nm": 9000}, {"rotation": 5e6}], ids=str)
def test_frames_come_from_the_first_one(changes):
    sent = framed(USUAL, QAM, 40_000)[:, : 18 * 2048]
    samples = replace(LINK, **changes)(np.pad(sent, ((0, 0), (400, 400))))
    got, locked = to_the_end(make(USUAL), samples)
    assert locked[420:-420].all()
    assert frames_snr_db(got, sent, 388).min() > 18.5


@pytest.mark.parametrize("seed", range(3))
def test_a_blind_receiver_that_holds_decodes_from_the_start(seed):
    sent, receiver = draw(QAM, 30_000, seed), make()
    assert receiver.hold() == 0
    receiver.set_hold(20_000)
    got, locked = to_the_end(receiver, replace(LINK, seed=seed, rotation=2e6, dgd=20e-12)(sent))
    assert locked[40:-40].all()
    assert worse_snr_db(got[:, :1040], sent[:, :1040], count=1000, reach=12) > 18.5


def test_with_no_lock_the_output_lags_by_the_hold_and_flush_gives_the_rest():
    noise = np.random.default_rng(0).standard_normal((2, 400_000)).view(complex)
    receiver = make(USUAL)
    count = len(receiver.process(*noise)[0])
    assert count + receiver.held() == pytest.approx(100_000, abs=2)
    assert receiver.held() == pytest.approx(receiver.hold(), abs=64)
    assert count + len(receiver.flush()[0]) == pytest.approx(100_000 + receiver.delay(), abs=2)
    with pytest.raises(ValueError, match=r"hold.*4194304, got 5"):
        receiver.set_hold(5_000_000)


def test_short_calls_catch_up_and_change_no_bit():
    samples = np.c_[bursts(0, 3000, 0.1)[1][:, :30_000], LINK(framed(PACKET, QAM, 40_000))]
    whole = make(PACKET).process_with_state(*samples)
    for step in 50, 4096:
        cuts = list(range(step, samples.shape[1], step))
        assert_same_bits(in_chunks(make(PACKET).process_with_state, samples, cuts), whole)


@pytest.mark.parametrize("frame", [None, PACKET], ids=["blind", "framed"])
def test_a_copy_or_a_pickle_goes_on_bit_for_bit(frame):
    samples = replace(LINK, ps_per_nm=3000)(framed(PACKET, QAM, 60_000)).astype(np.complex64)
    original, clone = make(frame), make(frame)
    for part in np.array_split(samples, 37, axis=1):
        assert_same_bits(clone.process_with_state(*part), original.process_with_state(*part))
        clone = pickle.loads(pickle.dumps(copy.copy(clone)))
    assert clone.locked()
    assert (clone.snr_db(), clone.ps_per_nm()) == (original.snr_db(), original.ps_per_nm())


def test_a_stored_pickle_keeps_its_lock():
    sent = draw(QAM, 20_000)
    receiver = pickle.loads(gzip.decompress((DATA / "receiver-format-1.pickle.gz").read_bytes()))
    x, y, _, locked = receiver.process_with_state(*LINK(sent)[:, 20_000:])
    assert locked.all()
    assert worse_snr_db((x, y), sent[:, 10_000:], count=4000) > LINK.snr_db - 1


def test_a_damaged_pickle_is_refused():
    state = make().__getstate__()
    with pytest.raises(ValueError, match="does not fit"):
        kernel.receiver.__new__(kernel.receiver).__setstate__(state | {"working": b"short"})


@pytest.mark.parametrize("samp_rate", [75e9, 120e9])
def test_each_output_is_traced_to_its_input_sample(samp_rate):
    link = replace(LINK, samp_rate=samp_rate, rolloff=0.1, clock_offset=15e-5, dgd=0, timing=0)
    sent = framed(USUAL, QAM, 90_000)
    receiver = kernel.receiver(QAM, samp_rate, 60e9, 0.1, 0, frame=USUAL)
    receiver.process(*link(sent))
    symbols = receiver.input_position() / samp_rate * 60e9 * (1 + link.clock_offset)
    assert symbols > 85_000
    assert symbols % USUAL.length == pytest.approx(receiver.frame_position(), abs=1)
