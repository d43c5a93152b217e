# SPDX-License-Identifier: GPL-3.0-or-later
"""Whether the receiver's lock can be believed: seeded links within its limits, and wrong inputs."""

import itertools
import tempfile
from collections import Counter
from collections.abc import Iterator
from dataclasses import dataclass, replace
from functools import cache
from pathlib import Path

import numpy as np
import senders
from measure import opticommpy_rates
from numpy.typing import NDArray
from scipy import optimize, signal

import poldrift
from poldrift import kernel

Field = NDArray[np.complex64]

RATE = 32e9
# For each: the symbols within which a lock is due, and the most linewidth times T.
MODULATIONS = {
    "bpsk": (2**16, 1e-4),
    "qpsk": (2**16, 1e-4),
    "8psk": (2**17, 1e-5),
    "16qam": (2**16, 1e-5),
    "64qam": (2**17, 2e-6),
}
SENDERS: dict[str, senders.Sender] = {
    "PRBS7 to PRBS31": senders.pattern,
    "headers of another modulation": senders.with_headers,
    "a parity bit across x and y": senders.with_parity,
    "mild shaping that was not declared": senders.mildly_shaped,
    "rectangular pulses": senders.plain,
    "a residual carrier": senders.plain,
}
IMPOSTORS: dict[str, senders.Sender] = {
    "APSK": senders.apsk,
    "a denser constellation, strongly shaped": senders.strongly_shaped_denser,
    "another modulation on y": senders.other_on_y,
}
WRONG_KINDS = ("symbol rate", "modulation", "offset", "dispersion", "no data")
_JUDGED = 512  # symbols at each end of a lock


@cache
def limit_db(modulation: str) -> float:
    """The SNR for a bit error rate of 2e-2."""
    points = poldrift.gray_points(modulation)
    return float(
        optimize.brentq(lambda db: poldrift.theory.bit_error_rate(points, db) - 2e-2, -5, 40)
    )


@dataclass(frozen=True)
class Trial:
    modulation: str
    rolloff: float
    ppm: float
    link: poldrift.Link
    count: int

    @classmethod
    def drawn(cls, seed: int) -> "Trial":
        rng = np.random.default_rng([seed, 7])
        modulation = list(MODULATIONS)[seed % len(MODULATIONS)]
        count, linewidth = MODULATIONS[modulation]
        rolloff = float(rng.choice([0.05, 0.1, 0.2, 0.35, 0.5, 1.0]))
        sps = max(float(rng.choice([1.5, 2, 2, 2.5, 4])), 1.25 * (1 + rolloff))
        pdl_db = rng.uniform(0, 3)
        link = poldrift.Link(
            sps * RATE,
            laser_linewidth=linewidth * rng.random() * RATE,
            pol_linewidth=1e-8 * rng.random() * RATE,
            mean_dgd=rng.uniform(0, 1.5) / RATE,
            mean_pdl_db=pdl_db,
            sections=1,
            ps_per_nm=rng.uniform(-5000, 5000),
            freq_offset=rng.uniform(-0.1, 0.1) * RATE,
            snr_db=limit_db(modulation) + pdl_db / 2 + rng.uniform(1.5, 15),
            sps=sps,
            seed=seed,
        )
        return cls(modulation, rolloff, rng.uniform(-200, 200), link, count)

    def sent(self) -> Field:
        points = poldrift.gray_points(self.modulation)
        return poldrift.random_symbols(points, self.count, self.link.seed or 0)

    def samples(self, sent: Field) -> Field:
        sps = self.link.samp_rate / RATE / (1 + self.ppm * 1e-6)
        timing = (self.link.seed or 0) * 0.618 % 1
        return self.link(poldrift.pulse_shape(sent, sps, self.rolloff, timing))

    def receiver(self, symbol_rate: float = RATE) -> kernel.receiver:
        points, link = poldrift.gray_points(self.modulation), self.link
        return kernel.receiver(points, link.samp_rate, symbol_rate, self.rolloff, link.ps_per_nm)


