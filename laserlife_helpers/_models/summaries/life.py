"""What is said of a fit of lives: its answer, its sections and its plots."""

from collections.abc import Collection, Iterable, Mapping
from dataclasses import replace

from ..acceleration import THERMAL_LAWS, law_text
from ..lifedata import LifeData
from ..wording import (
    DISTRIBUTION_NAMES,
    condition_text,
    counted,
    exact_text,
    in_unit,
    name_text,
    split_unit,
    whole_text,
    with_unit,
)
from .numbers import LIVES, TESTS, predicts
from .phrases import estimate_table, interval_sentence, number, outcome_text, value_text, where
from .request import Request, tested_levels
from .tree import Figure, Section, Summary

AS_READ = "The data as read"
_PARAMETERS = {
    "intercept": "intercept of ln(life)",
    "shape": "shape β",
    "sigma": "sigma, spread of ln(life)",
    "weak_fraction": "weak fraction",
    "random_fit": "random rate (FIT)",
    "noise": "noise, s.d. of a reading",
    "exponent": "power of time in the drift",
}
_STOPS = {
    "time": "a set time",
    "failures": "a set number of failures",
    "either": "either a set time or a failure",
}
_PLOTS = {
    "probability": ("Probability plot", "If the model is right, points lie along their line."),
    "lot": ("Probability plot", "Points should follow their curve. Shading is a confidence band."),
    "hazard": ("The survivors' failure rate", "Beyond the test it rests on the model alone."),
    "life_stress": ("Life against stress", "The band assumes the law where nothing was tested."),
    "residuals": (
        "Residuals: the times, with the fitted effect of stress taken out",
        "If one series lies to one side of the line, doubt the stress law. If all bend, doubt the "
        "distribution.",
    ),
}


def figure(
    plot: str, fit: object, asked: Request | None, remark: str = "", **options: object
) -> Figure:
    """A plot with the same condition and bounds as the tables."""
    if asked:
        options |= {"at": asked.use, "one_sided": asked.one_sided}
        options |= {"level": asked.level, "method": asked.method}
    description, reading = _PLOTS[plot]
    return Figure(plot, fit, options, description, f"{description}. {reading} {remark}".strip())


def answer(found: Summary) -> str:
    """What was asked, in a sentence or two."""
    unit, at = found["time_unit"], where(found["use"])
    if (weak := found.values.get("weak_fraction")) and weak.estimate < 1:
        shipped = [
            f"After a burn-in of {in_unit(exact_text(x['time']), unit)}{where(x['at'])}, the "
            f"weak share of what is shipped is {value_text(x['weak_remaining'], '%')}."
            for x in found["burn_in"]
        ]
        return " ".join([*shipped, f"The weak share of the lot is {value_text(weak, '%')}."])
    if rate := found.values.get("constant_rate", {}).get("fit"):
        return f"The failure rate{at} is {value_text(rate, 'FIT')}."
    if tested := found.values.get("b10_tested"):
        mildest = max(tested, key=lambda x: x["b10"].estimate or x["b10"].lower or 0)
        at, b10 = condition_text(mildest["at"]), value_text(mildest["b10"], unit)
        return f"With no use condition given, B10 at the tested {at} is {b10}."
    if not predicts(found):
        return "No use condition was given, so no life in use is predicted."
    sentence = f"B10{at}, the time by which 10 % fail, is {value_text(found['b10'], unit)}."
    if found["predictions"] and (last := found["predictions"][-1])["hazard_fit"]:
        rate = value_text(last["hazard_fit"], "FIT")
        sentence += f" The failure rate at {in_unit(exact_text(last['time']), unit)} is {rate}."
    return sentence


def predicted(found: Summary) -> list[Section]:
    """The predictions in use, or else at the tested levels; and then each burn-in."""
    unit, sections = found["time_unit"], [predictions_section(found)]
    for x in found.values.get("burn_in", ()):
        rows = {
            "fraction of the lot lost": x["fraction_lost"],
            "weak share of what is shipped": x["weak_remaining"],
            f"weak removed per further {unit or 'unit of time'}": x["weak_removal_rate"],
            f"hazard when shipped{where(found['use'] or x['at'])} (FIT)": x["shipped_fit"],
        }
        caveat = "The rates are those at the test's conditions. In milder service they are lower."
        title = f"After a burn-in of {in_unit(exact_text(x['time']), unit)}{where(x['at'])}"
        sections.append(Section(title, [] if found["use"] else [caveat], estimate_table(rows)))
    return sections


