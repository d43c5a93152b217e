# SPDX-License-Identifier: GPL-3.0-or-later
"""Imports a package's compiled part, and names the cure if that fails."""

import importlib
import sys
from pathlib import Path

_REBUILD = "Delete gr-poldrift's build directory, and build and install it again."
BLOCKS_WITHOUT_KERNELS = ("link_monitor", "poincare_sink", "transmitter")


def built_files(package: str) -> list[str]:
    """The compiled parts of a package that is being imported, for whatever Python."""
    folders = map(Path, sys.modules[package].__path__)
    return [path.name for folder in folders for path in folder.glob("_native*.so")]


def _cure(package: str, error: ImportError) -> str:
    text = str(error)
    if "unknown base type" in text:
        return (
            "It was built with another pybind11 or compiler than GNU Radio was: compare "
            f"`gnuradio-config-info --pybind --cxx`, and use the system's pybind11-dev. {_REBUILD}"
        )
    if isinstance(error, ModuleNotFoundError):
        if built := built_files(package):
            return f"It was built for another Python ({built[0]}) than {sys.executable}. {_REBUILD}"
        return "It has not been built: run pip install . in its folder, or scripts/demo."
    for library, debian in ("libhwy", "libhwy-dev"), ("libfftw", "libfftw3-dev"):
        if library in text:
            return f"A library is missing: sudo apt install {debian}"
    return f"GNU Radio or another library has probably been upgraded since it was built. {_REBUILD}"


def load_native(package: str) -> None:
    try:
        importlib.import_module("._native", package)
    except ImportError as error:
        message = f"gr-poldrift does not load ({error}). {_cure(package, error)}"
        raise ImportError(message) from error


def no_block(name: str) -> ImportError:
    """For a block that was asked of a package that has none."""
    on_arrays = (
        "" if name in BLOCKS_WITHOUT_KERNELS else f" For arrays, use poldrift.kernel.{name}."
    )
    return ImportError(
        f"{name} is a GNU Radio block, and comes with `from gnuradio import poldrift` if GNU Radio "
        "was found when gr-poldrift was built. Install GNU Radio 3.10 (sudo apt install gnuradio "
        "gnuradio-dev, or conda install -c conda-forge gnuradio), and then install gr-poldrift "
        "again from its source, with GNU Radio's Python. A venv must be made from that Python "
        f"with --system-site-packages.{on_arrays}"
    )
