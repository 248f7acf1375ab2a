"""Zhou and others: the storage life of lithium niobate modulators."""

from collections.abc import Iterator

import numpy as np
from pandas.api.typing import DataFrameGroupBy
from scipy import stats

from .._models.acceleration import BOLTZMANN_EV_PER_K, arrhenius_factor
from .._models.distributions import Weibull
from .._models.life.diagnostics import common_shape_test, stress_law_test
from .._models.life.fitting import fit
from .._models.life.nonparametric import WeibullLine, rank_regression
from .claims import Cause, Checker, Claim
from .tables import paper_data, paper_table

check = Checker("linbo3", "measurements")
conclude = Checker("linbo3", "measurements", conclusion=True)

YEAR_H = 8760
TABLE_2_PERCENT = {
    353: [3.85, 7.69, 15.4, 19.2, 23.1],
    373: [7.69, 15.4, 23.1, 26.9, 30.8, 34.6],
    393: [7.69, 11.5, 23.1, 30.8, 34.6, 38.5, 42.3, 46.2, 50],
}
# Temperature in K: the printed m, B and η.
LINES = {353: (0.306, 3.518, 98359.65), 373: (0.31, 2.987, 15293.66), 393: (0.325, 2.489, 2118.01)}
LIVES_H = {298: 108705238.5, 323: 3442826.7, 343: 312472.3, 358: 61609.1, 373: 13841.9, 393: 2257.3}
RELIABILITY = {1: 0.9495, 5: 0.9177, 10: 0.8987, 20: 0.8757}
SHORT_E = Cause(
    "rounding",
    "cosmetic",
    "Rounding e changes the last digits of the lives",
    "Lives printed to many digits come out to the last one when e is taken as 2.7182 or 2.7183.",
)
MISSING_POWER = Cause(
    "missing power",
    "cosmetic",
    "A table's Weibull formula lacks a power",
    "Table 1's reliability lacks the power m, perhaps only in our copy of the paper. Eq. 5 has it.",
)
LARGE_SHAPES = Cause(
    "large shapes",
    "cosmetic",
    "A remark on symmetry fails for large shapes",
    "An aside calls the Weibull density nearly symmetric for shapes of 3 or more. That is so from "
    "3 to 7; large shapes have a long left tail.",
)
TWO_VALUES = Cause(
    "unexplained",
    "minor",
    "Two different one-year reliabilities are printed",
    "The abstracts and the conclusion give a one-year reliability of 0.9454, and the body "
    "0.9495. The paper's model gives the body's value; we cannot trace the other.",
)


def claims() -> Iterator[Claim]:
    stated, inferred = Analysis("stated"), Analysis("inferred")
    yield from formulas()
    yield table_2()
    yield from by_both_methods(stated, inferred)
    yield from conclusions()
    yield from remarks(inferred)


def formulas() -> Iterator[Claim]:
    algebra, ours = Checker("linbo3", "algebra"), Weibull(2, 5).reliability(1)
    what = "Table 1: Weibull reliability, at shape 2 and t = η/5"
    note = "The table's exp(−t/η), at values that we chose, against one minus its F(t)."
    claim = algebra.ratio(what, float(np.exp(-1 / 5)), ours, within=1e-5, note=note)
    yield MISSING_POWER.explain(claim, closes=bool(np.isclose(np.exp(-1 / 5**2), ours)))

    skewness = stats.weibull_min.stats([3, 7, 20], moments="s")
    symmetric = np.abs(skewness) < 0.5
    claim = algebra.condition(
        "The Weibull density for shapes of 3 or more",
        "nearly symmetric",
        "skewness " + ", ".join(f"{value:.2f}" for value in skewness),
        holds=symmetric.all(),
        rule="within ±0.5",
        note="At shapes 3, 7 and 20. The limit is ours.",
    )
    yield LARGE_SHAPES.explain(claim, closes=symmetric[:2].all())


def ovens() -> DataFrameGroupBy:
    """Table 2 by temperature, each part in the order of its inspections."""
    return paper_table("linbo3").sort_values("time_upper_h").groupby("temperature_k")


