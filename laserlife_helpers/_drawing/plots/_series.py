"""Splitting data into a few series of a few points, however many rows and levels there are."""

from collections.abc import Collection, Mapping
from dataclasses import replace
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from ..._models.checks import Array
from ..._models.life.lifefit import LifeFit
from ..._models.lifedata import LifeData, entry_ages, shares_inspections
from ..._models.summaries.request import MOST_LEVELS, one_condition, tested_levels
from ..._models.wording import condition_text, stress_text
from ..style import PALETTE
from ._parts import shown

_RANGES = 4


class Series(NamedTuple):
    """The units at one condition or, if ``pooled``, in a range whose middle is ``condition``."""

    number: int
    label: str
    data: LifeData
    condition: dict[str, float]
    pooled: bool = False

    @property
    def colour(self) -> str:
        return PALETTE[self.number % (len(PALETTE) - 1)]  # the last is kept for fitted lines

    @property
    def marker(self) -> str:
        return "os^Dv<P>"[self.number % 8]

    def name(self, unnamed: str, *, adjusted: bool = False) -> str:
        """The legend's entry, which owns up to late entry and to failures that were moved."""
        name = (self.label or unnamed) + (", at mid-interval" if staggered(self.data) else "")
        if first := entry_ages(self.data).min():
            name += (
                ", adjusted for late entry" if adjusted else f", of those that reached {first:g}"
            )
        return shown(name)


def split(data: LifeData, names: Collection[str]) -> list[Series]:
    """A series for each level of the stresses or, if they are many, for ranges of one stress."""
    if levels := tested_levels(data, names) if names else [({}, data)]:
        return [Series(n, condition_text(at), group, at) for n, (at, group) in enumerate(levels)]
    name = next(name for name in names if np.ptp(data.stresses[name]))
    code = np.unique(data.stresses[name], return_inverse=True)[1]
    if code.max() >= MOST_LEVELS:
        code = code * _RANGES // (code.max() + 1)
    series = []
    for number in range(code.max() + 1):
        group = data.select(code == number)
        label = stress_text(name, group.stresses[name].min(), group.stresses[name].max())
        series.append(Series(number, label, group, middle(group, names), pooled=True))
    return series


def middle(data: LifeData, names: Collection[str]) -> dict[str, float]:
    """The median of each stress, as a value that was tested."""
    return {name: float(np.quantile(data.stresses[name], 0.5, method="lower")) for name in names}


def chosen_condition(fit: Any, at: Mapping[str, float] | None) -> dict[str, float]:
    """The condition asked for, or else the tested one with the most failures."""
    if at or not fit.stress:
        return one_condition(fit, at)
    return max(split(fit.data, fit.stress), key=lambda one: one.data.failures).condition


def own(fit: Any, condition: Mapping[str, float]) -> dict[str, float]:
    """Only those stresses that a fit depends on, as one of several modes may not on all."""
    return {name: condition[name] for name in fit.stress}


def moved(fit: LifeFit, data: LifeData, condition: Mapping[str, float]) -> LifeData:
    """The times that, by the fit, these units would have shown at ``condition``."""
    tested = {name: data.stresses[name] for name in fit.stress}
    factor = fit._life_ratio(tested | {**condition}, tested)
    lower, upper = data.time_lower * factor, data.time_upper * factor
    entry = None if data.entry is None else data.entry * factor
    return replace(data, time_lower=lower, time_upper=upper, entry=entry, stresses=tested)


def staggered(data: LifeData) -> bool:
    """Whether units entered late and were inspected on schedules of their own."""
    return data.entry is not None and not shares_inspections(data)


def at_mid_interval(data: LifeData) -> LifeData:
    """Turnbull's estimate is not made for `staggered` data, so give their failures exact times."""
    if not staggered(data):
        return data
    halfway = (data.time_lower + data.time_upper) / 2
    lower = np.where(data.time_upper < np.inf, halfway, data.time_lower)
    return replace(data, time_lower=lower, time_upper=halfway)


def spaced(position: Array, most: int) -> NDArray[np.intp]:
    """Which of many points, in order, to draw: one in each of ``most`` steps, and the last."""
    if position.size <= most:
        return np.arange(position.size)
    step = np.round(most * (position - position[0]) / (np.ptp(position) or 1))
    return np.union1d(np.unique(step, return_index=True)[1], [position.size - 1])
