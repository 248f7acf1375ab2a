"""Deaths, dropouts and steps are planted in simulated logs, so what must be found is known."""

from contextlib import suppress

import numpy as np
import pytest

import laserlife_helpers as ll
from laserlife_helpers import drift

HOURS = np.arange(0, 2001, 200.0)


@pytest.fixture
def powers():
    """Five lasers that fall from 10 mW by 2.5 to 5 % in 1000 h."""
    noise = np.random.default_rng(0).normal(0, 0.01, (5, HOURS.size))
    return 10 - np.outer([5, 2.5, 4, 3.5, 4.5], HOURS) / 1e4 + noise


def row(lives, unit):
    return lives.time_lower[unit], lives.time_upper[unit]


@pytest.mark.parametrize("since", [1, 2, 6, 10])
@pytest.mark.parametrize("dead", [0.0, 6.0, 9999.0])
def test_a_sudden_death_lies_between_its_readings_and_leaves_the_law_alone(
    cohort, powers, since, dead
):
    powers[1, since:] = dead
    data = cohort(HOURS, powers)
    assert drift.screen(data, 8).dead_by == {"1": HOURS[since]}
    seen, found = drift.crossings(data, 8), drift.analyse(data, 8, law="power", extrapolate=True)
    first, second, *_ = found["lives"]
    assert row(seen, 1) == (second["time_lower"], second["time_upper"])
    assert row(seen, 1) == (HOURS[since - 1], HOURS[since])
    assert first["time_lower"] == pytest.approx(4000, rel=0.05)


def test_a_death_is_found_without_a_threshold(cohort, powers):
    powers[1, 6:] = 0
    assert drift.screen(cohort(HOURS, powers)).dead_by == {"1": 1200}


def test_a_death_that_the_log_states_wins_over_the_path(cohort, powers):
    powers[1, 6:] = powers[2, 1:] = np.nan
    data = drift.change(cohort(HOURS, powers, dead_by={"1": 1200, "2": 200}))
    lives = drift.extrapolate(data, -0.8, law="linear")
    assert (row(lives, 1), row(lives, 2)) == ((1000, 1200), (0, 200))


@pytest.mark.parametrize(
    "out", [(1, [3]), (1, [1]), (1, [9]), (1, [3, 4]), (1, [2, 7]), (slice(None), [5])]
)
@pytest.mark.parametrize("value", [0.0, 7.5, 50.0])
def test_a_dropout_is_named_and_counts_as_a_missing_reading(cohort, powers, out, value):
    powers[out] = value
    lives = drift.extrapolate(cohort(HOURS, powers), 8, law="linear")
    powers[out] = np.nan
    expected = drift.extrapolate(cohort(HOURS, powers), 8, law="linear")
    assert f"1 at {HOURS[out[1][0]]:g}" in next(x for x in lives.warnings if x.code == "dropouts")
    assert lives.time_upper == pytest.approx(expected.time_upper)


@pytest.mark.parametrize("stepped", [1, [1, 2]])
def test_a_lasting_step_is_asked_about_and_an_offset_leaves_the_lives(cohort, powers, stepped):
    """By hand, unit 1 falls by 2 mW in 8000 h."""
    powers[stepped, 6:] -= 0.9
    log = cohort(HOURS, powers)
    with pytest.raises(ll.InputError) as asked:
        drift.fit_joint(log, 8)
    assert asked.value.code == "lasting_jumps"
    offset, own = (drift.fit_joint(log, 8, law="linear", **x.keywords) for x in asked.value.choices)
    assert offset.lives.time_upper[1] == pytest.approx(8000, rel=0.1)
    assert own.lives.time_upper[1] < 4000


@pytest.mark.parametrize("limit", [8, 4])
def test_deaths_are_not_pooled_with_pseudo_lives_beyond_the_test(cohort, powers, limit):
    """By hand, unit 1 would have fallen by 1 mW in each 4000 h."""
    powers[1, 6:] = 0
    log = cohort(HOURS, powers)
    with pytest.raises(ll.InputError) as asked:
        drift.extrapolate(log, limit, law="linear")
    assert asked.value.code == "sudden_deaths"
    lives = drift.extrapolate(log, limit, law="linear", **asked.value.choices[0].keywords)
    assert lives.time_upper[1] == pytest.approx(4000 * (10 - limit), rel=0.1)
    assert drift.analyse(log, limit, law="linear", extrapolate=True)["life"] is None
    with pytest.raises(ll.InputError) as asked:
        drift.analyse(log, limit, law="linear", extrapolate=True, require=1e6)
    assert asked.value.code == "sudden_deaths"


def test_late_deaths_are_not_pooled_with_pseudo_lives_however_few(cohort):
    """At a constant rate, 3 deaths in 300 would mean only 1 % more by the end of these lives."""
    table = 10 - np.outer(np.linspace(0.4, 0.6, 300), HOURS) / 1000
    table[:3, -1] = 0
    with pytest.raises(ll.InputError) as asked:
        drift.extrapolate(cohort(HOURS, table), 8, law="linear")
    assert asked.value.code == "sudden_deaths"


