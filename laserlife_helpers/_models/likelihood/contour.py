"""The points at which a quantity has one value. A profile is the likelihood's highest on each.

For B10 = 500 h, say, they are all the pairs of shape and scale that give that life.
"""

from collections.abc import Callable
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from ..checks import Array, Values
from .model import Model, differentiate


@dataclass(frozen=True)
class Contour:
    """The points of a model at which ``miss`` is zero. The gradient of the miss is the *normal*."""

    model: Model
    miss: Callable[[Array], Array]
    flat: bool
    """Whether the miss is linear. A step along the tangent plane then never leaves the contour."""
    curvature: Values = None
    """One for all the points of a stack, which is much quicker than finding each point's own."""

    def slopes(self, point: Array) -> tuple[Array, Values]:
        """The normal, and the curvature: minus the Hessian of the miss."""
        if self.flat:
            return self._constant_normal, 0.0
        if self.curvature is None:
            return differentiate(self.miss, point, self.model.bounds)[1:]
        steps = np.where(point + 1e-6 < self.model.limits.high, 1e-6, -1e-6)
        moved = np.array([self.miss(point + axis * steps) for axis in np.eye(point.shape[1])])
        return (moved - self.miss(point)).T / steps, self.curvature

    def back(self, point: Array, across: Array) -> Array:
        """Bring each point of a stack onto the contour, in the direction ``across`` it.

        It takes the secant method, and gives NaN where that fails.
        """
        if self.flat:
            return point
        point, miss, slope = point.copy(), np.array(self.miss(point)), np.ones(len(point))
        near = 1e-10 * np.abs(point).max(axis=1, initial=1)
        for _ in range(20):
            if not (off := np.flatnonzero(np.abs(miss) > near)).size:
                break
            distance = -miss[off] / slope[off]
            point[off] = np.clip(point[off] + distance[:, None] * across[off], *self.model.limits)
            before, miss[off] = miss[off], self.miss(point[off])
            slope[off] = (miss[off] - before) / distance
        return np.where((np.abs(miss) <= near)[:, None], point, np.nan)

    @cached_property
    def _constant_normal(self) -> Array:
        size = len(self.model.names)
        heights = self.miss(np.eye(size + 1, size))  # at 1 along each axis, and at the origin
        return heights[:-1] - heights[-1]
