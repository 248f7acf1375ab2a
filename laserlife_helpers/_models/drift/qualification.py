"""From an ageing rack's log to the failure rate in service: wear-out plus random."""

from __future__ import annotations

from collections.abc import Collection, Mapping
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Any, Unpack

import numpy as np
from numpy.typing import ArrayLike

from .. import checks
from ..acceleration import THERMAL_LAWS
from ..checks import Array, InputError, Values, by_name, single
from ..degradation import DegradationData, check_readings, first_rows, last_rows
from ..distributions import FIT_HOURS
from ..estimate import Estimate, if_known
from ..lifedata import HOURS_PER_UNIT
from ..notes import Note, Noted, assumption, option, warning
from ..progress import steps
from ..summaries.phrases import Verdict
from ..summaries.qualification import PARTS, qualification_summary
from ..summaries.request import Request
from ..summaries.tree import Summary, Tabulated, noted
from ..wording import condition_text, counted, name_text, number_text
from .death_rates import DeathRates, random_coefficients
from .groups import counted_rate
from .joint import JointFit, fit_joint
from .lives import Judging, rule_text
from .sensitivity import Variation, is_rejected, other_settings

_YEAR_H = HOURS_PER_UNIT["years"]
_LEAVE_THE_DRIFT = {"use", "years", "level", "random_energy_ev", "random_assume"}


