# SPDX-License-Identifier: GPL-3.0-or-later
"""What stands above the table: the columns' names, and a stated rate or interval."""

import re
import unicodedata
from dataclasses import dataclass

from .._shared.tables.cells import to_numbers
from .._shared.tables.clock import has_date, is_time
from .._shared.tables.dates import is_date
from .._shared.tables.table import SPACES, Table, split
from .._shared.tables.units import LEVELS, RADIANS, SECONDS

_UNITS = {*SECONDS, *RADIANS, *LEVELS}

_UNIT_AT_END = re.compile(r"(?!.*of[ _]day)(.*?)(?:[ _/]in)?[ _/,.]*(?:(?<=[ _/,.])(\w+)|(°))")
_STOKES = re.compile(r"(?P<before>.*?)(?:stokes|s)(?P<index>[0-3])(?P<after>[a-z].*)?")
_ROLES = {
    "azimuth": re.compile(r"(azimuth|azimut|azi|az|orientation|psi|ψ|theta|θ)(angle)?"),
    "ellipticity": re.compile(
        r"(ellipticity|elliptizitat|ellip|elli?|chi|χ|eta|η|epsilon|ε)(angle)?"
    ),
    "longitude": re.compile(r"(longitude|long?|(2|two)x?(azimuth|psi|ψ|theta|θ))(angle)?"),
    "latitude": re.compile(
        r"(latitude|lat|elevation|elev|(2|two)x?(ellipticity|chi|χ|eta|η|epsilon|ε))(angle)?"
    ),
    "phi": re.compile(r"phi|φ"),
    "time": re.compile(
        r"t|ts|utc|doy|dayofyear|sec(ond)?s?(of|since).*|(excel|serial)(day|number)?|[bhmrt]?jd(utc)?"
        r"|.*(time|elapsed|date|clock|epoch|julian|daynum|zeit|datum|temps|heure|tiempo|fecha).*"
    ),
}


@dataclass(frozen=True)
class Name:
    text: str
    key: str  # without case, spacing, punctuation or unit
    unit: str

    @property
    def role(self) -> str | None:
        if found := _STOKES.fullmatch(self.key):
            return f"s{found['index']}"
        return next((role for role, pattern in _ROLES.items() if pattern.fullmatch(self.key)), None)

    @property
    def family(self) -> str:
        """What the s1, s2 and s3 of one set have in common."""
        return _STOKES.sub(r"\g<before>|\g<after>|", self.key) + self.unit


def parse_name(text: str) -> Name:
    plain = unicodedata.normalize("NFKD", re.sub(r"(?<=[a-z])(?=[A-Z][a-z])", " ", text)).lower()
    plain, unit = plain.replace("a\u0302", "").strip(), ""
    if found := re.search(r"[(\[](.*?)[)\]]", plain):
        plain, unit = plain[: found.start()] + plain[found.end() :], found[1].strip()
    elif (found := _UNIT_AT_END.fullmatch(plain)) and (found[2] or found[3]) in _UNITS:
        plain, unit = found[1], found[2] or found[3]
    elif plain in SECONDS and len(plain) > 1:
        plain, unit = "time", plain
    key = "".join(filter(str.isalnum, plain))
    if re.fullmatch(r"time(stamp)?[mμun]s", key) and not unit:
        key, unit = key[:-2], key[-2:]
    return Name(text.strip(), key, unit)


def _ways_to_split(line: str, delimiter: str) -> list[list[str]]:
    """A header is not always delimited as its rows are."""
    line = line.strip(" \r\n").lstrip("#%/!").lstrip(" ")
    joined = re.sub(r"\s+(?=[(\[]|[0-3]\b)|(?<=ed)\s+", "_", line.strip())
    ways = [split(line, other) for other in (delimiter, "\t", ";", ",")]
    return [*ways, re.split(r"-{2,}|\s{2,}", line.strip("- \t")), split(joined, SPACES)]


def _match_stamps(names: list[Name], table: Table) -> list[Name]:
    """A date and its clock may be one cell under two names, or two cells under one."""
    row = table.rows[0]
    for index, (name, cell) in enumerate(zip(names[:-1], row[:-1], strict=False)):
        if name.role != "time":
            continue
        twice = names[index + 1].role == "time"
        next_is_clock = ":" in row[index + 1] and is_time(row[index + 1])
        if len(names) > len(row) and twice and ":" in cell and has_date(cell) and not next_is_clock:
            return names[:index] + names[index + 1 :]
        if len(names) < len(row) and not twice and is_date(cell) and next_is_clock:
            return names[: index + 1] + names[index:]
    return names


