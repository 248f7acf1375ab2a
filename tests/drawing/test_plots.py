"""What the plots draw, read back from their Axes."""

import re

import numpy as np
import pytest
from matplotlib.figure import Figure
from pytest import approx

import laserlife_helpers as ll
from laserlife_helpers._drawing.plots._parts import Band, life_label
from laserlife_helpers._drawing.plots._series import moved

ARRHENIUS = {"temperature_c": "arrhenius"}


@pytest.fixture
def ax():
    return Figure().subplots()


@pytest.fixture(scope="module")
def motorette():
    return ll.fit(ll.read_life_data(ll.data_path("motorette.csv")), stress=ARRHENIUS)


@pytest.fixture(scope="module")
def continuous():
    """Simulated: 20,000 Weibull lives of shape 2 and scale 1000/load², each at its own load."""
    rng = np.random.default_rng(1)
    load = rng.uniform(1, 9, 20_000)
    time = 1000 / load**2 * rng.weibull(2, load.size)
    return ll.fit(ll.LifeData.from_times(time, stresses={"load": load}), stress={"load": "power"})


def drawn(ax):
    return {line.get_label(): np.array(line.get_data(), dtype=float) for line in ax.lines}


def numbers(text):
    return [int(digits) for digits in re.findall("[0-9]+", text.replace(",", ""))]


@pytest.mark.parametrize(
    ("paper", "life"),
    [
        ("weibull", ll.Weibull(2, 100)),
        ("lognormal", ll.Lognormal(100, 2)),
        ("loglogistic", ll.LogLogistic(100, 2)),
    ],
)
def test_each_paper_straightens_its_distribution(ax, paper, life):
    ll.plots.probability_axes(paper, ax=ax)
    time = np.array([1, 5, 40, 200])
    x, y = ax.transScale.transform(np.c_[time, life.fraction_failed(time)]).T
    assert np.diff(y) / np.diff(x) == approx((y[-1] - y[0]) / (x[-1] - x[0]))


def test_a_survivor_raises_the_later_points(ax):
    """Johnson's ranks by hand are 1, 7/3 and 11/3, and Benard's rule is (j − 0.3)/4.4."""
    ll.plots.probability(ll.LifeData.from_times([1, 2, 3, 4], [True, False, True, True]), ax=ax)
    time, fraction = drawn(ax)["data"]
    assert list(time) == [1, 3, 4]
    assert fraction == approx((np.array([1, 7 / 3, 11 / 3]) - 0.3) / 4.4)


def test_inspection_data_stand_at_the_inspection_that_found_them(ax):
    data = ll.LifeData([0, 10, 20], [10, 20, np.inf], count=[2, 3, 5])
    assert drawn(ll.plots.probability(data, ax=ax))["data"] == approx(
        np.array([[10, 20], [0.2, 0.5]])
    )
    curve = drawn(ll.plots.survival(data, ax=Figure().subplots()))["Turnbull"]
    assert curve == approx(np.array([[0, 10, 20], [1, 0.8, 0.5]]))


def test_each_level_has_a_series_and_the_use_line_passes_through_rs_b10(ax, motorette):
    lines = drawn(ll.plots.probability(motorette, at={"temperature_c": 130}, ax=ax))
    assert {"150 °C, none failed", "170 °C", "190 °C", "220 °C"} < set(lines)
    time, fraction = lines["use: 130 °C"]
    assert time == approx(22796.95 * (np.log1p(-fraction) / np.log(0.9)) ** 0.32544429)
    (band,) = ax.collections
    b10 = motorette.quantile(0.1, {"temperature_c": 130})
    edges = [[b10.lower * f, 0.1] for f in (0.97, 1.03)] + [
        [b10.upper * f, 0.1] for f in (0.97, 1.03)
    ]
    assert list(band.get_paths()[0].contains_points(edges)) == [False, True, True, False]


def test_the_arrhenius_law_is_straight_and_reaches_rs_b10(ax, motorette):
    lines = drawn(ll.plots.life_stress(motorette, at={"temperature_c": 130}, ax=ax))
    assert lines["B₁₀"][:, 0] == approx([130, 22796.95])
    x, y = ax.transScale.transform(lines["B₁₀"].T).T
    assert np.diff(y) / np.diff(x) == approx((y[-1] - y[0]) / (x[-1] - x[0]))
    *counts, note = (label.get_text() for label in ax.texts)
    assert sorted(map(int, counts)) == [3, 5, 5, 10]
    assert numbers(note)[0] == 22_800


