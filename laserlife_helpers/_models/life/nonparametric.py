"""The survival curve with no distribution assumed, and its points and line on probability paper."""

from __future__ import annotations

import warnings
from collections.abc import Iterator
from dataclasses import dataclass, replace

import numpy as np
from numpy.typing import ArrayLike, NDArray
from scipy import special
from scipy.optimize import isotonic_regression

from .. import checks
from ..checks import Array, InputError, NoEstimateError, Values
from ..lifedata import (
    LifeData,
    as_life_data,
    end_times,
    inspected,
    one_per_unit,
    shares_inspections,
)
from ..notes import Note, assumption, warning
from ..summaries.tree import Section, Summary

_MOST_SHOWN = 20
_RULES = {"median": 0.3, "mean": 0.0, "midpoint": 0.5}


@dataclass(frozen=True, repr=False, eq=False)
class SurvivalCurve:
    """A staircase estimate of reliability.

    Attributes
    ----------
    time, reliability : array
        Every distinct time in the data, and the estimate just after it.
    lower, upper : array or None
        Pointwise bounds, NaN where the estimate is 0 or 1. Turnbull's estimate has none.
    level : float or None
    method : str
    notes : tuple of Note
        What late entry does to the meaning of the curve.

    Examples
    --------
    >>> curve = kaplan_meier(LifeData.from_times([100, 200, 300, 400], [1, 0, 1, 0]))
    >>> curve.at([50, 250, 400, 500])
    array([1.   , 0.75 , 0.375,   nan])
    """

    time: Array
    reliability: Array
    lower: Values = None
    upper: Values = None
    level: float | None = None
    method: str = "Kaplan–Meier"
    notes: tuple[Note, ...] = ()

    def at(self, time: ArrayLike) -> Values:
        """The height of the staircase; NaN beyond the data while some units survive.

        Between two inspections this is the value at the earlier one, the highest possible.
        """
        when = checks.non_negative("time", time)
        height = np.r_[1, self.reliability][self.time.searchsorted(when, side="right")]
        return checks.plain(np.where((when > self.time[-1]) & (height > 0), np.nan, height))

    def __repr__(self) -> str:
        drops = np.flatnonzero(np.diff(np.r_[1, self.reliability]))
        rows = [[f"{self.time[i]:.6g}", f"{self.reliability[i]:.4f}"] for i in drops[:_MOST_SHOWN]]
        heading = ["time", "reliability"]
        if self.level:
            heading.append(f"{100 * self.level:g} % log-log interval")
            for row, low, high in zip(rows, self.lower[drops], self.upper[drops], strict=False):
                row.append("none" if np.isnan(low) else f"{low:.4f} to {high:.4f}")
        more = f", the first {len(rows)} of {drops.size} steps" if drops.size > len(rows) else ""
        section = Section(f"{self.method} estimate{more}", self.notes, [heading, *rows])
        return Summary({}, (), sections=[section]).to_text().strip()


def kaplan_meier(data: LifeData, *, level: float = 0.95) -> SurvivalCurve:
    """The Kaplan–Meier estimate, with Greenwood's bounds on the log-log scale.

    It pools all rows, and needs exact failure times: for inspections use :func:`turnbull`. A unit
    that entered late is at risk only from its entry, and if all did, the curve is the chance of
    surviving for a unit that has reached the earliest entry.

    Examples
    --------
    >>> kaplan_meier(LifeData.from_times([100, 200, 300, 400], failed=[1, 0, 1, 0]))
    Kaplan–Meier estimate
      time                            reliability  95 % log-log interval
      100                                  0.7500       0.1279 to 0.9605
      300                                  0.3750       0.0110 to 0.8080
    """
    data = as_life_data(data)
    level = checks.confidence_level(level)
    if inspected(data).any():
        cause = "Some failures are known only to lie in an interval. Use turnbull()."
        raise InputError(cause, code="inspected")
    time, position = np.unique(data.time_lower, return_inverse=True)
    leaving = np.bincount(position, data.count)
    failed = np.bincount(position, np.where(data.time_upper < np.inf, data.count, 0))
    at_risk, notes = np.cumsum(leaving[::-1])[::-1], []
    if data.entry is not None:  # not yet at risk: those that enter at this time or later
        entering = np.bincount(time.searchsorted(data.entry, "right"), data.count, time.size + 1)
        at_risk = np.cumsum(entering)[:-1] - (np.cumsum(leaving) - leaving)
        notes = list(_entry_notes(data.entry.min(), time, at_risk, leaving, failed))
    with np.errstate(divide="ignore", invalid="ignore"):
        reliability = np.cumprod(1 - np.where(failed > 0, failed / at_risk, 0))
        greenwood = np.cumsum(np.where(failed > 0, failed / (at_risk * (at_risk - failed)), 0))
        reach = special.ndtri((1 + level) / 2) * np.sqrt(greenwood) / -np.log(reliability)
        inside = np.where((reliability > 0) & (reliability < 1), reliability, np.nan)
        lower, upper = inside ** np.exp(reach), inside ** np.exp(-reach)
    return SurvivalCurve(time, reliability, lower, upper, level, notes=tuple(notes))


