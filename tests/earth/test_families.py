import numpy as np
import pytest

from teledepth.earth.deviatoric import from_elements, to_elements
from teledepth.earth.families import (
    Couple,
    equivalent_couples,
    has_family,
    major_and_minor,
)
from teledepth.earth.mantle_waves import WAVES
from teledepth.earth.mantle_waves.branch import fundamental_branch, pattern
from teledepth.earth.mantle_waves.prem import prem
from teledepth.earth.mechanism import Plane, double_couple, rotation_angle_deg

# Zhang & Kanamori (1988), table 2: Mxy, Myy - Mxx, Myy + Mxx, Myz, Mxz; then the major couple's
# moment, dip, rake and strike, and the minor couple in per cent.
TABLE_2 = {
    "Santa Cruz Island": ((1.5, -5.8, -5.5, 3.3, 0.2), (6.8, 31.6, 73.1, 336.0), 6),
    "Samoa": ((-0.78, -2.26, 1.61, -0.01, 4.9), (5.4, 80.0, 261.9, 90.8), 6),
    "Playa Azul": ((0.18, 0.52, -0.71, 0.28, -0.44), (0.89, 27.4, 75.7, 280.0), 5),
    "El Salvador": ((-0.41, -1.17, 1.04, 0.48, -0.47), (1.4, 60.7, 286.9, 302.6), 7),
    "New Ireland": ((3.5, -4.0, -6.0, -0.6, 1.7), (7.2, 40.4, 109.2, 162.4), 11),
    "Chagos Bank": ((-1.0, -6.0, 5.3, -1.6, 5.5), (8.3, 68.1, 274.6, 104.4), 5),
    "Valparaiso": ((-0.14, -7.5, -8.6, 9.3, -0.5), (12.8, 21.0, 95.2, 3.6), 5),
    "Michoacan": ((2.2, 4.5, -6.3, -1.8, -7.5), (10.5, 24.4, 128.9, 308.4), 12),
}
MECHANISMS = [
    (151, 77, 98),
    (276, 69, -28),
    (10, 30, 90),
    (200, 50, -90),
    (40, 90, 0),
    (40, 60, 180),
]


@pytest.mark.parametrize("name", TABLE_2)
def test_the_tensors_of_table_2_give_its_couples(name):
    (xy, difference, total, yz, xz), (moment, dip, rake, strike), per_cent = TABLE_2[name]
    # The paper's x is north, y west and z up.
    major, minor = major_and_minor(
        [-total, (total - difference) / 2, (total + difference) / 2, -xz, -yz, xy]
    )
    assert rotation_angle_deg(major.tensor_nm, double_couple(strike, dip, rake)) < 2
    assert major.moment_nm == pytest.approx(moment, rel=0.03)
    assert 100 * minor.moment_nm / major.moment_nm == pytest.approx(per_cent, abs=1.5)


def test_major_and_minor_couple_add_up_to_the_tensor():
    for tensor in from_elements(np.random.default_rng(0).normal(size=(20, 5))):
        major, minor = major_and_minor(tensor)
        np.testing.assert_allclose(major.tensor_nm + minor.tensor_nm, tensor, atol=1e-9)


def test_a_double_couples_elements_have_the_length_of_its_moment():
    tensor = 3e19 * double_couple(33, 41, 77)
    assert np.linalg.norm(to_elements(tensor)) == pytest.approx(3e19)
    np.testing.assert_allclose(from_elements(to_elements(tensor)), tensor, atol=1e5)


@pytest.mark.parametrize("angles", MECHANISMS)
@pytest.mark.parametrize("wave", WAVES)
def test_members_radiate_alike_as_depth_goes_to_zero(angles, wave):
    tensor = double_couple(*angles)
    members = to_elements([m.tensor_nm for _, m in equivalent_couples(tensor) if m.plane.dip >= 10])
    strain = fundamental_branch(prem(), wave).excitation(
        np.array([0.005]), np.array([3.01, 4.0, 13.0, 50.0])
    )[0]
    radiation = strain[:, None] * pattern(wave, np.arange(0.0, 360, 5))
    own = radiation @ to_elements(tensor)
    apart = np.abs(radiation @ members.T - own[..., None]).max(axis=(1, 2)) / np.abs(own).max(
        axis=1
    )
    assert apart[0] < 0.002
    assert np.all(np.diff(apart) > 0)
    assert apart[-1] > 0.2


@pytest.mark.parametrize("angles", MECHANISMS)
def test_a_couple_and_its_half_turn_are_in_their_own_family(angles):
    members = [m for _, m in equivalent_couples(double_couple(*angles), step_deg=1.0)]
    for turn in (0, 180):
        tensor = double_couple(angles[0] + turn, *angles[1:])
        assert min(np.abs(m.tensor_nm - tensor).max() for m in members) < 0.06


def family_constants(couple):
    """tan(rake) cos(dip) and M0 sin(dip) cos(rake): Bukchin's equations 5 and 6."""
    _, dip, rake = np.radians(couple.plane)
    return np.tan(rake) * np.cos(dip), couple.moment_nm * np.sin(dip) * np.cos(rake)


def test_members_share_bukchins_two_constants():
    first = Couple(Plane(276, 69, -28), 2.0)
    for _, member in equivalent_couples(first.tensor_nm):
        # The other nodal plane has both with the opposite sign (his equations 7 and 8).
        np.testing.assert_allclose(
            np.abs(family_constants(member)), np.abs(family_constants(first))
        )


def test_the_three_solomon_islands_mechanisms_lie_near_one_family():
    first = double_couple(151, 77, 98)
    members = [m.tensor_nm for _, m in equivalent_couples(first, step_deg=1.0)]
    for other in (double_couple(331, 38, 120), double_couple(331, 25, 123)):
        assert min(rotation_angle_deg(other, member) for member in members) < 6
        assert rotation_angle_deg(other, first) > 12


def test_a_family_exists_only_if_the_horizontal_elements_allow_it():
    assert all(has_family(double_couple(*angles)) for angles in MECHANISMS)
    vertical_dipole = [2.0, -0.7, -1.3, 0.0, 0.0, 0.0]
    assert not has_family(vertical_dipole)
    nearest = [member.plane for _, member in equivalent_couples(vertical_dipole)]
    assert {(round(plane.strike) % 180, round(plane.rake)) for plane in nearest} == {(0, 90)}
