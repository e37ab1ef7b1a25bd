"""Windowed spectra, weighted for a least-squares fit."""

from dataclasses import dataclass

import numpy as np

from teledepth.earth.arrays import FloatArray
from teledepth.earth.layered import Spectra
from teledepth.methods.ground_motion import ramp
from teledepth.methods.p_waves.greens import frequencies_hz
from teledepth.methods.p_waves.observations import Observations

LONG_PERIOD_HZ = 0.11
"""The top of the band that every record holds, below the microseisms."""

_LOW_HZ = (0.005, 0.02)
_FLAT_FRACTION = 0.75  # of the highest frequency; the band fades out above it
# Above this the fit is to velocity, or the pulse's own fall-off would leave the band unused.
_CORNER_HZ = 0.08
# The share of a signal's power that no layered model explains. Weaker noise does not matter.
_MODEL_ERROR = 0.1


@dataclass(frozen=True, eq=False)
class Waveforms:
    """`data` is each station's spectrum times its `filter`, which leaves it of unit energy."""

    frequency_hz: FloatArray
    data: Spectra
    filter: FloatArray
    noise_share: FloatArray  # of each station's energy
    weights: FloatArray

    def through(self, basis: Spectra) -> Spectra:
        """Green's functions, filtered as the data are."""
        return np.asarray(basis * self.filter.astype(np.float32), dtype=np.complex64)


def weighted(
    observations: Observations, start_s: float, end_s: float | FloatArray, highest_hz: float
) -> Waveforms:
    """A window of each record, with the frequencies at which it is noisy turned down."""
    frequency_hz = frequencies_hz(highest_hz)
    top_hz = np.minimum(observations.highest_hz, highest_hz)[:, None]
    band = ramp(frequency_hz, *_LOW_HZ) * ramp(frequency_hz, top_hz, _FLAT_FRACTION * top_hz)
    tilt = np.hypot(1, frequency_hz / _CORNER_HZ)
    spectra = observations.windowed(start_s, end_s, frequency_hz)
    noise = observations.noise(frequency_hz) * np.reshape(end_s - start_s, (-1, 1))
    # The signal's level is read where the record is quiet.
    trust = band**2 / (noise + np.median(noise, axis=1, keepdims=True) + 1e-60)
    level = (trust * np.abs(spectra * tilt) ** 2).sum(axis=1) / trust.sum(axis=1)
    shape = band * tilt / np.sqrt(1 + noise * tilt**2 / (_MODEL_ERROR * level[:, None]))
    shape /= np.linalg.norm(shape * spectra, axis=1, keepdims=True)
    return Waveforms(
        frequency_hz,
        (shape * spectra).astype(np.complex64),
        shape,
        np.minimum((shape**2 * noise).sum(axis=1), 1),
        observations.weights,
    )