def predictions_section(found: Summary) -> Section:
    unit, sentences = found["time_unit"], []
    if not predicts(found):
        rows = {condition_text(x["at"]): x["b10"] for x in found.values.get("b10_tested", ())}
        return Section(with_unit("B10 at the tested conditions", unit), (), estimate_table(rows))
    rate = found.values.get("constant_rate", {})
    lives = LIVES | {"mean_life": "MTBF"} if rate else LIVES
    rows = {with_unit(words, unit): found[name] for name, words in lives.items()}
    for mission in found["predictions"]:
        when = in_unit(exact_text(mission["time"]), unit)
        rows[f"reliability at {when}"] = mission["reliability"]
        rows[f"hazard at {when} (FIT)"] = mission["hazard_fit"]
    table = estimate_table(rows | {"failure rate (FIT)": rate.get("fit")})
    if rate.get("device_hours"):
        kind = "equivalent device-hours here" if found["use"] else "device-hours"
        sentences.append(f"The test is worth {number(rate['device_hours'])} {kind}.")
    if "weak_fraction" in found.values and table:
        sentences.append("These are for the whole lot, with no burn-in.")
        if found["mean_life"].estimate is None:
            sentences.append("A life that is not given is never reached: too few units can fail.")
    return Section(f"Predictions{where(found['use'])}", sentences, table)


def estimates(found: Summary, *, with_scale: bool = True) -> Section:
    stress, unit, shape = found["stress"], found["time_unit"], found["shape"]
    names = _PARAMETERS | {"random_rate": f"random rate per {unit or 'unit of time'}"}
    names |= {name: _coefficient(name, stress) for name in stress}
    rows = {names.get(name, name): x for name, x in found.parameters.items()}
    weak = " of the weak units" if "weak_fraction" in found.values else ""
    if with_scale:
        name = "scale η" if shape else "median"
        rows |= {with_unit(name + where(x["at"]), unit): x["scale"] for x in found["scales"]}
    counts = f"{counted(found['units'], 'unit')}, {counted(found['failures'], 'failure')}."
    sentences = [counts, *interval_sentence(*found.parameters.values())]
    if found["stopped"]:
        sentences.append(f"They take the test as stopped at {_STOPS[found['stopped']]}.")
    if found["fixed_shape"] and found["distribution"] != "exponential":
        name = "shape" if shape else "sigma"
        sentences.append(f"The {name} {found[name]:g} is assumed, not fitted.")
    if found["failures"]:
        score = f"{found['log_likelihood']:.2f}, and AIC {found['aic']:.2f}"
        sentences.append(f"The log-likelihood is {score}.")
    laws = "".join(f", {law_text(law)} in {_words(name, stress)}" for name, law in stress.items())
    title = f"{DISTRIBUTION_NAMES[found['distribution']]} life{weak}{laws}"
    return Section(title, [" ".join(sentences)], estimate_table(rows))


def _words(name: str, stresses: Collection[str]) -> str:
    """A stress in words or, if another would have the same words, by its column's name."""
    return name_text(name) if [*map(name_text, stresses)].count(name_text(name)) == 1 else name


def _coefficient(name: str, laws: Mapping[str, str]) -> str:
    words, unit = _words(name, laws), split_unit(name)[1]
    if laws[name] == "power":
        return f"exponent of {words}"
    if laws[name] == "linear":
        return with_unit(f"slope of ln(life) in {words}", unit and f"per {unit}")
    alone = sum(law in THERMAL_LAWS for law in laws.values()) == 1
    return "activation energy (eV)" if alone else f"activation energy in {words} (eV)"


def checks(found: Summary) -> Section:
    """The tests, and the rival distributions."""
    rivals, sentences = found["distributions"], []
    for name, test in found["checks"].items():
        expected = found["stress"] and name != "goodness_of_fit" and rivals
        if (test or expected) and not (name == "common_shape" and found["fixed_shape"]):
            sentences.append(outcome_text(TESTS[name], test and test.p_value))
    table = [["the lowest AIC fits best", "AIC", with_unit("B10", found["time_unit"])]]
    for name, rival in rivals.items():
        table.append([DISTRIBUTION_NAMES[name], f"{rival['aic']:.2f}", number(rival["b10"])])
    table = [row if predicts(found) else row[:2] for row in table]
    return Section("Model checks", sentences, table if len(rivals) > 1 else ())


def of_part(name: str, sections: Iterable[Section]) -> list[Section]:
    """The sections of one mode or group, under its name."""
    return [replace(section, title=f"{name}: {section.title}") for section in sections]


def account(data: LifeData, stress: Collection[str] = (), *, stepped: bool = False) -> Section:
    """What data a result rests on."""
    rows = [
        [condition_text(at), *map(whole_text, (x.units, x.failures, x.survivors))]
        for at, x in tested_levels(data, stress)
    ]
    heading = "failed or left at" if stepped else "condition"
    table = [[heading, "units", "failures", "survivors"], *rows] if rows else []
    failures, survivors = counted(data.failures, "failure"), counted(data.survivors, "survivor")
    tally = f"{counted(data.units, 'unit')}: {failures}, {survivors}."
    if data.entry is not None:
        tally += f" {whole_text(data.count[data.entry > 0].sum())} entered late."
    return Section(AS_READ, [*data.source.splitlines(), tally], table, rows=data)
