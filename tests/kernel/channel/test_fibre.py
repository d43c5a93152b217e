# SPDX-License-Identifier: GPL-3.0-or-later
"""The fibre's filter against its own response and float64 NumPy, and its interface."""

import copy
import pickle

import numpy as np
import pytest
from gnuradio import poldrift
from hypothesis import given, settings
from hypothesis import strategies as st

from poldrift import kernel, model
from support import assert_same_bits, random_field
from support.fibres import error_db, in_band_field, measured_response
from support.flowgraphs import Harness, post
from support.listed import Example

pytestmark = pytest.mark.kernel

RATE = 64e9
BAND = np.array([-0.4, -0.17, 0.0, 0.31])
EXAMPLES = [
    Example(lambda module: module.fibre(RATE, 20e-12, 640.0, 2.0, seed=3)),
    Example(lambda module: module.fibre(RATE, 150e-12, 1e5, sections=3, seed=0)),
    Example(lambda module: module.fibre(RATE, 0.0, 1e8, 1.0, sections=1, seed=0)),
    Example(lambda module: module.fibre(RATE, 20e-12, seed=0)),
]


def advance(fibre, count):
    fibre.process(np.zeros(count), np.zeros(count))


def tone(count, frequency):
    return np.outer([0.6, 0.8j], np.exp(2j * np.pi * frequency * np.arange(count)))


def assert_filters_by_its_response(*arguments):
    """At the worst frequency, against the gain at that frequency."""
    fibre = kernel.fibre(1, *arguments)
    frequencies, found = measured_response(fibre)
    exact = fibre.response(frequencies)
    errors = np.linalg.norm(found - exact, axis=(1, 2)) / np.linalg.norm(exact, axis=(1, 2))
    assert errors.max() < 10 ** (-60 / 20)


@pytest.mark.parametrize("mean_dgd", [0, 1e-9, 0.5, 1, 7, 256])
@pytest.mark.parametrize(("mean_pdl_db", "sections"), [(0, 1), (30, 1), (3, 2), (0, 16), (30, 16)])
def test_at_rest_the_output_is_filtered_by_the_response(target, mean_dgd, mean_pdl_db, sections):
    assert_filters_by_its_response(mean_dgd, 0, mean_pdl_db, sections)


@pytest.mark.slow
def test_it_is_so_with_everything_at_its_limit():
    assert_filters_by_its_response(256, 0, 30, 1024)


@given(st.floats(0, 12), st.floats(0, 30), st.integers(1, 80), st.integers(0, 2**64 - 1))
def test_it_is_so_at_any_settings(mean_dgd, mean_pdl_db, sections, seed):
    assert_filters_by_its_response(mean_dgd, 0, mean_pdl_db, sections, seed)


@pytest.mark.parametrize("linewidth", [0, 1e-20, 1e-8, 1e-6, 1e-5, 1e-2, 1000])
@pytest.mark.parametrize("sections", [1, 16, 600])
def test_the_reference_replays_the_state(target, linewidth, sections):
    count = 700 if sections < 100 else 20
    fibre = kernel.fibre(RATE, 3 / RATE, linewidth * RATE, 4.0, sections, 9)
    fixed = model.fibre_sections(3 / RATE, 4.0, sections)
    hinges = model.hinge_walk(count + 1, RATE, linewidth * RATE, sections, 9)
    assert fibre.update_interval() == model.hinge_interval(RATE, linewidth * RATE)
    for index in 0, 1, 17, count:
        advance(fibre, index - fibre.sample_index())
        # As for the channel, with each hinge's start rounded to float32.
        tolerance = 1e-6 * (np.sqrt(sections) + np.sqrt(2 * np.pi * linewidth * index))
        expected = model.fibre_response(BAND * RATE, fixed, hinges[index])
        np.testing.assert_allclose(fibre.response(BAND * RATE), expected, atol=tolerance, rtol=0)


@pytest.mark.parametrize("linewidth", [0, 1e-8, 1e-6, 1e-5, 1e-2])
def test_the_reference_replays_the_output(linewidth):
    field, arguments = in_band_field(1200), (1, 1.5, linewidth, 3.0, 8, 5)
    fibre = kernel.fibre(*arguments)
    expected = model.fibre_channel(field.T, *arguments, delay=fibre.delay())
    assert error_db(fibre.process(*field), expected.T) < -65


