"""What is kept of the best source: its time function, and each station's part and waveforms."""

from dataclasses import dataclass
from typing import Any

import numpy as np

from teledepth.earth.arrays import FloatArray
from teledepth.earth.layered import delayed
from teledepth.earth.mechanism import moment_magnitude, nodal_planes, scalar_moment_nm
from teledepth.earth.travel_times import takeoff_deg
from teledepth.methods.deconvolution.band import Band
from teledepth.methods.deconvolution.scan import Scan, Trials
from teledepth.methods.deconvolution.single_station import (
    TRIANGLE_S,
    not_rejected,
    station_residuals,
)
from teledepth.methods.deconvolution.time_function import Triangles, duration_s, main_pulses
from teledepth.methods.p_waves.greens import MOMENT_UNIT_NM, radiated
from teledepth.methods.p_waves.mechanisms import DEVIATORIC
from teledepth.methods.p_waves.reporting import rounded
from teledepth.methods.p_waves.ruptures import Rupture
from teledepth.methods.results import RecordUse, SourceEstimate

_SHOWN = 24  # stations whose waveforms are kept, spread over azimuth
_SHOWN_S = (-15.0, 80.0)  # from the onset
_FULL_SCALE = 100


@dataclass(frozen=True, eq=False)
class Best:
    """One row of some trials."""

    band: Band
    trials: Trials
    row: int

    @property
    def rupture(self) -> Rupture:
        return self.trials.ruptures[self.row]

    @property
    def vector(self) -> FloatArray:
        return np.asarray(self.trials.fit.vectors[self.row])

    @property
    def residual(self) -> float:
        return float(self.trials.fit.residual[self.row])

    @property
    def moments_nm(self) -> FloatArray:
        unit_nm = MOMENT_UNIT_NM * scalar_moment_nm(self.vector @ DEVIATORIC)
        return np.asarray(self.trials.fit.moments[self.row] * unit_nm)

    @property
    def delay_s(self) -> FloatArray:
        """Where each station has the triangles' time zero, after its predicted P."""
        return np.asarray(self.trials.fit.zero_s[self.row] + self.trials.fit.lag_s[self.row])

    def source(self) -> SourceEstimate:
        """Moment and duration are those of the main pulses."""
        triangles = self.band.solver.triangles
        main = main_pulses(self.moments_nm)
        if not main.any():
            return SourceEstimate()
        rise_s = duration_s(triangles.time_s, main, triangles.spacing_s)
        running_s = self.trials.sources.speeds.running_s(self.rupture)
        strike, dip, rake = rounded(nodal_planes(self.vector @ DEVIATORIC)[0], 1)
        mw = round(moment_magnitude(float(main.sum())), 2)
        return SourceEstimate(mw, strike, dip, rake, round(rise_s + running_s, 1))

    def time_function(self) -> dict[str, Any]:
        """Straight lines join these points. A finite rupture's running time comes on top."""
        triangles = self.band.solver.triangles
        time_s = np.arange(len(triangles.time_s) + 2) * triangles.spacing_s
        rate = np.pad(self.moments_nm, 1) / triangles.spacing_s
        return {
            "time_s": rounded(time_s, 1),
            "moment_rate_nm_s": [float(f"{value:.3g}") for value in rate],
            "running_s": round(self.trials.sources.speeds.running_s(self.rupture), 1),
        }

    def waveforms(self) -> dict[str, Any]:
        """Observed and predicted displacement as fitted, in percent of each record's peak."""
        scene, solver, fit = self.band.scene, self.band.solver, self.trials.fit
        paths, frequency_hz = scene.observations.paths, self.band.frequency_hz
        basis = solver.waveforms.through(self.trials.sources.greens([self.rupture]))
        predicted = radiated(basis, paths.radiation(self.vector @ DEVIATORIC))[0]
        predicted = predicted * (fit.moments[self.row] @ solver.triangles.spectra)
        predicted *= fit.gain[self.row, :, None] * delayed(self.delay_s, frequency_hz)
        step_s = 0.5 if frequency_hz[-1] > 0.25 else 1.0
        time_s = np.arange(*_SHOWN_S, step_s)
        waves = np.exp(2j * np.pi * np.outer(frequency_hz, time_s + scene.onset_s))
        seen, expected = (solver.waveforms.data @ waves).real, (predicted @ waves).real
        scale = _FULL_SCALE / np.abs(seen).max(axis=1)
        rows = _spread(paths.azimuth_deg, scene.observations.weights)
        return {
            "start_s": _SHOWN_S[0],
            "step_s": step_s,
            "stations": [
                {
                    "seed_id": scene.observations.seed_ids[row],
                    "observed": np.rint(seen[row] * scale[row]).astype(int).tolist(),
                    "predicted": np.rint(expected[row] * scale[row]).astype(int).tolist(),
                }
                for row in rows
            ],
        }


