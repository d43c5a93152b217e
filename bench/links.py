# SPDX-License-Identifier: GPL-3.0-or-later
"""The links that the receiver is held to."""

from dataclasses import dataclass, replace
from typing import Any

import numpy as np
from numpy.typing import NDArray
from scipy import optimize

import poldrift
from poldrift import kernel

Field = NDArray[np.complex64]

POINTS = poldrift.gray_points("16qam")
SYMBOL_RATE = 60e9
LASER_LINEWIDTH = 1e6
PS_PER_NM = 2400.0
SKIPPED = 100_000
SPARE = 4000  # symbols that are still inside the receiver when the input ends


@dataclass(frozen=True)
class Case:
    """Odd seeds negate the offsets, and seeds 2 and 3 of each 4 turn the field before the fibre."""

    title: str
    most_penalty_db: float
    link: poldrift.Link
    rolloff: float = 0.2
    ppm: float = 0.0

    def samples(self, sent: Field, seed: int) -> Field:
        sign, timing = (-1) ** seed, np.random.default_rng([seed, 1]).random()
        sps = self.link.sps / (1 + sign * self.ppm * 1e-6)
        field = poldrift.pulse_shape(sent, sps, self.rolloff, timing)
        link = replace(self.link, seed=seed, freq_offset=sign * self.link.freq_offset)
        if seed % 4 > 1:
            field = poldrift.Link(link.samp_rate, rotation_rate=link.rotation_rate, seed=seed)(
                field
            )
            link = replace(link, rotation_rate=0.0)
        return link(field, periodic=True)

    def receiver(self) -> kernel.receiver:
        rates = self.link.samp_rate, SYMBOL_RATE
        return kernel.receiver(POINTS, *rates, self.rolloff, self.link.ps_per_nm)


def _link(snr_db: float, samp_rate: float = 120e9, **settings: Any) -> poldrift.Link:
    """A fibre that drifts has 16 sections. Any other has one, and so exactly its delay and loss."""
    return poldrift.Link(
        samp_rate,
        laser_linewidth=LASER_LINEWIDTH,
        sections=16 if "pol_linewidth" in settings else 1,
        snr_db=snr_db,
        sps=samp_rate / SYMBOL_RATE,
        **settings,
    )


ZR = _link(
    17, freq_offset=3.6e9, ps_per_nm=2400, mean_dgd=28e-12, mean_pdl_db=2.5, rotation_rate=50e3
)
T = 1 / SYMBOL_RATE
CASES = [
    Case("400ZR's limits, all at once", 1.3, ZR, ppm=40),
    Case("the same at 13.5 dB", 1.5, replace(ZR, snr_db=13.5), ppm=40),
    Case(
        "1.25 samples per symbol", 0.9, _link(17, 75e9, freq_offset=400e6, mean_dgd=T / 2), 0.1, 20
    ),
    Case("256 GS/s", 0.8, _link(17, 256e9, freq_offset=900e6), ppm=7),
    Case(
        "drift of 1e-5, 0.1 symbol of delay",
        1.2,
        _link(17.6, mean_dgd=0.1 * T, pol_linewidth=1e-5 / T),
    ),
    Case(
        "drift of 1e-6, 0.6 symbol of delay",
        1.2,
        _link(17.6, mean_dgd=0.6 * T, pol_linewidth=1e-6 / T),
    ),
    Case("20 Mrad/s, 10 ps of delay", 1.3, _link(17.6, mean_dgd=10e-12, rotation_rate=20e6)),
]


def capture() -> Field:
    """One period of a link at 120 GS/s, with dispersion, 10 ps of DGD and 1.9 GHz of offset."""
    offset = SYMBOL_RATE / 32  # whole turns in a period
    link = poldrift.Link(
        120e9,
        mean_dgd=10e-12,
        sections=1,
        ps_per_nm=PS_PER_NM,
        freq_offset=offset,
        snr_db=17,
        sps=2,
        seed=0,
    )
    return link(
        poldrift.pulse_shape(poldrift.random_symbols(POINTS, 15 * 2**12, seed=0)), periodic=True
    )


def penalty_db(soft: object, sent: Field, snr_db: float) -> tuple[float, int]:
    """The SNR that theory could do without at the counted symbol error rate, and the slips."""
    received = np.array(soft)[:, : sent.shape[1] - SPARE]
    counter = kernel.error_counter(POINTS, max_delay=SPARE, skip=SKIPPED)
    counter.process(*received, *sent[:, : received.shape[1]])
    counts = counter.counts()
    rate: float = counts.symbol_errors / counts.symbols

    def excess(db: float) -> float:
        return float(poldrift.theory.symbol_error_rate(POINTS, db)) - rate

    return snr_db - float(optimize.brentq(excess, -30, 30)), counts.slips


def trial(case: Case, seed: int, count: int = 300_000) -> tuple[float, int]:
    sent = poldrift.random_symbols(POINTS, count, seed)
    assert case.link.snr_db is not None
    return penalty_db(case.receiver().process(*case.samples(sent, seed)), sent, case.link.snr_db)


def penalties(seeds: int = 20) -> None:
    print("| Link | Allowed (dB) | Median (dB) | Worst (dB) | Slips |\n|---|--:|--:|--:|--:|")
    for case in CASES:
        found, slips = zip(*(trial(case, seed) for seed in range(seeds)), strict=True)
        cells = f"{case.most_penalty_db} | {np.median(found):.2f} | {max(found):.2f} | {sum(slips)}"
        print(f"| {case.title} | {cells} |", flush=True)
    print()
