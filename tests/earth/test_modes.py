import csv

import numpy as np
import pytest
from scipy.optimize import brentq
from scipy.special import spherical_jn

from teledepth.earth.mantle_waves import WAVES
from teledepth.earth.mantle_waves.branch import fundamental_branch
from teledepth.earth.mantle_waves.modes import fundamental_modes
from teledepth.earth.mantle_waves.prem import prem
from teledepth.earth.mantle_waves.radial import DENSITY, RadialModel

CARDS = ["prem_ocean", "prem_noocean", "CPacific", "our PREM"]
LETTER = {"rayleigh": "S", "love": "T"}


def reference(data, file, card, wave):
    card = "prem_ocean" if card == "our PREM" else card
    with (data / "reference" / file).open() as text:
        rows = [r for r in csv.DictReader(text) if (r["card"], r["type"]) == (card, LETTER[wave])]
    return [row for row in rows if 20 <= int(row["l"]) <= 100]


def model_of(imported, card):
    return prem() if card == "our PREM" else RadialModel.of_card(imported.named("card")[card])


@pytest.mark.parametrize("wave", WAVES)
@pytest.mark.parametrize("card", CARDS)
def test_modes_match_mineos(data, imported, card, wave):
    rows = reference(data, "modes.csv", card, wave)
    degree, mhz, group_km_s, q = np.array(
        [[float(row[key]) for key in ("l", "frequency_mhz", "group_km_s", "q")] for row in rows]
    ).T
    assert len(degree) == 81
    modes = fundamental_modes(model_of(imported, card), wave, degree)
    np.testing.assert_allclose(1e3 * modes.omega_rad_s / (2 * np.pi), mhz, rtol=2e-4)
    np.testing.assert_allclose(6371 * modes.group_rad_s, group_km_s, rtol=3e-3)
    np.testing.assert_allclose(modes.q, q, rtol=1e-2)


@pytest.mark.parametrize("wave", WAVES)
@pytest.mark.parametrize("card", CARDS)
def test_eigenfunctions_match_mineos(data, imported, card, wave):
    rows, model = reference(data, "eigenfunctions.csv", card, wave), model_of(imported, card)
    degrees = sorted({int(row["l"]) for row in rows})
    assert len(degrees) == 5
    modes = fundamental_modes(model, wave, degrees)
    for row in rows:
        radius_m = np.array([6371e3 - 1e3 * float(row["depth_km"]), model.solid_top_m])
        fields = modes.eigenfunctions(radius_m)[0][:, degrees.index(int(row["l"]))]
        for field, key in zip(fields, "uv" if wave == "rayleigh" else "w", strict=False):
            assert field[0] / fields[0, 1] == pytest.approx(float(row[key]), abs=0.005)


def test_prem_has_the_earths_mass():
    assert prem().gravity_m_s2(np.array([6371e3]))[0] == pytest.approx(9.82, abs=0.005)


def test_toroidal_modes_of_a_uniform_sphere_are_the_zeros_of_its_traction():
    rock = [4000.0, 9000.0, 5000.0, 0.0, 0.0, 9000.0, 5000.0, 1.0]
    sphere = RadialModel(np.array([[0.0, *rock], [6371e3, *rock]]), reference_period_s=0.0)
    root = brentq(lambda x: x * spherical_jn(40, x, True) - spherical_jn(40, x), 40, 46)
    omega = fundamental_modes(sphere, "love", [40]).omega_rad_s[0]
    assert omega == pytest.approx(root * 5000 / 6371e3, rel=1e-6)


@pytest.mark.parametrize("wave", WAVES)
def test_group_velocity_is_the_slope_of_the_dispersion_curve(wave):
    modes = fundamental_modes(prem(), wave, [39.9, 40.0, 40.1])
    slope = (modes.omega_rad_s[2] - modes.omega_rad_s[0]) / 0.2
    assert modes.group_rad_s[1] == pytest.approx(slope, rel=1e-4)


@pytest.mark.parametrize("wave", WAVES)
def test_eigenfunctions_have_unit_kinetic_energy(wave):
    modes = fundamental_modes(prem(), wave, [30, 60])
    radius_m = np.arange(3480e3, modes.mesh.edges_m[-1], 200.0) + 100
    motion = modes.eigenfunctions(radius_m)[0][:2]
    energy = np.sum(motion**2, axis=0) @ (prem().at(radius_m)[:, DENSITY] * radius_m**2 * 200)
    np.testing.assert_allclose(energy, 1, rtol=1e-4)


@pytest.mark.parametrize("wave", WAVES)
def test_vertical_dip_slip_radiates_nothing_from_the_sea_floor(wave):
    strain = fundamental_branch(prem(), wave).excitation(np.array([0.005]), np.array([3.0, 30.0]))
    assert abs(strain[0, 0, 1]) < 1e-3 * abs(strain[0, 1, 1])
    assert abs(strain[0, 0, 3]) > 0.9 * abs(strain[0, 1, 3])
