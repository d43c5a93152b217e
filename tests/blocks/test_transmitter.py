# SPDX-License-Identifier: GPL-3.0-or-later
"""The transmitter, against NumPy and theory."""

import time

import numpy as np
import pytest
from gnuradio import analog, blocks, digital, gr, poldrift
from gnuradio.poldrift.transmitter import _stream_seeds
from hypothesis import given, settings
from hypothesis import strategies as st
from scipy import stats

from support import Z_LIMIT, assert_mean, assert_plausible, assert_same_bits, wait_until
from support.reference import filtered, root_raised_cosine

QPSK, QAM = poldrift.gray_points("qpsk"), poldrift.gray_points("16qam")
SHAPED = np.exp(-1.5 * abs(QAM) ** 2) / np.exp(-1.5 * abs(QAM) ** 2).sum()


def recorded(source, lengths, max_items=100_000_000):
    """The first items of each port in `lengths`."""
    top, sinks = gr.top_block(), {port: blocks.vector_sink_c() for port in lengths}
    heads = {port: blocks.head(8, length) for port, length in lengths.items()}
    for port in lengths:
        top.connect((source, port), heads[port], sinks[port])
    top.run(max_items)
    return [np.array(sink.data(), np.complex64) for sink in sinks.values()]


def transmitted(count, constellation=QPSK, sps=2, seed=0, **options):
    """The signal and the symbols, each with a row for x and one for y, and the block."""
    source = poldrift.transmitter(constellation, sps, seed=seed, **options)
    streams = recorded(source, {0: count * sps, 1: count * sps, 2: count, 3: count})
    return np.array(streams[:2]), np.array(streams[2:]), source


def labels_of(sent, points):
    matches = sent[..., None] == points
    assert (matches.sum(axis=-1) == 1).all()
    return matches.argmax(axis=-1)


@settings(max_examples=15)
@given(
    sps=st.sampled_from([2, 3, 4, 16]),
    rolloff=st.sampled_from([0.01, 0.25, 1]) | st.floats(0.01, 1),
)
def test_pulses_are_root_raised_cosines(sps, rolloff):
    count = 4096
    signal, sent, source = transmitted(count, QAM, sps, rolloff=rolloff)
    impulses = np.zeros((2, 2 * count * sps), complex)
    impulses[:, source.delay() * sps :: sps][:, :count] = sent
    ideal = sps * filtered(impulses, lambda f: root_raised_cosine(f, rolloff), sps)
    # The cut tails hold up to 1e-6 of the energy.
    error = np.mean(abs(signal - ideal[:, : count * sps]) ** 2)
    assert error < 1e-6 * (1 + Z_LIMIT / np.sqrt(count / 10))


def test_one_sample_per_symbol_has_no_pulse():
    signal, sent, source = transmitted(1000, 3 * QPSK, 1)
    np.testing.assert_allclose(signal, sent / 3, atol=1e-6)
    assert source.delay() == 0


@pytest.mark.parametrize(
    ("constellation", "probabilities"),
    [
        (QAM, None),
        (QAM, SHAPED),
        ([1, 1j, -1], []),
        ([0, 1, 2, 3], [0.7, 0, 0.299, 0.001]),
        (digital.constellation_16qam(), None),
    ],
)
def test_symbols_are_the_points_with_their_probabilities(constellation, probabilities):
    points = poldrift.constellation_points(constellation)
    _, sent, _ = transmitted(100_000, constellation, 1, probabilities=probabilities)
    shares = np.ones(len(points)) if np.size(probabilities) < 2 else np.array(probabilities, float)
    for labels in labels_of(sent, points):
        counts = np.bincount(labels, minlength=len(points))
        assert not counts[shares == 0].any()
        expected = len(labels) * shares / shares.sum()
        assert_plausible(stats.chisquare(counts[shares > 0], expected[shares > 0]))


