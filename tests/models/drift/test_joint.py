"""Expected values come from SciPy's quadrature, Student's interval, nlme or the simulated truth."""

import pickle
from dataclasses import replace

import numpy as np
import pytest
from pytest import approx
from scipy import integrate, stats

import laserlife_helpers as ll
from benchmarks.racks import NOISY, THREE_OVENS
from laserlife_helpers import drift
from laserlife_helpers._models.degradation import altered
from laserlife_helpers._models.likelihood.model import differentiate

OVENS, USE = {"temperature_c": "arrhenius"}, {"temperature_c": 45}
LOGNORMAL = {"distribution": "lognormal"}
HOURS = THREE_OVENS.hours


@pytest.fixture(scope="module")
def ovens():
    return drift.fit_joint(THREE_OVENS.log(0), 20, law="power", stress=OVENS, **LOGNORMAL)


def with_ovens(cohort, table):
    return cohort(HOURS, table, stresses={"temperature_c": THREE_OVENS.temperature_c.repeat(11)})


@pytest.mark.parametrize(
    ("law", "distribution", "first_h", "noise"),
    [
        ("linear", "lognormal", 0, 1.0),
        ("power", "weibull", 0, 0.1),
        ("power", "lognormal", 100, 0.1),
        ("log", "loglogistic", 100, 0.3),
    ],
)
def test_the_likelihood_is_the_integral_over_life_of_the_slopes_density(
    cohort, law, distribution, first_h, noise
):
    rng, hours = np.random.default_rng(3), np.linspace(first_h, 1000, 5)
    table = rng.normal(np.outer(rng.lognormal(1, 0.8, 6), (hours / 1000) ** 0.7), noise)
    fit = drift.fit_joint(cohort(hours, table), 20, law=law, distribution=distribution)
    family = {"lognormal": stats.norm, "weibull": stats.gumbel_l, "loglogistic": stats.logistic}
    model, point = fit._model, fit._predictor.peak.point.copy()
    rates, last = model.rates, model.lot.last
    point = np.r_[point[: last + 1], np.zeros(1 + rates.shared.shape[1])]
    u = np.linspace(np.log(1000), fit.coefficients["intercept"] + 25 * fit.sigma, 40_001)
    times = np.r_[hours[0], np.exp(u)] / 1000
    x, *ends = times**fit.exponent if fit.exponent else np.log(times)
    prior, total = family[distribution].pdf(u, fit.coefficients["intercept"], fit.sigma), 0
    pace = (hours / 1000) ** fit.exponent if fit.exponent else np.log(hours)
    for y in table:
        line = stats.linregress(pace, y)
        error = fit._trend.noise / np.linalg.norm(pace - pace.mean())
        density = stats.norm.pdf(line.slope, (20 - y[0]) / (np.array(ends) - x), error)
        total += np.log(integrate.simpson(density * prior, x=u))
    assert model.nodes(point, rates).value == approx(total, abs=5e-3)


@pytest.mark.parametrize("shift", [0, 1])
def test_the_derivatives_are_those_of_the_likelihood(shift):
    """Some terms vanish at the peak, so the second point has every life a sigma shorter."""
    log = replace(THREE_OVENS, hours=HOURS[1:], noise_percent=0.5).log(1)
    log = altered(log, value=log.value + np.tile(np.sin(HOURS[1:]), 75) / 3)  # the tester's errors
    peak = drift.fit_joint(log, 20, law="power", stress=OVENS)._predictor.weighted
    point, model = peak.point + 0.03, peak.model
    point[0] += shift
    expected = differentiate(model.log_likelihood, point, model.bounds)
    for found, numerical in zip(model.derivatives(point), expected, strict=True):
        assert found == approx(numerical, rel=0.01, abs=0.5)


