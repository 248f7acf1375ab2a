"""Sudden deaths: whether they come at a constant rate, and their rate in service if they do not."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np
from numpy.typing import NDArray
from scipy import special

from ..checks import Array
from ..degradation import DegradationData, first_rows, last_rows
from ..distributions import FAMILIES, Family
from .table import ovens

_SHAPES = np.array([1.5, 2, 3, 4, 6, 10])[:, None, None]
_SHARES = np.array([1, 1, 1, 0.75, 0.5])[:, None]
"""Against a constant rate stand these Weibull shapes, each causing these shares of the deaths."""
_SHOWN = 5
_STEEPEST = {"lognormal": 0.15, "weibull": 1 / 6}
"""The least sigma that late deaths are taken to have."""
_ALL_DEAD = 0.999


@dataclass(frozen=True, eq=False)
class Deaths:
    """For each unit: until when it was seen working, and when it was found dead, or infinity."""

    working: Array
    found_dead: Array
    oven: NDArray[np.intp]

    @property
    def died(self) -> NDArray[np.bool_]:
        return self.found_dead < np.inf

    @property
    def lateness(self) -> float:
        """How many times likelier the deaths' times are under wear-out than at a constant rate."""
        logs = np.log(self._densities).sum(axis=-1)
        return float(np.exp(min(special.logsumexp(logs, b=1 / logs.size), 100)))

    @property
    def shown_late(self) -> bool:
        return bool(self.died.sum() > 1 and self.lateness > _SHOWN)

    def may_be_late(self, level: float) -> bool:
        """Whether a bound must allow for wear-out. A surer one does so on weaker evidence."""
        deaths, lateness = (2, 1.0) if level < 0.75 else (1, 0.5)
        return bool(self.died.sum() >= deaths and self.lateness > lateness)

    @property
    def late(self) -> NDArray[np.bool_]:
        """The deaths that are more likely than not to be wear-out, if there is any."""
        weights = special.softmax(np.log(self._densities).sum(axis=-1, keepdims=True))
        chance = (weights * (1 - (1 - _SHARES) / self._densities)).sum(axis=(0, 1))
        late = np.zeros(self.oven.size, bool)
        late[self.died] = chance >= min(0.5, chance.max(initial=0))
        return late

    @cached_property
    def _densities(self) -> Array:
        """Of each death's place: the share of its oven's time on test that had been run by then.

        At a constant rate the places are uniform, whatever the stress does to that rate.
        """
        middle = (self.working + self.found_dead) / 2
        ends = np.where(self.died, middle, self.working)
        same = self.oven == self.oven[self.died, None]
        before = (np.minimum(ends, middle[self.died, None]) * same).sum(axis=1)
        # The last unit of an oven to die would come at its very end, were it not for the half.
        places = before / (same @ ends + self.found_dead[self.died] - middle[self.died])
        return 1 - _SHARES + _SHARES * _SHAPES * places ** (_SHAPES - 1)


def deaths_of(readings: DegradationData) -> Deaths:
    first = first_rows(readings)
    found_dead = np.array([readings.dead_by.get(name, np.inf) for name in readings.unit[first]])
    return Deaths(readings.exposure[last_rows(readings)], found_dead, ovens(readings, first))


@dataclass(frozen=True, eq=False)
class LateLife:
    """The life that ends in a late sudden death. Times are hours at the use condition.

    A few deaths at the end of a test have no best estimate of their spread, which could be 0. So
    the bounds are quantiles of the posterior on a grid, with a prior that makes them confidence
    bounds when most units survive. Its weight below the least sigma goes to that sigma. They take
    the higher of the lognormal and the Weibull. A hazard is held once 99.9 % have died.
    """

    working: Array
    found_dead: Array

    def bounds(self, hours: Array, level: float, *, average: bool) -> Array:
        """Two rows: the estimated rate an hour at each age, or up to it, and its upper bound."""
        found = []
        for family, location, sigma, weight in self._grids:
            w = (np.log(hours)[:, None] - location) / sigma
            held = np.minimum(w, family.quantile(_ALL_DEAD))
            hazard = np.exp(family.log_hazard(held) + sigma * (w - held)) / sigma
            beyond = -hazard * np.expm1(sigma * (held - w))
            rates = family.cumulative_hazard(held) + beyond if average else hazard
            order = rates.argsort(axis=1)
            ranks = (weight[order].cumsum(axis=1) < [[[0.5]], [[level]]]).sum(axis=-1)
            found.append(np.take_along_axis(np.sort(rates, axis=1), ranks.T, axis=1).T / hours)
        return np.array([found[0][0], np.max(found, axis=0)[1]])

    @cached_property
    def _grids(self) -> list[tuple[Family, Array, Array, Array]]:
        spans, count = np.unique(np.c_[self.working, self.found_dead], axis=0, return_counts=True)
        centre, grids = np.log(np.median(self.found_dead[np.isfinite(self.found_dead)])), []
        for name, least in _STEEPEST.items():
            family, sigmas = FAMILIES[name], np.maximum(np.geomspace(least / 2, 3, 40), least)
            w, sigma = (x.ravel() for x in np.meshgrid(np.linspace(-6, 2, 160), sigmas))
            location, height = centre - sigma * w, np.zeros(w.size)
            for (lower, upper), units in zip(np.log(spans), count, strict=True):
                before, after = (family.reliability((x - location) / sigma) for x in (lower, upper))
                height += units * np.log(np.maximum(before - after, 1e-300))
            grids.append((family, location, sigma, special.softmax(height)))
        return grids
