"""Double couples that radiate the same long-period surface waves from a shallow depth.

Near the free surface Mrt and Mrp radiate nothing, so all double couples that share the other
elements are alike. Equation numbers are those of Bukchin (2008).
"""

from typing import NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from teledepth.earth.arrays import FloatArray
from teledepth.earth.mechanism import Plane, double_couple, from_matrix, nodal_planes, to_matrix


class Couple(NamedTuple):
    """A double couple, by one of its planes."""

    plane: Plane
    moment_nm: float

    @property
    def tensor_nm(self) -> FloatArray:
        return self.moment_nm * double_couple(*self.plane)


def has_family(tensor: ArrayLike) -> bool:
    """Whether any double couple has this tensor's horizontal elements (equation 9)."""
    mean, difference, shear = _horizontal(tensor)
    return bool(abs(mean) <= np.hypot(difference, shear) * (1 + 1e-9))


def equivalent_couples(tensor: ArrayLike, step_deg: float = 2.5) -> list[tuple[int, Couple]]:
    """The family, each member by its flatter plane, with its branch: 0, or 1 for a half turn.

    Without `has_family`, it is that of the nearest horizontal elements that have one.
    """
    a1, a2, a3 = _horizontal(tensor)
    radius = float(np.hypot(a2, a3))
    if abs(a1) > radius:  # least squares, in the elements of `teledepth.earth.deviatoric`
        a1, radius = np.sign(a1) * (3 * abs(a1) + radius) / 4, (3 * abs(a1) + radius) / 4
    opening = float(np.arccos(np.clip(a1 / radius, -1, 1)))
    members = []
    for sign in (1, -1) if 1e-6 < opening < np.pi - 1e-6 else (1,):
        strike = (sign * opening - np.arctan2(a3, a2)) / 2  # equation 10
        along_strike = sign * radius * np.sin(opening) / 2  # C2, of equation 11
        for dip_deg in np.arange(step_deg, 90 + step_deg / 2, step_deg):
            dip = np.radians(min(dip_deg, 89.99))
            slip = along_strike / np.sin(dip) - 1j * a1 / np.sin(2 * dip)
            # The other plane's dip has this cosine; where it is the flatter, the other sign has it.
            if abs(slip.imag / abs(slip)) * np.sin(dip) > np.cos(dip) + 1e-9:
                continue
            for branch in (0, 1):
                turned = float(np.degrees(strike) + 180 * branch) % 360
                plane = Plane(turned, float(dip_deg), float(np.degrees(np.angle(slip))))
                members.append((branch, Couple(plane, float(abs(slip)))))
    return members


def major_and_minor(tensor: ArrayLike) -> tuple[Couple, Couple]:
    """The traceless part as two double couples (Kanamori & Given 1981).

    The major one has the moment of the largest eigenvalue, and the minor one of the smallest.
    """
    matrix = to_matrix(tensor)
    values, axes = np.linalg.eigh(matrix - np.trace(matrix) / 3 * np.eye(3))
    least, middle, most = np.argsort(np.abs(values))

    def couple(own: int) -> Couple:
        unit = np.outer(axes[:, own], axes[:, own]) - np.outer(axes[:, middle], axes[:, middle])
        planes = nodal_planes(from_matrix(unit if values[own] >= 0 else -unit))
        return Couple(planes[0], float(abs(values[own])))

    return couple(most), couple(least)


def _horizontal(tensor: ArrayLike) -> tuple[float, float, float]:
    """A1, A2 and A3 of equation 10, from the traceless part."""
    matrix = to_matrix(tensor)
    north, east = np.diag(matrix)[:2] - np.trace(matrix) / 3
    return float(north + east), float(east - north), float(2 * matrix[0, 1])
