# SPDX-License-Identifier: GPL-3.0-or-later
"""The front end, on a link written in NumPy, judged by a receiver that knows what was sent."""

from dataclasses import replace

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from poldrift import kernel
from support import genie
from support.listed import Example
from support.reference import IQ, ReferenceLink, draw, filtered, root_raised_cosine, square_qam

RATE = 60e9
QAM = square_qam(16)
ZR = ReferenceLink(
    snr_db=17,
    freq_offset=1.8e9,
    ps_per_nm=2400,
    clock_offset=40e-6,
    dgd=28e-12,
    pdl_db=2.5,
    rotation=50e3,
)
PLAIN = ReferenceLink(snr_db=17, freq_offset=-2.5e9, clock_offset=-60e-6, timing=0.3)
FAULTS = IQ(skew=(3e-12, -5e-12), gain_db=(1, -2), phase=(0.1, -0.15), dc=(0.3, 2j))

EXAMPLES = [
    Example(
        lambda module: module.front_end(120e9, RATE, ps_per_nm=2400),
        lambda count: replace(ZR, receiver=FAULTS)(draw(QAM, count))[:, :count],
        count=30_000,
    ),
    Example(
        lambda module: module.front_end(75e9, RATE, 0.1),
        lambda count: replace(PLAIN, samp_rate=75e9, rolloff=0.1)(draw(QAM, count))[:, :count],
        count=9000,
    ),
]


def made_for(link):
    return kernel.front_end(link.samp_rate, link.symbol_rate, link.rolloff, link.ps_per_nm)


def through(front, samples):
    return np.array(front.process(*samples))[:, front.delay() :]


def noise(count, power=1.0, seed=0):
    return np.random.default_rng(seed).standard_normal((2, 2 * count)).view(complex) * np.sqrt(
        power / 2
    )


def cost_db(link, sent, output, start, count=16_000):
    """Against the same fibre and noise with nothing for a front end to do."""
    ideal = replace(link, samp_rate=2 * RATE, freq_offset=0, clock_offset=0, timing=0, ps_per_nm=0)
    best = replace(ideal, receiver=IQ(), matched=True)(sent[:, : count + 384])
    return genie.snr_db(best, sent, 0, count) - genie.snr_db(output, sent, start, count)


# Each of the two SNRs is from 30,000 symbols, so their difference scatters by 0.035 dB.
COST_DB = 0.15

LINKS = {
    "400ZR": ZR,
    "400ZR at the FEC limit": replace(ZR, snr_db=13.5, freq_offset=-1.8e9, clock_offset=-40e-6),
    "half a symbol of delay": replace(PLAIN, samp_rate=75e9, rolloff=0.1, dgd=0.5 / RATE),
    "oscilloscope": replace(PLAIN, samp_rate=256e9),
    "lightning": replace(PLAIN, rotation=20e6, dgd=10e-12),
    "all that blinds a timing detector": replace(
        PLAIN, rotation=20e6, dgd=0.5 / RATE, rolloff=0.05, snr_db=10, clock_offset=1e-4
    ),
    "least roll-off": replace(PLAIN, rolloff=0.01, clock_offset=1e-4, snr_db=13.5),
    "most roll-off": replace(PLAIN, rolloff=1, samp_rate=150e9, freq_offset=6e9),
    "a band that wraps around": replace(PLAIN, samp_rate=72e9, freq_offset=6e9, ps_per_nm=1000),
    "most samples": replace(PLAIN, samp_rate=960e9, freq_offset=-6e9),
    "long haul": replace(PLAIN, ps_per_nm=-50_000, clock_offset=1e-4),
    "matched already": replace(PLAIN, matched=True, rolloff=0.1, freq_offset=0),
    "matched already, off centre": replace(PLAIN, matched=True, rolloff=0.1, freq_offset=2e9),
    "I/Q faults": replace(ZR, receiver=FAULTS),
    "I/Q faults at 0 Hz": replace(PLAIN, receiver=FAULTS, freq_offset=0),
}


