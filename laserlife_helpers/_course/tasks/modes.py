"""A lot in which two failure modes compete, with a fault of the test to find."""

from functools import partial

import numpy as np
import pandas as pd
from scipy import optimize

from ..._models.distributions import Weibull
from ..._models.life.fitting import fit
from ..._models.life.modefit import ModesFit, fit_modes
from ..._models.lifedata import LifeData
from ..._models.summaries.tree import Figure
from ..questions import YES_OR_NO, Answer, Part, Question, Solution, checks_said, lower_bound

UNITS = 200
SUPPLIES = tuple(f"S{number}" for number in range(1, 11))
MODES = ("facet", "wear")
DURATION_H = 10_000
MISSION_H = 3000
_FEWEST_FAILURES = 5

TITLE = "A lot with two failure modes"
STORY = f"""\
{UNITS} high-power diode lasers ran at their normal condition for up to {DURATION_H} h, on
{len(SUPPLIES)} power supplies. Each row of your file is one laser. Those that failed were opened,
and the mode is `facet` for sudden damage to a mirror or `wear` for a slow loss of power. A
survivor's mode is `none`. Look at the file with `pd.read_csv(name, comment="#")`. To fit a table,
give it to `ll.read_life_data` with `columns={{"supply": "ignore"}}`."""
QUESTIONS = (
    Question(
        "Look at the data before you fit them. Some failures are the fault of the test, and "
        "could not happen in service. Find them, and say how you will treat those lasers and "
        "why. Every later answer depends on this one.",
        (
            Part("faulty_supply", "The supply at fault, such as S1", words=SUPPLIES),
            Part("lasers_lost", "Lasers that it destroyed", tolerance=0),
        ),
        "Every laser still running on one supply lost a facet in the same hour, which points to "
        "a surge. They were sound until then, so they are survivors, censored at that time.",
    ),
    Question(
        "Fit a Weibull life to each mode. Say how you treated the lasers that failed by the "
        "other mode, and why one Weibull for all the failures would mislead.",
        (
            Part("facet_shape", "Shape of the facet mode"),
            Part("facet_scale_h", "Scale of the facet mode in hours"),
            Part("wear_shape", "Shape of the wear mode"),
            Part("wear_scale_h", "Scale of the wear mode in hours"),
        ),
        "A laser that failed by one mode is a survivor of the other, censored at that time. On "
        "Weibull paper the points bend: the facet causes the early failures, and wear the late.",
    ),
    Question(
        "The factory can afford to remove one mode. Recommend one, and say how sure you are and "
        "what you assumed that these data cannot check.",
        tuple(
            Part(f"gain_without_{mode}", f"Factor by which B10 grows without the {mode} mode")
            for mode in MODES
        ),
        "The larger gain wins, but the gains have intervals, which may overlap. They assume "
        "independent modes, which these data cannot test.",
    ),
    Question(
        f"The customer asks for a B10 life of {MISSION_H} h with 95 % confidence, from the lot "
        "as it is. Tell them whether the test demonstrates it.",
        (
            Part("b10_h", "B10 life with both modes acting, in hours"),
            Part("b10_h_lower", "One-sided 95 % lower bound on B10 in hours"),
            Part(
                "demonstrated",
                "Is the requirement demonstrated? yes or no",
                words=YES_OR_NO,
                follows="b10_h_lower",
                passes=lambda bound_h: bound_h >= MISSION_H,
            ),
        ),
        "The one-sided bound decides, and not the estimate. The customer is told of the surge, "
        "and of how its victims were counted.",
    ),
)


def simulate(generator: np.random.Generator) -> tuple[pd.DataFrame, dict[str, float]]:
    facet_shape, facet_hazard = generator.uniform([0.8, 0.1], [1.2, 0.4])
    facet = Weibull(facet_shape, DURATION_H / facet_hazard ** (1 / facet_shape))
    wear = Weibull(*generator.uniform([3, 7000], [5, 13_000]))
    faulty, surge_h = generator.uniform([0, 2000], [len(SUPPLIES), 4000]).astype(int)
    supply = np.resize(SUPPLIES, UNITS)
    while True:  # the rare test that hardly shows one of the modes is run again
        ends_h = np.ceil([life.quantile(generator.random(UNITS)) for life in (facet, wear)])
        time_h = ends_h.min(axis=0)
        mode = np.where(time_h <= DURATION_H, np.array(MODES)[ends_h.argmin(axis=0)], "none")
        lost = (supply == SUPPLIES[faulty]) & (time_h >= surge_h)
        if min(np.sum(mode[~lost] == name) for name in MODES) >= _FEWEST_FAILURES:
            break
    time_h[lost], mode[lost] = surge_h, "facet"
    table = {
        "supply": supply,
        "time_h": np.minimum(time_h, DURATION_H).astype(int),
        "status": np.where(mode == "none", "survived", "failed"),
        "mode": mode,
    }
    b10_h = optimize.brentq(lambda t: facet.reliability(t) * wear.reliability(t) - 0.9, 1, 1e5)
    truth = {"facet_shape": facet_shape, "wear_shape": wear.shape, "b10_h": b10_h}
    return pd.DataFrame(table), truth


def solve(table: pd.DataFrame) -> Solution:
    lost = _lost(table)
    both = _fit(table, censored=lost)
    wrong = {
        "This counts the victims of the surge as facet failures.": _estimates(_fit(table)),
        "This leaves out the victims of the surge, which were survivors until then.": _estimates(
            _fit(table[~lost])
        ),
    }
    answers = {
        name: Answer([value], {why: found[name] for why, found in wrong.items()})
        for name, value in _estimates(both).items()
    }
    answers["faulty_supply"] = Answer([table.supply[lost].iloc[0]])
    answers["lasers_lost"] = Answer([int(lost.sum())])
    answers["b10_h_lower"] = lower_bound(partial(both.quantile, 0.1))
    single = fit(both.data, "weibull")
    one_b10_h = float(single.life_distribution().quantile(0.1))
    answers["b10_h"].wrong["This fits one Weibull to both modes."] = one_b10_h
    return answers, {
        "checks": checks_said(both),
        "checks_of_one_weibull": checks_said(single),
    }


def figure(table: pd.DataFrame) -> Figure:
    caption = "The fit of each mode, with 95 % Wald bands. The surge's victims count as survivors."
    description = "Two failure modes on Weibull paper"
    return Figure(
        "lot", _fit(table, censored=_lost(table)), {"method": "wald"}, description, caption
    )


def _lost(table: pd.DataFrame) -> pd.Series:
    """The largest group of failures on one supply in one hour."""
    failures = table[table.status == "failed"]
    supply, time_h = failures.value_counts(["supply", "time_h"]).idxmax()
    return (table.supply == supply) & (table.time_h == time_h)


def _fit(table: pd.DataFrame, censored: pd.Series | bool = False) -> ModesFit:
    mode = np.where(censored, "none", table["mode"])
    data = LifeData.from_times(table.time_h, mode != "none", labels={"mode": mode})
    return fit_modes(data, "mode", "weibull")


def _estimates(both: ModesFit) -> dict[str, float]:
    found = {"b10_h": float(both.quantile(0.1, method="wald"))}
    for name, other in (MODES, MODES[::-1]):
        life = both.modes[name].life_distribution()
        found[f"{name}_shape"] = float(both.modes[name].shape)
        found[f"{name}_scale_h"] = float(life.quantile(1 - np.exp(-1)))
        found[f"gain_without_{other}"] = float(life.quantile(0.1)) / found["b10_h"]
    return found
