# SPDX-License-Identifier: GPL-3.0-or-later
"""Run a recording through the channel."""

import argparse
import math
from collections.abc import Collection
from pathlib import Path
from typing import Any

from .. import recording
from ..link import Link, noise_voltage_from_osnr, noise_voltage_from_snr
from ..logs import Options, files_read, read_states
from .common import Outcome, engineering, number, progress_bar, whole
from .inputs import FORMATS_HELP, add_input_options, add_instrument_options, open_input
from .link_options import LINK_OPTIONS, check_all_are_used, flag, link_options, link_value
from .log_options import add_log_options, log_options

EPILOG = f"""\
{FORMATS_HELP}
An output is .npy, SigMF, or else raw complex float32.

examples:
  poldrift apply x.cf32 y.cf32 -o rx.cf32 ry.cf32 --samp-rate 64G --pol-linewidth 10k
  poldrift apply tx.sigmf-meta -o rx.sigmf-meta --laser-linewidth 200k --osnr-db 18
  poldrift apply tx.npy -o rx.npy --samp-rate 32G --pol-linewidth 1k --jones jones.npy
  poldrift apply tx.npy -o rx.npy --samp-rate 120G --mean-dgd 10p --ps-per-nm 1360
  poldrift apply tx.npy -o rx.npy --samp-rate 128G --spans 10 --launch-dbm 2 --rx-enob 5
  poldrift apply tx.npy -o rx.npy --samp-rate 32G --replay log.csv --speedup 1G
  poldrift apply x.dat y.dat --format sc16 -o rx.npy --samp-rate 25M --snr-db 15
  poldrift apply scope.mat --x ch1,ch2 --y ch3,ch4 -o rx.npy --samp-rate 80G"""


def _seed(text: str) -> int | None:
    return None if text == "random" else whole(text)


def add_arguments(parser: argparse.ArgumentParser) -> None:
    add_input_options(parser)
    add_instrument_options(parser)
    add = parser.add_argument
    add(
        "-o",
        "--output",
        nargs="+",
        required=True,
        metavar="FILE",
        help="the file to write x and y to, or one file for each",
    )
    add(
        "--samp-rate",
        type=number,
        metavar="HZ",
        help="the sample rate, which is needed unless the input states it",
    )
    for name, add_to_group, help_text in link_options(parser):
        add_to_group(flag(name), type=link_value, default=getattr(Link, name), **help_text)
    add("--motion", type=Path, metavar="JSON", help="imitate a fibre, from poldrift fit --json")
    add("--replay", type=Path, metavar="LOG", help="play a polarimeter's log")
    add(
        "--speedup",
        type=number,
        metavar="FACTOR",
        help="run the motion or the replay this many times as fast (default 1)",
    )
    add("--repeat", action="store_true", help="play the log again and again, not only once")
    noise = parser.add_mutually_exclusive_group().add_argument
    noise(
        "--noise-voltage",
        type=number,
        default=0.0,
        metavar="RMS",
        help="add noise of this complex RMS to each stream",
    )
    noise(
        "--snr-db", type=number, metavar="DB", help="add noise for this Es/N0 on each polarization"
    )
    noise("--osnr-db", type=number, metavar="DB", help="add noise for this OSNR in 12.5 GHz")
    add("--sps", type=number, default=1.0, help="samples per symbol, for --snr-db (default 1)")
    add(
        "--signal-power",
        type=number,
        metavar="POWER",
        help="the input's mean power on one stream (default: it is measured)",
    )
    add(
        "--seed",
        type=_seed,
        default=0,
        help="the seed, from 0 to 2^64 - 1, or 'random' (default 0)",
    )
    add(
        "--identity-start",
        action="store_true",
        help="start from phase 0 and the identity matrix, and not at random",
    )
    add("--jones", metavar="FILE", help="write each sample's Jones matrix, raw or .npy")
    add("--phase", metavar="FILE", help="write each sample's phase, raw or .npy")
    add(
        "--threads",
        type=whole,
        metavar="N",
        help="the threads of the spans and the channel (default: chosen from the cores)",
    )
    add("--force", action="store_true", help="replace existing outputs, though never an input")
    add_log_options(parser)


