"""Multitaper spectra and their slopes, measured alike on records and on predictions.

A slope is in log10 amplitude per Hz.
"""

from functools import cache

import numpy as np

from teledepth.earth.arrays import ComplexArray, FloatArray
from teledepth.earth.layered import Spectra
from teledepth.methods.ground_motion import ramp
from teledepth.methods.p_waves.greens import PERIOD_S, attenuation, triangle
from teledepth.methods.p_waves.observations import FREQUENCY_HZ, TIME_S
from teledepth.methods.p_waves.scene import Scene
from teledepth.methods.spectral_slope.settings import SpectralSlopeSettings

# The band is kept clear of drift below it and of the microseisms above it.
_LOW_HZ = (0.008, 0.025)
GUARD_HZ = 0.024
# Errors of a station's slope that are not noise: the share of its power that the model misses,
# which matters in a spectral hole; and what is left everywhere, more so where the upper mantle
# triplicates P.
_MODEL_POWER = 0.01
_SLOPE_ERROR = 0.7
_TRIPLICATED_DEG, _TRIPLICATED_ERROR = (34.0, 28.0), 1.5


@cache
def slepians(count: int, tapers: int, time_bandwidth: float) -> FloatArray:
    """(taper, sample), of unit energy: eigenvectors of Slepian's (1978) concentration problem.

    Three lines here spare every process the second that importing `scipy.signal` takes.
    """
    apart = np.subtract.outer(np.arange(count), np.arange(count))
    vectors = np.linalg.eigh(np.sinc(2 * time_bandwidth / count * apart)).eigenvectors
    return np.asarray(vectors[:, ::-1][:, :tapers].T)


class SlopeMeter:
    """Measures the records of a scene, and then any predictions for them."""

    def __init__(self, scene: Scene, settings: SpectralSlopeSettings) -> None:
        self._scene, self._high_hz = scene, settings.high_hz
        observations, count = scene.observations, settings.window_s
        bins = round(2 * count * (settings.high_hz - settings.low_hz)) + 1
        band_hz = np.linspace(settings.low_hz, settings.high_hz, bins)
        centred_hz = band_hz - band_hz.mean()
        self._fit = centred_hz / (centred_hz @ centred_hz)
        tapers = slepians(count, settings.tapers, settings.time_bandwidth) / np.sqrt(
            settings.tapers
        )
        waves = np.exp(-2j * np.pi * np.outer(np.arange(count), band_hz))
        transform = (tapers.T[:, :, None] * waves[:, None]).reshape(count, -1)
        self._shape = (settings.tapers, bins)

        start_s = round(scene.onset_s) - settings.lead_s
        traces = observations.filtered(self._passed(FREQUENCY_HZ))
        first = int(start_s - TIME_S[0])
        quiet = int(min(start_s, -settings.lead_s) - TIME_S[0])
        power = self._power(traces[:, first : first + count] @ transform)
        self._noise = self._power(traces[:, quiet - count : quiet] @ transform) / power.mean(
            axis=1, keepdims=True
        )
        power /= power.mean(axis=1, keepdims=True)
        self._signal = np.maximum(1 - self._noise.mean(axis=1, keepdims=True), 0.2)

        # From a spectrum whose centroid is at time zero straight to the tapered transforms.
        frequency_hz = scene.sources.frequency_hz
        time_s = start_s - scene.alignment.best_centroid_s + np.arange(count)
        swings = np.exp(2j * np.pi * np.outer(frequency_hz, time_s))
        swings *= self._passed(frequency_hz)[:, None] * 2 / PERIOD_S
        parts = np.stack([swings.real, -swings.imag], axis=1).reshape(-1, count)
        self._operator = (parts @ transform).astype(np.complex64).view(np.float32)

        # What a lone pulse of the source's duration would show after each path's attenuation.
        pulse = attenuation(observations.paths.ray.t_star_s, frequency_hz)
        self._reference = self._slope(self._power(self.transformed(pulse, scene.duration_s)))
        self.observed = self._slope(power) - self._reference
        blur = (self._noise + _MODEL_POWER * power.mean(axis=1, keepdims=True)) / power
        near = _TRIPLICATED_ERROR * ramp(observations.paths.distance_deg, *_TRIPLICATED_DEG)
        # Neighbouring frequencies are not independent, which doubles the variance.
        variance = blur @ self._fit**2 / (settings.tapers * np.log(10) ** 2)
        self.error = np.sqrt(variance + _SLOPE_ERROR**2 + near**2)

    def transformed(self, spectra: Spectra, duration_s: float | FloatArray) -> Spectra:
        """Tapered transforms of (..., frequency) spectra, with triangular sources."""
        source = triangle(duration_s, self._scene.sources.frequency_hz).astype(np.float32)
        flat = (spectra * source).view(np.float32).reshape(-1, len(self._operator))
        return np.asarray(flat @ self._operator).view(np.complex64).reshape(*spectra.shape[:-1], -1)

    def predicted(self, transforms: Spectra) -> FloatArray:
        """(model, station) slopes. Each station's own noise is added: it fills spectral holes."""
        return self._slope(self._with_noise(transforms)[0]) - self._reference

    def sensitivity(self, transforms: Spectra, basis: Spectra) -> FloatArray:
        """(model, 3, station): how the slopes change with each of `Paths.radiation`'s numbers."""
        power, scale = self._with_noise(transforms)
        lever = (self._fit * scale / (power * np.log(10))).astype(np.float32)
        lever = np.tile(lever, self._shape[0]) * transforms
        change = np.einsum("msk,mcsk->mcs", lever.view(np.float32), basis.view(np.float32))
        return np.asarray(change, dtype=float)

    def _with_noise(self, transforms: Spectra) -> tuple[FloatArray, FloatArray]:
        power = self._power(transforms)
        scale = self._signal / (power.mean(axis=-1, keepdims=True) + 1e-30)
        return power * scale + self._noise + 1e-6, scale

    def _power(self, transforms: Spectra | ComplexArray) -> FloatArray:
        squares = transforms.real**2 + transforms.imag**2
        tapers, bins = self._shape
        return np.asarray(sum(squares[..., k * bins : (k + 1) * bins] for k in range(tapers)))

    def _slope(self, power: FloatArray) -> FloatArray:
        return np.asarray(np.log10(power) @ self._fit / 2)

    def _passed(self, frequency_hz: FloatArray) -> FloatArray:
        top_hz = self._high_hz + GUARD_HZ
        return ramp(frequency_hz, *_LOW_HZ) * ramp(frequency_hz, top_hz, self._high_hz)
