"""What a fit notes, what it asks, and when it will not predict."""

import pickle

import numpy as np
import pytest
from pytest import approx
from scipy import stats

import laserlife_helpers as ll
from laserlife_helpers._models.notes import warning

LAW = {"temperature_c": "arrhenius"}


def codes(notes):
    return [note.code for note in notes]


def evenly(life, units):
    """A sample with no noise: the distribution's own quantiles."""
    return life.ppf((np.arange(units) + 0.5) / units)


def two_humps():
    return np.r_[evenly(stats.weibull_min(3, scale=50), 20), evenly(stats.norm(5000, 500), 30)]


def test_every_result_carries_the_notes_of_its_data():
    doubt, times = warning("made_up", "A doubt."), np.arange(1.0, 13)
    data = ll.LifeData(times, times, labels={"lot": list("AB" * 6)}, notes=[doubt])
    for result in (ll.fit(data), ll.fit_modes(data, "lot"), ll.compare_groups(data, "lot")):
        summary = result.summary(method="wald")
        assert result.warnings == summary.warnings == (doubt,)
        assert set(result.notes) <= set(summary.notes)
        assert pickle.loads(pickle.dumps(result)).notes == result.notes


def test_an_ordinary_test_has_assumptions_and_no_warning(hene):
    summary = hene.summary(at={"current_ma": 2}, time=1e6, method="wald")
    assert summary.warnings == ()
    assert sorted(codes(summary.assumptions)) == ["beyond_stresses", "beyond_times"]


def test_pooled_ovens_are_a_question_and_each_choice_goes_on():
    data = ll.read_life_data(ll.data_path("motorette.csv"))
    with pytest.raises(ll.InputError) as asked:
        ll.fit(data)
    law, pooled = (ll.fit(data, **choice.keywords) for choice in asked.value.choices)
    assert asked.value.code == "pooled_stress"
    assert law.coefficients["temperature_c"] == approx(0.83793906)  # R's survreg
    assert "pooled_stress" in codes(pooled.assumptions)


@pytest.mark.parametrize("spread_k", [0, 1.5])
@pytest.mark.parametrize(
    ("other", "values", "outcome"),
    [
        ("current_ma", [50, 100] * 12, "asked"),
        ("power_w", [1] * 12 + [2] * 12, "tied_stress"),
        ("current_ma", [100, 101] * 12, None),
        ("second_source", [0, 1] * 12, "pooled_groups"),
    ],
)
def test_a_stress_is_pooled_only_if_it_differs_at_one_condition(other, values, outcome, spread_k):
    """With a spread, every unit has a temperature of its own."""
    ovens = np.repeat([60, 90], 12) + spread_k * np.linspace(-0.1, 0.1, 24)
    times = np.tile(evenly(stats.weibull_min(2), 12), 2) * np.repeat([4000, 1000], 12)
    data = ll.LifeData.from_times(times, stresses={"temperature_c": ovens, other: values})
    if outcome == "asked":
        with pytest.raises(ll.InputError) as asked:
            ll.fit(data, stress=LAW)
        assert asked.value.choices[-1].keywords == {"pool": [other]}
    else:
        found = {"tied_stress", "pooled_groups"} & set(codes(ll.fit(data, stress=LAW).notes))
        assert found == {outcome} - {None}


@pytest.mark.parametrize(
    "data",
    [
        ll.read_life_data(ll.data_path("pump_burn_in.csv")),
        ll.LifeData.from_times(two_humps()),
        ll.LifeData.from_times(evenly(stats.lognorm(1), 300)),
        ll.LifeData.from_times(evenly(stats.lognorm(1), 30_000)),
    ],
    ids=["inspected", "two humps", "lognormal", "very many"],
)
def test_a_rejected_default_predicts_nothing_and_a_named_model_warns(data):
    default, named = ll.fit(data), ll.fit(data, "weibull")
    assert default.aic == named.aic and "rejected_model" in codes(default.warnings)
    for predict in (default.mean_life, default.life_distribution, default.scale):
        with pytest.raises(ll.NoEstimateError) as refusal:
            predict()
        assert refusal.value.code == "rejected_model"
    for choice in refusal.value.choices:
        assert ll.fit(data, **choice.keywords).quantile(0.01, method="wald").estimate > 0
    assert {"goodness_of_fit", "better_model"} & set(codes(named.warnings))


@pytest.mark.parametrize("name", ["pump_burn_in.csv", "ic_weak_units.csv"])
def test_units_listed_one_by_one_are_checked_as_their_counts_are(name):
    counts = ll.read_life_data(ll.data_path(name))
    listed = ll.LifeData(*np.repeat([counts.time_lower, counts.time_upper], counts.count, axis=1))
    first, second = (ll.fit(data).checks.rejection.choices for data in (counts, listed))
    assert first == second and first[0].keywords["weak"]


