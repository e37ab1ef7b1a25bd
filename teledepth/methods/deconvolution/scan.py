"""The trial sources of one band: points under each trial ocean, and finite ruptures."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from teledepth.earth.arrays import FloatArray
from teledepth.earth.crust import Layers
from teledepth.methods.deconvolution.band import Band
from teledepth.methods.deconvolution.joint import JointFit
from teledepth.methods.deconvolution.oceans import other_layers
from teledepth.methods.p_waves.evidence import (
    CLEARLY_BETTER,
    Masses,
    best_about,
    depth_density,
    log_total,
    point_masses,
    rupture_masses,
)
from teledepth.methods.p_waves.reporting import least_misfit
from teledepth.methods.p_waves.ruptures import LineSources, Rupture, points
from teledepth.methods.p_waves.scene import trial_depths_km
from teledepth.methods.p_waves.waveforms import LONG_PERIOD_HZ
from teledepth.methods.probability import Density
from teledepth.methods.results import Curve

STEP_KM = 2.0
# The standard error that wrong layers add to a depth, once the fit is no better than is ordinary
# for real records.
_KNOWN_LAYERS_KM, _OF_DEPTH, _GUESSED_LAYERS_KM = 1.0, 0.02, 5.5
_ORDINARY_RESIDUAL = 0.2
# Depths that cost this much more than the best are not looked at again.
_HOPELESS, _SPARE_KM = 8.0, 8.0
_WRONG_OCEAN_KM = 20.0


@dataclass(frozen=True, eq=False)
class Trials:
    """Sources in one set of layers, with their fits."""

    sources: LineSources
    ruptures: list[Rupture]
    fit: JointFit
    masses: Masses


@dataclass(frozen=True, eq=False)
class Scan:
    band: Band
    by_water: list[Trials]  # of points; the model's own layers come first
    finite: Trials | None  # in the likeliest layers

    @cached_property
    def likeliest(self) -> Trials:
        return max(self.by_water, key=lambda trials: log_total(trials.masses))

    @property
    def everything(self) -> list[Trials]:
        return [*self.by_water, self.finite] if self.finite else self.by_water

    @property
    def masses(self) -> list[Masses]:
        return [trials.masses for trials in self.everything]

    @cached_property
    def density(self) -> Density:
        surface_km = self.likeliest.sources.layers.surface_km
        return depth_density(self.masses, surface_km, self.band.scene.mw, self._layers_error_km)

    @property
    def _layers_error_km(self) -> float:
        """Only a fit as good as the noise allows shows that the layers are right."""
        fits = [trials.fit for trials in (self.likeliest, self.finite) if trials]
        fit = min(fits, key=lambda one: one.cost.min())
        waveforms = self.band.solver.waveforms
        excess = np.median(fit.station_residual[fit.cost.argmin()] - waveforms.noise_share)
        depth_km = self.likeliest.sources.depth_km[self.likeliest.fit.cost.argmin()]
        guessed = self.band.scene.layers_from == "iasp91"
        most_km = _GUESSED_LAYERS_KM if guessed else _KNOWN_LAYERS_KM + _OF_DEPTH * depth_km
        return float(most_km * np.clip(excess / _ORDINARY_RESIDUAL, 0, 1))

    def best_at(self, depth_km: float) -> tuple[Trials, int]:
        """The best point at a depth or, if it fits clearly better, the best rupture about it."""
        point = best_about(self.likeliest.ruptures, self.likeliest.fit.cost, depth_km)
        if self.finite:
            line = best_about(self.finite.ruptures, self.finite.fit.cost, depth_km)
            if self.finite.fit.cost[line] < self.likeliest.fit.cost[point] - CLEARLY_BETTER:
                return self.finite, line
        return self.likeliest, point

    @property
    def misfit(self) -> Curve:
        tried = [(t.ruptures, t.fit.residual) for t in self.everything]
        return least_misfit(self.by_water[0].sources.depth_km, tried)

    def plausible_km(self) -> tuple[float, float]:
        return _plausible_km(self.everything)


def scan(band: Band, sources: LineSources, water_search_km: float) -> Scan:
    """`sources` are in the model's own layers, at the band's frequencies."""
    scene = band.scene
    by_water = [_points(band, sources, 1.0)]
    low_km, high_km = _plausible_km(by_water)
    # Under the wrong ocean an echo is taken for pP, so the first scan must look far afield.
    reach_km = _WRONG_OCEAN_KM if band.frequency_hz[-1] <= LONG_PERIOD_HZ else 0.0
    if not reach_km:
        low_km, high_km = sources.depth_km[[0, -1]]
    for layers, prior in other_layers(scene, water_search_km, low_km):
        depth_km = trial_depths_km(layers, STEP_KM, min(high_km + reach_km, scene.depth_km[-1]))
        depth_km = depth_km[depth_km >= min(low_km - reach_km, depth_km[-4:][0])]
        by_water.append(_points(band, moved(sources, layers, depth_km, band), prior))
    found = Scan(band, by_water, None)
    if not scene.lengths_km:
        return found
    best = found.likeliest
    if best is not by_water[0]:
        sources = moved(
            sources,
            best.sources.layers,
            trial_depths_km(best.sources.layers, STEP_KM, sources.depth_km[-1]),
            band,
        )
    ruptures, step_km = scene.ruptures(sources.depth_km, [found.density.best_km])
    if not ruptures:
        return found
    fit = band.fit(sources, ruptures)
    masses = rupture_masses(ruptures, fit.cost, step_km)
    # The other oceans would have served the ruptures as they served the points.
    others = np.logaddexp.reduce([log_total(t.masses) for t in by_water]) - log_total(
        point_masses(best.sources.depth_km, best.fit.cost)
    )
    masses = masses._replace(log_mass=masses.log_mass + others)
    return Scan(band, by_water, Trials(sources, ruptures, fit, masses))


def moved(sources: LineSources, layers: Layers, depth_km: FloatArray, band: Band) -> LineSources:
    return LineSources.of(layers, sources.paths, depth_km, band.frequency_hz, sources.speeds)


def _points(band: Band, sources: LineSources, prior: float) -> Trials:
    ruptures = points(sources.depth_km)
    fit = band.fit(sources, ruptures)
    return Trials(sources, ruptures, fit, point_masses(sources.depth_km, fit.cost, prior))


def _plausible_km(everything: list[Trials]) -> tuple[float, float]:
    depth_km = np.array([r.centroid_km for trials in everything for r in trials.ruptures])
    cost = np.concatenate([trials.fit.cost for trials in everything])
    kept_km = depth_km[cost < cost.min() + _HOPELESS]
    return float(kept_km.min() - _SPARE_KM), float(kept_km.max() + _SPARE_KM)
