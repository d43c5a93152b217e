# SPDX-License-Identifier: GPL-3.0-or-later
"""The receiver's folders use each other in one direction."""

import graphlib
import re

from support import ROOT


def test_no_folders_include_each_other():
    folders = [one for one in (ROOT / "lib/kernel/receiver").iterdir() if one.is_dir()]
    uses = {
        folder.name: {
            name
            for file in folder.iterdir()
            for name in re.findall(r'#include "kernel/receiver/(\w+)/', file.read_text())
        }
        - {folder.name}
        for folder in folders
    }
    assert set(graphlib.TopologicalSorter(uses).static_order()) == set(uses)
