"""How a lot of units fails, as a function of a model's point, the time and the stresses.

Every method takes a point or a table of points, and gives one value for each row of the
condition, along the last axis. Times are natural logarithms, and a hazard is per unit of ln(time).
"""

from abc import ABC, abstractmethod
from collections.abc import Callable, Mapping
from dataclasses import dataclass, field
from functools import partial
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from ..acceleration import term
from ..checks import Array, Values
from ..distributions import EXTREME_VALUE, Family


class Lot(ABC):
    """A cumulative hazard and its slope are all that the likelihood and the predictions need."""

    family: Family = EXTREME_VALUE
    """The distribution of its standardised life."""
    linear = False
    """Whether its standardised life is linear in the point."""

    @abstractmethod
    def condition(self, stresses: Mapping[str, ArrayLike]) -> Any:
        """Apply the stress laws. The result is the ``at`` of the other methods."""

    @abstractmethod
    def cumulative_hazard(self, point: Array, log_time: Values, at: Any) -> Array: ...

    @abstractmethod
    def log_hazard(self, point: Array, log_time: Values, at: Any) -> Array: ...

    def standardised(self, point: Array, log_time: Values, at: Any) -> Array:
        """In any lot, the logarithm of the cumulative hazard at failure is an extreme value."""
        return np.log(self.cumulative_hazard(point, log_time, at))

    def hazard_by(self, point: Array, log_time: Values, at: Any) -> Array:
        """The cumulative hazard, at times that may be 0."""
        return np.where(log_time > -np.inf, self.cumulative_hazard(point, log_time, at), 0)

    def hazard_between(self, point: Array, start: Values, end: Values, at: Any) -> Array:
        """The cumulative hazard met between two times, which here are not logarithms."""
        return self.hazard_by(point, np.log(end), at) - self.hazard_by(point, np.log(start), at)

    def log_time(self, point: Array, cumulative_hazard: Values, at: Any) -> Array:
        """When the cumulative hazard reaches a value; infinite if it never does."""
        from scipy.optimize.elementwise import find_root  # slow to import, and seldom needed

        trial = np.zeros(np.shape(self.cumulative_hazard(point, 0 * cumulative_hazard, at)))

        def gap(log_time: Array, index: Values) -> Array:
            trial.flat[index] = log_time  # the search passes only the entries that are unsolved
            ratio = self.cumulative_hazard(point, trial, at) / cumulative_hazard
            return np.log(ratio.clip(1e-300, 1e300)).flat[index]

        found = find_root(gap, (-700.0, 699.0), args=(np.arange(trial.size),))
        beyond = np.where(found.f_bracket[0] > 0, -700.0, np.inf)
        return np.where(found.success, found.x, beyond).reshape(trial.shape)

    def log_mean(self, near: Array, at: Any) -> Callable[[Array], Values]:
        """The mean life as a function of the point, by a quadrature that suits those ``near`` one.

        The mean is the area under the reliability. The grid is densest about the median, and is
        refined until half of its nodes would do, which leaves room for a life twice as steep.
        """
        early, median = self.log_time(near, np.array([0.5, np.log(2)]), at)
        width = np.clip(median - early, 0.05, 0.5)

        def on_grid(point: Array, intervals: int) -> Values:
            steps = np.linspace(-7, 7, intervals + 1)
            beyond, weights = width * np.sinh(steps), width * np.cosh(steps) * 14 / intervals
            areas = np.exp(beyond - self.cumulative_hazard(point, median + beyond, at)) * weights
            total = areas.sum(axis=-1)
            return np.where(areas[..., -1] < 1e-6 * total, median + np.log(total), np.inf)

        enough = (n for n in (70, 140, 280) if abs(on_grid(near, n // 2) - on_grid(near, n)) < 1e-6)
        return partial(on_grid, intervals=next(enough, 560))

    def draw_modes(
        self, point: Array, log_time: Array, at: Any, generator: np.random.Generator
    ) -> Values:
        """The simulated mode of a failure at each time."""
        return 0


class Condition(NamedTuple):
    """A 1 and each fitted stress's scaled term, one column a row; and the rest of ln(life)."""

    terms: Array
    offset: Values


@dataclass(eq=False)
class Population(Lot):
    """ln(life) = intercept + Σ coefficient · term + sigma · W, where W is of one family.

    The point does not hold these parameters themselves. Write a unit's row as (1, terms, ln t),
    each centred and scaled. Its standardised life is w = θ · row, and the point holds θ, whose
    last entry, τ, is proportional to 1/sigma. In θ the log-likelihood of one population is concave
    under any censoring, and a quantile or a fraction failed is constant on planes.

    ``centre`` and ``spread`` scale the row. θ begins at position ``first`` of the point.
    """

    family: Family = field()
    laws: Mapping[str, str]
    assumed: Mapping[str, float]
    centre: Array
    spread: Array
    first: int = 0
    linear = True

    def __post_init__(self) -> None:
        self.fitted = [name for name in self.laws if name not in self.assumed]
        self.names = ["intercept", *self.fitted, "sigma"]
        self.last = self.first + self.centre.size - 1

    @classmethod
    def scaled_to(
        cls,
        family: Family,
        laws: Mapping[str, str],
        assumed: Mapping[str, float],
        stresses: Mapping[str, Array],
        log_time: Array,
        weights: Array,
    ) -> "Population":
        """Centre the row on a weighted mean of the data, and divide by their range."""
        terms, offset = _terms(laws, assumed, stresses)
        columns, total = [*terms, log_time - offset], weights.sum()
        centre = np.array([0.0, *(weights @ column / total for column in columns)])
        spread = np.array([1.0, *(column.max() - column.min() or 1.0 for column in columns)])
        return cls(family, laws, assumed, centre, spread)

    def condition(self, stresses: Mapping[str, ArrayLike]) -> Condition:
        terms, offset = _terms(self.laws, self.assumed, stresses)
        scaled = np.ones((len(terms) + 1, np.size(terms[0]) if terms else 1))
        for index, values in enumerate(terms, start=1):
            scaled[index] = (values - self.centre[index]) / self.spread[index]
        return Condition(scaled, offset)

    def rows(self, log_time: Array, at: Condition) -> Array:
        """The rows that θ multiplies, one column a time; for a stack, a table for each repeat."""
        rows = np.empty((*log_time.shape[:-1], self.centre.size, log_time.shape[-1]))
        rows[..., :-1, :] = at.terms
        np.subtract(log_time, at.offset + self.centre[-1], out=rows[..., -1, :])
        rows[..., -1, :] /= self.spread[-1]
        return rows

    def standardised(self, point: Array, log_time: Values, at: Condition) -> Array:
        scaled = (log_time - at.offset - self.centre[-1]) / self.spread[-1]
        return point[..., self.first : self.last] @ at.terms + point[..., self.last, None] * scaled

    def sigma(self, point: Array) -> Array:
        return self.spread[-1] / point[..., self.last, None]

    def location(self, point: Array, at: Condition) -> Array:
        """The logarithm of the scale: the time at which the standardised life is 0."""
        level = point[..., self.first : self.last] @ at.terms
        return self.centre[-1] + at.offset - self.sigma(point) * level

    def cumulative_hazard(self, point: Array, log_time: Values, at: Condition) -> Array:
        return self.family.cumulative_hazard(self.standardised(point, log_time, at))

    def log_hazard(self, point: Array, log_time: Values, at: Condition) -> Array:
        w = self.standardised(point, log_time, at)
        return self.family.log_hazard(w) - np.log(self.sigma(point))

    def log_time(self, point: Array, cumulative_hazard: Values, at: Condition) -> Array:
        w = self.family.outlived(cumulative_hazard)
        return self.location(point, at) + self.sigma(point) * w

    def log_mean(self, near: Array, at: Condition) -> Callable[[Array], Values]:
        return lambda p: (self.location(p, at) + self.family.log_mean(self.sigma(p)))[..., 0]

    def parameters(self, point: Array) -> tuple[Array, Array]:
        """The intercept, fitted coefficients and sigma; and their derivatives by θ."""
        theta, centre, spread = point[self.first : self.last + 1], self.centre, self.spread
        sigma = spread[-1] / theta[-1]
        jacobian = np.diag(-sigma / spread)
        jacobian[0, 1:-1] = sigma * centre[1:-1] / spread[1:-1]
        values = jacobian @ theta
        values[-1] = sigma
        jacobian[:, -1] = values / -theta[-1]
        values[0] += centre[-1]
        return values, jacobian

    def theta(self, parameters: Array) -> Array:
        """The inverse of ``parameters``, for a table with one set of them a row."""
        intercept, slopes, sigma = parameters[:, 0], parameters[:, 1:-1], parameters[:, -1:]
        level = self.centre[-1] - intercept - slopes @ self.centre[1:-1]
        return np.c_[level, -slopes, np.ones_like(level)] * self.spread / sigma


def _terms(
    laws: Mapping[str, str], assumed: Mapping[str, float], stresses: Mapping[str, ArrayLike]
) -> tuple[list[Array], Values]:
    """The terms whose coefficients are fitted, and the rest of the stresses' effect on ln(life)."""
    terms, offset = [], 0.0
    for name, law in laws.items():
        values, fixed = term(name, law, stresses[name])
        offset = offset + fixed
        if name in assumed:
            offset = offset + assumed[name] * values
        else:
            terms.append(values)
    return terms, offset
