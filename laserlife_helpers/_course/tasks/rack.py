"""An ageing rack's log to take to a failure rate in FIT, with a further test to design."""

from functools import partial

import numpy as np
import pandas as pd
from scipy.special import gammaincinv, ndtri

import laserlife_helpers as ll

from ..._models.checks import Array
from ..._models.distributions import FIT_HOURS
from ..._models.summaries.tree import Figure
from .key import Answer, Solution, checks_said, lower_bound, with_verdict
from .ovens import speed_up

TEST_C, UNITS_EACH = (60, 75, 90), 15
NAMES = tuple(f"L{number + 1:02d}" for number in range(UNITS_EACH * len(TEST_C)))
DURATION_H, STEP_H = 5000, 250
LIMIT = 20  # per cent
USE_C, YEARS, MOST_FIT, MOST_LASERS = 40, 20, 4000, 120
USE = {"temperature_c": USE_C}
STEP, NOISE, TESTER = 0.01, 0.001, 0.0005
"""A typical early settling, a reading's noise and the tester's error, as shares of a current."""


def operating_current_ma(celsius: Array) -> Array:
    """What a new laser needs for 10 mW: its threshold, plus the power over its slope efficiency.

    The values are assumed: 10 mA and 0.4 W/A at 25 °C, and characteristic temperatures of 60 K
    for the threshold and 200 K for the slope.
    """
    warmer = celsius - 25
    return 10 * np.exp(warmer / 60) + 10 / (0.4 * np.exp(-warmer / 200))


def simulate(generator: np.random.Generator) -> tuple[pd.DataFrame, dict[str, float]]:
    ranges = (0.5, 0.8), (0.4, 0.7), (3.5e5, 9e5), (200, 500), (500, 3000)
    energy_ev, sigma, median_h, settling_h, random_fit = (generator.uniform(*x) for x in ranges)
    death_ev, goal_fit, good_fit = generator.uniform([0.25, 350, 150], [0.45, 500, 300]).round(2)
    temperature_c = np.repeat(TEST_C, UNITS_EACH)[:, None]
    time_h = np.arange(0, DURATION_H + 1, STEP_H)
    start, wear, luck, early = generator.random((4, *temperature_c.shape))

    life_h = median_h * np.exp(sigma * ndtri(wear)) / speed_up(energy_ev, USE_C, temperature_c)
    step = STEP * np.exp(0.3 * ndtri(early))
    rise = -step * np.expm1(-time_h / settling_h) + (LIMIT / 100 - step) * time_h / life_h
    rise += NOISE * ndtri(generator.random(rise.shape))
    rise += TESTER * ndtri(generator.random(time_h.size))
    new_ma = operating_current_ma(temperature_c) * (0.94 + 0.12 * start)
    current_ma = np.round(new_ma * (1 + rise), 2)
    death_h = -np.log1p(-luck) * FIT_HOURS / random_fit / speed_up(death_ev, USE_C, temperature_c)
    dead = death_h[:, 0] <= DURATION_H
    current_ma[time_h >= death_h] = 0  # an open circuit
    # The logger misses one reading of a good laser, well inside the test.
    unit, reading = generator.uniform([0, 4], [np.sum(~dead), time_h.size - 4]).astype(int)
    current_ma[np.flatnonzero(~dead)[unit], reading] = 0

    columns = np.broadcast_arrays(np.array(NAMES)[:, None], temperature_c, time_h, current_ma)
    heading = "unit", "temperature_c", "time_h", "current_ma"
    table = pd.DataFrame({name: x.ravel() for name, x in zip(heading, columns, strict=True)})
    table.attrs = {"death_ev": death_ev, "goal_fit": round(goal_fit), "good_fit": round(good_fit)}
    wear_out_fit = FIT_HOURS * ll.Lognormal(median_h, sigma).hazard(YEARS * 8760)
    truth = {"activation_energy_ev": energy_ev, "median_h": median_h, "random_fit": random_fit}
    return table, truth | {"total_fit": wear_out_fit + random_fit}


def solve(table: pd.DataFrame) -> Solution:
    result = _qualify(table, table.attrs["death_ev"])
    wear_out, rates = result.wear_out, result.at_end
    dark = table[table.current_ma == 0]
    dead = dark.unit[dark.time_h == DURATION_H]
    # Half the χ² quantile with 2r + 2 degrees of freedom is the gamma quantile of shape r + 1.
    deaths, fit_each = result.failures, FIT_HOURS / result.device_hours
    mistaken = {
        "This is the estimate, and not its bound.": deaths,
        "This takes 2r degrees of freedom for 2r + 2.": gammaincinv(deaths, 0.6) if deaths else 0,
        "This counts the logger's fault as a death.": gammaincinv(deaths + 2, 0.6),
    }
    slips = {why: count * fit_each for why, count in mistaken.items()}
    total = Answer([rates["total"].upper], {"This adds the estimates.": float(rates["total"])})
    median = partial(wear_out.quantile, 0.5, USE)
    answers = {
        "dead_lasers": Answer([" ".join(dead) or "none"]),
        "logger_fault": Answer([dark.unit[~dark.unit.isin(dead)].iloc[0]]),
        "activation_energy_ev": Answer([wear_out.coefficients["temperature_c"]]),
        "median_h": Answer([float(median(method="wald"))]),
        "median_h_lower": lower_bound(median),
        "random_fit_upper": Answer([rates["random"].upper], slips),
        **with_verdict("total_fit_upper", total, 0, MOST_FIT),
    }
    about = {"device_hours": result.device_hours, "model": wear_out.model}
    answers |= _plan(deaths, result.device_hours, table.attrs)
    return answers, about | {"checks": checks_said(result)}


def figure(table: pd.DataFrame) -> Figure:
    caption = "The rise of each laser's current, with its fitted path. Sudden deaths are marked."
    description = "The drift of each laser against time"
    return Figure("drift_paths", _qualify(table).wear_out, {}, description, caption)


def _qualify(table: pd.DataFrame, death_ev: float = 0.35) -> ll.drift.Qualification:
    log, law = ll.read_degradation(table), {"temperature_c": "arrhenius"}
    log = ll.drift.change(log, percent=True)
    return ll.drift.qualify(
        log, LIMIT, stress=law, use=USE, years=YEARS, random_energy_ev=death_ev, deaths="random"
    )


def _plan(deaths: int, device_hours: float, given: dict[str, float]) -> dict[str, Answer]:
    each_h = DURATION_H * speed_up(given["death_ev"], USE_C, TEST_C[2])
    needed_h = gammaincinv(deaths + 1, 0.6) * FIT_HOURS / given["goal_fit"]
    # Rounding on the way may move a count that is almost whole by one.
    lasers = np.ceil((needed_h * np.array([1, 0.998, 1.002]) - device_hours) / each_h)
    forgot = {"This leaves out the first test's device-hours.": np.ceil(needed_h / each_h)}
    chance = 100 * np.exp(-given["good_fit"] / FIT_HOURS * lasers * each_h)
    plan = Answer(list(lasers), forgot, tolerance=0)
    return {"plan_lasers": plan, "plan_percent_chance": Answer(list(chance), tolerance=0.02)}