@pytest.mark.parametrize("linewidth", [3.8e-8, 1e-6, 1e-5, 0.1])
def test_the_response_is_what_the_next_sample_sees(target, linewidth):
    # Without delay there is one tap, and only the interpolation is left to err.
    fibre, sent = kernel.fibre(1, 0, linewidth, 2.0, seed=0), random_field(600)
    for pair in sent.T:
        expected = fibre.response(0.0) @ pair
        assert abs(np.ravel(fibre.process(*pair[:, None])) - expected).max() < 2e-4


@pytest.mark.parametrize("linewidth", [1e-8, 1e-7, 1e-6, 1e-5, 1e-4])
def test_the_error_against_hinges_that_turn_at_every_sample(linewidth):
    fibre = kernel.fibre(1, 6, linewidth, sections=5, seed=0)
    interval, delay = fibre.update_interval(), fibre.delay()
    count = max(60 * interval, 3000)
    sent, fixed = tone(count, 0.3), model.fibre_sections(6, 0, 5)
    hinges = model.hinge_walk(count, 1, linewidth, 5, every_sample=True, seed=0)
    expected = np.einsum(
        "kij,jk->ik", model.fibre_response(0.3, fixed, hinges)[:, 0], np.roll(sent, delay, axis=1)
    )
    error = error_db(np.array(fibre.process(*sent))[:, 2 * delay :], expected[:, 2 * delay :])
    # The bound is the mean where a frequency is unrelated to the carrier. One fibre has up
    # to 4/3 of that, and 60 intervals measure it to 10%.
    bound = 2 * np.pi * linewidth * (interval - 1 / interval)
    assert bound <= 1.25e-4
    assert 10 ** (error / 10) < 2 * bound + 10**-6.5


@pytest.mark.parametrize("linewidth", [1e-8, 3.8e-8, 1e-6, 1e-5])
def test_with_no_delay_and_no_loss_it_is_unitary_at_every_sample(target, linewidth):
    fibre = kernel.fibre(1, pol_linewidth=linewidth, seed=0)
    x, y = fibre.process(*random_field(5000))
    assert fibre.delay() == 0
    np.testing.assert_allclose(abs(x) ** 2 + abs(y) ** 2, 1, atol=3e-6)


def test_delay_and_loss_are_those_of_the_response():
    fibre, step = kernel.fibre(RATE, 30e-12, 1e5, 6.0, seed=2), 1e3
    advance(fibre, 777)
    low, here, high = (fibre.response(BAND * RATE + shift) for shift in (-step, 0, step))
    one, other = np.linalg.eigvals(high @ np.linalg.inv(low)).T
    delays = abs(np.angle(one / other)) / (4 * np.pi * step)
    np.testing.assert_allclose(fibre.dgd(BAND * RATE), delays, rtol=1e-6)
    np.testing.assert_allclose(fibre.pdl_db(BAND * RATE), 20 * np.log10(np.linalg.cond(here)))


def test_the_readings_have_the_shape_of_the_frequencies():
    fibre = kernel.fibre(1, 1, seed=0)
    for frequencies in 0.1, [], [0, 1, 2], np.zeros((4, 5)):
        shape = np.shape(frequencies)
        assert fibre.response(frequencies).shape == (*shape, 2, 2)
        assert fibre.dgd(frequencies).shape == fibre.pdl_db(frequencies).shape == shape
    with pytest.raises(ValueError, match=r"frequency.*got nan"):
        fibre.dgd([0, np.nan])


LINEWIDTHS = st.sampled_from([0, 1e-12, 1e-8, 2e-8, 3e-7, 1e-6, 1e-5, 1e-3])
CHANGES = st.lists(st.tuples(st.integers(0, 600), LINEWIDTHS), max_size=5)


@given(LINEWIDTHS, CHANGES)
def test_a_new_linewidth_makes_no_jump(linewidth, changes):
    fibre = kernel.fibre(1, 2, linewidth, seed=1)
    fibre.process(*tone(100, 0))
    outputs, deviations = [], []
    for count, new in [*changes, (600, 0), (3, 0)]:
        outputs.append(np.array(fibre.process(*tone(count, 0))))
        deviations += [np.sqrt(2 * np.pi * fibre.pol_linewidth())] * count
        before = fibre.response(BAND)
        fibre.set_pol_linewidth(new)
        np.testing.assert_allclose(fibre.response(BAND), before, atol=1e-12)
    output = np.concatenate(outputs, axis=1)
    steps = np.linalg.norm(np.diff(output), axis=0)
    # Three Gaussians pass 6.5 deviations once in 3e8 steps.
    np.testing.assert_array_less(steps, 6.5 * np.array(deviations[:-1]) + 3e-6)
    assert error_db(output[:, -1], fibre.response(0) @ [0.6, 0.8j]) < -60


