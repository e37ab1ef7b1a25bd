import io
from datetime import UTC, datetime, timedelta

import numpy as np
import obspy
import pytest

from teledepth.earth.mechanism import double_couple, moment_of_magnitude_nm
from tests.sources.reading import EVENTS, edited, hypocenters, read, sample, whole

MEASURED = ["free", "fixed", "free"]
UNKNOWN = ["unknown"] * 3


@pytest.mark.parametrize(
    ("name", "catalog", "first_id", "reference", "kinds"),
    [
        ("gcmt.ndk", "gcmt", "202103140506A", "cmt", MEASURED),
        ("CMTSOLUTION", "gcmt", "202103140506A", "cmt", ["unknown", "fixed", "unknown"]),
        ("comcat.csv", "comcat", "us9000tst0", "pde", MEASURED),
        ("comcat.geojson", "comcat", "us9000tst0", "pde", MEASURED),
        ("comcat.txt", "comcat", "us9000tst0", "pde", MEASURED),
        ("comcat.xml", "comcat", "us9000tst0", "pde", MEASURED),
        ("isc_ehb.hdf", "isc_ehb", "700000001", "ehb", MEASURED),
        ("isc_ehb.csv", "isc_ehb", "700000001", "ehb", MEASURED),
        ("centennial.cat", "centennial", "20210314T050607-12.34+166.78", "ehb", MEASURED),
        ("isc.isf", "isc", "700000001", None, MEASURED),
        ("isc_gem.csv", "isc_gem", "700000001", None, UNKNOWN),
        ("own.csv", "user:mine", "20210314T050607-12.34+166.78", None, UNKNOWN),
    ],
)
def test_every_format_gives_the_same_events(name, catalog, first_id, reference, kinds):
    contents = whole(sample(name))
    assert hypocenters(contents) == EVENTS
    assert {(r.catalog, r.reference, r.time_slack_s) for r in contents.reports} == {
        (catalog, reference, 0)
    }
    assert contents.reports[0].catalog_id == first_id
    assert [report.depth_kind for report in contents.reports] == kinds


def test_comcat_revision_is_one_report_in_csv_and_quakeml():
    as_csv, as_xml, as_json = (
        whole(sample(f"comcat.{x}")).reports for x in ("csv", "xml", "geojson")
    )
    assert as_csv == as_xml
    assert (
        as_csv[0].revised_at
        == as_json[0].revised_at
        == datetime(2022, 1, 1, 10, 11, 12, 40000, UTC)
    )
    assert as_json[0].aliases == ("at00tst0",)


@pytest.mark.parametrize(
    ("old", "new", "field", "value"),
    [
        (",24.5,", ",33,", "depth_kind", "fixed"),
        (",24.5,", ",35.00,", "depth_kind", "fixed"),
        (",24.5,", ",35.01,", "depth_kind", "free"),
        (",24.5,", ",,", "depth_km", None),
        ("reviewed,us", "reviewed,gcmt", "depth_kind", "copied"),
        ("reviewed,us", "reviewed,iscgem", "depth_kind", "unknown"),
        ("reviewed", "deleted", "deleted", True),
        ("earthquake", "nuclear explosion", "event_type", "nuclear explosion"),
    ],
)
def test_comcat_row(old, new, field, value):
    assert getattr(whole(edited("comcat.csv", old, new)).reports[0], field) == value


def test_options_for_a_users_table_leave_agencies_tables_alone():
    for name in ("comcat.csv", "comcat.txt", "isc_gem.csv", "isc_ehb.csv"):
        contents = whole(sample(name), timezone="+09:00", depth_unit="m", catalog="x")
        assert hypocenters(contents) == EVENTS


def test_geojson_in_seconds_is_not_put_in_1970():
    contents = read(edited("comcat.geojson", '"updated": 1641031872040', '"updated": 1641031872'))
    assert "milliseconds" in contents.rejected[0].reason


def test_ndk_record():
    report = whole(sample("gcmt.ndk")).reports[0]
    expected = double_couple(350, 30, 95) * moment_of_magnitude_nm(6.4)
    np.testing.assert_allclose(report.tensor_nm, expected, atol=1e15)
    assert (report.hypocenter_depth_km, report.depth_error_km, report.half_duration_s) == (
        27.5,
        0.4,
        3.5,
    )
    assert (report.centroid_latitude, report.centroid_longitude) == (-12.24, 166.68)
    assert report.centroid_time - report.origin_time == timedelta(seconds=4.2)
    assert report.revised_at == datetime(2022, 2, 1, 10, 11, 12, tzinfo=UTC)
    assert report.aliases == ("C202103140506A",)


def test_ndk_oddities():
    def first(old, new):
        return whole(edited("gcmt.ndk", old, new)).reports[0]

    assert first("S-2022", "Q-2022").catalog == "gcmt_quick"
    assert first("S-20220201101112", "O-00000000000000").revised_at is None
    assert first("FREE", "BDY ")[6:8] == ("BDY", "fixed")
    assert first("05:06:07.8", "05:06:60.0").origin_time == datetime(2021, 3, 14, 5, 7, tzinfo=UTC)
    touching = first("  24.5  0.4", " 124.5112.5")
    assert (touching.depth_km, touching.depth_error_km) == (124.5, 112.5)


