"""An accelerated life test in three ovens, with a likelihood to write and a test to design."""

from functools import partial

import numpy as np
import pandas as pd

from ..._models.acceleration import arrhenius_factor, celsius_to_kelvin
from ..._models.distributions import Weibull
from ..._models.life.diagnostics import common_shape_test, stress_law_test
from ..._models.life.fitting import fit
from ..._models.life.lifefit import LifeFit
from ..._models.lifedata import LifeData
from ..._models.summaries.tree import Figure
from ..questions import YES_OR_NO, Answer, Part, Question, Solution, checks_said, lower_bound

TEST_C = (70, 85, 100)
UNITS = (40, 20, 20)
DURATION_H = 5000
USE_C = 40
USE = {"temperature_c": USE_C}
MISSION_H = 2 * 8760
TRIAL_EV, TRIAL_SHAPE, TRIAL_SCALE_H = 0.7, 2, 5000
LASER_COST, HOUR_COST, BUDGET = 250, 2, 7000

TITLE = "An accelerated life test"
STORY = f"""\
A lot of diode lasers will work at {USE_C} °C. A sample ran for {DURATION_H} h at {TEST_C[0]},
{TEST_C[1]} and {TEST_C[2]} °C. Each row of your file is one laser: its temperature, its time in
hours, and whether it failed at that time or was still working when the test ended. Read it with
`ll.read_life_data`."""
QUESTIONS = (
    Question(
        "Write the log-likelihood of your data for Weibull life with the Arrhenius law, as a "
        "function of your own, with times in hours and no term left out. Evaluate it at "
        f"{TRIAL_EV} eV, a shape of {TRIAL_SHAPE} and a scale of {TRIAL_SCALE_H} h at "
        f"{TEST_C[1]} °C. Say what each kind of laser contributes.",
        (Part("log_likelihood", "Natural log-likelihood at the given values", tolerance=5e-4),),
        "A failure contributes the density at its time, and a survivor the reliability at the "
        "end of the test. The scale at each temperature follows from the Arrhenius law, in kelvin.",
    ),
    Question(
        "Fit that model by maximum likelihood. Test the common shape and the Arrhenius law, and "
        "compare the lognormal model by AIC. Say what each result does and does not show.",
        (
            Part("activation_energy_ev", "Activation energy in eV"),
            Part("shape", "Weibull shape"),
            Part("aic_lognormal", "AIC of the lognormal model", tolerance=5e-4),
        ),
        "A large p-value finds no fault in the model between the ovens' temperatures, and does "
        "not prove it. AICs within about 2 of each other cannot choose.",
    ),
    Question(
        f"The customer asks for a B10 life of two years ({MISSION_H} h) at {USE_C} °C, with 95 % "
        "confidence. Tell them whether your Weibull fit demonstrates it, and what you assumed "
        "that the test could not check.",
        (
            Part("b10_h", f"B10 life at {USE_C} °C in hours"),
            Part("percent_failed", "Percentage failed after two years (not the reliability)"),
            Part("b10_h_lower", "One-sided 95 % lower bound on B10 in hours"),
            Part(
                "demonstrated",
                "Is the requirement demonstrated? yes or no",
                words=YES_OR_NO,
                follows="b10_h_lower",
                passes=lambda bound_h: bound_h >= MISSION_H,
            ),
        ),
        "The one-sided bound decides, and not the estimate. The same mechanism, shape and law "
        f"are assumed to hold down to {USE_C} °C.",
    ),
    Question(
        f"The next lot must demonstrate the same requirement in a test at {TEST_C[0]} °C that "
        "allows no failure. Take your estimates of the activation energy and the shape as known. "
        f"A laser costs ${LASER_COST}, and the oven ${HOUR_COST} an hour however full it is. Find "
        f"the cheapest plan. Does it fit a budget of ${BUDGET}, and what are its risks?",
        (
            Part("plan_lasers", "Lasers in the cheapest plan", tolerance=0),
            Part("plan_cost", "Its cost in dollars"),
        ),
        "More lasers shorten the test, so the cost has a minimum. The plan leans on two uncertain "
        "estimates, and a lot that only just meets the requirement fails it 19 times in 20.",
    ),
)


