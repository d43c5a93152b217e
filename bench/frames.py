# SPDX-License-Identifier: GPL-3.0-or-later
"""What the receiver loses on frames, and the OSNR that 400ZR's frame needs."""

from dataclasses import dataclass, replace

import numpy as np
from numpy.typing import NDArray

import poldrift
from poldrift import kernel, receive

Field = NDArray[np.complex64]

RATE, ZR_RATE = 60e9, 59.84375e9
COUNT, SETTLED = 200_000, 100_000  # symbols: those between the two are measured
ZR_BER = 1.25e-2


def pilot_frame(seed: int) -> poldrift.Frame:
    """2,048 symbols: 32 of training and a pilot at every 32nd, all QPSK at the data's power."""
    positions = np.union1d(np.arange(32), np.arange(0, 2048, 32))
    known = poldrift.random_symbols(poldrift.gray_points("qpsk"), len(positions), seed)
    return poldrift.Frame(2048, positions, known)


@dataclass(frozen=True)
class Case:
    name: str
    allowed_db: float
    modulation: str
    snr_db: float
    dgd: float
    entropy: float | None = None
    turning: float = 0.0  # rad/s
    linewidth: float = 300e3
    freq_offset: float = 900e6
    ppm: float = 20.0
    ps_per_nm: float = 0.0
    pdl_db: float = 0.0
    rate: float = RATE

    def constellation(self) -> tuple[Field, NDArray[np.float64]]:
        """The points at unit mean power, and their probabilities."""
        points = poldrift.gray_points(self.modulation)
        chances: NDArray[np.float64] = np.full(len(points), 1 / len(points))
        if self.entropy:
            chances = receive.maxwell_boltzmann(points, self.entropy)
        power = float(chances @ abs(points) ** 2)
        return (points / np.float32(power**0.5)).astype(np.complex64), chances

    def sent(self, frame: poldrift.Frame, count: int, seed: int) -> Field:
        points, chances = self.constellation()
        return frame.insert(poldrift.random_symbols(points, count, seed, chances))[:, :count]

    def samples(self, sent: Field, seed: int) -> Field:
        link = poldrift.Link(
            2 * self.rate,
            laser_linewidth=self.linewidth,
            mean_dgd=self.dgd,
            mean_pdl_db=self.pdl_db,
            sections=1,
            rotation_rate=self.turning,
            ps_per_nm=self.ps_per_nm,
            freq_offset=self.freq_offset,
            snr_db=self.snr_db,
            sps=2,
            seed=seed,
        )
        return link(poldrift.pulse_shape(sent, 2 / (1 + 1e-6 * self.ppm), 0.2, seed * 0.618 % 1))

    def receiver(self, frame: poldrift.Frame) -> kernel.receiver:
        points, chances = self.constellation()
        return kernel.receiver(
            points,
            2 * self.rate,
            self.rate,
            0.2,
            self.ps_per_nm,
            probabilities=chances,
            frame=frame,
        )


CASES = [
    Case("16-QAM, turning at 50 krad/s", 0.5, "16qam", 17, 22e-12, turning=50e3),
    Case("16-QAM", 0.7, "16qam", 9, 0),
    Case("64-QAM shaped to 4.3 bits", 0.7, "64qam", 14, 10e-12, 4.3),
    Case("16-QAM shaped to 3.1 bits", 0.7, "16qam", 10, 10e-12, 3.1),
]
ZR = Case("400ZR", 0, "16qam", 0, 28e-12, None, 50e3, 1e6, 3.6e9, 40, 2400, 2, ZR_RATE)


def decoded(case: Case, frame: poldrift.Frame, seed: int) -> tuple[Field, Field, int]:
    """The settled data symbols as received and as sent, and the symbol of the last lock.
    Nothing is turned, swapped or scaled, and the delay is the one that the receiver states."""
    sent, receiver = case.sent(frame, COUNT, seed), case.receiver(frame)
    x, y, _, locked = receiver.process_with_state(*case.samples(sent, seed))
    half = frame.length // 2
    late = (len(x) - receiver.frame_position() - receiver.delay() + half) % frame.length - half
    delay, rows = receiver.delay() + late, np.arange(SETTLED, COUNT - 4096)
    index = rows[np.isin(rows % frame.length, frame.data_positions)]
    lock = int(np.flatnonzero(locked == 0)[-1]) + 1 - delay
    return np.array([x, y])[:, index + delay], sent[:, index], lock


def loss_db(case: Case, seed: int) -> tuple[float, int]:
    got, sent, lock = decoded(case, pilot_frame(seed), seed)
    gain = np.vdot(sent, got).real / np.vdot(sent, sent).real  # a shrunken output would flatter
    return case.snr_db + 10 * float(np.log10(np.mean(abs(got / gain - sent) ** 2))), lock


def zr_ber(osnr_db: float, seed: int) -> float:
    case = replace(ZR, snr_db=osnr_db - 10 * np.log10(ZR_RATE / 12.5e9))
    got, sent, _ = decoded(case, poldrift.Frame.zr400(), seed)
    got_bits, sent_bits = (poldrift.llrs(z, case.constellation()[0], 1e-3) > 0 for z in (got, sent))
    return float(np.mean(got_bits != sent_bits))


def frames(seeds: int = 20) -> None:
    print(
        "| Signal | SNR (dB) | DGD (ps) | Allowed (dB) | Median (dB) | Worst (dB) | Latest lock |"
    )
    print("|---|--:|--:|--:|--:|--:|--:|")
    for case in CASES:
        losses, locks = zip(*(loss_db(case, seed) for seed in range(seeds)), strict=True)
        print(
            f"| {case.name} | {case.snr_db} | {1e12 * case.dgd:.0f} | {case.allowed_db} "
            f"| {np.median(losses):.2f} | {max(losses):.2f} | {max(0, *locks):,} |",
            flush=True,
        )
    # The logarithm of the rate is all but straight over so short a span.
    ends, needed = np.array([20.0, 21.0]), []
    for seed in range(seeds):
        logs = np.log([zr_ber(osnr_db, seed) for osnr_db in ends])
        needed.append(np.polyval(np.polyfit(logs, ends, 1), np.log(ZR_BER)))
    print(
        f"\n400ZR's frame needs an OSNR of {np.median(needed):.1f} dB for a BER of {ZR_BER}, "
        f"and {max(needed):.1f} dB on the worst seed.\n"
    )
