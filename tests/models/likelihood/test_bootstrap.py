from functools import partial

import numpy as np
import pytest
from pytest import approx
from scipy import stats

import laserlife_helpers as ll
from laserlife_helpers._models.likelihood import quantities
from laserlife_helpers._models.likelihood.bootstrap import Repeats
from laserlife_helpers._models.likelihood.intervals import profile_value
from laserlife_helpers._models.likelihood.life_model import Sample
from laserlife_helpers._models.likelihood.repeating import Rerun, planned_times

AT_A_FAILURE = ll.Bootstrap(199, stopped="failures")


def test_it_recovers_students_interval_for_a_lognormal_median():
    """With 9999 repeats a bound has a standard error of 2 %. Wald's is 30 % short."""
    logs = np.log([12.0, 40, 55, 300, 410, 700])
    median = ll.fit(ll.LifeData.from_times(np.exp(logs)), "lognormal").scale(
        method=ll.Bootstrap(9999)
    )
    half = stats.t.ppf(0.975, 5) * stats.sem(logs)
    assert np.log([median.lower, median.upper]) - logs.mean() == approx([-half, half], rel=0.06)


def test_it_recovers_the_chi_squared_interval_for_a_test_stopped_at_a_failure():
    """The interval is lopsided, so this also shows that the tails are not swapped."""
    data = ll.LifeData.from_times([10, 35, 60, 90, 90], [1, 1, 1, 1, 0], count=[1, 1, 1, 1, 6])
    mean = ll.fit(data, "exponential").mean_life(method=ll.Bootstrap(stopped="failures"))
    assert [mean.lower, mean.upper] == approx(2 * 735 / stats.chi2.ppf([0.975, 0.025], 8), rel=0.1)


def stopped_at(end_h, failures_h, units):
    ones = [1] * len(failures_h)
    count = [*ones, units - len(ones)]
    return ll.LifeData.from_times([*failures_h, end_h], [*ones, 0], count=count)


def test_with_three_failures_the_bound_rises_with_the_level_as_clopper_and_pearsons_does():
    model = ll.fit(stopped_at(5000, [1200, 2900, 4100], 100))
    for level in (0.9, 0.95, 0.975, 0.99):
        found = model.fraction_failed(5000, level=level, method=ll.Bootstrap(999)).upper
        assert found == approx(stats.beta.ppf((1 + level) / 2, 4, 97), rel=0.02)
        assert found > model.fraction_failed(5000, level=level, method="profile").upper


@pytest.mark.parametrize("failures", [3, 6, 9, 14])
def test_after_a_set_time_a_rates_upper_bound_is_never_below_the_poisson_bound(failures):
    """Calibration alone falls 9 % short at six failures, where the count's steps are unlucky."""
    times = np.linspace(100, 800, failures)
    rate = ll.fit(stopped_at(1000, times, 500), "exponential").hazard(1, method=ll.Bootstrap(199))
    exact = stats.chi2.ppf(0.975, 2 * failures + 2) / 2 / (times.sum() + (500 - failures) * 1000)
    assert 1 - 1e-6 < rate.upper / exact < 1.2


@pytest.mark.parametrize("stopped", ["time", "failures"])
def test_a_hundredth_of_an_hour_does_not_move_a_bound(stopped):
    method = ll.Bootstrap(199, stopped=stopped)
    lives = [
        ll.fit(stopped_at(end_h, [10, 35, 60, 90], 10)).quantile(0.1, method=method)
        for end_h in (89.99, 90, 90.01)
    ]
    for life in lives:
        assert [life.lower, life.upper] == approx([lives[1].lower, lives[1].upper], rel=0.005)


def test_an_unstated_stop_allows_for_both_rules():
    """By χ²: a set time has 10 degrees of freedom above the rate, and a set number 8 below it."""
    model = ll.fit(stopped_at(90, [10, 35, 60, 90], 10), "exponential")
    mean = model.mean_life(method="bootstrap")
    lower, upper = 2 * 735 / stats.chi2.ppf([0.975, 0.025], [10, 8])
    assert mean.lower == approx(lower) and upper < mean.upper < 1.3 * upper