def fitted_lines(*, position: float, extra_units: int) -> dict[int, WeibullLine]:
    """Eq. 7 with F = failures/(n + extra_units), at a fraction of the way through each interval."""
    lines = {}
    for temperature_k, rows in ovens():
        failed = rows.dropna()
        time_h = (1 - position) * failed["time_lower_h"] + position * failed["time_upper_h"]
        fraction = failed["count"].cumsum() / (rows["count"].sum() + extra_units)
        lines[temperature_k] = rank_regression(time_h, fraction)
    return lines


def cut(value: float) -> float:
    """Drop all but three decimals, as the paper does."""
    return int(1000 * value) / 1000


def log_scale(line: WeibullLine) -> float:
    """ln η = B/m, from B and m cut as the paper cuts them."""
    return cut(-line.intercept) / cut(line.shape)


class Analysis:
    """The paper's steps from three lines to the store, rounded wherever the paper rounds.

    The paper names no time within an interval. Midpoints come nearer to it than the ends.
    """

    def __init__(self, method: str) -> None:
        self.method = method
        self.lines = fitted_lines(position=0.5, extra_units=1 if method == "stated" else 0)
        lines, kelvin = self.lines.values(), np.array(list(self.lines))
        self.shape = np.average([line.shape for line in lines], weights=ovens()["count"].sum())
        self.slope_k, self.intercept = np.polyfit(1 / kelvin, list(map(log_scale, lines)), 1)
        self.energy_ev = self.slope_k * BOLTZMANN_EV_PER_K

    def log_life(self, temperature_k: int) -> float:
        return round(self.slope_k) / temperature_k + round(self.intercept, 1)

    def reliability(self, time_h: float) -> float:
        return float(Weibull(round(self.shape, 3), np.exp(self.log_life(298))).reliability(time_h))


def table_2() -> Claim:
    agree = []
    for temperature_k, rows in ovens():
        percent = 100 * rows.dropna()["count"].cumsum() / (rows["count"].sum() + 1)
        pairs = zip(percent, TABLE_2_PERCENT[temperature_k], strict=False)
        agree += [float(f"{ours:.3g}") == printed for ours, printed in pairs]
    entries = sum(map(len, TABLE_2_PERCENT.values()))
    return check.condition(
        "Table 2: fractions failed",
        f"{entries} values",
        f"{sum(agree)} agree",
        holds=sum(agree) == len(agree) == entries,
        rule="equal to three digits",
        note="Cumulative failures over n + 1, as the text states.",
    )


def results(ours: Analysis) -> Iterator[Claim]:
    """Every number that the paper derives from its three lines."""
    check = Checker("linbo3", "measurements", ours.method)
    by, divisor = (", by the stated method", "(n + 1)") if ours.method == "stated" else ("", "n")
    note = f"Lines through failures/{divisor} at the intervals' midpoints, rounded as in the paper."

    def number(what: str, printed: float, value: float, within: float) -> Claim:
        return check.number(what + by, printed, value, within=within, note=note)

    def cut_short(what: str, printed: float, value: float) -> Claim:
        holds, rule = cut(value) == printed, "equal when cut to three decimals"
        return check.condition(what + by, printed, value, holds=holds, rule=rule, note=note)

    def life(what: str, printed: float, log_life: float, within: float, e: float) -> Claim:
        claim = number(what, printed, np.exp(log_life), within)
        return SHORT_E.explain(claim, closes=abs(e**log_life - printed) <= within)

    for kelvin, (m, b, scale_h) in LINES.items():
        line, at = ours.lines[kelvin], f"at {kelvin} K"
        yield cut_short(f"Shape m {at}", m, line.shape)
        yield cut_short(f"Intercept B {at}", b, -line.intercept)
        yield life(f"Characteristic life η {at} (h)", scale_h, log_scale(line), 0.005, e=2.7182)
    yield number("Pooled shape m", 0.314, ours.shape, 5e-4)
    yield number("Eq. 8: slope b (K)", 13292, ours.slope_k, 0.5)
    yield number("Eq. 8: intercept a", -26.1, ours.intercept, 0.05)
    yield number("Activation energy (eV)", 1.1, ours.energy_ev, 0.05)
    for kelvin, printed in LIVES_H.items():
        what = f"Eq. 8: characteristic life at {kelvin} K (h)"
        yield life(what, printed, ours.log_life(kelvin), 0.05, e=2.7183)
    for years, printed in RELIABILITY.items():
        what = f"{years}-year reliability at 298 K"
        yield number(what, printed, ours.reliability(years * YEAR_H), 5e-5)


