"""Andreeva, Eliseev and Kochetkov: how long to burn in a lognormal lot."""

from collections.abc import Iterator

import numpy as np

from .. import screening
from .claims import Cause, Checker, Claim

check = Checker("screening", "assumed values")
conclude = Checker("screening", "assumed values", conclusion=True)

# The paper's figures, and with them its values of σ₀, are lost. Claims about "any" lot are tried
# on this grid of ours: one row a σ₀, one column a fraction burnt out.
SIGMA = np.array([1.0, 1.5, 2.0, 2.5])[:, None]
BURNT_OUT = np.arange(1, 51) / 100
GRID = "our grid (σ₀ 1 to 2.5, 1 % to 50 % burnt out)"
RULE_OF_THUMB = Cause(
    "peak is not break-even",
    "major",
    "The rule for when to end a burn-in has exceptions",
    "Burning in until the mean failure rate peaks is a rule of thumb. A burn-in past the peak can "
    "harm the lot, and one short of it can help; the break-even divides the two exactly.",
)


def claims() -> Iterator[Claim]:
    """Every checkable statement of the paper, and those that cannot be checked."""
    yield from formulas()
    yield from [*rule(0.5), *rule(0.95), lot_size(0.5), lot_size(0.95)]
    note = "Our copy lacks the figures. We redraw them, with values of σ₀ that we chose."
    what = "Fig. 1 and 2, point by point"
    yield check.not_checkable(what, "families of curves", note=note, cause="missing figure")

    note = "The paper gives no measurements."
    yield check.not_checkable("σ₀ does not change with temperature", "25 to 90 °C", note=note)

    note = "Advice. Oven hours need an activation energy, which the paper does not give."
    yield check.not_checkable("Best burn-in temperature", "70 to 90 °C", note=note)

    printed = "10 to 20 % less power, or 5 to 10 % more current"
    note = "A convention, which the paper says should follow the laser's purpose."
    yield check.not_checkable("Failure criterion", printed, note=note)


def formulas() -> Iterator[Claim]:
    rate = screening.mean_failure_rate(SIGMA, BURNT_OUT)
    turns = np.count_nonzero(np.diff(np.sign(np.diff(rate))), axis=1)
    yield check.condition(
        "Fig. 1: the mean failure rate rises to one peak, then falls",
        "one peak",
        f"one peak for {np.count_nonzero(turns == 1)} of {turns.size} values of σ₀",
        holds=bool((turns == 1).all() and (rate[:, 1] > rate[:, 0]).all()),
        rule="rises, then turns once",
        note=f"On {GRID}.",
    )
    what = "Burn-in can lengthen the life of a lot"
    best = screening.efficiency(SIGMA, BURNT_OUT).max()
    note = f"The highest efficiency for the 95 % life on {GRID}."
    yield conclude.condition(
        what, "efficiency above 1", best, holds=best > 1, rule="above 1 somewhere", note=note
    )


def rule(reliability: float) -> Iterator[Claim]:
    gain = screening.efficiency(SIGMA, BURNT_OUT, reliability=reliability, units=100)
    past_peak = screening.peak_fraction(SIGMA) < BURNT_OUT
    past_even = screening.break_even(SIGMA, reliability=reliability, units=100) < BURNT_OUT
    for side, region, true_region, bound, right in [
        ("past", past_peak, past_even, "above", gain > 1),
        ("short of", ~past_peak, ~past_even, "below", gain < 1),
    ]:
        spreads = ", ".join(f"{sigma:g}" for sigma in SIGMA[(region & ~right).any(axis=1), 0])
        claim = conclude.condition(
            f"Burn-in {side} the peak gives efficiency {bound} 1 ({100 * reliability:g} % life)",
            "no exception named",
            f"holds in {np.count_nonzero(right[region])} of {np.count_nonzero(region)} cases",
            holds=bool(right[region].all()),
            rule="in every case",
            note=f"N = 100, on {GRID}. The paper's own values of σ₀ are lost, and may have borne "
            "it out." + (f" The exceptions are at σ₀ = {spreads}." if spreads else ""),
        )
        yield RULE_OF_THUMB.explain(claim, closes=right[true_region].all())


def lot_size(reliability: float) -> Claim:
    small, plotted, large = (
        screening.efficiency(SIGMA, BURNT_OUT, reliability=reliability, units=units)
        for units in (25, 100, 150)
    )
    change = np.abs(np.array([small, large]) / plotted - 1)
    practical = change[:, (plotted > 1) & (BURNT_OUT <= 0.2)].max()
    extreme = Cause(
        "long or harmful burn-in",
        "minor",
        "The size of the lot matters in extreme burn-ins",
        f"The size of the lot changes the efficiency by up to {100 * change.max():.0f} %, but only "
        "for burn-ins that few would run. Where burn-in pays and discards no more than a fifth of "
        f"the lot, the most is {100 * practical:.0f} %.",
    )
    claim = check.condition(
        f"Efficiency hardly changes for N from 25 to 150 ({100 * reliability:g} % life)",
        "slight change",
        f"up to {100 * change.max():.0f} %, median {100 * np.median(change[0]):.1f} % at N = 25",
        holds=change.max() <= 0.1,
        rule="within 10 % of N = 100",
        note=f"On {GRID}. The paper gives no figure for slight, so the limit is ours.",
    )
    return extreme.explain(claim, closes=practical <= 0.1)
