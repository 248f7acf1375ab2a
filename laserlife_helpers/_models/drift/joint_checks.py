"""What is said of a joint fit: the checks of its model, and what it takes for granted."""

from collections.abc import Mapping
from contextlib import suppress
from dataclasses import replace
from functools import cached_property
from typing import Any

import numpy as np

from ..acceleration import THERMAL_LAWS
from ..checks import Array, InputError, NoEstimateError
from ..distributions import FAMILIES
from ..life.cautions import CLEAR_AIC_GAP, law_cautions, scale_doubts
from ..life.diagnostics import (
    TESTS,
    Checks,
    GoodnessOfFit,
    RatioTest,
    Rival,
    better_model,
    ratio_test,
)
from ..likelihood.bootstrap import Bootstrap
from ..notes import Choice, Note, assumption, option, warning
from ..wording import counted, distribution_text, listed
from .joint_model import JointModel
from .search import summit
from .selection import MISFIT, select
from .table import MOST_OVENS
from .trends import Trend

_UNEVEN, _PLAINLY_UNEVEN = 0.76, 2.0
"""The 5 % point, and one far beyond 0.1 %, of Anderson and Darling's statistic."""
_USUAL_EV, _UNLIKELY_EV = 1.2, 1.5
"""An activation energy of drift is asked about if it is clearly past the first, and past both."""
_DOUBTS = {
    "common_shape": "The spread of life differs between stress levels (p = {:.2g}): the way of "
    "ageing may change with stress.",
    "stress_law": "The stress law does not fit the tested levels (p = {:.2g}), so predictions from "
    "it are doubtful.",
}


def check_energy(fit: Any) -> None:
    """Ask about an energy so high that it suggests a creep, which hides a cool oven's drift."""
    power = min(fit.exponent, 1)
    for name in (x for x, law in fit.stress.items() if law in THERMAL_LAWS):
        energy, error = fit.coefficients[name], fit.standard_errors[name]
        unlikely = power * energy > _UNLIKELY_EV and power * (energy - 2 * error) > _USUAL_EV
        if unlikely and name not in fit.assumed:
            even_so = {"assume": {**fit.assumed, name: (least := round(energy - 2 * error, 2))}}
            raise InputError(
                f"The readings give an activation energy of {energy:.2f} eV, far above what is "
                "usual for lasers. An oven or tester that crept during the test would do that, "
                "and make life in use far too long. Check the rack's record, and take the energy "
                f"from earlier tests with {option('assume', {name: ...})}.",
                code="unlikely_energy",
                choices=[
                    Choice(f"Assume {least:g} eV, the least that the readings allow", even_so)
                ],
            )


