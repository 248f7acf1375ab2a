"""The failure rates in service that a joint fit and the sudden deaths give."""

from __future__ import annotations

from dataclasses import dataclass, replace
from functools import cached_property
from typing import Any

import numpy as np
from numpy.typing import ArrayLike
from scipy import special

from ..acceleration import term
from ..checks import Array, Values, positive
from ..degradation import last_rows
from ..distributions import FIT_HOURS
from ..estimate import Estimate, if_known
from ..lifedata import HOURS_PER_UNIT
from .deaths import Deaths
from .joint import JointFit
from .preparation import at_start

_YEAR_H = HOURS_PER_UNIT["years"]
_WINDOW = 0.3
"""The lives within this of an age, in natural logarithms, are counted towards its hazard."""


@dataclass(frozen=True, repr=False, eq=False)
class ServiceRates:
    """The numbers of a ``Qualification``, which describes these fields."""

    wear_out: JointFit
    use: dict[str, float]
    years: float
    level: float
    random_coefficients: dict[str, float]
    settings: dict[str, Any]

    @property
    def failures(self) -> int:
        """The sudden deaths that count as random failures. Those that came late are wear-out."""
        return len(self.wear_out.readings.dead_by) - self._deaths.worn

    @property
    def device_hours(self) -> float:
        """What the test is worth for random failures, in hours at the use condition.

        A unit that died counts until it was last seen working.
        """
        return float(np.sum(self._deaths.pace * self._deaths.working))

    @property
    def worst_drift(self) -> tuple[str, float]:
        """The unit that ended furthest towards the threshold, and how far its reading moved."""
        rack, log = self.wear_out._rack, self.wear_out.readings
        moved = (log.value - at_start(log, log.value, rack.since))[last_rows(log)]
        worst = np.argmax(rack.sign * moved)
        return str(rack.names[worst]), float(moved[worst])

    @property
    def random(self) -> Estimate:
        """The random rate, with its χ² bound on 2 × failures + 2 degrees of freedom."""
        return _rate(self._random(self.level), (), self.level, "exact")

    def rates(self, years: ArrayLike, *, level: float | None = None) -> dict[str, Estimate]:
        """The ``"wear_out"``, ``"random"`` and ``"total"`` rates at an age in service."""
        years, level = positive("years", years), self.level if level is None else level
        drift = self.wear_out.hazard_fit(self.time(years), self.use, level=level, side="upper")
        return self._parts(years, _rows(drift), drift, average=False)

    @cached_property
    def at_end(self) -> dict[str, Estimate]:
        """The three rates at the end of service."""
        return self.rates(self.years)

    @cached_property
    def average(self) -> dict[str, Estimate]:
        """The three rates averaged over the service life, as −10⁹ ln R(t) / t."""
        fit, time = self.wear_out, self.time(self.years)
        drift = fit.fraction_failed(time, self.use, level=self.level, side="upper")
        with np.errstate(divide="ignore"):
            spent = -np.log1p(-_rows(drift))
        if spent[1] > 10:  # where 1 − F has lost its digits
            left = fit.reliability(time, self.use, level=self.level, side="lower")
            spent = -np.log(np.maximum(_rows(replace(left, upper=left.lower)), 1e-300))
        return self._parts(np.array(self.years), spent / self._giga_hours, drift, average=True)

    @property
    def fraction_failed(self) -> Estimate:
        """The fraction that fails in service, in either way."""
        total = _rows(self.average["total"])
        return _rate(-np.expm1(-total * self._giga_hours), (), self.level, "summed")

    @cached_property
    def models(self) -> dict[str, Estimate]:
        """The rate of wear-out by drift at the end of service under each model left standing."""
        options: dict[str, Any] = {"level": self.level, "side": "upper", "method": "profile"}
        fits, time = (self.wear_out, *self.wear_out.rivals), self.time(self.years)
        found = {fit.model: fit.hazard_fit(time, self.use, **options) for fit in fits}
        hours = np.array([self.years * _YEAR_H])
        if bound := self._by_count(hours, self.level, average=False).item():
            rate = Estimate(None, None, bound, self.level, "exact", "upper")
            found["a count of the lives near that age"] = rate
        return found

    def time(self, years: Values) -> Values:
        """Years of service, in the data's unit of time."""
        return years * _YEAR_H / HOURS_PER_UNIT[str(self.wear_out.data.time_unit)]

    @cached_property
    def _deaths(self) -> Deaths:
        fit = self.wear_out
        pace: Values = HOURS_PER_UNIT[str(fit.data.time_unit)]
        for name, coefficient in self.random_coefficients.items():
            # The term alone, without Eyring's fixed part: sudden deaths follow Arrhenius's law.
            conditions = self.use[name], fit.data.stresses[name]
            at_use, at_test = (term(name, fit.stress[name], x)[0] for x in conditions)
            pace = pace * np.exp(coefficient * (at_use - at_test))
        return Deaths.of(fit.readings, pace, self.settings["deaths"])

    @property
    def _giga_hours(self) -> float:
        return self.years * _YEAR_H / FIT_HOURS

    def _random(self, level: float) -> Array:
        counts = [[self.failures], [special.gammaincinv(self.failures + 1, level)]]
        return FIT_HOURS * np.array(counts) / self.device_hours

    def _by_count(self, hours: Array, level: float, *, average: bool) -> Array:
        """Poisson's bound on wear-out at each age, or up to it, from the units' lives in use.

        It is for lives that follow no one distribution, as when a few units drift far faster than
        the rest. It is 0 if the distribution fits or was named, or no life is so short.
        """
        fit, ages = self.wear_out, hours[:, None]
        if "distribution" in fit._named or not fit.checks.uneven:
            return np.zeros(hours.size)
        lives = fit.lives.time_upper * fit._life_ratio(self.use, fit.lives.stresses)
        lives *= HOURS_PER_UNIT[str(fit.data.time_unit)]
        start, end = (0.0, ages) if average else (ages * np.exp(-_WINDOW), ages * np.exp(_WINDOW))
        failures = ((start < lives) & (lives <= end)).sum(axis=1)
        at_risk = np.maximum((np.clip(lives, start, end) - start).sum(axis=1), 1)
        needed = (lives.min() < 3 * hours) & (hours < np.median(lives))
        return np.where(needed, FIT_HOURS * special.gammaincinv(failures + 1, level) / at_risk, 0)

    @np.errstate(all="ignore")
    def _parts(
        self, years: Array, wear_out: Array, drift: Estimate, *, average: bool
    ) -> dict[str, Estimate]:
        """Add the sudden deaths to two rows of wear-out by drift: estimates, and upper bounds."""
        level, method, hours = drift.level, drift.method, years.ravel() * _YEAR_H
        estimate = wear_out[0]
        bound = np.maximum(wear_out[1], self._by_count(hours, level, average=average))
        if self._deaths.may_be_late(level):
            late = FIT_HOURS * self._deaths.late_rates(hours, level, average=average)
            estimate = np.nan_to_num(estimate) + late[0] if self._deaths.worn else estimate
            bound, method = bound + late[1], "summed"
        random = self._random(level) * np.ones(years.size)
        total = random + np.array([np.nan_to_num(estimate), bound])  # unseen drift adds no estimate
        return {
            "wear_out": _rate(np.array([estimate, bound]), years.shape, level, method),
            "random": _rate(random, years.shape, level, "exact"),
            "total": _rate(total, years.shape, level, "summed"),
        }


def _rows(found: Estimate) -> Array:
    """The estimates and the upper bounds, with NaN for None."""
    return np.array([found.estimate, found.upper], float).reshape(2, -1)


def _rate(rows: Array, shape: tuple[int, ...], level: float, method: str) -> Estimate:
    """The inverse of ``_rows``."""
    estimate, upper = (row.reshape(shape) if shape else if_known(row.item()) for row in rows)
    return Estimate(estimate, None, upper, level, method, "upper")
