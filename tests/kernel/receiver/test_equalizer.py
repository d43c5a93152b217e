# SPDX-License-Identifier: GPL-3.0-or-later
import numpy as np
import pytest
from gnuradio import digital, poldrift
from hypothesis import given
from hypothesis import strategies as st
from scipy.stats import unitary_group

from poldrift import kernel, model
from support import random_field
from support.listed import Example
from support.reference import draw
from support.signals import counted, through_fibre

pytestmark = pytest.mark.kernel

QAM16 = poldrift.gray_points("16qam")
MIX_45_DEGREES = model.jones([0, 0, np.pi / 4])


def link(count, points=QAM16, snr_db=22, seed=0, **fibre):
    rng = np.random.default_rng(seed)
    before, after = unitary_group.rvs(2, size=2, random_state=rng)
    fibre = {"before": before, "after": after, "delay": 0.3, "timing": rng.random(), **fibre}
    sent = draw(points, count, seed)
    return sent, through_fibre(sent, snr_db, **fibre)


EXAMPLES = [
    Example(
        lambda module: module.equalizer(QAM16),
        lambda count: link(count // 2)[1],
        5000,
    )
]


def final_report(equalized, sent, points=QAM16, last=4000):
    soft = kernel.tracker(points, 1.0, 0.0, 0.0, 20.0).process(*np.array(equalized)[:, -last:])
    return poldrift.error_report(counted(points, soft, sent[:, -last:], skip=1000, max_delay=40))


def convolved(taps, received, sps):
    full = [sum(np.convolve(received[i], taps[o, i]) for i in range(2)) for o in range(2)]
    return np.array(full)[:, sps - 1 : received.shape[1] : sps]


@pytest.mark.slow
@pytest.mark.parametrize(
    ("modulation", "snr_db", "starts", "count"),
    [("qpsk", 14, 100, 2**14), ("16qam", 22, 100, 2**15), ("64qam", 29, 25, 2**16)],
)
@pytest.mark.parametrize(
    "fibre",
    [
        {"delay": 0},
        {"before": MIX_45_DEGREES, "after": np.eye(2), "delay": 0, "timing": 0},
        {"before": MIX_45_DEGREES, "after": np.eye(2), "loss_db": 3, "delay": 0},
        {"loss_db": 3, "delay": 0.5},
    ],
    ids=["random", "45 degrees", "45 degrees and loss", "random, loss and delay"],
)
def test_both_streams_come_out_from_any_start(modulation, snr_db, starts, count, fibre):
    points = poldrift.gray_points(modulation)
    for seed in range(starts):
        sent, received = link(count, points, snr_db, seed, **fibre)
        equalizer = kernel.equalizer(points)
        report = final_report(equalizer.process(*received), sent, points)
        # 3 dB of loss takes up to 1.8 dB from one stream's SNR, and 0.5 dB from the mean.
        assert report.snr_db > snr_db - 2, seed
        assert equalizer.converged()


@pytest.mark.parametrize("shift", [0, 2, -4])
def test_outputs_put_on_one_stream_are_parted(shift):
    sent, received = link(2**15)
    equalizer = kernel.equalizer(QAM16)
    equalizer.process(*received)
    taps = equalizer.taps()
    equalizer.set_taps([taps[0], 1j * np.roll(taps[0], shift, axis=-1)])
    assert final_report(equalizer.process(*received), sent).snr_db > 21


@pytest.mark.parametrize(("num_taps", "sps"), [(1, 1), (7, 1), (16, 2), (33, 2), (20, 3), (31, 4)])
def test_other_shapes_converge(target, num_taps, sps):
    fibre = {"sps": max(sps, 2), **({"delay": 0, "timing": 0} if sps == 1 else {})}
    sent, received = link(2**15, **fibre)
    equalizer = kernel.equalizer(QAM16, num_taps, sps)
    equalized = equalizer.process(*received[:, :: 2 if sps == 1 else 1])
    assert final_report(equalized, sent).snr_db > 21


@given(st.integers(1, 5), st.integers(0, 40), st.integers(0, 300))
def test_frozen_it_is_four_convolutions(target, sps, extra_taps, count):
    num_taps, received = sps + extra_taps, random_field(count + 1)
    taps = random_field(2 * num_taps, seed=1).reshape(2, 2, num_taps)
    equalizer = kernel.equalizer(QAM16, num_taps, sps)
    equalizer.set_taps(taps)
    equalizer.freeze()
    equalized = equalizer.process(*received)
    np.testing.assert_allclose(equalized, convolved(taps, received, sps), rtol=0, atol=2e-5)
    assert (equalizer.taps() == taps).all()
    assert (equalizer.num_taps(), equalizer.sps(), equalizer.frozen()) == (num_taps, sps, True)


@pytest.mark.parametrize("warm_up", [320, 32_000], ids=["constant modulus", "radius-directed"])
def test_a_block_moves_the_taps_down_the_gradient(target, warm_up):
    received = link(2**15)[1]
    equalizer = kernel.equalizer(QAM16, step_size=2e-3)
    equalizer.process(*received[:, : 2 * warm_up])
    before, converged = equalizer.taps(), equalizer.converged()
    assert converged == (warm_up > 1000)
    soft = np.array(equalizer.process(*received[:, 2 * warm_up :][:, :64]))

    rings = np.unique(abs(QAM16).round(5)) if converged else np.sqrt([1.32])
    ring = rings[abs(abs(soft)[..., None] - rings).argmin(axis=-1)]
    newest = 2 * (warm_up + np.arange(32)) + 1
    windows = received[:, newest[:, None] - np.arange(15)]
    gradient = np.einsum("on,ink->oik", soft * (ring**2 - abs(soft) ** 2), windows.conj())
    change = equalizer.taps() - before
    step = np.vdot(gradient, change) / np.vdot(gradient, gradient)
    assert abs(change - step * gradient).max() < 1e-3 * abs(change).max()
    assert step == pytest.approx(2e-3 / np.mean(abs(received) ** 2), rel=0.15)


@pytest.mark.parametrize(("num_taps", "sps"), [(15, 2), (2, 2), (8, 1), (21, 4)])
def test_delay(num_taps, sps):
    equalizer = kernel.equalizer(QAM16, num_taps, sps)
    x, _ = equalizer.process(np.eye(40)[0], np.zeros(40))
    assert np.flatnonzero(x).tolist() == [equalizer.delay()]


@pytest.mark.parametrize("amplitude", [1e-12, 1e12])
def test_output_is_on_the_constellations_scale(amplitude):
    constellation = digital.constellation_qpsk()
    points = poldrift.constellation_points(constellation)
    received = amplitude * link(2**14, points, snr_db=40)[1]
    equalized = np.array(kernel.equalizer(constellation).process(*received))
    np.testing.assert_allclose(abs(equalized[:, -1000:]), abs(points[0]), rtol=0.06)


@pytest.mark.parametrize(
    "gap",
    [
        np.zeros((2, 20_000)),
        np.full((2, 2), np.nan),
        np.full((2, 2), np.inf),
        np.full((2, 2), 1e15),
        1e-3 * random_field(400_000),
        random_field(400_000),
    ],
    ids=["silence", "nan", "inf", "spike", "faint noise", "loud noise"],
)
@pytest.mark.parametrize("seed", [0, 1], ids=["same fibre", "another"])
def test_it_recovers(gap, seed):
    sent, after = link(2**15, seed=seed)
    equalizer = kernel.equalizer(QAM16)
    equalizer.process(*link(2**15)[1])
    equalizer.process(*gap)
    equalized = np.array(equalizer.process(*after))
    assert np.isfinite(equalized[:, 8:]).all()
    assert final_report(equalized, sent).snr_db > 21


@pytest.mark.parametrize("gain", [0.01, 0.6, 0.9, 1.1, 1.7, 100])
def test_a_step_in_power_needs_no_new_start(gain):
    sent, received = link(2**15)
    equalizer = kernel.equalizer(QAM16)
    equalizer.process(*received)
    equalized = np.array(equalizer.process(*(gain * received[:, :20_000])))
    assert final_report(equalized[:, :4000], sent[:, :4000], last=3000).ser.value < 0.01
    assert final_report(equalized, sent[:, :10_000]).snr_db > 21


def test_reset():
    equalizer = kernel.equalizer(QAM16)
    equalizer.process(*link(2**14)[1])
    assert equalizer.converged()
    equalizer.reset()
    assert not equalizer.converged()
    assert (equalizer.taps() == kernel.equalizer(QAM16).taps()).all()


@pytest.mark.parametrize("make", [poldrift.equalizer, kernel.equalizer])
def test_bad_settings(make):
    for name, value in [("sps", 0), ("num_taps", 1), ("num_taps", 9999), ("step_size", np.nan)]:
        with pytest.raises(ValueError, match=f"{name}.*got {value}"):
            make(QAM16, **{name: value})
    equalizer = make(QAM16)
    for taps, message in [
        (np.ones((4, 15)), r"\(4, 15\)"),
        (np.ones((2, 2, 5)), "num_taps"),
        (np.full((2, 2, 15), np.nan), "taps.*nan"),
    ]:
        with pytest.raises(ValueError, match=message):
            equalizer.set_taps(taps)
    assert (equalizer.taps() == make(QAM16).taps()).all()


@pytest.mark.parametrize(
    ("modulation", "snr_db", "drift"), [("qpsk", 11, 1e-5), ("16qam", 18.4, 4e-6)]
)
def test_drift_that_blurs_the_rings_is_not_taken_for_a_new_signal(modulation, snr_db, drift):
    """Each new start would swap or turn the streams, and cost thousands of blurred symbols."""
    points, slips, evms = poldrift.gray_points(modulation), 0, []
    for seed in range(8):
        sent = poldrift.random_symbols(points, 2**17, seed)
        fibre = poldrift.Link(2, pol_linewidth=drift, snr_db=snr_db, sps=2, seed=seed)
        samples = poldrift.matched_filter(fibre(poldrift.pulse_shape(sent)), 2, 0.2)
        equalized = kernel.equalizer(points).process(*samples)
        soft = kernel.tracker(points, 1, 0, drift, snr_db).process(*equalized)
        counter = counted(points, soft, sent, skip=30_000)
        slips += counter.counts().slips
        evms.append(poldrift.error_report(counter).evm.value)
    assert slips <= 2
    assert -20 * np.log10(max(evms)) > snr_db - 1.2
