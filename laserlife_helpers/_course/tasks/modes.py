"""A lot in which two failure modes compete, with a fault of the test to find."""

from functools import partial

import numpy as np
import pandas as pd
from scipy import optimize

import laserlife_helpers as ll

from ..._models.summaries.tree import Figure
from .key import Answer, Solution, checks_said, lower_bound, with_mistakes, with_verdict

UNITS, DURATION_H, MISSION_H = 200, 10_000, 3000
SUPPLIES = tuple(f"S{number}" for number in range(1, 11))
MODES = ("facet", "wear")
_FEWEST_FAILURES = 5


def simulate(generator: np.random.Generator) -> tuple[pd.DataFrame, dict[str, float]]:
    facet_shape, facet_hazard = generator.uniform([0.8, 0.1], [1.2, 0.4])
    facet = ll.Weibull(facet_shape, DURATION_H / facet_hazard ** (1 / facet_shape))
    wear = ll.Weibull(*generator.uniform([3, 7000], [5, 13_000]))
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
        "This counts the victims of the surge as facet failures.": _fit(table),
        "This leaves out the surge's victims, which were survivors until then.": _fit(table[~lost]),
    }
    answers = with_mistakes(_estimates(both), {why: _estimates(x) for why, x in wrong.items()})
    answers["faulty_supply"] = Answer([table.supply[lost].iloc[0]])
    answers["lasers_lost"] = Answer([int(lost.sum())], tolerance=0)
    bound = lower_bound(partial(both.quantile, 0.1))
    answers |= with_verdict("b10_h_lower", bound, MISSION_H, np.inf)
    single = ll.fit(both.data, "weibull")
    one_b10_h = float(single.life_distribution().quantile(0.1))
    answers["b10_h"].wrong["This fits one Weibull to both modes."] = one_b10_h
    return answers, {"checks": checks_said(both), "checks_of_one_weibull": checks_said(single)}


def figure(table: pd.DataFrame) -> Figure:
    caption = "The fit of each mode, with 95 % Wald bands. The surge's victims count as survivors."
    both = _fit(table, censored=_lost(table))
    return Figure("lot", both, {"method": "wald"}, "Two failure modes on Weibull paper", caption)


def _lost(table: pd.DataFrame) -> pd.Series:
    """The largest group of failures on one supply in one hour."""
    failures = table[table.status == "failed"]
    supply, time_h = failures.value_counts(["supply", "time_h"]).idxmax()
    return (table.supply == supply) & (table.time_h == time_h)


def _fit(table: pd.DataFrame, censored: pd.Series | bool = False) -> ll.ModesFit:
    mode = np.where(censored, "none", table["mode"])
    data = ll.LifeData.from_times(table.time_h, mode != "none", labels={"mode": mode})
    return ll.fit_modes(data, "mode", "weibull")


def _estimates(both: ll.ModesFit) -> dict[str, float]:
    found = {"b10_h": float(both.quantile(0.1, method="wald"))}
    for name, other in (MODES, MODES[::-1]):
        life = both.modes[name].life_distribution()
        found[f"{name}_shape"] = float(both.modes[name].shape)
        found[f"{name}_scale_h"] = float(life.quantile(1 - np.exp(-1)))
        found[f"gain_without_{other}"] = float(life.quantile(0.1)) / found["b10_h"]
    return found