@pytest.mark.parametrize(
    ("points", "probabilities", "sps"),
    [(QPSK, None, 2), (7 * QAM, None, 4), (QAM, SHAPED, 2), (np.array([0, 1]), None, 3)],
)
def test_unit_power_makes_the_noise_voltage_right(points, probabilities, sps):
    signal, sent, source = transmitted(60_000, points, sps, probabilities=probabilities)
    assert_mean(np.mean(abs(signal.reshape(2, 60, -1)[:, 1:]) ** 2, axis=-1).T, 1)

    voltage = poldrift.noise_voltage_from_snr(12, sps=sps)
    noisy = poldrift.kernel.channel(1.0, 0, 0, voltage, random_start=False, seed=0).process(*signal)
    matched = filtered(np.array(noisy), lambda f: root_raised_cosine(f, 0.2), sps)[:, ::sps]
    rms = np.sqrt(np.average(abs(points) ** 2, weights=probabilities))
    errors = (np.roll(matched, -source.delay(), axis=1) - sent / rms)[:, 200:-200]
    assert_mean(abs(errors.T) ** 2, 10**-1.2)


@pytest.mark.parametrize("seed", [0, 1, 2**64 - 1])
def test_a_seed_repeats_for_any_chunking_and_any_ports(seed):
    signal, sent, _ = transmitted(3000, QAM, seed=seed)
    alone = recorded(poldrift.transmitter(QAM, seed=seed), {0: 6000, 1: 6000}, max_items=14)
    assert_same_bits(alone, signal)
    *_, sent_y = recorded(poldrift.transmitter(QAM, seed=seed), {0: 6000, 1: 6000, 3: 3000})
    assert_same_bits([sent_y], sent[1:])


def test_seed_0_is_not_the_clock():
    first = transmitted(100)[1]
    time.sleep(1.1)
    assert_same_bits(transmitted(100)[1], first)


def test_no_stream_resembles_another_or_itself_at_any_lag():
    count = 1 << 18
    streams = [*transmitted(count, sps=1)[1]]
    for seed in 1, 2**32:
        streams += [*transmitted(count, sps=1, seed=seed)[1]]
    noise = poldrift.kernel.channel(1.0, 0, 0, 1.0, seed=0).process(*np.zeros((2, count)))
    spectra = np.fft.fft([*streams, noise[0]])
    for one in range(2):
        likeness = abs(np.fft.ifft(spectra[one] * spectra[one:].conj())) ** 2 / count
        likeness[0, 0] = 0
        # Each is exponential with a mean of 1.
        assert likeness.max() < np.log(likeness.size / 5.7e-7)


def test_sent_symbols_wait_for_a_link_that_holds_its_samples_back():
    held = 250_000
    top, source, sink = (
        gr.top_block(),
        poldrift.transmitter(QPSK, 1, seed=0),
        blocks.vector_sink_c(),
    )
    difference = blocks.sub_cc()
    top.connect((source, 0), blocks.skiphead(8, held), (difference, 0))
    top.connect((source, 1), blocks.null_sink(8))
    top.connect((source, 2), (difference, 1))
    top.connect(difference, blocks.head(8, 20_000), sink)
    top.start()
    wait_until(lambda: sink.nitems_read(0) == 20_000)
    top.stop()
    top.wait()
    sent = transmitted(held + 20_000, sps=1)[1][0]
    np.testing.assert_allclose(sink.data(), sent[held:] - sent[:20_000], atol=1e-6)


@pytest.mark.parametrize(("ps_per_nm", "max_delay"), [(0, 4096), (17_000, 16_384)])
def test_a_whole_link_runs_to_its_end_and_counts_its_errors(ps_per_nm, max_delay):
    count, rate = 200_000, 64e9
    source, counter = (
        poldrift.transmitter(QPSK, seed=0),
        poldrift.error_counter(QPSK, max_delay, 50_000),
    )
    row = [
        poldrift.dispersion(rate, ps_per_nm),
        poldrift.fibre(rate, 10e-12, 1e3, seed=0),
        poldrift.channel(rate, 100e3, 0, poldrift.noise_voltage_from_snr(9, sps=2), seed=0),
        poldrift.receiver(QPSK, rate, rate / 2, ps_per_nm=ps_per_nm),
        counter,
    ]
    top = gr.top_block()
    for port in range(2):
        top.connect((source, port), blocks.head(8, 2 * count), *((block, port) for block in row))
        top.connect((source, 2 + port), (counter, 2 + port))
    top.run()
    counts = counter.counts()
    assert counts.symbols > 0.99 * 2 * (count - 50_000)
    # From 0.2 dB above the SNR, which is 7 standard errors, to a penalty of 0.5 dB.
    best, worst = stats.norm.sf(10 ** (np.array([9.2, 8.5]) / 20))
    assert best < counts.bit_errors / counts.bits < worst


