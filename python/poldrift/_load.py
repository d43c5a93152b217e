# SPDX-License-Identifier: GPL-3.0-or-later
"""Imports the compiled part first, and names the cure if that fails."""

import importlib
import sys
from pathlib import Path

_REBUILD = "Delete gr-poldrift's build directory, and build and install it again."


def _cure(error: ImportError) -> str:
    text = str(error)
    if "unknown base type" in text:
        return (
            "It was built with another pybind11 or compiler than GNU Radio was: compare "
            f"`gnuradio-config-info --pybind --cxx`, and use the system's pybind11-dev. {_REBUILD}"
        )
    if isinstance(error, ModuleNotFoundError):
        built = [path.name for path in Path(__file__).parent.glob("_native*.so")]
        if built:
            return f"It was built for another Python ({built[0]}) than {sys.executable}. {_REBUILD}"
        return "It has not been built: run scripts/demo, and then scripts/run python."
    if "libhwy" in text:
        return "Highway's library is missing: sudo apt install libhwy-dev"
    return f"GNU Radio has probably been upgraded since it was built. {_REBUILD}"


try:
    importlib.import_module("gnuradio.gr")
except ImportError as error:
    raise ImportError(
        f"gr-poldrift needs GNU Radio, which {sys.executable} cannot import ({error}). Use the "
        "Python that GNU Radio was installed for, often /usr/bin/python3; a venv must be made "
        "from that one with --system-site-packages, and keep its NumPy."
    ) from error
try:
    importlib.import_module("._native", __package__)
except ImportError as error:
    raise ImportError(f"gr-poldrift does not load ({error}). {_cure(error)}") from error
