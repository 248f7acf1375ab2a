"""What a fit takes for granted about its stresses and its data, and what should give pause."""

import re
from collections.abc import Collection, Mapping
from typing import Any

import numpy as np

from ..acceleration import THERMAL_LAWS, celsius_doubt, law_text, lengthens_life, polarity, term
from ..checks import Array, InputError, Values
from ..lifedata import LifeData, end_times, group_rows, need_stress
from ..likelihood.stepped import Steps
from ..notes import Choice, Note, assumption, option, warning
from ..wording import counted, in_unit, name_text, number_text, split_unit, values_text

SIGNIFICANCE = 0.05
CLEAR_AIC_GAP = 4
"""A model fits clearly better than another if its AIC is lower by more than this."""
_SAME_OVEN_K = 5
_SAME_SETTING = 0.025
_MOST_CELLS = 8
_FAILURES_A_PARAMETER = 3
_MOST_INFLATION = 10
"""The customary limit of a variance inflation factor: a correlation of 0.95 between two terms."""
_TEMPERATURE_UNITS = ("°C", "°F", "K")
_LOT = re.compile("(?i)(?<![a-z])lot|batch|wafer|charge|date.?code|批|晶圆|ロット")
"""The names of groups that were made apart, unlike the legs, cells or ovens of a test."""


def fit_cautions(fit: Any) -> tuple[Note, ...]:
    """The notes of a ``LifeFit`` to life data that need no further fit."""
    data, failures = fit.data, fit.data.failures
    parameters = len(fit.parameters) - len(fit.assumed) - fit.fixed_shape
    notes = scale_doubts(data.stresses, fit.stress)
    if not failures:
        fact = "No unit failed, so there is a one-sided bound only, on the assumed shape."
        notes.append(assumption("no_failures", fact))
    elif 1 < parameters <= failures < _FAILURES_A_PARAMETER * parameters:
        fact = f"Only {counted(failures, 'failure')} for {parameters} parameters"
        notes.append(warning("few_failures", f"{fact}: the estimates are rough. Go by the bounds."))
    rows = data.time_upper < np.inf if failures else slice(None)
    telling = {name: data.stresses[name][rows] for name in fit.stress}
    return (*notes, *law_cautions(telling, fit.stress, fit.coefficients, fit.assumed))


def lot_notes(data: LifeData, laws: Mapping[str, str], pool: Collection[str]) -> list[Note]:
    """What is taken for granted in treating these units as one lot."""
    pool = [pool] if isinstance(pool, str) else pool
    for name in pool:
        need_stress(data, name)
    notes = pooling_notes(data.stresses, laws, pool)
    said = any(note.code in ("all_failed", "pseudo_lives") for note in data.notes)
    if data.time_upper.max() < np.inf and not said:
        fact = "Every unit in the data failed, and no others are taken to be still working."
        advice = "If some are, add them, or life comes out too short."
        notes.append(assumption("no_survivors", fact, advice))
    return notes


def confounded_lots(label: str, lots: list[Values], fitted: Mapping[str, Array]) -> list[Note]:
    """Warn if a stress's coefficient is fitted, though no lot ran at two of its levels."""
    names = [
        name
        for name, values in fitted.items()
        if not any(_differs(name, values[x].min(), values[x].max()) for x in lots)
    ]
    fact = (
        f"No lot in {label!r} ran at two levels of {' or '.join(names)}, so lot and stress are "
        "confounded: a difference between lots passes for the stress's effect, and the bounds "
        "leave that out."
    )
    held = option("assume", dict.fromkeys(names, ...))
    advice = f"Split a lot between levels, or take the effect from earlier tests with {held}."
    return [warning("confounded_lots", fact, advice)] if names and _LOT.search(label) else []


