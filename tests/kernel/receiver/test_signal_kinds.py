# SPDX-License-Identifier: GPL-3.0-or-later
"""The tracker, the equalizer and the receiver on each kind of signal, and on what is none."""

from dataclasses import dataclass

import numpy as np
import pytest
from gnuradio import poldrift

from poldrift import kernel
from support import random_field
from support.reference import ReferenceLink, draw
from support.signals import maxwell_boltzmann, pam, worse_snr_db

pytestmark = pytest.mark.kernel

RATE, LASER, POL = 60e9, 1e5, 100.0
QPSK, QAM16, QAM64, QAM256 = map(poldrift.gray_points, ["qpsk", "16qam", "64qam", "256qam"])
SQUARE = (np.arange(-5, 6, 2) + 1j * np.arange(-5, 6, 2)[:, None]).ravel()
CROSS = SQUARE[abs(SQUARE) < 7]


@dataclass(frozen=True)
class Signal:
    points: np.ndarray
    snr_db: float
    entropy: float | None = None
    dark: int | None = None
    period: int | None = None
    training: int = 0  # symbols in each 2,048
    count: int = 2**16

    @property
    def probabilities(self):
        return self.entropy and maxwell_boltzmann(self.points, self.entropy)

    def sent(self, seed, count=None):
        count = count or self.count
        sent = draw(self.points, self.period or count, seed, self.probabilities)
        sent = sent[:, np.arange(count) % sent.shape[1]]
        if self.dark is not None:
            sent[self.dark] = 0
        sent.reshape(2, -1, 2048)[..., : self.training] = sent[:, None, : self.training]
        return sent

    def options(self, sent):
        training = sent[:, : self.training] if self.training else None
        return {"probabilities": self.probabilities, "training": training}

    def unit_power(self, sent):
        return sent / np.sqrt(np.average(abs(self.points) ** 2, weights=self.probabilities))

    def samples(self, sent, seed, **link):
        fibre = ReferenceLink(snr_db=self.snr_db, linewidth=LASER, dgd=5e-12, seed=seed, **link)
        return fibre(self.unit_power(sent))

    def tracker(self, sent):
        return kernel.tracker(self.points, RATE, LASER, POL, self.snr_db, **self.options(sent))

    def snr_db_behind(self, equalizer, sent, seed, timing):
        """Of the last 12,000 symbols, with a tracker behind the equalizer."""
        equalized = equalizer.process(*self.samples(sent, seed, matched=True, timing=timing))
        soft = self.tracker(sent).process(*np.array(equalized)[:, -12_000:])
        return worse_snr_db(soft, sent[:, -12_000:])

    @property
    def streams(self):
        return 2 if self.dark is None else 1


SIGNALS = {
    "5.9 bits": Signal(QAM64, 24, 5.9),
    "5.75 bits": Signal(QAM64, 22, 5.75, count=3 * 2**15),
    "5 bits, trained": Signal(QAM64, 22, 5.0, training=256),
    "3.8 bits of 16qam": Signal(QAM16, 17, 3.8),
    "x dark": Signal(QAM16, 18, dark=0, count=2**15),
    "y dark": Signal(QAM64, 24, dark=1),
    "x dark, trained": Signal(QPSK, 10, dark=0, training=32, count=2**15),
    "bpsk": Signal(pam(2), 7, count=2**15),
    "4 levels": Signal(pam(4), 15, count=2**15),
    "8 imaginary levels": Signal(1j * pam(8), 24),
    "32qam": Signal(CROSS, 20),
    "256qam": Signal(QAM256, 28),
    "qpsk at the FEC limit": Signal(QPSK, 6.25),
    "16qam at the FEC limit": Signal(QAM16, 12.7),
    "64qam at the FEC limit": Signal(QAM64, 18.4),
    "511 symbols of 16qam": Signal(QAM16, 20, period=511),
    "512 symbols of 64qam": Signal(QAM64, 26, period=512),
}
# These can mislead the front end's search for the carrier.
SHORT_PATTERNS = {
    "64 symbols of qpsk": Signal(QPSK, 14, period=64),
    # The manual allows a short pattern 100,000 symbols to start, and this one needs several tries.
    "127 symbols of 16qam": Signal(QAM16, 20, period=127, count=7 * 2**14),
    "256 symbols of 16qam": Signal(QAM16, 20, period=256),
}
SEEDS = range(3)
# 4,000 symbols give an SNR to 0.07 dB, and lasers of 100 kHz cost 256-QAM 0.3 dB.
MOST_LOSS_DB = 0.7


def each_of(signals):
    return pytest.mark.parametrize("signal", signals.values(), ids=signals)


