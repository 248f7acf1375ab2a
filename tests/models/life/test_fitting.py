import json
from pathlib import Path

import numpy as np
import pandas as pd
import pytest
from pytest import approx

import laserlife_helpers as ll
from laserlife_helpers._models.likelihood import newton

REFERENCE = Path(__file__).parents[2] / "reference"
ANSWERS = {
    f"{file.parent.name}/{name}": answer
    for file in sorted(REFERENCE.glob("*/answers.json"))
    for name, answer in json.loads(file.read_text()).items()
}
LAWS = {"x": "linear", "v": "power"}
INF = np.inf
both = pytest.mark.parametrize("distribution", ["weibull", "lognormal"])


def load(name):
    table = pd.read_csv(REFERENCE / name)
    stresses = {column: table[column] for column in table.columns[3:]}
    return ll.LifeData(table.time_lower, table.time_upper, count=table["count"], stresses=stresses)


def summary(model):
    return [*model.coefficients.values(), model.sigma, *model.standard_errors.values()]


@both
@pytest.mark.parametrize("name", [name for name in ANSWERS if "refuse" not in ANSWERS[name]])
def test_agrees_with_survreg(name, distribution):
    case = ANSWERS[name]
    model, r = ll.fit(load(name), distribution, stress=case["stress"]), case[distribution]
    b10 = model.quantile(0.1, case["use"], method="wald")
    assert summary(model)[:-1] == approx(
        [*r["coefficients"], r["sigma"], *r["standard_errors"]], rel=1e-6
    )
    assert model.log_likelihood == approx(r["log_likelihood"], abs=1e-6)
    assert [b10.estimate, b10.lower, b10.upper] == approx([r["b10"], *r["b10_wald95"]], rel=1e-6)


@both
@pytest.mark.parametrize(
    ("name", "code"),
    [
        ("one_failure", "one_failure"),
        ("no_failures", "no_failures"),
        ("all_tied", "one_failure_time"),
        ("failures_at_one_stress", "failures_at_one_level"),
        ("failure_at_zero", "bad_row"),
        ("negative_time", "bad_row"),
    ],
)
def test_refuses_the_reference_files_without_an_answer(name, code, distribution, refusal):
    file, laws = f"hard/{name}.csv", ANSWERS[f"hard/{name}.csv"]["stress"]
    assert refusal(lambda: ll.fit(load(file), distribution, stress=laws)).code == code


@both
@pytest.mark.parametrize(
    ("lower", "upper", "stresses", "code"),
    [
        ([0, 0], [5, 9], {}, "none_seen_working"),
        ([0, 5], [5, INF], {}, "no_scatter"),
        ([1, 2, 3], [5, 6, 7], {}, "no_scatter"),
        ([1, 2], [2, 3], {}, "no_scatter"),
        ([4, 1], [4, 9], {}, "no_scatter"),
        ([0, 9], [5, INF], {}, "not_growing"),
        ([0, 0, 5, 0, 9, 9], [5, 5, INF, 9, INF, INF], {}, "not_growing"),
        ([0, 5, 0, 9], [5, INF, 9, INF], {}, "not_growing"),
        ([9, 4], [9, 4], {"x": [1, 2]}, "no_scatter"),
        ([8, 4, 2], [8, 4, 2], {"x": [1, 2, 3]}, "no_scatter"),
        ([3, 4, 7], [3, 4, 7], {"x": 2}, "one_level"),
        ([3, 4, 7, 9], [3, 4, 7, 9], {"x": [1, 1, 2, 3], "y": [3, 3, 5, 7]}, "stresses_in_step"),
        ([3, 4, 9], [3, 4, INF], {"x": [1, 1, 2]}, "failures_at_one_level"),
        ([3, 4, 0], [3, 4, 1], {"x": [1, 1, 2]}, "failures_on_one_side"),
        (
            [3, 4, 5, 6, 9],
            [3, 4, 5, 6, INF],
            {"x": [1, 1, 2, 2, 1], "y": [1, 1, 1, 1, 0]},
            "failures_on_one_side",
        ),
    ],
)
def test_every_way_to_have_no_maximum_is_named(lower, upper, stresses, code, distribution):
    """Each case was made by hand to have a direction in which the likelihood never falls."""
    data = ll.LifeData(lower, upper, stresses=stresses)
    with pytest.raises(ll.NoEstimateError) as refusal:
        ll.fit(data, distribution, stress=dict.fromkeys(stresses, "linear"))
    assert refusal.value.code == code


