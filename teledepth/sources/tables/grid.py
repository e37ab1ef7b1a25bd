"""Finding a table's header and rows, in delimited text or in a spreadsheet's cells."""

import csv
import re
from collections.abc import Iterable, Iterator
from dataclasses import dataclass

from teledepth.sources.records import Rejected
from teledepth.sources.refusal import Refusal
from teledepth.sources.tables.columns import Column, find_columns, refuse_ambiguous
from teledepth.sources.text import is_comment

MAX_LINES_ABOVE_HEADER = 300
_MAX_CHARACTERS_TO_HEADER = 40_000
_DELIMITERS = (",", ";", "\t", "|", " ")
_MAX_LINES_IN_ROW = 10

Row = dict[str, str]  # trimmed cells, by the keys of `columns.NAMES`


@dataclass
class Table:
    headings: list[str]
    columns: dict[str, Column]
    rows: list[tuple[int, Row]]
    rejected: list[Rejected]

    def cells(self, role: str) -> list[str]:
        """The column's cells that are not empty."""
        return [cell for _, row in self.rows if (cell := row.get(role))]


def from_text(text: str) -> Table | None:
    """None if no line looks like a header."""
    lines = text.split("\n")
    top = text[:_MAX_CHARACTERS_TO_HEADER].split("\n")[:MAX_LINES_ABOVE_HEADER]
    candidates = (
        (
            index,
            delimiter,
            split_row(line.strip().lstrip("#%") if delimiter == " " else line, delimiter),
        )
        for index, line in enumerate(top)
        for delimiter in _DELIMITERS
        if delimiter in line
    )
    header = _best_header(candidates)
    if header is None:
        return None
    index, delimiter, headings = header
    rows = _text_rows(lines, index + 1, delimiter, len(headings))
    if delimiter == " ":
        columns = find_columns(headings)
        rows = ((line, _rejoined(cells, columns, len(headings))) for line, cells in rows)
    table = _table(headings, rows)
    if table.rows and table.rows[-1][0] == len(lines) and _ends_short(lines[index + 1 :]):
        table.rejected.append(Rejected(table.rows.pop()[0], "the last number looks cut off"))
    return table


def _ends_short(lines: list[str]) -> bool:
    """Whether the rows all end in the same number of decimals, but the last in fewer."""
    *above, last = (re.search(r"\.\d+$|$", line[-30:].rstrip()) for line in lines[-21:])
    widths = {len(found[0]) for found in above if found}
    return len(above) >= 10 and len(widths) == 1 and len(last[0] if last else "") < min(widths)


def from_bare_rows(text: str, header: str, delimiter: str) -> Table:
    """The rows of a format whose header is known, and was left out."""
    headings = header.split(delimiter)
    return _table(headings, _text_rows(text.split("\n"), 0, delimiter, len(headings)))


def from_cells(rows: list[list[str]]) -> Table | None:
    header = _best_header((i, "", cells) for i, cells in enumerate(rows[:MAX_LINES_ABOVE_HEADER]))
    if header is None:
        return None
    index = header[0]
    width = max(map(len, rows))
    padded = [cells + [""] * (width - len(cells)) for cells in rows[index:]]
    return _table(padded[0], enumerate(padded[1:], index + 2))


def missing_columns(columns: dict[str, Column]) -> list[str]:
    """What a table lacks to be one of events, or of polarities."""
    needed = ("station", "polarity") if "polarity" in columns else ("latitude", "longitude")
    missing = [role for role in needed if role not in columns]
    has_time = columns.keys() & {"time", "date"} or (
        "year" in columns and ("day_of_year" in columns or columns.keys() >= {"month", "day"})
    )
    return missing if has_time else ["origin time", *missing]


def _best_header(
    candidates: Iterable[tuple[int, str, list[str]]],
) -> tuple[int, str, list[str]] | None:
    """The line that names most columns. A title or a comment may name a few in passing."""
    best, best_score = None, (False, 1.0, 1.0)
    for candidate in candidates:
        headings = [heading for heading in candidate[2] if heading.strip()]
        if best_score[0] and any(cell.strip()[:4].isdigit() for cell in headings):
            if not headings[0].lstrip().startswith("#"):
                break  # the rows have begun
            continue
        columns = find_columns(candidate[2])
        is_whole = not missing_columns(columns)
        share = len(columns) / max(len(headings), 1)
        score = (is_whole, len(columns) * (0.5 if candidate[1] == " " else 1), share)
        if score > best_score and (is_whole or share >= 0.5):
            best, best_score = candidate, score
    return best


