"""The summary of a qualification: the rates first, then what they rest on."""

from typing import Any

import numpy as np

from ..drift.rates import ServiceRates
from ..drift.sensitivity import Variation
from ..estimate import Estimate
from ..wording import (
    condition_text,
    counted,
    in_unit,
    listed,
    name_text,
    percent,
    reading_name,
    split_unit,
)
from . import joint
from .life import AS_READ
from .phrases import number, rounded, where
from .request import Request, tested_levels
from .tree import ByStress, Figure, Section, Summary

PARTS = {"wear_out": "wear-out", "random": "random", "total": "total"}


def qualification_summary(
    result: ServiceRates, asked: Request, variations: list[Variation] | None
) -> Summary:
    """As yet without the notes and the verdict."""
    fit = result.wear_out
    life = fit._numbers(asked.checked(fit))
    varied = {} if variations is None else {"sensitivity": variations}
    sections = [
        rates_section(result),
        _evidence_section(result),
        *_models_sections(result, life),
        *(_sensitivity_section(result, rows) for rows in varied.values()),
        *fit._life_sections(life),
        Section(AS_READ, fit.readings.source.splitlines()),
    ]
    return Summary(
        _numbers(result, life) | varied,
        (),
        answer=_answer(result),
        sections=sections,
        title="Reliability report: failure rate in service",
        source=fit.readings.source,
    )


def _numbers(result: ServiceRates, life: Summary) -> dict[str, Any]:
    def rates(part: str) -> dict[str, Any]:
        return {"fit_at_end": result.at_end[part], "fit_average": result.average[part]}

    fit, time, (worst, moved) = result.wear_out, result.time(result.years), result.worst_drift
    mission = {
        "time": time,
        "reliability": fit.reliability(time, result.use, level=life["level"]),
        "hazard_fit": fit.hazard_fit(time, result.use, level=life["level"]),
    }
    wear_out = rates("wear_out") | {
        "predictions": [mission],
        "models": [x | {"fit_at_end": result.models[x["model"]]} for x in life["models"]],
        "late_deaths": result._deaths.worn,
        "worst_drift": {"unit": worst, "change": moved},
    }
    return {
        "years": result.years,
        "wear_out": life._with(wear_out),
        "random": {
            "failures": result.failures,
            "dead_by": dict(fit.readings.dead_by),
            "lateness": result._deaths.lateness,
            "device_hours": result.device_hours,
            "assumed": ByStress(result.random_coefficients),
            "fit": result.random,
        },
        "total": rates("total") | {"fraction_failed": result.fraction_failed},
    }


def _figure(value: float | None) -> str:
    """A rate, or a percentage, of which the far tail is not worth its digits."""
    return "under 0.001" if value is not None and 0 < value < 0.001 else rounded(value)


def _answer(result: ServiceRates) -> str:
    fit, end = result.wear_out, {part: _figure(rate.upper) for part, rate in result.at_end.items()}
    sentences = [
        f"After {result.years:g} years{where(result.use)} the failure rate is at most "
        f"{end['total']} FIT, with {percent(result.level)} confidence: {end['wear_out']} from "
        f"wear-out and {end['random']} from random failures."
    ]
    if result.at_end["total"].upper is None:
        sentences = [
            f"The readings set no bound on wear-out. The random rate's is {end['random']} FIT."
        ]
    elif (result.fraction_failed.estimate or 0) > 0.5:
        fail = "may fail" if fit.cautious else "fail"
        sentences.append(
            f"But most units {fail} sooner, and that is the rate of those that are left."
        )
    if fit.quiet and not (fit.data.failures or fit.readings.dead_by):
        sentences.append(
            f"None of {counted(fit.data.units, 'unit')} failed, and no lasting drift shows. "
            f"{_worst(result)}"
        )
    return " ".join(sentences)


def _worst(result: ServiceRates) -> str:
    (unit, moved), log = result.worst_drift, result.wear_out.readings
    amount = in_unit(rounded(moved), reading_name(log.value_name)[1])
    return f"The worst drift is {amount}, in unit {unit}."


def _losses(failed: Estimate, *, cautious: bool) -> str:
    if failed.estimate is None or failed.estimate > 0.999:
        return f"Practically all units {'may ' if cautious else ''}fail in service."
    most = "" if failed.upper is None else f"at most {_figure(100 * failed.upper)} %"
    if not failed.estimate:
        return f"In service {most or 'an unknown share'} of units fail."
    sentence = f"An estimated {_figure(100 * failed.estimate)} % of units fail in service"
    return f"{sentence}, and {most}." if most else f"{sentence}."


