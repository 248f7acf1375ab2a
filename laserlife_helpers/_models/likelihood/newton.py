"""Newton's method: climb a log-likelihood within its bounds, freely or along a constraint.

The peak is the highest point in a ``Region``: the model's bounds. A profile needs the highest point
at which a quantity has some value, and those points make a ``Plane`` or a ``Curved`` surface.

The search takes a *stack* of points, one a row, so that all of a bootstrap's repeats climb at once.
A single search is a stack of one. A *space* of directions is given by its projection matrix.
"""

from collections.abc import Callable, Sequence
from contextlib import suppress
from dataclasses import dataclass, replace
from functools import cached_property
from itertools import compress, pairwise
from typing import NamedTuple, TypeAlias

import numpy as np

from ..checks import Array, NoEstimateError, Values
from .model import Derivatives, Model, Surface, differentiate

Pair: TypeAlias = tuple[Array, Array]


class NotConvergedError(NoEstimateError):
    def __init__(self, *_: object) -> None:
        super().__init__(
            "The likelihood is too flat for its peak or bounds to be located, so no answer is "
            "given. Fix the shape, fit fewer stresses, or add failures."
        )


@dataclass(frozen=True)
class Peak:
    """A highest point of a model. ``others`` are the lower peaks that were found beside it."""

    model: Model
    point: Array
    value: float
    information: Array
    others: tuple["Peak", ...] = ()

    @property
    def free_parameters(self) -> int:
        return sum(not self.model.holds(position) for position in range(self.point.size))

    @property
    def on_edge(self) -> bool:
        """Whether a parameter that is free to move has come to the end of its range."""
        return sum(self.model.inside(self.point)) < self.free_parameters

    @cached_property
    def guide(self) -> Array:
        """The information; but on a bound, where that says little, 1 for the coordinate there."""
        inside = self.model.inside(self.point)
        return self.information if all(inside) else restricted(self.information, np.diag(inside))

    @cached_property
    def covariance(self) -> Array:
        """The inverse information, with coordinates on a bound held there. Infinite if flat."""
        try:
            np.linalg.cholesky(self.guide)
            return np.linalg.inv(self.guide) * self.model.inside(self.point)
        except np.linalg.LinAlgError:
            return np.full_like(self.guide, np.inf)


def maximise(model: Model) -> Peak:
    """Climb from each of the model's starting points, and keep the best."""
    peaks, tolerance, fixed = [], model.tolerance, any(map(model.holds, model.bounds))
    for start in model.starts():
        with suppress(NotConvergedError):
            peak = None if fixed else _in_full_steps(model, start, tolerance, space=None)
            peaks.append(peak or _climb_one(model, Region(model), start, tolerance))
    peaks = sorted((p for p in peaks if not model.spurious(p.point)), key=lambda p: -p.value)
    if not peaks:
        model.explain(peak_found=False)
        raise NotConvergedError
    others = tuple(lower for higher, lower in pairwise(peaks) if higher.value - lower.value > 1e-5)
    best = replace(peaks[0], others=others) if others else peaks[0]
    # On an endless ridge Newton's method stops too, but only once the curvature has all but
    # vanished. So a well-curved peak is a true one, and needs no explaining.
    variance = best.covariance.max()
    if variance * max(1.0, best.information.max()) < (1e6 if model.concave else 1e4):
        return best
    flat = not variance < (1e10 if model.concave else 1e4) * (1 + np.abs(best.point).max() ** 2)
    if flat or model.concave:
        model.explain(peak_found=True)
    if not flat:
        return best
    moving = compress(model.names, np.abs(np.linalg.eigh(best.guide)[1][:, 0]) > 0.1)
    raise NoEstimateError(
        f"The data do not determine the {' and the '.join(moving)}: the likelihood has a ridge and "
        "no peak. Fix the shape, fit a simpler model, or add failures or inspections.",
        code="ridge",
    )


