"""The likelihood of life data: the chance of what was seen of each unit, multiplied together."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from functools import cached_property, partial
from typing import Any

import numpy as np

from ..checks import Array, Values
from .lots import Lot, Population
from .model import Derivatives, Model, Surface, differentiate

_NARROW = 1e-7
"""An interval this short in ln t counts as an exact time: its probability would be all rounding."""
_MANY_SURVIVORS = 20
_MOST_CELLS = 200_000
"""Points times rows that are worked on at once."""


@dataclass(eq=False)
class Sample:
    """Life data as the likelihood takes them. ``mode`` numbers the way in which each row failed.

    A failure is ``exact``, or was ``found`` at an inspection. In a stack of repeats of one test,
    the times, counts and modes have a leading axis of repeats.
    """

    lower: Array
    upper: Array
    count: Values
    stresses: Mapping[str, Array]
    entry: Array | None = None
    mode: Values = 0

    def __post_init__(self) -> None:
        lower, upper, self.count = self.lower, self.upper, self.count.astype(float)
        self.failed, self.exact = upper < np.inf, upper == lower
        self.found, self.log_lower, self.constant = self.failed ^ self.exact, np.log(lower), 0.0
        if self.found.any():
            narrow = self.found & (upper - lower < _NARROW * lower)
            self.constant = self.count[narrow] @ np.log((upper - lower)[narrow])
            self.log_lower[narrow] = np.log((lower + upper)[narrow] / 2)
            self.exact, self.found = self.exact | narrow, self.found & ~narrow
        self.inspected = bool(self.found.any())
        self.failed_count = self.count * self.failed
        self.failures = float(self.failed_count.sum())

    def merged(self) -> "Sample":
        """Sorted, and with equal rows as one."""
        mode = np.where(self.failed, self.mode, -1)
        keys = [self.lower, self.upper, self.entry_ages, mode, *self.stresses.values()]
        return self.select(*summed_by(keys, self.count))

    def select(self, rows: Values, count: Array | None = None) -> "Sample":
        stresses = {name: x[rows] for name, x in self.stresses.items()}
        entry = None if self.entry is None else self.entry[rows]
        mode = self.mode[rows] if np.ndim(self.mode) else self.mode
        count = self.count[rows] if count is None else count
        return Sample(self.lower[rows], self.upper[rows], count, stresses, entry=entry, mode=mode)

    def repeats(self, which: Values) -> "Sample":
        lower, upper, count = self.lower[which], self.upper[which], self.count[which]
        mode = self.mode[which] if np.ndim(self.mode) else self.mode
        return replace(self, lower=lower, upper=upper, count=count, mode=mode)

    def typical_log_times(self) -> Array:
        """Each row's lower end or, if that is 0, some finite time."""
        if self.lower.all():
            return self.log_lower
        other = np.where(self.failed, self.upper, self.lower.max() or 1)
        return np.where(self.lower > 0, self.log_lower, np.log(other))

    @property
    def rough_share(self) -> float:
        """A cautious figure for the fraction failed, from which a search can start."""
        return (self.failures + 0.5) / (self.count.sum() + self.failures + 1)

    @property
    def entry_ages(self) -> Array:
        return np.zeros(self.lower.shape[-1]) if self.entry is None else self.entry

    @property
    def end_times(self) -> Array:
        """When each row's units were found failed, or were last seen working."""
        return np.where(self.failed, self.upper, self.lower)

    @property
    def looked_at_once(self) -> bool:
        """Whether all that is known of each unit is if it had failed by one time."""
        return not self.lower[self.failed].any()


def summed_by(keys: list[Values], amounts: Array) -> tuple[Values, Array]:
    """One row for each combination of the keys, sorted from the last key; and its total amount."""
    order = np.lexsort(keys)
    table = np.array(keys)[:, order]
    first = np.flatnonzero(np.r_[True, (table[:, 1:] != table[:, :-1]).any(axis=0)])
    return order[first], np.add.reduceat(amounts[order], first)


