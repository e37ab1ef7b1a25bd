"""How phase velocity depends on the mantle's shear speeds and on the crust."""

from dataclasses import replace

import numpy as np

from teledepth.earth.arrays import FloatArray, IntArray
from teledepth.earth.crust import CrustGrid, Layer, Layers
from teledepth.earth.mantle_waves import Wave
from teledepth.earth.mantle_waves.modes import Modes, fundamental_modes
from teledepth.earth.mantle_waves.radial import (
    VPH,
    VPV,
    VSH,
    VSV,
    Moduli,
    RadialModel,
    dispersions,
    moduli,
)

VP_PER_VS = 0.55
"""dln vp over dln vs, as S362ANI assumes (Kustowski et al. 2008). Density does not vary."""
_SAMPLE_CRUSTS = 45


def shear_kernels(modes: Modes, radius_m: FloatArray) -> tuple[FloatArray, FloatArray]:
    """dc/c at fixed frequency for each metre of unit dln vsv, and of dln vsh: (mode, radius).

    By Rayleigh's principle (Dahlen & Tromp 1998, section 9.3). P speeds follow the mean of both.
    """
    values = modes.mesh.model.at(radius_m)
    growth = modes.mesh.model.growth(modes.omega_rad_s)[:, None]
    m = Moduli(*(a + growth * b for a, b in zip(moduli(values), dispersions(values), strict=True)))
    eta, k = m.f / (m.a - 2 * m.l), modes.k[:, None]
    fields, slopes = modes.eigenfunctions(radius_m)
    if modes.mesh.wave == "rayleigh":
        u, v, du = fields[0] / radius_m, fields[1] / radius_m, slopes[0]
        area = 2 * u - k * v
        by_vp = VP_PER_VS / 2 * (m.c * du**2 + m.a * area * (area + 2 * eta * du))
        by_vsv = by_vp + m.l * ((slopes[1] - v + k * u) ** 2 - 4 * eta * du * area)
        by_vsh = by_vp + m.n * ((k**2 - 2) * v**2 - area**2)
    else:
        w = fields[0] / radius_m
        by_vsv, by_vsh = m.l * (slopes[0] - w) ** 2, m.n * (k**2 - 2) * w**2
    scale = _phase_over_group(modes)[:, None] * (radius_m / modes.omega_rad_s[:, None]) ** 2
    return by_vsv * scale, by_vsh * scale


def crust_change(modes: Modes, crust: Layers) -> FloatArray:
    """dc/c at each mode's frequency when `crust` replaces the model's own."""
    local = fundamental_modes(modes.mesh.model.with_crust(crust), modes.mesh.wave, modes.degree)
    shift = (local.omega_rad_s - modes.omega_rad_s) / local.group_rad_s
    return np.asarray(shift / (modes.degree + 0.5 - shift))


def crust_changes(modes: Modes, grid: CrustGrid) -> FloatArray:
    """`crust_change` in every cell, as (mode, latitude, longitude).

    The crust varies too much for a linear kernel. So the modes are solved afresh for a few dozen
    cells, as unlike as possible, and the rest follow from a fit to the layers' thickness, mass and
    stiffness.
    """
    features = _features(grid, modes.mesh.wave)
    cells = _most_unlike(features)
    exact = [crust_change(modes, cell_layers(grid, *divmod(int(c), 360))) for c in cells]
    fit = np.linalg.lstsq(features[cells], np.array(exact), rcond=None)[0]
    return np.asarray((features @ fit).T.reshape(-1, *grid.top_km.shape[:2]))


def cell_layers(grid: CrustGrid, row: int, column: int) -> Layers:
    """The layers of one cell. Ice and sediments are solid, and a lake under them is left out."""
    top, vp, vs, density = (part[row, column] for part in grid[2:])
    present = np.append(np.diff(top) > 0, True) & (vp > 0) & ((vs > 0) | (np.arange(9) == 0))
    return Layers(
        tuple(Layer(*x) for x in np.column_stack([top, vp, vs, density])[present].tolist())
    )


def _phase_over_group(modes: Modes) -> FloatArray:
    return modes.omega_rad_s / (modes.degree + 0.5) / modes.group_rad_s


def _features(grid: CrustGrid, wave: Wave) -> FloatArray:
    """(cell, feature), each of zero mean and unit spread, after a column of ones."""
    top, vp, vs, density = (part.reshape(-1, 9) for part in grid[2:])
    thickness, solid = np.diff(top, axis=1)[:, 1:], slice(1, 8)
    water, surface, moho = top[:, 1] - top[:, 0], top[:, 1], top[:, 8]
    rigidity = density[:, solid] * vs[:, solid] ** 2
    mass, stiffness = (thickness * density[:, solid]).sum(1), (thickness * rigidity).sum(1)
    crust = moho - surface
    columns = [surface, crust, mass, stiffness, crust**2, crust * stiffness, crust * mass, crust**3]
    if wave == "rayleigh":
        poisson = (vs[:, solid] / np.maximum(vp[:, solid], 0.1)) ** 2
        columns += [water, water**2, (thickness * rigidity * poisson).sum(1)]
    features = np.column_stack(columns)
    spread = np.maximum(features.std(axis=0), 1e-9)
    return np.column_stack([np.ones(len(top)), (features - features.mean(axis=0)) / spread])


def _most_unlike(features: FloatArray) -> IntArray:
    """Cells picked one by one, each the farthest from those already picked."""
    candidates = features[::7]
    distance = np.sum(candidates**2, axis=1)
    picked = [int(distance.argmin())]
    for _ in range(_SAMPLE_CRUSTS - 1):
        distance = np.minimum(distance, np.sum((candidates - candidates[picked[-1]]) ** 2, axis=1))
        picked.append(int(distance.argmax()))
    return np.asarray(7 * np.array(picked))


def with_anomalies(
    model: RadialModel, depth_km: FloatArray, dln_vsv: FloatArray, dln_vsh: FloatArray
) -> RadialModel:
    """The model with its mantle's speeds changed by fractions that are given at some depths."""
    levels = model.levels.copy()
    mantle = model.in_mantle
    at_km = (model.sea_level_m - model.radius_m[mantle]) / 1e3
    vsv, vsh = np.interp(at_km, depth_km, dln_vsv), np.interp(at_km, depth_km, dln_vsh)
    vp = VP_PER_VS * (vsv + vsh) / 2
    for column, change in ((VSV, vsv), (VSH, vsh), (VPV, vp), (VPH, vp)):
        levels[mantle, column] *= 1 + change
    return replace(model, levels=levels)
