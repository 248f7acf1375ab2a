"""The scorecard: the papers' rows, the findings that they show, and what survives."""

from __future__ import annotations

from collections import Counter
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from decimal import Decimal
from importlib import import_module
from textwrap import fill
from typing import NamedTuple

from .._models.checks import one_of
from .._models.summaries.tree import html
from .._models.wording import counted
from .claims import Claim, Value

PAPERS = {
    "hene": "He-Ne tubes at raised current",
    "linbo3": "LiNbO₃ modulators in storage",
    "radiation": "Ageing under radiation",
    "dispersion": "When the spread grows",
    "screening": "When burn-in pays",
}
"""The modules of this folder that define ``claims()``, and the titles of their chapters."""
VERDICTS = ("reproduced", "differs", "not checkable")
METHODS = ("stated", "inferred")
WEIGHTS = ("unknown", "major", "minor", "cosmetic")  # in the order in which findings are listed
Entry = tuple[str, str, list[str]]
"""A conclusion, a finding or a row as it is shown: a label, a title and lines of detail."""


class Finding(NamedTuple):
    """One thing found amiss in a paper, with all the rows in which it shows."""

    paper: str
    cause: str | None
    weight: str | None
    summary: str | None
    headline: str | None
    claims: tuple[Claim, ...]


@dataclass(frozen=True)
class Scorecard:
    """A list of :class:`Claim` that prints as text and shows in a notebook.

    Each paper leads with its findings and what becomes of its conclusions. The rows follow.

    Examples
    --------
    >>> import laserlife_helpers as ll
    >>> gaps = [claim for claim in ll.scorecard("hene") if claim.verdict == "differs"]
    >>> ll.Scorecard(tuple(gaps)).counts() == {"differs": len(gaps)}
    True
    """

    claims: tuple[Claim, ...]

    def __iter__(self) -> Iterator[Claim]:
        return iter(self.claims)

    def __len__(self) -> int:
        return len(self.claims)

    def __repr__(self) -> str:
        return "\n\n".join(paper.text(with_rows=True) for paper in self._papers())

    def _repr_html_(self) -> str:
        return html("_papers/scorecard.html", papers=self._papers())

    def _papers(self) -> list[Paper]:
        names = dict.fromkeys(claim.paper for claim in self)
        return [Paper(name, Scorecard(tuple(c for c in self if c.paper == name))) for name in names]

    def summary(self) -> str:
        """The findings and conclusions as text, without the rows."""
        return "\n\n".join(paper.text(with_rows=False) for paper in self._papers())

    def findings(self) -> tuple[Finding, ...]:
        """The rows that differ, gathered by cause: paper by paper, the weightiest first.

        Each has a ``paper``, ``cause``, ``weight``, ``summary``, ``headline`` and ``claims``.

        Examples
        --------
        >>> import laserlife_helpers as ll
        >>> first = ll.scorecard("radiation").findings()[0]
        >>> first.cause, first.weight, len(first.claims)
        ('n for n + 1', 'major', 4)
        """
        groups: dict[Finding, tuple[Claim, ...]] = {}
        for row in (claim for claim in self if claim.verdict == "differs"):
            key = Finding(row.paper, row.cause, row.weight, row.finding, row.headline, claims=())
            groups[key] = (*groups.get(key, ()), row)
        papers = [claim.paper for claim in self]
        order = sorted(
            groups,
            key=lambda key: (papers.index(key.paper), WEIGHTS.index(key.weight or "unknown")),
        )
        return tuple(key._replace(claims=groups[key]) for key in order)

    def outcomes(self) -> dict[str, str]:
        """For each paper, what becomes of the claims marked as its conclusions.

        The answer is ``"survives"``, ``"survives in part"``, ``"does not survive"`` or
        ``"cannot be tested"``. Surviving means only that no check contradicts them.
        """
        return {paper.name: _outcome(paper.ends) for paper in self._papers() if paper.ends}

    def counts(self, method: str | None = None) -> dict[str, int]:
        """The number of claims with each verdict.

        Parameters
        ----------
        method : {"stated", "inferred"}, optional
            Leave out the rows computed by the other method.
        """
        kept = METHODS if method is None else [one_of("method", method, METHODS)]
        return dict(Counter(c.verdict for c in self.claims if c.method in (None, *kept)))


