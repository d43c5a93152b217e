# SPDX-License-Identifier: GPL-3.0-or-later
"""Matplotlib figures, with no display and no global state."""

from pathlib import Path
from typing import Any

from .files import PathLike, atomic_files, check_outputs
from .optional import optional


def new_figure(width: float, height: float) -> Any:
    return optional("matplotlib.figure", "A plot").Figure((width, height), layout="constrained")


def as_text(text: str) -> str:
    """So that a user's file name is not read as mathematics."""
    return text.replace("$", r"\$")


def check_picture(path: Path, *inputs: Path, overwrite: bool) -> None:
    """To be called before the work whose result is to be drawn."""
    check_outputs([path], inputs, overwrite)
    optional("matplotlib", "A plot")
    if path.suffix.lower() not in (".png", ".svg", ".pdf"):
        raise ValueError(f"a plot must be named .png, .svg or .pdf, got {path}")


def save_figure(figure: Any, path: PathLike) -> None:
    check_picture(Path(path), overwrite=True)
    with atomic_files([Path(path)]) as (file,):
        figure.savefig(file, format=Path(path).suffix[1:].lower())
