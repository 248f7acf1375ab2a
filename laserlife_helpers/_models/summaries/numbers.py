"""The numbers that are reported of a fit of lives, under the keys of the command's JSON."""

from collections.abc import Callable, Iterable
from dataclasses import replace
from functools import partial
from typing import Any

import numpy as np

from ..checks import Array, InputError, Values
from ..estimate import Estimate, if_known
from ..life.cautions import beyond_times
from ..life.predictions import Predictions
from ..lifedata import HOURS_PER_UNIT, LifeData
from ..notes import assumption, option
from ..progress import steps
from .phrases import Verdict, number, where
from .request import Request
from .tree import ByStress, Summary

LIVES = {"b10": "B10, 10 % failed", "median_life": "median life", "mean_life": "mean life"}
TESTS = {
    "common_shape": "One shape at all levels",
    "stress_law": "The stress law",
    "goodness_of_fit": "The fit to the failures",
}


def counts(data: LifeData, asked: Request, method: str) -> Summary:
    """What every summary of lives starts from."""
    values = {
        "units": data.units,
        "failures": data.failures,
        "survivors": data.survivors,
        "entered_late": 0 if data.entry is None else int(data.count[data.entry > 0].sum()),
        "time_unit": data.time_unit,
        "source": data.source,
        "use": ByStress(asked.use),
        "interval_method": method,
        "level": asked.level,
    }
    return Summary(values, (), source=data.source)


def fitted(fit: Predictions, asked: Request, method: str) -> Summary:
    """The counts, and what every model has."""
    values = {"stress": ByStress(fit.stress), "log_likelihood": fit.log_likelihood, "aic": fit.aic}
    return counts(fit.data, asked, method)._with(values)


def predicts(found: Summary) -> bool:
    """A fit with stresses predicts life in use only if it is given the use condition."""
    return bool(found["use"] or not found["stress"])


def predictions(fit: Predictions, found: Summary, asked: Request) -> Summary:
    """``found``, with the lives in use, and the reliability and hazard at each time."""
    of_life, notes = {"at": asked.use, **asked.how("lower")}, list(fit.notes)
    if not predicts(found):
        unknown = {**asked.how("lower"), "method": found["interval_method"]}
        lives = dict.fromkeys(LIVES, Estimate(None, None, None, **unknown))
        fact = "No use condition was given, so no life in use is predicted."
        advice = f"Give {option('at', dict.fromkeys(fit.stress, ...))}."
        notes.append(assumption("no_use_condition", fact, advice))
    else:
        ways = partial(fit.quantile, 0.1), partial(fit.quantile, 0.5), fit.mean_life
        lives = {name: way(**of_life) for name, way in zip(LIVES, steps("life", ways), strict=True)}
    missions = []
    for time in steps("time", asked.times):
        left, rate = fit.reliability(time, **of_life), hazard_fit(fit, time, asked)
        missions.append({"time": time, "reliability": left, "hazard_fit": rate})
    b10, end = lives["b10"].estimate or 0, max(asked.times, default=0)
    notes += beyond_times(fit.data, fit.stress, max(b10, end), "B10 of " if b10 > end else "")
    if missions and fit.data.time_unit not in HOURS_PER_UNIT:
        fact = "FIT counts hours, and the unit of time is not known, so no rate is given in FIT."
        advice = f"State the unit, as with {option('time_unit', 'h')}."
        notes.append(assumption("no_time_unit", fact, advice))
    values = {**lives, "predictions": missions, "interval_method": lives["b10"].method}
    return found._with(values, *notes)


def hazard_fit(fit: Predictions, time: float, asked: Request) -> Estimate | None:
    known = fit.data.time_unit in HOURS_PER_UNIT
    return fit.hazard_fit(time, asked.use, **asked.how("upper")) if known else None


