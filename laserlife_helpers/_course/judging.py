"""The right answer to one part of an assignment, and how a typed answer is judged by it."""

import re
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, field
from typing import Any

import numpy as np

from .._models.estimate import Estimate
from .._models.notes import Noted
from .._reading.cells import read_number

METHODS = {"auto": "default", "profile": "profile", "wald": "Wald"}
"""The bounds that every sheet allows, with their names."""
UNREADABLE = "This could not be read with certainty, so your instructor will mark it."
_UNITS = {"h": "h hr hrs hour hours", "ev": "ev", "fit": "fit fits", "lasers": "laser lasers units"}
_UNITS |= {"cost": "usd dollars", "gain": "x times", "percent": "percent per cent"}
"""What may follow a number, by a word of its part's name."""
_YES = re.compile(r"y(es)?|true|pass(es|ed)?|(it is )?(demonstrated|met)")
_NO = re.compile(r"no?|false|fail(s|ed)?|(it is )?not( demonstrated| met)?")
_SLIPS = dict.fromkeys((1000, 0.001), "This is out by a factor of 1000. Check the unit.")
_SLIPS |= {-1: "This has the wrong sign.", 100: "This is 100 times too small, as a fraction is."}


@dataclass
class Answer:
    """A part's right values, the key's first, and those of the usual mistakes, by their cause.

    It is a number, right within the relative ``tolerance``, unless it is a list of names. A
    verdict names the part that it ``follows``, and the range of that which ``passes``.
    """

    right: list[Any]
    wrong: dict[str, float] = field(default_factory=dict)
    tolerance: float = 0.01
    follows: str = ""
    passes: Sequence[float] = ()


Solution = tuple[dict[str, Answer], dict[str, object]]


def with_mistakes(
    right: Mapping[str, float], wrong: Mapping[str, Mapping[str, float]]
) -> dict[str, Answer]:
    """The answers of the right analysis, each beside what the ``wrong`` analyses give."""
    return {name: Answer([right[name]], {why: wrong[why][name] for why in wrong}) for name in right}


def lower_bound(estimate: Callable[..., Estimate]) -> Answer:
    """The 95 % lower bound by each method allowed. ``estimate`` takes a side and a method."""
    found = [estimate(side="lower", method=method) for method in METHODS]
    wrong = {"This is the estimate, and not its bound.": float(found[0])}
    for method, name in METHODS.items():
        # One end of the two-sided 95 % interval, at half the cost.
        if end := estimate(side="lower", method=method, level=0.975).lower:
            wrong[f"This is an end of the two-sided {name} interval, not a one-sided bound."] = end
    return Answer([bound.lower or 0.0 for bound in found], wrong)


def with_verdict(name: str, bound: Answer, least: float, most: float) -> dict[str, Answer]:
    """A bound, and whether it lies in the range that demonstrates the requirement."""
    key = "yes" if least <= bound.right[0] <= most else "no"
    verdict = Answer([key], follows=name, passes=(least, most))
    return {name: bound, "demonstrated": verdict}


def checks_said(result: Noted) -> str:
    """The warnings of a fit, for one cell of the key."""
    return " ".join(note.fact for note in result.warnings) or "no warnings"


def judge(part: str, typed: Mapping[str, str], answers: Mapping[str, Answer]) -> str:
    """Why the answer typed for this part earns no mark, or nothing if it is right."""
    answer, text = answers[part], typed.get(part, "")
    if not text:
        return "No answer."
    if answer.follows:
        if not typed.get(answer.follows):
            return "A verdict needs the number that it rests on."
        if (own := _number(answer.follows, typed, answers)) is None or not (said := _verdict(text)):
            return UNREADABLE
        follows = "yes" if answer.passes[0] <= own <= answer.passes[1] else "no"
        return "" if said == follows else "This does not follow from your own number."
    if isinstance(key := answer.right[0], str):
        return "" if _names(text) == _names(key) else "Not right." if _names(text) else UNREADABLE
    if (value := _number(part, typed, answers)) is None:
        return UNREADABLE
    # A usual mistake may lie within the tolerance, so a match to the digits typed comes first.
    figures = (3, 4, 17) if answer.tolerance else (17,)
    for cause, known in [*(("", right) for right in answer.right), *answer.wrong.items()]:
        rounded = any(value == float(f"{known:.{n}g}") for n in figures)
        if rounded or abs(value - known) <= answer.tolerance / 10 * abs(known):
            return cause
    for factor, cause in [(1, ""), *_SLIPS.items()]:
        if any(abs(value * factor - x) <= answer.tolerance * abs(x) for x in answer.right):
            return cause
    return "Not right."


def _number(part: str, typed: Mapping[str, str], answers: Mapping[str, Answer]) -> float | None:
    """1,500 may be 1500 or 1.5, and the nearer is taken. A label, as in n = 17, is passed over."""
    text = re.sub(r"^([^\W\d][\w ]*[=≈:]|[x×~≈]|USD?)", "", typed.get(part, ""))
    text = re.sub(r"\s*[x×*]\s*10\^", "e", text.strip("$× "))
    units = " ".join(_UNITS.get(word, "") for word in part.split("_")).split()
    if any(word not in units for word in re.findall(r"\w+", re.sub(r"^.*\d", "", text).lower())):
        return None
    readings = [x for x in (read_number(text) or ())[:2] if not np.isnan(x)]
    size = np.log1p(abs(answers[part].right[0]))
    return min(readings, key=lambda x: abs(np.log1p(abs(x)) - size), default=None)


def _verdict(text: str) -> str:
    """The first clause must be a verdict and no more, and no later clause the other verdict."""
    clauses = map(str.strip, re.split(r"[,.;:!(—–]| - |since|because", text.casefold()))
    said = ["yes" if _YES.fullmatch(x) else "no" if _NO.fullmatch(x) else "" for x in clauses]
    return said[0] if {*said} <= {said[0], ""} else ""


def _names(text: str) -> set[int]:
    """L03 is 3, and none is 0. A remark, but for a time or a temperature, leaves them unread."""
    text = re.sub(r"\(?(at )?\b\d+ ?(h|°c)\b\)?|and|supply|lasers?|dead|died", " ", text.lower())
    text = re.sub(r"^\s*no(ne)?\b", "0", text)
    remark = re.search(r"[^\d\s,;.&'ls\[\]]", text)
    return set() if remark else {int(digits) for digits in re.findall(r"\d{1,9}", text)}
