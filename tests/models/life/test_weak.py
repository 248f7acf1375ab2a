"""A weak fraction, against a second likelihood written with scipy.stats."""

from functools import cache
from pathlib import Path

import numpy as np
import pytest
from pytest import approx
from scipy import integrate, optimize, stats

import laserlife_helpers as ll

FIELD = Path(__file__).parents[2] / "reference/field"
CUT = stats.chi2.ppf(0.95, 1) / 2


@cache
def codes(model):
    return [note.code for note in model.warnings]


def measured(name, random=False):
    return ll.fit(ll.read_life_data(FIELD / f"{name}.csv"), weak=True, random=random)


def reliability(time, intercept, shape, weak_fraction, random_rate=0):
    weak = stats.weibull_min.cdf(time, shape, scale=np.exp(intercept))
    return (1 - weak_fraction * weak) * np.exp(-random_rate * np.minimum(time, 1e300))


def height(data, *p):
    lower, upper = data.time_lower, data.time_upper
    between = reliability(lower, *p) - np.where(upper < np.inf, reliability(upper, *p), 0)
    density = p[2] * stats.weibull_min.pdf(np.maximum(lower, 1e-9), p[1], scale=np.exp(p[0]))
    return data.count @ np.log(np.where(lower == upper, density, between))


def test_the_circuits_have_the_true_maximum_and_a_profile_interval():
    model = measured("ic_weak_units")
    found = model.parameter("weak_fraction", method="profile")
    for fraction, fall in [(found.estimate, 0), (found.lower, CUT), (found.upper, CUT)]:
        best = optimize.minimize(
            lambda p, f=fraction: -height(model.data, *p, f), [3, 0.5], method="Nelder-Mead"
        )
        assert model.log_likelihood + best.fun == approx(fall, abs=1e-3)
    assert model.log_likelihood == approx(-293.033, abs=1e-3)  # an independent computation
    assert (
        model.quantile(0.1, method="profile").estimate is None
        and model.mean_life(method="profile").estimate is None
    )


def test_the_burn_in_quantities_follow_from_the_reliability():
    model = measured("pump_burn_in", random=True)
    p = intercept, shape, fraction, rate = tuple(model.parameters.values())
    assert model.log_likelihood == approx(height(model.data, *p))
    weak, working = stats.weibull_min(shape, scale=np.exp(intercept)), 1 - fraction
    working += fraction * weak.sf(40)
    assert model.weak_remaining(40).estimate == approx(fraction * weak.sf(40) / working)
    assert model.weak_removal_rate(40).estimate == approx(fraction * weak.pdf(40) / working)
    assert model.hazard(40).estimate == approx(fraction * weak.pdf(40) / working + rate)
    assert reliability(model.quantile(0.1).estimate, *p) == approx(0.9)
    area = integrate.quad(reliability, 0, 1e6, p, points=[1, 100, 1e4], limit=200)[0]
    assert model.mean_life(method="wald").estimate == approx(area, rel=1e-5)
    assert model.random_fit().estimate == approx(1e9 * rate)


def test_a_fraction_that_the_data_do_not_identify_is_said_to_be_so():
    model = measured("pump_burn_in", random=True)
    best = optimize.minimize(
        lambda p: -height(model.data, p[0], p[1] / 100, 1, p[2] / 1e5),
        [80, 3, 2],
        method="Nelder-Mead",
    )
    assert model.log_likelihood + best.fun < CUT
    assert model.parameter("weak_fraction").upper == 1
    assert "weak_fraction_unknown" in codes(model)


def test_a_maximum_on_an_edge_is_the_simpler_model_with_a_one_sided_interval():
    both = measured("ic_weak_units", random=True)
    rate = both.random_fit(method="wald")
    assert both.log_likelihood == approx(measured("ic_weak_units").log_likelihood)
    assert (rate.estimate, rate.lower, rate.method) == (0, 0, "adjusted profile") and rate.upper > 0
    complete = ll.LifeData.from_times([310, 520, 760, 1100, 1900])
    model = ll.fit(complete, weak=True)
    assert model.shape == approx(ll.fit(complete).shape, rel=1e-5)
    # By hand: five failures of five have the likelihood p⁵ times that without a weak fraction.
    assert model.parameter("weak_fraction").lower == approx(np.exp(-CUT / 5), rel=1e-5)
    assert "no_weak_fraction" in codes(model)


