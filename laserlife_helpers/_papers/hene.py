"""Wang and Sun: the life of He-Ne tubes at raised current."""

import math
from collections.abc import Iterator, Mapping

import numpy as np

from .._models.acceleration import power_factor
from .._models.distributions import Weibull
from .._models.life.diagnostics import common_shape_test, stress_law_test
from .._models.life.fitting import fit
from .._models.life.nonparametric import plotting_positions, rank_regression
from .._models.lifedata import LifeData
from .claims import Cause, Checker, Claim
from .tables import paper_data, paper_table

check = Checker("hene", "measurements")
conclude = Checker("hene", "measurements", conclusion=True)

PRINTED_SCALE_H = {5: 12000, 10: 5800, 15: 3700, 20: 2300}
PRINTED_EXPONENTS = {10: 1.06, 15: 1.06, 20: 1.2}
GRAPH_READING = 0.10
"""Relative error allowed to a life read off a graph: 1 mm, if a decade is 25 mm long."""
SURVIVORS = "Assumes that each survivor stopped at its group's last failure."
MISPLACED_POWER = Cause(
    "misplaced power",
    "cosmetic",
    "A power is misplaced in the Weibull formula",
    "Eq. 5 has (t/t₀)ᵐ where tᵐ/t₀ belongs, perhaps only in our copy of the paper. Eq. 6 to 8 use "
    "the right form.",
)
ROUNDING = Cause(
    "rounding",
    "cosmetic",
    "Rounding changes the last digit of an exponent",
    "Printed exponents that miss come out when logarithms are kept to two decimals and their "
    "quotient is cut short.",
)


def claims() -> Iterator[Claim]:
    data = paper_data("hene")
    groups = {int(current): group for (current,), group in data.by_stress("current_ma").items()}
    yield from formulas(groups)
    yield from straightness(groups)
    yield from model_checks(data)
    yield from quick_test(groups)


def formulas(groups: dict[int, LifeData]) -> Iterator[Claim]:
    shape, scale_h = 2, PRINTED_SCALE_H[5]
    t0 = scale_h**shape
    ours, repaired = (-100 * math.expm1(-x) for x in ((scale_h / t0) ** shape, scale_h**shape / t0))
    what = "Eq. 5 as our copy has it, at t = η (% failed)"
    note = "Against the 63 % of eq. 6, with t₀ = ηᵐ, shape 2 and the printed η at 5 mA."
    note += " Eq. 1 has the same form."
    claim = Checker("hene", "algebra").number(what, 63, ours, within=0.5, note=note)
    yield MISPLACED_POWER.explain(claim, closes=round(repaired) == claim.printed)

    table = paper_table("hene").dropna().sort_values(["current_ma", "failure_time_h"])
    printed = table["printed_failed_percent"].to_numpy()
    ranks = table.groupby("current_ma").cumcount() + 1
    percent = 100 * ranks / table["current_ma"].map(lambda current: groups[current].units + 1)
    agree = np.abs(percent - printed) <= np.where(printed % 1, 0.05, 0.5)
    yield check.condition(
        "Table 1 and eq. 9: fractions failed",
        f"{agree.size} values",
        f"{agree.sum()} agree",
        holds=agree.all(),
        rule="half a unit of the last digit",
        note="j/(n + 1), with the survivors counted in n.",
    )


def straightness_p(group: LifeData) -> float:
    """The share of simulated Weibull samples whose plot is less straight than this group's.

    A plot's r² depends on neither shape nor scale, so any Weibull life will do.
    """
    time_h, fraction = plotting_positions(group, rule="mean")
    lives = np.sort(Weibull(1, 1).sample((10_000, group.units), seed=0))
    x, y = np.log(lives[:, : time_h.size]), np.log(-np.log1p(-fraction))
    r = (x @ (y - y.mean())) / (y.size * x.std(axis=1) * y.std())
    return float(np.mean(r**2 <= rank_regression(time_h, fraction).r_squared))


