"""Green's functions for teleseismic P: the source region, the mantle and the receiver's crust.

They are spectra of upward displacement, in m s for a step of `MOMENT_UNIT_NM`, with direct P at
time zero. A moment tensor acts on a ray through three numbers, so there are three spectra for
each station and depth (Seno & Honda 1990, eq. 2, with the sum of rays done by propagators).
"""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from teledepth.earth.arrays import FloatArray
from teledepth.earth.crust import IASP91_CRUST, Layers
from teledepth.earth.layered import Spectra, delayed, strain, surface_motion
from teledepth.earth.mechanism import to_matrix
from teledepth.earth.travel_times import Ray, p_ray, pcp_ray
from teledepth.methods.ground_motion import ramp

MOMENT_UNIT_NM = 1e18
PERIOD_S = 192.0
"""The fits are made at multiples of one over this, which is longer than any signal modelled."""

# From km, km/s and g/cm3 to SI: spreading, times strain, times the receiver's motion.
_TO_SI = 1e-6 * 1e-6 * 1e-3
# PcP is left out where it comes after the window, and where it grazes the core: there ray theory
# fails, and it is one pulse with P.
_PCP_LATEST_S = 70.0
_PCP_GRAZING_DEG = (80.0, 90.0)
_MANTLE_KM_S = IASP91_CRUST.layers[-1].vp_km_s
# Crusts differ from station to station, so IASP91's echoes are trusted at long periods alone.
_RECEIVER_ECHO_HZ = (0.08, 0.2)


@dataclass(frozen=True, eq=False)
class Paths:
    """From one source to each station."""

    distance_deg: FloatArray
    azimuth_deg: FloatArray

    @cached_property
    def ray(self) -> Ray:
        return p_ray(self.distance_deg)

    def radiation(self, tensor: FloatArray) -> FloatArray:
        """(..., 3, station): what multiplies the three spectra, for (..., 6) tensors."""
        azimuth = np.radians(self.azimuth_deg)
        out = np.stack([np.cos(azimuth), np.sin(azimuth)])
        matrix = to_matrix(tensor)
        radial = (out * (matrix[..., :2, :2] @ out)).sum(axis=-2)
        # The reciprocal wave travels towards the source, hence the minus sign.
        oblique = -matrix[..., 2, :2] @ out
        return np.stack([radial, oblique, matrix[..., 2, 2, None] + 0 * radial], axis=-2)


def frequencies_hz(highest_hz: float) -> FloatArray:
    """The frequencies fitted, from about 0.01 Hz."""
    return np.arange(2, int(highest_hz * PERIOD_S) + 1) / PERIOD_S


def greens(layers: Layers, paths: Paths, depth_km: FloatArray, frequency_hz: FloatArray) -> Spectra:
    """(depth, 3, station, frequency): P and PcP, each with its depth phases and multiples."""
    p, pcp = paths.ray, pcp_ray(paths.distance_deg)
    total = strain(layers, p.slowness_s_km, depth_km, frequency_hz)
    total *= _beyond_source(p, frequency_hz)[:, None, None]
    after_s = pcp.time_s - p.time_s
    seen = (after_s < _PCP_LATEST_S) & (paths.distance_deg < _PCP_GRAZING_DEG[1])
    if seen.any():
        pcp = Ray(*(values[seen] for values in pcp))
        fading = 1 - ramp(paths.distance_deg[seen], *_PCP_GRAZING_DEG)
        pcp = pcp._replace(spreading_s_km2=pcp.spreading_s_km2 * fading)
        # Being steeper than P, it gains a little more from the source's depth.
        steeper = np.sqrt(_MANTLE_KM_S**-2 - pcp.slowness_s_km**2) - np.sqrt(
            _MANTLE_KM_S**-2 - p.slowness_s_km[seen] ** 2
        )
        late = delayed(after_s[seen, None] - steeper[:, None] * depth_km, frequency_hz)
        late *= _beyond_source(pcp, frequency_hz)[:, None]
        total[seen] += strain(layers, pcp.slowness_s_km, depth_km, frequency_hz) * late[:, :, None]
    return np.ascontiguousarray(total.transpose(1, 2, 0, 3))


def direct_p(paths: Paths, frequency_hz: FloatArray) -> Spectra:
    """As `greens`, for one source in the mantle whose depth phases come too late to be seen."""
    _, vp, _, density = IASP91_CRUST.layers[-1]
    p = paths.ray.slowness_s_km
    q = np.sqrt(vp**-2 - p**2)
    pattern = np.stack([p**2, -2 * p * q, q**2]) / np.sqrt(density * q)
    return np.asarray(
        pattern[None, :, :, None] * _beyond_source(paths.ray, frequency_hz), np.complex64
    )


def radiated(basis: Spectra, radiation: FloatArray) -> Spectra:
    """(model, station, frequency) from `greens` and the `Paths.radiation` of their tensors."""
    factor = radiation.astype(np.float32)[..., None]
    total = basis[:, 0] * factor[..., 0, :, :]
    total += basis[:, 1] * factor[..., 1, :, :]
    total += basis[:, 2] * factor[..., 2, :, :]
    return np.asarray(total, dtype=np.complex64)


def attenuation(t_star_s: FloatArray, frequency_hz: FloatArray) -> Spectra:
    """(ray, frequency): constant Q with its dispersion, about travel times at 1 Hz."""
    exponent = frequency_hz * (2j * np.log(np.maximum(frequency_hz, 1e-9)) - np.pi)
    return np.asarray(np.exp(t_star_s[:, None] * exponent), dtype=np.complex64)


def triangle(duration_s: float | FloatArray, frequency_hz: FloatArray) -> FloatArray:
    """The spectrum of an isosceles triangle of unit area centred on time zero."""
    return np.sinc(np.multiply.outer(duration_s, frequency_hz) / 2) ** 2


def _beyond_source(ray: Ray, frequency_hz: FloatArray) -> Spectra:
    """Spreading, attenuation and the receiver's crust."""
    ground = surface_motion(IASP91_CRUST, ray.slowness_s_km, frequency_hz)
    direct = surface_motion(Layers(IASP91_CRUST.layers[:1]), ray.slowness_s_km, np.zeros(1))
    ground = ground + (direct - ground) * ramp(frequency_hz, *_RECEIVER_ECHO_HZ)
    scale = MOMENT_UNIT_NM * _TO_SI / (4 * np.pi) * ray.spreading_s_km2[:, None]
    return np.asarray(scale * ground * attenuation(ray.t_star_s, frequency_hz), np.complex64)
