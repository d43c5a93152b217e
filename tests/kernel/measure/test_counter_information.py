# SPDX-License-Identifier: GPL-3.0-or-later
"""The report's GMI and SNRs, shaped input, the bits' mapping, and the limits of the theory."""

import numpy as np
import pytest
import scipy.stats
from gnuradio import blocks, digital, gr, poldrift
from hypothesis import given, settings
from hypothesis import strategies as st

from poldrift import kernel, theory
from support import Z_LIMIT, assert_mean
from support.companion import placed
from support.counting import CONFIDENCE, CONSTELLATIONS, QAM16, NoisySymbols, report_of, unit_power
from support.signals import counted

pytestmark = pytest.mark.kernel

SHAPED = [("16qam", 3.0), ("64qam", 5.0), ("64qam", 2.5), ("256qam", 6.0), ("256qam", 3.0)]


def square_qam(side):
    levels = 2 * np.arange(side) + 1 - side
    return unit_power((levels + 1j * levels[:, None]).ravel())


def assert_as_plain(link, tolerance):
    report = link.report()
    snr_db, *bits = np.transpose([link.plain_information(stream) for stream in range(2)])
    # The counter's running gain has an error, of about ln(n) / 2 symbols' noise in n.
    assert report.stream_snr_db == pytest.approx(snr_db, abs=0.02)
    assert [report.entropy, report.gmi, report.ngmi] == pytest.approx(
        np.mean(bits, axis=1), abs=tolerance
    )


@pytest.mark.parametrize(("name", "entropy"), [(name, None) for name in CONSTELLATIONS] + SHAPED)
@pytest.mark.parametrize("ber", [1e-4, 5e-2])
def test_gmi_and_snr_are_those_of_plain_numpy(name, entropy, ber):
    link = NoisySymbols(name, 5000, ber=ber, entropy=entropy)
    link.received[1] = link.sent[1] + 0.7 * (link.received[1] - link.sent[1])
    assert_as_plain(link, 0.005)


def test_a_long_records_sample_gives_the_whole_records_gmi():
    link = NoisySymbols("16qam", 400_000, ber=5e-2)
    assert len(link.report().counts._soft_symbols(0)[0]) == 2 * 65_536
    # Within right and within wrong decisions, a symbol's loss spreads by less than 0.6 bits.
    assert_as_plain(link, Z_LIMIT * 0.6 / np.sqrt(2 * 65_536))


@pytest.mark.parametrize("length", [3, 2000])
def test_a_burst_stays_in_the_gmi(length):
    link = NoisySymbols("16qam", 20_000, 3)
    link.received[:, 9000 : 9000 + length] = link.noise(length)
    assert_as_plain(link, 0.005)


def test_a_sure_but_wrong_bit_costs_its_whole_log_likelihood():
    points = np.array([1.0, -1.0])
    sent = np.random.default_rng(0).choice(points, (2, 4000))
    received = sent.copy()
    received[:, 2000] *= -1
    # The noise power is 4/n, so that one symbol in n has a log-likelihood ratio of -n.
    assert report_of(points, received, sent).ngmi == 0
    assert report_of(points, sent, sent).ngmi == 1


@pytest.mark.parametrize(("name", "entropy"), SHAPED)
def test_shaped_input_is_counted_and_stands_beside_its_own_theory(name, entropy):
    link = NoisySymbols(name, 100_000, entropy=entropy)
    snr_db = link.snr_db + 10 * np.log10(np.mean(abs(link.sent) ** 2))
    counter = counted(link.points, 3j * np.roll(link.received, 9, axis=1), link.sent)
    report = poldrift.error_report(counter, snr_db, CONFIDENCE)
    assert (report.counts.uncounted, report.counts.slips, report.shaped) == (18, 0, True)
    assert report.ber.low < report.theory_ber < report.ber.high
    assert report.ser.low < report.theory_ser < report.ser.high
    assert poldrift.error_report(counter).snr_db == pytest.approx(snr_db, abs=0.05)
    assert report.entropy == pytest.approx(entropy, abs=0.02)
    assert "shaped" in str(report)

    spinning = link.report(link.received * np.exp(1e-3j * np.arange(100_000)))
    assert (spinning.gmi, spinning.counts.slips) == (pytest.approx(0, abs=0.01), 0)


