# SPDX-License-Identifier: GPL-3.0-or-later
"""Frames, and the kernel that puts data into them."""

import pickle

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

import poldrift
from poldrift import kernel
from support.frames import QPSK, SHORT, frame_of
from support.listed import Example

pytestmark = pytest.mark.kernel

EXAMPLES = [Example(lambda module: module.framer(SHORT))]


def signs(text):
    return np.array([complex(int(i + "3"), int(q + "3")) for i, q in text.split()]) / 10**0.5


def test_the_frame_of_400zr():
    frame = poldrift.Frame.zr400()
    assert (frame.length, frame.symbols.shape, len(frame.data_positions)) == (3712, (2, 126), 3586)
    assert frame.positions.tolist() == sorted({*range(11), *range(0, 3712, 32)})
    training = "-+ ++ -+ ++ -- ++ -- -- ++ +- +-", "-- -- +- -+ -+ ++ -- -+ +- ++ +-"
    pilots = "-+ ++ +- -+ +- +- -- ++", "-- -- +- ++ -- ++ -+ -+"
    for stream, first, later in zip(frame.symbols, training, pilots, strict=True):
        np.testing.assert_allclose(stream[:11], signs(first), atol=1e-6)
        np.testing.assert_allclose(stream[frame.positions % 32 == 0][:8], signs(later), atol=1e-6)
        assert abs(stream.sum()) < 1e-4  # as its designers meant


@given(st.integers(40, 300), st.integers(0, 99), st.integers(0, 1000))
def test_data_fills_the_other_positions_in_order(length, seed, count):
    frame = frame_of(length, np.random.default_rng(seed).choice(length, 24, False), seed)
    data = np.arange(2 * count).reshape(2, -1) + 5j
    out = frame.insert(data)
    known = np.isin(np.arange(out.shape[1]) % length, frame.positions)
    np.testing.assert_array_equal(out[:, ~known], data)
    np.testing.assert_array_equal(out[:, known], np.tile(frame.symbols, 70)[:, : known.sum()])
    if count % len(frame.data_positions) == 0:
        assert out.shape[1] % length == 0


X, Y = np.random.default_rng(0).choice(QPSK, (2, 32))
RUN, SPREAD = np.arange(32), np.arange(0, 1024, 32)


@pytest.mark.parametrize(
    ("length", "positions", "symbols", "message"),
    [
        (1024, RUN, [X, X], "cannot tell x from y.*got 1"),
        (1024, RUN, [X, -2j * X], "cannot tell x from y"),
        (1024, RUN, [X, X.conj()], "cannot tell x from y"),
        (1024, RUN, [X, np.roll(X, 2)], "cannot tell x from y"),
        (1024, RUN, [X, 0 * Y], "on y, which tell x from y"),
        (1024, SPREAD, [np.tile(X[:8], 4), np.tile(Y[:8], 4)], "own start.* 256 later"),
        (1024, SPREAD, [np.ones(32), (-1) ** RUN], "own start"),
        (1024, [], [[], []], "number of known symbols.*got 0"),
        (32, RUN, [X, Y], "number of known symbols.*got 32"),
        (2**17, RUN, [X, Y], "number of known symbols.*between 64"),
        (2**18 + 1, RUN, [X, Y], "length must be between 16 and 262144"),
        (1024, RUN + 1000, [X, Y], "positions must be between 0 and 1023, got 1024"),
        (1024, RUN - 1, [X, Y], "whole numbers.*got -1"),
        (1024, RUN + 0.5, [X, Y], "whole numbers.*got 0.5"),
        (1024, RUN // 2, [X, Y], "given once, got 0"),
        (1024, RUN, X, r"shape \(2, 32\), got \(32,\)"),
        (1024, RUN, [X, Y * np.nan], "on y.*got -?nan"),
    ],
)
def test_a_frame_that_cannot_serve_is_refused(length, positions, symbols, message):
    with pytest.raises(ValueError, match=message):
        poldrift.Frame(length, positions, symbols)


def test_positions_may_come_in_any_order_and_a_frame_can_be_pickled():
    backwards = poldrift.Frame(100, SHORT.positions[::-1], SHORT.symbols[:, ::-1])
    data = np.ones((2, 200))
    np.testing.assert_array_equal(backwards.insert(data), SHORT.insert(data))
    assert pickle.loads(pickle.dumps(SHORT)) == SHORT != backwards
    with pytest.raises(TypeError, match=r"frame must be a poldrift\.Frame, got 7"):
        kernel.framer(7)
