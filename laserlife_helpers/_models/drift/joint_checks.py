"""What is said of a joint fit: the checks of its model, and what it takes for granted."""

from collections.abc import Iterator
from contextlib import suppress
from dataclasses import replace
from functools import cached_property
from typing import Any

import numpy as np

from ..acceleration import THERMAL_LAWS
from ..checks import Array, InputError, NoEstimateError
from ..life.cautions import CLEAR_AIC_GAP, law_cautions, scale_doubts
from ..life.diagnostics import TESTS, Checks, GoodnessOfFit, RatioTest, ratio_test, untestable
from ..notes import Choice, Note, assumption, option, warning
from ..wording import counted, distribution_text, listed
from .search import summit
from .selection import law_doubts
from .trends import MISFIT

USUAL = "lognormal", "weibull"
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


class JointChecks(Checks):
    """The checks of a ``JointFit``, which is tested on its readings."""

    def __init__(self, fit: Any) -> None:
        self._fit, self._model, self._trend = fit, fit._model, fit._trend

    def common_shape(self) -> RatioTest:
        """The test of normal theory on the logarithms of the units' estimated lives."""
        # A life that is drawn towards the others' would hide the spread of its oven.
        member = self._ovens(clear=0.8)
        if self._fit.fixed_shape:
            raise untestable("Sigma was assumed. Fit it freely to test whether it is common.")
        logs, sizes = np.log(self._fit.lives.time_upper), member.sum(axis=1)
        left = logs - (member @ logs / sizes) @ member
        variances = np.maximum(member @ left**2 / sizes, 1e-12)
        gain = sizes @ np.log(variances @ sizes / sizes.sum() / variances) / 2
        return ratio_test(f"One sigma against {len(member)}", gain, len(member) - 1)

    @np.errstate(all="ignore")
    def stress_law(self) -> RatioTest:
        marks = {str(k): row for k, row in enumerate(self._ovens(clear=0)[1:])}
        if (spare := len(marks) - len(self._model.lot.fitted)) < 1:
            raise untestable("The test of the stress law needs a level to spare. Add a level.")
        own = replace(self._model, weighted=False)
        free = replace(own, laws=dict.fromkeys(marks, "linear"), assumed={}, stresses=marks)
        gain = summit(free, free.starts()[0]).value - summit(own, own.starts()[0]).value
        return ratio_test(f"The stress law against {len(marks) + 1} free scales", gain, spare)

    def counts(self, method: object) -> GoodnessOfFit:
        raise untestable("A joint fit is fitted to readings, not counts. See its form_p_value.")

    def _ovens(self, clear: float) -> Array:
        """Who is in each oven, if this share of its units, and two at least, clearly drift."""
        rates, member = self._trend.rates, self._trend.table.member
        drifting = member @ (rates.rate > 3 * rates.total_error)
        needed = np.maximum(clear * member.sum(axis=1), 2)
        if self._fit.stress and len(member) > 1 and (drifting >= needed).all():
            return member
        raise untestable(
            "On a joint fit this test needs a stress law, and clear drift at each of two or more "
            "stress levels. Look at the paths of each level instead."
        )

    @cached_property
    def tests(self) -> dict[str, RatioTest | None]:
        tests: dict[str, RatioTest | None] = dict.fromkeys(TESTS)
        for test in (self.common_shape, self.stress_law):
            with suppress(NoEstimateError):
                tests[test.__name__] = test()
        return tests

    @cached_property
    @np.errstate(all="ignore")
    def distributions(self) -> dict[str, Any]:
        """The fit, and those of the usual distributions under the same law."""
        fit = self._fit
        found = {} if fit.quiet else {fit.distribution: fit}
        for name in (x for x in USUAL if found and x not in found and not fit.fixed_shape):
            peak = replace(self._model, distribution=name).peak()
            found[name] = fit._at(peak, peak, fit._rack, fit.data)
        return found

    @cached_property
    def uneven(self) -> bool:
        """Whether Anderson and Darling's test rejects the distribution of the units' own lives."""
        return self._distance(clear=0.1, by_oven=False) > _UNEVEN

    @cached_property
    def rejection(self) -> NoEstimateError | None:
        """The question to ask if the lives are plainly, and by far, of no one distribution."""
        plainly = max(_PLAINLY_UNEVEN, len(self._fit.unit) / 20)
        if not self.uneven or self._distance(clear=0.5, by_oven=True) < plainly:
            return None
        return NoEstimateError(
            "The units' lives follow neither a lognormal nor a Weibull, as when one group drifts "
            "far faster than the rest. Analyse the groups apart, or name a distribution.",
            code="rejected_model",
            choices=[Choice(f"The {distribution_text(x)}", {"distribution": x}) for x in USUAL],
        )

    @np.errstate(all="ignore")
    def _distance(self, *, clear: float, by_oven: bool) -> float:
        """Anderson and Darling's statistic; 0 unless this share of the units clearly drift."""
        fit, rates, member = self._fit, self._trend.rates, self._trend.table.member
        if fit.quiet or fit.fixed_shape or np.mean(rates.rate > 2 * rates.total_error) < clear:
            return 0.0
        left = np.log(fit.lives.time_upper) - fit._location(self._model.stresses)
        if by_oven:  # which leaves out any misfit of the stress law
            left += left.mean() - (member @ left / member.sum(axis=1)) @ member
        failed = self._model.lot.family.fraction_failed(np.sort(left) / fit.sigma)
        failed = failed.clip(1e-12, 1 - 1e-12)
        weights = (2 * np.arange(failed.size) + 1) / failed.size
        return float(-failed.size - weights @ np.log(failed * (1 - failed[::-1])))

    def check_energy(self) -> None:
        """Ask about an energy so high that it suggests a creep, which hides a cool oven's drift."""
        fit, power = self._fit, min(self._fit.exponent, 1)
        for name in (x for x in self._model.lot.fitted if fit.stress[x] in THERMAL_LAWS):
            energy = fit.coefficients[name]
            least = round(energy - 2 * fit.standard_errors[name], 2)
            if power * energy > _UNLIKELY_EV and power * least > _USUAL_EV:
                even_so = {"assume": {**fit.assumed, name: least}}
                raise InputError(
                    f"The readings give an activation energy of {energy:.2f} eV, far above what is "
                    "usual for lasers. An oven or tester that crept during the test would do that, "
                    "and make life in use far too long. Check the rack's record, and take the "
                    f"energy from earlier tests with {option('assume', {name: ...})}.",
                    code="unlikely_energy",
                    choices=[Choice(f"Assume {least:g} eV, the least that they allow", even_so)],
                )

    @cached_property
    @np.errstate(all="ignore")
    def notes(self) -> list[Note]:
        fit, stresses = self._fit, self._model.stresses
        laws = {name: x for name, x in fit.stress.items() if name in fit.assumed or not fit.quiet}
        notes = scale_doubts(stresses, fit.stress)
        notes += law_cautions(stresses, laws, fit.coefficients, fit.assumed)
        return [*notes, *self._warnings(), *self._assumptions()]

    def _warnings(self) -> Iterator[Note]:
        fit, last = self._fit, self._model.lot.last
        for name, test in self.tests.items():
            if test and test.p_value < MISFIT:
                yield warning(name, _DOUBTS[name].format(test.p_value))
        if "law" in fit._named:
            yield from law_doubts(self._trend)
        for name, other in self.distributions.items() if "distribution" in fit._named else ():
            if (gap := fit.aic - other.aic) > CLEAR_AIC_GAP:
                fact = f"A {distribution_text(name)} fits clearly better (AIC lower by {gap:.1f})."
                yield warning("better_model", fact, f"Try {option('distribution', name)}.")
        if not fit.fixed_shape and fit._predictor.peak.point[last] >= self._model.ends(last)[1]:
            fact = "The units differ by no more than their noise, so sigma is almost 0."
            yield warning("no_spread", f"{fact} Go by the bounds.")
        if self.rejection:
            fact = "The units' lives follow no one distribution, so the lives given are rough."
            yield warning("uneven_lives", fact, "Look for a group that drifts faster.")

    def _assumptions(self) -> Iterator[Note]:
        fit, trend = self._fit, self._trend
        if fit.quiet:
            how = "" if fit.fixed_shape else ", in all units alike or in a few, with sigma up to 4"
            fact = "No lasting drift towards the threshold shows, so life has a lower bound only. "
            fact += "It allows for the steady drift that the errors of the readings could hide"
            yield assumption("no_drift", f"{fact}{how}.")
        else:
            fact = f"Beyond the test each unit's drift {trend.course.format(trend.exponent)}"
            fact += ", as in the late readings." if trend.late else "."
            if any(rival._trend is not trend for rival in fit.rivals):
                fact += " The bounds allow for the other laws that the readings leave standing too."
            yield assumption("drift_law", fact)
        if any(x._trend.anneals for x in (fit, *fit.rivals)):
            fact = "The units may anneal, which hides drift while it lasts. The bounds allow for a "
            fact += "step of about one size at every stress, with a time constant of up to 3 tests."
            yield assumption("annealing", fact, "A test that outlasts the step narrows them.")
        fact = "Annealing so slow that no path bends would pass for slower drift."
        yield assumption("unseen_annealing", fact)
        if trend.misfits and "law" not in fit._named:
            fact = f"No law has quite the form of these paths (p = {trend.form_p_value:.1g})."
            yield assumption("path_form", fact)
        if fit.quiet and self._model.lot.fitted:
            fact = "Without drift the effect of stress is unknown, so the bound takes next to no "
            advice = f"Take it from earlier tests with {option('assume')}."
            yield assumption("no_acceleration", f"{fact}credit for it.", advice)
        away = np.array(fit.unit)[trend.lines.rate < -5 * trend.rates.total_error]
        if away.size and trend.law != "levelling":
            fact = "Some units drift away from the threshold, and count as not drifting: "
            advice = "If one was replaced or re-seated, give its later readings a new name."
            yield assumption("improving", f"{fact}{listed(away)}.", advice)
        if short := fit.readings.units - len(fit.unit):
            fact = f"Left out of the drift, with a single reading: {counted(short, 'unit')}."
            yield assumption("short_paths", fact)
        fact = "Each oven is at its stated stress, and it and the tester err afresh at each "
        fact += "reading. A steady creep of either, unless logged, passes for drift."
        yield assumption("steady_rack", fact)