@dataclass(frozen=True, repr=False, eq=False)
class Qualification(Tabulated, Noted):
    """What :func:`qualify` returns. Every rate is in FIT, with a one-sided upper bound.

    The bound on wear-out is the highest that any model left standing gives. The total's bound is
    the sum of its parts', which tends to be cautious.

    Attributes
    ----------
    wear_out : JointFit
        The life by drift. Its ``rivals`` are the other models, and ``quiet`` says if none shows.
    use : dict
        The use condition.
    years, level : float
        The service life, and the confidence of the bounds.
    random_coefficients : dict
        Each stress's assumed coefficient for sudden deaths.
    settings : dict
        The arguments of :func:`qualify`, so that ``qualify(**settings | {...})`` changes one.
    """

    wear_out: JointFit
    use: dict[str, float]
    years: float
    level: float
    random_coefficients: dict[str, float]
    settings: dict[str, Any]

    @property
    def failures(self) -> int:
        """The sudden deaths that count as random failures."""
        return self._deaths.random

    @property
    def late_deaths(self) -> int:
        """The sudden deaths that count as wear-out, because they came too late to be random."""
        return self._deaths.late

    @property
    def lateness(self) -> float:
        """How many times likelier the deaths' times are under wear-out than at a constant rate."""
        return self._deaths.seen.lateness

    @property
    def device_hours(self) -> float:
        """What the test is worth for random failures, in hours at the use condition.

        A unit that died counts until it was last seen working.
        """
        return float(self._deaths.hours.sum())

    @property
    def worst_drift(self) -> tuple[str, float]:
        """The unit that ended furthest towards the threshold, and how far its reading moved."""
        log = self.wear_out.readings
        first, last = first_rows(log), last_rows(log)
        early = np.add.reduceat(log.exposure < self.settings.get("since", 0), first)
        moved = log.value[last] - log.value[np.minimum(first + early, last)]
        worst = np.argmax(self.wear_out._sign * moved)
        return str(log.unit[first[worst]]), float(moved[worst])

    @property
    def random(self) -> Estimate:
        """The random rate, with its χ² bound on 2 × failures + 2 degrees of freedom."""
        return _rate(FIT_HOURS * self._deaths.random_rate(self.level), (), self.level, "exact")

    def rates(self, years: ArrayLike, *, level: float | None = None) -> dict[str, Estimate]:
        """The ``"wear_out"``, ``"random"`` and ``"total"`` rates at an age in service."""
        years, level = checks.positive("years", years), self.level if level is None else level
        drift = self.wear_out.hazard_fit(self.time(years), self.use, level=level, side="upper")
        return self._parts(years, _rows(drift), drift, average=False)

    @property
    def at_end(self) -> dict[str, Estimate]:
        """The three rates at the end of service."""
        return dict(self._at_end)

    @property
    def average(self) -> dict[str, Estimate]:
        """The three rates averaged over the service life, as −10⁹ ln R(t) / t."""
        return dict(self._average)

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
        if bound := counted_rate(self.wear_out, self.use, hours, self.level, average=False).item():
            rate = Estimate(None, None, FIT_HOURS * bound, self.level, "exact", "upper")
            found["a count of the lives near that age"] = rate
        return found

    @cached_property
    def notes(self) -> tuple[Note, ...]:  # type: ignore[override]
        """The warnings and assumptions, from the reading, the fit and the extrapolation."""
        fit = self.wear_out
        notes = [*self._premises(), *fit.notes, self._deaths.note(self.level)]
        if (covered := self._deaths.hours.max() / _YEAR_H) < self.years:
            fact = f"For sudden deaths the test stands for {covered:.2g} years of service."
            unseen = "A way of failing that starts later is not seen."
            notes.append(assumption("beyond_times", f"{fact} {unseen}"))
        for name, value in self.random_coefficients.items():
            if not value and (fit.data.stresses[name] < self.use[name]).any():
                fact = (
                    f"Random failures are taken not to depend on {name_text(name)}, which is "
                    "higher in use than in part of the test."
                )
                advice = f"If they do, give {option('random_assume', {name: ...})}."
                notes.append(warning("random_stress", fact, advice))
        end, average = self.at_end["total"].upper, self.average["total"].upper
        if end and average and average > 1.1 * end:
            fact = f"The rate is higher earlier in service: {number_text(average)} FIT on average."
            notes.append(warning("falling_rate", fact))
        return (*notes, *([] if fit.quiet else fit.extrapolation(self.use)))

    def verdict(self, require: float) -> Verdict:
        """Whether the total's bound is within a requirement in FIT, at the end and on average."""
        end, average = self.at_end["total"], self.average["total"]
        if end.upper is not None and (average.upper is None or average.upper > end.upper):
            return Verdict(require, average, f"the average failure rate over {self.years:g} years")
        return Verdict(require, end, f"the failure rate after {self.years:g} years")

    def summary(
        self, *, level: float = 0.95, require: float | None = None, sensitivity: bool = False
    ) -> Summary:
        """All that ``laserlife qualify`` reports.

        Parameters
        ----------
        level : float
            Of the two-sided intervals of life. The bounds on FIT keep the qualification's own.
        require : float, optional
            A failure rate in FIT, for the :meth:`verdict`.
        sensitivity : bool
            Add the table of :meth:`sensitivity`.
        """
        asked = Request(use=self.use, level=level, require=require)
        return qualification_summary(self, asked, sensitivity=sensitivity)

    def sensitivity(self) -> list[Variation]:
        """The bounds at the end of service again, with each assumption changed in turn."""
        return list(self._variations)

    def time(self, years: Values) -> Values:
        """Years of service, in the data's unit of time."""
        return years * _YEAR_H / HOURS_PER_UNIT[str(self.wear_out.data.time_unit)]

    def _with(self, changes: dict[str, Any]) -> Qualification:
        """The same with other settings. The drift is fitted again only if they bear on it."""
        settings = self.settings | changes
        if changes.keys() - _LEAVE_THE_DRIFT:
            return qualify(**settings)
        random = settings["random_energy_ev"], settings["random_assume"]
        return replace(
            self,
            **{name: settings[name] for name in changes.keys() & {"use", "years", "level"}},
            random_coefficients=random_coefficients(self.wear_out.stress, *random),
            settings=settings,
        )

    @cached_property
    def _variations(self) -> list[Variation]:
        changes = list(other_settings(self.wear_out, self.settings, self.random_coefficients))
        return [self._variation(*change) for change in steps("Variation", changes)]

    def _variation(self, premise: str, change: str, settings: dict[str, Any]) -> Variation:
        try:
            other = self._with(settings)
            bounds = {f"{part}_fit": rate.upper for part, rate in other.at_end.items()}
        except InputError:
            return Variation(premise, change)
        rejected = is_rejected(other.wear_out, self.wear_out, settings)
        return Variation(premise, change, **bounds, rejected=rejected)

    def _premises(self) -> list[Note]:
        fit, where = self.wear_out, f" at {condition_text(self.use)}" if self.use else ""
        facts = {
            "service": f"Units run all the time for {self.years:g} years{where}, and are like "
            "those tested.",
            "end_of_life": rule_text(fit.readings, fit.threshold, fit._sign),
        }
        for name, value in self.random_coefficients.items():
            fact = f"For sudden deaths the coefficient of {name_text(name)} is assumed: {value:g}."
            if fit.stress[name] in THERMAL_LAWS:
                fact = f"For sudden deaths the activation energy is assumed: {value:g} eV."
                if name != "junction_c":
                    facts["no_self_heating"] = f"The {name_text(name)} is taken as the junction's."
            facts["random_coefficient"] = f"{facts.get('random_coefficient', '')} {fact}".strip()
        if fit.assumed.keys() - (self.settings["assume"] or {}).keys():
            facts["borrowed_coefficient"] = (
                "With no drift to show it, stress is taken to speed wear-out only as much as it "
                "speeds sudden deaths."
            )
        return [assumption(*pair) for pair in facts.items()]

    @cached_property
    def _deaths(self) -> DeathRates:
        fit, named = self.wear_out, self.settings["deaths"]
        return DeathRates(
            fit.readings, fit.stress, self.random_coefficients, use=self.use, named=named
        )

    @cached_property
    def _at_end(self) -> dict[str, Estimate]:
        return self.rates(self.years)

    @cached_property
    def _average(self) -> dict[str, Estimate]:
        options: dict[str, Any] = {"level": self.level, "side": "lower"}
        left = self.wear_out.reliability(self.time(self.years), self.use, **options)
        failed = self.wear_out.fraction_failed
        if left.lower is not None and left.lower > 1 - 1e-6:  # where 1 − R has lost its digits
            spent = _rows(failed(self.time(self.years), self.use, level=self.level, side="upper"))
        else:
            spent = -np.log(np.maximum(_rows(replace(left, upper=left.lower)), 1e-300))
        return self._parts(np.array(self.years), spent / self._giga_hours, left, average=True)

    @property
    def _giga_hours(self) -> float:
        return self.years * _YEAR_H / FIT_HOURS

    @np.errstate(all="ignore")
    def _parts(
        self, years: Array, wear_out: Array, drift: Estimate, *, average: bool
    ) -> dict[str, Estimate]:
        """Add the sudden deaths to two rows of wear-out by drift: estimates, and upper bounds."""
        level, method, hours = drift.level, drift.method, years.ravel() * _YEAR_H
        by_count = counted_rate(self.wear_out, self.use, hours, level, average=average)
        estimate, bound = wear_out[0], np.maximum(wear_out[1], FIT_HOURS * by_count)
        if self._deaths.allows_late(level):
            late = FIT_HOURS * self._deaths.late_life.bounds(hours, level, average=average)
            estimate = np.nan_to_num(estimate) + late[0] if self.late_deaths else estimate
            bound, method = bound + late[1], "summed"
        random = FIT_HOURS * self._deaths.random_rate(level) * np.ones(years.size)
        total = random + np.array([np.nan_to_num(estimate), bound])  # unseen drift adds no estimate
        return {
            "wear_out": _rate(np.array([estimate, bound]), years.shape, level, method),
            "random": _rate(random, years.shape, level, "exact"),
            "total": _rate(total, years.shape, level, "summed"),
        }

    def _table(self) -> tuple[str, dict[str, Estimate], list[str]]:
        rows = {f"{words}, at the end": self.at_end[part] for part, words in PARTS.items()}
        average = self.average
        rows |= {f"{PARTS[part]}, on average": average[part] for part in ("wear_out", "total")}
        deaths = (
            f"{counted(self.failures, 'random death')} in {self.device_hours:,.0f} device-hours"
        )
        where = f" at {condition_text(self.use)}" if self.use else ""
        notes = [deaths, f"Drift: {self.wear_out.model}", *noted(self.notes)]
        return f"FIT over {self.years:g} years{where}", rows, notes


