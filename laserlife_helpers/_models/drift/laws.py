"""The laws of drift that bend with time, each as the ways in which it differs from a line."""

from dataclasses import replace
from functools import cached_property
from typing import Self

import numpy as np

from ..checks import Array, InputError, Values
from .settling import Settling, faded, time_range
from .table import Table
from .trends import Trend

EXPONENT_RANGE = 0.05, 4.0


class Power(Trend):
    """The shape is the exponent."""

    law, course, parameters = "power", "goes on as the power {:.2f} of exposure", 1

    @classmethod
    def of(cls, table: Table) -> Self:
        return cls._best(table, np.array(EXPONENT_RANGE)[:, None], 5)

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
        return cls(replace(table, count=np.where(table.times[0] > 0, table.count, 0.0)))

    def pace(self, time: Array, shape: Values) -> Array:
        return np.log(np.where(time > 0, time, np.nan))


class Levelling(Trend):
    """The rate is the height at which a path ends, and the shape each oven's ln(time constant)."""

    law, course, slows = "levelling", "levels off", True

    @classmethod
    def of(cls, table: Table) -> Self:
        return cls._best(table, time_range(table, 30, len(table.member)), 3)

    @property
    def parameters(self) -> int:
        return self.shape.size

    def pace(self, time: Array, shape: Values) -> Array:
        return faded(time, shape)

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