def test_a_weak_fraction_is_found_among_survivors_that_each_have_an_age_of_their_own():
    """The measured circuits, with each survivor's time moved a little, as in field data."""
    counts = ll.read_life_data(ll.data_path("ic_weak_units.csv"))
    lower, upper = np.repeat([counts.time_lower, counts.time_upper], counts.count, axis=1)
    ages = np.where(upper < np.inf, lower, lower * np.linspace(0.9, 1.1, lower.size))
    assert ll.fit(ll.LifeData(ages, upper)).checks.rejection.choices[0].keywords["weak"]


def test_ovens_with_plainly_different_shapes_predict_nothing_by_default(refusal):
    times = np.r_[evenly(stats.weibull_min(0.8, scale=5e3), 15), evenly(stats.norm(900, 90), 15)]
    data = ll.LifeData.from_times(times, stresses={"temperature_c": np.repeat([60, 90], 15)})
    model = ll.fit(data, stress=LAW)
    assert refusal(model.quantile, 0.1, {"temperature_c": 25}).code == "rejected_model"
    assert model.checks.tests["common_shape"].p_value < 1e-6


def test_a_rejected_mode_or_group_stops_the_whole():
    times = np.r_[two_humps(), evenly(stats.weibull_min(2, scale=9000), 10)]
    data = ll.LifeData.from_times(times, labels={"kind": ["a"] * 50 + ["b"] * 10})
    for fitter in (ll.fit_modes, ll.compare_groups):
        with pytest.raises(ll.NoEstimateError) as refusal:
            fitter(data, "kind").summary(method="wald")
        assert refusal.value.code == "rejected_model"


@pytest.mark.parametrize("digits", [9, -1])
def test_a_true_weibull_is_not_refused_even_if_its_times_are_rounded(digits):
    generator = np.random.default_rng(5)
    for units in [20, 60, 2500] * 30:
        times = np.round(10 + 1000 * generator.weibull(2, units), digits)
        data = ll.LifeData.from_times(times.clip(max=1500), times < 1500)
        assert ll.fit(data).life_distribution().shape == approx(2, rel=1)


def test_stresses_that_move_together_are_warned_of():
    def fitted(currents):
        stresses = {"temperature_c": np.repeat([60, 80, 100], 8), "current_ma": currents.repeat(8)}
        times = np.tile(evenly(stats.weibull_min(2), 8), 3) * np.repeat([9e3, 3e3, 1e3], 8)
        data = ll.LifeData.from_times(times, stresses=stresses)
        return codes(ll.fit(data, stress=LAW | {"current_ma": "power"}).warnings)

    assert "entangled_stresses" in fitted(np.array([100, 150, 205]))
    assert "entangled_stresses" not in fitted(np.array([100, 205, 100]))


@pytest.mark.parametrize(("name", "warned"), [("current_ma", True), ("cavity_um", False)])
def test_life_that_rises_with_a_physical_stress_is_warned_of(name, warned):
    times = np.tile(evenly(stats.weibull_min(2), 8), 2) * np.repeat([1e3, 3e3], 8)
    data = ll.LifeData.from_times(times, stresses={name: np.repeat([100, 200], 8)})
    assert ("wrong_sign" in codes(ll.fit(data, stress={name: "power"}).warnings)) == warned


@pytest.mark.parametrize(
    ("name", "harsher"),
    [("bias_v", -5), ("current_ma", -5), ("oven_c", -3), ("power_dbm", -3), ("ln_current", -3)],
)
def test_a_negative_stress_grows_with_its_size_unless_its_zero_is_a_convention(name, harsher):
    times = np.tile(evenly(stats.weibull_min(2), 8), 2) * np.repeat([1e3, 3e3], 8)
    for levels, warned in ([harsher, -8 - harsher], False), ([-8 - harsher, harsher], True):
        data = ll.LifeData.from_times(times, stresses={name: np.repeat(levels, 8)})
        assert ("wrong_sign" in codes(ll.fit(data, stress={name: "linear"}).warnings)) == warned


@pytest.mark.parametrize("failed", [0, 1])
def test_a_reverse_bias_is_assumed_to_shorten_life_by_a_positive_coefficient(failed, refusal):
    """By hand: 2 V less of bias give e² times the life."""
    data = ll.LifeData.from_times([100, 300], [failed, 0], stresses={"bias_v": [-5, -5]})
    given = {"stress": {"bias_v": "linear"}, "shape": 1}
    model = ll.fit(data, assume={"bias_v": 1}, **given)
    assert "wrong_sign" not in codes(model.warnings)
    assert model.equivalent_time({"bias_v": -3}) == approx(400 * np.e**2)
    assert refusal(ll.fit, data, assume={"bias_v": -1}, **given).code == "wrong_sign"


