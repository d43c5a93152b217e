# SPDX-License-Identifier: GPL-3.0-or-later
"""Decode a capture from a coherent receiver's converters."""

import argparse
import math
import tempfile
from dataclasses import replace
from pathlib import Path
from typing import Any

from .. import gray_points, receive
from .._shared.files import check_outputs
from .._shared.pictures import check_picture
from ..recording import Recording
from .common import Outcome, number, progress_bar, whole
from .inputs import FORMATS_HELP, add_input_options, add_instrument_options, open_input

EPILOG = f"""\
{FORMATS_HELP}

It finds what it is not told, and says what it found.
It is blind unless it has --frame, --training or --aided. It converges first, and then decodes
from the first symbol to the last. With no lock, it writes no symbols, says how far it got, and
exits with 1. --frame and --entropy need --modulation. A soft bit is positive for a 1, and the
most significant bit of a symbol comes first.

--sent takes one to four files of levels or points, at any scale: any of the formats above, or
CSV or text. Their names tell I from Q and x from y, or else the order is XI XQ YI YQ. The
pattern may repeat, and x and y may each start anywhere in it.

examples:
  poldrift receive ch1.trc ch2.trc ch3.trc ch4.trc
  poldrift receive scope.csv --modulation 16qam --frame 400zr --llrs bits.npy
  poldrift receive scope.mat --samp-rate 100G --symbol-rate 50G --modulation 16qam \\
      --rolloff 0.1 -o symbols.npy
  poldrift receive rx.sigmf-meta --symbol-rate 32G --modulation qpsk \\
      --sent tx.npy --plot rx.png
  poldrift receive x.cf32 y.cf32 --samp-rate 80G --symbol-rate 32G --modulation 64qam \\
      --entropy 5.8 --sent xi.csv xq.csv yi.csv yq.csv --jones jones.npz --json"""


def _dispersion(text: str) -> float | str:
    return "auto" if text.lower() == "auto" else number(text)


def add_arguments(parser: argparse.ArgumentParser) -> None:
    add_input_options(parser, "CAPTURE")
    add_instrument_options(parser)
    add = parser.add_argument
    add("--single", action="store_true", help="a raw file has one polarization, and not x and y")
    add(
        "-o",
        "--output",
        type=Path,
        metavar="FILE",
        help="write the soft symbols in shape (n, 2), as .npy or raw",
    )
    add(
        "--samp-rate",
        type=number,
        metavar="HZ",
        help="the sample rate, which is needed unless the capture states it",
    )
    add(
        "--symbol-rate",
        type=number,
        metavar="HZ",
        help="the symbol rate, to within 200 ppm (default: found)",
    )
    add(
        "--modulation",
        metavar="NAME",
        help="bpsk, qpsk, 8psk, 16qam, 64qam or 256qam (default: found, up to 64qam)",
    )
    add("--rolloff", type=number, help="the pulses' roll-off, from 0.01 to 1 (default: found)")
    add(
        "--ps-per-nm",
        type=_dispersion,
        default="auto",
        metavar="DISPERSION",
        help="the link's dispersion, positive for standard fibre, or auto to search (default)",
    )
    add(
        "--freq-offset",
        type=number,
        metavar="HZ",
        help="the carrier's offset, to within a tenth of the symbol rate (default: found)",
    )
    add(
        "--wavelength",
        type=number,
        default=1550e-9,
        metavar="METRES",
        help="the carrier's wavelength, for the dispersion (default 1550n)",
    )
    add(
        "--taps",
        type=whole,
        metavar="COUNT",
        help="the equalizer's length, at 2 taps per symbol (default 31)",
    )
    add(
        "--entropy",
        type=number,
        metavar="BITS",
        help="the bits per symbol of a signal with Maxwell-Boltzmann shaping",
    )
    add(
        "--training",
        nargs="+",
        metavar="FILE",
        help="training symbols that the receiver may use, in the same form as --sent",
    )
    add(
        "--frame",
        metavar="FRAME",
        help="the training and pilots: 400zr, or a .npz with length, positions and symbols",
    )
    add(
        "--llrs",
        type=Path,
        metavar="FILE",
        help="write the soft bits in shape (n, 2, bits), as .npy or raw .f32",
    )
    add("--sent", nargs="+", metavar="FILE", help="the sent symbols, for error rates and the GMI")
    for name in "xy":
        add(f"--sent-{name}", metavar="NAME", help=f"the variable with the sent {name}, or I,Q")
    add(
        "--aided",
        action="store_true",
        help="learn from the symbols of --sent, to measure a link down to about 0 dB",
    )
    add(
        "--threads",
        type=whole,
        metavar="COUNT",
        help="the most cores to use (default: all, up to 16)",
    )
    add("--plot", type=Path, metavar="PNG", help="draw the spectrum, constellations and taps")
    add(
        "--jones",
        type=Path,
        metavar="FILE",
        help="write the channel's rotation against time for poldrift fit, as .npy, .npz or .csv",
    )


