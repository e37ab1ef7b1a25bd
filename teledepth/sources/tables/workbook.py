"""The cells of an xlsx workbook, as the text that a clean CSV file would hold."""

import io
import warnings
import zipfile
from datetime import date, datetime, time, timedelta
from typing import Any

from openpyxl import load_workbook

from teledepth.sources.refusal import Refusal, quoted

MAX_ROWS, MAX_COLUMNS = 2**20, 256  # cells further right are not looked at


def sheets(data: bytes) -> dict[str, list[list[str]]]:
    """Each visible sheet's rows, by its name. A formula gives the value last saved with it."""
    try:
        _refuse_entities(data)
        with warnings.catch_warnings(action="ignore"):  # of styles and extensions
            book = load_workbook(io.BytesIO(data), read_only=True, data_only=True)
            return {s.title: _rows(s) for s in book.worksheets if s.sheet_state == "visible"}
    except Refusal:
        raise
    except Exception as error:  # openpyxl raises all kinds
        raise Refusal(f"is a damaged workbook: {quoted(str(error), 150)}") from None


def _refuse_entities(data: bytes) -> None:
    with zipfile.ZipFile(io.BytesIO(data)) as archive:
        for name in archive.namelist():
            with archive.open(name) as part:
                if name.endswith((".xml", ".rels")) and b"<!DOCTYPE" in part.read(2**16):
                    raise Refusal("is a workbook with XML entities, which are never resolved")


def _rows(sheet: Any) -> list[list[str]]:
    sheet.reset_dimensions()  # the size that a sheet declares is often wrong
    rows: list[list[str]] = []
    for cells in sheet.iter_rows():
        if len(rows) == MAX_ROWS:
            raise Refusal(f"has over {MAX_ROWS:,} rows in a sheet, which is the limit")
        rows.append([_text(cell) for cell in cells[:MAX_COLUMNS]])
    return rows


def _text(cell: Any) -> str:
    value = cell.value
    if isinstance(value, timedelta) and value.days == 0:
        value = (datetime.min + value).time()  # noqa: DTZ901
    if (
        isinstance(value, datetime)
        and value.time() == time()
        and "h" not in cell.number_format.lower()
    ):
        value = value.date()
    if isinstance(value, date | time):
        return value.isoformat()
    if isinstance(value, float):
        return f"{value:.15g}"
    return "" if value is None else " ".join(str(value).replace("\u2212", "-").split())
