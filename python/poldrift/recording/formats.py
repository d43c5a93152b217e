# SPDX-License-Identifier: GPL-3.0-or-later
"""Finds each file's format, from its name, a file beside it or its first bytes, and opens it."""

import math
import re
from pathlib import Path
from typing import Any

import numpy as np

from .._shared.files import PathLike
from . import gnuradio_meta, raw, sigmf_files, sniff
from .choose import choose_streams
from .hdf5 import open_hdf5
from .matlab import open_matlab
from .npy import open_npy, open_npz
from .stream import Contents, Recording, Stream, warn

_ARRAY_READERS = {
    ".npy": open_npy,
    ".npz": open_npz,
    ".mat": open_matlab,
    ".h5": open_hdf5,
    ".hdf5": open_hdf5,
}
_OTHER_FORMATS = re.compile(r"\.(csv|txt|json|wav|zip|gz|xz)", re.IGNORECASE)


def check_reads_as_float32(path: Path) -> None:
    """Refuses a name for raw float32 under which it would be read back as something else."""
    suffix = path.suffix.lower()
    if (
        suffix in (*_ARRAY_READERS, sigmf_files.COLLECTION, gnuradio_meta.DETACHED)
        or _OTHER_FORMATS.fullmatch(suffix)
        or raw.component_of_suffix(path) != raw.FLOAT32
    ):
        raise ValueError(
            f"{path}: {path.suffix} is not supported for an output; "
            "use raw complex float32 (.cf32), .npy or SigMF (.sigmf-meta)"
        )
    if path.is_dir():
        return
    if sidecar := sigmf_files.describing_metadata(path) or gnuradio_meta.detached_header(path):
        raise ValueError(
            f"{path} would be read back as {sidecar} describes it: "
            "choose another name, or remove that file"
        )


def file_contents(path: Path, streams: int, given: np.dtype[Any] | None) -> Contents:
    if not path.exists():  # SigMF names a recording without its suffix
        whole_names = (Path(f"{path}{end}") for end in (sigmf_files.META, sigmf_files.COLLECTION))
        path = next((name for name in whole_names if name.exists()), path)
    if path.exists() and not path.is_file():
        raise ValueError(f"{path} is not a regular file")
    if path.suffix == sigmf_files.DATA and not path.with_suffix(sigmf_files.META).exists():
        path.stat()
        if given is None:
            raise ValueError(
                f"{path} has no {path.with_suffix(sigmf_files.META).name} beside it: "
                "bring that too, or give --format"
            )
    elif path.suffix in sigmf_files.SUFFIXES:
        return sigmf_files.open_sigmf(path, given)
    if not path.stat().st_size:
        raise ValueError(f"{path} has no samples")
    if reader := _ARRAY_READERS.get(path.suffix.lower()):
        if given is not None:
            warn(f"--format does not apply to {path}, which states its own types")
        return reader(path)
    if meta := sigmf_files.describing_metadata(path):
        return sigmf_files.open_dataset(path, meta, given)
    if files := gnuradio_meta.find_files(path):
        return gnuradio_meta.open_gnuradio_meta(*files, streams, given)
    sniff.check_signature(path)
    if given is None and _OTHER_FORMATS.fullmatch(path.suffix):
        raise ValueError(
            f"{path}: {path.suffix} is not supported; save the samples as .npy, MATLAB, SigMF "
            "or raw, or give --format if they are raw already"
        )
    return raw.open_raw(path, streams, given)


def _joint_metadata(x: dict[str, Any], y: dict[str, Any]) -> dict[str, Any]:
    """x's, with the annotations of both."""
    if x is y or not (x and y):
        return x or y
    notes = x["annotations"] + [note for note in y["annotations"] if note not in x["annotations"]]
    return x | {"annotations": sorted(notes, key=lambda note: note["core:sample_start"])}


def _join(x: Stream, y: Stream, paths: tuple[PathLike, ...], files: list[Path]) -> Recording:
    labels = {
        trace.variable: f"{trace.variable.name} in {path}" if trace.variable.name else str(path)
        for stream, path in ((x, paths[0]), (y, paths[-1]))
        for trace in stream
    }
    first = x[0].variable
    rated = next((variable for variable in labels if variable.samp_rate), first)
    for variable, label in labels.items():
        if not variable.count:
            raise ValueError(f"{label} has no samples")
        if variable.count != first.count:
            raise ValueError(
                f"{labels[first]} has {first.count} samples, but {label} has {variable.count}"
            )
        if variable.samp_rate and not math.isclose(variable.samp_rate, rated.samp_rate or 0):
            raise ValueError(
                f"{labels[rated]} is at {rated.samp_rate:g} Hz, "
                f"but {label} at {variable.samp_rate:g} Hz"
            )
    metadata = _joint_metadata(first.metadata, y[0].variable.metadata)
    streams_first = len(labels) == 1 and first.transposed and first.count != 2
    return Recording((x, y), files, rated.samp_rate, metadata, streams_first, rated.rate_variable)


def open_recording(
    *paths: PathLike, format: str | None = None, x: str | None = None, y: str | None = None
) -> Recording:
    """Checks one file with x and y, or a file for each. `pieces()` then reads the samples.

    `format` is the type of raw samples, such as "sc16". `x` and `y` choose among a file's
    variables: the name of a complex one, or "I,Q" for two real ones.
    """
    if len(paths) not in (1, 2):
        raise ValueError(f"a recording is one file or two, got {len(paths)}")
    given = None if format is None else raw.component_of_format(format)
    wanted = [{"--x": x, "--y": y}] if len(paths) == 1 else [{"--x": x}, {"--y": y}]
    streams: list[Stream] = []
    files: list[Path] = []
    for path, names in zip(map(Path, paths), wanted, strict=True):
        contents = file_contents(path, len(names), given)
        streams += choose_streams(path, contents, names)
        files += contents.files
    return _join(streams[0], streams[1], paths, files)
