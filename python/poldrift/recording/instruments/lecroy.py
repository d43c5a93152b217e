# SPDX-License-Identifier: GPL-3.0-or-later
"""The .trc of Teledyne LeCroy's oscilloscopes."""

from pathlib import Path

from ..sniff import first_bytes
from .channel import Channel, damaged, fields_at, text_of

_NOT_SAMPLES = (2, 3, 5, 6, 9)  # record types: histograms, graphs, complex and peaks


def read_trc(path: Path) -> list[Channel]:
    base = first_bytes(path).index(b"WAVEDESC")
    template, low_byte_first = fields_at(path, base + 16, "16s2xB")
    if not template.startswith(b"LECROY_2"):
        raise ValueError(
            f"{path} has LeCroy's template {text_of(template)!r}, and LECROY_2_2 and later are "
            "read: save it as .csv"
        )
    order = "<" if low_byte_first else ">"
    # The descriptor, the user's text, two tables of times and reserves come before the samples.
    is_word, *sizes, length = fields_at(path, base + 32, f"{order}H2x7i")
    total, segments, gain, offset = fields_at(path, base + 116, f"{order}i24xi8xff")
    interval, first_time = fields_at(path, base + 176, f"{order}fd")
    (record_type,) = fields_at(path, base + 316, f"{order}H")
    (source,) = fields_at(path, base + 344, f"{order}H")
    if record_type in _NOT_SAMPLES:
        raise ValueError(f"{path} holds no samples in time, but LeCroy's record type {record_type}")
    width, first, segments = 2 if is_word else 1, base + sum(sizes), max(segments, 1)
    if min(sizes) < 0 or total < 1 or total * width != length or total % segments:
        raise damaged(path, f"it states {total} samples in {segments} segments and {length} bytes")
    if first + length > (size := path.stat().st_size):
        raise damaged(path, f"it has {size} bytes, and its header describes {first + length}")
    return [
        Channel(
            path,
            f"C{source + 1}" if source < 8 else "trace",
            range(first, first + length, length // segments),
            total // segments,
            f"{order}i{width}",
            interval,
            first_time,
            gain,
            -offset,
        )
    ]
