"""PREM, from the polynomials of Dziewonski & Anderson (1981, table 1), at 1 s."""

from functools import cache
from typing import NamedTuple

import numpy as np
from numpy.polynomial.polynomial import polyval

from teledepth.earth.geodesy import EARTH_RADIUS_KM
from teledepth.earth.mantle_waves.radial import RadialModel

_STEP_KM = 40.0
_Polynomial = tuple[float, ...]


class _Shell(NamedTuple):
    """Polynomials in radius over 6371 km, in g/cm3 and km/s."""

    top_km: float
    density: _Polynomial
    vpv: _Polynomial
    vsv: _Polynomial
    q_mu: float
    q_kappa: float = 57823.0
    vph: _Polynomial | None = None
    vsh: _Polynomial | None = None
    eta: _Polynomial = (1.0,)


_LOWER_MANTLE = (7.9565, -6.4761, 5.5283, -3.0807)
_LOW_VELOCITY_ZONE = _Shell(
    6291.0,
    (2.6910, 0.6924),
    (0.8317, 7.2180),
    (5.8582, -1.4678),
    80.0,
    vph=(3.5908, 4.6172),
    vsh=(-1.0839, 5.7176),
    eta=(3.3687, -2.4778),
)
_SHELLS = (
    _Shell(
        1221.5, (13.0885, 0, -8.8381), (11.2622, 0, -6.3640), (3.6678, 0, -4.4475), 84.6, 1327.7
    ),
    _Shell(
        3480.0,
        (12.5815, -1.2638, -3.6426, -5.5281),
        (11.0487, -4.0362, 4.8023, -13.5732),
        (0,),
        0.0,
    ),
    _Shell(
        3630.0,
        _LOWER_MANTLE,
        (15.3891, -5.3181, 5.5242, -2.5514),
        (6.9254, 1.4672, -2.0834, 0.9783),
        312.0,
    ),
    _Shell(
        5600.0,
        _LOWER_MANTLE,
        (24.9520, -40.4673, 51.4832, -26.6419),
        (11.1671, -13.7818, 17.4575, -9.2777),
        312.0,
    ),
    _Shell(
        5701.0,
        _LOWER_MANTLE,
        (29.2766, -23.6027, 5.5242, -2.5514),
        (22.3459, -17.2473, -2.0834, 0.9783),
        312.0,
    ),
    _Shell(5771.0, (5.3197, -1.4836), (19.0957, -9.8672), (9.9839, -4.9324), 143.0),
    _Shell(5971.0, (11.2494, -8.0298), (39.7027, -32.6166), (22.3512, -18.5856), 143.0),
    _Shell(6151.0, (7.1089, -3.8045), (20.3926, -12.2569), (8.9496, -4.4597), 143.0),
    _LOW_VELOCITY_ZONE,
    _LOW_VELOCITY_ZONE._replace(top_km=6346.6, q_mu=600.0),
    _Shell(6356.0, (2.9,), (6.8,), (3.9,), 600.0),
    _Shell(6368.0, (2.6,), (5.8,), (3.2,), 600.0),
    _Shell(6371.0, (1.02,), (1.45,), (0,), 0.0),
)


@cache
def prem() -> RadialModel:
    """Transversely isotropic PREM, with its ocean."""
    blocks, bottom_km = [], 0.0
    for shell in _SHELLS:
        count = int(np.ceil((shell.top_km - bottom_km) / _STEP_KM)) + 1
        radius_km = np.linspace(bottom_km, shell.top_km, count)
        x = radius_km / EARTH_RADIUS_KM
        density, vpv, vsv, vph, vsh = (
            1e3 * polyval(x, p)
            for p in (
                shell.density,
                shell.vpv,
                shell.vsv,
                shell.vph or shell.vpv,
                shell.vsh or shell.vsv,
            )
        )
        q_kappa, q_mu = np.full(count, shell.q_kappa), np.full(count, shell.q_mu)
        eta = polyval(x, shell.eta)
        blocks.append(
            np.column_stack([1e3 * radius_km, density, vpv, vsv, q_kappa, q_mu, vph, vsh, eta])
        )
        bottom_km = shell.top_km
    return RadialModel(np.concatenate(blocks))
