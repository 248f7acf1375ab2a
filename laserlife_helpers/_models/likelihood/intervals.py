"""Quantities that depend on a model's point, and their Wald and profile-likelihood bounds.

A large fit needs nothing from ``scipy.optimize``, whose import alone takes longer than the fit.
"""

from collections.abc import Callable, Sequence
from contextlib import suppress
from dataclasses import dataclass

import numpy as np

from ..checks import Array, Values
from .contour import Contour
from .newton import NotConvergedError, Peak, climb_along, uphill

_FARTHEST = 1500
"""A bound this far from the estimate, on a logarithmic scale, is beyond any floating number."""


@dataclass(frozen=True)
class Quantity:
    """Something to estimate, as ``report(working(point))``.

    The working scale, usually a logarithm, is the one on which bounds are found. ``report`` is
    monotone, so they stay in range.
    """

    working: Callable[[Array], Values]
    """Of a point; of a table of points too, unless ``miss`` is given."""
    report: Callable[[Values], Values] = np.exp
    miss: Callable[[Array, float], Values] | None = None
    """Of points and a working value: zero where the quantity has that value."""
    linear: bool = False
    """Whether the points at which it has a given value make a plane."""
    ends: tuple[float, float] = (-np.inf, np.inf)
    """The range of the working value."""
    parts: Sequence["Quantity"] = ()
    """The same for each of a lot's modes alone. Each can take it far, by a ridge of its own."""

    @property
    def rising(self) -> bool:
        """Whether the reported value rises with the working one."""
        return bool(self.report(1e3) >= self.report(-1e3))

    def contour(self, peak: Peak, value: float) -> Contour:
        """The points at which it has this working value."""
        return Contour(peak.model, lambda p: self._miss(p, value), flat=self.linear)

    def standard_error(self, peak: Peak) -> float:
        """By the delta method. On an edge it is only a guide to the length of a first step."""
        normal, _ = self.contour(peak, self.working(peak.point)).slopes(peak.point)
        variance = normal @ uphill(peak.model.movable, peak.guide, normal)
        return float(np.sqrt(variance) / abs(self.miss_slope(peak.point)))

    def swamped(self, peak: Peak) -> bool:
        """Whether it is all but 0 beside what an absent part could add. No search starts there."""
        edge = bool(peak.model.ridges) and peak.on_edge
        return edge and not self.linear and not self.standard_error(peak) < 100

    def miss_slope(self, point: Array) -> float:
        """How the miss changes with the working value, at the point's own value."""
        value, step = self.working(point), 1e-5
        return (self._miss(point, value + step) - self._miss(point, value - step)) / (2 * step)

    def _miss(self, point: Array, value: float) -> Values:
        return self.miss(point, value) if self.miss else self.working(point) - value


def wald_bound(peak: Peak, quantity: Quantity, root: Values) -> Values:
    """The working value ``root`` standard errors from the estimate."""
    bound = quantity.working(peak.point) + root * quantity.standard_error(peak)
    return np.clip(bound, *quantity.ends)


def coordinate(peak: Peak, position: int, report: Callable[[Values], Values] = np.exp) -> Quantity:
    """A parameter that is one coordinate of the point."""
    return Quantity(lambda p: p[..., position], report, linear=True, ends=peak.model.ends(position))


def ridge_bound(peak: Peak, quantity: Quantity, root: float) -> float:
    """The profile's bound on the one ridge that leaves the peak, which ``walk`` takes too."""
    return _bound(peak, quantity, root, peak)[0]


def profile_bound(peak: Peak, quantity: Quantity, root: float) -> float:
    """The working value with that signed root; infinite if the likelihood never falls so far.

    A lower peak that still stands above the cut-off belongs to the interval too.
    """
    if not quantity.swamped(peak):
        bounds = [ridge_bound(peak, quantity, root)]
    elif root > 0:
        highest = max(_tops(peak, root), key=lambda top: quantity.working(top.point))
        bounds = [_bound(peak, quantity, root, highest)[0]]
    else:
        return quantity.ends[0]
    for part in quantity.parts:
        _, top = _bound(peak, part, root, peak)
        if (quantity.working(top.point) - bounds[0]) * root > 0:
            bounds.append(_bound(peak, quantity, root, top)[0])
    for top in _far_tops(peak) if quantity.ends[0] < bounds[0] < quantity.ends[1] else ():
        with suppress(NotConvergedError):  # is the bound still inside, as seen from there?
            top = climb_along(quantity.contour(peak, bounds[0]), top, 1e-3)
            if peak.value - top.value < root**2 / 2 - 0.005:
                bounds.append(_bound(peak, quantity, root, top)[0])
    for other in peak.others:
        if (room := root**2 - 2 * (peak.value - other.value)) > 0:
            bounds.append(quantity.working(other.point))
            with suppress(NotConvergedError):
                bounds.append(profile_bound(other, quantity, np.copysign(np.sqrt(room), root)))
    return max(bounds) if root > 0 else min(bounds)


