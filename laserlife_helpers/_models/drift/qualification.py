"""From an ageing rack's log to the failure rate in service: wear-out plus random."""

from collections.abc import Collection, Iterator, Mapping
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Any, Unpack

import numpy as np
from numpy.typing import ArrayLike
from scipy import special

from ..acceleration import THERMAL_LAWS, lengthens_life, term
from ..checks import Array, InputError, Values, by_name, confidence_level, one_of, positive, single
from ..degradation import DegradationData, check_readings, last_rows
from ..distributions import FIT_HOURS
from ..estimate import Estimate, if_known
from ..life.specification import checked_assumptions
from ..lifedata import HOURS_PER_UNIT
from ..notes import Note, assumption, option, warning
from ..progress import steps
from ..summaries.phrases import Verdict, where
from ..summaries.qualification import qualification_summary, rates_section
from ..summaries.request import Request
from ..summaries.tree import Printed, Section, Summary
from ..wording import name_text, number_text
from .deaths import Deaths
from .joint import JointFit, fit_joint
from .preparation import Judging, at_start
from .sensitivity import Variation, is_rejected, other_settings

_YEAR_H = HOURS_PER_UNIT["years"]
_LEAVE_THE_DRIFT = {"use", "years", "level", "random_energy_ev", "random_assume"}
_WINDOW = 0.3
"""The lives within this of an age, in natural logarithms, are counted towards its hazard."""


@dataclass(frozen=True, repr=False, eq=False)
class Qualification(Printed):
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

    @cached_property
    def notes(self) -> tuple[Note, ...]:  # type: ignore[override]
        """The warnings and assumptions, from the reading, the fit and the extrapolation."""
        fit = self.wear_out
        beyond = [] if fit.quiet else fit.extrapolation(self.use)
        return (*self._own_notes(), *fit.notes, self._deaths.note(self.level), *beyond)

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

    def _sections(self) -> list[Section]:
        return [rates_section(self)]

    @cached_property
    def _variations(self) -> list[Variation]:
        changes = list(other_settings(self.wear_out, self.settings, self.random_coefficients))
        return [self._variation(*change) for change in steps("Variation", changes)]

    def _variation(self, premise: str, change: str, changes: dict[str, Any]) -> Variation:
        settings = self.settings | changes
        try:
            refit = changes.keys() - _LEAVE_THE_DRIFT
            other = qualify(**settings) if refit else _qualification(self.wear_out, settings)
            bounds = {f"{part}_fit": rate.upper for part, rate in other.at_end.items()}
        except InputError:
            return Variation(premise, change)
        rejected = is_rejected(other.wear_out, self.wear_out, changes)
        return Variation(premise, change, **bounds, rejected=rejected)

    def _own_notes(self) -> Iterator[Note]:
        fit, service = self.wear_out, f"{self.years:g} years{where(self.use)}"
        yield assumption("service", f"Units like those tested run all the time for {service}.")
        yield assumption("end_of_life", fit._rack.rule)
        for name, value in self.random_coefficients.items():
            words, thermal = name_text(name), fit.stress[name] in THERMAL_LAWS
            what = "activation energy" if thermal else f"coefficient of {words}"
            fact = f"For sudden deaths the {what} is assumed: {value:g}{' eV' if thermal else ''}."
            yield assumption("random_coefficient", fact)
            if thermal and name != "junction_c":
                yield assumption("no_self_heating", f"The {words} is taken as the junction's.")
            if not value and (fit.data.stresses[name] < self.use[name]).any():
                fact = f"Sudden deaths are taken not to depend on {words}, which is higher in use."
                advice = f"If they do, give {option('random_assume', {name: ...})}."
                yield warning("random_stress", fact, advice)
        if fit.assumed.keys() - (self.settings["assume"] or {}).keys():
            fact = "With no drift to show it, stress is taken to speed wear-out only as much as it "
            yield assumption("borrowed_coefficient", f"{fact}speeds sudden deaths.")
        if (covered := np.max(self._deaths.pace * self._deaths.working) / _YEAR_H) < self.years:
            fact = f"For sudden deaths the test stands for {covered:.2g} years of service. A way "
            yield assumption("beyond_times", f"{fact}of failing that starts later is not seen.")
        end, average = self.at_end["total"].upper, self.average["total"].upper
        if end and average and average > 1.1 * end:
            fact = f"The rate is higher earlier in service: {number_text(average)} FIT on average."
            yield warning("falling_rate", fact)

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
    one_of("deaths", deaths or "random", ("random", "wear-out"))
    check_readings(data)
    if data.exposure_unit not in HOURS_PER_UNIT:
        raise InputError(
            f"FIT counts hours, but the unit of {data.exposure_name} is "
            f"{data.exposure_unit or 'unknown'}. State it, as with {option('time_unit', 'h')}.",
            code="time_unit",
        )
    passed_on = "law", "stress", "assume", "distribution", "sigma", "pool", *judging
    options = {name: settings[name] for name in passed_on}
    fit = fit_joint(data, threshold, drift_only=True, **options)
    # Where the lives follow no one distribution, the rate's bound goes by their count.
    result = _qualification(replace(fit, named=True), settings)
    lent = {name: x for name, x in result.random_coefficients.items() if x}
    if fit.quiet and lent.keys() - fit.assumed.keys():  # no sign of what stress does to drift
        options["assume"] = {**lent, **fit.assumed}
        result = replace(result, wear_out=fit_joint(data, threshold, drift_only=True, **options))
    return result


def _qualification(fit: JointFit, settings: dict[str, Any]) -> Qualification:
    """Check the settings that are about the service and the sudden deaths."""
    laws, energy = fit.stress, settings["random_energy_ev"]
    if set(by_name("use", settings["use"])) != set(laws):
        cure = option("use", dict.fromkeys(laws, ...))
        raise InputError(f"Give the value in service of each stress: {cure}.", code="use_condition")
    thermal = [name for name, law in laws.items() if law in THERMAL_LAWS]
    others = by_name("random_assume", settings["random_assume"])
    if thermal and energy is None:
        raise InputError(
            "Sudden deaths are too few to give their own activation energy, so it must be "
            f"assumed: give {option('random_energy_ev')}, for example 0.35.",
            code="needs_option",
        )
    if (energy is not None and len(thermal) != 1) or others.keys() & thermal:
        raise InputError(
            f"{option('random_energy_ev')} needs just one temperature with the Arrhenius law, and "
            f"{option('random_assume')} is for the other stresses."
        )
    given = checked_assumptions(laws, {**dict.fromkeys(thermal, energy), **others})
    for name, value in given.items():
        if lengthens_life(laws[name], value):
            cause = f"A coefficient of {value:g} would make random failures rarer as {name} rises."
            raise InputError(f"{cause} Use {-value:g}.")
    return Qualification(
        fit,
        use={name: single(name, settings["use"][name]) for name in laws},
        years=single("years", positive("years", settings["years"])),
        level=confidence_level(settings["level"]),
        random_coefficients=dict.fromkeys(laws, 0.0) | given,
        settings=settings,
    )
