"""Printing tables. Text from catalogs and queries is never taken for markup."""

from collections.abc import Iterable, Sequence
from datetime import datetime
from decimal import Decimal
from numbers import Number
from typing import Any


def print_table(
    columns: Sequence[str], rows: Iterable[Sequence[Any]], title: str | None = None
) -> None:
    """Aligned columns, numbers to the right. Lines are never wrapped, so that none is cut."""
    from rich.cells import cell_len

    rows = list(rows)
    cells = [list(columns), *([_shown(value) for value in row] for row in rows)]
    widths = [max(cell_len(line[i]) for line in cells) for i in range(len(columns))]
    numeric = [
        any(isinstance(row[i], Number) and not isinstance(row[i], bool) for row in rows)
        for i in range(len(columns))
    ]
    cells.insert(1, ["-" * min(width, 60) for width in widths])
    if title:
        print(title)
    for line in cells:
        padded = (
            " " * (width - cell_len(cell)) + cell
            if right
            else cell + " " * (width - cell_len(cell))
            for cell, width, right in zip(line, widths, numeric, strict=True)
        )
        print("  ".join(padded).rstrip())


def rounded(value: float | None, digits: int = 1) -> Decimal | None:
    """A number that is shown with all these decimals, so that a column of them lines up."""
    return None if value is None else Decimal(f"{value:z.{digits}f}")


def _shown(value: Any) -> str:
    if value is None:
        return ""
    if isinstance(value, float):
        return f"{value:.6g}" if abs(value) < 1e5 or abs(value) > 1e15 else str(value)
    if isinstance(value, datetime):
        return value.strftime("%Y-%m-%d %H:%M:%S")
    if isinstance(value, list):
        return ", ".join(map(_shown, value))
    if isinstance(value, bytes):
        return f"<{len(value)} bytes>"
    return "".join(letter if letter.isprintable() else " " for letter in str(value))
