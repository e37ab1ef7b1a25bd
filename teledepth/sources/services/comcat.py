"""Queries to USGS ComCat. GeoJSON is the one format with both deleted events and earlier ids."""

from collections.abc import Iterator
from dataclasses import dataclass, replace
from datetime import UTC, datetime, timedelta
from functools import partial
from urllib.parse import urlencode

from teledepth.sources.services.exchange import Query, Reply, read_as
from teledepth.sources.services.transport import Transport

DELETED = 409
_SLICE = timedelta(days=5 * 365)  # about half the 20,000 events allowed, at magnitude 5
_SHORTEST = timedelta(minutes=1)


@dataclass(frozen=True)
class Search:
    """Events by origin time. `limit` is never set, since it cuts a result without a word."""

    start: datetime
    end: datetime
    min_magnitude: float | None = None
    updated_after: datetime | None = None


def search(transport: Transport, url: str, asked: Search) -> Iterator[Reply]:
    """The replies that together answer it. One that is too large is followed by its two halves."""
    span = asked.end - asked.start
    if asked.updated_after or span <= _SLICE:
        reply = transport.ask(_search_query(url, asked))
        if reply.outcome == "too_large" and span < _SHORTEST:
            reply.outcome = "failed"
        yield reply
        if reply.outcome != "too_large":
            return
    middle = asked.start + span / 2
    yield from search(transport, url, replace(asked, end=middle))
    yield from search(transport, url, replace(asked, start=middle))


def event_query(url: str, event_id: str) -> Query:
    """One event, by any of its ids."""
    query = _query(url, f"event {event_id}", {"eventid": event_id})
    return replace(query, meanings={404: "no_data", DELETED: "no_data"})


def _search_query(url: str, asked: Search) -> Query:
    subject = f"events of {asked.start:%Y-%m-%d} to {asked.end:%Y-%m-%d}"
    # Without a start, only the last 30 days would be searched.
    terms = {"starttime": _time(asked.start), "endtime": _time(asked.end), "includedeleted": "true"}
    if asked.min_magnitude is not None:
        terms["minmagnitude"] = f"{asked.min_magnitude:g}"
    if asked.updated_after:
        terms["updatedafter"] = _time(asked.updated_after)
        subject = f"changes since {asked.updated_after:%Y-%m-%d %H:%M}"
    return _query(url, subject, terms)


def _query(url: str, subject: str, terms: dict[str, str]) -> Query:
    address = f"{url}/query?{urlencode({'format': 'geojson', **terms}, safe=':')}"
    return Query("comcat", address, subject, partial(read_as, ("ComCat GeoJSON",), address))


def _time(time: datetime) -> str:
    return time.astimezone(UTC).replace(tzinfo=None).isoformat(timespec="seconds")
