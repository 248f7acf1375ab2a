"""The numbers that are reported of a fit of lives, under the keys of the command's JSON."""

from __future__ import annotations

from collections.abc import Callable, Iterable
from dataclasses import replace
from functools import partial
from typing import Any, cast

import numpy as np

import laserlife_helpers as ll

from ..checks import Array, InputError, Values
from ..estimate import Estimate, if_known
from ..life.cautions import beyond_times
from ..life.predictions import Predictions
from ..lifedata import HOURS_PER_UNIT, LifeData
from ..notes import Choice, assumption, option
from ..progress import steps
from ..wording import condition_text
from .phrases import Verdict, number, where
from .request import Request, one_condition, tested_levels
from .tree import ByStress, Summary

LIVES = {"b10": "B10, 10 % failed", "median_life": "median life", "mean_life": "mean life"}
TESTS = {
    "common_shape": "One shape at all levels",
    "stress_law": "The stress law",
    "goodness_of_fit": "The fit to the failures",
}
_CAUTIOUS = {"intercept": "lower", "weak_fraction": "upper", "random_rate": "upper"}
"""A coefficient or a shape has no cautious side, so its interval always has two."""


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


def predicts(found: Summary) -> bool:
    """A fit with stresses predicts life in use only if it is given the use condition."""
    return bool(found["use"] or not found["stress"])


def predictions(fit: Predictions, asked: Request, method: str) -> Summary:
    """The lives in use, and the rest at each time. ``method`` is that of lives left unknown."""
    of_life, notes = {"at": asked.use, **asked.how("lower")}, list(fit.notes)
    lives = dict.fromkeys(LIVES, Estimate(None, None, None, asked.level, method, of_life["side"]))
    if fit.stress and not asked.use:
        fact = "No use condition was given, so no life in use is predicted."
        advice = f"Give {option('at', dict.fromkeys(fit.stress, ...))}."
        notes.append(assumption("no_use_condition", fact, advice))
    else:
        ways = partial(fit.quantile, 0.1), partial(fit.quantile, 0.5), fit.mean_life
        lives = {name: way(**of_life) for name, way in zip(LIVES, steps("life", ways), strict=True)}
    missions = []
    for time in steps("time", asked.times):
        left, rate = fit.reliability(time, **of_life), _rate(fit, time, asked)
        missions.append({"time": time, "reliability": left, "hazard_fit": rate})
    b10, end = lives["b10"].estimate or 0, max(asked.times, default=0)
    notes += beyond_times(fit.data, b10, "B10 of ") if b10 > end else beyond_times(fit.data, end)
    if missions and fit.data.time_unit not in HOURS_PER_UNIT:
        fact = "FIT counts hours, and the unit of time is not known, so no rate is given in FIT."
        advice = f"State the unit, as with {option('time_unit', 'h')}."
        notes.append(assumption("no_time_unit", fact, advice))
    values = {"stress": ByStress(fit.stress), "log_likelihood": fit.log_likelihood, "aic": fit.aic}
    found = counts(fit.data, asked, lives["b10"].method)
    return found._with({**values, **lives, "predictions": missions}, *notes)


