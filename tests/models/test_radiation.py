import numpy as np
import pytest
from scipy import stats
from scipy.integrate import quad

import laserlife_helpers as ll

radiation = ll.radiation
Hazard = radiation.PolynomialHazard
MIX = Hazard({1: 2e-7, 2: 3e-10, 3.5: 1e-15})


@pytest.mark.parametrize("time_h", [0, 10, 2500])
def test_identity_hazard_integrates_to_minus_log_reliability(time_h):
    assert -np.log(MIX.reliability(time_h)) == pytest.approx(quad(MIX.hazard, 0, time_h)[0])


@pytest.mark.parametrize("order", [1, 2, 3])
def test_printed_form_is_the_papers_eq_10(order):
    printed = Hazard({order: 0.3}).cumulative_hazard(2, form="printed")
    assert printed == pytest.approx(2 * 0.3 / order * 2**order)


def test_one_term_is_scipys_weibull():
    life = Hazard({1.5: radiation.hazard_coefficient(2.5, 700)})
    time_h = np.array([[1, 300], [700, 1500]])
    assert life.reliability(time_h) == pytest.approx(stats.weibull_min(2.5, scale=700).sf(time_h))


def test_orders_are_sorted_plain_numbers():
    life = Hazard({np.float64(2): np.float64(1), 0.5: 3})
    assert repr(life) == "PolynomialHazard(coefficients={0.5: 3.0, 2: 1.0})"


@pytest.mark.parametrize("size", [0, 1, 5, (2, 3)])
def test_a_sample_has_the_shape_asked_for(size):
    assert MIX.sample(size, seed=1).shape == np.empty(size).shape


def test_printed_coefficient_is_the_papers_eq_14():
    assert radiation.hazard_coefficient(3, 10, form="printed") == pytest.approx(2 * 10.0**-3)


@pytest.mark.parametrize("fraction", [0.1, [0.3], [[1e-12, 0.01], [0.5, 1 - 1e-9]]])
def test_identity_quantile_inverts_reliability(fraction):
    expected = -np.log1p(-np.array(fraction))
    assert MIX.cumulative_hazard(MIX.quantile(fraction)) == pytest.approx(expected, rel=1e-9, abs=0)


def test_identity_without_exposure_nothing_fails():
    assert radiation.mixed_exposure([MIX], [0]).quantile(0.1) == np.inf
    assert radiation.combined_scale(2, [100, 200], [0, 0]) == np.inf


def test_mixed_exposure_matches_simulated_competing_mechanisms():
    rng = np.random.default_rng(1)
    # By hand: hazards 2t × 0.25 and 3t² × 2² are Weibull with scales 2 and 4^(−1/3).
    lives = np.minimum(2 * rng.weibull(2, 20_000), 4 ** (-1 / 3) * rng.weibull(3, 20_000))
    mix = radiation.mixed_exposure([Hazard({1: 2}), Hazard({2: 3})], [0.25, 2])
    assert stats.kstest(lives, lambda t: 1 - mix.reliability(t)).pvalue > 0.001
    assert stats.kstest(lives, lambda t: 1 - mix.reliability(t, form="printed")).pvalue < 1e-9
    assert stats.ks_2samp(lives, mix.sample(20_000, seed=2)).pvalue > 0.001


def test_identity_mechanisms_of_one_order_add():
    mix = radiation.mixed_exposure([Hazard({2: 1}), Hazard({1: 5, 2: 3})], [2, 0.5])
    assert mix.coefficients == {1: 2.5, 2: 4.75}


def test_identity_eq_15_is_the_product_of_the_separate_survivals():
    shape, scales, ratios = np.array([2, 3.5]), np.array([900, 40, 300]), np.array([1, 0.01, 2])
    ours = stats.weibull_min(shape, scale=radiation.combined_scale(shape, scales, ratios)).sf(150)
    for beta, reliability in zip(shape, ours, strict=True):
        separate = stats.weibull_min(beta, scale=scales * ratios ** (1 / beta - 1)).sf(150)
        assert reliability == pytest.approx(separate.prod())


