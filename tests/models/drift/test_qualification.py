"""Expected values are worked by hand from the shipped example, or are its simulated truth."""

import numpy as np
import pytest
from pytest import approx
from scipy import stats

import laserlife_helpers as ll
from benchmarks import racks
from laserlife_helpers import drift
from laserlife_helpers._models.degradation import altered

LOG = drift.change(ll.read_degradation(ll.data_path("simulated_rack.csv")), relative=True)
PLAN = {
    "stress": {"temperature_c": "arrhenius"},
    "use": {"temperature_c": 40},
    "years": 20,
    "random_energy_ev": 0.35,
}


def qualify(log=LOG, **changes):
    return drift.qualify(log, 0.2, **PLAN | changes)


def factor(energy_ev, oven_c, use_c=40):
    return np.exp(energy_ev / 8.617333262e-5 * (1 / (use_c + 273.15) - 1 / (oven_c + 273.15)))


@pytest.fixture(scope="module")
def result():
    return qualify()


def test_the_shipped_log_is_the_simulation_and_its_truth_is_recovered(result, capsys):
    racks.main()
    assert capsys.readouterr().out == ll.data_path("simulated_rack.csv").read_text("utf-8")
    named = qualify(law="settling").wear_out
    for found, truth in [
        (named.scale(result.use), racks.EXAMPLE.median_h),
        (named.parameter("temperature_c"), racks.EXAMPLE.energy_ev),
        (named.parameter("sigma"), racks.EXAMPLE.sigma),
    ]:
        assert found.lower < truth < found.upper


def test_the_random_rate_is_the_chi_squared_bound_on_equivalent_hours(result):
    # Two of the 30 lasers at 90 °C were last seen working at 1000 h.
    hours = factor(0.35, np.array([60, 75, 90])) @ [150_000, 150_000, 142_000]
    assert (result.failures, result.device_hours) == (2, approx(hours))
    assert result.random.estimate == approx(2e9 / hours)
    assert result.random.upper == approx(1e9 * stats.chi2.ppf(0.6, 6) / (2 * hours))
    assert qualify(level=0.9).random.upper == approx(5.322e9 / hours, rel=1e-4)
    spared = qualify(altered(LOG, dead_by={})).random
    assert (spared.estimate, spared.upper) == (0, approx(0.9163e9 / hours, rel=1e-4))


def test_the_rates_are_the_lognormals_and_add_up(result):
    life = stats.lognorm(result.wear_out.sigma, scale=result.wear_out.scale(result.use).estimate)
    hours = 20 * 8760
    assert result.at_end["wear_out"].estimate == approx(1e9 * life.pdf(hours) / life.sf(hours))
    assert result.average["wear_out"].estimate == approx(-1e9 * life.logsf(hours) / hours)
    for rates in (result.at_end, result.average, result.rates([5, 20])):
        assert rates["total"].upper == approx(rates["wear_out"].upper + result.random.upper)
        assert np.all(rates["wear_out"].upper > rates["wear_out"].estimate)
    surviving = life.sf(hours) * np.exp(-result.random.estimate * hours / 1e9)
    assert result.fraction_failed.estimate == approx(1 - surviving)


def test_the_shipped_log_draws_one_warning_and_ovens_are_not_pooled_unasked(result, codes):
    assert codes(result, "warning") == {"dropouts"}
    with pytest.raises(ll.InputError) as asked:
        drift.fit_joint(LOG, 0.2)
    assert asked.value.code == "pooled_stress"


def test_a_test_cut_short_loses_its_later_deaths():
    assert LOG.select(LOG.exposure <= 1000).dead_by == {}
    assert LOG.select(LOG.exposure <= 1500).dead_by == LOG.dead_by
    assert LOG.select(LOG.unit != "L62").dead_by == {"L76": 1500}


def test_python_writes_the_reports_too(result, tmp_path):
    ll.write_report(result, tmp_path / "rates.html")
    assert "from random failures" in (tmp_path / "rates.html").read_text("utf-8")
    ll.write_report(result.wear_out, tmp_path / "life.html", at=result.use)
    assert "The form of the paths" in (tmp_path / "life.html").read_text("utf-8")


def test_the_unit_of_time_does_not_matter(result):
    days = {name: hours / 24 for name, hours in LOG.dead_by.items()}
    other = qualify(altered(LOG, exposure=LOG.exposure / 24, exposure_unit="d", dead_by=days))
    assert other.at_end["total"].upper == approx(result.at_end["total"].upper, rel=1e-5)
    assert other.average["total"].upper == approx(result.average["total"].upper, rel=1e-5)


def test_a_reverse_bias_is_harsher_in_use_only_if_it_is_larger(refusal):
    log = altered(LOG, stresses={**LOG.stresses, "bias_v": -10})
    plan = {"stress": {**PLAN["stress"], "bias_v": "linear"}, "assume": {"bias_v": 0.1}}
    for bias, warned in (-5, False), (-15, True):
        found = qualify(log, **plan, use={"temperature_c": 40, "bias_v": bias})
        assert ("random_stress" in {note.code for note in found.warnings}) == warned
    forward = {"temperature_c": 40, "bias_v": 5}
    assert refusal(qualify, log, **plan, use=forward).code == "wrong_sign"


def test_another_stress_speeds_random_failures_only_if_that_is_assumed(result):
    log = altered(LOG, stresses={**LOG.stresses, "current_ma": 100})
    plan = {"stress": {**PLAN["stress"], "current_ma": "power"}, "assume": {"current_ma": -2}}
    harder = qualify(log, **plan, use={"temperature_c": 40, "current_ma": 200})
    assert harder.device_hours == approx(result.device_hours)
    assert "random_stress" in {note.code for note in harder.warnings}
    credited = drift.qualify(**harder.settings | {"random_assume": {"current_ma": -2}})
    assert credited.device_hours == approx(result.device_hours / 4)


