"""Competing failure modes: each has a life of its own, and the first to end stops the unit."""

from collections.abc import Mapping, Sequence
from dataclasses import replace
from functools import reduce

import numpy as np
from numpy.typing import ArrayLike

from ..checks import Array, Values
from .life_model import LifeModel, Sample, SeparateTests
from .lots import Condition, Lot, Population
from .model import Derivatives, Surface
from .single import SingleLife

# The tanh-sinh rule on (0, 1), which a power of the variable at either end does not trouble.
_STEPS = np.linspace(-3, 3, 49)
_NODES = 1 / (1 + np.exp(-np.pi * np.sinh(_STEPS)))
_WEIGHTS = np.cosh(_STEPS) * _NODES * (1 - _NODES)
_WEIGHTS /= _WEIGHTS.sum()


class CompetingModes(Lot):
    """The modes are independent, so their hazards add."""

    def __init__(self, modes: Sequence[Population]) -> None:
        self.modes = modes

    def condition(self, stresses: Mapping[str, ArrayLike]) -> list[Condition]:
        return [mode.condition(stresses) for mode in self.modes]

    def each(self, at: list[Condition]) -> list[tuple[Population, Condition]]:
        return list(zip(self.modes, at, strict=True))

    def cumulative_hazard(self, point: Array, log_time: Values, at: list[Condition]) -> Array:
        return reduce(np.add, [m.cumulative_hazard(point, log_time, x) for m, x in self.each(at)])

    def log_hazard(self, point: Array, log_time: Values, at: list[Condition]) -> Array:
        return np.logaddexp.reduce(self.log_hazards(point, log_time, at))

    def log_hazards(self, point: Array, log_time: Values, at: list[Condition]) -> list[Array]:
        return [m.log_hazard(point, log_time, x) for m, x in self.each(at)]

    def log_time(self, point: Array, cumulative_hazard: Values, at: list[Condition]) -> Array:
        """By Newton's method on ln H, from the time at which the worst mode alone gets there."""
        log_time = np.min([m.log_time(point, cumulative_hazard, x) for m, x in self.each(at)], 0)
        solvable = ~np.isnan(log_time)  # a search may try a point that has no lives
        for _ in range(30):
            spent = self.cumulative_hazard(point, log_time, at)
            slope = np.exp(self.log_hazard(point, log_time, at)) / spent
            log_time = log_time - (step := np.log(spent / cumulative_hazard) / slope)
            if (np.abs(step[solvable]) < 1e-9).all():
                return log_time
        return super().log_time(point, cumulative_hazard, at)

    def race(
        self, index: int, point: Array, span: tuple[Values, Values], at: list[Condition]
    ) -> tuple[Array, Array]:
        """The chances that a working unit is stopped within a span by this mode, and by a rival.

        If the mode alone would strike, it wins if the unit outlasts the rivals until that moment.
        Each chance is a sum of positive terms, so a tiny one keeps its digits.
        """
        rivals, (start, end) = self.each(at), span
        mode, own = rivals.pop(index)
        spent = sum(rival.hazard_by(point, start, x) for rival, x in rivals)

        def rivals_hazard(log_time: Array) -> Array:
            hazards = (rival.cumulative_hazard(point, log_time, x) for rival, x in rivals)
            return sum(hazards, np.zeros_like(log_time)) - spent

        before, after = (mode.hazard_by(point, log_time, own) for log_time in span)
        alone = -np.expm1(before - after)
        strikes = mode.log_time(point, before - np.log1p(-np.multiply.outer(_NODES, alone)), own)
        met = rivals_hazard(strikes)
        wins, loses = (np.tensordot(_WEIGHTS, x, 1) for x in (np.exp(-met), -np.expm1(-met)))
        return alone * wins, alone * loses + np.exp(before - after) * -np.expm1(-rivals_hazard(end))

    def draw_modes(
        self, point: Array, log_time: Array, at: list[Condition], generator: np.random.Generator
    ) -> Values:
        """In proportion to the hazards: that is who wins a race at those rates."""
        hazards = np.array(self.log_hazards(point, log_time, at))
        return np.argmax(hazards + generator.gumbel(size=hazards.shape), axis=0)


class ModesModel(LifeModel):
    """``apart`` are the models of the modes, each with the others' failures as survivors.

    With exact times the likelihood is the product of those models'. After inspections it is not,
    for a unit that one mode stopped was exposed to the others for an unknown part of the interval.
    """

    lot: CompetingModes

    def __init__(self, sample: Sample, apart: Sequence[SingleLife], start: Array) -> None:
        self._product, self._start = SeparateTests(apart), start
        self.names, self.bounds = self._product.names, self._product.bounds
        places = zip(apart, self._product.tests, strict=True)
        modes = [replace(x.lot, first=place.start) for x, (_, place) in places]
        super().__init__(CompetingModes(modes), sample)
        self.concave = not sample.inspected and sample.entry is None
        self.quick_to_repeat = not sample.inspected

    def starts(self) -> list[Array]:
        return [self._start]

    def derivatives(self, point: Array) -> Derivatives:
        if self.sample.inspected:
            return super().derivatives(point)
        return self._product.derivatives(point)

    def surface(self, stack: Sample) -> Surface:
        if self.sample.inspected:
            return super().surface(stack)
        modes = range(len(self.lot.modes))
        uppers = (np.where(stack.mode == mode, stack.upper, np.inf) for mode in modes)
        return self._product.surface([replace(stack, upper=upper) for upper in uppers])

    def _log_hazard(self, point: Array, sample: Sample, at: list[Condition]) -> Array:
        hazards = self.lot.log_hazards(point, sample.log_lower, at)
        return np.choose(sample.mode, hazards, mode="clip")

    def _chance_between(self, point: Array, sample: Sample, at: list[Condition]) -> Array:
        span, chance = (sample.log_lower, np.log(sample.upper)), np.ones(1)
        for mode in np.unique(sample.mode[sample.found]):
            chance = np.where(sample.mode == mode, self.lot.race(mode, point, span, at)[0], chance)
        return chance
