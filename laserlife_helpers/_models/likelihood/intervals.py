"""Quantities that depend on a model's point, and their Wald and profile-likelihood bounds.

A large fit needs nothing from ``scipy.optimize``, whose import alone takes longer than the fit.
"""

from collections.abc import Callable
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


def profile_bound(peak: Peak, quantity: Quantity, root: float) -> float:
    """The working value with that signed root; infinite if the likelihood never falls so far.

    A lower peak that still stands above the cut-off belongs to the interval too.
    """
    bounds = [_bound(peak, quantity, root)]
    for other in peak.others:
        if (room := root**2 - 2 * (peak.value - other.value)) > 0:
            bounds.append(quantity.working(other.point))
            with suppress(NotConvergedError):
                bounds.append(_bound(other, quantity, np.copysign(np.sqrt(room), root)))
    return max(bounds) if root > 0 else min(bounds)


def profile_value(peak: Peak, quantity: Quantity, value: float) -> float:
    """The profile log-likelihood: the best that is reached from any peak."""
    heights = []
    for start in (peak, *peak.others):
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


def _bound(peak: Peak, quantity: Quantity, root: float) -> float:
    """Follow one ridge to where the square root of twice the fall equals that of ``root``.

    Each trial lies at a ``distance`` from the estimate, and falls ``short`` of the root by so much.
    The bound is between ``low`` and ``high``, and ``near`` is the ridge at the first of those.
    """
    centre, error = quantity.working(peak.point), quantity.standard_error(peak)
    way, end = np.sign(root), max(quantity.ends) if root > 0 else min(quantity.ends)
    if not error > 0 or abs(root) < 1e-4 or centre == end:
        return np.clip(centre + root * np.nan_to_num(error), *quantity.ends)
    farthest = min(abs(end - centre), max(_FARTHEST, 100 * error))
    # A very wide Wald interval is no guide, and the first step is then shorter.
    widest = abs(root) * np.sqrt(peak.covariance.max()) / max(1, np.abs(peak.point).max())
    distance = min(abs(root) * error / np.clip(widest / 3, 1, 1e3), farthest)
    near, low, high, lost = peak, 0.0, np.inf, 0
    last_distance, last_short, flat = 0.0, abs(root), False
    for _ in range(300):
        try:  # only the height matters here, and that is far more precise than the tolerance
            found = climb_along(quantity.contour(peak, centre + way * distance), near, 1e-6)
        except NotConvergedError:  # too long a step
            distance, lost = (low + distance) / 2, lost + 1
            if lost > (6 if flat else 50):
                break
            continue
        short = abs(root) - np.sqrt(2 * np.maximum(peak.value - found.value, 0))
        if short > 0 and distance == farthest:
            return end
        near, low, high = (found, distance, high) if short > 0 else (near, low, distance)
        # The root is nearly proportional to the distance, so the secant method needs few steps.
        guess = distance + short * (distance - last_distance) / (last_short - short)
        if abs(short) < 3e-5 + 1e-14 * abs(peak.value / root) or high - low < 1e-9 * distance:
            return centre + way * (guess if low <= guess <= min(high, farthest) else distance)
        flat = high == np.inf and last_short - short < 0.01  # it may never fall far enough
        last_distance, last_short = distance, short
        reach = min(3 * distance, farthest)
        distance = min(guess if low < guess < high else (low + high) / 2, reach)
    # The ridge was lost while still above the cut-off, as when it runs off to an infinite sigma.
    # Only what was seen to lie below the cut-off is then left out of the interval.
    return end if high == np.inf else centre + way * high