def split_row(line: str, delimiter: str) -> list[str]:
    if delimiter == " ":  # a unit in brackets stays with its name
        words = re.findall(r'"[^"]*"|\S+(?:\s+[(\[][^)\]]{0,40}[)\]])?', line)
        return [word.strip('"') for word in words]
    if '"' not in line:
        return line.split(delimiter)
    try:
        return next(csv.reader([line], delimiter=delimiter, skipinitialspace=True))
    except csv.Error:
        return [line]


def _text_rows(
    lines: list[str], index: int, delimiter: str, width: int
) -> Iterator[tuple[int, list[str]]]:
    """A quoted cell may run over lines, but a stray quote must not swallow the rows below it."""
    while index < len(lines):
        first, text = index + 1, lines[index]
        index += 1
        if text.count('"') % 2:
            for end in range(index, min(index + _MAX_LINES_IN_ROW, len(lines))):
                if lines[end].count(delimiter) >= width - 1:
                    break
                if lines[end].count('"') % 2:
                    text, index = " ".join(lines[first - 1 : end + 1]), end + 1
                    break
        yield first, split_row(text, delimiter)


def _rejoined(cells: list[str], columns: dict[str, Column], width: int) -> list[str]:
    """Blanks also part a date from its time, and the words of a place name at the line's end."""
    if len(cells) > width and "time" in columns and "date" not in columns:
        at = columns["time"].place
        if re.match(r"\d\d?:\d\d", cells[at + 1]):
            cells = [*cells[:at], " ".join(cells[at : at + 2]), *cells[at + 2 :]]
    if len(cells) > width and "region" in columns and columns["region"].place == width - 1:
        cells = [*cells[: width - 1], " ".join(cells[width - 1 :])]
    return cells


def _table(headings: list[str], numbered: Iterable[tuple[int, list[str]]]) -> Table:
    rows = [
        (line, cells)
        for line, cells in numbered
        if any(map(str.strip, cells)) and cells != headings and not is_comment(cells[0])
    ]
    if rows and _is_units(rows[0][1]):
        units = [cell.strip("()[] ") for cell in rows.pop(0)[1]] + [""] * len(headings)
        headings = [f"{h} ({u})" if u else h for h, u in zip(headings, units, strict=False)]
    columns = find_columns(headings)
    if missing := missing_columns(columns):
        names = ", ".join(heading.strip() for heading in headings if heading.strip())
        raise Refusal(f"is a table with no column for {' or '.join(missing)} (it has {names:.150})")
    refuse_ambiguous(headings, columns)
    table = Table(headings, columns, [], [])
    places = [(role, column.place) for role, column in columns.items()]
    n_named = max(place for place, heading in enumerate(headings, 1) if heading.strip())
    other_header = 0  # the line of a second table's header, whose rows ours would misread
    for line, cells in rows:
        again = {} if any(cell.strip()[:1].isdigit() for cell in cells) else find_columns(cells)
        if not missing_columns(again):
            is_same = [(c.place, c.unit) for c in map(again.get, columns) if c] == [
                (column.place, column.unit) for column in columns.values()
            ]
            other_header = 0 if is_same else line
        elif other_header:
            reason = f"line {other_header} begins a table with other columns: save it on its own"
            table.rejected.append(Rejected(line, reason))
        elif len(cells) >= n_named and not any(map(str.strip, cells[len(headings) :])):
            table.rows.append((line, {role: cells[place].strip() for role, place in places}))
        else:
            reason = f"the header has {n_named} columns and this row has {len(cells)}"
            cause = "it may be cut off" if len(cells) < n_named else "a cell may need quotes"
            table.rejected.append(Rejected(line, f"{reason}: {cause}"))
    return table


def _is_units(cells: list[str]) -> bool:
    plain = [cell.strip("()[] ").lower() for cell in cells]
    has_number = any(re.fullmatch(r"[-+]?[\d.,]+", cell) for cell in plain)
    return not has_number and bool({"km", "m", "deg", "degrees", "°", "°n", "utc"} & set(plain))
