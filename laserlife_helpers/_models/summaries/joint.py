"""The summary of a joint fit: that of any fit of lives, and what only the readings can say."""

from __future__ import annotations

from dataclasses import replace

import laserlife_helpers as ll

from ..degradation import DegradationData
from ..distributions import FAMILIES
from ..drift.trends import MISFIT
from ..wording import counted, distribution_text, name_text, percent, reading_name, with_unit
from . import life
from .numbers import judge, predicts
from .phrases import estimate_table, outcome_text, rounded, where
from .request import Request
from .tree import Figure, Section, Summary, Table

TITLE = "Degradation report"


def joint_summary(fit: ll.drift.JointFit, asked: Request) -> Summary:
    asked = asked.checked(fit)
    found = joint_numbers(fit, asked)
    answer = life.answer(found)
    if fit.quiet:
        units = counted(fit.data.units, "unit")
        answer = f"No lasting drift towards the threshold shows in {units}. {answer}"
    sections = [
        life_section(fit, found),
        *_side_by_side(fit, found),
        *model_sections(fit, found),
        replace(life.account(fit.data), figures=[paths(fit)], rows=None),
    ]
    return replace(
        found,
        answer=answer,
        verdict=judge(fit, found, asked),
        sections=sections,
        title=TITLE,
        source=fit.readings.source,
    )


def joint_numbers(fit: ll.drift.JointFit, asked: Request) -> Summary:
    found = fit._numbers(asked)
    lives = [None] * len(fit.unit) if fit.quiet else fit.lives.time_upper.tolist()
    own = {
        "law": fit.law,
        "quiet": fit.quiet,
        "models": [
            {"model": x.model, "law": x.law, "distribution": x.distribution}
            for x in (fit, *fit.rivals)
        ],
        "excluded": fit.excluded,
        "exponent": found.parameters.get("exponent"),
        "noise": found.parameters["noise"],
        "shared_errors": dict(zip(("oven", "tester"), fit._trend.shared_errors, strict=True)),
        "form_p_value": fit.form_p_value,
        "unit_lives": dict(zip(fit.unit, lives, strict=True)),
    }
    return found._with(own)


def life_section(fit: ll.drift.JointFit, found: Summary) -> Section:
    sentence = f"The intervals are at {percent(found['level'])} confidence"
    envelope = found["interval_method"] == "envelope"
    sentence += ", and allow for every model left standing." if envelope else "."
    laws = [
        Figure(
            "drift_stress",
            fit,
            {"at": found["use"], "stress": name, "level": found["level"]},
            f"Life against {name_text(name)}: each unit's estimate, the median life and B10",
            "Life against stress. A circle above the end of the test is a path extended, not a "
            "failure seen. The bands assume that the law holds where nothing was tested.",
        )
        for name in (() if fit.quiet else fit.stress)
    ]
    section = life.predictions_section(found)
    title = f"Life by drift{where(found['use'])}" if predicts(found) else section.title
    return Section(title, [sentence], section.table, laws)


def _side_by_side(fit: ll.drift.JointFit, found: Summary) -> list[Section]:
    if not (predicts(found) and (fit.rivals or fit.excluded)):
        return []
    how = {"level": found["level"], "side": found["b10"].side, "method": "profile"}
    b10 = {x.model: x.quantile(0.1, found["use"], **how) for x in (fit, *fit.rivals)}
    lead = f"{with_unit('B10', fit.data.time_unit)} under each, the favoured first."
    return [models_section(fit, lead, estimate_table(b10))]


def models_section(fit: ll.drift.JointFit, lead: str, table: Table) -> Section:
    names = ", ".join(distribution_text(x) if x in FAMILIES else x for x in fit.excluded)
    ruled_out = [f"The readings rule out: {names}."] if names else []
    return Section("The models that the readings leave standing", [lead, *ruled_out], table)


def model_sections(fit: ll.drift.JointFit, found: Summary) -> list[Section]:
    """The estimates of the favoured model, and its checks."""
    if fit.quiet:
        return [_checks(fit, found)]
    return [favoured(fit, found), _checks(fit, found)]


def favoured(fit: ll.drift.JointFit, found: Summary) -> Section:
    table = life.estimates(found, with_scale=fit._scale_name != "median").table
    others = "; or ".join(rival.model for rival in fit.rivals)
    sentences = [f"The bounds on life also allow for: {others}."] if others else []
    return Section(f"The favoured model: {fit.model}", sentences, table)


def _checks(fit: ll.drift.JointFit, found: Summary) -> Section:
    form = "not testable with these data"
    if (p_value := fit.form_p_value) is not None:
        form = f"{'rejected' if p_value < MISFIT else 'not rejected'} (F test, p = {p_value:.2g})"
    claims = {"common_shape": "One sigma in all ovens", "stress_law": "The stress law"}
    errors, shared = [f"{rounded(fit.parameters['noise'])} of its own"], found["shared_errors"]
    errors += [f"{rounded(size)} from the {x}" for x, size in shared.items() if size]
    sentences = [
        f"The form of the paths: {form}.",
        *(outcome_text(claims[x], test.p_value) for x in claims if (test := found["checks"][x])),
        f"The errors of a reading, as standard deviations: {', '.join(errors)}.",
    ]
    residuals = Figure(
        "drift_paths",
        fit,
        {"residuals": True},
        "Each unit's readings less its fitted path",
        "What the fitted paths leave unexplained. A zigzag that the units share is an error of the "
        "tester or the oven, and the bounds allow for it. A smooth bend would be a misfit.",
    )
    return Section("Model checks", sentences, figures=[residuals])


def paths(fit: ll.drift.JointFit) -> Figure:
    caption = "The readings as dots, and each unit's fitted path as a line."
    return Figure("drift_paths", fit, {}, paths_description(fit.readings), caption)


def paths_description(readings: DegradationData) -> str:
    return f"Each unit's {reading_name(readings.value_name)[0]} against {readings.exposure_name}"