@pytest.mark.parametrize("method", [AT_A_FAILURE, ll.Exact(stopped="failures")])
def test_a_stop_that_the_data_contradict_is_refused(method):
    inspected = ll.LifeData([0, 5, 9], [5, 9, None], count=[3, 3, 4])
    for data in (stopped_at(200, [10, 35, 60, 90], 10), inspected):
        with pytest.raises(ll.InputError) as refusal:
            ll.fit(data, "exponential").scale(method=method)
        assert [x.keywords for x in refusal.value.choices] == [{"stopped": "time"}]
    with pytest.raises(ll.InputError):
        type(method)(stopped="failure")


def test_exact_bounds_take_their_degrees_of_freedom_from_the_stop():
    model = ll.fit(stopped_at(90, [10, 35, 60, 90], 10), "exponential")
    for method, freedom in [("exact", 10), (ll.Exact(stopped="failures"), 8)]:
        mean = model.mean_life(method=method)
        expected = 2 * 735 / stats.chi2.ppf([0.975, 0.025], [freedom, 8])
        assert [mean.lower, mean.upper] == approx(expected) and mean.method == "exact"


def test_a_unit_taken_off_early_does_not_count_towards_the_set_failures():
    data = ll.LifeData.from_times([1, 3, 5, 5], [0, 1, 1, 0], count=[5, 1, 1, 2])
    for sample in simulated(ll.fit(data, "exponential"), stopped="failures"):
        assert sample.failures == 2 and sample.count[sample.lower > 1].sum() <= 4


def test_levels_that_were_switched_off_together_stop_at_their_total():
    stresses = {"current_ma": [1, 1, 1, 2, 2, 2, 2]}
    times, failed = [20, 50, 90, 10, 30, 90, 90], [1, 1, 0, 1, 1, 1, 0]
    data = ll.LifeData.from_times(times, failed, count=[1, 1, 8, 1, 1, 1, 7], stresses=stresses)
    for sample in simulated(ll.fit(data, stress={"current_ma": "power"}), stopped="failures"):
        assert sample.failures == 5 and np.ptp(sample.lower[~sample.failed]) == 0


def test_late_entries_are_watched_for_as_long_as_they_were():
    entry = np.linspace(0, 2, 60)
    life = entry + np.random.default_rng(0).exponential(2, 60)
    data = ll.LifeData.from_times(np.minimum(life, entry + 1), life < entry + 1, entry=entry)
    for sample in simulated(ll.fit(data), 5):
        assert (sample.lower - sample.entry)[~sample.failed] == approx(1)


def simulated(model, repeats=50, stopped="time"):
    """Each repeat as a sample of its own, without its empty rows."""
    peak = model._predictor.peak
    with np.errstate(all="ignore"):
        rerun = Rerun(peak.model, peak.point, stopped)
        stack = rerun.run(repeats, np.random.default_rng(0))
        return [one_repeat(stack, index) for index in range(repeats)]


def one_repeat(stack, index):
    some = stack.count[index] > 0
    lower, upper, count, mode = (
        np.broadcast_to(x, stack.count.shape)[index, some]
        for x in (stack.lower, stack.upper, stack.count, stack.mode)
    )
    stresses = {name: x[some] for name, x in stack.stresses.items()}
    return Sample(lower, upper, count, stresses, stack.entry_ages[some], mode)


def test_a_fleet_whose_units_differ_in_age_keeps_its_expected_failures():
    """An identity: at a constant rate's estimate, the failures expected are those seen."""
    ages = np.r_[np.linspace(50, 900, 12), np.geomspace(1, 1000, 500)]
    model = ll.fit(ll.LifeData.from_times(ages, np.arange(ages.size) < 12), "exponential")
    samples = simulated(model, 1000)
    assert np.mean([s.failures for s in samples]) == approx(12, abs=0.6)
    assert np.var([s.failures for s in samples]) == approx(12, rel=0.2)


def test_simulated_late_entrants_fail_as_constant_rates_do():
    """By hand: rates of 3 and 1 in 20 h leave a mean of 5 h at any age, and 3 in 4 end by a."""
    times, labels = 7 + np.array([2.0, 4, 6, 8]), {"m": list("abaa")}
    data = ll.LifeData.from_times(times, entry=7, labels=labels)
    samples = simulated(ll.fit_modes(data, "m", "exponential"), 1000)
    assert stats.kstest(np.ravel([s.lower for s in samples]), stats.expon(7, 5).cdf).pvalue > 0.01
    assert np.mean([s.mode == 0 for s in samples]) == approx(0.75, abs=0.03)


