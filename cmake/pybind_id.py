# SPDX-License-Identifier: GPL-3.0-or-later
"""Prints the id under which GNU Radio's bindings share their types."""

import re
from pathlib import Path

from gnuradio.gr import gr_python

found = re.search(rb"__pybind11_internals_v\w*__", Path(gr_python.__file__).read_bytes())
print(found[0].decode() if found else "")