@settings(max_examples=40)
@given(LINEWIDTHS, CHANGES, st.integers(0, pickle.HIGHEST_PROTOCOL))
def test_pickling_after_any_changes_keeps_every_bit(linewidth, changes, protocol):
    fibre = kernel.fibre(1, 2, linewidth, 1.0, 4, 2**64 - 1)
    for count, new in changes:
        fibre.set_pol_linewidth(new)
        fibre.process(*random_field(count))
    copies = [pickle.loads(pickle.dumps(fibre, protocol)), copy.copy(fibre)]
    expected = fibre.process(*random_field(1100))
    for restored in copies:
        assert_same_bits(restored.process(*random_field(1100)), expected)
        assert restored.__getstate__() == fibre.__getstate__()


def test_reset_and_setting_at_the_start_are_as_construction():
    field = random_field(1500)
    expected = kernel.fibre(1, 1, 1e-7, seed=5).process(*field)
    fibre = kernel.fibre(1, 1, 1e-3, seed=4)
    fibre.process(*field)
    fibre.reset(5)
    fibre.set_pol_linewidth(1e-7)
    first = np.array(fibre.process(*field[:, :100]))
    fibre.set_pol_linewidth(1e-7)
    assert_same_bits(np.c_[first, np.array(fibre.process(*field[:, 100:]))], expected)


def test_a_command_acts_at_its_offset_and_a_bad_one_changes_nothing():
    field, fibre, block = (
        random_field(3000),
        kernel.fibre(1, 1, seed=0),
        poldrift.fibre(1, 1, seed=0),
    )
    post(block, {"offset": 1001, "pol_linewidth": 1e-6})
    post(block, {"offset": 1500, "pol_linewidth": 1e9})
    post(block, {"mean_dgd": 300.0})
    first = np.array(fibre.process(*field[:, :1001]))
    fibre.set_pol_linewidth(1e-6)
    expected = np.c_[first, np.array(fibre.process(*field[:, 1001:]))]
    assert_same_bits(Harness(block, field).run(), expected)
    assert_same_bits([block.response(BAND)], [fibre.response(BAND)])


MEANS = st.lists(st.tuples(st.floats(0, 9), st.floats(0, 6)), min_size=2, max_size=4)


@settings(max_examples=20)
@given(MEANS, st.sampled_from([1, 3, 16]))
def test_new_means_keep_the_delay_and_the_hinges(means, sections):
    fibre = kernel.fibre(1, means[0][0], 0, means[0][1], sections, 7, max_dgd=9, max_pdl_db=6)
    for mean_dgd, mean_pdl_db in means:
        fibre.set_mean_dgd(mean_dgd)
        fibre.set_mean_pdl_db(mean_pdl_db)
        assert fibre.delay() == kernel.fibre(1, 9, 0, 6, sections, seed=0).delay()
        frequencies, found = measured_response(fibre)
        expected = kernel.fibre(1, mean_dgd, 0, mean_pdl_db, sections, 7).response(frequencies)
        assert error_db(found, expected) < -60


def test_means_change_by_command_and_survive_a_pickle_up_to_their_maxima():
    field, arguments = random_field(3000), (1, 0, 1e-7, 0, 4, 1, 5, 3)
    fibre, block = kernel.fibre(*arguments), poldrift.fibre(*arguments)
    post(block, {"offset": 1001, "mean_dgd": 4.0, "mean_pdl_db": 2.0})
    first = np.array(fibre.process(*field[:, :1001]))
    fibre.set_mean_dgd(4)
    fibre.set_mean_pdl_db(2)
    fibre = pickle.loads(pickle.dumps(fibre))
    with pytest.raises(ValueError, match=r"mean_dgd must be at most max_dgd \(5\), got 6"):
        fibre.set_mean_dgd(6)
    with pytest.raises(ValueError, match=r"mean_pdl_db must be at most max_pdl_db \(0\), got 1"):
        kernel.fibre(1, max_pdl_db=0).set_mean_pdl_db(1)
    with pytest.raises(ValueError, match="max_dgd must be at most 256 samples"):
        kernel.fibre(1, max_dgd=300)
    expected = np.c_[first, np.array(fibre.process(*field[:, 1001:]))]
    assert_same_bits(Harness(block, field).run(), expected)


