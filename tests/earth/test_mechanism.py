import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from obspy.geodetics import gps2dist_azimuth
from obspy.imaging.beachball import aux_plane

from teledepth.earth import mechanism
from teledepth.earth.geodesy import arc, azimuthal_gap_deg

seeded = settings(derandomize=True, deadline=None, database=None)
planes = st.tuples(st.floats(0, 360), st.floats(0, 90), st.floats(-180, 180))


def test_faults_that_strike_north_have_aki_and_richards_elements():
    assert mechanism.double_couple(0, 45, 90) == pytest.approx([1, 0, -1, 0, 0, 0], abs=1e-12)
    assert mechanism.double_couple(0, 90, 0) == pytest.approx([0, 0, 0, 0, 0, -1], abs=1e-12)
    assert mechanism.double_couple(0, 90, 90) == pytest.approx([0, 0, 0, 0, 1, 0], abs=1e-12)


@seeded
@given(planes, st.floats(4, 9.5))
def test_both_nodal_planes_give_back_the_tensor_and_its_magnitude(plane, mw):
    unit = mechanism.double_couple(*plane)
    tensor = mechanism.moment_of_magnitude_nm(mw) * unit
    assert mechanism.moment_magnitude(mechanism.scalar_moment_nm(tensor)) == pytest.approx(mw)
    assert mechanism.from_matrix(mechanism.to_matrix(unit)) == pytest.approx(unit)
    for found in mechanism.nodal_planes(tensor):
        assert 0 <= found.dip <= 90
        assert mechanism.double_couple(*found) == pytest.approx(unit, abs=1e-7)


@seeded
@given(st.tuples(st.floats(0, 360), st.floats(5, 85), st.floats(5, 175)))
def test_obspys_auxiliary_plane_is_the_same_source(plane):
    same = mechanism.double_couple(*aux_plane(*plane))
    assert same == pytest.approx(mechanism.double_couple(*plane), abs=1e-6)


@seeded
@given(planes, st.floats(0, 60))
def test_turning_the_strike_is_a_rotation_by_that_angle(plane, turn_deg):
    one, other = (mechanism.double_couple(plane[0] + by, *plane[1:]) for by in (0, turn_deg))
    assert mechanism.rotation_angle_deg(one, other) == pytest.approx(turn_deg, abs=1e-4)


def test_arcs_agree_with_the_ellipsoids():
    for places in np.random.default_rng(1).uniform([-80, -180] * 2, [80, 180] * 2, (50, 4)):
        distance_deg, azimuth_deg, back_deg = arc(*places)
        if distance_deg < 120:
            metres, azimuth, back = gps2dist_azimuth(*places)
            assert distance_deg * 111_195 == pytest.approx(metres, rel=3e-3)
            assert np.cos(np.radians([azimuth_deg - azimuth, back_deg - back])).min() > 0.9999


def test_the_azimuthal_gap_wraps_round_north():
    assert azimuthal_gap_deg([100, 200, 250]) == 210
