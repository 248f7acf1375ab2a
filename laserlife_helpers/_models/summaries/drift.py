"""The summary of repeated readings: their drift and spread, and any life that they give."""

from dataclasses import replace
from typing import Any

from ..checks import InputError, NoEstimateError
from ..degradation import DegradationData
from ..drift.paths import EXPONENTS, PathFit, Readings, exponent_of, path_fit
from ..drift.spread import LawComparison, compare_laws, spread_fit
from ..estimate import Estimate, if_known
from ..lifedata import HOURS_PER_UNIT, LifeData
from ..notes import Note, assumption, option, warning
from ..wording import reading_name, with_unit
from .joint import TITLE, paths_description
from .life import AS_READ
from .phrases import number, value_text
from .tree import Figure, Section, Summary

_ONE_UNIT = assumption(
    "one_unit", "The drift goes on as it has. One unit says nothing of the life of others."
)
_AGAINST = {"log": "ln({name})", "linear": "{name}", "power": "{name} to the power {exponent:g}"}
_SPREAD = ("initial_spread", "growth", "onset")


def drift_summary(data: DegradationData, law: str | None, level: float, since: float) -> Summary:
    """Compare the laws, then fit drift and spread under ``law``, or else the preferred one.

    A part that the readings cannot determine is None, and a note says why.
    """
    data = data.select(data.exposure >= since) if since else data
    comparison, paths, spread, notes = None, None, None, list(data.notes)
    try:
        comparison = compare_laws(data, level=level)
        notes += comparison.notes
    except NoEstimateError as error:
        notes.append(assumption("laws_not_compared", f"The laws were not compared. {error}"))
    preferred = comparison.preferred if comparison else None
    if law in EXPONENTS and preferred and law not in (preferred, "power"):
        fact = f"The readings prefer the {preferred} law to the {law} law that was chosen."
        notes.append(warning("path_form", fact))
    if (used := law or preferred) is None:
        advice = f"Choose one, such as {option('law', 'linear')}."
        notes.append(assumption("no_law", "Drift and spread need a law.", advice))
    elif used in EXPONENTS:  # the other laws have no one slope
        try:
            power = comparison.fits[used].exponent if comparison else exponent_of(data, used)
            paths = path_fit(data, Readings(data, 2), used, power, level)
            notes += paths.notes
            spread = spread_fit(data, used, power, level)
            notes += spread.notes
        except NoEstimateError as error:
            notes.append(assumption("not_fitted", str(error)))
    values = {
        "units": data.units,
        "readings": data.value.size,
        "exposure_unit": data.exposure_unit,
        "source": data.source,
        "law": used,
        "crossing": None,
        "preferred_law": preferred,
        "exponent": comparison and comparison.exponent,
        "laws": comparison and _laws(comparison),
        "slope": paths and paths.slope,
        "spread": spread and {name: getattr(spread, name) for name in _SPREAD},
        "lives": None,
        "life": None,
    }
    sections = [x for part in (comparison, paths, spread) if part for x in part._sections()]
    return Summary(
        values,
        tuple(dict.fromkeys([*notes, *_pooled(data)])),
        answer=_answer(paths),
        sections=sections,
        title=TITLE,
        source=data.source,
    )


def with_crossing(found: Summary, data: DegradationData, crossing: Estimate) -> Summary:
    """``found``, led by when its one unit will reach the threshold."""
    when = value_text(crossing, data.exposure_unit)
    answer = f"The unit is projected to reach the threshold at {when}."
    if crossing.lower == data.exposure.max():
        answer += " Its drift may be speeding up, so the interval starts at its last reading."
    if crossing.estimate is None:
        answer = f"The unit does not drift towards the threshold. Its life is {when}."
    life = {"time_lower": crossing.estimate or crossing.lower, "time_upper": crossing.estimate}
    found = found._with({"crossing": crossing, "lives": [{"unit": str(data.unit[0]), **life}]})
    return replace(found, answer=answer, notes=(*data.notes, _ONE_UNIT), sections=[])


def without_life(
    found: Summary, data: DegradationData, lives: LifeData, reason: InputError
) -> Summary:
    """``found``, with each unit's life, and the reason why no distribution is fitted to them."""
    table = [["unit", "fails after", "and by"]]
    for unit, lower, upper in map(dict.values, _each(data, lives)):
        table.append([unit, number(lower), number(if_known(upper))])
    note = warning(reason.code, reason.cause, " ".join(f"{x}." for x in reason.choices))
    return replace(
        found._with({"lives": _each(data, lives)}),
        answer="Each unit has a life, but sudden deaths keep a distribution from being fitted.",
        notes=(*lives.notes, note),
        sections=[Section(with_unit("Each unit's life", lives.time_unit), (), table)],
    )


def _each(data: DegradationData, lives: LifeData) -> list[dict[str, Any]]:
    rows = zip(data.paths(), lives.time_lower, lives.time_upper, strict=True)
    return [{"unit": unit, "time_lower": lower, "time_upper": upper} for unit, lower, upper in rows]


def with_life(found: Summary, data: DegradationData, lives: LifeData, life: Summary) -> Summary:
    """``found``, led by ``life``, which is the summary of a fit to the units' ``lives``."""
    return replace(
        found._with({"lives": _each(data, lives), "life": life}),
        answer=life.answer,
        verdict=life.verdict,
        notes=life.notes,
        sections=[*life.sections, *found.sections],
    )


def with_readings(found: Summary, readings: DegradationData, threshold: float | None) -> Summary:
    """``found``, closed by the readings."""
    caption, description = "The readings, one line a unit.", paths_description(readings)
    figure = Figure("degradation", readings, {"threshold": threshold}, description, caption)
    section = Section(AS_READ, readings.source.splitlines(), figures=[figure])
    if found["life"]:  # whose account of the data holds that of the readings
        section = Section("The readings", figures=[figure])
    return replace(found, sections=[*found.sections, section])


def _pooled(data: DegradationData) -> list[Note]:
    fact = "{} differs between units. The slope and the spread are those of them all."
    return [
        assumption("pooled_stress", fact.format(name))
        for name, column in {**data.stresses, **data.labels}.items()
        if (column != column[0]).any()
    ]


def _laws(comparison: LawComparison) -> dict[str, Any]:
    shares = comparison.spread_r_squared
    return {
        law: {"residual_sd": fit.residual_sd, "spread_r_squared": shares.get(law)}
        for law, fit in comparison.fits.items()
    }


def _against(paths: PathFit) -> str:
    """What the slope is measured against, in words."""
    unit = paths.data.exposure_unit
    if unit in HOURS_PER_UNIT and paths.law == "linear":
        return f"per {unit.removesuffix('s') if len(unit) > 2 else unit}"
    name = f"time in {unit}" if unit in HOURS_PER_UNIT else paths.data.exposure_name
    return f"for each unit of {_AGAINST[paths.law].format(name=name, exponent=paths.exponent)}"


def _answer(paths: PathFit | None) -> str:
    if paths is None:
        return "The readings do not settle the law of drift."
    words, unit = reading_name(paths.data.value_name)
    return (
        f"Under the {paths.law} law the {words} changes by {value_text(paths.slope, None)}"
        f"{f' {unit}' if unit else ''} {_against(paths)}, on average."
    )
