# SPDX-License-Identifier: GPL-3.0-or-later
"""Runs a block in a flowgraph."""

import numpy as np
import pmt
from gnuradio import blocks, gr


def tag(offset, key, value=0):
    return gr.python_to_tag((offset, pmt.intern(key), pmt.to_pmt(value), pmt.intern("test")))


def tags_of(sink):
    return sorted((t.offset, str(t.key), pmt.to_python(t.value)) for t in sink.tags())


class Gate(gr.sync_block):
    """Gives a stream, up to the count that is allowed. A lock drops what waits in buffers."""

    def __init__(self, stream, allowed):
        self.stream = stream.reshape(len(stream), -1).astype(
            "F" if np.iscomplexobj(stream) else "f"
        )
        width = self.stream.shape[1]
        super().__init__(
            "gate", [], [(self.stream.dtype, width) if width > 1 else self.stream.dtype]
        )
        self.allowed, self.given = allowed, 0

    def work(self, _, outputs):
        part = self.stream[self.given : self.allowed][: len(outputs[0])]
        outputs[0][: len(part)] = part.reshape(outputs[0][: len(part)].shape)
        self.given += len(part)
        return len(part) if len(part) or self.given < len(self.stream) else -1


class Harness:
    """A block between vector sources and sinks. `outputs` gives each sink's type."""

    def __init__(self, block, inputs, outputs=("c", "c"), tags=None, repeat=False, gated=False):
        self.block = block
        self.top = gr.top_block()
        self.outputs = [(kind[0], int(kind[1:] or 1)) for kind in outputs]
        self.sources, self.sinks = [], []
        for port, stream in enumerate(inputs):
            stream = np.asarray(stream)
            make = blocks.vector_source_c if np.iscomplexobj(stream) else blocks.vector_source_f
            length = int(np.prod(stream.shape[1:]))
            source = make(stream.ravel(), repeat, length, tags[port] if tags else [])
            source = Gate(stream, 0) if gated else source
            self.top.connect(source, (block, port))
            self.sources.append(source)
        for port, (kind, length) in enumerate(self.outputs):
            if repeat:
                self.sinks.append(blocks.null_sink({"c": 8, "f": 4}[kind] * length))
            else:
                self.sinks.append(getattr(blocks, f"vector_sink_{kind}")(length))
            self.top.connect((block, port), self.sinks[-1])

    def run(self, max_items=100_000_000):
        self.top.run(max_items)
        return self.results()

    def results(self):
        results = []
        for sink, (kind, length) in zip(self.sinks, self.outputs, strict=True):
            data = np.array(sink.data(), {"c": np.complex64, "f": np.float32}[kind])
            results.append(data.reshape(-1, length) if length > 1 else data)
        return results

    def __enter__(self):
        self.top.start()
        return self

    def __exit__(self, *_):
        self.top.stop()
        self.top.wait()


def post(block, message):
    """Sends a Python dict, or any PMT, to the block's cmd port."""
    block._post(pmt.intern("cmd"), pmt.to_pmt(message) if isinstance(message, dict) else message)
