"""The rows of an FDSN event service's text format, saved without their header."""

from teledepth.sources.options import ReadOptions
from teledepth.sources.records import Contents
from teledepth.sources.tables import grid
from teledepth.sources.tables.reader import read_table

_HEADER = (
    "EventID|Time|Latitude|Longitude|Depth/km|Author|Catalog|Contributor|ContributorID|MagType|"
    "Magnitude|MagAuthor|EventLocationName"
)


def read(text: str, contents: Contents, options: ReadOptions) -> None:
    counts = [line.count("|") for line in text.split("\n", 100)[:100] if "|" in line]
    has_type = max(counts, key=counts.count) > _HEADER.count("|")  # since version 1.2
    table = grid.from_bare_rows(text, _HEADER + "|EventType" * has_type, "|")
    read_table(table, contents, options)
