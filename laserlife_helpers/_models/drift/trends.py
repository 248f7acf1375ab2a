"""One law of drift, fitted to every unit of a rack by least squares.

Each unit has its own start and its own rate. A law may also have a *shape* that the units share:
the power of time, or the logarithm of the time in which a step dies away. What comes out is each
unit's rate with its own error and the errors that it shares, which is all that life depends on.
"""

from dataclasses import dataclass, replace
from functools import cached_property
from typing import NamedTuple

import numpy as np
from scipy import special

from ..checks import Array, InputError, NoEstimateError, Values
from .paths import clock, unclock
from .table import Scatter, Table

LAWS = ("linear", "power", "log", "settling", "levelling", "exponential", "curved")
_SHAPED = ("power", "settling", "levelling")
EXPONENT_RANGE = 0.05, 4.0
CLEAR = 2.5
"""A rate of fewer standard errors than this may be no drift at all."""
_LONGEST_SETTLING, _LONGEST_LEVELLING = 0.35, 30
"""Time constants, as multiples of the test's length."""
_ZOOM = np.linspace(0, 1, 9)[:, None]
_UNKNOWN = 1e3
"""The error of a rate that the readings do not give, as a multiple of the usual one."""


class Lines(NamedTuple):
    """Each unit's least squares, for one shape or a stack of them."""

    rate: Array
    lever: Array
    """The standard error of the rate, if that of a reading is 1; 0 if the rate is not given."""
    step: Array
    bend: Array
    """The part of the step that a line cannot take up, on the scale of a reading's error."""
    residuals: Array
    """Scaled by ``Table.root``."""
    unexplained: Array
    """The same, plus what of its step a unit's oven and rate do not explain. Every law then
    spends two coefficients on a unit, and so laws can be compared."""
    deviance: Array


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
    """``shape`` has one entry, or one an oven. ``late`` marks a fit to the
    late readings alone; ``borrowed`` is the scatter to use if they leave none of their own."""

    law: str
    table: Table
    shape: Array
    late: bool = False
    borrowed: Scatter | None = None

    @property
    def exponent(self) -> float:
        return {"power": float(self.shape[0]), "log": 0.0}.get(self.law, 1.0)

    @property
    def parameters(self) -> int:
        """How many the units share."""
        ovens = len(self.table.member)
        by_law = {"power": 1, "levelling": ovens, "settling": ovens + 1 + self.shape.size}
        return by_law.get(self.law, 0)

    @property
    def own_parameters(self) -> int:
        """How many each unit has, counting its start, its rate and any step."""
        return 3 if self.law == "settling" else 2

    @property
    def slows(self) -> bool:
        """Whether the drift keeps slowing beyond the test."""
        if self.law == "exponential":
            return bool(self.table.limit < (self.table.zero or 0))
        return self.law == "levelling" or self.exponent < 1

    @property
    def bends_early(self) -> bool:
        """Whether the law can follow a first step."""
        return self.law not in ("linear", "exponential")

    @cached_property
    def lines(self) -> Lines:
        return _lines(self.law, self._straight, self.shape)

    @cached_property
    def scatter(self) -> Scatter:
        found = self.table.scatter(self.lines.residuals, self.own_parameters)
        if found.freedom[0] > (1 if self.law in _SHAPED else 0):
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

    @property
    def steps(self) -> bool:
        """Whether the mean step is beyond doubt, given how steps differ and what errors share."""
        bend, squares = self.lines.bend, self.scatter.mean_squares
        return bool(bend.size * bend.mean() ** 2 > 25 * (bend.var() + squares[-1]))

    def moved(self, step: float) -> "Trend":
        least = EXPONENT_RANGE[0] / 2 if self.law == "power" else -np.inf
        return replace(self, shape=np.maximum(self.shape + step, least))

    def gap(self, better: "Trend") -> float:
        """The deviance beyond that of another fit to the same readings.

        Paths that wander, or differ in form, make it too large. So it is divided by how much more
        the units scatter between the two fits than independent noise would make them.
        """
        left = better.table.within(better.lines.unexplained)
        apart = self.table.within(self.lines.unexplained) - left
        apart -= left * (apart * left).sum() / max((left**2).sum(), 1e-300)
        expected = (left**2).sum() / max(better.scatter.freedom[0], 1) * (apart**2).sum()
        wander = ((apart * left).sum(axis=1) ** 2).sum() / max(expected, 1e-300)
        return float(self.lines.deviance - better.lines.deviance) / max(wander, 1.0)

    @cached_property
    def rates(self) -> Rates:
        table, lines = self._straight, self.lines
        first, known = table.first(table.time), lines.lever > 0
        margin = table.limit - table.first(table.values)
        rate, lever = lines.rate, lines.lever
        if self.law == "settling":
            margin = margin - lines.step * np.exp(-first / self._constants)
        if self.law == "levelling":
            rate, lever = self._as_straight(first, margin)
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

    def path(self, row: int, time: Array) -> Values:
        """One unit's fitted path, in the table's terms."""
        table, lines = self._straight, self.lines
        shape = self.shape[table.oven[row] if self.shape.size > 1 else 0]

        def rise(time: Array) -> Array:
            fading = np.exp(-time / np.exp(shape)) if self.law == "settling" else 0.0
            return lines.rate[row] * _pace(self.law, time, shape) - lines.step[row] * fading

        seen = table.count[row] > 0
        if not seen.any():  # it left before the late readings that were fitted
            return np.full_like(time, np.nan)
        left = table.values[row, seen] - rise(table.times[:, row, seen]).mean(axis=0)
        value = np.average(left, weights=table.count[row, seen]) + rise(time)
        if self.law == "exponential":
            size = _signal(self.table)
            return self.table.zero + size * np.exp(value / size)
        return value

    @cached_property
    def form_p_value(self) -> float | None:
        """Small if the fastest units of each oven share a bow or an S-bend about their paths.

        It is judged by the scatter between units, so neither wander nor shared errors upset it.
        """
        table, lines, p_values = self._straight, self.lines, []
        known = table.sizes > self.own_parameters
        rank = np.zeros(known.size)
        for rows in (np.flatnonzero(row * known) for row in table.member):
            rank[rows[lines.rate[rows].argsort()]] = np.arange(rows.size) - (rows.size - 1) / 2
        if (freedom := known.sum() - len(table.member) - 1) < 3 or not np.ptp(lines.rate):
            return None
        if self.noise**2 < 10 * table.least_square:  # bends within rounding mean nothing
            return 1.0
        for power in (2, 3):
            probe = _lines(self.law, replace(table, values=table.time**power), self.shape)
            bend = (probe.residuals * table.within(lines.residuals)).sum(axis=1)
            share = (rank @ bend) ** 2 / max((rank @ rank) * (bend @ bend), 1e-300)
            p_values.append(special.betainc(freedom / 2, 0.5, max(1 - share, 0)))
        return float(min(p_values) * (2 - min(p_values)))  # the chance for the lesser of two

    @cached_property
    def _straight(self) -> Table:
        """The table; for the exponential law in logarithms, weighted to keep the errors' size."""
        table = self.table
        if self.law != "exponential":
            return table
        size, zero = _signal(table), table.zero or 0.0
        share = np.where(table.count > 0, (table.values - zero) / size, 1.0)
        limit = size * np.log((table.limit - zero) / size)
        return replace(
            table, values=size * np.log(share), count=table.count * share**2, limit=limit
        )

    @property
    def _constants(self) -> Array:
        """Each unit's time constant."""
        return np.exp(np.broadcast_to(self.shape, len(self.table.member)))[self.table.oven]

    def _as_straight(self, first: Array, margin: Array) -> tuple[Array, Array]:
        """For levelling paths, the rate of the straight line with the same life, and its lever.

        A path that levels off short of the limit has rate 0, give or take the slope that could
        hide beneath it.
        """
        constant, lines = self._constants, self.lines
        sizes = np.array([lines.rate, lines.rate + self.noise * lines.lever])
        left = np.exp(-first / constant) * sizes
        reaches = (left > margin) & (margin > 0)
        wait = -constant * np.log1p(-np.where(reaches, margin / np.where(reaches, left, 1), 0.5))
        rate, higher = np.where(reaches, margin / wait, 0.0)
        hidden = _lines("settling", self.table, self.shape).lever
        return rate, np.where(
            rate > 0, (higher - rate) / self.noise, np.maximum(hidden, lines.lever)
        )


