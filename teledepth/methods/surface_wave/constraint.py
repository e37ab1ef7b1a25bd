"""The best mechanism at each trial depth, under each kind of constraint.

The misfit at a depth is m' H m - 2 b' m + c in the five elements m. Costs are -2 ln probability.
"""

from dataclasses import dataclass
from typing import NamedTuple, Protocol

import numpy as np
from scipy.special import ndtr

from teledepth.earth.arrays import FloatArray
from teledepth.earth.deviatoric import BASIS, DIP_SLIP, to_elements
from teledepth.earth.mechanism import double_couple, to_matrix

_MATRICES = to_matrix(BASIS)
# The determinant of a traceless tensor is a third of the trace of its cube.
_CUBIC = np.einsum("aij,bjk,cki->abc", _MATRICES, _MATRICES, _MATRICES).reshape(5, 25)
_NON_COUPLE = 0.08  # the spread of det M / M0^3, which is 0 for a double couple and 0.38 at most
_FROM_CATALOG, _CATALOG_TAILS = 0.25, 4.0  # in each element of the unit tensor: about 7 degrees
_NEAR_NODE, _MISREAD = 0.25, 0.1  # of the largest P amplitude; the share of wrong polarities
_STEP_LENGTHS = np.array([1.0, 0.4, 0.1, 0.0])


class Quadratic(NamedTuple):
    """H as (depth, 5, 5), b as (depth, 5), and c."""

    curvature: FloatArray
    slope: FloatArray
    constant: float

    def at(self, elements: FloatArray) -> FloatArray:
        """The misfit of (..., depth, 5) elements."""
        pulled = (self.curvature @ elements[..., None])[..., 0] - 2 * self.slope
        return np.asarray(np.sum(elements * pulled, axis=-1) + self.constant)


class Best(NamedTuple):
    """At each depth: the elements, their covariance, and the cost of the depth."""

    elements: FloatArray
    covariance: FloatArray
    cost: FloatArray


class Constraint(Protocol):
    def best(self, misfit: Quadratic, start: FloatArray | None = None) -> Best: ...


@dataclass(frozen=True, eq=False)
class Subspace:
    """Any sum of some tensors, given as (tensor, 5) elements: a linear inversion."""

    basis: FloatArray

    def best(self, misfit: Quadratic, start: FloatArray | None = None) -> Best:
        inverse = np.linalg.pinv(
            self.basis @ misfit.curvature @ self.basis.T, rcond=1e-12, hermitian=True
        )
        covariance = self.basis.T @ inverse @ self.basis
        elements = (covariance @ misfit.slope[..., None])[..., 0]
        return Best(elements, covariance, misfit.at(elements))


FREE_TENSOR = Subspace(np.eye(5))
NO_DIP_SLIP = Subspace(np.delete(np.eye(5), DIP_SLIP, axis=0))


def fixed_plane(strike: float, dip: float) -> Subspace:
    """Slip in any direction on one plane (Nakanishi & Kanamori 1984)."""
    return Subspace(to_elements(double_couple(strike, dip, [0.0, 90.0])))


class Polarities(NamedTuple):
    """For each P ray: its (5,) amplitude per element, its sign (0 for nodal) and its weight."""

    rays: FloatArray
    sign: FloatArray
    weight: FloatArray


