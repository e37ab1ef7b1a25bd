"""A small made-up table. The statistics that tests expect of it were worked out from these rows."""

from lxml import html

from tests.support.archive import put
from tests.support.known_depths import add_depth
from tests.support.made_up import report

DAY_S = 86400.0
# name: days after 2001-02-03, latitude, longitude, magnitude, PDE km and kind, CMT km, ours, grade
TABLE = {
    "Adak": (0, 51.3, -177.0, 6.0, 20.0, "free", 24.0, 21.0, "A"),
    "Attu": (1, 52.5, 173.0, 6.2, 30.0, "free", 31.0, 34.0, "A"),
    "Calama": (2, -22.3, -68.4, 6.4, 110.0, "free", 104.0, 108.0, "A"),
    "Honshu": (3, 38.3, 142.4, 7.0, 40.0, "free", 45.0, 47.0, "B"),
    "Tonga": (400, -20.0, -174.5, 7.1, 60.0, "free", 70.0, 90.0, "C"),
    "Zagros": (401, 29.6, 52.0, 6.1, 33.0, "fixed", 15.0, 8.0, "A"),
    "Aegean": (402, 38.5, 25.5, 6.6, 10.0, "fixed", 14.0, 11.0, "B"),
    "Sumatra": (403, -3.0, 101.0, 6.9, 25.0, "copied", 25.0, 27.5, "A"),
}


def catalog_report(catalog, name, **values):
    day, latitude, longitude, magnitude, pde_km, kind, cmt_km, *_ = TABLE[name]
    usual = {"latitude": latitude, "longitude": longitude, "magnitude": magnitude, "region": name}
    usual |= (
        {"depth_km": pde_km, "depth_kind": kind} if catalog == "comcat" else {"depth_km": cmt_km}
    )
    catalog_id = name if catalog == "comcat" else f"{catalog} {name}"
    return report(catalog, catalog_id, day * DAY_S, **{**usual, **values})


def put_catalogs(database):
    put(database, reports=[catalog_report(c, name) for name in TABLE for c in ("comcat", "gcmt")])


def put_all(database):
    put_catalogs(database)
    for name, (*_, depth_km, quality) in TABLE.items():
        flags = ("azimuthal_gap",) if quality == "B" else ()
        add_depth(database, name, "combined", depth_km, quality, flags=flags)
    add_depth(database, "Adak", "surface_wave", 17.0)
    add_depth(database, "Attu", "surface_wave", None)


def parsed(path):
    return html.fromstring(path.read_bytes())


def words(element):
    return " ".join(element.text_content().split())


def rows_of(path, element_id):
    """The cells of a table as the file has them, without any script having run."""
    rows = parsed(path).get_element_by_id(element_id).xpath(".//tbody/tr")
    return [[words(cell).replace("\N{MINUS SIGN}", "-") for cell in row] for row in rows]


def pages(front_page):
    """Each event's page, by its place."""
    paths = (front_page.parent / "events").glob("*.html")
    return {words(parsed(path).find(".//h1")).split(", ", 1)[1]: path for path in paths}
