"""Bogatov, Kochetkov and Konyaev: ageing under particle flux.

The paper has no data. Its own equations are evaluated as printed, at parameters that we chose,
beside a route that does not use it: numerical integration, or a product of survivals.
"""

from collections.abc import Iterator

import numpy as np
from scipy.integrate import quad

from .. import radiation
from .._models.distributions import Weibull
from ..radiation import PolynomialHazard
from .claims import Cause, Checker, Claim

check = Checker("radiation", "algebra")
conclude = Checker("radiation", "algebra", conclusion=True)

EXACT = 1e-6  # relative; far above the error of the numerical routes
FORMS = ("printed", "corrected")
RAYLEIGH = Weibull(2.0, 1.0)
LINEAR, QUADRATIC = PolynomialHazard({1: 1.0}), PolynomialHazard({2: 1.0})
DIVISOR = Cause(
    "n for n + 1",
    "major",
    "The integral of the hazard has the wrong divisor",
    "Eq. 10 divides by n where integrating the hazard gives n + 1, and eq. 14 and 17 inherit the "
    "slip. With a measured hazard it doubles the exponent ξ at order 1, which errs on the safe "
    "side. It cancels in eq. 15.",
)
MISSING_SQUARE = Cause(
    "missing square",
    "major",
    "The formula for the variance lacks a square",
    "Eq. 12 lacks a square on Γ(1/β), so eq. 13 gives wrong shapes. The true ratio falls from 1 "
    "to 0, and the argument that its narrow range makes β hard to measure falls away.",
)
DENSITY_WEIGHT = Cause(
    "weighted sums",
    "minor",
    "Sample averages are weighted twice",
    "The sample sums of eq. 11 and 12 weight each life by its density, which sampling has already "
    "done. Plain averages are right.",
)
SWAPPED = Cause(
    "R for 1 − R",
    "cosmetic",
    "A reliability is confused with a fraction failed",
    "Eq. 1 gives a reliability of 0 before time zero, perhaps only in our copy of the paper. "
    "That is the fraction failed.",
)


def claims() -> Iterator[Claim]:
    """The paper's own equations and its conclusion, in its order."""
    yield from defects()
    yield from moments()
    yield from calibration()


def formula(
    what: str, printed: float, ours: float, *, note: str, cause: Cause, repaired: float
) -> Claim:
    """A formula's value beside ours. ``repaired`` is its value once ``cause`` is put right."""
    claim = check.ratio(what, float(printed), ours, within=EXACT, note=note)
    return cause.explain(claim, closes=bool(np.isclose(repaired, ours, rtol=EXACT)))


def integrated(what: str, life: PolynomialHazard, *, note: str) -> Claim:
    """The printed cumulative hazard at t = 1, against the numerical integral of the hazard."""
    printed, repaired = life.cumulative_hazard(1, form="printed"), life.cumulative_hazard(1)
    ours = quad(life.hazard, 0, 1)[0]
    return formula(what, printed, ours, note=note, cause=DIVISOR, repaired=repaired)


def defects() -> Iterator[Claim]:
    what = "Eq. 1: reliability before time zero"
    note = "Ours is R(0), and R cannot be lower earlier."
    yield formula(what, 0, RAYLEIGH.reliability(0), note=note, cause=SWAPPED, repaired=1)

    what = "Eq. 5 and 7: defects grow in proportion to time and intensity"
    note = "A physical assumption; the paper has no data to test it."
    yield check.not_checkable(what, "Q = γIt", note=note)

    what = "After eq. 6: the earliest failures are nearly exponential"
    note = "It follows from eq. 6 if F₀ is above 0. We have not seen the cited data."
    yield check.not_checkable(what, "as in its reference 6", note=note)

    what = "Eq. 8: the mechanisms' hazards add"
    note = "A physical assumption. If their defects pool instead, cross terms appear above order 1."
    yield check.not_checkable(what, "a sum over mechanisms", note=note)

    note = "Against the numerical integral of eq. 6."
    yield integrated("Eq. 9–10: ξ at t = 1 for α₁ = 1", LINEAR, note=note)

    what, ours = "After eq. 10: θ = (n/αₙ)^(1/(n+1)) for α₂ = 1", QUADRATIC.quantile(1 - np.exp(-1))
    note = "Against the time by which 63 % have failed."
    yield formula(what, 2 ** (1 / 3), ours, note=note, cause=DIVISOR, repaired=3 ** (1 / 3))

    # The slope on Weibull paper, over a doubling of the time.
    xi = radiation.mixed_exposure([LINEAR, QUADRATIC], [1, 1]).cumulative_hazard
    early, late = (np.log2(xi(2 * time) / xi(time)) for time in (0.1, 1))
    yield conclude.condition(
        "A mix of mechanisms is in general not Weibull, and mimics a fractional β",
        "no single whole β",
        f"slope {early:.2f} early, {late:.2f} late",
        holds=2 < early < late < 3,
        rule="slope on Weibull paper changes, between the whole shapes",
        note="Tried on orders 1 and 2 together.",
    )


