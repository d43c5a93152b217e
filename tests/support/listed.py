# SPDX-License-Identifier: GPL-3.0-or-later
"""The blocks of blocks.txt, and examples of each for the checks that all of them get."""

import dataclasses
import functools
import importlib
import re
import sys
import types
from collections.abc import Callable

import numpy as np
import pytest
from gnuradio import poldrift

from poldrift import kernel
from support import ROOT

BLOCKS = re.findall(r"(?m)^\w+", (ROOT / "blocks.txt").read_text())


@dataclasses.dataclass
class Example:
    """One of the list EXAMPLES that tests/kernel/*/test_<block>*.py may have."""

    make: Callable  # from the module `poldrift` or `kernel`
    inputs: Callable | None = None  # from a count; by default, noisy QPSK on every port
    count: int = 3000  # input items: enough to pass several of the kernel's frames
    tag_slack: int = 0  # for a kernel that writes in bursts
    frame_tags: int = 0  # at most, on all ports together, for which GNU Radio allocates

    @functools.cached_property
    def streams(self):
        if self.inputs:
            return [np.asarray(stream) for stream in self.inputs(self.count)]
        rng, streams = np.random.default_rng(0), []
        symbols = rng.choice(poldrift.gray_points("qpsk"), (2, self.count))
        for port, kind in enumerate(port_kinds(self.make(poldrift).input_signature())):
            shape = {"c": (), "f": (), "c4": (2, 2), "f4": (4,)}[kind]
            noise = rng.standard_normal((self.count, *shape, 2), np.float32)
            if kind[0] == "f":
                streams.append(noise[..., 0])
            else:
                signal = symbols[port % 2] if kind == "c" else 0
                streams.append(signal + 0.02 * noise.view(np.complex64)[..., 0])
        return streams


def process(made, *streams):
    """Every output that the kernel has, as a list."""
    outputs = getattr(made, "process_with_state", made.process)(*streams)
    return list(outputs) if isinstance(outputs, tuple) else [] if outputs is None else [outputs]


def port_kinds(signature):
    """As Harness names them. The module's ports of one size are all of one type."""
    kinds = {4: "f", 8: "c", 16: "f4", 32: "c4"}
    return [kinds[signature.sizeof_stream_item(port)] for port in range(signature.max_streams())]


def companions_default(name):
    pytest.importorskip("gnuradio.grc", reason="conda's gnuradio-core has no Companion")
    from support.companion import placed

    seeded = {"seed": 0} if hasattr(getattr(kernel, name), "seed") else {}
    code = placed(f"poldrift_{name}", **seeded).templates.render("make")

    def make(module):
        names = types.SimpleNamespace(**{**vars(poldrift), name: getattr(module, name)})
        flowgraph = types.SimpleNamespace()
        lines = [line for line in code.splitlines() if ".set_length_key(" not in line]
        exec(
            "self.placed = " + "\n".join(lines),
            {"poldrift": names, "self": flowgraph, "samp_rate": 32000},
        )
        return flowgraph.placed

    return Example(make)


@functools.cache
def examples(name):
    """Those of the block's own tests, or else the block as the Companion places it."""
    files = sorted((ROOT / "tests").glob(f"kernel/*/test_{name}*.py"))
    sys.path += {str(file.parent) for file in files} - {*sys.path}
    own = [
        one
        for file in files
        for one in vars(importlib.import_module(file.stem)).get("EXAMPLES", [])
    ]
    return own or [companions_default(name)]
