"""The earthquakes of a report, with the catalogs' depths and our solutions."""

from collections import defaultdict
from collections.abc import Sequence
from dataclasses import dataclass
from datetime import datetime
from functools import cache
from typing import Any, NamedTuple

from obspy.geodetics import FlinnEngdahl
from sqlalchemy import Connection, text

from teledepth.reports.web.filters import Filters
from teledepth.reports.web.wording import CATALOGS, method_order

_CHOSEN = """
    (cast(:start as timestamptz) is null or origin_time >= :start)
    and (cast(:end as timestamptz) is null or origin_time < :end)
    and (cast(:min_magnitude as float8) is null or magnitude >= :min_magnitude)
"""
_EVENTS = """
    select distinct on (origin_time, event_id)
        event_id, origin_time, latitude, longitude, magnitude, region,
        pde_depth_km, pde_depth_kind, pde_id, cmt_depth_km, cmt_depth_kind, cmt_id,
        ehb_depth_km, ehb_depth_kind, ehb_id
    from {source} order by origin_time, event_id
"""
_SOLUTIONS = """
    select solution_id, event_id, method, version, status, quality, depth_km, depth_low_km,
        depth_high_km, n_stations, flags, run_id, extract(epoch from created_at)::float8
    from depth_solution where solution_id in (select solution_id from {source})
"""
_FURTHER = """
    select e.event_id, e.catalog, r.depth_km, r.depth_kind, e.catalog_id
    from catalog_entry e join catalog_report r using (report_id)
    where (e.catalog = 'gwfm' or e.catalog like 'user:%') and not e.superseded
        and r.depth_km is not null
    order by e.catalog collate "C", e.catalog_id collate "C"
"""


class Reference(NamedTuple):
    """A catalog's depth. `kind` is free, fixed, copied or unknown."""

    depth_km: float
    kind: str
    catalog_id: str


class Result(NamedTuple):
    """The scalars of a solution."""

    solution_id: int
    event_id: int
    method: str
    version: int
    status: str
    quality: str | None
    depth_km: float | None
    depth_low_km: float | None
    depth_high_km: float | None
    n_stations: int
    flags: list[str]
    run_id: int
    created_s: float


class Earthquake(NamedTuple):
    """`place` is the catalog's wording; `region` is Flinn and Engdahl's."""

    event_id: int
    origin_time: datetime
    latitude: float
    longitude: float
    magnitude: float | None
    place: str | None
    region: str
    references: dict[str, Reference]
    results: dict[str, Result]

    @property
    def name(self) -> str:
        return self.place or self.region

    @property
    def is_synthetic(self) -> bool:
        return "synthetic" in self.name.casefold()

    @property
    def preferred(self) -> Result | None:
        """The combined depth; without one, the best graded, and of those the narrowest."""
        return min(
            (result for result in self.results.values() if result.status == "solved"),
            key=lambda r: (
                r.method != "combined",
                r.quality,
                (r.depth_high_km or 0) - (r.depth_low_km or 0),
            ),
            default=None,
        )


@dataclass(frozen=True)
class Depths:
    """`earthquakes` are in order of time. `catalogs` and `methods` are those that any one has."""

    earthquakes: Sequence[Earthquake]
    catalogs: Sequence[str]
    methods: Sequence[str]


def load(connection: Connection, filters: Filters) -> Depths:
    """A release has only what was frozen with it, and so no further reference."""
    if filters.release is None:
        events = f"catalog_depth where {_CHOSEN}"
        solutions = "current_solution where profile = :profile"
    else:
        events = solutions = f"release_depth where release = :release and {_CHOSEN}"

    def rows(query: str) -> Sequence[Any]:
        return connection.execute(text(query), vars(filters)).all()

    results: defaultdict[int, dict[str, Result]] = defaultdict(dict)
    for result in sorted(map(Result._make, rows(_SOLUTIONS.format(source=solutions)))):
        results[result.event_id][result.method] = result
    further: defaultdict[int, dict[str, Reference]] = defaultdict(dict)
    for event_id, catalog, *values in rows(_FURTHER) if filters.release is None else ():
        further[event_id][catalog] = Reference(*values)

    earthquakes = []
    for row in rows(_EVENTS.format(source=events)):
        event_id, _, latitude, longitude, _, place = own = row[:6]
        region = _region_at(int(latitude), int(longitude), latitude < 0, longitude < 0)
        if filters.region is None or filters.in_region(latitude, longitude, place, region):
            three = zip(CATALOGS, (row[6:9], row[9:12], row[12:]), strict=True)
            references = {name: Reference(*cells) for name, cells in three if cells[0] is not None}
            references.update(further.get(event_id, ()))
            earthquakes.append(
                Earthquake._make((*own, region, references, results.get(event_id, {})))
            )
    catalogs = {name for quake in earthquakes for name in quake.references}
    methods = {name for quake in earthquakes for name in quake.results}
    return Depths(
        earthquakes,
        [name for name in CATALOGS if name in catalogs] + sorted(catalogs - set(CATALOGS)),
        sorted(methods, key=method_order),
    )


_regions = cache(FlinnEngdahl)


@cache
def _region_at(latitude: int, longitude: int, south: bool, west: bool) -> str:
    """The regions are made of whole degrees, counted away from the equator and from Greenwich."""
    name: str = _regions().get_region(
        min(abs(longitude) + 0.5, 179.5) * (-1 if west else 1),
        min(abs(latitude) + 0.5, 89.5) * (-1 if south else 1),
    )
    return name.title().replace(" Of ", " of ").replace("'S ", "'s ")
