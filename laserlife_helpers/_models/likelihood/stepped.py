"""Stepped stress, by cumulative exposure: a unit uses up its life at the pace of each step."""

from collections.abc import Mapping
from typing import TypeAlias

import numpy as np
from numpy.typing import ArrayLike

from ..acceleration import THERMAL_LAWS
from ..checks import Array, NoEstimateError, Values
from ..notes import option
from .life_model import OnePopulation
from .lots import Condition, Lot, Population

Steps: TypeAlias = Mapping[str, Mapping[float, float]]
"""For each stepped stress, its value from each time on."""


class SteppedLot(Lot):
    """A population that is run through a schedule. Its condition is one for each step.

    A unit's *exposure* is the sum, over the steps, of the time spent over the scale of life there.
    It fails as a unit at constant stress does at the same exposure: w = ln(exposure) / sigma.
    """

    def __init__(self, population: Population, steps: Steps) -> None:
        """The stresses must share the times of their steps."""
        self.population, self._steps = population, steps
        self._starts = list(next(iter(steps.values())))
        self._lengths = np.diff(self._starts, append=np.inf)

    def condition(self, stresses: Mapping[str, ArrayLike]) -> list[Condition]:
        """``stresses`` are those that stay constant. Any of the schedule's own are passed over."""
        constant = {n: x for n, x in stresses.items() if n not in self._steps}
        rows = np.ones(max(map(np.size, constant.values()), default=1))
        stepped = [
            {n: own[start] * rows for n, own in self._steps.items()} for start in self._starts
        ]
        return [self.population.condition(constant | step) for step in stepped]

    def cumulative_hazard(self, point: Array, log_time: Values, at: list[Condition]) -> Array:
        w = self.log_exposure(point, log_time, at) / self.population.sigma(point)
        return self.population.family.cumulative_hazard(w)

    def log_hazard(self, point: Array, log_time: Values, at: list[Condition]) -> Array:
        log_exposure, sigma = self.log_exposure(point, log_time, at), self.population.sigma(point)
        log_scale, *later = (self.population.location(point, x) for x in at)
        for start, own in zip(self._starts[1:], later, strict=True):
            log_scale = np.where(log_time > np.log(start), own, log_scale)
        slope = log_time - log_scale - log_exposure  # of ln(exposure) in ln t, as a logarithm
        return self.population.family.log_hazard(log_exposure / sigma) - np.log(sigma) + slope

    def log_exposure(self, point: Array, log_time: Values, at: list[Condition]) -> Array:
        time, exposure = np.exp(log_time), 0.0
        for start, length, own in zip(self._starts, self._lengths, at, strict=True):
            pace = np.exp(-self.population.location(point, own))
            exposure = exposure + np.clip(time - start, 0, length) * pace
        return np.log(exposure)


class SteppedModel(OnePopulation):
    """Its likelihood is not concave: faster ageing can pass for a steeper wear-out."""

    lot: SteppedLot

    def starts(self) -> list[Array]:
        """No effect of stress, a usual one and a strong one; each with about the failures seen."""
        population, sample = self.population, self.sample
        at, share = self.lot.condition(sample.stresses), sample.rough_share
        signs = [-1 if population.laws[name] in THERMAL_LAWS else 1 for name in population.fitted]
        starts = []
        for log_factor, usual_sigma in ((0, 0.5), (2, 0.7), (5, 1.5)):
            sigma = self.sigma or usual_sigma
            point = np.r_[0, np.multiply(signs, log_factor), population.spread[-1]] / sigma
            w = self.lot.log_exposure(point, sample.typical_log_times(), at) / sigma
            point[0] = population.family.quantile(share) - np.average(w, weights=sample.count)
            starts.append(point)
        return starts

    def explain(self, peak_found: bool) -> None:
        wanted = option("assume", dict.fromkeys(self.population.fitted, ...))
        raise NoEstimateError(
            "These failures do not tell the effect of the steps from that of age: the likelihood "
            "has no clear peak. That needs several failures in each of two steps or more. Take the "
            f"coefficient ({wanted}) or the shape ({option('shape')}) from earlier tests.",
            code="steps_undetermined",
        )
