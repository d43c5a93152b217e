# SPDX-License-Identifier: GPL-3.0-or-later
"""Argument checks, worded as the C++ ones are."""

import math


def require_positive(name: str, value: float) -> None:
    if not (math.isfinite(value) and value > 0):
        raise ValueError(f"{name} must be finite and positive, got {value}")
