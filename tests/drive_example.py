# SPDX-License-Identifier: GPL-3.0-or-later
"""Runs a flowgraph that grcc wrote: FILE SLIDERS_AS_JSON BLOCK.GETTER..."""

import json
import runpy
import sys
import time
from pathlib import Path

from PyQt5 import QtWidgets


def read(value, path):
    for name in path.split("."):
        value = getattr(value, name)
        if callable(value) and not hasattr(value, "to_basic_block"):
            value = value()
    return value


path, sliders, *readings = sys.argv[1:]
application = QtWidgets.QApplication([])
top = runpy.run_path(path)[Path(path).stem]()
top.start()
top.show()
for name, value in json.loads(sliders).items():
    getattr(top, f"set_{name}")(value)
while top.channel.sample_index() < 1.5 * top.channel.samp_rate():
    application.processEvents()
    time.sleep(0.01)
print("readings:", json.dumps([read(top, reading) for reading in readings]), flush=True)
top.stop()
top.wait()
