# SPDX-License-Identifier: GPL-3.0-or-later
# For mypy alone, and not installed: GNU Radio's own modules have no types.
from typing import Any

def __getattr__(name: str) -> Any: ...
