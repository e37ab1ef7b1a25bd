"""The mechanisms that a P method starts from, and the space in which it refines them."""

from dataclasses import dataclass

import numpy as np

from teledepth.earth.arrays import FloatArray
from teledepth.earth.mechanism import scalar_moment_nm
from teledepth.methods.inputs import Inputs
from teledepth.methods.results import RecordUse, Skipped

# Five deviatoric tensors of unit moment, orthogonal to each other.
DEVIATORIC = np.vstack(
    [np.array([2, -1, -1, 0, 0, 0]) / np.sqrt(3), [0, 1, -1, 0, 0, 0], np.eye(6)[3:]]
)
_LEAST_ERROR = 1e-4
_STRIDE = 0.6  # radians between unit tensors, which is a rotation of 17 to 35 degrees
_OWN_MECHANISM_FACTOR = 1.5
_UNRESOLVED_DIP_FACTOR = 2.5


@dataclass(frozen=True, eq=False)
class Mechanism:
    """A unit vector of `DEVIATORIC` coordinates, and the standard error of each."""

    vector: FloatArray
    error: float
    origin: str  # "cmt", "other_catalog" or "surface_wave"

    @property
    def tensor(self) -> FloatArray:
        return self.vector @ DEVIATORIC

    @property
    def is_fixed(self) -> bool:
        return self.error <= _LEAST_ERROR

    def neighbours(self) -> list["Mechanism"]:
        """Nine others, less certain: a stride either way in each direction, and the opposite."""
        across = np.linalg.svd(self.vector[None]).Vh[1:]
        strides = np.cos(_STRIDE) * self.vector + np.sin(_STRIDE) * np.vstack([across, -across])
        error = max(self.error, _STRIDE / 2)
        return [Mechanism(vector, error, self.origin) for vector in (*strides, -self.vector)]

    def penalty(self, vectors: FloatArray) -> FloatArray:
        """Minus the log of the prior, for (model, 5) unit vectors."""
        return np.asarray(((vectors - self.vector) ** 2).sum(axis=-1) / (2 * self.error**2))

    def step(self, vectors: FloatArray, curvature: FloatArray, descent: FloatArray) -> FloatArray:
        """One Gauss-Newton step from `vectors`, given the data's (model, 5, 5) and (model, 5).

        A change of size is free and is then undone: the moment is fitted elsewhere.
        """
        across = np.eye(5) - 0.99 * vectors[:, :, None] * vectors[:, None, :]
        pull = (across @ (self.vector - vectors)[..., None]) / self.error**2
        change = np.linalg.solve(curvature + across / self.error**2, descent[..., None] + pull)
        moved = vectors + (across @ change)[..., 0]
        return np.asarray(moved / np.linalg.norm(moved, axis=1, keepdims=True))


def given_mechanisms(inputs: Inputs, error_deg: float) -> list[Mechanism]:
    """The catalogs' mechanisms, and ours from surface waves where there is no CMT."""
    # A rotation by a small angle moves a unit tensor by about that angle in radians.
    error = max(float(np.radians(error_deg)), _LEAST_ERROR)
    given = [(tensor, error, "other_catalog") for tensor in inputs.quake.other_tensors_nm]
    if inputs.quake.centroid:
        given.insert(0, (inputs.quake.centroid.tensor_nm, error, "cmt"))
    elif own := inputs.solutions.get("surface_wave"):
        factor = _UNRESOLVED_DIP_FACTOR if "dip_unresolved" in own.flags else _OWN_MECHANISM_FACTOR
        given.insert(0, (own.details["tensor_nm"], error * factor, "surface_wave"))
    mechanisms = []
    for tensor, spread, origin in given:
        vector = np.linalg.lstsq(DEVIATORIC.T, np.array(tensor, dtype=float))[0]
        if scalar_moment_nm(tensor) > 0:
            mechanisms.append(Mechanism(vector / np.linalg.norm(vector), spread, origin))
    if not mechanisms:
        raise Skipped(
            "no mechanism: there is no moment tensor in a catalog, and none from surface waves",
            (RecordUse(record.channel.seed_id, "no mechanism") for record in inputs.records),
        )
    return mechanisms