@both
def test_failures_at_a_middle_stress_alone_do_have_a_maximum(distribution):
    """By symmetry the coefficient is zero."""
    data = ll.LifeData([3, 5, 6, 6], [3, 5, INF, INF], stresses={"x": [2, 2, 1, 3]})
    model = ll.fit(data, distribution, stress={"x": "linear"})
    assert model.coefficients["x"] == approx(0, abs=1e-8)
    assert "unchecked_law" in [note.code for note in model.assumptions]


def test_an_unconverged_fit_is_not_returned(monkeypatch):
    monkeypatch.setattr(newton, "_in_full_steps", lambda *_: None)
    monkeypatch.setattr(newton, "uphill", lambda space, _, gradient: 1e-6 * gradient @ space[0])
    with pytest.raises(newton.NotConvergedError):
        ll.fit(load("published/genfan.csv"), "lognormal", sigma=1)


@both
@pytest.mark.parametrize("seed", range(5))
def test_the_gradient_of_a_second_likelihood_vanishes(seed, distribution, mixed, log_likelihood):
    data = mixed(seed, distribution)
    model = ll.fit(data, distribution, stress=LAWS)

    def height(p):
        location = p[0] + p[1] * data.stresses["x"] + p[2] * np.log(data.stresses["v"])
        return log_likelihood(data, distribution, location, p[3])

    peak, steps = np.array(summary(model)[:4]), 1e-4 * np.eye(4)
    assert model.log_likelihood == approx(height(peak), abs=1e-8)
    assert [height(peak + h / 10) - height(peak - h / 10) for h in steps] == approx(
        [0] * 4, abs=1e-9
    )
    curvature = [
        [
            height(peak + a - b)
            + height(peak - a + b)
            - height(peak + a + b)
            - height(peak - a - b)
            for a in steps
        ]
        for b in steps
    ]
    errors = np.sqrt(np.diag(np.linalg.inv(np.array(curvature) / 4e-8)))
    assert summary(model)[4:] == approx(errors, rel=1e-4)


@both
@pytest.mark.parametrize("seed", range(5))
def test_time_unit_row_order_and_counts_change_nothing(seed, distribution, mixed):
    data, rng = mixed(seed, distribution), np.random.default_rng(seed)
    model = ll.fit(data, distribution, stress=LAWS)
    rows = rng.permutation(np.repeat(np.arange(data.count.size), data.count))
    unit = 10 ** rng.uniform(-9, 9)
    stresses = {name: values[rows] for name, values in data.stresses.items()}
    other = ll.LifeData(
        unit * data.time_lower[rows], unit * data.time_upper[rows], stresses=stresses
    )
    again = ll.fit(other, distribution, stress=LAWS)
    assert summary(again)[1:] == approx(summary(model)[1:], rel=1e-6)
    ours, theirs = (m.quantile(0.1, {"x": 0, "v": 1}) for m in (model, again))
    assert [theirs.estimate, theirs.lower, theirs.upper] == approx(
        unit * np.array([ours.estimate, ours.lower, ours.upper]), rel=1e-6
    )


@both
def test_rows_beyond_one_block_all_count(distribution, mixed):
    data = mixed(0, distribution)
    many = data.select(np.tile(np.arange(40), 500))
    one, all_rows = (ll.fit(d, distribution, stress=LAWS) for d in (data, many))
    assert all_rows.log_likelihood == approx(500 * one.log_likelihood, rel=1e-10)


@both
@pytest.mark.parametrize("width", [1e-4, 1e-6, 1e-8, 1e-13])
def test_a_narrow_interval_tends_to_an_exact_time(width, distribution):
    time = np.array([310.0, 520, 760, 1100, 1900])
    upper = time * (1 + width)
    exact, narrow = (ll.fit(ll.LifeData(time, end), distribution) for end in (time, upper))
    assert summary(narrow) == approx(summary(exact), rel=max(width, 1e-7))
    expected = exact.log_likelihood + np.log(upper - time).sum()
    assert narrow.log_likelihood == approx(expected, abs=max(5 * width, 1e-7))


@both
def test_a_survivor_at_time_zero_adds_nothing(distribution):
    plain, more = (
        ll.fit(ll.LifeData([3, 5, 6, *a], [3, 5, INF, *b]), distribution)
        for a, b in (([], []), ([0], [INF]))
    )
    assert summary(more) == approx(summary(plain))


