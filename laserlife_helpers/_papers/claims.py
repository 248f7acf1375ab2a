"""One row of the scorecard, the ways to reach its verdict, and the cause of a gap."""

from dataclasses import asdict, dataclass, replace
from decimal import Decimal

from .._models.estimate import Estimate
from .._models.wording import percent

Value = float | str


@dataclass(frozen=True)
class Claim:
    """Something a paper prints, beside our recomputation.

    Attributes
    ----------
    paper, quantity : str
        Which paper, and what is claimed.
    printed, computed : float, str or None
        Numbers where the claim is a number. ``computed`` is None if it cannot be checked.
        For a formula, ``printed`` is what it gives at the values that ``quantity`` names.
    tolerance : str
        The tolerance or condition from which the verdict follows.
    verdict : str
        ``"reproduced"``, ``"differs"`` or ``"not checkable"``.
    note : str
        How ours was computed.
    basis : str
        What the verdict rests on: ``"measurements"``, ``"algebra"``, ``"assumed values"`` or
        ``"none"``.
    cause : str or None
        A short name that rows with one cause share; None if the claim is reproduced. A gap is
        ``"unexplained"`` unless a computation shows that allowing for its cause closes it.
    finding, weight : str or None
        For a row that differs, its cause in a sentence, and how much we judge that to matter:
        ``"major"``, ``"minor"``, ``"cosmetic"`` or ``"unknown"``.
    method : str or None
        ``"stated"`` or ``"inferred"``, where the method that a paper describes is not the one
        that gives its numbers.
    conclusion : bool
        Whether the claim is one of the paper's conclusions.
    headline : str or None
        For a row that differs, its finding in a few plain words.
    """

    paper: str
    quantity: str
    printed: float | str
    computed: float | str | None
    tolerance: str
    verdict: str
    note: str
    basis: str = "none"
    cause: str | None = None
    finding: str | None = None
    weight: str | None = None
    method: str | None = None
    conclusion: bool = False
    headline: str | None = None


@dataclass(frozen=True)
class Cause:
    """A diagnosis on offer, as the fields of :class:`Claim` that it fills in."""

    cause: str
    weight: str
    headline: str
    finding: str

    def explain(self, claim: Claim, *, closes: bool) -> Claim:
        """Attach this cause to a row that differs, if allowing for it ``closes`` the gap."""
        return replace(claim, **asdict(self)) if claim.verdict == "differs" and closes else claim


UNEXPLAINED = Cause(
    "unexplained", "unknown", "A gap is unexplained", "No cause that we have tried closes the gap."
)


@dataclass(frozen=True)
class Checker:
    """Makes claims that share a paper, a basis and so on."""

    paper: str
    basis: str
    method: str | None = None
    conclusion: bool = False

    def condition(
        self, quantity: str, printed: Value, ours: Value, *, holds: bool, rule: str, note: str
    ) -> Claim:
        """A claim that is reproduced if the condition, put in words by ``rule``, holds."""
        ours = ours if isinstance(ours, str) else float(ours)
        verdict = "reproduced" if holds else "differs"
        claim = Claim(
            quantity=quantity,
            printed=printed,
            computed=ours,
            tolerance=rule,
            verdict=verdict,
            note=note,
            **asdict(self),
        )
        return UNEXPLAINED.explain(claim, closes=True)

    def number(
        self, quantity: str, printed: float, ours: float, *, within: float, note: str
    ) -> Claim:
        """A printed number, reproduced if ours differs from it by no more than ``within``."""
        holds, rule = abs(ours - printed) <= within, f"±{Decimal(f'{within:g}'):f}"
        return self.condition(quantity, printed, ours, holds=holds, rule=rule, note=note)

    def ratio(
        self, quantity: str, printed: float, ours: float, *, within: float, note: str
    ) -> Claim:
        """The same, where ``within`` is a fraction of the printed number."""
        holds, rule = abs(ours - printed) <= within * abs(printed), f"±{percent(within)}"
        return self.condition(quantity, printed, ours, holds=holds, rule=rule, note=note)

    def not_rejected(self, quantity: str, printed: str, p_value: float, *, note: str) -> Claim:
        """A statement, reproduced if a test at the 5 % level does not reject it."""
        ours, holds = f"p = {p_value:.2f}", p_value > 0.05
        return self.condition(quantity, printed, ours, holds=holds, rule="p > 0.05", note=note)

    def inside(
        self, quantity: str, printed: float, ours: Estimate, *, decimals: int, note: str
    ) -> Claim:
        """A printed number, reproduced if it lies within our interval."""
        ends = f"{ours.lower:.{decimals}f} to {ours.upper:.{decimals}f}"
        holds, rule = ours.lower <= printed <= ours.upper, "inside the interval"
        return self.condition(quantity, printed, ends, holds=holds, rule=rule, note=note)

    def not_checkable(
        self, quantity: str, printed: Value, *, note: str, cause: str = "no data"
    ) -> Claim:
        """A claim that rests on something which the paper, or our copy of it, lacks."""
        row = Claim(self.paper, quantity, printed, None, "none", verdict="not checkable", note=note)
        return replace(row, cause=cause, conclusion=self.conclusion)
