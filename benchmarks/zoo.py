"""How often the bounds of ``qualify`` hold, with no law named, on a zoo of simulated racks.

    python -m benchmarks.zoo [--racks 500] [--first-seed 0] [--kinds settling quiet] [--surpyval]

The limit is a rise of 20 % and the use condition 40 °C. Each kind's true rate at the end of
service comes from the lives that it simulates, never from the package. A rack that is refused, or
gives no bound, counts as a miss. ``--surpyval`` measures that package's automatic choice of path
instead, and needs it installed.
"""

import argparse
import time
import warnings
from collections.abc import Callable
from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import NDArray
from scipy import stats

import laserlife_helpers as ll

Array = NDArray[np.float64]
LIMIT, USE_C, RANDOM_EV, LEVELS = 20.0, 40.0, 0.4, (0.6, 0.9)
HOURS = np.array([0, 168, 500, 1000, 1500, 2000, 2500, 3000, 4000, 5000.0])
ONE_OVEN, TWO_OVENS, THREE_OVENS = (85,) * 24, (70, 85) * 25, (70, 85, 100) * 15


def straight(hours: Array, life: Array, _: np.random.Generator) -> Array:
    return LIMIT * hours / life


def power(exponent: float) -> Callable[..., Array]:
    return lambda hours, life, _: LIMIT * (hours / life) ** exponent


def settling(size: float, constant_h: float, unlike: float = 0.0) -> Callable[..., Array]:
    """A step that dies away, and a line that takes each unit on to the limit at its life."""

    def path(hours: Array, life: Array, rng: np.random.Generator) -> Array:
        step = size * rng.lognormal(0, 0.3, life.shape)
        constant = constant_h * rng.lognormal(0, unlike, life.shape)
        return -step * np.expm1(-hours / constant) + (LIMIT - step) * hours / life

    return path


def levelling(hours: Array, life: Array, rng: np.random.Generator) -> Array:
    return -rng.lognormal(np.log(8), 0.1, life.shape) * np.expm1(-hours / 800)


def one_curve(curve: Callable[[Array], Array]) -> Callable[..., Array]:
    """Every unit follows ``curve``, from 0 to 1 over its life. Its readings stop at twice that."""

    def path(hours: Array, life: Array, _: np.random.Generator) -> Array:
        return np.where(hours < 2 * life, LIMIT * curve(np.minimum(hours / life, 2)), np.nan)

    return path


def own_pace(hours: Array, life: Array, rng: np.random.Generator) -> Array:
    """Settling that takes a hundredth of each unit's life."""
    step = 1.5 * rng.lognormal(0, 0.3, life.shape)
    return -step * np.expm1(-100 * hours / life) + (LIMIT - step) * hours / life


def hastened(size: float, constant_h: float) -> Callable[..., Array]:
    """A step that heat hastens, by 0.5 eV where the drift has 0.7. ``constant_h`` is at 100 °C."""
    kelvin = np.array(THREE_OVENS)[:, None] + 273.15
    slower = np.exp(0.5 / 8.617333262e-5 * (1 / kelvin - 1 / 373.15))

    def path(hours: Array, life: Array, rng: np.random.Generator) -> Array:
        step = size * rng.lognormal(0, 0.3, life.shape)
        return -step * np.expm1(-hours / (constant_h * slower)) + (LIMIT - step) * hours / life

    return path


def with_step(drift: Callable[..., Array], size: float) -> Callable[..., Array]:
    """That drift, and a step that is over by the first few readings."""

    def path(hours: Array, life: Array, rng: np.random.Generator) -> Array:
        step = size * rng.lognormal(0, 0.3, life.shape)
        return -step * np.expm1(-hours / 150) + (1 - step / LIMIT) * drift(hours, life, rng)

    return path


def healing(hours: Array, life: Array, rng: np.random.Generator) -> Array:
    """Annealing that goes on as the logarithm of time, and a line to the limit at each life."""
    size = 0.5 * rng.lognormal(0, 0.3, life.shape)
    return (LIMIT + size * np.log1p(life / 100)) * hours / life - size * np.log1p(hours / 100)