def straightness(groups: dict[int, LifeData]) -> Iterator[Claim]:
    p = {current: straightness_p(group) for current, group in groups.items()}
    note = "The plot's r² against those of simulated Weibull samples of the same size."
    yield conclude.not_rejected("Life at 5 mA is Weibull", "a straight line", p.pop(5), note=note)

    worst, runner_up, _ = sorted(p, key=lambda current: p[current])
    adjusted = min(1, len(p) * p[worst])
    crooked = Cause(
        f"crooked plot at {worst} mA",
        "minor",
        f"The Weibull plot at {worst} mA is crooked",
        f"The {groups[worst].failures} failures at {worst} mA lie less straight on Weibull paper "
        f"than chance would leave them (p = {adjusted:.2f}). The other raised currents pass.",
    )
    what, each = "Life at 10, 15 and 20 mA is Weibull", ", ".join(f"{x:.3f}" for x in p.values())
    note = f"The same test gives {each} in turn;"
    note += " the smallest is tripled, since three plots are tried."
    claim = check.not_rejected(what, "straight lines", adjusted, note=note)
    yield crooked.explain(claim, closes=2 * p[runner_up] > 0.05)

    what = "Fig. 1: the four lines as drawn"
    note = "Our copy lacks the figure. The chapter redraws it from Table 1."
    yield check.not_checkable(what, "a figure", note=note, cause="missing figure")


def model_checks(data: LifeData) -> Iterator[Claim]:
    model = fit(data, "weibull", stress={"current_ma": "power"})
    shapes, law = common_shape_test(model), stress_law_test(model)
    note = f"Likelihood-ratio test of one shape against four. {SURVIVORS}"
    yield conclude.not_rejected("The four shapes", "about the same", shapes.p_value, note=note)

    what = "Eq. 4 and 10: life against current"
    note = f"Likelihood-ratio test of the law against four free scales. {SURVIVORS}"
    note += " Our copy of eq. 10 has the power m; we read C, as do the words beside it."
    yield conclude.not_rejected(what, "inverse power", law.p_value, note=note)

    factor = model.acceleration_factor(use={"current_ma": 5}, test={"current_ma": 20})
    note = f"95 % {factor.method} interval from all the tubes. {SURVIVORS}"
    yield conclude.inside("Life at 5 mA over life at 20 mA", 4.6, factor, decimals=1, note=note)

    note = "No data above 20 mA are printed."
    yield check.not_checkable("The law above 20 mA", "does not hold", note=note)


def exponents(scale_h: Mapping[int, float], log_decimals: int = 15) -> dict[int, float]:
    """Eq. 11: the exponent from each raised current and the normal one."""
    lg = {x: round(math.log10(x), log_decimals) for x in [*scale_h, *scale_h.values()]}
    return {i: (lg[scale_h[5]] - lg[scale_h[i]]) / (lg[i] - lg[5]) for i in PRINTED_EXPONENTS}


def quick_test(groups: dict[int, LifeData]) -> Iterator[Claim]:
    scale_h = {}
    note = "Least squares on Table 1; the paper reads a line drawn on Weibull paper."
    for current, printed_h in PRINTED_SCALE_H.items():
        scale_h[current] = rank_regression(
            *plotting_positions(groups[current], rule="mean")
        ).scale_h
        what = f"Characteristic life η at {current} mA (h)"
        yield check.ratio(what, printed_h, scale_h[current], within=GRAPH_READING, note=note)

    ours, from_printed = exponents(scale_h), exponents(PRINTED_SCALE_H)
    for current, short in exponents(PRINTED_SCALE_H, log_decimals=2).items():
        what, printed = f"Eq. 11: exponent C from 5 and {current} mA", PRINTED_EXPONENTS[current]
        note = f"From the printed η. Logarithms kept to two decimals give {short:.4f},"
        note += f" and our lines through Table 1 {ours[current]:.3f}."
        within = 0.05 if current == 20 else 0.005
        claim = check.number(what, printed, from_printed[current], within=within, note=note)
        yield ROUNDING.explain(claim, closes=int(100 * short) / 100 == printed)

    weights = [groups[current].units for current in ours]
    mean, theirs = (np.average([*x.values()], weights=weights) for x in (ours, PRINTED_EXPONENTS))
    note = f"From our lines through Table 1. The printed exponents give {theirs:.3f}."
    yield check.number("Weighted mean exponent C", 1.1, mean, within=0.05, note=note)

    factor = power_factor(round(mean, 1), use=5, test=20)
    note = (
        "With our C rounded to one decimal, as the paper rounds it. Unrounded it gives "
        f"{power_factor(mean, use=5, test=20):.2f}, and the ratio of the two printed η is "
        f"{PRINTED_SCALE_H[5] / PRINTED_SCALE_H[20]:.2f}."
    )
    yield check.number("Eq. 12 and 13: factor from 20 to 5 mA", 4.6, factor, within=0.05, note=note)

    what = "Worked example: life at 5 mA for 2500 h at 20 mA (h)"
    yield check.number(what, 11500, 2500 * factor, within=50, note="2500 h times the factor above.")