def scorecard(paper: str | None = None) -> Scorecard:
    """Recompute every number and checkable claim that the papers print, and gather the findings.

    Parameters
    ----------
    paper : {"hene", "linbo3", "radiation", "dispersion", "screening"}, optional
        One paper; all five by default.

    Examples
    --------
    >>> import laserlife_helpers as ll
    >>> claims = {claim.quantity: claim for claim in ll.scorecard("linbo3")}
    >>> claim = claims["Activation energy (eV)"]
    >>> claim.printed, round(claim.computed, 3), claim.verdict
    (1.1, 1.145, 'reproduced')
    """
    papers = list(PAPERS) if paper is None else [one_of("paper", paper, list(PAPERS))]
    modules = [import_module(f".{name}", __package__) for name in papers]
    return Scorecard(tuple(claim for module in modules for claim in module.claims()))


class Paper:
    """One paper's part of a scorecard, in words. Both the text and scorecard.html show these."""

    def __init__(self, name: str, card: Scorecard) -> None:
        self.name, self.ends = name, [claim for claim in card if claim.conclusion]
        self.heading = PAPERS.get(name, name)
        if self.ends:
            self.heading += f": the conclusion {_outcome(self.ends)}"
        bases = {claim.basis for claim in self.ends} - {"none"}
        if bases and "measurements" not in bases:
            self.heading += ", as theory"
        lead = {
            "Findings": [_finding(finding) for finding in card.findings()],
            "Conclusions": [(_outcome([c]), c.quantity, [_comparison(c)]) for c in self.ends],
        }
        self.lead = {title: entries for title, entries in lead.items() if entries}
        self.rows = [_row(claim) for claim in card]
        counts = _counts(card.counts())
        if {claim.method for claim in card} >= set(METHODS):
            counts = "; ".join(f"by the {x} method: {_counts(card.counts(x))}" for x in METHODS)
            counts += f"; the two methods share {counted(sum(not c.method for c in card), 'row')}"
        self.tally = f"{counted(len(card), 'row')} ({counts})"

    def text(self, *, with_rows: bool) -> str:
        blocks = [f"{self.heading}\n{'=' * len(self.heading)}"]
        for title, entries in self.lead.items():
            blocks += [f"{title}:", *map(_text, entries)]
        return "\n\n".join(
            [*blocks, fill(self.tally, 79), *map(_text, self.rows if with_rows else [])]
        )


def _outcome(conclusions: Sequence[Claim]) -> str:
    verdicts = {claim.verdict for claim in conclusions}
    if verdicts <= {"not checkable"}:
        return "cannot be tested"
    if "reproduced" not in verdicts:
        return "does not survive"
    return "survives" if verdicts == {"reproduced"} else "survives in part"


def _counts(counts: dict[str, int]) -> str:
    return ", ".join(f"{verdict} {counts.get(verdict, 0)}" for verdict in VERDICTS)


def _finding(finding: Finding) -> Entry:
    title = finding.headline or finding.cause or "no cause given"
    rows = counted(len(finding.claims), "row")
    return finding.weight or "unknown", f"{title} ({rows})", [finding.summary or ""]


def _row(claim: Claim) -> Entry:
    facts = [_comparison(claim)]
    if claim.computed is not None:
        facts += [f"tolerance: {claim.tolerance}", f"basis: {claim.basis}"]
    if claim.cause:
        facts.append(f"finding: {claim.headline}" if claim.headline else f"cause: {claim.cause}")
    return claim.verdict, claim.quantity, [" | ".join(facts), claim.note]


def _comparison(claim: Claim) -> str:
    """The printed value in full, and ours with one digit more and at least four."""
    digits, ours = 4, claim.computed
    if not isinstance(claim.printed, str):
        printed_digits = len(Decimal(str(claim.printed)).normalize().as_tuple().digits)
        # More than ten digits come from evaluating a printed formula, not from the page.
        digits = max(4, printed_digits + 1) if printed_digits <= 10 else 5
    if claim.printed == 0 and isinstance(ours, float):
        ours = round(ours, 9)  # Rounding residue differs from machine to machine.
    source = "printed" if claim.basis == "measurements" else "by the paper"
    theirs = f"{source}: {_rounded(claim.printed, digits)}"
    return theirs if ours is None else f"{theirs} | ours: {_rounded(ours, digits)}"


def _rounded(value: Value, digits: int) -> str:
    """Show ``digits`` significant digits, but all those before the decimal point."""
    if isinstance(value, str):
        return value
    if abs(value) < 1e12:
        digits = max(digits, len(f"{abs(value):.0f}"))
    return f"{value + 0.0:.{digits}g}".replace("-", "−")


def _text(entry: Entry) -> str:
    label, title, details = entry
    lines = [f"{label:17}{title}", *(f"{'':17}{text}" for text in details if text)]
    return "\n".join(fill(line, 79, subsequent_indent=f"{'':17}") for line in lines)
