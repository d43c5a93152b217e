# SPDX-License-Identifier: GPL-3.0-or-later
import numpy as np
import pytest
from gnuradio import poldrift

from support.flowgraphs import Harness
from support.listed import Example

EXAMPLES = [Example(lambda module: module.stokes_probe(100))]


@pytest.mark.parametrize("count", [0, 99, 100, 101, 20_000])
@pytest.mark.parametrize("max_items", [7, 100_000])
def test_it_keeps_the_latest(count, max_items):
    values, probe = (
        np.arange(4 * count, dtype=np.float32).reshape(-1, 4),
        poldrift.stokes_probe(100),
    )
    Harness(probe, [values], []).run(max_items)
    np.testing.assert_array_equal(probe.latest(), values[-100:])
