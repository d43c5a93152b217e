# SPDX-License-Identifier: GPL-3.0-or-later
"""What the receiver and the counter have last said, in words and as histories."""

import collections
import math
import time
from typing import Any

_RECENT = 2.0  # seconds over which the bit error rate is taken
_PREFIXES = dict(zip(range(-5, 5), ["f", "p", "n", "µ", "m", "", "k", "M", "G", "T"], strict=True))
NOTHING = "\N{EN DASH}"

History = collections.deque[tuple[float, float]]  # of times and values


def _shown(value: float, form: str, unit: str) -> str:
    return f"{value:{form}} {unit}" if math.isfinite(value) else NOTHING


def _with_prefix(value: float, sign: str, unit: str) -> str:
    thousands = math.floor(math.log10(abs(value)) / 3) if 0 < abs(value) < math.inf else 0
    thousands = min(max(thousands, -5), 4)
    return _shown(value / 1000.0**thousands, f"{sign}.1f", _PREFIXES[thousands] + unit)


def _error_rate(errors: int, bits: int) -> str:
    if not bits:
        return NOTHING
    return f"{errors / bits:.2e}" if errors else f"0 in {bits:.1e} bits"


class Readings:
    def __init__(self, span: float) -> None:
        self.span = span  # seconds of history
        self.status: dict[str, Any] = {}
        self.snr_db: History = collections.deque()
        self.log_ber: History = collections.deque()
        self._counts = collections.deque([(-math.inf, 0, 0)])  # times, errors and bits

    def _remember(self, history: History, value: float) -> None:
        history.append((now := time.monotonic(), value))
        while history[0][0] < now - self.span:
            history.popleft()

    def take_status(self, status: dict[str, Any]) -> None:
        self.status = status
        self._remember(self.snr_db, status["snr_db"])

    def take_counts(self, counts: dict[str, int]) -> None:
        now, errors, bits = time.monotonic(), counts["bit_errors"], counts["bits"]
        if errors < self._counts[-1][1] or bits < self._counts[-1][2]:  # it was reset, or recounted
            self._counts = collections.deque([(-math.inf, 0, 0)])
        self._counts.append((now, errors, bits))
        while self._counts[1][0] < now - _RECENT:
            self._counts.popleft()
        errors, bits = self._recent()
        self._remember(self.log_ber, math.log10(errors / bits) if errors and bits else math.nan)

    def _recent(self) -> tuple[int, int]:
        first, last = self._counts[0], self._counts[-1]
        return last[1] - first[1], last[2] - first[2]

    @property
    def locked(self) -> bool:
        return self.status.get("state") == "locked"

    def texts(self) -> dict[str, str]:
        value = collections.defaultdict(lambda: math.nan, self.status if self.locked else {})
        cause = str(self.status.get("cause", "")).replace("_", " ")
        return {
            "Lock": "Locked" if self.locked else f"No lock: {cause}" if cause else NOTHING,
            "SNR": _shown(value["snr_db"], ".1f", "dB"),
            "Recent BER": _error_rate(*self._recent()),
            "Overall BER": _error_rate(*self._counts[-1][1:]),
            "Carrier offset": _with_prefix(value["freq_offset"], "+", "Hz"),
            "Clock offset": _shown(1e6 * value["clock_offset"], "+.1f", "ppm"),
            "DGD": _with_prefix(value["dgd"], "", "s"),
            "PDL": _shown(value["pdl_db"], ".1f", "dB"),
        }