def _entry_notes(
    first: float, time: Array, at_risk: Values, leaving: Values, failed: Values
) -> Iterator[Note]:
    if first:
        fact = f"No unit was watched before {first:g}, so this is R(t) / R({first:g})."
        yield assumption("late_entry", fact)
    thin = np.flatnonzero((failed > 0) & (at_risk < 10))
    if thin.size and at_risk[thin[0] :].max() > 3 * at_risk[thin[0]]:
        fact = f"Only {at_risk[thin[0]]:g} were at risk at the failure at {time[thin[0]]:g}, and"
        yield warning(
            "few_at_risk", f"{fact} that one rough step scales all the rest of the curve."
        )
    if (emptied := (at_risk == leaving)[:-1] & (failed[:-1] > 0)).any():
        warnings.warn(
            f"Every unit under observation at {time[emptied.argmax()]:g} failed or left then, so "
            "the curve says little from there on, whatever entered later. Start it at a later age, "
            "by keeping the units that outlived that age and raising their entry to it.",
            stacklevel=3,
        )


def turnbull(data: LifeData) -> SurvivalCurve:
    """Turnbull's estimate: the likeliest survival curve under any mix of censoring.

    It pools all rows. With exact times and survivors only, it equals Kaplan–Meier. After
    late entry the units must share their inspections.

    Examples
    --------
    >>> turnbull(LifeData([0, 100, 200], [100, 200, None], count=[1, 3, 6]))
    Turnbull estimate
      time                            reliability
      100                                  0.9000
      200                                  0.6000
    """
    data = as_life_data(data)
    if data.entry is not None:
        if not shares_inspections(data):
            raise NoEstimateError(
                "After late entry, Turnbull's estimate is made only if the units share their "
                "inspections, and enter and leave at them. Fit a distribution, which needs neither."
            )
        # Each interval then has a known number at risk, so the estimate is a product, as usual.
        curve = kaplan_meier(replace(data, time_lower=end_times(data)))
        return replace(curve, lower=None, upper=None, level=None, method="Turnbull")
    times, ends = np.unique([data.time_lower, data.time_upper], return_inverse=True)
    lower, upper = ends.reshape(2, -1)
    # Cell 2i is the instant times[i], and cell 2i + 1 the gap after it.
    first, last = np.where(lower < upper, 2 * lower + 1, 2 * lower), 2 * upper
    # Mass goes only where a row's start is followed by a row's end with nothing between.
    starts, stops = np.unique(first), np.unique(last)
    cells = np.unique(stops[stops.searchsorted(starts)])
    spans = cells.searchsorted(first), cells.searchsorted(last, side="right")
    failed = _likeliest(*spans, data.count / data.units, cells.size)
    reliability = 1 - failed[cells.searchsorted(2 * np.arange(times.size), side="right")]
    shown = np.isfinite(times) & ((times > 0) | (times[times < np.inf].max() == 0))
    return SurvivalCurve(times[shown], reliability[shown], method="Turnbull")


