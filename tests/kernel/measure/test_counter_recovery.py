# SPDX-License-Identifier: GPL-3.0-or-later
"""The counter after a disturbance, and what it says of a pattern that can flatter."""

import copy
import dataclasses
import pickle

import numpy as np
import pytest

from support.counting import QPSK, NoisySymbols, fields, report_of

pytestmark = pytest.mark.kernel

AFTERWARDS = {
    "as before": lambda z: z,
    "swapped": lambda z: z[::-1],
    "turned": lambda z: z * [[1j], [-1]],
    "late": lambda z: np.roll(z, 1, axis=1),
    "early and swapped": lambda z: np.roll(z[::-1], -40, axis=1),
}


def mixed(z, angle):
    cos, sin = np.cos(angle), 1j * np.sin(angle)
    return np.array([cos * z[0] + sin * z[1], sin * z[0] + cos * z[1]])


@pytest.mark.parametrize("afterwards", AFTERWARDS)
@pytest.mark.parametrize(
    ("name", "length", "angles"),
    [
        ("16qam", 3000, (0.64, 0.64)),
        ("16qam", 20_000, (0.4, 0.4)),
        ("64qam", 5000, (0.78, 0.0)),
        ("qpsk", 12_000, (0.78, 0.78)),
    ],
)
def test_clean_symbols_after_mixed_ones_are_clean(name, length, angles, afterwards):
    link, start = NoisySymbols(name, length + 14_000, ber=1e-4), 10_000
    received = np.hstack(
        [link.received[:, :start], AFTERWARDS[afterwards](link.received)[:, start:]]
    )
    stretch = slice(start, start + length)
    received[:, stretch] = mixed(received[:, stretch], np.linspace(*angles, length))
    report = link.report(received)
    counts = report.counts
    ((first, end),) = counts.disturbed_stretches
    assert start - 512 <= first <= start
    assert start + length // 2 < end <= start + length + 512
    # Under 20 are due in all the rest, and a mixing that fades out ends in a few more.
    assert counts.bit_errors - counts.disturbed_bit_errors < 80
    assert any(f"Symbols {first} to {end - 1} were disturbed" in note for note in report.notes)


@pytest.mark.parametrize("name", ["bpsk", "qpsk", "16qam", "256qam", "on-off"])
@pytest.mark.parametrize("ber", [1e-3, 5e-2])
def test_steady_noise_on_random_data_draws_no_note(name, ber):
    assert NoisySymbols(name, ber=ber).report().notes == ()


@pytest.mark.parametrize(
    ("pattern", "note"),
    [
        (lambda i, q: i + 1j * np.roll(i, 5, axis=1), "XQ echoes XI after 5"),
        (lambda i, q: np.roll(-q, 16, axis=1) + 1j * q, "XI echoes XQ after 16"),
        (lambda i, q: [i[0] + 1j * q[0], i[1] + 1j * np.roll(i[0], 3)], "YQ echoes XI after 3"),
        (lambda i, q: i + 1j * np.roll(i, 40, axis=1), None),
    ],
)
def test_an_echo_within_an_equalizers_reach_draws_a_note(pattern, note):
    link = NoisySymbols("qpsk")
    sent = np.array(pattern(link.sent.real, link.sent.imag))
    notes = report_of(QPSK, sent + link.received - link.sent, sent).notes
    assert [note in one for one in notes] == ([True] if note else [])


@pytest.mark.parametrize("protocol", [0, 2, pickle.HIGHEST_PROTOCOL])
def test_a_report_can_be_pickled_and_copied(protocol):
    link = NoisySymbols("16qam", 5000)
    link.received[:, 2000:2600] = 0
    report = link.report()
    for other in pickle.loads(pickle.dumps(report, protocol)), copy.deepcopy(report):
        assert str(other) == str(report)
        np.testing.assert_equal(fields(other.counts), fields(report.counts))
        np.testing.assert_equal(other.counts._soft_symbols(1), report.counts._soft_symbols(1))
    assert dataclasses.asdict(report)["ber"] == report.ber
