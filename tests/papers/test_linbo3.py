"""Expected values are the paper's, R's survreg, or an independent recomputation, as marked."""

import re
from functools import partial

import pytest

import laserlife_helpers as ll
from laserlife_helpers._papers.linbo3 import fitted_lines


@pytest.fixture(scope="module")
def card():
    return ll.scorecard("linbo3")


def select(card, words, method="inferred"):
    claims = [c for c in card if words in c.quantity and c.method in (None, method)]
    assert claims
    return claims


@pytest.mark.parametrize(
    ("position", "extra_units", "shapes", "intercepts"),
    [
        (0.5, 0, [0.3063, 0.3105, 0.3259], [3.5185, 2.9873, 2.4898]),
        (0.5, 1, [0.3056, 0.3090, 0.3234], [3.5573, 3.0248, 2.5275]),
        (1, 1, [0.3302, 0.3165, 0.3397], [3.7866, 3.1397, 2.7043]),
    ],
)
def test_lines_match_an_independent_recomputation(position, extra_units, shapes, intercepts):
    lines = fitted_lines(position=position, extra_units=extra_units).values()
    assert [round(line.shape, 4) for line in lines] == shapes
    assert [round(-line.intercept, 4) for line in lines] == intercepts


@pytest.mark.parametrize(
    ("words", "recomputed", "decimals"),
    [
        ("Characteristic life η", [98393.70, 15298.10, 2118.50], 2),
        ("Pooled shape", [0.314], 3),
        ("slope b", [13292.07], 2),
        ("intercept a", [-26.107], 3),
        ("Activation energy (eV)", [1.145], 3),
        ("reliability at 298 K", [0.9495, 0.9177, 0.8987, 0.8757], 4),
        ("in the abstract", [0.9495], 4),
    ],
)
def test_numbers_match_an_independent_recomputation(card, words, recomputed, decimals):
    assert [round(claim.computed, decimals) for claim in select(card, words)] == recomputed


def test_the_stated_method_is_scored_too(card):
    # The midpoints' row over 26, above. Only the slope and the energy still come out.
    shapes = [round(claim.computed, 4) for claim in select(card, "Shape m", "stated")]
    assert shapes == [0.3056, 0.3090, 0.3234]
    passes = [c.printed for c in card if c.method == "stated" and c.verdict == "reproduced"]
    assert passes == [13292, 1.1]
    assert [card.counts(method)["reproduced"] for method in ("stated", "inferred")] == [9, 21]
    assert re.findall(r"reproduced (\d+)", card.summary()) == ["9", "21"]
    with pytest.raises(ll.InputError, match="inferred"):
        card.counts("printed")


def test_the_findings_and_the_conclusion(card):
    found = {finding.cause: finding.claims for finding in card.findings()}
    assert {claim.method for claim in found.pop("divisor")} == {"stated"}
    assert found == {
        "unexplained": tuple(select(card, "in the abstract")),
        "missing power": tuple(select(card, "Weibull reliability")),
        "large shapes": tuple(select(card, "shapes of 3 or more")),
        "rounding": tuple(select(card, "haracteristic life")),
    }
    assert card.outcomes() == {"linbo3": "survives"}


@pytest.mark.parametrize("method", ["stated", "inferred"])
def test_a_changed_count_is_put_down_to_neither_rounding_nor_the_divisor(card, edit_data, method):
    edit_data("linbo3.csv", "0,5,1,353", "0,5,3,353")
    edited = ll.scorecard("linbo3")
    for words in ("η at 353 K", "Eq. 8: characteristic life", "reliability at 298 K"):
        assert {claim.cause for claim in select(edited, words, method)} == {"unexplained"}
    untouched = [select(each, "η at 373 K", method)[0].cause for each in (card, edited)]
    assert untouched[0] == untouched[1] != "unexplained"
    assert select(edited, "in the abstract")[0].weight == "unknown"
    assert edited.findings()[0].weight == "unknown"


def test_a_conclusion_falls_when_the_data_contradict_it(edit_data):
    edit_data("linbo3.csv", "1000,1500,1,393", "1000,1500,200,393")
    edited = ll.scorecard("linbo3")
    assert select(edited, "Early failures dominate")[0].verdict == "differs"
    assert edited.outcomes()["linbo3"] != "survives"


def test_the_likelihood_fit_matches_survreg():
    model = ll.fit(ll.paper_data("linbo3"), stress={"temperature_k": "arrhenius"})
    found = [*model.coefficients.values(), model.shape, model.log_likelihood]
    assert found == pytest.approx([-18.715670, 0.907109, 0.351503, -113.638606], abs=1e-6)


def test_estimates_are_scored_by_default_intervals_which_are_wider_than_the_profiles(card):
    model = ll.fit(ll.paper_data("linbo3"), stress={"temperature_k": "arrhenius"})
    energy = partial(model.parameter, "temperature_k")
    one_year = partial(model.reliability, 8760, {"temperature_k": 298})
    recomputed_independently = {energy: [0.112, 1.951], one_year: [0.508, 0.994]}
    rows = select(card, "that the data allow")
    for row, (estimate, ends) in zip(rows, recomputed_independently.items(), strict=True):
        profile, default = estimate(method="profile"), estimate()
        assert [profile.lower, profile.upper] == pytest.approx(ends, abs=0.0005)
        assert default.lower <= profile.lower < profile.upper <= default.upper
        assert row.computed == f"{default.lower:.3f} to {default.upper:.3f}"


def test_a_changed_failure_time_reaches_the_last_prediction(card, edit_data):
    edit_data("linbo3.csv", "0,5,1,353", "10,25,1,353")
    edited = ll.scorecard("linbo3")
    for words in ("Shape m at 353", "slope b", "Activation energy (eV)", "20-year"):
        verdicts = [select(each, words)[0].verdict for each in (card, edited)]
        assert verdicts == ["reproduced", "differs"]
    assert select(edited, "Shape m at 373") == select(card, "Shape m at 373")


def test_the_order_of_the_rows_does_not_matter(card, edit_data):
    edit_data("linbo3.csv", "25,50,1,353\n200,400,2,353", "200,400,2,353\n25,50,1,353")
    assert [claim.verdict for claim in ll.scorecard("linbo3")] == [c.verdict for c in card]