def test_three_ovens_agree_with_nlme(ovens):
    """From `python -m benchmarks.drift_speed`. nlme linearises, so the last digits differ."""
    assert np.log(ovens.scale(USE).estimate) == approx(13.6454, abs=0.02)
    ours = ovens.coefficients["temperature_c"], ovens.exponent, ovens.sigma
    assert ours == approx([0.62952, 0.49906, 0.94765], rel=0.005)
    assert ovens.parameters["noise"] == approx(0.09614, rel=0.01)  # nlme has no shared errors
    assert ovens.standard_errors["temperature_c"] == approx(0.09871, rel=0.005)
    assert ovens.warnings == ()


@pytest.mark.parametrize("sign", [1, -1])
@pytest.mark.parametrize(("law", "power"), [("linear", 1), ("power", 0.4), ("log", 0)])
def test_exact_readings_give_nearly_students_interval(cohort, sign, law, power):
    lives, starts = np.array([[8e3, 2e4, 3e4, 9e4, 2e5], [50, 52, 49, 55, 51]])[..., None]
    hours = HOURS + (not power)
    share = (hours / lives) ** power if power else np.log(hours) / np.log(lives)
    table = sign * (starts + (60 - starts) * share)
    fit = drift.fit_joint(cohort(hours, table), sign * 60, law=law, **LOGNORMAL)
    logs, median = np.log(lives).ravel(), fit.scale()
    expected = stats.t.interval(0.95, 4, logs.mean(), stats.sem(logs))
    assert np.log(median.estimate) == approx(logs.mean(), abs=1e-3)
    assert 1 < np.log(median.upper / median.lower) / np.ptp(expected) < 1.07
    assert fit.lives.time_upper == approx(lives.ravel(), rel=1e-3)
    assert fit.path("1", [hours[3], 2e4]) == approx([table[1, 3], sign * 60], rel=1e-4)
    assert not fit.warnings


@pytest.mark.parametrize("level", [0.6, 0.975])
def test_exact_readings_give_nearly_the_exact_tolerance_bound(cohort, level):
    """The noncentral t gives it. The plain profile bound is too high, by 0.07 and 0.09."""
    logs = np.random.default_rng(0).normal(11, 1, 15)
    fit = drift.fit_joint(
        cohort(HOURS, np.outer(20 / np.exp(logs), HOURS)), 20, law="linear", **LOGNORMAL
    )
    reach = stats.nct.ppf(level, 14, stats.norm.ppf(0.9) * 15**0.5) * stats.sem(logs)
    bound = fit.quantile(0.1, level=level, side="lower").lower
    assert np.log(bound) == approx(logs.mean() - reach, abs=0.06 if level > 0.9 else 0.015)


def test_slow_drift_in_noise_gives_the_true_life_where_pseudo_lives_do_not():
    log = replace(NOISY, units_an_oven=1500).log(0)
    fit = drift.fit_joint(log, 20, law="linear", **LOGNORMAL)
    assert [fit.scale(method="wald").estimate, fit.sigma] == approx([5e4, 1], rel=0.1)
    lives = drift.extrapolate(log, 20, law="linear", despite_noise=True)
    assert ll.fit(lives, "lognormal").quantile(0.1).estimate < 0.85 * 5e4 * np.exp(-1.2816)


def test_an_assumed_energy_carries_one_oven_to_use():
    log = replace(THREE_OVENS, ovens_c=(85,)).log(0)
    with pytest.raises(ll.NoEstimateError, match=r"one temperature_c.*assume="):
        drift.fit_joint(log, 20, law="power", stress=OVENS)
    fit = drift.fit_joint(log, 20, law="power", stress=OVENS, assume={"temperature_c": 0.7})
    factor = ll.arrhenius_factor(0.7, use_k=318.15, test_k=358.15)
    in_oven = drift.fit_joint(log, 20, law="power").scale()
    assert fit.scale(USE).lower == approx(factor * in_oven.lower, rel=1e-5)


