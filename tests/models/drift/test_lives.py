"""Every expected life is solved by hand, or comes from the simulated truth."""

import numpy as np
import pytest

import laserlife_helpers as ll
from benchmarks.racks import NOISY
from laserlife_helpers import InputError, drift

DIRECTIONS = {1: "rising", -1: "falling"}


def rows(lives):
    return list(zip(lives.time_lower.tolist(), lives.time_upper.tolist(), strict=True))


@pytest.mark.parametrize("sign", [1, -1])
def test_crossings_bracket_the_first_reading_at_or_beyond_the_threshold(cohort, sign):
    table = sign * np.array([[1, 2, 3], [1, 5, 9], [1, 6, 4], [7, 8, 9], [1, np.nan, 6]])
    lives = drift.crossings(cohort([10, 20, 30], table, exposure_unit="Gy"), sign * 5)
    assert rows(lives) == [(30, np.inf), (10, 20), (10, 20), (0, 10), (10, 30)]
    assert lives.time_unit == "Gy"


def test_a_change_that_is_exactly_the_threshold_fails_despite_rounding(cohort):
    changes = drift.change(cohort([0, 100], [[3.0, 3.3]]), relative=True)
    assert changes.value[1] < 0.1
    assert rows(drift.crossings(changes, 0.1)) == [(0, 100)]


def test_change_keeps_the_sign_of_a_negative_reading(cohort):
    data = cohort([0, 100], [[-4, -3]])
    assert drift.change(data).value.tolist() == [0, 1]
    assert drift.change(data, relative=True).value.tolist() == [0, 0.25]


@pytest.mark.parametrize(
    ("law", "path", "threshold", "life"),
    [
        ("linear", lambda t: 1 + t / 2, 11, 20),
        ("linear", lambda t: 100 - t, 80, 20),
        ("log", lambda t: np.log10(t), 3, 1000),
        ("power", lambda t: 2 + np.sqrt(t), 12, 100),
        ("power", lambda t: 1 - t**-0.5, 0.9, 100),
    ],
)
def test_exact_paths_reach_the_threshold_where_they_should(cohort, law, path, threshold, life):
    time = np.array([1.0, 2, 4, 8])
    lives = drift.extrapolate(cohort(time, [path(time)]), threshold, law=law)
    assert rows(lives)[0] == pytest.approx((life, life))


def test_a_path_through_the_origin_has_slope_sum_ty_over_sum_tt(cohort):
    data = cohort([0, 1, 2], [[0, 2, 3]])
    lives = drift.extrapolate(data, 8, law="linear", through_origin=True)
    assert lives.time_lower == pytest.approx([8 / (8 / 5)])
    assert "2.5 times the length of the test" in lives.source


def test_a_path_that_never_crosses_outlasts_the_others(cohort):
    table = [[0.3, 0.3, 0.3], [1, np.nan, np.nan], [3, 2, 1], [1, 4, 7]]
    lives = drift.extrapolate(cohort([1, 2, 3], table), 10, law="linear", despite_noise=True)
    assert lives.time_lower == pytest.approx([4, 1, 4, 4])
    assert lives.survivors == 3
    assert "2 of 4 units never reach" in lives.source


def test_a_noisy_flat_path_survives_as_long_as_its_slope_makes_sure_of(cohort):
    # The residuals give a variance of 6/2, so a slope has the standard error √(3/2).
    lives = drift.extrapolate(
        cohort([1, 2, 3], [[0, 3, 0], [0, 0.1, 0.2]]), 100, law="linear", despite_noise=True
    )
    assert rows(lives)[0] == pytest.approx((3 + 100 / (1.645 * 1.5**0.5), np.inf))
    assert "noisy_pseudo_lives" in {note.code for note in lives.warnings}


def test_flat_paths_do_not_drag_the_median_down(cohort):
    rng, hours = np.random.default_rng(2), np.arange(0, 1001, 250.0)
    table = np.outer(20 / rng.lognormal(np.log(5e4), 1, 3000), hours)
    lives = drift.extrapolate(
        cohort(hours, rng.normal(table, 0.15)), 20, law="linear", despite_noise=True
    )
    assert lives.survivors > 300
    assert ll.fit(lives, "lognormal").scale().estimate == pytest.approx(5e4, rel=0.1)


