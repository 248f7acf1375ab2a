from contextlib import suppress

import numpy as np
import pytest
from pytest import approx
from scipy import stats

import laserlife_helpers as ll


def deviance(at_risk, failed, chance):
    """Twice the log-likelihood ratio of binomial counts, by SciPy."""
    free = stats.binom.logpmf(failed, at_risk, np.divide(failed, at_risk))
    return 2 * np.sum(free - stats.binom.logpmf(failed, at_risk, chance))


def test_the_deviance_is_that_of_binomial_counts_with_late_entries():
    """By hand: 100 start, and 50 join after one hour. An exponential has one chance an hour."""
    lower, upper = [0, 1, 2, 3, 1, 3], [1, 2, 3, None, 2, None]
    data = ll.LifeData(lower, upper, count=[20, 5, 12, 63, 3, 47], entry=[0, 0, 0, 0, 1, 1])
    at_risk, failed = np.array([100, 130, 122]), np.array([20, 8, 12])
    test = ll.goodness_of_fit(ll.fit(data, "exponential"))
    assert test.observed == approx(failed)
    assert test.expected == approx(at_risk * 40 / 352)
    assert test.statistic == approx(deviance(at_risk, failed, 40 / 352))
    pearson = stats.chi2_contingency([failed, at_risk - failed]).statistic
    assert (test.degrees_of_freedom, test.p_value) == (
        2,
        approx(stats.chi2.sf(pearson, 2), rel=1e-4),
    )


def test_intervals_that_expect_few_failures_are_joined():
    """By hand: each of the five hours expects about 2, so they join as 2 and 3."""
    data = ll.LifeData(range(6), [1, 2, 3, 4, 5, None], count=[4, 3, 1, 1, 1, 990])
    test = ll.goodness_of_fit(ll.fit(data, "exponential"))
    assert (test.time_upper.tolist(), test.observed.tolist()) == ([2, 5], [7, 3])


def test_a_stress_that_differs_from_unit_to_unit_is_refused(refusal):
    """Simulated from the fitted model, which a cell for each unit would nearly always reject."""
    load = np.linspace(1, 2, 150)
    data = ll.simulate_test(
        ll.Weibull(2, 1500 / load), 1, stresses={"x": load}, inspections_h=[300, 600, 900], seed=1
    )
    model = ll.fit(data, stress={"x": "power"})
    assert refusal(ll.goodness_of_fit, model).code == "not_testable"
    assert "goodness_of_fit" not in [note.code for note in model.notes]


def test_the_bootstraps_p_value_is_that_of_listing_every_outcome():
    """By enumeration: 16 units, two inspections, and one chance of failing in either hour."""
    units, outcomes = 16, []

    def statistic(first, second):
        at_risk, failed = np.array([units, units - first]), np.array([first, second])
        chance = failed.sum() / at_risk.sum()
        if at_risk[1] * chance < 3 or chance == 1:
            return np.nan
        return stats.chi2_contingency([failed, at_risk - failed], correction=False).statistic

    chance = 13 / 26
    for first in range(units):
        for second in range(units - first + 1):
            weight = stats.binom.pmf([first, second], [units, units - first], chance).prod()
            outcomes.append((statistic(first, second), weight))
    statistics, weights = np.array(outcomes).T
    data = ll.LifeData([0, 1, 2], [1, 2, None], count=[6, 7, 3])
    test = ll.goodness_of_fit(ll.fit(data, "exponential"), method=ll.Bootstrap(999))
    assert test.pearson == approx(statistic(6, 7), rel=1e-4)
    exact = weights[statistics > statistic(6, 7) - 1e-6].sum() / weights[statistics > -1].sum()
    assert test.p_value == approx(exact, abs=0.03)  # three standard errors


def test_each_stress_level_of_a_repeat_has_cells_of_its_own(linbo3):
    """The deviance is near its degrees of freedom, where χ² and the bootstrap roughly agree."""
    plain, again = (
        ll.goodness_of_fit(linbo3, method=method) for method in ("chi-squared", ll.Bootstrap(199))
    )
    assert again.p_value == approx(plain.p_value, abs=0.2)
    with pytest.raises(ll.InputError):
        ll.goodness_of_fit(linbo3, method="profile")


def test_each_fitted_parameter_takes_one_degree_of_freedom():
    data = ll.LifeData(range(5), [1, 2, 3, 4, None], count=[10, 20, 25, 20, 25])
    fits = ll.fit(data), ll.fit(data, shape=2)
    assert [ll.goodness_of_fit(fit).degrees_of_freedom for fit in fits] == [4 - 2, 4 - 1]


@pytest.mark.slow
def test_a_true_model_is_rejected_as_often_as_the_level_says(linbo3):
    """Simulated. The standard error is 0.9 %, and the deviance would reject 9 %."""
    ovens = {"temperature_k": [353, 373, 393]}
    plan = {"stresses": ovens, "inspections_h": [5, 10, 25, 50, 100, 200, 400, 600, 1000, 1500]}
    tests = (
        ll.simulate_test(linbo3.life_distribution(ovens), 25, **plan, seed=x) for x in range(600)
    )
    p_values = []
    for data in tests:
        with suppress(ll.NoEstimateError):
            p_values.append(
                ll.goodness_of_fit(ll.fit(data, "weibull", stress=linbo3.stress)).p_value
            )
    assert 0.03 < np.mean(np.less(p_values, 0.05)) < 0.07


def test_a_weak_fraction_at_its_limit_explains_none_of_the_misfit():
    """With every unit weak the model is one Weibull. Pearson's sum is taken by hand."""
    fit = ll.fit(ll.read_life_data(ll.data_path("pump_burn_in.csv")), weak=True)
    test = ll.goodness_of_fit(fit)
    assert fit.parameters["weak_fraction"] == 1
    by_hand = np.sum((test.observed - test.expected) ** 2 / test.expected)
    assert test.pearson == approx(by_hand, rel=0.01)
    assert test.p_value < 1e-4
