# SPDX-License-Identifier: GPL-3.0-or-later
"""Quantities as people write them."""

import math


def engineering(value: float, unit: str, digits: int = 3) -> str:
    rounded = float(f"{value:.{digits}g}")
    power = min(max(math.floor(math.log10(abs(rounded)) / 3), -6), 4) if rounded else 0
    return f"{rounded / 1000**power:.{digits}g} {'afpnum kMGT'[power + 6].strip()}{unit}"
