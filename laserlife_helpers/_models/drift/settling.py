"""A step that dies away and then a straight line, and the search for the step's time constants.

A step away from the limit is *annealing*. While it lasts it hides drift, most of all in a cool
oven, so its time constants are sought far beyond the test and their error enters the bounds.
"""

from dataclasses import dataclass, replace
from functools import cached_property
from itertools import product
from typing import ClassVar, Self

import numpy as np
from scipy import special

from ..checks import Array, Values
from .regression import Lines, dot, inverse
from .table import Table
from .trends import CLEAR, SHOWN, Trend

_UNLIKE = 0.005
"""The significance at which a step towards the limit is given a time constant for each oven."""
_BRIEF, _HASTENED, _ANNEALING = 0.35, 1.0, 3.0
"""The longest time constants, in tests: as a rule, if stress hastens the step, and in annealing."""
_MOST_HASTENED = 3.0
"""The most that a stress, across its tested range, takes off ln(time constant)."""
_LIKE_SIZES = 0.1
"""The share by which the mean annealing of one oven may differ from that of the rest."""
_ALLOWED = 2
"""The time constants' error is measured where the deviance has risen by this much."""


@dataclass(frozen=True, eq=False)
class Settling(Trend):
    """Each unit also has a step. The shape is ln(time constant), for all ovens or for each."""

    doubt: Array | None = None
    """If the time constants follow the stresses: one standard error, towards faster drift."""

    law, course = "settling", "goes on in a straight line, once a first step has died away"
    own_parameters, straightens = 3, True
    horizon: ClassVar[float] = np.inf
    """Until when, in tests, the step is taken to go on."""

    @classmethod
    def of(cls, table: Table) -> Self:
        """With one brief time constant, unless the step may be annealing or stress hastens it."""
        line, common = Trend.of(table), cls._best(table, time_range(table, _BRIEF), 3)
        shown, ovens = line.gap(common) > SHOWN, len(table.member)
        # Any step may be annealing, unless it clearly goes towards the limit.
        if line.improves or common._clearness < (CLEAR if shown else -CLEAR):
            return common._under_stress(_ANNEALING, anneals=True)
        if ovens == 1 or not shown:
            return common
        own = common._under_stress(_HASTENED, anneals=False)
        return own if common.gap(own) > special.chdtri(ovens - 1, _UNLIKE) else common

    def taken(self, time: Values, shape: Values) -> Array:
        """What a unit's step multiplies."""
        return faded(time, shape)

    @property
    def parameters(self) -> int:
        """The time constant, any change of it with stress, and what ``unexplained`` spends."""
        return min(self.shape.size, self.table.settings.shape[1]) + len(self.table.member) + 1

    @property
    def steps(self) -> bool:
        """Whether the mean step is beyond doubt."""
        return abs(self._clearness) > 5

    @cached_property
    def shape_error(self) -> float:
        if self.doubt is None:
            return super().shape_error
        return max(float(np.abs(self.doubt).max()), 1e-3)

    def moved(self, step: float) -> Self:
        way = 1.0 if self.doubt is None else self.doubt / self.shape_error
        return replace(self, shape=self.shape + step * way)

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
        return super().path(row, time) + self._step[row] * self.taken(time, self._shapes[row, 0])

    @property
    def settled(self) -> Table:
        """The readings as if each unit's step had been over from the start."""
        to_come = self.taken(np.inf, 0) - self._paces(self.taken)
        return replace(self.table, values=self.table.values + self._step[:, None] * to_come)

    @cached_property
    def _fading(self) -> Lines:
        """A step of size 1, as a line and the residuals that a line cannot take up."""
        return super()._fitted(self._paces(self.taken))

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

    def _towards(self, first: Array, margin: Array) -> tuple[Array, Array, Array]:
        shape = self._shapes[:, 0]
        still_to_come = self._step * (self.taken(self.horizon, shape) - self.taken(first, shape))
        return super()._towards(first, margin - still_to_come)

    @property
    def _clearness(self) -> float:
        """The mean step in standard errors, given how steps differ and what errors share."""
        bend = self._step * inverse(self._lever)
        variance = (bend.var() + self.scatter.mean_squares[-1]) / bend.size
        return float(bend.mean() / np.sqrt(variance))

    def _under_stress(self, longest: float, *, anneals: bool) -> Self:
        """With ln(time constant) falling straight with each stress, from a grid that closes in.

        A point of the grid is the mildest oven's logarithm, and then what each stress takes off.
        """
        settings, ends = self.table.settings, time_range(self.table, longest)
        stresses = settings[:, np.ptp(settings, axis=0) > 0]
        terms = np.c_[settings[:, 0], (stresses.min(axis=0) - stresses) / np.ptp(stresses, axis=0)]
        low, high = box = np.c_[ends, np.outer([0, _MOST_HASTENED], np.ones(stresses.shape[1]))]
        size = max(int(2000 ** (1 / low.size)), 2)
        for _ in range(3):
            points = np.array(list(product(*np.linspace(low, high, size).T)))
            shapes = np.maximum(points @ terms.T, ends[0])
            costs = self._costs(shapes, like_sizes=anneals)
            near, cell = points[costs < costs.min() + 3 * _ALLOWED], (high - low) / min(size, 12)
            low, high = np.clip([near.min(axis=0) - cell, near.max(axis=0) + cell], *box)
        best, allowed = shapes[costs.argmin()], shapes[costs < costs.min() + _ALLOWED]
        lengths = np.exp(allowed).sum(axis=1)
        worst = allowed[lengths.argmax() if anneals else lengths.argmin()]
        return replace(self, shape=best, doubt=(worst - best) / np.sqrt(_ALLOWED), anneals=anneals)

    def _costs(self, shapes: Array, *, like_sizes: bool) -> Array:
        """The deviance of each row of shapes, which has a ln(time constant) for each oven.

        An oven's fit depends on its own constant alone, so it is made at 13, and interpolated.
        With ``like_sizes``, stress changes the step's pace but hardly its size, so that the hot
        oven shows how much the cool one has still to come.
        """
        table, member = self.table, self.table.member
        noise, shared_noise = self.scatter.mean_squares[[0, -1]]
        grid = np.linspace(shapes.min(axis=0), shapes.max(axis=0), 13)
        fits = type(self)(table, grid)

        def at_shapes(on_grid: Array) -> Array:
            return np.array([np.interp(*x) for x in zip(shapes.T, grid.T, on_grid.T, strict=True)])

        # Each unit's misfit: its residuals, and any rate below 0, since none improves for ever.
        own = table.within(fits.lines.residuals)
        shared = fits.lines.residuals - own
        away = np.minimum(fits.lines.rate * inverse(fits.lines.lever), 0)
        misfit = dot(own, own) / noise + dot(shared, shared) / shared_noise
        misfit += away**2 / (noise + np.sum(np.square(self.shared_errors)))

        # An oven's steps differ at random. Without this term, a constant could be fitted to noise.
        squares = table.about_oven(fits._step, fits._lever) ** 2 @ member.T
        freedom = np.maximum(member @ (table.sizes > 2) - 1, 1)
        variance = np.maximum(squares / freedom, noise)
        costs = at_shapes(misfit @ member.T + freedom * np.log(variance) + squares / variance)
        if like_sizes:
            weight = inverse(fits._lever) ** 2 + 1e-18
            mean_step = (weight * fits._step) @ member.T / (weight @ member.T)
            mean_variance = (shared_noise + variance - noise) / (weight @ member.T)
            costs += _unlike_sizes(at_shapes(mean_step), np.exp(at_shapes(np.log(mean_variance))))
        return costs.sum(axis=0)


