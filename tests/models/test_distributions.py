import numpy as np
import pytest
from pytest import approx
from scipy import integrate, stats

import laserlife_helpers as ll

PAIRS = [
    (ll.Weibull(0.4, 900), stats.weibull_min(0.4, scale=900)),
    (ll.Weibull(3, 900), stats.weibull_min(3, scale=900)),
    (ll.Lognormal(900, 1.3), stats.lognorm(1.3, scale=900)),
]


@pytest.mark.parametrize(("ours", "scipys"), PAIRS)
def test_agrees_with_scipy(ours, scipys):
    t = np.array([1e-3, 50, 900, 2500])
    assert ours.reliability(t) == approx(scipys.sf(t), rel=1e-9, abs=0)
    assert ours.fraction_failed(t) == approx(scipys.cdf(t), rel=1e-9, abs=0)
    assert ours.density(t) == approx(scipys.pdf(t), rel=1e-9, abs=0)
    assert ours.hazard_fit(t) == approx(1e9 * scipys.pdf(t) / scipys.sf(t), rel=1e-9, abs=0)
    assert ours.quantile([0, 0.1, 0.99]) == approx(scipys.ppf([0, 0.1, 0.99]))
    assert ours.mean_life() == approx(scipys.mean())
    assert stats.kstest(ours.sample(5000, seed=0), scipys.cdf).pvalue > 0.01


@pytest.mark.parametrize("life", [ours for ours, _ in PAIRS])
def test_the_hazard_integrates_to_minus_ln_r(life):
    assert integrate.quad(life.hazard, 0, 1200)[0] == approx(-np.log(life.reliability(1200)))


def test_time_zero_gives_the_limits():
    assert ll.Weibull([0.5, 1, 2], 10).hazard(0).tolist() == [np.inf, 0.1, 0]
    assert (ll.Lognormal(10, 1).density(0), ll.Lognormal(10, 1).reliability(0)) == (0, 1)


@pytest.mark.parametrize("kind", [ll.Weibull, ll.LogLogistic])
def test_the_hazard_at_time_zero_is_its_limit(kind):
    """Near 0 both hazards are shape / scale · (t / scale) ** (shape − 1)."""
    shapes = np.array([0.5, 1, 2])
    life = kind(shapes, 100) if kind is ll.Weibull else kind(100, 1 / shapes)
    assert life.hazard(0).tolist() == [np.inf, 0.01, 0]
    assert ll.Lognormal(100, 1 / shapes).hazard(0).tolist() == [0, 0, 0]


def test_factors_match_hand_solutions():
    energy_ev = np.log(2) * ll.BOLTZMANN_EV_PER_K / (1 / 300 - 1 / 310)
    assert ll.arrhenius_factor(energy_ev, use_k=300, test_k=310) == approx(2)
    assert ll.power_factor(2, use=5, test=[10, 15]) == approx([4, 9])
    assert approx(1.380649e-23 / 1.602176634e-19, rel=1e-9, abs=0) == ll.BOLTZMANN_EV_PER_K


@pytest.mark.parametrize(
    ("call", "words"),
    [
        (lambda: ll.Weibull(0, 1), "shape"),
        (lambda: ll.Lognormal(np.nan, 1), "median_h"),
        (lambda: ll.Weibull(1, 1).reliability([1, -2]), "time_h.*-2"),
        (lambda: ll.Weibull(1, 1).quantile(10), "fraction"),
        (lambda: ll.Weibull(1, 1).hazard("soon"), "time_h"),
        (lambda: ll.celsius_to_kelvin(-300), "temperature_c"),
        (lambda: ll.power_factor(1, use=0, test=2), "use"),
    ],
)
def test_values_outside_the_domain_are_named(call, words):
    with pytest.raises(ll.InputError, match=words):
        call()


@pytest.mark.parametrize(("unit", "hours"), [("days", 24), ("Minutes", 1 / 60), ("year", 8760)])
@pytest.mark.parametrize("distribution", ["weibull", "lognormal", "loglogistic"])
def test_a_fit_and_its_distribution_count_in_the_same_unit(distribution, unit, hours):
    model = ll.fit(ll.LifeData.from_times([1, 2, 3], time_unit=unit), distribution)
    in_hours = ll.fit(ll.LifeData.from_times([hours, 2 * hours, 3 * hours]), distribution)
    life, twin = model.life_distribution(), in_hours.life_distribution()
    for name, x in (("quantile", 0.1), ("reliability", 2), ("hazard", 2), ("hazard_fit", 2)):
        expected = getattr(model, name)(x, method="wald").estimate
        assert getattr(life, name)(x) == pytest.approx(expected)
    assert life.hazard_fit(2) == pytest.approx(twin.hazard_fit(2 * hours))
    simulated = [ll.simulate_test(x, 5, seed=1).time_lower for x in (life, twin)]
    assert simulated[0] == pytest.approx(simulated[1])