def test_each_variation_is_the_whole_analysis_with_one_change(result):
    rows = {(row.assumption, row.change): row for row in result.sensitivity()}
    hours = factor(0.25, np.array([60, 75, 90])) @ [150_000, 150_000, 142_000]
    row = rows["random activation energy", "0.25 eV"]
    assert row.random_fit == approx(3.105e9 / hours, rel=2e-4)
    assert row.wear_out_fit == result.at_end["wear_out"].upper
    hotter = qualify(use={"temperature_c": 50}).at_end["total"].upper
    assert rows["temperature_c in use", "50"].total_fit == hotter
    assert rows["law of drift", "linear"].rejected
    assert not row.rejected


@pytest.mark.parametrize(
    ("changes", "words"),
    [
        ({"random_energy_ev": None}, "must be assumed"),
        ({"random_energy_ev": 35}, "in eV"),
        ({"random_energy_ev": -0.35}, "Use 0.35"),
        ({"use": {}}, "each stress: use=."),
        ({"years": 0}, "years"),
        ({"level": 60}, "level"),
        ({"log": altered(LOG, exposure_unit="Gy")}, "FIT counts hours"),
    ],
)
def test_a_plan_without_an_answer_is_refused(changes, words):
    with pytest.raises(ll.InputError, match=words):
        qualify(**changes)


def test_a_log_without_drift_still_gives_the_random_rate(cohort):
    """By hand: 0.9163 failures in 2 × 3000 h at the use condition."""
    log = cohort([0, 1000, 2000, 3000], [[0, 1, -1, 0.1], [0, -1, 1, 0]], stresses={"t_c": 40})
    plan = {"stress": {"t_c": "arrhenius"}, "use": {"t_c": 40}, "assume": {"t_c": 0.7}}
    found = drift.qualify(log, 50, **PLAN | plan, law="linear", direction="rising")
    assert found.random.upper == approx(152_715, rel=1e-5)


def test_a_notebook_shows_the_bounds_as_one_sided(result):
    table = result._repr_html_()
    assert (
        "60 %" in table
        and ">lower<" not in table
        and f">{round(result.random.upper, -1):.0f}<" in table
    )


def test_a_joint_fit_is_not_tested_against_counts_that_it_was_not_fitted_to(result):
    with pytest.raises(ll.NoEstimateError, match="form_p_value"):
        ll.goodness_of_fit(result.wear_out)


def test_random_failures_follow_arrhenius_when_wear_out_follows_eyring(result):
    eyring = qualify(stress={"temperature_c": "eyring"})
    assert eyring.device_hours == approx(result.device_hours)


LOG_LIVES = stats.norm.ppf((np.arange(16) + 0.5) / 16, 11, 1)


@pytest.fixture
def known(cohort):
    """Exact straight paths from 50 to a limit of 70, with sigma and the energy both assumed."""
    hours = np.arange(0, 5001, 1000.0)
    log = cohort(hours, 50 + np.outer(20 / np.exp(LOG_LIVES), hours), stresses={"t_c": 60})
    plan = {"stress": {"t_c": "arrhenius"}, "use": {"t_c": 40}, "assume": {"t_c": 0.7}}
    return drift.qualify(log, 70, **PLAN | plan, law="linear", sigma=0.5)


def cautious_life(gain=1.0, oven_c=60):
    """By normal theory, the lognormal in use whose median is at its 60 % lower bound."""
    median = np.exp(LOG_LIVES.mean() - stats.norm.ppf(0.6) * 0.5 / 4)
    return stats.lognorm(0.5, scale=gain * median * factor(0.7, oven_c))


def hazard_fit(life, years=20):
    return approx(1e9 * life.pdf(years * 8760) / life.sf(years * 8760), rel=1e-3)


def test_with_sigma_known_the_bounds_are_those_of_normal_theory(known):
    life = cautious_life()
    assert known.at_end["wear_out"].upper == hazard_fit(life)
    assert known.average["wear_out"].upper == approx(-1e9 * life.logsf(175_200) / 175_200, rel=1e-3)


def test_the_variations_move_the_bound_as_normal_theory_says(known):
    rows = {(row.assumption, row.change): row for row in known.sensitivity()}
    assert rows["end-of-life limit", "75"].wear_out_fit == hazard_fit(cautious_life(gain=1.25))
    assert rows["t_c in the test", "+5 degrees"].wear_out_fit == hazard_fit(cautious_life(1, 65))
    assert rows["service life", "25 years"].wear_out_fit == hazard_fit(cautious_life(), 25)
    # The lives have a sigma near 1, so they speak against a smaller one only.
    assert (rows["sigma", "0.375"].rejected, rows["sigma", "0.625"].rejected) == (True, False)


def test_a_wear_out_rate_that_peaks_during_service_is_said_to(known):
    """A lognormal's hazard with a sigma of 2 peaks at 2 % of its median, here within a year."""
    early = drift.qualify(**known.settings | {"sigma": 2})
    assert "falling_rate" in {note.code for note in early.warnings}
    assert "falling_rate" not in {note.code for note in known.notes}


def test_a_test_at_the_use_condition_needs_no_stress():
    result = qualify(
        LOG.select(LOG.stresses["temperature_c"] == 60), stress={}, use={}, random_energy_ev=None
    )
    assert result.device_hours == 30 * 5000
    assert "Failure rate over 20 years" in repr(result)
