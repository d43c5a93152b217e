# SPDX-License-Identifier: GPL-3.0-or-later
"""Makes gnuradio.poldrift.X the very module poldrift.X, wherever a release had it."""

import importlib.util
import sys
from importlib.abc import Loader, MetaPathFinder
from importlib.machinery import ModuleSpec
from types import ModuleType

# With all that is below them.
_SAME = "cli fit kernel link locations logs model receive recording report sweep theory"
_HOMES = {name: name for name in _SAME.split()} | {
    "_checks": "_shared.checks",
    "_files": "_shared.files",
    "_findings": "report.findings",
    "_information": "report.information",
    "_link": "link",
    "_load": "_shared.loading",
    "_optional": "_shared.optional",
    "_pictures": "_shared.pictures",
    "_units": "_shared.units",
    "logs.cells": "_shared.tables.cells",
    "logs.clock": "_shared.tables.clock",
    "logs.dates": "_shared.tables.dates",
    "logs.table": "_shared.tables.table",
    "logs.text": "_shared.tables.text",
    "logs.units": "_shared.tables.units",
    "noise": "link.noise",
    "recording.impairments": "link",
    "sweep.resaved": "_shared.tables.reader",
}


def home_of(name: str) -> str | None:
    """The module in `poldrift` for a name below gnuradio.poldrift."""
    home = _HOMES.get(name, name if name.partition(".")[0] in _SAME.split() else None)
    return home and f"poldrift.{home}"


class Finder(MetaPathFinder, Loader):
    """It must be asked first, or Python would load each submodule a second time."""

    def find_spec(self, name: str, *_: object, **__: object) -> ModuleSpec | None:
        # `from gnuradio.poldrift.logs import cells` asks for poldrift.logs.cells.
        package, _dot, rest = name.removeprefix("gnuradio.").partition(".")
        home = home_of(rest) if package == "poldrift" else None
        if not home or home == name or not importlib.util.find_spec(home):
            return None
        return ModuleSpec(name, self, loader_state=home)

    def exec_module(self, module: ModuleType) -> None:
        assert module.__spec__
        home = module.__spec__.loader_state
        sys.modules[module.__name__] = importlib.import_module(home)
        # Imported again, the module receive.decode would replace the function of that name.
        for name in [name for name in sys.modules if name.startswith(f"{home}.")]:
            sys.modules[module.__name__ + name.removeprefix(home)] = sys.modules[name]
