"""An ageing rack's log to take to a failure rate in FIT, with a further test to design."""

from functools import partial

import numpy as np
import pandas as pd
from numpy.typing import NDArray
from scipy.special import gammaincinv, ndtri

from ..._models.acceleration import arrhenius_factor, celsius_to_kelvin
from ..._models.checks import NoEstimateError
from ..._models.degradation import DegradationData
from ..._models.distributions import FIT_HOURS, Lognormal
from ..._models.drift.lives import change
from ..._models.drift.qualification import Qualification, qualify
from ..._models.summaries.tree import Figure
from ..questions import YES_OR_NO, Answer, Part, Question, Solution, checks_said, lower_bound

TEST_C = (60, 75, 90)
UNITS_EACH = 15
NAMES = tuple(f"L{number + 1:02d}" for number in range(UNITS_EACH * len(TEST_C)))
DURATION_H, STEP_H = 5000, 250
LIMIT = 0.2
USE_C, YEARS = 40, 20
USE = {"temperature_c": USE_C}
RANDOM_EV = 0.35
MOST_FIT = 4000
GOAL_FIT, GOOD_FIT, MOST_LASERS = 500, 250, 120
STEP, NOISE, TESTER = 0.01, 0.001, 0.0005
"""A typical early settling, a reading's noise and the tester's error, as shares of a current."""

TITLE = "Qualify a laser from its ageing log"
STORY = f"""\
A diode laser is to work for {YEARS} years at a junction temperature of {USE_C} °C. A rack held
{UNITS_EACH} lasers at each of {TEST_C[0]}, {TEST_C[1]} and {TEST_C[2]} °C (junction) at constant
optical power for {DURATION_H} h, and logged their currents. A laser is worn out when its current
has risen by {100 * LIMIT:g} %. Read the file with `ll.read_degradation`."""
QUESTIONS = (
    Question(
        "Plot the log. Find the lasers that died suddenly, if any, and the reading that is a "
        "fault of the logger. Say how you told the two apart.",
        (
            Part("dead_lasers", "Dead lasers, such as L01 L02, or none", words=(*NAMES, "none")),
            Part("logger_fault", "The laser that the logger missed once", words=NAMES),
        ),
        "A laser that reads normally again was never dead, whereas a death lasts.",
    ),
    Question(
        "Fit all the readings together with the Arrhenius law, naming no drift law or "
        "distribution. Describe the paths, and say why a power of time from 0 h would mislead.",
        (
            Part("activation_energy_ev", "Activation energy of wear-out in eV"),
            Part("median_h", f"Median life at {USE_C} °C in hours"),
            Part("median_h_lower", "One-sided 95 % lower bound on that median in hours"),
        ),
        "The current settles and then rises in a line. A power of time would carry the early "
        "slowing on for ever, and promise too long a life.",
    ),
    Question(
        f"Assume {RANDOM_EV} eV for sudden deaths, and count a dead laser until its last good "
        f"reading. The customer allows {MOST_FIT} FIT at the end of service, for the one-sided "
        "60 % upper bounds on wear-out and on the random rate added. Take the first by the "
        "package's default method, and the second from χ². Tell them whether the test "
        "demonstrates that, and what would lower your figure most.",
        (
            Part("random_fit_upper", "Bound on the random rate in FIT"),
            Part("total_fit_upper", "The two bounds added, in FIT"),
            Part(
                "demonstrated",
                "Is the requirement demonstrated? yes or no",
                words=YES_OR_NO,
                follows="total_fit_upper",
                passes=lambda bound_fit: bound_fit <= MOST_FIT,
            ),
        ),
        "The larger of the two bounds is the one to attack. A cooler junction lowers both, and "
        "more device-hours tighten the random one.",
    ),
    Question(
        f"A second customer wants the bound on the random rate down to {GOAL_FIT} FIT. You may "
        f"run new lasers at {TEST_C[2]} °C for {DURATION_H} h, and pool both tests. Design the "
        f"smallest test that succeeds if no more die. The budget buys {MOST_LASERS} lasers. "
        "Would you spend it?",
        (
            Part("plan_lasers", "Fewest new lasers, whatever the budget", tolerance=0),
            Part(
                "plan_percent_chance",
                f"Percentage chance that none of them dies, if the true rate is {GOOD_FIT} FIT",
                tolerance=0.02,
            ),
        ),
        "Deaths already seen stay in the count, and each adds many lasers to the plan. Even a "
        "good product may fail it, and the first test may already suggest a rate above the goal.",
    ),
)


def operating_current_ma(celsius: NDArray[np.float64]) -> NDArray[np.float64]:
    """What a new laser needs for 10 mW: its threshold, plus the power over its slope efficiency.

    The values are assumed: 10 mA and 0.4 W/A at 25 °C, and characteristic temperatures of 60 K
    for the threshold and 200 K for the slope.
    """
    warmer = celsius - 25
    return 10 * np.exp(warmer / 60) + 10 / (0.4 * np.exp(-warmer / 200))