def _finite(value: float) -> float | None:
    return value if math.isfinite(value) else None


def _hertz(value: float) -> str:
    return f"{value / 1e6:+.1f} MHz" if abs(value) >= 1e6 else f"{value:+.6g} Hz"


def _error_facts(score: receive.Score) -> dict[str, Any]:
    report, counts = score.report, score.report.counts
    facts: dict[str, Any] = {}
    for name in "ber", "raw_ber", "ser", "evm":
        keys = name, f"{name}_low", f"{name}_high"
        facts |= zip(keys, map(_finite, getattr(report, name)), strict=True)
    return facts | {
        "gmi": _finite(report.gmi),
        "ngmi": _finite(report.ngmi),
        "stream_snr_db": list(map(_finite, report.stream_snr_db)),
        "bits": counts.bits,
        "bit_errors": counts.bit_errors,
        "slips": counts.slips,
        "counted_symbols": counts.symbols,
        "uncounted_symbols": counts.uncounted + 2 * (score.outside + score.cut_off),
        "unmatched_symbols": 2 * score.unmatched,
        "sent_streams": score.sent_streams,
        "sent_starts": score.starts,
        "notes": report.notes,
    }


def _facts(reception: receive.Reception) -> dict[str, Any]:
    found, settings = reception.found, reception.settings
    return {
        "locked": True,
        "symbols": len(reception.symbols),
        "locked_symbols": found.locked_symbols,
        "first_locked": found.first_locked,
        "losses": found.losses,
        "streams": found.streams,
        "samp_rate": settings.samp_rate,
        "symbol_rate": settings.symbol_rate,
        "ps_per_nm": settings.ps_per_nm,
        "freq_offset_hz": _finite(found.freq_offset),
        "clock_offset_ppm": _finite(1e6 * found.clock_offset),
        "snr_db": _finite(found.snr_db),
    } | (_error_facts(reception.score) if reception.score else {})


def _describe(reception: receive.Reception, searched: bool, aided: bool) -> list[str]:
    found, count = reception.found, len(reception.symbols)
    lock = "locked throughout"
    if found.locked_symbols < count:
        lock = f"{found.locked_symbols} with a lock, the first at {found.first_locked}"
        lock += f"; lost it {found.losses} time(s)" if found.losses else ""
    lines = [f"Decoded {count} symbols, {lock}"]
    if found.streams == 1:
        lines.append("One polarization is dark")
    if found.frame_starts:
        lines.append(f"The first whole frame starts at symbol {found.frame_starts[0]}")
    if searched:
        lines.append(f"Dispersion        {reception.settings.ps_per_nm:.0f} ps/nm, found")
    if math.isfinite(found.freq_offset):
        lines += [
            f"Frequency offset  {_hertz(found.freq_offset)}",
            f"Clock offset      {1e6 * found.clock_offset:+.1f} ppm",
            f"SNR, {'aided' if aided else 'blind'}        {found.snr_db:.2f} dB",
        ]
    return lines


def _describe_errors(score: receive.Score, sent: receive.Pattern) -> list[str]:
    lines = [
        f"Output {output} is {sent.names[stream]}, which starts at symbol {start}"
        if stream is not None
        else f"Output {output} is nowhere in the sent symbols"
        for output, stream, start in zip("xy", score.sent_streams, score.starts, strict=True)
    ]
    if left_out := score.outside + score.cut_off:
        where = "outside the pattern, or at the capture's ends, which cut their pulses off"
        lines.append(f"Not counted: {left_out} symbol periods {where}")
    return [*lines, str(score.report)]


def _identified(capture: Recording, arguments: argparse.Namespace) -> receive.Signal:
    if arguments.modulation is None and (arguments.frame or arguments.entropy is not None):
        raise ValueError("--frame and --entropy need --modulation: such a signal does not show it")
    told = arguments.symbol_rate is not None and arguments.modulation is not None
    left_to_decode = told and arguments.ps_per_nm == "auto"  # which searches in any case
    signal = receive.identify(
        capture,
        arguments.samp_rate,
        symbol_rate=arguments.symbol_rate,
        modulation=arguments.modulation and arguments.modulation.lower(),
        rolloff=arguments.rolloff,
        freq_offset=arguments.freq_offset,
        ps_per_nm=0.0 if left_to_decode else arguments.ps_per_nm,
        wavelength=arguments.wavelength,
    )
    return replace(signal, found=(*signal.found, "ps_per_nm")) if left_to_decode else signal