def profile_value(peak: Peak, quantity: Quantity, value: float) -> float:
    """The profile log-likelihood: the best that is reached from any peak."""
    heights = []
    for start in (peak, *peak.others, *_far_tops(peak)):
        with suppress(NotConvergedError):
            heights.append(walk(start, quantity, value).value)
    if not heights:
        raise NotConvergedError
    return max(heights)


def walk(peak: Peak, quantity: Quantity, value: float) -> Peak:
    """Go to a working value in steps, so that each search starts near its answer."""
    here, stride = quantity.working(peak.point), quantity.standard_error(peak)
    for _ in range(200):
        goal = value if abs(value - here) <= stride else here + np.copysign(stride, value - here)
        try:
            peak = climb_along(quantity.contour(peak, goal), peak, 1e-9)
        except NotConvergedError:
            stride /= 3
            continue
        if goal == value:
            return peak
        here, stride = goal, 1.5 * stride
    raise NotConvergedError


def _tops(peak: Peak, root: float) -> list[Peak]:
    """Where each of the model's own ridges has fallen as far as a positive root says."""
    return [_bound(peak, coordinate(peak, x), way * root, peak)[1] for x, way in peak.model.ridges]


def _far_tops(peak: Peak) -> list[Peak]:
    """Points from which to search as well as from the peak. They are found once."""
    peak.far_tops[:] = peak.far_tops or _tops(peak, 2)
    return peak.far_tops


def _bound(peak: Peak, quantity: Quantity, root: float, inside: Peak) -> tuple[float, Peak]:
    """Follow one ridge outwards, until the square root of twice its fall reaches ``root``.

    Each climb starts from the last top ``inside`` the interval, which is returned with the bound.
    """
    centre, error = quantity.working(peak.point), quantity.standard_error(peak)
    way, end = np.sign(root), max(quantity.ends) if root > 0 else min(quantity.ends)
    if not error > 0 or abs(root) < 1e-4 or centre == end:
        return np.clip(centre + root * np.nan_to_num(error), *quantity.ends), inside
    farthest = min(abs(end - centre), max(_FARTHEST, 100 * error))
    tolerance = 3e-5 + 1e-14 * abs(peak.value / root)

    def shortfall(distance: float) -> float:
        nonlocal inside
        # Only the height matters here, and that is far more precise than the tolerance.
        top = climb_along(quantity.contour(peak, centre + way * distance), inside, 1e-6)
        short = abs(root) - np.sqrt(2 * np.maximum(peak.value - top.value, 0))
        inside = top if short > -tolerance else inside
        return short

    # The first trial is the Wald bound. A very wide one is no guide, and the step is then shorter.
    width = abs(root) * np.sqrt(peak.covariance.max()) / max(1, np.abs(peak.point).max())
    first = abs(root) * error / np.clip(width / 3, 1, 1e3)
    first = first if inside is peak else abs(quantity.working(inside.point) - centre)
    distance = _zero(shortfall, abs(root), min(first, farthest), farthest, tolerance)
    return end if distance == np.inf else centre + way * distance, inside


def _zero(
    function: Callable[[float], float], at_0: float, x: float, farthest: float, tolerance: float
) -> float:
    """Where a nearly straight, falling function reaches 0, by the secant method from 0 and ``x``.

    If the function cannot be followed so far, as when a ridge runs off to an infinite sigma, this
    is the nearest place at which it was seen below 0; infinite if there was none.
    """
    low, high = 0.0, np.inf  # the zero lies between these
    last_x, last_y, failed, levelling = 0.0, at_0, 0, False
    for _ in range(300):
        try:
            y = function(x)
        except NotConvergedError:  # too long a step
            x, failed = (low + x) / 2, failed + 1
            if failed > (6 if levelling else 50):
                break
            continue
        if y > 0 and x == farthest:
            return np.inf
        low, high = (x, high) if y > 0 else (low, x)
        secant = x + y * (x - last_x) / (last_y - y)
        if abs(y) < tolerance or high - low < 1e-9 * x:
            return secant if low <= secant <= min(high, farthest) else x
        levelling = high == np.inf and last_y - y < 0.01  # it may never fall far enough
        last_x, last_y = x, y
        x = min(secant if low < secant < high else (low + high) / 2, 3 * x, farthest)
    return high