@pytest.mark.parametrize("name", LINKS)
def test_it_costs_next_to_nothing(name):
    link, sent = LINKS[name], draw(QAM, 65_536)
    front = made_for(link)
    output = through(front, link(sent))
    assert front.locked()
    assert front.freq_offset() == pytest.approx(link.freq_offset, abs=1e-4 * RATE)
    assert front.clock_offset() == pytest.approx(link.clock_offset, abs=2e-6)
    assert cost_db(link, sent, output, 40_000) < COST_DB


@pytest.mark.parametrize("link", [ZR, replace(PLAIN, freq_offset=0)], ids=["400ZR", "0 Hz"])
def test_it_tells_the_receivers_faults(link):
    front = made_for(link)
    front.process(*replace(link, receiver=FAULTS, linewidth=1e6)(draw(QAM, 65_536)))
    # Four standard errors, for 65,536 bins and the 10,000 of them in the edges.
    assert front.iq_skew() == pytest.approx(FAULTS.skew, abs=0.3e-12)
    assert front.iq_gain_db() == pytest.approx(FAULTS.gain_db, abs=0.16)
    assert front.iq_phase() == pytest.approx(FAULTS.phase, abs=0.02)


def test_even_outputs_are_the_symbols_at_their_own_power():
    link = replace(PLAIN, snr_db=np.inf, mix=False, ps_per_nm=2400, timing=-0.4)
    sent, front = draw(QAM, 65_536), made_for(link)
    output = through(front, link(sent))[:, ::2]
    # The dispersion acts about the signal's carrier, so the offset delays it by 2.9 symbols.
    lag = genie.lag_of(output.repeat(2, axis=1)[:, 100_000:], sent[:, 50_000:])
    assert abs(lag) <= 3
    got, wanted = output[:, 50_000 + lag : 60_000 + lag], sent[:, 50_000:60_000]
    assert np.sqrt(np.mean((abs(got) - abs(wanted)) ** 2)) < 0.01


def shaped(count):
    points = square_qam(64)
    probabilities = np.exp(-1.3 * abs(points) ** 2)
    sent = draw(points, count, probabilities=probabilities / probabilities.sum())
    return sent / np.std(sent)


