# SPDX-License-Identifier: GPL-3.0-or-later
import numpy as np
import pytest
from gnuradio import poldrift
from hypothesis import given
from hypothesis import strategies as st

from poldrift import kernel, model
from support import random_field
from support.flowgraphs import Harness
from support.listed import Example

pytestmark = pytest.mark.kernel

EXAMPLES = [
    Example(lambda module: module.to_stokes()),
    Example(lambda module: module.to_stokes(40, 7)),
    Example(lambda module: module.to_stokes(5000, 5000), count=20_000),
]


def means(field, average, decimation):
    stokes = np.c_[(abs(field) ** 2).sum(axis=0), model.stokes(*field)]
    ends = range(decimation, len(stokes) + 1, decimation)
    return np.reshape([stokes[max(end - average, 0) : end].mean(axis=0) for end in ends], (-1, 4))


@given(st.integers(1, 50), st.integers(1, 50))
def test_vectors_are_means(average, decimation):
    field = 3 * random_field(300)
    whole = kernel.to_stokes(average, decimation).process(*field)
    np.testing.assert_allclose(whole, means(field, average, decimation), atol=3e-6)


@pytest.mark.parametrize("value", [np.nan, 1e18])
def test_a_bad_sample_leaves_no_trace(value):
    field = random_field(200)
    clean = kernel.to_stokes(average=16).process(*field)
    field[0, 50] = value
    differs = (kernel.to_stokes(average=16).process(*field) != clean).any(axis=1)
    assert np.flatnonzero(differs).tolist() == list(range(50, 66))


def test_set_average():
    field, polarimeter = random_field(100), kernel.to_stokes(3, 10)
    polarimeter.process(*field)
    polarimeter.set_average(25)
    assert (polarimeter.average(), polarimeter.decimation()) == (25, 10)
    np.testing.assert_allclose(polarimeter.process(*field), means(field, 25, 10), atol=1e-6)


def test_a_huge_decimation_needs_no_huge_buffer():
    harness = Harness(poldrift.to_stokes(2**31 - 1, 2**31 - 1), random_field(50_000), ["f4"])
    assert harness.run()[0].shape == (0, 4)


@pytest.mark.parametrize(
    ("name", "value"), [("average", 0), ("average", 2**20 + 1), ("decimation", -1)]
)
def test_bad_settings(name, value):
    with pytest.raises(ValueError, match=f"{name}.*got {value}"):
        poldrift.to_stokes(**{name: value})