def walking_tester(hours: Array, life: Array, rng: np.random.Generator) -> Array:
    """The tester's errors add up from one read point to the next."""
    return straight(hours, life, rng) + rng.normal(0, 0.12, hours.size).cumsum()


def recalibrated(hours: Array, life: Array, rng: np.random.Generator) -> Array:
    """The meter reads 1.5 % lower from the middle of the test on."""
    return straight(hours, life, rng) - np.where(hours >= 2500, 1.5, 0)


def root_then_line(hours: Array, life: Array, _: np.random.Generator) -> Array:
    return LIMIT * (0.25 * np.sqrt(hours / life) + 0.75 * hours / life)


def own_powers(hours: Array, life: Array, rng: np.random.Generator) -> Array:
    return LIMIT * (hours / life) ** rng.normal(0.8, 0.08, life.shape)


def wandering(hours: Array, life: Array, rng: np.random.Generator) -> Array:
    """Drift in random increments, which scatter more in the units that drift faster."""
    mean = np.diff(straight(hours, life, rng), prepend=0, axis=1)
    return rng.normal(mean, 0.15 * np.sqrt(mean)).cumsum(axis=1)


@dataclass(frozen=True)
class Kind:
    """``life`` is the distribution of hours to the limit in use, and ``dark`` of those to darkness.

    Errors are in per cent. One oven cannot give ``energy_ev``, so the analysis is then told it.
    """

    path: Callable[..., Array]
    life: Any
    ovens_c: tuple[float, ...] = THREE_OVENS
    energy_ev: float = 0.7
    noise: float = 0.1
    tester: float = 0.0
    oven: float = 0.0
    cold_start: float = 0.0
    dark: Any = None
    years: float = 20

    def true_fit(self, *, average: bool = False) -> float:
        """At the end of service, or on average: of wear-out, plus that of any sudden deaths."""
        hours, lives = 8760 * self.years, [x for x in (self.life, self.dark) if x]
        rates = (
            -np.log(x.sf(hours)) / hours if average else x.pdf(hours) / x.sf(hours) for x in lives
        )
        return 1e9 * sum(rates)

    def log(self, seed: int | list[int]) -> ll.DegradationData:
        """Each unit's change from its first reading, in per cent."""
        rng, celsius = np.random.default_rng(seed), np.array(self.ovens_c, float)[:, None]
        cooler = (1 / (USE_C + 273.15) - 1 / (celsius + 273.15)) / 8.617333262e-5
        life = self.life.rvs(celsius.shape, rng) if self.life else np.full(celsius.shape, np.inf)
        rise = self.path(HOURS, life / np.exp(self.energy_ev * cooler), rng)
        oven = np.unique(self.ovens_c, return_inverse=True)[1]
        rise = rng.normal(rise, self.noise) + rng.normal(0, self.tester, HOURS.size)
        rise += rng.normal(0, self.oven, (oven.max() + 1, HOURS.size))[oven]
        rise[:, 0] -= self.cold_start * rng.lognormal(0, 0.2, oven.size)
        rise = 100 * ((100 + rise) / (100 + rise[:, :1]) - 1)
        if self.dark:
            rise[self.dark.rvs(celsius.shape, rng) / np.exp(RANDOM_EV * cooler) < HOURS] = -100
        return ll.DegradationData(
            np.repeat(np.arange(oven.size), HOURS.size),
            np.tile(HOURS, oven.size),
            rise.ravel(),
            stresses={"temperature_c": np.repeat(celsius, HOURS.size)},
            source="Simulated.",
        )

    @property
    def settings(self) -> dict[str, Any]:
        told = self.ovens_c != THREE_OVENS
        return {
            "stress": {"temperature_c": "arrhenius"},
            "assume": {"temperature_c": self.energy_ev} if told else {},
            "use": {"temperature_c": USE_C},
            "years": self.years,
            "random_energy_ev": RANDOM_EV,
        }


