"""A traceless moment tensor as five elements, in which its length is its scalar moment.

They are sqrt(3)/2 Mrr, then up-north and up-east (the vertical dip slip, which a shallow source
hardly radiates), then half of north-north less east-east, and north-east.
"""

import numpy as np
from numpy.typing import ArrayLike

from teledepth.earth.arrays import FloatArray

DIP_SLIP = slice(1, 3)
_THIRD = 1 / np.sqrt(3)
BASIS = np.array(
    [
        [2 * _THIRD, -_THIRD, -_THIRD, 0, 0, 0],
        [0, 0, 0, -1, 0, 0],
        [0, 0, 0, 0, 1, 0],
        [0, 1, -1, 0, 0, 0],
        [0, 0, 0, 0, 0, -1],
    ]
)
"""The tensor of each element, in the order of `teledepth.earth.mechanism`."""


def to_elements(tensor: ArrayLike) -> FloatArray:
    """(..., 6) tensors as (..., 5) elements. The trace is dropped."""
    return np.asarray((np.asarray(tensor, dtype=float) * [0.5, 0.5, 0.5, 1, 1, 1]) @ BASIS.T)


def from_elements(elements: FloatArray) -> FloatArray:
    """(..., 5) elements as (..., 6) tensors."""
    return np.asarray(elements @ BASIS)
