"""One Weibull fit by each library, from plain arrays.

Each function prepares what the library takes, untimed, and returns the call to time, or None if
the library cannot do the job. The call returns the intercept, any activation energy, and sigma.
"""

from collections.abc import Callable
from typing import Any, NamedTuple, TypeAlias

import numpy as np
import pandas as pd

import laserlife_helpers as ll

Call: TypeAlias = Callable[[], list[float]] | None
Pair: TypeAlias = tuple[Callable[[], float], Callable[[], float]]


class Job(NamedTuple):
    lower: Any
    upper: Any
    kelvin: Any
    """None where there is no stress."""

    @property
    def failed(self) -> Any:
        return self.upper < np.inf

    @property
    def inspected(self) -> bool:
        return bool((self.failed & (self.lower < self.upper)).any())

    @property
    def term(self) -> Any:
        return 1 / (ll.BOLTZMANN_EV_PER_K * self.kelvin)


def laserlife(job: Job) -> Call:
    stresses = {} if job.kelvin is None else {"temperature_k": job.kelvin}
    laws = dict.fromkeys(stresses, "arrhenius")

    def call() -> list[float]:
        model = ll.fit(ll.LifeData(job.lower, job.upper, stresses=stresses), stress=laws)
        return [*model.coefficients.values(), model.sigma]

    return call


def surpyval(job: Job) -> Call:
    from surpyval import Weibull, WeibullAFT

    x, c = job.lower, np.where(job.failed, 0, 1)
    if job.inspected:
        c = np.where(job.failed, np.where(job.lower > 0, 2, -1), 1)
        x = np.c_[np.where(c == -1, job.upper, x), np.where(job.failed, job.upper, x)]
    term = None if job.kelvin is None else job.term[:, None]

    def call() -> list[float]:
        model = Weibull.fit(x, c) if term is None else WeibullAFT.fit(x, term, c)
        scale, shape, *slopes = model.params
        return [np.log(scale), *(-slope for slope in slopes), 1 / shape]

    return call


def lifelines(job: Job) -> Call:
    from lifelines import WeibullAFTFitter, WeibullFitter

    failed = job.failed
    if job.kelvin is None:

        def alone() -> list[float]:
            model = WeibullFitter().fit(job.lower, failed)
            return [np.log(model.lambda_), 1 / model.rho_]

        return alone
    end = {"upper": job.upper} if job.inspected else {"failed": failed}
    table = pd.DataFrame({"lower": job.lower, "term": job.term, **end})
    method = "fit_interval_censoring" if job.inspected else "fit"

    def call() -> list[float]:
        found = getattr(WeibullAFTFitter(), method)(table, "lower", *end).params_
        scale = found["lambda_"]
        return [scale["Intercept"], scale["term"], np.exp(-found["rho_"]["Intercept"])]

    return call


def reliability(job: Job) -> Call:
    from reliability.ALT_fitters import Fit_Weibull_Exponential
    from reliability.Fitters import Fit_Weibull_2P

    failed, quiet = job.failed, {"show_probability_plot": False, "print_results": False}
    times = {"failures": job.lower[failed], "right_censored": job.lower[~failed]}

    def call() -> list[float]:
        if job.kelvin is None:
            model = Fit_Weibull_2P(**times, **quiet)
            return [np.log(model.alpha), 1 / model.beta]
        heat = {"failure_stress": job.kelvin[failed], "right_censored_stress": job.kelvin[~failed]}
        model = Fit_Weibull_Exponential(**times, **heat, **quiet, show_life_stress_plot=False)
        return [np.log(model.b), model.a * ll.BOLTZMANN_EV_PER_K, 1 / model.beta]

    return None if job.inspected else call


def predictr(job: Job) -> Call:
    from predictr import Analysis, Regression

    failed = job.failed
    times = {"df": job.lower[failed].tolist(), "ds": job.lower[~failed].tolist()}
    if job.kelvin is None:

        def alone() -> list[float]:
            model = Analysis(**times)
            model.mle()
            return [np.log(model.eta), 1 / model.beta]

        return alone
    terms = {"x_df": {"term": job.term[failed]}, "x_ds": {"term": job.term[~failed]}}

    def call() -> list[float]:
        model = Regression(**times, **terms)
        model.fit()
        return [model.intercept, *np.ravel(model.coef), model.sigma]

    return None if job.inspected else call


def late_entry(time: Any, failed: Any, entry: Any) -> Pair:
    """Our fit and surpyval's, each returning its log-likelihood."""
    from surpyval import Weibull

    censored = np.where(failed, 0, 1)
    return (
        lambda: ll.fit(ll.LifeData.from_times(time, failed, entry=entry)).log_likelihood,
        lambda: -Weibull.fit(time, censored, tl=entry).neg_ll(),
    )


def weak_fraction(time: Any, failed: Any, count: Any) -> Pair:
    from surpyval import Weibull

    censored = np.where(failed, 0, 1)
    return (
        lambda: ll.fit(ll.LifeData.from_times(time, failed, count=count), weak=True).log_likelihood,
        lambda: -Weibull.fit(time, censored, count, lfp=True).neg_ll(),
    )


def calibrated_bound(job: Job) -> Pair:
    """A fit and the lower end of B10's bootstrap interval: ours with 1999 repeats, theirs 199."""
    from surpyval import Weibull

    censored = np.where(job.failed, 0, 1)
    how = {"method": "bootstrap", "n_boot": 199, "random_state": 0}
    return (
        lambda: ll.fit(ll.LifeData(job.lower, job.upper)).quantile(0.1).lower,
        lambda: Weibull.fit(job.lower, censored).quantile_cb(0.1, **how)[0],
    )


PEERS = (surpyval, lifelines, reliability, predictr)
