"""Whether the sudden deaths in a test came at a constant rate, or too late for that."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np
from numpy.typing import NDArray
from scipy import special

from ..checks import Array
from ..degradation import DegradationData, first_rows, last_rows
from .table import ovens

_SHAPES = np.array([1.5, 2, 3, 4, 6, 10])[:, None, None]
_SHARES = np.array([1, 1, 1, 0.75, 0.5])[:, None]
"""Against a constant rate stand these Weibull shapes, each causing these shares of the deaths."""
_SHOWN = 5


@dataclass(frozen=True, eq=False)
class Deaths:
    """For each unit: until when it was seen working, and when it was found dead, or infinity."""

    working: Array
    found_dead: Array
    oven: NDArray[np.intp]

    @property
    def died(self) -> NDArray[np.bool_]:
        return self.found_dead < np.inf

    @property
    def lateness(self) -> float:
        """How many times likelier the deaths' times are under wear-out than at a constant rate."""
        logs = np.log(self._densities).sum(axis=-1)
        return float(np.exp(min(special.logsumexp(logs, b=1 / logs.size), 100)))

    @property
    def shown_late(self) -> bool:
        return bool(self.died.sum() > 1 and self.lateness > _SHOWN)

    def may_be_late(self, level: float) -> bool:
        """Whether a bound must allow for wear-out. A surer one does so on weaker evidence."""
        deaths, lateness = (2, 1.0) if level < 0.75 else (1, 0.5)
        return bool(self.died.sum() >= deaths and self.lateness > lateness)

    @property
    def late(self) -> NDArray[np.bool_]:
        """The deaths that are more likely than not to be wear-out, if there is any."""
        weights = special.softmax(np.log(self._densities).sum(axis=-1, keepdims=True))
        chance = (weights * (1 - (1 - _SHARES) / self._densities)).sum(axis=(0, 1))
        late = np.zeros(self.oven.size, bool)
        late[self.died] = chance >= min(0.5, chance.max(initial=0))
        return late

    @cached_property
    def _densities(self) -> Array:
        """Of each death's place: the share of its oven's time on test that had been run by then.

        At a constant rate the places are uniform, whatever the stress does to that rate.
        """
        middle = (self.working + self.found_dead) / 2
        ends = np.where(self.died, middle, self.working)
        same = self.oven == self.oven[self.died, None]
        before = (np.minimum(ends, middle[self.died, None]) * same).sum(axis=1)
        # The last unit of an oven to die would come at its very end, were it not for the half.
        places = before / (same @ ends + self.found_dead[self.died] - middle[self.died])
        return 1 - _SHARES + _SHARES * _SHAPES * places ** (_SHAPES - 1)


def deaths_of(readings: DegradationData) -> Deaths:
    first = first_rows(readings)
    found_dead = np.array([readings.dead_by.get(name, np.inf) for name in readings.unit[first]])
    return Deaths(readings.exposure[last_rows(readings)], found_dead, ovens(readings, first))
