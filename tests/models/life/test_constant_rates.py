import numpy as np
import pytest
from pytest import approx
from scipy import stats

import laserlife_helpers as ll

HEAT = {"stress": {"t_c": "arrhenius"}, "assume": {"t_c": 0.7}}


def upper_fit(model, level, at=None):
    return model.hazard_fit(1, at, level=level, side="upper", method="exact").upper


def test_the_printed_figure_of_texas_instruments():
    """SPRABY3: 231 parts, 1000 h, no failure, 125 to 55 °C, 50.9 FIT; with kelvin = °C + 273."""
    data = ll.LifeData.from_times([1000], [0], count=231, stresses={"t_k": 398})
    model = ll.fit(data, "exponential", stress={"t_k": "arrhenius"}, assume={"t_k": 0.7})
    assert upper_fit(model, 0.6, {"t_k": 328}) == approx(50.9, abs=0.05)


def test_the_printed_figure_of_avago():
    """HEDS-5500 reliability sheet: 1,405,000 h and 2 failures give 264,000 h at 90 %."""
    model = ll.fit(ll.LifeData.from_times([1000, 1000], [1, 0], count=[2, 1403]), "exponential")
    assert model.mean_life(level=0.9, side="lower", method="exact").lower == approx(264e3, abs=500)


def test_cells_pool_as_equivalent_device_hours_and_lots_count_their_full_hours():
    data = ll.LifeData(
        [0, 1000, 2000], [1000, None, None], count=[3, 74, 50], stresses={"t_c": [125, 125, 85]}
    )
    model, use = ll.fit(data, "exponential", **HEAT), {"t_c": 55}
    factors = np.exp(0.7 / 8.617333262e-5 * (1 / 328.15 - 1 / np.array([398.15, 358.15])))
    hours = factors @ [77_000, 100_000]
    rate = model.hazard_fit(1, use, method="exact")
    expected = 1e9 * np.array([6, *stats.chi2.ppf([0.025, 0.975], [6, 8])]) / (2 * hours)
    assert [rate.estimate, rate.lower, rate.upper] == approx(expected)
    assert model.equivalent_time(use) == approx(hours)
    assert (model.parameter("t_c").estimate, model.parameter("t_c").method) == (0.7, "fixed")


def test_assuming_the_fitted_coefficient_changes_nothing_but_the_count_of_parameters(hene):
    held = ll.fit(
        hene.data, stress=hene.stress, assume={"current_ma": hene.coefficients["current_ma"]}
    )
    assert held.parameters == approx(hene.parameters)
    assert held.aic == approx(hene.aic - 2)
    assert ll.stress_law_test(held).degrees_of_freedom == 3


@pytest.mark.parametrize(("stopped", "freedom"), [("time", 8), ("failures", 6)])
def test_the_stopping_rule_sets_the_degrees_of_freedom(stopped, freedom):
    data = ll.LifeData.from_times([10, 35, 90, 90], [1, 1, 1, 0], count=[1, 1, 1, 7])
    life = ll.fit(data, "exponential").mean_life(method=ll.Exact(stopped=stopped))
    assert [life.lower, life.upper] == approx(
        2 * 765 / stats.chi2.ppf([0.975, 0.025], [freedom, 6])
    )


def test_an_assumed_coefficient_gives_a_certain_acceleration_factor():
    model = ll.fit(ll.LifeData.from_times([10, 20], stresses={"t_c": 85}), **HEAT)
    factor = model.acceleration_factor(use={"t_c": 25}, test={"t_c": 85})
    by_hand = np.exp(0.7 / 8.617333262e-5 * (1 / 298.15 - 1 / 358.15))
    assert [factor.estimate, factor.lower, factor.upper] == approx([by_hand] * 3)


def test_at_half_confidence_each_bound_keeps_to_its_own_side():
    """By hand: 4 failures in 41,600 h, with the medians of χ² on 10 and on 8 degrees of freedom."""
    data = ll.LifeData.from_times([100, 300, 500, 700, 1000], [1] * 4 + [0], count=[1] * 4 + [40])
    model, (lower, upper) = ll.fit(data, "exponential"), 83_200 / stats.chi2.median([10, 8])
    for method in ("exact", ll.Bootstrap(199)):
        assert model.mean_life(level=0.5, side="lower", method=method).lower == approx(lower)
    assert model.mean_life(level=0.5, side="upper", method="exact").upper == approx(upper)


def test_times_in_days_give_fit_and_device_hours_in_hours():
    """By hand: 2 failures in 100 days, which are 2400 h."""
    model = ll.fit(ll.LifeData.from_times([40, 60], time_unit="d"), "exponential")
    assert model.hazard_fit(1).estimate == approx(2e9 / 2400)
    assert model.summary()["constant_rate"]["device_hours"] == approx(2400)


def test_without_failures_reliability_is_bounded_below_and_the_fraction_failed_above():
    """By hand: 22 units all survive with a chance of 0.1 if each does with 0.1 ** (1/22)."""
    model = ll.fit(ll.LifeData.from_times([1000], [0], count=22), "exponential")
    assert model.reliability(1000, level=0.9).lower == approx(0.1 ** (1 / 22))
    assert model.fraction_failed(1000, level=0.9).upper == approx(1 - 0.1 ** (1 / 22))


def test_an_assumed_law_carries_the_plotted_points_to_use_even_without_failures():
    model = ll.fit(ll.LifeData.from_times([10], [0], stresses={"t_c": 85}), shape=2, **HEAT)
    by_hand = np.exp(0.7 / 8.617333262e-5 * (1 / 298.15 - 1 / 358.15))
    assert model._life_ratio({"t_c": 25}, {"t_c": 85}) == approx(by_hand)