def test_a_reading_wins_over_a_path_unless_the_textbook_is_asked_for(cohort):
    data = cohort([0, 1, 2, 3], [[0, 5, 9, 9.5], [0, 1, 2, 10.5], [0, 1, 2, 3]])
    lives = drift.extrapolate(data, 10, law="linear", despite_noise=True, through_origin=True)
    # The first line, of slope 51.5/14, is at 11 by the last reading; the second crosses at 3.8.
    expected = [(3 + 0.5 * 14 / 51.5,) * 2, (2, 3), (10, 10)]
    assert np.array(rows(lives)) == pytest.approx(np.array(expected))
    assert "The readings win where the two disagree: 0, 1." in lives.source
    lines = [np.polyfit(t, y, 1) for t, y in data.paths().values()]
    lives = drift.extrapolate(data, 10, law="linear", textbook=True)
    assert lives.time_upper == pytest.approx([(10 - start) / slope for slope, start in lines])


def test_both_routes_recover_the_simulated_lognormal():
    lot = drift.LogDrift(25, 1, life_sigma=1.25, start=10)
    data = lot.simulate(1500, np.geomspace(10, 1e4, 7), noise=0.02, seed=1)
    for lives in (drift.crossings(data, 30), drift.extrapolate(data, 30, law="log")):
        fit = ll.fit(lives, "lognormal")
        assert fit.sigma == pytest.approx(1.25, abs=0.09)  # three standard errors
        assert fit.coefficients["intercept"] == pytest.approx(np.log(10) + 5 / 0.8, abs=0.11)


@pytest.mark.parametrize(
    ("table", "threshold", "options", "words"),
    [
        ([[25, 26, 27]], 10, {}, "do not drift towards"),
        ([[25, 26, 27]], 10, {"direction": "rising"}, "already at or beyond"),
        ([[25, 26, 27]], 30, {"direction": "up"}, "direction must be"),
        ([[25, 26, 27]], [30, 31], {}, "single number"),
        ([[25, 26, 27]], np.nan, {}, "finite"),
        ([[25, 26, 27]], 30, {"through_origin": True}, "start near 25"),
        ([[np.nan, 26, 27]], 30, {"through_origin": True}, "start near 25"),
        ([[0, 1, 2]], 30, {"through_origin": True, "law": "log"}, "Only a linear"),
        ([[0, 1, 2], [0, np.nan, np.nan]], 30, {}, "only once"),
    ],
)
def test_lives_that_would_be_wrong_are_refused(cohort, table, threshold, options, words):
    with pytest.raises(InputError, match=words):
        drift.extrapolate(cohort([0, 1, 2], table), threshold, **{"law": "linear", **options})


def test_changes_need_a_common_baseline_that_is_not_zero(cohort):
    with pytest.raises(InputError, match="no reading at time 0"):
        drift.change(cohort([0, 1], [[1, 2], [np.nan, 2]]))
    with pytest.raises(InputError, match="starts at 0"):
        drift.change(cohort([0, 1], [[0, 2]]), relative=True)


def test_a_percentage_given_for_a_fraction_is_asked_about(cohort):
    rise = drift.change(cohort([0, 1], [[50, 65]]), relative=True)
    with pytest.raises(InputError) as asked:
        drift.crossings(rise, 20)
    assert asked.value.code == "threshold_scale"
    answers = [drift.crossings(rise, **{"threshold": 20} | x.keywords) for x in asked.value.choices]
    assert [lives.failures for lives in answers] == [1, 0]  # a rise of 30 % passes only 20 %


def test_a_fraction_given_for_a_percentage_is_asked_about(cohort):
    fall = drift.change(cohort([0, 1], [[50, 45]]), percent=True)
    with pytest.raises(InputError) as asked:
        drift.crossings(fall, -0.2)
    answers = [
        drift.crossings(fall, **{"threshold": -0.2} | x.keywords) for x in asked.value.choices
    ]
    assert [lives.failures for lives in answers] == [0, 1]  # a fall of 10 % passes only 0.2 %


