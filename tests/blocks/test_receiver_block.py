# SPDX-License-Identifier: GPL-3.0-or-later
"""The receiver's tags, commands and status messages."""

from dataclasses import replace

import numpy as np
import pmt
import pytest
from gnuradio import blocks, poldrift

from support.flowgraphs import Harness, post, tag, tags_of
from support.reference import ReferenceLink, draw

QAM16 = poldrift.gray_points("16qam")
SENT = draw(QAM16, 40_000)
LINK = ReferenceLink(80e9, 40e9, snr_db=20, freq_offset=3e8, dgd=10e-12, pdl_db=2)


def watched(block, samples, tags=None):
    harness, debug = Harness(block, samples, tags=tags), blocks.message_debug()
    harness.top.msg_connect(block, "status", debug, "store")
    harness.run()
    messages = [pmt.to_python(debug.get_message(k)) for k in range(debug.num_messages())]
    return [(at, key) for at, key, _ in tags_of(harness.sinks[0])], messages


@pytest.mark.parametrize("key", ["rx_time", "rx_freq"])
@pytest.mark.parametrize("dropped", [0, 250, 363])
def test_a_new_time_or_frequency_ends_the_lock(key, dropped):
    samples = np.delete(LINK(SENT), slice(40_000, 40_000 + dropped), axis=1)
    tags, _ = watched(poldrift.receiver(QAM16, 80e9, 40e9), samples, [[tag(40_000, key)], []])
    assert [name for _, name in tags if not name.startswith("rx_")] == ["lock", "loss", "lock"]
    at = {name: offset for offset, name in tags}
    assert -128 <= at["loss"] - at[key] <= 0


def test_status_gives_each_change_and_the_estimates():
    block = poldrift.receiver(QAM16, 80e9, 40e9)
    block.set_status_interval(4096 / 40e9)
    tags, messages = watched(block, LINK(SENT))
    states = [message["state"] for message in messages]
    assert [state for state in dict.fromkeys(states) if state != "searching"] == [
        "starting",
        "verifying",
        "locked",
    ]
    first, *regular = messages[states.index("locked") :]
    assert tags == [(first["offset"], "lock")]
    assert set(np.diff([message["offset"] for message in regular])) == {4096}
    assert (regular[-1]["cause"], block.state()) == ("none", "locked")
    expected = {
        "dgd": (1e-11, 3e-12),
        "pdl_db": (2, 0.4),
        "snr_db": (19.5, 1),
        "freq_offset": (3e8, 3e6),
    }
    for name, (value, tolerance) in expected.items():
        assert regular[-1][name] == pytest.approx(value, abs=tolerance)


@pytest.mark.parametrize(
    ("name", "value", "cause"),
    [
        ("freq_offset", 9e9, "carrier_out_of_range"),
        ("symbol_rate", 20e9, "no_clock"),
        ("symbol_rate", 60e9, "no_clock"),
        ("ps_per_nm", 9000.0, "no_clock"),
    ],
)
def test_a_command_mends_what_the_status_names(name, value, cause):
    block = poldrift.receiver(QAM16, 80e9, 40e9, ps_per_nm=0)
    post(block, {"offset": 40_000, name: value})
    samples = replace(LINK, **{name: value})(draw(QAM16, 60_000))
    tags, messages = watched(block, samples)
    assert [key for _, key in tags] == ["lock"]
    assert cause in [message["cause"] for message in messages]
