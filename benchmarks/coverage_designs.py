"""The simulated tests of the coverage study: how each is run and fitted, and its true values."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass
from functools import partial
from typing import Any

import numpy as np
from scipy.optimize import brentq

import laserlife_helpers as ll

SHAPE, ENERGY_EV, END_H = 1.5, 0.5, 5000.0
WEIBULL = partial(ll.fit, distribution="weibull")
OVENS_C, USE_C = np.array([70.0, 85, 100]), 40.0
BURN_IN_LOOKS_H = np.array([0, 2, 5, 10, 24, 48, 96, 168, 336, 500, 1000, 2000, 3500, 5000.0])


@dataclass(frozen=True)
class Target:
    """A true value, the call that estimates it, and the bound on which a decision would rest."""

    truth: float
    estimate: Callable[..., ll.Estimate]
    cautious: str = "lower"


@dataclass(frozen=True)
class Design:
    """``stopped`` is what the analysis is told of the stopping rule: by default, nothing."""

    simulate: Callable[[np.random.Generator], ll.LifeData]
    fit: Callable[[ll.LifeData], Any]
    targets: Mapping[str, Target]
    stopped: str | None = None
    test_of_fit: bool = False


def _b10(truth: float, at: dict[str, float] | None = None) -> Target:
    return Target(truth, lambda fit, **how: fit.quantile(0.1, at, **how))


def _failed(truth: Any, time_h: float, at: dict[str, float] | None = None) -> Target:
    return Target(float(truth), lambda fit, **how: fit.fraction_failed(time_h, at, **how), "upper")


def _parameter(truth: float, name: str, cautious: str) -> Target:
    return Target(truth, lambda fit, **how: fit.parameter(name, **how), cautious)


def _fraction(time_h: Any, shape: float, scale_h: Any) -> Any:
    return -np.expm1(-((time_h / scale_h) ** shape))


def _recorded(life_h: Any, looks_h: Any = None, end_h: Any = END_H) -> tuple[Any, Any]:
    """The lower and upper times of units that are watched, or inspected, until the end."""
    lower, upper, failed = life_h, life_h, life_h <= end_h
    if looks_h is not None:
        index = looks_h.searchsorted(np.minimum(life_h, end_h))
        lower, upper = looks_h[index - 1], looks_h[index]
    return np.where(failed, lower, end_h), np.where(failed, upper, np.inf)


def _simulator(life: Any, **plan: Any) -> Callable[[np.random.Generator], ll.LifeData]:
    return lambda generator: ll.simulate_test(life, **plan, seed=generator)


def _paces(temperature_c: Any) -> Any:
    gap = 1 / (USE_C + 273.15) - 1 / (temperature_c + 273.15)
    return np.exp(ENERGY_EV / ll.BOLTZMANN_EV_PER_K * gap)


def paper(name: str, stopped: str | None = None) -> Design:
    """The test of one of the two papers, with the Weibull fit to its data as the truth."""
    plan: dict[str, Any]
    if name == "hene":
        stress, law, use = "current_ma", "power", 5.0
        plan = {"units": [9, 5, 5, 9], "stop_after_failures": [9, 4, 4, 8]}
        plan["stresses"] = {stress: [5, 10, 15, 20]}
    else:
        stress, law, use = "temperature_k", "arrhenius", 298.0
        plan = {"units": 25, "inspections_h": [5, 10, 25, 50, 100, 200, 400, 600, 1000, 1500]}
        plan["stresses"] = {stress: [353, 373, 393]}
    fit = partial(WEIBULL, stress={stress: law})
    truth, at = fit(ll.paper_data(name)), {stress: use}
    life = truth.life_distribution(plan["stresses"])
    targets = {"B10 in use": _b10(truth.life_distribution(at).quantile(0.1), at)}
    simulate = _simulator(life, **plan)
    return Design(simulate, fit, targets, stopped, test_of_fit=name == "linbo3")


def small(distribution: str, units: int, failures: int | None = None) -> Design:
    """Units that all run until they fail, or until a set number have."""
    life = ll.Weibull(SHAPE, 1000) if distribution == "weibull" else ll.Lognormal(1000, 1)
    early = life.quantile(0.01)
    targets = {
        "B1": Target(early, lambda fit, **how: fit.quantile(0.01, **how)),
        "hazard at B1": Target(
            life.hazard(early), lambda fit, **how: fit.hazard(early, **how), "upper"
        ),
    }
    simulate = _simulator(life, units=units, stop_after_failures=failures)
    return Design(simulate, partial(ll.fit, distribution=distribution), targets)


def two_stresses(distribution: str, units: int = 3) -> Design:
    """Two temperatures by two currents, with few units in each cell, which all fail."""
    cells = {"temperature_c": np.array([70.0, 70, 100, 100]), "current_ma": np.array([1.0, 2] * 2)}
    scales_h = 1e6 / _paces(cells["temperature_c"]) / cells["current_ma"] ** 2
    make = (
        partial(ll.Weibull, SHAPE) if distribution == "weibull" else partial(ll.Lognormal, sigma=1)
    )
    laws, at = {"temperature_c": "arrhenius", "current_ma": "power"}, {"temperature_c": USE_C}
    targets = {"B10 in use": _b10(make(1e6).quantile(0.1), at | {"current_ma": 1})}
    simulate = _simulator(make(scales_h), units=units, stresses=cells)
    return Design(simulate, partial(ll.fit, distribution=distribution, stress=laws), targets)


def few_failures(expected: int, units: int = 100, *, assumed: bool = False) -> Design:
    """Units at one condition, stopped at a set time. The shape is fitted, or rightly assumed."""
    scale_h = END_H / (-np.log1p(-expected / units)) ** (1 / SHAPE)
    life, times = ll.Weibull(SHAPE, scale_h), [5e3] if assumed else [1e3, 5e3, 2e4]
    targets = {f"failed by {t:.0f} h": _failed(_fraction(t, SHAPE, scale_h), t) for t in times}
    simulate = _simulator(life, units=units, duration_h=END_H)
    return Design(simulate, partial(WEIBULL, shape=SHAPE if assumed else None), targets)


def few_failures_in_ovens(expected: int, *, assumed: bool = False) -> Design:
    """35 units in each of three ovens, stopped at a set time."""
    paces = _paces(OVENS_C)
    scale_h = brentq(lambda x: 35 * _fraction(END_H, SHAPE, x / paces).sum() - expected, 1e3, 1e9)
    life, at = ll.Weibull(SHAPE, scale_h / paces), {"temperature_c": USE_C}
    simulate = _simulator(life, units=35, stresses={"temperature_c": OVENS_C}, duration_h=END_H)
    fit = partial(WEIBULL, stress={"temperature_c": "arrhenius"})
    if assumed:
        fit = partial(fit, shape=SHAPE, assume={"temperature_c": ENERGY_EV})
    return Design(simulate, fit, {"B10 in use": _b10(ll.Weibull(SHAPE, scale_h).quantile(0.1), at)})


def burn_in(random_fit: float = 0) -> Callable[[np.random.Generator], ll.LifeData]:
    """2000 units inspected 13 times. 2 % are weak, with a shape of 0.8 and a scale of 50 h."""

    def simulate(generator: np.random.Generator) -> ll.LifeData:
        life_h = np.where(generator.random(2000) < 0.02, 50 * generator.weibull(0.8, 2000), np.inf)
        if random_fit:
            life_h = np.minimum(life_h, generator.exponential(1e9 / random_fit, 2000))
        rows, count = np.unique(_recorded(life_h, BURN_IN_LOOKS_H), axis=1, return_counts=True)
        return ll.LifeData(rows[0], rows[1], count=count)

    return simulate


def weak(random_fit: float = 0) -> Design:
    left = 0.02 * (1 - _fraction(96, 0.8, 50))
    targets = {
        "weak fraction": _parameter(0.02, "weak_fraction", "upper"),
        "weak left at 96 h": Target(
            left / (0.98 + left), lambda fit, **how: fit.weak_remaining(96, **how), "upper"
        ),
    }
    if random_fit:
        targets["random rate"] = _parameter(random_fit / 1e9, "random_rate", "upper")
    fit = partial(WEIBULL, weak=True, random=bool(random_fit))
    return Design(burn_in(random_fit), fit, targets, test_of_fit=True)


def modes(*, inspected: bool) -> Design:
    """100 units that meet sudden damage (shape 0.8) and wear-out (shape 3)."""
    shapes, scales_h = np.array([[0.8], [3]]), np.array([[30000.0], [7000]])

    def simulate(generator: np.random.Generator) -> ll.LifeData:
        lives_h = scales_h * generator.weibull(shapes, (2, 100))
        looks_h = np.array([0, 168, 500, 1000, 2000, 3000, 4000, END_H]) if inspected else None
        lower, upper = _recorded(lives_h.min(axis=0), looks_h)
        mode = np.where(upper < np.inf, lives_h.argmin(axis=0), 2)
        rows, count = np.unique([lower, upper, mode], axis=1, return_counts=True)
        names = np.array(["sudden", "wear", ""])[rows[2].astype(int)]
        return ll.LifeData(rows[0], rows[1], count=count, labels={"mode": names})

    wear_b10 = ll.Weibull(3, 7000).quantile(0.1)
    targets = {
        "failed by 3000 h": _failed(-np.expm1(-((3000 / scales_h) ** shapes).sum()), 3000),
        "B10 of wear alone": Target(
            wear_b10, lambda fit, **how: fit.modes["wear"].quantile(0.1, **how)
        ),
    }
    return Design(simulate, partial(ll.fit_modes, label="mode", distribution="weibull"), targets)


def late_entry() -> Design:
    """300 units of ages up to 40,000 h; those still working are watched for two years."""
    life = ll.Weibull(2, 80000)

    def simulate(generator: np.random.Generator) -> ll.LifeData:
        life_h, entry_h = 80000 * generator.weibull(2, 300), generator.uniform(0, 40000, 300)
        life_h, entry_h = life_h[life_h > entry_h], entry_h[life_h > entry_h]
        return ll.LifeData(*_recorded(life_h, end_h=entry_h + 17520), entry=entry_h)

    return Design(simulate, WEIBULL, {"B10": _b10(life.quantile(0.1))})


def fleet() -> Design:
    """400 units that have each run for a different time. About five have failed."""
    life = ll.Weibull(SHAPE, 60000)

    def simulate(generator: np.random.Generator) -> ll.LifeData:
        life_h, end_h = life.sample(400, seed=generator), generator.uniform(500, 6000, 400)
        return ll.LifeData(*_recorded(life_h, end_h=end_h))

    early = _failed(life.fraction_failed(500), 500)
    return Design(simulate, WEIBULL, {"B10": _b10(life.quantile(0.1)), "failed by 500 h": early})


def groups() -> Design:
    """40 units from each of two suppliers, one with 1.5 times the life of the other."""

    def simulate(generator: np.random.Generator) -> ll.LifeData:
        life_h = np.repeat([6000, 9000], 40) * generator.weibull(2, 80)
        return ll.LifeData(*_recorded(life_h), labels={"supplier": np.repeat(["A", "B"], 40)})

    targets = {
        "ratio, one shape": Target(1.5, lambda fit, **how: fit.life_ratio("B", "A", **how)),
        "ratio of B10": Target(1.5, lambda fit, **how: fit.life_ratio("B", "A", 0.1, **how)),
    }
    fit = partial(ll.compare_groups, label="supplier", distribution="weibull")
    return Design(simulate, fit, targets)


def stepped(*, inspected: bool) -> Design:
    """40 units spend 1000 h at each of three temperatures, and about three quarters fail."""
    life, starts_h = ll.Weibull(2, 25000), np.array([0, 1000, 2000])
    ends_h, ages_h = np.r_[starts_h, 3000, 3001], np.r_[0, np.cumsum(1000 * _paces(OVENS_C)), 1e12]

    def simulate(generator: np.random.Generator) -> ll.LifeData:
        life_h = np.interp(life.sample(40, seed=generator), ages_h, ends_h) + 1e-9
        looks_h = np.arange(0, 3001, 250.0) if inspected else None
        return ll.LifeData(*_recorded(life_h, looks_h, 3000.0))

    steps = {"temperature_c": dict(zip(starts_h, OVENS_C, strict=True))}
    fit = partial(WEIBULL, stress={"temperature_c": "arrhenius"}, schedule=steps)
    return Design(simulate, fit, {"B10 in use": _b10(life.quantile(0.1), {"temperature_c": USE_C})})


DESIGNS: dict[str, Callable[[], Design]] = {
    **{f"weibull-{n}": partial(small, "weibull", n) for n in (5, 10, 20, 40, 1000)},
    **{f"lognormal-{n}": partial(small, "lognormal", n) for n in (5, 20)},
    "three-failures": partial(small, "weibull", 20, 3),
    "two-stresses": partial(two_stresses, "weibull"),
    "two-stresses-lognormal": partial(two_stresses, "lognormal"),
    "two-stresses-80": partial(two_stresses, "weibull", 20),
    **{f"expect-{n}": partial(few_failures, n) for n in (2, 5, 10)},
    **{f"expect-{n}-assumed": partial(few_failures, n, assumed=True) for n in (2, 5, 10)},
    **{f"ovens-{n}": partial(few_failures_in_ovens, n) for n in (2, 5, 10)},
    **{f"ovens-{n}-assumed": partial(few_failures_in_ovens, n, assumed=True) for n in (2, 5, 10)},
    "hene": partial(paper, "hene"),
    "hene-stated": partial(paper, "hene", "failures"),
    "linbo3": partial(paper, "linbo3"),
    "weak": weak,
    "weak-random": partial(weak, 2000),
    "modes": partial(modes, inspected=False),
    "modes-inspected": partial(modes, inspected=True),
    "late-entry": late_entry,
    "fleet": fleet,
    "groups": groups,
    "stepped": partial(stepped, inspected=False),
    "stepped-inspected": partial(stepped, inspected=True),
}