def _rows(found: Estimate) -> Array:
    """The estimates and the upper bounds, with NaN for None."""
    return np.array([found.estimate, found.upper], float).reshape(2, -1)


def _rate(rows: Array, shape: tuple[int, ...], level: float, method: str) -> Estimate:
    """The inverse of ``_rows``."""
    estimate, upper = (row.reshape(shape) if shape else if_known(row.item()) for row in rows)
    return Estimate(estimate, None, upper, level, method, "upper")


def qualify(
    data: DegradationData,
    threshold: float,
    *,
    stress: Mapping[str, str],
    use: Mapping[str, float],
    years: float,
    random_energy_ev: float | None = None,
    random_assume: Mapping[str, float] | None = None,
    law: str | None = None,
    assume: Mapping[str, float] | None = None,
    distribution: str | None = None,
    sigma: float | None = None,
    deaths: str | None = None,
    level: float = 0.6,
    pool: Collection[str] = (),
    **judging: Unpack[Judging],
) -> Qualification:
    """The wear-out and random failure rates in service, and their sum, from an ageing test.

    Wear-out is drift to the threshold, fitted by :func:`fit_joint`. Unless a law and a distribution
    are named, its bound allows for all that the readings leave standing; if nothing drifts, there
    is still a bound, for which a coefficient that was to be fitted is that of sudden deaths.
    Sudden deaths (see :func:`screen`) are random failures at a constant rate,
    unless they come too late for that: then they are wear-out too.

    Parameters
    ----------
    data, threshold, stress, law, assume, distribution, sigma, pool, **judging
        As in :func:`fit_joint`. The exposure must be a time. A temperature should be the
        junction's, in the test and in use: see :func:`~laserlife_helpers.junction_temperature_c`.
    use : dict
        The value of each stress in service.
    years : float
        The service life, running all the time.
    random_energy_ev : float
        The activation energy of sudden deaths, which are too few to give it. Needed with a
        temperature's law.
    random_assume : dict, optional
        The coefficient of any other stress for random failures, as in ``assume``. By default it is
        0: the test gets no credit for that stress.
    deaths : {"random", "wear-out"}, optional
        What analysis of the dead units showed them to be. By default their times decide.
    level : float
        The confidence of the one-sided bounds.

    Examples
    --------
    >>> import laserlife_helpers as ll
    >>> log = ll.read_degradation(ll.data_path("simulated_rack.csv"))
    >>> result = qualify(
    ...     ll.drift.change(log, relative=True),
    ...     0.2,
    ...     stress={"temperature_c": "arrhenius"},
    ...     use={"temperature_c": 40},
    ...     years=20,
    ...     random_energy_ev=0.35,
    ... )
    >>> result.failures, round(result.at_end["total"].upper, -2)
    (2, 2400.0)
    """
    settings: dict[str, Any] = {**locals(), **judging}
    del settings["judging"]
    checks.one_of("deaths", deaths or "random", ("random", "wear-out"))
    check_readings(data)
    years, level = single("years", checks.positive("years", years)), checks.confidence_level(level)
    if data.exposure_unit not in HOURS_PER_UNIT:
        raise InputError(
            f"FIT counts hours, but the unit of {data.exposure_name} is "
            f"{data.exposure_unit or 'unknown'}. State it, as with {option('time_unit', 'h')}.",
            code="time_unit",
        )
    passed_on = "law", "stress", "assume", "distribution", "sigma", "pool", *judging
    options = {name: settings[name] for name in passed_on}
    fit = fit_joint(data, threshold, drift_only=True, **options)
    laws = dict(fit.stress)
    if set(by_name("use", use)) != set(laws):
        raise InputError(
            f"Give the value in service of each stress: {option('use', dict.fromkeys(laws, ...))}.",
            code="use_condition",
        )
    coefficients = random_coefficients(laws, random_energy_ev, random_assume)
    use = {name: single(name, use[name]) for name in laws}
    unknown = {name: x for name, x in coefficients.items() if x and name not in fit.assumed}
    if fit.quiet and unknown:  # no drift, and so no sign of what stress does to it
        options["assume"] = {**fit.assumed, **unknown}
        fit = fit_joint(data, threshold, drift_only=True, **options)
    # Where the lives follow no one distribution, the rate's bound goes by their count.
    return Qualification(replace(fit, named=True), use, years, level, coefficients, settings)
