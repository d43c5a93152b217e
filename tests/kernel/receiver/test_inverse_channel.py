# SPDX-License-Identifier: GPL-3.0-or-later
import pytest

from poldrift import kernel
from support import random_field

pytestmark = pytest.mark.kernel


def test_it_undoes_the_channel():
    field = random_field(10_000)
    outputs = kernel.channel(1.0, 0.1, 0.1, seed=0).process_with_state(*field)
    assert abs(kernel.inverse_channel().process(*outputs) - field).max() < 2e-6
