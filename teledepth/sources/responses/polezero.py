"""SAC pole-zero files: with a header of any vintage or none, and one channel or many."""

import calendar
import re
from dataclasses import dataclass, field
from datetime import UTC, datetime, timedelta
from pathlib import PurePath

import numpy as np

from teledepth.methods.inputs import Response
from teledepth.sources.options import ReadOptions
from teledepth.sources.records import ChannelEpoch, Contents, Rejected
from teledepth.sources.refusal import parse_each, quoted
from teledepth.sources.responses.table import frequencies_hz, poles_and_zeros, tabulate
from teledepth.sources.units import ground_unit
from teledepth.sources.values import channel_name, iso_time, number, position

_STAMP = r"\d{4,5}\.\d{3,4}(?:\.\d+)*"
_NAMES = (
    re.compile(
        r"SAC_PZs?_(?P<net>[A-Z0-9]*)_(?P<sta>[A-Z0-9]+)_(?P<cha>[A-Z0-9]{3})"
        rf"(?:_(?P<loc>[A-Z0-9-]{{0,2}})(?![A-Z0-9]))?(?:_+(?P<start>{_STAMP})_(?P<end>{_STAMP})?)?"
    ),
    re.compile(
        r"(?<![A-Z0-9])(?P<net>[A-Z0-9]{1,2})\.(?P<sta>[A-Z0-9]{1,5})\."
        r"(?P<loc>[A-Z0-9_-]{0,2})\.(?P<cha>[A-Z0-9]{3})(?![A-Z0-9])"
    ),
)
_MAX_ROOTS = 200


@dataclass
class _Block:
    header: dict[str, str] = field(default_factory=dict)
    body: list[list[str]] = field(default_factory=list)


def read(text: str, contents: Contents, options: ReadOptions) -> None:
    name = PurePath(contents.name).name
    named = next((found.groupdict("") for form in _NAMES if (found := form.search(name))), {})
    blocks = _blocks(text)
    # A CONSTANT cut short is still a number, and wrong by powers of ten.
    last = text.rpartition("\n")[2].upper()
    if "CONSTANT" in last and not re.search(r"[ED][-+]?\d\d|\d\s+$", last):
        reason = "the CONSTANT may be cut off: end its line if it is whole"
        contents.rejected.append(Rejected(blocks.pop()[0], reason))
    contents.epochs += parse_each(blocks, lambda b: _epoch(b, named, len(blocks) == 1), contents)


def _blocks(text: str) -> list[tuple[int, _Block]]:
    """A block ends where a keyword comes again, or a header follows a complete body."""
    blocks: list[tuple[int, _Block]] = []
    seen: set[str] = set()
    for line_number, line in enumerate(text.split("\n"), 1):
        words = line.upper().split()
        is_comment = line.lstrip().startswith(("*", "#"))
        if not words or (is_comment and ":" not in line):
            continue
        if not blocks or words[0] in seen or (is_comment and "CONSTANT" in seen):
            blocks.append((line_number, _Block()))
            seen = set()
        if is_comment:
            label, _, value = line.upper().partition(":")
            key = re.sub(r"\(K\w+\)|[^A-Z]", "", label).replace("COMPONENT", "CHANNEL")
            blocks[-1][1].header[key.replace("UNITS", "UNIT")] = value.strip()
        else:
            blocks[-1][1].body.append(words)
            seen |= {words[0]} & {"ZEROS", "POLES", "CONSTANT"}
    return [(n, block) for n, block in blocks if block.body or "STATION" in block.header]


def _epoch(block: _Block, named: dict[str, str], is_alone: bool) -> ChannelEpoch:
    header = {key: value for key, value in block.header.items() if value not in ("N/A", "NONE")}
    parts = {"NETWORK": "net", "STATION": "sta", "LOCATION": "loc", "CHANNEL": "cha"}
    codes = [header.get(key, named.get(part, "")) for key, part in parts.items()]
    if not (codes[1] and codes[3]):
        raise ValueError(
            "neither a header nor the file's name says which channel this is for: "
            "name it SAC_PZs_NET_STA_CHA_LOC or SACPZ.NET.STA.LOC.CHA"
        )
    # Old headers give the station's lifetime, and the file's name the response's: both must hold.
    stamps = named if is_alone else {}
    starts = [t for text in (header.get("START"), stamps.get("start")) if (t := _time(text))]
    ends = [t for text in (header.get("END"), stamps.get("end")) if (t := _time(text))]
    numbers = {key: _leading_number(value) for key, value in header.items()}
    epoch = ChannelEpoch(
        channel_name(*codes),
        max(starts, default=None),
        min(ends, default=None),
        azimuth_deg=numbers.get("AZIMUTH"),
        dip_deg=numbers.get("DIPSEED", _dip_deg(numbers.get("DIP"), codes[3])),
        sample_rate_hz=numbers.get("SAMPLERATE") or None,
    )
    latitude, longitude = numbers.get("LATITUDE"), numbers.get("LONGITUDE")
    if latitude is not None and longitude is not None and (latitude or longitude):
        latitude, longitude = position(latitude, longitude)
        epoch = epoch._replace(
            latitude=latitude, longitude=longitude, elevation_m=numbers.get("ELEVATION")
        )
    transfer = _transfer_function(block.body)
    try:
        response = _response(*transfer, header.get("INPUTUNIT") or "M", epoch.sample_rate_hz)
    except ValueError as error:
        return epoch._replace(problem=str(error))
    return epoch._replace(response=response)


