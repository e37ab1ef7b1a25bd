"""Reading a table of known answers, which serves for scoring alone."""

import re
from collections.abc import Mapping
from dataclasses import dataclass
from datetime import datetime
from pathlib import Path

from teledepth.errors import TeledepthError
from teledepth.sources.refusal import Refusal, quoted
from teledepth.sources.tables.delimited import split_row
from teledepth.sources.tables.numbers import optional
from teledepth.sources.text import decode_text, numbered_lines
from teledepth.sources.values import iso_time

_NUMBERS = (
    *("depth_km", "mw", "duration_s", "start_depth_km", "end_depth_km"),
    *("length_km", "strike", "rupture_azimuth"),
)
_BILATERAL = {"": False, "false": False, "no": False, "0": False}
_BILATERAL |= {"true": True, "yes": True, "1": True}


@dataclass(frozen=True)
class Answer:
    """One row of a truth file: its numbers by column, and whether its rupture is bilateral."""

    origin_time: datetime
    values: Mapping[str, float]
    bilateral: bool

    @property
    def rupture_azimuth(self) -> float | None:
        """Of a unilateral rupture. One that has a length and no azimuth runs along strike."""
        if self.bilateral or not self.values.get("length_km"):
            return None
        return self.values.get("rupture_azimuth", self.values.get("strike"))


def read_truth(path: Path) -> list[Answer]:
    """Any bad row is an error, since a score over the others would mislead."""
    try:
        lines = numbered_lines(decode_text(path.read_bytes()))
    except Refusal as refusal:
        raise TeledepthError(f"{path} {refusal}.") from None
    for _, header in lines:
        delimiter = max(",;\t", key=header.count)
        headings = split_row(header.lower(), delimiter)
        names = [re.sub(r"\W+", "_", heading).strip("_") for heading in headings]
        if {"origin_time", "depth_km"} <= set(names):
            break
    else:
        raise TeledepthError(f"{path} has no header with the columns origin_time and depth_km.")
    answers = []
    for number, line in lines:
        cells = [cell.strip() for cell in split_row(line, delimiter)]
        try:
            if any(cells):
                answers.append(_answer(names, cells))
        except ValueError as error:
            raise TeledepthError(f"{path}, line {number}: {error}.") from None
    if not answers:
        raise TeledepthError(f"{path} has no rows.")
    return answers


def _answer(names: list[str], cells: list[str]) -> Answer:
    if any(names[len(cells) :]) or any(cells[len(names) :]):
        raise ValueError(f"the header has {len(names)} columns and this row has {len(cells)}")
    row = dict(zip(names, cells, strict=False))
    values = {name: value for name in _NUMBERS if (value := optional(row, name)) is not None}
    if "depth_km" not in values:
        raise ValueError("no depth")
    bilateral = _BILATERAL.get(row.get("bilateral", "").lower())
    if bilateral is None:
        raise ValueError(f"{quoted(row['bilateral'])} under bilateral is not true or false")
    try:
        time = iso_time(row["origin_time"])
    except ValueError as error:
        raise ValueError(f"{error}; write it like 1973-01-01T06:00:00Z") from None
    return Answer(time, values, bilateral)
