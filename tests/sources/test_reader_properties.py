"""Seeded property tests: how a file was saved changes nothing, and damage is never silent."""

import csv
import io
from datetime import UTC, date, datetime, time

import pytest
from hypothesis import given
from hypothesis import strategies as st

from tests.sources.reading import SAMPLES, hypocenters, read, sample, seeded, whole

NAMES = sorted(path.name for path in SAMPLES.iterdir() if path.name != "README.md")
ENCODINGS = ["utf-8", "utf-8-sig", "utf-16", "utf-16-le", "utf-16-be", "utf-32", "cp1252"]

DATES = st.dates(date(1900, 1, 1), date(2099, 1, 1))
events = st.tuples(
    st.builds(datetime.combine, DATES, st.times(time(1)), st.just(UTC)),
    st.integers(-90_000, 90_000).map(lambda n: n / 1000),
    st.integers(-179_999, 180_000).map(lambda n: n / 1000),
    st.integers(0, 700_000).map(lambda n: n / 1000),
    st.integers(10, 95).map(lambda n: n / 10),
)


def records(contents):
    responses = [
        e.response and (*e.response.amplitude, *e.response.phase_rad) for e in contents.epochs
    ]
    epochs = [e._replace(response=r) for e, r in zip(contents.epochs, responses, strict=True)]
    return contents.reports + contents.waveforms + contents.first_motions + epochs


@seeded(250)
@given(
    rows=st.lists(events, min_size=1, max_size=4),
    order=st.permutations(range(5)),
    delimiter=st.sampled_from(",;\t|"),
    mark=st.sampled_from(".,"),
    minus=st.sampled_from("-\u2212\u2013"),
    day=st.sampled_from(
        ["%Y-%m-%dT", "%Y/%m/%d ", "%d.%m.%Y ", "%m/%d/%Y ", "%d %b %Y ", "%B %d, %Y "]
    ),
    case=st.sampled_from([str.lower, str.upper, str.title]),
    above=st.sampled_from([[], [["Depths, by time and latitude"], []], [["# made", 2024]]]),
    quoting=st.sampled_from([csv.QUOTE_MINIMAL, csv.QUOTE_ALL]),
    encoding=st.sampled_from(ENCODINGS[:-1]),
    is_eastward=st.booleans(),
)
def test_a_table_as_people_save_it(
    rows, order, delimiter, mark, minus, day, case, above, quoting, encoding, is_eastward
):
    writer = csv.writer(saved := io.StringIO(), delimiter=delimiter, quoting=quoting)
    headings = ["origin time", "latitude", "longitude", "depth", "mag"]
    writer.writerows([*above, [case(headings[i]) for i in order]])
    for when, latitude, longitude, *rest in rows:
        numbers = [latitude, longitude % 360 if is_eastward else longitude, *rest]
        cells = [when.strftime(f"{day}%H:%M:%S{mark}%f")]
        cells += [f"{value:.3f}".replace(".", mark).replace("-", minus) for value in numbers]
        writer.writerows([[cells[i] for i in order], [""] * 5])
    date_order = "mdy" if day.startswith("%m") else "dmy"
    assert hypocenters(whole(saved.getvalue().encode(encoding), date_order=date_order)) == rows


@seeded(150)
@given(
    st.lists(DATES, min_size=1, max_size=3),
    st.sampled_from(["%d/%m/%Y", "%m/%d/%Y"]),
)
def test_day_and_month_are_never_guessed(days, form):
    contents = read(
        "date,time,lat,lon\n" + "".join(f"{d.strftime(form)},01:02,3,4\n" for d in days)
    )
    if contents.refusal:
        assert "--date-order" in contents.refusal
        assert all(day.day <= 12 for day in days)
    else:
        assert [report.origin_time.date() for report in contents.reports] == days


@pytest.mark.parametrize("name", NAMES)
def test_encodings_and_line_ends_change_nothing(name):
    expected = records(whole(sample(name)))
    for encoding, end in zip(ENCODINGS, ["\r\n", "\r", " \n"] * 3, strict=False):
        assert records(whole(("\n" + sample(name)).replace("\n", end).encode(encoding))) == expected


@pytest.mark.parametrize("name", NAMES)
def test_a_file_cut_anywhere_gives_no_wrong_depth_place_or_response(name):
    def essentials(contents):
        others = records(contents)[len(contents.reports) :]
        # Nothing marks the end of a table's last cell: there, an id or a longitude.
        if name == "isc_gem.csv":
            return hypocenters(contents)
        if name == "polarities.csv":
            return [(when, p.station, p.motion, p.latitude) for when, p in others]
        kept = [(r[:6], r.depth_kind, r.tensor_nm) for r in contents.reports]
        return kept + [other for other in others if not getattr(other, "problem", None)]

    text = sample(name)
    expected = essentials(whole(text))
    for end in range(
        len(text) - 1, 0, -23 if name == "one.resp" else -1 if len(text) < 2000 else -3
    ):
        contents = read(text[:end])
        assert contents.refusal or records(contents)
        assert [one for one in essentials(contents) if one not in expected] == [], text[:end][-60:]


@pytest.mark.parametrize("name", NAMES)
@seeded(40)
@given(
    st.lists(
        st.tuples(
            st.floats(0, 1), st.integers(0, 3), st.text('0123456789.-e ,"\n/:nx²٣', max_size=4)
        ),
        min_size=1,
        max_size=3,
    )
)
def test_damage_is_met_with_a_reason_and_never_an_impossible_record(name, edits):
    text = sample(name)
    for place, n_lost, typed in edits:
        at = int(place * len(text))
        text = text[:at] + typed + text[at + n_lost :]
    contents = read(text)
    assert "could not be read" not in (contents.refusal or "")  # an error that no reader foresaw
    assert bool(contents.refusal) != bool(records(contents))
    for _, latitude, longitude, depth_km, _ in hypocenters(contents):
        assert abs(latitude) <= 90
        assert abs(longitude) <= 180
        assert -10 <= (depth_km or 0) <= 800
