# SPDX-License-Identifier: GPL-3.0-or-later
"""Our receivers as functions of a burst, and the loading of a user's."""

import contextlib
import functools
import importlib
import inspect
import sys
from dataclasses import dataclass, field, replace
from pathlib import Path
from types import ModuleType
from typing import Any

import numpy as np

from .. import kernel
from .._shared.checks import Array
from .isolation import running
from .plan import Point, Receiver
from .snapshot import Module, Snapshot, add_imports, add_loaded, add_module, digest

ROLLOFF = 0.35  # of every sweep's pulses
_FILE_MODULE = "poldrift_user_receiver"


def _track(x: Array, y: Array, point: Point) -> Any:
    rates = point.symbol_rate, point.laser_linewidth, point.pol_linewidth
    return kernel.tracker(point.constellation, *rates, point.snr_db).process(x, y)


def _receive(sps: int, x: Array, y: Array, point: Point) -> Any:
    """The whole receiver, which is told the dispersion and nothing else of the link."""
    rates = sps * point.symbol_rate, point.symbol_rate
    receiver = kernel.receiver(
        point.constellation, *rates, ROLLOFF, point.ps_per_nm, wavelength=point.wavelength
    )
    delay = receiver.delay()
    soft = receiver.process(*np.pad([x, y], [(0, 0), (0, sps * delay)]))
    return np.array(soft)[:, delay : delay + len(x) // sps]


def _built_in(name: str, sps: int, x: Array, y: Array, point: Point) -> Any:
    if name == "full":
        return _receive(sps, x, y, point)
    if name == "equalizer":
        return _track(*kernel.equalizer(point.constellation, 7 * sps + 1, sps).process(x, y), point)
    # For "perfect", the channel has been undone already.
    return _track(x[::sps], y[::sps], point) if name == "tracker" else (x[::sps], y[::sps])


RECEIVERS = ("tracker", "equalizer", "full", "perfect", "none")


@dataclass(frozen=True)
class PortableReceiver:
    """A receiver that can be sent to a worker, with the text of the user's modules."""

    name: str
    fingerprint: str = ""  # tells it from its edited self
    module: str = ""  # that it is loaded from, unless it is a function or ours
    function: Receiver | None = None
    code: Snapshot = field(default_factory=Snapshot)

    @property
    def files(self) -> list[Path]:
        return [Path(module.path) for module in self.code.modules.values() if module.path]

    def is_ours(self, name: str) -> bool:
        return self.name == name and self.function is None

    def in_this_process(self) -> contextlib.AbstractContextManager[None]:
        """`load`, and what it returns, must be called within this."""
        return running(self.code) if self.module else contextlib.nullcontext()

    def load(self, sps: int) -> Receiver:
        if self.function is not None:
            return self.function
        if not self.module:
            return functools.partial(_built_in, self.name, sps)
        place, _, name = self.name.rpartition(":")
        try:
            module = importlib.import_module(self.module)
        except Exception as error:
            raise ValueError(f"the receiver {self.name} does not load: {error!r}") from error
        function: Receiver | None = getattr(module, name, None)
        if not callable(function):
            raise ValueError(f"{place} has no function {name!r}")
        return function


def _fingerprint_of(thing: Any) -> str:
    try:
        return digest(inspect.getsource(thing).encode())
    except (OSError, TypeError):
        return ""


def _compare_if_installed(code: Snapshot, module: ModuleType | None) -> None:
    """An installed receiver is not sent, so each worker's must be the same."""
    file = getattr(module, "__file__", None)
    if module and file and module.__name__.partition(".")[0] in code.libraries:
        code.digests[module.__name__] = digest(Path(file).read_bytes())


def _from_function(function: Receiver) -> PortableReceiver:
    inner = getattr(function, "func", function)  # of a partial
    names = getattr(getattr(inner, "__code__", None), "co_names", ())
    used = [inner, *(getattr(inner, "__globals__", {}).get(name) for name in names)]
    code = Snapshot()
    add_imports(code, [module.__name__ for module in map(inspect.getmodule, used) if module])
    _compare_if_installed(code, inspect.getmodule(inner))
    name = getattr(function, "__qualname__", type(function).__qualname__)
    return PortableReceiver(name, _fingerprint_of(function), function=function, code=code)


def _from_name(place: str, name: str) -> PortableReceiver:
    importlib.invalidate_caches()
    if place.endswith(".py"):
        path = Path(place).resolve()
        source, code = path.read_bytes(), Snapshot(folder=str(path.parent))
        add_imports(code, add_module(code, _FILE_MODULE, Module(str(path), source, None)))
        found = PortableReceiver(f"{path.name}:{name}", digest(source), _FILE_MODULE, code=code)
    else:
        found = PortableReceiver(f"{place}:{name}", module=place)
        add_imports(found.code, [place])
    with found.in_this_process():
        earlier = set(sys.modules)
        found.load(1)
        add_loaded(found.code, earlier)
        if found.fingerprint:
            return found
        _compare_if_installed(found.code, sys.modules[place])
        return replace(found, fingerprint=_fingerprint_of(sys.modules[place]))


def portable(receiver: str | Receiver) -> PortableReceiver:
    if callable(receiver):
        return _from_function(receiver)
    if receiver in RECEIVERS:
        return PortableReceiver(receiver)
    place, _, name = receiver.rpartition(":")
    if not place:
        raise ValueError(
            f"receiver must be {', '.join(RECEIVERS)}, file.py:function or module:function, "
            f"got {receiver!r}"
        )
    return _from_name(place, name)