def simulate(generator: np.random.Generator) -> tuple[pd.DataFrame, dict[str, float]]:
    energy_ev, shape, middle_scale_h = generator.uniform([0.5, 1.3, 3500], [0.9, 3.0, 6000])
    temperature_c = np.repeat(TEST_C, UNITS)
    lives = Weibull(shape, middle_scale_h / _factor(energy_ev, TEST_C[1], temperature_c))
    life_h = np.ceil(lives.quantile(generator.random(temperature_c.size)))
    table = {
        "temperature_c": temperature_c,
        "time_h": np.minimum(life_h, DURATION_H).astype(int),
        "status": np.where(life_h <= DURATION_H, "failed", "survived"),
    }
    in_use = Weibull(shape, middle_scale_h * _factor(energy_ev, USE_C, TEST_C[1]))
    truth = {"activation_energy_ev": energy_ev, "shape": shape, "b10_h": in_use.quantile(0.1)}
    return pd.DataFrame(table), truth


def solve(table: pd.DataFrame) -> Solution:
    weibull, lognormal = _fit(table), _fit(table, "lognormal")
    mistaken = {
        "This leaves the survivors out.": _fit(table[table.status == "failed"]),
        "This counts the survivors as failures.": _fit(table.assign(status="failed")),
    }
    right, wrong = _estimates(weibull), {why: _estimates(x) for why, x in mistaken.items()}
    answers = {
        name: Answer([value], {why: found[name] for why, found in wrong.items()})
        for name, value in right.items()
    }
    answers["shape"].wrong["This is sigma, which is one over the shape."] = weibull.sigma
    answers["b10_h"].wrong["This is the scale."] = float(weibull.scale(USE, method="wald"))
    answers["percent_failed"].wrong["This is the fraction."] = right["percent_failed"] / 100
    answers |= _plan(right["activation_energy_ev"], right["shape"])
    answers["log_likelihood"] = _log_likelihood(table)
    answers["aic_lognormal"] = Answer([lognormal.aic], {"This is the Weibull's.": weibull.aic})
    answers["b10_h_lower"] = lower_bound(partial(weibull.quantile, 0.1, USE))
    return answers, {
        "common_shape_p": common_shape_test(weibull).p_value,
        "stress_law_p": stress_law_test(weibull).p_value,
        "aic_weibull": weibull.aic,
        "checks": checks_said(weibull),
    }


def figure(table: pd.DataFrame) -> Figure:
    caption = f"Your data, and the fit carried to {USE_C} °C with its 95 % Wald band."
    description = "Lives at three temperatures on Weibull paper"
    return Figure("probability", _fit(table), {"at": USE, "method": "wald"}, description, caption)


def _factor(energy_ev: float, cool_c: float, hot_c: float | np.ndarray) -> float | np.ndarray:
    cool_k, hot_k = celsius_to_kelvin(cool_c), celsius_to_kelvin(hot_c)
    return arrhenius_factor(energy_ev, use_k=cool_k, test_k=hot_k)


def _fit(table: pd.DataFrame, distribution: str = "weibull") -> LifeFit:
    stresses = {"temperature_c": table.temperature_c}
    data = LifeData.from_times(table.time_h, table.status == "failed", stresses=stresses)
    return fit(data, distribution, stress={"temperature_c": "arrhenius"})


def _estimates(model: LifeFit) -> dict[str, float]:
    life = model.life_distribution(USE)
    return {
        "activation_energy_ev": model.coefficients["temperature_c"],
        "shape": float(model.shape),
        "b10_h": float(life.quantile(0.1)),
        "percent_failed": float(100 * (1 - life.reliability(MISSION_H))),
    }


def _log_likelihood(table: pd.DataFrame) -> Answer:
    scale_h = TRIAL_SCALE_H / _factor(TRIAL_EV, TEST_C[1], table.temperature_c.to_numpy())
    cumulative_hazard, failed = (table.time_h / scale_h) ** TRIAL_SHAPE, table.status == "failed"
    log_density = np.log(TRIAL_SHAPE * cumulative_hazard / table.time_h) - cumulative_hazard
    total = log_density[failed].sum() - cumulative_hazard[~failed].sum()
    wrong = {
        "This leaves the survivors out.": log_density[failed].sum(),
        "This counts the survivors as failures.": log_density.sum(),
        "This has the wrong sign.": -total,
    }
    return Answer([total], wrong)


def _plan(energy_ev: float, shape: float) -> dict[str, Answer]:
    """With no failure allowed, n lasers for m missions each show R where R^(n m^shape) = 0.05."""
    lasers = np.arange(1, 1000)
    missions = (np.log(0.05) / np.log(0.9) / lasers) ** (1 / shape)
    hours = missions * MISSION_H / _factor(energy_ev, USE_C, TEST_C[0])
    cost = LASER_COST * lasers + HOUR_COST * hours
    # Rounded estimates may tip the balance between two plans that cost almost the same.
    cheapest = [int(lasers[i]) for i in cost.argsort() if cost[i] <= 1.001 * cost.min()]
    return {"plan_lasers": Answer(cheapest), "plan_cost": Answer([cost.min()])}
