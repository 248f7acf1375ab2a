import numpy as np
import pytest
from pytest import approx
from scipy import optimize

import laserlife_helpers as ll

FLEET = ll.LifeData.from_times(
    [3, 4, 6, 5, 9, 8, 7], [1, 0, 1, 1, 0, 1, 1], entry=[0, 0, 2, 3, 3, 5, 1]
)


def test_the_exponential_counts_only_the_time_watched():
    """By hand: 42 − 14 hours watched, and 5 failures."""
    model = ll.fit(FLEET, "exponential")
    assert model.mean_life().estimate == approx(28 / 5)
    assert model.mean_life(method="exact").estimate == approx(28 / 5)
    assert model.equivalent_time() == approx(28)


@pytest.mark.parametrize("distribution", ["weibull", "lognormal", "loglogistic"])
def test_the_fit_maximises_a_second_likelihood(distribution, mixed, scipy_life, log_likelihood):
    seen = mixed(4)
    entry = seen.time_lower * np.linspace(0, 0.8, 40)
    data = ll.LifeData(seen.time_lower, seen.time_upper, count=seen.count, entry=entry)

    def depth(p):
        lasted = scipy_life(distribution, p[0], np.exp(p[1])).logsf(entry)
        return data.count @ lasted - log_likelihood(data, distribution, p[0], np.exp(p[1]))

    best, model = (
        optimize.minimize(depth, [5, 0], method="Nelder-Mead", tol=1e-7),
        ll.fit(data, distribution),
    )
    assert model.log_likelihood == approx(-best.fun, abs=1e-6)
    assert [model.coefficients["intercept"], np.log(model.sigma)] == approx(best.x, abs=1e-4)


def test_kaplan_meier_agrees_with_survfit():
    """R's survival 3.5-3 with conf.type = "log-log". Those entering at 3 miss the failure at 3."""
    curve = ll.kaplan_meier(FLEET)
    assert curve.reliability == approx([0.75, 0.75, 0.5625, 0.421875, 0.28125, 0.140625, 0.140625])
    assert curve.lower[[2, 5]] == approx([0.099103519, 0.0060610791])
    assert curve.upper[[2, 5]] == approx([0.866571677, 0.4706393717])
    assert ll.turnbull(FLEET).reliability == approx(curve.reliability)


def test_a_curve_that_runs_out_of_units_says_so():
    with pytest.warns(UserWarning):
        ll.kaplan_meier(ll.LifeData.from_times([1, 6, 7], entry=[0, 5, 5]))


def test_entries_that_cannot_be_or_leave_no_peak_are_refused(refusal):
    error = refusal(ll.LifeData.from_times, [5, 6], entry=[1, 7])
    assert (error.code, error.row[0]) == ("bad_row", 1) and "entry" in error.cause
    # Time after entry is spread more widely than under any Weibull hazard.
    data = ll.LifeData.from_times([10.01, 10.1, 11, 30, 1e5], entry=10)
    assert isinstance(refusal(ll.fit, data), ll.NoEstimateError)


def test_a_curve_says_when_it_is_conditional_or_hangs_on_a_few_units():
    data = ll.LifeData.from_times([4, 9, 9], [1, 0, 0], count=[1, 2, 40], entry=[3, 3, 5])
    curve = ll.kaplan_meier(data)
    assert [note.code for note in curve.notes] == ["late_entry", "few_at_risk"]
    assert ll.kaplan_meier(FLEET).notes == ()


def test_turnbull_after_late_entry_is_the_life_table():
    """By hand: 2 of the 10 at risk fail by 100 h; then 10 join the 8, and 6 of those 18 fail."""
    lower, upper = [0, 100, 200, 0, 200], [100, 200, None, 200, None]
    data = ll.LifeData(lower, upper, count=[2, 2, 6, 4, 6], entry=[0, 0, 0, 100, 100])
    assert ll.turnbull(data).at([100, 200]) == approx([0.8, 0.8 * 12 / 18])
    with pytest.raises(ll.NoEstimateError):
        ll.turnbull(ll.LifeData([0, 200], [100, None], entry=[0, 50]))


def test_one_late_survivor_cannot_bound_a_log_logistic_life():
    """By hand: however short the life, a unit of sigma 1 doubles its age with a chance of 1/2."""
    model = ll.fit(ll.LifeData.from_times([200], [0], entry=100), "loglogistic", sigma=1)
    assert model.quantile(0.1).lower == 0


def test_residuals_keep_the_entries():
    """By hand: the exponential's scale is 28 / 5 hours."""
    assert ll.fit(FLEET, "exponential").residuals().entry == approx(FLEET.entry * 5 / 28)


def test_the_stress_law_is_tested_on_the_time_watched():
    """By hand: 2 failures in 2 h watched and 2 in 8 h, against 4 in 10 h."""
    data = ll.LifeData.from_times([6, 6, 4, 4], entry=[5, 5, 0, 0], stresses={"x": [1, 1, 2, 2]})
    test = ll.stress_law_test(ll.fit(data, "exponential", pool=["x"]))
    assert test.statistic == approx(4 * np.log(5**2 / (2 * 8)))
