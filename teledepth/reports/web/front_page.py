"""The front page: a summary in HTML, and every depth packed for the page's script."""

import re
from collections import Counter
from collections.abc import Sequence
from itertools import combinations
from typing import Any

import numpy as np
from sqlalchemy import Connection

from teledepth.reports.web import changes, statistics, wording
from teledepth.reports.web.depths import Depths, Earthquake
from teledepth.reports.web.filters import Filters
from teledepth.reports.web.packing import column, labels
from teledepth.reports.web.rendering import render

_LISTED = 200  # earthquakes in the table that stands until the script replaces it
_BEARING = re.compile(r"^\d+ ?km [NSEW]{1,3} of ")


def front_page(connection: Connection, depths: Depths, filters: Filters) -> str:
    tried = [quake for quake in depths.earthquakes if quake.results]
    ours, theirs = statistics.ours_less_catalogs(depths), statistics.between_catalogs(depths)
    pairs = {group[:2] for group in theirs}
    return render(
        "front.html",
        depths=depths,
        filters=filters,
        n_synthetic=sum(quake.is_synthetic for quake in depths.earthquakes),
        n_tried=len(tried),
        grades=Counter(best.quality for quake in tried if (best := quake.preferred)),
        ours=ours,
        our_columns={
            catalog: kinds
            for catalog in depths.catalogs
            if (kinds := _kinds_in([group for group in ours if group[1] == catalog]))
        },
        theirs=theirs,
        their_rows=[pair for pair in combinations(depths.catalogs, 2) if pair in pairs],
        their_columns=_kinds_in(list(theirs)),
        latest=(tried or depths.earthquakes)[: -_LISTED - 1 : -1],
        changes=changes.latest(connection, depths),
        data=_data(depths, tried),
    )


def _kinds_in(groups: Sequence[tuple[str, str, str]]) -> list[str]:
    return [kind for kind in wording.KINDS if any(group[2] == kind for group in groups)]


def _data(depths: Depths, tried: Sequence[Earthquake]) -> dict[str, Any]:
    """Columns with a place for every earthquake; a method's, for every one that has a page."""
    quakes = depths.earthquakes
    return {
        "flagWords": wording.FLAGS,
        "events": {
            "id": column([quake.event_id for quake in quakes], rising=True),
            "minute": column([q.origin_time.timestamp() // 60 for q in quakes], rising=True),
            "latitude": column([quake.latitude for quake in quakes], 100),
            "longitude": column([quake.longitude for quake in quakes], 100),
            "magnitude": column(np.array([quake.magnitude for quake in quakes], float), 100),
            "names": labels((_BEARING.sub("", quake.name), quake.region) for quake in quakes),
            "hasPage": column([bool(quake.results) for quake in quakes]),
        },
        "catalogs": [_catalog(name, quakes) for name in depths.catalogs],
        "methods": [_method(name, tried) for name in depths.methods],
    }


def _catalog(name: str, quakes: Sequence[Earthquake]) -> dict[str, Any]:
    references = [quake.references.get(name) for quake in quakes]
    return {
        "key": name,
        "name": wording.catalog_name(name),
        "columns": {
            "depthKm": column(np.array([r and r.depth_km for r in references], float), 100),
            "kind": labels(r and r.kind for r in references),
        },
    }


def _method(name: str, quakes: Sequence[Earthquake]) -> dict[str, Any]:
    results = [quake.results.get(name) for quake in quakes]
    low_km, depth_km, high_km = (
        np.array([r and getattr(r, field) for r in results], float).round(2)
        for field in ("depth_low_km", "depth_km", "depth_high_km")
    )
    return {
        "key": name,
        "name": wording.method_name(name),
        "columns": {
            "depthKm": column(depth_km, 100),
            "aboveKm": column(depth_km - low_km, 100),
            "belowKm": column(high_km - depth_km, 100),
            "grade": labels(r and (r.quality or r.status) for r in results),
            "stations": column([r.n_stations if r else 0 for r in results]),
            "flags": labels(tuple(r.flags) if r else () for r in results),
        },
    }