def judge(fit: Predictions, found: Summary, asked: Request, whose: str = "") -> Verdict | None:
    """Set the highest bound on the failure rate in service against the requirement, if any."""
    if asked.require is None:
        return None
    in_hours = fit.data.time_unit in HOURS_PER_UNIT
    if constant := found.values.get("constant_rate", {}).get("fit"):
        rates = {"": constant}
    elif in_hours and predicts(found) and (asked.times or asked.burn_ins):
        rates = _rates_in_service(fit, found, asked)
    else:
        raise InputError(
            "A requirement in FIT needs a failure rate to judge: a known unit of time, the use "
            f"condition if there are stresses and, unless the rate is constant, {option('time')}.",
            code="needs_option",
        )
    subject = f"the failure rate{whose}{where(asked.use)}"
    return worst(Verdict(asked.require, rate, subject + when) for when, rate in rates.items())


def worst(verdicts: Iterable[Verdict | None]) -> Verdict | None:
    """The one with the highest bound, or with none."""
    given = filter(None, verdicts)
    return max(given, key=lambda x: np.inf if x.rate.upper is None else x.rate.upper, default=None)


def _rates_in_service(fit: Any, found: Summary, asked: Request) -> dict[str, Estimate]:
    """The rates in FIT that could be the highest, each under the words that say when it holds.

    After a burn-in the rate is finite from the first hour. Without one, its bound may be infinite
    at age 0, as when a Weibull shape could be below 1, so early failures count by the average.
    """
    unit, upper, rates = found["time_unit"], asked.how("upper"), {}
    burn_in: Any = max(found.values.get("burn_in", ()), key=lambda x: x["time"], default=None)

    def rate(age: Values, **how: Any) -> Estimate:
        if not burn_in:
            return fit.hazard_fit(age, asked.use, **how)
        return fit.shipped_fit(burn_in["time"], burn_in["at"], use=asked.use, after=age, **how)

    if burn_in:
        rates[" when shipped"] = rate(0, **upper)
    for x in [] if burn_in else found["predictions"]:
        left = np.array([x["reliability"].estimate, x["reliability"].lower], float)
        with np.errstate(divide="ignore"):
            best, most = map(if_known, -np.log(left) * fit._fit_unit() / x["time"])
        average = replace(x["hazard_fit"], estimate=best, lower=None, upper=most)
        rates[f" on average over {number(x['time'])} {unit}"] = average
    # Look from well before the weak units go and, with no mission, until they are long gone.
    scale = found["scale"].estimate if "weak_fraction" in found.values else np.inf
    end = max(asked.times, default=100 * scale)
    for age in *asked.times, *_peaks(rate, min(end / 1e5, scale / 1e3), end, asked):
        at_age = rate(age, **upper)
        # Long after the last weak unit, the rate underflows and its bound cannot be computed.
        if (at_age.estimate, at_age.upper) != (0, None):
            rates[f" after {number(age)} {unit} in use"] = at_age
    given = f", given {number(burn_in['time'])} {unit} of burn-in," if burn_in else ""
    return {when + given: x for when, x in rates.items()}


def _peaks(rate: Callable[..., Estimate], start: float, end: float, asked: Request) -> list[float]:
    """The ages at which a rate, and its bound, pass over their highest humps."""
    from scipy.optimize import minimize_scalar  # which is slow to import

    ages, how = np.geomspace(start, end, int(40 * np.log10(end / start))), asked.how("upper")
    if asked.method == "wald":  # whose bound grows without limit in the tail of a falling rate
        how["method"] = "profile"
    peaks = _hump(ages, rate(ages, method="wald").estimate)
    ages = np.union1d(ages[::-10], peaks)
    for near in _hump(ages, rate(ages, **how).upper):
        span = near / 1.8, min(1.8 * near, end)  # its neighbours on that grid
        peaks.append(minimize_scalar(lambda age: -(rate(age, **how).upper or 0), bounds=span).x)
    return peaks


def _hump(ages: Array, rates: Array) -> list[float]:
    """A fall from age 0 is no hump. The margin keeps rounding errors from passing for one."""
    humps = rates > np.fmax(np.fmin.accumulate(rates), rates[-1]) * (1 + 1e-6)
    return [ages[humps][rates[humps].argmax()]] if humps.any() else []
