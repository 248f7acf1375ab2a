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
UNREADABLE = "This could not be read in the form, or the unit, that was asked for."
_UNITS = {"h": "h hr hrs hour hours", "ev": "ev", "fit": "fit fits", "lasers": "lasers"}
"""What may follow a number, by a word of its part's name."""
_VERDICTS = {"no": "no n not false fail fails failed", "yes": "yes y true pass passes demonstrated"}


@dataclass(frozen=True)
class Answer:
    """A part's right values, the key's first, and those of the usual mistakes, by their cause.

    It is a number, right within the relative ``tolerance``, unless it is chosen from ``words``. A
    verdict names the part that it ``follows``, and the range of that which ``passes``.
    """

    right: list[Any]
    wrong: dict[str, float] = field(default_factory=dict)
    tolerance: float = 0.01
    words: Sequence[str] = ()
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
    verdict = Answer([key], words=("yes", "no"), follows=name, passes=(least, most))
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
        said = next((x for x, words in _VERDICTS.items() if _words(text) & _words(words)), None)
        if (own := _number(answer.follows, typed, answers)) is None:
            return "A verdict needs the number that it rests on."
        follows = "yes" if answer.passes[0] <= own <= answer.passes[1] else "no"
        if said != follows:
            return "This does not follow from your own number." if said else UNREADABLE
        return ""
    if answer.words:
        if not (chosen := _names(text) & set().union(*map(_names, answer.words))):
            return UNREADABLE
        return "" if chosen == _names(answer.right[0]) else "Not right."
    if (value := _number(part, typed, answers)) is None:
        return UNREADABLE
    # A usual mistake may lie within the tolerance, so a match to the digits typed comes first.
    figures = (3, 4, 17) if answer.tolerance else (17,)
    for cause, known in [*(("", right) for right in answer.right), *answer.wrong.items()]:
        rounded = any(value == float(f"{known:.{n}g}") for n in figures)
        if rounded or np.isclose(value, known, rtol=answer.tolerance / 10, atol=0):
            return cause
    return "" if np.isclose(value, answer.right, answer.tolerance, 0).any() else "Not right."


def _number(part: str, typed: Mapping[str, str], answers: Mapping[str, Answer]) -> float | None:
    """1,500 may be 1500 or 1.5. No mistake is a factor of 1000, so the nearer is what was meant."""
    text = re.sub(r"\s*[x×*]\s*10\^", "e", typed.get(part, "").strip("$ "))
    units = _words(" ".join(_UNITS.get(word, "") for word in part.split("_")))
    if _words(re.sub(r"^.*\d", "", text)) - units:
        return None
    readings = [x for x in (read_number(text) or ())[:2] if not np.isnan(x)]
    size = np.log1p(abs(answers[part].right[0]))
    return min(readings, key=lambda x: abs(np.log1p(abs(x)) - size), default=None)


def _words(text: str) -> set[str]:
    return set(re.findall(r"\w+", text.casefold()))


def _names(text: str) -> set[int]:
    """Lasers and supplies go by their numbers, so that L03 is 3; and none is 0."""
    none = {0} if _words(text) & {"none", "no"} else set()
    return {int(digits) for digits in re.findall(r"\d{1,9}", text)} or none
