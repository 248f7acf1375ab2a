"""The verdict on a required failure rate goes by the highest bound in service."""

from pathlib import Path

import numpy as np
import pytest
from pytest import approx
from scipy import stats

import laserlife_helpers as ll

UPPER = {"level": 0.9, "method": "profile"}


def weak_lot(weak, shape):
    """Made up: of 400 units, the weak die at the quantiles of a Weibull with a scale of 300 h."""
    lives = stats.weibull_min.ppf((np.arange(weak) + 0.5) / weak, shape, scale=300)
    count = [1] * weak + [400 - weak]
    return ll.fit(
        ll.LifeData.from_times([*lives, 1500], np.arange(weak + 1) < weak, count=count), weak=True
    )


@pytest.mark.parametrize(("required", "passed"), [(3_200_000, True), (3_100_000, False)])
def test_a_constant_rate_is_judged_by_its_chi_square_bound(required, passed):
    """By hand: 2 failures in 2000 h, and half the χ² on 6 d.f. at 95 % is 6.296: 3,148,000 FIT."""
    fit = ll.fit(ll.LifeData.from_times([500, 1500]), "exponential")
    assert fit.summary(method="exact", one_sided=True, require=required).verdict.passed is passed


@pytest.mark.parametrize("asked", [{"burn_in": 24}, {"time": 1400}, {"burn_in": 24, "time": 1e8}])
def test_a_peak_between_shipping_and_the_mission_fails_the_lot(asked):
    """SciPy gives the lot's hazard, which is tiny at 24 h and from 1400 h on."""
    weak, ages = stats.weibull_min(4, scale=300), np.arange(1, 1400)
    highest = 1e9 * np.max(0.1 * weak.pdf(ages) / (1 - 0.1 * weak.cdf(ages)))
    verdict = weak_lot(40, 4).summary(require=50_000, method="profile", **asked).verdict
    assert (verdict.passed, verdict.rate.estimate) == (False, approx(highest, rel=0.05))


def test_the_bound_is_taken_at_its_own_peak_and_not_at_the_estimates():
    """A scan of every second hour finds both. With three weak units they differ."""
    fit, ages = weak_lot(3, 8), np.arange(250, 300, 2)
    scan = fit.shipped_fit(24, after=ages, side="upper", **UPPER)
    at_estimates_peak = scan.upper[scan.estimate.argmax()]
    assert scan.upper.max() > 1.01 * at_estimates_peak
    summary = fit.summary(burn_in=24, require=1.005 * at_estimates_peak, one_sided=True, **UPPER)
    assert not summary.verdict.passed
    assert summary.verdict.rate.upper == approx(scan.upper.max(), rel=2e-3)


def test_a_falling_rate_is_judged_on_its_average():
    """A Weibull's average hazard is its last over the shape, so here twice that."""
    fit = ll.fit(ll.LifeData.from_times([10, 200, 900, 4000]), shape=0.5)
    last = fit.hazard_fit(1000, side="upper").upper
    verdict = fit.summary(time=1000, one_sided=True, require=1.5 * last).verdict
    assert (verdict.passed, verdict.rate.upper) == (False, approx(2 * last))


def test_every_group_must_pass():
    """By hand: lot A has 2 failures in 300 h, and half the χ² on 6 d.f. at 95 % is 6.296."""
    data = ll.LifeData.from_times([100, 200, 9000, 11_000], labels={"lot": list("AABB")})
    groups = ll.compare_groups(data, "lot", "exponential")
    verdict = groups.summary(method="exact", one_sided=True, require=1e6).verdict
    assert (verdict.passed, verdict.rate.upper) == (False, approx(6.296e9 / 300, rel=1e-4))


def test_a_bound_that_only_falls_from_age_0_is_judged_on_its_average():
    """No drift shows, so the bound allows for a Weibull of any shape. −ln R/t is the average."""
    readings = ll.read_degradation(Path(__file__).parents[2] / "reference/field/rack_quiet.csv")
    law = {"stress": {"temperature_c": "arrhenius"}, "assume": {"temperature_c": 0.5}}
    fit = ll.drift.fit_joint(ll.drift.change(readings, percent=True), 20, **law)
    summary = fit.summary({"temperature_c": 40}, time=175_200, require=3000)
    average = -1e9 * np.log(summary["predictions"][0]["reliability"].lower) / 175_200
    assert (summary.verdict.passed, summary.verdict.rate.upper) == (True, approx(average))
