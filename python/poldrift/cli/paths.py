# SPDX-License-Identifier: GPL-3.0-or-later
"""Print the lines that let the Companion find this copy's blocks."""

import argparse
import shlex
from pathlib import Path

from .common import Outcome

EPILOG = """\
example, after pip install:
  eval "$(poldrift paths)" && gnuradio-companion"""

# The blocks and the examples: installed, and in a checkout.
_LAYOUTS = [("share/gnuradio/grc/blocks", "share/gnuradio/examples/poldrift"), ("grc", "examples")]


def add_arguments(parser: argparse.ArgumentParser) -> None:
    """It takes none."""


def _blocks_and_examples() -> tuple[Path, Path]:
    for prefix in Path(__file__).resolve().parents:
        for blocks, examples in _LAYOUTS:
            if (prefix / blocks / "poldrift_channel.block.yml").exists():
                return prefix / blocks, prefix / examples
    raise RuntimeError(f"the Companion's blocks were not installed beside {Path(__file__).parent}")


def run(arguments: argparse.Namespace) -> Outcome:
    blocks, examples = map(str, _blocks_and_examples())
    # The Companion runs outside any venv, and imports the package to check parameters.
    paths = {"GRC_BLOCKS_PATH": blocks, "PYTHONPATH": str(Path(__file__).parents[3])}
    lines = [
        f"export {name}={shlex.quote(path)}${{{name}:+:${name}}}" for name, path in paths.items()
    ]
    return paths | {"examples": examples}, "\n".join(
        [*lines, f"# The examples are in {examples!r}"]
    )
