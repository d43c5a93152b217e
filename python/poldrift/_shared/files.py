# SPDX-License-Identifier: GPL-3.0-or-later
"""Output files that appear whole, or not at all."""

import contextlib
import os
import secrets
from collections.abc import Iterable, Iterator, Sequence
from pathlib import Path
from typing import BinaryIO

PathLike = str | os.PathLike[str]


def is_file(path: Path) -> bool:
    """Unlike `Path.is_file`, it takes a name that an added suffix has made too long."""
    return os.path.isfile(path)  # noqa: PTH113


def _same(one: Path, other: Path) -> bool:
    if one.exists() and other.exists():
        return one.samefile(other)
    return one.resolve() == other.resolve()


def check_outputs(
    outputs: Sequence[Path], inputs: Iterable[Path] = (), overwrite: bool = True
) -> None:
    for source in inputs:
        for output in outputs:
            if _same(output, source):
                raise ValueError(f"{output} would overwrite the input {source}")
    for index, output in enumerate(outputs):
        if any(_same(output, earlier) for earlier in outputs[:index]):
            raise ValueError(f"{output} is named for two outputs")
        if not output.parent.is_dir():
            raise ValueError(f"{output} cannot be written: there is no directory {output.parent}")
        if output.exists() and not output.is_file():
            raise ValueError(f"{output} exists and is not a regular file")
        if output.exists() and not overwrite:
            raise ValueError(f"{output} exists; to replace it, use --force")


@contextlib.contextmanager
def atomic_files(paths: Sequence[Path]) -> Iterator[list[BinaryIO]]:
    """Files that take their names, in order, only once all are on the disk."""
    targets = [path.resolve() for path in paths]
    partials = [
        path.with_name(f".{path.name[:99]}.{secrets.token_hex(4)}.partial") for path in targets
    ]
    try:
        with contextlib.ExitStack() as stack:
            files: list[BinaryIO] = [stack.enter_context(path.open("xb")) for path in partials]
            yield files
            for file in files:
                file.flush()
                os.fsync(file.fileno())
        for partial, target in zip(partials, targets, strict=True):
            partial.replace(target)
    except OSError as error:
        if error.filename is None or Path(error.filename) in partials:
            error.filename = ", ".join(map(str, paths))
        raise
    finally:
        for partial in partials:
            partial.unlink(missing_ok=True)