def _leading_number(text: str) -> float | None:
    found = re.match(r"[-+]?[\d.]*\d\.?(E[-+]?\d\d?)?(?!\S)", text)
    return number(found[0], "header value") if found else None


def _time(text: str | None) -> datetime | None:
    """ISO, or year and day of the year, in which 24:60:60 ends a day and year 99999 is never."""
    if not text:
        return None
    found = re.fullmatch(r"(\d{4,5})[.,](\d{3,4})((?:[.,:]\d+)*)", text)
    if not found:
        return iso_time(text.replace("/", "-"))
    year, day = int(found[1]), int(found[2])
    if year > 9000:
        return None
    if not 1 <= day <= 365 + calendar.isleap(year):
        raise ValueError(f"{quoted(text)} is not a time")
    hour, minute, second = [*map(int, re.findall(r"\d+", found[3])), 0, 0, 0][:3]
    seconds = min(3600 * hour + 60 * min(minute, 59) + min(second, 59), 86399)
    return datetime(year, 1, 1, tzinfo=UTC) + timedelta(day - 1, seconds)


def _dip_deg(written: float | None, channel: str) -> float | None:
    """Writers put SEED's dip (up is -90) or SAC's inclination (up is 0) under the one label."""
    if channel.endswith("Z"):
        return (
            {-90.0: -90.0, 0.0: -90.0, 90.0: 90.0, 180.0: 90.0}.get(written)
            if written is not None
            else None
        )
    return 0.0 if written in (0, 90) and channel[-1] in "NE12RT" else None


def _transfer_function(body: list[list[str]]) -> tuple[list[complex], list[complex], float]:
    """Poles, zeros and constant. Zeros that are counted but not listed lie at the origin."""
    counts: dict[str, float] = {}
    roots: dict[str, list[complex]] = {"POLES": [], "ZEROS": []}
    section = ""
    for words in body:
        if words[0] in ("POLES", "ZEROS", "CONSTANT") and len(words) > 1:
            section = words[0]
            counts[section] = number(words[1].replace("D", "E"), section)
        elif section in roots and len(words) == 2:
            roots[section].append(complex(*(number(word, section[:-1].lower()) for word in words)))
        else:
            raise ValueError(f"{quoted(' '.join(words))} is not part of a pole-zero response")
    if "CONSTANT" not in counts:
        raise ValueError("the response has no CONSTANT: the file may be cut off")
    poles, zeros = roots["POLES"], roots["ZEROS"]
    if (
        len(poles) != counts.get("POLES", 0)
        or not len(zeros) <= counts.get("ZEROS", 0) <= _MAX_ROOTS
    ):
        raise ValueError("the poles and zeros listed are not as many as POLES and ZEROS say")
    return poles, zeros + [0j] * (int(counts.get("ZEROS", 0)) - len(zeros)), counts["CONSTANT"]


def _response(
    poles: list[complex],
    zeros: list[complex],
    constant: float,
    unit_name: str,
    rate_hz: float | None,
) -> Response:
    unit = ground_unit(unit_name)
    if unit is None:
        raise ValueError(f"the response is to {unit_name}, not to ground motion")
    # At long periods a seismometer's response to displacement rises as frequency cubed. Files are
    # often a zero short of that, or one over, for the unit that they name.
    power = zeros.count(0) - poles.count(0) + unit.derivative
    has_corner = sum(0 < abs(pole) < 2 * np.pi * 0.25 for pole in poles) >= 2
    if has_corner and (power < 3 or (power > 3 and unit.derivative)):
        raise ValueError(
            f"the response has {zeros.count(0)} zeros at the origin, where a seismometer's "
            f"response to {unit_name} has {3 - unit.derivative}: its INPUT UNIT is in doubt"
        )
    frequency_hz = frequencies_hz(rate_hz)
    shape = poles_and_zeros(2j * np.pi * frequency_hz.astype(complex), poles, zeros)
    with np.errstate(all="ignore"):
        return tabulate(frequency_hz, constant * shape, unit)
