# SPDX-License-Identifier: GPL-3.0-or-later
"""Runs a tutorial's listings in order, as a reader would, and prints what they print."""

import argparse
import os
import re
import shutil
import subprocess
import sys
from pathlib import Path

DOCS = Path(__file__).parent
# A listing, and the output that the page shows right under it.
LISTING = re.compile(r"(```(python|sh)\n([^`]*)```\n)(\n```text\n[^`]*```\n)?")


def run(language: str, code: str, folder: Path) -> str:
    command = ["sh", "-ec", code]
    if language == "python":
        name = code.splitlines()[0].removeprefix("# ")
        (folder / name).write_text(code, "utf-8")
        command = [sys.executable, name]
    path = f"{Path(sys.executable).parent}{os.pathsep}{os.environ['PATH']}"
    return subprocess.check_output(
        command, cwd=folder, env=os.environ | {"PATH": path}, encoding="utf-8"
    )


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("folder", type=Path, help="an empty or new one, to work in")
    parser.add_argument(
        "--page", type=Path, default=DOCS / "tutorial.md", help="a guide, in place of the tutorial"
    )
    parser.add_argument(
        "--update", action="store_true", help="put the outputs and the plots in the manual"
    )
    arguments = parser.parse_args()
    arguments.folder.mkdir(parents=True, exist_ok=True)

    def with_output(found: re.Match[str]) -> str:
        listing, language, code, shown = found.groups()
        output = run(language, code, arguments.folder)
        print(output, end="", flush=True)
        return f"{listing}\n```text\n{output}```\n" if shown else listing

    page = arguments.page
    text = LISTING.sub(with_output, page.read_text("utf-8"))
    if arguments.update:
        page.write_text(text, "utf-8")
        for plot in arguments.folder.glob("*.png"):
            shutil.copyfile(plot, DOCS / f"images/{page.stem}_{plot.name}")


if __name__ == "__main__":
    main()
