"""Least squares for all units at once, and the search for a shape that they share.

Each array has a row a unit and a column a reading; ``count`` is 0 where there is none. Any
leading axis runs over trial shapes.
"""

from collections.abc import Callable
from typing import NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from ..checks import Array

_ZOOM = np.linspace(0, 1, 9)[:, None]


class Lines(NamedTuple):
    """Each unit's start + rate × x."""

    start: Array
    rate: Array
    lever: Array
    """The standard error of the rate, if that of a reading is 1; 0 if the rate is not given."""
    residuals: Array
    """Times the root of the count, so that all have an error of one size."""


def regress(x: Array, y: Array, count: Array, *, through_origin: bool = False) -> Lines:
    root, total = (
        np.sqrt(count),
        np.inf if through_origin else np.einsum("...t->...", count) + 1e-300,
    )
    x_mean, y_mean = dot(count, x) / total, dot(count, y) / total
    dx, dy = root * (x - x_mean[..., None]), root * (y - y_mean[..., None])
    lever = inverse(np.sqrt(dot(dx, dx)))
    rate = dot(dx, dy) * lever**2
    return Lines(y_mean - rate * x_mean, rate, lever, dy - rate[..., None] * dx)


def dot(a: Array, b: Array) -> Array:
    """The sum of products along each row."""
    return np.einsum("...t,...t->...", a, b)


def inverse(length: Array) -> Array:
    """1 / length, and 0 for a length that is only rounding."""
    return np.where(length > 1e-9, 1 / np.maximum(length, 1e-9), 0.0)


def lowest(cost: Callable[[Array], Array], low: Array, high: Array, refinements: int) -> Array:
    """Where each column of ``cost`` is least: on a refined grid of nine, then by a parabola."""
    columns = np.arange(low.size)
    for _ in range(refinements):
        shapes = low + (high - low) * _ZOOM
        costs = cost(shapes)
        best = np.clip(costs.argmin(axis=0), 1, len(shapes) - 2)
        low, high = shapes[best - 1, columns], shapes[best + 1, columns]
    before, here, after = (costs[best + k, columns] for k in (-1, 0, 1))
    vertex = 0.5 + (before - after) / np.maximum(4 * (before - 2 * here + after), 1e-300)
    return low + (high - low) * np.clip(vertex, 0, 1)


def clock(exposure: ArrayLike, exponent: float) -> Array:
    """The rising function of exposure in which a law is straight; exponent 0 is the logarithm."""
    with np.errstate(divide="ignore"):
        return np.sign(exponent) * np.power(exposure, exponent) if exponent else np.log(exposure)


def unclock(x: ArrayLike, exponent: float) -> Array:
    """The inverse of :func:`clock`: 0 or infinity where the clock never shows ``x``."""
    with np.errstate(divide="ignore", over="ignore"):
        if not exponent:
            return np.exp(x)
        return np.abs(np.maximum(np.sign(exponent) * np.asarray(x), 0)) ** (1 / exponent)


def clock_name(name: str, exponent: float) -> str:
    if exponent in (0, 1):
        return name if exponent else f"ln({name})"
    return f"{'−' if exponent < 0 else ''}{name}^{exponent:g}"