def test_a_path_that_misses_a_reading_by_noise_alone_keeps_an_exact_life():
    """By hand: the line crosses 20 at 201 h, but the reading at 200 h had just reached it."""
    hours, readings = [100, 200, 300, 400], [9.6, 20.2, 29.6, 40.2]
    lives = ll.drift.extrapolate(ll.DegradationData(["A"] * 4, hours, readings), 20, law="linear")
    assert (lives.time_lower[0], lives.time_upper[0]) == (200, 200)


def test_a_path_that_misses_a_reading_by_more_than_the_noise_gives_way_to_it(cohort):
    """The same unit beside two with hardly any noise: only its observed interval is kept."""
    table = [[9.6, 20.2, 29.6, 40.2], [1, 2.001, 3, 4], [2, 4.001, 6, 8]]
    lives = drift.extrapolate(cohort([100, 200, 300, 400], table), 20, law="linear")
    assert rows(lives)[0] == (100, 200)


@pytest.mark.parametrize("sign", [1, -1])
def test_a_path_that_leads_away_survives_as_long_as_its_slope_makes_sure_of(cohort, sign):
    # The slope is −1/2. The residuals give a variance of 25/12, and the slope one of 25/24.
    data = cohort([1, 2, 3], sign * np.array([[1, 3, 0], [0, 0.1, 0.2]]))
    lives = drift.extrapolate(
        data, sign * 100, law="linear", despite_noise=True, direction=DIRECTIONS[sign]
    )
    assert rows(lives)[0] == pytest.approx((3 + 100 / (1.645 * (25 / 24) ** 0.5 - 0.5), np.inf))


def test_a_line_through_the_origin_spends_one_degree_of_freedom(cohort):
    # The slope is 0. The residuals give a variance of 3/4, and the slope one of 3/56.
    data = cohort([0, 1, 2, 3], [[0, 1, 1, -1], [0, 0.1, 0.2, 0.3]])
    lives = drift.extrapolate(
        data, 100, law="linear", through_origin=True, despite_noise=True, direction="rising"
    )
    assert rows(lives)[0] == pytest.approx((3 + 101 / (1.645 * (3 / 56) ** 0.5), np.inf))


def test_pseudo_lives_that_are_mostly_noise_are_asked_about(codes):
    with pytest.raises(InputError) as asked:
        drift.extrapolate(NOISY.log(0), 20, law="linear")
    assert asked.value.code == "noisy_pseudo_lives"
    lives = drift.extrapolate(NOISY.log(0), 20, law="linear", **asked.value.choices[0].keywords)
    assert "pseudo_lives" in codes(ll.fit(lives, "lognormal"), "assumption")


def test_pseudo_lives_follow_a_settling_path_with_no_law_named(cohort):
    hours, lives = np.arange(0, 5001, 500.0), np.array([[4e4], [6e4], [1e5], [2e5]])
    table = -2 * np.expm1(-hours / 400) + 18 * hours / lives
    assert drift.extrapolate(cohort(hours, table), 20).time_upper == pytest.approx(
        lives.ravel(), 5e-3
    )


def test_laws_that_fit_alike_and_disagree_are_asked_about(cohort):
    """Three readings of √t could as well be a step and then a line."""
    hours = np.array([0, 500, 1000.0])
    table = np.random.default_rng(0).normal(np.outer([1, 2, 3, 4, 5], (hours / 1e3) ** 0.5), 0.01)
    with pytest.raises(InputError) as asked:
        drift.extrapolate(cohort(hours, table), 20)
    assert asked.value.code == "law_undecided"
    assert {choice.keywords["law"] for choice in asked.value.choices} >= {"linear", "power"}


def test_a_change_can_be_measured_from_a_later_reading(cohort):
    rise = drift.change(cohort([0, 1, 2], [[40, 50, 55]]), percent=True, since=1)
    assert rise.value == pytest.approx([-20, 0, 10])
