"""A fit's covariance and likelihood, and how it prints and pickles."""

import pickle

import numpy as np
import pytest
from pytest import approx
from scipy import stats

import laserlife_helpers as ll


def test_the_covariance_is_labelled_by_parameter_and_inverts_a_second_likelihoods_curvature(
    hene, log_likelihood
):
    assert list(hene.covariance) == list(hene.covariance.index) == list(hene.parameters)
    current, peak = np.log(hene.data.stresses["current_ma"]), np.array([*hene.parameters.values()])

    def height(p):
        return log_likelihood(hene.data, "weibull", p[0] + p[1] * current, 1 / p[2])

    steps = 1e-4 * np.eye(3)
    signs = [(1, 1), (-1, -1), (1, -1), (-1, 1)]
    curvature = [
        [sum(-i * j * height(peak + i * a + j * b) for i, j in signs) for a in steps] for b in steps
    ]
    assert hene.covariance.to_numpy() == approx(np.linalg.inv(np.array(curvature) / 4e-8), rel=1e-3)


@pytest.mark.parametrize("distribution", ["weibull", "lognormal", "loglogistic"])
def test_the_log_likelihood_anywhere_is_scipys(distribution, mixed, log_likelihood):
    data = mixed(2)
    model, sigmas = ll.fit(data, distribution, stress={"x": "linear"}, pool=["v"]), [0.8, 1.5]
    expected = [log_likelihood(data, distribution, 7 - 0.5 * data.stresses["x"], s) for s in sigmas]
    assert model.log_likelihood_at({"x": -0.5}, intercept=7, sigma=sigmas) == approx(expected)
    assert model.log_likelihood_at(model.parameters) == approx(model.log_likelihood)
    with pytest.raises(ll.InputError):  # with a stress there is no one scale
        model.log_likelihood_at(scale=1000)


def test_a_fit_prints_its_scales_and_shows_names_as_text(hene):
    printed = repr(hene).split("scale η at 5 mA (h)")[1].split()[0]
    assert float(printed.replace(",", "")) == approx(
        12440.5, abs=0.5
    )  # an independent recomputation
    data = ll.LifeData.from_times([9, 7, 3, 2], stresses={"<b>": [1, 1, 2, 2]})
    table = ll.fit(data, stress={"<b>": "linear"})._repr_html_()
    assert "<table" in table and "&lt;b&gt;</th>" in table and "<b></th>" not in table


def test_a_fit_pickles_as_small_after_a_bootstrap_as_before(hene):
    size, settings = len(pickle.dumps(hene)), ll.Bootstrap(199, progress=lambda *_: None)
    before = hene.parameter("shape", method=settings)
    stored = pickle.dumps(hene)
    assert len(stored) < 1.5 * size < 20_000
    assert pickle.loads(stored).parameter("shape", method=settings) == before


def test_a_fit_can_be_sent_to_another_process(hene):
    assert repr(pickle.loads(pickle.dumps(hene))) == repr(hene)


def test_a_printed_fit_has_a_row_for_each_tested_temperature(linbo3):
    assert all(f"{x:g} K" in repr(linbo3) for x in linbo3.data.stresses["temperature_k"])


def test_a_very_narrow_interval_has_the_density_times_its_width_at_any_parameters():
    model = ll.fit(ll.LifeData([100, 300], [100 + 1e-6, 300]))
    expected = stats.weibull_min.logpdf([100, 300], 2, scale=250).sum() + np.log(1e-6)
    assert model.log_likelihood_at(shape=2, scale=250) == approx(expected)
