"""A rack's readings as a table of units by read points, and the three sizes of their errors."""

from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple, Self

import numpy as np
from numpy.typing import NDArray

from ..checks import Array, NoEstimateError, Values
from ..degradation import DegradationData, first_rows, last_rows
from .regression import inverse

_MOST_COLUMNS, _MOST_OVENS = 40, 12
_LEAST_NOISE = 1e-4
"""This share of the drift counts as noise, so that exact readings have a likelihood too."""


class Scatter(NamedTuple):
    """An analysis of variance of residuals. Each field has three rows.

    They stand for the scatter between the units of an oven at one read point, that between the
    ovens' means, and that of the mean of all units, from one read point to the next.
    """

    mean_squares: Array
    freedom: Array
    deviance: Values
    """Minus twice the log-likelihood of the residuals, but for a constant; a single row."""


@dataclass(frozen=True, eq=False)
class Table:
    """One row a unit. Values rise towards failure, and times are fractions of ``end``.

    A long log is averaged in up to 40 windows. ``count`` is the number of readings in each cell,
    and ``times`` has two layers, one standard deviation either side of their mean time.
    """

    rows: NDArray[np.intp]
    """Each unit's position among those of the data."""
    times: Array
    values: Array
    count: Array
    oven: NDArray[np.intp]
    settings: Array
    """One row an oven: a 1, and the mean of each stress."""
    crossed: Array
    """When each unit was seen to pass the limit for good, by interpolation; NaN if it was not."""
    end: float
    limit: Values
    zero: float
    """The value that stands for no signal at all; NaN if that is not known."""

    @classmethod
    def of(cls, data: DegradationData, threshold: float, sign: int, since: float = 0) -> Self:
        first, last = first_rows(data), last_rows(data)
        unit = np.repeat(np.arange(first.size), last - first + 1)
        end, value, limit = float(data.exposure.max()), sign * data.value, sign * threshold
        crossed = np.full(first.size, np.nan)
        for index in np.flatnonzero((value[last] >= limit) & (value[first] < limit)):
            row = first[index] + np.flatnonzero(value[first[index] : last[index]] < limit)[-1]
            crossed[index] = np.interp(limit, value[row : row + 2], data.exposure[row : row + 2])
        # What a unit does long after the end of its life says nothing of that life.
        past_second = np.arange(unit.size) > first[unit] + 1
        spent = past_second & (value - limit > limit - value[first[unit]])
        kept = (data.exposure >= since) & ~spent
        unit, time, value = unit[kept], data.exposure[kept] / end, value[kept]
        rows = np.flatnonzero((np.bincount(unit, minlength=first.size) > 1) | (crossed > 0))
        if not rows.size or time.size < 2:
            raise NoEstimateError(
                f"No unit has two readings{f' from {since:g} on' if since else ''}, so no drift "
                "can be seen. Each unit must be read again and again."
            )
        column = _columns(time)
        shape = first.size, column.max() + 1
        count, total, mean, square = (
            np.bincount(unit * shape[1] + column, x, shape[0] * shape[1]).reshape(shape)[rows]
            for x in (np.ones(time.size), value, time, time**2)
        )
        some = np.maximum(count, 1)
        mean = np.where(count > 0, mean / some, 1.0)
        half = np.where(count > 1, np.sqrt(np.maximum(square / some - mean**2, 0)), 0.0)
        times = np.array([np.maximum(mean - half, 0), mean + half]) if half.any() else mean[None]
        oven = ovens(data, first[rows])
        stresses = np.ones(rows.size), *(x[first[rows]] for x in data.stresses.values())
        return cls(
            rows=rows,
            times=times,
            values=total / some,
            count=count,
            oven=oven,
            settings=np.transpose([np.bincount(oven, x) / np.bincount(oven) for x in stresses]),
            crossed=crossed[rows] / end,
            end=end,
            limit=limit,
            zero=np.nan if data.zero is None else sign * data.zero,
        )

    @cached_property
    def time(self) -> Array:
        return self.times.mean(axis=0)

    @cached_property
    def root(self) -> Array:
        """The factor that gives every cell's error the same size."""
        return np.sqrt(self.count)

    @cached_property
    def member(self) -> Array:
        """One row an oven, with a 1 for each of its units."""
        return np.eye(self.oven.max() + 1)[:, self.oven]

    @cached_property
    def sizes(self) -> NDArray[np.intp]:
        """How many cells each unit fills."""
        return (self.count > 0).sum(axis=1)

    @cached_property
    def read_points(self) -> int:
        return int(np.quantile(self.sizes, 0.75, method="lower"))

    def first(self, cells: Array) -> Array:
        """What each unit has in its first filled cell."""
        return cells[np.arange(len(cells)), (self.count > 0).argmax(axis=1)]

    def oven_means(self, residuals: Array) -> Array:
        """The mean of each oven at each read point, of residuals scaled by ``root``."""
        return self.member @ (self.root * residuals) / np.maximum(self._oven_counts, 1e-300)

    def within(self, residuals: Array) -> Array:
        """Scaled residuals, less what the units of an oven share."""
        return residuals - self.root * self.oven_means(residuals)[..., self.oven, :]

    def about_oven(self, coefficient: Array, lever: Array) -> Array:
        """Each unit's coefficient less its oven's mean, on the scale of a reading's error."""
        length = inverse(lever)
        total, weight = (x @ self.member.T for x in (coefficient * length**2, length**2))
        return length * (coefficient - (total / np.maximum(weight, 1e-300))[..., self.oven])

    def scatter(self, residuals: Array, terms: int) -> Scatter:
        """Of scaled residuals from ``terms`` coefficients a unit; or of a stack of such tables."""
        counts, means = self._oven_counts, self.oven_means(residuals)
        every = (residuals**2).sum(axis=(-2, -1))
        ovens = (counts * means**2).sum(axis=(-2, -1))
        totals = (counts * means).sum(axis=-2)
        tester = (totals**2 / np.maximum(counts.sum(axis=0), 1e-300)).sum(axis=-1)
        filled = self.sizes, (counts > 0).sum(axis=1), counts.any(axis=0).sum()
        total, shared, common = (np.maximum(size - terms, 0).sum() for size in filled)
        if total - shared < 3:  # too few units to tell their own errors from shared ones
            shared, common, ovens, tester = 0, 0, 0 * every, 0 * every
        common = min(common, shared)
        freedom = np.array([total - shared, shared - common, common], float)
        squares = np.where(freedom > 0, np.maximum([every - ovens, ovens - tester, tester], 0).T, 0)
        # A mean carries the errors of the row before it, so its mean square is no smaller.
        mean = np.maximum.accumulate(squares / np.maximum(freedom, 1) + self.least_square, axis=-1)
        return Scatter(mean.T, freedom, (freedom * np.log(mean) + squares / mean).sum(axis=-1))

    @cached_property
    def least_square(self) -> float:
        change = (self.values - self.first(self.values)[:, None])[self.count > 0]
        margin = np.median(np.abs(self.limit - self.first(self.values)))
        return float(_LEAST_NOISE**2 * max(np.mean(change**2), 1e-4 * margin**2))

    @cached_property
    def _oven_counts(self) -> Array:
        return self.member @ self.count


def ovens(data: DegradationData, rows: NDArray[np.intp]) -> NDArray[np.intp]:
    """A number for each row's oven: its stresses, with values that lie close together as one."""
    oven = np.zeros(rows.size, np.intp)
    for column in data.stresses.values():
        levels, index = np.unique(column[rows], return_inverse=True)
        gaps = np.diff(levels) > max(np.ptp(levels) / 12, 0.005 * np.abs(levels).max())
        split = oven * levels.size + np.append(0, gaps.cumsum())[index]
        found, split = np.unique(split, return_inverse=True)
        if found.size <= _MOST_OVENS:
            oven = split
    return oven


def _columns(time: Array) -> NDArray[np.intp]:
    """Each reading's read point, or its window: narrow at first, where paths bend most."""
    levels, column = np.unique(time, return_inverse=True)
    if levels.size <= _MOST_COLUMNS:
        return column
    place = np.ceil((_MOST_COLUMNS - 1) * ((levels - levels[0]) / np.ptp(levels)) ** 0.6)
    return np.unique(place, return_inverse=True)[1][column]
