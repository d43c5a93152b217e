# SPDX-License-Identifier: GPL-3.0-or-later
"""Reads polarimeter logs as instruments and people save them."""

from .reader import LARGEST_FILE, PolarimeterLog, read_log

__all__ = ["LARGEST_FILE", "PolarimeterLog", "read_log"]
