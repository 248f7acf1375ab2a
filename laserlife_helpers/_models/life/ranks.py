"""Probability paper: where to plot each failure, and the line through the points."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike

from ..checks import Array, InputError, NoEstimateError, one_of, positive, probability
from ..lifedata import LifeData, as_life_data, inspected, one_per_unit
from .nonparametric import turnbull

_RULES = {"median": 0.3, "mean": 0.0, "midpoint": 0.5}


@dataclass(frozen=True)
class WeibullLine:
    """The line ln(−ln(1 − F)) = shape · ln t + intercept.

    Attributes
    ----------
    shape, scale_h, intercept : float
    r_squared : float
        The squared correlation of the points.
    """

    shape: float
    scale_h: float
    intercept: float
    r_squared: float


def plotting_positions(data: LifeData, *, rule: str = "median") -> tuple[Array, Array]:
    """The times of the failures, and the fraction failed at which to plot each.

    All rows are pooled, so split the data by stress first. Survivors raise the ranks of later
    failures, by Johnson's method. Inspection data give instead Turnbull's estimate at each
    inspection that found failures, leaving out a fraction of 1, which is off the paper. After
    late entry the fractions are those of the Kaplan–Meier estimate.

    Parameters
    ----------
    data : LifeData
    rule : {"median", "mean", "midpoint"}
        For rank j of n: (j − 0.3)/(n + 0.4), j/(n + 1) or (j − 0.5)/n.

    Examples
    --------
    >>> plotting_positions(LifeData.from_times([300, 100, 200], [1, 1, 0]), rule="mean")
    (array([100., 300.]), array([0.25 , 0.625]))
    """
    data = as_life_data(data)
    shift = _RULES[one_of("rule", rule, _RULES)]
    if inspected(data).any() or data.entry is not None:
        curve = turnbull(data)
        drops = np.diff(np.r_[1, curve.reliability]) < -1e-3 / data.units
        shown = drops & (curve.reliability > 0)
        return curve.time[shown], 1 - curve.reliability[shown]
    order = np.lexsort((data.time_upper, data.time_lower))
    count, failed = data.count[order], data.time_upper[order] < np.inf
    time = one_per_unit(data.time_lower[order][failed], count[failed])
    removed = np.repeat(np.cumsum(np.where(failed, 0, count))[failed], count[failed])
    at_risk = data.units - removed - np.arange(time.size)
    rank = -(data.units + 1) * np.expm1(-np.cumsum(np.log1p(1 / at_risk)))
    return time, (rank - shift) / (data.units + 1 - 2 * shift)


def rank_regression(time_h: ArrayLike, fraction: ArrayLike) -> WeibullLine:
    """The least-squares line of ln(−ln(1 − fraction)) on ln(time), as drawn on Weibull paper.

    Examples
    --------
    >>> line = rank_regression([420, 750, 1180], [0.25, 0.5, 0.75])
    >>> round(line.shape, 2), round(line.scale_h)
    (1.52, 953)
    """
    x = np.log(positive("time_h", time_h))
    y = np.log(-np.log1p(-probability("fraction", fraction)))
    if x.ndim != 1 or x.shape != y.shape:
        raise InputError(f"Give one fraction for each time; got shapes {x.shape} and {y.shape}.")
    if x.size < 2 or not np.ptp(x) or not np.ptp(y) or (x - x.mean()) @ y <= 0:
        raise NoEstimateError("A line needs two or more times, with the fraction failed rising.")
    dx, dy = x - x.mean(), y - y.mean()
    shape = float(dx @ dy / (dx @ dx))
    intercept, r_squared = float(y.mean() - shape * x.mean()), float(shape * (dx @ dy) / (dy @ dy))
    return WeibullLine(shape, float(np.exp(-intercept / shape)), intercept, r_squared)