def test_simulated_tests_are_run_as_the_real_one_was(hene, linbo3):
    for sample in simulated(hene, stopped="failures"):
        assert sample.failures == 25
    schedule = {0, 5, 10, 25, 50, 100, 200, 400, 600, 1000, 1500}
    samples = simulated(linbo3)
    for sample in samples:
        assert set(sample.lower) <= schedule and set(sample.lower[sample.upper == np.inf]) == {1500}
    assert np.mean([s.failures for s in samples]) == approx(28, abs=2)
    once = ll.LifeData([0, 1, 0, 9], [1, np.inf, 9, np.inf], count=[2, 8, 7, 3])
    for sample in simulated(ll.fit(once)):
        assert sample.count[sample.end_times == 9].sum() == 10


def test_random_removals_keep_their_share():
    """Equal rates of failure and of removal censor half the units."""
    life, removal = np.random.default_rng(1).exponential(size=(2, 2000))
    model = ll.fit(ll.LifeData.from_times(np.minimum(life, removal), life < removal))
    assert np.mean([s.failures for s in simulated(model, 5)]) == approx(1000, abs=60)


def test_failed_units_share_out_the_removals_that_came_after_them():
    """By hand: three units outlast the failures, so each of their times has a third of them."""
    time = np.r_[1, np.full(300, 2), 3, 4, 5]
    planned = planned_times(time, time == 2, np.ones(time.size))[time == 2]
    assert [np.mean(planned == x) for x in (3, 4, 5)] == approx([1 / 3] * 3, abs=0.01)


def test_eyring_repeats_are_arrhenius_repeats_for_time_times_temperature():
    kelvin = np.repeat([330.0, 360, 400], 4)
    time = ll.Weibull(2, np.exp(4000 / kelvin)).sample(12, seed=0)
    bounds = [
        ll.fit(ll.LifeData.from_times(t, stresses={"t_k": kelvin}), stress={"t_k": law})
        .parameter("t_k", method=ll.Bootstrap(199))
        .lower
        for t, law in [(time, "eyring"), (time * kelvin, "arrhenius")]
    ]
    assert bounds[0] == approx(bounds[1])


def test_a_seed_fixes_the_interval_whatever_the_row_order_and_progress_is_reported(hene):
    calls = []
    settings = ll.Bootstrap(
        199, seed=3, stopped="failures", progress=lambda *call: calls.append(call)
    )
    reverse = ll.fit(hene.data.select(np.arange(28)[::-1]), stress=hene.stress)
    ours = hene.parameter("shape", method=settings)
    assert calls[-1] == (199, 199)
    assert reverse.parameter("shape", method=settings).lower == approx(ours.lower)
    assert hene.parameter("shape", method=AT_A_FAILURE).lower != approx(ours.lower)


def test_asked_for_by_name_it_refuses_fewer_failures_than_parameters():
    with pytest.raises(ll.NoEstimateError) as refusal:
        ll.fit(stopped_at(5000, [1800], 100)).scale(method="bootstrap")
    assert refusal.value.code == "too_thin"


def test_a_level_beyond_the_repeats_is_extrapolated_towards_students_bound():
    logs = stats.norm.ppf(np.linspace(0.03, 0.97, 20))
    found = ll.fit(ll.LifeData.from_times(np.exp(logs)), "lognormal").scale(level=0.9999)
    assert np.log(found.upper) == approx(stats.t.isf(5e-5, 19) * stats.sem(logs), rel=0.15)


def refits(mixed):
    """For each kind of model: its data, and how to fit such data."""
    laws, burnt = {"x": "linear", "v": "power"}, [9, 14, 12, 6, 2, 400]
    for name in ("weibull", "lognormal", "loglogistic"):
        yield mixed(3, name, units=20), partial(ll.fit, distribution=name, stress=laws)
    times = ll.Weibull(2, 100).sample(30, seed=1)
    labels = {"m": np.where(np.arange(30) % 3, "a", "b")}
    late = ll.LifeData.from_times(times, times < 120, entry=times / 4, labels=labels)
    yield late, partial(ll.fit_modes, label="m", distribution="weibull")
    looks = [0, 5, 20, 50, 100, 500]
    weak = partial(ll.fit, distribution="weibull", weak=True)
    yield ll.LifeData(looks, [*looks[1:], None], count=burnt), weak


