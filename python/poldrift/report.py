# SPDX-License-Identifier: GPL-3.0-or-later
"""An error counter's counts as rates, with confidence intervals and beside theory."""

import math
from dataclasses import dataclass
from statistics import NormalDist
from typing import NamedTuple, Protocol

from . import theory
from ._checks import require_confidence
from ._native import error_counts
from ._optional import optional

BATCH_SYMBOLS = 512  # as the counter's


class Interval(NamedTuple):
    """An estimate, and the ends of its confidence interval."""

    value: float
    low: float
    high: float

    def __str__(self) -> str:
        return f"{self.value:.2e} ({self.low:.2e} to {self.high:.2e})"


_UNKNOWN = Interval(math.nan, math.nan, math.nan)


class Counter(Protocol):
    def counts(self) -> error_counts: ...
    def constellation(self) -> list[complex]: ...


@dataclass(frozen=True)
class ErrorReport:
    """The rates are NaN if nothing was counted."""

    counts: error_counts
    confidence: float
    ber: Interval
    ser: Interval
    evm: Interval  # RMS, as a fraction of the constellation's RMS
    slip_rate: Interval  # per symbol period
    snr_db: float  # that the theory is for
    theory_ber: float
    theory_ser: float

    def __str__(self) -> str:
        counts = self.counts
        if not counts.symbols:
            return (
                f"Nothing was counted in {counts.uncounted} symbols. The sent symbols must be the "
                "constellation's points, and be received within max_delay for 256 symbols or more."
            )
        evm = "{:.2%} ({:.2%} to {:.2%})".format(*self.evm)
        return "\n".join(
            [
                f"{counts.symbols} symbols, {counts.uncounted} more uncounted; "
                f"{self.confidence:.0%} intervals; theory at {self.snr_db:.2f} dB",
                f"BER    {self.ber}, theory {self.theory_ber:.2e}",
                f"SER    {self.ser}, theory {self.theory_ser:.2e}",
                f"EVM    {evm}, theory {10 ** (-self.snr_db / 20):.2%}",
                f"Slips  {counts.slips}, per symbol {self.slip_rate}",
            ]
        )


def proportion(errors: int, trials: int, variance: float, tail: float) -> Interval:
    """Clopper and Pearson's interval, widened if `errors` has more than binomial variance."""
    betaincinv = optional("scipy.special", "A confidence interval").betaincinv
    rate = errors / trials
    burst = max(1.0, variance / (errors * (1 - rate))) if 0 < rate < 1 else 1.0
    wrong, right = errors / burst, (trials - errors) / burst
    return Interval(
        rate,
        float(betaincinv(wrong, right + 1, tail)) if wrong else 0.0,
        float(betaincinv(wrong + 1, right, 1 - tail)) if right else 1.0,
    )


def _evm(counts: error_counts, tail: float) -> Interval:
    power = counts.error_energy / counts.symbols
    # No less than Gaussian noise gives: a few batches cannot show their own spread.
    variance = max(counts.error_energy_variance / BATCH_SYMBOLS, power**2)
    margin = NormalDist().inv_cdf(1 - tail) * math.sqrt(variance / counts.symbols)
    return Interval(*(math.sqrt(max(power + side * margin, 0)) for side in (0, -1, 1)))


def error_report(
    counter: Counter, snr_db: float | None = None, confidence: float = 0.95
) -> ErrorReport:
    """Sums up an error counter, block or kernel. Print it, or read its fields.

    The theory is that of additive noise at `snr_db`, or else at the SNR that the EVM shows.
    """
    require_confidence(confidence)
    counts, points, tail = counter.counts(), counter.constellation(), (1 - confidence) / 2
    ber = ser = evm = slip_rate = _UNKNOWN
    if counts.symbols:
        batches = counts.symbols / BATCH_SYMBOLS
        ber = proportion(counts.bit_errors, counts.bits, batches * counts.bit_error_variance, tail)
        ser = proportion(
            counts.symbol_errors, counts.symbols, batches * counts.symbol_error_variance, tail
        )
        evm = _evm(counts, tail)
        slip_rate = proportion(counts.slips, (counts.symbols + 1) // 2, 0, tail)
    if snr_db is None:
        snr_db = -20 * math.log10(evm.value) if evm.value else math.inf
    return ErrorReport(
        counts,
        confidence,
        ber,
        ser,
        evm,
        slip_rate,
        snr_db,
        float(theory.bit_error_rate(points, snr_db)),
        float(theory.symbol_error_rate(points, snr_db)),
    )
