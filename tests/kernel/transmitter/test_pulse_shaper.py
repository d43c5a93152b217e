# SPDX-License-Identifier: GPL-3.0-or-later
"""The pulse shaper, against the pulse's spectrum in NumPy."""

import numpy as np
import pytest

import poldrift
from poldrift import kernel
from support.listed import Example
from support.reference import draw, filtered, root_raised_cosine

pytestmark = pytest.mark.kernel

EXAMPLES = [Example(lambda module: module.pulse_shaper(3, 0.35, 2.0))]


@pytest.mark.parametrize(("sps", "rolloff"), [(2, 0.2), (3, 1.0), (8, 0.02)])
def test_pulses_are_root_raised_cosines_at_the_symbols_power(target, sps, rolloff):
    sent, shaper = draw(poldrift.gray_points("16qam"), 3000), kernel.pulse_shaper(sps, rolloff, 0.5)
    impulses = np.zeros((2, 6000 * sps), complex)
    impulses[:, shaper.delay() :: sps][:, :3000] = sent
    ideal = sps * filtered(impulses, lambda f: root_raised_cosine(f, rolloff), sps)[:, : 3000 * sps]
    assert np.mean(abs(2 * np.array(shaper.process(*sent)) - ideal) ** 2) < 1.5e-6


@pytest.mark.parametrize(
    ("options", "message"),
    [({"sps": 65}, "sps.*65"), ({"rolloff": 0}, "rolloff.*got 0"), ({"gain": -1}, "gain.*-1")],
)
def test_limits(options, message):
    with pytest.raises(ValueError, match=message):
        kernel.pulse_shaper(**options)
