"""The slopes' misfit for each trial source, with the mechanism refined for each."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from teledepth.earth.arrays import FloatArray
from teledepth.methods.p_waves.greens import radiated
from teledepth.methods.p_waves.mechanisms import DEVIATORIC
from teledepth.methods.p_waves.ruptures import Rupture
from teledepth.methods.p_waves.scene import Scene
from teledepth.methods.spectral_slope.slopes import SlopeMeter

_STEPS = 3
_SHORTEST_RISE_S = 4.0
# Stations share errors, so that no number of them is worth more than this many independent ones.
_MOST_LOOKS = 100.0


@dataclass(frozen=True, eq=False)
class SlopeFit:
    """A row for each trial source. `given` and `predicted` are (source, station) slopes."""

    given: FloatArray  # with the mechanism as given
    predicted: FloatArray  # with it refined, and the source term added
    vectors: FloatArray
    misfit: FloatArray  # mean size of a residual, in units of its expected error
    cost: FloatArray  # minus the log of likelihood times the mechanism's prior


def fit_slopes(
    scene: Scene, meter: SlopeMeter, observed: FloatArray, ruptures: Sequence[Rupture]
) -> SlopeFit:
    """An L1 fit, rounded at its tip, whose scale is unknown: the cost is its logarithm."""
    running_s = np.array([scene.sources.speeds.running_s(rupture) for rupture in ruptures])
    shortest_s = min(_SHORTEST_RISE_S, scene.duration_s)
    rise_s = np.sqrt(np.maximum(scene.duration_s**2 - 2 * running_s**2, shortest_s**2))
    basis = meter.transformed(scene.sources.greens(ruptures), rise_s[:, None, None])
    radiation = scene.observations.paths.radiation(DEVIATORIC)
    share = scene.observations.weights / scene.observations.weights.sum()
    looks = 1 / (1 / scene.observations.weights.sum() + 1 / _MOST_LOOKS)
    vectors = np.tile(scene.mechanism.vector, (len(ruptures), 1))
    slopes = []
    kept: tuple[FloatArray, ...] = ()
    for step in range(_STEPS + 1):
        transforms = radiated(basis, np.tensordot(vectors, radiation, 1))
        slopes.append(meter.predicted(transforms))
        residual, size = _without_source_term(observed - slopes[-1], meter.error, share)
        misfit = size @ share
        cost = looks * np.log(misfit) + scene.mechanism.penalty(vectors)
        now = (observed - residual, vectors, misfit, cost)
        kept = _where_better(now, kept) if kept else now
        if step < _STEPS:
            weight = looks * share / (misfit[:, None] * size * meter.error**2)
            by_vector = np.einsum("mcs,kcs->mks", meter.sensitivity(transforms, basis), radiation)
            by_vector -= by_vector @ (weight / weight.sum(axis=1, keepdims=True))[..., None]
            pull = by_vector * weight[:, None]
            curvature, descent = (
                pull @ by_vector.swapaxes(1, 2),
                (pull @ residual[..., None])[..., 0],
            )
            vectors = scene.mechanism.step(vectors, curvature, descent)
    return SlopeFit(slopes[0], *kept)


def _without_source_term(
    residual: FloatArray, error: FloatArray, share: FloatArray
) -> tuple[FloatArray, FloatArray]:
    """Residuals less their robust mean, and the size of each: |r / error|, rounded near zero."""
    size = np.ones_like(residual)
    for _ in range(3):
        weight = share / (size * error**2)
        residual = residual - ((weight * residual).sum(axis=1) / weight.sum(axis=1))[:, None]
        size = np.sqrt((residual / error) ** 2 + 0.3**2)
    return residual, size


def _where_better(
    new: tuple[FloatArray, ...], old: tuple[FloatArray, ...]
) -> tuple[FloatArray, ...]:
    """Rows of `new` where its cost, the last item, is lower: a step near a hole can overshoot."""
    better = new[-1] < old[-1]
    return tuple(np.where(better, a.T, b.T).T for a, b in zip(new, old, strict=True))
