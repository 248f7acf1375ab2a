"""Racks that age as real ones do. Each truth is that of the simulation, or is worked by hand."""

from contextlib import suppress
from dataclasses import replace

import numpy as np
import pytest
from pytest import approx
from scipy import optimize, stats

import laserlife_helpers as ll
from benchmarks.zoo import HOURS, KINDS, LIMIT, USE_C, hastened, healing, lognormal, power, settling
from laserlife_helpers import drift
from laserlife_helpers._models.degradation import altered
from laserlife_helpers._models.drift.deaths import Deaths
from laserlife_helpers._models.drift.search import _curvature
from laserlife_helpers._models.drift.settling import Settling
from laserlife_helpers._models.likelihood import quantities

USE = {"temperature_c": USE_C}
LIVES = stats.lognorm.ppf((np.arange(20) + 0.5) / 20, 0.5, scale=6e4)[:, None]


def qualify(kind, seed=0, **changes):
    kind = KINDS[kind] if isinstance(kind, str) else kind
    return drift.qualify(kind.log(seed), LIMIT, **kind.settings | {"level": 0.9} | changes)


def noisy(table, size=0.02, seed=0):
    return np.random.default_rng(seed).normal(table, size)


# On these the bound is some 20 times the truth, as the evidence page shows.
WIDE = "slow annealing with heat", "speeding up, annealing"


@pytest.mark.parametrize("name", KINDS)
def test_the_bound_holds_and_is_of_use_on_every_kind_of_rack(name):
    """A bound that holds 9 times in 10 misses over 4 of 12 once in 230."""
    kind = KINDS[name]
    part = "total" if kind.dark else "wear_out"
    bounds = np.array([qualify(kind, seed).at_end[part].upper for seed in range(12)])
    assert (bounds < kind.true_fit()).sum() <= 4
    assert name in WIDE or np.median(bounds) < max(20 * kind.true_fit(), 3000)


def slowing_and_annealing(hours, life, rng):
    """Drift as √t, less a logarithmic annealing that is made good by each unit's life."""
    size = 0.8 * rng.lognormal(0, 0.25, life.shape)
    rise = (LIMIT + size * np.log1p(life / 30)) * np.sqrt(hours / life)
    return rise - size * np.log1p(hours / 30)


@pytest.mark.parametrize("path", [slowing_and_annealing, power(0.75)])
def test_intervals_hold_on_both_sides_when_the_drift_goes_on_slowing(path):
    """An interval that holds 9 times in 10 misses over 4 of 12 once in 230."""
    kind, misses = replace(KINDS["straight"], path=path, noise=0.3, tester=0.2), np.zeros(2)
    for seed in range(12):
        fit = qualify(kind, seed).wear_out
        b10, energy = fit.quantile(0.1, USE, level=0.9), fit.parameter("temperature_c", level=0.9)
        for index, (x, truth) in enumerate([(b10, kind.life.ppf(0.1)), (energy, kind.energy_ev)]):
            misses[index] += not (x.lower or 0) < truth < (x.upper or np.inf)
    assert misses.max() <= 4


@pytest.mark.slow
def test_a_slowing_drift_hides_no_early_annealing_from_the_bounds():
    """A bound that holds 6 times in 10 misses over 23 of 40 once in 120."""
    kind = KINDS["square root, annealing"]
    bounds = [qualify(kind, seed, level=0.6).at_end["wear_out"].upper for seed in range(40)]
    assert np.sum(np.array(bounds) < kind.true_fit()) <= 23


EARLY_HOURS = np.array([0, 48, 96, 168, 336, 500, 750, 1000, 1500, 2000, 2500, 3000, 4000, 5000.0])


