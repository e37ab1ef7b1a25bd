"""Mineos cards, and tables of surface-wave Q by period."""

import re

import numpy as np

from teledepth.earth.imported import EarthPart
from teledepth.sources.earth.text import Text
from teledepth.sources.refusal import Refusal, quoted

_Q_COLUMNS = {
    "period": "period_s",
    "period_s": "period_s",
    "q": "rayleigh_q",
    "rayleigh_q": "rayleigh_q",
    "love_q": "love_q",
    "group_km_s": "rayleigh_group_km_s",
    "rayleigh_group_km_s": "rayleigh_group_km_s",
    "love_group_km_s": "love_group_km_s",
}


def card(text: Text) -> EarthPart | None:
    """A tabular Mineos model: a title; `ifanis tref ifdeck`; `n nic noc`; then n levels, in SI."""
    if text.widths[:2] != [3, 3] or text.widths[2:] not in ([6], [9]):
        return None
    levels = text.table(text.widths[2], skip=2)
    anisotropic, reference_period_s, tabular, count = text.numbers()[:4]
    if tabular != 1:
        raise Refusal("a Mineos card of polynomials: only the tabular form (ifdeck = 1) is read")
    if len(levels) != count:
        raise Refusal(f"the Mineos card announces {count:g} levels and has {len(levels)}")
    if not anisotropic or levels.shape[1] == 6:
        levels = np.column_stack([levels[:, :6], levels[:, 2:4], np.ones(len(levels))])
    radius_m, density, vp, vs = levels[:, :4].T
    if radius_m[0] != 0 or (np.diff(radius_m) < 0).any() or abs(radius_m[-1] - 6371e3) > 20e3:
        raise Refusal("the Mineos card's radii must rise from 0 to the Earth's, in metres")
    if density.min() < 500 or vp.min() < 500 or (vs >= vp).any() or levels.min() < 0:
        raise Refusal("the Mineos card's densities and speeds are not an Earth's in kg/m3 and m/s")
    arrays = {"levels": levels, "reference_period_s": np.array([reference_period_s])}
    return EarthPart("card", text.stem, arrays)


def q_table(text: Text) -> EarthPart | None:
    """Named columns: `period_s`, `rayleigh_q` or `love_q` or both, and perhaps group velocities."""
    for place, line in reversed(list(enumerate(text.header))):
        joined = re.sub(r"(rayleigh|love) q\b", r"\1_q", line.lower())
        names = re.findall(r"[\w/()]+", re.sub(r" ?\(s\)| s\b", "_s", joined))
        if {"period", "period_s"} & set(names) and {"q", "rayleigh_q", "love_q"} & set(names):
            strays = [row for row in text.header[place + 1 :] if not row.startswith("#")]
            break
    else:
        return None
    if strays:
        raise Refusal(f"the Q table's row {quoted(strays[0])} holds something that is not a number")
    if unknown := [name for name in names if name not in _Q_COLUMNS]:
        known = ", ".join(sorted(set(_Q_COLUMNS.values())))
        raise Refusal(f"the Q table has a column {unknown[0]!r}; the known ones are {known}")
    columns = [_Q_COLUMNS[name] for name in names]
    if len(set(columns)) < len(columns):
        raise Refusal("the Q table has a column twice")
    table = text.table(len(columns))
    table = table[np.argsort(table[:, columns.index("period_s")])]
    arrays = dict(zip(columns, table.T, strict=True))
    if len(table) < 2 or (np.diff(arrays["period_s"]) == 0).any():
        raise Refusal("the Q table needs two periods or more, each of them once")
    for name, values in arrays.items():
        low, high = (2, 8) if name.endswith("km_s") else (10, 5000)
        if values.min() < low or values.max() > high:
            raise Refusal(f"the Q table's {name} must lie between {low} and {high}")
    return EarthPart("q_table", text.stem, arrays)