def lots_read(tmp_path, scales, size=8, oven=lambda lot: 60):
    """Lots without noise, each with a scale of its own, from a file."""
    rows = [
        f"L{lot},{oven(lot)},{scale * time},failed"
        for lot, scale in enumerate(scales)
        for time in evenly(stats.weibull_min(2), size)
    ]
    (file := tmp_path / "lots.csv").write_text("\n".join(["lot,temperature_c,hours,status", *rows]))
    return ll.read_life_data(file)


@pytest.mark.parametrize("size", [8, 3000])
def test_pooled_groups_that_clearly_differ_are_asked_about(size, tmp_path, refusal):
    data = lots_read(tmp_path, [500, 50_000], size)
    question = refusal(ll.fit(data).quantile, 0.1)
    assert question.code == "pooled_groups"
    named = ll.fit(data, **question.choices[-1].keywords)
    assert named.quantile(0.1, method="wald").lower and "pooled_groups" in codes(named.warnings)
    assert "pooled_groups" not in codes(ll.compare_groups(data, "lot").warnings)


def test_groups_are_compared_only_within_a_stress_level_and_with_several_failures_each(tmp_path):
    def warned(*lots, **more):
        model = ll.fit(lots_read(tmp_path, *lots), "weibull", **more)
        return "pooled_groups" in codes(model.warnings)

    assert not warned([9000, 300], 8, lambda lot: 60 + 40 * lot, stress=LAW)
    assert not warned([9000, 9000, 300, 300], 8, lambda lot: 60 + lot // 2 * 40, stress=LAW)
    assert warned([9000, 900, 300, 30], 8, lambda lot: 60 + lot // 2 * 40, stress=LAW)
    assert not warned(np.geomspace(100, 10_000, 12), 3)


def test_a_coefficient_is_not_fitted_unasked_across_lots_that_each_had_one_oven(tmp_path, refusal):
    data = lots_read(tmp_path, [9000, 300], 8, lambda lot: 60 + 40 * lot)
    use = {"temperature_c": 40}
    question = refusal(ll.fit(data, stress=LAW).quantile, 0.1, use)
    assert question.code == "confounded_lots"
    named = ll.fit(data, stress=LAW, **question.choices[0].keywords)
    assert named.quantile(0.1, use, method="wald").lower
    assert "confounded_lots" in codes(named.warnings)
    assert not ll.fit(data, stress=LAW, assume={"temperature_c": 0.9}).warnings
    (file := tmp_path / "lots.csv").write_text(file.read_text().replace("lot,", "leg,"))
    assert not ll.fit(ll.read_life_data(file), stress=LAW).warnings


@pytest.mark.parametrize(("ratio", "found"), [(1, None), (1.5, "warned"), (5, "asked")])
def test_lots_that_share_the_ovens_are_tested_with_few_units_in_each(ratio, found, tmp_path):
    """Four units a cell, without noise; every other lot lives ``ratio`` times as long."""
    rows = [
        f"L{lot},{oven},{ratio ** (lot % 2) * time * np.exp(7000 / (oven + 273.15) - 12)},failed"
        for lot in range(6)
        for oven in (60, 75, 90)
        for time in evenly(stats.weibull_min(2), 4)
    ]
    (file := tmp_path / "lots.csv").write_text("\n".join(["lot,temperature_c,hours,status", *rows]))
    model = ll.fit(ll.read_life_data(file), stress=LAW)
    assert ("pooled_groups" in codes(model.warnings)) == bool(found)
    assert bool(model.checks.rejection) == (found == "asked")


@pytest.mark.parametrize("way", [-1, 1])
def test_no_life_is_predicted_at_the_other_polarity(way, refusal):
    times = np.tile(evenly(stats.weibull_min(2), 8), 2) * np.repeat([3e3, 1e3], 8)
    stresses = dict.fromkeys(["bias_v", "oven_c"], way * np.repeat([10, 20], 8))
    data = ll.LifeData.from_times(times, stresses=stresses)
    bias, oven = (ll.fit(data, stress={x: "linear"}, pool=list(stresses)) for x in stresses)
    assert refusal(bias.scale, {"bias_v": -5 * way}).code == "wrong_sign"
    assert bias.scale({"bias_v": 0}, method="wald").lower
    assert oven.scale({"oven_c": -5 * way}, method="wald").lower


def test_advice_on_one_weak_failure_names_only_what_is_still_free(refusal):
    data = ll.LifeData([36, 168], [36, None], count=[1, 499])
    assert refusal(ll.fit, data, weak=True).code == "one_failure"
    (thin,) = [x for x in ll.fit(data, weak=True, shape=0.8).warnings if x.code == "too_thin"]
    assert "shape" not in thin.advice and "assume" not in thin.advice