KINDS = {
    "shaped": shaped,
    "Gaussian": noise,
    "8-PSK": lambda count: draw(np.exp(2j * np.pi * np.arange(8) / 8), count),
    "BPSK": lambda count: draw(np.array([-1 + 0j, 1]), count),
    "x dark": lambda count: draw(QAM, count) * [[0], [1]],
    "short pattern": lambda count: np.tile(draw(QAM, 256), count // 256),
}


@pytest.mark.parametrize("freq_offset", [0, 4e9])
@pytest.mark.parametrize("kind", KINDS)
def test_any_constellation_will_do(kind, freq_offset):
    link = replace(PLAIN, freq_offset=freq_offset, dgd=0.5 / RATE, ps_per_nm=500, linewidth=1e5)
    front = made_for(link)
    front.process(*link(KINDS[kind](65_536)))
    assert front.locked()
    # The manual's limits: a pattern has a comb of lines, and its spectrum's edges are ragged.
    most = 1e-2 if kind == "short pattern" else 6e-4
    assert front.freq_offset() == pytest.approx(freq_offset, abs=most * RATE)
    assert front.clock_offset() == pytest.approx(link.clock_offset, abs=2e-6)
    assert np.abs(front.iq_gain_db()).max() < 0.4
    assert np.abs(front.iq_skew()).max() < 0.04 / RATE


@pytest.mark.parametrize("kind", ["shaped", "Gaussian"])
@pytest.mark.parametrize(
    "response",
    [lambda f: 10 ** (0.2 * f / RATE), lambda f: np.exp(-0.35 * ((f + 5e9) / 28e9) ** 4)],
    ids=["tilted", "lopsided"],
)
def test_the_spectrums_shape_does_not_move_the_offset(kind, response):
    link = replace(PLAIN, response=response)
    front = made_for(link)
    front.process(*link(KINDS[kind](131_072)))
    assert front.freq_offset() == pytest.approx(link.freq_offset, abs=6e-4 * RATE)


@pytest.mark.slow
@pytest.mark.parametrize("dark", [False, True])
def test_it_follows_the_clock_for_ever(dark):
    # The capture is one period of the symbols, the carrier and the clock: 100 ppm.
    link = replace(PLAIN, clock_offset=1 / 9999, freq_offset=0, dgd=0.5 / RATE, rolloff=0.1)
    sent = draw(QAM, 20_000) * [[1], [not dark]]
    period = replace(link, clock_offset=link.clock_offset - 1e-13)(sent)
    assert period.shape[1] == 2 * 19_998
    front = made_for(link)
    written = np.cumsum([len(front.process(*period)[0]) for _ in range(1000)])
    assert abs(written[-1] - written[9] - 990 * 40_000) <= (4 if dark else 1)


@pytest.mark.parametrize("gap_power", [0, 0.04, 1])
def test_it_finds_another_signal_after_a_loss(gap_power):
    first = replace(PLAIN, rolloff=0.1)
    second = replace(first, freq_offset=5e9, clock_offset=1e-4, seed=1)
    sent, front = draw(QAM, 49_152), made_for(first)
    front.process(*first(sent))
    front.nudge_freq_offset(0)
    front.process(*noise(40_000, gap_power))
    assert not front.locked()
    assert front.freq_offset() == pytest.approx(first.freq_offset, abs=1e-4 * RATE)
    output = through(front, second(sent))
    assert front.locked()
    assert cost_db(second, sent, output, 24_000) < COST_DB


@pytest.mark.parametrize("seed", range(4))
def test_it_finds_no_clock_in_the_silence_after_a_signal(seed):
    link = replace(PLAIN, rolloff=0.1, seed=seed)
    front = made_for(link)
    front.process(*link(draw(QAM, 49_152)))
    front.process(*noise(12_000, 0))
    for _ in range(100):
        front.process(*noise(1000, 0))
        assert not front.locked()


@pytest.mark.parametrize(
    "samples",
    [noise(400_000), noise(400_000) * [[1], [0]], np.ones((2, 50_000)), np.zeros((2, 50_000))],
    ids=["noise", "noise on x", "DC", "silence"],
)
def test_it_does_not_lock_to_nothing(samples):
    front = made_for(PLAIN)
    for piece in np.array_split(samples, samples.shape[1] // 2000, axis=1):
        assert np.isfinite(front.process(*piece)).all()
        assert not front.locked()
    assert front.freq_offset() == 0


@pytest.mark.kernel
@pytest.mark.parametrize("at", [5, 30_000])
@pytest.mark.parametrize("value", [np.nan, np.inf, 1e4, 1e12, 3e38])
def test_a_wild_sample_does_no_lasting_harm(value, at):
    sent = draw(QAM, 49_152)
    samples = ZR(sent)
    clean = genie.snr_db(through(made_for(ZR), samples), sent, 30_000, 8000)
    samples[0, at] = value
    output = through(made_for(ZR), samples)
    assert np.isfinite(output).all()
    assert genie.snr_db(output, sent, 30_000, 8000) > clean - 0.05


@pytest.mark.parametrize("scale", [2.0**-30, 2.0**30])
def test_any_power_gives_the_same(scale):
    samples = ZR(draw(QAM, 16_384))
    assert through(made_for(ZR), scale * samples) / scale == pytest.approx(
        through(made_for(ZR), samples), abs=1e-4
    )


@pytest.mark.parametrize("lead_in", ["none", "noise", "constant"])
def test_a_later_pass_is_right_from_the_first_symbol(lead_in):
    link = replace(PLAIN, receiver=FAULTS, rolloff=0.1, dgd=0.5 / RATE, clock_offset=1e-4)
    sent, start = draw(QAM, 49_152), 0 if lead_in == "none" else 20_000
    sent[:, :start] = QAM[0] if lead_in == "constant" else 0
    samples, front = link(sent), made_for(link)
    for _ in range(2):
        front.process(*samples)
        front.process(*np.full((2, 8000), np.nan))
        front.rewind()
    assert front.locked()
    output = through(front, samples)
    assert abs(genie.lag_of(output[:, 2 * start :], sent[:, start:])) <= 1
    early, late = (genie.snr_db(output, sent, start + at, 4000) for at in (0, 20_000))
    assert early > late - 0.3  # four standard errors


def test_every_pass_starts_at_the_same_phase():
    samples, front = PLAIN(draw(QAM, 16_384)), made_for(PLAIN)
    starts = []
    for _ in range(3):
        starts.append(through(front, samples)[:, :200])
        front.rewind()
    assert abs(starts[2] - starts[1]).max() < 0.1


def test_a_nudge_turns_the_very_next_output_with_no_step():
    samples = PLAIN(draw(QAM, 32_768))
    outputs = []
    for hz in 0, 30e6:
        front = made_for(PLAIN)
        front.process(*samples[:, :20_001])
        wanted = front.freq_offset() + hz
        front.nudge_freq_offset(hz)
        outputs.append(np.array(front.process(*samples[:, 20_001:])))
        assert front.freq_offset() == pytest.approx(wanted, rel=1e-12)
    turned = outputs[0][:, :50] * np.exp(-2j * np.pi * 30e6 / (2 * RATE) * np.arange(50))
    assert outputs[1][:, :50] == pytest.approx(turned, abs=1e-4)


def test_a_nudge_that_is_far_off_is_overruled():
    samples, front = PLAIN(draw(QAM, 65_536)), made_for(PLAIN)
    front.process(*samples[:, :20_000])
    front.nudge_freq_offset(1e9)
    front.process(*samples[:, 20_000:])
    assert front.freq_offset() == pytest.approx(PLAIN.freq_offset, abs=1e-4 * RATE)


def test_a_stage_that_keeps_nudging_is_not_overruled():
    samples, front = PLAIN(draw(QAM, 65_536)), made_for(PLAIN)
    front.process(*samples[:, :20_000])
    front.nudge_freq_offset(1e9)
    wanted = front.freq_offset()
    for piece in np.array_split(samples[:, 20_000:], 30, axis=1):
        front.process(*piece)
        front.nudge_freq_offset(0)
    assert front.freq_offset() == pytest.approx(wanted, rel=1e-12)


def test_white_noise_comes_out_through_the_matched_filter():
    samples = noise(32_768)
    expected = filtered(samples, lambda f: root_raised_cosine(f, 0.2), 2)
    output = through(made_for(PLAIN), samples)
    # What is left is the chance DC and image of the first frames.
    assert np.mean(abs(output[:, 20_000:30_000] - expected[:, 20_000:30_000]) ** 2) < 2e-4


@pytest.mark.kernel
@settings(max_examples=15)
@given(
    ratio=st.floats(1.2, 16),
    rolloff=st.floats(0.01, 1),
    ps_per_nm=st.floats(-20_000, 20_000),
    clock_offset=st.floats(-2e-4, 2e-4),
)
def test_the_output_keeps_pace_at_any_setting(ratio, rolloff, ps_per_nm, clock_offset):
    link = ReferenceLink(ratio * RATE, RATE, rolloff, 20, 0, clock_offset, ps_per_nm=ps_per_nm)
    samples, front = link(draw(QAM, 16_384)), made_for(link)
    for _ in range(2):
        for piece in np.array_split(samples, 20, axis=1):
            output = np.array(front.process(*piece))
            assert np.isfinite(output).all()
            assert output.shape[1] == pytest.approx(2 * 16_384 / 20, abs=7)
        front.rewind()


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        ((1.1, 1), "samp_rate / symbol_rate must be between 1.2 and 16, got 1.1"),
        ((17, 1), "got 17"),
        ((2, 0), "symbol_rate must be finite and positive"),
        ((np.nan, 1), "samp_rate must be finite"),
        ((2, 1, 0), "rolloff must be between 0.01 and 1, got 0"),
        ((120e9, RATE, 0.2, 2e6), r"ps_per_nm must be within \+-1135\d\d\d at a symbol_rate"),
        ((120e9, RATE, 0.2, 1e9), r"ps_per_nm must be within \+-1135\d\d\d at a symbol_rate"),
        ((120e9, RATE, 0.2, 100, 1550), "wavelength"),
    ],
)
def test_bad_arguments_are_named(arguments, message):
    with pytest.raises(ValueError, match=message):
        kernel.front_end(*arguments)
