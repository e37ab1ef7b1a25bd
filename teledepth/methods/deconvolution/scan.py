"""The trial sources of one band: points under each trial ocean, and finite ruptures."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from teledepth.earth.arrays import FloatArray
from teledepth.earth.crust import SEA_WATER, Layer, Layers
from teledepth.methods.deconvolution.band import Band
from teledepth.methods.deconvolution.joint import JointFit
from teledepth.methods.p_waves.evidence import (
    Masses,
    depth_density,
    log_total,
    point_masses,
    rupture_masses,
)
from teledepth.methods.p_waves.ruptures import LineSources, Rupture, points
from teledepth.methods.p_waves.scene import Scene, trial_depths_km
from teledepth.methods.probability import Density

STEP_KM = 2.0
_WATER_STEP_KM = 0.5
# Ordinary oceanic crust (Seno & Honda 1990, table 2, C1), tried where there is no crust model.
OCEAN = Layers(
    (
        SEA_WATER,
        Layer(4.5, 2.0, 1.15, 1.9),
        Layer(5.5, 4.7, 2.71, 2.4),
        Layer(7.1, 6.6, 3.81, 2.8),
        Layer(11.6, 8.1, 4.68, 3.3),
    )
)
_OCEANS_KM, _OCEAN_PRIOR = (1.5, 2.5, 3.5, 4.5, 5.5), 0.02
# Deeper than this an ocean changes little, and its echo could stand in for one from a thick crust.
_OCEAN_MATTERS_KM = 50.0
# The standard error that wrong layers add to a depth, once the fit is no better than is ordinary
# for real records.
_KNOWN_LAYERS_KM, _GUESSED_LAYERS_KM, _ORDINARY_RESIDUAL = 1.0, 5.5, 0.2
# Depths that cost this much more than the best are not looked at again.
_HOPELESS, _SPARE_KM = 8.0, 8.0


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
    def masses(self) -> list[Masses]:
        return [trials.masses for trials in (*self.by_water, self.finite) if trials]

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
        guessed = self.band.scene.layers_from == "iasp91"
        most_km = _GUESSED_LAYERS_KM if guessed else _KNOWN_LAYERS_KM
        return float(most_km * np.clip(excess / _ORDINARY_RESIDUAL, 0, 1))

    def best_at(self, depth_km: float) -> tuple[Trials, int]:
        """The best point at a depth or, if it fits clearly better, the best rupture about it."""

        def best(trials: Trials, reach_km: float) -> tuple[float, Trials, int]:
            apart_km = np.abs(np.array([r.centroid_km for r in trials.ruptures]) - depth_km)
            cost = np.where(apart_km <= max(apart_km.min(), reach_km), trials.fit.cost, np.inf)
            return float(cost.min()), trials, int(cost.argmin())

        point = best(self.likeliest, 0)
        line = best(self.finite, 2 * STEP_KM) if self.finite else point
        return line[1:] if line[0] < point[0] - 2 else point[1:]

    def plausible_km(self) -> tuple[float, float]:
        return _plausible_km([t for t in (*self.by_water, self.finite) if t])


def scan(band: Band, sources: LineSources, water_search_km: float) -> Scan:
    """`sources` are in the model's own layers, at the band's frequencies."""
    scene = band.scene
    by_water = [_points(band, sources, 1.0)]
    low_km, high_km = _plausible_km(by_water)
    for layers, prior in other_layers(scene, water_search_km, low_km):
        # Depth phases are timed from the sea floor, so the depths to try move with it.
        lower_km = max(layers.surface_km - sources.layers.surface_km, 0)
        depth_km = trial_depths_km(layers, STEP_KM, min(high_km + 2 * lower_km, scene.depth_km[-1]))
        depth_km = depth_km[depth_km >= min(low_km, depth_km[-4])]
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


def other_layers(scene: Scene, reach_km: float, shallowest_km: float) -> list[tuple[Layers, float]]:
    """The other oceans to try, each with its prior against the model's own layers."""
    layers = scene.sources.layers
    if reach_km and scene.layers_from == "iasp91":
        oceans_km = _OCEANS_KM if shallowest_km < _OCEAN_MATTERS_KM else ()
        return [(OCEAN.with_water(water_km), _OCEAN_PRIOR) for water_km in oceans_km]
    steps = int(reach_km / _WATER_STEP_KM) if layers.water_km else 0
    changes_km = [step * _WATER_STEP_KM for step in range(-steps, steps + 1) if step]
    return [
        (layers.with_water(layers.water_km + change), float(np.exp(-((change / reach_km) ** 2))))
        for change in changes_km
        if layers.water_km + change > 0
    ]


def _points(band: Band, sources: LineSources, prior: float) -> Trials:
    ruptures = points(sources.depth_km)
    fit = band.fit(sources, ruptures)
    return Trials(sources, ruptures, fit, point_masses(sources.depth_km, fit.cost, prior))


def _plausible_km(everything: list[Trials]) -> tuple[float, float]:
    depth_km = np.array([r.centroid_km for trials in everything for r in trials.ruptures])
    cost = np.concatenate([trials.fit.cost for trials in everything])
    kept_km = depth_km[cost < cost.min() + _HOPELESS]
    return float(kept_km.min() - _SPARE_KM), float(kept_km.max() + _SPARE_KM)