def test_life_has_no_upper_bound_where_the_random_rate_may_be_nothing():
    """Made up: twenty early failures, and two late ones that the weak may or may not explain."""
    time = np.r_[np.geomspace(0.5, 150, 20), 300, 600, 1000]
    data = ll.LifeData.from_times(time, time < 1000, count=[1] * 22 + [300])
    model = ll.fit(data, weak=True, random=True)
    assert model.random_fit().estimate > model.random_fit().lower == 0
    for life in (model.mean_life(), model.quantile(0.5)):
        assert life.lower < life.estimate and life.upper is None


def test_what_has_no_answer_is_refused(hene, refusal):
    all_before_one_look = ll.LifeData([0, 100], [10, None], count=[5, 95])
    assert refusal(ll.fit, all_before_one_look, weak=True).code == "one_inspection"
    assert [x.keywords for x in refusal(ll.fit, hene.data, random=True).choices] == [{"weak": True}]
    with_law = refusal(ll.fit, hene.data, stress=hene.stress, weak=True, random=True)
    assert with_law.code == "conflicting_options"


def test_the_test_of_fit_gives_the_deviances_of_an_independent_computation(refusal):
    weak = measured("pump_burn_in", random=True)
    tests = [ll.goodness_of_fit(model) for model in (ll.fit(weak.data), weak)]
    assert [(round(x.statistic, 1), x.degrees_of_freedom) for x in tests] == [(30.3, 6), (3.2, 4)]
    assert refusal(ll.goodness_of_fit, measured("ic_weak_units")).code == "not_testable"


def test_a_default_that_misfits_offers_the_model_that_fits():
    weak = measured("pump_burn_in", random=True)
    best = ll.fit(weak.data).checks.rejection.choices[0]
    assert best.keywords == {"weak": True, "random": True}
    assert [note.code for note in weak.warnings] == ["weak_fraction_unknown"]


def test_a_bound_is_followed_along_a_long_curved_ridge():
    """The weak units make up the part of the hazard that the random rate does not."""
    model = measured("pump_burn_in", random=True)
    removal, hazard = model.weak_removal_rate(80), model.hazard(80)
    assert hazard.lower - model.parameter("random_rate").lower < removal.upper < hazard.upper


def test_a_lot_that_is_mostly_weak_and_entered_late_has_the_second_likelihood():
    """Made up: 30 of 36 fail, and half of the units were watched only from a third of their age."""
    time = np.r_[stats.weibull_min.ppf((np.arange(30) + 0.5) / 30, 2, scale=100), [900] * 6]
    entry = time / 3 * (np.arange(36) % 2)
    model = ll.fit(ll.LifeData.from_times(time, time < 900, entry=entry), weak=True)
    p = tuple(model.parameters.values())
    assert 0.5 < p[2] < 1
    assert model.log_likelihood == approx(
        height(model.data, *p) - np.log(reliability(entry, *p)).sum()
    )
    assert model.reliability(150).estimate == approx(reliability(150, *p))


def test_the_random_rate_in_fit_does_not_depend_on_the_unit_of_time():
    hours = measured("pump_burn_in", random=True)
    lower, upper, count = hours.data.time_lower / 24, hours.data.time_upper / 24, hours.data.count
    days = ll.fit(ll.LifeData(lower, upper, count=count, time_unit="d"), weak=True, random=True)
    assert days.random_fit().estimate == approx(hours.random_fit().estimate, rel=1e-3)


def test_the_fractions_variance_is_binomial_once_all_the_weak_have_failed():
    data = ll.LifeData.from_times([1, 2, 3, 4, 1e4], [1, 1, 1, 1, 0], count=[1, 1, 1, 1, 36])
    variance = ll.fit(data, weak=True).covariance.loc["weak_fraction", "weak_fraction"]
    assert variance == approx(0.1 * 0.9 / 40, rel=1e-3)


def test_life_has_an_upper_bound_where_a_random_rate_is_certain():
    """By hand: at a rate λ alone the median is ln 2 / λ, and weak units only shorten it."""
    time = np.r_[np.linspace(1, 3, 15), np.linspace(50, 950, 15), 1000]
    data = ll.LifeData.from_times(time, time < 1000, count=[1] * 30 + [300])
    model = ll.fit(data, weak=True, random=True)
    longest = np.log(2) / model.parameter("random_rate").lower
    assert 0.85 * longest < model.quantile(0.5).upper < longest


def test_a_weak_fit_is_told_of_a_random_rate_that_it_lacks():
    pumps = measured("pump_burn_in", random=True).data
    assert "better_model" in codes(ll.fit(pumps, weak=True, shape=1))
    assert "better_model" not in codes(ll.fit(pumps, weak=True, random=True, shape=1))


