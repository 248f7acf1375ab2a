"""Estimates, tests and verdicts in words, and estimates in a table."""

from collections.abc import Mapping
from dataclasses import dataclass

from ..checks import positive, single
from ..estimate import Estimate, method_text
from ..life.cautions import SIGNIFICANCE
from ..wording import capitalised, condition_text, exact_text, in_unit, number_text, percent


@dataclass(frozen=True)
class Verdict:
    """A requirement is met only if the rate's upper bound is within it.

    ``rate`` is in FIT, and ``subject`` names it within a sentence, as "the failure rate at 40 °C".
    """

    required_fit: float
    rate: Estimate
    subject: str

    def __post_init__(self) -> None:
        single("require", positive("require", self.required_fit))

    @property
    def passed(self) -> bool:
        return self.rate.upper is not None and bool(self.rate.upper <= self.required_fit)

    def __str__(self) -> str:
        rate, required = self.rate, f"the requirement of {exact_text(self.required_fit)} FIT"
        if rate.upper is None:
            return f"FAIL: {required} is not shown to be met, since {self.subject} has no bound."
        level = percent(rate.level)
        how = f"within its {level} interval" if rate.side == "both" else f"with {level} confidence"
        bound = capitalised(f"{self.subject} is at most {rounded(rate.upper)} FIT {how}.")
        if self.passed:
            return f"PASS: {required} is met. {bound}"
        return f"FAIL: {required} is not shown to be met. {bound}"


def number(value: float | None) -> str:
    return "none" if value is None else number_text(value)


def rounded(value: float | None) -> str:
    """Three digits, which is as many as a headline or a failure rate deserves."""
    return number(value and float(f"{value:.3g}"))


def where(use: Mapping[str, float]) -> str:
    """The words " at 40 °C", or none if there is no use condition."""
    return f" at {condition_text(use)}" if use else ""


def value_text(value: Estimate, unit: str | None) -> str:
    """An estimate and its bounds, to three digits. The unit ``"%"`` takes a fraction."""
    best, lower, upper = (
        "" if x is None else rounded(100 * x if unit == "%" else x)
        for x in (value.estimate, value.lower, value.upper)
    )
    best, level = best and in_unit(best, unit), percent(value.level)
    if lower and upper:
        return f"{best or 'not estimated'} ({level} interval: {lower} to {upper})"
    if lower or upper:
        end = in_unit(f"at least {lower}" if lower else f"at most {upper}", unit)
        bound = f"{end} ({level} {'interval' if value.side == 'both' else 'confidence'})"
        return f"{best}, and {bound}" if best else bound
    return f"{best}, with no bound at {level} confidence" if best else "not known"


def interval_sentence(*estimates: Estimate) -> list[str]:
    """The level and the methods of these estimates' bounds, if they have any."""
    bounded = [x for x in estimates if x.method not in ("fixed", "none")]
    if not bounded:
        return []
    methods = " or ".join(dict.fromkeys(method_text(x.method) for x in bounded))
    how = f"The bounds are at {percent(bounded[0].level)} confidence, by the {methods} method."
    one_sided = any(x.side != "both" for x in bounded)
    return [f"{how} A bound that stands alone is one-sided." if one_sided else how]


def outcome_text(claim: str, p_value: float | None, significance: float = SIGNIFICANCE) -> str:
    if p_value is None:
        return f"{claim}: not testable with these data."
    verdict = "rejected" if p_value < significance else "not rejected"
    return f"{claim}: {verdict} (p = {p_value:.2g})."


def estimate_table(estimates: Mapping[str, Estimate | None]) -> list[list[str]]:
    """Without any row or column that would hold no number."""
    known = {
        name: x
        for name, x in estimates.items()
        if x and (x.estimate, x.lower, x.upper) != (None, None, None)
    }
    ends = ["estimate", "lower", "upper"]
    ends = [end for end in ends if any(getattr(x, end) is not None for x in known.values())]
    rows = [[name, *(_cell(x, end) for end in ends)] for name, x in known.items()]
    return [["", *ends], *rows] if rows else []


def _cell(estimate: Estimate, end: str) -> str:
    if end != "estimate" and estimate.method == "fixed":
        return "assumed"
    if (value := getattr(estimate, end)) is not None or end == "estimate":
        return number(value)
    return "open" if estimate.side in ("both", end) else ""