def _describe_signal(signal: receive.Signal) -> list[str]:
    settings = {
        "modulation": ("Modulation", signal.modulation),
        "symbol_rate": ("Symbol rate", f"{signal.symbol_rate:.7g} Bd"),
        "rolloff": ("Roll-off", f"{signal.rolloff:g}"),
    }
    return [
        f"{label:18}{value}, {'found' if name in signal.found else 'given'}"
        for name, (label, value) in settings.items()
    ]


def _decode(arguments: argparse.Namespace, output: Path) -> Outcome:
    if arguments.aided and (not arguments.sent or arguments.frame or arguments.training):
        raise ValueError("--aided needs --sent, and takes the place of --frame and --training")
    capture = open_input(arguments, 1 if arguments.single else None)
    signal = _identified(capture, arguments)
    points = gray_points(signal.modulation)
    sent = training = probabilities = None
    if arguments.sent:
        sent = receive.read_pattern(arguments.sent, points, arguments.sent_x, arguments.sent_y)
    elif arguments.sent_x or arguments.sent_y:
        raise ValueError("--sent-x and --sent-y name variables in the files of --sent: give those")
    if arguments.training:
        training = receive.read_pattern(arguments.training, points)
    if arguments.entropy is not None:
        probabilities = receive.maxwell_boltzmann(points, arguments.entropy)
    frame = receive.read_frame(arguments.frame) if arguments.frame else None
    inputs = [*capture.files, *(file for one in (sent, training) if one for file in one.files)]
    inputs += [Path(arguments.frame)] if frame else []
    extras = [path for path in (arguments.jones, arguments.llrs, arguments.plot) if path]
    check_outputs([output, *extras], inputs)
    if arguments.plot:
        check_picture(arguments.plot, overwrite=arguments.force)

    title = capture.files[0].name
    try:
        reception = receive.decode(
            capture,
            points,
            arguments.samp_rate,
            signal.symbol_rate,
            signal.rolloff,
            "auto" if "ps_per_nm" in signal.found else signal.ps_per_nm,
            sent=sent,
            output=output,
            jones_file=arguments.jones,
            overwrite=arguments.force,
            num_taps=arguments.taps,
            wavelength=arguments.wavelength,
            probabilities=probabilities,
            training=training,
            stage=progress_bar,
            freq_offset=signal.freq_offset,
            frame=frame,
            llr_file=arguments.llrs,
            aided=arguments.aided,
            threads=arguments.threads,
        )
    except receive.NoLockError as error:
        if arguments.plot and error.spectrum:
            receive.plot_spectrum(
                error.spectrum, arguments.plot, f"{title}: {error}", error.symbols, points
            )
        raise
    if arguments.plot:
        receive.plot_reception(reception, arguments.plot, title)

    files = [str(path) for path in (arguments.output, *extras) if path]
    facts = _facts(reception) | {"files": files}
    facts |= {"modulation": signal.modulation, "rolloff": signal.rolloff, "found": signal.found}
    lines = _describe(reception, "ps_per_nm" in signal.found, arguments.aided)
    lines[1:1] = _describe_signal(signal)
    if capture.variables:
        facts["variables"] = capture.variables
        read = (f"{name} from {variable}" for name, variable in capture.variables.items())
        lines.insert(0, f"Read {', '.join(read)}")
    if sent and not reception.score:
        raise ValueError(
            f"the receiver locked, but {' and '.join(sent.names)} of --sent "
            "is nowhere in what it decoded" + (f"; it wrote {', '.join(files)}" if files else "")
        )
    if sent and reception.score:
        lines += _describe_errors(reception.score, sent)
    if files:
        lines.append(f"Wrote {', '.join(files)}")
    if frame:
        facts["frame_starts"] = reception.found.frame_starts
    if arguments.jones:
        facts["jones_interval_s"] = reception.jones_interval
    return facts, "\n".join(lines)


def run(arguments: argparse.Namespace) -> Outcome:
    if arguments.output:
        return _decode(arguments, arguments.output)
    with tempfile.TemporaryDirectory() as folder:  # so that memory stays flat
        return _decode(arguments, Path(folder) / "symbols.npy")