def schedule_notes(schedule: Steps, time_unit: str | None) -> list[Note]:
    plans = []
    for name, own in schedule.items():
        steps = (f"{values_text(name, x)} from {time:g}" for time, x in own.items())
        plans.append(", ".join(in_unit(step, time_unit) for step in steps))
    fact = (
        f"The stress was stepped: {'; '.join(plans)}. A unit is taken to remember how much it has "
        "aged but not how, and a change to do no harm of its own."
    )
    return [assumption("cumulative_exposure", fact)] if schedule else []


def scale_doubts(stresses: Mapping[str, Values], laws: Mapping[str, str]) -> list[Note]:
    """Warn of temperatures that are named as Celsius, and would pass for kelvin."""
    thermal = [name for name, law in laws.items() if law in THERMAL_LAWS]
    return [doubt for name in thermal for doubt in celsius_doubt(name, stresses[name])]


def law_cautions(
    stresses: Mapping[str, Array],
    laws: Mapping[str, str],
    coefficients: Mapping[str, float],
    assumed: Mapping[str, float],
) -> list[Note]:
    """The notes on the stress laws of any fit, of lives or of drift.

    ``stresses`` are those of the units that tell of the laws: the failures, or the paths.
    """
    notes, fitted = [], [name for name in laws if name not in assumed]
    for name, law in laws.items():
        words, thermal = name_text(name), law in THERMAL_LAWS
        value = assumed[name] if name in assumed else coefficients[name]
        what = "activation energy" if thermal else f"coefficient of {words}"
        unit = " eV" if thermal else ""
        if name in assumed:
            fact = f"The {what} is assumed to be {value:g}{unit}."
            fact += " The bounds leave out any error in it."
            notes.append(assumption("assumed_coefficient", fact))
        elif (levels := np.unique(stresses[name]).size) < 3:
            fact = f"The {law_text(law)} in {words} is taken on trust: it is fitted to"
            fact += f" {'one level' if levels == 1 else 'two levels'}, too few to check it."
            notes.append(assumption("unchecked_law", fact))
        # A column with no physical unit may be a marker or a design's parameter, of either sign.
        way = polarity(name, stresses[name])
        if lengthens_life(law, way * value) and (name in assumed or _is_physical(name)):
            fact = f"The {what}, {value:.3g}{unit}, has the wrong sign for a stress: by it, life "
            fact += f"rises with {'the size of ' if way < 0 else ''}{words}."
            advice = (
                f"If life should fall, give {option('assume', {name: -value})}."
                if name in assumed
                else f"Check the column, or take the coefficient from earlier tests with "
                f"{option('assume', {name: ...})}."
            )
            notes.append(warning("wrong_sign", fact, advice))
    return notes + _entangled({name: term(name, laws[name], stresses[name])[0] for name in fitted})


def _is_physical(name: str) -> bool:
    words = ("current", "volt", "power", "humid", "dose", "stress", "load")
    return bool(split_unit(name)[1]) or any(word in name.lower() for word in words)


def _entangled(terms: Mapping[str, Array]) -> list[Note]:
    """Warn if some of the fitted terms all but follow from the others."""
    varying = {name: values for name, values in terms.items() if np.ptp(values)}
    if len(varying) < 2:
        return []
    correlation = np.corrcoef(list(varying.values())) + 1e-12 * np.eye(len(varying))
    inflation = dict(zip(varying, np.diag(np.linalg.inv(correlation)), strict=True))
    if not (names := [name for name in varying if inflation[name] > _MOST_INFLATION]):
        return []
    fact = (
        f"The {' and the '.join(map(name_text, names))} move together too closely to be told apart "
        f"(correlation {np.sqrt(1 - 1 / max(inflation.values())):.3f}). Their coefficients, and "
        "life at any other mix of them, are poorly known."
    )
    advice = f"Test another combination, or hold one with {option('assume', {names[-1]: ...})}."
    return [warning("entangled_stresses", fact, advice)]


