"""Storing catalog reports, and choosing the current revision of each."""

import hashlib
from collections.abc import Mapping, Sequence
from datetime import UTC, datetime
from typing import NamedTuple

import numpy as np
from sqlalchemy import Connection, text

from teledepth.models import events, matching
from teledepth.models.database import copy_rows, next_keys
from teledepth.sources.records import CatalogReport

_LONG_AGO = datetime.min.replace(tzinfo=UTC)
_LISTS = [CatalogReport._fields.index(name) for name in ("aliases", "tensor_nm")]


class Stored(NamedTuple):
    """How many reports were new to the database, and how many of those revise a known id."""

    new: int
    revised: int


def store(connection: Connection, by_file: Mapping[int, Sequence[CatalogReport]]) -> Stored:
    """Store the revisions that are new, and match again the events that they touch.

    The revision that its catalog made last is current. Of two with the same date, as when a file
    was edited by hand, it is the one given last.
    """
    given: dict[str, tuple[CatalogReport, int]] = {}
    for file_id, reports in by_file.items():
        for report in reports:
            digest = hashlib.blake2b(repr(tuple(report)).encode(), digest_size=16).hexdigest()
            given.setdefault(digest, (report, file_id))
    if not given:
        return Stored(0, 0)

    known = connection.execute(
        text(
            "select r.digest, r.report_id, r.catalog, r.catalog_id, r.revised_at, r.origin_time,"
            " e.report_id = r.report_id as is_current"
            " from catalog_report r join catalog_entry e using (catalog_id, catalog)"
            " where r.catalog_id in (select unnest(cast(:ids as text[])))"
        ),
        {"ids": [report.catalog_id for report, _ in given.values()]},
    ).all()
    report_ids = {row.digest: row.report_id for row in known}
    current = {(row.catalog, row.catalog_id): row for row in known if row.is_current}

    new = sorted(given.keys() - report_ids.keys(), key=lambda d: (given[d][0].origin_time, d))
    keys = next_keys(connection, "catalog_report", "report_id", len(new))
    report_ids.update(zip(new, keys, strict=True))
    copy_rows(
        connection,
        "catalog_report",
        (*CatalogReport._fields, "file_id", "digest", "report_id"),
        (_row(*given[digest], digest, report_ids[digest]) for digest in new),
    )

    heads: dict[tuple[str, str], tuple[int, CatalogReport]] = {}
    for digest in sorted(given, key=lambda d: (given[d][0].revised_at or _LONG_AGO, report_ids[d])):
        report = given[digest][0]
        heads[report.catalog, report.catalog_id] = report_ids[digest], report
    times = _note_distinct_pairs(connection, by_file)
    for key in heads.keys() & current.keys():
        (report_id, report), before = heads[key], current[key]
        older = (report.revised_at or _LONG_AGO) < (before.revised_at or _LONG_AGO)
        if older or report_id == before.report_id:
            del heads[key]
        else:
            times.append(before.origin_time)
    events.regroup(connection, list(heads.values()), times)
    return Stored(len(new), sum(given[digest][0][:2] in current for digest in new))


def _row(report: CatalogReport, *more: object) -> list[object]:
    row: list[object] = [*report, *more]
    for position in _LISTS:
        if isinstance(value := row[position], tuple):
            row[position] = list(value)
    return row


def _note_distinct_pairs(
    connection: Connection, by_file: Mapping[int, Sequence[CatalogReport]]
) -> list[datetime]:
    """Remember ids that one file lists side by side. Gives the times of the new pairs."""
    times = []
    for reports in by_file.values():
        listed = [r for r in reports if r.catalog == matching.RENAMING_CATALOG and not r.deleted]
        time_s = np.array([report.origin_time.timestamp() for report in listed])
        # Wider than a rename, since a later revision may move the two closer together.
        for i, j in zip(*matching.pairs_within(time_s, 3 * matching.RENAME_TIME_S), strict=True):
            first, second = sorted((listed[i].catalog_id, listed[j].catalog_id))
            if first != second and connection.scalar(
                text(
                    "insert into distinct_pair values (:catalog, :first, :second)"
                    " on conflict do nothing returning true"
                ),
                {"catalog": matching.RENAMING_CATALOG, "first": first, "second": second},
            ):
                times.append(listed[i].origin_time)
    return times