def test_a_marked_life_stands_at_rs_b10_inside_its_interval(ax, motorette):
    use = {"temperature_c": 130}
    ll.plots.probability(motorette, at=use, mark=0.1, ax=ax)
    interval, point = (line.get_xydata() for line in ax.lines[-2:])
    b10 = motorette.quantile(0.1, use)
    assert point == approx(np.array([[22796.95, 0.1]]))
    assert interval == approx(np.array([[b10.lower, 0.1], [b10.upper, 0.1]]))
    assert numbers(ax.texts[0].get_text()) == approx([22_797, b10.lower, b10.upper], rel=5e-3)


def test_without_failures_the_mark_gives_only_a_bound(ax):
    """By hand: the 95 % bound on the scale is √(10 × 1000²/ln 20), and B10 is 0.3246 of that."""
    fit = ll.fit(ll.LifeData([1000], [np.inf], count=[10]), shape=2)
    assert numbers(ll.plots.probability(fit, mark=0.1, ax=ax).texts[0].get_text()) == [593]


@pytest.mark.parametrize(
    ("limits", "labels"),
    [
        ((1.5e3, 2.5e4), ["2000", "5000", "10,000", "20,000"]),
        ((9e3, 1.1e5), ["10,000", "20,000", "50,000", "100,000"]),
        ((4e4, 6e5), ["5×10⁴", "10⁵", "2×10⁵", "5×10⁵"]),
    ],
)
def test_an_axis_keeps_to_one_style_of_number(ax, limits, labels):
    ll.plots.probability_axes(ax=ax).set_xlim(limits)
    shown = [x for x in ax.get_xticklabels() if limits[0] < x.get_position()[0] < limits[1]]
    assert [label.get_text() for label in shown] == labels


@pytest.mark.parametrize(
    ("column", "title"),
    [
        ("threshold_ma", "Threshold (mA)"),
        ("slope_ratio", "Slope ratio"),
        ("relative change in current_ma", "Relative change in current"),
        ("% change in current_ma", "Change in current (%)"),
    ],
)
def test_an_axis_shows_words_in_place_of_a_column_name(ax, column, title):
    data = ll.DegradationData(list("AABB"), [0, 5, 0, 5], [1, 2, 3, 4], value_name=column)
    assert ll.plots.degradation(data, ax=ax).get_ylabel() == title


def test_a_second_stress_is_taken_out_of_the_points(ax):
    """Life is 1 or 2 times 600/(a·b), so at b = 1 it is 1 or 2 times 600/a."""
    a, b, scatter = (grid.ravel() for grid in np.meshgrid([1, 2], [1, 3], [1, 2]))
    data = ll.LifeData.from_times(600 * scatter / (a * b), stresses={"a": a, "b": b})
    fit = ll.fit(data, stress={"a": "power", "b": "power"})
    level, time = drawn(ll.plots.life_stress(fit, at={"a": 1, "b": 1}, ax=ax))["failed"]
    assert sorted(level * time) == approx([600] * 4 + [1200] * 4)


@pytest.mark.parametrize("plot", ["probability", "life_stress", "residuals", "survival"])
def test_thousands_of_levels_give_a_few_series_of_a_few_points(ax, continuous, plot):
    getattr(ll.plots, plot)(continuous.data if plot == "survival" else continuous, ax=ax)
    assert len(ax.get_legend().texts) <= 5
    assert 400 <= sum(line.get_xdata().size for line in ax.lines) + 100 < 2500


def test_pooled_ranges_show_the_true_shape_and_residuals_follow_the_model(ax, continuous):
    for plot, slope in ((ll.plots.probability, 2), (ll.plots.residuals, 1)):
        lines = drawn(plot(continuous, ax=Figure().subplots()))
        ranges = [points for label, points in lines.items() if label.startswith("load")]
        assert len(ranges) == 4
        for time, fraction in (points[:, points[1] > 0.05] for points in ranges):
            assert ll.rank_regression(time, fraction).shape == approx(slope, rel=0.05)


def test_thousands_of_intervals_give_a_few_points_on_the_true_distribution(ax):
    """Simulated: exponential lives, each unit inspected every 0.3 from its own random start."""
    rng = np.random.default_rng(2)
    life, phase = rng.exponential(size=20_000), rng.uniform(0, 0.3, 20_000)
    upper = phase + 0.3 * np.ceil((life - phase) / 0.3)
    data = ll.LifeData(np.maximum(upper - 0.3, 0), upper)
    time, fraction = drawn(ll.plots.probability(data, ax=ax))["data"]
    assert 20 < time.size <= 122
    assert fraction[time < 2] == approx(1 - np.exp(-time[time < 2]), abs=0.03)