@each_of(SIGNALS | SHORT_PATTERNS)
def test_tracker(signal):
    noise = poldrift.noise_voltage_from_snr(signal.snr_db)
    for seed in range(8):
        sent = signal.sent(seed, 12_288)
        tracker = signal.tracker(sent)
        received = kernel.channel(RATE, LASER, POL, noise, seed).process(*signal.unit_power(sent))
        assert worse_snr_db(tracker.process(*received), sent) > signal.snr_db - MOST_LOSS_DB, seed
        assert (tracker.num_streams(), tracker.locked()) == (signal.streams, signal.streams == 2)


@pytest.mark.slow
@each_of(SIGNALS | SHORT_PATTERNS)
def test_equalizer(signal):
    for seed in SEEDS:
        sent = signal.sent(seed)
        equalizer = kernel.equalizer(signal.points, 21, probabilities=signal.probabilities)
        if signal.training:
            equalizer.set_training(*sent[:, : signal.training])
        found = signal.snr_db_behind(equalizer, sent, seed, timing=seed / 6)
        # The equalizer's own noise, and a second tracker's, come on top.
        assert found > signal.snr_db - 1.5 * MOST_LOSS_DB, seed
        assert equalizer.converged(), seed


@pytest.mark.slow
@each_of(SIGNALS)
def test_receiver(signal):
    for seed in SEEDS:
        sent = signal.sent(seed)
        receiver = kernel.receiver(signal.points, 2 * RATE, RATE, **signal.options(sent))
        soft = receiver.process(*signal.samples(sent, seed, freq_offset=3e8, timing=seed / 3))
        assert worse_snr_db(soft, sent) > signal.snr_db - MOST_LOSS_DB, seed
        assert (receiver.locked(), receiver.num_streams()) == (True, signal.streams), seed


@pytest.mark.slow
@pytest.mark.parametrize("signal", [Signal(QAM16, 20, period=511), Signal(QAM64, 26, period=1023)])
def test_a_pattern_that_loses_its_mean_with_the_dc_still_locks(signal):
    for seed in range(100, 106):
        sent, receiver = signal.sent(seed), kernel.receiver(signal.points, 2 * RATE, RATE)
        soft = receiver.process(*signal.samples(sent, seed, timing=seed % 20 / 20))
        # The mean, and what passes for an I/Q fault, are 1 / period of the power each.
        least = -10 * np.log10(10 ** (-signal.snr_db / 10) + 2 / signal.period)
        assert worse_snr_db(soft, sent) > least - MOST_LOSS_DB, seed
        assert receiver.locked(), seed


@pytest.mark.slow
def test_one_long_training_at_the_start_serves_a_shaped_signal():
    signal = Signal(QAM64, 22, 5.0, count=2**15)
    for seed in range(5):
        sent = signal.sent(seed)
        options = {"training": sent[:, :8192], "probabilities": signal.probabilities}
        receiver = kernel.receiver(QAM64, 2 * RATE, RATE, **options)
        soft = receiver.process(*signal.samples(sent, seed, freq_offset=3e8, timing=seed / 5))
        assert worse_snr_db(soft, sent) > signal.snr_db - MOST_LOSS_DB, seed


@pytest.mark.slow
def test_wrong_decisions_do_not_spoil_the_start_on_256qam_at_the_fec_limit():
    signal, short = Signal(QAM256, 24.1, count=2**17), 0
    for seed in range(24):
        equalizer = kernel.equalizer(QAM256, 21)
        found = signal.snr_db_behind(equalizer, signal.sent(seed), seed, timing=seed / 24)
        short += not (equalizer.converged() and found > signal.snr_db - 1.5 * MOST_LOSS_DB)
    assert short <= 4  # one start in 20 is too slow, which gives more once in 170 tries