def find_names(lines: list[str], table: Table) -> list[Name] | None:
    """From the nearest line above the table that names a known column. None if no header."""
    above = [line for line in lines[: table.first_line] if line.strip(" \t\r\n,;|-=")][::-1]
    mismatch = None
    for distance, line in enumerate(above[:20]):
        for cells in _ways_to_split(line, table.delimiter):
            names = _match_stamps(list(map(parse_name, cells)), table)
            if sum(name.role not in (None, "time") for name in names) < 2:
                continue
            # Columns at the end may be empty in most rows, as a column of remarks is.
            if len(names) < table.width or any(name.role for name in names[table.width :]):
                mismatch = mismatch or names
                continue
            below = split(above[distance - 1], table.delimiter) if distance else []
            units = [cell.strip(" #()[]").lower() for cell in below]
            if len(units) <= len(names) and _UNITS.intersection(units):
                for index, unit in enumerate(units):
                    names[index] = Name(
                        names[index].text, names[index].key, names[index].unit or unit
                    )
            return names[: table.width]
    if mismatch and len(mismatch) > table.width:
        raise ValueError(
            f"the header names {mismatch[-1].text!r}, but that column is empty, or not numbers"
        )
    if mismatch:
        raise ValueError(
            f"the header has {len(mismatch)} columns, but the rows have {table.width}. If commas "
            "are both the delimiter and the decimal mark, save the file with semicolons; "
            "otherwise give --columns by number"
        )
    for line in above[:1]:
        cells = split(line, table.delimiter)
        if len(cells) == table.width and not any(re.search(r"\d[.,]\d", cell) for cell in cells):
            return list(map(parse_name, cells))
    return None


_STATEMENT = re.compile(
    r"(?<![a-z])(?P<what>(?:sampl\w*|time|log\w*|acquisition|measurement|data|record\w*)[ _]*"
    r"(?:interval|period|step|rate|freq\w*)|intervall?|rate|dt|fs|every|"
    r"(?:logged|sampled|recorded) at)(?![a-z])[ _]*"
    r"(?:[(\[](?P<bracket>[^)\]]*)[)\]]|(?P<suffix>[a-zμ]+))?[\s:=;,\"]*"
    r"(?P<number>\d+(?:[.,]\d+)*(?:e[-+]?\d+)?)[\s;,\"]*(?P<unit>[a-zμ/]+)?",
    re.I,
)
_PER_SECOND = re.compile(
    r"(?P<prefix>[kmMG]?)(?i:hz|sps|sa?/s|samples/s(ec)?|1/s)|(?P<kilo>K)(?i:hz|sps|sa?/s)"
)


def stated_interval(lines: list[str], table: Table) -> tuple[float, str] | None:
    """In seconds, with the words that state it. An interval is believed before a rate,
    which is often the instrument's inner one."""
    intervals, rates = [], []
    for line in lines[: table.first_line]:
        plain = unicodedata.normalize("NFKC", line[:1000])
        for found in _STATEMENT.finditer(plain):
            if re.search(r"(baud|bit|symbol|scan|scrambl\w*)\W*$", plain[: found.start()], re.I):
                continue
            value = float(to_numbers([found["number"]], table.decimal_mark())[0])
            unit = (found["bracket"] or found["suffix"] or found["unit"] or "").strip()
            if not value > 0:
                continue
            if rate := _PER_SECOND.fullmatch(unit):
                scale = {"": 1, "m": 1e-3, "M": 1e6, "G": 1e9}.get(rate["prefix"], 1e3)
                rates.append((1 / (value * scale), found[0].strip()))
            elif unit.lower() in SECONDS:
                intervals.append((value * SECONDS[unit.lower()], found[0].strip()))
    stated = intervals or rates
    if len({f"{seconds:.6g}" for seconds, _ in stated}) > 1:
        raise ValueError(f"it states both '{stated[0][1]}' and '{stated[-1][1]}': give --interval")
    return stated[0] if stated else None
