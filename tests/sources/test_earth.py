import numpy as np
import pytest
from scipy.io import netcdf_file

from teledepth.earth.mantle_waves.prem import prem
from teledepth.sources.earth import read_earth

GRID = "\n".join(
    f"{lon} {lat} {4.5 + lat / 1000}" for lon in range(-180, 181, 20) for lat in range(-90, 91, 20)
)
HARMONICS = "1\n0.001 0.002 0.003 0.004\n"


def card_text(levels=None):
    levels = prem().levels if levels is None else levels
    rows = "\n".join(" ".join(f"{x:.5f}" for x in level) for level in levels)
    return f"PREM\n 1 1.0 1\n {len(levels)} 32 90\n{rows}\n"


def read(folder, name, text, encoding="utf-8"):
    (folder / name).write_bytes(text.encode(encoding))
    [contents] = read_earth(folder / name)
    return contents


def write_mantle(path, names, km_s=4.5, latitude=(90, 0, -90)):
    with netcdf_file(path, "w") as file:
        for axis, values in (
            ("depth", (50, 500)),
            ("latitude", latitude),
            ("longitude", (-180, -60, 60, 180)),
        ):
            file.createDimension(axis, len(values))
            file.createVariable(axis, "f", (axis,))[:] = values
        for name in names:
            variable = file.createVariable(name, "f", ("depth", "latitude", "longitude"))
            variable[:] = km_s + np.array(latitude)[:, None] / 900
    [contents] = read_earth(path)
    return contents


def test_every_shared_model_is_read(data):
    files = list(read_earth(data / "earth"))
    assert [file.refusal for file in files] == [None] * 13
    assert {(p.kind, p.name) for file in files for p in file.earth_parts} == {
        *(("crust", name) for name in ("bnds", "vp", "vs", "rho")),
        *(("mantle", name) for name in ("vsv", "vsh")),
        *(("card", name) for name in ("CPacific", "prem_noocean", "prem_ocean")),
        *(
            ("phase_map", name)
            for name in ("love_150s", "rayleigh_150s", "rayleigh_200s", "rayleigh_133.3s")
        ),
    }


@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "utf-16"])
def test_a_card_comes_back_as_written(tmp_path, encoding):
    [part] = read(tmp_path, "mine.txt", card_text().replace("\n", "\r\n"), encoding).earth_parts
    assert (part.kind, part.name) == ("card", "mine")
    np.testing.assert_allclose(part.arrays["levels"], prem().levels, atol=1e-5)


def test_an_isotropic_card_ignores_its_last_columns(tmp_path):
    [part] = read(tmp_path, "iso", card_text().replace(" 1 1.0 1", " 0 1.0 1", 1)).earth_parts
    levels = part.arrays["levels"]
    np.testing.assert_array_equal(levels[:, 6:8], levels[:, 2:4])
    assert set(levels[:, 8]) == {1.0}


@pytest.mark.parametrize(
    "text",
    [
        "period_s,rayleigh_q\n300,200.5\n150,130\n",
        "# from a paper\nPeriod (s)\tQ\n150\t130\n\n300\t200.5\n",
        '"period";"q"\n150;130\n300;200,5\n',
    ],
)
def test_a_q_table_is_read_however_it_was_saved(tmp_path, text):
    [part] = read(tmp_path, "ds.csv", text).earth_parts
    assert (part.kind, part.name) == ("q_table", "ds")
    assert {k: v.tolist() for k, v in part.arrays.items()} == {
        "period_s": [150, 300],
        "rayleigh_q": [130, 200.5],
    }


@pytest.mark.parametrize(
    ("name", "text", "expected"),
    [
        ("a.txt", "# Love waves, 250 s\n" + GRID, "love_250s"),
        ("rayleigh_4mHz.xyz", GRID, "rayleigh_250s"),
        ("map_love_05.txt", GRID, "love_200s"),
        ("love_150s.txt", "# Rayleigh 200 s\n" + GRID, "rayleigh_200s"),
        ("gji95_l150.gsh", HARMONICS, "love_150s"),
    ],
)
def test_a_map_is_named_by_its_header_or_else_its_file(tmp_path, name, text, expected):
    assert [part.name for part in read(tmp_path, name, text).earth_parts] == [expected]


@pytest.mark.parametrize(
    ("name", "text", "words"),
    [
        ("map.txt", GRID, "unknown wave or period"),
        ("rayleigh_200.txt", GRID, "unknown wave or period"),
        ("love_150s.txt", GRID[: GRID.index("\n0 ")], "does not cover the globe"),
        ("love_150s.txt", GRID.replace(" 4.", " 40"), "km/s"),
        ("love_150s.txt", GRID.replace("\n0 10 4.51", "\n0 10 n/a"), "'n/a' is not a number"),
        ("love_150s.gsh", HARMONICS + "0.1\n", "has 4 coefficients, not 5"),
        ("love_150s.gsh", "1\n1 2 3 4\n", "not in per cent"),
        ("card", card_text().rsplit("\n", 3)[0], "levels and has"),
        ("card", card_text(prem().levels / 1000), "in metres"),
        ("card", card_text().replace(" 1 1.0 1", " 1 1.0 0", 1), "only the tabular form"),
        ("q.csv", "period,q\n150,0.007\n300,0.005\n", "must lie between"),
        ("q.csv", "period,q\n150,130\n", "two periods or more"),
        ("q.csv", "period,q\n150,n/a\n200,150\n300,200\n", "row '150,n/a'"),
        ("q.csv", "period,q\n", "two periods or more"),
        ("q.csv", "period,q,error\n150,130,2\n300,200,2\n", "column 'error'"),
        ("crust1.vp", "1.5 3.8 2 0 0 5 6.5 7.1 8.1\n" * 10, "10 rows and not 64800"),
        ("notes.md", "Some words.\n", "not an Earth model"),
        ("empty", "", "not an Earth model"),
        ("cut.nc", "CDF\x01\0\0\0\0\0\0\0\n\0\0", "damaged"),
    ],
    ids=lambda value: value[:20],
)
def test_a_bad_file_is_refused_with_the_cause(tmp_path, name, text, words):
    contents = read(tmp_path, name, text)
    assert words in contents.refusal
    assert not contents.earth_parts


def test_one_netcdf_file_may_hold_both_speeds_in_any_order_of_latitude(tmp_path):
    parts = write_mantle(tmp_path / "model.nc", ["vsv", "vsh", "rho"]).earth_parts
    assert [part.name for part in parts] == ["vsh", "vsv"]
    assert parts[0].arrays["longitude"].tolist() == [60, 180, 300]
    np.testing.assert_allclose(parts[0].arrays["km_s"][0, :, 0], [4.4, 4.5, 4.6], rtol=1e-6)


def test_a_mantle_model_must_be_global_and_in_km_s(tmp_path):
    assert "km/s" in write_mantle(tmp_path / "a.nc", ["vsv"], km_s=0.0).refusal
    assert "regional" in write_mantle(tmp_path / "b.nc", ["vsv"], latitude=(10, 20, 30)).refusal


def test_a_missing_file_is_refused(tmp_path):
    [contents] = read_earth(tmp_path / "absent")
    assert "cannot be read" in contents.refusal