def test_deaths_are_pooled_with_pseudo_lives_only_where_b10_stays_right(cohort):
    """Each simulated life is the sooner of a drift and a death at a constant rate."""
    rng, answered = np.random.default_rng(0), []
    for median, mean_to_death in [(2000, 5e4), (4000, 3e5), (4000, 2e4), (5500, 5e4), (5e4, 3e5)]:
        drifts = rng.lognormal(np.log(median), 0.2, 600)
        deaths = rng.exponential(mean_to_death, 600)
        table = np.where(deaths[:, None] < HOURS, 0, 10 - np.outer(2 / drifts, HOURS))
        with suppress(ll.InputError):
            lives = drift.extrapolate(cohort(HOURS, table), 8, law="linear")
            true_b10 = np.quantile(np.minimum(drifts, deaths), 0.1)
            answered.append(np.quantile(lives.time_upper, 0.1) / true_b10)
    assert answered == pytest.approx([1, 1], rel=0.03)


@pytest.mark.parametrize("exponent", [0.15, 0.5, 1, 2])
@pytest.mark.parametrize("noise", [0, 0.05, 2])
@pytest.mark.parametrize("hours", [HOURS, np.array([0, 24, 48, 168, 500, 1000, 2000.0])])
def test_smooth_drift_has_no_events_however_fast_or_noisy(cohort, exponent, noise, hours):
    rng = np.random.default_rng(1)
    table = np.outer(4 * rng.lognormal(0, 1, 200), (hours / 2000) ** exponent)
    data = cohort(hours, table + noise * rng.standard_normal(table.shape))
    assert drift.screen(data, 20) is data


def test_stresses_and_labels_follow_each_unit_into_its_life(cohort):
    extras = {"stresses": {"oven_c": [60, 60, 80, 80]}, "labels": {"lot": list("aabb")}}
    data = drift.change(cohort([0, 1], [[1, 2], [1, 3]], **extras))
    for lives in (
        drift.crossings(data, 2),
        drift.extrapolate(data, 2, law="linear", through_origin=True),
    ):
        assert isinstance(lives, ll.LifeData)
        assert lives.stresses["oven_c"].tolist() == [60, 80]
        assert lives.labels["lot"].tolist() == ["a", "b"]


def test_a_step_of_under_a_tenth_of_the_way_to_failure_is_let_pass(cohort, powers):
    powers[1, 6:] -= 0.9
    data = cohort(HOURS, powers)
    assert drift.screen(data, -1) is data and drift.screen(data, 2, jumps="drift").notes


def test_a_dead_unit_that_flickers_has_not_recovered(cohort, powers):
    powers[1, 6:] = [6, 0, 3, 3, 3]
    assert drift.screen(cohort(HOURS, powers), 8).dead_by == {"1": 1200}


@pytest.mark.parametrize("later", [[np.nan] * 9, np.linspace(7.4, 7, 9)])
def test_a_unit_past_the_limit_at_its_second_reading_has_worn_out(cohort, powers, later):
    """It is then taken off the test, or drifts on."""
    powers[1, 1:] = [7.5, *later]
    data = cohort(HOURS, powers)
    assert drift.screen(data, 8).dead_by == {}
    fit = drift.fit_joint(data, 8, law="linear")
    assert fit.data.failures == 1
    assert fit.lives.time_upper[1] == pytest.approx(200 * 2 / 2.5, rel=0.05)


def test_a_collapse_is_a_death_even_where_the_others_drift_far_and_no_limit_is_given(cohort):
    powers = 10 - np.outer([5, 6, 7, 8], HOURS) / 1e4
    powers[1, 6:] = 0.02
    assert drift.screen(cohort(HOURS, powers)).dead_by == {"1": HOURS[6]}


def test_a_life_that_ended_in_drift_does_not_end_again(cohort, powers):
    """Unit 0 passes 9.45 at 1100 h, and is then taken off and marked as failed."""
    powers[0, 7:] = np.nan
    assert drift.screen(cohort(HOURS, powers, dead_by={"0": 1400}), 9.45).dead_by == {}
    assert drift.screen(cohort(HOURS, powers, dead_by={"0": 1400}), 8).dead_by == {"0": 1400}


def test_a_current_that_is_at_its_limit_by_the_second_reading_is_a_death(cohort, powers):
    currents = 60 - powers
    currents[1, 1:] = [150, *[np.nan] * 9]
    assert drift.screen(cohort(HOURS, currents), 60).dead_by == {"1": 200}


def test_the_start_of_a_faster_drift_is_no_jump(cohort, powers):
    powers[1] -= np.maximum(HOURS - 1200, 0) / 250
    assert not drift.screen(cohort(HOURS, powers), 4).notes


@pytest.mark.parametrize("units", [slice(None), 1])
def test_a_step_before_the_readings_that_count_leaves_them_alone(cohort, powers, codes, units):
    """By hand, unit 0 falls by a further 2 mW in the 4000 h after 800 h."""
    powers[units, 3:] -= 0.7
    fall = drift.change(cohort(HOURS, powers), since=800)
    fit = drift.fit_joint(fall, -2, law="linear", since=800)
    assert not {"shared_step", "lasting_jumps"} & codes(fit)
    assert fit.readings.value == pytest.approx(fall.value)
    assert fit.lives.time_upper[0] == pytest.approx(4800, rel=0.03)
