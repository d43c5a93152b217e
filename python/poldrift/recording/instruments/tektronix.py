# SPDX-License-Identifier: GPL-3.0-or-later
"""The .wfm and .isf of Tektronix's oscilloscopes."""

import re
from pathlib import Path
from typing import NamedTuple

import numpy as np

from ..sniff import first_bytes
from .channel import Channel, bytes_at, damaged, fields_at, text_of


class _Places(NamedTuple):
    """In a .wfm's header, in bytes."""

    volts: int  # the scale and the offset; the samples' type is 72 further on
    time: int  # the interval and the first time
    curve: int  # the five bounds of a frame's samples


_VERSIONS = {
    b"1": _Places(166, 478, 800),
    b"2": _Places(168, 480, 802),
    b"3": _Places(168, 488, 818),
}
_TYPES = dict(enumerate(["i2", "i4", "u4", "u8", "f4", "f8", "u1", "i1"]))
_LINE_ENDS = 4  # bytes that may follow an .isf's samples
_VECTOR = 2  # the others are histograms and pictures


def read_wfm(path: Path) -> list[Channel]:
    start = bytes_at(path, 0, 10)
    order = "<" if start[0] == 0x0F else ">"
    if (places := _VERSIONS.get(start.partition(b"#00")[2][:1])) is None:
        raise ValueError(f"{path} is a .wfm of an unknown version, {start[2:]!r}: save it as .csv")
    width, buffer, label, more_frames = fields_at(path, 15, f"{order}Bi20x32sI")
    if (kind := fields_at(path, 122, f"{order}i")[0]) != _VECTOR:
        raise ValueError(f"{path} holds no analogue samples, but Tektronix's data type {kind}")
    gain, zero, stored = fields_at(path, places.volts, f"{order}dd56xi")
    interval, first_time = fields_at(path, places.time, f"{order}dd")
    # Samples that only serve the screen's interpolation stand before and behind the record.
    _, begin, end, _, frame_size = fields_at(path, places.curve, f"{order}5I")
    if stored not in _TYPES or np.dtype(_TYPES[stored]).itemsize != width:
        raise damaged(path, f"its samples are of type {stored}, with {width} bytes")
    after = buffer + (more_frames + 1) * frame_size
    length = path.stat().st_size
    if not (begin < end <= frame_size and 0 < buffer < after <= length):
        raise damaged(path, f"it has {length} bytes, and its header describes {after}")
    is_iq = b"IQ_centerFrequency" in bytes_at(path, after, min(length - after, 2**16))
    parts = 2 if is_iq else 1  # the interval is between an I and its Q
    return [
        Channel(
            path,
            text_of(label) or "waveform",
            range(buffer + begin, after, frame_size),
            (end - begin) // (width * parts),
            order + _TYPES[stored],
            interval * parts,
            first_time,
            gain,
            zero,
            form="complex" if is_iq else "real",
        )
    ]


def read_isf(path: Path) -> list[Channel]:
    """The oscilloscope's answer to a query: settings as text, and then one block of samples."""
    start = first_bytes(path, 8192)
    if not (block := re.search(rb"(?i):?CURVE? #([1-9])", start)):
        raise ValueError(f"{path} has no block of binary samples: save it in binary, or as .csv")
    settings = {
        key.upper(): value.strip('" ')
        for key, value in re.findall(
            r'(\w+) ("[^"]*"|[^;]*);', start[: block.start()].decode("latin-1") + ";"
        )
    }

    def setting(short: str, default: str | None = None) -> str:
        """A key may be cut down to its first letters."""
        found = (value for key, value in settings.items() if key.startswith(short))
        if (value := next(found, default)) is None:
            raise ValueError(f"it has no {short}")
        return value

    first = block.end() + int(block[1])
    try:
        size, width = int(start[block.end() : first]), int(setting("BYT_N"))
        kind = {"RI": "i", "RP": "u", "FP": "f"}[setting("BN_F", "RI").upper()]
        order = "<" if setting("BYT_O", "MSB").upper() == "LSB" else ">"
        dtype = np.dtype(f"{order}{kind}{width}")
        interval, gain = float(setting("XIN")), float(setting("YMU"))
        first_time = float(setting("XZE", "0")) - interval * float(setting("PT_O", "0"))
        zero = float(setting("YZE", "0")) - gain * float(setting("YOF", "0"))
    except (ValueError, KeyError, TypeError) as error:
        raise damaged(path, f"its settings cannot be read: {error}") from None
    if (length := path.stat().st_size) > first + size + _LINE_ENDS:
        raise ValueError(
            f"{path} has {length - first - size} bytes after its samples: "
            "save each channel to a file of its own"
        )
    name = setting("WFI", "waveform").partition(",")[0]
    return [
        Channel(path, name, [first], size // width, dtype.str, interval, first_time, gain, zero)
    ]
