"""Drift whose speed depends on how far it has gone, as when ageing heats the laser that it ages.

All units follow one curve, each at its own pace, so the fastest show the way that the others will
go. Dividing each bit of drift by the speed at that height makes every path a straight line.
"""

from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from ..checks import Array, Values
from .regression import regress
from .table import Table
from .trends import CLEAR, Trend

SIMPLE, FREE = (1.0,), (0.2, 0.4, 0.55, 0.7, 0.85, 1.0)
"""The quantiles of the drift seen at which the speed is fitted. Between them it is straight."""
_SEEN, _BEYOND = np.linspace(0, 1, 200), np.linspace(0, 1, 100)[1:]
_STEPS, _NUDGE, _MOST = 10, 1e-3, 5.0


@dataclass(frozen=True, eq=False, kw_only=True)
class Curved(Trend):
    """``logs`` holds ln(speed / first speed) at ``heights``, and ``shape`` moves it along ``way``.

    Past the greatest drift seen, a speed that was rising goes on rising, and one that was falling
    stays as it is.
    """

    line: Trend
    heights: Array
    logs: Array
    way: Array

    law = "curved"
    course = "follows the curve that the faster units show, and slows no further than they did"

    @property
    def parameters(self) -> int:
        return self.heights.size

    @property
    def straightens(self) -> bool:
        """Unless a unit has shown the whole curve."""
        return bool(self.logs[-1] < 0 and np.isnan(self.table.crossed).all())

    @cached_property
    def reach(self) -> float:
        """The mean ln(life) of the slower half of the units whose drift is clear."""
        rate, error = self.line.rates.rate, self.line.rates.error
        clear = (rate > CLEAR * error) | (rate == rate.max())
        slow = clear & (rate <= np.median(rate[clear]))
        lives = (self.straight.limit - self._start) / np.maximum(self.lines.rate, error)
        return float(np.log(lives[slow]).mean())

    @cached_property
    def deviance(self) -> Values:
        """The units' paces differ as much as their slopes do under the straight line."""
        both = self.table.scatter(np.array([self.unexplained, self.line.unexplained]), 2).deviance
        return self.line.deviance + both[0] - both[1]

    def path(self, row: int, time: Array) -> Values:
        (heights, _, spent), first = self._curve, self.table.first(self.table.time)[row]
        start = super().path(row, np.array(first))
        return start + np.interp(
            self.lines.rate[row] * (time - first), spent, heights, right=np.inf
        )

    @cached_property
    def _start(self) -> Array:
        return self.table.first(self.table.values)

    @cached_property
    def _curve(self) -> tuple[Array, Array, Array]:
        """On a fine grid of drift: the heights, the speeds, and the time to reach each."""
        knots = np.append(0, self.heights)
        speeds = np.exp(np.append(0, self.logs + self.shape[0] * self.way))
        far = 3 * max(knots[-1], np.max(self.table.limit - self._start))
        grid = knots[-1] * np.append(_SEEN, (far / knots[-1]) ** _BEYOND)
        growth = max(speeds[-1] - speeds[-2], 0) / (knots[-1] - knots[-2])
        speed = np.interp(grid, knots, speeds) + growth * np.maximum(grid - knots[-1], 0)
        spent = np.cumsum(2 * np.diff(grid) / (speed[1:] + speed[:-1]))
        return np.append(-far, grid), np.append(1, speed), np.append([-far, 0], spent)

    @cached_property
    def straight(self) -> Table:
        """The tangents to the units' paths, each against a clock that runs at the curve's speed."""
        table, (heights, speeds, spent) = self.table, self._curve
        rise, first = table.values - self._start[:, None], table.first(table.time)[:, None]
        age = np.where(table.count > 0, table.time - first, 0.0)
        clock, values = age, np.interp(rise, heights, spent)
        for _ in range(3):
            rate = regress(clock, values, table.count).rate[:, None]
            clock = np.interp(rate * age, spent, speeds) * age
            values = table.values - np.interp(rate * age, spent, heights) + rate * clock
        limit = self._start + np.interp(table.limit - self._start, heights, spent)
        return replace(table, times=(first + clock)[None], values=values, limit=limit)


def fit_curved(line: Trend, quantiles: tuple[float, ...], noise: float) -> Curved:
    """By Gauss and Newton's method, starting from a straight ``line``. A simple one never slows."""
    table = line.table
    rise = (table.values - table.first(table.values)[:, None])[table.count > 0]
    rise = np.append(rise[rise > 4 * noise], 4 * noise)
    heights = np.unique(np.quantile(rise, quantiles))
    flat, least = np.zeros(heights.size), 0 if quantiles == SIMPLE else -_MOST
    fit = Curved(table, line=line, heights=heights, logs=flat, way=flat)
    for _ in range(_STEPS):
        near = [replace(fit, logs=fit.logs + nudge) for nudge in _NUDGE * np.eye(heights.size)]
        here, *others = (_weighted(other, fit) for other in (fit, *near))
        slopes = (np.array(others) - here) / _NUDGE
        covariance = np.linalg.pinv(slopes @ slopes.T)
        way = covariance @ [fit.reach - other.reach for other in near]
        step = np.clip(covariance @ slopes @ here, -1, 1)
        for share in (1, 0.3, 0.1):
            trial = replace(fit, logs=np.clip(fit.logs - share * step, least, _MOST))
            if (gain := here @ here - np.sum(_weighted(trial, fit) ** 2)) > 0:
                fit = trial
                break
        if gain < 0.3 * noise**2:
            break
    # Of all the errors of the speeds, only the one that changes a slow unit's life matters.
    return replace(fit, way=way / max(np.abs(way).max(), 1e-300))


def _weighted(trend: Trend, errors: Trend) -> Array:
    """The residuals, with the part that units share scaled down to the size of their own."""
    residuals, squares = trend.lines.residuals, errors.scatter.mean_squares
    own = trend.table.within(residuals)
    return (own + (residuals - own) * np.sqrt(squares[0] / squares[-1])).ravel()
