# SPDX-License-Identifier: GPL-3.0-or-later
"""The Companion, without its window."""

import functools
import json
import os
import tempfile
from unittest import mock

import numpy as np
from gnuradio import gr, poldrift
from gnuradio.grc.core.platform import Platform


@functools.cache
def platform():
    # Something that the library starts may still be writing its cache there.
    scratch = tempfile.TemporaryDirectory(ignore_cleanup_errors=True)
    with scratch as home, mock.patch.dict(os.environ, HOME=home):
        made = Platform(version=gr.version(), prefs=gr.prefs())
        made.build_library()
    return made


def add_block(graph, key, **parameters):
    block = graph.new_block(key)
    for name, value in parameters.items():
        block.params[name].set_value(str(value))
    return block


def new_graph(**options):
    graph = platform().make_flow_graph()
    graph.import_data(platform().parse_flow_graph(""))
    for name, value in options.items():
        graph.options_block.params[name].set_value(value)
    return graph


def placed(key, **parameters):
    """A block as it is when dropped into a new flowgraph."""
    graph = new_graph(generate_options="qt_gui")
    block = add_block(graph, key, id="placed", **parameters)
    graph.rewrite()
    graph.validate()
    return block


# Beside these, every switch is turned over.
_CHANGES = {
    "sop_rotator": {"axis": "1, -2, samp_rate / 64e3"},
    "equalizer": {"constellation": "poldrift.gray_points('16qam')"},
    "error_counter": {"constellation": "None", "constellation_object": "[1, 1j, -1, -1j]"},
    "framer": {
        "frame": "poldrift.Frame(40, [9, 0, 1, 2, 3], [[1, 1j, 1, -1, 1], [1, 1, -1j, 1, -1]])"
    },
    "transceiver": {"iq_skew": "1e-5, -2e-5", "dc_offset": "0.1j", "clock_offset": "1e-4"},
    "receiver": {"frame": "poldrift.Frame.zr400()"},
    "tracker": {
        "constellation": "[1, 1j, -1, -1j]",
        "training_x": "[1, 1j, -1, -1j] * 4",
        "training_y": "[1, -1j, -1, 1j] * 4",
    },
}
FORMS = [
    f"{values}_{written}" for values in ("default", "changed") for written in ("text", "variables")
]


def _place_between_files(graph, name, form):
    block = add_block(graph, f"poldrift_{name}", id=f"{name}_{form}")
    own = {key: p for key, p in block.params.items() if p.category == "General" and key != "id"}
    if "seed" in own:
        own["seed"].set_value("0")
    if "log" in own:
        own["log"].set_value('"log.csv"')
    if form.startswith("changed"):
        switches = {k: str(p.value != "True") for k, p in own.items() if p.dtype == "bool"}
        for key, value in {**switches, **_CHANGES.get(name, {})}.items():
            own[key].set_value(value)
    graph.rewrite()
    for key, parameter in own.items():
        value = parameter.get_evaluated()
        # The Companion has no C++ for a variable that is None, or a frame.
        has_text = value is not None and not isinstance(value, poldrift.Frame)
        if form.endswith("variables") and not parameter.is_enum() and has_text:
            value = np.asarray(value).tolist() if np.ndim(value) else value
            # It copies a variable's text into C++, where a string needs double quotes.
            text = json.dumps(value) if isinstance(value, str) else repr(value)
            add_block(graph, "variable", id=f"{block.name}_{key}", value=text)
            parameter.set_value(f"{block.name}_{key}")
    graph.rewrite()
    for port in (*block.active_sinks, *block.active_sources):
        if port.domain == "stream":
            kind = "source" if port.is_sink else "sink"
            end = add_block(graph, f"blocks_file_{kind}", id=f"{block.name}_{kind}{port.key}")
            file = f"in{port.key}" if port.is_sink else f"{block.name}.{port.key}"
            settings = {"type": port.dtype, "vlen": port.vlen, "file": f'"{file}"', "repeat": False}
            for key in settings.keys() & end.params.keys():
                end.params[key].set_value(str(settings[key]))
            if not block.sinks:  # a source never ends by itself
                head = add_block(
                    graph, "blocks_head", id=f"{block.name}_head{port.key}", num_items=1000
                )
                graph.connect(port, head.sinks[0])
                port = head.sources[0]
            graph.connect(*((end.sources[0], port) if port.is_sink else (port, end.sinks[0])))


def write_every_block(names, language, folder):
    """Saves every_block.grc, with each block in each of FORMS, and the files that it reads."""
    graph = new_graph(
        id="every_block", generate_options="no_gui", run_options="run", output_language=language
    )
    for name in names:
        for form in FORMS:
            _place_between_files(graph, name, form)
    graph.rewrite()
    folder.mkdir(exist_ok=True)
    platform().save_flow_graph(folder / "every_block.grc", graph)
    sent = np.random.default_rng(0).choice(poldrift.gray_points("qpsk"), (2, 8192))
    received = poldrift.kernel.channel(1.0, 0, 0, 0.3, random_start=False, seed=0).process(*sent)
    for port, stream in enumerate([*received, *sent]):
        stream.tofile(folder / f"in{port}")
    (folder / "log.csv").write_text("time_s,s1,s2,s3\n0,1,0,0\n0.1,0.8,0.6,0\n0.2,0.6,0.8,0\n")
    return graph


def outputs_of(name, form, folder):
    found = [path.read_bytes() for path in sorted(folder.glob(f"{name}_{form}.*"))]
    assert found
    assert all(found) or name == "deframer"  # which waits for a receiver's tags
    return found


def names_with(flag):
    """Of the blocks with outputs, those that can be generated in that language."""
    return [
        key.removeprefix("poldrift_")
        for key, block in platform().blocks.items()
        if key.startswith("poldrift_") and flag in block.flags and block.outputs_data
    ]
