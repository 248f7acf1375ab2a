"""A student's key: the right answer to each part, and what the usual mistakes give."""

from __future__ import annotations

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, field
from typing import Any

from ..._models.estimate import Estimate
from ..._models.notes import Noted

METHODS = {"auto": "default", "profile": "profile", "wald": "Wald"}
"""The bounds that every sheet allows, with their names."""
NOT_RIGHT = "Not right."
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

    @property
    def is_number(self) -> bool:
        return not isinstance(self.right[0], str)

    def fault(self, value: float) -> str:
        """Why this number earns no mark, or nothing if it is right."""
        # A usual mistake may lie within the tolerance, so a match to the digits typed comes first.
        figures = (3, 4, 17) if self.tolerance else (17,)
        for cause, known in [*(("", right) for right in self.right), *self.wrong.items()]:
            rounded = any(value == float(f"{known:.{n}g}") for n in figures)
            if rounded or abs(value - known) <= self.tolerance / 10 * abs(known):
                return cause
        for factor, cause in [(1, ""), *_SLIPS.items()]:
            if any(abs(value * factor - x) <= self.tolerance * abs(x) for x in self.right):
                return cause
        return NOT_RIGHT

    def verdict_fault(self, said: str, bound: float, answers: Mapping[str, Answer]) -> str:
        """The same for a verdict. A known mistake in its ``bound`` costs no second mark."""
        if said != ("yes" if self.passes[0] <= bound <= self.passes[1] else "no"):
            return "This does not follow from your own number."
        if said != self.right[0] and answers[self.follows].fault(bound) == NOT_RIGHT:
            return "This follows from your number, but your data support neither."
        return ""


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
