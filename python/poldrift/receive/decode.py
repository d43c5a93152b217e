# SPDX-License-Identifier: GPL-3.0-or-later
"""From a capture to its symbols."""

import os
from collections.abc import Callable
from contextlib import AbstractContextManager, nullcontext
from dataclasses import dataclass, replace
from pathlib import Path
from typing import Any, Literal

from numpy.typing import ArrayLike

from .. import kernel
from .._shared.checks import Array, Progress, whole_number
from .._shared.files import PathLike, atomic_files, check_outputs
from ..link import Frame
from ..recording import Recording, sample_rate
from . import outputs
from .aid import aided_by
from .baseband import at_baseband
from .bit_file import write_soft_bits
from .captures import opened_capture
from .convergence import Attempt, converge, spread_in_taps
from .diagnosis import HARMLESS_SPREAD, diagnose
from .drift import JonesLog
from .findings import Findings, Spectrum, Tally
from .pattern import Pattern
from .pieces import in_pieces
from .score import Score, score
from .settings import Settings, spread_per_ps_per_nm
from .spans import Meter
from .survey import FRAME_SYMBOLS, Survey, likely_dispersions

Stage = Callable[[str], AbstractContextManager[Progress | None]]

_REFINEMENTS = 2
_MOST_THREADS = 16  # by default: reading and joining the pieces keeps up with no more


class NoLockError(RuntimeError):
    """Its text says how far the receiver got, and `cause` is as `kernel.receiver.cause` gives.
    `symbols`, of shape (n, 2), are some of the best that it reached."""

    def __init__(
        self,
        reason: str,
        spectrum: Spectrum | None = None,
        cause: str = "converging",
        symbols: Array | None = None,
    ) -> None:
        super().__init__(reason)
        self.spectrum, self.cause, self.symbols = spectrum, cause, symbols


@dataclass(frozen=True, eq=False)
class Reception:
    """What `decode` made of a capture."""

    symbols: Array  # (n, 2): in memory, or mapped from the output file
    settings: Settings  # with the dispersion that was found, if it was searched for
    found: Findings
    jones: Array  # (m, 2, 2), NaN where there was no lock
    jones_interval: float  # seconds between those
    score: Score | None  # None if nothing was sent, or it was not found


def _as_pattern(symbols: Pattern | ArrayLike | None, constellation: Any) -> Pattern | None:
    if symbols is None or isinstance(symbols, Pattern):
        return symbols
    return Pattern.of(symbols, constellation)


def _refined(
    receiver: kernel.receiver, capture: Recording, settings: Settings
) -> tuple[kernel.receiver, Settings]:
    """Narrow edges tell the dispersion only roughly, and the taps then show what is left."""
    for _ in range(_REFINEMENTS):
        if abs(spread := spread_in_taps(receiver)) < HARMLESS_SPREAD:
            break
        left = spread / spread_per_ps_per_nm(settings.symbol_rate, settings.wavelength)
        closer = replace(settings, ps_per_nm=round(settings.ps_per_nm + left, 1))
        another = converge(closer, capture).receiver
        if not another or abs(spread_in_taps(another)) > abs(spread) / 2:
            break
        receiver, settings = another, closer
    return receiver, settings


def locked_receiver(
    capture: Recording, given: Settings, search: bool, aid: Pattern | None, stage: Stage
) -> tuple[kernel.receiver, Settings]:
    """Converged and rewound."""
    failures: list[tuple[Settings, Attempt]] = []
    for dispersions in likely_dispersions(capture, given) if search else [[given.ps_per_nm]]:
        for ps_per_nm in dispersions:
            blind = replace(given, ps_per_nm=ps_per_nm)
            if not (settings := aided_by(aid, capture, blind) if aid else blind):
                failures.append((blind, Attempt(cause="no_frame")))
                continue
            with stage("Converging") as progress:
                attempt = converge(settings, capture, progress)
            if receiver := attempt.receiver:
                return _refined(receiver, capture, settings) if search else (receiver, settings)
            failures.append((settings, attempt))
            if not attempt.offsets:  # a short pattern's other values would all have shown a clock
                break
    survey = Survey.of(capture, given.samp_rate, FRAME_SYMBOLS * given.ratio)
    spectrum = Spectrum(given.samp_rate)
    for frame in survey.frames:
        spectrum.add(*frame)
    settings, attempt = failures[0]
    reason = diagnose(
        survey, settings, round(capture.count / given.ratio), attempt, aid is not None
    )
    raise NoLockError(f"no lock: {reason}", spectrum, attempt.cause, attempt.reached)


