# SPDX-License-Identifier: GPL-3.0-or-later
"""The whole receiver's speed, against OptiCommPy's chain and the textbook channel loop."""

from collections.abc import Callable
from functools import partial
from typing import Any

import numpy as np
from measure import BUILD_DIR, median_rates, opticommpy_rates, rate_of, rates_from
from numpy.typing import NDArray

import poldrift
from poldrift import kernel

SYMBOL_RATE = 60e9
PS_PER_NM = 2400.0
ROLLOFF = 0.2
SNR_DB = 17.0
SYMBOLS = 15 * 2**12  # a whole number of samples at each rate
SYMBOLS_PER_CALL = 4096
REPEATS = 32
POINTS = poldrift.gray_points("16qam")


def capture(samp_rate: float) -> NDArray[np.complex64]:
    """One period of a link with dispersion, 10 ps of differential delay and 1.9 GHz of offset."""
    sps = samp_rate / SYMBOL_RATE
    link = poldrift.Link(
        samp_rate,
        mean_dgd=10e-12,
        sections=1,
        ps_per_nm=PS_PER_NM,
        freq_offset=SYMBOL_RATE / 32,  # whole turns in a period
        snr_db=SNR_DB,
        sps=sps,
    )
    sent = poldrift.random_symbols(POINTS, SYMBOLS)
    return link(poldrift.pulse_shape(sent, sps, ROLLOFF), periodic=True)


def timed(make: Callable[..., Any], samp_rate: float) -> Callable[[], float]:
    stage = make(samp_rate, SYMBOL_RATE, ROLLOFF, PS_PER_NM)
    pieces = np.array_split(capture(samp_rate), SYMBOLS // SYMBOLS_PER_CALL, axis=1)

    def repeat() -> None:
        for x, y in REPEATS * pieces:
            stage.process(x, y)
        if not stage.locked():
            raise RuntimeError(f"no lock at {samp_rate:g} S/s, so the speed would mean nothing")

    repeat()  # so that start-up is over
    return partial(rate_of, repeat, REPEATS * SYMBOLS)


def speed() -> None:
    receiver = partial(kernel.receiver, POINTS)
    ours = median_rates(
        {
            "receiver, 120 GS/s": timed(receiver, 120e9),
            "receiver, 75 GS/s": timed(receiver, 75e9),
            "receiver, 256 GS/s": timed(receiver, 256e9),
            "front end alone, 120 GS/s": timed(kernel.front_end, 120e9),
        }
    )
    textbook = rates_from(BUILD_DIR / "bench/bench_channel")["textbook"]
    theirs = opticommpy_rates("chain")
    baselines = {"textbook channel loop": textbook} | dict(list(theirs.items())[:1])

    heads = ["16-QAM at 60 GBd, 2,400 ps/nm", "Msymbols/s", *(f"× {name}" for name in baselines)]
    print(f"| {' | '.join(heads)} |\n|---|{'--:|' * (len(heads) - 1)}")
    for name, rate in (ours | baselines | theirs).items():
        cells = [rate / 1e6, *(rate / baseline for baseline in baselines.values())]
        print(f"| {name} | {' | '.join(f'{cell:.3g}' for cell in cells)} |")
    print(flush=True)


if __name__ == "__main__":
    speed()