@pytest.mark.parametrize("mapping", ["modulator", "encoder"])
def test_each_mapping_counts_the_bits_of_its_stock_blocks(mapping):
    code = [0, 1, 3, 2]
    qpsk = digital.constellation_calcdist([-1 - 1j, -1 + 1j, 1 + 1j, 1 - 1j], code, 4, 1).base()
    data = np.random.default_rng(0).integers(4, size=(2, 20_000), dtype=np.uint8)
    # The modulator is this map before the encoder's, and the code is its own inverse.
    symbol_map = np.array(code if mapping == "modulator" else range(4), np.uint8)
    top, channel = (
        gr.top_block(),
        poldrift.channel(1, noise_voltage=0.4, random_start=False, seed=0),
    )
    counter = poldrift.error_counter(qpsk, mapping=mapping)
    sinks = [blocks.vector_sink_b() for _ in data]
    for port, sink in enumerate(sinks):
        encoder = digital.constellation_encoder_bc(qpsk)
        top.connect(blocks.vector_source_b(symbol_map[data[port]]), encoder, (channel, port))
        top.connect((channel, port), digital.constellation_decoder_cb(qpsk), sink)
        top.connect((channel, port), (counter, port))
        top.connect(encoder, (counter, 2 + port))
    top.run()
    decoded = symbol_map[[sink.data() for sink in sinks]]
    report = poldrift.error_report(counter, -20 * np.log10(0.4), CONFIDENCE)
    assert report.counts.bit_errors == np.unpackbits(decoded ^ data).sum()
    assert report.ber.low < report.theory_ber < report.ber.high
    assert report.theory_ber == theory.bit_error_rate(qpsk, report.snr_db, mapping=mapping)


def test_the_companion_passes_the_mapping():
    block = placed("poldrift_error_counter", mapping="encoder")
    assert "mapping='encoder'" in block.templates.render("make")
    assert '"encoder"' in block.cpp_templates.render("make")


@settings(max_examples=20)
@given(st.integers(2, 40), st.integers(0, 1000), st.floats(-10, 20))
def test_theory_meets_a_simulation_of_any_points_and_probabilities(size, seed, snr_db):
    rng = np.random.default_rng(seed)
    points, chances = rng.normal(size=2 * size).view(complex), rng.dirichlet(np.ones(size))
    voltage = np.sqrt(chances @ abs(points) ** 2 / 2) * 10 ** (-snr_db / 20)
    labels = rng.choice(size, 20_000, p=chances)
    received = points[labels] + voltage * rng.normal(size=40_000).view(complex)
    wrong = abs(received[:, None] - points).argmin(axis=1) ^ labels
    ser = theory.symbol_error_rate(points, snr_db, chances)
    assert scipy.stats.binomtest(np.count_nonzero(wrong), 20_000, ser).pvalue > 5.7e-7
    if ser > 0.01:
        bits = np.unpackbits(wrong.astype(np.uint8)[:, None], axis=1).sum(axis=1)
        ber = theory.bit_error_rate(points, snr_db, chances)
        assert_mean(bits / np.ceil(np.log2(size)), ber)


@pytest.mark.parametrize(("side", "snr_db"), [(16, -20), (16, 10), (16, 40), (32, 33)])
def test_theory_of_large_squares(side, snr_db):
    axis = (
        2 * (1 - 1 / side) * scipy.stats.norm.sf(np.sqrt(3 * 10 ** (snr_db / 10) / (side**2 - 1)))
    )
    ser = theory.symbol_error_rate(square_qam(side), snr_db)
    assert ser == pytest.approx(axis * (2 - axis), rel=1e-4, abs=0)


def test_theory_at_the_ends_of_the_snr():
    rates = theory.bit_error_rate(QAM16, [-np.inf, np.inf, np.nan])
    np.testing.assert_allclose(rates, [0.5, 0, np.nan])


def test_the_report_goes_on_past_the_theorys_limit():
    points = square_qam(64)
    sent = np.random.default_rng(0).choice(points, (2, 2000))
    report = report_of(points, sent, sent)
    assert (report.ber.value, report.ngmi) == (0, 1)
    assert np.isnan(report.theory_ber)
    assert "no theory" in str(report)


@pytest.mark.parametrize(
    ("call", "message"),
    [
        (lambda: theory.bit_error_rate(square_qam(64), 30), "at most 1024 points, got 4096"),
        (lambda: theory.bit_error_rate([1, 1, -1], 10), "distinct.*2 in 3"),
        (lambda: theory.bit_error_rate(QAM16, 10, [1, 1]), r"probabilities.*\(16,\).*\(2,\)"),
        (lambda: theory.bit_error_rate([1, -1], 10, [1, -1]), "probabilities.*-1"),
        (lambda: theory.symbol_error_rate([1, -1], 10, [1, np.nan]), "probabilities.*nan"),
        (lambda: poldrift.constellation_points(QAM16, "gray"), "mapping.*gray"),
        (lambda: poldrift.error_counter(QAM16, mapping="gray"), "mapping.*gray"),
        (lambda: kernel.error_counter(QAM16, mapping=""), "mapping.*''"),
    ],
)
def test_bad_input(call, message):
    with pytest.raises(ValueError, match=message):
        call()
