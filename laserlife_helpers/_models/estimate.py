"""A number with its interval."""

from dataclasses import dataclass

import numpy as np

from .checks import NoEstimateError, Values
from .wording import number_text

_WITHOUT_BOUNDS = {"fixed": "fixed", "none": "too few failures for bounds"}


def if_known(values: Values) -> Values:
    """As an estimate holds them: NaN for what is not finite in an array, and None for a number."""
    if np.ndim(values):
        return np.where(np.isfinite(values), values, np.nan)
    return float(values) if np.isfinite(values) else None


def method_text(method: str) -> str:
    return "Wald" if method == "wald" else method


@dataclass(frozen=True, repr=False)
class Estimate:
    """An estimate and its confidence interval.

    A format such as ``f"{estimate:.2f}"`` applies to all three numbers, and ``float(estimate)``
    gives the first.

    Attributes
    ----------
    estimate, lower, upper : float, array or None
        None, or NaN within an array, where the value does not exist or was not asked for.
    level : float
        The confidence level, such as 0.95.
    method : str
        How the interval was found; see :class:`Auto`.
    side : str
        ``"both"``, or ``"lower"`` or ``"upper"`` for a one-sided bound.

    Examples
    --------
    >>> Estimate(1.16822, 0.93, None, 0.95, "profile")
    1.168 (95 % profile interval from 0.93, no upper bound)
    """

    estimate: Values
    lower: Values
    upper: Values
    level: float
    method: str
    side: str = "both"

    def __repr__(self) -> str:
        return format(self)

    def __float__(self) -> float:
        if self.estimate is None:
            raise NoEstimateError(f"There is no number to give: {self}. Use .lower or .upper.")
        if np.size(self.estimate) != 1:
            raise TypeError("This holds several estimates. Use .estimate for the array.")
        return float(np.ravel(self.estimate)[0])

    def __format__(self, spec: str) -> str:
        columns = (np.ravel(np.array(x, float)) for x in (self.estimate, self.lower, self.upper))
        rows = zip(*np.broadcast_arrays(*columns), strict=True)
        return "\n".join(self._line(row, spec) for row in rows)

    def _line(self, row: tuple[float, ...], spec: str) -> str:
        estimate, lower, upper = (
            "" if np.isnan(x) else format(x, spec) if spec else number_text(x) for x in row
        )
        estimate = estimate or "no estimate"
        if self.method in _WITHOUT_BOUNDS:
            return f"{estimate} ({_WITHOUT_BOUNDS[self.method]})"
        if self.side != "both":
            bounds = f"{self.side} bound {lower or upper or 'does not exist'}"
        elif lower and upper:
            bounds = f"interval {lower} to {upper}"
        elif lower or upper:
            known = f"from {lower}, no upper" if lower else f"up to {upper}, no lower"
            bounds = f"interval {known} bound"
        else:
            bounds = "interval has no bounds"
        return f"{estimate} ({100 * self.level:g} % {method_text(self.method)} {bounds})"
