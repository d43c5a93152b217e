# SPDX-License-Identifier: GPL-3.0-or-later
"""The link monitor, whose widget is imported only when one is made."""

from .block import link_monitor

__all__ = ["link_monitor"]