@np.errstate(divide="ignore", invalid="ignore")
def _likeliest(start: NDArray[np.intp], stop: NDArray[np.intp], weight: Array, size: int) -> Array:
    """Maximise Σ weight · ln(F[stop] − F[start]) over F rising from F[0] = 0 to F[size] = 1.

    Turnbull's self-consistency step alone can crawl, so each is followed by a Newton step on the
    diagonal, made monotone (the iterative convex minorant).
    """

    def at_ends(values: Array) -> tuple[Values, Values]:
        return np.bincount(start, values, size + 1), np.bincount(stop, values, size + 1)

    failed = np.linspace(0, 1, size + 1)
    for _ in range(20_000):
        opened, closed = at_ends(weight / (failed[stop] - failed[start]))
        mass_slopes = np.cumsum(opened - closed)[:-1]
        if mass_slopes.max() < 1 + 1e-9:  # no cell would gain from more mass: the maximum
            return failed
        failed = np.r_[0, np.cumsum(np.diff(failed) * mass_slopes)]
        failed /= failed[-1]
        chance = failed[stop] - failed[start]
        opened, closed = at_ends(weight / chance)
        curvature = np.add(*at_ends(weight / chance**2))[1:-1]
        target = failed[1:-1] + (closed - opened)[1:-1] / curvature
        step = np.r_[0, isotonic_regression(target, weights=curvature).x.clip(0, 1), 1] - failed
        for share in (1, 0.5, 0.25, 0.1):
            if weight @ np.log1p(share * (step[stop] - step[start]) / chance) > 0:
                failed = failed + share * step
                break
    raise NoEstimateError("Turnbull's estimate did not settle. Round the inspection times.")


@dataclass(frozen=True)
class WeibullLine:
    """The line ln(−ln(1 − F)) = shape · ln t + intercept.

    Attributes
    ----------
    shape, scale_h, intercept : float
    r_squared : float
        The squared correlation of the points.
    """

    shape: float
    scale_h: float
    intercept: float
    r_squared: float


def plotting_positions(data: LifeData, *, rule: str = "median") -> tuple[Array, Array]:
    """The times of the failures, and the fraction failed at which to plot each.

    All rows are pooled, so split the data by stress first. Survivors raise the ranks of later
    failures, by Johnson's method. Inspection data give instead Turnbull's estimate at each
    inspection that found failures, leaving out a fraction of 1, which is off the paper. After
    late entry the fractions are those of the Kaplan–Meier estimate.

    Parameters
    ----------
    data : LifeData
    rule : {"median", "mean", "midpoint"}
        For rank j of n: (j − 0.3)/(n + 0.4), j/(n + 1) or (j − 0.5)/n.

    Examples
    --------
    >>> plotting_positions(LifeData.from_times([300, 100, 200], [1, 1, 0]), rule="mean")
    (array([100., 300.]), array([0.25 , 0.625]))
    """
    data = as_life_data(data)
    shift = _RULES[checks.one_of("rule", rule, _RULES)]
    if inspected(data).any() or data.entry is not None:
        curve = turnbull(data)
        drops = np.diff(np.r_[1, curve.reliability]) < -1e-3 / data.units
        shown = drops & (curve.reliability > 0)
        return curve.time[shown], 1 - curve.reliability[shown]
    order = np.lexsort((data.time_upper, data.time_lower))
    count, failed = data.count[order], data.time_upper[order] < np.inf
    time = one_per_unit(data.time_lower[order][failed], count[failed])
    removed = np.repeat(np.cumsum(np.where(failed, 0, count))[failed], count[failed])
    at_risk = data.units - removed - np.arange(time.size)
    rank = -(data.units + 1) * np.expm1(-np.cumsum(np.log1p(1 / at_risk)))
    return time, (rank - shift) / (data.units + 1 - 2 * shift)


def rank_regression(time_h: ArrayLike, fraction: ArrayLike) -> WeibullLine:
    """The least-squares line of ln(−ln(1 − fraction)) on ln(time), as drawn on Weibull paper.

    Examples
    --------
    >>> line = rank_regression([420, 750, 1180], [0.25, 0.5, 0.75])
    >>> round(line.shape, 2), round(line.scale_h)
    (1.52, 953)
    """
    x = np.log(checks.positive("time_h", time_h))
    y = np.log(-np.log1p(-checks.probability("fraction", fraction)))
    if x.ndim != 1 or x.shape != y.shape:
        raise InputError(f"Give one fraction for each time; got shapes {x.shape} and {y.shape}.")
    if x.size < 2 or not np.ptp(x) or not np.ptp(y) or (x - x.mean()) @ y <= 0:
        raise NoEstimateError("A line needs two or more times, with the fraction failed rising.")
    dx, dy = x - x.mean(), y - y.mean()
    shape = float(dx @ dy / (dx @ dx))
    intercept, r_squared = float(y.mean() - shape * x.mean()), float(shape * (dx @ dy) / (dy @ dy))
    return WeibullLine(shape, float(np.exp(-intercept / shape)), intercept, r_squared)
