"""Competing modes, against hand solutions and numerical integration with SciPy."""

from functools import partial
from itertools import pairwise

import numpy as np
import pytest
from pytest import approx
from scipy import integrate, optimize, stats

import laserlife_helpers as ll

CUT = stats.chi2.ppf(0.95, 1) / 2


def simulated(inspected=False):
    lives = np.array(
        [ll.Weibull(0.8, 4000).sample(60, seed=1), ll.Weibull(4, 2000).sample(60, seed=2)]
    )
    time = lives.min(axis=0)
    lower = np.minimum(time // 500 * 500 if inspected else time, 2500)
    upper = np.where(time < 2500, lower + 500 * inspected, np.inf)
    return ll.LifeData(lower, upper, labels={"mode": np.array(["facet", "wear"])[lives.argmin(0)]})


def chance(lives, mode, start, end):
    return integrate.quad(lambda t: lives[mode].pdf(t) * lives[1 - mode].sf(t), start, end)[0]


def frozen(model):
    return [
        stats.weibull_min(x.shape, scale=np.exp(x.coefficients["intercept"]))
        for x in model.modes.values()
    ]


def test_constant_rates_add_and_a_share_is_binomial():
    data = ll.LifeData.from_times([1, 2, 3, 4, 10], [1, 1, 1, 1, 0], labels={"m": list("abaa ")})
    model = ll.fit_modes(data, "m", "exponential")
    ours, pooled = (
        model.mean_life(method="profile"),
        ll.fit(data, "exponential").mean_life(method="profile"),
    )
    assert [ours.estimate, ours.lower, ours.upper] == approx(
        [5, pooled.lower, pooled.upper], rel=1e-4
    )
    share, gain = model.share("a", 7, method="profile"), model.gain_without("a", method="profile")
    falls = stats.binom.logpmf(3, 4, 0.75) - stats.binom.logpmf(3, 4, [share.lower, share.upper])
    assert falls == approx([CUT, CUT], rel=1e-4)
    assert [gain.estimate, gain.lower] == approx([4, 1 / (1 - share.lower)], rel=1e-4)
    assert model.without("a").mean_life(method="profile").estimate == approx(20, rel=1e-6)


def test_the_whole_follows_from_the_modes():
    model = ll.fit_modes(simulated(), "mode")
    lives = frozen(model)
    b10 = optimize.brentq(lambda t: lives[0].sf(t) * lives[1].sf(t) - 0.9, 1, 3000)
    assert model.quantile(0.1).estimate == approx(b10)
    chances = [chance(lives, mode, 0, 1800) for mode in (0, 1)]
    assert model.share("wear", 1800).estimate == approx(chances[1] / sum(chances))
    assert model.log_likelihood == approx(sum(x.log_likelihood for x in model.modes.values()))
    assert model.assumptions[0].code == "independent_modes"


def test_inspected_modes_maximise_the_integrated_likelihood():
    data = simulated(inspected=True)
    model = ll.fit_modes(data, "mode")
    rows = np.c_[data.time_lower, data.time_upper, data.labels["mode"] == "wear"]
    cells, counts = np.unique(rows, axis=0, return_counts=True)

    def height(lives):
        alive = lives[0].sf(2500) * lives[1].sf(2500)
        return counts @ np.log(
            [alive if b == np.inf else chance(lives, int(m), a, b) for a, b, m in cells]
        )

    assert model.log_likelihood == approx(height(frozen(model)), abs=1e-6)
    # Fitting each mode alone, with the other's failures as survivors, is not the maximum.
    apart = [ll.fit(x.data) for x in model.modes.values()]
    assert (
        height([stats.weibull_min(x.shape, scale=x.scale().estimate) for x in apart])
        < model.log_likelihood - 0.01
    )


def test_each_mode_has_its_own_law_and_settings():
    heat = np.tile([60.0, 90], 30)
    seen = simulated()
    data = ll.LifeData(seen.time_lower, seen.time_upper, stresses={"t_c": heat}, labels=seen.labels)
    each = {"facet": {"distribution": "exponential", "stress": None}}
    model = ll.fit_modes(data, "mode", stress={"t_c": "arrhenius"}, each=each)
    facet, wear = model.modes.values()
    assert (facet.shape, facet.stress, list(wear.stress)) == (1, {}, ["t_c"])
    product = facet.reliability(900).estimate * wear.reliability(900, {"t_c": 40}).estimate
    assert model.reliability(900, {"t_c": 40}).estimate == approx(product)


@pytest.mark.parametrize(
    ("modes", "options", "code"),
    [
        (["a", "", "a"], {}, "missing_label"),
        (["a", "a", "b"], {}, "one_failure"),
        (["a", "a", "a"], {"label": "cause"}, "bad_label"),
        (["a", "a", "a"], {"weak": True}, "conflicting_options"),
        (["a", "a", "a"], {"schedule": {"t_c": {0: 70, 2: 90}}}, "conflicting_options"),
        (["a", "a", "a"], {"each": {"a": {"weak": True}}}, "conflicting_options"),
    ],
)
def test_what_has_no_answer_is_refused(modes, options, code, refusal):
    data = ll.LifeData.from_times([1, 2, 3], labels={"m": modes})
    assert refusal(ll.fit_modes, data, **{"label": "m"} | options).code == code


def two_ovens():
    """Each oven has 1000 h on test. Wear takes 1 and then 4; the facet 2 in each."""
    hours = [600, 100, 100, 100, 100, 100, 300, 200, 400]
    heat = [60, 90, 90, 90, 90, 60, 60, 90, 90]
    modes = ["wear"] * 5 + ["facet"] * 4
    return ll.LifeData.from_times(hours, stresses={"t_c": heat}, labels={"mode": modes})


def test_a_coefficient_is_not_assumed_for_several_modes_unasked(refusal):
    """By hand: the facet's rate is 2 in 1000 h in both ovens, and so in use."""
    call = partial(ll.fit_modes, two_ovens(), "mode", "exponential", stress={"t_c": "arrhenius"})
    question = refusal(call, assume={"t_c": 0.7})
    assert question.code == "shared_assumption"
    fits = [call(assume={"t_c": 0.7}, **x.keywords).modes for x in question.choices]
    held = [[name for name, x in modes.items() if x.assumed] for modes in fits]
    assert held == [["facet"], ["wear"], ["facet", "wear"]]
    lives = [modes["facet"].mean_life({"t_c": 25}, method="wald").estimate for modes in fits]
    assert lives[1] == approx(500) and lives[2] > 20 * 500


def test_an_assumption_that_one_mode_alone_inherits_needs_no_question(refusal):
    call = partial(ll.fit_modes, two_ovens(), "mode", stress={"t_c": "arrhenius"}, shape=1)
    for facet in {"assume": {"t_c": 0.2}}, {"stress": None}:
        modes = call(assume={"t_c": 0.7}, each={"facet": facet}).modes
        assert [x.assumed for x in modes.values()] == [facet.get("assume", {}), {"t_c": 0.7}]
    assert refusal(call, assume={"oven_c": 0.7}).code == "needs_option"


def test_a_mode_is_not_offered_a_coefficient_that_its_failures_cannot_give(refusal):
    hot = two_ovens().select([1, 2, 3, 4, 7, 8])
    given = {"stress": {"t_c": "arrhenius"}, "assume": {"t_c": 0.7}, "each": {"wear": {"shape": 2}}}
    (every,) = refusal(ll.fit_modes, hot, "mode", **given).choices
    assert ll.fit_modes(hot, "mode", **given | every.keywords).modes["wear"].shape == 2


def with_a_rare_mode(rare_h):
    """Simulated wear-out of 90 units until 5000 h, and a few late failures of another mode."""
    time = np.r_[rare_h, ll.Weibull(3, 7000).sample(90, seed=1).clip(max=5000)]
    modes = ["rare"] * len(rare_h) + ["wear"] * 90
    return ll.LifeData.from_times(time, time < 5000, labels={"mode": modes})


@pytest.mark.parametrize(
    ("rare_h", "time"), [([3000], 2000), ([3260, 4210], 100), ([2566, 3971, 4407], 500)]
)
def test_a_bound_on_the_whole_allows_for_any_mode_being_the_worst(rare_h, time):
    """The likelihood is the product of the modes', so the bound on the summed hazard is the best
    way to share the fall between their own profiles. It is found here on a grid."""
    model = ll.fit_modes(with_a_rare_mode(rare_h), "mode", "weibull")
    apart, angles = [ll.fit(x.data, "weibull") for x in model.modes.values()], np.linspace(0, 1, 31)

    def hazard(fit, root):
        how = {"level": stats.norm.cdf(root), "side": "upper", "method": "profile"}
        return -np.log1p(-fit.fraction_failed(time, **how).upper)

    shares = 2 * np.c_[np.sin(angles * np.pi / 2), np.cos(angles * np.pi / 2)]
    most = max(sum(map(hazard, apart, roots)) for roots in shares)
    assert hazard(model, 2) == approx(most, rel=3e-3)
    life = model.quantile(-np.expm1(-most), level=stats.norm.cdf(2), side="lower", method="profile")
    assert life.lower == approx(time, rel=3e-3)


def test_a_share_allows_for_any_rival_being_the_worst():
    """An identity: the shares sum to 1, so one can be as low as another's highest leaves it."""
    seen, more = with_a_rare_mode([3260, 4210]), ll.Weibull(3, 8000).sample(90, seed=2)
    time, modes = (
        np.r_[seen.time_lower, more.clip(max=5000)],
        [*seen.labels["mode"], *["bond"] * 90],
    )
    model = ll.fit_modes(ll.LifeData.from_times(time, time < 5000, labels={"m": modes}), "m")
    wear, rare = (model.share(name, 100, method="profile") for name in ("wear", "rare"))
    assert wear.lower <= 1 - rare.upper


def test_a_mode_with_too_few_failures_is_advised_an_assumption_of_its_own():
    model = ll.fit_modes(with_a_rare_mode([3000]), "mode", "weibull")
    for part in model, model.modes["rare"], model.modes["rare"].summary():
        (thin,) = [x for x in part.warnings if x.code == "too_thin"]
        assert 'each={"rare": {"shape": ...}}' in thin.advice


@pytest.mark.parametrize("inspected", [False, True])
def test_a_late_entrant_had_outlived_every_mode(inspected):
    seen = simulated(inspected)
    entry = np.where((seen.time_lower >= 1000) & (np.arange(60) % 2 == 0), 1000, 0)
    data = ll.LifeData(seen.time_lower, seen.time_upper, entry=entry, labels=seen.labels)
    model = ll.fit_modes(data, "mode")
    lives, height = frozen(model), 0
    rows = data.time_lower, data.time_upper, (data.labels["mode"] == "wear").astype(int)
    for start, end, mode in zip(*rows, strict=True):
        if end == np.inf:
            height += lives[0].logsf(start) + lives[1].logsf(start)
        elif end == start:
            height += lives[mode].logpdf(end) + lives[1 - mode].logsf(end)
        else:
            height += np.log(chance(lives, mode, start, end))
    height -= sum(life.logsf(entry).sum() for life in lives)
    assert model.log_likelihood == approx(height, abs=1e-6)
    assert model.aic == approx(2 * 4 - 2 * height)


def test_the_hazards_add_and_an_exact_failure_takes_its_own_modes():
    model = ll.fit_modes(simulated(), "mode")
    rates = [life.pdf(1500) / life.sf(1500) for life in frozen(model)]
    assert model.hazard(1500, method="wald").estimate == approx(sum(rates))
    peak = model._predictor.peak
    with np.errstate(divide="ignore"):
        plain = peak.model.log_likelihood(peak.point)
    assert plain == approx(sum(ll.fit(x.data).log_likelihood for x in model.modes.values()))


def test_the_gain_from_removing_a_mode_is_the_ratio_of_the_two_lives():
    model = ll.fit_modes(simulated(), "mode")
    facet, wear = frozen(model)
    median = optimize.brentq(lambda t: facet.sf(t) * wear.sf(t) - 0.5, 1, 3000)
    assert model.gain_without("facet", 0.5).estimate == approx(wear.median() / median)


def test_a_share_that_is_tiny_keeps_its_digits():
    """By hand: at an age by which few fail, each mode's share is its part of the summed hazards."""
    model = ll.fit_modes(simulated(), "mode")
    facet, wear = (life.cdf(1e-3) for life in frozen(model))
    share = model.share("wear", 1e-3, method="wald")
    assert share.estimate == approx(wear / (facet + wear), rel=1e-4) and share.estimate < 1e-9
    assert model.share("facet", 1e-3, method="wald").upper == approx(1)


@pytest.mark.parametrize("shape", [0.4, 3, 25])
def test_the_mean_life_is_the_area_under_the_reliability_however_steep_a_mode(shape):
    """Against SciPy's adaptive quadrature."""
    model = ll.fit_modes(simulated(), "mode", each={"wear": {"shape": shape}})
    facet, wear = frozen(model)
    edges = np.r_[0, np.geomspace(1, 1e8, 200)]
    areas = [integrate.quad(lambda t: facet.sf(t) * wear.sf(t), *x)[0] for x in pairwise(edges)]
    assert model.mean_life(method="wald").estimate == approx(sum(areas), rel=1e-7)
