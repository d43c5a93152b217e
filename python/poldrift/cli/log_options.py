# SPDX-License-Identifier: GPL-3.0-or-later
"""The options of every subcommand that reads a polarimeter's log."""

import argparse
from typing import Any

from .common import number

_NAMES = ("interval", "columns", "time_column", "time_unit", "angle_unit", "angles")


def add_log_options(parser: argparse.ArgumentParser) -> None:
    add = parser.add_argument_group("where a log is ambiguous").add_argument
    add("--interval", type=number, metavar="SECONDS", help="between rows, in place of the file's")
    add(
        "--columns",
        metavar="A,B[,C]",
        help="s1,s2,s3 or azimuth,ellipticity: names, or from 1; or one array by its name",
    )
    add("--time-column", metavar="COLUMN", help="a name, or a number from 1")
    add("--time-unit", choices=["ns", "us", "ms", "s", "min", "h", "d"], help="of that column")
    add("--angle-unit", choices=["deg", "rad"], help="of two columns of angles")
    add(
        "--angles",
        choices=["ellipse", "sphere", "polar"],
        help="azimuth and ellipticity; longitude and latitude; or polar angle and longitude",
    )


def log_options(arguments: argparse.Namespace) -> dict[str, Any]:
    """Those that were given, as `logs.Options` takes them."""
    given = {name: value for name in _NAMES if (value := getattr(arguments, name)) is not None}
    return given | ({"columns": arguments.columns.split(",")} if arguments.columns else {})