def by_both_methods(stated: Analysis, inferred: Analysis) -> Iterator[Claim]:
    divisor = Cause(
        "divisor",
        "minor",
        "The results follow a slightly different method from the one described",
        "The text and Table 2 divide the failures by n + 1, but the printed results follow from n. "
        f"The stated method gives {stated.energy_ev:.3f} eV and a one-year reliability of "
        f"{stated.reliability(YEAR_H):.4f}; the inferred one {inferred.energy_ev:.3f} eV and "
        f"{inferred.reliability(YEAR_H):.4f}.",
    )
    second_try = list(results(inferred))
    for claim, again in zip(results(stated), second_try, strict=True):
        yield divisor.explain(claim, closes=again.cause in (None, SHORT_E.cause))
    yield from second_try


def conclusions() -> Iterator[Claim]:
    """The paper's conclusions against a likelihood fit, which needs neither method's choices."""
    model = fit(paper_data("linbo3"), "weibull", stress={"temperature_k": "arrhenius"})
    for what, test, models in [
        ("The three shapes are about equal", common_shape_test, "one shape against three"),
        ("Eq. 1 to 4 and 6: Arrhenius law", stress_law_test, "the law against three free scales"),
    ]:
        note = f"Likelihood-ratio test of {models}."
        yield conclude.not_rejected(what, "holds", test(model).p_value, note=note)

    shape = model.parameter("shape")
    yield conclude.condition(
        "Early failures dominate",
        "shape below 1",
        f"{shape.lower:.2f} to {shape.upper:.2f}",
        holds=shape.upper < 1,
        rule="whole interval below 1",
        note=f"95 % {shape.method} interval for the common shape.",
    )
    one_year = model.reliability(YEAR_H, {"temperature_k": 298})
    for what, printed, estimate in [
        ("The activation energy that the data allow (eV)", 1.1, model.parameter("temperature_k")),
        ("The one-year reliability that the data allow", RELIABILITY[1], one_year),
    ]:
        note = f"95 % {estimate.method} interval. The paper gives none."
        yield conclude.inside(what, printed, estimate, decimals=3, note=note)


def remarks(ours: Analysis) -> Iterator[Claim]:
    what, one_year = "1-year reliability in the abstract and conclusion", ours.reliability(YEAR_H)
    claim = check.number(what, 0.9454, one_year, within=5e-5, note="By the inferred method.")
    yield TWO_VALUES.explain(claim, closes=round(one_year, 4) == RELIABILITY[1])

    aged_h = 5 * float(arrhenius_factor(ours.energy_ev, use_k=298, test_k=393))
    screened = ours.reliability(aged_h + YEAR_H) / ours.reliability(aged_h)
    yield Checker("linbo3", "assumed values").condition(
        "Ageing under stress screens out short-lived units",
        "recommended",
        f"1-year reliability {screened:.4f}",
        holds=screened > one_year,
        rule="above the unscreened value",
        note="The paper's model after an assumed 5 h at 393 K, which costs "
        f"{100 * (1 - ours.reliability(aged_h)):.0f} % of the lot. Not tested in the paper.",
    )
    note = (
        "The paper quotes no values. By their titles, the references 9 and 10 that it cites are a "
        "book on accelerated testing and a study of stored munitions, not work on modulators. Its "
        "references 14 and 15 are on modulators' drift, and may be meant."
    )
    yield check.not_checkable("The activation energy beside earlier work", "similar", note=note)

    note = "Our copy lacks them. The chapter redraws Fig. 3 and 4 from the numbers;"
    note += " Fig. 1 and 2 show test plans and the circuit."
    yield check.not_checkable("Fig. 1 to 4 as drawn", "figures", note=note, cause="missing figure")