def test_a_unit_that_died_counts_with_its_earlier_readings(cohort):
    table = THREE_OVENS.rises(np.random.default_rng(0))
    table[70, 6:] = np.nan
    withdrawn = drift.fit_joint(with_ovens(cohort, table), 20, law="power", stress=OVENS)
    table[70, 6:] = -100
    died = drift.fit_joint(with_ovens(cohort, table), 20, law="power", stress=OVENS)
    assert died.parameters == withdrawn.parameters
    assert died.data.failures == withdrawn.data.failures
    assert died.readings.dead_by == {"70": 3000}
    assert "drift_only" in {note.code for note in died.warnings}


def test_paths_that_level_off_are_not_passed_as_a_power(cohort, codes):
    rng = np.random.default_rng(0)
    rates = rng.lognormal(0, 0.4, (75, 1)) * THREE_OVENS.factor(0.7)[:, None] / 1e5
    table = rng.normal(-25 * np.expm1(-rates * HOURS), 0.1)
    fit = drift.fit_joint(with_ovens(cohort, table), 20, law="power", stress=OVENS)
    assert "path_form" in codes(fit, "warning")
    straight = drift.fit_joint(THREE_OVENS.log(0), 20, law="linear", stress=OVENS)
    assert "path_form" in codes(straight, "warning")
    assert "path_form" in codes(drift.extrapolate(with_ovens(cohort, table), 20, law="power"))
    assert not drift.extrapolate(THREE_OVENS.log(0), 20, law="power").warnings


def test_the_right_form_is_seldom_faulted():
    fits = [drift.fit_joint(NOISY.log(seed), 20, law="linear") for seed in range(60)]
    assert sum(fit.form_p_value < 0.05 for fit in fits) <= 8  # of 60 at 5 %, 3 ± 1.7


def test_a_unit_that_improves_is_named(cohort):
    rng = np.random.default_rng(0)
    table = rng.normal(np.outer([1, 2, 3, 2, -1], HOURS / 5000), 0.05)
    fit = drift.fit_joint(cohort(HOURS, table), 20, law="linear")
    assert any(note.code == "improving" and ": 4." in note for note in fit.notes)


def test_a_crooked_stress_law_and_unequal_spreads_are_found(cohort, ovens):
    assert min(test.p_value for test in ovens.checks.tests.values() if test) > 0.05
    rng = np.random.default_rng(0)
    table = THREE_OVENS.rises(rng)
    table[25:50] += rng.lognormal(0, 0.02, (25, 1)) * 12 * np.sqrt(HOURS / 5000)
    tests = drift.fit_joint(with_ovens(cohort, table), 20, law="power", stress=OVENS).checks.tests
    assert max(test.p_value for test in tests.values() if test) < 0.001


def test_a_joint_fit_with_no_level_to_spare_says_why_its_law_is_not_tested():
    log = replace(THREE_OVENS, ovens_c=(70, 100)).log(0)
    with pytest.raises(ll.NoEstimateError, match="a level to spare"):
        ll.stress_law_test(drift.fit_joint(log, 20, law="power", stress=OVENS))


def test_identical_units_give_no_spread_but_a_bound_on_it(cohort):
    noise = np.random.default_rng(0).normal(0, 0.3, 11)
    # Each unit has the same errors, turned about a line so that its slope is the same.
    table = HOURS / 1000 + np.outer(
        [1, -1] * 6, noise - np.polyval(np.polyfit(HOURS, noise, 1), HOURS)
    )
    fit = drift.fit_joint(cohort(HOURS, table), 20, law="linear", **LOGNORMAL)
    assert "no_spread" in {note.code for note in fit.warnings}
    assert fit.sigma < 0.01 < fit.parameter("sigma").upper < 0.1
    assert fit.quantile(0.1).lower < fit.quantile(0.1).estimate == approx(2e4, rel=0.15)


def test_a_fit_survives_pickling(ovens):
    assert pickle.loads(pickle.dumps(ovens)).scale(USE) == ovens.scale(USE)


