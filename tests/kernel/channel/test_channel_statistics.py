# SPDX-License-Identifier: GPL-3.0-or-later
"""The kernel's output against theory. The seeds are fixed; see support.Z_LIMIT."""

import numpy as np
import pytest
import scipy.stats
from gnuradio import poldrift

from poldrift import kernel, model
from support import Z_LIMIT, assert_mean, assert_plausible, wrapped

pytestmark = pytest.mark.kernel


def alpha_between(jones):
    """The rotation vector from each matrix to the next, for steps below pi."""
    jones = np.asarray(jones, complex)
    step = jones[1:] @ jones[:-1].conj().swapaxes(1, 2)
    vector = -np.einsum("aij,kji->ka", model.PAULI, step).imag / 2
    sine = np.linalg.norm(vector, axis=1, keepdims=True)
    return vector / sine * np.arctan2(sine, np.trace(step, axis1=1, axis2=2).real[:, None] / 2)


def eight_components(count, linewidth, seed):
    """The phase step, alpha and the noise of each sample, scaled to unit variance."""
    channel = kernel.channel(1.0, linewidth, linewidth, 0.5, seed, random_start=False)
    x, y, jones, phase = channel.process_with_state(np.zeros(count + 1), np.zeros(count + 1))
    steps = np.c_[wrapped(np.diff(phase.astype(float))), alpha_between(jones)]
    noise = np.c_[x.real, x.imag, y.real, y.imag][:-1]
    return np.c_[steps / np.sqrt(2 * np.pi * linewidth), noise / (0.5 / np.sqrt(2))]


def assert_unit_gaussians(columns):
    for power, moment in [(1, 0), (2, 1), (3, 0), (4, 3)]:
        assert_mean(columns**power, moment)
    for column in columns.T:
        assert_plausible(scipy.stats.kstest(column, "norm"))


def assert_uncorrelated(one, other, expected=0):
    """For columns of mean 0 and variance 1."""
    correlation = one.T @ other / len(one)
    assert abs(correlation - expected).max() < Z_LIMIT / np.sqrt(len(one))


@pytest.mark.parametrize("exponent", [-20, -16, -12, -8, -5, -4, -3, -2])
def test_steps_and_noise_are_gaussian_with_the_right_variance(exponent):
    assert_unit_gaussians(eight_components(100_000, 10.0**exponent, seed=-exponent))


@pytest.mark.parametrize("linewidth", [1e-20, 80e-9 / 96e9, 1e-12])
@pytest.mark.parametrize("hop", [1, 777])
def test_tiny_steps_move_a_state_far_from_the_identity(linewidth, hop):
    channel = kernel.channel(1.0, linewidth, linewidth, seed=hop)
    phases, matrices, silence = [], [], np.zeros(hop, np.complex64)
    for _ in range(5000):
        phases.append(channel.phase())
        matrices.append(channel.jones())
        channel.process(silence, silence)
    steps = np.c_[np.diff(phases), alpha_between(matrices)]
    assert_unit_gaussians(steps / np.sqrt(2 * np.pi * linewidth * hop))


@pytest.mark.parametrize("linewidth", [0.01, 0.1, 0.3, 1.0])
def test_large_steps_have_the_right_distribution(linewidth):
    # Steps this large wrap, so compare the Fourier coefficients of their angles.
    channel = kernel.channel(1.0, linewidth, linewidth, seed=11)
    *_, jones, phase = channel.process_with_state(np.zeros(200_000), np.zeros(200_000))
    alpha = alpha_between(jones)
    theta = np.linalg.norm(alpha, axis=1, keepdims=True)
    order = np.arange(1, 5)
    variance = 2 * np.pi * linewidth * order**2
    assert_mean(np.exp(1j * order * np.diff(phase)[:, None]), np.exp(-variance / 2))
    assert_mean(np.cos(order * theta), (1 - variance) * np.exp(-variance / 2))
    for component in (alpha / theta).T:
        assert_plausible(scipy.stats.kstest(component, "uniform", (-1, 2)))


@pytest.fixture(scope="module")
def components():
    values = eight_components(400_000, 1e-4, seed=1)
    # Squares show what a shared radius would leave behind.
    return np.c_[values, (values**2 - 1) / np.sqrt(2)]


def test_the_eight_components_are_independent(components):
    own = np.diag((components**2).mean(axis=0))
    assert_uncorrelated(components, components, own)


@pytest.mark.parametrize("lag", [1, 2, 16, 32, 512])  # a vector, a run and a frame apart
def test_samples_are_independent_across_time(components, lag):
    assert_uncorrelated(components[lag:], components[:-lag])


def test_no_component_has_a_spectral_line(components):
    # Each bin of a white spectrum is exponential, so the highest has a known distribution.
    power = abs(np.fft.rfft(components[:, :8], axis=0)[1:-1]) ** 2 / len(components)
    assert power.max() < np.log(power.size / 5.7e-7)


@pytest.mark.parametrize("seeds", [(0, 1), (1, 2), (0, 2**32), (0, 2**63), (2**64 - 1, 0)])
def test_neighbouring_seeds_are_independent(seeds):
    assert_uncorrelated(*(eight_components(50_000, 1e-4, seed) for seed in seeds))