class Region:
    """The points within a model's bounds. ``movable`` is the space of the coordinates not fixed."""

    def __init__(self, model: Model) -> None:
        self.bounds = model.bounds
        self.low, self.high = np.array([model.ends(i) for i in range(len(model.names))]).T
        self.movable = np.diag(self.low < self.high)

    def step(self, point: Array, gradient: Array, information: Array) -> Pair:
        """Newton's step, and the direction ``across`` in which to come ``back`` after it.

        A coordinate at the end of its range is held there if the step would take it out.
        """
        free = self.movable
        while True:
            step, across = self._step_within(free, point, gradient, information)
            if not (leaving := self.leaving(point, step)).any():
                return step, across
            first = leaving & (leaving.cumsum(axis=1) == 1)
            free = free & ~first[:, None]

    def leaving(self, point: Array, step: Array) -> Values:
        """Which coordinates are at an end of their range, and would be taken out of it."""
        return np.where(step > 0, point >= self.high, (step < 0) & (point <= self.low))

    def move(self, point: Array, step: Array) -> Array:
        """Take each step, or as much of it as the bounds allow."""
        end = np.where(step > 0, self.high, self.low)
        room = np.where(step == 0, np.inf, (end - point) / step)
        share = room.min(axis=1, keepdims=True, initial=1)
        return np.where(room <= share, end, point + share * step)

    def back(self, point: Array, across: Array) -> Array:
        """Return to the region after a step, which only a curved one needs."""
        return point

    def _step_within(self, free: Values, point: Array, gradient: Array, information: Array) -> Pair:
        return uphill(free, information, gradient), 0 * point


class Plane(Region):
    """The points at which ``miss``, a linear function, is zero. Its gradient is the *normal*."""

    def __init__(self, model: Model, miss: Callable[[Array], Array]) -> None:
        super().__init__(model)
        self.miss = miss

    def slopes(self, point: Array) -> tuple[Array, Values]:
        """The normal, and minus the Hessian of the miss."""
        return self._normal, 0.0

    @cached_property
    def _normal(self) -> Array:
        heights = self.miss(np.eye(self.low.size + 1, self.low.size))
        return heights[:-1] - heights[-1]

    def _step_within(self, free: Values, point: Array, gradient: Array, information: Array) -> Pair:
        return uphill(_tangent(free, self._normal), information, gradient), 0 * point


class Curved(Plane):
    """The same for any smooth ``miss``: a step follows the tangent plane, and then comes back.

    For a stack it is much quicker to take one ``curvature`` for all the points.
    """

    def __init__(self, model: Model, miss: Callable, curvature: Array | None = None) -> None:
        super().__init__(model, miss)
        self._curvature = curvature

    def slopes(self, point: Array) -> tuple[Array, Values]:
        if self._curvature is None:
            return differentiate(self.miss, point, self.bounds)[1:]
        steps = np.where(point + 1e-6 < self.high, 1e-6, -1e-6)
        moved = self.miss(point + np.eye(point.shape[1])[:, None] * steps)
        return (moved - self.miss(point)).T / steps, self._curvature

    def back(self, point: Array, across: Array) -> Array:
        """By the secant method; NaN where that fails."""
        point, miss, slope = point.copy(), np.array(self.miss(point)), np.ones(len(point))
        near = 1e-10 * np.abs(point).max(axis=1, initial=1)
        for _ in range(20):
            if not (off := np.flatnonzero(np.abs(miss) > near)).size:
                break
            distance = -miss[off] / slope[off]
            point[off] = np.clip(point[off] + distance[:, None] * across[off], self.low, self.high)
            before, miss[off] = miss[off], self.miss(point[off])
            slope[off] = (miss[off] - before) / distance
        return np.where((np.abs(miss) <= near)[:, None], point, np.nan)

    def _step_within(self, free: Values, point: Array, gradient: Array, information: Array) -> Pair:
        normal, curvature = self.slopes(point)
        across = _cheapest(free, information, normal)
        # The Hessian of the Lagrangian: coming back changes the height too.
        bent = information - curvature * np.vecdot(gradient, across)[:, None, None]
        return uphill(_tangent(free, normal), bent, gradient), across


class Tops(NamedTuple):
    """Where each climb ended. One that ``arrived`` has only a negligible ``last_step`` to take."""

    point: Array
    value: Array
    information: Array
    arrived: Values
    last_step: Array


def climb(
    surface: Surface, region: Region, start: Sequence[Array], tolerance: float, steps: int
) -> Tops:
    """Climb until the rise that is still expected is less than the tolerance.

    ``start`` is the points and their derivatives. A step that does not rise is tried again a third
    as long.
    """
    point, value, gradient, information = state = [x.copy() for x in start]
    todo, length = np.arange(len(point)), np.ones(len(point))
    arrived, last_step = np.zeros(len(point), bool), np.zeros_like(point)
    for _ in range(steps):
        step, across = region.step(point[todo], gradient[todo], information[todo])
        gain, last_step[todo] = np.vecdot(gradient[todo], step), step
        arrived[todo] = (gain < tolerance) & np.isfinite(value[todo])
        going = (gain >= tolerance) & (length[todo] > 1e-12)
        if not (todo := todo[going]).size:
            break
        trial = region.move(point[todo], length[todo, None] * step[going])
        trial = region.back(trial, across[going])
        found = surface(trial, todo)
        # Close to the top the rise is lost in rounding, and the full step is right.
        slack = 1e-12 * np.abs(value[todo]) + np.where(gain[going] < 1e-6, 1e-6, 0)
        rose = (found[0] >= value[todo] - slack) & np.isfinite(found[2].sum(axis=(1, 2)))
        for old, new in zip(state, (trial, *found), strict=True):
            old[todo[rose]] = new[rose]
        length[todo] = np.where(rose, np.minimum(3 * length[todo], 1), length[todo] / 3)
    value += np.where(arrived, np.vecdot(gradient, last_step) / 2, 0)
    return Tops(point, value, information, arrived, last_step)


