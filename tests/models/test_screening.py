import numpy as np
import pytest
from scipy import stats

import laserlife_helpers as ll

screening = ll.screening


def test_peaks_match_an_independent_computation():
    expected = [0.38109, 0.16639, 0.05799, 0.01608]
    assert screening.peak_fraction([1, 1.5, 2, 2.5]) == pytest.approx(expected, abs=5e-6)


@pytest.mark.parametrize(
    ("sigma", "reliability", "burnt_out", "expected"),
    [
        (2, 0.95, 0.10, [1.25630, 1.19227, 1.18360]),
        (2, 0.50, 0.10, [1.21843, 1.21091, 1.21014]),
        (2.5, 0.95, 0.20, [3.11426, 3.04636, 3.03232]),
        (1.5, 0.95, 0.20, [0.90502, 0.79330, 0.77947]),
        (1, 0.50, 0.40, [0.96877, 0.92633, 0.92192]),
    ],
)
def test_efficiency_matches_an_independent_computation(sigma, reliability, burnt_out, expected):
    ours = screening.efficiency(sigma, burnt_out, reliability=reliability, units=[25, 100, 150])
    assert ours == pytest.approx(expected, abs=5e-6)


def test_burn_in_can_pay_before_the_peak_as_computed_independently():
    assert screening.peak_fraction(1.5) > 0.05
    assert screening.efficiency(1.5, 0.05, reliability=0.5) == pytest.approx(1.0155, abs=5e-5)


def test_break_even_matches_an_independent_computation():
    assert screening.break_even([1.5, 2]) == pytest.approx([0.3537, 0.0405], abs=5e-5)


def test_mean_failure_rate_is_scipys_fraction_failed_over_time():
    time = np.array([0.01, 0.3, 1, 7])
    failed = stats.lognorm(1.7).cdf(time)
    assert screening.mean_failure_rate(1.7, failed) == pytest.approx(failed / time)


def test_identity_density_equals_mean_rate_at_the_peak():
    life, peak = stats.lognorm(1.3), screening.peak_fraction(1.3)
    assert screening.mean_failure_rate(1.3, peak) == pytest.approx(life.pdf(life.ppf(peak)))


@pytest.mark.parametrize("units", [25, 100, None])
def test_identity_no_burn_in_gives_efficiency_one(units):
    gain = screening.efficiency([[0.5], [2]], 0, reliability=[0.5, 0.95], units=units)
    assert gain == pytest.approx(np.ones((2, 2)))


@pytest.mark.parametrize("units", [25, 150, None])
@pytest.mark.parametrize("reliability", [0.5, 0.95, 0.99])
def test_identity_break_even_parts_harm_from_help(reliability, units):
    sigma = np.array([1, 1.5, 2, 3])[:, None]
    options = {"reliability": reliability, "units": units}
    burnt_out = np.geomspace(1e-9, 0.9, 400)
    helps = screening.efficiency(sigma, burnt_out, **options) > 1
    assert (helps == (burnt_out > screening.break_even(sigma, **options))).all()


@pytest.mark.parametrize("reliability", [0.5, 0.95])
def test_efficiency_matches_a_simulated_lot(reliability):
    lives = np.random.default_rng(1).lognormal(0, 2, 1_000_000)
    burn_in = np.quantile(lives, 0.1)
    after = np.quantile(lives[lives > burn_in] - burn_in, 1 - reliability)
    ours = screening.efficiency(2, 0.1, reliability=reliability, units=None)
    assert after / np.quantile(lives, 1 - reliability) == pytest.approx(ours, rel=0.02)


def test_break_even_runs_to_its_ends_where_any_burn_in_pays_or_none_does():
    assert screening.break_even([0.1, 6], units=None) == pytest.approx([1, 0], abs=1e-12)


@pytest.mark.parametrize(
    ("call", "named"),
    [
        (lambda: screening.efficiency(2, 0.6, reliability=0.5, units=5), "units = 5"),
        (lambda: screening.efficiency(2, [0.1, 0.99]), "units = 100"),
        (lambda: screening.break_even(2, reliability=0.5, units=2), "units = 2"),
        (lambda: screening.efficiency(2, 0.1, units=25.5), "units"),
        (lambda: screening.efficiency(2, 0.1, reliability=95), "reliability"),
        (lambda: screening.efficiency(2, 10), "burnt_out"),
        (lambda: screening.peak_fraction(-1), "sigma"),
        (lambda: screening.mean_failure_rate(2, 1.2), "fraction_failed"),
    ],
)
def test_a_value_outside_the_domain_is_named(call, named):
    with pytest.raises(ll.InputError, match=named):
        call()