@pytest.mark.parametrize(
    ("table", "options", "words"),
    [
        ([[0, 1, 2.1, 3]], {}, "too few units"),
        ([[0, 1, np.nan, np.nan], [0, 2, np.nan, np.nan]], {}, "noise cannot be told"),
        ([[25, 26, 30, 33], [0, 15, 19, 21]], {"direction": "rising"}, "at or beyond"),
        ([[0, 1, 2.1, 3]] * 2, {"law": "cubic"}, "law must be"),
        ([[0, 1, 2.1, 3]] * 2, {"stress": OVENS}, "no stress"),
    ],
)
def test_readings_that_give_no_life_are_refused(cohort, table, options, words):
    with pytest.raises(ll.InputError, match=words):
        drift.fit_joint(cohort([0, 1, 2, 3], table), 20, **{"law": "linear", **options})


def test_exact_readings_give_the_level_tests_of_normal_theory(cohort):
    """Three loads: a line through their mean ln(life) leaves 1 degree of freedom, one sigma 2."""
    logs = np.array([[10.0, 10.5, 11.3, 11.6], [9.9, 10.1, 10.4, 11.0], [7.0, 8.1, 8.6, 9.9]])
    load = np.repeat([1.0, 2, 3], 4)
    table = np.outer(20 / np.exp(logs.ravel()), HOURS)
    log = cohort(HOURS, table, stresses={"load": load.repeat(HOURS.size)})
    fit = drift.fit_joint(
        log, 20, law="linear", stress={"load": "linear"}, direction="rising", **LOGNORMAL
    )
    shape, law = ll.common_shape_test(fit), ll.stress_law_test(fit)
    within, about_line = logs.var(axis=1), np.polyfit(load, logs.ravel(), 1, full=True)[1][0] / 12
    assert (shape.degrees_of_freedom, law.degrees_of_freedom) == (2, 1)
    assert shape.statistic == approx(4 * np.log(within.mean() / within).sum(), abs=0.01)
    assert law.statistic == approx(12 * np.log(about_line / within.mean()), abs=0.01)
    # With a fitted line, Student's interval has 10 degrees of freedom.
    half = stats.t.ppf(0.975, 10) * np.sqrt(about_line / 10)
    median = fit.scale({"load": 2})
    assert np.log(median.upper / median.estimate) == approx(half, rel=0.03)


def test_the_forms_p_value_is_that_of_the_smaller_of_two_tests_of_correlation(cohort):
    """A second computation, by NumPy's polynomials and SciPy's regression."""
    rates, x = np.arange(1.0, 13), HOURS / HOURS[-1]
    table = np.random.default_rng(2).normal(np.outer(rates, x**0.98), 0.05)
    probes = (x**k - np.polyval(np.polyfit(x, x**k, 1), x) for k in (2, 3))
    each = [stats.linregress(rates, table @ probe).pvalue for probe in probes]
    fit = drift.fit_joint(cohort(HOURS, table), 20, law="linear")
    assert fit.form_p_value == approx(1 - (1 - min(each)) ** 2, rel=1e-6, abs=0)


def test_with_fitted_stress_laws_the_tolerance_bound_is_still_nearly_exact(cohort):
    """The noncentral t, with 16 − 3 degrees of freedom, at the centre of two loads' levels."""
    loads = {"a": np.tile([0.0, 1], 8), "b": np.repeat([0.0, 1], 8)}
    logs = np.random.default_rng(0).normal(12 - loads["a"] - loads["b"], 1)
    stresses = {name: load.repeat(HOURS.size) for name, load in loads.items()}
    log = cohort(HOURS, np.outer(20 / np.exp(logs), HOURS), stresses=stresses)
    fit = drift.fit_joint(log, 20, law="linear", stress=dict.fromkeys(loads, "linear"), **LOGNORMAL)
    squares = np.linalg.lstsq(np.c_[np.ones(16), loads["a"], loads["b"]], logs)[1][0]
    reach = stats.nct.ppf(0.6, 13, stats.norm.ppf(0.9) * 4) * np.sqrt(squares / 13) / 4
    bound = fit.quantile(0.1, dict.fromkeys(loads, 0.5), level=0.6, side="lower").lower
    assert np.log(bound) == approx(logs.mean() - reach, abs=0.03)
