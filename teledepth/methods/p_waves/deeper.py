"""A guard against a source below every trial depth.

Its depth phases are out of the scan's reach, and a shallow source with a tailored time function
can pass for what is left. So a few deeper sources are fitted too, and must fit clearly worse.
"""

import numpy as np

from teledepth.earth.layered import Spectra
from teledepth.methods.p_waves.greens import direct_p, greens
from teledepth.methods.p_waves.scene import Scene
from teledepth.methods.results import Skipped

_GAP_KM, _STEP_KM = 15.0, 8.0
_DEEPEST_KM = 300.0  # from here down the window holds little but P


def deeper_greens(scene: Scene) -> Spectra:
    """Of points below the scan, and last of P without any depth phase."""
    sources = scene.sources
    depth_km = np.arange(scene.depth_km[-1] + _GAP_KM, _DEEPEST_KM, _STEP_KM)
    points = greens(sources.layers, sources.paths, depth_km, sources.frequency_hz)
    return np.concatenate([points, direct_p(sources.paths, sources.frequency_hz)])


def too_deep(scene: Scene) -> Skipped:
    return scene.observations.skipped(
        f"a source deeper than {round(scene.depth_km[-1], -1):g} km fits about as well as any "
        "above: it may be that deep, or too complex for this method",
        "no depth phases were found",
    )
