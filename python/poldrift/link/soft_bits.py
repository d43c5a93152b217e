# SPDX-License-Identifier: GPL-3.0-or-later
"""Soft bits for a decoder."""

from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from .. import kernel
from .._shared.checks import Array, require_positive, with_shape


def llrs(
    soft: ArrayLike, points: Any, noise_variance: float, probabilities: ArrayLike | None = None
) -> Array:
    """Exact log-likelihood ratios in Gaussian noise, as float32 of shape (n, bits).

    They are positive for a 1, the most significant bit comes first, and a point's label is its
    index. `noise_variance` is the noise's power in a symbol, on the scale of the `points`.
    `probabilities` shapes the signal. For `soft` of any other shape, the bits are a last axis.
    """
    require_positive("noise_variance", noise_variance)
    symbols = with_shape("soft", soft, (), np.complex64)
    demapper = kernel.soft_demapper(points, noise_variance, probabilities)
    return demapper.demap(symbols.ravel()).reshape(*symbols.shape, demapper.bits())
