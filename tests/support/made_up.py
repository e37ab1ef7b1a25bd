"""Made-up catalog reports."""

from datetime import UTC, datetime, timedelta

from teledepth.sources.records import CatalogReport

NOON = datetime(2001, 2, 3, 12, tzinfo=UTC)
_REFERENCES = {"comcat": "pde", "gcmt": "cmt", "gcmt_quick": "cmt", "isc_ehb": "ehb"}


def report(catalog, catalog_id, after_s=0.0, revised_day=0, **values):
    usual = {"latitude": 10.0, "longitude": 20.0, "depth_km": 30.0, "magnitude": 6.0}
    return CatalogReport(
        catalog,
        catalog_id,
        NOON + timedelta(seconds=after_s),
        reference=_REFERENCES.get(catalog),
        revised_at=NOON + timedelta(days=1 + revised_day),
        **{"depth_kind": "free", **usual, **values},
    )
