"""Made-up P records from our own forward model. They show that the methods invert it, no more."""

from dataclasses import replace

import numpy as np

from teledepth.earth.crust import IASP91_CRUST
from teledepth.earth.geodesy import arc
from teledepth.earth.layered import climb_s
from teledepth.earth.mechanism import as_tensor, double_couple, moment_of_magnitude_nm
from teledepth.methods.ground_motion import ramp
from teledepth.methods.inputs import Centroid, Channel, Inputs, Quake, Record, Response, Segment
from teledepth.methods.p_waves.greens import MOMENT_UNIT_NM, Paths, triangle
from teledepth.methods.p_waves.ruptures import LineSources, Rupture, Speeds

SAMPLES = 512
FREQUENCY_HZ = np.fft.rfftfreq(SAMPLES)
BEFORE_S = 180.0


def channels(count, azimuths_deg=(0, 360)):
    """Vertical channels at 32 to 88 degrees from 0 N, 0 E."""
    turn = np.arange(count)
    azimuth = np.radians(np.linspace(*azimuths_deg, count, endpoint=False))
    distance = np.radians(32 + 56 * (turn * 0.618 % 1))
    latitude = np.degrees(np.arcsin(np.sin(distance) * np.cos(azimuth)))
    longitude = np.degrees(np.arctan2(np.sin(distance) * np.sin(azimuth), np.cos(distance)))
    return [Channel(f"XX.S{i:02}..LHZ", latitude[i], longitude[i], 0, -90, 1.0) for i in turn]


def made_up(
    rupture=30.0,
    plane=(20, 40, 80),
    mw=6.2,
    pulses=((3.0, 6.0, 1.0),),
    layers=IASP91_CRUST,
    stations=None,
    noise=0.03,
    top_hz=0.13,
    seed=0,
):
    """An earthquake at a depth, or a `Rupture`, for which the catalog says 33 km.

    `pulses` are triangles: (middle in s, duration in s, size). `noise` is against the mean peak.
    """
    rupture = rupture if isinstance(rupture, Rupture) else Rupture(rupture)
    rng, stations = np.random.default_rng(seed), stations or channels(24)
    tensor = double_couple(*plane) * moment_of_magnitude_nm(mw)
    places = np.array([(c.latitude, c.longitude) for c in stations]).T
    paths, speeds = Paths(*arc(0, 0, *places)[:2]), Speeds(3.0, 2.5)
    reach_km = int(abs(rupture.descent_km) / 2) + 1
    depth_km = rupture.centroid_km + np.arange(-reach_km, reach_km + 1)
    sources = LineSources.of(layers, paths, depth_km, FREQUENCY_HZ, speeds)
    spectra = sources.of_tensor(tensor / MOMENT_UNIT_NM).greens([rupture])[0, 0]
    lag_s = BEFORE_S + speeds.running_s(rupture) / 2 + rng.normal(0, 0.7, (len(stations), 1))
    source = sum(
        size * triangle(duration_s, FREQUENCY_HZ) * np.exp(-2j * np.pi * FREQUENCY_HZ * (s + lag_s))
        for s, duration_s, size in pulses
    ) / sum(size for *_, size in pulses)
    band = ramp(FREQUENCY_HZ, top_hz, 0.85 * top_hz)
    traces = np.fft.irfft(spectra * source * band) * rng.lognormal(0, 0.15, (len(stations), 1))
    hiss = np.fft.irfft(np.fft.rfft(rng.normal(size=traces.shape)) * (0.3 + band))
    traces += hiss / hiss.std() * noise * np.abs(traces).max(axis=1).mean()
    sooner_s = climb_s(layers, paths.ray.slowness_s_km, np.array([rupture.centroid_km]))[0]
    records = tuple(
        Record(channel, Response.flat(1e9), (Segment(p_s - BEFORE_S, trace * 1e9),))
        for channel, p_s, trace in zip(stations, paths.ray.time_s - sooner_s, traces, strict=True)
    )
    return Inputs(Quake(0, 0, 33.0, mw, Centroid(3.0, 0, 0, 33.0, 3.0, as_tensor(tensor))), records)


def with_catalog(inputs, depth_km=33.0, tensor_nm=None):
    """The same records, with other claims in the catalog."""
    centroid = inputs.quake.centroid
    tensor_nm = centroid.tensor_nm if tensor_nm is None else as_tensor(tensor_nm)
    centroid = replace(centroid, depth_km=depth_km, tensor_nm=tensor_nm)
    return replace(inputs, quake=replace(inputs.quake, depth_km=depth_km, centroid=centroid))


def with_counts(inputs, change):
    """`change(row, counts)` gives each record's new samples."""
    records = tuple(
        replace(r, segments=tuple(replace(s, counts=change(row, s.counts)) for s in r.segments))
        for row, r in enumerate(inputs.records)
    )
    return replace(inputs, records=records)


def holds(solution, depth_km):
    return solution.depth_low_km <= depth_km <= solution.depth_high_km
