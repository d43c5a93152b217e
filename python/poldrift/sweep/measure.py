# SPDX-License-Identifier: GPL-3.0-or-later
"""Measures one row. The result depends on its task and the settings, and nothing else."""

import dataclasses
import math
from typing import Any

import numpy as np

from .. import theory
from .._native import error_counts
from .._shared.checks import Array
from ..report import Interval, proportion
from ..report.information import information
from .burst import run_burst
from .intervals import TAIL, Errors
from .plan import SHORTEST_BURST, Sweep
from .receivers import Task
from .results import Result


class _Tally:
    def __init__(self, points: Array) -> None:
        self.points, self.bits = points, len(points).bit_length() - 1
        self.bit_errors, self.raw_bit_errors, self.symbol_errors = Errors(), Errors(), Errors()
        self.slips = self.unaligned = 0
        self.energy = self.gmi = self.ngmi = 0.0

    def add(self, counts: error_counts) -> None:
        # Symbols in which the sent ones could not even be found score as guesses.
        found, lost = counts.symbols, counts.uncounted - counts.uncounted_outside_record
        for errors, count, variance in (
            (self.bit_errors, counts.bit_errors, counts.bit_error_variance),
            (self.raw_bit_errors, counts.raw_bit_errors, counts.raw_bit_error_variance),
        ):
            errors.begin_burst()
            errors.add(count, found, self.bits, variance)
            errors.add(lost * self.bits // 2, lost, self.bits)
        self.symbol_errors.begin_burst()
        self.symbol_errors.add(counts.symbol_errors, found, 1, counts.symbol_error_variance)
        self.symbol_errors.add(lost - lost // len(self.points), lost, 1)
        self.unaligned += lost
        self.slips += counts.slips
        self.energy += counts.error_energy
        if found:
            _, gmi, ngmi = information(counts, self.points)
            self.gmi += gmi * found
            self.ngmi += ngmi * found


def _columns(name: str, interval: Interval) -> dict[str, Any]:
    return dict(zip((name, f"{name}_low", f"{name}_high"), interval, strict=True))


def measure_row(sweep: Sweep, task: Task) -> Result:
    point, tally = task.point, _Tally(task.point.constellation)
    fibres = sweep.least_bursts(point)
    sent = bursts = 0
    while sent < sweep.symbols and (
        tally.bit_errors.count < sweep.errors
        or bursts < fibres
        or (tally.slips and bursts < sweep.fibre_count)  # which come in some bursts only
    ):
        drawn = max(min(sweep.burst, sweep.symbols - bursts * sweep.burst), SHORTEST_BURST)
        counted = min(sweep.burst, sweep.symbols - sent, math.ceil(sweep.symbols / fibres))
        counted = max(counted, SHORTEST_BURST)
        tally.add(run_burst(sweep, task, bursts, counted, max(drawn, counted)))
        sent, bursts = sent + counted, bursts + 1

    differ = point.is_a_draw or fibres > 1 or tally.slips or tally.unaligned
    differ = differ or tally.bit_errors.bursts_differ()

    def interval(errors: Errors, guess: float) -> Interval:
        return errors.over_bursts(guess) if differ else errors.over_batches()

    symbols, points = sum(tally.symbol_errors.trials), tally.points
    rates = np.divide(tally.bit_errors.counts, tally.bit_errors.trials)
    return Result(
        **dataclasses.asdict(point),
        receiver=task.receiver.name,
        arguments=task.arguments,
        symbols=symbols,
        fibres=bursts,
        bit_errors=tally.bit_errors.count,
        **_columns("ber", interval(tally.bit_errors, 0.5)),
        ber_theory=float(theory.bit_error_rate(points, point.snr_db)),
        symbol_errors=tally.symbol_errors.count,
        **_columns("ser", interval(tally.symbol_errors, 1 - 1 / len(points))),
        ser_theory=float(theory.symbol_error_rate(points, point.snr_db)),
        evm=math.sqrt(tally.energy / found) if (found := symbols - tally.unaligned) else None,
        slips=tally.slips,
        unaligned=tally.unaligned,
        raw_bit_errors=tally.raw_bit_errors.count,
        # One slip spoils the rest of its burst, and no run can show that there is never one.
        **_columns("raw_ber", tally.raw_bit_errors.over_bursts(0.5, unseen=0.5)),
        gmi=tally.gmi / symbols,
        ngmi=tally.ngmi / symbols,
        outage_ber=float(sweep.outage_ber),
        **_columns("outage", proportion(int(np.sum(rates > sweep.outage_ber)), bursts, 0, TAIL)),
    )
