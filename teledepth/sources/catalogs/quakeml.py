"""QuakeML 1.2: each event's preferred origin, magnitude and mechanism."""

import re

from teledepth.earth.mechanism import (
    Tensor,
    as_tensor,
    moment_magnitude,
    moment_of_magnitude_nm,
    scalar_moment_nm,
)
from teledepth.sources.catalogs.comcat import as_pde
from teledepth.sources.catalogs.isc import as_isc
from teledepth.sources.catalogs.ndk import cmt_id, revision_time
from teledepth.sources.catalogs.report import (
    agency_catalog,
    checked,
    derived_id,
    event_type,
    own_catalog,
    preferred_magnitude,
)
from teledepth.sources.options import ReadOptions
from teledepth.sources.records import CatalogReport, Contents, DepthKind
from teledepth.sources.refusal import parse_each
from teledepth.sources.tables.mechanisms import fault_tensor_nm
from teledepth.sources.values import iso_time, number, position, within
from teledepth.sources.xml_tree import Element, children, line_of, number_at, text_at

_DEPTH_KINDS: dict[str, DepthKind] = {
    "operator assigned": "fixed",
    "from location": "free",
    "from moment tensor inversion": "free",
    "from modeling of broad-band p waveforms": "free",
    "constrained by depth phases": "free",
    "constrained by direct phases": "free",
    "constrained by depth and direct phases": "free",
}
_CMT_NAME = re.compile(r"/(?:ndk|cmtsolution|gcmtid)/([A-Z]?\d{6,12}[A-Z]{1,2})\b")
_ELEMENTS = ("Mrr", "Mtt", "Mpp", "Mrt", "Mrp", "Mtp")


def read(root: Element, contents: Contents, options: ReadOptions) -> None:
    catalog = own_catalog(contents.name, options)
    events = ((line_of(event), event) for event in children(root, "eventParameters/event"))
    contents.reports += parse_each(events, lambda event: _report(event, catalog), contents)


def _preferred(event: Element, kind: str) -> Element | None:
    wanted = text_at(event, f"preferred{kind[0].upper()}{kind[1:]}ID")
    return next((one for one in children(event, kind) if one.get("publicID") == wanted), None)


def _report(event: Element, own_name: str) -> CatalogReport:
    origins = children(event, "origin")
    if not origins:
        raise ValueError("the event has no origin")
    # A centroid is not where the rupture began, even when it is the preferred origin.
    hypocenters = [origin for origin in origins if text_at(origin, "type") != "centroid"] or origins
    preferred = _preferred(event, "origin")
    origin = preferred if preferred is not None and preferred in hypocenters else hypocenters[0]
    magnitude, magnitude_type = _magnitude(event)
    code = text_at(origin, "depthType")
    updated = text_at(event, "creationInfo/creationTime")
    report = CatalogReport(
        own_name,
        "",
        iso_time(text_at(origin, "time/value")),
        *_place(origin),
        depth_km=_km(origin, "depth/value"),
        depth_code=code or None,
        depth_kind=_DEPTH_KINDS.get(code.lower(), "unknown"),
        depth_error_km=_km(origin, "depth/uncertainty"),
        magnitude=magnitude,
        magnitude_type=magnitude_type,
        event_type=event_type(text_at(event, "type")),
        region=text_at(event, "description/text") or None,
        author=_author(origin) or None,
        revised_at=iso_time(updated) if updated else None,
    )
    if report.event_type == "not existing":
        report = report._replace(deleted=True)
    report, centroid = _with_mechanism(report, event)
    if (name := _CMT_NAME.search(event.get("publicID", ""))) and centroid is not None:
        return checked(_as_cmt(report, name[1], event, centroid))
    return checked(_in_its_catalog(report, event, origin))


def _place(origin: Element) -> tuple[float, float]:
    return position(*(number(text_at(origin, f"{x}/value"), x) for x in ("latitude", "longitude")))


def _km(origin: Element, path: str) -> float | None:
    metres = number_at(origin, path)
    return None if metres is None else round(metres / 1000, 6)


def _author(element: Element) -> str:
    return text_at(element, "creationInfo/agencyID") or text_at(element, "creationInfo/author")


def _attribute(element: Element, name: str) -> str:
    """An attribute that an agency adds in a namespace of its own."""
    return next((str(v) for k, v in element.attrib.items() if str(k).endswith("}" + name)), "")


def _magnitude(event: Element) -> tuple[float | None, str | None]:
    preferred = _preferred(event, "magnitude")
    listed = children(event, "magnitude") if preferred is None else [preferred]
    pairs = [(number_at(one, "mag/value"), text_at(one, "type")) for one in listed]
    return preferred_magnitude([(value, kind) for value, kind in pairs if value is not None])