def annealed_power(cohort, step, seed, exponent=0.6):
    """A power of time, less a step of 150 h at 75 °C and 0.3 eV. Life is lognormal: sigma 0.45,
    0.55 eV and a median of 900,000 h at 35 °C, which is an intercept of −7.00."""
    rng, celsius = np.random.default_rng(seed), np.repeat([60.0, 75, 90], 15)[:, None]
    coolness = 11604.518 / (celsius + 273.15)
    lives = rng.lognormal(-7.0 + 0.55 * coolness, 0.45)
    constants = 150 * np.exp(0.3 * (coolness - np.median(coolness)))
    steps = step * rng.lognormal(0, 0.3, lives.shape) * np.expm1(-EARLY_HOURS / constants)
    table = rng.normal(20 * (EARLY_HOURS / lives) ** exponent + steps, 0.08)
    log = cohort(EARLY_HOURS, table - table[:, :1])
    return altered(log, stresses={"temperature_c": np.repeat(celsius, EARLY_HOURS.size)})


@pytest.mark.parametrize("step", [1, 0.1, -1])
def test_every_parameter_of_a_slowing_drift_holds_despite_an_early_step(cohort, step):
    """An interval that holds 19 times in 20 misses over 3 of 12 once in 450."""
    truths = {"intercept": -7, "temperature_c": 0.55, "sigma": 0.45, "noise": 0.08, "exponent": 0.6}
    misses, medians = dict.fromkeys(truths, 0), []
    for seed in range(12):
        log = annealed_power(cohort, step, seed)
        fit = drift.fit_joint(log, 20, stress={"temperature_c": "arrhenius"})
        medians.append(fit.quantile(0.5, {"temperature_c": 35}, method="wald").estimate)
        for name in truths.keys() & fit.parameters.keys():
            found = fit.parameter(name)
            misses[name] += not (found.lower or -np.inf) < truths[name] < (found.upper or np.inf)
    assert max(misses.values()) <= 3
    assert 9e5 / 1.6 < np.median(medians) < 9e5 * 1.6


def test_a_root_under_annealing_is_mostly_estimated_as_slowing():
    """As the simulation has it. A line would make life several times too short."""
    ovens, life = (55, 70, 85) * 15, lognormal(8e5, 0.5)
    kind = replace(KINDS["ovens' errors"], path=slowing_and_annealing, ovens_c=ovens, life=life)
    kind = replace(kind, oven=0.04, energy_ev=0.6)
    assert sum(qualify(kind, seed, assume={}).wear_out.exponent < 1 for seed in range(20)) > 10


@pytest.mark.parametrize("step", [1, -1])
def test_an_early_step_masks_no_speeding_up_from_the_bounds(cohort, step):
    """A bound that holds 39 times in 40 misses over 4 of 40 once in 300."""
    truth, bounds = stats.lognorm.ppf(0.1, 0.45, scale=9e5), []
    for seed in range(40):
        log = annealed_power(cohort, step, seed, exponent=1.2)
        fit = drift.fit_joint(log, 20, stress={"temperature_c": "arrhenius"})
        with suppress(ll.NoEstimateError):  # it now and then asks for a distribution
            bounds.append(fit.quantile(0.1, {"temperature_c": 35}).lower)
    assert len(bounds) >= 36
    assert np.sum(np.array(bounds) > truth) <= 4


def test_annealing_under_a_slowing_drift_is_seldom_taken_for_a_meter_step(cohort, codes):
    """At the stated 1 %, over 3 of 60 would be found once in 320."""
    found = [codes(drift.screen(annealed_power(cohort, 1, seed), 20)) for seed in range(60)]
    assert sum("shared_step" in each for each in found) <= 3


@pytest.mark.parametrize("name", ["straight", "square root", "annealing", "quiet"])
def test_annealing_too_slow_to_show_is_among_the_assumptions(codes, name):
    assert "unseen_annealing" in codes(qualify(name), "assumption")


@pytest.mark.parametrize("name", ["straight", "settling with heat"])
def test_what_was_assumed_stays_fixed_whatever_the_rivals(name):
    fit = qualify(name, assume={"temperature_c": 0.7}, sigma=0.8).wear_out
    for found in map(fit.parameter, ("temperature_c", "sigma")):
        assert (found.method, found.lower) == ("fixed", found.estimate)


