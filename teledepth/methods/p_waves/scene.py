"""All that both P methods work out before they part ways."""

from collections.abc import Iterable
from dataclasses import dataclass

import numpy as np

from teledepth.earth.arrays import FloatArray
from teledepth.earth.crust import IASP91_CRUST, Layers, crust_at
from teledepth.earth.layered import Spectra
from teledepth.earth.mechanism import moment_magnitude
from teledepth.methods.inputs import Inputs
from teledepth.methods.interface import Window
from teledepth.methods.p_waves.alignment import Alignment, align
from teledepth.methods.p_waves.greens import frequencies_hz, radiated
from teledepth.methods.p_waves.mechanisms import Mechanism, given_mechanisms
from teledepth.methods.p_waves.observations import Observations, observe
from teledepth.methods.p_waves.ruptures import LineSources, Rupture, horizontal_ruptures
from teledepth.methods.p_waves.settings import PSettings
from teledepth.methods.p_waves.waveforms import LONG_PERIOD_HZ, weighted

_FIRST_WINDOW_S = (-35.0, 90.0)
_COARSE_STEP_KM = 6.0
_EARLIEST_ONSET_S = -20.0


@dataclass(frozen=True, eq=False)
class Scene:
    """`alignment` is of `trials`: a point at each depth, then some ruptures if it is large."""

    observations: Observations
    layers_from: str  # "settings", "crust1" or "iasp91"
    sources: LineSources
    mechanism: Mechanism
    mechanism_scores: tuple[tuple[Mechanism, float], ...]
    trials: list[Rupture]
    alignment: Alignment

    @property
    def depth_km(self) -> FloatArray:
        return self.sources.depth_km

    @property
    def mw(self) -> float:
        """From the amplitudes of P, not from a catalog."""
        return moment_magnitude(self.alignment.moment_nm)

    @property
    def is_large(self) -> bool:
        """Whether ruptures of finite size are worth trying."""
        return len(self.trials) > len(self.depth_km)

    @property
    def best_trial(self) -> Rupture:
        return self.trials[self.alignment.best]

    @property
    def duration_s(self) -> float:
        """Of the triangle that has the best trial's spread in time, running included."""
        running_s = self.best_trial.span_km / self.sources.velocity_km_s
        return float(np.hypot(self.alignment.best_duration_s, np.sqrt(2) * running_s))

    @property
    def onset_s(self) -> float:
        """When P begins, after its predicted time."""
        return max(self.alignment.best_centroid_s - self.duration_s / 2, _EARLIEST_ONSET_S)

    def near(
        self, around_km: Iterable[float], reach_km: float, step_km: float
    ) -> tuple[FloatArray, float]:
        """The trial depths within reach of any of some, thinned to about a step; and that step."""
        fine_km = float(self.depth_km[1] - self.depth_km[0])
        every = max(round(step_km / fine_km), 1)
        thinned = self.depth_km[::every]
        close = (np.abs(thinned[:, None] - list(around_km)) <= reach_km).any(axis=1)
        return thinned[close], every * fine_km


def trial_depths_km(layers: Layers, step_km: float, deepest_km: float) -> FloatArray:
    """Evenly spaced, from the first whole kilometre that is clearly under the ground."""
    return np.arange(np.floor(layers.surface_km + 1.5), deepest_km + step_km / 2, step_km)


def set_scene(
    inputs: Inputs,
    settings: PSettings,
    span: Window,
    step_km: float,
    highest_hz: float = LONG_PERIOD_HZ,
) -> Scene:
    """Read the records, choose the layers and the mechanism, and make the first fit."""
    mechanisms = given_mechanisms(inputs, settings.mechanism_error_deg)
    observations = observe(inputs, span, settings)
    layers, layers_from = _source_layers(inputs, settings)
    depth_km = trial_depths_km(layers, step_km, settings.max_depth_km)
    frequency_hz = frequencies_hz(max(highest_hz, LONG_PERIOD_HZ))
    paths, velocity_km_s = observations.paths, settings.rupture_velocity_km_s
    sources = LineSources(layers, paths, depth_km, frequency_hz, velocity_km_s)
    waveforms = weighted(observations, *_FIRST_WINDOW_S, LONG_PERIOD_HZ)

    def fit(basis: Spectra, mechanism: Mechanism) -> Alignment:
        long_period = basis[..., : len(waveforms.frequency_hz)]
        return align(waveforms, radiated(long_period, paths.radiation(mechanism.tensor)))

    fits = [fit(sources.points, mechanism) for mechanism in mechanisms]
    scores = [float(one.score.max()) for one in fits]
    mechanism, alignment = mechanisms[int(np.argmax(scores))], fits[int(np.argmax(scores))]
    trials = [Rupture(depth) for depth in depth_km.tolist()]
    mw = moment_magnitude(alignment.moment_nm)
    if mw >= settings.min_rupture_magnitude:
        # A long rupture can make a point fit best at quite another depth, so all are tried.
        every = max(round(_COARSE_STEP_KM / step_km), 1)
        trials += horizontal_ruptures(depth_km[every // 2 :: every], mw, coarse=True)
        alignment = fit(sources.greens(trials), mechanism)
    ranked = tuple(zip(mechanisms, scores, strict=True))
    return Scene(observations, layers_from, sources, mechanism, ranked, trials, alignment)


def _source_layers(inputs: Inputs, settings: PSettings) -> tuple[Layers, str]:
    if own := settings.own_layers:
        return own, "settings"
    if crust := crust_at(inputs.earth, inputs.quake.latitude, inputs.quake.longitude):
        return crust, "crust1"
    return IASP91_CRUST, "iasp91"
