# SPDX-License-Identifier: GPL-3.0-or-later
"""From a capture to its symbols."""

from collections.abc import Callable, Iterator
from contextlib import AbstractContextManager, nullcontext
from dataclasses import dataclass, replace
from pathlib import Path
from typing import Any, Literal

import numpy as np
from numpy.typing import ArrayLike

from .. import kernel
from .._shared.checks import Array, Progress
from .._shared.files import PathLike, atomic_files, check_outputs
from ..link import Frame
from ..recording import Recording, sample_rate
from . import outputs
from .baseband import at_baseband
from .bit_file import write_soft_bits
from .captures import opened_capture
from .diagnosis import HARMLESS_SPREAD, diagnose
from .drift import JonesLog
from .findings import Findings, Spectrum, Tally
from .opening import mend_openings
from .passes import (
    Attempt,
    Piece,
    converge,
    extra_delay,
    likely_dispersions,
    one_pass,
    spread_in_taps,
)
from .pattern import Pattern, points_of
from .score import Score, score
from .settings import Settings
from .survey import Survey, spread_per_ps_per_nm

Stage = Callable[[str], AbstractContextManager[Progress | None]]

_REFINEMENTS = 2


class NoLockError(RuntimeError):
    """Its text says how far the receiver got, and `cause` is as `kernel.receiver.cause` gives."""

    def __init__(
        self, reason: str, spectrum: Spectrum | None = None, cause: str = "converging"
    ) -> None:
        super().__init__(reason)
        self.spectrum, self.cause = spectrum, cause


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


def _locked_receiver(
    capture: Recording, given: Settings, search: bool, stage: Stage
) -> tuple[kernel.receiver, Settings]:
    """Converged and rewound."""
    dispersions = likely_dispersions(capture, given) if search else [given.ps_per_nm]
    failures: list[tuple[Settings, Attempt]] = []
    for ps_per_nm in dispersions:
        settings = replace(given, ps_per_nm=ps_per_nm)
        with stage("Converging") as progress:
            attempt = converge(settings, capture, progress)
        if receiver := attempt.receiver:
            return _refined(receiver, capture, settings) if search else (receiver, settings)
        failures.append((settings, attempt))
        if not attempt.offsets:  # a short pattern's other values would all have shown a clock
            break
    survey = Survey.of(capture, given.samp_rate, given.symbol_rate)
    spectrum = Spectrum(given.samp_rate)
    for frame in survey.frames:
        spectrum.add(*frame)
    settings, attempt = failures[0]
    reason = diagnose(survey, settings, round(capture.count / given.ratio), attempt)
    raise NoLockError(f"no lock: {reason}", spectrum, attempt.cause)


def _last_pass(
    receiver: kernel.receiver, capture: Recording, settings: Settings, tally: Tally, stage: Stage
) -> Iterator[Piece]:
    with stage("Decoding") as progress:
        for piece in one_pass(receiver, capture, extra_delay(receiver, settings)):
            tally.add(piece, receiver)
            piece.jones[~piece.locked] = np.nan
            yield piece
            if progress:
                progress(piece.taken / capture.count)
    if not tally.locked:
        raise NoLockError(
            "no lock: it locked only while it converged: the SNR may be too low, "
            "or the pattern too short"
        )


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
) -> Reception:
    """Converges on the capture, and then decodes it from its first symbol to its last.

    `capture` is from `recording.open_recording`, or has shape (n, 2) or (2, n), or (n,) for
    one polarization. One real trace has its signal on a subcarrier at `freq_offset`.
    `sent` is only for counting errors; the receiver sees only `training` or the `frame`.
    `llr_file` gets the soft bits. With an `output` file, memory stays flat.
    `stage` takes a stage's name, and gives a context with a function for its progress.
    The rest is as for `kernel.receiver`. Raises NoLockError, and then writes nothing.
    """
    if isinstance(ps_per_nm, str) and ps_per_nm != "auto":
        raise ValueError(f'ps_per_nm must be a number or "auto", got {ps_per_nm!r}')
    capture = opened_capture(capture, samp_rate)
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
        receiver, settings = _locked_receiver(capture, settings, ps_per_nm == "auto", stage)
        opened = {key: (file, paths[key]) for key, file in zip(paths, files, strict=True)}
        expected = round(capture.count / settings.ratio)
        symbols = outputs.SymbolFile(*opened["symbols"]) if output else outputs.SymbolsInMemory()
        jones = JonesLog(expected, symbol_rate)
        tally = Tally(expected, settings.samp_rate, frame)
        for piece in _last_pass(receiver, capture, settings, tally, stage):
            symbols.write(piece.symbols)
            jones.write(piece.jones)
        symbols.finish()
        found = tally.findings()
        if found.streams == 2:
            jones.correct(symbols, points_of(constellation), found.sample)
        mended = mend_openings(
            symbols, capture, settings, tally.locks(), np.nan_to_num(found.clock_offset)
        )
        if jones_file:
            jones.save(*opened["jones"])
        if llr_file:
            demapper = kernel.soft_demapper(constellation, found.noise_variance, probabilities)
            decoded = [*tally.locks(), *mended]
            write_soft_bits(*opened["llrs"], symbols, tally.count, demapper, decoded)
        scored = None
        if pattern:
            scored = score(
                lambda *span: symbols.read(*span).T,
                tally.count,
                pattern,
                settings.cut_by_dispersion,
                settings.cut_by_pulse,
                tally.locks(),
                settings.reach,
            )
    found.spectrum.frequency += mixed_by
    found = replace(found, freq_offset=found.freq_offset + mixed_by)
    settings = replace(given, ps_per_nm=settings.ps_per_nm)
    return Reception(symbols.mapped(), settings, found, jones.rows(), jones.interval, scored)
