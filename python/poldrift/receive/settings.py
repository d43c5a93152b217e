# SPDX-License-Identifier: GPL-3.0-or-later
"""What the receiver is told about a capture."""

from dataclasses import dataclass
from typing import Any

from numpy.typing import ArrayLike

from .. import kernel
from .pattern import Pattern
from .survey import spread_per_ps_per_nm


@dataclass(frozen=True)
class Settings:
    """The arguments of `kernel.receiver`."""

    constellation: Any
    samp_rate: float
    symbol_rate: float
    rolloff: float
    ps_per_nm: float
    num_taps: int | None
    wavelength: float
    probabilities: ArrayLike | None
    training: Pattern | None
    freq_offset: float = 0.0

    @property
    def ratio(self) -> float:
        return self.samp_rate / self.symbol_rate

    @property
    def spread(self) -> float:
        """Of the dispersion, in symbols across one symbol rate."""
        return self.ps_per_nm * spread_per_ps_per_nm(self.symbol_rate, self.wavelength)

    def receiver(self) -> kernel.receiver:
        options: dict[str, Any] = {} if self.num_taps is None else {"num_taps": self.num_taps}
        if known := self.training:
            streams = 0, len(known.labels) - 1
            options["training"] = [known.symbols(k, 0, len(known.labels[k])) for k in streams]
        return kernel.receiver(
            self.constellation,
            self.samp_rate,
            self.symbol_rate,
            self.rolloff,
            self.ps_per_nm,
            wavelength=self.wavelength,
            probabilities=self.probabilities,
            freq_offset=self.freq_offset,
            **options,
        )