@dataclass(frozen=True, eq=False)
class Prior:
    """A tensor of any size and orientation, near a double couple and perhaps a known one.

    The cost of a depth sums over all mechanisms (Laplace's approximation). With `exact`, it is
    instead the least misfit of a pure double couple.
    """

    catalog: FloatArray | None = None  # unit elements
    polarities: Polarities | None = None
    exact: bool = False

    @property
    def _size_power(self) -> float:
        """The prior's density in the elements falls as this power of M0.

        It is 5 if even in ln M0 and in orientation, which favours 45 degrees along a family of
        equivalent couples, by the power 3. A catalog's orientation should not be pulled that way.
        """
        return 1e-9 if self.exact else 5.0 if self.catalog is None else 2.0

    def best(self, misfit: Quadratic, start: FloatArray | None = None) -> Best:
        elements = self._starts(misfit) if start is None else start[None]
        spreads = (
            np.geomspace(_NON_COUPLE, 1e-3, 12).repeat(3) if self.exact else [_NON_COUPLE] * 12
        )
        for spread in spreads:
            elements, cost, curvature, gain = self._step(misfit, elements, float(spread))
            if gain < 0.003 and not self.exact:
                break
        chosen = cost.argmin(axis=0), np.arange(cost.shape[1])
        elements, cost, curvature = elements[chosen], cost[chosen], curvature[chosen]
        if not self.exact:
            cost = cost + np.linalg.slogdet(curvature).logabsdet
        return Best(elements, np.linalg.inv(curvature), cost)

    def _starts(self, misfit: Quadratic) -> FloatArray:
        """(start, depth, 5): the best of a coarse grid of couples, and a damped linear fit."""
        pulled = misfit.slope @ _COUPLES.T
        stiffness = np.maximum(misfit.curvature.reshape(-1, 25) @ _COUPLE_PRODUCTS.T, 1e-300)
        moment = pulled / stiffness
        gain = moment * pulled
        best = gain.argmax(axis=1)
        couple = _COUPLES[best] * moment[np.arange(len(best)), best][:, None]
        flat = NO_DIP_SLIP.best(misfit).elements
        damping = 4 * np.eye(5) / np.sum(flat**2, axis=1)[:, None, None]
        starts = [
            couple,
            np.linalg.solve(misfit.curvature + damping, misfit.slope[..., None])[..., 0],
        ]
        if self.catalog is not None:
            fitted = misfit.slope @ self.catalog / (misfit.curvature @ self.catalog @ self.catalog)
            starts.append(np.abs(fitted)[:, None] * self.catalog)
        return np.array(starts)

    def _step(
        self, misfit: Quadratic, elements: FloatArray, spread: float
    ) -> tuple[FloatArray, FloatArray, FloatArray, float]:
        """One step of Gauss-Newton, as long as lowers the cost most."""
        size = np.linalg.norm(elements, axis=-1, keepdims=True)
        unit = elements / size
        _, slope, bend = self._penalty(unit, spread, derivatives=True)
        across = (np.eye(5) - unit[..., :, None] * unit[..., None, :]) / size[..., None]
        shrink = self._size_power / size**2
        curvature = misfit.curvature + across @ bend @ across + shrink[..., None] * np.eye(5)
        downhill = (
            (misfit.slope - shrink * elements)[..., None]
            - misfit.curvature @ elements[..., None]
            - across @ slope[..., None]
        )
        step = np.linalg.solve(curvature, downhill)[..., 0]
        step *= 0.5 * size / np.maximum(np.linalg.norm(step, axis=-1, keepdims=True), 0.5 * size)
        trials = elements + _STEP_LENGTHS[:, None, None, None] * step
        sizes = np.linalg.norm(trials, axis=-1)
        costs = misfit.at(trials) + self._penalty(trials / sizes[..., None], spread)[0]
        costs += 2 * self._size_power * np.log(sizes)
        best = costs.argmin(axis=0)
        cost = costs.min(axis=0)
        likely = cost < cost.min() + 30
        return (
            elements + _STEP_LENGTHS[best][..., None] * step,
            cost,
            curvature,
            float((costs[-1] - cost)[likely].max()),
        )

    def _penalty(
        self, unit: FloatArray, spread: float, derivatives: bool = False
    ) -> tuple[FloatArray, FloatArray, FloatArray]:
        """The cost of unit tensors; if asked, also half its gradient and half its curvature."""
        gradient = (
            (unit[..., :, None] * unit[..., None, :]).reshape(*unit.shape[:-1], 25)
            @ _CUBIC.T
            / spread
        )
        off = np.sum(gradient * unit, axis=-1) / 3
        cost, slope = off**2, off[..., None] * gradient
        bend = gradient[..., :, None] * gradient[..., None, :] if derivatives else slope
        if self.catalog is not None:
            apart = unit - self.catalog
            width = _CATALOG_TAILS * _FROM_CATALOG**2 + np.sum(apart**2, axis=-1)
            cost = cost + (_CATALOG_TAILS + 4) * np.log(width)
            if derivatives:
                stiffness = ((_CATALOG_TAILS + 4) / width)[..., None]
                slope, bend = slope + stiffness * apart, bend + stiffness[..., None] * np.eye(5)
        if self.polarities is not None:
            rays, sign, weight = self.polarities
            z = unit @ rays.T / _NEAR_NODE
            bell = np.exp(-(z**2) / 2)
            chance = _MISREAD + (1 - 2 * _MISREAD) * np.where(sign == 0, bell, ndtr(sign * z))
            cost = cost - 2 * np.log(chance) @ weight
            if derivatives:
                rise = np.where(sign == 0, -z, sign / np.sqrt(2 * np.pi)) * bell
                rise *= (1 - 2 * _MISREAD) / (chance * _NEAR_NODE)
                slope = slope - (weight * rise) @ rays
                products = (rays[:, :, None] * rays[:, None, :]).reshape(-1, 25)
                bend = bend + ((weight * rise**2) @ products).reshape(bend.shape)
        return cost, slope, bend


_GRID = np.meshgrid(np.arange(0.0, 360, 20), np.arange(7.5, 90, 15), np.arange(0.0, 180, 22.5))
_COUPLES = to_elements(double_couple(*_GRID)).reshape(-1, 5)
_COUPLE_PRODUCTS = (_COUPLES[:, :, None] * _COUPLES[:, None, :]).reshape(-1, 25)
