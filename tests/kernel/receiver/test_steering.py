# SPDX-License-Identifier: GPL-3.0-or-later
"""What a testbed can read of the receiver, and change in it."""

from dataclasses import replace

import numpy as np
import pytest

import poldrift
from poldrift import kernel
from support import assert_same_bits
from support.reference import ReferenceLink, draw
from support.signals import worse_snr_db

pytestmark = pytest.mark.kernel

QAM16 = poldrift.gray_points("16qam")
SENT = draw(QAM16, 30_000)
LINK = ReferenceLink(80e9, 40e9, snr_db=20, freq_offset=3e8, linewidth=2e5)


def make(**options):
    return kernel.receiver(QAM16, 80e9, 40e9, **options)


def test_the_states_come_in_order():
    receiver, states = make(), []
    for piece in np.array_split(LINK(SENT), 500, axis=1):
        receiver.process(*piece)
        states.append(receiver.state())
        assert receiver.cause() in ("converging", "none")
    assert list(dict.fromkeys(states)) == ["searching", "starting", "verifying", "locked"]
    assert (states[-1], receiver.cause()) == ("locked", "none")


@pytest.mark.parametrize("dgd", [0, 4e-12, 12.5e-12, 25e-12, 36e-12, 45e-12])
@pytest.mark.parametrize(("pdl_db", "seed"), [(0, 0), (1, 1), (3, 2), (5, 3)])
def test_delay_and_loss_are_the_channels(dgd, pdl_db, seed):
    receiver = make()
    receiver.process(*replace(LINK, dgd=dgd, pdl_db=pdl_db, seed=seed)(draw(QAM16, 60_000, seed)))
    assert receiver.dgd() == pytest.approx(dgd, abs=3e-12)
    assert receiver.pdl_db() == pytest.approx(pdl_db, abs=0.4)


@pytest.mark.parametrize(("offset", "hint"), [(14e9, 12e9), (-10e9, -13e9), (5e9, 5e9)])
@pytest.mark.parametrize("ps_per_nm", [0, 3000])
def test_a_hint_moves_the_range_of_the_search(offset, hint, ps_per_nm):
    receiver = make(ps_per_nm=ps_per_nm, freq_offset=hint)
    soft = receiver.process(*replace(LINK, freq_offset=offset, ps_per_nm=ps_per_nm)(SENT))
    assert worse_snr_db(soft, SENT) > LINK.snr_db - 1
    assert receiver.freq_offset() == pytest.approx(offset, abs=5e6)


@pytest.mark.parametrize(
    ("name", "value", "bad"),
    [
        ("symbol_rate", 30e9, 79e9),
        ("samp_rate", 100e9, 0),
        ("rolloff", 0.6, 2),
        ("ps_per_nm", 9000, np.nan),
        ("freq_offset", 12e9, 30e9),
    ],
)
def test_a_setter_begins_a_new_search_and_a_refusal_changes_nothing(name, value, bad):
    receiver = make()
    receiver.process(*LINK(SENT))
    setter = getattr(receiver, f"set_{name}")
    with pytest.raises(ValueError, match=name):
        setter(bad)
    assert receiver.process_with_state(*LINK(SENT)[:, :500])[3].all()
    setter(value)
    x, y, _, locked = receiver.process_with_state(*replace(LINK, **{name: value})(SENT))
    assert not locked[200:1000].any()
    assert locked[20_000:].all()
    assert worse_snr_db((x, y), SENT) > LINK.snr_db - 1


def test_reset_gives_a_fresh_receiver():
    receiver, samples = make(training=SENT[:, :64]), LINK(SENT)
    first = receiver.process_with_state(*samples)
    receiver.reset()
    assert receiver.state() == "searching"
    assert_same_bits(receiver.process_with_state(*samples), first)


@pytest.mark.parametrize("ps_per_nm", [0, 2000])
def test_flush_gives_the_symbols_inside(ps_per_nm):
    samples = replace(LINK, ps_per_nm=ps_per_nm)(SENT)
    receiver = make(ps_per_nm=ps_per_nm)
    assert len(receiver.flush()[0]) == 0
    soft = np.c_[receiver.process(*samples[:, :-4000])[0][None], receiver.flush()[0][None]][0]
    assert len(soft) == pytest.approx(28_000 + receiver.delay(), abs=1)
    assert len(receiver.flush()[0]) == 0
    # All but the last few, whose pulses are cut off, are what a longer input gives.
    whole = make(ps_per_nm=ps_per_nm).process(*samples)[0]
    last = slice(len(soft) - receiver.delay(), len(soft) - 100)
    assert np.mean(abs(soft[last] - whole[last]) ** 2) < 1e-3