def test_a_line_after_a_bend_has_only_its_safe_bounds_unless_the_law_is_named():
    result, named = qualify("settling with heat"), qualify("settling with heat", law="settling")
    fit = result.wear_out
    assert fit.cautious and "only the safe bounds" in " ".join(str(result.summary()).split())
    assert fit.quantile(0.1, USE).upper is fit.hazard_fit(1e5, USE).lower is None
    assert fit.quantile(0.1, USE).lower and fit.hazard_fit(1e5, USE).upper
    for name in ("intercept", "temperature_c", "sigma", "noise"):
        assert fit.parameter(name).lower is fit.parameter(name).upper is None
        assert named.wear_out.parameter(name).lower < named.wear_out.parameter(name).upper
    assert named.wear_out.quantile(0.1, USE).upper and not qualify("straight").wear_out.cautious


@pytest.mark.parametrize("step", [2, -2])
@pytest.mark.parametrize("law", [None, "settling"])
def test_a_step_that_dies_away_leaves_the_lives_of_the_line(cohort, step, law):
    steps = step * np.random.default_rng(1).lognormal(0, 0.3, LIVES.shape)
    table = -steps * np.expm1(-HOURS / 400) + (20 - steps) * HOURS / LIVES
    fit = drift.fit_joint(cohort(HOURS, noisy(table, 0.01)), 20, law=law)
    assert fit.law == "settling"
    assert fit.lives.time_upper == approx(LIVES.ravel(), rel=0.06)
    assert fit.path("3", HOURS) == approx(table[3], abs=0.03)


def test_annealing_that_is_unfinished_in_the_cool_oven_does_not_lengthen_life():
    """The kind's true median in use is 800,000 h."""
    kind, law = KINDS["annealing with heat"], {"temperature_c": "arrhenius"}
    fits = [drift.fit_joint(kind.log(seed), LIMIT, stress=law) for seed in range(9)]
    assert np.median([fit.quantile(0.5, at=USE).estimate for fit in fits]) == approx(8e5, rel=0.5)


@pytest.mark.slow
@pytest.mark.parametrize("path", [hastened(-2, 2000), hastened(-0.8, 1500), settling(-2, 6000)])
def test_annealing_that_outlasts_the_test_hides_no_drift_from_the_bound(path):
    """A bound that holds 9 times in 10 misses over 9 of 40 once in 200."""
    kind = replace(KINDS["annealing with heat"], path=path)
    bounds = np.array([qualify(kind, seed).at_end["wear_out"].upper for seed in range(40)])
    assert (bounds < kind.true_fit()).sum() <= 9


@pytest.mark.parametrize(
    ("name", "hot_h"), [("annealing with heat", 500), ("slow annealing with heat", 2000)]
)
def test_annealing_costs_little_more_than_if_its_time_constants_were_known(
    monkeypatch, name, hot_h
):
    """The oracle is told the true law, distribution and time constants."""
    bounds = [qualify(name, seed).at_end["wear_out"].upper for seed in range(20)]
    true = np.log(hot_h / 5000 * np.array([3.894, 1.918, 1]))  # 0.5 eV at 70, 85 and 100 °C
    monkeypatch.setattr(Settling, "of", lambda table: Settling(table, true, doubt=0 * true))
    told = {"law": "settling", "distribution": "lognormal"}
    oracle = [qualify(name, seed, **told).at_end["wear_out"].upper for seed in range(20)]
    assert np.median(np.divide(bounds, oracle)) < 3


@pytest.mark.parametrize("law", [None, "log-annealing"])
def test_annealing_as_the_logarithm_of_time_leaves_the_lives(cohort, law):
    """The law gives no credit for annealing after three tests, which is 3 % of the way here."""
    table = healing(HOURS, LIVES, np.random.default_rng(1))
    fit = drift.fit_joint(cohort(HOURS, noisy(table, 0.01)), 20, law=law)
    assert fit.law == "log-annealing"
    assert fit.lives.time_upper == approx(0.97 * LIVES.ravel(), rel=0.05)


