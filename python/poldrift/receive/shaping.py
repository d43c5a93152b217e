# SPDX-License-Identifier: GPL-3.0-or-later
"""The distribution of a shaped constellation."""

import math

import numpy as np
from numpy.typing import ArrayLike

from .._shared.checks import Array


def maxwell_boltzmann(points: ArrayLike, entropy: float) -> Array:
    """Probabilities that fall as exp(-rate |point|^2), for `entropy` bits per symbol.

    Kschischang and Pasupathy, IEEE Trans. Inf. Theory 39, 913, 1993.
    """
    power = np.abs(np.asarray(points, complex)) ** 2
    excess = (power - power.min()) / power.mean()
    least, most = math.log2(np.count_nonzero(excess < 1e-5)), math.log2(len(power))
    if not (least < entropy <= most or entropy == most):
        allowed = f"above {least:g} and at most {most:g}" if least < most else f"{most:g}"
        raise ValueError(f"the entropy of these points must be {allowed} bits, got {entropy:g}")
    low, high = 0.0, 1e3
    for _ in range(64):
        rate = (low + high) / 2
        weights = np.exp(-rate * excess)
        probabilities: Array = weights / weights.sum()
        nats = rate * (probabilities @ excess) + math.log(weights.sum())
        low, high = (rate, high) if nats > entropy * math.log(2) else (low, rate)
    return probabilities
