"""The figures and the plots of a qualification, on straight paths whose answers follow by hand."""

import html
import re

import numpy as np
import pytest
from matplotlib.figure import Figure
from pytest import approx
from scipy import stats

import laserlife_helpers as ll
from laserlife_helpers._drawing.plots import _curves

K = 8.617333262e-5
LIVES_AT_60_H = np.array([20_000, 40_000, 50_000, 100_000])
TIMES_H = np.arange(0, 3001, 500)
NOISE = np.random.default_rng(0).normal(0, 1e-5, (8, 7))
SERVICE_H = 10 * 8760
PLAN = {"stress": {"oven_c": "arrhenius"}, "use": {"oven_c": 40}, "random_energy_ev": 0.35}


def speed(energy_ev, hot_c, cold_c=40):
    return np.exp(energy_ev / K * (1 / (cold_c + 273.15) - 1 / (hot_c + 273.15)))


LIVES_H = np.r_[LIVES_AT_60_H, LIVES_AT_60_H / speed(0.6, 85, 60)]
IN_USE = stats.lognorm(
    np.log(LIVES_AT_60_H).std(), scale=stats.gmean(LIVES_AT_60_H * speed(0.6, 60))
)
HOURS = 4 * 3000 * speed(0.35, 60) + (3 * 3000 + 2000) * speed(0.35, 85)
RANDOM_BOUND = 1e9 * stats.chi2.ppf(0.6, 4) / (2 * HOURS)


@pytest.fixture(scope="module")
def log():
    """Simulated: units A to H reach 10 at those lives. H is last seen working at 2000 h."""
    value = 10 * TIMES_H / LIVES_H[:, None] + NOISE
    value[-1, TIMES_H > 2000] = np.nan
    return ll.DegradationData(
        np.repeat(list("ABCDEFGH"), 7),
        np.tile(TIMES_H, 8),
        value.ravel(),
        stresses={"oven_c": np.repeat([60, 85], 28)},
        dead_by={"H": 2500},
    )


@pytest.fixture(scope="module")
def result(log):
    return ll.drift.qualify(log, 10, law="linear", distribution="lognormal", years=10, **PLAN)


def section_on(summary, words):
    return next(section for section in summary.sections if words in section.title)


def drawn(plot, *arguments, **options):
    ax = plot(*arguments, ax=Figure().subplots(), **options)
    return ax, {line.get_label(): np.array(line.get_data(), float) for line in ax.lines}


def numbers_in(sentence):
    return [float(x.replace(",", "")) for x in re.findall(r"\d[\d,]*(?:\.\d+)?", sentence)]


def figures(section):
    return {name: [float(x.replace(",", "")) for x in rest] for name, *rest in section.table[1:]}


def test_the_table_of_rates_is_scipys_lognormal_plus_the_chi_square_bound(result):
    section = result.summary().sections[0]
    rows, random = figures(section), 1e9 / HOURS
    at_end = 1e9 * IN_USE.pdf(SERVICE_H) / IN_USE.sf(SERVICE_H)
    average = -1e9 * IN_USE.logsf(SERVICE_H) / SERVICE_H
    assert rows["random"] == approx([random, RANDOM_BOUND], rel=5e-3)
    assert rows["wear-out, at the end"][0] == approx(at_end, rel=5e-3)
    assert rows["total, on average"][0] == approx(average + random, rel=5e-3)
    lost = -100 * np.expm1(-(average + random) * SERVICE_H / 1e9)
    most = -100 * np.expm1(-rows["total, on average"][1] * SERVICE_H / 1e9)
    assert numbers_in(section.sentences[1]) == approx([lost, most], rel=5e-3)


def test_the_answer_and_the_sensitivity_table_give_the_bounds_at_the_end(result):
    wear_out = result.wear_out.hazard_fit(SERVICE_H, PLAN["use"], level=0.6, side="upper").upper
    total = wear_out + RANDOM_BOUND
    stated = [10, 40, total, 60, wear_out, RANDOM_BOUND]
    assert numbers_in(result.summary().answer)[:6] == approx(stated, rel=5e-3)
    reported = figures(section_on(result.summary(sensitivity=True), "moves"))["as reported"]
    assert reported == approx([wear_out, RANDOM_BOUND, total], rel=5e-3)


def test_the_assumptions_give_the_energy_of_sudden_deaths(result):
    assert "0.35 eV" in next(x for x in result.assumptions if x.code == "random_coefficient")


def test_the_evidence_counts_each_oven_and_gives_its_arrhenius_factor(result):
    section = section_on(result.summary(), "measured")
    assert figures(section) == {
        "60 °C": approx([4, 0, 0, speed(0.6, 60)], rel=5e-3),
        "85 °C": approx([4, 0, 1, speed(0.6, 85)], rel=5e-3),
    }
    assert "up to 3000 h" in section.sentences[0]
    assert f"worth {round(HOURS, -2):,.0f} device-hours" in section.sentences[0]


def test_the_sensitivity_table_keeps_its_columns_apart(result, monkeypatch):
    row = ll.drift.Variation("oven_c in use", "50", 0.0002, 0.02, 21)
    monkeypatch.setattr(ll.drift.Qualification, "sensitivity", lambda _: [row])
    table = section_on(result.summary(sensitivity=True), "moves").table
    assert table[0][1:] == ["wear-out", "random", "total"]
    assert table[2][0].endswith("in use: 50 °C")
    assert table[2][1:] == ["under 0.001", "0.02", "21"]