def test_once_all_the_weak_have_failed_their_fraction_has_the_binomial_likelihood():
    data = ll.LifeData.from_times([*range(1, 10), 1e4], [1] * 9 + [0])
    model, fractions = ll.fit(data, weak=True), np.array([0.5, 0.99])
    falls = stats.binom.logpmf(9, 10, fractions) - stats.binom.logpmf(9, 10, 0.9)
    assert model.log_likelihood_at(weak_fraction=fractions) - model.log_likelihood == approx(falls)
    assert model.profile("weak_fraction", 0.5) - model.log_likelihood == approx(falls[0])
    assert model.fraction_failed(1e4).estimate == approx(0.9)
    # The variance of ln p is (1 − p)/(np), so Wald's upper bound would be 1.1.
    wald = model.parameter("weak_fraction", method="wald")
    assert [wald.lower, wald.upper] == approx([0.9 * np.exp(-np.sqrt(2 * CUT / 90)), 1], rel=1e-4)


def test_a_bound_on_life_is_the_time_at_which_the_fraction_failed_has_that_bound():
    """An identity of profile intervals."""
    model = measured("ic_weak_units")
    soonest = model.quantile(0.003).lower
    assert model.fraction_failed(soonest).upper == approx(0.003, rel=1e-4)


def test_a_random_rate_that_is_well_apart_from_the_weak_has_poissons_variance():
    time = np.r_[np.linspace(1, 3, 15), np.linspace(50, 950, 15), 1000]
    data = ll.LifeData.from_times(time, time < 1000, count=[1] * 30 + [300])
    variance = ll.fit(data, weak=True, random=True).covariance.loc["random_rate", "random_rate"]
    assert variance == approx(15 / (data.count @ time) ** 2, rel=0.02, abs=0)


def test_the_upper_bound_on_life_ends_at_the_level_at_which_the_random_rate_may_be_nothing():
    """That level follows from the likelihood ratio of the fits with and without the rate."""
    time = np.r_[np.geomspace(0.5, 150, 20), 300, 600, 800, 900, 1000]
    data = ll.LifeData.from_times(time, time < 1000, count=[1] * 24 + [300])
    model = ll.fit(data, weak=True, random=True)
    ratio = 2 * (model.log_likelihood - ll.fit(data, weak=True).log_likelihood)
    narrow, wide = (model.quantile(0.5, level=stats.chi2.cdf(x * ratio, 1)) for x in (0.7, 1.3))
    assert narrow.upper > narrow.estimate and wide.upper is None


@pytest.mark.parametrize("looks", [None, [10, 50, 100, 300, 600, 1000]])
@pytest.mark.parametrize("seed", [1, 2, 7])
def test_a_lot_with_one_constant_rate_is_given_no_weak_units(seed, looks, refusal):
    """Simulated: about 19 of 200 fail. Any chance cluster would fit, and no bound hold."""
    lot = ll.simulate_test(ll.Weibull(1, 1e4), 200, duration_h=1000, inspections_h=looks, seed=seed)
    assert refusal(ll.fit, lot, weak=True, random=True).code == "no_weak_units"


def test_a_lot_in_which_all_fail_has_the_lower_bound_on_its_mean_of_one_population():
    data = ll.LifeData.from_times([310, 520, 760, 1100, 1900])
    mean, plain = ll.fit(data, weak=True).mean_life(), ll.fit(data).mean_life()
    assert (mean.estimate, mean.lower) == approx((plain.estimate, plain.lower), rel=1e-4)
    assert mean.lower < 0.8 * mean.estimate and mean.upper is None


def test_a_hot_burn_in_counts_for_as_many_hours_in_use_as_its_acceleration_factor():
    looks = [0, 5, 20, 100, 500]
    data = ll.LifeData(looks, [*looks[1:], None], count=[9, 7, 3, 1, 980], stresses={"t_c": 100})
    model = ll.fit(data, weak=True, stress={"t_c": "arrhenius"}, assume={"t_c": 0.5})
    factor = np.exp(0.5 / 8.617333262e-5 * (1 / 328.15 - 1 / 373.15))
    shipped = model.shipped_fit(48, {"t_c": 100}, use={"t_c": 55}, method="profile")
    aged = model.hazard_fit(48 * factor, {"t_c": 55}, method="profile")
    assert (shipped.estimate, shipped.upper) == approx((aged.estimate, aged.upper), rel=1e-4)


@pytest.mark.parametrize(("later", "named"), [(4, False), (10, True)])
def test_a_second_peak_is_named_only_if_it_fits_nearly_as_well(later, named):
    """Made up: the weak are the 15 that fail at once, or those and the next cluster too."""
    time = np.r_[np.linspace(1, 3, 15), np.linspace(20, 40, later), np.linspace(100, 950, 10), 1000]
    data = ll.LifeData.from_times(time, time < 1000, count=[1] * (25 + later) + [300])
    found = codes(ll.fit(data, weak=True, random=True))
    assert ("second_peak" in found) == named


