"""What a model must offer in order to be maximised, profiled and explained."""

from abc import ABC, abstractmethod
from collections.abc import Callable, Mapping, Sequence
from functools import cached_property
from types import MappingProxyType
from typing import NamedTuple, TypeAlias

import numpy as np

from ..checks import Array, Values

Derivatives: TypeAlias = tuple[Values, Array, Array]
"""A value, its gradient, and minus its Hessian: for a log-likelihood, the information."""
Surface: TypeAlias = Callable[[Array, Values], Derivatives]
"""The derivatives of some of a stack's likelihoods: it takes their points, and their positions."""
Bounds: TypeAlias = Mapping[int, tuple[float, float]]
"""The range of each coordinate that has one, by position. Equal ends hold it fixed."""


class Coordinate(NamedTuple):
    """A parameter that the point holds at one position: in a ``unit``, or as a logarithm."""

    position: int
    unit: float = 1.0
    logarithmic: bool = False

    def value(self, coordinate: Values) -> Values:
        return self.unit * (np.exp(coordinate) if self.logarithmic else coordinate)

    def coordinate(self, value: Values) -> Values:
        return np.log(value / self.unit) if self.logarithmic else value / self.unit


class Limits(NamedTuple):
    """The two ends of every coordinate's range. The methods take a stack of points, one a row."""

    low: Array
    high: Array

    def blocked(self, point: Array, step: Array) -> Values:
        """Which coordinates are at an end of their range, and would be taken out of it."""
        return np.where(step > 0, point >= self.high, (step < 0) & (point <= self.low))

    def move(self, point: Array, step: Array) -> Array:
        """Take each step, or as much of it as stays in range."""
        end = np.where(step > 0, self.high, self.low)
        room = np.where(step == 0, np.inf, (end - point) / step)
        share = room.min(axis=1, keepdims=True, initial=1)
        return np.where(room <= share, end, point + share * step)


class Model(ABC):
    """A log-likelihood as a function of a *point*, an array with one coordinate a parameter.

    Coordinates are scaled to be of order one. A peak may lie on the end of a coordinate's range.
    """

    names: list[str]
    """The parameter that each coordinate stands for."""
    bounds: Bounds
    extras: Mapping[str, Coordinate] = MappingProxyType({})
    """The parameters that a fit reports beyond those of its life distribution, by name."""
    ridges: Sequence[tuple[int, int]] = ()
    """Coordinates, each with a direction, that may lead to another way of explaining the data."""
    concave = False
    """If so there is at most one peak, and it can be trusted however flat it is."""
    nearly_parabolic = False
    """If so a Wald bound is near enough to the profile's to adjust it, and saves a search."""
    tolerance = 1e-9
    """The search for the maximum stops when it expects to gain less than this."""

    @abstractmethod
    def log_likelihood(self, point: Array) -> Values:
        """One value for a point; or, for a table of points, one value for each of its rows."""

    def starts(self) -> list[Array]:
        """Points from which to climb: enough that one lies below the highest peak."""
        return [np.zeros(len(self.names))]

    def ends(self, position: int) -> tuple[float, float]:
        return self.bounds.get(position, (-np.inf, np.inf))

    def holds(self, position: int) -> bool:
        """Whether a coordinate is fixed."""
        low, high = self.ends(position)
        return bool(low == high)

    @property
    def free_parameters(self) -> int:
        return len([position for position in range(len(self.names)) if not self.holds(position)])

    @cached_property
    def limits(self) -> Limits:
        """The ``bounds`` as arrays, for Newton's steps. They must not change after the first."""
        return Limits(*np.array([self.ends(i) for i in range(len(self.names))]).T)

    @cached_property
    def movable(self) -> Values:
        """The space of the coordinates that are not fixed, as a projection matrix."""
        return np.diag(self.limits.low < self.limits.high)

    def inside(self, point: Array) -> Values:
        """Which coordinates are not at an end of their range."""
        inside = np.ones(point.shape, bool)
        for position, (low, high) in self.bounds.items():
            inside.T[position] = (low < point.T[position]) & (point.T[position] < high)
        return inside

    def derivatives(self, point: Array) -> Derivatives:
        return differentiate(self.log_likelihood, point, self.bounds)

    def spurious(self, point: Array) -> bool:
        """Whether a peak is an artefact of the model, to be passed over however high it is."""
        return False

    def explain(self, peak_found: bool) -> None:  # noqa: B027
        """Called if there is no peak or a very flat one: raise NoEstimateError with any cause."""


def differentiate(function: Callable[[Array], Array], point: Array, bounds: Bounds) -> Derivatives:
    """Central differences, from one call of ``function`` on a table of points within the bounds.

    For a stack of points, one a row, each result has a leading axis too.
    """
    step, centre = 1e-4 * np.abs(point).clip(1, 10), point.copy()
    for index, (low, high) in bounds.items():
        own = step.T[index] = 1e-4 * np.minimum(np.maximum(np.abs(point.T[index]), 0.03), 10)
        if low < high:
            centre.T[index] = np.minimum(np.maximum(point.T[index], low + own), high - own)
    # Half a step along each of two coordinates, for every pair: a whole step, if they are the same.
    axes = np.eye(point.shape[-1])
    first, second = np.nonzero(axes.cumsum(axis=0))
    moves = (axes[first] + axes[second]) / 2
    moves = (moves if point.ndim == 1 else moves[:, None]) * step
    heights = function(np.concatenate([[point, centre], centre + moves, centre - moves]))
    up, down = (heights[2:] - heights[1]).reshape(2, -1, *point.shape[:-1]).swapaxes(1, -1)
    bends = np.empty((*point.shape, len(axes)))
    bends[..., first, second] = bends[..., second, first] = up + down
    own = (up + down)[..., None, first == second]
    hessian = (2 * bends - (own + own.mT) / 2) / (step[..., None] * step[..., None, :])
    gradient = (up - down)[..., first == second] / (2 * step)
    return heights[0], gradient + np.vecdot(hessian, (point - centre)[..., None, :]), -hessian
