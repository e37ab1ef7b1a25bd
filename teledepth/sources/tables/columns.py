"""The names that people give to columns."""

import re
import unicodedata
from typing import NamedTuple

from teledepth.sources.refusal import Refusal, quoted

# Without case, accents, punctuation or unit. Where a table has several, the earliest name wins.
NAMES = {
    "time": "origintime time datetime eventtime otime ot origin timestamp origindatetime "
    "eventdatetime dateandtime dateheure heure hora zeit uhrzeit hhmmss hhmm timeofday utc",
    "date": "date origindate eventdate evdate yyyymmdd fecha datum",
    "year": "year yr yyyy yy",
    "month": "month mon mo mm",
    "day": "day dy dd da",
    "day_of_year": "doy jday julday dayofyear julianday",
    "hour": "hour hr hh",
    "minute": "minute min mi mn",
    "second": "second sec ss seconds sc",
    "latitude": "latitude lat evla evlat eventlatitude eventlat latitud breite centroidlatitude",
    "longitude": "longitude lon long lng evlo evlon eventlongitude eventlon longitud lange "
    "centroidlongitude",
    "depth": "depth dep evdp evdep eventdepth focaldepth hypocentraldepth hypocenterdepth "
    "hypocentredepth sourcedepth centroiddepth cd profondeur profundidad profondita tiefe z",
    "depth_error": "deptherror deptherr depthuncertainty depthunc errdepth erz ez",
    "depth_type": "depthtype depthfixed fixeddepth depfix fixed",
    "mw": "mw momentmagnitude mww mwc",
    "magnitude": "magnitude mag magnitud m",
    "ms": "ms",
    "mb": "mb",
    "ml": "ml",
    "magnitude_type": "magtype magnitudetype mtype",
    "id": "id eventid evid publicid eventname event",
    "region": "place region locationname eventlocationname location",
    "event_type": "eventtype type",
    "author": "locationsource author agency",
    "updated": "updated",
    "network": "net network",
    "status": "status",
    "catalog": "catalog",
    "contributor": "contributor",
    "contributor_id": "contributorid",
    "strike": "strike strike1 str str1 stk stk1 np1strike strikea",
    "dip": "dip dip1 np1dip dipa",
    "rake": "rake rake1 rak rak1 np1rake rakea slipangle",
    "moment": "m0 moment scalarmoment seismicmoment",
    "exponent": "exponent exp iexp expo",
    **{f"m{pair}": f"m{pair}" for pair in ("rr", "tt", "rt", "nn", "ee", "dd", "ne", "nd", "ed")},
    "mpp": "mpp mff",
    "mrp": "mrp mrf mpr",
    "mtp": "mtp mtf mpt",
    "mxx": "mxx",
    "station": "station sta stationcode stationname seedid kstnm",
    "polarity": "polarity pol firstmotion ppolarity motion fm",
    "station_latitude": "stationlatitude stationlat stla stalat",
    "station_longitude": "stationlongitude stationlon stlo stalon",
}
_ROLES = {
    name: (role, rank) for role, names in NAMES.items() for rank, name in enumerate(names.split())
}
_WITH_UNIT = (
    re.compile(r"(.+?)[(\[](.*)[)\]]"),
    re.compile(r"(.+?)(?: in )?(km|kilomet(?:er|re)s|met(?:er|re)s|m|utc|gmt|local|deg|degrees)"),
    re.compile(r"(.+?)((?:(?:1e|10\^)\d+[\s_]*)?(?:n[\s_.-]?m|dyne?[\s_.-]?cm))"),
    re.compile(r"(.+?)[\s_/]+((?:deg[\s_]*)?[nsew]|ut|[a-z]{1,2}[sde]t)"),  # hemispheres and zones
)
_ERRORS = ("unc", "uncertainty", "err", "error")  # of the column before
_ABOUT_DEPTH = re.compile(
    "err|unc|sigma|std|type|fix|flag|qual|code|kind|min|max|low|high|water|phase"
)
_ONE_ONLY = ("time", "date", "latitude", "longitude", "depth", "polarity", "station")


class Column(NamedTuple):
    """`unit` is whatever the heading adds to the name: `km`, `utc`, `dd/mm/yyyy`."""

    place: int
    heading: str
    unit: str


def find_columns(headings: list[str]) -> dict[str, Column]:
    """The columns that are understood, by their keys in `NAMES`."""
    best: dict[str, tuple[int, Column]] = {}
    names = [_name_and_unit(heading) for heading in headings]
    has_year = any(name in NAMES["year"].split() for name, _ in names)
    for place, (heading, (name, unit)) in enumerate(zip(headings, names, strict=True)):
        if name in _ERRORS and "depth" in best and best["depth"][1].place == place - 1:
            name = "deptherror"
        elif name == "s" and "minute" in best:
            name = "second"
        if name not in _ROLES:
            continue
        role, rank = _ROLES[name]
        if name == "mm" and "hour" in best and "month" in best:
            role = "minute"
        elif name == "mo" and (unit or "month" in best or not has_year):
            role = "moment"
        if role in ("time", "date") and unit not in ("utc", "gmt", "ut"):
            rank += 100  # after any column that says it is in UTC
        if role not in best or rank < best[role][0]:
            best[role] = (rank, Column(place, heading.strip(), unit))
    columns = {role: column for role, (_, column) in best.items()}
    if "depth" not in columns and len(others := _other_depths(headings)) == 1:
        columns["depth"] = others[0]
    return columns


def refuse_ambiguous(headings: list[str], columns: dict[str, Column]) -> None:
    if "depth" not in columns and "polarity" not in columns and (others := _other_depths(headings)):
        names = " and ".join(quoted(column.heading) for column in others)
        raise Refusal(f"has the depths {names}: name the one to be read 'depth'")
    plain = [heading.strip().lower() for heading in headings]
    for role in _ONE_ONLY:
        if role in columns and plain.count(columns[role].heading.lower()) > 1:
            raise Refusal(f"has two columns named {quoted(columns[role].heading)}: rename one")


def _other_depths(headings: list[str]) -> list[Column]:
    """Columns such as `best_depth_km`, which must not be passed over as if there were no depths."""
    return [
        Column(
            place, heading.strip(), re.sub(r"[\W_]+", " ", heading.lower().partition("depth")[2])
        )
        for place, heading in enumerate(headings)
        if "depth" in heading.lower() and not _ABOUT_DEPTH.search(heading.lower())
    ]


def _name_and_unit(heading: str) -> tuple[str, str]:
    text = unicodedata.normalize("NFKD", heading[:100].replace("°", " deg ")).lower()
    text = "".join(letter for letter in text if not unicodedata.combining(letter)).strip("#%\"' ")
    if _letters(text) in _ROLES:
        return _letters(text), ""
    if found := re.fullmatch(r"(utc|gmt|local)[\s_]*(date|time|datetime)", text):
        return found[2], found[1]
    for form in _WITH_UNIT:
        found = form.fullmatch(text)
        if found and _letters(found[1]) in _ROLES:
            return _letters(found[1]), found[2].strip()
    return _letters(text), ""


def _letters(text: str) -> str:
    return re.sub(r"[^a-z0-9]", "", text)
