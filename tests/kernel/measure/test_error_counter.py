# SPDX-License-Identifier: GPL-3.0-or-later
"""The error counter, its report, the theory beside it, and the perfect receiver."""

import numpy as np
import pytest
import scipy.integrate
import scipy.stats
from gnuradio import digital, poldrift
from hypothesis import given
from hypothesis import strategies as st

from poldrift import kernel, theory
from support import Z_LIMIT
from support.listed import Example
from support.reference import draw
from support.signals import SNR_FOR_1E_3, counted, through_channel

pytestmark = pytest.mark.kernel

QAM16 = poldrift.gray_points("16qam")
CONFIDENCE = 1 - 2 * scipy.stats.norm.sf(Z_LIMIT)


def with_errors(count, positions, seed=0):
    """Sent and received symbols, with two bits flipped on x at each position."""
    labels = np.random.default_rng(seed).integers(16, size=(2, count))
    sent = QAM16[labels]
    labels[0, positions] ^= 0b0101
    return sent, QAM16[labels]


def noisy(sent, snr_db, seed=0):
    voltage = poldrift.noise_voltage_from_snr(snr_db)
    return np.array(kernel.channel(1.0, 0, 0, voltage, seed, False).process(*sent))


def slipping(count):
    sent = draw(QAM16, count)
    return [*through_channel(sent, 1e-3, 1e-5, 15), *sent]


EXAMPLES = [Example(lambda module: module.error_counter(QAM16, max_delay=8), slipping)]


@given(
    st.tuples(st.integers(-256, 256), st.integers(-256, 256)),
    st.booleans(),
    st.tuples(st.integers(-1, 2), st.integers(-1, 2)),
    st.sampled_from([1e-9, 1.0, 1.3, 1e6]),
)
def test_delay_swap_quadrant_and_gain_are_resolved(delay, swapped, quadrants, gain):
    sent, received = with_errors(3000, [300, 301, 1500])
    received = np.array([np.roll(stream, by) for stream, by in zip(received, delay, strict=True)])
    received = received[:: -1 if swapped else 1] * gain * 1j ** np.array(quadrants)[:, None]
    counts = counted(QAM16, received, sent).counts()
    assert (counts.symbol_errors, counts.bit_errors, counts.slips) == (3, 6, 0)
    assert (tuple(counts.delay), counts.swapped) == (delay, swapped)
    assert np.exp(1j * np.array(counts.rotation)) == pytest.approx(1j ** np.array(quadrants))
    assert counts.symbols + counts.uncounted == 6000
    assert counts.uncounted <= 2 * (max(*delay, 0) - min(*delay, 0))


def test_slips_are_counted_apart_from_errors():
    sent, received = with_errors(10_000, [0, 2500, 9999])
    received[:, 1000:] *= 1j
    received[1, 3000:] *= -1
    received[:, 5000:] = received[::-1, 5000:].copy()
    received[0, 7000:7005] *= 1j  # too short for a slip
    counts = counted(QAM16, received, sent).counts()
    assert (counts.symbols, counts.symbol_errors, counts.slips) == (20_000, 3 + 5, 3)


def test_a_new_delay_is_found():
    sent = draw(QAM16, 10_000)
    received = np.c_[sent[:, :3000], sent[:, 2990:-10]]
    counts = counted(QAM16, received, sent).counts()
    assert (counts.delay, counts.slips) == ([10, 10], 1)
    assert (counts.symbol_errors, counts.uncounted) == (0, counts.uncounted_realigning)
    assert 0 < counts.uncounted < 256


def test_one_stream_on_both_outputs_is_no_success():
    sent = draw(QAM16, 5000)
    report = poldrift.error_report(counted(QAM16, sent[[0, 0]], sent))
    assert report.ser.value == pytest.approx(15 / 32, abs=0.02)


def test_repeating_data_with_y_a_delayed_copy_of_x():
    x = np.tile(draw(QAM16, 127)[0], 40)
    sent = np.array([x, np.roll(x, 31)])
    counts = counted(QAM16, np.roll(sent, 5, axis=1), sent).counts()
    assert (counts.delay, counts.symbol_errors) == ([5, 5], 0)


@pytest.mark.parametrize("value", [np.nan, np.inf, 0])
def test_lost_samples_are_errors(value):
    sent = draw(QAM16, 3000)
    received = sent.copy()
    received[0, 1000:1040] = value
    report = poldrift.error_report(counted(QAM16, received, sent))
    assert (report.counts.symbol_errors, report.counts.slips) == (40, 0)
    assert np.isfinite(report.evm).all()


def test_a_wild_sample_leaves_the_report_finite():
    sent = draw(QAM16, 3000)
    received = sent.copy()
    received[0, 1000] = -1e30 * sent[0, 1000]
    report = poldrift.error_report(counted(QAM16, received, sent))
    assert report.counts.symbol_errors == 1
    assert np.isfinite(report.evm).all()


@pytest.mark.parametrize("scale", [1, 2], ids=["unrelated", "sent is off the constellation"])
def test_nothing_is_counted_without_alignment(scale):
    sent = draw(QAM16, 20_000)
    report = poldrift.error_report(counted(QAM16, draw(QAM16, 20_000, 2 - scale), scale * sent))
    assert (report.counts.aligned, report.counts.uncounted) == (False, 40_000)
    assert np.isnan(report.ber.value)
    assert "Nothing was counted" in str(report)


