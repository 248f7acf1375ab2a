import numpy as np
import pytest
from pytest import approx
from scipy import stats

import laserlife_helpers as ll

CUT = stats.chi2.ppf(0.95, 1) / 2
LOGS = np.array([[1.0, 1.4, 2.3, 2.5], [2.2, 3.9, 4.1, 6.0]])
DATA = ll.LifeData.from_times(np.exp(LOGS.ravel()), labels={"lot": np.repeat(["A", "B"], 4)})


def test_complete_lognormal_groups_have_the_closed_forms_of_normal_theory():
    found, within = ll.compare_groups(DATA, "lot", "lognormal"), LOGS.var(axis=1)
    assert found.same_life.statistic == approx(8 * np.log(LOGS.var() / within.mean()))
    assert found.same_shape.statistic == approx(4 * np.log(within.mean() / within).sum())
    gap, half = np.diff(LOGS.mean(axis=1))[0], 2 * np.sqrt(within.mean() * np.expm1(CUT / 4))
    ratio = found.life_ratio("B", "A", method="profile")
    assert np.log([ratio.estimate, ratio.lower, ratio.upper]) == approx(
        gap + np.array([0, -half, half])
    )
    assert found.life_ratio("A", "B", method="profile").upper == approx(1 / ratio.lower)
    medians = found.life_ratio("B", "A", 0.5, method="wald")
    assert np.log(medians.upper) == approx(gap + np.sqrt(2 * CUT * within.sum() / 4))


def test_with_one_fixed_shape_both_ratios_are_the_same():
    found = ll.compare_groups(DATA, "lot", shape=2)
    shared, own = (
        found.life_ratio("B", "A", method="profile"),
        found.life_ratio("B", "A", 0.1, method="profile"),
    )
    assert [own.lower, own.upper] == approx([shared.lower, shared.upper], rel=1e-5)
    assert found.same_shape is None


def test_a_group_without_failures_enters_the_test():
    """By hand: 3 failures in 6 h against none in 30 h gain 3 ln 6 over one rate."""
    data = ll.LifeData.from_times([1, 2, 3, 30], [1, 1, 1, 0], labels={"lot": list("AAAB")})
    found = ll.compare_groups(data, "lot", "exponential")
    assert found.same_life.statistic == approx(6 * np.log(6))
    assert found.same_life.degrees_of_freedom == 1
    assert "group_without_failures" in [note.code for note in found.assumptions]


@pytest.mark.parametrize(("lots", "code"), [("AAA", "bad_label"), ("A B", "missing_label")])
def test_unusable_groups_are_refused(lots, code, refusal):
    data = ll.LifeData.from_times([1, 2, 3], labels={"lot": list(lots)})
    assert refusal(ll.compare_groups, data, "lot").code == code


def test_groups_without_failures_are_asked_about_their_different_stresses(refusal):
    columns = {"stresses": {"t_c": [60, 90]}, "labels": {"lot": ["A", "B"]}}
    data = ll.LifeData.from_times([1000, 1000], [0, 0], **columns)
    assert refusal(ll.compare_groups, data, "lot", "exponential").code == "pooled_stress"


def test_the_tests_have_one_degree_of_freedom_and_b10_takes_each_groups_own_spread():
    found = ll.compare_groups(DATA, "lot", "lognormal")
    for test in (found.same_life, found.same_shape):
        assert test.p_value == approx(stats.chi2.sf(test.statistic, 1))
    a, b = stats.norm.ppf(0.1, LOGS.mean(axis=1), LOGS.std(axis=1))
    assert found.life_ratio("B", "A", 0.1).estimate == approx(np.exp(b - a))


def test_groups_tested_at_different_stresses_are_compared_at_the_same_one():
    """By hand: A's 4 failures took 10 h at load 1, and B's 20 h at load 3, which is worth 60 h."""
    stresses = {"load": np.repeat([1, 3], 4)}
    data = ll.LifeData.from_times([1, 2, 3, 4, 2, 4, 6, 8], stresses=stresses, labels=DATA.labels)
    law = {"stress": {"load": "power"}, "assume": {"load": -1}}
    found = ll.compare_groups(data, "lot", "exponential", **law)
    assert found.life_ratio("B", "A").estimate == approx(6)
    assert found.same_life.statistic == approx(8 * np.log(35**2 / (10 * 60)))


def test_groups_that_lack_a_fit_for_one_reason_are_named_together():
    data = ll.LifeData.from_times([9] * 8, [0] * 8, labels={"lot": list("ABCDEFGH")})
    found = ll.compare_groups(data, "lot")
    assert [note.code for note in found.warnings] == ["group_not_fitted", "not_compared"]