def _with_mechanism(report: CatalogReport, event: Element) -> tuple[CatalogReport, Element | None]:
    """The report with its tensor, and the origin that the tensor's inversion gave."""
    preferred = _preferred(event, "focalMechanism")
    for mechanism in children(event, "focalMechanism") if preferred is None else [preferred]:
        if not (tensor_nm := _tensor_nm(mechanism, report.magnitude)):
            continue
        duration_s = number_at(mechanism, "momentTensor/sourceTimeFunction/duration")
        report = report._replace(tensor_nm=tensor_nm, half_duration_s=duration_s and duration_s / 2)
        derived = text_at(mechanism, "momentTensor/derivedOriginID")
        for centroid in children(event, "origin"):
            if centroid.get("publicID") == derived and text_at(centroid, "latitude/value"):
                latitude, longitude = _place(centroid)
                return report._replace(
                    centroid_time=iso_time(text_at(centroid, "time/value")),
                    centroid_latitude=latitude,
                    centroid_longitude=longitude,
                ), centroid
        break
    return report, None


def _tensor_nm(mechanism: Element, magnitude: float | None) -> Tensor | None:
    elements = [number_at(mechanism, f"momentTensor/tensor/{name}/value") for name in _ELEMENTS]
    if None not in elements and any(elements):
        return as_tensor([element or 0.0 for element in elements])
    strike, dip, rake = (
        number_at(mechanism, f"nodalPlanes/nodalPlane1/{name}/value")
        for name in ("strike", "dip", "rake")
    )
    if strike is None or dip is None or rake is None or magnitude is None:
        return None
    moment_nm = moment_of_magnitude_nm(within(magnitude, -5, 10.5, "magnitude"))
    return fault_tensor_nm(strike, dip, rake, moment_nm)


def _as_cmt(report: CatalogReport, name: str, event: Element, centroid: Element) -> CatalogReport:
    """A Global CMT record that was converted. ObsPy writes NDK's FIX as "from location"."""
    assert report.tensor_nm
    comments = " ".join(text.text or "" for text in children(event, "focalMechanism/comment/text"))
    stamp = re.search(r"\b([A-Z])-(\d{14})\b", comments)
    code = text_at(centroid, "depthType")
    catalog_id, aliases = cmt_id(name)
    return report._replace(
        catalog="gcmt_quick" if stamp and stamp[1] == "Q" else "gcmt",
        catalog_id=catalog_id,
        aliases=aliases,
        reference="cmt",
        hypocenter_depth_km=report.depth_km,
        depth_km=_km(centroid, "depth/value"),
        depth_error_km=_km(centroid, "depth/uncertainty"),
        depth_code=code or None,
        depth_kind="free" if "moment tensor" in code else "fixed" if code else "unknown",
        magnitude=round(moment_magnitude(scalar_moment_nm(report.tensor_nm) or 1.0), 2),
        magnitude_type="Mw",
        author=None,
        revised_at=revision_time(stamp[2]) if stamp else None,
    )


def _in_its_catalog(report: CatalogReport, event: Element, origin: Element) -> CatalogReport:
    public_id = event.get("publicID", "")
    authority = re.sub(r"^\w+:/*", "", public_id).partition("/")[0].lower()
    queried = re.search(r"(?:eventid|evid)=([^&]+)", public_id, re.IGNORECASE)
    report = report._replace(catalog_id=queried[1] if queried else public_id.partition("/")[2])
    source, code = _attribute(event, "eventsource"), _attribute(event, "eventid")
    if (source and code) or authority.endswith("usgs.gov"):
        last_part = re.sub(r"^.*/|\.quakeml$", "", report.catalog_id)
        catalog_id = (source + code).lower() if source and code else last_part
        author = report.author or _attribute(origin, "datasource") or None
        return as_pde(report._replace(catalog="comcat", catalog_id=catalog_id, author=author))
    if authority in ("isc", "iscehb", "isc-ehb"):
        return as_isc(report if authority == "isc" else report._replace(author="ISC-EHB"))
    agency = _attribute(origin, "catalog") or text_at(event, "creationInfo/agencyID")
    if authority in ("local", ""):  # such an id is random, and new each time the file is written
        return report._replace(
            catalog_id=derived_id(report.origin_time, report.latitude, report.longitude)
        )
    report = report._replace(catalog=agency_catalog(agency or authority))
    return as_pde(report) if report.catalog == "neic_pde" else report
