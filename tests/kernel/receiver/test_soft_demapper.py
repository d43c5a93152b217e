# SPDX-License-Identifier: GPL-3.0-or-later
"""Soft bits, against their definition in double precision."""

import numpy as np
import pytest
from scipy.special import logsumexp

import poldrift
from poldrift import kernel
from support.counting import CONSTELLATIONS, QAM16, NoisySymbols
from support.listed import Example

pytestmark = pytest.mark.kernel

EXAMPLES = [
    Example(lambda module: module.soft_demapper(QAM16, 0.1)),
    Example(lambda module: module.soft_demapper(QAM16)),
]


def by_definition(soft, points, noise, probabilities):
    logs = np.log(probabilities) - abs(soft[:, None].astype(complex) - points) ** 2 / noise
    bits = (len(points) - 1).bit_length()
    ones = np.arange(len(points)) >> np.arange(bits)[::-1, None] & 1 == 1
    return np.transpose([logsumexp(logs[:, one], 1) - logsumexp(logs[:, ~one], 1) for one in ones])


@pytest.mark.parametrize("noise", [3.0, 0.05, 1e-4])
@pytest.mark.parametrize("shaping", ["even", "gaussian", "random"])
@pytest.mark.parametrize("name", [*CONSTELLATIONS, "five", "shuffled"])
def test_the_ratios_are_exact(target, name, shaping, noise):
    rng = np.random.default_rng(0)
    points = {**CONSTELLATIONS, "five": QAM16[:5], "shuffled": rng.permutation(QAM16)}[name]
    points = 3 * points.astype(np.complex64)
    weights = {
        "even": np.ones(len(points)),
        "gaussian": np.exp(-(abs(points.astype(complex)) ** 2) / 4),
        "random": rng.uniform(0.1, 1, len(points)),
    }[shaping]
    soft = (4 * rng.standard_normal((203, 2))).astype(np.float32).view(np.complex64)[:, 0]
    found = poldrift.llrs(soft, points, noise, weights / weights.sum())
    # Single precision rounds each point's term, whose size is 2 |y| |point| / noise.
    rounding = 1e-6 * abs(soft).max() * abs(points).max() / noise + 3e-5
    expected = by_definition(soft, points, noise, weights / weights.sum())
    np.testing.assert_allclose(found, expected, rtol=0, atol=rounding)


def test_a_point_gives_its_index_with_the_most_significant_bit_first():
    bits = poldrift.llrs(QAM16, QAM16, 0.01) > 0
    assert (bits @ [8, 4, 2, 1]).tolist() == list(range(16))
    assert poldrift.llrs(np.zeros((5, 2)), QAM16, 1).shape == (5, 2, 4)
    assert poldrift.llrs([], QAM16, 1).shape == (0, 4)


def test_what_is_unknown_gives_zeros_and_what_is_never_sent_stays_finite():
    assert not poldrift.llrs([np.nan, np.inf, 1j * np.inf], QAM16, 0.1).any()
    ratios = poldrift.llrs([1j], [1, 1j, -1, -1j], 0.1, [0, 0, 0.5, 0.5])
    assert np.isfinite(ratios).all()
    assert ratios[0].tolist() == [pytest.approx(1e30), pytest.approx(-20)]


def test_a_given_noise_overrules_a_reported_one():
    demapper = kernel.soft_demapper(QAM16)
    assert not demapper.demap(QAM16).any()
    for reported in 0.2, np.nan:
        demapper.report_noise(reported)
    np.testing.assert_array_equal(demapper.demap(QAM16), poldrift.llrs(QAM16, QAM16, 0.2).ravel())
    demapper.set_noise_variance(0.5)
    demapper.report_noise(0.1)
    assert demapper.noise_variance() == 0.5


@pytest.mark.parametrize("noise", [0, -1, np.nan, np.inf])
def test_a_bad_noise_variance_is_refused(noise):
    with pytest.raises(ValueError, match="noise_variance must be"):
        poldrift.llrs(QAM16, QAM16, noise)


@pytest.mark.parametrize(("name", "snr_db"), [("qpsk", 4), ("16qam", 12), ("apsk", 30)])
def test_told_nothing_it_follows_the_noise_of_each_stream(name, snr_db):
    link, demapper = NoisySymbols(name), kernel.soft_demapper(3 * CONSTELLATIONS[name])
    demapper.report_noise(5.0)  # which is stale by the end
    for variances in np.array([[1, 0.1], [0.1, 1]]) * 10 ** (-snr_db / 10):
        soft = 3 * (link.sent + np.sqrt(variances)[:, None] * link.noise(20_000))
        demapper.process(*soft)
        for ratios, own, variance in zip(demapper.process(*soft), soft, variances, strict=True):
            exact = poldrift.llrs(own, 3 * link.points, 9 * variance)
            assert abs(ratios).sum() == pytest.approx(abs(exact).sum(), rel=0.04)


def test_the_scale_multiplies_the_ratios():
    scaled = kernel.soft_demapper(QAM16, 0.1, scale=0.25).demap(QAM16)
    np.testing.assert_array_equal(4 * scaled, poldrift.llrs(QAM16, QAM16, 0.1).ravel())
