# SPDX-License-Identifier: GPL-3.0-or-later
"""The fibre's statistics against their closed forms."""

import sys

import numpy as np
import pytest
import scipy.stats

from poldrift import kernel, model
from support import ROOT, assert_mean, assert_plausible, run

RATE, MEAN_DGD = 64e9, 20e-12


def over_seeds(fibre, measure, count=4000):
    values = []
    for seed in range(count):
        fibre.reset(seed)
        values.append(measure())
    return np.array(values)


def over_time(fibre, measure, count=4000):
    """For a linewidth at which a sample or two leave nothing of the state."""
    values = []
    for _ in range(count):
        fibre.process([0, 0], [0, 0])
        values.append(measure())
    return np.array(values)


def readings(fibre, frequency=7e9):
    gain = np.linalg.norm(fibre.response(frequency)) ** 2 / 2
    return fibre.dgd(frequency), fibre.pdl_db(frequency), gain


def maxwell(mean):
    return scipy.stats.maxwell(scale=mean * np.sqrt(np.pi / 8))


@pytest.mark.parametrize("mean_pdl_db", [0, 1e-6, 3, 30])
def test_one_section_has_exactly_the_values_asked_for(mean_pdl_db):
    fibre = kernel.fibre(RATE, MEAN_DGD, 1e7, mean_pdl_db, sections=1, seed=0)
    for ensemble in over_seeds, over_time:
        found = ensemble(fibre, lambda: readings(fibre), 20)
        np.testing.assert_allclose(found[:, 0], MEAN_DGD, rtol=1e-12)
        np.testing.assert_allclose(found[:, 1:], [[mean_pdl_db, 1]] * 20, atol=1e-11)


@pytest.mark.parametrize("mean_pdl_db", [1e-9, 0.5, 6, 30])
def test_two_sections_have_the_means_of_their_closed_forms(mean_pdl_db):
    (longer, shorter), (loss, _) = model.fibre_sections(MEAN_DGD, mean_pdl_db, 2)
    assert longer + shorter**2 / (3 * longer) == pytest.approx(MEAN_DGD, rel=1e-11, abs=0)
    # cosh(total) is uniform from 1 to cosh(2 loss).
    exact = (2 * loss * np.cosh(2 * loss) - np.sinh(2 * loss)) / (2 * np.sinh(loss) ** 2)
    mean = exact if loss > 1e-3 else 4 * loss / 3
    assert 20 * np.log10(np.e) * mean == pytest.approx(mean_pdl_db, rel=1e-7, abs=0)


@pytest.mark.parametrize("ensemble", [over_seeds, over_time])
@pytest.mark.parametrize(("sections", "mean_pdl_db"), [(2, 6), (3, 1), (5, 6), (16, 3), (64, 6)])
def test_the_means_are_right_for_any_number_of_sections(ensemble, sections, mean_pdl_db):
    fibre = kernel.fibre(RATE, MEAN_DGD, 10 * RATE, mean_pdl_db, sections, seed=0)
    assert_mean(ensemble(fibre, lambda: readings(fibre)), [MEAN_DGD, mean_pdl_db, 1])


@pytest.mark.parametrize(("sections", "mean_pdl_db"), [(3, 30), (4, 6), (16, 15)])
def test_the_mean_loss_is_right_to_half_a_percent(sections, mean_pdl_db):
    quaternions = np.random.default_rng(1).standard_normal((100_000, sections + 1, 4))
    quaternions /= np.linalg.norm(quaternions, axis=-1, keepdims=True)
    hinges = np.tensordot(quaternions, [np.eye(2), *(-1j * model.PAULI)], 1)
    response = model.fibre_response(0, model.fibre_sections(0, mean_pdl_db, sections), hinges)
    power = (abs(response[:, 0]) ** 2).sum(axis=(1, 2)) / 2
    loss = 20 * np.log10(np.e) * np.arccosh(power / abs(np.linalg.det(response[:, 0])))
    assert_mean(np.c_[loss, power], [mean_pdl_db, 1])


@pytest.mark.parametrize("ensemble", [over_seeds, over_time])
@pytest.mark.parametrize("sections", [16, 100])
def test_delay_and_a_small_loss_are_maxwellian_and_unrelated(ensemble, sections):
    fibre = kernel.fibre(RATE, MEAN_DGD, 20 * RATE, 0.5, sections, seed=0)
    delay, loss, _ = ensemble(fibre, lambda: readings(fibre)).T
    assert_plausible(scipy.stats.kstest(delay, maxwell(MEAN_DGD).cdf))
    assert_plausible(scipy.stats.kstest(loss, maxwell(0.5).cdf))
    # Their squares correlate by about -1 / sections, as both are made of the same sections.
    assert abs(np.corrcoef(delay, loss)[0, 1]) < 1.3 / sections + 5 / np.sqrt(len(delay))


