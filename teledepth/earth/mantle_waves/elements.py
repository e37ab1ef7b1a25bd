"""Radial finite elements from the base of the mantle up, and the energy of a mode in them.

With k = sqrt(l (l + 1)), a spheroidal mode has displacements U and V and potential P, and a
toroidal one W (Dahlen & Tromp 1998, sections 8.6 and 8.9). The core is left out: at degree 15 and
above a fundamental mode does not reach it.
"""

from itertools import pairwise
from typing import NamedTuple

import numpy as np
from numpy.polynomial import legendre

from teledepth.earth.arrays import FloatArray, IntArray
from teledepth.earth.mantle_waves import Wave
from teledepth.earth.mantle_waves.radial import (
    DENSITY,
    GRAVITATION,
    VSV,
    Moduli,
    RadialModel,
    dispersions,
    losses,
    moduli,
)

_ORDER = 4
_NODES = np.array([-1.0, -np.sqrt(3 / 7), 0.0, np.sqrt(3 / 7), 1.0])  # Gauss-Lobatto
_TO_LAGRANGE = np.linalg.inv(legendre.legvander(_NODES, _ORDER))
_GAUSS = legendre.leggauss(_ORDER + 1)
_CORE_SEARCH_M = 4500e3
# P is solved for in units of this many m/s2, which makes its equations as large as the others.
POTENTIAL_SCALE_M_S2 = 100.0


class Energies(NamedTuple):
    """Symmetric band matrices, as `scipy.linalg.solve_banded` takes them.

    `mass` is (band, unknown), and the others are (power of k, band, unknown).
    """

    stiffness: FloatArray
    dispersion: FloatArray
    loss: FloatArray
    loss_dispersion: FloatArray
    mass: FloatArray


class Mesh:
    """Elements that end at every discontinuity and grow with depth."""

    def __init__(self, model: RadialModel, wave: Wave) -> None:
        self.model, self.wave = model, wave
        radius_m = model.radius_m
        in_core = (model.levels[:, VSV] == 0) & (radius_m < _CORE_SEARCH_M)
        bottom_m = radius_m[in_core].max(initial=3480e3)
        top_m = radius_m[-1] if wave == "rayleigh" else model.solid_top_m
        breaks = np.unique(
            np.clip([0, *radius_m[1:][np.diff(radius_m) == 0], 7e6], bottom_m, top_m)
        )
        stretched = np.log(top_m + 150e3 - breaks)
        edges = [breaks]
        for deep, shallow in pairwise(stretched):
            inner = np.linspace(deep, shallow, int(np.ceil((deep - shallow) / 0.4)) + 1)[1:-1]
            edges.append(top_m + 150e3 - np.exp(inner))
        self.edges_m: FloatArray = np.sort(np.concatenate(edges))
        self.n_fields = 3 if wave == "rayleigh" else 1
        self.unknowns = self._number_unknowns()
        self.size = int(self.unknowns.max()) + 1
        self.half_band = int(np.ptp(self.unknowns, axis=(1, 2)).max())

    def _number_unknowns(self) -> IntArray:
        """(element, field, node). Water slips over the sea floor, so there V has two values."""
        fluid = self.model.at((self.edges_m[:-1] + self.edges_m[1:]) / 2)[:, VSV] == 0
        unknowns = np.zeros((len(fluid), _ORDER + 1, self.n_fields), dtype=np.intp)
        shared, count = np.arange(self.n_fields), self.n_fields
        for element, in_water in enumerate(fluid):
            unknowns[element, 0] = shared
            if in_water and self.wave == "rayleigh":
                unknowns[element, 0, 1], count = count, count + 1
            unknowns[element, 1:] = count + np.arange(_ORDER * self.n_fields).reshape(_ORDER, -1)
            shared, count = unknowns[element, -1], count + _ORDER * self.n_fields
        return unknowns.transpose(0, 2, 1)

    def basis(self, radius_m: FloatArray) -> tuple[IntArray, FloatArray, FloatArray]:
        """For each radius: its element (on an edge, the lower), the shape functions and slopes."""
        element = np.clip(np.searchsorted(self.edges_m, radius_m) - 1, 0, len(self.edges_m) - 2)
        half_m = np.diff(self.edges_m)[element] / 2
        x = (radius_m - self.edges_m[element]) / half_m - 1
        slope = legendre.legvander(x, _ORDER - 1) @ legendre.legder(_TO_LAGRANGE)
        return element, legendre.legvander(x, _ORDER) @ _TO_LAGRANGE, slope / half_m[:, None]

    def quadrature(self) -> tuple[FloatArray, FloatArray]:
        """Radii and weights, with r squared, that integrate over every level of the model."""
        ends = np.concatenate([self.edges_m, self.model.radius_m])
        ends = np.unique(np.clip(ends, self.edges_m[0], self.edges_m[-1]))
        half_m = np.diff(ends)[:, None] / 2
        radius_m = (ends[:-1, None] + half_m * (1 + _GAUSS[0])).ravel()
        return radius_m, (half_m * _GAUSS[1]).ravel() * radius_m**2

    def energies(self) -> Energies:
        """The mode's potential energy, its change with frequency, its loss, and its mass."""
        radius_m, weight = self.quadrature()
        values = self.model.at(radius_m)
        density, r = values[:, DENSITY], radius_m[:, None]
        element, shape, slope = self.basis(radius_m)
        fields, slopes = (
            [np.kron(np.eye(self.n_fields)[i], part) for i in range(self.n_fields)]
            for part in (shape, slope)
        )
        first = np.searchsorted(element, np.arange(len(self.edges_m)))

        def assemble(terms: list[_Term]) -> FloatArray:
            local = np.zeros((3, len(first) - 1, *2 * fields[0].shape[1:]))
            for power in {term[0] for term in terms}:
                alike = [term for term in terms if term[0] == power]
                left = np.stack([(weight * c)[:, None] * x for _, c, x, _ in alike], axis=1)
                right = np.stack([y for *_, y in alike], axis=1)
                for i, (start, end) in enumerate(pairwise(first)):
                    width = left.shape[-1]
                    local[power, i] = left[start:end].reshape(-1, width).T @ right[
                        start:end
                    ].reshape(-1, width)
            return self._banded((local + local.swapaxes(-1, -2)) / 2)

        stiffness = _elastic_terms(moduli(values), fields, slopes, r)
        if self.wave == "rayleigh":
            stiffness += _gravity_terms(
                density, self.model.gravity_m_s2(radius_m), fields, slopes, r
            )
        return Energies(
            assemble(stiffness),
            assemble(_elastic_terms(dispersions(values), fields, slopes, r)),
            assemble(_elastic_terms(losses(values, 1), fields, slopes, r)),
            assemble(_elastic_terms(losses(values, 2), fields, slopes, r)),
            assemble([(0, density, field, field) for field in fields[:2]])[0],
        )

    def _banded(self, local: FloatArray) -> FloatArray:
        index = self.unknowns.reshape(len(self.unknowns), -1)
        place = (self.half_band + index[:, :, None] - index[:, None, :]) * self.size + index[
            :, None
        ]
        length = (2 * self.half_band + 1) * self.size
        bands = [np.bincount(place.ravel(), part.ravel(), length) for part in local]
        return np.array(bands, dtype=float).reshape(len(local), -1, self.size)


