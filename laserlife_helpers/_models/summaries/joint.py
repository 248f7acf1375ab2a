"""What only a joint fit has to say, in words. A ``fit`` here is only the subject of a plot."""

from ..degradation import DegradationData
from ..distributions import FAMILIES
from ..drift.trends import MISFIT
from ..wording import distribution_text, name_text, percent, reading_name
from . import life
from .numbers import predicts
from .phrases import interval_sentence, outcome_text, rounded, where
from .tree import Figure, Section, Summary, Table

TITLE = "Degradation report"
CAUTIOUS = (
    "The paths bent early, and are continued straight. The drift may yet slow or speed up, so the "
    "estimates can be far out either way, and only the safe bounds are given."
)
_UNBOUNDED = "The parameters depend on how the drift goes on. For bounds, name its law."
_LATE = (
    "The late readings are favoured because the best law for the whole test misfits, or slows "
    "where they do not show it."
)


def life_section(fit: object, found: Summary) -> Section:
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
        for name in (() if found["quiet"] else found["stress"])
    ]
    section = life.predictions_section(found)
    title = f"Life by drift{where(found['use'])}" if predicts(found) else section.title
    return Section(title, [sentence], section.table, laws)


def models_section(found: Summary, lead: str, table: Table) -> Section:
    names = ", ".join(distribution_text(x) if x in FAMILIES else x for x in found["excluded"])
    ruled_out = [f"The readings rule out: {names}."] if names else []
    return Section("The models that the readings leave standing", [lead, *ruled_out], table)


def favoured(found: Summary, *, with_scale: bool) -> Section:
    """The estimates of the favoured model."""
    first, *rivals = (x["model"] for x in found["models"])
    sentences = [f"The bounds also allow for: {'; or '.join(rivals)}."] if rivals else []
    why = [_LATE] if found["late_readings"] else []
    why += [_UNBOUNDED] if found["cautious"] else []
    sentences = [*why, *interval_sentence(*found.parameters.values()), *sentences]
    table = life.estimates(found, with_scale=with_scale).table
    return Section(f"The favoured model: {first}", sentences, table)


def checks(fit: object, found: Summary) -> Section:
    form = "not testable with these data"
    if (p_value := found["form_p_value"]) is not None:
        form = f"{'rejected' if p_value < MISFIT else 'not rejected'} (F test, p = {p_value:.2g})"
    claims = {"common_shape": "One sigma in all ovens", "stress_law": "The stress law"}
    tests = found["checks"]
    errors, shared = [f"{rounded(found['noise'].estimate)} of its own"], found["shared_errors"]
    errors += [f"{rounded(size)} from the {x}" for x, size in shared.items() if size]
    sentences = [
        f"The form of the paths: {form}.",
        *(outcome_text(claims[x], tests[x].p_value, MISFIT) for x in claims if tests[x]),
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


def paths(fit: object, readings: DegradationData) -> Figure:
    caption = "The readings as dots, and each unit's fitted path as a line."
    return Figure("drift_paths", fit, {}, paths_description(readings), caption)


def paths_description(readings: DegradationData) -> str:
    return f"Each unit's {reading_name(readings.value_name)[0]} against {readings.exposure_name}"
