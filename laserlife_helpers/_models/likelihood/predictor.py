"""From the peak of a likelihood to an estimate, with its interval, of any quantity."""

from collections.abc import Callable
from functools import partial
from itertools import compress
from typing import Any, TypeAlias, TypedDict

import numpy as np
from scipy import special

from ..checks import Array, Values, confidence_level, one_of, together
from ..estimate import Estimate, if_known
from ..notes import Note
from .bootstrap import Bootstrap
from .calibration import Auto, Calibration
from .exact import Exact, exact_bound, exact_doubts, exact_point, survived_bound
from .intervals import Quantity, profile_bound, wald_bound
from .life_model import LifeModel
from .newton import Peak

Method: TypeAlias = str | Bootstrap | Exact
Make: TypeAlias = Callable[..., Quantity | float]
"""Gives what is to be estimated; or a plain number, if that is certain."""
METHODS = ("auto", "profile", "wald", "bootstrap", "exact")
_SIDES = ("both", "lower", "upper")
_KNOTS = 7
"""Along a curve of over twice so many points, the cut-offs are found at these and interpolated."""


class LevelSideMethod(TypedDict, total=False):
    """The keywords that every estimate takes; by default 0.95, ``"both"`` and ``"auto"``."""

    level: float
    side: str
    method: Method


def method_name(method: Method) -> str:
    if isinstance(method, Bootstrap | Exact):
        return type(method).__name__.lower()
    return one_of("method", method, METHODS)


