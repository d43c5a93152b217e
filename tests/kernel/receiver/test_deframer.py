# SPDX-License-Identifier: GPL-3.0-or-later
"""The deframer passes whole frames, and counts the others."""

import numpy as np
import pytest

from poldrift import kernel
from support.frames import SHORT
from support.listed import Example

pytestmark = pytest.mark.kernel


def started(module):
    made = module.deframer(SHORT)
    made.start_frame()
    return made


EXAMPLES = [Example(started, frame_tags=2 * 3000 // SHORT.length)]
DATA = (np.arange(2 * 850).reshape(2, -1) + 1j).astype(np.complex64)  # ten frames'


def test_it_undoes_the_framer():
    np.testing.assert_array_equal(started(kernel).process(*SHORT.insert(DATA)), DATA)


@pytest.mark.parametrize("end", [500, 463])
def test_a_frame_that_is_cut_is_dropped_and_counted(end):
    sent, deframer = SHORT.insert(DATA), kernel.deframer(SHORT)
    out = [deframer.process(*sent[:, :100])]
    deframer.start_frame()
    out.append(deframer.process(*sent[:, 100:350]))
    deframer.interrupt()
    out.append(deframer.process(*sent[:, 350:end]))
    deframer.start_frame()
    out.append(deframer.process(*sent[:, 500:-1]))
    np.testing.assert_array_equal(np.hstack(out), DATA[:, np.r_[85:255, 425:765]])
    assert (deframer.frames_passed(), deframer.frames_lost()) == (6, 2)
