"""Stepped stress, against a second likelihood written with SciPy, and sums done by hand."""

from pathlib import Path

import numpy as np
import pytest
from pytest import approx
from scipy import optimize, stats

import laserlife_helpers as ll

STARTS, OVENS = np.array([0, 1000, 2000]), np.array([70, 90, 110])
STEPPED = {
    "stress": {"t_c": "arrhenius"},
    "schedule": {"t_c": dict(zip(STARTS, OVENS, strict=True))},
}


def paces(energy_ev):
    """Against 40 °C."""
    return np.exp(energy_ev / 8.617333262e-5 * (1 / 313.15 - 1 / (OVENS + 273.15)))


def age(time, energy_ev):
    return np.clip(np.asarray(time)[:, None] - STARTS, 0, [1000, 1000, np.inf]) @ paces(energy_ev)


def lives(seed, units=60):
    """Simulated: Weibull lives of shape 2 and scale 50,000 h at 40 °C, and 0.6 eV."""
    grid = np.array([0, 1000, 2000, 1e6])
    return np.interp(5e4 * np.random.default_rng(seed).weibull(2, units), age(grid, 0.6), grid)


def second_likelihood(data, life, energy_ev):
    exact, entry = data.time_lower == data.time_upper, data.entry
    lower, upper = age(data.time_lower, energy_ev), age(data.time_upper, energy_ev)
    pace = paces(energy_ev)[(STARTS.searchsorted(data.time_lower) - 1).clip(0)]
    chance = np.where(exact, life.pdf(lower) * pace, life.sf(lower) - life.sf(upper))
    return data.count @ np.log(chance / (1 if entry is None else life.sf(age(entry, energy_ev))))


def watched(kind):
    time = lives(1)
    if kind == "inspected":
        lower = np.minimum(time // 300 * 300, 2400)  # some intervals span a change
        return ll.LifeData(lower, np.where(time < 2400, lower + 300, np.inf))
    entry = np.where(np.arange(60) % 2, 1200, 0) if kind == "late" else np.zeros(60)
    time, entry = time[time > entry], entry[time > entry]
    return ll.LifeData.from_times(time.clip(max=2400), time < 2400, entry=entry)


@pytest.mark.parametrize("kind", ["exact", "inspected", "late"])
@pytest.mark.parametrize("distribution", ["weibull", "lognormal"])
def test_the_fit_is_the_peak_of_a_second_likelihood(distribution, kind):
    data = watched(kind)
    family = stats.weibull_min if distribution == "weibull" else stats.lognorm
    best = optimize.minimize(
        lambda p: -second_likelihood(data, family(np.exp(p[0]), scale=np.exp(p[1])), p[2]),
        [0, 11, 0.6],
        method="Nelder-Mead",
        options={"xatol": 1e-6, "fatol": 1e-9},
    )
    model = ll.fit(data, distribution, **STEPPED)
    scale = model.scale({"t_c": 40}, method="wald").estimate
    assert model.log_likelihood == approx(-best.fun, abs=1e-5)
    found = [np.log(model.shape or model.sigma), np.log(scale), model.coefficients["t_c"]]
    assert found == approx(best.x, abs=2e-3)


@pytest.mark.parametrize(("failed", "half_chi_squared"), [(0, 0.916), (1, 2.022)])
def test_a_constant_rate_with_an_assumed_energy_has_the_chi_square_bound(failed, half_chi_squared):
    data = ll.LifeData.from_times([1500, 2500], [failed, 0], count=[1, 49])
    model = ll.fit(data, "exponential", assume={"t_c": 0.4}, **STEPPED)
    hours = age([1500, 2500], 0.4) @ [1, 49]
    rate = model.hazard_fit(1, {"t_c": 40}, level=0.6, side="upper", method="exact")
    assert model.equivalent_time({"t_c": 40}) == approx(hours)
    assert rate.upper == approx(1e9 * half_chi_squared / hours, rel=1e-3)


def test_a_constant_stress_or_a_group_may_differ_beside_the_stepped_one():
    """The second half has the first's ages at half the pace, so twice its life."""
    grid, time = np.array([0, 1000, 2000, 1e6]), lives(2)
    slower = np.interp(2 * age(time, 0.6), age(grid, 0.6), grid)
    named = {"stresses": {"load": np.repeat([2, 1], 60)}}
    both = ll.LifeData.from_times(np.r_[time, slower], **named)
    laws = {"stress": {"t_c": "arrhenius", "load": "power"}, "assume": {"t_c": 0.6}}
    assert ll.fit(both, **STEPPED | laws).coefficients["load"] == approx(-1, abs=1e-4)
    lots = ll.LifeData.from_times(np.r_[time, slower], labels={"lot": np.repeat(["A", "B"], 60)})
    groups = ll.compare_groups(lots, "lot", assume={"t_c": 0.6}, **STEPPED)
    assert groups.life_ratio("B", "A", method="wald").estimate == approx(2, rel=1e-4)


def test_a_change_that_kills_by_itself_rejects_the_default_model():
    time = np.r_[lives(3, 100), 1000 + np.arange(1, 41) / 2]
    with pytest.raises(ll.NoEstimateError) as refusal:
        ll.fit(ll.LifeData.from_times(time), **STEPPED).quantile(0.1, {"t_c": 40})
    assert refusal.value.code == "rejected_model"


@pytest.mark.parametrize(
    ("changes", "code"),
    [
        ({"stress": {}}, "needs_option"),
        ({"schedule": {"t_c": {500: 70, 1000: 90}}}, "bad_schedule"),
        ({"schedule": {"t_c": {0: 70, 1e5: 90}}}, "bad_schedule"),
        ({"schedule": {"t_c": [70, 90]}}, "bad_schedule"),
        ({"weak": True}, "conflicting_options"),
    ],
)
def test_a_schedule_that_cannot_be_fitted_is_refused(changes, code):
    with pytest.raises(ll.InputError) as refusal:
        ll.fit(watched("exact"), **STEPPED | changes)
    assert refusal.value.code == code


def test_a_junction_must_step_with_the_current_that_heats_it(refusal):
    data, _ = ll.at_junction(watched("exact"), 60, 20, 0.5)
    laws = {"stress": {"junction_c": "arrhenius", "i_ma": "power"}, "assume": {"junction_c": 0.4}}
    current = {"i_ma": {0: 100, 1000: 200}}
    assert refusal(ll.fit, data, **laws, schedule=current).code == "conflicting_options"
    both = ll.fit(data, **laws, schedule=current | {"junction_c": {0: 70, 1000: 80}})
    alone = ll.fit(data, stress={"i_ma": "power"}, schedule=current)
    # By hand: the heat's share of the step comes out of the exponent.
    heat = np.log2(ll.arrhenius_factor(0.4, use_k=343.15, test_k=353.15))
    assert both.coefficients["i_ma"] == approx(alone.coefficients["i_ma"] + heat, abs=1e-4)


def test_a_stepped_test_has_a_report(tmp_path):
    model = ll.fit(watched("inspected"), **STEPPED)
    ll.write_report(model, tmp_path / "r.html", at={"t_c": 40}, method="wald")
    page = Path(tmp_path, "r.html").read_text("utf-8")
    assert page.count("<figure>") == 1
    assert [len(model.extrapolation({"t_c": x})) for x in (69, 70, 110, 111)] == [1, 0, 0, 1]
    assert ll.goodness_of_fit(model).observed.sum() == model.data.failures
