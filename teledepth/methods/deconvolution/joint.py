"""One source time function for all stations, with a lag and a gain for each.

Lags and gains, the time function and the mechanism are improved in turn, for many trial sources
at once. A station costs the logarithm of its residual, so one that nothing fits has no say.
"""

from dataclasses import dataclass, fields
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from teledepth.earth.arrays import ComplexArray, FloatArray, IntArray
from teledepth.earth.layered import Spectra, delayed
from teledepth.methods.deconvolution.time_function import Triangles
from teledepth.methods.p_waves.greens import radiated
from teledepth.methods.p_waves.mechanisms import Mechanism
from teledepth.methods.p_waves.waveforms import Waveforms

_Singles = NDArray[np.float32]

_LAG_STEP_S, _LAG_ERROR_S = 0.2, 2.5
_GAIN_ERROR = 0.3  # of its logarithm, with the tails of Student's t for three degrees of freedom
_RESIDUAL_FLOOR = 0.003
# A waveform is worth a few independent numbers. Stations share the errors of the source and of
# its surroundings, so that all of them together are never worth more than the second figure.
_LOOKS_EACH, _MOST_LOOKS = 5.0, 120.0


@dataclass(frozen=True, eq=False)
class JointFit:
    """A row for each trial source. Residuals are shares of a station's energy (their eq. 5)."""

    cost: FloatArray  # minus the log of likelihood times priors
    residual: FloatArray  # the stations' weighted geometric mean
    moments: FloatArray  # (source, triangle), in units of MOMENT_UNIT_NM
    zero_s: FloatArray  # where the triangles' time zero lies, after the predicted P
    vectors: FloatArray
    lag_s: FloatArray  # this and the next two are (source, station)
    gain: FloatArray
    station_residual: FloatArray
    power: FloatArray  # these three are the last sums for `Triangles`
    cross: ComplexArray
    energy: FloatArray

    @classmethod
    def joined(cls, fits: list["JointFit"]) -> "JointFit":
        return cls(*(np.concatenate([getattr(fit, f.name) for fit in fits]) for f in fields(cls)))


class _Stations(NamedTuple):
    lag: IntArray  # index into the lags tried
    gain: FloatArray
    residual: FloatArray
    gain_variance: FloatArray
    penalty: FloatArray
    scale: FloatArray  # (source,): taken out of the gains, and owed to the time function


def degrees_of_freedom(weights: FloatArray) -> float:
    return float(1 / (1 / (_LOOKS_EACH * weights.sum()) + 1 / _MOST_LOOKS))


