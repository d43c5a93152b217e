# SPDX-License-Identifier: GPL-3.0-or-later
"""Show how the Companion finds the blocks, and where the examples are."""

import argparse
import shlex
from pathlib import Path

from .common import Outcome

EPILOG = """\
example, after pip install:
  eval "$(poldrift paths)" && gnuradio-companion"""

_LAYOUTS = [("share/gnuradio/grc/blocks", "share/gnuradio/examples/poldrift"), ("grc", "examples")]


def add_arguments(parser: argparse.ArgumentParser) -> None:
    """It takes none."""


def run(arguments: argparse.Namespace) -> Outcome:
    for prefix in Path(__file__).resolve().parents:
        for blocks, examples in ((prefix / one, prefix / other) for one, other in _LAYOUTS):
            if (blocks / "poldrift_channel.block.yml").exists():
                export = f"export GRC_BLOCKS_PATH={shlex.quote(str(blocks))}${{GRC_BLOCKS_PATH:+:$GRC_BLOCKS_PATH}}"
                facts = {"grc_blocks_path": str(blocks), "examples": str(examples)}
                return facts, f"{export}\n# The examples are in {str(examples)!r}"
    raise RuntimeError(f"the Companion's blocks were not installed beside {Path(__file__).parent}")
