# SPDX-License-Identifier: GPL-3.0-or-later
"""Linewidths from measurements, and whether those are a random walk at all."""

from .linewidth import LinewidthFit, fit_jones, fit_phase, fit_stokes
from .plot import plot_fit

__all__ = ["LinewidthFit", "fit_jones", "fit_phase", "fit_stokes", "plot_fit"]
