"""A first fit of the waveforms with a triangular source.

It measures when P really arrives, how long the source lasts and how large it is, so that nothing
after it leans on a catalog's depth, centroid time or moment.
"""

from dataclasses import dataclass

import numpy as np

from teledepth.earth.arrays import FloatArray
from teledepth.earth.layered import Spectra, delayed
from teledepth.methods.p_waves.greens import MOMENT_UNIT_NM, triangle
from teledepth.methods.p_waves.waveforms import Waveforms

_DURATIONS_S = np.geomspace(3, 60, 12)
_CENTROIDS_S = np.arange(-20, 50, 0.5)  # from the predicted P
_LATEST_ONSET_S = 25.0
_LAGS_S = np.arange(-3, 3.1, 0.5)


@dataclass(frozen=True, eq=False)
class Alignment:
    """The best triangle for each trial source, and each station's fit to the best one."""

    score: FloatArray  # (source,): the stations' mean correlation
    centroid_s: FloatArray
    duration_s: FloatArray
    moment_nm: float
    correlation: FloatArray  # (station,): negative if it fits better upside down
    gain: FloatArray  # observed over predicted amplitude, with a median of 1
    strength: FloatArray  # predicted amplitude over the median; small near a node

    @property
    def best(self) -> int:
        return int(np.argmax(self.score))

    @property
    def best_duration_s(self) -> float:
        return float(self.duration_s[self.best])

    @property
    def best_centroid_s(self) -> float:
        return float(self.centroid_s[self.best])


def align(waveforms: Waveforms, predicted: Spectra) -> Alignment:
    """`predicted` is (source, station, frequency), unfiltered, for a tensor of unit moment."""
    frequency_hz, share = waveforms.frequency_hz, waveforms.weights / waveforms.weights.sum()
    predicted = predicted[..., : len(frequency_hz)]
    filtered = waveforms.through(predicted)
    sources = triangle(_DURATIONS_S, frequency_hz).astype(np.float32)
    norm = np.sqrt(np.abs(filtered) ** 2 @ sources.T**2) + 1e-20  # (source, station, duration)
    cross = waveforms.data * filtered.conj()
    vote = (share[:, None].astype(np.float32) / norm).swapaxes(1, 2)
    stack = (vote @ cross.view(np.float32)).view(np.complex64) * sources
    score = stack.view(np.float32) @ delayed(_CENTROIDS_S, frequency_hz).view(np.float32).T
    score[:, np.abs(_CENTROIDS_S - _DURATIONS_S[:, None] / 2) > _LATEST_ONSET_S] = -1
    flat = score.reshape(len(score), -1)
    duration, centroid = np.unravel_index(flat.argmax(axis=1), score.shape[1:])
    best = int(flat.max(axis=1).argmax())
    source, size = sources[duration[best]], norm[best, :, duration[best]].astype(float)
    shifts = delayed(_CENTROIDS_S[centroid[best]] + _LAGS_S, frequency_hz)
    by_lag = ((cross[best] * source) @ shifts.conj().T).real / size[:, None]
    correlation = np.take_along_axis(by_lag, np.abs(by_lag).argmax(axis=1)[:, None], 1)[:, 0]
    scale = np.sqrt(np.maximum(1 - waveforms.noise_share, 0.1)) / size
    amplitude = np.linalg.norm(predicted[best] * source, axis=1).astype(float)
    return Alignment(
        flat.max(axis=1).astype(float),
        _CENTROIDS_S[centroid],
        _DURATIONS_S[duration],
        float(np.median(scale)) * MOMENT_UNIT_NM,
        correlation,
        scale / np.median(scale),
        amplitude / np.median(amplitude),
    )