def rates_section(result: ServiceRates) -> Section:
    table = [["FIT", "estimate", f"{percent(result.level)} upper bound"]]
    rows = {PARTS["random"]: result.random}
    for when, rates in (("at the end", result.at_end), ("on average", result.average)):
        rows |= {f"{PARTS[part]}, {when}": rates[part] for part in ("wear_out", "total")}
    table += [_row(name, rate) for name, rate in rows.items()]
    sentences = [
        "One FIT is one failure in a billion device-hours. Each figure is rounded on its own.",
        *([joint.CAUTIOUS] if result.wear_out.cautious else []),
        _losses(result.fraction_failed, cautious=result.wear_out.cautious),
    ]
    figure = Figure(
        "failure_rates",
        result,
        {},
        "The wear-out, random and total failure rates against years in service",
        "The failure rate of the units still working, through their service life.",
    )
    return Section(f"Failure rate over {result.years:g} years", sentences, table, [figure])


def _row(name: str, rate: Estimate) -> list[str]:
    estimate = "not seen" if rate.estimate is None else _figure(rate.estimate)
    return [name, estimate, "open" if rate.upper is None else _figure(rate.upper)]


def _models_sections(result: ServiceRates, life: Summary) -> list[Section]:
    """The models side by side, unless the user named the only one."""
    table = [["", "estimate", f"{percent(result.level)} upper bound"]]
    table += [_row(model, rate) for model, rate in result.models.items()]
    lead = (
        "Wear-out by drift at the end of service, in FIT, under each law of drift and distribution "
        "of life. The first gives the estimates, and the highest bound is the one reported."
    )
    return [joint.models_section(life, lead, table)] if table[2:] or life["excluded"] else []


def _evidence_section(result: ServiceRates) -> Section:
    """What was tested, and what each condition is worth in service."""
    fit, table = result.wear_out, []
    log = fit.readings
    dead = [np.argmax(log.unit == unit) for unit in log.dead_by]
    for at, group in tested_levels(fit.data, fit.stress):
        factor = fit.acceleration_factor(use=result.use, test=at, method="wald").estimate
        deaths = sum(all(log.stresses[name][row] == at[name] for name in at) for row in dead)
        counts = map(str, (group.units, group.failures, deaths))
        table.append([condition_text(at), *counts, rounded(factor) if factor else "not known"])
    head = ["", "units", "worn out", "died", "acceleration"]
    sentences = [
        f"{counted(fit.data.units, 'unit')} aged for up to {number(log.exposure.max())} "
        f"{fit.data.time_unit}; {fit.data.failures} drifted to the end of life, and "
        f"{len(log.dead_by)} died suddenly. {_worst(result)} For random failures the test is worth "
        f"{rounded(result.device_hours)} device-hours{where(result.use)}."
    ]
    ends = {unit: time[-1] for unit, (time, _) in log.paths().items() if unit not in log.dead_by}
    working = np.array(list(log.paths()))[np.isinf(fit.data.time_upper)]
    if early := [x for x in working if ends.get(x, np.inf) < 0.9 * log.exposure.max()]:
        sentences.append(f"Working when their readings stopped early: {listed(early)}.")
    if table:
        sentences.append("The acceleration is how many times faster units wear out than in use.")
    return Section(
        "What was measured", sentences, [head, *table] if table else (), [joint.paths(fit, log)]
    )


def _sensitivity_section(result: ServiceRates, rows: list[Variation]) -> Section:
    table = [["", "wear-out", "random", "total"]]
    table.append(["as reported", *(_figure(rate.upper) for rate in result.at_end.values())])
    for row in rows:
        bounds = row.wear_out_fit, row.random_fit, row.total_fit
        table.append([_change(row, result) + (" *" if row.rejected else ""), *map(_figure, bounds)])
    sentences = [
        "The upper bounds at the end of service, in FIT, with one thing changed at a time."
    ]
    if any(row.rejected for row in rows):
        sentences.append("A star marks a change that the readings speak clearly against.")
    return Section("How far the answer moves", sentences, table)


def _change(row: Variation, result: ServiceRates) -> str:
    """A row's assumption and its new value, with words and units for the columns' names."""
    what, unit = row.assumption, None
    if what == "end-of-life limit":
        unit = reading_name(result.wear_out.readings.value_name)[1]
    for name in result.use:
        if what == f"{name} in use":
            unit = split_unit(name)[1]
        if what.startswith(f"{name} in ") or what.endswith(f" of {name}"):
            what = what.replace(name, name_text(name))
    return f"{what}: {in_unit(row.change, unit)}"