def test_survival_steps_are_kaplan_meiers_by_hand(ax):
    ll.plots.survival(ll.LifeData.from_times([1, 2, 3, 4], [True, False, True, False]), ax=ax)
    steps = dict(drawn(ax)["Kaplan–Meier"].T)
    assert [steps[time] for time in (0, 1, 3, 4)] == approx([1, 3 / 4, 3 / 8, 3 / 8])


def test_the_survival_band_and_ticks_stand_on_their_steps(ax):
    """R's survfit with log-log bounds gives 0.1279 to 0.9605 after the first failure."""
    ll.plots.survival(ll.LifeData.from_times([1, 2, 3, 4], [True, False, True, False]), ax=ax)
    heights = [[2.5, y] for y in (0.12, 0.135, 0.955, 0.965)]
    assert list(ax.collections[0].get_paths()[0].contains_points(heights)) == [0, 1, 1, 0]
    assert ax.lines[1].get_xydata() == approx(np.array([[2, 3 / 4], [4, 3 / 8]]))


def test_after_late_entry_there_is_no_band_before_the_first_failure(ax):
    ll.plots.survival(ll.LifeData.from_times(range(10, 22), entry=[0, 9] * 6), ax=ax)
    assert min(path.vertices[:, 0].min() for path in ax.collections[0].get_paths()) == 10


def test_degradation_draws_each_unit_and_keeps_a_dollar_sign_as_text(ax):
    data = ll.DegradationData(list("AABB"), [0, 5, 0, 5], [1, 2, 3, 4], value_name=r"$\nope$")
    ll.plots.degradation(data, threshold=9, ax=ax).figure.draw_without_rendering()
    assert sorted(list(line.get_ydata()) for line in ax.lines) == [[1, 2], [3, 4], [9, 9]]


def test_what_cannot_be_plotted_is_refused(ax, motorette):
    data, pooled = motorette.data, ll.fit(motorette.data, pool=["temperature_c"])
    for plot, subject, options, code in [
        (ll.plots.survival, motorette, {}, "bad_input"),
        (ll.plots.probability, data, {"at": {"temperature_c": 1}}, "no_estimate"),
        (ll.plots.probability, data, {"mark": 0.1}, "no_estimate"),
        (ll.plots.probability, ll.LifeData([5], [np.inf]), {}, "no_estimate"),
        (ll.plots.probability, motorette, {"at": {"temperature_c": [1, 2]}}, "use_condition"),
        (ll.plots.probability, motorette, {"mark": 10}, "bad_input"),
        (ll.plots.life_stress, pooled, {}, "no_estimate"),
    ]:
        with pytest.raises(ll.InputError) as refusal:
            plot(subject, ax=ax, **options)
        assert refusal.value.code == code


def test_huge_counts_are_plotted_at_the_fractions_failed():
    data = ll.LifeData.from_times([100, 200, 300], [True, True, False], count=[1e9, 3e9, 6e9])
    points = ll.plots.probability(data).lines[0].get_xydata()
    assert points == pytest.approx(np.array([[100, 0.1], [200, 0.4]]))


def test_the_survival_band_reaches_the_last_failure():
    band = ll.plots.survival(ll.LifeData.from_times([1, 2, 10])).collections[0]
    assert max(path.vertices[:, 0].max() for path in band.get_paths()) == 10


def test_the_survival_band_claims_no_certainty_before_the_first_failure(ax):
    """Clopper and Pearson's lower bound for 12 survivors of 12 is 0.7354, from tables."""
    band = ll.plots.survival(ll.LifeData.from_times(range(10, 22)), ax=ax).collections[0]
    inside = band.get_paths()[0].contains_points([[5, 0.73], [5, 0.74], [5, 0.99]])
    assert list(inside) == [False, True, True]


def test_a_weak_fraction_levels_off_inside_a_narrow_band(ax):
    """All 50 weak units of 1000 have failed by the end, so the curve ends at 5 %."""
    time = np.r_[ll.Weibull(1.2, 50).quantile((np.arange(50) + 0.5) / 50), [1000] * 950]
    ll.plots.probability(ll.fit(ll.LifeData.from_times(time, time < 1000), weak=True), ax=ax)
    assert drawn(ax)["fit"][1, -1] == approx(0.05, rel=1e-3)
    inside = ax.collections[0].get_paths()[0].contains_points([[900, 0.05], [900, 0.08], [1, 0.05]])
    assert list(inside) == [True, False, False]


@pytest.mark.filterwarnings("error")
def test_an_assumed_law_is_drawn_through_a_single_level(ax, motorette):
    data = motorette.data.select(motorette.data.stresses["temperature_c"] == 190)
    fit = ll.fit(data, stress=ARRHENIUS, assume={"temperature_c": 0.7})
    level, life = drawn(ll.plots.life_stress(fit, ax=ax))["median"]
    energy_ev = 8.617333e-5 * np.diff(np.log(life)) / np.diff(1 / (level + 273.15))
    assert energy_ev == approx(0.7, rel=1e-5)


