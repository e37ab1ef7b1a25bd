"""Deconvolution of each station by itself, as Seno & Honda (1990) did it."""

import numpy as np

from teledepth.earth.arrays import BoolArray, FloatArray
from teledepth.earth.layered import Spectra
from teledepth.methods.deconvolution.time_function import Triangles

TRIANGLE_S = 3.0
_SAMPLES = 60  # the paper's degrees of freedom are these, less the triangles


def station_residuals(data: Spectra, predicted: Spectra, triangles: Triangles) -> FloatArray:
    """(source, station): the share of a record that its own time function leaves (their eq. 5).

    `data` is (station, frequency) and `predicted` (source, station, frequency), filtered alike.
    The time function is free in sign, by plain least squares.
    """
    normal, right = triangles.equations(np.abs(predicted) ** 2, data * predicted.conj())
    moments = np.linalg.solve(normal, right[..., None])[..., 0]
    energy = (np.abs(data) ** 2).sum(axis=-1)
    damped = normal[..., :1, 0] * triangles.damping / (1 + triangles.damping) * moments
    return np.asarray(1 - (moments * (right + damped)).sum(axis=-1) / energy)


def not_rejected(residual: FloatArray, triangles: Triangles) -> BoolArray:
    """The sources whose residual the paper's F test, at 95%, cannot tell from the least."""
    from scipy.special import fdtri  # slow to import

    freedom = _SAMPLES - len(triangles.time_s)
    return np.asarray(residual <= residual.min() * fdtri(freedom, freedom, 0.95))