@np.errstate(all="ignore")
def test_repeats_that_climb_together_get_the_roots_that_each_gets_alone(mixed):
    """An identity, for a plane and a curved constraint: each is fitted and profiled by itself."""
    for data, fit in refits(mixed):
        model = fit(data)
        peak, at = model._predictor.peak, dict.fromkeys(model.stress, 2.0)
        stack, (samples,) = next(Repeats(peak, ll.Bootstrap(199)).stacks())
        for make in (partial(quantities.fraction, failed=True), partial(quantities.hazard, unit=1)):
            quantity = make(model._lot, 40.0, model._lot.condition(at))
            truth, roots = quantity.working(peak.point), stack.signed_roots(quantity)
            for index, root in zip(stack.fitted[:4], roots, strict=False):
                x = one_repeat(samples, index)
                named = {"stresses": x.stresses, "labels": {"m": np.where(x.mode, "b", "a")}}
                again = fit(ll.LifeData(x.lower, x.upper, count=x.count, entry=x.entry, **named))
                own, alone = make(again._lot, 40.0, again._lot.condition(at)), again._predictor.peak
                fall = alone.value - profile_value(alone, own, truth)
                expected = np.copysign(np.sqrt(2 * fall), truth - own.working(alone.point))
                assert root == approx(expected, abs=0.01)


def test_repeats_that_are_too_many_to_keep_are_drawn_again_alike(hene, monkeypatch):
    monkeypatch.setattr("laserlife_helpers._models.likelihood.bootstrap._MOST_CELLS", 2000)
    first = hene.parameter("current_ma", method=AT_A_FAILURE)
    hene.parameter("shape", method=AT_A_FAILURE)
    assert hene.parameter("current_ma", method=AT_A_FAILURE) == first


def test_the_rarest_mode_sets_the_poisson_bound_on_life():
    """By hand: the rare mode has 6 failures, so its bound has 14 degrees of freedom."""
    time = np.r_[np.linspace(100, 800, 46), 1000]
    labels = {"mode": np.where(np.arange(47) % 8 == 0, "rare", "common")}
    data = ll.LifeData.from_times(time, time < 1000, count=[1] * 46 + [500], labels=labels)
    rare = ll.fit_modes(data, "mode", "exponential").without("common")
    bound = rare.reliability(1000, method=ll.Bootstrap(199)).lower
    rate = stats.chi2.ppf(0.975, 14) / 2 / (data.count @ time)
    assert 1 - 1e-4 < -np.log(bound) / 1000 / rate < 1.2


def test_after_a_set_time_a_mean_lifes_lower_bound_is_never_above_the_poisson_bound():
    times = np.linspace(100, 800, 6)
    model = ll.fit(stopped_at(1000, times, 500), "exponential")
    exact = 2 * (times.sum() + 494_000) / stats.chi2.ppf(0.975, 14)
    assert 0.8 < model.mean_life(method=ll.Bootstrap(199)).lower / exact < 1 + 1e-6


def test_simulated_failures_are_timed_exactly_as_often_as_the_real_ones():
    """By hand: 10 of the 40 failures have exact times."""
    data = ll.LifeData([0, 5, 3, 7, 9], [5, 9, 3, 7, None], count=[15, 15, 5, 5, 20])
    samples = simulated(ll.fit(data))
    assert np.mean([s.count @ s.exact / s.failures for s in samples]) == approx(0.25, abs=0.04)


def test_no_simulated_failure_is_put_before_its_units_entry():
    """The four that entered at 3 all survived, so 3 is not among the inspections."""
    data = ll.LifeData([0, 5, 9, 9], [5, 9, None, None], count=[9, 6, 5, 4], entry=[0, 0, 0, 3])
    assert min((s.lower - s.entry).min() for s in simulated(ll.fit(data))) == 0


def test_units_that_are_looked_at_once_fail_as_often_as_the_real_ones():
    """Two parameters fit the two fractions exactly, so 1 + 4 failures are expected."""
    once = ll.LifeData([0, 1, 0, 9], [1, np.inf, 9, np.inf], count=[1, 9, 4, 6])
    assert np.mean([s.failures for s in simulated(ll.fit(once))]) == approx(5, abs=0.8)
