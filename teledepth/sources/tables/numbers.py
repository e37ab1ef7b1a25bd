"""Numbers in a table's cells: decimal commas, hemispheres, and the unit of depth."""

import re
from contextlib import suppress

from teledepth.sources.refusal import Refusal, quoted
from teledepth.sources.tables.grid import Row, Table
from teledepth.sources.values import DEEPEST_KM, SHALLOWEST_KM, number

_EMPTY = frozenset(("", "-", "--", "?", "na", "n/a", "#n/a", "nan", "null", "none", "\\n"))
_SIGNS = str.maketrans(
    dict.fromkeys("\u2010\u2011\u2012\u2013\u2014\u2212\uff0d", "-") | {"\uff0e": "."}
)
_GROUPED = re.compile(
    r"[-+]?[1-9]\d{0,2}(?:([.,' \u2019\u202f])\d{3})(?:\1\d{3})*(?:(?!\1)[.,]\d+)?"
)
_ANGLE = re.compile(r"([NSEW]?)\s*([-+]?[\d.,]+)\s*[°º]?\s*([NSEW]?)")
_LENGTH = re.compile(r"\b(k|kilo)?m(et(er|re)s?)?\b")


def is_empty(cell: str) -> bool:
    return cell.lower() in _EMPTY


def decimal(cell: str, what: str) -> float:
    """A number too small to have thousands, so that a comma can only be its decimal mark."""
    try:
        return number(cell, what)
    except ValueError:
        return number(cell.translate(_SIGNS).replace(",", ".").lstrip("'"), what)


def optional(row: Row, role: str) -> float | None:
    cell = row.get(role, "")
    return None if is_empty(cell) else decimal(cell, role.replace("_", " "))


def coordinate(table: Table, row: Row, role: str) -> float:
    """Degrees north or east. A hemisphere may stand in the cell or in the heading."""
    cell, unit = row[role], table.columns[role].unit
    hemispheres = "NS" if role.endswith("latitude") else "EW"
    try:
        value = decimal(cell, role.replace("_", " "))
    except ValueError:
        found = _ANGLE.fullmatch(cell.upper())
        if not found or found[1] + found[3] not in ("", *hemispheres):
            raise
        value = decimal(found[2], role.replace("_", " "))
        if letter := found[1] + found[3]:
            if value < 0:
                raise ValueError(f"{quoted(cell)} has both a sign and a hemisphere") from None
            return -value if letter == hemispheres[1] else value
    if unit and re.fullmatch(r"(deg(rees)?[\s_]*)?(s|w|south|west)", unit):
        if value < 0:
            raise ValueError(f"{quoted(cell)} is negative under {table.columns[role].heading!r}")
        return -value
    return value


def refuse_swapped(table: Table) -> None:
    """With latitude and longitude swapped, the rows that look right would be the wrong ones."""
    sizes: dict[str, list[float]] = {"latitude": [], "longitude": []}
    for role, values in sizes.items():
        for cell in table.cells(role)[:1000]:
            with suppress(ValueError):
                values.append(abs(decimal(cell, role)))
    n_beyond = sum(90 < value <= 360 for value in sizes["latitude"])
    if n_beyond > max(1, len(sizes["latitude"]) / 10) and max(sizes["longitude"], default=0) <= 90:
        raise Refusal("has latitudes beyond 90 and no such longitude: are the two columns swapped?")


class Depths:
    """Reads a table's depths in km. Refuses a table that leaves their unit or sign in doubt."""

    def __init__(self, table: Table, assumed_unit: str | None) -> None:
        angles = "".join(table.cells("latitude")[:200] + table.cells("longitude")[:200])
        self._mark = "," if angles.count(",") > angles.count(".") else "."
        units = {
            role: table.columns[role].unit
            for role in ("depth", "depth_error")
            if role in table.columns
        }
        stated = _stated_unit(units.get("depth", ""))
        self._unit = stated or assumed_unit
        self._error_unit = _stated_unit(units.get("depth_error", "")) or self._unit
        values = []
        for cell in table.cells("depth"):
            try:
                values.append(self._km(cell, self._unit, "depth") or 0.0)
            except ValueError:
                continue
        values = [value for value in values if value not in (0, -999, -9999, -12345)]
        if self._unit is None and 2 * sum(abs(v) > DEEPEST_KM for v in values) > len(values):
            raise Refusal(
                f"has depths up to {max(values, key=abs):g}, which look like metres, and no "
                "unit in their heading: give --depth-unit m, or --depth-unit km"
            )
        if 2 * sum(v < 0 for v in values) > len(values) and min(values) < SHALLOWEST_KM / 2:
            raise Refusal("has mostly negative depths: depths must be positive downwards")

    def depth_km(self, row: Row) -> float | None:
        return self._km(row.get("depth", ""), self._unit, "depth")

    def error_km(self, row: Row) -> float | None:
        return self._km(row.get("depth_error", ""), self._error_unit, "depth's error")

    def _km(self, cell: str, unit: str | None, what: str) -> float | None:
        if is_empty(cell):
            return None
        if cell[-1] in "mM" and (found := re.fullmatch(r"(.*\d)\s*(km|m)", cell.lower())):
            cell, unit = found[1], found[2]
        # 12,345 has thousands if the table's decimal mark is the point, unless it is in km.
        grouped = _GROUPED.fullmatch(cell) if unit != "km" else None
        if grouped and grouped[1] != self._mark:
            cell = cell.replace(grouped[1], "")
        value = decimal(cell, what)
        return round(value / 1000, 9) if unit == "m" else value


def _stated_unit(unit: str) -> str | None:
    if re.search(r"\b(ft|feet|mi|miles)\b", unit):
        raise Refusal(f"has depths in {unit}: give them in km or m")
    found = _LENGTH.search(unit)
    return ("km" if found[1] else "m") if found else None