def test_variance_ratio_and_its_inverse_match_scipys_moments():
    shape = np.array([0.3, 1, 2, 7, 60])
    life = stats.weibull_min(shape, scale=500)
    assert radiation.variance_ratio(shape) == pytest.approx(life.var() / life.mean() ** 2)
    found = radiation.weibull_from_moments(life.mean(), life.std())
    assert found.shape == pytest.approx(shape)
    assert found.scale_h == pytest.approx(500)


def test_eq_13_matches_an_independent_computation():
    assert radiation.variance_ratio(2) == pytest.approx(0.27324, abs=5e-6)
    assert radiation.variance_ratio(2, form="printed") == pytest.approx(0.70905, abs=5e-6)
    shape = np.linspace(1, 5, 4001)
    printed = radiation.variance_ratio(shape, form="printed")
    assert printed.min() == pytest.approx(0.7057, abs=5e-5)
    assert shape[printed.argmin()] == pytest.approx(1.81, abs=5e-3)


def test_empirical_hazard_solved_by_hand():
    # 4 start, 2 fail (one on the stroke); then 1 of 2 in 20 h; then 1 of 1; then none is left.
    time_h, hazard = radiation.empirical_hazard([35, 10, 4, 12], [10, 30, 40, 50])
    assert time_h == pytest.approx([5, 20, 35])
    assert hazard == pytest.approx([2 / 40, 1 / 40, 1 / 10])


def test_a_large_simulated_test_gives_back_the_hazard():
    rng = np.random.default_rng(3)
    lives = 1000 * np.minimum(rng.weibull(2, 1_000_000), rng.weibull(3, 1_000_000))
    found = radiation.fit_hazard(*radiation.empirical_hazard(lives, np.arange(2, 801, 2)))
    assert found.coefficients == pytest.approx({1: 2e-6, 2: 3e-9}, rel=0.05, abs=0)


def test_fitted_coefficients_are_never_negative():
    # By hand: 4t − t² passes through these points; the best line through the origin is 10t/7.
    assert radiation.fit_hazard([1, 2, 3], [3, 4, 3]).coefficients == pytest.approx(
        {1: 10 / 7, 2: 0}
    )


@pytest.mark.parametrize(
    ("call", "named"),
    [
        (lambda: Hazard([1e-6]), "coefficients"),
        (lambda: Hazard({0: 1e-6}), "order"),
        (lambda: Hazard({1: -1e-6}), "coefficient"),
        (lambda: MIX.reliability(-1), "time_h"),
        (lambda: MIX.reliability(1, form="paper"), "form"),
        (lambda: MIX.quantile(10), "fraction"),
        (lambda: radiation.mixed_exposure([MIX, MIX], [1]), "relative_intensities"),
        (lambda: radiation.mixed_exposure([ll.Weibull(2, 1)], [1]), "hazard_coefficient"),
        (lambda: radiation.mixed_exposure(MIX, [1]), "mechanisms"),
        (lambda: MIX.sample(-1), "size"),
        (lambda: radiation.combined_scale(2, [1, 2], [1]), "scales_h"),
        (lambda: radiation.combined_scale(0.8, [1], [1]), "shape"),
        (lambda: radiation.weibull_from_moments(100, 0), "standard_deviation_h"),
        (lambda: radiation.empirical_hazard([1, np.nan], [1, 2]), "lives_h"),
        (lambda: radiation.empirical_hazard([1, 2], [2, 1]), "inspections_h"),
        (lambda: radiation.fit_hazard([1, 2], [0, 0]), "orders"),
        (lambda: radiation.fit_hazard([1], [1]), "orders"),
    ],
)
def test_a_value_outside_the_domain_is_named(call, named):
    with pytest.raises(ll.InputError, match=named):
        call()