def fit_trend(law: str, table: Table, *, late: bool = False) -> Trend:
    """Each oven has its own time to level off, and its own to settle if the readings show it."""
    if law == "log":
        table = table.after_zero()
    if law == "exponential" and not decays(table):
        raise InputError(
            "The exponential law needs readings and a threshold that keep one sign, or changes "
            "in proportion to the first reading. Give those, or choose another law."
        )
    if law not in _SHAPED:
        return Trend(law, table, np.zeros(1), late)
    ovens = len(table.member)
    trend = Trend(law, table, _best_shape(law, table, ovens if law == "levelling" else 1), late)
    if law == "settling" and ovens > 1 and table.read_points > 4 and trend.steps:
        each = replace(trend, shape=_best_shape(law, table, ovens))
        return each if trend.gap(each) > special.chdtri(ovens - 1, 0.01) else trend
    return trend


def _best_shape(law: str, table: Table, size: int) -> Array:
    """On a grid that is refined a fixed number of times."""
    start = table.time[table.count > 0].min()
    gap = table.time[(table.count > 0) & (table.time > start)].min(initial=1.0) - start
    longest = _LONGEST_SETTLING if law == "settling" else _LONGEST_LEVELLING
    ends = np.log([min(max(gap / 8, start / 20), longest / 2), longest])
    low, high = EXPONENT_RANGE if law == "power" else ends
    low, high = (np.full(size, x) for x in (low, high))
    columns = np.arange(low.size)
    for _ in range(5 if law == "power" else 3):
        shapes = low + (high - low) * _ZOOM
        lines = _lines(law, table, shapes)
        if low.size > 1:
            cost = (lines.residuals**2).sum(axis=-1) @ table.member.T
        else:  # in proportion to a sum of squares, and so a parabola even for exact readings
            cost = np.exp((lines.deviance - lines.deviance.min()) / table.sizes.sum())[:, None]
        best = np.clip(cost.argmin(axis=0), 1, len(shapes) - 2)
        low, high = shapes[best - 1, columns], shapes[best + 1, columns]
    before, here, after = (cost[best + k, columns] for k in (-1, 0, 1))
    vertex = 0.5 + (before - after) / np.maximum(4 * (before - 2 * here + after), 1e-300)
    return low + (high - low) * np.clip(vertex, 0, 1)