def life_numbers(fit: ll.LifeFit, asked: Request) -> Summary:
    """The summary of a ``LifeFit``, as yet without words."""
    if asked.burn_ins and "weak_fraction" not in fit.parameters:
        message = "A burn-in removes weak units, so it needs a fit with a weak fraction."
        raise InputError(message, code="needs_option", choices=[Choice("Fit one", {"weak": True})])
    fit._need_acceptance()
    names = [x for x in fit.parameters if not (fit.fixed_shape and x in ("shape", "sigma"))]
    parameters = {
        name: fit.parameter(name, **asked.how(_CAUTIOUS.get(name, "both")))
        for name in steps("parameter", names)
    }
    found, of_life = predictions(fit, asked, parameters["intercept"].method), asked.how("lower")
    in_use, hours = predicts(found), HOURS_PER_UNIT.get(fit.data.time_unit or "")
    beyond = fit.extrapolation(asked.use) if in_use else []
    found = found._with({}, *fit._predictor.notes(asked.method), *beyond)
    values: dict[str, Any] = {
        "distribution": fit.distribution,
        "assumed": ByStress(fit.assumed),
        "stopped": fit._predictor.stopped(asked.method),
        "advice": " ".join(note.advice for note in found.warnings if note.advice) or None,
        "sigma": fit.sigma,
        "shape": fit.parameters.get("shape"),
        "fixed_shape": bool(fit.fixed_shape),
        "coefficients": ByStress({name: parameters[name] for name in ("intercept", *fit.stress)}),
        "sigma_interval": parameters.get("sigma"),
        "shape_interval": parameters.get("shape"),
        "scale": fit.scale(asked.use, **of_life) if in_use else found["b10"],
        "b10_tested": [
            {"at": ByStress(at), "b10": fit.quantile(0.1, at, **of_life)}
            for at, _ in steps("condition", [] if in_use else tested_levels(fit.data, fit.stress))
        ],
        "checks": fit.checks.tests,
        "distributions": {},
    }
    for name, rival in fit.checks.distributions.items():
        b10 = rival.quantile(0.1, asked.use, method="wald").estimate if in_use else None
        values["distributions"][name] = {"aic": rival.aic, "b10": b10}
    if "weak_fraction" in parameters:
        lot = cast("ll.WeakFit", fit)
        if hours and "random_rate" in parameters:
            parameters["random_fit"] = lot.random_fit(**asked.how("upper"))
        values |= {x: parameters.get(x) for x in ("weak_fraction", "random_rate", "random_fit")}
        values["burn_in"] = [_burn_in(lot, x, asked) for x in steps("burn-in", asked.burn_ins)]
    elif in_use and fit.distribution == "exponential":
        values["constant_rate"] = {
            "mtbf": found["mean_life"],
            "fit": _rate(fit, 1.0, asked),
            "device_hours": hours and hours * fit.equivalent_time(asked.use),
        }
    return replace(found._with(values), parameters=parameters)


def _rate(fit: Predictions, time: float, asked: Request) -> Estimate | None:
    known = fit.data.time_unit in HOURS_PER_UNIT
    return fit.hazard_fit(time, asked.use, **asked.how("upper")) if known else None


def _burn_in(fit: ll.WeakFit, time: float, asked: Request) -> dict[str, object]:
    """What a burn-in of one length loses, leaves, and would remove by going on."""
    tested = [at for at, _ in tested_levels(fit.data, fit.stress)]
    at = one_condition(fit, asked.burn_in_at) or (tested[0] if len(tested) == 1 else {})
    if fit.stress and not at:
        raise InputError(
            "The test had several conditions. At which is the burn-in run? Any can be given with "
            f"{option('burn_in_at', dict.fromkeys(fit.stress, ...))}.",
            code="burn_in_condition",
            choices=[Choice(f"At {condition_text(x)}", {"burn_in_at": x}) for x in tested],
        )
    how, in_hours = {"at": at, **asked.how("upper")}, fit.data.time_unit in HOURS_PER_UNIT
    return {
        "time": time,
        "at": ByStress(at),
        "fraction_lost": fit.fraction_failed(time, **how),
        "weak_remaining": fit.weak_remaining(time, **how),
        "weak_removal_rate": fit.weak_removal_rate(time, **how),
        "shipped_fit": fit.shipped_fit(time, use=asked.use or at, **how) if in_hours else None,
    }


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


def _rates_in_service(fit: Predictions, found: Summary, asked: Request) -> dict[str, Estimate]:
    """The rates in FIT that could be the highest, each under the words that say when it holds.

    After a burn-in the rate is finite from the first hour. Without one, its bound may be infinite
    at age 0, as when a Weibull shape could be below 1, so early failures count by the average.
    """
    unit, upper, rates = found["time_unit"], asked.how("upper"), {}
    burned = max(asked.burn_ins, default=0)

    def rate(age: Values, **how: Any) -> Estimate:
        if not burned:
            return fit.hazard_fit(age, asked.use, **how)
        lot, at = cast("ll.WeakFit", fit), found["burn_in"][0]["at"]
        return lot.shipped_fit(burned, at, use=asked.use, after=age, **how)

    if burned:
        rates[" when shipped"] = rate(0, **upper)
    for x in [] if burned else found["predictions"]:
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
    burn_in = f", given {number(burned)} {unit} of burn-in," if burned else ""
    return {when + burn_in: x for when, x in rates.items()}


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
