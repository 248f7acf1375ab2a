"""The summaries of competing modes and of groups: the lot as a whole, and then each part."""

from collections.abc import Mapping
from dataclasses import replace
from typing import Any

import laserlife_helpers as ll

from ..checks import InputError, NoEstimateError
from ..estimate import Estimate
from ..life.lifefit import LifeFit
from ..likelihood.predictor import method_name
from ..notes import notes_of_parts
from ..progress import steps
from ..wording import in_unit, with_unit
from . import life
from .numbers import counts, judge, life_numbers, predictions, predicts, worst
from .phrases import estimate_table, interval_sentence, number, outcome_text, where
from .request import Request
from .tree import Section, Summary


def modes_summary(fit: "ll.ModesFit", asked: Request) -> Summary:
    asked = asked.checked(fit)
    parts, method = _parts(fit.modes, asked, "{} alone")
    if method_name(asked.method) == "exact":  # for each mode; their sum has no exact bounds
        asked = replace(asked, method="auto")
    found, unit, shares, removal = predictions(fit, asked, method), fit.data.time_unit, {}, {}
    for name in steps("removing mode", fit.modes):
        own: dict[str, Any] = {"shares": [], "b10_without": None, "gain_without": None}
        if len(parts) > 1 and predicts(found):
            for time in asked.times or [found["b10"].estimate]:
                share = fit.share(name, time, asked.use, **asked.how())
                own["shares"].append({"time": time, "share": share})
                shares[f"{name}, by {in_unit(number(time), unit)}"] = share
            own["b10_without"] = fit.without(name).quantile(0.1, asked.use, **asked.how("lower"))
            own["gain_without"] = fit.gain_without(name, 0.1, asked.use, **asked.how("lower"))
        removal[with_unit(f"B10 without {name}", unit)] = own["b10_without"]
        removal[f"B10 without {name}, over B10 now"] = own["gain_without"]
        parts[name] = parts[name]._with(own)
    found = found._with({"modes": parts}, *notes_of_parts(parts))
    table = life.predictions_section(found).table
    how = interval_sentence(found["b10"]) if table else []
    plots = [life.figure("lot", fit, asked), life.figure("hazard", fit, asked)]
    sections = [
        Section(f"All modes acting together{where(asked.use)}", how, table, plots),
        Section("Each mode's share of the failures", (), estimate_table(shares)),
        Section("What removing a mode would buy", (), estimate_table(removal)),
        *(section for part in parts.values() for section in part.sections),
        life.account(fit.data, fit.stress),
    ]
    verdict = judge(fit, found, asked)
    return replace(found, answer=life.answer(found), verdict=verdict, sections=sections)


def groups_summary(fit: "ll.GroupComparison", asked: Request) -> Summary:
    if not fit.fits:
        raise NoEstimateError(" ".join(fit.warnings), code="group_not_fitted")
    first = next(iter(fit.fits.values()))
    asked = asked.checked(first)
    parts, method = _parts(fit.fits, asked, "{}")
    ratios, rows = _ratios(fit, asked), {}
    for x in ratios:
        rows[f"life of {x['group']} over {x['reference']}, one shape"] = x["life"]
        rows[f"B10 of {x['group']} over {x['reference']}, own fits"] = x["b10"]
    tests = {"life": fit.same_life, "shape": fit.same_shape}
    said = [outcome_text(f"The same {x} in all groups", t.p_value) for x, t in tests.items() if t]
    said += interval_sentence(*filter(None, rows.values()))
    failed = any(part["failures"] for part in parts.values())
    plots = [life.figure("lot", fit, asked)] if failed else []
    sections = [
        Section(f"Groups compared{where(asked.use)}", said, estimate_table(rows), plots),
        *(section for part in parts.values() for section in part.sections),
        life.account(fit.data, first.stress),
    ]
    verdict = worst(judge(fit.fits[name], x, asked, f" of {name}") for name, x in parts.items())
    if verdict and len(parts) < len(fit.names):
        unknown = Estimate(None, None, None, asked.level, method)
        verdict = replace(verdict, rate=unknown, subject="the rate of a group without a fit")
    checks = {f"same_{name}": test for name, test in tests.items()}
    values = {"groups": parts, "checks": checks, "ratios": ratios}
    found = counts(fit.data, asked, method)._with(values, *fit.notes, *notes_of_parts(parts))
    answer = " ".join(f"{name}: {part.answer}" for name, part in parts.items())
    return replace(found, answer=answer, verdict=verdict, sections=sections)


def _parts(
    fits: Mapping[str, LifeFit], asked: Request, label: str
) -> tuple[dict[str, Summary], str]:
    """The summary of each mode or group, and a method used. ``label`` makes a name a heading."""
    parts = {}
    for name, fit in steps("part", fits.items()):
        if error := fit._rejection:
            raise NoEstimateError(f"{name}: {error.cause}", code=error.code, choices=error.choices)
        own = replace(asked, use={x: asked.use[x] for x in fit.stress if asked.use})
        found = life_numbers(fit, own)
        first = life.estimates(found)
        first = replace(first, sentences=[life.tally(fit.data), *first.sentences])
        if fit.stress and fit.data.failures and "weak_fraction" not in found.values:
            first = replace(first, figures=[life.figure("probability", fit, own)])
        sections = [
            replace(section, title=f"{label.format(name)}: {section.title}")
            for section in (first, *life.predicted(found), life.checks(found))
        ]
        parts[name] = replace(found, answer=life.answer(found), sections=sections)
    return parts, next(iter(parts.values()))["interval_method"]


def _ratios(fit: "ll.GroupComparison", asked: Request) -> list[dict[str, Any]]:
    """Each group's life over the first's: with a shared shape, and at B10 by their own fits."""
    if method_name(asked.method) in ("exact", "bootstrap"):  # which a ratio of two tests lacks
        asked = replace(asked, method="auto")
    names = list(fit._marks) or [name for name, own in fit.fits.items() if own.data.failures]

    def ratio(name: str, *more: Any) -> Estimate | None:
        try:
            return fit.life_ratio(name, names[0], *more, **asked.how())
        except InputError:  # a group without a fit of its own, or no use condition for B10
            return None

    return [
        {"group": x, "reference": names[0], "life": ratio(x), "b10": ratio(x, 0.1, asked.use)}
        for x in steps("ratio", names[1:])
    ]
