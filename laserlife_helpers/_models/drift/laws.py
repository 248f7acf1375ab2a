"""The laws of drift that bend with time, each as the ways in which it differs from a line."""

from dataclasses import replace
from functools import cached_property
from typing import Self

import numpy as np
from scipy import special

from ..checks import Array, InputError, Values
from .regression import Lines, dot, inverse, lowest
from .table import Table
from .trends import Trend

EXPONENT_RANGE = 0.05, 4.0
_UNLIKE = 0.005
"""The significance at which the ovens are given time constants of their own."""


class Power(Trend):
    """The shape is the exponent."""

    law, course, parameters = "power", "goes on as the power {:.2f} of exposure", 1

    @classmethod
    def of(cls, table: Table) -> Self:
        return cls(table, _best_shape(cls, table, np.array(EXPONENT_RANGE)[:, None], 5))

    @property
    def exponent(self) -> float:
        return float(self.shape[0])

    def pace(self, time: Array, shape: Values) -> Array:
        return time**shape

    def moved(self, step: float) -> Self:
        return replace(self, shape=np.maximum(self.shape + step, EXPONENT_RANGE[0] / 2))


class Log(Trend):
    law, course, exponent = "log", "goes on as the logarithm of exposure", 0.0

    @classmethod
    def of(cls, table: Table) -> Self:
        return cls(table.after_zero())

    def pace(self, time: Array, shape: Values) -> Array:
        return np.log(np.where(time > 0, time, np.nan))


class Settling(Trend):
    """Each unit also has a step, which dies away. The shape is ln(time constant)."""

    law, course = "settling", "goes on in a straight line, once a first step has died away"
    own_parameters = 3

    @classmethod
    def of(cls, table: Table) -> Self:
        """With one time constant, unless the readings show that stress hastens the step.

        It is taken to hasten any step away from the limit, which would otherwise lie unfinished in
        a cool oven, and hide the drift there.
        """
        common, ovens = cls(table, _best_time(cls, table, 0.35, 1)), len(table.member)
        if ovens == 1:
            return common
        free = _best_time(cls, table, 1.0, ovens)
        weight = np.exp(-2 * free)  # a long time constant is poorly known
        slopes = np.linalg.lstsq(table.settings * weight[:, None], free * weight)[0]
        own = cls(table, table.settings @ slopes)
        anneals = common.steps and common._step.mean() < 0
        if not anneals and common.gap(own) < special.chdtri(ovens - 1, _UNLIKE):
            return common
        best = lowest(lambda x: own.moved(x).deviance[:, None], -np.ones(1), np.ones(1), 2)
        return own.moved(best)

    @property
    def parameters(self) -> int:
        """The time constant, any change of it with stress, and what ``unexplained`` spends."""
        return min(self.shape.size, self.table.settings.shape[1]) + len(self.table.member) + 1

    @property
    def steps(self) -> bool:
        """Whether the mean step is beyond doubt, given how steps differ and what errors share."""
        bend = self._step * inverse(self._lever)
        variance = (bend.var() + self.scatter.mean_squares[-1]) / bend.size
        return bool(bend.mean() ** 2 > 25 * variance)

    @cached_property
    def lines(self) -> Lines:
        return self._fitted(self.table.values)

    @cached_property
    def unexplained(self) -> Array:
        """With what of its step a unit's oven and rate do not explain."""
        own, spread = self.table.about_oven(self._step, self._lever), self._spread
        own -= spread * (dot(own, spread) / np.maximum(dot(spread, spread), 1e-300))[..., None]
        explained = self._step - own * self._lever
        return self._plain.residuals - self._fading.residuals * explained[..., None]

    def path(self, row: int, time: Array) -> Values:
        return super().path(row, time) + self._step[row] * _faded(time, self._shapes[row, 0])

    @cached_property
    def _fading(self) -> Lines:
        """A step of size 1, as a line and the residuals that a line cannot take up."""
        return super()._fitted(self._paces(_faded))

    @cached_property
    def _lever(self) -> Array:
        """That of the step."""
        bend = self._fading.residuals
        return np.where(self.table.sizes > 2, inverse(np.sqrt(dot(bend, bend))), 0.0)

    @cached_property
    def _step(self) -> Array:
        return dot(self._fading.residuals, self._plain.residuals) * self._lever**2

    def _fitted(self, values: Array) -> Lines:
        line, fading = super()._fitted(values), self._fading
        step = dot(fading.residuals, line.residuals) * self._lever**2
        return Lines(
            line.start - step * fading.start,
            line.rate - step * fading.rate,
            np.where(self._lever > 0, np.hypot(line.lever, fading.rate * self._lever), 0.0),
            line.residuals - step[..., None] * fading.residuals,
        )

    @cached_property
    def shape_error(self) -> float:
        """Several time constants can also err together, which moves life about as much again."""
        return super().shape_error * (np.sqrt(2) if self.shape.size > 1 else 1)

    def moved(self, step: Values) -> Self:
        """Of several time constants, the shortest is well known and the longest moves most."""
        way = (self.shape - self.shape.min()) / np.ptp(self.shape) if np.ptp(self.shape) else 1.0
        return replace(self, shape=self.shape + step * way)

    def _towards(self, first: Array, margin: Array) -> tuple[Array, Array, Array]:
        still_to_come = self._step * (1 - _faded(first, self._shapes[:, 0]))
        return super()._towards(first, margin - still_to_come)


