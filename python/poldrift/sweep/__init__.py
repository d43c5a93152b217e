# SPDX-License-Identifier: GPL-3.0-or-later
"""Monte Carlo error rates of several receivers, over a grid of SNRs and links."""

from .penalty import Penalty, penalties
from .plan import Sweep
from .plot import plot_sweep
from .point import Point
from .receivers import RECEIVERS
from .results import Result, load_results
from .run import run_sweep
from .tolerance import Tolerance, tolerances

__all__ = [
    "RECEIVERS",
    "Penalty",
    "Point",
    "Result",
    "Sweep",
    "Tolerance",
    "load_results",
    "penalties",
    "plot_sweep",
    "run_sweep",
    "tolerances",
]
