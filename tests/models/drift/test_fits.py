"""Paths, spread and the choice of law, against SciPy, brute force and simulated truths."""

import numpy as np
import pytest
from scipy import optimize, stats

from laserlife_helpers import DegradationData, InputError, NoEstimateError, drift

TIMES = np.array([10, 20, 50, 100, 200, 500, 1000, 2000, 5000, 10_000.0])
EVEN = np.arange(17) * 250.0
LOT = drift.LogDrift(25, 1, life_sigma=1.25, start=10, growth=0.3, onset=320)


def holds(interval, truth):
    lower, upper = interval.lower, interval.upper
    return (lower is None or lower <= truth) and (upper is None or truth <= upper)


def wandering(exponent, units, rng):
    """Paths of one law with random slopes, and errors that accumulate along each path."""
    shape = (EVEN / 4000) ** exponent if exponent else np.log(np.maximum(EVEN, 1)) / 3
    errors = rng.normal(0, 0.2, (units, EVEN.size)) * (EVEN > 0)
    return rng.normal(8, 1.5, (units, 1)) * shape + errors.cumsum(axis=1)


def test_paths_match_polyfit_and_students_interval_on_unequal_schedules():
    whole = LOT.simulate(6, TIMES, noise=0.2, seed=1)
    kept = np.random.default_rng(1).random(60) < 0.7
    data = DegradationData(whole.unit[kept], whole.exposure[kept], whole.value[kept])
    lines = [np.polyfit(np.log(t), y, 1, full=True) for t, y in data.paths().values()]
    slopes, intercepts = np.array([line[0] for line in lines]).T
    fit = drift.fit_paths(data, level=0.9)
    assert fit.slopes == pytest.approx(slopes)
    assert fit.mean(np.e) == pytest.approx(np.mean(intercepts + slopes))
    assert fit.residual_sd**2 == pytest.approx(sum(x[1][0] for x in lines) / (kept.sum() - 12))
    interval = stats.ttest_1samp(slopes, 0).confidence_interval(0.9)
    assert (fit.slope.lower, fit.slope.upper) == pytest.approx(tuple(interval))


def test_exponent_matches_a_general_least_squares_search(cohort):
    table = wandering(0.6, 4, np.random.default_rng(2))

    def squares(p):
        return np.polyfit(EVEN[1:] ** p, table[:, 1:].T, 1, full=True)[1].sum()

    best = optimize.minimize_scalar(squares, bounds=(0.1, 2)).x
    fit = drift.fit_paths(cohort(EVEN, table), law="power")
    assert fit.exponent == pytest.approx(best, abs=1e-3)
    assert fit.residual_sd**2 == pytest.approx(squares(best) / (4 * 16 - 9), rel=1e-4)


@pytest.mark.parametrize(("exponent", "law"), [(0, "log"), (1, "linear"), (0.5, "power")])
def test_the_true_law_is_preferred_and_its_exponent_covered(cohort, exponent, law):
    rng = np.random.default_rng(3)
    found = [drift.compare_laws(cohort(EVEN, wandering(exponent, 15, rng))) for _ in range(150)]
    assert np.mean([result.preferred == law for result in found]) > 0.88
    assert 0.9 <= np.mean([holds(result.exponent, exponent) for result in found]) < 1


def test_no_law_is_preferred_without_drift(cohort, codes):
    noise = np.random.default_rng(4).normal(size=(8, EVEN.size))
    for table in (noise, np.ones_like(noise)):
        result = drift.compare_laws(cohort(EVEN, table))
        assert result.preferred is None
        assert "law_undecided" in codes(result, "warning")


def test_spread_that_grows_in_time_fits_the_linear_law_best(cohort):
    result = drift.compare_laws(cohort(EVEN, np.outer([1, 2, 4], EVEN)))
    assert result.spread_r_squared["linear"] == pytest.approx(1)
    assert result.spread_r_squared["log"] < 0.98


def test_exact_readings_give_the_onset_and_the_chi_squared_interval(cohort):
    fit = drift.fit_spread(cohort(TIMES, LOT.path(TIMES, np.array([[-1], [0], [1]]))), level=0.8)
    found = fit.initial_spread.estimate, fit.growth.estimate, fit.onset.estimate
    assert found == pytest.approx((1, 0.3, 320))
    assert fit.spread([0, 3200]) == pytest.approx(LOT.spread([0, 3200]))
    exact = 0.3 * np.sqrt(2 / stats.chi2.ppf([0.9, 0.1], 2))
    assert [fit.growth.lower, fit.growth.upper] == pytest.approx(exact, rel=0.1)


