import numpy as np
import pytest
from obspy.taup import TauPyModel

from teledepth.earth.travel_times import p_ray, p_time_s, pcp_ray, takeoff_deg


@pytest.fixture(scope="module")
def taup():
    return TauPyModel("iasp91")


@pytest.mark.parametrize("depth_km", [0, 28, 150, 600])
def test_first_p_agrees_with_taup(taup, depth_km):
    for distance_deg in (20, 25, 31, 60, 85, 98):
        first = taup.get_travel_times(depth_km, distance_deg, ["P", "Pdiff"])[0]
        assert p_time_s(distance_deg, depth_km) == pytest.approx(first.time, abs=0.02)
        assert takeoff_deg(distance_deg, depth_km) == pytest.approx(first.takeoff_angle, abs=0.6)


@pytest.mark.parametrize(("phase", "ray"), [("P", p_ray), ("PcP", pcp_ray)])
def test_rays_agree_with_taup(taup, phase, ray):
    for distance_deg in (35, 60, 85):
        first, ours = taup.get_travel_times(0, distance_deg, [phase])[0], ray(distance_deg)
        assert ours.time_s == pytest.approx(first.time, abs=0.02)
        assert ours.slowness_s_km * 6371 == pytest.approx(first.ray_param, abs=1)


def test_teleseismic_t_star_is_about_a_second_and_grows_with_distance():
    t_star_s = p_ray(np.arange(30, 91, 10)).t_star_s
    assert 0.85 < t_star_s[0] < t_star_s[-1] < 1.35
    assert (np.diff(t_star_s) > 0).all()


def test_pcp_is_weak_and_turns_over_as_it_grazes_the_core():
    ratio = pcp_ray([30, 60, 97]).spreading_s_km2 / p_ray([30, 60, 97]).spreading_s_km2
    assert (np.abs(ratio) < 0.25).all()
    assert np.sign(ratio).tolist() == [1, 1, -1]
