"""How often the default fit refuses a true model or a false one, and how often it finds weak units.

python -m benchmarks.refusals [TESTS]
"""

import sys
from collections.abc import Callable
from functools import partial

import numpy as np

import laserlife_helpers as ll

LOOKS_H = [2, 5, 10, 24, 48, 96, 168, 336, 500, 750, 1000]
OVENS = {"temperature_c": [70, 85, 100]}


def refused(data: ll.LifeData) -> bool:
    model = ll.fit(data, stress=dict.fromkeys(data.stresses, "arrhenius"))
    try:
        model.life_distribution(dict.fromkeys(data.stresses, 40))
    except ll.NoEstimateError as error:
        return error.code == "rejected_model"
    return False


def given_weak_units(data: ll.LifeData) -> bool:
    """A lot that shows none is refused, and so is not counted."""
    return ll.fit(data, "weibull", weak=True, random=True).parameters["weak_fraction"] > 0


def in_ovens(shapes: list[float], units: int) -> Callable[..., ll.LifeData]:
    factors = ll.arrhenius_factor(0.5, use_k=313.15, test_k=np.add(OVENS["temperature_c"], 273.15))
    return partial(ll.simulate_test, ll.Weibull(shapes, 1e4 / factors), units, stresses=OVENS)


def lot(life: ll.Weibull | ll.Lognormal, units: int, **plan: object) -> Callable[..., ll.LifeData]:
    return partial(ll.simulate_test, life, units, **plan)  # type: ignore[arg-type]


WEAR, STEADY = ll.Weibull(1.5, 1000), ll.Weibull(1, 5000)
DESIGNS = {
    "Weibull, 20 failures": (refused, lot(WEAR, 20)),
    "Weibull, 100 units, 63 % fail": (refused, lot(WEAR, 100, duration_h=1000)),
    "Weibull, 100 units, inspected": (refused, lot(WEAR, 100, inspections_h=LOOKS_H)),
    "Weibull, 3 ovens of 5": (refused, in_ovens([1.5] * 3, 5)),
    "Weibull, 3 ovens of 20": (refused, in_ovens([1.5] * 3, 20)),
    "lognormal, 200 failures": (refused, lot(ll.Lognormal(1000, 1), 200)),
    "shapes 1, 1 and 4 in ovens of 20": (refused, in_ovens([1, 1, 4], 20)),
    "constant rate, 200 units": (given_weak_units, lot(STEADY, 200, duration_h=1000)),
    "constant rate, 2000 units": (given_weak_units, lot(STEADY, 2000, duration_h=1000)),
    "constant rate, inspected": (given_weak_units, lot(STEADY, 200, inspections_h=LOOKS_H)),
}


def main(tests: int = 1000) -> None:
    for name, (outcome, simulate) in DESIGNS.items():
        count = 0
        for seed in range(1000, 1000 + tests):
            try:
                count += outcome(simulate(seed=seed))
            except ll.NoEstimateError:
                continue  # no fit at all
        print(f"{name:34} {outcome.__name__.replace('_', ' ')}: {count} of {tests}", flush=True)


if __name__ == "__main__":
    main(*map(int, sys.argv[1:]))
