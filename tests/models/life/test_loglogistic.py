"""Expected values are from R 4.2.2, survival::survreg 3.5-3, and from scipy.stats.fisk."""

import numpy as np
from pytest import approx
from scipy import stats

import laserlife_helpers as ll


def test_the_motorettes_agree_with_survreg():
    data = ll.read_life_data(ll.data_path("motorette.csv"))
    model = ll.fit(data, "loglogistic", stress={"temperature_c": "arrhenius"})
    assert list(model.parameters.values()) == approx([-13.26546955, 0.8305215905, 0.2839820838])
    assert list(model.standard_errors.values())[:2] == approx([1.67708267, 0.06689646442])
    assert model.covariance.loc["intercept", "temperature_c"] == approx(-0.1120046516)
    assert model.log_likelihood == approx(-147.0394698)
    assert model.quantile(0.1, {"temperature_c": 130}).estimate == approx(22399.71397)


def test_every_kind_of_censoring_agrees_with_survreg_and_an_infinite_mean_is_none():
    data = ll.LifeData([0, 100, 200, 350, 500], [100, 200, 500, 350, None], count=[6, 4, 7, 1, 40])
    model = ll.fit(data, "loglogistic")
    found = [*model.parameters.values(), model.standard_errors["intercept"], model.log_likelihood]
    assert found == approx([7.157150543, 1.179969488, 0.457197325, -60.743716694])
    assert model.mean_life().estimate is None and model.shape is None


def test_the_mean_has_no_upper_bound_where_sigma_may_reach_one():
    model = ll.fit(ll.LifeData.from_times([12.0, 40, 55, 300, 410]), "loglogistic")
    mean = model.mean_life()
    assert model.sigma < 1 < model.parameter("sigma").upper
    assert mean.lower < mean.estimate == approx(model.life_distribution().mean_life())
    assert mean.upper is None


def test_the_distribution_is_scipys():
    ours, theirs, time = (
        ll.LogLogistic(900, 0.4),
        stats.fisk(2.5, scale=900),
        np.array([0, 50, 4e3]),
    )
    assert ours.reliability(time) == approx(theirs.sf(time))
    assert ours.density(time) == approx(theirs.pdf(time))
    assert (ours.quantile(0.1), ours.mean_life()) == approx((theirs.ppf(0.1), theirs.mean()))
    assert stats.kstest(ours.sample(2000, seed=0), theirs.cdf).pvalue > 0.01
