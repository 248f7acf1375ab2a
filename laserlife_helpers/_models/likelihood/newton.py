"""Newton's method: climb a log-likelihood within its bounds, freely or along a ``Contour``.

``maximise`` finds the peak, and ``climb_along`` the highest point of a contour. Both try plain
Newton steps first, and otherwise ``climb``, which takes a *stack* of points, one a row, so that all
of a bootstrap's repeats climb at once. A *space* of directions is given by its projection matrix.
"""

from collections.abc import Sequence
from contextlib import suppress
from dataclasses import dataclass, field, replace
from functools import cached_property
from itertools import compress, pairwise
from typing import NamedTuple

import numpy as np

from ..checks import Array, NoEstimateError, Values
from .contour import Contour
from .model import Derivatives, Model, Surface


class NotConvergedError(NoEstimateError):
    def __init__(self, *_: object) -> None:
        super().__init__(
            "The likelihood is too flat for its peak or bounds to be located, so no answer is "
            "given. Add failures, or fit a model with fewer free parameters."
        )


@dataclass(frozen=True)
class Peak:
    """A highest point of a model. ``others`` are the lower peaks that were found beside it."""

    model: Model
    point: Array
    value: float
    information: Array
    others: tuple["Peak", ...] = ()
    far_tops: list["Peak"] = field(default_factory=list)
    """Kept here by the profile, once it has found them."""

    @property
    def on_edge(self) -> bool:
        """Whether a parameter that is free to move has come to the end of its range."""
        return bool(np.count_nonzero(self.model.inside(self.point)) < self.model.free_parameters)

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
    peaks = []
    for start in model.starts():
        with suppress(NotConvergedError):
            peaks.append(_summit(model, start, model.tolerance, contour=None))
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


def climb_along(contour: Contour, near: Peak, tolerance: float) -> Peak:
    """The highest point of a contour. The search first crosses to it from a peak close by."""
    model, cost = near.model, near.guide
    if not contour.flat:  # a long step along a flat ridge would overshoot it
        cost = cost + np.diag(100 / np.maximum(near.point**2, 1))
    start, free, normal = near.point[None], model.movable, contour.slopes(near.point)[0]
    while True:  # a coordinate that meets the end of its range leaves the rest to the others
        across = _cheapest(free, cost, normal)[None]
        step = -contour.miss(start) * across
        start = model.limits.move(start, step)
        if not (blocked := model.limits.blocked(start, step)).any():
            return _summit(model, contour.back(start, across)[0], tolerance, contour)
        free = free & ~blocked


def _summit(model: Model, start: Array, tolerance: float, contour: Contour | None) -> Peak:
    """One search: in full steps if they will do, and otherwise as a stack of one."""
    if peak := _in_full_steps(model, start, tolerance, contour):
        return peak

    def surface(points: Array, _: Values) -> Derivatives:
        value, gradient, information = model.derivatives(points[0])
        return np.array([value]), gradient[None], information[None]

    stack = start[None], *surface(start[None], 0)
    top = climb(model, surface, stack, contour=contour, tolerance=tolerance, steps=200)
    if not top.arrived[0]:
        raise NotConvergedError
    point = model.limits.move(top.point, top.last_step)[0]
    return Peak(model, point, top.value[0], top.information[0])


def _in_full_steps(
    model: Model, point: Array, tolerance: float, contour: Contour | None
) -> Peak | None:
    """Newton's method at its plainest, which is far quicker; None if a step needs any care."""
    if contour is None:
        space = model.movable if any(map(model.holds, model.bounds)) else None
    elif contour.flat:
        space = _tangent(model.movable, contour.slopes(point)[0])
    else:
        return None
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


class Tops(NamedTuple):
    """Where each climb ended. One that ``arrived`` has only a negligible ``last_step`` to take."""

    point: Array
    value: Array
    information: Array
    arrived: Values
    last_step: Array


def climb(
    model: Model,
    surface: Surface,
    start: Sequence[Array],
    *,
    contour: Contour | None,
    tolerance: float,
    steps: int,
) -> Tops:
    """Climb until the rise that is still expected is less than the tolerance.

    ``start`` is the points and their derivatives. A step that does not rise is tried again a third
    as long.
    """
    point, value, gradient, information = state = [x.copy() for x in start]
    todo, length = np.arange(len(point)), np.ones(len(point))
    arrived, last_step = np.zeros(len(point), bool), np.zeros_like(point)
    for _ in range(steps):
        step, across = _step(model, contour, point[todo], gradient[todo], information[todo])
        gain, last_step[todo] = np.vecdot(gradient[todo], step), step
        arrived[todo] = (gain < tolerance) & np.isfinite(value[todo])
        going = (gain >= tolerance) & (length[todo] > 1e-12)
        if not (todo := todo[going]).size:
            break
        trial = model.limits.move(point[todo], length[todo, None] * step[going])
        if contour:
            trial = contour.back(trial, across[going])
        found = surface(trial, todo)
        # Close to the top the rise is lost in rounding, and the full step is right.
        slack = 1e-12 * np.abs(value[todo]) + np.where(gain[going] < 1e-6, 1e-6, 0)
        rose = (found[0] >= value[todo] - slack) & np.isfinite(found[2].sum(axis=(1, 2)))
        for old, new in zip(state, (trial, *found), strict=True):
            old[todo[rose]] = new[rose]
        length[todo] = np.where(rose, np.minimum(3 * length[todo], 1), length[todo] / 3)
    value += np.where(arrived, np.vecdot(gradient, last_step) / 2, 0)
    return Tops(point, value, information, arrived, last_step)


def _step(
    model: Model, contour: Contour | None, point: Array, gradient: Array, information: Array
) -> tuple[Array, Array]:
    """Newton's step; and, on a curved contour, the direction in which to come back after it."""
    normal, curvature = contour.slopes(point) if contour else (None, 0.0)
    free, across, bent = model.movable, np.zeros_like(point), information
    while True:
        if contour and not contour.flat:
            # Coming back changes the height too, which makes this the Hessian of the Lagrangian.
            across = _cheapest(free, information, normal)
            bent = information - curvature * np.vecdot(gradient, across)[:, None, None]
        step = uphill(_tangent(free, normal) if contour else free, bent, gradient)
        if not (blocked := model.limits.blocked(point, step)).any():
            return step, across
        # Hold the first coordinate that the step would take out of its range, and try again.
        first = blocked & (np.arange(blocked.shape[1]) == blocked.argmax(axis=1, keepdims=True))
        free = free & ~first[:, None]


def _tangent(space: Values, normal: Values) -> Array:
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


def _cheapest(space: Values, information: Array, normal: Values) -> Array:
    """The move within a space that goes 1 along the normal, and costs least likelihood."""
    move = uphill(space, information, normal)
    return move / np.vecdot(normal, move)[..., None].clip(min=1e-300)
