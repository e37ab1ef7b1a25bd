"""The records of one earthquake as ground displacement about each station's predicted P."""

from collections.abc import Mapping
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from teledepth.earth.arrays import ComplexArray, FloatArray
from teledepth.earth.geodesy import arc
from teledepth.earth.travel_times import p_time_s
from teledepth.methods import ground_motion
from teledepth.methods.ground_motion import displacement_spectrum, ramp
from teledepth.methods.inputs import Inputs
from teledepth.methods.interface import Window
from teledepth.methods.p_waves.greens import Paths
from teledepth.methods.p_waves.settings import PSettings
from teledepth.methods.results import RecordUse, Skipped
from teledepth.methods.screening import Refused, cut
from teledepth.methods.weights import coverage_weights

MARGIN_S = 40.0
"""Read on each side of a window where the record has it, to keep filters' edges outside."""

_ZERO_S = 256.0
TIME_S = np.arange(ground_motion.PERIOD_S) - _ZERO_S
"""The times of `Observations.filtered`, from the predicted P."""
FREQUENCY_HZ = ground_motion.frequencies_hz(0.5)

_NOISE_S = (-105.0, -20.0)
_TAPER_S = 12.0
# The paper's signal-to-noise ratio is that of a long-period seismogram, in two such windows.
# Ours meet 10 s sooner, for the P of a source that is deeper than its catalog says.
_SIGNAL_S, _BEFORE_S = (-25, 49), (-89, -25)
_LONG_PERIOD = ramp(FREQUENCY_HZ, 0.01, 0.04) * ramp(FREQUENCY_HZ, 0.11, 0.06)


@dataclass(frozen=True, eq=False)
class Observations:
    """The usable records, a row each, and the reasons for refusing the others."""

    seed_ids: tuple[str, ...]
    paths: Paths
    spectra: ComplexArray  # of displacement, at FREQUENCY_HZ
    highest_hz: FloatArray  # that each channel's sampling holds
    signal_to_noise: FloatArray
    refused: tuple[RecordUse, ...]

    @cached_property
    def weights(self) -> FloatArray:
        return coverage_weights(self.paths.distance_deg, self.paths.azimuth_deg)

    def filtered(self, response: FloatArray | ComplexArray) -> FloatArray:
        """(station, time) at `TIME_S`, through a response given at `FREQUENCY_HZ`."""
        return np.fft.irfft(self.spectra * response)

    def windowed(
        self, start_s: float, end_s: float | FloatArray, frequency_hz: FloatArray
    ) -> ComplexArray:
        """Displacement spectra of what arrives in a window, in m s.

        It is velocity that is cut, since a pulse of velocity leaves no tail outside the window
        and brings in less long-period noise.
        """
        velocity = self.filtered(_derivative(frequency_hz[-1]))
        ends_s = np.reshape(end_s, (-1, 1))
        taper = ramp(TIME_S, start_s, start_s + _TAPER_S) * ramp(TIME_S, ends_s, ends_s - _TAPER_S)
        return _transform(velocity * taper, frequency_hz) / (2j * np.pi * frequency_hz)

    def noise(self, frequency_hz: FloatArray) -> FloatArray:
        """The squared displacement spectrum that each second of noise adds to a window."""
        velocity = self.filtered(_derivative(frequency_hz[-1]))
        phase = np.pi * np.clip((TIME_S - _NOISE_S[0]) / (_NOISE_S[1] - _NOISE_S[0]), 0, 1)
        power = sum(
            np.abs(_transform(velocity * np.sin(order * phase), frequency_hz)) ** 2
            for order in (1, 2, 3)  # sine tapers
        )
        seconds = 3 * (_NOISE_S[1] - _NOISE_S[0]) / 2
        return np.asarray(power / seconds / (2 * np.pi * frequency_hz) ** 2)

    def without(self, reasons: Mapping[int, str], least: int) -> "Observations":
        """With some rows refused. Raises `Skipped` if fewer than `least` are left."""
        kept = [row for row in range(len(self.seed_ids)) if row not in reasons]
        refused = self.refused + tuple(
            RecordUse(self.seed_ids[row], reason, measures=self.measures(row))
            for row, reason in reasons.items()
        )
        left = Observations(
            tuple(self.seed_ids[row] for row in kept),
            Paths(self.paths.distance_deg[kept], self.paths.azimuth_deg[kept]),
            self.spectra[kept],
            self.highest_hz[kept],
            self.signal_to_noise[kept],
            refused,
        )
        if len(kept) < least:
            reason = f"too few stations with a usable P wave: {len(kept)}, and {least} are needed"
            raise left.skipped(reason, "too few other stations")
        return left

    def skipped(self, reason: str, each_reason: str) -> Skipped:
        """To raise when the usable records are of no use after all."""
        spare = (RecordUse(seed_id, each_reason) for seed_id in self.seed_ids)
        return Skipped(reason, (*self.refused, *spare))

    def measures(self, row: int) -> dict[str, float]:
        return {
            "distance_deg": round(float(self.paths.distance_deg[row]), 2),
            "azimuth_deg": round(float(self.paths.azimuth_deg[row]), 1),
            "signal_to_noise": round(float(self.signal_to_noise[row]), 1),
        }


