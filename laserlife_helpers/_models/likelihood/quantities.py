"""What an engineer asks of a lot, each as a quantity that can be given an interval.

``at`` is the lot's condition.
"""

from typing import Any

import numpy as np

from ..checks import Values
from .intervals import Quantity
from .lots import Condition, Lot, Population


def fraction(lot: Lot, time: float, at: Any, *, failed: bool) -> Quantity | float:
    """The fraction failed by a time, or the fraction still working."""
    if time == 0:
        return 0.0 if failed else 1.0
    x, report = np.log(time), lot.family.fraction_failed if failed else lot.family.reliability
    return Quantity(lambda p: lot.standardised(p, x, at)[..., 0], report, linear=lot.linear)


def quantile(lot: Lot, fraction_failed: float, at: Any) -> Quantity:
    return life(lot, lot.family.quantile(fraction_failed), at)


def life(lot: Lot, w: float, at: Any, report: Values = np.exp) -> Quantity:
    """The time at which the standardised life is ``w``; 0 gives the scale."""
    spent = lot.family.cumulative_hazard(w)
    return Quantity(
        lambda p: lot.log_time(p, spent, at)[..., 0],
        report,
        lambda p, x: lot.standardised(p, x, at)[..., 0] - w,
        linear=lot.linear,
    )


def factor(
    lot: Population, use: Condition, test: Condition, report: Values = np.exp
) -> Quantity | float:
    """Life at one condition over life at another."""
    if (use.terms == test.terms).all():
        return float(report(np.ravel(use.offset - test.offset)[0]))
    return Quantity(
        lambda p: (lot.location(p, use) - lot.location(p, test))[..., 0],
        report,
        lambda p, x: (lot.standardised(p, x, use) - lot.standardised(p, 0.0, test))[..., 0],
        linear=True,
    )


def hazard(lot: Lot, time: float, at: Any, unit: float) -> Quantity:
    """The failure rate per unit of time, multiplied by ``unit``."""
    x = np.log(time)
    return Quantity(lambda p: lot.log_hazard(p, x, at)[..., 0] - x, lambda y: unit * np.exp(y))


def intercept(lot: Population) -> Quantity:
    terms = np.r_[1, -lot.centre[1:-1] / lot.spread[1:-1]]
    return life(lot, 0.0, Condition(terms[:, None], 0.0), np.asarray)


def coefficient(lot: Population, name: str) -> Quantity | float:
    index, axes = 1 + lot.fitted.index(name), np.eye(lot.centre.size - 1)[:, :, None]
    raised, base = Condition(axes[index], 0.0), Condition(0 * axes[0], 0.0)
    return factor(lot, raised, base, lambda x: x / lot.spread[index])


def sigma(lot: Population, *, inverse: bool = False) -> Quantity:
    return Quantity(
        lambda p: np.log(lot.sigma(p)[..., 0]),
        lambda x: np.exp(-x if inverse else x),
        lambda p, x: p[..., lot.last] - lot.spread[-1] * np.exp(-x),
        linear=True,
    )
