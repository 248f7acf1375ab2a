import numpy as np
import pytest
from pytest import approx
from scipy import stats

import laserlife_helpers as ll


@pytest.mark.parametrize("failures", [0, 1, 4])
def test_demonstration_size_is_the_first_that_the_binomial_allows(failures):
    units = ll.demonstration_units(0.95, 0.9, time_ratio=1.5, shape=2, failures=failures)
    passes = stats.binom.cdf(failures, [units - 1, units], 1 - 0.95**2.25)
    assert passes[0] > 0.1 >= passes[1]


def test_demonstration_size_by_hand():
    """0.5² is exactly the risk allowed; ln 0.05 / ln 0.99 is 298.07."""
    assert ll.demonstration_units([0.5, 0.99], [0.75, 0.95]).tolist() == [2, 299]


def test_a_timed_test_fails_the_expected_share_in_each_group():
    life = ll.Weibull(2, [1000, 500])
    data = ll.simulate_test(life, 20_000, stresses={"x": [1, 2]}, duration_h=[500, 400], seed=0)
    shares = [group.failures / group.units for group in data.by_stress().values()]
    assert shares == approx(1 - np.exp([-0.25, -0.64]), abs=0.01)


def test_each_group_stops_at_its_own_failure():
    data = ll.simulate_test(
        ll.Lognormal(100, 1), [9, 5], stresses={"x": [1, 2]}, stop_after_failures=[3, 5], seed=0
    )
    first, second = data.by_stress().values()
    assert (first.failures, second.failures) == (3, 5)
    assert first.time_lower.max() == first.time_upper[first.time_upper < np.inf].max()


def test_inspections_bracket_the_lives_that_the_same_seed_gives():
    life = ll.Weibull(1, 100)
    exact = ll.simulate_test(life, 200, seed=5).time_lower
    seen = ll.simulate_test(life, 200, inspections_h=[50, 10, 400], duration_h=120, seed=5)
    assert np.all((seen.time_lower < exact) & (exact <= seen.time_upper))
    assert set(seen.time_upper) == {10, 50, 120, np.inf}


@pytest.mark.parametrize(
    "options",
    [
        {"stop_after_failures": 11},
        {"stop_after_failures": 3, "inspections_h": [5]},
        {"duration_h": [1, 2, 3]},
        {"duration_h": -1},
    ],
)
def test_impossible_plans_are_refused(options):
    with pytest.raises(ll.InputError):
        ll.simulate_test(ll.Weibull(2, [9, 5]), 10, **options)
