"""The text format of FDSN event services, with or without its header."""

import re

from teledepth.sources.catalogs.comcat import as_pde
from teledepth.sources.catalogs.report import agency_catalog, checked, event_type
from teledepth.sources.options import ReadOptions
from teledepth.sources.records import CatalogReport, Contents
from teledepth.sources.refusal import parse_each
from teledepth.sources.tables.numbers import decimal
from teledepth.sources.text import numbered_lines
from teledepth.sources.values import iso_time

_N_COLUMNS = 13


def read(text: str, contents: Contents, options: ReadOptions) -> None:
    header = re.search(r"^[# \t]*EventID.*", text, re.IGNORECASE | re.MULTILINE)
    names = header[0].lower().replace(" ", "").split("|") if header else []
    type_at = names.index("eventtype") if "eventtype" in names else _N_COLUMNS
    above = text.count("\n", 0, header.start()) + 1 if header else 0
    rows = (
        (number, [cell.strip() for cell in line.split("|")])
        for number, line in numbered_lines(text)
        if number > above and line.strip(" \t|") and not line.lower().startswith("eventid")
    )
    contents.reports += parse_each(rows, lambda cells: _report(cells, type_at), contents)


def _report(cells: list[str], type_at: int) -> CatalogReport:
    if len(cells) < _N_COLUMNS:
        raise ValueError(f"the row has {len(cells)} of {_N_COLUMNS} columns: it may be cut off")
    event_id, time, latitude, longitude, depth, author, catalog, contributor = cells[:8]
    report = checked(
        CatalogReport(
            agency_catalog(catalog or contributor or author),
            event_id,
            iso_time(time),
            decimal(latitude, "latitude"),
            decimal(longitude, "longitude"),
            depth_km=decimal(depth, "depth") if depth else None,
            magnitude=decimal(cells[10], "magnitude") if cells[10] else None,
            magnitude_type=cells[9] or None,
            event_type=event_type("".join(cells[type_at : type_at + 1])),
            region=cells[12] or None,
            author=author or None,
        )
    )
    # ComCat's ids begin with a network's code, which it repeats in lower case as the catalog.
    if catalog.islower() and event_id.startswith(catalog) and not catalog.startswith("gfz"):
        return as_pde(report._replace(catalog="comcat"))
    return as_pde(report) if report.catalog == "neic_pde" else report