@pytest.mark.parametrize("lost", range(5))
def test_a_lost_ndk_line_spoils_one_event_only(lost):
    lines = sample("gcmt.ndk").splitlines(keepends=True)
    contents = read("".join(lines[: 5 + lost] + lines[6 + lost :]))
    assert hypocenters(contents) == [EVENTS[0], EVENTS[2]]
    assert [rejected.line for rejected in contents.rejected] == [6]


def test_a_cmt_is_the_same_from_ndk_cmtsolution_and_quakeml():
    ndk = edited("gcmt.ndk", "S-20220203", "Q-20220203")
    converted = io.BytesIO()
    obspy.read_events(io.BytesIO(ndk.encode()), "NDK").write(converted, "QUAKEML")
    reports = zip(
        *(whole(c).reports for c in (ndk, sample("CMTSOLUTION"), converted.getvalue())), strict=True
    )
    for original, solution, quakeml in reports:
        for other in (solution, quakeml):
            assert other[1:6] == original[1:6]
            assert other[-7:-2] == original[-7:-2]
            assert other.tensor_nm == pytest.approx(original.tensor_nm)
        assert (quakeml.catalog, quakeml.depth_kind) == (original.catalog, original.depth_kind)


def test_a_renamed_cmtsolution_is_the_users_own():
    report = whole(edited("CMTSOLUTION", "202103140506A", "my inversion"), "run3").reports[-1]
    assert (report.catalog, report.reference, report.depth_km) == ("user:run3", None, 24.5)


@pytest.mark.parametrize(
    ("code", "kind"),
    [("DEQ x", "free"), ("FEQMh", "copied"), ("FEQ g", "copied"), ("XEQ  ", "unknown")]
    + [(f"{letter}EQ  ", "fixed") for letter in "FLHCWB"],
)
def test_ehb_depth_codes(code, kind):
    report = whole(edited("isc_ehb.hdf", "DEQMd", code)).reports[0]
    assert (report.depth_code, report.depth_kind) == (code.strip(), kind)


def test_ehb_explosion_century_and_older_layout():
    assert whole(edited("isc_ehb.hdf", "DEQMd", "HEQX1")).reports[0].event_type == "explosion"
    assert whole(edited("isc_ehb.hdf", "Md21", "Md64")).reports[0].origin_time.year == 1964
    older = whole(sample("isc_ehb.hdf")[:147] + "\n").reports[0]
    assert (older.catalog, older.reference, older.depth_error_km) == ("ehb", "ehb", 1.5)


def test_only_centennials_ehb_rows_are_a_reference():
    assert whole(edited("centennial.cat", " EHB  ", " ---- ")).reports[0].reference == "ehb"
    text = edited("centennial.cat", " EHB   DEQM ", " ISS        ").replace("  24.5", "   0.0")
    report = whole(text).reports[0]
    assert (report.reference, report.depth_km, report.author) == (None, None, "ISS")


def test_isc_reply_inside_its_page_and_as_bare_rows():
    table = sample("isc_ehb.csv")
    page = (
        f"<html><body><pre>\nEvents found: 3\nDATA_TYPE EVENT_CATALOGUE\n{table}\nSTOP\n</pre>Bye"
    )
    assert whole(page).reports == whole(table.partition("\n")[2]).reports == whole(table).reports
    assert "cut off" in read(page.partition("STOP")[0]).rejected[0].reason
    assert "Please try again" in read("<html><pre>Busy. Please try again</pre></html>").refusal


def test_isc_bulletin_row_is_not_an_ehb_depth():
    row = "700000009,kn,NEIC ,2021-03-14,05:06:07.80,41.3,129.0, 0.0,  ,NEIC ,mb , 5.1,\n"
    (report,) = whole(row).reports
    assert (report.catalog, report.reference, report.depth_kind) == ("isc", None, "unknown")
    assert report.event_type == "nuclear explosion"


def test_isf_takes_the_prime_origin_wherever_it_stands():
    lines = sample("isc.isf").splitlines(keepends=True)
    lines[4:7] = [lines[5], lines[6], lines[4]]
    assert hypocenters(whole("".join(lines))) == EVENTS


def test_fdsn_text_from_another_service_keeps_out_of_our_catalogs():
    row = "55|2021-03-14T05:06:07|1|2|33|X|{}|X|c1|mb|5|X|SOMEWHERE\n"
    pde, cmt = whole(row.format("NEIC PDE") + row.format("GCMT")).reports
    assert (pde.catalog, pde.reference, pde.depth_kind) == ("neic_pde", "pde", "fixed")
    assert (cmt.catalog, cmt.reference, cmt.depth_kind) == ("gcmt_relayed", None, "unknown")


def test_gwfm_is_good_to_the_minute_and_has_mechanisms():
    contents = whole(sample("gwfm.txt").replace("-80", "\u221280"))
    assert hypocenters(contents) == [
        (t.replace(second=0, microsecond=0), *rest) for t, *rest in EVENTS
    ]
    report = contents.reports[1]
    assert (report.catalog, report.time_slack_s, report.depth_kind) == ("gwfm", 60, "free")
    assert report.tensor_nm == whole(sample("own.csv")).reports[1].tensor_nm