def simulate(generator: np.random.Generator) -> tuple[pd.DataFrame, dict[str, float]]:
    ranges = (0.5, 0.8), (0.4, 0.7), (3.5e5, 9e5), (200, 500), (500, 3000)
    energy_ev, sigma, median_h, settling_h, random_fit = (generator.uniform(*x) for x in ranges)
    temperature_c = np.repeat(TEST_C, UNITS_EACH)[:, None]
    time_h = np.arange(0, DURATION_H + 1, STEP_H)
    kelvin = {"use_k": celsius_to_kelvin(USE_C), "test_k": celsius_to_kelvin(temperature_c)}
    start, wear, luck, early = generator.random((4, *temperature_c.shape))

    life_h = median_h * np.exp(sigma * ndtri(wear)) / arrhenius_factor(energy_ev, **kelvin)
    step = STEP * np.exp(0.3 * ndtri(early))
    rise = -step * np.expm1(-time_h / settling_h) + (LIMIT - step) * time_h / life_h
    rise += NOISE * ndtri(generator.random(rise.shape))
    rise += TESTER * ndtri(generator.random(time_h.size))
    new_ma = operating_current_ma(temperature_c) * (0.94 + 0.12 * start)
    current_ma = np.round(new_ma * (1 + rise), 2)
    death_h = -np.log1p(-luck) * FIT_HOURS / (random_fit * arrhenius_factor(RANDOM_EV, **kelvin))
    dead = death_h[:, 0] <= DURATION_H
    current_ma[time_h >= death_h] = 0  # an open circuit
    # The logger misses one reading of a good laser, well inside the test.
    unit, reading = generator.uniform([0, 4], [np.sum(~dead), time_h.size - 4]).astype(int)
    current_ma[np.flatnonzero(~dead)[unit], reading] = 0

    columns = np.broadcast_arrays(np.array(NAMES)[:, None], temperature_c, time_h, current_ma)
    heading = "unit", "temperature_c", "time_h", "current_ma"
    table = pd.DataFrame({name: x.ravel() for name, x in zip(heading, columns, strict=True)})
    wear_out_fit = FIT_HOURS * Lognormal(median_h, sigma).hazard(YEARS * 8760)
    truth = {"activation_energy_ev": energy_ev, "median_h": median_h, "random_fit": random_fit}
    return table, truth | {"total_fit": wear_out_fit + random_fit}


def solve(table: pd.DataFrame) -> Solution:
    result = _qualify(table)
    if result.late_deaths:
        raise NoEstimateError("These deaths look like wear-out, and the sheet calls them random.")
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
    median = partial(wear_out.quantile, 0.5, USE)
    answers = {
        "dead_lasers": Answer([" ".join(dead) or "none"]),
        "logger_fault": Answer([dark.unit[~dark.unit.isin(dead)].iloc[0]]),
        "activation_energy_ev": Answer([wear_out.coefficients["temperature_c"]]),
        "median_h": Answer([float(median(method="wald"))]),
        "median_h_lower": lower_bound(median),
        "random_fit_upper": Answer(
            [rates["random"].upper], {why: count * fit_each for why, count in mistaken.items()}
        ),
        "total_fit_upper": Answer(
            [rates["total"].upper], {"This adds the estimates.": float(rates["total"])}
        ),
    }
    return answers | _plan(deaths, result.device_hours), {
        "device_hours": result.device_hours,
        "model": wear_out.model,
        "checks": checks_said(result),
    }


def figure(table: pd.DataFrame) -> Figure:
    caption = (
        "The rise of each laser's current, with its fitted path. Any sudden deaths are marked."
    )
    description = "The drift of each laser against time"
    return Figure("drift_paths", _qualify(table).wear_out, {}, description, caption)


def _qualify(table: pd.DataFrame) -> Qualification:
    stresses = {"temperature_c": table.temperature_c}
    log = DegradationData(
        table.unit, table.time_h, table.current_ma, stresses=stresses, exposure_unit="h"
    )
    return qualify(
        change(log, relative=True),
        LIMIT,
        stress={"temperature_c": "arrhenius"},
        use=USE,
        years=YEARS,
        random_energy_ev=RANDOM_EV,
    )


def _plan(deaths: int, device_hours: float) -> dict[str, Answer]:
    use_k, test_k = celsius_to_kelvin(USE_C), celsius_to_kelvin(TEST_C[2])
    each_h = DURATION_H * arrhenius_factor(RANDOM_EV, use_k=use_k, test_k=test_k)
    needed_h = gammaincinv(deaths + 1, 0.6) * FIT_HOURS / GOAL_FIT
    # Rounding on the way may move a count that is almost whole by one.
    lasers = np.ceil((needed_h * np.array([1, 0.998, 1.002]) - device_hours) / each_h)
    forgot = {"This leaves out the first test's device-hours.": np.ceil(needed_h / each_h)}
    chance = 100 * np.exp(-GOOD_FIT / FIT_HOURS * lasers * each_h)
    return {
        "plan_lasers": Answer(list(lasers), forgot),
        "plan_percent_chance": Answer(list(chance)),
    }
