"""The plots of modes, groups and weak units. Constant rates are failures over time on test."""

import numpy as np
import pytest
from matplotlib.figure import Figure
from pytest import approx
from scipy import stats

import laserlife_helpers as ll

LABELS = {"kind": ["a", "a", "a", "b", "b", ""]}
DAYS = [10, 20, 30, 40, 100, 300]


@pytest.fixture
def ax():
    return Figure().subplots()


@pytest.fixture(scope="module")
def modes():
    """Three failures of one mode and two of another, in 500 days."""
    data = ll.LifeData.from_times(DAYS, np.array(DAYS) < 300, labels=LABELS, time_unit="d")
    return ll.fit_modes(data, "kind", "exponential")


def drawn(ax):
    return {line.get_label(): np.array(line.get_data(), dtype=float) for line in ax.lines}


def first_ends(band):
    x, y = band.get_paths()[0].vertices.T
    return x.min(), [y[x == x.min()].min(), y[x == x.min()].max()]


def assert_about_poissons(means):
    """No narrower than the exact interval for the mean of a count of 5, and not much wider."""
    low, high = stats.chi2.ppf([0.025, 0.975], [10, 12]) / 2
    assert 0.7 * low < means[0] <= low and high <= means[1] < 1.2 * high


def test_the_hazard_of_each_mode_is_in_fit_though_the_data_are_in_days(ax, modes):
    lines, each = ll.plots.hazard(modes, ax=ax).lines, 1e9 / (500 * 24)
    assert [line.get_label() for line in lines[:2]] == ["a", "b"]
    for line, failures in zip(lines, (3, 2, 5), strict=True):
        assert line.get_ydata() == approx(failures * each, rel=1e-5)
    assert_about_poissons(np.divide(first_ends(ax.collections[0])[1], each))
    assert ax.get_xlim() == approx((10, 3000))


def test_each_modes_curve_and_the_band_of_all_are_exponential(ax, modes):
    ll.plots.lot(modes, ax=ax)
    for line, failures in zip(ax.lines[3:], (3, 2, 5), strict=True):
        days, fraction = line.get_data()
        assert fraction == approx(-np.expm1(-failures * days / 500), rel=1e-5)
    days, ends = first_ends(ax.collections[0])
    assert_about_poissons(-np.log1p(-np.array(ends)) * 500 / days)


def test_the_weak_and_the_random_hazard_add_up_to_the_whole(ax):
    """Counts expected of 10⁵ units, of which 5 % are weak with a mean life of 20 h, at 10⁴ FIT."""
    hours = np.array([0, 10, 20, 40, 80, 160, 1000])
    working = 1e5 * (0.95 + 0.05 * np.exp(-hours / 20)) * np.exp(-1e-5 * hours)
    count = np.round(np.r_[-np.diff(working), working[-1]])
    fit = ll.fit(
        ll.LifeData(hours, [*hours[1:], None], count=count), shape=1, weak=True, random=True
    )
    lines = drawn(ll.plots.hazard(fit, [10, 50], ax=ax))
    weak = 0.05 * np.exp(-np.array([10, 50]) / 20)
    assert lines["weak units"][1] == approx(1e9 * weak / 20 / (0.95 + weak), rel=5e-3)
    assert lines["random"][1] == approx(1e4, rel=5e-3)


@pytest.mark.parametrize(("at", "times"), [(None, [1, 2, 3]), ({"load": 1}, [40, 50])])
def test_points_are_those_of_the_level_asked_for_or_else_of_that_with_most_failures(ax, at, times):
    data = ll.LifeData.from_times(
        [40, 50, 1, 2, 3], stresses={"load": [1, 1, 2, 2, 2]}, labels={"mode": "wear"}
    )
    fit = ll.fit_modes(data, "mode", "exponential", stress={"load": "power"})
    assert list(drawn(ll.plots.lot(fit, at=at, ax=ax))["wear alone"][0]) == times


def test_more_groups_than_markers_are_drawn_each_in_its_own_way(ax):
    data = ll.LifeData.from_times(range(1, 21), labels={"lot": list("ABCDEFGHIJ") * 2})
    ll.plots.lot(ll.compare_groups(data, "lot", "exponential"), ax=ax)
    assert len({(line.get_marker(), line.get_color()) for line in ax.lines[:10]}) == 10
    assert not ax.collections


def test_a_wide_band_does_not_fill_the_plot(ax):
    """One failure in 100 units: the profile interval of the fraction is 0.06 % to 4.3 %."""
    data = ll.LifeData(
        [0, 1000] * 2, [1000, None] * 2, count=[1, 99] * 2, labels={"lot": [*"AABB"]}
    )
    low, high = ll.plots.lot(ll.compare_groups(data, "lot", "exponential"), ax=ax).get_ylim()
    assert low < 0.0006 and high > 0.043


@pytest.mark.parametrize("times", [100, [], [0, 10]])
def test_a_hazard_curve_needs_two_times_above_zero(modes, times):
    with pytest.raises(ll.InputError, match="times"):
        ll.plots.hazard(modes, times)


def test_points_of_groups_that_entered_late_include_the_fits_earlier_failures(ax):
    """Each group has two failures in 200 h on test, so 1 − 1/e had failed on entry at 100 h."""
    data = ll.LifeData.from_times([150, 250] * 2, entry=100, labels={"lot": list("AABB")})
    points = ll.plots.lot(ll.compare_groups(data, "lot", "exponential"), ax=ax).lines[0]
    assert list(points.get_xdata()) == [150]
    assert points.get_ydata() == approx([1 - 0.5 / np.e], rel=1e-5)  # half of the rest


def test_a_weak_fractions_band_ends_in_the_binomial_interval(ax):
    """All the weak have failed by the end: 100 of 1000, for which SciPy has the exact interval."""
    data = ll.LifeData([0, 5, 20, 100, 1e4], [5, 20, 100, 1e4, None], count=[60, 30, 10, 0, 900])
    band = ll.plots.probability(ll.fit(data, weak=True), ax=ax).collections[0]
    time, fraction = band.get_paths()[0].vertices.T
    last = fraction[time == time.max()]
    assert [last.min(), last.max()] == approx(stats.binomtest(100, 1000).proportion_ci(), abs=0.001)
