import numpy as np
import pytest
from pytest import approx
from scipy import optimize, special, stats

import laserlife_helpers as ll

INF = np.inf
CUT = stats.chi2.ppf(0.95, 1) / 2
both = pytest.mark.parametrize("distribution", ["weibull", "lognormal"])


def three(estimate):
    return [estimate.estimate, estimate.lower, estimate.upper]


def test_the_papers_intervals_match_an_independent_recomputation(hene, linbo3):
    assert three(hene.parameter("current_ma", method="profile")) == approx(
        [-1.168, -1.394, -0.930], abs=5e-4
    )
    factor = hene.acceleration_factor(
        use={"current_ma": 5}, test={"current_ma": 20}, method="profile"
    )
    assert three(factor) == approx([5.05, 3.63, 6.90], abs=5e-3)
    assert three(linbo3.parameter("temperature_k", method="profile")) == approx(
        [0.907, 0.112, 1.951], abs=5e-4
    )
    year = linbo3.reliability(8760, {"temperature_k": 298}, method="profile")
    assert three(year) == approx([0.9316, 0.508, 0.994], abs=5e-4)


@both
@pytest.mark.parametrize("name", ["quantile", "reliability", "fraction_failed", "hazard", "mean"])
def test_profile_bounds_lie_on_a_second_likelihoods_contour(
    name, distribution, mixed, scipy_life, log_likelihood
):
    """Trace the whole contour with scipy.stats, and take the quantity's extremes on it."""
    data = mixed(3, distribution, units=9)
    model = ll.fit(data, distribution, pool=list(data.stresses))
    peak = np.array([model.coefficients["intercept"], np.log(model.sigma)])
    ours, theirs = {
        "quantile": (lambda: model.quantile(0.1, method="profile"), lambda life: life.ppf(0.1)),
        "reliability": (
            lambda: model.reliability(150, method="profile"),
            lambda life: life.sf(150),
        ),
        "fraction_failed": (
            lambda: model.fraction_failed(9, method="profile"),
            lambda life: life.cdf(9),
        ),
        "hazard": (
            lambda: model.hazard(150, method="profile"),
            lambda life: life.pdf(150) / life.sf(150),
        ),
        "mean": (lambda: model.mean_life(method="profile"), lambda life: life.mean()),
    }[name]
    on_rim = rim(data, distribution, peak, model.log_likelihood - CUT, log_likelihood)
    values = theirs(scipy_life(distribution, on_rim[0], np.exp(on_rim[1])))
    centre = theirs(scipy_life(distribution, peak[0], model.sigma))
    assert three(ours()) == approx([centre, values.min(), values.max()], rel=1e-4)
    sigma = model.parameter("sigma", method="profile")
    assert np.log([sigma.lower, sigma.upper]) == approx([min(on_rim[1]), max(on_rim[1])], abs=1e-4)


def rim(data, distribution, peak, height, log_likelihood):
    angle = np.linspace(0, 2 * np.pi, 2000)
    ray, near, far = np.array([np.cos(angle), np.sin(angle)]), 0 * angle, 0 * angle + 3

    class Columns:
        time_lower, time_upper = data.time_lower[:, None], data.time_upper[:, None]
        count = data.count

    for _ in range(25):
        middle = (near + far) / 2
        location, log_sigma = peak[:, None] + ray * middle
        inside = log_likelihood(Columns, distribution, location, np.exp(log_sigma)) > height
        near, far = np.where(inside, middle, near), np.where(inside, far, middle)
    return peak[:, None] + ray * near


def test_the_profile_curve_is_a_second_likelihood_maximised(hene, log_likelihood):
    current = hene.data.stresses["current_ma"]

    def depth(p, slope):
        return -log_likelihood(hene.data, "weibull", p[0] + slope * np.log(current / 10), p[1])

    slopes = [-2.0, -1.1, 0.0]
    options = {"method": "Nelder-Mead", "tol": 1e-9}
    expected = [-optimize.minimize(depth, [8.6, 0.8], (b,), **options).fun for b in slopes]
    assert hene.profile("current_ma", slopes) == approx(expected, abs=1e-6)
    for name in ("intercept", "shape", "sigma"):
        drops = hene.log_likelihood - hene.profile(
            name, three(hene.parameter(name, method="profile"))
        )
        assert drops == approx([0, CUT, CUT], abs=1e-6)


def test_lognormal_profile_of_the_median_has_its_closed_form():
    """For complete normal data, twice the drop is n ln(1 + (mean − μ)²/variance)."""
    logs = np.log([12.0, 40, 55, 300, 410])
    half = logs.std() * np.sqrt(np.expm1(2 * CUT / 5))
    median = ll.fit(ll.LifeData.from_times(np.exp(logs)), "lognormal").scale(method="profile")
    assert np.log(three(median)) == approx(logs.mean() + np.array([0, -half, half]))


