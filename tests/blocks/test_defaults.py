# SPDX-License-Identifier: GPL-3.0-or-later
"""Each sensible chain of blocks works as the Companion places them."""

import types

import numpy as np
import pytest
from gnuradio import blocks, gr, poldrift

from poldrift import kernel
from support.companion import add_block, new_graph, placed
from support.flowgraphs import Harness

SYMBOLS = 100_000
SEEDED = "transmitter", "channel", "fibre", "amplified_fibre", "sop_motion"


def made(name, samp_rate, **parameters):
    names = {"poldrift": poldrift, "self": types.SimpleNamespace(), "samp_rate": samp_rate}
    code = placed(f"poldrift_{name}", **parameters).templates.render("make")
    exec(f"self.placed = {code}", names)
    return names["self"].placed


def seeded(name, samp_rate):
    return made(name, samp_rate, **{"seed": 1} if name in SEEDED else {})


@pytest.mark.parametrize("samp_rate", [32e3, 64e9])
@pytest.mark.parametrize(
    "chain",
    [
        "receiver",
        "channel receiver",
        "fibre channel receiver",
        "transceiver fibre dispersion channel transceiver receiver",
        "dispersion dispersion dispersion receiver",
        "amplified_fibre channel receiver",
        "sop_motion sop_rotator receiver",
        "channel equalizer tracker",
        "fibre channel equalizer tracker",
        "dispersion channel front_end equalizer tracker",
        "amplified_fibre front_end equalizer tracker",
    ],
)
def test_a_link_has_no_errors_and_sure_soft_bits(chain, samp_rate):
    names = "transmitter", *chain.split(), "error_counter", "soft_demapper"
    source, *link, counter, demapper = (seeded(name, samp_rate) for name in names)
    top, sinks = gr.top_block(), [blocks.vector_sink_f() for _ in "xy"]
    for port, sink in enumerate(sinks):
        ports = [(block, port) for block in link]
        top.connect((source, port), blocks.head(8, 2 * SYMBOLS), *ports, (counter, port))
        top.connect((source, 2 + port), (counter, 2 + port))
        top.connect(ports[-1], (demapper, port), sink)
    top.run()
    counts = counter.counts()
    assert (counts.bit_errors, counts.raw_bit_errors, counts.slips) == (0, 0, 0)
    assert counts.symbols > 1.5 * SYMBOLS
    assert min(abs(np.array(sink.data()[-SYMBOLS:])).min() for sink in sinks) > 5


@pytest.mark.parametrize("samp_rate", [32e3, 64e9])
def test_frames_carry_bits_through_a_link(samp_rate):
    names = "framer pulse_shaper fibre dispersion channel receiver deframer soft_demapper"
    frame = {"frame": "poldrift.Frame.zr400()"}
    chain = [
        made(name, samp_rate, **frame) if name == "receiver" else seeded(name, samp_rate)
        for name in names.split()
    ]
    count = chain[0].data_count()
    bits = np.random.default_rng(0).integers(2, size=(2, 20, count, 2))
    top, sinks = gr.top_block(), [blocks.vector_sink_f() for _ in "xy"]
    for port, symbols in enumerate(poldrift.gray_points("qpsk")[bits @ [2, 1]].reshape(2, -1)):
        top.connect(blocks.vector_source_c(symbols), *((one, port) for one in chain), sinks[port])
    top.run()
    found = np.reshape([sink.data() for sink in sinks], (2, -1, count, 2)) > 0
    assert found.shape[1] >= 10
    np.testing.assert_array_equal(found, bits[:, 19 - found.shape[1] : 19])


@pytest.mark.parametrize("name", SEEDED)
def test_two_newly_placed_blocks_have_two_seeds(name):
    assert made(name, 64e9).seed() != made(name, 64e9).seed()


def test_sliders_move_the_fibres_delay_and_loss():
    graph = new_graph(generate_options="no_gui")
    for name in "dgd", "pdl":
        add_block(graph, "variable", id=name, value=0)
    block = add_block(graph, "poldrift_fibre", id="fibre", mean_dgd="dgd", mean_pdl_db="pdl")
    graph.rewrite()
    names = {"poldrift": poldrift, "self": types.SimpleNamespace(), "samp_rate": 64e9}
    exec(f"self.fibre = {block.templates.render('make')}", names | {"dgd": 0, "pdl": 0})
    exec("\n".join(block.get_callbacks()), names | {"dgd": 50e-12, "pdl": 4})
    assert (names["self"].fibre.mean_dgd(), names["self"].fibre.mean_pdl_db()) == (50e-12, 4)


def test_soft_bits_behind_a_receiver_follow_its_lock_and_the_noise():
    points = poldrift.gray_points("16qam")
    wave = poldrift.pulse_shape(poldrift.random_symbols(points, 90_000, seed=0))
    parts = zip(np.split(wave, 3, axis=1), (25, 15, 25), strict=True)
    wave = np.hstack([poldrift.Link(2, snr_db=db, sps=2, seed=0)(part) for part, db in parts])
    wave[:, 160_000:] = 0
    receiver, demapper = poldrift.receiver(points, 2, 1), poldrift.soft_demapper(points)
    harness, sink = Harness(receiver, wave), blocks.vector_sink_f()
    for port, end in enumerate([sink, blocks.null_sink(4)]):
        harness.top.connect((receiver, port), (demapper, port), end)
    harness.top.msg_connect(receiver, "status", demapper, "status")
    soft, ratios = harness.run()[0], np.reshape(sink.data(), (-1, 4))
    locked = kernel.receiver(points, 2, 1).process_with_state(*wave)[3] > 0
    assert not ratios[~locked].any()
    for rows, snr_db in (slice(26_000, 30_000), 25), (slice(50_000, 60_000), 15):
        exact = poldrift.llrs(soft[rows], points, 10 ** (-snr_db / 10))
        assert abs(ratios[rows]).mean() == pytest.approx(abs(exact).mean(), rel=0.15)
