"""A lasting step that all the units of an oven take at once, as when the meter is recalibrated.

Ageing cannot do that, so the step is measured on the ovens' mean paths and taken out.
"""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray
from scipy import special

from ..checks import Array, NoEstimateError, Values
from ..degradation import DegradationData, altered
from ..notes import assumption, option
from .events import span_text
from .table import Table

_FALSE_STEP = 0.01
"""The chance of finding a step in a rack that has none."""
_FEWEST_UNITS, _FEWEST_READ_POINTS = 4, 7


class _Oven(NamedTuple):
    time: Array
    values: Array
    """A column a unit."""

    def spikes(self) -> Array:
        """The two times, at most, at which the rate lies furthest outside both its neighbours."""
        gaps = np.diff(self.time)
        turns = np.diff(np.diff(self.values.mean(axis=1)) / gaps)
        excess = np.where(
            turns[:-1] * turns[1:] < 0, np.abs([turns[:-1], turns[1:]]).min(axis=0), 0
        )
        index = np.argsort(-excess * gaps[1:-1])[: min(np.count_nonzero(excess), 2)] + 1
        return self.time[index] + gaps[index] / 2

    def step(self, when: float) -> tuple[float, float]:
        """The size of a step then, and its p-value. The first reading may be cold, so is unused."""
        time, values = self.time[1:], self.values[1:]
        if not time[0] < when < time[-1]:
            return 0.0, 1.0
        # Each smooth course is a line and one bend: settling at some pace, or speeding up.
        bends = [*np.exp(-time / np.geomspace(0.03, 0.5, 6)[:, None]), np.log(time)]
        bends += [time**power for power in (0.5, 1.5, 2)]
        smooth = min(_fitted([time, bend], values)[0] for bend in bends)
        stepped = (_fitted([time, bend, time > when], values) for bend in bends)
        left, sizes = min(stepped, key=lambda fit: fit[0])
        if np.abs(np.median(sizes) - sizes.mean()) > np.abs(sizes.mean()) / 3:  # only some stepped
            return 0.0, 1.0
        return sizes.mean(), special.betainc(time.size / 2 - 2, 0.5, min(left / smooth, 1))


def _fitted(terms: list[Values], values: Array) -> tuple[float, Array]:
    """The mean path's residual sum of squares, and each unit's coefficient of the last term."""
    x = np.column_stack([np.ones(len(values)), *terms])
    coefficients = np.linalg.pinv(x) @ values
    return np.sum((values - x @ coefficients).mean(axis=1) ** 2) + 1e-20, coefficients[-1]


def without_shared_step(data: DegradationData, screened: DegradationData) -> DegradationData:
    """``data`` less the clearest such step in its ``screened`` readings, if there is one."""
    try:
        table = Table.of(screened, np.inf, 1)
    except NoEstimateError:
        return data
    paths = {oven: _oven(table, table.oven == oven) for oven in np.unique(table.oven)}
    paths = {oven: path for oven, path in paths.items() if path.time.size >= _FEWEST_READ_POINTS}
    trials = [(path.step(when)[1], when) for path in paths.values() for when in path.spikes()]
    if not trials or min(trials)[0] * sum(x.time.size - 3 for x in paths.values()) > _FALSE_STEP:
        return data
    when, names = min(trials)[1], np.array(list(screened.paths()))[table.rows]
    value, later = data.value.copy(), data.exposure > when * table.end
    steps = {oven: path.step(when)[0] for oven, path in paths.items()}
    for oven, step in steps.items():
        value[later & np.isin(data.unit, names[table.oven == oven])] -= step
    fact = (
        f"At {span_text(data, data.exposure[later].min())} all units step together, by up to "
        f"{max(steps.values(), key=abs):+.2g}. That is taken as a change of the meter or the "
        "oven, and is taken out."
    )
    note = assumption("shared_step", fact, f"To keep it, give {option('jumps', 'drift')}.")
    return altered(data, value=value, notes=[*data.notes, note])


def _oven(table: Table, units: NDArray[np.bool_]) -> _Oven:
    """The units that were read throughout, since one that leaves would bend the mean path."""
    read = table.count[units] > 0
    columns = read.mean(axis=0) > 0.5
    rows = np.flatnonzero(units)[read[:, columns].all(axis=1)]
    if rows.size < _FEWEST_UNITS:
        return _Oven(np.zeros(0), np.zeros(0))
    return _Oven(table.time[rows][:, columns].mean(axis=0), table.values[rows][:, columns].T)
