# SPDX-License-Identifier: GPL-3.0-or-later
"""Runs recordings through the channel: raw complex files, .npy and SigMF."""

from .apply import Applied, apply_channel, mean_power, sample_rate
from .formats import open_recording
from .stream import Recording

__all__ = ["Applied", "Recording", "apply_channel", "mean_power", "open_recording", "sample_rate"]
