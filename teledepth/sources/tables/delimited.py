"""Delimited text, cut into cells."""

import csv
import re
from collections.abc import Iterator

_MAX_LINES_IN_ROW = 10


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


def text_rows(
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


def ends_short(lines: list[str]) -> bool:
    """Whether the rows all end in the same number of decimals, but the last in fewer."""
    *above, last = (re.search(r"\.\d+$|$", line[-30:].rstrip()) for line in lines[-21:])
    widths = {len(found[0]) for found in above if found}
    return len(above) >= 10 and len(widths) == 1 and len(last[0] if last else "") < min(widths)
