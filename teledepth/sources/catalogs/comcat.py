"""USGS ComCat: what its depths mean in any format, and its GeoJSON."""

import json
from datetime import UTC, datetime, timedelta
from typing import Any

from teledepth.sources.catalogs.report import checked, event_type
from teledepth.sources.records import CatalogReport, Contents, DepthKind
from teledepth.sources.refusal import Refusal, parse_each, quoted
from teledepth.sources.values import number

_DEFAULT_DEPTHS_KM = (10, 33, 35)


def as_pde(report: CatalogReport) -> CatalogReport:
    """The report as the PDE reference. Only QuakeML ever flags a fixed depth, so the value tells.

    Origins taken over from ISC-GEM have other defaults, which ComCat does not mark.
    """
    author = (report.author or "").lower()
    kind: DepthKind = "free" if report.depth_kind == "unknown" else report.depth_kind
    if report.depth_km is None:
        kind = "unknown"
    elif report.depth_km in _DEFAULT_DEPTHS_KM:
        kind = "fixed"
    elif author in ("gcmt", "hrv"):
        kind = "copied"
    elif author.startswith("iscgem"):
        kind = report.depth_kind
    return report._replace(reference="pde", depth_kind=kind, author=author or None)


def read_geojson(text: str, contents: Contents) -> None:
    try:
        document = json.loads(text)
    except (ValueError, RecursionError) as error:
        raise Refusal(f"is cut off or damaged JSON ({error})") from None
    features = [document] if document.get("type") == "Feature" else document.get("features")
    if not isinstance(features, list):
        raise Refusal(f"is JSON, but not ComCat's GeoJSON: it begins {quoted(text)}")
    contents.reports += parse_each(((None, f) for f in enumerate(features, 1)), _feature, contents)


def _feature(numbered: tuple[int, Any]) -> CatalogReport:
    index, feature = numbered
    try:
        return as_pde(checked(_report(feature)))
    except (KeyError, TypeError, AttributeError):
        raise ValueError(f"feature {index} lacks ComCat's id, net, time or coordinates") from None
    except ValueError as error:
        raise ValueError(f"feature {index}: {error}") from None


def _report(feature: Any) -> CatalogReport:
    about = feature["properties"]
    longitude, latitude, depth_km = [*feature["geometry"]["coordinates"], None][:3]
    if 0 < (about.get("updated") or 0) < 1e10:
        raise ValueError("the times are in seconds, where ComCat's are in milliseconds")
    ids = {name for name in (_text(about.get("ids")) or "").split(",") if name}
    return CatalogReport(
        "comcat",
        _text(feature["id"]) or "",
        _time(about["time"]),
        number(str(latitude), "latitude"),
        number(str(longitude), "longitude"),
        depth_km=None if depth_km is None else number(str(depth_km), "depth"),
        magnitude=None if about.get("mag") is None else number(str(about["mag"]), "magnitude"),
        magnitude_type=_text(about.get("magType")),
        event_type=event_type(_text(about.get("type"))),
        region=_text(about.get("place")),
        author=_text(about["net"]),
        revised_at=_time(about["updated"]) if about.get("updated") else None,
        deleted=(about.get("status") or "").lower() == "deleted",
        aliases=tuple(sorted(ids - {feature["id"]})),
    )


def _text(value: str | None) -> str | None:
    """JSON can spell characters that no database takes."""
    return (value or "").replace("\0", " ").encode(errors="replace").decode().strip() or None


def _time(milliseconds: float) -> datetime:
    return datetime(1970, 1, 1, tzinfo=UTC) + timedelta(milliseconds=milliseconds)
