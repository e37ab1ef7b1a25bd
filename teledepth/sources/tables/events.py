"""Tables of events: what all have in common, and a researcher's own."""

import re

from teledepth.sources.catalogs.report import (
    checked,
    derived_id,
    event_type,
    own_catalog,
    with_distinct_ids,
)
from teledepth.sources.options import ReadOptions
from teledepth.sources.records import CatalogReport, Contents, DepthKind
from teledepth.sources.refusal import parse_each
from teledepth.sources.tables.grid import Row, Table
from teledepth.sources.tables.mechanisms import Mechanisms
from teledepth.sources.tables.numbers import Depths, coordinate, is_empty, optional, refuse_swapped
from teledepth.sources.tables.times import Times

_MAGNITUDE_TYPES = {"mw": "Mw", "magnitude": None, "ms": "Ms", "mb": "mb", "ml": "ML"}
_DEPTH_KINDS: dict[str, DepthKind] = {
    **dict.fromkeys(("fixed", "fix", "bdy", "operator assigned"), "fixed"),
    **dict.fromkeys(("free", "from location"), "free"),
}
_YES_OR_NO: dict[str, DepthKind] = {
    **dict.fromkeys(("true", "yes", "y", "1"), "fixed"),
    **dict.fromkeys(("false", "no", "n", "0"), "free"),
}
# A user's `type` column may as well hold "thrust" or "aftershock", which are earthquakes.
_NOT_EARTHQUAKES = re.compile(r"explosion|blast|nuclear|eruption|slide|collapse|quarry|not exist")
_SHORTEST_NAME = 7  # a shorter id numbers the rows of one file, and may recur in the next


class EventRows:
    """What every table of events gives, once its columns' conventions are settled."""

    def __init__(self, table: Table, options: ReadOptions, catalog: str) -> None:
        self._table, self._catalog = table, catalog
        refuse_swapped(table)
        self._times = Times(table, options)
        self._depths = Depths(table, options.depth_unit)

    def report(self, row: Row) -> CatalogReport:
        time, slack_s = self._times.read(row)
        magnitude, magnitude_type = _magnitude(row)
        return CatalogReport(
            self._catalog,
            text_of(row, "id") or "",
            time,
            coordinate(self._table, row, "latitude"),
            coordinate(self._table, row, "longitude"),
            depth_km=self._depths.depth_km(row),
            depth_error_km=self._depths.error_km(row),
            magnitude=magnitude,
            magnitude_type=magnitude_type,
            event_type=event_type(row.get("event_type")),
            region=text_of(row, "region"),
            author=text_of(row, "author"),
            time_slack_s=slack_s,
        )


def read_own(table: Table, contents: Contents, options: ReadOptions) -> None:
    rows = EventRows(table, options, own_catalog(contents.name, options))
    mechanisms = Mechanisms(table, options.moment_unit)
    is_flag = "depth_type" in table.columns and "fix" in table.columns["depth_type"].heading.lower()
    kinds = _DEPTH_KINDS | _YES_OR_NO if is_flag else _DEPTH_KINDS

    def parse(row: Row) -> CatalogReport:
        report = rows.report(row)
        tensor_nm, magnitude = mechanisms.read(row, report.magnitude)
        code = text_of(row, "depth_type")
        report = report._replace(
            catalog_id=_own_id(report),
            depth_code=code,
            depth_kind=kinds.get((code or "").lower(), "unknown"),
            magnitude=magnitude,
            magnitude_type=report.magnitude_type if magnitude == report.magnitude else "Mw",
            tensor_nm=tensor_nm,
        )
        if not _NOT_EARTHQUAKES.search(report.event_type):
            report = report._replace(event_type="earthquake")
        return checked(report)

    contents.reports += with_distinct_ids(parse_each(table.rows, parse, contents))


def _own_id(report: CatalogReport) -> str:
    # A spreadsheet turns a long number into 6.1E+08, which names nothing.
    if not report.catalog_id or re.fullmatch(r"\d[.,]?\d*E\+\d+", report.catalog_id):
        return derived_id(report.origin_time, report.latitude, report.longitude)
    if len(report.catalog_id) < _SHORTEST_NAME:
        return f"{report.catalog_id}@{report.origin_time:%Y%m%d}"
    return report.catalog_id


def _magnitude(row: Row) -> tuple[float | None, str | None]:
    for role, magnitude_type in _MAGNITUDE_TYPES.items():
        if role in row and (value := optional(row, role)) is not None:
            return value, magnitude_type or text_of(row, "magnitude_type")
    return None, None


def text_of(row: Row, role: str) -> str | None:
    cell = row.get(role, "")
    return None if is_empty(cell) else cell