@dataclass(frozen=True, eq=False)
class Alone:
    """Each station deconvolved by itself, with the mechanism as given."""

    ruptures: list[Rupture]
    residual: FloatArray  # (rupture, station)
    interval_km: tuple[float, float]  # the centroids that the F test allows the mean residual

    @classmethod
    def of(cls, scan: Scan, delay_s: FloatArray) -> "Alone":
        scene, waveforms = scan.band.scene, scan.band.solver.waveforms
        joint = scan.band.solver.triangles
        start_s, end_s = joint.time_s[0] - joint.spacing_s, joint.time_s[-1] + joint.spacing_s
        triangles = Triangles.spanning(start_s, end_s, TRIANGLE_S, waveforms.frequency_hz)
        data = waveforms.data * delayed(-delay_s, waveforms.frequency_hz)
        ruptures: list[Rupture] = []
        residuals = []
        for trials in filter(None, (scan.likeliest, scan.finite)):
            if steep := [rupture for rupture in trials.ruptures if not rupture.length_km]:
                predicted = trials.sources.of_tensor(scene.mechanism.tensor).greens(steep)[:, 0]
                residuals.append(station_residuals(data, waveforms.through(predicted), triangles))
                ruptures += steep
        residual = np.concatenate(residuals)
        allowed = not_rejected(residual @ waveforms.weights, triangles)
        centroid_km = np.array([rupture.centroid_km for rupture in ruptures])[allowed]
        return cls(ruptures, residual, (float(centroid_km.min()), float(centroid_km.max())))


def used_records(best: Best, alone: Alone) -> list[RecordUse]:
    observations, fit = best.band.scene.observations, best.trials.fit
    takeoff = takeoff_deg(observations.paths.distance_deg, max(best.rupture.centroid_km, 0))
    own = [alone.ruptures[index] for index in alone.residual.argmin(axis=0)]
    return [
        RecordUse(
            seed_id,
            weight=round(float(observations.weights[row]), 3),
            measures={
                **observations.measures(row),
                "takeoff_deg": rounded(takeoff[row], 1),
                "lag_s": rounded(fit.lag_s[best.row, row], 1),
                "gain": rounded(fit.gain[best.row, row], 2),
                "residual": rounded(fit.station_residual[best.row, row], 3),
                "alone_start_km": own[row].start_km,
                "alone_end_km": own[row].end_km,
                "alone_residual": rounded(alone.residual[:, row].min(), 3),
            },
        )
        for row, seed_id in enumerate(observations.seed_ids)
    ]


def _spread(azimuth_deg: FloatArray, weights: FloatArray) -> list[int]:
    """Rows in order of azimuth, thinned evenly by weight and without regard to how they fit."""
    order = np.argsort(azimuth_deg)
    if len(order) > _SHOWN:
        marks = (np.arange(_SHOWN) + 0.5) / _SHOWN * weights.sum()
        order = order[np.unique(np.searchsorted(np.cumsum(weights[order]), marks))]
    return [int(row) for row in order]
