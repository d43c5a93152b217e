# SPDX-License-Identifier: GPL-3.0-or-later
"""From a recording, through the channel, to files."""

import dataclasses
import itertools
import math
import os
from collections.abc import Mapping, Sequence
from pathlib import Path
from typing import Any

import numpy as np

from .. import kernel
from .._shared.checks import Array, Progress, require_positive
from .._shared.files import PathLike, atomic_files, check_outputs
from ..link import Link
from .overlap import read_ahead, write_behind
from .stream import Recording, warn
from .writers import FIRST_KEYS, SECOND_KEYS, array_writer, sample_writer

# The fields of Link that have no argument of their own here, with their defaults.
_LINK_DEFAULTS = {
    field.name: field.default
    for field in dataclasses.fields(Link)
    if field.name not in (*FIRST_KEYS, "snr_db", "sps")
}


@dataclasses.dataclass(frozen=True)
class Applied:
    """What `apply_channel` did."""

    samples: int
    settings: dict[str, Any]  # the arguments that make the same channel again
    files: list[Path]


def mean_power(source: Recording, progress: Progress | None = None) -> float:
    """Per stream, of the finite samples. It reads the whole recording."""
    energy, finite, done = 0.0, 0, 0
    for x, y in source.pieces():
        samples = np.concatenate([x, y])
        samples = samples[np.isfinite(samples)]
        energy += float(np.square(samples.view(np.float32), dtype=float).sum())
        finite += len(samples)
        done += len(x)
        if progress:
            progress(done / source.count)
    power = energy / finite if finite else math.nan
    if not 0 < power < math.inf:
        raise ValueError(f"the mean power of {source.files[0]} is {power}: give --signal-power")
    return power


def sample_rate(source: Recording, given: float | None) -> float:
    """A header's rate must match the given one; a variable's, whose unit is a guess, yields."""
    if given is None:
        if source.samp_rate is None:
            raise ValueError(f"{source.files[0]} does not state its sample rate: give --samp-rate")
        return float(source.samp_rate)
    if source.samp_rate is not None and not math.isclose(given, source.samp_rate):
        conflict = f"--samp-rate is {given:g}, but {source.files[0]} states {source.samp_rate:g}"
        if source.rate_variable is None:
            raise ValueError(conflict)
        warn(f"{conflict} in {source.rate_variable}, which is ignored")
    return given


def _default_threads() -> int:
    """Reading and writing keep a core busy each, and limit what more threads could win."""
    return min(max(len(os.sched_getaffinity(0)) - 1, 1), 4)


def _link_settings(link: Link) -> dict[str, Any]:
    """Those that are not at their defaults, for JSON. The keys of 1.1.0 come all or none."""

    def plain(value: Any) -> Any:
        if isinstance(value, tuple):
            return list(map(plain, value))
        return str(value).strip("()") if np.iscomplexobj(value) else np.asarray(value).item()

    given = {name for name, default in _LINK_DEFAULTS.items() if getattr(link, name) != default}
    given |= SECOND_KEYS if given & SECOND_KEYS else set()
    return {name: plain(getattr(link, name)) for name in _LINK_DEFAULTS if name in given}


def apply_channel(
    source: Recording,
    outputs: Sequence[PathLike],
    samp_rate: float | None = None,
    laser_linewidth: float = 0.0,
    pol_linewidth: float = 0.0,
    noise_voltage: float = 0.0,
    seed: int | None = 0,
    random_start: bool = True,
    *,
    jones_file: PathLike | None = None,
    phase_file: PathLike | None = None,
    overwrite: bool = False,
    progress: Progress | None = None,
    motion: Mapping[str, float] | None = None,
    replay: tuple[Array, Array] | None = None,
    speedup: float = 1.0,
    repeat: bool = False,
    other_inputs: Sequence[PathLike] = (),
    nthreads: int | None = None,
    **link_settings: Any,
) -> Applied:
    """Writes one output with x and y, or one for each, and the true channel if asked.

    `motion` is keyword arguments of `sop_motion`, and `replay` the times and states of
    `sop_replay`; `speedup` hastens both. A replay is its own start, whatever `random_start` says.
    `other_inputs`, such as their files, are never overwritten.
    `link_settings` are further fields of `Link`: those of the fibre, the dispersion, the spans,
    the lasers and the transceivers, and signal_power. The output is aligned with the input.
    `nthreads` is for the spans and the channel, and changes no bit.
    The files appear under their names only when all are complete.
    """
    if isinstance(outputs, str) or len(outputs) not in (1, 2):
        raise ValueError(f"the outputs must be a list of one file or two, got {outputs}")
    rates: dict[str, Any] = {
        "samp_rate": sample_rate(source, samp_rate),
        "laser_linewidth": laser_linewidth,
        "pol_linewidth": pol_linewidth,
        "noise_voltage": noise_voltage,
    }
    if unknown := link_settings.keys() - _LINK_DEFAULTS.keys():
        raise TypeError(f"apply_channel() got an unexpected keyword argument {min(unknown)!r}")
    random_start = random_start and replay is None
    link = Link(**rates, seed=seed, random_start=random_start, **link_settings)
    # As text: JSON's readers round integers above 2^53.
    settings = rates | {"seed": str(link.seed), "random_start": random_start}
    settings |= _link_settings(link)
    motions: list[kernel.sop_motion | kernel.sop_replay] = []
    if motion is not None:
        require_positive("speedup", speedup)
        motions.append(kernel.sop_motion(link.samp_rate / speedup, **motion, seed=link.seed))
        settings |= {"motion": {key: float(motion[key]) for key in motion}, "speedup": speedup}
    if replay is not None:
        motions.append(kernel.sop_replay(link.samp_rate, *replay, speedup, repeat))
        rows, seconds = len(replay[0]), float(np.ptp(replay[0]))
        settings |= {
            "replay": {"rows": rows, "seconds": seconds, "repeat": repeat},
            "speedup": speedup,
        }

    count = link.output_count(source.count)
    names = ["both"] if len(outputs) == 1 else ["x", "y"]
    writers = {
        name: sample_writer(Path(path), name, source, settings, count)
        for name, path in zip(names, outputs, strict=True)
    }
    if jones_file is not None:
        writers["jones"] = array_writer(Path(jones_file), (count, 2, 2), np.complex64)
    if phase_file is not None:
        writers["phase"] = array_writer(Path(phase_file), (count,), np.float32)
    paths = [path for writer in writers.values() for path in writer.paths]
    check_outputs(paths, [*source.files, *map(Path, other_inputs)], overwrite)

    written = 0

    def write(results: dict[str, Array]) -> None:
        nonlocal written
        if "both" in writers:
            results["both"] = np.column_stack([results["x"], results["y"]])
        for name, writer in writers.items():
            writer.write(results[name])
        written += len(results["x"])
        if progress:
            progress(written / count)

    with atomic_files(paths) as files:
        unused = iter(files)
        for writer in writers.values():
            writer.begin(list(itertools.islice(unused, len(writer.paths))))
        with read_ahead(source.pieces()) as pieces:
            threads = _default_threads() if nthreads is None else nthreads
            write_behind(write, link.stream(pieces, motions, len(writers) > len(outputs), threads))
        for writer in writers.values():
            writer.finish()
    return Applied(count, settings, paths)
