# SPDX-License-Identifier: GPL-3.0-or-later
"""How the kernel behaves: chunking, setters, inputs and threads."""

import sys
import threading

import numpy as np
import pytest
import scipy.stats
from gnuradio import poldrift
from hypothesis import given
from hypothesis import strategies as st

from poldrift import kernel, model
from support import assert_same_bits, in_chunks, random_field, wrapped
from support.listed import Example

pytestmark = pytest.mark.kernel

SETTINGS = {"samp_rate": 1e6, "laser_linewidth": 300.0, "pol_linewidth": 50.0, "noise_voltage": 0.1}
block_and_kernel = pytest.mark.parametrize(
    "make", [poldrift.channel, kernel.channel], ids=["block", "kernel"]
)

EXAMPLES = [
    Example(lambda module: module.channel(**SETTINGS, seed=4)),
    Example(lambda module: module.channel(**{**SETTINGS, "pol_linewidth": 1e5}, seed=0)),
]


def channel(**changes):
    return kernel.channel(**{**SETTINGS, "seed": 4, **changes})


def all_of(one):
    return [getattr(one, name)() for name in (*SETTINGS, "seed", "phase")], one.jones().tolist()


def test_noise_and_truth_outputs_leave_the_walk_alone(target):
    field = random_field(3000)
    noisy = channel().process_with_state(*field)
    assert_same_bits(channel().process(*field), noisy[:2])
    assert_same_bits(channel(noise_voltage=0).process_with_state(*field)[2:], noisy[2:])

    changed = channel()

    def change_noise_and_process(x, y):
        changed.set_noise_voltage(len(x) % 3)
        changed.set_pol_linewidth(changed.pol_linewidth())
        return changed.process_with_state(x, y)[2:]

    assert_same_bits(in_chunks(change_noise_and_process, field, [7, 100, 513]), noisy[2:])


def test_each_linewidth_leaves_the_other_walk_alone():
    field = random_field(3000)
    *_, jones, phase = channel().process_with_state(*field)
    assert_same_bits([channel(laser_linewidth=0).process_with_state(*field)[2]], [jones])
    assert_same_bits([channel(pol_linewidth=0).process_with_state(*field)[3]], [phase])


def test_without_impairments_every_bit_passes(target):
    bits = np.random.default_rng(0).integers(0, 2**32, (2, 4000), dtype=np.uint32)
    field = bits.view(np.complex64)  # NaNs and denormals among them
    field[0, :2] = -0.0, np.inf
    x, y, jones, phase = kernel.channel(1.0, random_start=False, seed=0).process_with_state(*field)
    assert_same_bits([x, y], field)
    assert (jones == np.eye(2)).all()
    assert (phase == 0).all()


def test_without_linewidths_the_start_is_kept():
    still = kernel.channel(1.0, seed=9)
    before = all_of(still)
    *_, jones, phase = still.process_with_state(*random_field(5000))
    assert all_of(still) == before
    assert (jones == jones[0]).all()
    assert (phase == phase[0]).all()


@given(
    st.integers(0, 1100),
    st.sampled_from(["samp_rate", "laser_linewidth", "pol_linewidth"]),
    st.floats(1e3, 1e5),
)
def test_a_setter_changes_the_steps_and_not_the_state(target, count, name, value):
    changed = channel()
    changed.process(*random_field(count))
    phase, jones = changed.phase(), changed.jones()
    getattr(changed, f"set_{name}")(value)
    assert getattr(changed, name)() == value
    assert changed.phase() == phase
    assert (changed.jones() == jones).all()

    *_, seen_jones, seen_phase = changed.process_with_state(*random_field(600))
    rates = list({**SETTINGS, name: value}.values())[:3]
    steps = model.innovations(599, *rates, seed=4, first=count)
    assert abs(seen_jones - model.accumulate(np.r_[[jones], model.jones(steps.alpha)])).max() < 4e-5
    assert abs(wrapped(seen_phase - np.cumsum(np.r_[phase, steps.phase]))).max() < 4e-5