class JointSolver:
    """`radiation` is `Paths.radiation` of the five deviatoric tensors."""

    def __init__(
        self,
        waveforms: Waveforms,
        triangles: Triangles,
        radiation: FloatArray,
        mechanism: Mechanism,
        max_lag_s: float,
    ) -> None:
        self.waveforms, self.triangles = waveforms, triangles
        self._radiation, self._mechanism = radiation, mechanism
        steps = round(max_lag_s / _LAG_STEP_S)
        self._lags_s = np.linspace(-max_lag_s, max_lag_s, 2 * steps + 1, dtype=np.float64)
        self._delays = delayed(self._lags_s, waveforms.frequency_hz)
        self._share = waveforms.weights / waveforms.weights.sum()
        self._looks = degrees_of_freedom(waveforms.weights) * self._share

    def solve(self, basis: Spectra, zero_s: FloatArray, start: Spectra, rounds: int) -> JointFit:
        """From unfiltered Green's functions, and a first (source, frequency) time function."""
        basis = self.waveforms.through(basis)
        data = self.waveforms.data * delayed(-zero_s, self.waveforms.frequency_hz)[:, None]
        vectors = np.tile(self._mechanism.vector, (len(basis), 1))
        source, residual = start, np.full(data.shape[:2], 0.3)
        for round_ in range(rounds + 1):
            green = radiated(basis, np.tensordot(vectors, self._radiation, 1))
            green_power, cross = green.real**2 + green.imag**2, data * green.conj()
            stations = self._stations(green_power, cross, source, residual)
            residual = stations.residual
            if round_ == rounds:
                break
            weight = self._looks / (residual + _RESIDUAL_FLOOR)
            undo = self._delays.conj()[stations.lag]
            power = _over_stations(weight * stations.gain**2, green_power)
            pull = _over_stations(weight * stations.gain, (cross * undo).view(np.float32))
            moments = self.triangles.non_negative(power, pull.view(complex))
            source = (moments @ self.triangles.spectra).astype(np.complex64)
            if not self._mechanism.is_fixed:
                vectors = self._turned(
                    vectors, basis * source[:, None, None], data * undo, stations
                )
        fit = np.log(residual + _RESIDUAL_FLOOR)
        return JointFit(
            (fit / 2 + stations.penalty / _LOOKS_EACH) @ self._looks
            + self._mechanism.penalty(vectors),
            np.exp(np.log(residual) @ self._share),
            moments * stations.scale[:, None],
            zero_s,
            vectors,
            self._lags_s[stations.lag],
            stations.gain,
            residual,
            power,
            pull.view(complex),
            weight.sum(axis=1),
        )

    def _stations(
        self, green_power: _Singles, cross: Spectra, source: Spectra, before: FloatArray
    ) -> _Stations:
        """Each station's best lag and gain, drawn towards none as far as its fit is poor."""
        energy = (green_power @ (np.abs(source) ** 2)[..., None])[..., 0].astype(float) + 1e-30
        matched = (cross * source.conj()[:, None]).view(np.float32)
        by_lag = matched @ self._delays.view(np.float32).T
        lag_penalty = (self._lags_s / _LAG_ERROR_S) ** 2 / 2
        worth = _LOOKS_EACH / 2 / ((before + _RESIDUAL_FLOOR) * energy)
        merit = by_lag * np.abs(by_lag) * np.minimum(worth, 1e30).astype(np.float32)[..., None]
        lag = (merit - lag_penalty.astype(np.float32)).argmax(axis=-1)
        product = np.take_along_axis(by_lag, lag[..., None], -1)[..., 0].astype(float)
        explained = np.clip(np.maximum(product, 0) ** 2 / energy, 1e-4, 1)
        log_gain = np.log(explained / energy) / 2
        middle = np.median(log_gain, axis=1, keepdims=True)
        log_gain -= middle
        variance = (3 * _GAIN_ERROR**2 + log_gain**2) / 4
        blur = (1 - explained + _RESIDUAL_FLOOR) / (_LOOKS_EACH * explained)
        log_gain *= variance / (variance + blur)
        factor = np.exp(log_gain + middle)
        residual = np.maximum(1 - 2 * factor * product + factor**2 * energy, 1e-4)
        penalty = lag_penalty[lag] + 2 * np.log1p(log_gain**2 / (3 * _GAIN_ERROR**2))
        return _Stations(lag, np.exp(log_gain), residual, variance, penalty, np.exp(middle[:, 0]))

    def _turned(
        self, vectors: FloatArray, basis: Spectra, data: Spectra, stations: _Stations
    ) -> FloatArray:
        """A Gauss-Newton step that allows for the gains moving with the mechanism."""
        parts = basis.view(np.float32)
        gram = np.einsum("mcsf,mdsf->mscd", parts, parts).astype(float)
        seen = np.einsum("mcsf,msf->msc", parts, data.view(np.float32)).astype(float)
        now = np.tensordot(vectors, self._radiation, 1).swapaxes(1, 2)
        along = np.einsum("mscd,msd->msc", gram, now) * stations.gain[..., None] ** 2
        noise = (stations.residual + _RESIDUAL_FLOOR) / _LOOKS_EACH
        stiffness = (along * now).sum(axis=-1) + noise / stations.gain_variance
        weight = self._looks / (noise * _LOOKS_EACH)
        slope = seen * stations.gain[..., None] - along
        of_gain = (slope * now).sum(axis=-1) - noise * np.log(
            stations.gain
        ) / stations.gain_variance
        slope -= along * (of_gain / stiffness)[..., None]
        gram *= stations.gain[..., None, None] ** 2
        gram -= along[..., None] * (along / stiffness[..., None])[..., None, :]
        pairs = np.einsum("kcs,lds->scdkl", self._radiation, self._radiation)
        curvature = np.tensordot(gram * weight[..., None, None], pairs, 3)
        descent = np.tensordot(slope * weight[..., None], self._radiation.T, 2)
        return self._mechanism.step(vectors, curvature, descent)


def _over_stations(weight: FloatArray, values: _Singles) -> FloatArray:
    return np.asarray((weight.astype(np.float32)[:, None] @ values)[:, 0], dtype=float)
