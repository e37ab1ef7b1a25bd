import numpy as np
import pytest

from teledepth.earth.crust import IASP91_CRUST, crust_at, crust_grid
from teledepth.earth.imported import EarthModels, EarthPart

COLUMN = {
    "bnds": [1.0, 1.0, 1.0, 0.5, 0.5, 0.5, -10, -20, -33],
    "vp": [1.5, 3.8, 2.5, 0, 0, 6.1, 6.3, 6.6, 7.8],
    "vs": [0, 1.9, 1.1, 0, 0, 3.5, 3.6, 3.7, 4.4],
    "rho": [1.02, 0.9, 2.1, 0, 0, 2.7, 2.8, 2.9, 3.2],
}


@pytest.fixture(scope="module")
def earth():
    """Land, but for 4 km of sea in the cell of 21-22 S, 179-180 E."""
    values = {name: np.tile(np.array(row, float), (180, 360, 1)) for name, row in COLUMN.items()}
    values["bnds"][111, 359] = [0, -4, -4, -5, -5, -5, -6, -8, -12]
    return EarthModels.of(EarthPart("crust", n, {"values": v}) for n, v in values.items())


def test_land_has_no_water_and_lies_above_sea_level(earth):
    land = crust_at(earth, 42.3, 13.3)
    assert (land.water_km, land.surface_km, land.moho_km) == (0, -1, 33)
    assert [layer.vp_km_s for layer in land.layers] == [2.5, 6.1, 6.3, 6.6, 7.8]
    assert land.at(10).vp_km_s == 6.3


@pytest.mark.parametrize(
    ("latitude", "longitude", "water_km"),
    [(-21.5, 179.5, 4), (-21.5, -180.5, 4), (-21.5, 180, 0), (-20.9, 179.5, 0), (-90, 360, 0)],
)
def test_the_cell_is_found_across_the_date_line_and_at_the_pole(
    earth, latitude, longitude, water_km
):
    assert crust_at(earth, latitude, longitude).water_km == water_km


def test_the_grid_is_labelled_as_the_cells_are_found(earth):
    grid = crust_grid(earth)
    assert (grid.latitude[111], grid.longitude[359], grid.top_km[111, 359, 1]) == (-21.5, 179.5, 4)


def test_three_parts_of_four_are_no_model(earth):
    some = EarthModels.of(part for part in earth.parts if part.name != "vs")
    assert crust_at(some, 0, 0) is None
    assert crust_grid(some) is None


def test_more_water_moves_the_crust_down_unchanged():
    drowned = IASP91_CRUST.with_water(3.0)
    assert (drowned.water_km, drowned.moho_km) == (3, 38)
    assert drowned.with_water(0) == IASP91_CRUST
