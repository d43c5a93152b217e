# SPDX-License-Identifier: GPL-3.0-or-later
"""Tells CMake where this Python looks for packages, and the user what else to set."""

import os
import shlex
import site
import sys
from pathlib import Path


def searched_directories() -> list[Path]:
    return [Path(path) for path in (*site.getsitepackages(), site.getusersitepackages())]


def package_dir(prefix: Path) -> Path:
    """The directory for packages, relative to prefix: one that Python searches, if any."""
    for directory in searched_directories():
        # Not a plain test for being inside: /usr/local/lib is not part of prefix /usr.
        if directory.parents[2] == prefix:
            return directory.relative_to(prefix)
    major, minor = sys.version_info[:2]
    return Path("lib", f"python{major}.{minor}", "site-packages")


def stock_blocks() -> list[Path]:
    from gnuradio import gr

    return list(map(Path, gr.prefs().get_string("grc", "global_blocks_path", "").split(":")))


def advice(packages: Path, commands: Path, blocks: Path | None = None) -> list[str]:
    """The shell lines without which Python or the Companion would miss the install."""
    needed = {}
    if packages not in searched_directories():
        needed["PYTHONPATH"] = packages
    if blocks and blocks not in stock_blocks():
        needed["GRC_BLOCKS_PATH"] = blocks
    if commands not in map(Path, os.get_exec_path()):
        needed["PATH"] = commands
    return [
        f"export {name}={shlex.quote(str(path))}${{{name}:+:${name}}}"
        for name, path in needed.items()
    ]


def main(task: str, prefix: str, *directories: str) -> None:
    root = Path(os.path.normpath(Path(prefix or "/").absolute()))
    if task == "package-dir":
        print(package_dir(root))
    elif lines := advice(*(root / directory for directory in directories)):
        print("\nTo use gr-poldrift from this prefix, add to your shell's profile:\n")
        print(*(f"    {line}" for line in lines), "", sep="\n")


if __name__ == "__main__":
    main(*sys.argv[1:])
