"""The rate of sudden deaths in service: constant, or rising if the deaths came late."""

from collections.abc import Mapping
from dataclasses import dataclass
from functools import cached_property

import numpy as np
from scipy import special

from ..acceleration import THERMAL_LAWS, lengthens_life, term
from ..checks import Array, InputError, by_name, single
from ..degradation import DegradationData, first_rows
from ..distributions import FAMILIES, Family
from ..life.specification import checked_assumptions
from ..lifedata import HOURS_PER_UNIT
from ..notes import Note, assumption, option, warning
from .deaths import deaths_of

_STEEPEST = {"lognormal": 0.15, "weibull": 1 / 6}
"""The least sigma that late deaths are taken to have."""
_ALL_DEAD = 0.999


class DeathRates:
    """``named`` is what the user knows the deaths to be. Times are hours at the use condition."""

    def __init__(
        self,
        readings: DegradationData,
        laws: Mapping[str, str],
        coefficients: Mapping[str, float],
        *,
        use: Mapping[str, float],
        named: str | None,
    ) -> None:
        self.seen = seen = deaths_of(readings)
        self.named = named
        paces = np.full(readings.units, HOURS_PER_UNIT[str(readings.exposure_unit)], float)
        for name, coefficient in coefficients.items():
            # The term alone, without Eyring's fixed part: sudden deaths follow Arrhenius's law.
            conditions = use[name], readings.stresses[name][first_rows(readings)]
            at_use, at_test = (term(name, laws[name], x)[0] for x in conditions)
            paces *= np.exp(coefficient * (at_use - at_test))
        self.hours, late = seen.working * paces, seen.died if named else seen.late
        self.late_life = LateLife(self.hours, np.where(late, seen.found_dead * paces, np.inf))
        shown = named == "wear-out" if named else seen.shown_late
        self.late = int(late.sum()) if shown else 0
        self.random = int(seen.died.sum()) - self.late

    def random_rate(self, level: float) -> Array:
        """Two rows: the estimated rate an hour, and its χ² bound."""
        counts = [[self.random], [special.gammaincinv(self.random + 1, level)]]
        return np.array(counts) / self.hours.sum()

    def allows_late(self, level: float) -> bool:
        return self.late > 0 if self.named else self.seen.may_be_late(level)

    def note(self, level: float) -> Note:
        """Whether the sudden deaths are taken as random, and why."""
        times = (
            f"The times of the sudden deaths are {self.seen.lateness:.2g} times as likely under "
            "wear-out as at a constant rate."
        )
        advice = f"If analysis of the dead units finds no wear, give {option('deaths', 'random')}."
        if self.late:
            fact = (
                f"{times} So {self.late} of them count as wear-out, with the stress "
                "coefficients assumed for sudden deaths, and no steeper than a lognormal of sigma "
                "0.15 or a Weibull of shape 6."
            )
            return warning("late_deaths", fact, advice)
        if self.allows_late(level):
            fact = f"{times} So the bound allows for their being the start of a wear-out."
            return warning("deaths_may_be_late", fact, advice)
        if self.seen.shown_late:
            return warning("late_deaths", f"{times} They are taken as random even so.")
        checked = f" {times}" if self.random else " With none, this test cannot check that."
        return assumption("constant_rate", f"Sudden deaths come at a constant rate.{checked}")


@dataclass(frozen=True, eq=False)
class LateLife:
    """The life that ends in a late sudden death.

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


def random_coefficients(
    laws: Mapping[str, str], energy_ev: float | None, given: Mapping[str, float] | None
) -> dict[str, float]:
    thermal = [name for name, law in laws.items() if law in THERMAL_LAWS]
    if len(thermal) > 1:
        raise InputError(f"{' and '.join(thermal)} are both temperatures. Give a law to one.")
    if thermal and energy_ev is None:
        raise InputError(
            "Sudden deaths are too few to give their own activation energy, so it must be "
            f"assumed: give {option('random_energy_ev')}, for example 0.35.",
            code="needs_option",
        )
    if energy_ev is not None and not thermal:
        raise InputError(
            f"{option('random_energy_ev')} needs a temperature with the Arrhenius law."
        )
    if set(by_name("random_assume", given)) & set(thermal):
        raise InputError(
            f"Give the temperature's coefficient with {option('random_energy_ev')} alone."
        )
    energies = {name: single("random_energy_ev", energy_ev or 0) for name in thermal}
    found = dict.fromkeys(laws, 0.0) | checked_assumptions(laws, {**energies, **(given or {})})
    for name, value in found.items():
        if lengthens_life(laws[name], value):
            raise InputError(
                f"A coefficient of {value:g} would make random failures rarer as {name} rises. "
                f"Use {-value:g}."
            )
    return found