def test_exponential_intervals_have_their_closed_forms():
    """Twice the drop is 2r(x − 1 − ln x), where x is the rate over its estimate."""
    model = ll.fit(ll.LifeData.from_times([100, 300, 800, 800], [1, 1, 0, 0]), "exponential")
    x = [-special.lambertw(-np.exp(-1 - CUT / 2), k).real for k in (0, -1)]
    assert three(model.hazard_fit(50, method="profile")) == approx(
        1e6 * np.array([1, *x]), rel=1e-6
    )
    assert three(model.mean_life(method="profile")) == approx(
        1000 / np.array([1, *x[::-1]]), rel=1e-6
    )
    spread = np.exp(np.sqrt(CUT))
    assert three(model.hazard(50, method="wald")) == approx([1e-3, 1e-3 / spread, 1e-3 * spread])


def test_wald_for_the_lognormal_mean_is_the_delta_method():
    logs = np.log([12.0, 40, 55, 300, 410])
    variance = logs.var()
    half = np.sqrt(2 * CUT * (variance + variance**2 / 2) / 5)
    mean = ll.fit(ll.LifeData.from_times(np.exp(logs)), "lognormal").mean_life(method="wald")
    assert np.log(three(mean)) == approx(logs.mean() + variance / 2 + np.array([0, -half, half]))


def test_a_bound_that_does_not_exist_is_none():
    """3 of 10 failed by one time and 5 of 10 by a later one: no growth at all is plausible."""
    model = ll.fit(ll.LifeData([0, 100, 0, 200], [100, INF, 200, INF], count=[3, 7, 5, 5]))
    assert model.parameter("sigma", method="profile").upper is None
    assert (
        model.quantile(0.9, method="profile").upper is None
        and model.quantile(0.9, method="profile").lower > 200
    )
    assert (
        model.quantile(0.01, method="profile").lower is None
        and model.quantile(0.01, method="profile").upper < 100
    )
    assert model.mean_life(method="profile").upper is None
    assert model.quantile(0.9, method="profile").upper is None
    assert np.isnan(model.quantile([0.01, 0.9], method="profile").upper).tolist() == [False, True]
    # Far in the future the least that can have failed is the pooled 8 of 20, less its own margin.
    best = 3 * np.log(0.3) + 7 * np.log(0.7) + 10 * np.log(0.5)
    least = optimize.brentq(lambda p: 8 * np.log(p) + 12 * np.log1p(-p) - best + CUT, 0.01, 0.4)
    assert model.fraction_failed(1e9, method="profile").lower == approx(least, rel=1e-6)


def test_a_bound_ceases_to_exist_where_the_flat_model_allows_it():
    """With no growth, 8 of 20 failed. A quantile has an upper bound only below that share's own."""
    model = ll.fit(ll.LifeData([0, 100, 0, 200], [100, INF, 200, INF], count=[2, 8, 6, 4]))
    best = special.xlogy([2, 8, 6, 4], [0.2, 0.8, 0.6, 0.4]).sum()
    least = optimize.brentq(lambda p: 8 * np.log(p) + 12 * np.log1p(-p) - best + CUT, 0.01, 0.4)
    assert np.isnan(
        model.quantile([least - 0.01, least + 0.01], method="profile").upper
    ).tolist() == [False, True]


@pytest.mark.parametrize("method", ["profile", "wald", ll.Bootstrap(199)])
def test_bounds_stay_in_range_and_one_side_matches_two(method, linbo3):
    at, times = {"temperature_k": 298}, [0, 1e-3, 1e4, 1e12]
    two = linbo3.reliability(times, at, level=0.9, method=method)
    assert np.all(
        np.diff([0 * two.lower, two.lower, two.estimate, two.upper, [1] * 4], axis=0) >= 0
    )
    assert two.lower[0] == 1
    one = linbo3.reliability(1e4, at, side="lower", method=method)
    assert one.lower == approx(two.lower[2]) and one.upper is None
    assert one.method == (method if isinstance(method, str) else "bootstrap")
    assert linbo3.acceleration_factor(use=at, test=at, method=method).upper == 1


def test_a_test_without_failures_gives_the_exact_bound():
    """By hand: 22 survivors all pass with chance R²², so R ≥ 0.1^(1/22) at 90 %."""
    data = ll.LifeData.from_times([5000], [False], count=22)
    for model in (ll.fit(data, shape=2), ll.fit(data, "lognormal", sigma=0.5)):
        bound = model.reliability(5000, level=0.9)
        assert three(bound) == [None, approx(0.1 ** (1 / 22)), None]
        assert (bound.method, bound.side) == ("exact", "lower")
        with pytest.raises(ll.NoEstimateError):
            model.life_distribution()
    assert ll.fit(data, shape=2).scale().lower == approx(5000 * np.sqrt(22 / np.log(20)))
    rate = ll.fit(data, "exponential").hazard_fit(100, level=0.6)
    assert three(rate) == [None, None, approx(1e9 * stats.chi2.ppf(0.6, 2) / (2 * 110_000))]


