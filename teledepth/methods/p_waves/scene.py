"""All that both P methods work out before they part ways."""

from collections.abc import Iterable
from dataclasses import dataclass

import numpy as np

from teledepth.earth.arrays import FloatArray
from teledepth.earth.crust import IASP91_CRUST, Layers, crust_at
from teledepth.earth.mechanism import moment_magnitude
from teledepth.methods.inputs import Inputs
from teledepth.methods.interface import Window
from teledepth.methods.p_waves.alignment import Alignment, align
from teledepth.methods.p_waves.first_fit import (
    best_of_length,
    corrected,
    heading_deg,
    mechanism_scores,
)
from teledepth.methods.p_waves.greens import frequencies_hz
from teledepth.methods.p_waves.mechanisms import Mechanism, given_mechanisms
from teledepth.methods.p_waves.observations import Observations, observe
from teledepth.methods.p_waves.ruptures import (
    LineSources,
    Rupture,
    Speeds,
    horizontal_ruptures,
    plausible_lengths_km,
    points,
    thinned,
    vertical_ruptures,
)
from teledepth.methods.p_waves.settings import PSettings
from teledepth.methods.p_waves.waveforms import LONG_PERIOD_HZ, Waveforms, weighted

_FIRST_WINDOW_S = (-35.0, 90.0)
_EARLIEST_ONSET_S = -20.0
_BURIED_KM = 4.0  # the first fit tries nothing shallower, where moment trades freely with depth
_RUPTURE_STEP_KM, _RUPTURE_STEP_DEG = 4.0, 30
_LENGTHS_KEPT = 3
_NEAR_KM = 10.0


@dataclass(frozen=True, eq=False)
class Scene:
    """`alignment` is of `trial`: the point, or coarsely placed rupture, that first fits best."""

    observations: Observations
    layers_from: str  # "settings", "crust1" or "iasp91"
    sources: LineSources
    given: Mechanism  # the best of those given
    mechanism: Mechanism  # the same, unless the waveforms plainly ask for another
    mechanism_scores: tuple[tuple[Mechanism, float], ...]
    trial: Rupture
    alignment: Alignment
    lengths_km: tuple[float, ...]  # the horizontal ruptures worth trying; none if it is small
    heading_deg: float | None  # which way `trial` ran, to the nearest quadrant, where that is plain
    waveforms: Waveforms  # that the first fit was made to

    @property
    def depth_km(self) -> FloatArray:
        return self.sources.depth_km

    @property
    def mw(self) -> float:
        """From the amplitudes of P, not from a catalog."""
        return moment_magnitude(self.alignment.moment_nm)

    @property
    def duration_s(self) -> float:
        """Of the triangle that has the best trial's spread in time, running included."""
        running_s = self.sources.speeds.running_s(self.trial)
        return float(np.hypot(self.alignment.best_duration_s, np.sqrt(2) * running_s))

    @property
    def onset_s(self) -> float:
        """When P begins, after its predicted time."""
        lasts_s = self.alignment.best_duration_s + self.sources.speeds.running_s(self.trial)
        return max(self.alignment.best_centroid_s - lasts_s / 2, _EARLIEST_ONSET_S)

    def first_fit_ratio(self, depth_km: float) -> float:
        """The first fit's misfit near a depth, over its least. 1 if a rupture fitted best."""
        if self.trial.length_km:
            return 1.0
        tried_km, misfit = self.depth_km[-len(self.alignment.score) :], 1 - self.alignment.score
        return float(misfit[np.abs(tried_km - depth_km) <= _NEAR_KM].min() / misfit.min())

    def ruptures(
        self, depth_km: FloatArray, around_km: Iterable[float]
    ) -> tuple[list[Rupture], float]:
        """The finite ruptures to try near some depths, and the spacing of their centroids.

        A vertical rupture looks like a point that is much shallower than its centroid.
        """
        if not self.lengths_km:
            return [], _RUPTURE_STEP_KM
        centroids_km = thinned(depth_km, _RUPTURE_STEP_KM)
        below_km = centroids_km[:, None] - np.array([*around_km, self.trial.centroid_km])
        level = centroids_km[(np.abs(below_km) <= 12).any(axis=1)]
        steep = centroids_km[(np.abs(below_km - 5) <= 19).any(axis=1)]
        tried = horizontal_ruptures(level, self.lengths_km, _RUPTURE_STEP_DEG)
        tried += vertical_ruptures(steep, depth_km, self.mw)
        return tried, float(centroids_km[1] - centroids_km[0])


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
    sources = LineSources.of(
        layers,
        observations.paths,
        trial_depths_km(layers, step_km, settings.max_depth_km),
        frequencies_hz(max(highest_hz, LONG_PERIOD_HZ)),
        Speeds(settings.vertical_rupture_km_s, settings.horizontal_rupture_km_s),
    )
    waveforms = weighted(observations, *_FIRST_WINDOW_S, LONG_PERIOD_HZ)
    buried = sources.below(layers.surface_km + _BURIED_KM)
    scores = mechanism_scores(waveforms, buried, mechanisms)
    given = mechanisms[int(np.argmax(scores))]
    mechanism = corrected(waveforms, buried, given, max(scores))
    one = buried.of_tensor(mechanism.tensor)
    alignment = align(waveforms, one.points[:, 0])
    trial, mw = points(one.depth_km)[alignment.best], moment_magnitude(alignment.moment_nm)
    lengths_km: tuple[float, ...] = ()
    if mw >= settings.min_rupture_magnitude:
        by_length = [best_of_length(waveforms, one, km) for km in plausible_lengths_km(mw)]
        by_length.sort(key=lambda found: -found[1].score.max())
        lengths_km = tuple(rupture.length_km for rupture, _ in by_length[:_LENGTHS_KEPT])
        if by_length and by_length[0][1].score.max() > alignment.score.max():
            trial, alignment = by_length[0]
    ranked = tuple(zip(mechanisms, scores, strict=True))
    return Scene(
        observations,
        layers_from,
        sources,
        given,
        mechanism,
        ranked,
        trial,
        alignment,
        lengths_km,
        heading_deg(waveforms, one, trial),
        waveforms,
    )


def _source_layers(inputs: Inputs, settings: PSettings) -> tuple[Layers, str]:
    if own := settings.own_layers:
        return own, "settings"
    if crust := crust_at(inputs.earth, inputs.quake.latitude, inputs.quake.longitude):
        return crust, "crust1"
    return IASP91_CRUST, "iasp91"