def climb_from(near: Peak, region: Plane, tolerance: float) -> Peak:
    """The highest point on a constraint, searching from a peak close to it."""
    cost, curved = near.guide, isinstance(region, Curved)
    if curved:  # a long step along a flat ridge would overshoot it
        cost = cost + np.diag(100 / np.maximum(near.point**2, 1))
    start, free, normal = near.point[None], region.movable, region.slopes(near.point)[0]
    while True:  # a coordinate that meets the end of its range leaves the rest to the others
        across = _cheapest(free, cost, normal)[None]
        start = region.move(start, step := -region.miss(start) * across)
        if not (leaving := region.leaving(start, step)).any():
            break
        free = free & ~leaving
    start, along = region.back(start, across)[0], _tangent(region.movable, normal)
    peak = None if curved else _in_full_steps(near.model, start, tolerance, along)
    return peak or _climb_one(near.model, region, start, tolerance)


def _climb_one(model: Model, region: Region, start: Array, tolerance: float) -> Peak:
    def surface(points: Array, _: Values) -> Derivatives:
        value, gradient, information = model.derivatives(points[0])
        return np.array([value]), gradient[None], information[None]

    top = climb(surface, region, (start[None], *surface(start[None], 0)), tolerance, steps=200)
    if not top.arrived[0]:
        raise NotConvergedError
    return Peak(model, region.move(top.point, top.last_step)[0], top.value[0], top.information[0])


def _in_full_steps(model: Model, point: Array, tolerance: float, space: Values) -> Peak | None:
    """Newton's method at its plainest, which is far quicker; None if a step needs any care."""
    floor = -np.inf
    for _ in range(12):
        value, gradient, information = model.derivatives(point)
        matrix = information if space is None else restricted(information, space)
        try:
            if not model.concave:
                np.linalg.cholesky(matrix)  # which fails unless the surface curves down
            step = np.linalg.solve(matrix, gradient if space is None else space @ gradient)
        except np.linalg.LinAlgError:
            break
        point, gain = point + step, gradient @ step
        within = all(low <= point[i] <= high for i, (low, high) in model.bounds.items())
        if not (within and gain >= 0 and value > floor):
            break
        if gain < tolerance:
            return Peak(model, point, value + gain / 2, information)
        if not model.concave:  # a step down could lead to another peak
            floor = value - 1e-6
    return None


def _tangent(space: Values, normal: Array) -> Array:
    """The part of a space that is at right angles to a normal."""
    own = space @ normal[..., None]
    return space - own * own.mT / np.maximum(own.mT @ own, 1e-300)


def restricted(information: Array, space: Values) -> Array:
    """The information within a space, and the identity outside it."""
    return space @ information @ space + (np.eye(information.shape[-1]) - space)


def uphill(space: Values, information: Array, gradient: Array) -> Array:
    """Newton's step within a space. A surface that curves up is taken to curve down."""
    matrix, slope = restricted(information, space), space @ gradient[..., None]
    least = 1e-12 * np.abs(matrix.trace(axis1=-2, axis2=-1))[..., None, None] + 1e-14
    matrix += least * np.eye(gradient.shape[-1])  # so that a ridge is not singular
    with suppress(np.linalg.LinAlgError):
        np.linalg.cholesky(matrix)  # fails unless all curve down
        return (space @ np.linalg.solve(matrix, slope))[..., 0]
    curvatures, axes = np.linalg.eigh(np.nan_to_num(matrix))
    curvatures = curvatures[..., None]
    curvatures = np.abs(curvatures) + np.where(curvatures[..., :1, :] > 0, 0, 1e4 * least)
    return (space @ axes @ (axes.mT @ slope / curvatures))[..., 0]


def _cheapest(space: Values, information: Array, normal: Array) -> Array:
    """The move within a space that goes 1 along the normal, and costs least likelihood."""
    move = uphill(space, information, normal)
    return move / np.vecdot(normal, move)[..., None].clip(min=1e-300)