@given(st.integers(0, 2**32 - 1), st.floats(-20, 20), st.integers(0, 600))
def test_set_state_is_what_the_next_sample_sees(seed, phase, count):
    jones = scipy.stats.unitary_group.rvs(2, random_state=seed)  # of any determinant
    moved = channel(noise_voltage=0)
    moved.process(*random_field(count))
    moved.set_state(phase, jones)
    assert abs(moved.jones() - jones).max() < 1e-14
    assert abs(wrapped(moved.phase() - phase)) < 1e-14

    field = random_field(700)
    x, y, seen_jones, seen_phase = moved.process_with_state(*field)
    assert abs(seen_jones[0] - jones).max() < 1e-6
    expected = np.exp(1j * seen_phase) * np.einsum("kij,jk->ik", seen_jones, field)
    assert abs(np.array([x, y]) - expected).max() < 2e-6
    moved.set_state(seen_phase[-1], seen_jones[-1].ravel())  # float32 is unitary enough


@pytest.mark.parametrize("phase", [np.pi, -np.pi])
def test_phase_is_wrapped(target, phase):
    edge = channel(laser_linewidth=1e6)
    edge.set_state(phase, np.eye(2))
    seen = edge.process_with_state(*random_field(5000))[3]
    assert abs(seen.astype(float)).max() <= np.pi
    assert abs(edge.phase()) <= np.pi


def test_reset_starts_again():
    field, used = random_field(900), channel(seed=1)
    used.process(*field)
    used.reset(4)
    assert (used.seed(), used.sample_index()) == (4, 0)
    assert_same_bits(used.process(*field), channel().process(*field))

    fixed = channel(random_start=False)
    fixed.process(*field)
    fixed.reset(5)
    assert (fixed.jones() == np.eye(2)).all()


@block_and_kernel
@pytest.mark.parametrize("seed", [0, 2**63, 2**64 - 1, np.uint64(2**64 - 1), np.int8(3)])
def test_every_seed_is_kept(make, seed):
    made = make(1.0, seed=seed)
    assert made.seed() == int(seed)
    assert abs(made.jones() - model.jones(model.uniform_start(seed).alpha)).max() < 1e-6


@block_and_kernel
def test_seed_none_draws_one(make):
    one, other = make(1.0, seed=None), make(1.0, seed=None)
    assert one.seed() != other.seed()
    assert all_of(make(1.0, seed=one.seed())) == all_of(one)


@block_and_kernel
@pytest.mark.parametrize(
    ("seed", "error"), [(-1, ValueError), (2**64, ValueError), (1.5, TypeError), ("1", TypeError)]
)
def test_bad_seed(make, seed, error):
    with pytest.raises(error, match=f"seed.*{seed}"):
        make(1.0, seed=seed)
    with pytest.raises(error, match="seed"):
        make(1.0).reset(seed)


@block_and_kernel
@pytest.mark.parametrize(
    ("name", "value"),
    [(name, value) for name in SETTINGS for value in (-1.5, np.nan, np.inf)]
    + [
        ("samp_rate", 0),
        ("laser_linewidth", 2e19),
        ("pol_linewidth", 2e19),
        ("noise_voltage", 1e38),
    ],
)
def test_bad_parameter_is_named_and_changes_nothing(make, name, value):
    message = f"{name}.*got {value}".replace("+", r"\+")
    with pytest.raises(ValueError, match=message):
        make(**{**SETTINGS, name: value})
    kept = make(**SETTINGS, seed=0)
    with pytest.raises(ValueError, match=message):
        getattr(kept, f"set_{name}")(value)
    assert all_of(kept) == all_of(make(**SETTINGS, seed=0))


