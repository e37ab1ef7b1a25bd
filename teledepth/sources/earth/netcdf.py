"""Global shear-velocity models in netCDF-3, as EarthScope's Earth Model Collaboration has them."""

import io
from typing import Any

import numpy as np

from teledepth.earth.arrays import FloatArray
from teledepth.earth.imported import EarthPart
from teledepth.sources.refusal import Refusal

_AXES = ("depth", "latitude", "longitude")


def mantle(file_name: str, content: bytes) -> list[EarthPart]:
    """A part for each of vsv, vsh and vs that the file holds, in km/s."""
    from scipy.io import netcdf_file

    try:
        with netcdf_file(io.BytesIO(content), mmap=False) as file:
            variables: dict[str, Any] = dict(file.variables)
    except (ValueError, TypeError, IndexError, KeyError, OverflowError, MemoryError) as error:
        raise Refusal("a damaged or truncated netCDF file") from error
    if not all(axis in variables for axis in _AXES):
        raise Refusal("a netCDF file without the variables depth, latitude and longitude")
    depth_km, latitude, longitude = (np.array(variables[axis].data, float) for axis in _AXES)
    if np.ptp(latitude) < 160 or np.ptp(longitude) < 340:
        raise Refusal("a regional model: path corrections need one of the whole globe")
    if not (depth_km.min() <= 100 and 400 <= depth_km.max() <= 6371):
        raise Refusal("the mantle model's depths must be in km, and span at least 100-400 km")
    orders = [np.unique(axis, return_index=True) for axis in (depth_km, latitude, longitude % 360)]
    axes = dict(zip(("depth_km", *_AXES[1:]), (values for values, _ in orders), strict=True))
    parts = []
    for key, variable in sorted(variables.items()):
        if sorted(variable.dimensions) == sorted(_AXES) and (
            name := _name(key, variable, file_name)
        ):
            km_s = _speeds(key, variable)[np.ix_(*(index for _, index in orders))]
            parts.append(EarthPart("mantle", name, {**axes, "km_s": km_s}))
    if not parts:
        raise Refusal("a netCDF file without a shear velocity (vsv, vsh or vs) in km/s")
    return parts


def _name(key: str, variable: Any, file_name: str) -> str | None:
    if key.lower() != "v":
        return key.lower() if key.lower() in ("vsv", "vsh", "vs") else None
    attributes = (getattr(variable, a, b"") for a in ("display_name", "long_name"))
    for label in (*map(str, attributes), file_name):
        for name, words in (
            ("vsv", "vertically polarized shear"),
            ("vsh", "horizontally polarized shear"),
        ):
            if name in label.lower() or words in label.lower():
                return name
    return "vs" if "shear" in str(getattr(variable, "long_name", b"")).lower() else None


def _speeds(key: str, variable: Any) -> FloatArray:
    order = [variable.dimensions.index(axis) for axis in _AXES]
    km_s = np.array(variable.data, dtype=float).transpose(order)
    if not ((km_s > 1) & (km_s < 9)).all():
        raise Refusal(f"{key} must be a shear velocity in km/s, without missing values")
    return km_s
