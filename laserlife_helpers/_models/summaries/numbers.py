"""The numbers that are reported of a fit of lives, under the keys of the command's JSON."""

from collections.abc import Callable, Mapping
from dataclasses import replace
from functools import partial
from typing import Any

import numpy as np

from ..checks import Array, InputError
from ..estimate import Estimate
from ..life.cautions import beyond_times
from ..lifedata import HOURS_PER_UNIT, LifeData
from ..naming import condition_text
from ..notes import Choice, assumption, option
from ..progress import steps
from ..verdict import Verdict
from .phrases import rounded, where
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


def predictions(fit: Any, asked: Request, method: str) -> Summary:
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
    missions = [
        {
            "time": x,
            "reliability": fit.reliability(x, **of_life),
            "hazard_fit": _rate(fit, x, asked),
        }
        for x in steps("time", asked.times)
    ]
    b10, end = lives["b10"].estimate or 0, max(asked.times, default=0)
    notes += beyond_times(fit.data, b10, "B10 of ") if b10 > end else beyond_times(fit.data, end)
    if missions and fit.data.time_unit not in HOURS_PER_UNIT:
        fact = "FIT counts hours, and the unit of time is not known, so no rate is given in FIT."
        advice = f"State the unit, as with {option('time_unit', 'h')}."
        notes.append(assumption("no_time_unit", fact, advice))
    values = {"stress": ByStress(fit.stress), "log_likelihood": fit.log_likelihood, "aic": fit.aic}
    found = counts(fit.data, asked, lives["b10"].method)
    return found._with({**values, **lives, "predictions": missions}, *notes)


def life_numbers(fit: Any, asked: Request) -> Summary:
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
    in_use, hours = predicts(found), HOURS_PER_UNIT.get(fit.data.time_unit)
    notes = [*fit._predictor.notes(asked.method), *(fit.extrapolation(asked.use) if in_use else [])]
    found = found._with({}, *notes)
    rivals = fit.checks.distributions
    values = {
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
        "distributions": {
            name: {"aic": x.aic, "b10": _b10(x, asked) if in_use else None}
            for name, x in rivals.items()
        },
    }
    if "weak_fraction" in fit.parameters:
        if hours and "random_rate" in parameters:
            parameters["random_fit"] = fit.random_fit(**asked.how("upper"))
        values |= {x: parameters.get(x) for x in ("weak_fraction", "random_rate", "random_fit")}
        at = _burn_in_condition(fit, asked) if asked.burn_ins else {}
        values["burn_in"] = [
            _burn_in(fit, time, at, asked, in_fit=bool(hours))
            for time in steps("burn-in", asked.burn_ins)
        ]
    elif in_use and fit.distribution == "exponential":
        values["constant_rate"] = {
            "mtbf": found["mean_life"],
            "fit": _rate(fit, 1.0, asked),
            "device_hours": hours and hours * fit.equivalent_time(asked.use),
        }
    return replace(found._with(values), parameters=parameters)


def _b10(fit: Any, asked: Request) -> float | None:
    return fit.quantile(0.1, asked.use, method="wald").estimate


def _rate(fit: Any, time: float, asked: Request) -> Estimate | None:
    known = fit.data.time_unit in HOURS_PER_UNIT
    return fit.hazard_fit(time, asked.use, **asked.how("upper")) if known else None


def _burn_in(
    fit: Any, time: float, at: Mapping[str, float], asked: Request, *, in_fit: bool
) -> dict[str, object]:
    """What a burn-in of one length loses, leaves, and would remove by going on."""
    how = {"at": at, **asked.how("upper")}
    return {
        "time": time,
        "at": ByStress(at),
        "fraction_lost": fit.fraction_failed(time, **how),
        "weak_remaining": fit.weak_remaining(time, **how),
        "weak_removal_rate": fit.weak_removal_rate(time, **how),
        "shipped_fit": fit.shipped_fit(time, use=asked.use or at, **how) if in_fit else None,
    }


def _burn_in_condition(fit: Any, asked: Request) -> dict[str, float]:
    """The one that was given, or else the tested one."""
    if asked.burn_in_at or not fit.stress:
        return one_condition(fit, asked.burn_in_at)
    if len(tested := [at for at, _ in tested_levels(fit.data, fit.stress)]) == 1:
        return tested[0]
    raise InputError(
        "The test had several conditions. At which is the burn-in run? Any can be given with "
        f"{option('burn_in_at', dict.fromkeys(fit.stress, ...))}.",
        code="burn_in_condition",
        choices=[Choice(f"At {condition_text(at)}", {"burn_in_at": at}) for at in tested],
    )


def judge(fit: Any, found: Summary, asked: Request, whose: str = "") -> Verdict | None:
    """Set the highest bound on the failure rate in service against the requirement, if any."""
    if asked.require is None:
        return None
    unit, subject = found["time_unit"], f"the failure rate{whose}{where(asked.use)}"
    if rate := found.values.get("constant_rate", {}).get("fit"):
        return Verdict(asked.require, rate, subject)
    if not (unit in HOURS_PER_UNIT and predicts(found) and (asked.times or asked.burn_ins)):
        raise InputError(
            "A requirement in FIT needs a failure rate to judge: a known unit of time, the use "
            f"condition if there are stresses and, unless the rate is constant, {option('time')}.",
            code="needs_option",
        )

    def after(age: float | Array, **how: object) -> Estimate:
        if asked.burn_ins:
            at = found["burn_in"][0]["at"]
            return fit.shipped_fit(max(asked.burn_ins), at, use=asked.use, after=age, **how)
        return fit.hazard_fit(age, asked.use, **how)

    # With no mission, look until the weak units are long gone.
    end = max(asked.times) if asked.times else 100 * found["scale"].estimate
    ages = [*asked.times, *_peaks(after, end, asked)]
    if asked.burn_ins:
        ages.append(0.0)
    rates = {age: after(age, **asked.how("upper")) for age in ages}
    age = max(rates, key=lambda x: upper_end(rates[x]))
    when = f"after {rounded(age)} {unit} in use" if age else "when shipped"
    burn_in = f" (with {rounded(max(asked.burn_ins))} {unit} of burn-in)" if asked.burn_ins else ""
    return Verdict(asked.require, rates[age], f"{subject} {when}{burn_in}")


def upper_end(rate: Estimate) -> float:
    return np.inf if rate.upper is None else rate.upper


def _peaks(rate: Callable[..., Estimate], end: float, asked: Request) -> list[float]:
    """The ages before ``end`` at which a rate, and its bound, pass over their highest humps.

    A fall from age 0 is no hump. The plain profile finds the bound's, since it is quick, and the
    method asked for is then used at that age.
    """
    ages = np.geomspace(end / 1e5, end, 201)
    peak = _hump(ages, rate(ages, method="wald").estimate)
    how = asked.how("upper") | {"method": "profile"}
    ages = np.union1d(ages[::8], peak)
    for near in _hump(ages, rate(ages, **how).upper):
        ages = np.geomspace(near / 1.6, min(1.6 * near, end), 17)
        peak.append(ages[np.argmax(rate(ages, **how).upper)])
    return peak


def _hump(ages: Array, rates: Array) -> list[float]:
    # The margin keeps the rounding errors of a constant rate from passing for a hump.
    humps = rates > np.fmax(np.fmin.accumulate(rates), rates[-1]) * (1 + 1e-6)
    return [ages[humps][rates[humps].argmax()]] if humps.any() else []
