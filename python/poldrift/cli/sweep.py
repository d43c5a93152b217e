# SPDX-License-Identifier: GPL-3.0-or-later
"""Measure a receiver's error rates over a grid of SNR, linewidths and fibres."""

import argparse
import dataclasses
import itertools
import logging
import math
from pathlib import Path

from .. import sweep
from .._shared.pictures import check_picture
from ..sweep.labels import quantity
from ..sweep.penalty import check_target, varied_axes
from ..sweep.plan import CONDITIONS, MOST_POINTS
from ..sweep.receivers import portable
from .common import Outcome, number, progress_bar, whole
from .link_options import flag, link_options

EPILOG = """\
A grid's axis is a list (8 9 10, or 8,9,10) or a range with its end (8:10:0.5).
To resume after an interruption, run the same command again.

A receiver of your own is a function that takes one burst and returns soft symbols:
  def receive(x, y, point):  # point.constellation, .snr_db, .pol_linewidth, ...
      return x, y

examples:
  poldrift sweep -o qam.csv --modulation 16qam --snr-db 15:20:1 --symbol-rate 32G \\
      --laser-linewidth 100k 1M 4M --plot qam.png
  poldrift sweep -o mine.csv --receiver mine.py:receive --snr-db 8:12:1 --pol-linewidth 1e-5
  poldrift sweep -o pmd.csv --receiver equalizer --snr-db 9:12:1 --symbol-rate 32G --mean-dgd 5p 20p
  poldrift sweep -o big.csv --snr-db 8:14:0.5 --symbols 1G --scheduler tcp://127.0.0.1:8786"""

_MOST_LISTED = 40  # points
_AXES = ("laser_linewidth", "pol_linewidth", *CONDITIONS)


def _axis(text: str) -> list[float]:
    if "," in text:
        return [value for part in text.split(",") if part for value in _axis(part)]
    if ":" not in text:
        return [number(text)]
    start, end, step, *extra = *map(number, text.split(":")), 1.0
    if len(extra) > 1 or step <= 0 or not 0 <= (end - start) / step < MOST_POINTS:
        raise argparse.ArgumentTypeError(
            f"{text!r} is not a rising range START:END:STEP of a sane size"
        )
    count = math.floor((end - start) / step + 1e-9) + 1
    return [float(f"{start + index * step:.12g}") for index in range(count)]


def add_arguments(parser: argparse.ArgumentParser) -> None:
    add, defaults = parser.add_argument, sweep.Sweep
    add(
        "-o", "--output", type=Path, required=True, metavar="CSV", help="with CSV.journal beside it"
    )
    add("--snr-db", type=_axis, nargs="+", required=True, metavar="DB", help="Es/N0")
    add(
        "--modulation",
        nargs="+",
        default=["qpsk"],
        metavar="NAME",
        help="bpsk, qpsk (default), 8psk, 16qam, 64qam or 256qam",
    )
    for name, add_to_group, help_text in link_options(parser):
        if name in _AXES:
            default = [list(getattr(defaults, name))]
            add_to_group(flag(name), type=_axis, nargs="+", default=default, **help_text)
    add(
        "--symbol-rate",
        type=number,
        default=1.0,
        metavar="HZ",
        help="symbols per second (default 1: linewidths are per symbol)",
    )
    add(
        "--receiver",
        default=defaults.receiver,
        help="tracker (default), equalizer (and tracker), full (the whole receiver), perfect, "
        "none, FILE.py:FUNCTION or MODULE:FUNCTION",
    )
    add("--sps", type=whole, help="samples per symbol (default 1, and 2 for equalizer and full)")
    add(
        "--errors",
        type=whole,
        default=defaults.errors,
        metavar="N",
        help="bit errors that end a point (default 1k)",
    )
    add(
        "--symbols",
        type=whole,
        default=defaults.symbols,
        metavar="N",
        help="per stream, that end it (default 10M)",
    )
    add(
        "--burst",
        type=whole,
        default=defaults.burst,
        metavar="N",
        help="symbols from one start (default 200k)",
    )
    add(
        "--settling",
        type=whole,
        metavar="N",
        help="uncounted, before each (default 2k; equalizer 30k, full 100k)",
    )
    add("--seed", type=whole, default=0, help="0 to 2^64 - 1 (default 0)")
    add("--plot", type=Path, metavar="PNG", help="draw the rates, theory and the penalties")
    add("--metric", choices=["ber", "ser"], default="ber", help="for the plot and the penalties")
    add(
        "--target",
        type=number,
        default=1e-3,
        metavar="RATE",
        help="of the penalties (default 1e-3)",
    )
    where = parser.add_mutually_exclusive_group().add_argument
    where(
        "--workers",
        type=whole,
        metavar="N",
        help="local processes (default: one a core, if memory allows)",
    )
    where("--scheduler", metavar="ADDRESS", help="run on this Dask cluster")