@pytest.mark.parametrize(("sections", "mean_pdl_db"), [(1, 6), (3, 6), (16, 0)])
@pytest.mark.parametrize(("linewidth", "lag"), [(0, 0), (1e-5, 150), (1e-3, 40), (0.05, 1)])
def test_the_correlation_over_frequency_and_time(sections, mean_pdl_db, linewidth, lag):
    fibre = kernel.fibre(RATE, MEAN_DGD, linewidth * RATE, mean_pdl_db, sections, seed=0)
    separations = np.array([0, 0.1, 0.3, 0.7, 3.7]) / MEAN_DGD

    def product():
        before = fibre.response(-3e9)
        fibre.process(np.zeros(lag), np.zeros(lag))
        return (before.conj().T @ fibre.response(-3e9 + separations))[:, 0, 0]

    fixed = model.fibre_sections(MEAN_DGD, mean_pdl_db, sections)
    expected = model.fibre_correlation(separations, lag, RATE, fixed, linewidth * RATE)
    found = over_seeds(fibre, product, 800)
    exact = 0 if lag else 1  # a matrix times itself leaves no spread to judge by
    assert_mean(found[:, exact:].copy().view(float), expected[exact:].view(float))


def pmd_vector(fibre, frequency):
    """At the input, by a central difference."""
    low, here, high = fibre.response(frequency + np.array([-1e3, 0, 1e3]))
    generator = 1j * here.conj().T @ (high - low) / (2 * np.pi * 2e3)
    return np.einsum("aij,ji->a", model.PAULI, generator).real


@pytest.mark.parametrize(("separation", "lag"), [(0, 0), (0.3, 0), (1, 0), (0, 60), (0.3, 20)])
def test_the_pmd_vector_decorrelates_by_each_section_and_hinge_before(separation, lag):
    fibre, delays = kernel.fibre(1e9, 1e-9, 1e6, seed=0), model.fibre_sections(1e-9).delays

    def product():
        before = pmd_vector(fibre, 0)
        fibre.process(np.zeros(lag), np.zeros(lag))
        return before @ pmd_vector(fibre, separation * 1e9)

    by_section = (1 + 2 * np.cos(2 * np.pi * separation * 1e9 * delays)) / 3
    by_hinge = model.stokes_autocorrelation(lag, 1e9, 1e6 / 17)
    kept = np.cumprod(by_hinge * np.r_[1, by_section[:-1]])
    assert_mean(over_seeds(fibre, product, 1500), delays**2 @ kept)


def test_many_sections_have_the_correlation_of_a_continuous_fibre():
    separations = np.linspace(0, 10, 400) / MEAN_DGD
    mean_square = 3 * np.pi / 8 * MEAN_DGD**2
    continuous = np.exp(-((2 * np.pi * separations) ** 2) * mean_square / 8)
    for sections, tolerance in (16, 0.02), (1024, 3e-4):
        fixed = model.fibre_sections(MEAN_DGD, 0, sections)
        assert (
            abs(model.fibre_correlation(separations, 0, RATE, fixed) - continuous).max() < tolerance
        )


def jones_steps(fibre, count, linewidths=()):
    """The alpha of each sample's step at the carrier, from the output of a constant input."""
    fibre.process(np.ones(100), np.zeros(100))
    outputs = []
    for linewidth in linewidths or [fibre.pol_linewidth()]:
        fibre.set_pol_linewidth(linewidth)
        outputs.append(np.array(fibre.process(np.ones(count), np.zeros(count)), complex))
    x, y = np.concatenate(outputs, axis=1)
    matrices = np.array([[x, -y.conj()], [y, x.conj()]]).transpose(2, 0, 1)
    steps = matrices[1:] @ matrices[:-1].conj().swapaxes(1, 2)
    return -np.einsum("aij,kji->ka", model.PAULI, steps).imag / 2