def _are_right(soft: Field, sent: Field, at: int) -> bool:
    """Whether `soft` is the two sent streams from about `at` on, in either order. Symbols at a
    bit error rate of 4e-2 have a correlation of 0.78 or more, which is BPSK's."""
    near = sent[:, max(at - 200, 0) : at + soft.shape[1] + 200]
    best = np.array([[abs(signal.correlate(b, a, "valid")).max() for b in near] for a in soft])
    likeness = best / np.linalg.norm(soft, axis=1)[:, None] / soft.shape[1] ** 0.5
    return bool(max(likeness.diagonal().min(), likeness[::-1].diagonal().min()) > 0.75)


def outcome(receiver: kernel.receiver, samples: Field, sent: Field | None) -> tuple[str, int]:
    """What became of the lock, and the symbol at which it first came."""
    x, y, _, locked = receiver.process_with_state(*samples)
    soft, delay = np.array([x, y]), receiver.delay()
    locks = np.flatnonzero(np.diff(locked, prepend=0, append=0)).reshape(-1, 2)
    if not len(locks):
        return "no lock", 0
    for start, end in locks:
        for at in start, max(end - _JUDGED, start):
            part = soft[:, at : min(at + _JUDGED, end)]
            if sent is None or not _are_right(part, sent, at - delay):
                return "false lock", locks[0, 0] - delay
    return "one lock" if locks[0, 1] == len(locked) else "lost again", locks[0, 0] - delay


def right_link(seed: int) -> tuple[str, int]:
    trial = Trial.drawn(seed)
    sent = trial.sent()
    return outcome(trial.receiver(), trial.samples(sent), sent)


def laboratory_link(kind: str, seed: int) -> tuple[str, int]:
    """Of QPSK, 16-QAM or 64-QAM."""
    orders = (3, 4) if "parity" in kind else (1, 3, 4)  # it would make QPSK ambiguous
    trial = replace(Trial.drawn(5 * seed + orders[seed % len(orders)]), count=2**17)
    rng, points = np.random.default_rng([seed, 9]), poldrift.gray_points(trial.modulation)
    sent = (SENDERS | IMPOSTORS)[kind](points, trial.count, rng)
    if kind == "rectangular pulses":
        link = replace(trial.link, samp_rate=4 * RATE, sps=4)
        trial = replace(trial, rolloff=1.0, link=link)
        samples = link(np.repeat(sent, 4, axis=1))
    elif kind == "a residual carrier":  # from 26 to 16 dB below the signal
        samples = trial.samples(sent + rng.uniform(0.05, 0.15) * np.exp(7j * rng.random((2, 1))))
    else:
        samples = trial.samples(sent)
    return outcome(trial.receiver(), samples, sent if kind in SENDERS else None)


def opticommpy_links() -> Iterator[tuple[str, int]]:
    """Each signal of its transmitter, through the fibres of the first few trials."""
    with tempfile.TemporaryDirectory() as folder:
        opticommpy_rates("transmit", folder)
        for path, seed in itertools.product(sorted(Path(folder).iterdir()), range(3)):
            (order, pulse, _), saved = path.stem.split("-"), np.load(path)
            trial = Trial.drawn(5 * seed + {"4": 1, "16": 3, "64": 4}[order])
            power = np.mean(abs(saved["field"]) ** 2) / saved["channels"]
            link = replace(trial.link, samp_rate=4 * RATE, sps=4, signal_power=power)
            trial = replace(trial, rolloff=0.1 if pulse == "rrc" else 1.0, link=link)
            yield outcome(
                trial.receiver(), link(saved["field"]), saved["sent"] / saved["sent"].std()
            )


