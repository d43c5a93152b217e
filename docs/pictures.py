# SPDX-License-Identifier: GPL-3.0-or-later
"""Photographs the examples in the real Companion, and running, on a 1920x1080 X display."""

import argparse
import contextlib
import os
import subprocess
import sys
import tempfile
import time
from collections.abc import Iterator
from pathlib import Path

import numpy as np
from PIL import Image, ImageGrab

ROOT = Path(__file__).resolve().parents[1]
WINDOWS_IN_THE_DOCS = {
    "drifting_qpsk": "drifting_qpsk_window.png",
    "coherent_link": "coherent_link_window.png",
    "poincare_sphere": "poincare_sphere.png",
}
# A maximised Companion, with its block tree and its console showing.
LAYOUT = """\
[main]
main_window_width = 1920
main_window_height = 1080
blocks_window_position = 1620
console_window_position = 840
"""
CANVAS = (0, 68, 1604, 900)  # left, top, right and bottom, in that layout


def xdotool(*arguments: object) -> str:
    command = ["xdotool", *map(str, arguments)]
    return subprocess.run(command, check=True, text=True, capture_output=True, timeout=120).stdout


@contextlib.contextmanager
def window_of(command: list[object], home: Path) -> Iterator[str]:
    """Runs a program, and gives its window's id."""
    settings = {"HOME": str(home), "GRC_PREFS_PATH": str(home / "grc.conf"), "NO_AT_BRIDGE": "1"}
    with subprocess.Popen([*map(str, command)], env=os.environ | settings, cwd=home) as program:
        try:
            yield xdotool("search", "--sync", "--onlyvisible", "--pid", program.pid).split()[0]
        finally:
            program.kill()


def screen() -> Image.Image:
    return ImageGrab.grab(xdisplay=os.environ["DISPLAY"])


def companion(example: Path, home: Path) -> Image.Image:
    (home / "grc.conf").write_text(LAYOUT)
    with window_of(["gnuradio-companion", example], home):
        time.sleep(2)
        return screen()


def running(example: Path, home: Path) -> Image.Image:
    grcc = ["grcc", "-o", str(home), str(example)]
    subprocess.run(
        grcc, check=True, env=os.environ | {"HOME": str(home)}, stdout=subprocess.DEVNULL
    )
    with window_of([sys.executable, home / f"{example.stem}.py"], home) as window:
        time.sleep(5)
        found = xdotool("getwindowgeometry", "--shell", window).split()
        x, y, width, height = (int(line.partition("=")[2]) for line in found[1:5])
        return screen().crop((x, y, x + width, y + height))


def flowgraph_in(picture: Image.Image) -> Image.Image:
    canvas = picture.crop(CANVAS)
    rows, columns = np.nonzero(np.asarray(canvas.convert("L")) < 250)
    return canvas.crop(
        (0, 0, min(columns.max() + 12, canvas.width), min(rows.max() + 12, canvas.height))
    )


def save_small(picture: Image.Image, name: str) -> None:
    if name != WINDOWS_IN_THE_DOCS["poincare_sphere"]:  # whose shading would turn into bands
        picture = picture.quantize(128, Image.Quantize.MAXCOVERAGE, dither=Image.Dither.NONE)
    picture.save(ROOT / "docs/images" / name, optimize=True)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("names", nargs="*", help="the examples to take; all by default")
    parser.add_argument("--review", type=Path, help="a folder for every screen and window, uncut")
    arguments = parser.parse_args()
    names = arguments.names or sorted(path.stem for path in ROOT.glob("examples/*.grc"))
    if arguments.review:
        arguments.review.mkdir(parents=True, exist_ok=True)
    xdotool("mousemove", 1919, 1079)  # away from any tooltip
    with tempfile.TemporaryDirectory() as folder:
        for name in names:
            print(name, flush=True)
            example, home = ROOT / f"examples/{name}.grc", Path(folder)
            whole = companion(example, home)
            save_small(flowgraph_in(whole), f"{name}_canvas.png")
            if arguments.review:
                whole.save(arguments.review / f"{name}_companion.png")
            if "generate_options: no_gui" in example.read_text("utf-8"):
                continue
            if name in WINDOWS_IN_THE_DOCS or arguments.review:
                window = running(example, home)
            if name in WINDOWS_IN_THE_DOCS:
                save_small(window, WINDOWS_IN_THE_DOCS[name])
            if arguments.review:
                window.save(arguments.review / f"{name}_window.png")


if __name__ == "__main__":
    main()
