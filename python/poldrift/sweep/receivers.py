# SPDX-License-Identifier: GPL-3.0-or-later
"""Our receivers as functions of a burst, and the loading of a user's."""

import functools
import hashlib
import importlib
import inspect
import sys
import types
from dataclasses import dataclass
from pathlib import Path
from typing import Any

from .. import kernel
from .._checks import Array
from .plan import Point, Receiver


def _track(x: Array, y: Array, point: Point) -> Any:
    rates = point.symbol_rate, point.laser_linewidth, point.pol_linewidth
    return kernel.tracker(point.constellation, *rates, point.snr_db).process(x, y)


def _built_in(name: str, sps: int, x: Array, y: Array, point: Point) -> Any:
    if name == "equalizer":
        return _track(*kernel.equalizer(point.constellation, 7 * sps + 1, sps).process(x, y), point)
    # For "perfect", the channel has been undone already.
    return _track(x[::sps], y[::sps], point) if name == "tracker" else (x[::sps], y[::sps])


RECEIVERS = ("tracker", "equalizer", "perfect", "none")


@functools.cache
def _run_source(path: str, source: bytes) -> types.ModuleType:
    module = types.ModuleType("poldrift_user_receiver")
    module.__file__ = path
    sys.modules[module.__name__] = module
    sys.path.append(str(Path(path).parent))  # for the modules beside it
    exec(compile(source, path, "exec"), vars(module))
    return module


@dataclass(frozen=True)
class PortableReceiver:
    """A receiver that can be sent to a worker. A file goes as its text."""

    name: str
    source: bytes = b""
    path: str | None = None
    function: Receiver | None = None

    @property
    def fingerprint(self) -> str:
        """Tells a receiver from its edited self."""
        return hashlib.sha256(self.source).hexdigest()[:16] if self.source else ""

    def load(self, sps: int) -> Receiver:
        if self.function is not None:
            return self.function
        if self.name in RECEIVERS:
            return functools.partial(_built_in, self.name, sps)
        place, _, name = self.name.rpartition(":")
        try:
            module = (
                _run_source(self.path, self.source) if self.path else importlib.import_module(place)
            )
        except Exception as error:
            raise ValueError(f"the receiver {self.name} does not load: {error!r}") from error
        function: Receiver | None = getattr(module, name, None)
        if not callable(function):
            raise ValueError(f"{place} has no function {name!r}")
        return function


def _source_of(thing: Any) -> bytes:
    try:
        return inspect.getsource(thing).encode()
    except (OSError, TypeError):
        return b""


def portable(receiver: str | Receiver) -> PortableReceiver:
    if callable(receiver):
        name = getattr(receiver, "__qualname__", type(receiver).__qualname__)
        return PortableReceiver(name, _source_of(receiver), function=receiver)
    if receiver in RECEIVERS:
        return PortableReceiver(receiver)
    place, _, name = receiver.rpartition(":")
    if not place:
        raise ValueError(
            f"receiver must be {', '.join(RECEIVERS)}, file.py:function or module:function, "
            f"got {receiver!r}"
        )
    if place.endswith(".py"):
        path = Path(place).resolve()
        found = PortableReceiver(f"{path.name}:{name}", path.read_bytes(), str(path))
        found.load(1)
        return found
    PortableReceiver(receiver).load(1)
    return PortableReceiver(receiver, _source_of(sys.modules[place]))
