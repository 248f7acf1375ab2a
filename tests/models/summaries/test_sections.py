"""The sentences and tables of a fit, on constant rates: failures over time on test, by hand."""

import re

import numpy as np
import pytest
from pytest import approx

import laserlife_helpers as ll


def shown(fit, **asked):
    """All the sentences, and the estimate in each row of the tables."""
    sections = fit.summary(**asked).sections
    rows = {row[0]: row[1] for section in sections for row in section.table[1:]}
    numbers = {name: float(x.replace(",", "")) for name, x in rows.items() if x not in ("none", "")}
    return " ".join(x for section in sections for x in section.sentences), numbers


def test_a_constant_rate_is_in_fit_and_its_inverse_in_hours():
    sentences, rows = shown(ll.fit(ll.LifeData.from_times([500, 1500]), "exponential"))
    assert "2000" in sentences
    assert (rows["failure rate (FIT)"], rows["MTBF (h)"]) == (1e6, 1000)


def test_a_group_that_lives_a_hundred_times_as_long_is_said_to():
    data = ll.LifeData.from_times([1, 2, 3, 100, 200, 300], labels={"lot": list("AAABBB")})
    fit = ll.compare_groups(data, "lot")
    sentences, rows = shown(fit, method="wald")
    assert re.findall(r"(?:not )?rejected", sentences) == ["rejected", "not rejected"]
    assert rows["life of B over A, one shape"] == 100
    checks = fit.summary(method="wald").to_dict()["checks"]
    assert checks["same_life"]["p_value"] < 0.001 < 0.99 < checks["same_shape"]["p_value"]


def test_removing_three_failures_of_four_makes_life_four_times_as_long():
    data = ll.LifeData.from_times([100, 200, 300, 400], labels={"mode": list("aaab")})
    fit = ll.fit_modes(data, "mode", "exponential")
    rows, b10_h = shown(fit, method="wald")[1], approx(105.36, rel=1e-3)  # −1000 h × ln 0.9
    assert (rows["B10 without a, over B10 now"], rows["B10 without a (h)"]) == (4, b10_h)
    mode = fit.summary(method="wald").to_dict()["modes"]["a"]
    assert mode["gain_without"]["estimate"] == approx(4)
    assert mode["b10_without"]["estimate"] == b10_h


def test_the_ratio_of_b10_comes_from_each_groups_own_shape():
    groups = {"A": [1, 2, 3], "B": [10, 200, 900]}
    data = ll.LifeData.from_times(np.ravel([*groups.values()]), labels={"lot": list("AAABBB")})
    a, b = (np.exp(np.log(x).mean() - 1.28155 * np.log(x).std()) for x in groups.values())
    _, rows = shown(ll.compare_groups(data, "lot", "lognormal"), method="wald")
    assert rows["B10 of B over A, own fits"] == approx(b / a, rel=1e-3)


def test_a_burn_in_loses_the_units_that_were_counted():
    data = ll.LifeData([0, 5, 20, 100], [5, 20, 100, None], count=[60, 30, 10, 900])
    _, rows = shown(ll.fit(data, weak=True), burn_in=20, method="wald")
    assert rows["fraction of the lot lost"] == approx(0.09, rel=0.01)
    assert rows["weak share of what is shipped"] == approx(10 / 910, rel=0.02)


def test_only_units_that_entered_after_age_0_entered_late():
    data = ll.LifeData.from_times([5, 8, 9], count=[1, 2, 4], entry=[0, 3, 0])
    assert ll.fit(data, shape=1).summary(method="wald").to_dict()["entered_late"] == 2


@pytest.mark.parametrize(
    ("one_sided", "numbers"),
    [(False, ["105", "95", "29.2", "870"]), (True, ["105", "33.5", "95"])],
)
def test_the_answer_gives_b10_with_its_chi_square_bounds(one_sided, numbers):
    """B10 is 0.10536 × 4000 h/χ². Tables give χ² = 0.4844 on 4 d.f., and 14.45 and 12.59 on 6."""
    fit = ll.fit(ll.LifeData.from_times([500, 1500]), shape=1)
    summary = fit.summary(method="exact", one_sided=one_sided)
    assert re.findall(r"\d+(?:\.\d+)?", summary.answer)[2:] == numbers
