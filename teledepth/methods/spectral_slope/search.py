"""The search over depth and, for a large earthquake, jointly over ruptures."""

from collections.abc import Mapping
from dataclasses import dataclass, replace

import numpy as np

from teledepth.earth.arrays import FloatArray
from teledepth.methods.grading import SECOND_PEAK
from teledepth.methods.inputs import StationTerm
from teledepth.methods.p_waves.evidence import (
    CLEARLY_BETTER,
    Directivity,
    best_about,
    depth_density,
    directivity,
    point_masses,
    rupture_masses,
)
from teledepth.methods.p_waves.reporting import least_misfit
from teledepth.methods.p_waves.ruptures import points
from teledepth.methods.p_waves.scene import Scene
from teledepth.methods.probability import Density
from teledepth.methods.results import Curve
from teledepth.methods.spectral_slope.fit import fit_slopes
from teledepth.methods.spectral_slope.settings import SpectralSlopeSettings
from teledepth.methods.spectral_slope.slopes import SlopeMeter

# The standard error that wrong layers add to a depth.
_KNOWN_LAYERS_KM, _GUESSED_LAYERS_KM = 1.0, 2.5


@dataclass(frozen=True, eq=False)
class SlopeSearch:
    observed: FloatArray  # with station terms taken out
    error: FloatArray
    given: FloatArray  # (depth, station): of points, with the mechanism not refined
    curve: Curve
    density: Density
    directivity: Directivity | None
    predicted: FloatArray  # this and the next two are of the best source at the depth found
    vector: FloatArray
    misfit: float


def search(
    scene: Scene, settings: SpectralSlopeSettings, terms: Mapping[str, StationTerm]
) -> SlopeSearch:
    meter = SlopeMeter(scene, settings)
    known = [terms.get(seed_id, StationTerm(0)) for seed_id in scene.observations.seed_ids]
    observed = meter.observed - np.array([term.slope_per_hz for term in known])
    trials = [points(scene.depth_km)]
    fits = [fit_slopes(scene, meter, observed, trials[0])]
    ruptures, step_km = scene.ruptures(scene.depth_km, [scene.depth_km[fits[0].cost.argmin()]])
    # Slopes often fit a rupture and its reverse alike. The first fit of the waveforms tells which.
    if (heading := scene.heading_deg) is not None:
        ruptures = [
            r
            for r in ruptures
            if not r.length_km or abs((r.azimuth_deg - heading + 180) % 360 - 180) <= 90
        ]
    if ruptures:
        trials.append(ruptures)
        fits.append(fit_slopes(scene, meter, observed, ruptures))
    # Residuals beyond the expected errors are the model's, and stations share those.
    doubt = max(min(float(fit.misfit.min()) for fit in fits), 1.0) ** 2
    masses, directed = [point_masses(scene.depth_km, fits[0].cost / doubt)], None
    if ruptures:
        masses.append(rupture_masses(ruptures, fits[1].cost / doubt, step_km))
        directed = None if heading is None else directivity(ruptures, masses[1], masses)
    error_km = _GUESSED_LAYERS_KM if scene.layers_from == "iasp91" else _KNOWN_LAYERS_KM
    density = depth_density(masses, scene.sources.layers.surface_km, scene.mw, error_km)
    density = _settled_by_waveforms(density, scene)
    rows = [best_about(t, f.cost, density.best_km) for t, f in zip(trials, fits, strict=True)]
    shown = -1 if fits[-1].cost[rows[-1]] < fits[0].cost[rows[0]] - CLEARLY_BETTER else 0
    fit, best = fits[shown], rows[shown]
    return SlopeSearch(
        observed,
        meter.error,
        fits[0].given,
        least_misfit(scene.depth_km, zip(trials, (one.misfit for one in fits), strict=True)),
        density,
        directed,
        fit.predicted[best],
        fit.vectors[best],
        float(fit.misfit[best]),
    )


def _settled_by_waveforms(density: Density, scene: Scene) -> Density:
    """Slopes repeat with depth. Of the peaks they leave open, give the one the first fit prefers.

    The probabilities stay the slopes' own, so the interval and the flags still show the doubt.
    """
    likely = [peak for peak in density.peaks if peak.share >= SECOND_PEAK] or density.peaks
    ratios = [scene.first_fit_ratio(peak.depth_km) for peak in likely]
    return replace(density, chosen=int(np.argmin(ratios)))