class JointChecks(Checks):
    """The checks of a ``JointFit``, which is tested on its readings."""

    _fit: Any

    def __init__(self, fit: Any) -> None:
        self._fit, self._model, self._trend = fit, fit._model, fit._trend

    def common_shape(self) -> RatioTest:
        return self._level_test("common_shape", needs="a sigma that was not assumed")

    def stress_law(self) -> RatioTest:
        return self._level_test("stress_law", needs="a level to spare")

    def counts(self, method: str | Bootstrap) -> GoodnessOfFit:
        raise NoEstimateError(
            "The test of fit is for a model that was fitted to the counts, not to readings. For a "
            "joint fit, see its form_p_value."
        )

    def _level_test(self, name: str, *, needs: str) -> RatioTest:
        if test := self.tests[name]:
            return test
        raise NoEstimateError(
            f"On a joint fit this test needs a stress law, {needs}, and clear drift at each of 2 "
            f"to {MOST_OVENS} stress levels. Look at the paths of each level instead.",
            code="not_testable",
        )

    @cached_property
    def distributions(self) -> dict[str, Any]:
        """The fits of each distribution that stands under the favoured law."""
        fit, model = self._fit, self._model
        found = {} if fit.quiet else {fit.distribution: fit}
        for rival in (x for x in fit.rivals if found and x._trend is self._trend):
            height = self._height(
                model.trend, fit.stress, self._stresses, fit.assumed, rival.distribution
            )
            found[rival.distribution] = replace(rival, log_likelihood=height)
        return found

    @cached_property
    @np.errstate(all="ignore")
    def tests(self) -> dict[str, RatioTest | None]:
        """One sigma for all ovens, and the stress laws; None where that cannot be tested."""
        tests: dict[str, RatioTest | None] = dict.fromkeys(TESTS)
        fit, trend, member = self._fit, self._trend, self._trend.table.member
        clear = member @ (trend.rates.rate > 3 * trend.rates.total_error)
        if not fit.stress or len(member) < 2 or clear.min() < 2:
            return tests
        with suppress(NoEstimateError):
            marks = {str(k): row for k, row in enumerate(member[1:])}
            common = self._height(trend, dict.fromkeys(marks, "linear"), marks)
            if (spare := len(marks) - len(self._model.lot.fitted)) > 0:
                gain = common - self._height(trend, fit.stress, self._stresses, fit.assumed)
                hypothesis = f"The stress law against {len(member)} free scales"
                tests["stress_law"] = ratio_test(hypothesis, gain, spare)
            # A life that is drawn towards the others' would hide the spread of its oven.
            if not fit.fixed_shape and (clear >= 0.8 * member.sum(axis=1)).all():
                tests["common_shape"] = self._one_sigma()
        return tests

    @cached_property
    @np.errstate(all="ignore")
    def uneven(self) -> bool:
        """Whether Anderson and Darling's test rejects the distribution of the units' own lives."""
        fit, rates = self._fit, self._trend.rates
        if fit.quiet or fit.fixed_shape or np.mean(rates.rate > 2 * rates.total_error) < 0.1:
            return False
        return (
            self._distance(np.log(fit.lives.time_upper) - fit._location(self._stresses)) > _UNEVEN
        )

    @cached_property
    @np.errstate(all="ignore")
    def rejection(self) -> NoEstimateError | None:
        """The question to ask if the lives are plainly, and by far, of no one distribution."""
        fit, rates, member = self._fit, self._trend.rates, self._trend.table.member
        if not self.uneven or np.mean(rates.rate > 2 * rates.total_error) < 0.5:
            return None
        left = np.log(fit.lives.time_upper) - fit._location(self._stresses)
        left += left.mean() - (member @ left / member.sum(axis=1)) @ member  # the law's misfit
        if self._distance(left) < max(_PLAINLY_UNEVEN, left.size / 20):
            return None
        return NoEstimateError(
            "The units' lives follow neither a lognormal nor a Weibull, as when one group drifts "
            "far faster than the rest. Analyse the groups apart, or name a distribution.",
            code="rejected_model",
            choices=[
                Choice(f"The {distribution_text(name)} even so", {"distribution": name})
                for name in ("lognormal", "weibull")
            ],
        )

    def _distance(self, residuals: Array) -> float:
        """Anderson and Darling's statistic, of residuals of ln(life)."""
        failed = self._fit._population.family.fraction_failed(residuals / self._fit.sigma)
        failed = np.sort(failed).clip(1e-12, 1 - 1e-12)
        weights = (2 * np.arange(failed.size) + 1) / failed.size
        return float(-failed.size - weights @ np.log(failed * (1 - failed[::-1])))

    @cached_property
    @np.errstate(all="ignore")
    def notes(self) -> list[Note]:
        fit, trend = self._fit, self._trend
        notes = scale_doubts(self._stresses, fit.stress)
        if fit.quiet:
            assumed = {name: fit.stress[name] for name in fit.assumed}
            notes += law_cautions(self._stresses, assumed, {}, fit.assumed)
        else:
            notes += law_cautions(self._stresses, fit.stress, fit.coefficients, fit.assumed)
        notes += [
            warning(name, _DOUBTS[name].format(test.p_value))
            for name, test in self.tests.items()
            if test and test.p_value < MISFIT
        ]
        if "law" in fit._named:
            notes += law_doubts(trend)
        elif (p_value := trend.form_p_value) is not None and p_value < MISFIT / 10:
            fact = f"No law has quite the form of these paths (p = {p_value:.1g}), so the life "
            notes.append(assumption("path_form", f"{fact}follows the course of the late readings."))
        if "distribution" in fit._named and not (fit.fixed_shape or fit.quiet):
            notes += self._better_distribution()
        lot, point = self._model.lot, fit._predictor.peak.point
        if not fit.fixed_shape and point[lot.last] >= self._model.bounds[lot.last][1]:
            fact = (
                "The units differ by no more than their noise, so sigma is estimated as almost 0."
            )
            notes.append(warning("no_spread", f"{fact} Go by the bounds."))
        rates = trend.rates
        if self.rejection:
            fact = "The units' lives follow no one distribution, so the lives given are rough."
            advice = "Look for a group that drifts faster, and analyse it apart."
            notes.append(warning("uneven_lives", fact, advice))
        if (away := trend.lines.rate < -5 * rates.total_error).any() and trend.law != "levelling":
            fact = "Some units drift away from the threshold, and count as not drifting: "
            advice = "If one was replaced or re-seated, give its later readings a new name."
            notes.append(
                assumption("improving", f"{fact}{listed(np.array(fit.unit)[away])}.", advice)
            )
        return notes + self._assumptions()

    @property
    def _stresses(self) -> dict[str, Array]:
        rows = self._trend.table.rows
        return {name: self._fit.data.stresses[name][rows] for name in self._fit.stress}

    def _assumptions(self) -> list[Note]:
        fit, trend = self._fit, self._trend
        form = trend.course.format(trend.exponent)
        fact = f"Beyond the test each unit's drift {form}"
        fact += ", as in the late readings." if trend.late else "."
        if fit.quiet:
            fact = "No lasting drift towards the threshold shows, so life has a lower bound only. "
            fact += "It allows for the steady drift that the errors of the readings could hide"
            fact += (
                "." if fit.fixed_shape else ", in all units alike or in a few, with sigma up to 4."
            )
        elif any(rival._trend is not trend for rival in fit.rivals):
            fact += " The bounds allow for the other laws that the readings leave standing too."
        notes = [assumption("no_drift" if fit.quiet else "drift_law", fact)]
        if fit.quiet and self._model.lot.fitted:
            fact = "Without drift the effect of stress is unknown, so the bound takes next to no "
            advice = f"Take it from earlier tests with {option('assume')}."
            notes.append(assumption("no_acceleration", f"{fact}credit for it.", advice))
        if short := fit.readings.units - len(fit.unit):
            fact = f"Left out of the drift, with a single reading: {counted(short, 'unit')}."
            notes.append(assumption("short_paths", fact))
        fact = "The tester and the ovens err afresh at each reading. A steady creep of either, "
        return [*notes, assumption("steady_rack", f"{fact}unless logged, passes for drift.")]

    def _better_distribution(self) -> list[Note]:
        fit = self._fit
        for name in {"lognormal", "weibull"} - {fit.distribution}:
            other = self._height(self._trend, fit.stress, self._stresses, fit.assumed, name)
            if (gap := 2 * (other - fit.log_likelihood)) > CLEAR_AIC_GAP:
                words = f"A {distribution_text(name)} life"
                return [better_model(Rival(gap, words, {"distribution": name}))]
        return []

    def _height(
        self,
        trend: Trend,
        laws: Mapping[str, str],
        stresses: Mapping[str, Array],
        assumed: Mapping[str, float] | None = None,
        distribution: str | None = None,
    ) -> float:
        """The peak of another model of the same rates."""
        family = FAMILIES[distribution or self._fit.distribution]
        model = JointModel(trend, family, laws, assumed or {}, stresses, self._model.sigma)
        return summit(model, model.starts()[0]).value

    def _one_sigma(self) -> RatioTest:
        """The test of normal theory on the logarithms of the units' estimated lives."""
        member, logs = self._trend.table.member, np.log(self._fit.lives.time_upper)
        sizes = member.sum(axis=1)
        left = logs - (member @ logs / sizes) @ member
        variances = np.maximum(member @ left**2 / sizes, 1e-12)
        gain = sizes @ np.log(variances @ sizes / sizes.sum() / variances) / 2
        return ratio_test(f"One sigma against {len(member)}", gain, len(member) - 1)


def law_doubts(trend: Trend) -> list[Note]:
    """The warning, if any, that the readings speak against a law that the user named."""
    advice = f"Without {option('law', trend.law)}, the bounds allow for every law that fits."
    if trend.form_p_value is not None and trend.form_p_value < MISFIT:
        fact = (
            f"The paths do not have the form of the {trend.law} law (p = {trend.form_p_value:.1g}),"
            " so lives along them may be far out, and the intervals do not allow for it."
        )
        return [warning("path_form", fact, advice)]
    with suppress(NoEstimateError):
        standing, fallen = select(trend.table)
        if trend.law in fallen:
            fact = f"The readings follow the {standing[0].law} law clearly better than the "
            return [warning("path_form", f"{fact}{trend.law} law that was chosen.", advice)]
        if trend.slows and trend.law != "exponential" and not standing[0].slows:
            fact = f"The {trend.law} law keeps slowing, which the late readings do not show."
            return [warning("slowing_not_shown", fact, advice)]
    return []