class Levelling(Trend):
    """The rate is the height at which a path ends, and the shape each oven's ln(time constant)."""

    law, course, slows = "levelling", "levels off", True

    @classmethod
    def of(cls, table: Table) -> Self:
        return cls(table, _best_time(cls, table, 30, len(table.member)))

    @property
    def parameters(self) -> int:
        return self.shape.size

    def pace(self, time: Array, shape: Values) -> Array:
        return _faded(time, shape)

    def _towards(self, first: Array, margin: Array) -> tuple[Array, Array, Array]:
        """The straight line with the same life. A path that levels off short of the limit has rate
        0, give or take the slope that could hide beneath it."""
        constant, lines = np.exp(self._shapes[:, 0]), self.lines
        sizes = np.array([lines.rate, lines.rate + self.noise * lines.lever])
        left = np.exp(-first / constant) * sizes
        reaches = (left > margin) & (margin > 0)
        wait = -constant * np.log1p(-np.where(reaches, margin / np.where(reaches, left, 1), 0.5))
        rate, higher = np.where(reaches, margin / wait, 0.0)
        hidden = np.maximum(Settling(self.table, self.shape).lines.lever, lines.lever)
        return rate, np.where(rate > 0, (higher - rate) / self.noise, hidden), margin


class Exponential(Trend):
    law, course = "exponential", "goes on exponentially"

    @classmethod
    def of(cls, table: Table) -> Self:
        if not decays(table):
            raise InputError(
                "The exponential law needs readings and a threshold that keep one sign, or changes "
                "in proportion to the first reading. Give those, or choose another law."
            )
        return cls(table)

    @cached_property
    def straight(self) -> Table:
        """In logarithms, weighted to keep the errors' size."""
        table, size = self.table, self.signal
        share = np.where(table.count > 0, (table.values - table.zero) / size, 1.0)
        limit = size * np.log((table.limit - table.zero) / size)
        return replace(
            table, values=size * np.log(share), count=table.count * share**2, limit=limit
        )

    def path(self, row: int, time: Array) -> Values:
        return self.table.zero + self.signal * np.exp(super().path(row, time) / self.signal)

    @property
    def signal(self) -> float:
        """The first reading less its zero. Values rise to failure, so a decay's is negative."""
        return float(np.median(self.table.first(self.table.values)) - self.table.zero)


def decays(table: Table) -> bool:
    """Whether the readings and the limit all lie on one side of a known zero."""
    sides = np.sign(np.append(table.values[table.count > 0], table.limit) - table.zero)
    return bool(abs(sides.sum()) == sides.size)


def _faded(time: Array, shape: Values) -> Array:
    return -np.expm1(-time / np.exp(shape))


def _best_time(law: type[Trend], table: Table, longest: float, size: int) -> Array:
    """The logarithms of ``size`` time constants, each up to ``longest`` times the test."""
    start = table.time[table.count > 0].min()
    gap = table.time[(table.count > 0) & (table.time > start)].min(initial=1.0) - start
    ends = np.log([min(max(gap / 8, start / 20), longest / 2), longest])
    return _best_shape(law, table, np.outer(ends, np.ones(size)), 3)


def _best_shape(law: type[Trend], table: Table, ends: Array, refinements: int) -> Array:
    def cost(shapes: Array) -> Array:
        stack = law(table, shapes)
        if shapes.shape[1] > 1:
            return (stack.lines.residuals**2).sum(axis=-1) @ table.member.T
        # In proportion to a sum of squares, and so a parabola even for exact readings.
        return np.exp((stack.deviance - stack.deviance.min()) / table.sizes.sum())[:, None]

    return lowest(cost, ends[0], ends[1], refinements)