class LifeModel(Model):
    """A lot, and the data that it is to explain."""

    quick_to_repeat = False
    """Whether its ``surface`` is fast enough for a bootstrap that nobody asked for."""

    def __init__(self, lot: Lot, sample: Sample) -> None:
        self.lot, self.sample = lot, sample

    def terms(self, point: Array, sample: Sample, at: Any) -> Array:
        """For each row, the logarithm of the chance of what was seen of one of its units.

        With H the cumulative hazard, a unit reaches the age t with chance R(t) = exp(−H(t)). So a
        survivor adds ln R = −H, and a failure at a known time adds ln f = −H + ln h, where h is the
        hazard.
        """
        # Every unit lasted until it was last seen working...
        terms = -self.lot.hazard_by(point, sample.log_lower, at)
        # ...but one that entered late is in the data only because it had lasted until then.
        if sample.entry is not None:
            terms += self.lot.hazard_by(point, np.log(sample.entry), at)
        # A failure then came either at that very time, or before the next inspection.
        if sample.exact.any():  # a lot's hazard is per unit of ln t, so it is divided by t
            log_hazard = self._log_hazard(point, sample, at) - sample.log_lower
            terms += np.where(sample.exact, log_hazard, 0)
        if sample.inspected:
            terms += np.where(sample.found, np.log(self._chance_between(point, sample, at)), 0)
        return terms

    def log_likelihood(self, point: Array) -> Values:
        return sum(self._total(x, at, point) for x, at in self.parts) + self.sample.constant

    def surface(self, stack: Sample) -> Surface:
        """The likelihoods of a stack of repeats of this test."""
        at = self.lot.condition(stack.stresses)
        return lambda points, which: differentiate(
            partial(self._total, stack.repeats(which), at), points, self.bounds
        )

    @cached_property
    def parts(self) -> list[tuple[Sample, Any]]:
        """The rows, with their condition. Modes, and many survivors, are quicker taken apart."""
        merged = self.sample.merged()
        kinds, outcome = [merged], np.where(merged.failed, merged.mode, -1)
        if np.ndim(merged.mode) or np.count_nonzero(~merged.failed) > _MANY_SURVIVORS:
            kinds = [merged.select(outcome == x) for x in np.unique(outcome)]
        return [(kind, self.lot.condition(kind.stresses)) for kind in kinds]

    def _total(self, sample: Sample, at: Any, point: Array) -> Values:
        if point.ndim > 1 and len(point) > 1 and len(point) * sample.count.size > _MOST_CELLS:
            return np.concatenate([self._total(sample, at, x) for x in np.array_split(point, 2)])
        return np.vecdot(np.where(sample.count > 0, self.terms(point, sample, at), 0), sample.count)

    def _log_hazard(self, point: Array, sample: Sample, at: Any) -> Array:
        return self.lot.log_hazard(point, sample.log_lower, at)

    def _chance_between(self, point: Array, sample: Sample, at: Any) -> Array:
        """The chance that a unit working at the lower time has failed by the upper."""
        return -np.expm1(-self.lot.hazard_between(point, sample.lower, sample.upper, at))


class OnePopulation(LifeModel):
    """A model whose point is the θ of one population, with sigma fixed if it is given."""

    def __init__(
        self, lot: Lot, population: Population, sample: Sample, sigma: float | None
    ) -> None:
        super().__init__(lot, sample)
        self.population, self.sigma, self.names = population, sigma, population.names
        taus = (0.0, np.inf) if sigma is None else (population.spread[-1] / sigma,) * 2
        self.bounds = {population.last: taus}

    def spurious(self, point: Array) -> bool:
        return self.sigma is None and point[-1] < 1e-6  # sigma has grown without limit


class SeparateTests(Model):
    """Models that share no parameter. The point holds the coordinates of each, at its place."""

    def __init__(self, models: Sequence[LifeModel]) -> None:
        self.names, self.bounds = [], {}
        self.tests: list[tuple[LifeModel, slice]] = []
        for model in models:
            first = len(self.names)
            self.tests.append((model, slice(first, first + len(model.names))))
            self.names += model.names
            self.bounds |= {first + index: ends for index, ends in model.bounds.items()}

    @staticmethod
    def of(model: Any) -> "SeparateTests":
        """One test is the plainest case."""
        return model if isinstance(model, SeparateTests) else SeparateTests([model])

    def log_likelihood(self, point: Array) -> Values:
        return sum(model.log_likelihood(point[..., place]) for model, place in self.tests)

    def derivatives(self, point: Array) -> Derivatives:
        return self._sum([model.derivatives(point[place]) for model, place in self.tests])

    def surface(self, stacks: Sequence[Sample]) -> Surface:
        """For a stack of repeats of each test."""
        each = [(x.surface(own), place) for (x, place), own in zip(self.tests, stacks, strict=True)]
        return lambda points, which: self._sum([f(points[:, place], which) for f, place in each])

    def _sum(self, parts: Sequence[Derivatives]) -> Derivatives:
        values, gradients, blocks = zip(*parts, strict=True)
        gradient = np.concatenate(gradients, axis=-1)
        information = np.zeros((*gradient.shape, len(self.names)))
        for (_, place), block in zip(self.tests, blocks, strict=True):
            information[..., place, place] = block
        return sum(values), gradient, information
