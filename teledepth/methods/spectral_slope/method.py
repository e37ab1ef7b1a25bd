"""The spectral-slope method, from records to a solution."""

import numpy as np

from teledepth.earth.travel_times import takeoff_deg
from teledepth.methods.grading import grade
from teledepth.methods.inputs import Inputs
from teledepth.methods.interface import Window
from teledepth.methods.p_waves.alignment import align
from teledepth.methods.p_waves.deeper import deeper_greens, too_deep
from teledepth.methods.p_waves.greens import radiated
from teledepth.methods.p_waves.method import PMethod
from teledepth.methods.p_waves.reporting import common_details, common_flags, curve, rounded
from teledepth.methods.p_waves.scene import Scene, set_scene
from teledepth.methods.results import RecordUse, Solution, SourceEstimate
from teledepth.methods.spectral_slope.criteria import paper_scan
from teledepth.methods.spectral_slope.directivity import directivity_alone
from teledepth.methods.spectral_slope.search import SlopeSearch, search
from teledepth.methods.spectral_slope.settings import SpectralSlopeSettings
from teledepth.methods.spectral_slope.slopes import GUARD_HZ

_SLACK_S = 10.0  # for a P that comes before or after its predicted time
_POOR_MISFIT = 2.5
# With one number a station, so few can suit a wrong depth by chance. An array counts as one.
_FEW_STATIONS = 12.0
# Slopes cannot tell that a window holds no earthquake, or another one. The first fit can.
_POOR_CORRELATION, _CONTRADICTED = 0.5, 1.3
# A source below the scan must either not resemble the records, or fit clearly worse.
_DEEPER_MISFIT, _DEEPER_RATIO = 0.75, 1.1


class SpectralSlope(PMethod[SpectralSlopeSettings]):
    """Depth phases tilt the spectrum of P, in a pattern that changes with depth."""

    name = "spectral_slope"
    version = 1
    settings_type = SpectralSlopeSettings

    @property
    def span(self) -> Window:
        length_s, lead_s = self.settings.window_s, self.settings.lead_s
        return Window(-max(length_s, 64) - lead_s - _SLACK_S, length_s - lead_s + _SLACK_S)

    def solve(self, inputs: Inputs) -> Solution:
        settings = self.settings
        highest_hz = settings.high_hz + GUARD_HZ
        scene = set_scene(inputs, settings, self.span, settings.depth_step_km, highest_hz)
        radiation = scene.observations.paths.radiation(scene.given.tensor)
        deeper = align(scene.waveforms, radiated(deeper_greens(scene), radiation)).score.max()
        if 1 - deeper < min(_DEEPER_MISFIT, _DEEPER_RATIO * (1 - scene.alignment.score.max())):
            raise too_deep(scene)
        found = search(scene, settings, inputs.station_terms)
        observations, density, directed = scene.observations, found.density, found.directivity
        weights, depth_km = observations.weights, scene.depth_km
        around_km = (inputs.quake.starting_depth_km, density.best_km)
        paper = paper_scan(depth_km, found.observed, found.given, weights, around_km, self.settings)
        flags = common_flags(scene, density, found.vector)
        if directed:
            flags.add("directive_rupture")
        if found.misfit > _POOR_MISFIT or scene.alignment.score.max() < _POOR_CORRELATION:
            flags.add("poor_fit")
        if scene.first_fit_ratio(density.best_km) > _CONTRADICTED:
            flags.add("waveforms_disagree")
        if sparse := weights.sum() < _FEW_STATIONS:
            flags.add("few_stations")
        takeoff = takeoff_deg(observations.paths.distance_deg, max(density.best_km, 0))
        paper_low_km, paper_high_km = np.percentile(paper.resampled_km["l1"], [5, 95])
        return Solution(
            density.best_km,
            *density.interval_km,
            quality="C" if sparse else grade(density, flags),
            n_stations=len(weights),
            curves={
                "misfit": found.curve,
                "probability": density.curve(),
                **{name: curve(depth_km, values) for name, values in paper.curves.items()},
            },
            flags=tuple(sorted(flags)),
            paper_low_km=rounded(paper_low_km, 2),
            paper_high_km=rounded(paper_high_km, 2),
            candidates=(*density.peaks, *paper.candidates),
            records=(*_used(scene, found, takeoff.tolist()), *observations.refused),
            source=SourceEstimate(
                rupture_azimuth=directed.azimuth_deg if directed else None,
                rupture_length_km=directed.length_km if directed else None,
            ),
            details={
                **common_details(scene, scene.sources.layers, found.vector),
                "misfit": round(found.misfit, 3),
                "scanned_km": rounded(paper.scanned_km, 2),
                "bootstrap_km": {name: rounded(x, 2) for name, x in paper.resampled_km.items()},
                "directivity_alone": directivity_alone(
                    found.observed, observations.paths.azimuth_deg, takeoff, weights
                ),
            },
        )


def _used(scene: Scene, found: SlopeSearch, takeoff: list[float]) -> list[RecordUse]:
    observations, alignment = scene.observations, scene.alignment
    source_term = np.average(found.observed, weights=observations.weights)
    return [
        RecordUse(
            seed_id,
            weight=round(float(observations.weights[row]), 3),
            measures={
                **observations.measures(row),
                "takeoff_deg": round(takeoff[row], 1),
                "observed_slope_per_hz": rounded(found.observed[row] - source_term, 2),
                "predicted_slope_per_hz": rounded(found.predicted[row] - source_term, 2),
                "slope_error_per_hz": rounded(found.error[row], 2),
                "correlation": rounded(alignment.correlation[row], 2),
                "gain": float(f"{alignment.gain[row]:.3g}"),
                "strength": rounded(alignment.strength[row], 2),
            },
        )
        for row, seed_id in enumerate(observations.seed_ids)
    ]
