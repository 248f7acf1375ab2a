"""From an ageing rack's log to the failure rate in service: wear-out plus random."""

from __future__ import annotations

from collections.abc import Collection, Iterator, Mapping
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Any, Unpack

import numpy as np

from ..acceleration import THERMAL_LAWS, lengthens_life, polarity
from ..checks import InputError, by_name, confidence_level, one_of, positive, single
from ..degradation import DegradationData, check_readings
from ..life.specification import checked_assumptions
from ..lifedata import HOURS_PER_UNIT
from ..notes import Note, assumption, option, warning
from ..progress import steps
from ..summaries.phrases import Verdict, where
from ..summaries.qualification import qualification_summary, rates_section
from ..summaries.request import Request
from ..summaries.tree import Printed, Section, Summary
from ..wording import name_text, number_text
from .joint import JointFit, fit_joint
from .preparation import Judging
from .rates import ServiceRates
from .sensitivity import Variation, is_rejected, other_settings

_LEAVE_THE_DRIFT = {"use", "years", "level", "random_energy_ev", "random_assume"}


@dataclass(frozen=True, repr=False, eq=False)
class Qualification(ServiceRates, Printed):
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
        asked = Request(use=self.use, level=level)
        verdict = None if require is None else self.verdict(require)
        found = qualification_summary(self, asked, self.sensitivity() if sensitivity else None)
        return replace(found, notes=self.notes, verdict=verdict)

    def sensitivity(self) -> list[Variation]:
        """The bounds at the end of service again, with each assumption changed in turn."""
        return list(self._variations)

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
            way = polarity(name, fit.data.stresses[name])
            if not value and (way * fit.data.stresses[name] < way * self.use[name]).any():
                fact = f"Sudden deaths are taken not to depend on {words}, which is higher in use."
                advice = f"If they do, give {option('random_assume', {name: ...})}."
                yield warning("random_stress", fact, advice)
        if fit.assumed.keys() - (self.settings["assume"] or {}).keys():
            fact = "With no drift to show it, stress is taken to speed wear-out only as much as it "
            yield assumption("borrowed_coefficient", f"{fact}speeds sudden deaths.")
        if (
            covered := np.max(self._deaths.pace * self._deaths.working) / HOURS_PER_UNIT["years"]
        ) < self.years:
            fact = f"For sudden deaths the test stands for {covered:.2g} years of service. A way "
            fact += "of failing that starts later, or has a lower activation energy, may not show."
            yield assumption("beyond_times", fact)
        end, average = self.at_end["total"].upper, self.average["total"].upper
        if end and average and average > 1.1 * end:
            fact = f"The rate is higher earlier in service: {number_text(average)} FIT on average."
            yield warning("falling_rate", fact)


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
    tested = fit.readings.stresses
    given = checked_assumptions(laws, {**dict.fromkeys(thermal, energy), **others}, tested)
    for name, value in given.items():
        if lengthens_life(laws[name], value * polarity(name, tested[name])):
            cause = f"A coefficient of {value:g} would make random failures rarer as {name} rises."
            raise InputError(f"{cause} Use {-value:g}.")
    return Qualification(
        fit,
        use={name: single(name, x) for name, x in fit._stresses(settings["use"]).items()},
        years=single("years", positive("years", settings["years"])),
        level=confidence_level(settings["level"]),
        random_coefficients=dict.fromkeys(laws, 0.0) | given,
        settings=settings,
    )
