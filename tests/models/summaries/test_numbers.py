"""What is reported of a fit, on data simple enough to work by hand."""

import numpy as np
from pytest import approx
from scipy import stats

import laserlife_helpers as ll


def test_a_one_sided_failure_rate_is_the_upper_chi_squared_bound():
    fit = ll.fit(ll.LifeData.from_times([500, 1500]), "exponential")
    rate = fit.summary(method="exact", one_sided=True)["constant_rate"]["fit"]
    assert (rate.lower, rate.upper) == (None, approx(1e9 * stats.chi2.ppf(0.95, 6) / 4000))


def test_the_cautious_side_of_a_weak_fraction_and_of_a_burn_ins_loss_is_the_upper():
    """All the weak have failed by 100 h, so both are binomial: ln p has the variance 0.9/4."""
    data = ll.LifeData.from_times([1, 2, 3, 4, 1e4], [1, 1, 1, 1, 0], count=[1, 1, 1, 1, 36])
    found = ll.fit(data, weak=True).summary(one_sided=True, burn_in=100, method="wald")
    bound = 0.1 * np.exp(stats.norm.ppf(0.95) * np.sqrt(0.9 / 4))
    assert found.parameters["weak_fraction"].upper == approx(bound, rel=1e-3)
    # The loss is bounded in ln(−ln(1 − p)), whose standard error follows by the delta method.
    error = np.sqrt(0.1 * 0.9 / 40) / (0.9 * -np.log(0.9))
    loss = 1 - 0.9 ** np.exp(stats.norm.ppf(0.95) * error)
    assert found["burn_in"][0]["fraction_lost"].upper == approx(loss, rel=1e-3)
    assert "few_failures" in [note.code for note in found.warnings]


def test_b10_without_a_mode_is_that_of_the_other():
    """By hand: mode b has 1 failure in 1000 h."""
    data = ll.LifeData.from_times([100, 200, 300, 400], labels={"mode": list("aaab")})
    found = ll.fit_modes(data, "mode", "exponential").summary(method="wald")
    assert found["modes"]["a"]["b10_without"].estimate == approx(-1000 * np.log(0.9))


def test_groups_of_unlike_spread_are_compared_at_b10_and_warned_of():
    logs = np.array([[4.9, 5.0, 5.1, 5.2], [2.0, 4.0, 6.0, 8.0]])
    data = ll.LifeData.from_times(np.exp(logs.ravel()), labels={"lot": np.repeat(["A", "B"], 4)})
    found = ll.compare_groups(data, "lot", "lognormal").summary(method="wald")
    a, b = stats.norm.ppf(0.1, logs.mean(axis=1), logs.std(axis=1))
    assert found["ratios"][0]["b10"].estimate == approx(np.exp(b - a))
    assert found["checks"]["same_shape"].p_value < 0.05 and found.warnings


def test_a_joint_fit_names_a_life_distribution_that_fits_clearly_better():
    """Made up: exact straight paths whose 60 lives are the quantiles of a Weibull."""
    lives, hours = stats.weibull_min.ppf((np.arange(60) + 0.5) / 60, 3, scale=1e5), [0, 1e3, 2e3]
    rises = np.outer(20 / lives, hours).ravel()
    log = ll.DegradationData(np.arange(60).repeat(3), hours * 60, rises)
    found = ll.drift.fit_joint(log, 20, law="linear", distribution="lognormal").summary(
        method="wald"
    )
    gap = 2 * sum(
        sign * family.logpdf(lives, *family.fit(lives, floc=0)).sum()
        for sign, family in [(1, stats.weibull_min), (-1, stats.lognorm)]
    )
    (note,) = (x for x in found.warnings if x.code == "better_model")
    assert f"{gap:.1f}" in note.fact
