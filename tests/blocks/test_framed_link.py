# SPDX-License-Identifier: GPL-3.0-or-later
"""The blocks of a link on frames, and the tags between them."""

import numpy as np
import pmt
import pytest
from gnuradio import blocks, gr, poldrift

from support import wait_until
from support.flowgraphs import Harness, tag, tags_of
from support.frames import USUAL, framed
from support.reference import ReferenceLink

QAM = poldrift.gray_points("16qam")
LINK = ReferenceLink(120e9, 60e9, 0.2, 24, 9e8, linewidth=3e5, dgd=10e-12)
DATA = len(USUAL.data_positions)


def test_frames_arrive_whole_as_soft_bits_and_the_lost_ones_are_marked():
    sent = framed(USUAL, QAM, 40 * 2048)
    samples = LINK(sent)
    samples[:, 4096 * 15 + 1000 :][:, :5000] = 0
    receiver = poldrift.receiver(QAM, 120e9, 60e9, frame=USUAL)
    deframer, demapper = poldrift.deframer(USUAL), poldrift.soft_demapper(QAM)
    harness, sinks = Harness(receiver, samples), [blocks.vector_sink_f() for _ in range(2)]
    for port, sink in enumerate(sinks):
        harness.top.connect((receiver, port), (deframer, port), (demapper, port), sink)
    x, _ = harness.run(1000)

    starts = [(at, number) for at, key, number in tags_of(harness.sinks[0]) if key == "frame_start"]
    for at, number in starts[1:-1]:  # the first has half a pulse
        assert at - starts[0][0] == 2048 * (number - starts[0][1])
        assert abs(x[at + USUAL.positions[:5]] - USUAL.symbols[0, :5]).max() < 0.3

    marks = tags_of(sinks[1])
    lengths = [(at, value) for at, key, value in marks if key == "frame_len"]
    assert lengths == [(4 * DATA * k, 4 * DATA) for k in range(deframer.frames_passed())]
    ((where, lost),) = ((at, value) for at, key, value in marks if key == "frames_lost")
    first = round((starts[0][0] - receiver.delay()) / 2048)
    assert (first + where // (4 * DATA), lost) == (15, deframer.frames_lost())
    data = sent.reshape(2, 40, -1)[:, np.r_[first:15, 15 + lost : 39]][..., USUAL.data_positions]
    ratios, true = np.array([sink.data() for sink in sinks]), poldrift.llrs(data, QAM, 10**-2.4)
    assert np.mean((ratios > 0) != (true.reshape(2, -1) > 0)) < 1e-4
    assert abs(ratios).mean() == pytest.approx(abs(true).mean(), rel=0.3)


def test_the_demapper_takes_a_blind_receivers_status():
    receiver, demapper = poldrift.receiver(QAM, 120e9, 60e9), poldrift.soft_demapper(QAM)
    receiver.set_status_interval(1e-7)
    harness = Harness(receiver, LINK(framed(USUAL, QAM, 2**15)), repeat=True)
    for port in 0, 1:
        harness.top.connect((receiver, port), (demapper, port), blocks.null_sink(4))
    harness.top.msg_connect(receiver, "status", demapper, "status")
    with harness:
        demapper._post(pmt.intern("status"), pmt.intern("no dict"))
        wait_until(lambda: 0.004 < demapper.noise_variance() < 0.008)


def test_a_packet_that_fills_a_frame_becomes_that_frame():
    marks = [tag(DATA * k, "packet_len", DATA) for k in range(3)]
    harness = Harness(poldrift.framer(USUAL), np.ones((2, 3 * DATA), complex), tags=[marks, []])
    harness.run(300)
    assert tags_of(harness.sinks[0]) == [(2048 * k, "packet_len", 2048) for k in range(3)]


def test_the_transmitter_sends_frames_of_the_same_random_symbols():
    found = []
    for frame in None, USUAL:
        top, transmitter = gr.top_block(), poldrift.transmitter(QAM, sps=1, seed=3, frame=frame)
        sinks = [blocks.vector_sink_c() for _ in range(4)]
        for port, sink in enumerate(sinks):
            top.connect((transmitter, port), blocks.head(8, 5000), sink)
        top.run()
        found.append(np.array([sink.data() for sink in sinks]))
    np.testing.assert_allclose(
        found[1], np.tile(USUAL.insert(found[0][2:])[:, :5000], (2, 1)), 1e-6
    )
