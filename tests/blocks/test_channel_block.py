# SPDX-License-Identifier: GPL-3.0-or-later
"""The block in real flowgraphs."""

import threading

import numpy as np
import pmt
import pytest
from gnuradio import poldrift

from poldrift import kernel
from support import assert_same_bits, random_field, wait_until
from support.flowgraphs import Harness, post

SETTINGS = (1e6, 300.0, 50.0, 0.1, 4)
ALL_PORTS = ("c", "c", "c4", "f")


def test_identity():
    field = random_field(10_000)
    assert_same_bits(Harness(poldrift.channel(1.0, random_start=False, seed=0), field).run(), field)


@pytest.mark.parametrize("lengths", [(100_000, 1000), (1000, 100_000), (0, 5)])
def test_unequal_streams_end_with_the_shorter(lengths):
    outputs = Harness(poldrift.channel(*SETTINGS), [random_field(n)[0] for n in lengths]).run()
    assert [len(output) for output in outputs] == [min(lengths)] * 2


def with_changes(field, changes):
    """The kernel's output when `changes` are set at their offsets."""
    channel, outputs, done = kernel.channel(*SETTINGS), [], 0
    for change in sorted(changes, key=lambda change: change["offset"]):
        outputs.append(channel.process(*field[:, done : int(change["offset"])]))
        done = int(change["offset"])
        for name in change.keys() - {"offset"}:
            getattr(channel, f"set_{name}")(change[name])
    return np.hstack([*outputs, channel.process(*field[:, done:])])


@pytest.mark.parametrize("max_items", [100, 100_000])
def test_timed_commands_are_sample_exact(max_items):
    changes = [
        {"offset": 9000, "noise_voltage": 0.0, "samp_rate": 2e6},
        {"offset": 777, "pol_linewidth": 1e4},
        {"offset": 777, "pol_linewidth": 5},  # the later of the two wins
        {"offset": 0, "laser_linewidth": 1e3},
        {"offset": 1e3, "noise_voltage": 1},
        {"offset": 1024, "laser_linewidth": 0},
        {"offset": 10**15, "pol_linewidth": 0},
    ]
    field, block = random_field(12_000), poldrift.channel(*SETTINGS)
    for change in changes:
        post(block, change)
    assert_same_bits(Harness(block, field).run(max_items), with_changes(field, changes))


def test_a_command_sets_its_values_together():
    block = poldrift.channel(*SETTINGS)
    slow = {"samp_rate": 1e-3, "laser_linewidth": 1e-6, "pol_linewidth": 1e-7}
    post(block, slow)  # the new rate would not admit the old linewidths
    Harness(block, random_field(10)).run()
    assert {name: getattr(block, name)() for name in slow} == slow


def test_pairs_and_late_commands_apply_at_once(capfd):
    block = poldrift.channel(*SETTINGS)
    with Harness(block, random_field(1000), repeat=True):
        wait_until(lambda: block.sample_index() > 10)
        post(block, {"offset": 3, "laser_linewidth": 7.0})
        post(block, pmt.cons(pmt.intern("pol_linewidth"), pmt.from_uint64(9)))
        wait_until(lambda: block.pol_linewidth() == 9)
    assert block.laser_linewidth() == 7
    assert "offset 3 came late" in "".join(capfd.readouterr())


@pytest.mark.parametrize(
    ("message", "logged"),
    [
        ({"pol_linewidth": 1.0, "{colour}": 2.0}, "got {colour}"),
        ({"noise_voltage": 0.5, "pol_linewidth": -1.0}, "pol_linewidth must be"),
        ({"noise_voltage": 0.5, "pol_linewidth": 1e30}, "got 1e+30"),
        ({"noise_voltage": 0.5, "pol_linewidth": 1e30, "offset": 50}, "offset 50 ignored"),
        ({"samp_rate": float("nan"), "offset": 10**9}, "samp_rate must be"),
        ({"samp_rate": "fast"}, "real number, got fast"),
        ({"samp_rate": 1j}, "real number"),
        ({"samp_rate": True}, "real number"),
        ({"noise_voltage": 1.0, "offset": -5}, "offset must be a whole number"),
        ({"noise_voltage": 1.0, "offset": 2.5}, "got 2.5"),
        ({"noise_voltage": 1.0, "offset": float("nan")}, "offset must be"),
        ({"offset": 5}, "must set one of"),
        ({}, "must set one of"),
        (pmt.from_double(3), "dict or a pair"),
        (pmt.cons(pmt.from_long(1), pmt.from_long(2)), "dict or a pair"),
        (pmt.cons(pmt.to_pmt({"samp_rate": 1.0}), pmt.make_u8vector(9, 0)), "dict or a pair"),
    ],
    ids=lambda value: value if isinstance(value, str) else "",
)
def test_bad_command_is_logged_and_changes_nothing(capfd, message, logged):
    field, block = random_field(2000), poldrift.channel(*SETTINGS)
    post(block, message)
    assert_same_bits(Harness(block, field).run(), kernel.channel(*SETTINGS).process(*field))
    assert logged in "".join(capfd.readouterr())


def test_pending_commands_are_bounded(capfd):
    changes = [{"offset": k, "noise_voltage": k / 1e4} for k in range(1, 4099)]
    field, block = random_field(5000), poldrift.channel(*SETTINGS)
    for change in changes:
        post(block, change)
    assert_same_bits(Harness(block, field).run(), with_changes(field, changes[:4096]))
    assert "".join(capfd.readouterr()).count("4096 commands are waiting") == 2


def test_hammered_setters_do_no_harm():
    field, block = random_field(400_000), poldrift.channel(1e6, 300.0, 50.0, seed=0)
    done, calls = threading.Event(), []

    def hammer(seed):
        rng = np.random.default_rng(seed)
        while not done.is_set():
            block.set_samp_rate(rng.uniform(1e5, 1e7))
            block.set_laser_linewidth(rng.uniform(0, 1e5))
            block.set_pol_linewidth(rng.uniform(0, 1e4))
            block.set_noise_voltage(0)
            block.set_state(block.phase(), block.jones())
            block.reset(seed)
            calls.append(seed)

    threads = [threading.Thread(target=hammer, args=(seed,)) for seed in range(2)]
    harness = Harness(block, field, ALL_PORTS)
    for thread in threads:
        thread.start()
    try:
        x, y, jones, phase = harness.run(200)
    finally:
        done.set()
        for thread in threads:
            thread.join()
    assert set(calls) == {0, 1}
    expected = np.exp(1j * phase) * np.einsum("kij,jk->ik", jones.reshape(-1, 2, 2), field)
    assert abs(np.array([x, y]) - expected).max() < 2e-6
    assert abs(np.linalg.norm([x, y], axis=0) - 1).max() < 1e-6