def test_the_time_constants_of_annealing_are_found_in_every_oven(codes):
    """By Arrhenius's law with 0.5 eV, 2000 h at 100 °C is 3836 h at 85 °C and 7788 h at 70 °C."""
    result = qualify(replace(KINDS["slow annealing with heat"], noise=0.003, tester=0))
    assert 5000 * np.exp(result.wear_out._trend.shape) == approx([7788, 3836, 2000], rel=0.1)
    assert "annealing" in codes(result, "assumption")


def test_a_slowing_that_the_late_readings_do_not_show_is_not_extrapolated(cohort):
    """√t up to 1000 h, and its tangent from then on, which reaches 20 at these lives."""
    slopes = 20 / (LIVES + 1000)
    table = slopes * np.where(HOURS < 1000, 2 * np.sqrt(1000 * HOURS), HOURS + 1000)
    fit = drift.fit_joint(cohort(HOURS, noisy(table)), 20)
    assert fit.quantile(0.5).estimate == approx(6e4, rel=0.15)
    assert fit.quantile(0.5).lower < 6e4


def test_drift_that_settles_and_then_speeds_up_is_bounded_by_its_late_course(cohort):
    table = -2 * np.expm1(-HOURS / 200) + 18 * (HOURS / (LIVES / 4)) ** 2
    median = drift.fit_joint(cohort(HOURS, noisy(table)), 20).quantile(0.5)
    assert 1e4 < median.lower < 1.5e4 < median.upper


def test_paths_that_level_off_beyond_the_limit_cross_it_where_they_should(cohort):
    sizes = np.linspace(24, 40, 12)[:, None]
    fit = drift.fit_joint(cohort(HOURS, noisy(-sizes * np.expm1(-HOURS / 8000))), 20)
    assert fit.law == "levelling"
    assert fit.lives.time_upper == approx(-8000 * np.log1p(-20 / sizes.ravel()), rel=0.03)


@pytest.mark.parametrize("percent", [False, True])
def test_exponential_decay_is_the_same_in_readings_and_in_changes(cohort, percent):
    log = cohort(HOURS, noisy(100 * 0.7 ** (HOURS / LIVES), 0.002))
    log, limit = (drift.change(log, percent=True), -30) if percent else (log, 70)
    fit = drift.fit_joint(log, limit, law="exponential")
    assert fit.lives.time_upper == approx(LIVES.ravel(), rel=0.01)
    with pytest.raises(ll.InputError, match="keep one sign"):
        drift.fit_joint(drift.change(log), -30, law="exponential")


def test_a_decay_shows_a_slowing_only_if_it_excludes_the_line(cohort, codes):
    """The first rack truly slows. The second is straight, and favours a decay by chance."""
    decay = cohort(HOURS, noisy(100 * 0.7 ** (HOURS / LIVES)))
    straight = cohort(HOURS, noisy(100 - 6 * HOURS / LIVES, 0.1, seed=1))
    for log, warnings in (decay, set()), (straight, {"slowing_not_shown"}):
        assert drift.fit_joint(log, 70).law == "exponential"
        assert codes(drift.fit_joint(log, 70, law="levelling"), "warning") == warnings


def test_a_bound_is_found_from_a_peak_that_is_slightly_off():
    """This rack's peak has sigma on its edge. SciPy's SLSQP puts the bound at 69.23 FIT."""
    models = qualify("levelling", [5, 187], level=0.6).models
    assert models["linear, late readings; lognormal"].upper == approx(69.23, rel=1e-3)


def test_the_bound_is_the_highest_of_the_models_left_standing():
    result = qualify("straight")
    assert len(result.models) > 2
    assert result.at_end["wear_out"].upper == max(x.upper for x in result.models.values())
    named = qualify("straight", law="linear", distribution="lognormal")
    assert list(named.models) == ["linear; lognormal"]


def test_weibull_lives_exclude_the_lognormal(cohort):
    lives = stats.weibull_min.ppf((np.arange(150) + 0.5) / 150, 1.5, scale=3e5)[:, None]
    fit = drift.fit_joint(cohort(HOURS, noisy(20 * HOURS / lives, 0.002)), 20)
    assert (fit.distribution, "lognormal" in fit.excluded) == ("weibull", True)
    assert fit.shape == approx(1.5, rel=0.03)
    assert fit.scale().estimate == approx(np.median(lives), rel=0.02)