@pytest.mark.parametrize("seed", range(5))
def test_broken_line_is_the_best_of_a_fine_search(seed):
    fit = drift.fit_spread(LOT.simulate(4, TIMES, noise=0.5, seed=seed))
    ramps = np.log(np.maximum(TIMES / np.geomspace(10, 5000, 3000)[:, None], 1))
    dx, dy = stats.zscore(ramps, axis=1), stats.zscore(fit.observed)
    best = ((dx @ dy / dy.size) ** 2).max()
    assert best - 1e-12 <= fit.r_squared <= best + 1e-3


@pytest.mark.parametrize("units", [5, 20])
def test_spread_intervals_cover(units):
    rng = np.random.default_rng(5)
    cohorts = (LOT.simulate(units, TIMES, noise=0.1, seed=rng) for _ in range(200))
    hits = [
        [holds(fit.initial_spread, 1), holds(fit.growth, 0.3), holds(fit.onset, 320)]
        for fit in (drift.fit_spread(data, seed=rng) for data in cohorts)
    ]
    assert np.mean(hits, axis=0) == pytest.approx([0.95] * 3, abs=0.046)  # three standard errors


def test_constant_spread_is_seldom_called_growing(codes):
    lot, rng = drift.LogDrift(25, 1, 1.25, 10), np.random.default_rng(6)
    fits = [drift.fit_spread(lot.simulate(10, TIMES, noise=0.1, seed=rng)) for _ in range(100)]
    silent = [fit for fit in fits if holds(fit.growth, 0)]
    assert len(silent) >= 88
    assert all(fit.onset.upper is None and "steady_spread" in codes(fit) for fit in silent)


def test_results_do_not_depend_on_the_unit_of_exposure():
    hours = LOT.simulate(8, TIMES, noise=0.1, seed=7)
    dose = DegradationData(hours.unit[::-1], 1e12 * hours.exposure[::-1], hours.value[::-1])
    first, second = drift.fit_spread(hours), drift.fit_spread(dose)
    assert second.growth.estimate == pytest.approx(first.growth.estimate)
    assert second.onset.estimate == pytest.approx(1e12 * first.onset.estimate)
    assert drift.compare_laws(dose).exponent.estimate == drift.compare_laws(hours).exponent.estimate


def test_a_withdrawn_unit_does_not_make_the_spread_jump(cohort, codes):
    table = np.add.outer([0.0, 1, 2, 3, 4, 20], np.log(TIMES))
    table[-1, 5:] = np.nan
    fit = drift.fit_spread(cohort(TIMES, table))
    assert fit.observed == pytest.approx(np.std(range(5), ddof=1))
    assert "partial_spread" in codes(fit, "assumption")


def test_a_missing_reading_is_bridged(cohort):
    table = np.outer([1.0, 2, 3], EVEN)
    table[2, 5] = np.nan
    assert drift.fit_spread(cohort(EVEN, table), law="linear").growth.estimate == pytest.approx(1)


def test_thin_data_warn_or_are_refused(cohort, codes):
    one = cohort(TIMES, [np.log(TIMES)])
    assert drift.fit_paths(one).slope.lower is None
    assert "one_unit" in codes(drift.compare_laws(one))
    short = DegradationData([1, 1, 2], [1, 2, 1], [1, 2, 1])
    assert "short_paths" in codes(drift.fit_paths(short))
    assert "nan" not in repr(drift.fit_paths(short))
    with pytest.raises(NoEstimateError, match="3 readings"):
        drift.compare_laws(short)
    with pytest.raises(NoEstimateError, match="cannot test"):
        drift.compare_laws(cohort([1, 2, 3], [[1, 2, 2.7]]))
    with pytest.raises(NoEstimateError, match="needs 3 units"):
        drift.fit_spread(one)
    with pytest.raises(NoEstimateError, match="no spread"):
        drift.fit_spread(cohort(TIMES, [np.log(TIMES)] * 3))
    with pytest.raises(InputError, match="law must be"):
        drift.fit_paths(one, law="cubic")


@pytest.mark.parametrize("fit", [drift.fit_paths, drift.fit_spread])
def test_the_logarithm_is_not_fitted_unasked_to_straight_paths(cohort, fit):
    data = cohort(EVEN, np.outer([1.0, 2, 3], EVEN))
    with pytest.raises(InputError) as asked:
        fit(data)
    assert fit(data, **asked.value.choices[0].keywords).law == "linear"
