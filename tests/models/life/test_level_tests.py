"""The tests of one shape, and of the stress law, across the stress levels."""

import numpy as np
from pytest import approx
from scipy import stats

import laserlife_helpers as ll

LOGS = np.array([[7.1, 7.9, 8.4, 6.6], [6.9, 7.0, 7.4, 7.2], [4.1, 5.9, 5.0, 6.3]])
X = np.repeat([1.0, 2, 3], 4)


def model(extra_time=(), extra_failed=(), extra_x=(), **options):
    data = ll.LifeData.from_times(
        [*np.exp(LOGS.ravel()), *extra_time],
        [*[1] * 12, *extra_failed],
        stresses={"x": [*X, *extra_x]},
    )
    return ll.fit(data, "lognormal", stress={"x": "linear"}, **options)


def test_hene_matches_an_independent_recomputation(hene):
    shapes = ll.common_shape_test(hene)
    assert (shapes.statistic, shapes.degrees_of_freedom) == (approx(2.167, abs=5e-4), 3)
    assert ll.stress_law_test(hene).p_value == approx(0.86, abs=5e-3)


def test_complete_lognormal_data_give_the_normal_theory_statistics():
    within = LOGS.var(axis=1)
    line = np.var(LOGS.ravel() - np.polyval(np.polyfit(X, LOGS.ravel(), 1), X))
    law, shapes = ll.stress_law_test(model()), ll.common_shape_test(model())
    assert law.statistic == approx(12 * np.log(line / within.mean()))
    assert law.p_value == approx(stats.chi2.sf(law.statistic, 1))
    assert shapes.statistic == approx(12 * np.log(within.mean()) - 4 * np.log(within).sum())
    assert ll.stress_law_test(model(sigma=2)).statistic == approx(3 * (line - within.mean()))


def test_a_level_without_failures_tests_the_law_but_not_the_shape():
    more = model([1e6], [0], [0])
    shapes, law = ll.common_shape_test(more), ll.stress_law_test(more)
    assert shapes.statistic == approx(ll.common_shape_test(model()).statistic)
    assert shapes.degrees_of_freedom == 2
    assert law.degrees_of_freedom == 2 and law.p_value < 0.01


def test_what_cannot_be_tested_is_refused_and_is_none_among_the_checks(hene, refusal):
    two = ll.fit(hene.data.select(hene.data.stresses["current_ma"] < 12), stress=hene.stress)
    singles = ll.LifeData.from_times([9, 3, 2], stresses={"x": [1, 2, 3]})
    for name, fit in [
        ("stress_law", two),
        ("stress_law", ll.fit(singles, stress={"x": "linear"})),
        ("stress_law", ll.fit(hene.data, stress=hene.stress, weak=True)),
        ("common_shape", model(sigma=1)),
        ("common_shape", ll.fit(ll.LifeData.from_times([1, 2, 3]))),
    ]:
        assert refusal(getattr(ll, f"{name}_test"), fit).code == "not_testable"
        assert fit.checks.tests[name] is None


def test_the_checks_hold_the_tests_and_the_rival_distribution(hene):
    lognormal = ll.fit(hene.data, "lognormal", stress=hene.stress)
    assert hene.checks.tests["common_shape"] == ll.common_shape_test(hene)
    assert {name: x.aic for name, x in hene.checks.distributions.items()} == approx(
        {"weibull": hene.aic, "lognormal": lognormal.aic}
    )
