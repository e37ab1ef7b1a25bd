"""P and PcP in IASP91 (Kennett & Engdahl 1991), with the attenuation of PREM.

The rays are summed in closed form through thin shells, once a process and in milliseconds, so
there is no table to store. Distances from 15 degrees and depths to 700 km are supported; beyond
the edge of the core, P is the diffracted wave.
"""

from functools import cache
from typing import NamedTuple

import numpy as np
from numpy.polynomial.polynomial import polyval
from numpy.typing import ArrayLike

from teledepth.earth.arrays import FloatArray, IntArray
from teledepth.earth.geodesy import EARTH_RADIUS_KM

# Top and bottom in km; vp and vs in km/s as polynomials in radius over the Earth's.
_IASP91 = (
    (0, 20, (5.8,), (3.36,)),
    (20, 35, (6.5,), (3.75,)),
    (35, 120, (8.78541, -0.74953), (6.706231, -2.248585)),
    (120, 210, (25.41389, -17.69722), (5.75020, -1.27420)),
    (210, 410, (30.78765, -23.25415), (15.24213, -11.08552)),
    (410, 660, (29.38896, -21.40656), (17.70732, -13.50652)),
    (660, 760, (25.96984, -16.93412), (20.76890, -16.53147)),
    (760, 2740, (25.1486, -41.1538, 51.9932, -26.6083), (12.9303, -21.2590, 27.8988, -14.1080)),
    (2740, 2889, (14.49470, -1.47089), (8.16616, -1.58206)),
)
# PREM (Dziewonski & Anderson 1981): the shear Q below each depth in km, and the bulk Q.
_Q_TOPS_KM, _Q_SHEAR, _Q_BULK = (0, 80, 220, 670), (600, 80, 143, 312), 57823
# Either side of the core's boundary: km/s and g/cm3.
_MANTLE_VP, _MANTLE_VS, _MANTLE_DENSITY, _CORE_VP, _CORE_DENSITY = 13.691, 7.302, 5.552, 8.009, 9.9
_CORE_RADIUS_KM = EARTH_RADIUS_KM - 2889
_SHELL_KM = 15
# A long-period wave feels the curvature of the travel-time curve over about this half-width.
_SMOOTHING_DEG = 4.0


class Ray(NamedTuple):
    """A ray to each distance.

    `slowness_s_km` is horizontal, at the surface. `spreading_s_km2` is sqrt(p |dp/dD| / sin D)
    over the Earth's radius squared, with p in s/rad (Aki & Richards 2002, eq. 4.91, less the
    factors of the media at either end); for PcP it includes the signed reflection coefficient.
    """

    time_s: FloatArray
    slowness_s_km: FloatArray
    spreading_s_km2: FloatArray
    t_star_s: FloatArray


class _Fan(NamedTuple):
    """Rays of evenly spaced parameter (s/rad), going down from the surface."""

    parameter: FloatArray
    top_km: FloatArray  # of each shell
    vp_km_s: FloatArray  # at each shell's top
    tau_s: FloatArray  # (shell, ray): one way, from the surface to the shell's top
    return_tau_s: FloatArray  # down and up again, as are the next two
    distance_rad: FloatArray
    t_star_s: FloatArray


def p_time_s(distance_deg: ArrayLike, depth_km: float) -> FloatArray:
    """The travel time of the first P."""
    return _first_arrival(distance_deg, depth_km)[0]


def takeoff_deg(distance_deg: ArrayLike, depth_km: float) -> FloatArray:
    """The angle from straight down at which the first P leaves the source."""
    fan = _fan()
    parameter = fan.parameter[_first_arrival(distance_deg, depth_km)[1]]
    sine = parameter * fan.vp_km_s[_shell(depth_km)] / (EARTH_RADIUS_KM - depth_km)
    return np.asarray(np.degrees(np.arcsin(np.minimum(sine, 1.0))))


def p_ray(distance_deg: ArrayLike) -> Ray:
    """The first P from a source at the surface."""
    fan, distance = _fan(), np.asarray(distance_deg, dtype=float)
    around = np.stack([distance, distance - _SMOOTHING_DEG, distance + _SMOOTHING_DEG])
    time_s, index = _first_arrival(around, 0.0)
    here, nearer, farther = fan.parameter[index]
    curvature = np.maximum(nearer - farther, 1.0) / np.radians(2 * _SMOOTHING_DEG)
    spreading = _spreading(here, curvature, distance)
    return Ray(time_s[0], here / EARTH_RADIUS_KM, spreading, fan.t_star_s[index[0]])


