# SPDX-License-Identifier: GPL-3.0-or-later
"""The receiver's stages are siblings, which meet only in what they share."""

import re

from support import ROOT


def test_no_stage_includes_another():
    folders = [one for one in (ROOT / "lib/kernel/receiver").iterdir() if one.is_dir()]
    assert len(folders) > 5
    for folder in folders:
        text = "".join(file.read_text() for file in folder.iterdir())
        used = set(re.findall(r'"kernel/receiver/(\w+)/', text))
        assert used <= {folder.name, "common"} | ({"filters"} if folder.name != "common" else set())
