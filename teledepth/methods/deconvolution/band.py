"""Joint deconvolution in one band of frequencies: the long-time one, then the short-time one."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from teledepth.earth.arrays import FloatArray
from teledepth.earth.layered import Spectra
from teledepth.earth.mechanism import scaling_half_duration_s
from teledepth.earth.travel_times import p_time_s
from teledepth.methods.deconvolution.joint import JointFit, JointSolver
from teledepth.methods.deconvolution.settings import DeconvolutionSettings
from teledepth.methods.deconvolution.time_function import Triangles, shortest_span_s
from teledepth.methods.p_waves.alignment import align
from teledepth.methods.p_waves.greens import radiated, triangle
from teledepth.methods.p_waves.mechanisms import DEVIATORIC
from teledepth.methods.p_waves.ruptures import LineSources, Rupture, points, thinned
from teledepth.methods.p_waves.scene import Scene
from teledepth.methods.p_waves.waveforms import LONG_PERIOD_HZ, Waveforms, weighted

_LEAD_S, _LENGTH_S = 25.0, 90.0  # of the window, before and after the onset
_LONG_TIME_S, _LONG_TRIANGLE_S = (-24.0, 36.0), 3.0  # about the first fit's centroid
_LONG_TIME_STEP_KM = 4.0
_SPAN_TOLERANCE = 0.15  # by how much a shorter time function may raise the residual
_SPAN_MARGIN_S = 2.0
_ROUNDS, _BROADBAND_ROUNDS = 4, 6
_BATCH = 60_000  # numbers in a batch of trial sources, which then fits the processor's cache
# The higher frequencies are used as far up as a third of the stations have signal.
_TOPS_HZ = (0.4, 0.3, 0.2)
_ABOVE_NOISE, _WITH_SIGNAL = 4.0, 1 / 3


class Span(NamedTuple):
    """What the short-time deconvolution allows, in seconds from a first fit's centroid."""

    start_s: float
    end_s: float


@dataclass(frozen=True, eq=False)
class Band:
    """Fits any trial sources to a scene's records."""

    scene: Scene
    solver: JointSolver
    long_period: Waveforms
    rounds: int

    @property
    def frequency_hz(self) -> FloatArray:
        return self.solver.waveforms.frequency_hz

    def fit(self, sources: LineSources, ruptures: Sequence[Rupture]) -> JointFit:
        size = max(_BATCH // self.solver.waveforms.data.size, 4)
        batches = (ruptures[first : first + size] for first in range(0, len(ruptures), size))
        return JointFit.joined([self.fit_greens(sources.greens(batch)) for batch in batches])

    def fit_greens(self, basis: Spectra) -> JointFit:
        radiation = self.scene.observations.paths.radiation(self.scene.mechanism.tensor)
        first = align(self.long_period, radiated(basis, radiation))
        start = triangle(first.duration_s, self.frequency_hz).astype(np.complex64)
        return self.solver.solve(basis, first.centroid_s, start, self.rounds)


def window_s(scene: Scene) -> tuple[float, FloatArray]:
    """Where the window starts, and where it ends at each station: before PP, if there is room."""
    distance_deg = scene.observations.paths.distance_deg
    pp_s = 2 * p_time_s(distance_deg / 2, 0) - scene.observations.paths.ray.time_s
    # sP follows P by about 0.35 s for each kilometre of depth.
    needed_s = 0.35 * scene.trial.centroid_km + scene.duration_s + 25
    length_s = np.minimum(np.maximum(pp_s, needed_s), max(_LENGTH_S, needed_s))
    return scene.onset_s - _LEAD_S, scene.onset_s + length_s


def bound_duration(scene: Scene, waveforms: Waveforms, settings: DeconvolutionSettings) -> Span:
    """The damped long-time deconvolution for point sources, and the stretch of it that matters."""
    triangles = Triangles.spanning(
        *_LONG_TIME_S, _LONG_TRIANGLE_S, waveforms.frequency_hz, settings.damping
    )
    band = Band(scene, _solver(scene, waveforms, triangles, settings), waveforms, 2)
    fit = band.fit(scene.sources, points(thinned(scene.depth_km, _LONG_TIME_STEP_KM)))
    best = fit.cost.argmin()
    start_s, end_s = shortest_span_s(
        triangles, fit.power[best], fit.cross[best], fit.energy[best], _SPAN_TOLERANCE
    )
    # Never less than the first fit took, nor than is usual for the moment it measured.
    usual_s = scaling_half_duration_s(scene.alignment.moment_nm)
    half_s = max(scene.duration_s / 2, usual_s)
    return Span(min(start_s, -half_s) - _SPAN_MARGIN_S, max(end_s, half_s) + _SPAN_MARGIN_S)


def short_time(
    scene: Scene, long_period: Waveforms, span: Span, top_hz: float, settings: DeconvolutionSettings
) -> Band:
    """The deconvolution within `span`, up to `top_hz`."""
    broad = top_hz > LONG_PERIOD_HZ
    waveforms = weighted(scene.observations, *window_s(scene), top_hz) if broad else long_period
    spacing_s = settings.triangle_s / 2 if broad else settings.triangle_s
    triangles = Triangles.spanning(*span, spacing_s, waveforms.frequency_hz)
    solver = _solver(scene, waveforms, triangles, settings)
    return Band(scene, solver, long_period, _BROADBAND_ROUNDS if broad else _ROUNDS)


def highest_usable_hz(scene: Scene, limit_hz: float) -> float:
    """The top of the widest band whose upper half the records hold above their noise."""
    observations, (start_s, end_s) = scene.observations, window_s(scene)
    for top_hz in sorted({min(top, limit_hz) for top in _TOPS_HZ}, reverse=True):
        frequency_hz = np.linspace(0.65 * top_hz, 0.9 * top_hz, 6)
        signal = np.abs(observations.windowed(start_s, end_s, frequency_hz)) ** 2
        noise = observations.noise(frequency_hz) * (end_s - start_s)[:, None]
        clear = np.median(signal / (noise + 1e-60), axis=1) > _ABOVE_NOISE
        clear &= observations.highest_hz >= 0.99 * top_hz
        if np.average(clear, weights=observations.weights) >= _WITH_SIGNAL:
            return top_hz
    return LONG_PERIOD_HZ


def _solver(
    scene: Scene, waveforms: Waveforms, triangles: Triangles, settings: DeconvolutionSettings
) -> JointSolver:
    radiation = scene.observations.paths.radiation(DEVIATORIC)
    return JointSolver(waveforms, triangles, radiation, scene.mechanism, settings.max_lag_s)
