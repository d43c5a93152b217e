# SPDX-License-Identifier: GPL-3.0-or-later
"""From clock readings and elapsed times to seconds."""

import datetime
import functools
import math
import re

import numpy as np

from .._checks import Array

DAY = 86_400
DATE = re.compile(r"\s*(\d{1,4})[-/.](\d\d?)[-/.](\d{1,4})\.?\s*")
_CLOCK = re.compile(
    r"\s*(?:(?P<date>\d{1,4}[-/.]\d\d?[-/.]\d{1,4})\.?,?[T _]+|(?P<days>\d+)(?:\.| days?,? ))?"
    r"(?P<hours>\d+):(?P<minutes>\d\d?)"
    r"(?::(?P<seconds>\d\d?)(?:[.,](?P<fraction>\d+)|:(?P<millis>\d{1,3}))?|[.,](?P<short>\d+))?"
    r"\s*(?P<half>[AP]M)?\s*(?:Z|UTC|(?P<zone>[-+]\d\d):?(?P<zone_minutes>\d\d)?)?\s*",
    re.I,
)


@functools.lru_cache(maxsize=1024)
def _day_numbers(text: str) -> tuple[float, float]:
    """Read with the day first, and with the month first. NaN where that is no date."""
    first, second, third = map(int, re.split(r"[-/.]", text))
    if first > 31:
        readings = [(first, second, third)] * 2
    else:
        year = third + 2000 if third < 100 else third
        readings = [(year, second, first), (year, first, second)]
    numbers = []
    for reading in readings:
        try:
            numbers.append(float((datetime.date(*reading) - datetime.date(2000, 1, 1)).days))
        except ValueError:
            numbers.append(math.nan)
    return numbers[0], numbers[1]


def _read(cell: str) -> tuple[float, float, float]:
    found = _CLOCK.fullmatch(cell)
    if not found:
        return math.nan, math.nan, math.nan
    date, days, hours, minutes, seconds, fraction, millis, short, half, zone, zone_minutes = (
        found.groups()
    )
    if short:  # mm:ss.f, as spreadsheets show it
        return 0, 0, 60 * int(hours) + float(f"{minutes}.{short}")
    if seconds is None and not date and not half:  # hh:mm, or mm:ss?
        return math.nan, math.nan, math.nan
    hour = int(hours) % 12 + (12 if half.upper() == "PM" else 0) if half else int(hours)
    total = 3600 * hour + 60 * int(minutes) + float(f"{seconds or 0}.{fraction or 0}")
    if millis:
        total += int(millis) / 1000
    if zone:
        total -= 3600 * int(zone) + math.copysign(60 * int(zone_minutes or 0), int(zone + "1"))
    day_first, month_first = _day_numbers(date) if date else (int(days or 0),) * 2
    return day_first, month_first, total


def read_clocks(cells: list[str]) -> Array:
    """Shape (n, 3): the day under either order of a date, and the seconds into it."""
    return np.array(list(map(_read, cells)), float).reshape(-1, 3)


def clock_seconds(readings: Array) -> Array:
    """From the first day on. NaN for each cell that was no time."""
    valid = np.isfinite(readings[:, :2]) & np.isfinite(readings[:, 2:])
    if not valid.any():
        return np.full(len(readings), np.nan)
    # Of 01/02 and 02/02, the order that makes every date valid, and then the log shortest.
    spans = [np.ptp(readings[valid[:, k], k]) if valid[:, k].any() else 0 for k in range(2)]
    order = min(range(2), key=lambda k: (-valid[:, k].sum(), spans[k]))
    kept = valid[:, order]
    days, seconds = readings[kept, order], readings[kept, 2]
    seconds = seconds + DAY * (days - days.min())
    if not days.any():  # a bare clock starts again at midnight, and mm:ss on the hour
        period = 3600 if seconds.max() < 3600 else DAY
        if 0.75 * period < np.ptp(seconds) < period:
            steps = np.diff(seconds, prepend=seconds[0])
            seconds = seconds - period * np.cumsum(
                np.round(steps / period) * (abs(steps) > 0.75 * period)
            )
    result = np.full(len(readings), np.nan)
    result[kept] = seconds
    return result