class TwoGroups:
    """A share of weak units among the rest, with the methods of SciPy's distributions."""

    def __init__(self, share: float, weak: Any, rest: Any) -> None:
        self.share, self.weak, self.rest = share, weak, rest

    def rvs(self, shape: tuple[int, ...], rng: np.random.Generator) -> Array:
        weak = rng.random(shape) < self.share
        return np.where(weak, self.weak.rvs(shape, rng), self.rest.rvs(shape, rng))

    def pdf(self, hours: float) -> float:
        return self.share * self.weak.pdf(hours) + (1 - self.share) * self.rest.pdf(hours)

    def sf(self, hours: float) -> float:
        return self.share * self.weak.sf(hours) + (1 - self.share) * self.rest.sf(hours)


def lognormal(median_h: float, sigma: float) -> Any:
    return stats.lognorm(sigma, scale=median_h)


_ONE: dict[str, Any] = {"ovens_c": ONE_OVEN, "energy_ev": 0.4}
_DYING: dict[str, Any] = {
    "path": straight,
    "life": lognormal(5e6, 0.8),
    "ovens_c": TWO_OVENS,
    "energy_ev": 0.4,
}
_RUNAWAY = one_curve(lambda x: np.expm1(2 * x) / np.expm1(2))
KINDS = {
    "straight": Kind(straight, lognormal(8e5, 0.8)),
    "square root": Kind(power(0.5), lognormal(1e6, 1.0)),
    "speeding up": Kind(power(1.5), lognormal(5e5, 0.6)),
    "settling": Kind(settling(1.4, 400), lognormal(3.2e5, 0.6), noise=0.2, **_ONE),
    "annealing": Kind(settling(-1.4, 400), lognormal(3.2e5, 0.6), noise=0.2, **_ONE),
    "levelling": Kind(levelling, None, noise=0.05, **_ONE),
    "Weibull lives": Kind(straight, stats.weibull_min(1.5, scale=3e6)),
    "tester's errors": Kind(straight, lognormal(4e6, 1.0), tester=0.2),
    "ovens' errors": Kind(straight, lognormal(1e6, 0.8), oven=0.2),
    "cold first reading": Kind(straight, lognormal(3.2e5, 0.6), cold_start=1.5, **_ONE),
    "quiet": Kind(straight, None, noise=0.25, tester=0.15, **_ONE),
    "quiet, three ovens": Kind(straight, None, noise=0.25, tester=0.15),
    "random deaths": Kind(straight, lognormal(2e6, 0.8), dark=stats.expon(scale=6e5)),
    "late deaths": Kind(dark=lognormal(4.2e4, 0.3), years=6, **_DYING),
    # None of the package's models is right for the next nine.
    "root, then line": Kind(root_then_line, lognormal(8e5, 0.8)),
    "unlike steps": Kind(settling(1.5, 500, 0.7), lognormal(3.2e5, 0.6), tester=0.1, **_ONE),
    "unlike powers": Kind(own_powers, lognormal(8e5, 0.8)),
    "wandering": Kind(wandering, stats.fisk(2.2, scale=8e5)),
    "two groups": Kind(straight, TwoGroups(0.15, lognormal(2e5, 0.4), lognormal(5e6, 0.4)), **_ONE),
    "knee": Kind(
        one_curve(lambda x: np.interp(x, [0, 0.3, 2], [0, 0.1, 2.286])), lognormal(4e5, 0.5)
    ),
    "ever slower": Kind(one_curve(lambda x: np.log1p(50 * x) / np.log(51)), lognormal(8e5, 0.8)),
    "settling at own pace": Kind(own_pace, lognormal(8e5, 0.7)),
    "walking tester": Kind(walking_tester, lognormal(1e6, 0.8)),
    "runaway": Kind(_RUNAWAY, lognormal(5e5, 0.5)),
    "gentle runaway": Kind(_RUNAWAY, lognormal(3e5, 0.5), **_ONE),
    "three late deaths": Kind(dark=lognormal(4.6e4, 0.3), years=6, **_DYING),
    "Weibull deaths": Kind(dark=stats.weibull_min(3, scale=5e4), years=10, **_DYING),
    "recalibrated meter": Kind(recalibrated, lognormal(8e5, 0.8), tester=0.05),
    "annealing with heat": Kind(hastened(-2, 500), lognormal(8e5, 0.7), tester=0.05),
    "settling with heat": Kind(hastened(1.5, 300), lognormal(8e5, 0.7), tester=0.05),
    "slow annealing": Kind(settling(-2, 3000), lognormal(3.2e5, 0.6), **_ONE),
    "slow annealing with heat": Kind(hastened(-2, 2000), lognormal(8e5, 0.7), tester=0.05),
    "logarithmic annealing": Kind(healing, lognormal(3.2e5, 0.6), **_ONE),
    # Nor is any of them right for these four.
    "square root, annealing": Kind(with_step(power(0.5), -1.5), lognormal(8e5, 0.8), energy_ev=0.6),
    "speeding up, annealing": Kind(with_step(power(1.3), -1), lognormal(5e5, 0.5), energy_ev=0.4),
    "speeding up, settling": Kind(with_step(power(1.3), 1), lognormal(5e5, 0.5), energy_ev=0.4),
    "runaway, annealing": Kind(with_step(_RUNAWAY, -1.5), lognormal(3e5, 0.5), ONE_OVEN, 0.55),
}


