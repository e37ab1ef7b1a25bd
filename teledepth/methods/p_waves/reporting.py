"""The flags and details that both P methods report alike."""

from collections.abc import Iterable, Sequence
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from teledepth.earth.arrays import FloatArray
from teledepth.earth.crust import Layers
from teledepth.earth.geodesy import azimuthal_gap_deg
from teledepth.earth.mechanism import nodal_planes, rotation_angle_deg
from teledepth.methods.grading import has_second_peak
from teledepth.methods.p_waves.mechanisms import DEVIATORIC
from teledepth.methods.p_waves.ruptures import Rupture
from teledepth.methods.p_waves.scene import Scene
from teledepth.methods.probability import Density
from teledepth.methods.results import Curve

_GAP_DEG = 180.0
_FEW_STATIONS = 6.0  # counting a dense array as one
_EDGE_KM = 8.0
_LARGE_MW = 7.7
_MECHANISM_TURNED_DEG = 30.0


def common_flags(scene: Scene, density: Density, vector: FloatArray) -> set[str]:
    """`vector` is the refined mechanism."""
    observations = scene.observations
    turned_deg = rotation_angle_deg(scene.given.tensor, vector @ DEVIATORIC)
    raised = {
        "no_crust_model": scene.layers_from == "iasp91",
        "own_mechanism": scene.given.origin == "surface_wave",
        "mechanism_differs": turned_deg > _MECHANISM_TURNED_DEG,
        "azimuthal_gap": azimuthal_gap_deg(observations.paths.azimuth_deg) > _GAP_DEG,
        "few_stations": observations.weights.sum() < _FEW_STATIONS,
        "grid_edge": density.best_km > scene.depth_km[-1] - _EDGE_KM,
        "multiple_minima": has_second_peak(density),
        "large_rupture": scene.mw > _LARGE_MW,
    }
    return {flag for flag, is_raised in raised.items() if is_raised}


def common_details(scene: Scene, layers: Layers, vector: FloatArray) -> dict[str, Any]:
    """The layers and mechanisms used, and the first fit. Tensors are of unit size."""
    return {
        "layers": [
            dict(zip(layer._fields, rounded(layer, 3), strict=True)) for layer in layers.layers
        ],
        "layers_from": scene.layers_from,
        "water_km": round(layers.water_km, 2),
        "mechanism_from": scene.given.origin,
        "given_tensor": rounded(scene.given.tensor, 4),
        "tensor": rounded(vector @ DEVIATORIC, 4),
        "mechanisms": [
            {
                "from": mechanism.origin,
                "plane": rounded(nodal_planes(mechanism.tensor)[0], 0),
                "correlation": round(score, 3),
            }
            for mechanism, score in scene.mechanism_scores
        ],
        "p_onset_s": round(scene.onset_s, 1),
    }


def rounded(values: ArrayLike, digits: int) -> Any:
    """Nested lists of plain floats. Adding zero turns -0.0, which JSON stores lose, into 0.0."""
    return (np.round(np.asarray(values, dtype=float), digits) + 0.0).tolist()


def curve(depth_km: FloatArray, values: FloatArray) -> Curve:
    return Curve(tuple(rounded(depth_km, 2)), tuple(rounded(values, 4)))


def least_misfit(
    depth_km: FloatArray, tried: Iterable[tuple[Sequence[Rupture], FloatArray]]
) -> Curve:
    """At each centroid depth, the least misfit of all the sets of sources tried about there."""
    least = np.full(len(depth_km), np.inf)
    for ruptures, misfit in tried:
        known_km, at = np.unique([r.centroid_km for r in ruptures], return_inverse=True)
        lowest = np.full(len(known_km), np.inf)
        np.minimum.at(lowest, at, misfit)
        near = np.abs(depth_km[:, None] - known_km).min(axis=1) <= 2.5
        between = np.interp(depth_km, known_km, lowest, left=np.inf, right=np.inf)
        least = np.where(near, np.minimum(least, between), least)
    return curve(depth_km, least)