def test_the_json_gives_the_simulated_lives_and_the_fraction_lost(result):
    whole = result.summary().to_dict()
    found, working = whole["wear_out"], IN_USE.sf(SERVICE_H) * np.exp(-SERVICE_H / HOURS)
    assert whole["total"]["fraction_failed"]["estimate"] == approx(1 - working, rel=1e-3)
    assert found["unit_lives"] == approx(dict(zip("ABCDEFGH", LIVES_H, strict=True)), rel=1e-3)


def test_the_json_gives_the_simulated_noise():
    value = 10 * TIMES_H / LIVES_H[:, None] + 1000 * NOISE
    units, ovens = np.repeat(list("ABCDEFGH"), 7), {"oven_c": np.repeat([60, 85], 28)}
    log = ll.DegradationData(units, np.tile(TIMES_H, 8), value.ravel(), stresses=ovens)
    result = ll.drift.qualify(log, 10, law="linear", distribution="lognormal", years=10, **PLAN)
    found = result.summary().to_dict()["wear_out"]
    assert found["noise"]["estimate"] == approx(0.01, rel=0.3)


def test_a_lot_that_wears_out_long_before_the_end_is_said_to(log, result):
    hopeless = ll.drift.qualify(log, 10, law="linear", years=5000, **PLAN)
    assert "most units fail sooner" in hopeless.summary().answer
    brief = ll.drift.qualify(log, 10, law="linear", years=1, **PLAN)
    assert "most units" not in brief.summary().answer
    assert "Practically all units fail in service." in hopeless.summary().sections[0].sentences


def test_paths_are_drawn_through_their_readings_in_their_ovens_colour(result):
    ax, lines = drawn(ll.plots.drift_paths, result.wear_out)
    colours = {line.get_label(): line.get_color() for line in ax.lines}
    paths = [line for line in ax.lines if len(line.get_xdata()) == 25]
    assert [10 * x[-1] / y[-1] for x, y in (p.get_data() for p in paths)] == approx(LIVES_H, 1e-3)
    assert [p.get_color() for p in paths] == [colours["60 °C"]] * 4 + [colours["85 °C"]] * 4
    assert list(lines["end of life"][1]) == [10, 10]
    assert lines["sudden death"][:, 0] == approx([2500, 10 * 2000 / LIVES_H[-1]], rel=1e-3)
    ax, _ = drawn(ll.plots.drift_paths, result.wear_out, residuals=True)
    found = np.concatenate([line.get_ydata() for line in ax.lines if len(line.get_xdata()) == 7])
    assert np.abs(found).max() < 1e-4
    assert np.corrcoef(found, NOISE[:7].ravel())[0, 1] > 0.7


def test_a_sample_of_paths_keeps_the_unit_that_died(result, monkeypatch):
    monkeypatch.setattr(_curves, "_MOST_FITTED", 1)
    ax, _ = drawn(ll.plots.drift_paths, result.wear_out)
    assert [line.get_xdata()[-1] for line in ax.lines if len(line.get_xdata()) == 25] == [
        3000,
        2000,
    ]


def test_life_against_stress_reaches_the_median_and_b10_in_use(result):
    ax, lines = drawn(ll.plots.drift_stress, result.wear_out, at={"oven_c": 40})
    for band, fraction in zip(ax.collections, (0.5, 0.1), strict=True):
        oven_c, life_h = band.get_paths()[0].vertices.T
        life = result.wear_out.quantile(fraction, {"oven_c": 40})
        assert np.unique(life_h[oven_c == 40]) == approx([life.lower, life.upper])
    assert lines["a unit, estimated"][1] == approx(LIVES_H, rel=1e-3)
    assert lines["median"][:, 0] == approx([40, IN_USE.median()], rel=1e-3)
    assert lines["B₁₀"][:, 0] == approx([40, IN_USE.ppf(0.1)], rel=1e-3)
    assert list(lines["end of the test"][1]) == [3000, 3000]


def test_a_second_stress_is_taken_out_of_the_units_lives(log):
    """Every other unit carries twice the load, and life is assumed to go as 1/load."""
    stresses = {**log.stresses, "load": np.where(np.isin(log.unit, list("BDFH")), 2, 1)}
    loaded = ll.DegradationData(log.unit, log.exposure, log.value, stresses=stresses)
    laws = {"oven_c": "arrhenius", "load": "power"}
    fit = ll.drift.fit_joint(loaded, 10, law="linear", stress=laws, assume={"load": -1})
    _, lines = drawn(ll.plots.drift_stress, fit, at={"oven_c": 40, "load": 1})
    assert lines["a unit, estimated"][1] == approx(LIVES_H * np.tile([1, 2], 4), rel=1e-3)


def test_the_plot_of_rates_adds_the_two_bounds_at_each_age(result):
    _, lines = drawn(ll.plots.failure_rates, result)
    years, best = lines["total, best estimate"]
    wear_out = 1e9 * IN_USE.pdf(8760 * years) / IN_USE.sf(8760 * years)
    assert best == approx(wear_out + 1e9 / HOURS, rel=1e-3)
    assert lines["random"][1] == approx(RANDOM_BOUND)
    assert lines["wear-out"][1, -1] > 1.1 * wear_out[-1]
    assert lines["total"][1] == approx(lines["wear-out"][1] + RANDOM_BOUND)


def test_a_joint_fits_page_records_the_arguments_that_made_it(result, tmp_path):
    ll.write_report(result.wear_out, tmp_path / "r.html", at={"oven_c": 40}, method="wald")
    page = (tmp_path / "r.html").read_text("utf-8")
    assert 'at={"oven_c": 40}, method="wald")' in html.unescape(page)
    with pytest.raises(ll.InputError) as refusal:
        ll.write_report(result, tmp_path / "r.html", time=100)
    assert refusal.value.code == "conflicting_options"