def decode(
    capture: Recording | ArrayLike,
    constellation: Any,
    samp_rate: float | None,
    symbol_rate: float,
    rolloff: float = 0.2,
    ps_per_nm: float | Literal["auto"] = "auto",
    *,
    sent: Pattern | ArrayLike | None = None,
    output: PathLike | None = None,
    jones_file: PathLike | None = None,
    overwrite: bool = False,
    num_taps: int | None = None,
    wavelength: float = 1550e-9,
    probabilities: ArrayLike | None = None,
    training: Pattern | ArrayLike | None = None,
    stage: Stage = lambda _: nullcontext(),
    freq_offset: float = 0.0,
    frame: Frame | None = None,
    llr_file: PathLike | None = None,
    aided: bool = False,
    threads: int | None = None,
) -> Reception:
    """Converges on the capture, and then decodes it from its first symbol to its last.

    `capture` is from `recording.open_recording`, or has shape (n, 2) or (2, n), or (n,) for
    one polarization. One real trace has its signal on a subcarrier at `freq_offset`.
    `sent` is for counting errors, and the receiver sees only `training` or the `frame`. If it is
    `aided`, it learns from the sent symbols instead, but never from the one that it is deciding.
    A long capture is decoded on up to `threads` cores, which changes no bit.
    `llr_file` gets the soft bits. With an `output` file, memory stays flat.
    `stage` takes a stage's name, and gives a context with a function for its progress.
    The rest is as for `kernel.receiver`. Raises NoLockError, and then writes nothing.
    """
    if isinstance(ps_per_nm, str) and ps_per_nm != "auto":
        raise ValueError(f'ps_per_nm must be a number or "auto", got {ps_per_nm!r}')
    if aided and (sent is None or training is not None or frame):
        raise ValueError("aided decoding needs the sent symbols, and takes no frame or training")
    if threads is None:
        threads = min(len(os.sched_getaffinity(0)), _MOST_THREADS)
    threads = whole_number("threads", threads, 1, 256)
    capture = opened_capture(capture, samp_rate)
    if capture.is_live:
        raise ValueError(f"{capture.files[0]} is a pipe, and decode reads a capture many times")
    pattern = _as_pattern(sent, constellation)
    settings = Settings(
        constellation,
        sample_rate(capture, samp_rate),
        symbol_rate,
        rolloff,
        0.0 if ps_per_nm == "auto" else ps_per_nm,
        num_taps,
        wavelength,
        probabilities,
        _as_pattern(training, constellation),
        freq_offset,
        frame,
    )
    given, (capture, settings) = settings, at_baseband(capture, settings)
    mixed_by = given.freq_offset - settings.freq_offset
    settings.receiver()  # checks the arguments before any work

    named = {"symbols": output, "jones": jones_file, "llrs": llr_file}
    paths = {key: Path(name) for key, name in named.items() if name is not None}
    outputs.check_names(**paths)
    known = [file for one in (pattern, settings.training) if one for file in one.files]
    check_outputs(list(paths.values()), [*capture.files, *known], overwrite)

    with atomic_files(list(paths.values())) as files:
        aid = pattern if aided else None
        receiver, settings = locked_receiver(capture, settings, ps_per_nm == "auto", aid, stage)
        opened = {key: (file, paths[key]) for key, file in zip(paths, files, strict=True)}
        expected = round(capture.count / settings.ratio)
        symbols = (
            outputs.SymbolFile(*opened["symbols"]) if output else outputs.SymbolsInMemory(expected)
        )
        jones, tally = JonesLog(expected, symbol_rate), Tally(expected, settings.samp_rate)
        with stage("Decoding") as progress:
            for piece in in_pieces(receiver, capture, settings, threads):
                symbols.write(piece.symbols)
                jones.write(piece)
                tally.add(piece)
                if progress:
                    progress(min(tally.count / expected, 1))
        symbols.finish()
        meter = Meter(symbols, tally.count, settings)
        if not (spans := [span for span in map(meter.trimmed, tally.locks()) if span.rows]):
            raise NoLockError(
                "no lock: it locked only while it converged: the SNR may be too low, "
                "or the pattern too short"
            )
        found = tally.findings(*meter.mean_level(spans), frame.length if frame else None)
        if found.streams == 2:
            jones.correct(symbols, meter.slicer, found.sample)
        if jones_file:
            jones.save(*opened["jones"])
        if llr_file:
            demapper = kernel.soft_demapper(constellation, None, settings.probabilities)
            write_soft_bits(*opened["llrs"], symbols, tally.count, demapper, meter, spans)
        scored = None
        if pattern:
            scored = score(
                lambda *span: symbols.read(*span).T,
                tally.count,
                pattern,
                settings.cut_by_dispersion,
                settings.cut_by_pulse,
                [lock.rows for lock in tally.locks()],
                settings.reach,
            )
    found.spectrum.frequency += mixed_by
    found = replace(found, freq_offset=found.freq_offset + mixed_by)
    settings = replace(given, ps_per_nm=settings.ps_per_nm)
    return Reception(symbols.mapped(), settings, found, jones.rows(), jones.interval, scored)
