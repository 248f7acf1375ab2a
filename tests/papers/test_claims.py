"""Verdicts and their display, on made-up claims worked by hand."""

import math

import pytest

import laserlife_helpers as ll
from laserlife_helpers._papers.claims import Cause, Checker
from laserlife_helpers._papers.scorecard import PAPERS

check = Checker("demo", "measurements")


@pytest.mark.parametrize(
    ("computed", "compare", "within", "verdict"),
    [
        (-201, check.number, 1, "reproduced"),
        (-201.1, check.number, 1, "differs"),
        (-198.9, check.number, 1, "differs"),
        (-219, check.ratio, 0.1, "reproduced"),
        (-179, check.ratio, 0.1, "differs"),
        (math.nan, check.number, 1, "differs"),
    ],
)
def test_the_verdict_follows_from_the_tolerance(computed, compare, within, verdict):
    assert compare("x", -200, computed, within=within, note="").verdict == verdict


@pytest.mark.parametrize(
    ("printed", "computed", "shown"),
    [
        (12000, 12454.3, ("12000", "12454")),
        (0.9495, 0.949531, ("0.9495", "0.94953")),
        (-26.1, -26.10712, ("−26.1", "−26.11")),
        (108705238.5, 108691785.123, ("108705238.5", "108691785.12")),
        (0, -1e-17, ("0", "0")),
    ],
)
def test_the_printed_value_is_shown_whole_and_ours_with_more_digits(printed, computed, shown):
    card = ll.Scorecard((check.number("x", printed, computed, within=1, note=""),))
    assert "printed: {} | ours: {} |".format(*shown) in repr(card)


def test_both_displays_hold_every_field_and_html_is_escaped():
    claim = check.condition("a < b", "said", "found", holds=False, rule="rule", note="<i>why")
    card = ll.Scorecard((claim, check.not_checkable("lost", "a figure", note="no copy")))
    assert card.counts() == {"differs": 1, "not checkable": 1}
    text, html = repr(card), card._repr_html_()
    for words in ("said", "found", "rule", "why", "no copy", "differs 1, not checkable 1"):
        assert words in text
        assert words in html
    assert "a &lt; b" in html
    assert "<i>" not in html


def test_the_whole_scorecard_has_five_papers_and_a_reason_for_each_claim():
    card = ll.scorecard()
    papers = list(dict.fromkeys(claim.paper for claim in card))
    assert papers == ["hene", "linbo3", "radiation", "dispersion", "screening"]
    assert len({(claim.paper, claim.quantity) for claim in card}) == len(card)
    for claim in card:
        assert claim.note
        assert (claim.computed is None) == (claim.verdict == "not checkable")
        assert (claim.basis == "none") == (claim.verdict == "not checkable")
        assert claim.basis in ("measurements", "algebra", "assumed values", "none")
        assert (claim.cause is None) == (claim.verdict == "reproduced")
    measured = {claim.paper for claim in card if claim.basis == "measurements"}
    assert measured == {"hene", "linbo3"}  # The other three print no measurement.
    assert "unknown" not in {finding.weight for finding in card.findings()}
    assert sum(len(finding.claims) for finding in card.findings()) == card.counts()["differs"]


SLIP = Cause("slip", "cosmetic", "A small fault", "A slip.")
BLUNDER = Cause("blunder", "major", "A large fault", "A <blunder>.")
GAP, MATCH = (check.number("x", 1, ours, within=0.1, note="how") for ours in (2, 1))


def test_a_cause_is_given_only_to_a_gap_that_it_closes():
    assert SLIP.explain(GAP, closes=True).cause == "slip"
    assert SLIP.explain(GAP, closes=False).cause == "unexplained"
    assert SLIP.explain(MATCH, closes=True).cause is None


def test_rows_with_one_cause_make_one_finding_and_the_weightiest_leads():
    slip, blunder = (cause.explain(GAP, closes=True) for cause in (SLIP, BLUNDER))
    card = ll.Scorecard((slip, MATCH, blunder, slip, GAP))
    found = [(finding.cause, len(finding.claims)) for finding in card.findings()]
    assert found == [("unexplained", 1), ("blunder", 1), ("slip", 2)]
    assert repr(card).startswith(card.summary())
    assert "tolerance" not in card.summary()
    lead, folded = card._repr_html_().split("<details>")
    assert "A &lt;blunder&gt;." in lead
    assert (lead.count("tolerance"), folded.count("tolerance")) == (0, 5)


@pytest.mark.parametrize(
    ("results", "outcome"),
    [
        ([True, True], "survives"),
        ([True, False], "survives in part"),
        ([True, None], "survives in part"),
        ([False, None], "does not survive"),
        ([None], "cannot be tested"),
    ],
)
def test_the_outcome_follows_from_the_conclusions_alone(results, outcome):
    conclude = Checker("demo", "measurements", conclusion=True)
    ends = [
        conclude.not_checkable("x", "so", note="")
        if holds is None
        else conclude.condition("x", "so", "seen", holds=holds, rule="", note="")
        for holds in results
    ]
    card = ll.Scorecard((GAP, MATCH, *ends))
    assert card.outcomes() == {"demo": outcome}
    assert repr(card).splitlines()[0].endswith(outcome)


def test_a_claim_made_from_its_first_seven_fields_still_shows():
    card = ll.Scorecard((ll.Claim("mine", "x", 1.0, 2.0, "±0.1", "differs", "why"),))
    assert [(x.cause, x.claims) for x in card.findings()] == [(None, card.claims)]
    assert "why" in repr(card)
    assert "why" in card._repr_html_()
    assert card.outcomes() == {}


def test_a_reader_sees_titles_and_headlines_and_not_the_codes_names():
    card = ll.scorecard("radiation")
    for shown in (repr(card), card._repr_html_()):
        assert PAPERS["radiation"] in shown
        assert "as theory" in shown
        for finding in card.findings():
            assert finding.headline in shown
            assert finding.cause not in shown
