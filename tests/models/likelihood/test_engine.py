"""The searches, on models that are solved by hand; and the fast sums against the plain ones."""

from dataclasses import replace

import numpy as np
import pytest
from pytest import approx

from laserlife_helpers._models.life.specification import Specification
from laserlife_helpers._models.likelihood.intervals import Quantity, profile_bound, profile_value
from laserlife_helpers._models.likelihood.model import Model, differentiate
from laserlife_helpers._models.likelihood.newton import maximise

pytestmark = pytest.mark.filterwarnings("ignore::RuntimeWarning")
X = Quantity(lambda p: p[..., 0], np.asarray, linear=True)


class Toy(Model):
    def __init__(self, function, starts, bounds=None):
        self.function, self._starts = function, starts
        self.names, self.bounds = ["x", "y"], bounds or {}

    def log_likelihood(self, point):
        return self.function(point[..., 0], point[..., 1])

    def starts(self):
        return [np.array(start, float) for start in self._starts]


def test_a_peak_on_an_edge_is_found_and_profiled():
    """By hand: the fall is (x − 1)²/2 until y leaves the edge, at x = 3."""
    toy = Toy(lambda x, y: -((x - 1 - y) ** 2) / 2 - 2 * y - y**2 / 2, [[5, 4]], {1: (0, np.inf)})
    peak = maximise(toy)
    assert peak.point == approx([1, 0], abs=1e-7) and peak.on_edge
    assert profile_bound(peak, X, 1.5) == approx(2.5)
    assert profile_bound(peak, X, np.sqrt(14)) == approx(5)  # y = 1 there: a fall of 4.5 + 2.5


def test_a_profile_goes_on_along_an_edge_that_it_meets():
    """By hand: y = 1 − 2x is best until it is 0. From there the fall is x²/2 + (2x − 1)²/8."""

    def tilted(x, y):
        return -(x**2) / 2 - (y - 1 + 2 * x) ** 2 / 8

    peak = maximise(Toy(tilted, [[1, 1]], {1: (0, np.inf)}))
    difference = Quantity(lambda p: p[..., 0] - p[..., 1], np.asarray, linear=True)
    assert profile_bound(peak, difference, 2.5) == approx(2)
    assert profile_value(peak, difference, 2) == approx(-(2.5**2) / 2)


def test_the_higher_of_two_peaks_wins_and_the_interval_takes_in_both():
    def two(x, y):
        return np.maximum(-((x + 5) ** 2) / 2 - 0.5, -((x - 5) ** 2) / 2) - y**2

    peak = maximise(Toy(two, [[-4, 1], [3, 1]]))
    assert peak.point == approx([5, 0], abs=1e-6)
    assert profile_bound(peak, X, -2.0) == approx(-5 - np.sqrt(3))
    assert profile_bound(peak, X, -0.9) == approx(4.1)


def test_a_curved_quantity_has_the_bounds_that_geometry_gives():
    """The region is a disc of radius 2 whose centre is 5 from the origin."""
    peak = maximise(Toy(lambda x, y: -((x - 3) ** 2 + (y - 4) ** 2) / 2, [[0, 0]]))
    angle = Quantity(lambda p: np.arctan2(p[..., 1], p[..., 0]), np.asarray)
    assert profile_bound(peak, angle, 2.0) == approx(np.arctan2(4, 3) + np.arcsin(2 / 5))


def test_a_ridge_is_refused(refusal):
    assert refusal(maximise, Toy(lambda x, y: -((x - y) ** 2), [[1, 0]])).code == "ridge"


@pytest.mark.parametrize("distribution", ["weibull", "lognormal", "loglogistic"])
@pytest.mark.parametrize("late", [False, True])
@pytest.mark.parametrize("inspected", [False, True])
def test_the_fast_sums_are_the_plain_likelihood_and_its_derivatives(
    distribution, late, inspected, mixed
):
    data = mixed(1)
    if not inspected:
        data = data.select((data.time_lower == data.time_upper) | (data.time_upper == np.inf))
    if late:
        data = replace(data, entry=data.time_lower * np.linspace(0, 0.9, data.count.size))
    peak, _ = Specification(distribution, {"x": "linear"}).fitted(data)
    model, point = peak.model, np.array([-0.8, 0.5, 3.0])
    plain = differentiate(model.log_likelihood, point, {})
    for ours, theirs in zip(model.derivatives(point), plain, strict=True):
        assert ours == approx(theirs, rel=1e-5, abs=1e-4)


def test_the_profile_takes_the_higher_of_two_ridges():
    """By hand: the ridge at y = 5 has the height −x²/2, and that at y = −5 −(x − 2)²/2 − 0.5."""

    def two(x, y):
        return np.maximum(-(x**2) / 2 - (y - 5) ** 2, -((x - 2) ** 2) / 2 - (y + 5) ** 2 - 0.5)

    peak = maximise(Toy(two, [[1, 4], [1, -4]]))
    assert [profile_value(peak, X, x) for x in (-1, 2)] == approx([-0.5, -0.5])
