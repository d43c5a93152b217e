# SPDX-License-Identifier: GPL-3.0-or-later
"""Takes a copy of the user's own modules, by following a receiver's imports."""

import ast
import contextlib
import functools
import hashlib
import importlib.util
import sys
import sysconfig
import uuid
from collections.abc import Iterable, Iterator
from dataclasses import dataclass, field
from importlib.machinery import ModuleSpec, PathFinder
from pathlib import Path

LARGEST_CODE = 32 * 10**6  # bytes
_NEVER_OWN = {"__main__", "__mp_main__", "gnuradio", "poldrift"}


@dataclass(frozen=True)
class Module:
    path: str | None  # None for a folder without __init__.py
    source: bytes
    folders: list[str] | None  # of a package


@dataclass
class Snapshot:
    modules: dict[str, Module] = field(default_factory=dict)  # sent, and run from this text
    digests: dict[str, str] = field(default_factory=dict)  # compiled or installed: only compared
    # That the modules import.
    libraries: set[str] = field(default_factory=lambda: {"gnuradio", "poldrift"})
    folder: str | None = None  # of a receiver's file
    token: str = field(default_factory=lambda: uuid.uuid4().hex)  # of one run of a sweep

    def fingerprint(self, apart_from: str) -> str:
        """Empty if there is no other module."""
        digests = {name: digest(one.source) for name, one in self.modules.items()} | self.digests
        digests.pop(apart_from, None)
        return digest(repr(sorted(digests.items())).encode()) if digests else ""


def digest(content: bytes) -> str:
    return hashlib.sha256(content).hexdigest()[:16]


@functools.cache
def _holds_libraries(folder: Path) -> bool:
    return (
        not {"site-packages", "dist-packages"}.isdisjoint(folder.parts)
        or folder.is_relative_to(sysconfig.get_path("stdlib"))
        or any(folder.glob("*.dist-info"))  # as after pip install --target
    )


def is_own(spec: ModuleSpec | None) -> bool:
    """Whether it is the user's, and neither Python's, GNU Radio's nor an installed library's."""
    if spec is None or spec.name.partition(".")[0] in _NEVER_OWN:
        return False
    place = next(iter(spec.submodule_search_locations or []), None) or spec.origin
    if not place or not (spec.has_location or spec.origin is None) or not Path(place).exists():
        return False
    parents = Path(place).absolute().parents
    return not _holds_libraries(parents[min(spec.name.count("."), len(parents) - 1)])


def _find_top(name: str, folder: str | None) -> ModuleSpec | None:
    """A module beside the receiver's file goes before the user's others, but not a library."""
    try:
        usual = importlib.util.find_spec(name)
    except (ImportError, ValueError):  # in sys.modules, but not from a file
        return None
    beside = PathFinder.find_spec(name, [folder]) if folder else None
    return beside if beside and (usual is None or (beside.origin and is_own(usual))) else usual


def find_along(name: str, folder: str | None) -> Iterator[tuple[str, ModuleSpec, list[str] | None]]:
    """For a.b.c, the name, spec and folders of a, a.b and a.b.c, as far as they exist.

    Nothing is imported.
    """
    first, *rest = name.split(".")
    found, spec = first, _find_top(first, folder)
    while spec:
        places = spec.submodule_search_locations
        folders = None if places is None else list(places)
        yield found, spec, folders
        if not rest or not folders:
            return
        part = rest.pop(0)
        # By its last part alone, since the finder would look for the parent in sys.modules.
        found, spec = f"{found}.{part}", PathFinder.find_spec(part, folders)
        if spec and spec.origin is None:
            spec.submodule_search_locations = [str(Path(one, part)) for one in folders]


def _imports(source: bytes, package: str) -> Iterator[str]:
    """All that it may import, also within functions."""
    try:
        tree = ast.parse(source)
    except (SyntaxError, ValueError):  # it will say so if it is ever run
        return
    for node in ast.walk(tree):
        if isinstance(node, ast.Import):
            yield from (alias.name for alias in node.names)
        elif isinstance(node, ast.ImportFrom):
            with contextlib.suppress(ImportError):
                base = importlib.util.resolve_name("." * node.level + (node.module or ""), package)
                yield from (f"{base}.{alias.name}" for alias in node.names)
        elif isinstance(node, ast.Call) and node.args:
            called = getattr(node.func, "attr", getattr(node.func, "id", None))
            name = getattr(node.args[0], "value", None)
            if called in ("import_module", "__import__") and isinstance(name, str):
                yield package + name if name.startswith(".") else name


def add_module(snapshot: Snapshot, name: str, module: Module) -> Iterator[str]:
    """Returns the names that it imports, for `add_imports`."""
    snapshot.modules[name] = module
    if (size := sum(len(one.source) for one in snapshot.modules.values())) > LARGEST_CODE:
        raise ValueError(
            f"the receiver's code has {size} bytes with {module.path}, and the limit is "
            f"{LARGEST_CODE}: install the large parts as a package"
        )
    package = name if module.folders is not None else name.rpartition(".")[0]
    return _imports(module.source, package)


def add_imports(snapshot: Snapshot, names: Iterable[str]) -> None:
    """Those that are the user's, and all that they import in turn."""
    waiting = list(names)
    while waiting:
        wanted = waiting.pop()
        if not (top := wanted.partition(".")[0]).isidentifier() or top in _NEVER_OWN:
            continue
        for name, spec, folders in find_along(wanted, snapshot.folder):
            if name in snapshot.modules or name in snapshot.digests:
                continue
            if "." not in name and not is_own(spec):
                snapshot.libraries.add(name)
                break
            content = Path(spec.origin).read_bytes() if spec.origin else b""
            if spec.origin is None or spec.origin.endswith(".py"):
                waiting += add_module(snapshot, name, Module(spec.origin, content, folders))
            else:
                snapshot.digests[name] = digest(content)


def add_loaded(snapshot: Snapshot, earlier: Iterable[str]) -> None:
    """The user's modules that were imported since, by names that only running them shows."""
    new = sorted(sys.modules.keys() - earlier)
    add_imports(snapshot, [n for n in new if is_own(getattr(sys.modules[n], "__spec__", None))])
