# SPDX-License-Identifier: GPL-3.0-or-later
"""The options of every subcommand that reads a polarimeter's log."""

import argparse
from typing import Any

from .common import number

_NAMES = ("interval", "columns", "time_column", "time_unit", "angle_unit", "angles")


def add_log_options(parser: argparse.ArgumentParser) -> None:
    add = parser.add_argument_group("where a log is ambiguous").add_argument
    add(
        "--interval",
        type=number,
        metavar="SECONDS",
        help="the time between rows, in place of the file's (20m is 20 ms)",
    )
    add(
        "--columns",
        metavar="A,B[,C]",
        help="the columns of s1,s2,s3 or of two angles, by name or counted from 1; or one array",
    )
    add("--time-column", metavar="COLUMN", help="the column of times, by name or counted from 1")
    add(
        "--time-unit",
        choices=["ns", "us", "ms", "s", "min", "h", "d"],
        help="the unit of that column",
    )
    add("--angle-unit", choices=["deg", "rad"], help="the unit of two columns of angles")
    add(
        "--angles",
        choices=["ellipse", "sphere", "polar"],
        help="the two angles are azimuth and ellipticity (ellipse), longitude and latitude "
        "(sphere), or polar angle and longitude (polar)",
    )


def log_options(arguments: argparse.Namespace) -> dict[str, Any]:
    """Those that were given, as `logs.Options` takes them."""
    given = {name: value for name in _NAMES if (value := getattr(arguments, name)) is not None}
    return given | ({"columns": arguments.columns.split(",")} if arguments.columns else {})
