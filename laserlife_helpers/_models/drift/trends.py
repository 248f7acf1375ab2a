"""A straight line of drift, fitted to every unit of a rack. The other laws build on it.

Each unit has its own start and its own rate. A law may also have a *shape* that the units share,
such as the power of time. What comes out is each unit's rate with its own error and the errors
that it shares, which is all that life depends on.
"""

from collections.abc import Callable
from dataclasses import dataclass, field, replace
from functools import cached_property
from typing import ClassVar, NamedTuple, Self

import numpy as np
from scipy import special

from ..checks import Array, NoEstimateError, Values
from .regression import Lines, clock, dot, lowest, regress, unclock
from .table import Scatter, Table

CLEAR = 2.5
"""A rate of fewer standard errors than this may be no drift at all."""
SHOWN = 7
"""A bend is shown if it lowers the deviance by this much."""
MISFIT = 0.01
"""A p-value under this draws a warning."""
_UNKNOWN = 1e3
"""The error of a rate that the readings do not give, as a multiple of the usual one."""


class Rates(NamedTuple):
    """A unit fails when rate × (clock(t) − clock(first)) reaches its margin."""

    rate: Array
    error: Array
    shared: Array
    """One column for each shared error: what one standard deviation of it adds to each rate."""
    margin: Array
    first: Array
    exponent: float

    @property
    def total_error(self) -> Array:
        return np.sqrt(self.error**2 + (self.shared**2).sum(axis=1))

    @property
    def clearness(self) -> float:
        """The mean rate, in standard errors."""
        weight = self.error**-2
        return float(
            weight @ self.rate / np.sqrt(weight.sum() + np.sum((weight @ self.shared) ** 2))
        )

    @property
    def quiet(self) -> bool:
        """Whether the rates, together and each alone, could be errors and nothing else."""
        return bool(self.clearness < CLEAR and (self.rate / self.total_error).max() < 4)

    def log_life(self, rate: Array) -> Array:
        """In units of the test's length, at a rate above 0. The last axis runs over the units."""
        reach = clock(self.first, self.exponent) + self.margin / rate
        return np.log(reach) / self.exponent if self.exponent else reach


