# SPDX-License-Identifier: GPL-3.0-or-later
"""The file that lets a sweep resume: its settings, then each point as it finishes.

Each line is JSON, and is on the disk before the sweep goes on.
"""

import contextlib
import dataclasses
import fcntl
import json
import os
from collections.abc import Iterator
from pathlib import Path
from typing import Any, BinaryIO

from .results import Result

FORMAT = 1


class Journal:
    def __init__(self, file: BinaryIO, path: Path, settings: dict[str, Any]) -> None:
        self._file = file
        file.seek(0)
        *lines, torn = file.read().split(b"\n")
        try:
            records = [json.loads(line) for line in lines]
            found: dict[str, Any] = (
                records[0] if records else {"format": FORMAT, "settings": settings}
            )
            if found["format"] != FORMAT:
                raise ValueError(
                    f"it has format {found['format']}, and this release reads {FORMAT}"
                )
            self.results = [Result(**record) for record in records[1:]]
            earlier = dict(found["settings"])
        except (KeyError, TypeError, ValueError) as error:
            raise ValueError(f"{path} cannot be read as a sweep's journal: {error}") from None

        changed = [name for name in settings if earlier.get(name) != settings[name]]
        if changed and self.results:
            raise ValueError(
                f"{path} was begun with {changed[0]} {earlier.get(changed[0])}, not "
                f"{settings[changed[0]]}: "
                "use the same settings, or another output"
            )
        # A kill may have cut the last line. With no results, there is nothing to keep.
        file.truncate(file.tell() - len(torn) if self.results else 0)
        if not self.results:
            self._write({"format": FORMAT, "settings": settings})

    def add(self, result: Result) -> None:
        self._write(dataclasses.asdict(result))
        self.results.append(result)

    def _write(self, record: dict[str, Any]) -> None:
        self._file.write(json.dumps(record).encode() + b"\n")
        self._file.flush()
        os.fsync(self._file.fileno())


@contextlib.contextmanager
def open_journal(path: Path, settings: dict[str, Any]) -> Iterator[Journal]:
    with path.open("a+b") as file:
        try:
            fcntl.flock(file, fcntl.LOCK_EX | fcntl.LOCK_NB)
        except BlockingIOError:
            raise ValueError(f"another sweep is writing {path}") from None
        yield Journal(file, path, settings)
