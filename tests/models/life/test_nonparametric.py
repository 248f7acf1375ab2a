import numpy as np
import pytest
from pytest import approx
from scipy import optimize

import laserlife_helpers as ll

TIED = ll.LifeData.from_times([2, 3, 3, 5, 8], [1, 1, 0, 1, 0], count=[2, 1, 1, 1, 1])


def test_kaplan_meier_matches_a_hand_solution():
    """A unit removed at 3 was still at risk when the other failed at 3."""
    curve = ll.kaplan_meier(TIED, level=0.9)
    assert curve.reliability == approx([4 / 6, 1 / 2, 1 / 4, 1 / 4])
    half = 1.6448536 * np.sqrt(2 / (6 * 4)) / -np.log(4 / 6)
    assert [curve.lower[0], curve.upper[0]] == approx((4 / 6) ** np.exp([half, -half]))


def test_kaplan_meier_refuses_inspection_data(refusal):
    assert refusal(ll.kaplan_meier, ll.paper_data("linbo3")).code == "inspected"


@pytest.mark.parametrize("size", [5, 3000])
def test_turnbull_equals_kaplan_meier_for_exact_times(size):
    life, removal = np.ceil(np.random.default_rng(size).exponential(size, (2, size)))
    data = ll.LifeData.from_times(np.minimum(life, removal), life <= removal)
    assert ll.turnbull(data).reliability == approx(ll.kaplan_meier(data).reliability, abs=1e-7)


def test_turnbull_is_isotonic_regression_when_each_unit_is_seen_once():
    rng = np.random.default_rng(2)
    look = np.sort(rng.uniform(0, 2, 500))
    failed = rng.exponential(size=500) < look
    curve = ll.turnbull(ll.LifeData(np.where(failed, 0, look), np.where(failed, look, np.inf)))
    assert 1 - curve.at(look) == approx(optimize.isotonic_regression(failed).x, abs=1e-7)


def test_turnbull_shares_an_overlapping_interval_as_by_hand():
    """The likelihood is p · q³ · (p + q)² · r², so p + q = 3/4 and q = 3p."""
    curve = ll.turnbull(ll.LifeData([0, 1, 0, 2], [1, 2, 2, None], count=[1, 3, 2, 2]))
    assert curve.at([1, 2]) == approx([1 - 3 / 16, 1 / 4])


def test_without_failures_the_curves_stay_at_one():
    data = ll.LifeData.from_times([5, 9], [0, 0])
    assert ll.turnbull(data).at(9) == ll.kaplan_meier(data).at(9) == 1
    assert ll.plotting_positions(data)[0].size == 0


@pytest.mark.parametrize(
    ("rule", "shift", "size"), [("mean", 0, 7), ("median", 0.3, 6.4), ("midpoint", 0.5, 6)]
)
def test_plotting_positions_use_johnsons_ranks(rule, shift, size):
    """By hand, the last rank is 3 + (7 − 3)/(1 + 2)."""
    time, fraction = ll.plotting_positions(TIED, rule=rule)
    assert time.tolist() == [2, 2, 3, 5]
    assert fraction == approx((np.array([1, 2, 3, 3 + 4 / 3]) - shift) / size)


def test_inspection_data_are_plotted_at_the_inspections():
    data = ll.LifeData([0, 10, 40], [10, 20, 80], count=[1, 2, 1])
    assert np.array(ll.plotting_positions(data)) == approx(np.array([[10, 20], [0.25, 0.75]]))


def test_rank_regression_is_least_squares_of_y_on_ln_t():
    time, fraction = np.array([90, 420, 750, 1180]), np.array([0.2, 0.4, 0.6, 0.8])
    x, y = np.log(time), np.log(-np.log(1 - fraction))
    line = ll.rank_regression(time, fraction)
    assert [line.shape, line.intercept] == approx(np.polyfit(x, y, 1))
    assert line.r_squared == approx(np.corrcoef(x, y)[0, 1] ** 2)
    with pytest.raises(ll.NoEstimateError):
        ll.rank_regression([5, 5], [0.2, 0.4])