@pytest.mark.parametrize("mean_dgd", [0, 2])
@pytest.mark.parametrize("linewidth", [1e-8, 1e-6, 1e-5, 1e-4])
def test_one_frequency_takes_the_papers_steps_and_no_update_shows(mean_dgd, linewidth):
    fibre = kernel.fibre(1, mean_dgd, linewidth, seed=0)
    interval = fibre.update_interval()
    count = max(200 * interval, 30_000)
    steps = jones_steps(fibre, count + 1) / np.sqrt(2 * np.pi * linewidth)
    assert_plausible(scipy.stats.kstest(steps.ravel(), "norm"))
    assert_mean(steps**2, 1)
    assert_mean(steps * np.roll(steps, 1, axis=1), 0)
    assert_mean(steps[1:] * steps[:-1], 0)
    # The step into an update, and sums over an interval's length, wherever they start.
    assert_mean(steps[(interval - 101) % interval :: interval].ravel() ** 2, 1)
    for shift in -100 % interval, interval // 3:
        sums = steps[shift:][: 190 * interval].reshape(-1, interval, 3).sum(axis=1)
        assert_mean(sums.ravel() ** 2, interval)


def test_the_steps_follow_a_linewidth_that_changes_all_the_time():
    linewidths = np.random.default_rng(0).choice([1e-9, 1e-8, 3e-8, 1e-7, 1e-6], 3000)
    steps = jones_steps(kernel.fibre(1, 1, seed=0), 11, list(linewidths))
    steps /= np.sqrt(2 * np.pi * np.repeat(linewidths, 11)[:-1, None])
    assert_plausible(scipy.stats.kstest(steps.ravel(), "norm"))
    assert_mean(steps**2, 1)


def test_the_inner_hinges_keep_their_speed_while_the_linewidth_is_ramped():
    fibre, turned = kernel.fibre(1, 0, 1e-8, sections=63, seed=0), []
    for seed in range(10):
        fibre.reset(seed)
        before = np.array(fibre.__getstate__()["hinges"])
        for linewidth in np.linspace(0.99e-8, 1.01e-8, 128):
            fibre.set_pol_linewidth(linewidth)
            fibre.process(np.zeros(8), np.zeros(8))
        turned += list(((fibre.__getstate__()["hinges"] - before)[:-1] ** 2).sum(axis=1))
    assert_mean(turned, 3 * 2 * np.pi * 1e-8 * 1024 / 64)


@pytest.mark.parametrize(("linewidth", "count"), [(1e-6, 40_000), (1e-4, 400)])
def test_one_frequency_has_the_papers_autocorrelation(linewidth, count):
    fibre = kernel.fibre(1, 1, linewidth, sections=4, seed=0)
    lags = np.array([1, count // 100, count // 10, count - 1])
    sent = np.exp(0.5j * np.pi * np.arange(count + 50))

    def products():
        x, y = (np.array(fibre.process(sent, 0 * sent)) / sent)[:, 50:]
        stokes = model.stokes(x[[0, *lags]], y[[0, *lags]])
        unit = stokes / np.linalg.norm(stokes, axis=1, keepdims=True)
        overlap = (x[0].conj() * x[lags] + y[0].conj() * y[lags]).real
        norms = np.linalg.norm(stokes, axis=1) ** 0.5
        return [overlap / (norms[0] * norms[1:]), unit[1:] @ unit[0]]

    theories = model.jones_autocorrelation, model.stokes_autocorrelation
    assert_mean(over_seeds(fibre, products, 300), [one(lags, 1, linewidth) for one in theories])


def test_in_the_reference_every_hinge_takes_the_papers_steps():
    hinges = model.hinge_walk(20_001, 1, 1e-7, 3, every_sample=True, seed=0)
    steps = model.alpha_from_jones(hinges[1:] @ hinges[:-1].conj().swapaxes(-1, -2))
    steps = steps.reshape(-1, 12) / np.sqrt(2 * np.pi * 1e-7 / 4)
    assert_mean(steps[:, :, None] * steps[:, None], np.eye(12))
    assert_mean(steps[1:] * steps[:-1], 0)


def test_a_fibre_and_a_channel_of_one_seed_are_unrelated():
    fibre = kernel.fibre(1, 0, 1e-4, sections=1, seed=0)
    steps = jones_steps(fibre, 20_001)
    channel = model.innovations(20_000, 1, 0, 1e-4, first=100, seed=0).alpha
    assert_mean(steps[:, :, None] * channel[:, None], 0)


@pytest.mark.slow
def test_the_figure_is_drawn(tmp_path):
    run(sys.executable, ROOT / "examples/fibre_delay.py", tmp_path / "delay.png")
    assert (tmp_path / "delay.png").read_bytes()[1:4] == b"PNG"
