"""A second likelihood, written with scipy.stats and sharing no code with the package."""

import numpy as np
import pytest
from scipy import stats

import laserlife_helpers as ll


def _frozen(distribution, location, sigma):
    if distribution == "lognormal":
        return stats.lognorm(sigma, scale=np.exp(location))
    if distribution == "loglogistic":
        return stats.fisk(1 / sigma, scale=np.exp(location))
    return stats.weibull_min(1 / sigma, scale=np.exp(location))


def _log_likelihood(data, distribution, location, sigma):
    life, lower, upper = _frozen(distribution, location, sigma), data.time_lower, data.time_upper
    with np.errstate(all="ignore"):
        between = np.log(life.sf(lower) - life.sf(upper))
        return data.count @ np.where(lower == upper, life.logpdf(lower), between)


def _mixed(seed, distribution="weibull", units=40):
    """Simulated: every kind of censoring, counts, and two stresses."""
    rng = np.random.default_rng(seed)
    x, v = rng.choice([1.0, 2.0, 3.0], units), rng.uniform(1, 5, units)
    time = _frozen(distribution, 8 - 0.7 * x - np.log(v), 0.6).rvs(random_state=rng)
    look, kind = np.exp(rng.normal(5.6, 1, units)), rng.integers(3, size=units)
    step = 2 ** np.floor(np.log2(time))
    lower = np.choose(kind, [time, step, np.where(time < look, 0, look)])
    upper = np.choose(kind, [time, 2 * step, np.where(time < look, look, np.inf)])
    return ll.LifeData(lower, upper, count=rng.integers(1, 4, units), stresses={"x": x, "v": v})


@pytest.fixture
def scipy_life():
    return _frozen


@pytest.fixture
def log_likelihood():
    return _log_likelihood


@pytest.fixture
def mixed():
    return _mixed


@pytest.fixture
def hene():
    return ll.fit(ll.paper_data("hene"), stress={"current_ma": "power"})


@pytest.fixture
def linbo3():
    return ll.fit(ll.paper_data("linbo3"), stress={"temperature_k": "arrhenius"})


@pytest.fixture
def refusal():
    """Call a function that must refuse, and give its error."""

    def refused(function, *arguments, **keywords):
        with pytest.raises(ll.InputError) as caught:
            function(*arguments, **keywords)
        return caught.value

    return refused