def observe(inputs: Inputs, span: Window, settings: PSettings) -> Observations:
    """Screen and convert the records. Each station's known gain and polarity are taken out."""
    quake = inputs.quake
    places = np.array([(r.channel.latitude, r.channel.longitude) for r in inputs.records])
    distance_deg, azimuth_deg, _ = arc(quake.latitude, quake.longitude, *places.reshape(-1, 2).T)
    arrivals_s = p_time_s(distance_deg, quake.starting_depth_km)
    spectra = np.zeros((len(inputs.records), len(FREQUENCY_HZ)), dtype=complex)
    reasons: dict[int, str] = {}
    for row, (record, p_s) in enumerate(zip(inputs.records, arrivals_s, strict=True)):
        try:
            segment = cut(record, p_s + span.start_s, p_s + span.end_s, MARGIN_S)
        except Refused as refusal:
            reasons[row] = str(refusal)
            continue
        spectra[row] = displacement_spectrum(record, segment, p_s - _ZERO_S, FREQUENCY_HZ[-1])
        if not np.isfinite(spectra[row]).all():
            spectra[row], reasons[row] = 0, "the response is zero or not a number in the P band"
        elif term := inputs.station_terms.get(record.channel.seed_id):
            spectra[row] /= -term.gain if term.reversed else term.gain
    swing = np.abs(np.fft.irfft(spectra * _LONG_PERIOD))
    signal, before = (
        swing[:, (start_s <= TIME_S) & (end_s > TIME_S)].max(axis=1)
        for start_s, end_s in (_SIGNAL_S, _BEFORE_S)
    )
    ratio = signal / np.maximum(before, 1e-6 * signal + 1e-30)
    for row in np.flatnonzero(ratio < settings.min_signal_to_noise).tolist():
        reasons.setdefault(row, f"signal-to-noise below {settings.min_signal_to_noise:g}")
    everything = Observations(
        tuple(record.channel.seed_id for record in inputs.records),
        Paths(distance_deg, azimuth_deg),
        spectra,
        np.array([0.4 * record.channel.sample_rate_hz for record in inputs.records]),
        ratio,
        (),
    )
    return everything.without(reasons, settings.min_stations)


def _derivative(highest_hz: float) -> ComplexArray:
    """To velocity, less the microseisms above the band, which would leak through a taper."""
    return 2j * np.pi * FREQUENCY_HZ * ramp(FREQUENCY_HZ, highest_hz + 0.06, highest_hz)


def _transform(traces: FloatArray, frequency_hz: FloatArray) -> ComplexArray:
    live = np.flatnonzero(traces.any(axis=0))
    kernel = np.exp(-2j * np.pi * np.outer(TIME_S[live], frequency_hz))
    return np.asarray((traces[:, live] @ kernel.view(float)).view(complex))