@pytest.mark.parametrize(
    ("method", "arguments", "error", "message"),
    [
        ("set_samp_rate", [0.01], ValueError, r"laser_linewidth.*samp_rate \(0.01\)"),
        ("set_state", [np.nan, np.eye(2)], ValueError, "phase.*nan"),
        ("set_state", [0, 2 * np.eye(2)], ValueError, "jones must be unitary.*by 3"),
        ("set_state", [0, [[1, 1], [0, 0]]], ValueError, "jones must be unitary"),
        ("set_state", [0, [[1, 0], [0, np.nan]]], ValueError, "jones.*nan"),
        ("set_state", [0, np.eye(3)], ValueError, r"jones.*\(3, 3\)"),
        ("set_state", [0, None], TypeError, "jones.*None"),
        ("process", [[1, 2], [1]], ValueError, "same length, got 2 and 1"),
        ("process_with_state", [[], [1]], ValueError, "same length, got 0 and 1"),
        ("process", [np.eye(2), np.eye(2)], ValueError, r"x must be one-dim.*\(2, 2\)"),
        ("process", [[1], 1], ValueError, "y must be one-dim"),
        ("process", [["1"], [1]], TypeError, "x must be an array of numbers"),
        ("process", [[1], [None]], TypeError, "y must be an array of numbers"),
    ],
)
def test_bad_call_leaves_the_stream_as_it_was(method, arguments, error, message):
    field, disturbed = random_field(700), channel()
    disturbed.process(*field[:, :300])
    with pytest.raises(error, match=message):
        getattr(disturbed, method)(*arguments)
    assert_same_bits(
        disturbed.process(*field[:, 300:]), np.array(channel().process(*field))[:, 300:]
    )


def test_unknown_vector_target():
    with pytest.raises(ValueError, match=r"portable.*got 'MMX'"):
        kernel.set_vector_target("MMX")


@pytest.mark.parametrize("value", [np.nan, np.inf])
def test_a_bad_sample_spoils_itself_alone(target, value):
    field = random_field(1000)
    clean = np.array(channel().process(*field))
    field[0, 511] = value
    spoiled = np.array(channel().process(*field))
    assert not np.isfinite(spoiled[:, 511]).any()
    assert_same_bits(np.delete(spoiled, 511, axis=1), np.delete(clean, 511, axis=1))


@pytest.mark.parametrize(
    "form",
    [
        list,
        lambda a: a.astype(complex),
        lambda a: a.astype(">c8"),
        lambda a: np.repeat(a, 3)[::3],
        lambda a: a[::-1].copy()[::-1],
        lambda a: np.frombuffer(b"x" + a.tobytes(), a.dtype, offset=1),
    ],
    ids=["list", "complex128", "big-endian", "strided", "reversed", "unaligned and read-only"],
)
def test_any_form_of_array(form):
    x, y = random_field(100)
    assert_same_bits(channel().process(form(x), form(y)), channel().process(x, y))


def test_callers_denormals_are_left_alone():
    channel().process([1], [1])
    assert np.float32(1e-30) * np.float32(1e-10) > 0


def test_process_releases_the_gil():
    busy, silence = channel(), np.zeros(200_000, np.complex64)
    stop, calls = threading.Event(), []

    def keep_processing():
        while not stop.is_set() and len(calls) < 1000:
            calls.append(len(busy.process(silence, silence)))

    # With no forced switches, this thread runs again only if the other gives way.
    interval = sys.getswitchinterval()
    sys.setswitchinterval(1000)
    try:
        thread = threading.Thread(target=keep_processing)
        thread.start()
        stop.set()
        thread.join()
    finally:
        sys.setswitchinterval(interval)
    assert len(calls) < 1000


def test_threads_can_share_a_kernel():
    shared, field, errors = channel(noise_voltage=0), random_field(3000), []

    def use(linewidth):
        for _ in range(200):
            shared.set_pol_linewidth(linewidth)
            errors.append(abs(np.linalg.norm(shared.process(*field), axis=0) - 1).max())

    threads = [threading.Thread(target=use, args=(value,)) for value in (0.0, 10.0, 1e5)]
    for thread in threads:
        thread.start()
    for thread in threads:
        thread.join()
    assert shared.sample_index() == 3 * 200 * 3000
    assert max(errors) < 1e-6