def test_two_groups_give_no_default_life_but_a_rate_by_their_count(cohort):
    """By hand: 3 of 24 lives lie within a factor e^0.3 of 20 years, and half the χ² is 6.681."""
    lives = np.r_[1.6e5, 1.75e5, 1.9e5, np.geomspace(4e6, 6e6, 21)]
    log = cohort(HOURS, noisy(np.outer(20 / lives, HOURS), 1e-4))
    with pytest.raises(ll.NoEstimateError) as asked:
        drift.fit_joint(log, 20).quantile(0.1)
    assert asked.value.code == "rejected_model"
    result = drift.qualify(log, 20, stress={}, use={}, years=20, level=0.9)
    start, end = 175_200 * np.exp([-0.3, 0.3])
    hours = (np.minimum(lives, end) - start).sum()
    assert result.at_end["wear_out"].upper == approx(6.681e9 / hours, rel=1e-3)


def test_a_quiet_rack_borrows_the_energy_of_sudden_deaths(codes):
    result = qualify("quiet, three ovens")
    assert result.wear_out.assumed == {"temperature_c": 0.4}
    assert "borrowed_coefficient" in codes(result, "assumption")


def test_one_death_at_the_very_end_is_random_but_raises_a_sure_bound(codes):
    kind = KINDS["quiet"]
    log = kind.log(0)
    log = altered(log, value=np.where((log.unit == "0") & (log.exposure == 5000), -100, log.value))
    usual, sure = (drift.qualify(log, LIMIT, **kind.settings, level=x) for x in (0.6, 0.9))
    assert (usual.failures, sure.failures, usual.warnings) == (1, 1, ())
    assert "deaths_may_be_late" in codes(sure, "warning")
    assert sure.at_end["wear_out"].upper > 100 * usual.at_end["wear_out"].upper


def test_shared_errors_are_measured_and_widen_the_bound(cohort):
    """By hand, they add ω/√Σ(t − t̄)² to the error of the mean slope, however many the units."""
    hours, rng = np.linspace(0, 5000, 36), np.random.default_rng(0)
    shared = rng.normal(0, 0.3, hours.size)
    table = noisy(np.outer(rng.lognormal(0, 0.1, 200), hours / 2500), 0.1) + shared
    fit = drift.fit_joint(cohort(hours, table), 20, law="linear", distribution="lognormal")
    line, median = stats.linregress(hours, shared), fit.quantile(0.5)
    assert fit._trend.shared_errors[1] == approx(line.stderr * hours.std() * 6, rel=0.02)
    assert np.log(median.upper / median.lower) / 2 == approx(2.03 * line.stderr * 2500, rel=0.15)


def test_a_long_log_is_averaged_without_bending_its_paths(cohort):
    hours = np.arange(0, 5001, 5.0)
    fit = drift.fit_joint(cohort(hours, noisy(20 * np.sqrt(hours / LIVES), 0.1)), 20)
    assert (fit.law, fit.exponent) == ("power", approx(0.5, abs=0.005))
    assert fit.lives.time_upper == approx(LIVES.ravel(), rel=0.05)


def test_units_read_at_times_of_their_own_give_their_lives():
    times = HOURS + np.random.default_rng(0).uniform(0, 60, (20, HOURS.size))
    units = np.arange(20).repeat(HOURS.size)
    log = ll.DegradationData(units, times.ravel(), noisy(20 * times / LIVES, 0.01).ravel())
    assert drift.fit_joint(log, 20).lives.time_upper == approx(LIVES.ravel(), rel=0.05)


