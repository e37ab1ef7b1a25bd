"""The water depths to try: the method is more sensitive to them than to anything else."""

import numpy as np

from teledepth.earth.crust import SEA_WATER, Layer, Layers
from teledepth.methods.p_waves.scene import Scene

_WATER_STEP_KM = 0.5
# Ordinary oceanic crust (Seno & Honda 1990, table 2, C1), tried where there is no crust model.
OCEAN = Layers(
    (
        SEA_WATER,
        Layer(4.5, 2.0, 1.15, 1.9),
        Layer(5.5, 4.7, 2.71, 2.4),
        Layer(7.1, 6.6, 3.81, 2.8),
        Layer(11.6, 8.1, 4.68, 3.3),
    )
)
_OCEANS_KM, _OCEAN_PRIOR = (1.5, 2.5, 3.5, 4.5, 5.5), 0.02
# Deeper than this an ocean changes little, and its echo could stand in for one from a thick crust.
_OCEAN_MATTERS_KM = 50.0


def other_layers(scene: Scene, reach_km: float, shallowest_km: float) -> list[tuple[Layers, float]]:
    """The other oceans to try, each with its prior against the model's own layers."""
    layers = scene.sources.layers
    if reach_km and scene.layers_from == "iasp91":
        oceans_km = _OCEANS_KM if shallowest_km < _OCEAN_MATTERS_KM else ()
        return [(OCEAN.with_water(water_km), _OCEAN_PRIOR) for water_km in oceans_km]
    steps = int(reach_km / _WATER_STEP_KM) if layers.water_km else 0
    changes_km = [step * _WATER_STEP_KM for step in range(-steps, steps + 1) if step]
    return [
        (layers.with_water(layers.water_km + change), float(np.exp(-((change / reach_km) ** 2))))
        for change in changes_km
        if layers.water_km + change > 0
    ]