def pcp_ray(distance_deg: ArrayLike) -> Ray:
    """PcP from a source at the surface."""
    fan, distance = _fan(), np.asarray(distance_deg, dtype=float)
    reflected = fan.parameter < _CORE_RADIUS_KM / _MANTLE_VP
    reach = fan.distance_rad[reflected]

    def there(values: FloatArray) -> FloatArray:
        return np.asarray(np.interp(np.radians(distance), reach, values))

    parameter = there(fan.parameter[reflected])
    curvature = there(np.gradient(fan.parameter[reflected], reach))
    return Ray(
        there(fan.return_tau_s[reflected]) + parameter * np.radians(distance),
        parameter / EARTH_RADIUS_KM,
        _spreading(parameter, curvature, distance) * _core_reflection(parameter),
        there(fan.t_star_s[reflected]),
    )


def _spreading(
    parameter: FloatArray, curvature: FloatArray, distance_deg: FloatArray
) -> FloatArray:
    tube = parameter * curvature / np.sin(np.radians(distance_deg))
    return np.asarray(np.sqrt(tube) / EARTH_RADIUS_KM**2)


def _core_reflection(parameter: FloatArray) -> FloatArray:
    """P to P at a solid over a fluid, for displacement along the ray."""
    p = parameter / _CORE_RADIUS_KM
    sine_s = p * _MANTLE_VS
    fluid = _CORE_DENSITY / np.sqrt(_CORE_VP**-2 - p**2)
    solid = _MANTLE_DENSITY / np.sqrt(_MANTLE_VP**-2 - p**2) * (1 - 2 * sine_s**2) ** 2
    shear = _MANTLE_DENSITY / np.sqrt(_MANTLE_VS**-2 - p**2) * 4 * sine_s**2 * (1 - sine_s**2)
    return np.asarray((fluid - solid + shear) / (fluid + solid + shear))


def _shell(depth_km: float) -> int:
    return max(int(np.searchsorted(_fan().top_km, depth_km, side="right")) - 1, 0)


def _first_arrival(distance_deg: ArrayLike, depth_km: float) -> tuple[FloatArray, IntArray]:
    """The least of tau(p) + p D over the rays that turn below the source, and which ray it is."""
    fan, shell = _fan(), _shell(depth_km)
    horizontal = (EARTH_RADIUS_KM - depth_km) / fan.vp_km_s[shell]
    first, last = np.searchsorted(fan.parameter, [_CORE_RADIUS_KM / _MANTLE_VP, horizontal])
    fraction = (depth_km - fan.top_km[shell]) / (fan.top_km[shell + 1] - fan.top_km[shell])
    tau_s = fan.return_tau_s - (1 - fraction) * fan.tau_s[shell] - fraction * fan.tau_s[shell + 1]
    distance_rad = np.radians(np.asarray(distance_deg, dtype=float))[..., None]
    time_s = tau_s[first:last] + fan.parameter[first:last] * distance_rad
    return time_s.min(axis=-1), first + time_s.argmin(axis=-1)


@cache
def _fan() -> _Fan:
    """Within a shell, radius over velocity is a power of the radius (Bullen's law)."""
    shells = []
    for top_km, bottom_km, vp, vs in _IASP91:
        edges_km = np.linspace(top_km, bottom_km, -((top_km - bottom_km) // _SHELL_KM) + 1)
        ends = 1 - np.stack([edges_km[:-1], edges_km[1:]]) / EARTH_RADIUS_KM
        shells.append(np.stack([ends * EARTH_RADIUS_KM, polyval(ends, vp), polyval(ends, vs)]))
    radius_km, vp_km_s, vs_km_s = np.concatenate(shells, axis=-1)
    parameter = np.arange(0.25, 800, 0.5)
    eta = radius_km / vp_km_s
    power = (np.log(eta[0] / eta[1]) / np.log(radius_km[0] / radius_km[1]))[:, None]
    above_turning = np.maximum(eta[..., None], parameter)
    angle = -np.diff(np.arccos(parameter / above_turning), axis=0)[0] / power
    time_s = -np.diff(np.sqrt(above_turning**2 - parameter**2), axis=0)[0] / power
    tau_s = np.cumsum(time_s - parameter * angle, axis=0)
    middle_km = EARTH_RADIUS_KM - radius_km.mean(axis=0)
    shear = 4 / 3 * (vs_km_s[0] / vp_km_s[0]) ** 2
    q_shear = np.array(_Q_SHEAR)[np.searchsorted(_Q_TOPS_KM, middle_km) - 1]
    return _Fan(
        parameter,
        np.round(EARTH_RADIUS_KM - radius_km[0], 6),
        vp_km_s[0],
        np.vstack([np.zeros_like(parameter), tau_s[:-1]]),
        2 * tau_s[-1],
        2 * angle.sum(axis=0),
        2 * (shear / q_shear + (1 - shear) / _Q_BULK) @ time_s,
    )
