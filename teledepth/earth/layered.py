"""A plane P wave that comes up through flat layers, by Thomson-Haskell propagators.

By reciprocity, the P wave that leaves a source with some slowness is the moment tensor contracted
with this wave's strain at the source (Bouchon 1976). That holds pP, sP, pwP and every multiple.

z is down and x is the way the wave travels. A wave is d exp(i w (t - p x - q z)), as `numpy.fft`
has it, and stress and strain are divided by -i w. The incident wave has unit energy flux: its
displacement is 1 / sqrt(density vp cos i). Units are km, s and g/cm3. Results are in single
precision, which is several times quicker and far finer than any record.
"""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from teledepth.earth.arrays import FloatArray
from teledepth.earth.crust import Layer, Layers

Spectra = NDArray[np.complex64]


class _Waves(NamedTuple):
    """Downgoing P and S, then upgoing P and S, in one solid layer."""

    vertical_slowness: FloatArray  # (ray, wave)
    motion_stress: FloatArray  # (ray, 4, wave): ux, uz, xz and zz stress
    strain: FloatArray  # (ray, 3, wave): xx, twice xz, zz


def delayed(delay_s: FloatArray, frequency_hz: FloatArray) -> Spectra:
    """exp(-i w delay), with frequency as a new last axis."""
    angle = np.multiply.outer(np.float32(delay_s), np.float32(-2 * np.pi * frequency_hz))
    phasor = np.empty(angle.shape, dtype=np.complex64)
    phasor.real, phasor.imag = np.cos(angle), np.sin(angle)
    return phasor


def climb_s(layers: Layers, slowness_s_km: FloatArray, depth_km: FloatArray) -> FloatArray:
    """(depth, ray): how much sooner direct P arrives from each depth than from the surface."""
    tops_km = np.array([layer.top_km for layer in layers.solid])
    crossed_km = np.clip(depth_km[:, None] - tops_km, 0, np.diff(tops_km, append=np.inf))
    vp = np.array([layer.vp_km_s for layer in layers.solid])
    return np.asarray(crossed_km @ np.sqrt(vp[:, None] ** -2 - slowness_s_km**2))


def strain(
    layers: Layers, slowness_s_km: FloatArray, depth_km: FloatArray, frequency_hz: FloatArray
) -> Spectra:
    """(ray, depth, 3, frequency): xx, twice xz, and zz strain, with direct P at time zero."""
    waves, amplitudes = _solve(layers, slowness_s_km, frequency_hz)
    tops_km = np.array([layer.top_km for layer in layers.solid])
    holder = np.maximum(np.searchsorted(tops_km, depth_km, side="right") - 1, 0)
    sooner_s = climb_s(layers, slowness_s_km, depth_km).T
    result = np.empty((len(slowness_s_km), len(depth_km), 3, len(frequency_hz)), np.complex64)
    for index in np.unique(holder):
        inside = holder == index
        below_top_km = depth_km[inside, None] - tops_km[index]
        delay_s = waves[index].vertical_slowness[:, None] * below_top_km + sooner_s[:, inside, None]
        there = delayed(delay_s, frequency_hz) * amplitudes[index][:, None]
        mixed = waves[index].strain[:, None].astype(np.float32) @ there.view(np.float32)
        result[:, inside] = mixed.view(np.complex64)
    return result


def surface_motion(layers: Layers, slowness_s_km: FloatArray, frequency_hz: FloatArray) -> Spectra:
    """(ray, frequency): upward displacement of the ground, with direct P at time zero."""
    waves, amplitudes = _solve(layers, slowness_s_km, frequency_hz)
    down = (waves[0].motion_stress[:, 1, :, None] * amplitudes[0]).sum(axis=1)
    return np.asarray(-down, dtype=np.complex64)


def _waves(layer: Layer, p: FloatArray) -> _Waves:
    _, vp, vs, density = layer
    speed = np.array([vp, vs, vp, vs])
    p = p[:, None]
    q = np.sqrt(speed**-2 - p**2) * np.array([1, 1, -1, -1])
    is_p = np.array([True, False, True, False])
    dx, dz = speed * np.where(is_p, p, q), speed * np.where(is_p, q, -p)
    xx, xz, zz = p * dx, p * dz + q * dx, q * dz
    rigidity = density * vs**2
    normal = density * vp**2 * (xx + zz) - 2 * rigidity * xx
    return _Waves(q, np.stack([dx, dz, rigidity * xz, normal], 1), np.stack([xx, xz, zz], 1))


def _solve(
    layers: Layers, p: FloatArray, frequency_hz: FloatArray
) -> tuple[list[_Waves], list[Spectra]]:
    """The waves of each solid layer, and their (ray, wave, frequency) amplitudes at its top."""
    solid = layers.solid
    waves = [_waves(layer, p) for layer in solid]
    # Two motions satisfy the top: sliding, and heaving against the water column if there is one.
    state = np.zeros((2, len(p), 4, len(frequency_hz)), dtype=complex)
    state[0, :, 0] = state[1, :, 1] = 1
    if layers.water_km:
        sea = layers.layers[0]
        q = np.sqrt(sea.vp_km_s**-2 - p[:, None] ** 2)
        angle = 2 * np.pi * frequency_hz * q * layers.water_km
        state[1, :, 1], state[1, :, 3] = np.cos(angle), -1j * sea.density_g_cm3 / q * np.sin(angle)
    tops = []
    for index, wave in enumerate(waves):
        tops.append((np.linalg.inv(wave.motion_stress) @ state.view(float)).view(complex))
        if index + 1 < len(solid):
            thickness_km = solid[index + 1].top_km - solid[index].top_km
            bottom = tops[-1] * delayed(wave.vertical_slowness * thickness_km, frequency_hz)
            state = (wave.motion_stress @ bottom.view(float)).view(complex)
    # Mix them so that only P comes up from the half-space.
    up_p, up_s = tops[-1][:, :, 2], tops[-1][:, :, 3]
    mix = np.stack([up_s[1], -up_s[0]]) / (up_p[0] * up_s[1] - up_p[1] * up_s[0])
    flux = solid[-1].density_g_cm3 * solid[-1].vp_km_s ** 2 * waves[-1].vertical_slowness[:, :1]
    mix *= delayed(-climb_s(layers, p, np.array([layers.moho_km]))[0], frequency_hz) / np.sqrt(flux)
    return waves, [(top * mix[:, :, None]).sum(axis=0).astype(np.complex64) for top in tops]