def pooling_notes(
    stresses: Mapping[str, Array], laws: Mapping[str, str], pool: Collection[str]
) -> list[Note]:
    """Ask about a stress whose levels would be pooled unawares, and note those that are meant."""
    notes = []
    for name, values in stresses.items():
        if name in laws or not _differs(name, values.min(), values.max()):
            continue
        span = values_text(name, values.min(), values.max())
        if not _differs(name, *_ranges_at_one_condition(values, [stresses[x] for x in laws])):
            if split_unit(name)[1] not in (split_unit(other)[1] for other in laws):
                fact = f"{name}, {span}, moves with the modelled stresses, which take its effect."
                notes.append(assumption("tied_stress", fact))
        elif name in pool:
            fact = f"The levels of {name_text(name)}, {span}, are pooled as if it had no effect."
            notes.append(assumption("pooled_stress", fact))
        elif np.isin(values, (0, 1)).all():  # it marks two groups, whose mixture is a real lot
            fact = f"The units marked by {name} are pooled with the others."
            advice = f"To tell them apart, give {option('stress', {name: 'linear'})}."
            notes.append(warning("pooled_groups", fact, advice))
        else:
            law = "power" if values.min() > 0 else "linear"
            law = "arrhenius" if split_unit(name)[1] in _TEMPERATURE_UNITS else law
            yes = Choice(f"Yes, {name} by the {law_text(law)}", {"stress": {**laws, name: law}})
            no = Choice(f"No, pool the levels of {name}", {"pool": [*pool, name]})
            raise InputError(
                f"{name} runs from {span} but has no law, so one life would be fitted to all its "
                "levels. Does it affect life?",
                code="pooled_stress",
                choices=[
                    *_completed(yes, stresses, {**laws, name: law}, pool),
                    *_completed(no, stresses, laws, [*pool, name]),
                ],
            )
    return notes


def _completed(
    choice: Choice, stresses: Mapping[str, Array], laws: Mapping[str, str], pool: Collection[str]
) -> list[Choice]:
    """A choice with each answer about the next stress or two, so that one question settles all."""
    try:
        if len(stresses.keys() - {*laws, *pool}) < 3:
            pooling_notes(stresses, laws, pool)
    except InputError as later:
        return [
            Choice(f"{choice.meaning}. {x.meaning}", {**choice.keywords, **x.keywords})
            for x in later.choices
        ]
    return [choice]


def _differs(name: str, low: Values, high: Values) -> bool:
    """Whether a stress does more than waver about a setting, as an oven's temperature does."""
    if split_unit(name)[1] in _TEMPERATURE_UNITS:
        return bool(np.any(high - low >= _SAME_OVEN_K))
    return bool(np.any(high - low > _SAME_SETTING * np.abs(high + low)))


def _ranges_at_one_condition(values: Array, modelled: list[Array]) -> tuple[Values, Values]:
    """The least and the greatest value among the rows that share their modelled stresses."""
    cells = group_rows(modelled, values.size)
    if len(cells) > max(_MOST_CELLS, values.size / 3):  # each unit has a condition of its own
        design = np.c_[np.ones(values.size), np.transpose(modelled)]
        rest = values - design @ np.linalg.lstsq(design, values)[0] + values.mean()
        return rest.min(), rest.max()
    ordered, starts = values[np.concatenate(cells)], np.cumsum([0, *map(len, cells[:-1])])
    return np.minimum.reduceat(ordered, starts), np.maximum.reduceat(ordered, starts)


def beyond_times(
    data: LifeData, laws: Mapping[str, str], time: float, subject: str = ""
) -> list[Note]:
    """``subject`` goes before the time, as in "B10 of "."""
    longest = end_times(data).max()
    asked, seen = (in_unit(number_text(x), data.time_unit) for x in (time, longest))
    heated = any(law in THERMAL_LAWS for law in laws.values())
    unseen = ", or has a lower activation energy, may" if heated else " would"
    fact = (
        f"{subject}{asked} is {float(f'{time / longest:.3g}'):g} times the longest time in the "
        f"test, {seen}. A failure mode that starts later{unseen} not have shown."
    )
    return [assumption("beyond_times", fact)] if time > longest else []
