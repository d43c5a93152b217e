# SPDX-License-Identifier: GPL-3.0-or-later
"""The bindings' conversions, which every block shares."""

import numpy as np
import pytest
from gnuradio import poldrift

from poldrift import kernel

pytestmark = [
    pytest.mark.kernel,
    pytest.mark.parametrize("module", [poldrift, kernel], ids=["block", "kernel"]),
]

QPSK = poldrift.gray_points("qpsk")


@pytest.mark.parametrize("whole", [float, np.float32, np.int8])
def test_whole_numbers_of_any_type(module, whole):
    equalizer = module.equalizer(QPSK, num_taps=whole(21), sps=whole(3))
    assert (equalizer.num_taps(), equalizer.sps()) == (21, 3)
    polarimeter = module.to_stokes(decimation=1e6)
    polarimeter.set_average(whole(50))
    assert (polarimeter.average(), polarimeter.decimation()) == (50, 1_000_000)
    assert module.channel(1, seed=whole(7)).seed() == 7


@pytest.mark.parametrize(
    ("name", "value", "error", "message"),
    [
        ("num_taps", 1e9, ValueError, r"between 2 and 511, got 1e\+09"),
        ("num_taps", 1e30, ValueError, r"got 1e\+30.*from sps to 511"),
        ("sps", -(2**40), ValueError, "got -1099511627776.*from 1 to 16"),
        ("sps", 2.5, TypeError, "whole number, got 2.5"),
        ("sps", np.nan, TypeError, "whole number, got nan"),
        ("sps", "2", TypeError, "whole number, got '2'"),
        ("step_size", None, TypeError, "real number, got None"),
        ("step_size", 1j, TypeError, "real number, got 1j"),
    ],
)
def test_a_bad_argument_is_named_with_its_value(module, name, value, error, message):
    with pytest.raises(error, match=f"^{name} .*{message}"):
        module.equalizer(QPSK, **{name: value})
