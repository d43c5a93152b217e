# SPDX-License-Identifier: GPL-3.0-or-later
import numpy as np
import pytest
from gnuradio import blocks, gr, poldrift
from gnuradio.poldrift import kernel, model
from hypothesis import given
from hypothesis import strategies as st
from support import Harness, assert_same_bits, in_chunks, random_field, tag, tags_of

pytestmark = pytest.mark.kernel


def readings(field, average, decimation):
    stokes = np.c_[(abs(field) ** 2).sum(axis=0), model.stokes(*field)]
    ends = range(decimation, len(stokes) + 1, decimation)
    return np.reshape([stokes[max(end - average, 0) : end].mean(axis=0) for end in ends], (-1, 4))


@given(
    st.integers(1, 50), st.integers(1, 50), st.lists(st.integers(0, 300), max_size=5).map(sorted)
)
def test_readings_are_means_for_any_chunking(average, decimation, cuts):
    field = 3 * random_field(300)
    whole = kernel.to_stokes(average, decimation).process(*field)
    np.testing.assert_allclose(whole, readings(field, average, decimation), atol=3e-6)
    cut = kernel.to_stokes(average, decimation)
    assert_same_bits(in_chunks(lambda x, y: [cut.process(x, y)], field, cuts), [whole])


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
    np.testing.assert_allclose(polarimeter.process(*field), readings(field, 25, 10), atol=1e-6)


@pytest.mark.parametrize(("average", "decimation"), [(1, 1), (40, 7), (30_000, 30_000)])
def test_block_equals_kernel_and_passes_tags(average, decimation):
    field = random_field(100_000)
    tags = [[tag(6, "a")], [tag(60_001, "b")]]
    harness = Harness(poldrift.to_stokes(average, decimation), field, ["f4"], tags)
    assert_same_bits(harness.run(50), [kernel.to_stokes(average, decimation).process(*field)])
    assert tags_of(harness.sinks[0]) == [(6 // decimation, "a", 0), (60_001 // decimation, "b", 0)]


def test_a_huge_decimation_needs_no_huge_buffer():
    harness = Harness(poldrift.to_stokes(2**31 - 1, 2**31 - 1), random_field(50_000), ["f4"])
    assert harness.run()[0].shape == (0, 4)


@pytest.mark.parametrize("count", [0, 99, 100, 101, 20_000])
@pytest.mark.parametrize("max_items", [7, 100_000])
def test_probe_keeps_the_latest(count, max_items):
    values = np.arange(4 * count, dtype=np.float32)
    top, probe = gr.top_block(), poldrift.stokes_probe(100)
    top.connect(blocks.vector_source_f(values, False, 4), probe)
    top.run(max_items)
    np.testing.assert_array_equal(probe.latest(), values.reshape(-1, 4)[-100:])


@pytest.mark.parametrize(
    ("name", "value"), [("average", 0), ("average", 2**20 + 1), ("decimation", -1)]
)
def test_bad_settings(name, value):
    with pytest.raises(ValueError, match=f"{name}.*got {value}"):
        poldrift.to_stokes(**{name: value})