@dataclass(frozen=True, eq=False)
class Trend:
    """``late`` and ``borrowed`` serve ``late_course``. ``anneals`` marks a law that allows for a
    step away from the limit."""

    table: Table
    shape: Array = field(default_factory=lambda: np.zeros(1))
    late: bool = False
    borrowed: Scatter | None = None
    anneals: bool = False

    law: ClassVar[str] = "linear"
    course: ClassVar[str] = "goes on in a straight line"
    """What each unit's drift is taken to do beyond the test."""
    own_parameters: ClassVar[int] = 2
    """How many each unit has, counting its start and its rate."""

    @classmethod
    def of(cls, table: Table) -> Self:
        """The law with its best shape."""
        return cls(table)

    @classmethod
    def _best(cls, table: Table, ends: Array, refinements: int) -> Self:
        """With the best shape between two rows of ``ends``: in one column, or in one an oven."""

        def cost(shapes: Array) -> Array:
            stack = cls(table, shapes)
            if shapes.shape[1] > 1:
                return (stack.lines.residuals**2).sum(axis=-1) @ table.member.T
            # In proportion to a sum of squares, and so a parabola even for exact readings.
            return np.exp((stack.deviance - stack.deviance.min()) / table.sizes.sum())[:, None]

        return cls(table, lowest(cost, ends[0], ends[1], refinements))

    @property
    def exponent(self) -> float:
        """The power of time in which the paths end up straight; 0 stands for the logarithm."""
        return 1.0

    @property
    def parameters(self) -> int:
        """How many the units share."""
        return 0

    @property
    def slows(self) -> bool:
        """Whether the drift keeps slowing beyond the test."""
        return self.exponent < 1

    @property
    def straightens(self) -> bool:
        """Whether a path that bent early is continued straight, though it may go on slowing."""
        return self.late and not self.parameters

    def pace(self, time: Array, shape: Values) -> Array:
        """What a unit's rate multiplies."""
        return time

    @cached_property
    def straight(self) -> Table:
        """The table, in the terms in which the paths are lines."""
        return self.table

    @cached_property
    def lines(self) -> Lines:
        return self._plain

    @cached_property
    def unexplained(self) -> Array:
        """The residuals if only two coefficients are spent on a unit, so that laws compare."""
        return self.lines.residuals

    @cached_property
    def deviance(self) -> Values:
        """Minus twice the log-likelihood, but for a constant; one for each of a stack of shapes."""
        scatter = self.straight.scatter(self.unexplained, 2)
        # The rates differ at random too. Without this term, a shape could be fitted to pure noise.
        if (freedom := (self.table.sizes > 1).sum() - len(self.table.member)) <= 0:
            return scatter.deviance
        spread = self._spread
        variance = np.maximum(dot(spread, spread) / freedom, scatter.mean_squares[0])
        return scatter.deviance + freedom * np.log(variance) + dot(spread, spread) / variance

    @cached_property
    def scatter(self) -> Scatter:
        found = self.table.scatter(self.lines.residuals, self.own_parameters)
        if found.freedom[0] > min(self.parameters, 1):
            return found
        if self.borrowed is None:
            raise NoEstimateError(
                f"Each {self.law} path passes exactly through its readings, so noise cannot be "
                "told from drift. Take more readings.",
                code="few_readings",
            )
        return self.borrowed

    @property
    def noise(self) -> float:
        return float(np.sqrt(self.scatter.mean_squares[0]))

    @cached_property
    def shared_errors(self) -> tuple[float, float]:
        """The standard deviation of an oven's error at a read point, and of the tester's."""
        oven, tester = np.diff(self.scatter.mean_squares) / self.table.oven.size
        return float(np.sqrt(oven * len(self.table.member))), float(np.sqrt(tester))

    @cached_property
    def shape_error(self) -> float:
        """The standard error of the shape, from the rise of the deviance either side of it."""
        step = 0.02
        for _ in range(2):
            near = [self.moved(-step), self.moved(step)]
            rise = sum(abs(other.gap(self)) for other in near) / 2
            step = min(step / np.sqrt(max(rise, 1e-6)), 1.0)
        return float(step)

    def moved(self, step: float) -> Self:
        return replace(self, shape=self.shape + step)

    def gap(self, better: "Trend") -> float:
        """The deviance beyond that of another fit to the same readings.

        Paths that wander, or differ in form, make it too large. So it is divided by how much more
        the units scatter between the two fits than independent noise would make them.
        """
        left = better.table.within(better.unexplained)
        apart = self.table.within(self.unexplained) - left
        apart -= left * (apart * left).sum() / max((left**2).sum(), 1e-300)
        expected = (left**2).sum() / max(better.scatter.freedom[0], 1) * (apart**2).sum()
        wander = ((apart * left).sum(axis=1) ** 2).sum() / max(expected, 1e-300)
        return float(self.deviance - better.deviance) / max(wander, 1.0)

    @cached_property
    def rates(self) -> Rates:
        table, known = self.straight, self.lines.lever > 0
        first = table.first(table.time)
        rate, lever, margin = self._towards(first, table.limit - table.first(table.values))
        if not known.any():
            raise NoEstimateError(f"No unit has readings enough for the {self.law} law.")
        levers = (lever[known & (row > 0)] for row in table.member)
        usual = np.array([np.median(own) if own.size else 0.0 for own in levers])
        common = np.minimum(usual[table.oven], lever)
        # Few read points measure a shared error, so it is widened as Student widened his.
        freedom = np.maximum(self.scatter.freedom[1:] - (0 if self.law == "linear" else 1), 2)
        oven, tester = self.shared_errors * special.stdtrit(freedom, 0.95) / special.ndtri(0.95)
        shared = common[:, None] * np.c_[oven * table.member.T, np.full(rate.size, tester)]
        own = (self.noise * lever) ** 2 + (oven**2 + tester**2) * (lever**2 - common**2)
        error = np.where(known, np.sqrt(own), _UNKNOWN * self.noise * lever.max())
        found = Rates(rate, error, shared[:, shared.any(axis=0)], margin, first, self.exponent)
        return _with_crossings(found, table.crossed)

    def lives(self, errors: float = 0) -> Array:
        """Each unit's, were its rate higher by so many standard errors; infinite if not above 0."""
        rate = self.rates.rate + errors * self.rates.total_error
        lives = self.table.end * np.exp(self.rates.log_life(np.maximum(rate, 1e-300)))
        return np.where(rate > 0, lives, np.inf)

    def path(self, row: int, time: Array) -> Values:
        """One unit's fitted path; NaN if it left before the late readings that were fitted."""
        if not self.table.sizes[row]:
            return np.full_like(time, np.nan)
        pace = self.pace(time, self._shapes[row, 0])
        return self.lines.start[row] + self.lines.rate[row] * pace

    @property
    def improves(self) -> bool:
        """Whether more than a stray unit would move away from the limit for ever."""
        away = self.lines.rate < -3 * self.rates.total_error
        return bool(away.sum() >= max(2, away.size / 50))

    @property
    def misfits(self) -> bool:
        """Whether the paths plainly have another form."""
        return self.form_p_value is not None and self.form_p_value < MISFIT / 10

    @cached_property
    def form_p_value(self) -> float | None:
        """Small if the fastest units of each oven share a bow or an S-bend about their paths.

        It is judged by the scatter between units, so neither wander nor shared errors upset it.
        """
        table, lines, p_values = self.straight, self.lines, []
        known = table.sizes > self.own_parameters
        rank = np.zeros(known.size)
        for rows in (np.flatnonzero(row * known) for row in table.member):
            rank[rows[lines.rate[rows].argsort()]] = np.arange(rows.size) - (rows.size - 1) / 2
        if (freedom := known.sum() - len(table.member) - 1) < 3 or not np.ptp(lines.rate):
            return None
        if self.noise**2 < 10 * table.least_square:  # bends within rounding mean nothing
            return 1.0
        for power in (2, 3):
            probe = self._fitted(table.time**power).residuals
            bend = (probe * table.within(lines.residuals)).sum(axis=1)
            share = (rank @ bend) ** 2 / max((rank @ rank) * (bend @ bend), 1e-300)
            p_values.append(special.betainc(freedom / 2, 0.5, max(1 - share, 0)))
        return float(min(p_values) * (2 - min(p_values)))  # the chance for the lesser of two

    @cached_property
    def _plain(self) -> Lines:
        return regress(self._paces(self.pace), self.straight.values, self.straight.count)

    @cached_property
    def _spread(self) -> Array:
        """How the units' plain slopes differ from their oven's."""
        return self.table.about_oven(self._plain.rate, self._plain.lever)

    def _fitted(self, values: Array) -> Lines:
        return regress(self._paces(self.pace), values, self.straight.count)

    def _towards(self, first: Array, margin: Array) -> tuple[Array, Array, Array]:
        """Each unit's steady rate, its lever, and how far it has to go from its first reading."""
        return self.lines.rate, self.lines.lever, margin

    def _paces(self, pace: Callable[[Array, Values], Array]) -> Array:
        """The mean of a pace over each cell's window."""
        times = np.where(self.straight.count > 0, self.straight.times, 1.0)
        return pace(times, self._shapes[..., None, :, :]).sum(axis=-3) / len(times)

    @property
    def _shapes(self) -> Array:
        """Each unit's, as a column. ``shape`` has one entry, or one an oven."""
        oven = self.table.oven
        return self.shape[..., oven if self.shape.shape[-1] > 1 else 0 * oven, None]


def _with_crossings(rates: Rates, crossed: Array) -> Rates:
    """What was seen wins: a unit whose path misses its crossing by a tenth gets that life."""
    margin = np.maximum(rates.margin, 1e-3 * np.abs(rates.margin).max())
    rates = rates._replace(margin=margin)
    reach = clock(rates.first, rates.exponent) + margin / np.maximum(rates.rate, 1e-100)
    sharp = rates.rate > 3 * rates.error
    seen = (crossed > 0) & ~(sharp & (np.abs(unclock(reach, rates.exponent) / crossed - 1) < 0.1))
    first = np.where(seen, crossed / 3, rates.first)
    rate = margin / (clock(crossed, rates.exponent) - clock(first, rates.exponent))
    # No unit improves in this model, so one that seems to must not pass for a shared error.
    steady = np.maximum(rates.rate, -3 * rates.total_error)
    return rates._replace(
        rate=np.where(seen, rate, steady),
        error=np.where(seen, 0.02 * rate, rates.error),
        shared=np.where(seen[:, None], 0.0, rates.shared),
        first=first,
    )