def test_fit_and_distributions_count_hours_whatever_the_datas_unit():
    hours, minutes, cycles = (
        ll.fit(ll.LifeData.from_times(k * np.array([3, 5, 9]), time_unit=unit))
        for k, unit in [(1, "h"), (60, "min"), (1, "cycles")]
    )
    assert three(minutes.hazard_fit(240)) == approx(three(hours.hazard_fit(4)), rel=1e-6)
    assert minutes.life_distribution().scale_h == approx(hours.scale().estimate)
    with pytest.raises(ll.InputError) as refused:
        cycles.hazard_fit(4)
    assert refused.value.code == "time_unit"


def test_conditions_broadcast_and_are_checked(hene, refusal):
    grid = hene.quantile([[0.1], [0.5]], {"current_ma": [5, 10, 20]}, method="wald")
    assert grid.lower[1, 2] == approx(hene.quantile(0.5, {"current_ma": 20}, method="wald").lower)
    at = {"current_ma": 5}
    for call, code in [
        (lambda: hene.quantile(0.1), "use_condition"),
        (lambda: hene.quantile(10, at), "bad_input"),
        (lambda: hene.reliability(-1, at), "bad_input"),
        (lambda: hene.scale({"current_ma": 0}), "bad_input"),
        (lambda: hene.scale(at, level=95), "bad_input"),
        (lambda: hene.scale(at, method="guess"), "bad_input"),
        (lambda: hene.scale(at, method="exact"), "no_exact_bounds"),
        (lambda: hene.quantile([0.1, 0.5], {"current_ma": [5, 6, 7]}), "bad_input"),
        (lambda: ll.fit(hene.data, pool=["current_ma"]).scale(at), "use_condition"),
    ]:
        assert refusal(call).code == code


def test_weibull_residuals_sum_to_the_failures(hene):
    """The intercept's score equation."""
    assert hene.residuals().time_lower.sum() == approx(25)


def test_extrapolation_is_reported_only_beyond_the_test(hene):
    assert hene.extrapolation({"current_ma": 7}, time=1000) == []
    stress, time = hene.extrapolation({"current_ma": 2.5}, time=1e6)
    assert (stress.code, time.code) == ("beyond_stresses", "beyond_times")
    assert f"{2**1.168220:.4g}" in stress  # R's exponent, from 5 mA to half of it


def test_a_large_lognormal_mean_has_the_closed_form_profile():
    """With c = ln(mean), the best σ² is 2(√(1 + s² + (m − c)²) − 1), by differentiating."""
    logs = np.random.default_rng(0).normal(5, 2, 20_000)
    model = ll.fit(ll.LifeData.from_times(np.exp(logs)), "lognormal")
    gap = logs.mean() - np.log(three(model.mean_life()))
    variance = 2 * (np.sqrt(1 + logs.var() + gap**2) - 1)
    heights = -10_000 * (np.log(variance) + (logs.var() + (gap + variance / 2) ** 2) / variance)
    assert heights[0] - heights[1:] == approx([CUT, CUT], rel=1e-3)


def test_the_intercept_and_the_shape_are_reported_on_their_own_scales(hene):
    """The estimates are those of R's survreg. The shape is 1/sigma, so their bounds swap."""
    intercept, shape, sigma = map(hene.parameter, ("intercept", "shape", "sigma"))
    assert [intercept.estimate, shape.estimate] == approx([11.308890, 3.114731])
    assert [shape.lower, shape.upper] == approx([1 / sigma.upper, 1 / sigma.lower])


def test_a_bound_is_found_where_the_profile_ends_at_an_infinite_sigma():
    """By hand: every age then has the same fraction failed, so the likelihood is binomial."""
    once = ll.LifeData([0, 300, 0, 1500], [300, None, 1500, None], count=[4, 8, 6, 6])
    model = ll.fit(once, "weibull")
    upper = model.fraction_failed(1, method="profile").upper
    fall = model.log_likelihood - 10 * np.log(upper) - 14 * np.log1p(-upper)
    assert 2 * fall == approx(3.841459)


@pytest.mark.parametrize("level", [0.95, 0.999, 0.9999])
def test_a_hazard_far_below_five_failures_has_the_highest_value_on_the_likelihoods_contour(level):
    """By hand: the contour gives the mean for each sigma. The search loses its way many times."""
    logs = np.log([620.0, 900, 1250, 1700, 2600])
    sigma = np.geomspace(0.1, 30, 100_000)
    room = stats.chi2.ppf(level, 1) / 5 + 1 - np.log(sigma**2 / logs.var()) - logs.var() / sigma**2
    sigma, room = sigma[room > 0], room[room > 0]
    life = stats.lognorm(sigma, scale=np.exp(logs.mean() - sigma * np.sqrt(room)))
    model = ll.fit(ll.LifeData.from_times(np.exp(logs)), "lognormal")
    found = model.hazard(20, level=level, method="profile")
    assert found.upper == approx((life.pdf(20) / life.sf(20)).max(), rel=1e-3)