@pytest.mark.parametrize("name", ["quiet", "tester's errors", "settling"])
def test_a_bound_is_the_one_that_a_general_optimiser_finds(name):
    fit = qualify(name).wear_out
    peak = fit._predictor.weighted
    hazard = quantities.hazard(fit._lot, 175_200, fit._lot.condition(USE), 1e9)
    floor = peak.value - (stats.norm.ppf(0.9) + _curvature(peak, hazard.working)) ** 2 / 2
    found = optimize.minimize(
        lambda point: -hazard.working(point),
        peak.point,
        bounds=[peak.model.bounds.get(k, (None, None)) for k in range(peak.point.size)],
        constraints={"type": "ineq", "fun": lambda p: peak.model.derivatives(p)[0] - floor},
    )
    ours = fit.hazard_fit(175_200, USE, level=0.9, side="upper", method="profile")
    assert ours.upper == approx(hazard.report(-found.fun), rel=0.02)


def test_a_quiet_rack_has_bounds_and_no_estimate(codes):
    result = qualify("quiet")
    fit, last = result.wear_out, result.wear_out.readings.value[HOURS.size - 1 :: HOURS.size]
    assert fit.quiet and not result.warnings and "no_drift" in codes(result)
    assert result.worst_drift == (str(last.argmax()), last.max())
    assert result.at_end["wear_out"].estimate is None
    b10 = fit.quantile(0.1, USE)
    assert (b10.estimate, b10.upper) == (None, None) and b10.lower > 175_200
    assert result.verdict(5000).passed and not result.verdict(2000).passed  # random alone: 2980
    with pytest.raises(ll.NoEstimateError):
        fit.life_distribution(USE)


def test_a_short_noisy_test_does_not_pass_for_a_quiet_one():
    """Drift of 0.1 % would be lost in this noise, and would end life within the service."""
    kind = replace(KINDS["quiet"], ovens_c=(40,) * 24, noise=2.0, tester=1.0)
    assert not qualify(kind).verdict(30_000).passed


def test_steady_drift_away_from_the_threshold_is_asked_about(cohort):
    log = cohort(HOURS, noisy(-20 * HOURS / (3 * LIVES)))
    with pytest.raises(ll.InputError) as asked:
        drift.fit_joint(drift.change(log), 20)
    assert asked.value.choices[0].keywords == {"threshold": -20}


def test_late_deaths_are_wear_out_and_early_ones_stay_random(codes):
    kind = replace(KINDS["late deaths"], dark=lognormal(3.6e4, 0.2))
    log = kind.log(0)
    value = np.where((log.unit == "0") & (log.exposure > 400), -100, log.value)
    result = drift.qualify(altered(log, value=value), LIMIT, **kind.settings)
    assert (result.failures, result._deaths.worn) == (1, len(result.wear_out.readings.dead_by) - 1)
    assert result.at_end["wear_out"].upper > 10 * result.random.upper
    assert "late_deaths" in codes(result, "warning")
    with pytest.raises(ll.InputError) as asked:
        drift.fit_joint(log, LIMIT, stress=kind.settings["stress"])
    assert asked.value.code == "sudden_deaths"


def test_deaths_at_a_constant_rate_are_seldom_called_late_whatever_the_oven_does():
    """A likelihood ratio has a mean of 1 under the model in its denominator."""
    rng, oven, found = np.random.default_rng(0), np.arange(60) % 2, []
    for _ in range(1000):
        after = HOURS.searchsorted(rng.exponential(np.where(oven, 2e4, 2e5)))
        found.append(Deaths(HOURS[after - 1], np.append(HOURS, np.inf)[after], oven))
    assert np.mean([deaths.shown_late for deaths in found]) < 0.05
    assert np.mean([deaths.lateness for deaths in found]) == approx(1, abs=0.4)


def test_analysis_of_the_dead_overrules_their_times():
    kind = KINDS["late deaths"]
    told, untold = qualify(kind, deaths="random"), qualify(kind)
    assert (told._deaths.worn, told.failures) == (0, untold._deaths.worn + untold.failures)
    assert told.at_end["total"].upper < untold.at_end["total"].upper / 10
    worn = qualify("random deaths", deaths="wear-out")
    assert (worn.failures, worn._deaths.worn) == (0, len(worn.wear_out.readings.dead_by))