@pytest.mark.parametrize("plot", ["probability", "residuals", "lot"])
def test_points_follow_the_true_life_when_every_unit_entered_late(plot, ax):
    """Quantiles of an exponential of scale 1000 h, seen only from 700 h, when half have failed."""
    time = 700 - 1000 * np.log((np.arange(40) + 0.5) / 40)
    data = ll.LifeData.from_times(time, entry=700, labels={"mode": "wear"})
    fit = ll.fit_modes(data, "mode", "exponential") if plot == "lot" else ll.fit(data, shape=1)
    x, y = getattr(ll.plots, plot)(fit, ax=ax).lines[0].get_data()
    assert y == approx(-np.expm1(-x / (1 if plot == "residuals" else 1000)), abs=0.02)


@pytest.mark.parametrize("plot", ["probability", "survival"])
def test_data_alone_say_that_they_start_from_the_first_entry(plot, ax):
    data = ll.LifeData([700, 800, 900], [800, 900, None], count=[2, 3, 9], entry=700)
    line = getattr(ll.plots, plot)(data, ax=ax).lines[0]
    assert numbers(line.get_label()) == [700]
    assert line.get_xdata().min() == (700 if plot == "survival" else 800)


@pytest.mark.parametrize("plot", ["probability", "survival"])
def test_late_entries_with_their_own_inspections_follow_the_true_life(plot, ax):
    """Simulated: Weibull lives, each watched from a random age and on its own 100 h schedule."""
    rng = np.random.default_rng(3)
    life, entry = 1000 * rng.weibull(2, 4000), rng.uniform(-400, 800, 4000).clip(0)
    life, entry = life[life > entry], entry[life > entry]
    upper = life + rng.uniform(0, 100, life.size)
    data = ll.LifeData(np.maximum(upper - 100, entry), upper, entry=entry)
    line = getattr(ll.plots, plot)(data, ax=ax).lines[0]
    time, height = line.get_data()
    working = height if plot == "survival" else 1 - height
    assert working == approx(np.exp(-((time / 1000) ** 2)), abs=0.03)
    assert line.get_label().endswith("at mid-interval")


def test_several_levels_without_failures_show_each_ones_bound(ax):
    data = ll.LifeData.from_times([1000, 1000], [0, 0], count=10, stresses={"load": [1, 4]})
    fit = ll.fit(data, "exponential", stress={"load": "power"}, assume={"load": -1})
    low, high = ll.plots.probability(fit, ax=ax).get_xlim()
    assert all(low < fit.quantile(0.1, {"load": x}).lower < high for x in (1, 4))


def test_a_sample_of_many_paths_keeps_the_highest_and_the_lowest(ax):
    units = np.repeat(np.arange(1000), 2)
    data = ll.DegradationData(units, [0, 1] * 1000, (units - 500) * np.tile([0, 1], 1000))
    ends = [line.get_ydata()[-1] for line in ll.plots.degradation(data, ax=ax).lines]
    assert (len(ends), min(ends), max(ends)) == (60, -500, 499)


def test_a_unit_moved_to_half_the_load_enters_and_fails_twice_as_late():
    data = ll.LifeData.from_times([50, 80], entry=[10, 0], stresses={"load": 2})
    fit = ll.fit(data, "exponential", stress={"load": "power"}, assume={"load": -1})
    gentle = moved(fit, data, {"load": 1})
    assert [*gentle.entry, *gentle.time_upper] == approx([20, 0, 100, 160])


@pytest.mark.parametrize(
    ("ends", "words"),
    [((2, 9), "(2 to 9)"), ((2, np.nan), "(at least 2)"), ((np.nan, 9), "(at most 9)")],
)
def test_a_lifes_label_names_the_bounds_that_exist(ends, words):
    assert life_label(0.1, Band(5, *ends), "h") == f"B₁₀ = 5 h {words}"


def test_blank_paper_and_limits_of_0_and_1_stay_on_the_scale(ax):
    low, high = ll.plots.probability_axes(ax=ax).get_ylim()
    assert 0.001 < low < 0.01 and 0.99 < high < 0.9999
    assert ax.set_ylim(0, 1) == (0.001, 0.999)


def test_probability_ticks_read_in_per_cent(ax):
    ll.plots.probability_axes(ax=ax).set_ylim(0.005, 0.95)
    labels = {tick.get_position()[1]: tick.get_text() for tick in ax.get_yticklabels()}
    assert (labels[0.01], labels[0.5]) == ("1 %", "50 %")
