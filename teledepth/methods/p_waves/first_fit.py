"""The searches that the first fit makes: over mechanisms, rupture lengths, and P alone."""

import numpy as np

from teledepth.methods.p_waves.alignment import Alignment, align
from teledepth.methods.p_waves.greens import radiated
from teledepth.methods.p_waves.mechanisms import Mechanism
from teledepth.methods.p_waves.ruptures import LineSources, Rupture, horizontal_ruptures, thinned
from teledepth.methods.p_waves.waveforms import Waveforms

_COARSE_STEP_KM, _COARSE_STEP_DEG = 8.0, 90
_TURNED_MISFIT = 1.15
_MOST_STRIDES, _WORTH_A_STRIDE = 5, 0.15  # the share of the misfit that a stride must remove


def mechanism_scores(
    waveforms: Waveforms, sources: LineSources, mechanisms: list[Mechanism]
) -> list[float]:
    basis = sources.points[np.isin(sources.depth_km, thinned(sources.depth_km, 4.0))]
    predictions = (radiated(basis, sources.paths.radiation(m.tensor)) for m in mechanisms)
    return [float(align(waveforms, predicted).score.max()) for predicted in predictions]


def corrected(
    waveforms: Waveforms, sources: LineSources, mechanism: Mechanism, score: float
) -> Mechanism:
    """Stride away from a mechanism that is too far off for small steps to mend."""
    for _ in range(0 if mechanism.is_fixed else _MOST_STRIDES):
        neighbours = mechanism.neighbours()
        scores = mechanism_scores(waveforms, sources, neighbours)
        if 1 - max(scores) > (1 - _WORTH_A_STRIDE) * (1 - score):
            break
        mechanism, score = neighbours[int(np.argmax(scores))], max(scores)
    return mechanism


def best_of_length(
    waveforms: Waveforms, sources: LineSources, length_km: float
) -> tuple[Rupture, Alignment]:
    """Every depth is tried, since a long rupture can make a point fit best at quite another."""
    depth_km = thinned(sources.depth_km, _COARSE_STEP_KM)
    trials = horizontal_ruptures(depth_km, [length_km], _COARSE_STEP_DEG)
    alignment = align(waveforms, sources.greens(trials)[:, 0])
    return trials[alignment.best], alignment


def heading_deg(waveforms: Waveforms, sources: LineSources, trial: Rupture) -> float | None:
    """The rough way a trial rupture ran, if it fits clearly worse when turned about."""
    turned = trial._replace(azimuth_deg=(trial.azimuth_deg + 180) % 360)
    forth, back = 1 - align(waveforms, sources.greens([trial, turned])[:, 0]).score
    return trial.azimuth_deg if back > _TURNED_MISFIT * forth else None
