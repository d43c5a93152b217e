# SPDX-License-Identifier: GPL-3.0-or-later
"""Runs the main() of a flowgraph that grcc wrote, with a check in place of Qt's event loop.

Usage: FILE CHECK, where CHECK is the name of a function in test_examples.py.
"""

import runpy
import sys
from pathlib import Path
from unittest import mock

import numpy as np
from gnuradio import blocks
from PyQt5 import Qt

from support import ROOT, wait_until


class Example:
    def __init__(self, top):
        self.top = top

    def wait(self, condition):
        wait_until(lambda: Qt.QApplication.processEvents() or condition())

    def let_pass(self, block, count):
        end = block.items_taken() + count
        self.wait(lambda: block.items_taken() >= end)

    def output_of(self, block, count=20_000):
        """The next items on its first port, once the buffers have passed on any change."""
        sink = blocks.vector_sink_c()
        self.top.lock()
        self.top.connect(block, sink)
        self.top.unlock()
        self.wait(lambda: sink.nitems_read(0) >= 2 * count)
        self.top.lock()
        self.top.disconnect(block, sink)
        self.top.unlock()
        return np.array(sink.data()[-count:])

    def error_rate(self, count=100_000):
        """Of the bits that come next."""
        counter = self.top.counter
        self.let_pass(counter, count)
        counter.reset()
        self.let_pass(counter, count)
        counts = counter.counts()
        assert counts.symbols > count
        return counts.bit_errors / counts.bits


def main(path, check):
    def event_loop(_):
        (top,) = (w for w in Qt.QApplication.topLevelWidgets() if hasattr(w, "top_scroll"))
        try:
            check(Example(top))
            bars = top.top_scroll.horizontalScrollBar(), top.top_scroll.verticalScrollBar()
            hidden = [bar.maximum() for bar in bars]
            assert hidden == [0, 0], f"the window is cropped by {hidden}"
            assert top.height() <= 700, "the window is too tall for a laptop"
        finally:
            top.close()
        print("reached the end")

    sys.path.insert(0, str(Path(path).parent))  # for embedded blocks
    with mock.patch.object(Qt.QApplication, "exec_", event_loop):
        runpy.run_path(path)["main"]()


if __name__ == "__main__":
    main(sys.argv[1], runpy.run_path(ROOT / "tests/manual/test_examples.py")[sys.argv[2]])