class LogAnnealing(Settling):
    """Defects that heal at many paces give a step that grows as the logarithm of time."""

    law, course = "log-annealing", "goes on in a straight line, while its annealing slows"
    horizon = _ANNEALING

    @classmethod
    def of(cls, table: Table) -> Self:
        return cls._best(table, time_range(table, _BRIEF), 2)._under_stress(_BRIEF, anneals=True)

    def taken(self, time: Values, shape: Values) -> Array:
        return np.log1p(time / np.exp(shape))


def _unlike_sizes(step: Array, variance: Array) -> Array:
    """Each oven's share of χ² about one step for all, from which it may truly differ a little."""
    variance = variance + (_LIKE_SIZES * np.average(step, axis=0, weights=1 / variance)) ** 2
    return (step - np.average(step, axis=0, weights=1 / variance)) ** 2 / variance


def faded(time: Values, shape: Values) -> Array:
    """The share of a step that has been taken."""
    return -np.expm1(-time / np.exp(shape))


def time_range(table: Table, longest: float, size: int = 1) -> Array:
    """In ``size`` columns, the logarithms of the shortest time constant that shows and of this."""
    start = table.time[table.count > 0].min()
    gap = table.time[(table.count > 0) & (table.time > start)].min(initial=1.0) - start
    return np.outer(np.log([min(max(gap / 8, start / 20), longest / 2), longest]), np.ones(size))