def _power_and_noise(
    arguments: argparse.Namespace, source: recording.Recording, given: Collection[str]
) -> dict[str, float]:
    """The arguments of `apply_channel` that depend on the signal's power."""
    found = {"noise_voltage": float(arguments.noise_voltage)}
    has_levels = any(name.endswith(("spans", "dc_offset", "clipping", "enob")) for name in given)
    if arguments.snr_db is None and arguments.osnr_db is None and not has_levels:
        return found
    samp_rate = recording.sample_rate(source, arguments.samp_rate)
    power = arguments.signal_power
    if power is None:
        with progress_bar("Measuring the power") as progress:
            power = recording.mean_power(source, progress)
    if arguments.snr_db is not None:
        found["noise_voltage"] = noise_voltage_from_snr(arguments.snr_db, power, arguments.sps)
    elif arguments.osnr_db is not None:
        found["noise_voltage"] = noise_voltage_from_osnr(arguments.osnr_db, samp_rate, power)
    return found | ({"signal_power": power} if has_levels else {})


def _measured_fibre(arguments: argparse.Namespace) -> dict[str, Any]:
    """The arguments of `apply_channel` for --motion and --replay."""
    options = log_options(arguments)
    if not arguments.replay and (unused := [*options, *["repeat"] * arguments.repeat]):
        raise ValueError(f"{flag(unused[0])} does nothing without --replay")
    files = [path for path in (arguments.motion, arguments.replay) if path]
    found: dict[str, Any] = {"other_inputs": files, "repeat": arguments.repeat}
    if arguments.speedup is not None:
        if not files:
            raise ValueError("--speedup does nothing without --motion or --replay")
        found["speedup"] = arguments.speedup
    if arguments.motion:
        found["motion"] = recording.read_motion(arguments.motion)
    if arguments.replay:
        with progress_bar("Reading the log") as progress:
            found["replay"] = read_states(arguments.replay, progress=progress, **options)
        files += files_read([arguments.replay], Options(**options))
    return found


def _time_covered(applied: recording.Applied) -> str:
    """A recording of microseconds sees nothing of a fibre that moves in seconds."""
    settings = applied.settings
    if "speedup" not in settings:
        return ""
    seconds = applied.samples / settings["samp_rate"] * settings["speedup"]
    text = f"\nThat is {engineering(seconds, 's')} of the fibre's time"
    if replay := settings.get("replay"):
        text += f", and the log has {engineering(replay['seconds'], 's')}"
        if seconds > 1.001 * replay["seconds"]:
            text += ": it was repeated" if replay["repeat"] else ": its last row was held"
    return text


def run(arguments: argparse.Namespace) -> Outcome:
    given = {
        name: getattr(arguments, name)
        for name in LINK_OPTIONS
        if getattr(arguments, name) != getattr(Link, name)
    }
    check_all_are_used(given)
    source = open_input(arguments)
    measured_fibre = _measured_fibre(arguments)
    given |= _power_and_noise(arguments, source, given)
    with progress_bar("Applying") as progress:
        applied = recording.apply_channel(
            source,
            arguments.output,
            arguments.samp_rate,
            seed=arguments.seed,
            random_start=not arguments.identity_start,
            jones_file=arguments.jones,
            phase_file=arguments.phase,
            overwrite=arguments.force,
            progress=progress,
            nthreads=arguments.threads,
            **measured_fibre,
            **given,
        )
    files = list(map(str, applied.files))
    # What was inferred from a file's names is shown, so that a wrong guess is seen.
    read = [f"{name} from {variable}" for name, variable in source.variables.items()]
    if source.rate_variable and arguments.samp_rate is None:
        rate = engineering(applied.settings["samp_rate"], "S/s")
        read.append(f"{rate} from {source.rate_variable}")
    facts = {"samples": applied.samples, **applied.settings, "files": files}
    line = ""
    if arguments.spans:
        link = Link(applied.settings["samp_rate"], **given)
        osnr_db = link.osnr_db if math.isfinite(link.osnr_db) else None
        facts |= {"osnr_db": osnr_db, "total_ps_per_nm": link.total_ps_per_nm}
        line = f"\nThe OSNR is {link.osnr_db:.1f} dB, "
        line += f"and the dispersion is {link.total_ps_per_nm:g} ps/nm"
    return (
        facts | ({"variables": source.variables} if source.variables else {}),
        (f"Read {', '.join(read)}\n" if read else "")
        + f"Wrote {applied.samples} samples to {', '.join(files)} "
        f"(seed {applied.settings['seed']}, noise voltage {given['noise_voltage']:.6g})"
        + line
        + _time_covered(applied),
    )