def test_the_exponential_is_total_time_over_failures():
    model = ll.fit(
        ll.LifeData.from_times([100, 300, 800], [1, 1, 0], count=[1, 1, 2]), "exponential"
    )
    assert model.mean_life().estimate == approx(1000)
    assert model.standard_errors["intercept"] == approx(2**-0.5)
    assert model.aic == approx(2 + 4 * (np.log(1000) + 1))
    assert (model.parameter("shape").estimate, model.parameter("shape").method) == (1, "fixed")


def test_a_fixed_shape_has_the_closed_form_scale():
    data = ll.LifeData.from_times([100, 300, 800], [0, 0, 1])
    assert ll.fit(data, shape=2).scale().estimate == approx(np.hypot(800, np.hypot(100, 300)))


def test_complete_lognormal_data_give_the_mean_and_deviation_of_the_logs():
    time = np.array([12.0, 40, 55, 300, 410])
    model = ll.fit(ll.LifeData.from_times(time), "lognormal")
    assert summary(model)[:2] == approx([np.log(time).mean(), np.log(time).std()])


def test_eyring_is_arrhenius_for_time_times_temperature():
    data = load("published/motorette.csv")
    kelvin = data.stresses["temperature_c"] + 273.15
    scaled = ll.LifeData(
        data.time_lower * kelvin, data.time_upper * kelvin, count=data.count, stresses=data.stresses
    )
    eyring = ll.fit(data, stress={"temperature_c": "eyring"})
    arrhenius = ll.fit(scaled, stress={"temperature_c": "arrhenius"})
    use, test = {"temperature_c": 130}, {"temperature_c": 200}
    assert summary(eyring) == approx(summary(arrhenius))
    jacobian = data.count @ (np.log(kelvin) * (data.time_upper < INF))
    assert eyring.log_likelihood == approx(arrhenius.log_likelihood + jacobian)
    assert eyring.quantile(0.1, use).lower == approx(arrhenius.quantile(0.1, use).lower / 403.15)
    assert eyring.acceleration_factor(use=use, test=test).upper == approx(
        arrhenius.acceleration_factor(use=use, test=test).upper * 473.15 / 403.15
    )
    life = eyring.life_distribution(use)
    assert eyring.reliability(2e4, use).estimate == approx(life.reliability(2e4))
    assert eyring.hazard(2e4, use).estimate == approx(life.hazard(2e4))
    assert eyring.mean_life(use).estimate == approx(life.mean_life())


def test_thin_or_odd_data_warn_and_sound_data_do_not(hene):
    assert hene.warnings == ()
    data = ll.LifeData.from_times([900, 700, 300, 200], stresses={"t_c": [100, 100, 50, 50]})
    notes = ll.fit(data, stress={"t_c": "arrhenius"}).notes
    assert {note.code for note in notes} >= {"few_failures", "unchecked_law", "wrong_sign"}


@pytest.mark.parametrize(
    ("options", "code", "named"),
    [
        ({"distribution": "gamma"}, "bad_input", "gamma"),
        ({"stress": {"volts": "power"}}, "unknown_stress", "current_ma"),
        ({"stress": {"current_ma": "cubic"}}, "bad_input", "cubic"),
        ({"stress": "current_ma"}, "bad_input", "stress"),
        ({"assume": {"current_ma": -1}}, "needs_option", "stress="),
        ({"shape": -1}, "bad_input", "shape"),
        ({"shape": [1, 2]}, "bad_input", "shape"),
        ({"shape": 2, "sigma": 1}, "conflicting_options", "sigma="),
        ({"distribution": "lognormal", "shape": 2}, "conflicting_options", "sigma="),
        ({"distribution": "exponential", "shape": 2}, "conflicting_options", "shape"),
    ],
)
def test_bad_options_are_named(options, code, named, refusal):
    error = refusal(ll.fit, ll.paper_data("hene"), **options)
    assert error.code == code and named in error.cause


@pytest.mark.parametrize("stress", [None, {"t_c": "arrhenius"}])
def test_the_refusal_after_no_failures_names_the_constant_rate_once(stress, refusal):
    data = ll.LifeData.from_times([1000], [0], count=[50], stresses={"t_c": 85})
    error = refusal(ll.fit, data, stress=stress)
    assert (error.code, str(error).count('distribution="exponential"')) == ("no_failures", 1)