@pytest.mark.parametrize("law", [None, "curved"])
@pytest.mark.parametrize("bend", [2, -2])
def test_the_fast_units_show_the_curve_that_the_slow_ones_will_follow(cohort, law, bend):
    lives = np.geomspace(4000, 4e4, 20)[:, None]
    table = 20 * np.expm1(bend * HOURS / lives) / np.expm1(bend)
    fit = drift.fit_joint(cohort(HOURS, noisy(table, 0.01)), 20, law=law)
    assert fit.law == "curved"
    assert fit.lives.time_upper == approx(lives.ravel(), rel=0.03)
    assert fit.path("10", HOURS) == approx(table[10], abs=0.05)


def warmed(cohort, celsius):
    """Straight paths, plus 0.8 for each degree above the first."""
    table = noisy(20 * HOURS / LIVES + 0.8 * (celsius - celsius[0]))
    logged = {"temperature_c": np.tile(celsius, LIVES.size)}
    return cohort(HOURS, table, stresses={"temperature_c": celsius.mean()}, logged=logged)


@pytest.mark.parametrize(
    ("celsius", "code"),
    [(69 + HOURS / 2500, "temperature_trend"), (np.where(HOURS, 70.0, 66), "cold_start")],
)
def test_a_temperature_that_moves_is_asked_about_and_can_be_compensated(cohort, celsius, code):
    log = warmed(cohort, celsius)
    for analyse in (drift.fit_joint, drift.crossings, drift.extrapolate):
        with pytest.raises(ll.InputError) as asked:
            analyse(log, 20)
        assert asked.value.code == code
    fit = drift.fit_joint(log, 20, compensate={"temperature_c": 0.8})
    assert fit.quantile(0.5).estimate == approx(6e4, rel=0.03)
    for choice in asked.value.choices:
        assert drift.fit_joint(log, 20, **choice.keywords).quantile(0.5).lower


def test_a_temperature_that_only_wavers_is_a_shared_error(cohort):
    celsius = np.random.default_rng(3).normal(70, 0.2, HOURS.size)
    median = drift.fit_joint(warmed(cohort, celsius), 20).quantile(0.5)
    assert median.lower < 6e4 < median.upper


def test_one_lasers_interval_holds_its_crossing(cohort):
    """With no law named, and noise that is half that of the reading before."""
    hours, held = np.arange(0, 26_000, 730.0), 0
    for seed in range(100):
        noise = np.convolve(
            noisy(np.zeros(hours.size + 7), 0.15, seed), 0.5 ** np.arange(8), "valid"
        )
        found = drift.analyse(cohort(hours, [100 - hours / 2000 + noise]), 80, joint=True)[
            "crossing"
        ]
        held += found.lower < 40_000 < found.upper
    assert held >= 90


def test_a_creep_that_hides_the_cool_ovens_drift_is_asked_about(cohort):
    """Drift is 3 times as fast at 85 °C as at 65 °C, which is 0.57 eV. A creep takes nine tenths
    of the cool oven's drift off every reading, so that the ratio seems to be 21, or 1.6 eV."""
    rates = 1e-3 * stats.lognorm.ppf((np.arange(20) + 0.5) / 20, 0.03)
    rates, oven = np.r_[rates, 3 * rates], np.repeat([65, 85], 20)

    def fit(creep, **options):
        table = noisy(np.outer(rates - creep, HOURS))
        log = cohort(HOURS, table)
        log = altered(log, stresses={"temperature_c": np.repeat(oven, HOURS.size)})
        return drift.fit_joint(log, 20, stress={"temperature_c": "arrhenius"}, **options)

    assert fit(0).coefficients["temperature_c"] == approx(0.573, rel=0.03)
    with pytest.raises(ll.InputError) as asked:
        fit(0.9e-3)
    assert asked.value.code == "unlikely_energy"
    assert fit(0.9e-3, **asked.value.choices[0].keywords).assumed["temperature_c"] > 1.5


