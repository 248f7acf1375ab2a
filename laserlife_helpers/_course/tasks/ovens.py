"""An accelerated life test in three ovens, with a likelihood to write and a test to design."""

from functools import partial

import numpy as np
import pandas as pd

import laserlife_helpers as ll

from ..._models.checks import Values
from ..._models.summaries.tree import Figure
from .key import Answer, Solution, checks_said, lower_bound, with_mistakes, with_verdict

TEST_C, UNITS, DURATION_H = (70, 85, 100), (40, 20, 20), 5000
USE_C, MISSION_H = 40, 2 * 8760
USE = {"temperature_c": USE_C}
TRIAL_EV, TRIAL_SHAPE, TRIAL_SCALE_H = 0.7, 2, 5000
LASER_COST, HOUR_COST, BUDGET = 250, 2, 7000


def simulate(generator: np.random.Generator) -> tuple[pd.DataFrame, dict[str, float]]:
    energy_ev, shape, middle_scale_h = generator.uniform([0.5, 1.3, 3500], [0.9, 3.0, 6000])
    temperature_c = np.repeat(TEST_C, UNITS)
    lives = ll.Weibull(shape, middle_scale_h / speed_up(energy_ev, TEST_C[1], temperature_c))
    life_h = np.ceil(lives.quantile(generator.random(temperature_c.size)))
    table = {
        "temperature_c": temperature_c,
        "time_h": np.minimum(life_h, DURATION_H).astype(int),
        "status": np.where(life_h <= DURATION_H, "failed", "survived"),
    }
    in_use = ll.Weibull(shape, middle_scale_h * speed_up(energy_ev, USE_C, TEST_C[1]))
    truth = {"activation_energy_ev": energy_ev, "shape": shape, "b10_h": in_use.quantile(0.1)}
    return pd.DataFrame(table), truth


def solve(table: pd.DataFrame) -> Solution:
    weibull, lognormal = _fit(table), _fit(table, "lognormal")
    mistaken = {
        "This leaves the survivors out.": _fit(table[table.status == "failed"]),
        "This counts the survivors as failures.": _fit(table.assign(status="failed")),
    }
    right = _estimates(weibull)
    answers = with_mistakes(right, {why: _estimates(x) for why, x in mistaken.items()})
    answers["shape"].wrong["This is sigma, which is one over the shape."] = weibull.sigma
    answers["b10_h"].wrong["This is the scale."] = float(weibull.scale(USE, method="wald"))
    answers |= _plan(right["activation_energy_ev"], right["shape"])
    answers["log_likelihood"].tolerance = 5e-4
    wrong = {"This is the Weibull's.": weibull.aic}
    answers["aic_lognormal"] = Answer([lognormal.aic], wrong, tolerance=5e-4)
    bound = lower_bound(partial(weibull.quantile, 0.1, USE))
    answers |= with_verdict("b10_h_lower", bound, MISSION_H, np.inf)
    tests = {"common_shape_p": ll.common_shape_test, "stress_law_p": ll.stress_law_test}
    p_values = {name: test(weibull).p_value for name, test in tests.items()}
    return answers, p_values | {"aic_weibull": weibull.aic, "checks": checks_said(weibull)}


def figure(table: pd.DataFrame) -> Figure:
    caption = f"Your data, and the fit carried to {USE_C} °C with its 95 % Wald band."
    description = "Lives at three temperatures on Weibull paper"
    return Figure("probability", _fit(table), {"at": USE, "method": "wald"}, description, caption)


def speed_up(energy_ev: float, cool_c: float, hot_c: Values) -> Values:
    cool_k, hot_k = ll.celsius_to_kelvin(cool_c), ll.celsius_to_kelvin(hot_c)
    return ll.arrhenius_factor(energy_ev, use_k=cool_k, test_k=hot_k)


def _fit(table: pd.DataFrame, distribution: str = "weibull") -> ll.LifeFit:
    stresses = {"temperature_c": table.temperature_c}
    data = ll.LifeData.from_times(table.time_h, table.status == "failed", stresses=stresses)
    return ll.fit(data, distribution, stress={"temperature_c": "arrhenius"})


def _estimates(model: ll.LifeFit) -> dict[str, float]:
    life = model.life_distribution(USE)
    kt_ev = ll.BOLTZMANN_EV_PER_K * ll.celsius_to_kelvin(TEST_C[1])
    intercept = np.log(TRIAL_SCALE_H) - TRIAL_EV / kt_ev
    trial = {"intercept": intercept, "temperature_c": TRIAL_EV, "shape": TRIAL_SHAPE}
    return {
        "log_likelihood": model.log_likelihood_at(trial),
        "activation_energy_ev": model.coefficients["temperature_c"],
        "shape": float(model.shape),
        "b10_h": float(life.quantile(0.1)),
        "percent_failed": float(100 * (1 - life.reliability(MISSION_H))),
    }


def _plan(energy_ev: float, shape: float) -> dict[str, Answer]:
    """With no failure allowed, n lasers for m missions each show R where R^(n m^shape) = 0.05."""
    lasers = np.arange(1, 1000)
    missions = (np.log(0.05) / np.log(0.9) / lasers) ** (1 / shape)
    hours = missions * MISSION_H / speed_up(energy_ev, USE_C, TEST_C[0])
    cost = LASER_COST * lasers + HOUR_COST * hours
    # Rounded estimates may tip the balance between two plans that cost almost the same.
    cheapest = [int(lasers[i]) for i in cost.argsort() if cost[i] <= 1.001 * cost.min()]
    return {"plan_lasers": Answer(cheapest, tolerance=0), "plan_cost": Answer([cost.min()])}