def moments() -> Iterator[Claim]:
    mean = quad(RAYLEIGH.reliability, 0, 10)[0]
    printed = quad(lambda t: t * RAYLEIGH.density(t) ** 2, 0, 10)[0]
    repaired = quad(lambda t: t * RAYLEIGH.density(t), 0, 10)[0]
    what = "Eq. 11–12: the sample mean, in a large test with θ = 1, β = 2"
    note = "Against the integral of R(t)."
    yield formula(what, printed, mean, note=note, cause=DENSITY_WEIGHT, repaired=repaired)

    ratio = quad(lambda t: (t - mean) ** 2 * RAYLEIGH.density(t), 0, 10)[0] / mean**2
    note = "Against numerical integration."
    for what, unit in [
        ("Eq. 12: variance for θ = 1, β = 2", mean**2),
        ("Eq. 13: variance over squared mean for β = 2", 1),
    ]:
        printed, repaired = (unit * radiation.variance_ratio(2, form=form) for form in FORMS)
        yield formula(
            what, printed, unit * ratio, note=note, cause=MISSING_SQUARE, repaired=repaired
        )

    shapes = np.geomspace(1, 1e4, 2001)
    printed, true = (radiation.variance_ratio(shapes, form=form).min() for form in FORMS)
    what = "Lowest variance over squared mean, for β from 1 up"
    note = f"Eq. 13 as printed falls to {printed:.4f}, so the paper's range comes from it"
    note += " and not from a slip in our copy."
    claim = check.number(what, 0.71, round(true, 4), within=0.005, note=note)
    yield MISSING_SQUARE.explain(claim, closes=round(printed, 2) == claim.printed)


def calibration() -> Iterator[Claim]:
    what = "Eq. 14: hazard coefficient for θ₀ = I₀ = 1, β = 2"
    printed, repaired = (radiation.hazard_coefficient(2, 1, form=form) for form in FORMS)
    note = "Against the Weibull hazard. We read its γ as the product aγ^(β−1), since a life test"
    note += " cannot separate a from γ."
    yield formula(what, printed, RAYLEIGH.hazard(1), note=note, cause=DIVISOR, repaired=repaired)

    # Two mechanisms of order 2, with scales 1 and 2 at their reference intensities.
    scales, ratios = np.array([1.0, 2.0]), np.array([0.5, 3.0])
    terms = [PolynomialHazard({2: alpha}) for alpha in radiation.hazard_coefficient(3, scales)]
    alone = [radiation.mixed_exposure([term], [r]) for term, r in zip(terms, ratios, strict=True)]
    what = "Eq. 15: reliability at t = 1 under two mechanisms of shape 3"
    printed = float(Weibull(3.0, radiation.combined_scale(3, scales, ratios)).reliability(1))
    ours = alone[0].reliability(1) * alone[1].reliability(1)
    note = "Against the product of the separate survivals."
    yield conclude.ratio(what, printed, ours, within=EXACT, note=note)

    what = "Eq. 17: ξ at t = 1 for orders 1 and 2 at I/I₀ = 0.5 and 3"
    mix = radiation.mixed_exposure([LINEAR, QUADRATIC], ratios)
    yield integrated(what, mix, note="Against the numerical integral of the hazard.")
