"""Moment tensors and double couples.

A tensor is the six numbers (Mrr, Mtt, Mpp, Mrt, Mrp, Mtp) in N m, with r up, t south and p east,
as Global CMT orders them. Angles follow Aki & Richards (2002, box 4.4).
"""

from typing import NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from teledepth.earth.arrays import FloatArray

Tensor = tuple[float, float, float, float, float, float]


class Plane(NamedTuple):
    """A nodal plane and the slip on it, in degrees: strike 0-360, dip 0-90, rake -180 to 180."""

    strike: float
    dip: float
    rake: float


def as_tensor(elements: ArrayLike) -> Tensor:
    """Six plain floats."""
    rr, tt, pp, rt, rp, tp = np.asarray(elements, dtype=float).tolist()
    return rr, tt, pp, rt, rp, tp


def to_matrix(tensor: ArrayLike) -> FloatArray:
    """(..., 6) elements as (..., 3, 3) matrices in north, east, down."""
    rr, tt, pp, rt, rp, tp = np.moveaxis(np.asarray(tensor, dtype=float), -1, 0)
    return np.moveaxis(np.array([[tt, -tp, rt], [-tp, pp, -rp], [rt, -rp, rr]]), (0, 1), (-2, -1))


def from_matrix(matrix: FloatArray) -> FloatArray:
    """The inverse of `to_matrix`."""
    rows, columns = [2, 0, 1, 0, 1, 0], [2, 0, 1, 2, 2, 1]
    signs = np.array([1.0, 1.0, 1.0, 1.0, -1.0, -1.0])
    return np.asarray(matrix[..., rows, columns] * signs)


def double_couple(strike: ArrayLike, dip: ArrayLike, rake: ArrayLike) -> FloatArray:
    """The (..., 6) tensor of unit moment. Broadcasts."""
    phi, delta, lam = np.radians(np.broadcast_arrays(strike, dip, rake))
    normal = np.stack(
        [-np.sin(delta) * np.sin(phi), np.sin(delta) * np.cos(phi), -np.cos(delta)], axis=-1
    )
    slip = np.stack(
        [
            np.cos(lam) * np.cos(phi) + np.cos(delta) * np.sin(lam) * np.sin(phi),
            np.cos(lam) * np.sin(phi) - np.cos(delta) * np.sin(lam) * np.cos(phi),
            -np.sin(lam) * np.sin(delta),
        ],
        axis=-1,
    )
    couple = normal[..., :, None] * slip[..., None, :]
    return from_matrix(couple + np.swapaxes(couple, -1, -2))


def scalar_moment_nm(tensor: ArrayLike) -> float:
    """Half the range of the eigenvalues, which is Global CMT's definition."""
    eigenvalues = np.linalg.eigvalsh(to_matrix(tensor))
    return float(eigenvalues[-1] - eigenvalues[0]) / 2


def moment_magnitude(moment_nm: float) -> float:
    """Mw, by the IASPEI standard formula."""
    return float(np.log10(moment_nm) - 9.1) / 1.5


def moment_of_magnitude_nm(mw: float) -> float:
    """The inverse of `moment_magnitude`."""
    return float(10 ** (1.5 * mw + 9.1))


def scaling_half_duration_s(moment_nm: float) -> float:
    """The half duration that Global CMT assumes for a moment (Ekström et al. 2012)."""
    return float(1.05e-8 * np.cbrt(moment_nm * 1e7))


def nodal_planes(tensor: ArrayLike) -> tuple[Plane, Plane]:
    """Both planes of the best double couple, the flatter one first."""
    axes = np.linalg.eigh(to_matrix(tensor)).eigenvectors
    one, other = (axes[:, 2] + axes[:, 0]) / np.sqrt(2), (axes[:, 2] - axes[:, 0]) / np.sqrt(2)
    flatter, steeper = sorted((_plane(one, other), _plane(other, one)), key=lambda p: p.dip)
    return flatter, steeper


def rotation_angle_deg(one: ArrayLike, other: ArrayLike) -> float:
    """The smallest rotation between the principal axes of two tensors (the Kagan angle)."""
    axes = np.linalg.eigh(to_matrix(np.array([one, other]))).eigenvectors
    axes[..., 1] *= np.linalg.det(axes)[:, None]  # right-handed
    cosines = np.sum(axes[0] * axes[1], axis=0)
    trace = (np.array([[1, 1, 1], [1, -1, -1], [-1, 1, -1], [-1, -1, 1]]) @ cosines).max()
    return float(np.degrees(np.arccos(np.clip((trace - 1) / 2, -1, 1))))


def _plane(normal: FloatArray, slip: FloatArray) -> Plane:
    if normal[2] > 0:
        normal, slip = -normal, -slip
    strike = np.arctan2(-normal[0], normal[1])
    along = np.array([np.cos(strike), np.sin(strike), 0.0])
    up_dip = np.cross(normal, along)
    return Plane(
        float(np.degrees(strike) % 360),
        float(np.degrees(np.arctan2(np.hypot(normal[0], normal[1]), -normal[2]))),
        float(np.degrees(np.arctan2(slip @ up_dip, slip @ along))),
    )