def test_a_unit_that_left_before_the_late_readings_has_no_path_and_spoils_no_plot(cohort):
    """No law has a knee at one time in all units, so the fit follows the late readings. Unit 0 has
    only the first three."""
    lives = LIVES**2 / 6e4
    table = noisy(20 * (HOURS + 3 * np.maximum(HOURS - 1500, 0)) / (4 * lives), 0.002)
    log = cohort(HOURS, table)
    fit = drift.fit_joint(log.select((log.unit != "0") | (log.exposure <= 500)), 20)
    assert np.isnan(fit.path("0", HOURS)).all()
    assert fit.path("1", 5000) == approx(table[1, -1], rel=0.02)
    assert ll.plots.drift_paths(fit).lines


@pytest.mark.parametrize("step", [-1.5, 0.5, -3])
def test_a_recalibrated_meter_leaves_the_lives(cohort, codes, step):
    log = cohort(HOURS, noisy(20 * HOURS / LIVES + step * (HOURS >= 2500)))
    fit = drift.fit_joint(log, 20)
    assert "shared_step" in codes(fit, "assumption")
    assert fit.lives.time_upper == approx(LIVES.ravel(), rel=0.1)
    assert "shared_step" not in codes(drift.crossings(log, 20, jumps="drift"))


@pytest.mark.parametrize("name", ["settling", "tester's errors", "knee"])
def test_a_rack_without_a_step_is_seldom_given_one(codes, name):
    found = [codes(drift.crossings(KINDS[name].log(seed), LIMIT)) for seed in range(50)]
    assert sum("shared_step" in each for each in found) <= 2


def test_a_stepped_oven_is_refused_however_it_is_compensated(cohort):
    log = warmed(cohort, np.repeat([60.0, 75, 90], [4, 3, 3]))
    with pytest.raises(ll.InputError) as refused:
        drift.fit_joint(log, 20, compensate={"temperature_c": 0.8})
    assert refused.value.code == "stepped_stress"


def test_a_free_curve_is_not_drawn_through_the_few_readings_of_one_laser():
    """A rise of 6 % in 3000 h, as √t, reaches 20 % at 33,333 h; along its chord, at 10,000 h."""
    hours = np.linspace(0, 3000, 5)
    for seed in range(100, 110):
        log = ll.DegradationData(["A"] * 5, hours, noisy(6 * np.sqrt(hours / 3000), 0.05, seed))
        assert drift.analyse(log, 20, extrapolate=True)["crossing"].estimate > 10_000


@pytest.mark.parametrize("readings", [5, 8, 10])
def test_one_laser_that_runs_away_is_promised_no_more_than_its_life(readings):
    """The simulated path reaches 20 % at 5000 h, after a test of 3000 h."""
    hours = np.linspace(0, 3000, readings)
    rise = 20 * np.expm1(2 * hours / 5000) / np.expm1(2)
    for seed in range(200, 210):
        log = ll.DegradationData(["A"] * readings, hours, noisy(rise, 0.05, seed))
        assert drift.analyse(log, 20, extrapolate=True)["crossing"].lower <= 5000


def test_one_slowing_laser_is_not_told_that_it_is_about_to_fail():
    """A rise of 6 % in 4000 h, as t^0.6, reaches 20 % at 29,750 h."""
    hours = np.linspace(0, 4000, 9)
    for seed in range(300, 330):
        log = ll.DegradationData(["A"] * 9, hours, noisy(6 * (hours / 4000) ** 0.6, 0.1, seed))
        upper = drift.analyse(log, 20, extrapolate=True)["crossing"].upper
        assert upper is None or upper > 29_750 / 2


@pytest.mark.parametrize("readings", [3, 4, 5])
def test_a_few_readings_of_one_laser_rule_out_no_slowing(readings):
    """The same path. An end that misses 1 time in 20 misses over 17 of 200 once in 80."""
    hours, misses = np.linspace(0, 4000, readings), 0
    for seed in range(200):
        rise = noisy(6 * (hours / 4000) ** 0.6, 0.1, seed)
        log = ll.DegradationData(["A"] * readings, hours, rise)
        upper = drift.analyse(log, 20, extrapolate=True, level=0.9)["crossing"].upper
        misses += (upper or np.inf) < 29_750
    assert misses <= 17