def _table(rows: list[list[str]]) -> list[str]:
    widths = [max(map(len, column)) + 2 for column in zip(*rows, strict=True)]
    return ["".join(map(str.ljust, row, widths)).rstrip() for row in rows]


def _describe(results: list[sweep.Result], penalties: list[sweep.Penalty], at: str) -> list[str]:
    """Each point's rates, if they are few, and each curve's penalty."""

    rate = results[0].symbol_rate

    def cells(item: sweep.Result | sweep.Penalty, names: list[str]) -> list[str]:
        return [item.modulation, *(quantity(name, getattr(item, name), rate) for name in names)]

    def decibels(penalty: float | None) -> str:
        return "not crossed" if penalty is None else f"{penalty:.2f} dB"

    varied, lines = varied_axes(results), []
    if len(results) <= _MOST_LISTED:
        rows = [
            [
                *cells(r, [*varied, "snr_db"]),
                f"{r.ber:.2e}",
                "unknown" if r.raw_ber is None else f"{r.raw_ber:.2e}",
                str(r.slips),
            ]
            for r in results
        ]
        lines = [*_table([["modulation", *varied, "snr_db", "BER", "raw BER", "slips"], *rows]), ""]
    names = ["laser_linewidth", "pol_linewidth", *(name for name in varied if name in CONDITIONS)]
    rows = [["modulation", *names, f"penalty at {at}", "with no slip forgiven"]]
    rows += [
        [*cells(one, names), decibels(one.penalty_db), decibels(one.raw_penalty_db)]
        for one in penalties
    ]
    return lines + _table(rows if at.startswith("BER") else [row[:-1] for row in rows])


def run(arguments: argparse.Namespace) -> Outcome:
    settings = {
        field.name: getattr(arguments, field.name) for field in dataclasses.fields(sweep.Sweep)
    }
    for axis in "snr_db", *_AXES:
        settings[axis] = list(itertools.chain(*settings[axis]))
    settings["modulation"] = ",".join(settings["modulation"]).split(",")
    check_target(arguments.target, arguments.metric)
    if arguments.plot:
        kept = arguments.output, Path(f"{arguments.output}.journal")
        check_picture(arguments.plot, *kept, *portable(arguments.receiver).files)

    if arguments.scheduler and not arguments.traceback:
        logging.disable(logging.ERROR)  # Dask logs pages on a failure that is reported in a line
    with progress_bar("Sweeping") as progress:
        results = sweep.run_sweep(
            sweep.Sweep(**settings),
            arguments.output,
            arguments.workers,
            arguments.scheduler,
            progress,
        )
    penalties = sweep.penalties(results, arguments.target, arguments.metric)
    if arguments.plot:
        sweep.plot_sweep(
            results,
            arguments.plot,
            arguments.target,
            arguments.metric,
            f"Receiver: {arguments.receiver}",
        )

    lines = [f"{len(results)} points in {arguments.output}"]
    lines += _describe(results, penalties, f"{arguments.metric.upper()} {arguments.target:g}")
    facts = {
        "output": str(arguments.output),
        "points": list(map(dataclasses.asdict, results)),
        "penalties": list(map(dataclasses.asdict, penalties)),
    }
    return facts, "\n".join(lines)
