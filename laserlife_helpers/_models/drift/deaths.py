"""Sudden deaths: whether they came at a constant rate, and their hazard if they came late."""

from dataclasses import dataclass
from functools import cached_property
from typing import Self

import numpy as np
from numpy.typing import NDArray
from scipy import special

from ..checks import Array, Values
from ..degradation import DegradationData, first_rows, found_dead, last_rows
from ..distributions import FAMILIES, Family
from ..notes import Choice, Note, assumption, option, warning
from .table import ovens

DRIFT_ONLY = Choice("The life by drift alone, even so", {"drift_only": True})
_SHAPES = np.array([1.5, 2, 3, 4, 6, 10])[:, None, None]
_SHARES = np.array([1, 1, 1, 0.75, 0.5])[:, None]
"""Against a constant rate stand these Weibull shapes, each causing these shares of the deaths."""
_SHOWN = 5
_STEEPEST = {"lognormal": 0.15, "weibull": 1 / 6}
"""The least sigma that late deaths are taken to have."""
_ALL_DEAD = 0.999


@dataclass(frozen=True, eq=False)
class Deaths:
    """For each unit: until when it was seen working, and when it was found dead, or infinity.

    ``named`` is what the user knows the deaths to be. An hour on test is ``pace`` hours in use.
    """

    working: Array
    found_dead: Array
    oven: NDArray[np.intp]
    pace: Values = 1.0
    named: str | None = None

    @classmethod
    def of(cls, data: DegradationData, pace: Values = 1.0, named: str | None = None) -> Self:
        oven = ovens(data, first_rows(data))
        return cls(data.exposure[last_rows(data)], found_dead(data), oven, pace, named)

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

    @property
    def worn(self) -> int:
        """How many deaths count as wear-out."""
        shown = self.named == "wear-out" if self.named else self.shown_late
        return int(self._late.sum()) if shown else 0

    def may_be_late(self, level: float) -> bool:
        """Whether a bound must allow for wear-out. A surer one does so on weaker evidence."""
        if self.named:
            return self.worn > 0
        deaths, lateness = (2, 1.0) if level < 0.75 else (1, 0.5)
        return bool(self.died.sum() >= deaths and self.lateness > lateness)

    def note(self, level: float) -> Note:
        """Whether the sudden deaths are taken as random, and why."""
        times = (
            f"The times of the sudden deaths are {self.lateness:.2g} times as likely under "
            "wear-out as at a constant rate."
        )
        advice = f"If analysis of the dead units finds no wear, give {option('deaths', 'random')}."
        if self.worn:
            fact = (
                f"{times} So {self.worn} of them count as wear-out, with the stress "
                "coefficients assumed for sudden deaths, and no steeper than a lognormal of sigma "
                "0.15 or a Weibull of shape 6."
            )
            return warning("late_deaths", fact, advice)
        if self.may_be_late(level):
            fact = f"{times} So the bound allows for their being the start of a wear-out."
            return warning("deaths_may_be_late", fact, advice)
        if self.shown_late:
            return warning("late_deaths", f"{times} They are taken as random even so.")
        checked = f" {times}" if self.died.any() else " With none, this test cannot check that."
        return assumption("constant_rate", f"Sudden deaths come at a constant rate.{checked}")

    def late_rates(self, hours: Array, level: float, *, average: bool) -> Array:
        """Two rows: the late deaths' rate an hour at each age, or up to it, and its upper bound.

        A few deaths at the end of a test have no best estimate of their spread, which could be 0.
        So the rows are quantiles of the posterior on a grid, with a prior that makes them
        confidence bounds when most units survive. The bound is the higher of the lognormal's and
        the Weibull's. A hazard is held once 99.9 % have died.
        """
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
        """The prior's weight below the least sigma goes to that sigma."""
        ends = self.pace * np.array([self.working, np.where(self._late, self.found_dead, np.inf)])
        spans, count = np.unique(ends.T, axis=0, return_counts=True)
        centre, grids = np.log(np.median(ends[1, self._late])), []
        for name, least in _STEEPEST.items():
            family, sigmas = FAMILIES[name], np.maximum(np.geomspace(least / 2, 3, 40), least)
            w, sigma = (x.ravel() for x in np.meshgrid(np.linspace(-6, 2, 160), sigmas))
            location, height = centre - sigma * w, np.zeros(w.size)
            for (lower, upper), units in zip(np.log(spans), count, strict=True):
                before, after = (family.reliability((x - location) / sigma) for x in (lower, upper))
                height += units * np.log(np.maximum(before - after, 1e-300))
            grids.append((family, location, sigma, special.softmax(height)))
        return grids

    @property
    def _late(self) -> NDArray[np.bool_]:
        """The deaths that are more likely than not to be wear-out, if there is any."""
        weights = special.softmax(np.log(self._densities).sum(axis=-1, keepdims=True))
        chance = (weights * (1 - (1 - _SHARES) / self._densities)).sum(axis=(0, 1))
        late = self.died
        late[self.died] = True if self.named else chance >= min(0.5, chance.max(initial=0))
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