def garbage(points, count):
    """At 2 samples per symbol."""
    time, matched = np.arange(2 * count), ReferenceLink(snr_db=30, matched=True)
    return {
        "noise": ReferenceLink(snr_db=0, matched=True)(np.zeros((2, count))),
        "a carrier": np.ones((2, 2 * count)) + 0.03 * random_field(2 * count),
        "two tones": np.exp(1j * time * np.array([[0.1], [-0.23]])),
        "8 symbols": matched(np.tile(draw(points, 8), count // 8)),
        "dispersion": ReferenceLink(snr_db=30, matched=True, ps_per_nm=5000)(draw(points, count)),
    }


@pytest.mark.slow
@pytest.mark.parametrize("points", [QPSK, QAM16, QAM64, pam(4)], ids=["4", "16", "64", "real"])
def test_no_claim_is_made_on_garbage(points):
    for name, samples in garbage(points, 2**15).items():
        equalizer = kernel.equalizer(points)
        receiver = kernel.receiver(points, 2 * RATE, RATE, ps_per_nm=0.0)
        for index, part in enumerate(np.split(samples, 32, axis=1)):
            equalizer.process(*part)
            receiver.process(*part)
            assert not equalizer.converged(), (name, index)
            assert not receiver.locked(), (name, index)


@pytest.mark.slow
@each_of(
    {
        "64 symbols of qpsk": Signal(QPSK, 14, period=64),
        "128 symbols of qpsk": Signal(QPSK, 14, period=128),
        "64 symbols of 16qam": Signal(QAM16, 20, period=64),
        "64 symbols of 64qam": Signal(QAM64, 26, period=64),
    }
)
def test_no_claim_is_made_on_a_false_fit_to_a_short_pattern(signal):
    for seed in range(16):
        sent, equalizer = signal.sent(seed), kernel.equalizer(signal.points)
        decoded = signal.snr_db_behind(equalizer, sent, seed, timing=seed / 16) > signal.snr_db - 3
        assert decoded or not equalizer.converged(), seed


@pytest.mark.parametrize(("given", "sent"), [(QAM16, QAM64), (QAM16, QAM256), (QAM64, QAM256)])
def test_no_lock_on_another_constellation(given, sent):
    received = kernel.channel(1.0, 1e-6, 1e-8, 0.02, seed=0).process(*draw(sent, 30_000))
    assert not kernel.tracker(given, 1.0, 1e-6, 1e-8, 30).process_with_state(*received)[3].any()


@pytest.mark.parametrize("modulation", ["qpsk", "8psk", "16qam"])
def test_no_lock_on_a_constellation_that_spins(modulation):
    points = poldrift.gray_points(modulation)
    spinning = draw(points, 30_000) * np.exp(0.27j * np.arange(30_000))
    assert not kernel.tracker(points, 1.0, 0, 0, 5).process_with_state(*spinning)[3].any()


@pytest.mark.slow
@pytest.mark.parametrize("signal", [Signal(QAM16, 20), Signal(QAM64, 24)], ids=["16", "64"])
@pytest.mark.parametrize("floor", [1.0, 8.0], ids=["noise floor", "as loud as the signal"])
@pytest.mark.parametrize("length", [1000, 40_000])
def test_a_gap_with_noise_costs_the_equalizer_nothing(signal, floor, length):
    start = 60_000
    sent = signal.sent(0, 2048 * ((start + length + 10_000) // 2048))
    sent[:, start : start + length] = 0
    samples = signal.samples(sent, 0, matched=True)
    samples[:, 2 * start + 20 : 2 * (start + length) - 20] *= floor ** (signal.snr_db / 18)
    end = start + length + 5000
    equalized = np.array(kernel.equalizer(signal.points).process(*samples))
    soft = signal.tracker(sent).process(*equalized[:, start + length + 200 : end])
    found = worse_snr_db(soft, sent[:, start + length + 200 : end], count=3500, reach=100)
    assert found > signal.snr_db - MOST_LOSS_DB


@pytest.mark.parametrize(
    "make",
    [
        lambda **given: kernel.tracker(QPSK, 1.0, 0, 0, 10, **given),
        lambda **given: poldrift.equalizer(QPSK, **given),
        lambda **given: poldrift.receiver(QPSK, 2.0, 1.0, **given),
    ],
)
@pytest.mark.parametrize(
    ("probabilities", "message"),
    [
        ([0.5, 0.5], r"that of the points \(4\), got 2"),
        ([0.5, 0.5, 0.5, -0.5], "probabilities.*got -0.5"),
        ([0.5, 0.5, 0, np.nan], "probabilities.*got nan"),
        ([1, 1, 1, 1], "sum of the probabilities.*got 4"),
    ],
)
def test_bad_probabilities(make, probabilities, message):
    with pytest.raises(ValueError, match=message):
        make(probabilities=probabilities)


@pytest.mark.parametrize("share_in_y", [0, 1, 0.5j])
@pytest.mark.parametrize("noise_in_y", [0, 1e-4])
def test_one_stream_with_no_noise_of_its_own_beside_it(share_in_y, noise_in_y):
    sent = draw(QAM16, 30_000)[0]
    x = poldrift.pulse_shape(sent) + 0.1 * random_field(60_000)[0]
    y = share_in_y * x + noise_in_y * random_field(60_000)[1]
    receiver = kernel.receiver(QAM16, 2 * RATE, RATE)
    assert np.isfinite(receiver.process(x, y)).all()
    assert receiver.state() == "locked"
    assert receiver.snr_db() > 18


@pytest.mark.parametrize("seed", range(6))
def test_a_dark_polarization_is_not_taken_for_a_weak_one_at_the_least_rolloff(seed):
    sent = draw(QPSK, 25_000, seed) * [[1], [0]]
    samples = poldrift.pulse_shape(sent, 2, 0.05) + 0.15 * random_field(50_000, seed)
    receiver = kernel.receiver(QPSK, 2 * RATE, RATE, 0.05)
    receiver.process(*samples)
    assert receiver.locked()
