# SPDX-License-Identifier: GPL-3.0-or-later
"""Runs a flowgraph that grcc wrote: FILE SLIDERS_AS_JSON BLOCK.GETTER..."""

import json
import runpy
import sys
import time
from operator import attrgetter
from pathlib import Path

from PyQt5 import QtWidgets

path, sliders, *readings = sys.argv[1:]
application = QtWidgets.QApplication([])
top = runpy.run_path(path)[Path(path).stem]()
top.start()
top.show()
for name, value in json.loads(sliders).items():
    getattr(top, f"set_{name}")(value)
while top.channel.sample_index() < 60_000:
    application.processEvents()
    time.sleep(0.01)
print("readings:", json.dumps([attrgetter(reading)(top)() for reading in readings]), flush=True)
top.stop()
top.wait()
