"""CRUST1.0, and phase-velocity maps as grids or as spherical harmonics."""

import re

import numpy as np

from teledepth.earth.imported import EarthPart
from teledepth.sources.earth.text import Text
from teledepth.sources.refusal import Refusal

_CRUST_SHAPE = (180, 360, 9)
# What each file says of sea water, its first column.
_WATER = {"vp": 1.5, "vs": 0.0, "rho": 1.02}
_NUMBER = r"(\d+(?:\.\d+)?)"


def crust(text: Text) -> EarthPart | None:
    """One of CRUST1.0's four files, told apart by their values."""
    if text.widths != [9, 9, 9]:
        return None
    values = text.table(9)
    if values.size != np.prod(_CRUST_SHAPE):
        raise Refusal(f"nine columns like CRUST1.0, but {len(values)} rows and not 64800")
    if values[:, -1].max() < 0:
        name = "bnds"
    else:
        water = np.median(values[:, 0])
        name = min(_WATER, key=lambda key: abs(_WATER[key] - water))
        if abs(_WATER[name] - water) > 0.1 or values.min() < 0:
            raise Refusal("shaped like CRUST1.0, but none of its bnds, vp, vs and rho files")
    return EarthPart("crust", name, {"values": values.reshape(_CRUST_SHAPE)})


def harmonic_map(text: Text) -> EarthPart | None:
    """The highest degree, then dc/c by degree and order, cosine before sine."""
    if len(text.widths) < 2 or text.widths[0] != 1 or not text.rows[0][1][0].isdecimal():
        return None
    degree, values = int(text.rows[0][1][0]), text.numbers(skip=1)
    if len(values) != (degree + 1) ** 2:
        raise Refusal(
            f"a map of degree {degree} has {(degree + 1) ** 2} coefficients, not {len(values)}"
        )
    if np.sqrt(np.sum(values**2) / (4 * np.pi)) > 0.1:
        raise Refusal("the map's coefficients must be dc/c as a fraction, not in per cent")
    name, period_s = _identify(text)
    return EarthPart("phase_map", name, {"period_s": np.array([period_s]), "harmonics": values})


def gridded_map(text: Text) -> EarthPart | None:
    """Rows of longitude, latitude and km/s on a global grid. A fourth column is ignored."""
    if text.widths not in ([3, 3, 3], [4, 4, 4]):
        return None
    longitude, latitude, km_s = text.table(text.widths[0])[:, :3].T
    if np.abs(latitude).max() > 90 or km_s.min() < 2 or km_s.max() > 8:
        raise Refusal("a phase-velocity grid has columns longitude, latitude and km/s (2 to 8)")
    latitudes, row = np.unique(latitude, return_inverse=True)
    longitudes, column = np.unique(np.round(longitude % 360, 6), return_inverse=True)
    covers = len(latitudes) * len(longitudes) <= len(km_s) and np.ptp(latitudes) >= 160
    if covers:
        grid = np.full((len(latitudes), len(longitudes)), np.nan)
        grid[row, column] = km_s
        widest_deg = np.diff(longitudes, append=longitudes[0] + 360).max()
        covers = widest_deg <= 20 and not np.isnan(grid).any()
    if not covers:
        raise Refusal("the phase-velocity grid does not cover the globe in full rows and columns")
    name, period_s = _identify(text)
    arrays = {"latitude": latitudes, "longitude": longitudes, "km_s": grid}
    return EarthPart("phase_map", name, {"period_s": np.array([period_s]), **arrays})


def _identify(text: Text) -> tuple[str, float]:
    """The map's name and period, from its header or else from its file name."""
    for label in (" ".join(text.header).lower(), text.file_name.lower()):
        if found := _wave_and_period(label):
            wave, period_s = found
            if not 20 <= period_s <= 1000:
                raise Refusal(f"a map at {period_s:g} s: its period must be 20 to 1000 s")
            return f"{wave}_{period_s:.4g}s", period_s
    raise Refusal(
        "a phase-velocity map of unknown wave or period: start it with a line such as"
        " '# Rayleigh 200 s', or name it like love_150s.txt"
    )


def _wave_and_period(label: str) -> tuple[str, float] | None:
    if short := re.search(r"(?<![a-z])([rl])(\d{3})\.gsh$", label):  # Trampert & Woodhouse
        return "rayleigh" if short[1] == "r" else "love", float(short[2])
    waves = [wave for wave in ("rayleigh", "love") if wave in label]
    if len(waves) != 1:
        return None
    if seconds := re.search(_NUMBER + r"[ _]?s(?:ec|econds)?(?![a-z\d])", label):
        return waves[0], float(seconds[1])
    millihertz = re.search(_NUMBER + r"[ _]?mhz", label) or re.search(
        r"map_(?:rayleigh|love)_(\d\d(?:\.\d)?)\.txt$",  # Ma, Masters, Laske & Pasyanos
        label,
    )
    if millihertz and float(millihertz[1]) > 0:
        return waves[0], 1000 / float(millihertz[1])
    return None
