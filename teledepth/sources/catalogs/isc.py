"""The ISC's event search as CSV: the whole reply, or its bare rows."""

import csv
import re
from collections.abc import Iterator
from itertools import pairwise

from teledepth.sources.catalogs.report import checked, event_type, preferred_magnitude
from teledepth.sources.options import ReadOptions
from teledepth.sources.records import CatalogReport, Contents, DepthKind, Rejected
from teledepth.sources.refusal import parse_each, quoted
from teledepth.sources.tables.numbers import decimal
from teledepth.sources.text import numbered_lines
from teledepth.sources.values import time_of_words

# The second letter of the ISC's event types; the first says known, suspected, felt or damaging.
_EVENT_TYPES = {
    "n": "nuclear explosion",
    "h": "chemical explosion",
    "m": "mining explosion",
    "x": "experimental explosion",
    "r": "rock burst",
    "i": "induced or triggered event",
}
_DEPTH_KINDS: dict[str, DepthKind] = {"TRUE": "fixed", "FALSE": "free", "": "free"}
_ROW_START = re.compile(r'\s*"?\d+\s*"?\s*([,;\t|])')


def as_isc(report: CatalogReport) -> CatalogReport:
    """An origin under the ISC's event id, from any format: ISC-EHB's or the Bulletin's."""
    if (report.author or "").upper() in ("ISC-EHB", "EHB"):
        return report._replace(catalog="isc_ehb", reference="ehb")
    # Other agencies do not always tell the ISC that they fixed a depth.
    if report.depth_kind == "free" and report.author != "ISC":
        report = report._replace(depth_kind="unknown")
    return report._replace(catalog="isc")


def event_type_of_code(code: str) -> str:
    code = code.strip().lower()
    if len(code) != 2:
        return event_type(code)
    return "landslide" if code == "ls" else _EVENT_TYPES.get(code[1], "earthquake")


def check_stop(text: str, contents: Contents) -> None:
    """A message that opens with DATA_TYPE closes with STOP."""
    if text.rfind("DATA_TYPE") > text.rfind("\nSTOP") and not re.search(r"\n\s*STOP\s*$", text):
        last_line = text.rstrip().count("\n") + 1
        contents.rejected.append(Rejected(last_line, "the list is cut off: no STOP ends it"))


def read(text: str, contents: Contents, options: ReadOptions) -> None:
    contents.reports += parse_each(_rows(text), _report, contents)
    check_stop(text, contents)


def _rows(text: str) -> Iterator[tuple[int, str]]:
    """The prose above the first row and below STOP is passed over."""
    is_within = False
    for number, line in numbered_lines(text):
        plain = line.strip(' \t,;"').upper()
        if plain.startswith(("STOP", "EVENTID")):
            is_within = plain.startswith("EVENTID")
        elif plain and (is_within or _ROW_START.match(line)):
            is_within = True
            yield number, line


def _report(line: str) -> CatalogReport:
    start = _ROW_START.match(line)
    try:
        cells = (
            [cell.strip() for cell in next(csv.reader([line], delimiter=start[1]))] if start else []
        )
    except csv.Error:
        cells = []
    # The Bulletin's rows have the event's type before the author.
    at = next(
        (at for at in (2, 3) if re.fullmatch(r"\d{4}-\d\d-\d\d", "".join(cells[at : at + 1]))), 0
    )
    if not at:
        raise ValueError(f"{quoted(line)} is not a row of the ISC's, with an id and a date")
    if len(cells) < at + 7 or cells[at + 5].upper() not in _DEPTH_KINDS:
        raise ValueError("the row is cut off, or its DEPFIX is neither TRUE nor blank")
    day, clock, latitude, longitude, depth, fixed, *rest = cells[at:]
    quality = rest[0] if re.fullmatch(r"L\d", rest[0]) else ""
    magnitude, magnitude_type = preferred_magnitude(
        [
            (decimal(value, "magnitude"), kind)
            for kind, value in pairwise(rest)
            if re.fullmatch(r"-?\d([.,]\d+)?", value)
        ]
    )
    report = CatalogReport(
        "isc",
        cells[0],
        time_of_words(re.split("[-:]", f"{day}-{clock.replace(',', '.')}")),
        decimal(latitude, "latitude"),
        decimal(longitude, "longitude"),
        depth_km=decimal(depth, "depth") if depth else None,
        depth_code=f"{fixed} {quality}".strip() or None,
        depth_kind=_DEPTH_KINDS[fixed.upper()],
        magnitude=magnitude,
        magnitude_type=magnitude_type,
        event_type=event_type_of_code(cells[1] if at == 3 else ""),
        author=cells[at - 1] or None,
    )
    return checked(as_isc(report))