def received(count, laser, pol):
    channel = kernel.channel(1.0, laser, pol, seed=21)
    return np.array(channel.process(np.full(count, 0.6), np.full(count, 0.8j)), complex).T


def products_at(vectors, lag):
    """Disjoint intervals, and therefore independent."""
    spaced = vectors[::lag]
    return (spaced[:-1].conj() * spaced[1:]).sum(axis=1)


@pytest.mark.parametrize("linewidth", [1e-5, 1e-4, 1e-3, 1e-2, 0.1, 0.3, 1.0])
def test_autocorrelations(linewidth):
    count = 500_000
    phase_only = received(count, linewidth, 0)
    drift_only = received(count, 0, linewidth)
    both = received(count, linewidth, linewidth)
    for lag in [1, 2, 3, 10, 100, 1000]:
        phase = model.phase_autocorrelation(lag, 1.0, linewidth)
        jones = model.jones_autocorrelation(lag, 1.0, linewidth)
        stokes = model.stokes_autocorrelation(lag, 1.0, linewidth)
        assert_mean(products_at(phase_only, lag), phase)
        assert_mean(products_at(drift_only, lag), jones)
        assert_mean(products_at(both, lag), phase * jones)
        assert_mean(products_at(model.stokes(*both[::lag].T), 1), stokes)


@pytest.mark.parametrize("linewidth", [1e-20, 1e-14, 1e-8])
@pytest.mark.parametrize("lag", [1, 100])
def test_autocorrelations_that_stay_close_to_one(linewidth, lag):
    # 1 - correlation is half the squared distance, which float32 resolves near the identity.
    channel = kernel.channel(1.0, linewidth, linewidth, seed=22, random_start=False)
    *_, jones, phase = channel.process_with_state(np.zeros(300_000), np.zeros(300_000))
    field = jones[::lag, :, 0].astype(complex)
    field /= np.linalg.norm(field, axis=1, keepdims=True)
    carrier = np.exp(1j * phase[::lag, None].astype(float))
    for vectors, rate in [(carrier, 1), (field, 3), (model.stokes(*field.T), 8)]:
        loss = (abs(np.diff(vectors, axis=0)) ** 2).sum(axis=1) / 2
        assert_mean(loss, -np.expm1(-rate * np.pi * linewidth * lag))


def test_start_is_uniform():
    channels = (kernel.channel(1.0, seed=seed) for seed in range(20_000))
    phase, jones = map(np.array, zip(*((c.phase(), c.jones()) for c in channels), strict=True))
    assert_plausible(scipy.stats.kstest(phase, "uniform", (-np.pi, 2 * np.pi)))

    theta = np.arccos(abs(jones[:, 0, 0].real))
    assert_plausible(scipy.stats.kstest(theta, lambda t: (2 * t - np.sin(2 * t)) / np.pi))
    for field in [(1, 0), (0.6, 0.8j)]:
        for component in model.stokes(*(jones @ field).T).T:
            assert_plausible(scipy.stats.kstest(component, "uniform", (-1, 2)))

    parts = np.c_[
        2 * jones[:, 0].copy().view(float), np.sqrt(2) * np.c_[np.cos(phase), np.sin(phase)]
    ]
    assert_uncorrelated(parts, parts, np.eye(6))
    assert_uncorrelated(parts[1:], parts[:-1])


def test_noise_voltage_from_snr_gives_that_snr():
    voltage = poldrift.noise_voltage_from_snr(13.0, signal_power=4.0)
    noise, _ = kernel.channel(1.0, noise_voltage=voltage, seed=0).process(*np.zeros((2, 100_000)))
    assert_mean(abs(noise) ** 2, 4.0 / 10**1.3)
    assert poldrift.noise_voltage_from_snr(13.0, sps=4) == pytest.approx(voltage)
    assert poldrift.noise_voltage_from_snr(np.inf) == 0


def test_noise_voltage_from_osnr_gives_that_osnr():
    count, samp_rate = 2**17, 64e9
    voltage = poldrift.noise_voltage_from_osnr(15.0, samp_rate, signal_power=0.5)
    noise = kernel.channel(samp_rate, noise_voltage=voltage, seed=0).process(*np.zeros((2, count)))
    per_bin = (abs(np.fft.fft(noise) / count) ** 2).sum(axis=0)
    in_band = per_bin[abs(np.fft.fftfreq(count, 1 / samp_rate)) < 12.5e9 / 2]
    assert_mean(in_band * len(in_band), (0.5 + 0.5) / 10**1.5)


@pytest.mark.parametrize(
    ("convert", "arguments", "message"),
    [
        (poldrift.noise_voltage_from_snr, (np.nan,), "snr_db.*nan"),
        (poldrift.noise_voltage_from_snr, (10, -1), "signal_power.*-1"),
        (poldrift.noise_voltage_from_osnr, (-np.inf, 1e9), "osnr_db.*-inf"),
        (poldrift.noise_voltage_from_osnr, (10, 0), "samp_rate.*0"),
    ],
)
def test_noise_helpers_name_bad_input(convert, arguments, message):
    with pytest.raises(ValueError, match=message):
        convert(*arguments)