def ours(kind: Kind, log: ll.DegradationData) -> list[float | None]:
    result = ll.drift.qualify(log, LIMIT, **kind.settings)
    part = "total" if kind.dark else "wear_out"
    return [result.rates(kind.years, level=level)[part].upper for level in LEVELS]


def theirs(kind: Kind, log: ll.DegradationData) -> list[float | None]:
    """surpyval's best path by AICc, then lognormal pseudo-lives with its two-stage bounds.

    It bounds the cumulative hazard and not the hazard, so it is judged on the average rate. It
    has no sudden deaths, so those kinds are not run. A known activation energy rescales time.
    """
    import surpyval
    from surpyval.degradation import DegradationAnalysis

    kelvin, hours = log.stresses["temperature_c"] + 273.15, 8760 * kind.years
    cooler = (1 / (USE_C + 273.15) - 1 / kelvin) / 8.617333262e-5
    told = bool(kind.settings["assume"])
    ages = log.exposure * np.exp(kind.energy_ev * cooler) if told else log.exposure
    with warnings.catch_warnings(action="ignore"):
        model = DegradationAnalysis.fit(
            ages[ages > 0],  # several of its paths have no value at 0
            log.value[ages > 0],
            log.unit[ages > 0],
            threshold=LIMIT,
            path="best",
            distribution=surpyval.LogNormal,
            Z=None if told else cooler[ages > 0, None],
        )
        asked = {"Z": None if told else [0.0], "on": "Hf", "bound": "upper"}
        return [
            1e9 * np.ravel(model.cb([hours], alpha_ci=1 - level, **asked))[0] / hours
            for level in LEVELS
        ]


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--racks", type=int, default=500)
    parser.add_argument("--first-seed", type=int, default=0)
    parser.add_argument("--kinds", nargs="+", choices=KINDS, default=list(KINDS))
    parser.add_argument("--surpyval", action="store_true")
    args = parser.parse_args()
    analyse = theirs if args.surpyval else ours
    print("| Kind | True FIT | 60 % holds | 90 % holds | Refused | Median 90 % bound | Seconds |")
    for name in args.kinds:
        kind, start = KINDS[name], time.process_time()
        if args.surpyval and kind.dark:
            continue
        truth = kind.true_fit(average=args.surpyval)
        bounds = np.full((args.racks, len(LEVELS)), np.nan)
        for index in range(args.racks):
            try:
                bounds[index] = analyse(
                    kind, kind.log([list(KINDS).index(name), args.first_seed + index])
                )
            except ValueError:  # a refusal, in either package
                continue
        bounds[np.isinf(bounds)] = np.nan
        held = 100 * (bounds >= truth).mean(axis=0)
        refused = 100 * np.isnan(bounds).any(axis=1).mean()
        median = np.median(np.nan_to_num(bounds[:, -1], nan=np.inf))
        print(
            f"| {name} | {truth:.3g} | {held[0]:.1f} | {held[1]:.1f} | {refused:.1f} | "
            f"{median:.3g} | {(time.process_time() - start) / args.racks:.2f} |",
            flush=True,
        )


if __name__ == "__main__":
    main()
