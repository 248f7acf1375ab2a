"""Expected values are the paper's equations and their corrections, worked by hand."""

import math

import pytest

import laserlife_helpers as ll
from laserlife_helpers._papers.radiation import claims

SLIPS = {
    "Eq. 1:": (0, 1),
    "Eq. 9–10": (1, 1 / 2),
    "After eq. 10": (2 ** (1 / 3), 3 ** (1 / 3)),
    "Eq. 11–12": (1 / 2, math.sqrt(math.pi) / 2),
    "Eq. 12": (1 - math.sqrt(math.pi) / 4, 1 - math.pi / 4),
    "Eq. 13": (4 / math.pi - 1 / math.sqrt(math.pi), 4 / math.pi - 1),
    "Lowest variance": (0.71, 0),
    "Eq. 14": (1, 2),
    "Eq. 17": (0.5 + 9 / 2, 0.5 / 2 + 9 / 3),
}


@pytest.mark.parametrize("start", SLIPS)
def test_each_slip_has_its_printed_and_true_value(start):
    (claim,) = (claim for claim in claims() if claim.quantity.startswith(start))
    assert (claim.printed, claim.computed) == pytest.approx(SLIPS[start])
    assert claim.verdict == "differs"


@pytest.mark.parametrize(
    ("name", "broken", "start"),
    [
        ("combined_scale", lambda shape, scales, ratios: 1.0, "Eq. 15"),
        ("mixed_exposure", lambda mechanisms, ratios: mechanisms[0], "A mix"),
    ],
)
def test_a_wrong_formula_changes_the_verdict(monkeypatch, name, broken, start):
    monkeypatch.setattr(f"laserlife_helpers.radiation.{name}", broken)
    assert [c.verdict for c in claims() if c.quantity.startswith(start)] == ["differs"]
    assert ll.scorecard("radiation").outcomes()["radiation"] != "survives"


def test_nine_gaps_are_four_findings():
    card = ll.scorecard("radiation")
    found = [(finding.cause, len(finding.claims)) for finding in card.findings()]
    assert found == [
        ("n for n + 1", 4),
        ("missing square", 3),
        ("weighted sums", 1),
        ("R for 1 − R", 1),
    ]
    assert card.outcomes() == {"radiation": "survives"}


def test_a_repair_that_does_not_close_the_gap_is_no_cause(monkeypatch):
    monkeypatch.setattr(ll.radiation, "variance_ratio", lambda shape, form: 0.5 + 0 * shape)
    starts = ("Eq. 12", "Eq. 13", "Lowest")
    assert [c.cause for c in claims() if c.quantity.startswith(starts)] == ["unexplained"] * 3


def test_nothing_else_differs():
    rest = {c.quantity: c for c in claims() if not c.quantity.startswith(tuple(SLIPS))}
    assert {claim.verdict for claim in rest.values()} == {"reproduced", "not checkable"}
    eq_15 = rest["Eq. 15: reliability at t = 1 under two mechanisms of shape 3"]
    assert eq_15.computed == pytest.approx(math.exp(-(0.5**2) - 3**2 / 2**3))
