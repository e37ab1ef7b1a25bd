"""Data made small enough to sit inside a page. static/shared/unpack.js is the other end."""

import base64
import json
import zlib
from collections.abc import Hashable, Iterable
from typing import Any

import numpy as np
from numpy.typing import ArrayLike


def packed(data: Any) -> str:
    """JSON, deflated, in base64: nothing in it can be taken for markup."""
    return _squeezed(json.dumps(data, separators=(",", ":"), allow_nan=False).encode())


def column(values: ArrayLike, per_unit: int = 1, rising: bool = False) -> dict[str, Any]:
    """Numbers to the nearest 1 / `per_unit`, with None or NaN where there is none.

    Each becomes a whole number (a step from the one before, if `rising`), with its sign in the
    lowest bit and 0 for none. All their first bytes are stored together, then all their second.
    """
    whole = np.rint(np.asarray(values, dtype=float) * per_unit)
    if rising:
        whole = np.diff(whole, prepend=0)
    codes = np.where(np.isfinite(whole), 2 * np.abs(whole) + (whole >= 0), 0).astype("<u8")
    n_bytes = max(1, (int(codes.max(initial=0)).bit_length() + 7) // 8)
    planes = codes.view(np.uint8).reshape(-1, 8).T[:n_bytes]
    return {
        "length": len(codes),
        "perUnit": per_unit,
        "rising": rising,
        "planes": _squeezed(planes.tobytes()),
    }


def labels(values: Iterable[Hashable]) -> dict[str, Any]:
    """Values that recur: each is stored once, with a column of their numbers."""
    numbers: dict[Hashable, int] = {}
    codes = [numbers.setdefault(value, len(numbers)) for value in values]
    return {**column(codes), "labels": packed(list(numbers))}


def _squeezed(content: bytes) -> str:
    return base64.b64encode(zlib.compress(content, 6)).decode()
