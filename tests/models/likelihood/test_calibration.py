"""The default bounds: which method is used, and that each gives what exact theory gives."""

import numpy as np
import pytest
from pytest import approx
from scipy import stats

import laserlife_helpers as ll
from benchmarks.coverage import study
from benchmarks.coverage_designs import DESIGNS


def lognormal_sample(units):
    logs = np.random.default_rng(units).normal(7, 0.8, units)
    return logs, ll.fit(ll.LifeData.from_times(np.exp(logs)), "lognormal")


@pytest.mark.parametrize(
    ("units", "method", "slack"),
    [(5, "bootstrap", 0.008), (20, "bootstrap", 0.008), (40, "adjusted profile", 0.004)],
)
def test_a_lognormal_b10_has_the_tolerance_bound_of_the_noncentral_t(units, method, slack):
    """The plain profile's bound would have a risk of 8, 5 and 4 %."""
    logs, model = lognormal_sample(units)
    found = model.quantile(0.1)
    pivot = stats.nct(units - 1, stats.norm.ppf(0.9) * np.sqrt(units))
    risks = pivot.sf((logs.mean() - np.log([found.lower, found.upper])) / stats.sem(logs))
    assert found.method == method
    assert risks == approx([0.025, 0.975], abs=slack)


@pytest.mark.parametrize("level", [0.6, 0.95])
def test_the_adjusted_bound_on_sigma_is_that_of_chi_squared(level):
    logs, model = lognormal_sample(40)
    upper = model.parameter("sigma", level=level, side="upper").upper
    assert stats.chi2.sf(40 * logs.var() / upper**2, 39) == approx(level, abs=0.01)


def test_the_adjustment_of_a_curved_quantity_closes_most_of_the_gap_to_a_long_bootstrap():
    _, model = lognormal_sample(40)
    methods = "profile", "auto", ll.Bootstrap(19_999)
    plain, adjusted, simulated = (model.hazard(200, method=x).upper for x in methods)
    assert abs(adjusted - simulated) < abs(plain - simulated) / 2


def test_with_a_thousand_failures_the_plain_profile_serves():
    assert lognormal_sample(1000)[1].quantile(0.1).method == "profile"


def test_a_fleet_with_few_failures_has_nearly_the_bootstraps_bound_without_its_cost():
    ages = np.r_[np.linspace(300, 900, 8), np.linspace(100, 1000, 300)]
    model = ll.fit(ll.LifeData.from_times(ages, np.arange(ages.size) < 8))
    found, simulated = (model.fraction_failed(700, method=x) for x in ("auto", ll.Bootstrap(499)))
    assert (found.method, found.upper) == ("adjusted profile", approx(simulated.upper, rel=0.05))


def test_a_constant_rate_has_the_bound_of_a_vendors_sheet():
    """Half of χ² at 60 % on 4 degrees of freedom is 2.022, and the test ran 230,500 h."""
    data = ll.LifeData.from_times([500, 1000], [1, 0], count=[1, 230])
    rate = ll.fit(data, "exponential").hazard_fit(1, level=0.6, side="upper")
    assert (rate.method, rate.upper) == ("exact", approx(2.022e9 / 230_500, rel=1e-3))


@pytest.mark.parametrize(
    ("failed", "stopped", "freedom"), [(0, None, 8), (0, "failures", 6), (1, None, 8)]
)
def test_the_exact_bound_has_2r_degrees_only_if_the_stop_is_known(failed, stopped, freedom):
    data = ll.LifeData.from_times([10, 30, 80, 80], [1, 1, 1, failed])
    mean = ll.fit(data, "exponential").mean_life(method=ll.Auto(stopped=stopped))
    assert mean.lower == approx(400 / stats.chi2.ppf(0.975, freedom))


def test_the_default_estimate_does_not_credit_failed_units_until_their_inspection():
    """By hand: with 4 of 50 dead at one inspection, the mean life is 1000 h over −ln 0.92."""
    data = ll.LifeData([0, 1000], [1000, np.inf], count=[4, 46])
    found = ll.fit(data, "exponential").mean_life()
    assert (found.method, found.estimate) == ("exact", approx(-1000 / np.log(0.92)))


def test_exact_bounds_are_not_used_where_inspections_hide_much_of_the_time_on_test():
    """By Clopper and Pearson, for 30 failures in 50. Counting each for 1000 h gives 0.57."""
    model = ll.fit(ll.LifeData([0, 1000], [1000, None], count=[30, 20]), "exponential")
    assert model.fraction_failed(1000).upper == approx(stats.beta.ppf(0.975, 31, 20), abs=0.01)
    assert [x.code for x in model._predictor.notes("exact")] == ["unknown_time_on_test"]


def test_too_few_failures_leave_the_bounds_open_until_the_shape_is_assumed():
    data = ll.LifeData.from_times([1800, 5000], [1, 0], count=[1, 99])
    found = ll.fit(data).quantile(0.1)
    assert (found.lower, found.upper, found.method) == (None, None, "none")
    assert [note.code for note in ll.fit(data).warnings] == ["too_thin"]
    assert ll.fit(data, shape=1.5).quantile(0.1).method == "exact"


def test_a_curve_has_the_bounds_of_its_points(hene):
    """An identity, but for the interpolation of the cut-offs."""
    times, at = np.linspace(0, 15_000, 40), {"current_ma": 5}
    curve = hene.reliability(times, at)
    for index in (0, 3, 17, 30):
        point = hene.reliability(times[index], at)
        assert (curve.lower[index], curve.upper[index]) == approx(
            (point.lower, point.upper), abs=0.01
        )


@pytest.mark.slow
@pytest.mark.parametrize("name", ["weibull-5", "two-stresses"])
def test_the_default_misses_as_often_as_it_says_where_the_profile_does_not(name):
    """Simulated: of 300 tests 7.5 should miss, with a standard deviation of 2.7."""
    for method, fewest, most in (("auto", 1, 15), ("profile", 18, 60)):
        tally = next(iter(study(DESIGNS[name](), range(300), method, 199).values()))
        assert tally["answers"] == 300 and fewest <= tally["dangerous"] <= most
