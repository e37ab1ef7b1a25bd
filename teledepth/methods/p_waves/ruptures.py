"""Trial ruptures: a point, or a line that runs vertically or horizontally at a constant speed."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from teledepth.earth.arrays import FloatArray, IntArray
from teledepth.earth.crust import Layers
from teledepth.earth.layered import Spectra, climb_s, delayed
from teledepth.methods.p_waves.greens import Paths, greens

_LENGTHS_KM = (20, 32, 48, 70, 100, 140)
_EXTENTS_KM = (12, 20, 28, 36, 44, 56)


class Rupture(NamedTuple):
    """Uniform moment along a line. Only one of `descent_km` and `length_km` is ever not zero."""

    centroid_km: float
    descent_km: float = 0.0  # end depth less start depth
    length_km: float = 0.0
    azimuth_deg: float = 0.0

    @property
    def start_km(self) -> float:
        return self.centroid_km - self.descent_km / 2

    @property
    def end_km(self) -> float:
        return self.centroid_km + self.descent_km / 2

    @property
    def span_km(self) -> float:
        return abs(self.descent_km) + self.length_km

    @property
    def kind(self) -> str:
        if self.descent_km:
            return "down" if self.descent_km > 0 else "up"
        return "horizontal" if self.length_km else "point"


def typical_length_km(mw: float) -> float:
    """Subsurface rupture length (Wells & Coppersmith 1994, all slip types)."""
    return float(10 ** (0.59 * mw - 2.44))


def vertical_ruptures(centroids_km: FloatArray, depth_km: FloatArray, mw: float) -> list[Rupture]:
    """Up and down about each centroid, as far as the magnitude and `depth_km` have room."""
    longest_km = 0.8 * typical_length_km(mw)
    return [
        Rupture(centroid, sign * extent)
        for extent in _EXTENTS_KM
        for sign in (-1.0, 1.0)
        for centroid in centroids_km.tolist()
        if extent
        <= min(longest_km, 2 * (centroid - depth_km[0]) + 2, 2 * (depth_km[-1] - centroid))
    ]


def horizontal_ruptures(centroids_km: FloatArray, mw: float, coarse: bool = False) -> list[Rupture]:
    """Towards every azimuth, in the longest few lengths that the magnitude allows."""
    lengths_km = [length for length in _LENGTHS_KM if length <= 1.6 * typical_length_km(mw)]
    return [
        Rupture(centroid, 0.0, float(length), float(azimuth))
        for length in (lengths_km[-3:] if coarse else lengths_km[-4:])
        for azimuth in range(0, 360, 60 if coarse else 30)
        for centroid in centroids_km.tolist()
    ]


class LineSources:
    """Sums the Green's functions of point sources, evenly spaced in depth, along ruptures."""

    def __init__(
        self,
        layers: Layers,
        paths: Paths,
        depth_km: FloatArray,
        frequency_hz: FloatArray,
        velocity_km_s: float,
    ) -> None:
        self.layers, self._paths, self.velocity_km_s = layers, paths, velocity_km_s
        self.depth_km, self.frequency_hz = depth_km, frequency_hz
        self.points = greens(layers, paths, depth_km, frequency_hz)
        self._sooner_s = climb_s(layers, paths.ray.slowness_s_km, depth_km)

    def greens(self, ruptures: Sequence[Rupture]) -> Spectra:
        """(rupture, 3, station, frequency), with direct P from the centroid at time zero."""
        centroid_km, descent_km, length_km, azimuth_deg = np.array(ruptures).T
        centre = np.abs(self.depth_km - centroid_km[:, None]).argmin(axis=1)
        spectra = self.points[centre]
        for sign in (-1, 1):
            if (rows := np.flatnonzero(sign * descent_km > 0)).size:
                spectra[rows] = self._vertical(centre[rows], np.abs(descent_km[rows]), sign)
        if (rows := np.flatnonzero(length_km)).size:
            # Each station sees a boxcar, shorter and sooner ahead of the rupture (Haskell 1964).
            away = np.radians(self._paths.azimuth_deg - azimuth_deg[rows, None])
            gained_s = length_km[rows, None] * self._paths.ray.slowness_s_km * np.cos(away)
            lasts_s = length_km[rows, None] / self.velocity_km_s - gained_s
            boxcar = np.sinc((lasts_s[..., None] * self.frequency_hz).astype(np.float32))
            spectra[rows] *= (boxcar * delayed(-gained_s / 2, self.frequency_hz))[:, None]
        return spectra

    def _vertical(self, centre: IntArray, extent_km: FloatArray, sign: int) -> Spectra:
        """Each point stands for a cell of one step, and counts as far as the rupture covers it."""
        step_km = self.depth_km[1] - self.depth_km[0]
        apart_km = np.abs(self.depth_km - self.depth_km[centre, None])
        cover = np.clip((extent_km[:, None] / 2 - apart_km) / step_km + 0.5, 0, 1)
        cover /= cover.sum(axis=1, keepdims=True)
        used = cover.any(axis=0)
        arrival_s = sign * self.depth_km[:, None] / self.velocity_km_s - self._sooner_s
        points = self.points[used] * delayed(arrival_s[used], self.frequency_hz)[:, None]
        summed = cover[:, used].astype(np.float32) @ points.reshape(len(points), -1).view(
            np.float32
        )
        lines = summed.view(np.complex64).reshape(-1, *points.shape[1:])
        return np.asarray(lines * delayed(-arrival_s[centre], self.frequency_hz)[:, None])
