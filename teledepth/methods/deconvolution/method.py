"""The deconvolution method, from records to a solution."""

from dataclasses import replace
from typing import Any

import numpy as np

from teledepth.methods.deconvolution.band import (
    Span,
    bound_duration,
    highest_usable_hz,
    short_time,
    window_s,
)
from teledepth.methods.deconvolution.extent import extent
from teledepth.methods.deconvolution.results import Alone, Best, used_records
from teledepth.methods.deconvolution.scan import STEP_KM, Scan, moved, scan
from teledepth.methods.deconvolution.settings import DeconvolutionSettings
from teledepth.methods.grading import grade
from teledepth.methods.inputs import Inputs
from teledepth.methods.interface import Window
from teledepth.methods.p_waves.deeper import deeper_greens, too_deep
from teledepth.methods.p_waves.evidence import directivity
from teledepth.methods.p_waves.method import PMethod
from teledepth.methods.p_waves.reporting import common_details, common_flags, rounded
from teledepth.methods.p_waves.scene import Scene, set_scene
from teledepth.methods.p_waves.waveforms import LONG_PERIOD_HZ, weighted
from teledepth.methods.probability import Density
from teledepth.methods.results import Solution

_POOR_RESIDUAL = 0.5  # at long periods
# A large earthquake's short periods come from patches, and say little of its centroid.
_LARGE_TOP_HZ = 0.2
_RUPTURE_ROOM_KM = 30.0
# A source below the scan must either not resemble the records, or fit clearly worse.
_DEEPER_RESIDUAL, _DEEPER_RATIO = 0.8, 1.25


class Deconvolution(PMethod[DeconvolutionSettings]):
    """One short source time function explains every station only at the right depth."""

    name = "deconvolution"
    version = 1
    settings_type = DeconvolutionSettings

    @property
    def span(self) -> Window:
        return Window(-89.0, 80.0)

    def solve(self, inputs: Inputs) -> Solution:
        scene = set_scene(inputs, self.settings, self.span, STEP_KM)
        span, scans = self._scans(scene)
        long_period, widest = scans[0], scans[-1]
        density = Density.mixed([one.density for one in scans], [1.0] * len(scans))
        best, smooth = (Best(s.band, *s.best_at(density.best_km)) for s in (widest, long_period))
        alone, vertical = Alone.of(long_period, smooth.delay_s), extent(widest)
        finite = widest.finite
        directed = directivity(finite.ruptures, finite.masses, widest.masses) if finite else None
        flags = common_flags(scene, density, best.vector)
        if smooth.residual > _POOR_RESIDUAL:
            flags.add("poor_fit")
        if scene.layers_from == "iasp91" and best.trials.sources.layers.water_km:
            flags.add("water_inferred")
        source = smooth.source()
        if vertical and vertical.ends_km:
            source = replace(
                source, start_depth_km=vertical.ends_km[0], end_depth_km=vertical.ends_km[1]
            )
        if directed:
            flags.add("directive_rupture")
            source = replace(
                source, rupture_azimuth=directed.azimuth_deg, rupture_length_km=directed.length_km
            )
        curves = {"misfit": long_period.misfit, "probability": density.curve()}
        if widest is not long_period:
            curves["misfit_broadband"] = widest.misfit
        return Solution(
            density.best_km,
            *density.interval_km,
            quality=grade(density, flags),
            n_stations=len(scene.observations.seed_ids),
            curves=curves,
            flags=tuple(sorted(flags)),
            paper_low_km=alone.interval_km[0],
            paper_high_km=alone.interval_km[1],
            candidates=tuple(density.peaks),
            records=(*used_records(best, alone), *scene.observations.refused),
            source=source,
            details={
                **common_details(scene, best.trials.sources.layers, best.vector),
                "residual": round(smooth.residual, 3),
                "highest_hz": round(float(widest.band.frequency_hz[-1]), 2),
                "duration_bound_s": round(span.end_s - span.start_s, 1),
                "source_time_function": smooth.time_function(),
                "waveforms": best.waveforms(),
                "water_search": _water_search(widest),
                **({"extent_grid": vertical.grid} if vertical else {}),
            },
        )

    def _scans(self, scene: Scene) -> tuple[Span, list[Scan]]:
        """At long periods over every depth, then with higher frequencies over those that remain."""
        settings, sources = self.settings, scene.sources
        waveforms = weighted(scene.observations, *window_s(scene), LONG_PERIOD_HZ)
        span = bound_duration(scene, waveforms, settings)
        band = short_time(scene, waveforms, span, LONG_PERIOD_HZ, settings)
        scans = [scan(band, sources, settings.water_search_km)]
        # As given, since the first fit may have bent the mechanism to suit a shallow mimic.
        plain = short_time(
            replace(scene, mechanism=scene.given), waveforms, span, LONG_PERIOD_HZ, settings
        )
        deeper = plain.fit_greens(deeper_greens(scene)).residual.min()
        if deeper < min(_DEEPER_RESIDUAL, _DEEPER_RATIO * min(scans[0].misfit.values)):
            raise too_deep(scene)
        limit_hz = min(settings.highest_hz, _LARGE_TOP_HZ if scene.lengths_km else np.inf)
        if (top_hz := highest_usable_hz(scene, limit_hz)) > LONG_PERIOD_HZ:
            band = short_time(scene, waveforms, span, top_hz, settings)
            low_km, high_km = scans[0].plausible_km()
            room_km = _RUPTURE_ROOM_KM if scene.lengths_km else 0.0
            kept = (scene.depth_km >= low_km - room_km) & (scene.depth_km <= high_km + room_km)
            sources = moved(sources, sources.layers, scene.depth_km[kept], band)
            scans.append(scan(band, sources, settings.water_search_km))
        return span, scans


def _water_search(found: Scan) -> list[dict[str, Any]]:
    return [
        {
            "water_km": round(trials.sources.layers.water_km, 2),
            "depth_km": rounded(trials.sources.depth_km[trials.fit.cost.argmin()], 1),
            "residual": rounded(trials.fit.residual[trials.fit.cost.argmin()], 3),
        }
        for trials in sorted(found.by_water, key=lambda trials: trials.sources.layers.water_km)
    ]
