# SPDX-License-Identifier: GPL-3.0-or-later
"""An error rate over many bursts, and its 95% interval."""

from dataclasses import dataclass, field

import numpy as np

from ..report import BATCH_SYMBOLS, Interval, proportion

TAIL = 0.025


@dataclass
class Errors:
    counts: list[int] = field(default_factory=list)  # of each burst
    trials: list[int] = field(default_factory=list)
    batches: float = 0.0
    squares: float = 0.0  # of the batches' counts

    def begin_burst(self) -> None:
        self.counts.append(0)
        self.trials.append(0)

    def add(self, count: int, symbols: int, each: int, batch_variance: float = 0.0) -> None:
        """Of `symbols` that have `each` trials."""
        if batches := symbols / BATCH_SYMBOLS:
            self.counts[-1] += count
            self.trials[-1] += symbols * each
            self.batches += batches
            self.squares += batches * batch_variance + count**2 / batches

    @property
    def count(self) -> int:
        return sum(self.counts)

    def over_batches(self) -> Interval:
        """It holds where a burst is like any other, and errors cluster only briefly."""
        variance = self.squares - self.count**2 / self.batches
        return proportion(self.count, sum(self.trials), variance, TAIL)

    def bursts_differ(self) -> bool:
        """By more than their batches explain: a chi-squared test at a level of 1%."""
        from scipy.special import chdtri

        counts, trials = np.array(self.counts, float), np.array(self.trials, float)
        expected = trials * self.count / trials.sum()
        within = self.squares - np.sum(counts**2 / trials) * trials.sum() / self.batches
        between = np.sum((counts - expected) ** 2 * trials.sum() / trials)
        return len(counts) > 1 and between > max(within, self.count) * chdtri(len(counts) - 1, 0.01)

    def over_bursts(self, guess: float, unseen: float = 0.0) -> Interval:
        """With each burst as one draw. `guess` is the rate of guessing, and `unseen` that of a
        kind of burst that may exist though none was drawn.

        The rates are skewed, so the mean is taken as gamma-distributed, and the upper end
        allows for one more burst that is worse than any so far (Fay and Feuer, 1997). It lies as
        far above the worst, as a ratio, as that does above the mean.
        """
        from scipy.special import gammaincinv, ndtri, stdtrit

        rate, low, high = self.over_batches()
        count = len(self.counts)
        if count == 1:
            return Interval(rate, 0.0, max(guess, high))
        trials = np.mean(self.trials)
        rates = np.divide(self.counts, self.trials)
        variance = np.sum(((rates - rate) * self.trials / trials) ** 2) * count / (count - 1)
        variance *= (stdtrit(count - 1, TAIL) / ndtri(TAIL)) ** 2
        worse = max(min(rates.max() ** 2 / (rate + 1 / trials), guess), rates.max(), unseen)

        def quantile(total: float, spread: float, level: float) -> float:
            return float(
                gammaincinv(total**2 / spread, level) * spread / total if spread else total
            )

        lowest = quantile(count * rate, variance, TAIL) / count
        highest = quantile(count * rate + worse, variance + (worse - rate) ** 2, 1 - TAIL)
        return Interval(rate, min(low, lowest), max(high, min(highest / (count + 1), guess)))
