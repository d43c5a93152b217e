# SPDX-License-Identifier: GPL-3.0-or-later
"""The Poincaré sink. Qt is imported only when one is made."""

from .sink import poincare_sink

__all__ = ["poincare_sink"]