def test_skip_and_reset():
    sent, received = with_errors(3000, [999, 1000, 2000])
    counter = counted(QAM16, received, sent, skip=1000)
    assert (counter.counts().symbols, counter.counts().symbol_errors) == (4000, 2)
    counter.reset()
    counter.process(*sent[:, :10], *sent[:, :10])
    assert (counter.counts().symbols, counter.counts().symbol_errors) == (20, 0)


def test_recent_rate_forgets():
    sent, received = with_errors(40_000, np.arange(0, 20_000, 16))
    recent = kernel.error_counter(QAM16, averaging=5000).process(*received, *sent)
    assert recent[0] == 0.5
    assert recent[19_999] == pytest.approx(2 / 16 / 8)
    assert recent[-1] == pytest.approx(recent[19_999] * np.exp(-4), rel=0.05)


@pytest.mark.parametrize(
    ("constellation", "snr_db"),
    [(poldrift.gray_points(name), snr) for name, snr in SNR_FOR_1E_3.items()]
    + [(QAM16, 10), (digital.constellation_16qam(), 15), (digital.psk_constellation(8), 13)],
)
def test_the_perfect_receiver_meets_theory(constellation, snr_db):
    points = poldrift.constellation_points(constellation)
    sent = draw(points, 500_000)
    channel = kernel.channel(1.0, 1e-3, 1e-3, poldrift.noise_voltage_from_snr(snr_db), seed=0)
    received = kernel.inverse_channel().process(*channel.process_with_state(*sent))
    report = poldrift.error_report(counted(constellation, received, sent), snr_db, CONFIDENCE)
    assert report.ber.low < report.theory_ber < report.ber.high
    assert report.ser.low < report.theory_ser < report.ser.high
    assert report.evm.low < 10 ** (-snr_db / 20) < report.evm.high
    assert report.counts.slips == 0


@pytest.mark.slow
@pytest.mark.parametrize("burst", [1, 8])
def test_intervals_cover_the_truth(burst):
    runs, count, rate, covered = 400, 16_384, 4e-3, 0
    for seed in range(runs):
        hit = np.repeat(np.random.default_rng(seed + runs).random(count // burst) < rate, burst)
        sent, received = with_errors(count, hit, seed)
        ber = poldrift.error_report(counted(QAM16, received, sent, max_delay=0), 20, 0.9).ber
        covered += ber.low <= rate * 2 / 8 <= ber.high
    assert covered / runs > 0.9 - Z_LIMIT * np.sqrt(0.9 * 0.1 / runs)
    assert covered < runs


@pytest.mark.parametrize("snr_db", [-5, 5, 10.35, 17.63, 23.97])
def test_theory_against_closed_forms(snr_db):
    snr, q = 10 ** (snr_db / 10), scipy.stats.norm.sf
    for name, size in [("qpsk", 4), ("16qam", 16), ("64qam", 64)]:
        per_axis = 2 * (1 - size**-0.5) * q(np.sqrt(3 * snr / (size - 1)))
        ser = theory.symbol_error_rate(poldrift.gray_points(name), snr_db)
        assert ser == pytest.approx(per_axis * (2 - per_axis), rel=1e-4, abs=0)
    a = np.sqrt(snr / 5)
    gray = (3 * q(a) + 2 * q(3 * a) - q(5 * a)) / 4
    assert theory.bit_error_rate(QAM16, snr_db) == pytest.approx(gray, rel=1e-4, abs=0)
    craig, _ = scipy.integrate.quad(
        lambda t: np.exp(-snr * (np.sin(np.pi / 8) / np.sin(t)) ** 2) / np.pi,
        0,
        7 * np.pi / 8,
        epsabs=0,
    )
    psk = theory.symbol_error_rate(poldrift.gray_points("8psk"), [snr_db])
    assert psk == pytest.approx([craig], rel=1e-4, abs=0)


def test_bits_follow_gnu_radios_gray_code():
    for constellation, name in [
        (digital.psk_constellation(8, differential=False), "8psk"),
        (digital.qam_constellation(64, differential=False, mod_code="gray"), "64-QAM"),
    ]:
        expected = theory.bit_error_rate(poldrift.gray_points(name), 15)
        assert theory.bit_error_rate(constellation, 15) == pytest.approx(expected, rel=1e-3)


def test_bits_pass_through_the_pre_diff_code():
    constellation = digital.constellation_dqpsk()
    expected = np.array(constellation.points())[constellation.pre_diff_code()]
    assert (poldrift.constellation_points(constellation) == expected).all()


@pytest.mark.parametrize(
    ("call", "message"),
    [
        (lambda: poldrift.error_counter(QAM16, max_delay=-1), "max_delay.*-1"),
        (lambda: poldrift.error_counter(QAM16, skip=-1), "skip.*-1"),
        (lambda: poldrift.error_counter(QAM16).set_averaging(0), "averaging.*0"),
        (lambda: kernel.error_counter(QAM16).process([1], [1], [1], []), "sent_x and sent_y"),
        (lambda: kernel.error_counter(QAM16).process([1], [1], [], []), "x and sent_x"),
        (lambda: poldrift.error_report(kernel.error_counter(QAM16), 1, 95), "confidence.*95"),
        (lambda: kernel.inverse_channel().process([1], [1], np.eye(2), [0]), r"jones.*\(2, 2\)"),
        (lambda: kernel.inverse_channel().process([1], [1], [np.eye(2)], []), "phase"),
        (lambda: poldrift.gray_points("9qam"), "modulation.*9qam"),
    ],
)
def test_bad_input(call, message):
    with pytest.raises(ValueError, match=message):
        call()