def decays(table: Table) -> bool:
    """Whether the readings and the limit all lie on one side of a known zero."""
    if table.zero is None:
        return False
    sides = np.sign(np.append(table.values[table.count > 0], table.limit) - table.zero)
    return bool(abs(sides.sum()) == sides.size)


def _signal(table: Table) -> float:
    return float(np.median(table.first(table.values)) - (table.zero or 0))


def _pace(law: str, time: Array, shape: Values) -> Array:
    """What a unit's rate multiplies."""
    if law == "power":
        return time**shape
    if law == "levelling":
        return -np.expm1(-time / np.exp(shape))
    return np.log(np.where(time > 0, time, np.nan)) if law == "log" else time


def _lines(law: str, table: Table, shapes: Array) -> Lines:
    """Gram and Schmidt's method, for all units and all shapes at once."""
    root, member = table.root, table.member
    shape = shapes[..., None, table.oven if shapes.shape[-1] > 1 else slice(None), None]
    flat = root / np.sqrt(np.maximum(table.count.sum(axis=1, keepdims=True), 1e-300))

    def dot(a: Array, b: Array) -> Array:
        return np.einsum("...t,...t->...", a, b)

    def centred(cells: Array) -> Array:
        cells = root * cells
        return cells - flat * dot(flat, cells)[..., None]

    def direction(cells: Array, needed: int) -> tuple[Array, Array, Array]:
        """A unit vector, the length and its inverse; zeros if a unit has too few readings."""
        length = np.where(table.sizes >= needed, np.sqrt(dot(cells, cells)), 0.0)
        inverse = np.where(length > 1e-9, 1 / np.maximum(length, 1e-9), 0.0)
        return cells * inverse[..., None], np.where(inverse > 0, length, 0.0), inverse

    def about_oven(part: Array, length: Array) -> Array:
        """Components along a direction, less those of their oven's mean coefficient."""
        mean = (part * length) @ member.T / np.maximum(length**2 @ member.T, 1e-300)
        return part - length * mean[..., table.oven]

    times = np.where(table.count > 0, table.times, 1.0)
    along, length, lever = direction(centred(_pace(law, times, shape).mean(axis=-3)), 2)
    residuals = centred(table.values)
    part = dot(along, residuals)
    residuals = unexplained = residuals - along * part[..., None]
    rate, spread = part * lever, about_oven(part, length)
    step = bend = np.zeros_like(part)
    if law == "settling":
        fading = centred(_pace("levelling", times, shape).mean(axis=-3))
        overlap = dot(along, fading)
        across, size, inverse = direction(fading - along * overlap[..., None], 3)
        bend = dot(across, residuals)
        residuals, step = residuals - across * bend[..., None], bend * inverse
        rate = rate - step * overlap * lever
        lever = np.where(inverse > 0, lever * np.hypot(1, overlap * inverse), 0.0)
        own = about_oven(bend, size)
        own -= spread * (dot(own, spread) / max(float(spread @ spread), 1e-300))[..., None]
        unexplained = residuals + across * own[..., None]
    scatter = table.scatter(unexplained, 2)
    # The rates differ at random too. Without this term, a shape could be fitted to pure noise.
    if (freedom := (table.sizes > 1).sum() - len(member)) > 0:
        squares = dot(spread, spread)
        variance = np.maximum(squares / freedom, scatter.mean_squares[0])
        deviance = scatter.deviance + freedom * np.log(variance) + squares / variance
    else:
        deviance = scatter.deviance
    return Lines(rate, lever, step, bend, residuals, unexplained=unexplained, deviance=deviance)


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