def _without_data(rng: np.random.Generator, count: int) -> Field:
    """Noise, alone or with carriers that may be modulated in amplitude or frequency."""
    time, field = np.arange(count), np.zeros((2, count), complex)
    for _ in range(rng.integers(4)):
        tone = np.cos(rng.uniform(0, 1.6) * time) * rng.integers(2)
        carrier = np.exp(1j * rng.uniform(-0.4, 0.4) * time)
        carrier *= 1 + tone if rng.integers(2) else np.exp(2j * tone)
        field += rng.standard_normal((2, 2)).view(complex) * carrier
    return poldrift.Link(1.0, snr_db=rng.uniform(0, 40), seed=int(rng.integers(2**32)), sps=1)(
        field
    )


def wrong_input(seed: int) -> tuple[str, kernel.receiver]:
    """The outcome, and the receiver. The kind is WRONG_KINDS[seed // 5 % 5]."""
    rng, kind = np.random.default_rng([seed, 8]), WRONG_KINDS[seed // 5 % len(WRONG_KINDS)]
    told = real = replace(Trial.drawn(seed), count=2**16)
    sign, rate = rng.choice([-1, 1]), RATE
    if kind == "symbol rate":
        rate = min(RATE * (1 + sign * 10 ** rng.uniform(-3, -0.6)), told.link.samp_rate / 1.2)
    elif kind == "modulation":
        others = [name for name in (*MODULATIONS, "256qam") if name != told.modulation]
        real = replace(told, modulation=str(rng.choice(others)))
    elif kind == "offset":
        offset = sign * rng.uniform(0.13, 0.4) * RATE
        real = replace(told, link=replace(told.link, freq_offset=offset))
    elif kind == "dispersion":
        ps_per_nm = told.link.ps_per_nm + sign * rng.uniform(4000, 20_000)
        real = replace(told, link=replace(told.link, ps_per_nm=ps_per_nm))
    sent, receiver = real.sent(), told.receiver(rate)
    if kind == "no data":
        return outcome(receiver, _without_data(rng, 2 * told.count), None)[0], receiver
    # Past the limits a lock is not promised, but is no fault if the symbols are right.
    could_be_right = kind in ("offset", "dispersion")
    return outcome(receiver, real.samples(sent), sent if could_be_right else None)[0], receiver


def _print_row(name: str, results: list[tuple[str, int]]) -> None:
    outcomes, firsts = zip(*results, strict=True)
    counts = [outcomes.count(one) for one in ("one lock", "lost again", "no lock", "false lock")]
    times = f"{np.median(firsts):,.0f} | {max(firsts):,}" if any(firsts) else "|"
    print(f"| {name}", *counts, f"{times} |", sep=" | ", flush=True)


def locks(count: int = 1000) -> None:
    print("| Links | One lock | Lost again | No lock | False lock | Median symbol | Latest |")
    print("|---|--:|--:|--:|--:|--:|--:|")
    for index, name in enumerate(MODULATIONS):
        _print_row(name, [right_link(seed) for seed in range(index, count, len(MODULATIONS))])
    for kind in SENDERS | IMPOSTORS:
        _print_row(kind, [laboratory_link(kind, seed) for seed in range(count // 5)])
    if results := list(opticommpy_links()):
        _print_row("OptiCommPy's transmitter", results)
    print("\n| What is wrong | False locks | Right locks | Causes given |\n|---|--:|--:|---|")
    for index, kind in enumerate(WRONG_KINDS):
        seeds = [seed for seed in range(count) if seed // 5 % len(WRONG_KINDS) == index]
        found = [(result, receiver.cause()) for result, receiver in map(wrong_input, seeds)]
        results_of = Counter(result for result, _ in found)
        causes = Counter(cause for result, cause in found if result == "no lock").most_common()
        right = results_of["one lock"] + results_of["lost again"]
        listed = ", ".join(f"`{cause}` {times}" for cause, times in causes)
        print(f"| {kind} | {results_of['false lock']} | {right} | {listed} |", flush=True)
    print()