class Predictor:
    """Estimates quantities at one peak, and keeps the bootstrap's repeats between them."""

    def __init__(self, peak: Peak) -> None:
        self.peak = peak
        self.no_failures = isinstance(peak.model, LifeModel) and not peak.model.sample.failures
        self._calibrations: dict[Bootstrap, Calibration] = {}

    def __reduce__(self) -> tuple[Any, ...]:
        return type(self), (self.peak,)  # the repeats are large, and can be drawn again

    @np.errstate(all="ignore")
    def notes(self, method: Method = "auto") -> tuple[Note, ...]:
        """Why the default gives no bounds, or why exact ones that were asked for are doubtful."""
        if self._used("auto") == "none":
            return (self._calibration("auto").too_thin(),)
        return exact_doubts(self.peak.model) if method_name(method) == "exact" else ()

    @np.errstate(all="ignore")
    def stopped(self, method: Method) -> str | None:
        """The stopping rule on which the bounds rest, if any; or that they hold for "either"."""
        if self.no_failures or self._used(method) not in ("exact", "bootstrap"):
            return None
        if method_name(method) == "exact":
            return method.stopped if isinstance(method, Exact) else "time"
        stops = self._calibration(method).stops
        return "either" if stops[1:] else stops[0]

    @np.errstate(all="ignore")
    def estimate(self, make: Make, arguments: list[Values], how: LevelSideMethod) -> Estimate:
        """Estimate what ``make`` returns for each entry of the arguments."""
        for keyword in how:
            one_of("An option of an estimate", keyword, LevelSideMethod.__annotations__)
        level, method = confidence_level(how.get("level", 0.95)), how.get("method", "auto")
        name, side = self._used(method), one_of("side", how.get("side", "both"), _SIDES)
        together(**{f"input {number}": x for number, x in enumerate(arguments, start=1)})
        shape, *columns = np.broadcast_arrays(0.0, *arguments)
        columns = [column.ravel() for column in columns]
        entries = [make(*(column[index] for column in columns)) for index in range(shape.size)]
        table = np.array([[np.nan if isinstance(x, Quantity) else x for x in entries]] * 3)
        unknown = {index: x for index, x in enumerate(entries) if isinstance(x, Quantity)}
        if self.no_failures:
            for index, quantity in unknown.items():
                value, side = survived_bound(self.peak, quantity, level)
                table[_SIDES.index(side), index] = value
        elif quantities := list(unknown.values()):
            curve = len(entries) > 2 * _KNOTS and all(map(_monotone, columns))
            table[:, list(unknown)] = self._bounded(quantities, level, side, method, curve=curve).T
        estimate, lower, upper = map(if_known, table.reshape(3, *shape.shape))
        return Estimate(estimate, lower, upper, level=level, method=name, side=side)

    def _bounded(
        self, quantities: list[Quantity], level: float, side: str, method: Method, *, curve: bool
    ) -> Array:
        """For each quantity its estimate, lower bound and upper bound; NaN where there is none."""
        # Just under a half at most, so that a tail always shows which side its bound is on.
        risk = min((1 - level) / (2 if side == "both" else 1), 0.5 - 1e-12)
        ends = [k for k in (1, 2) if side in ("both", _SIDES[k])]
        below = {1: risk, 2: 1 - risk} if quantities[0].rising else {1: 1 - risk, 2: risk}
        tails = np.array([below[k] for k in ends])
        # Only on request is the estimate, too, that of the customary count of device-hours.
        point = exact_point(self.peak) if method_name(method) == "exact" else self.peak.point
        working = np.full((len(quantities), 3), np.inf)
        working[:, 0] = [quantity.working(point) for quantity in quantities]
        exists = np.isfinite(working[:, 0])  # unlike a time by which more fail than ever will
        if exists.any() and self._used(method) != "none":
            found = self._working_bounds([*compress(quantities, exists)], tails, method, curve)
            working[np.ix_(exists, ends)] = found
        reported = [x.report(row) for x, row in zip(quantities, working, strict=True)]
        return np.where(np.isinf(working), np.nan, reported)

    def _working_bounds(
        self, quantities: list[Quantity], tails: Array, method: Method, curve: bool
    ) -> Values:
        """For each quantity, the values that the truth lies below with these probabilities."""
        peak, name = self.peak, self._used(method)
        if name == "exact":
            stopped = self.stopped(method)
            return [[exact_bound(peak, x, tail, stopped) for tail in tails] for x in quantities]
        if name == "wald":
            return [wald_bound(peak, x, special.ndtri(tails)) for x in quantities]
        roots: Values = [special.ndtri(tails)] * len(quantities)
        if name != "profile":
            progress = _settings(method).progress
            cut = partial(self._calibration(method).roots, tails=tails, progress=progress)
            roots = _interpolated(cut, quantities, peak.point) if curve else map(cut, quantities)
        pairs = zip(quantities, roots, strict=True)
        return [[profile_bound(peak, x, root) for root in own] for x, own in pairs]

    def _used(self, method: Method) -> str:
        """The method that is used when this one is asked for."""
        name = method_name(method)
        if self.no_failures:
            return "exact"
        if name == "wald" and self.peak.on_edge:  # no parabola fits a peak on an edge
            name = "auto"
        return self._calibration(method).method if name in ("auto", "bootstrap") else name

    def _calibration(self, method: Method) -> Calibration:
        settings = _settings(method)
        if settings not in self._calibrations:
            self._calibrations[settings] = Calibration(self.peak, settings)
        return self._calibrations[settings]


def _interpolated(cut: Callable[..., Array], curve: list[Quantity], point: Array) -> Array:
    """Cut-offs from a few knots, which are evenly spaced along the way that the curve travels."""
    travelled = np.r_[0, np.cumsum(np.abs(np.diff([x.working(point) for x in curve])))]
    knots = np.unique(travelled.searchsorted(np.linspace(0, travelled[-1], _KNOTS)))
    roots = np.transpose([cut(curve[index]) for index in knots])
    return np.transpose([np.interp(travelled, travelled[knots], side) for side in roots])


def _settings(method: Method) -> Bootstrap:
    if isinstance(method, Bootstrap):
        return method
    return Bootstrap() if method == "bootstrap" else Auto()


def _monotone(values: Array) -> bool:
    steps = np.diff(values)
    return bool((steps >= 0).all() or (steps <= 0).all())