@pytest.mark.parametrize(
    ("options", "error", "message"),
    [
        ({"sps": 0}, ValueError, "sps must be between 1 and 64, got 0"),
        ({"sps": 65}, ValueError, "sps .* got 65"),
        ({"sps": 2.5}, TypeError, "sps must be a whole number, got 2.5"),
        ({"rolloff": 0}, ValueError, "rolloff .* got 0"),
        ({"rolloff": np.nan}, ValueError, "rolloff .* got nan"),
        ({"tx_linewidth": 1e5}, ValueError, "need a samp_rate"),
        ({"tx_linewidth": -1, "samp_rate": 1}, ValueError, "tx_linewidth .* got -1"),
        ({"neighbours": 17, "samp_rate": 1e15}, ValueError, "neighbours .* 16, got 17"),
        ({"neighbours": 1, "samp_rate": 64e9}, ValueError, r"channel_spacing .* got 5e\+10"),
        ({"neighbours": 1, "samp_rate": 160e9}, ValueError, r"channels fill 1.96e\+11 Hz"),
        ({"seed": -1}, ValueError, "seed .* got -1"),
        ({"constellation": [1]}, ValueError, "at least 2 points, got 1"),
        ({"constellation": [0, 0]}, ValueError, "RMS .* got 0"),
        ({"constellation": [1, np.inf]}, ValueError, "finite, got .*inf"),
        ({"constellation": np.arange(4097)}, ValueError, "4096 points, got 4097"),
        ({"probabilities": [0.5, 0.5]}, ValueError, r"4 points, got shape \(2,\)"),
        ({"probabilities": [1, 1, 1, 1]}, ValueError, "sum of 1, got 4"),
        ({"probabilities": [1, 1, -1, 0]}, ValueError, "0 or more, got -1"),
        ({"probabilities": [1, 0, 0, np.nan]}, ValueError, "got nan"),
        ({"probabilities": "even"}, TypeError, "probabilities must hold"),
    ],
)
def test_refusals(options, error, message):
    with pytest.raises(error, match=message):
        poldrift.transmitter(**{"constellation": QPSK, **options})


def test_the_laser_walks_at_its_linewidth_and_apart_from_a_channel_of_its_seed():
    signal, sent, _ = transmitted(50_000, sps=1, tx_linewidth=100, samp_rate=1e6, seed=3)
    steps = np.diff(np.unwrap(np.angle(signal / sent)))
    np.testing.assert_allclose(steps[0], steps[1], atol=1e-5)
    assert_mean(steps[0] ** 2, 2 * np.pi * 1e-4)
    phase = poldrift.kernel.channel(1e6, 100, seed=3).process_with_state(*sent)[3]
    assert_mean(steps[0] * np.diff(np.unwrap(phase)), 0)


def test_neighbours_lie_on_the_grid_at_unit_power_and_leave_the_signal_alone():
    grid = {"neighbours": 2, "channel_spacing": 1.5, "samp_rate": 8}
    signal, sent, source = transmitted(8192, sps=8, **grid)
    assert_same_bits(sent, transmitted(8192, sps=8)[1])
    channels = []
    for place in range(-2, 3):
        mixed = signal * np.exp(-2j * np.pi * place * 1.5 / 8 * np.arange(signal.shape[1]))
        symbols = filtered(mixed, lambda f: root_raised_cosine(f, 0.2), 8)[:, ::8]
        channels.append(np.roll(symbols, -source.delay(), axis=1)[:, 200:-200])
    np.testing.assert_allclose(channels[2], sent[:, 200:-200], atol=0.01)
    streams = np.concatenate(channels)
    likeness = streams @ streams.conj().T / streams.shape[1]
    assert abs(likeness - np.eye(10)).max() < Z_LIMIT / np.sqrt(streams.shape[1])


def test_a_seed_keeps_the_symbols_of_gnu_radios_own_source():
    _, sent, _ = transmitted(3000, QAM, 1, seed=5)
    for stream, seed in zip(sent, _stream_seeds(5), strict=True):
        top, sink = gr.top_block(), blocks.vector_sink_i()
        top.connect(analog.random_uniform_source_i(0, 16, seed), blocks.head(4, 3000), sink)
        top.run()
        assert labels_of(stream, QAM).tolist() == sink.data()
