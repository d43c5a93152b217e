# SPDX-License-Identifier: GPL-3.0-or-later
"""The two front doors, the paths that releases had, and what a failed import says."""

import importlib
import re
import shutil
import subprocess
import sys

import pytest
from gnuradio import poldrift as with_blocks

import poldrift
from support import ROOT, run
from support.listed import BLOCKS

RELEASED = (ROOT / "tests/data/released-modules.txt").read_text().split()


def test_both_doors_lead_to_the_same_objects():
    for name in *poldrift.__all__, "fit", "logs", "receive", "recording", "sweep":
        assert getattr(with_blocks, name) is getattr(poldrift, name)
    assert {*with_blocks.__all__} - {*poldrift.__all__} == {
        *BLOCKS,
        "poincare_sink",
        "set_or_log",
        "transmitter",
    }


def test_every_released_path_imports_and_no_file_is_loaded_twice():
    modules = {importlib.import_module(f"gnuradio.poldrift.{name}") for name in RELEASED}
    for module in modules:
        assert sys.modules[module.__name__] is module
        is_blocks = "gnuradio/poldrift" in module.__file__
        assert module.__name__.startswith("gnuradio.") == is_blocks
    from gnuradio.poldrift.logs import cells

    assert cells in modules
    with pytest.raises(ModuleNotFoundError):
        importlib.import_module("gnuradio.poldrift.sweep.absent")


def test_the_command_runs_by_its_released_name():
    assert poldrift.__version__ in run(sys.executable, "-m", "gnuradio.poldrift", "--version")


def test_the_library_loads_nothing_of_gnu_radio():
    code = """
import importlib, pkgutil, sys, poldrift
for module in pkgutil.walk_packages(poldrift.__path__, "poldrift."):
    importlib.import_module(module.name)
print(*sys.modules, open("/proc/self/maps").read())
"""
    loaded = run(sys.executable, "-c", code)
    assert "poldrift.cli.main" in loaded
    assert not re.search(r"libgnuradio|\bgnuradio\b(?!_meta)|\bpmt\b", loaded)


@pytest.mark.parametrize("name", ["channel", "transmitter"])
def test_a_block_asked_of_the_library_says_what_to_install(name):
    with pytest.raises(ImportError, match=f"{name} is a GNU Radio block.*apt install gnuradio"):
        getattr(poldrift, name)
    assert not hasattr(poldrift, "absent")


@pytest.mark.parametrize(
    ("files", "cure"),
    [
        ({}, "channel is a GNU Radio block.*system-site-packages"),
        ({"poldrift/_native.cpython-38.so": ""}, r"another Python \(_native.cpython-38.so"),
        (
            {
                "poldrift/_native.py": "raise ImportError('unknown base type')",
                "poldrift/_native.other.so": "",
            },
            "another pybind11",
        ),
        ({"poldrift/_native.so": ""}, "upgraded since.*build and install it again"),
    ],
)
def test_import_names_the_cure(tmp_path, files, cure):
    shutil.copytree(ROOT / "python/gnuradio", tmp_path / "gnuradio")
    for name, content in {"__init__.py": "", "gr.py": "", **files}.items():
        (tmp_path / "gnuradio" / name).write_text(content)
    done = subprocess.run(
        [sys.executable, "-c", "from gnuradio.poldrift import channel"],
        cwd=tmp_path,
        capture_output=True,
        text=True,
    )
    assert re.search(cure, done.stderr.splitlines()[-1])


def test_a_module_by_its_released_path_does_not_replace_the_function_of_its_name():
    from poldrift import receive

    importlib.import_module("gnuradio.poldrift.receive.decode")
    assert callable(receive.decode)
