"""Expected values are the paper's, R's survreg, or an independent recomputation, as marked."""

import numpy as np
import pytest

import laserlife_helpers as ll
from laserlife_helpers._papers import hene
from laserlife_helpers._papers.hene import straightness_p


@pytest.fixture(scope="module")
def card():
    return ll.scorecard("hene")


def find(card, words):
    (claim,) = [claim for claim in card if words in claim.quantity]
    return claim


@pytest.mark.parametrize(
    ("words", "printed", "recomputed", "decimals"),
    [
        ("η at 5 mA", 12000, 12454, 0),
        ("η at 10 mA", 5800, 5738, 0),
        ("η at 15 mA", 3700, 3816, 0),
        ("η at 20 mA", 2300, 2418, 0),
        ("5 and 10 mA", 1.06, 1.049, 3),
        ("5 and 15 mA", 1.06, 1.071, 3),
        ("from 5 and 20 mA", 1.2, 1.192, 3),
        ("factor from 20", 4.6, 4.595, 3),
        ("Worked example", 11500, 11487, 0),
    ],
)
def test_numbers_match_an_independent_recomputation(card, words, printed, recomputed, decimals):
    claim = find(card, words)
    assert (claim.printed, round(claim.computed, decimals)) == (printed, recomputed)


def test_model_checks_match_an_independent_recomputation(card):
    assert find(card, "four shapes").computed == "p = 0.54"
    assert find(card, "life against current").computed == "p = 0.86"
    assert find(card, "Table 1").computed == "25 agree"


def test_the_findings_and_the_conclusion(card):
    found = {finding.cause: finding.claims for finding in card.findings()}
    assert found == {
        "crooked plot at 15 mA": (find(card, "10, 15 and 20 mA is Weibull"),),
        "misplaced power": (find(card, "Eq. 5 as our copy"),),
        "rounding": (find(card, "5 and 10 mA"), find(card, "5 and 15 mA")),
    }
    assert card.outcomes() == {"hene": "survives"}


def test_a_misprinted_exponent_is_not_put_down_to_rounding(monkeypatch):
    monkeypatch.setitem(hene.PRINTED_EXPONENTS, 10, 1.6)
    card = ll.scorecard("hene")
    assert [find(card, f"5 and {i} mA").cause for i in (10, 15)] == ["unexplained", "rounding"]


def test_one_crooked_plot_does_not_explain_two(edit_data):
    edit_data("hene.csv", "3550", "3245")
    edit_data("hene.csv", "4080", "3250")
    assert find(ll.scorecard("hene"), "10, 15 and 20 mA is Weibull").cause == "unexplained"


def test_the_likelihood_fit_matches_survreg():
    model = ll.fit(ll.paper_data("hene"), stress={"current_ma": "power"})
    found = [*model.coefficients.values(), model.shape, model.log_likelihood]
    assert found == pytest.approx([11.308890, -1.168220, 3.114731, -223.448837], abs=1e-6)


def test_the_factor_is_scored_by_the_default_interval_which_is_wider_than_the_profile(card):
    model = ll.fit(ll.paper_data("hene"), stress={"current_ma": "power"})
    currents = {"use": {"current_ma": 5}, "test": {"current_ma": 20}}
    profile = model.acceleration_factor(**currents, method="profile")
    recomputed_independently = pytest.approx([3.63, 6.90], abs=0.005)
    assert [profile.lower, profile.upper] == recomputed_independently
    default = model.acceleration_factor(**currents)
    assert default.lower < profile.lower < profile.upper < default.upper
    scored = find(card, "over life at 20 mA").computed
    assert scored == f"{default.lower:.1f} to {default.upper:.1f}"


def test_straightness_p_is_uniform_for_weibull_lives_and_small_for_two_clusters():
    lives = 900 * np.random.default_rng(1).weibull(2.5, (100, 6))
    p = np.array([straightness_p(ll.LifeData.from_times(row)) for row in lives])
    assert p.mean() == pytest.approx(0.5, abs=0.09)  # Three standard errors.
    assert straightness_p(ll.LifeData.from_times([*range(100, 108), 9000])) < 0.01


def test_a_changed_failure_time_moves_the_scorecard(card, edit_data):
    edit_data("hene.csv", "5,36,19590", "5,36,99590")
    edited = ll.scorecard("hene")
    for words in ("η at 5 mA", "Weighted mean", "factor from 20", "Worked example"):
        before, after = find(card, words), find(edited, words)
        assert after.computed > before.computed
        assert (before.verdict, after.verdict) == ("reproduced", "differs")
        assert after.cause == "unexplained"
    assert edited.outcomes() == {"hene": "survives in part"}
    assert find(edited, "η at 10 mA") == find(card, "η at 10 mA")


def test_the_smallest_of_three_p_values_is_tripled(card):
    """Bonferroni's correction."""
    groups = ll.paper_data("hene").by_stress("current_ma")
    smallest = min(straightness_p(groups[current,]) for current in (10, 15, 20))
    assert find(card, "10, 15 and 20 mA is Weibull").computed == f"p = {3 * smallest:.2f}"