def test_a_chance_cluster_is_refused_and_one_twice_as_large_is_weak_units(refusal):
    """Made up: six random failures, and six or twelve that lie close together."""

    def lot(cluster):
        times = np.r_[410, 900, 2900, 3700, 4300, 4800, np.linspace(1900, 2300, cluster), 5000]
        return ll.LifeData.from_times(times, times < 5000, count=[1] * (6 + cluster) + [188])

    assert refusal(ll.fit, lot(6), weak=True, random=True).code == "no_weak_units"
    found = ll.fit(lot(12), weak=True, random=True).parameter("weak_fraction")
    assert found.lower < 12 / 206 < found.upper


@np.errstate(over="ignore")
def test_a_bound_at_the_far_end_of_a_ridge_is_that_of_a_second_optimiser():
    """The least hazard within the cut-off is that of a lot in which every unit is weak."""
    model = measured("pump_burn_in", random=True)

    def parameters(p):
        return 100 * p[0], p[1] / 100, 1, p[2] / 1e5

    def log_hazard(p):
        earlier, later = np.log(reliability(np.array([23.999, 24.001]), *parameters(p)))
        return np.log((earlier - later) / 0.002)

    def room(p):
        return height(model.data, *parameters(p)) - model.log_likelihood + CUT

    within = {"type": "ineq", "fun": room}
    best = optimize.minimize(log_hazard, [0.8, 4, 2], method="SLSQP", constraints=within, tol=1e-9)
    assert model.hazard(24, method="profile").lower == approx(np.exp(best.fun), rel=1e-3)


def lot_of_500(failures_h):
    """Simulated failures, with the other units still working at 1000 h."""
    ones = np.ones(len(failures_h))
    count = np.r_[ones, 500 - ones.size]
    data = ll.LifeData.from_times([*failures_h, 1000], [*ones, 0], count=count)
    return ll.fit(data, weak=True, random=True)


def test_the_late_hazard_allows_for_a_random_rate_that_is_not_seen():
    """An identity: once the weak are gone, the hazard is the random rate."""
    model = lot_of_500([1, 3, 5, 8, 12, 16, 21, 27, 34, 43, 56, 75, 110])
    assert model.parameters["random_rate"] == 0
    late = model.hazard(10_000, method="profile")
    assert late.upper == approx(model.parameter("random_rate", method="profile").upper, rel=0.01)
    assert late.lower is None and model.hazard(10_000).upper > 0.9 * late.upper


def test_the_early_loss_allows_for_weak_units_where_the_random_rate_leads():
    """The bound is the highest loss within the cut-off, as SciPy finds it from a wide weak life."""
    weak = [10, 25, 37, 44, 46, 50, 51, 56, 57, 61, 70, 71, 75, 78, 81, 93, 133]
    model = lot_of_500([*weak, 186, 364, 410, 518, 524, 573, 750])

    def log_loss(x):
        scale, shape, share, rate = np.exp(x)
        return np.log(1 - (1 - share * stats.weibull_min.cdf(1, shape, 0, scale)) * np.exp(-rate))

    def room(x):
        names = "scale", "shape", "weak_fraction", "random_rate"
        height = model.log_likelihood_at(dict(zip(names, np.exp(x), strict=True)))
        return height - model.log_likelihood + CUT

    start, within = np.log([70, 1.8, 0.034, 1.5e-5]), {"type": "ineq", "fun": room}
    near = optimize.Bounds(start - 1, start + 1)
    most = optimize.minimize(lambda x: -log_loss(x), start, bounds=near, constraints=within)
    assert model.fraction_failed(1, method="profile").upper == approx(np.exp(-most.fun), rel=0.01)


def test_the_weak_fraction_allows_for_many_of_the_weak_being_yet_to_fail():
    """Simulated counts. At the peak all the weak have failed; the profile is found on a grid."""
    data = ll.LifeData([100, 200, 500, 1000], [200, 500, 1000, None], count=[2, 6, 3, 489])
    model = ll.fit(data, weak=True)
    upper = model.parameter("weak_fraction", method="profile").upper
    grid = {"scale": np.geomspace(200, 5000, 200)[:, None], "shape": np.geomspace(0.5, 5, 200)}
    best = model.log_likelihood_at(weak_fraction=upper, **grid).max()
    assert model.log_likelihood - best == approx(CUT, abs=0.005)
    assert model.profile("weak_fraction", upper) == approx(best, abs=0.005)
    assert model.fraction_failed(50_000, method="profile").upper == approx(upper, rel=0.01)