# The power of k, a coefficient at each point, and the two quantities that it multiplies.
_Term = tuple[int, FloatArray, FloatArray, FloatArray]


def _elastic_terms(
    m: Moduli, fields: list[FloatArray], slopes: list[FloatArray], r: FloatArray
) -> list[_Term]:
    """C U'^2 + 2 F U' f + (A - N) f^2 + L x^2 + N (k^2 - 2) (V / r)^2.

    Here f = (2 U - k V) / r and x = V' - V / r + k U / r. A toroidal mode has W for V, and no U.
    """
    horizontal = min(1, len(fields) - 1)
    v = fields[horizontal] / r
    shear = slopes[horizontal] - v
    terms = [(0, m.l, shear, shear), (0, -2 * m.n, v, v), (2, m.n, v, v)]
    if len(fields) == 1:
        return terms
    u, du, areal = fields[0] / r, slopes[0], m.a - m.n
    return [
        *terms,
        *[(0, m.c, du, du), (0, 4 * m.f, du, u), (1, -2 * m.f, du, v)],
        *[(0, 4 * areal, u, u), (1, -4 * areal, u, v), (2, areal, v, v)],
        *[(1, 2 * m.l, shear, u), (2, m.l, u, u)],
    ]


def _gravity_terms(
    density: FloatArray,
    gravity: FloatArray,
    fields: list[FloatArray],
    slopes: list[FloatArray],
    r: FloatArray,
) -> list[_Term]:
    """rho (4 pi G rho U^2 - 2 g U f + 2 U P' + 2 k V P / r) + (P'^2 + (k P / r)^2) / 4 pi G."""
    u, v = fields[:2]
    p, dp = POTENTIAL_SCALE_M_S2 * fields[2] / r, POTENTIAL_SCALE_M_S2 * slopes[2]
    field = np.full(len(r), 1 / (4 * np.pi * GRAVITATION))
    return [
        *[(0, density**2 / field, u, u), (0, -4 * density * gravity, u, u / r)],
        *[(1, 2 * density * gravity, u, v / r), (0, 2 * density, u, dp), (1, 2 * density, v, p)],
        *[(0, field, dp, dp), (2, field, p, p)],
    ]
