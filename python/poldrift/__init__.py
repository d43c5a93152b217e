# SPDX-License-Identifier: GPL-3.0-or-later
"""Polarization drift and laser phase noise for GNU Radio.

The blocks are here, and `kernel` has the same engines for plain arrays.
"""

from . import kernel, model
from ._native import channel
from .noise import noise_voltage_from_osnr, noise_voltage_from_snr

__all__ = ["channel", "kernel", "model", "noise_voltage_from_osnr", "noise_voltage_from_snr"]