@pytest.mark.parametrize(
    ("first", "later"), [((0, 0), (3, 2)), ((1, 0), (1, 3)), ((1, 1), (90, 25))]
)
def test_with_no_maxima_the_filter_grows_to_the_fibre_that_is_asked_for(first, later):
    field, fibre = random_field(6000), kernel.fibre(1, first[0], 0, first[1], seed=2)
    fibre.process(*field[:, :999])
    fibre.set_mean_dgd(later[0])
    fibre.set_mean_pdl_db(later[1])
    restored, tone = pickle.loads(pickle.dumps(fibre)), np.exp(0.6j * np.pi * np.arange(3000))
    assert_same_bits(restored.process(*field), fibre.process(*field))
    found = np.array(fibre.process(tone, 0 * tone))[:, -1] / tone[-1 - fibre.delay()]
    expected = kernel.fibre(1, later[0], 0, later[1], seed=2).response([0.3])[0, :, 0]
    assert error_db(found, expected) < -55


def test_a_slider_changes_the_delay_only_now_and_then():
    fibre, delays = kernel.fibre(1, 0.5, seed=0), set()
    for mean_dgd in np.linspace(0.6, 8, 50):
        fibre.set_mean_dgd(mean_dgd)
        delays.add(fibre.delay())
    assert len(delays) == 1


def test_a_nan_spoils_only_the_samples_whose_taps_reach_it(target):
    fibre, field = kernel.fibre(1, 1, 1e-7, seed=0), random_field(2000)
    clean = np.array(copy.copy(fibre).process(*field))
    field[1, 500] = np.nan
    spoilt = np.arange(500, 501 + 2 * fibre.delay())
    assert_same_bits(np.delete(fibre.process(*field), spoilt, 1), np.delete(clean, spoilt, 1))


@pytest.mark.parametrize("module", [poldrift, kernel])
def test_getters_and_defaults(module):
    names = ["samp_rate", "mean_dgd", "pol_linewidth", "mean_pdl_db", "sections"]
    for given_values, defaults in ([RATE, 1e-11, 5.0, 2.5, 7], []), ([RATE], [0, 0, 0, 16]):
        fibre = module.fibre(*given_values)
        assert [getattr(fibre, name)() for name in names] == given_values + defaults


@pytest.mark.parametrize(
    ("name", "value"),
    [
        *[("samp_rate", value) for value in (0, np.inf)],
        *[("mean_dgd", value) for value in (-1e-12, np.nan, np.inf, 4.1e-9, 28)],
        *[("pol_linewidth", value) for value in (-1, np.nan, 1e15)],
        *[("mean_pdl_db", value) for value in (-0.5, np.nan, np.inf, 30.5)],
        *[("sections", value) for value in (0, -3, 1025)],
    ],
)
def test_bad_arguments_are_refused_with_their_value(name, value):
    with pytest.raises(ValueError, match=f"{name} must be") as refusal:
        kernel.fibre(**{"samp_rate": RATE, name: value})
    assert str(refusal.value).endswith(f"got {value:g}")


def test_a_refused_linewidth_changes_nothing():
    fibre = kernel.fibre(1, 1, 1e-7, seed=0)
    advance(fibre, 9)
    before = fibre.__getstate__()
    with pytest.raises(ValueError, match=r"pol_linewidth.*-1"):
        fibre.set_pol_linewidth(-1)
    assert fibre.__getstate__() == before


@pytest.mark.parametrize(
    ("damage", "message"),
    [
        ({"format": 99}, "format 99"),
        ({"mean_dgd": -1}, "mean_dgd.*got -1"),
        ({"sections": 3}, "hinges must be 4, got 3"),
        ({"hinges": [[1, 1, 1, 1]] * 3}, "length of a hinge.*got 2"),
        ({"interval": 0}, "interval.*got 0"),
        ({"interval": 256}, "interval.*up to 128, got 256"),
        ({"sample_index": 128}, "anchor_index.*got 0"),
        ({"x_history": []}, "x_history must be 22, got 0"),
    ],
)
def test_a_damaged_state_is_refused(damage, message):
    saved = {**kernel.fibre(1, 1, 1e-7, sections=2, seed=0).__getstate__(), **damage}
    with pytest.raises(ValueError, match=message):
        kernel.fibre.__new__(kernel.fibre).__setstate__(saved)
