# SPDX-License-Identifier: GPL-3.0-or-later
"""The arrays that process() writes: the caller's, and long ones of its own."""

import numpy as np
import pytest

from poldrift import kernel
from support import assert_same_bits, random_field
from support.listed import BLOCKS, examples

pytestmark = pytest.mark.kernel

WITH_OUT = [name for name in BLOCKS if " out: " in getattr(kernel, name).process.__doc__]


def channel():
    return kernel.channel(1e6, 300.0, 50.0, 0.1, seed=0)


@pytest.mark.parametrize("name", WITH_OUT)
@pytest.mark.parametrize("where", ["apart", "in place", "swapped", "shifted", "one input twice"])
def test_out_may_be_anywhere(name, where):
    example = examples(name)[0]
    count, streams = (
        example.count,
        example.streams[:1] * 2 if where == "one input twice" else example.streams,
    )
    expected = example.make(kernel).process(*streams)
    room = count if len(expected[0]) == count and name != "front_end" else 4 * count
    memory = np.zeros((2, 2 * room + 1), np.complex64)
    memory[:, :count] = streams
    x, y = memory[0, :count], memory[0 if where == "one input twice" else 1, :count]
    start = {"apart": room, "shifted": 1}.get(where, 0)
    out = memory[:: -1 if where == "swapped" else 1, start : start + room]
    found = example.make(kernel).process(x, y, out=out)
    assert_same_bits(found, expected)
    assert_same_bits(out[:, : len(found[0])], expected)


def test_the_given_arrays_are_returned():
    out = np.empty(10, np.complex64), np.empty(10, np.complex64)
    x, y = channel().process(*random_field(10), out=out)
    assert x is out[0]
    assert y is out[1]


def read_only(array):
    array.flags.writeable = False
    return array


@pytest.mark.parametrize(
    ("make", "error", "message"),
    [
        (lambda a: a, TypeError, "pair"),
        (lambda a: (a, a), ValueError, "share memory"),
        (lambda a: (a, a.tolist()), TypeError, r"out\[1\].*complex64.*list"),
        (lambda a: (a, a.astype(complex)), TypeError, "complex64.*complex128"),
        (lambda a: (a, a.astype(">c8")), TypeError, "complex64.*>c8"),
        (lambda a: (a[:9].copy(), a), ValueError, r"out\[0\].*length 10.*\(9,\)"),
        (lambda a: (a, np.tile(a, 2)), ValueError, r"length 10.*\(20,\)"),
        (lambda a: (a, np.tile(a, 2)[::2]), ValueError, "contiguous"),
        (lambda a: (a, read_only(a.copy())), ValueError, "writeable"),
    ],
)
def test_a_bad_out_takes_no_sample(make, error, message):
    made = channel()
    with pytest.raises(error, match=message):
        made.process(*random_field(10), out=make(np.zeros(10, np.complex64)))
    assert made.sample_index() == 0


@pytest.mark.parametrize("count", [20_000, 300_000])
def test_long_arrays_are_reused_only_once_dead(count):
    field, made = random_field(count), channel()
    view = made.process(*field)[0][5:]
    kept, places = view.copy(), set()
    for _ in range(12):
        x, y = made.process(*field)
        places |= {x.ctypes.data, y.ctypes.data}
    assert_same_bits([view], [kept])
    assert len(places) <= 6
    assert x.flags.writeable
