"""Run a test again many times on a model's lot, with its entries, inspections and stopping rule.

Units that are treated alike make a *cell*. Only a cell's first few failures are drawn, since the
rest of its units outlast the test. So a repeat costs no more for 10,000 survivors than for ten.
"""

import numpy as np
from scipy import special

from ..checks import Array, Values
from .life_model import LifeModel, Sample, summed_by
from .stopping import early_removals, ended_at_failures, observe, planned_times, stress_levels

_MOST_CELLS = 100
_SAMPLED_CELLS = 30
"""Of more than the most cells, a sample of about this many stands for all."""


class Rerun:
    """The plan of a test, as far as its data show it.

    Its ``columns`` are one for each unit that is drawn, and then one for the rest of each cell.
    """

    def __init__(self, model: LifeModel, point: Array, stopped: str) -> None:
        self._lot, self._point = model.lot, point
        self._sample = sample = model.sample.merged()  # sorted, so no seed depends on the order
        looks = np.r_[sample.lower[~sample.exact], sample.upper[sample.found]]
        self._looks = np.empty(0) if sample.looked_at_once else np.unique(looks[looks > 0])
        groups = ended_at_failures(sample) if stopped == "failures" else stress_levels(sample)
        self._stop_after = [sample.failed_count[x].sum() for x in groups if stopped == "failures"]
        group, limit, expected = self._plan(groups)
        keys = [sample.entry_ages, limit, *reversed([*sample.stresses.values()]), group]
        rows, totals = summed_by(keys, np.c_[sample.count, expected])
        rows, units, expected = _sampled(rows, totals[:, 0], np.maximum(totals[:, 1], 1e-9))
        drawn = np.minimum(units, np.ceil(special.pdtrik(0.9999, expected)) + 1).astype(int)
        if self._stop_after:
            drawn = np.minimum(drawn, np.array(self._stop_after, int)[group[rows]])
        self._first = np.repeat(np.cumsum(drawn) - drawn, drawn)
        self._working = np.repeat(units, drawn) - (np.arange(drawn.sum()) - self._first)
        self._row = row = np.r_[np.repeat(rows, drawn), rows[units > drawn]]
        count = np.r_[np.ones(drawn.sum()), (units - drawn)[units > drawn]]
        self.columns, self._limit, self._group = sample.select(row, count), limit[row], group[row]

    def run(self, repeats: int, generator: np.random.Generator) -> Sample:
        """A stack of repeats."""
        sample, columns = self._sample, self.columns
        life, mode = self._draw(repeats, generator)
        stop = np.tile(np.minimum(self._limit, 1e300), (repeats, 1))
        for group, failures in enumerate(self._stop_after):
            own = self._group == group
            seen = np.sort(np.where(life[:, own] <= stop[:, own], life[:, own], np.inf), axis=1)
            stop[:, own] = np.minimum(stop[:, own], seen[:, : int(failures)][:, -1:])
        lower, upper = observe(life, stop, self._looks if sample.inspected else None)
        if sample.inspected and sample.exact.any():  # as many are timed exactly as in the real test
            timed = generator.random(life.shape) >= sample.count @ sample.found / sample.failures
            lower, upper = np.where(timed, observe(life, stop), (lower, upper))
        count = np.broadcast_to(columns.count, life.shape)
        outcomes = np.unique(self._row).size * self._looks.size
        if not sample.exact.any() and outcomes < self._row.size:  # one column for each will do
            outcome = np.where(upper < np.inf, 1 + self._looks.searchsorted(lower, "right"), 0)
            first, count = _tallied(count, self._row, outcome, np.where(outcome, mode, 0))
            lower, upper, mode = (
                np.tile(x.flat[first], (repeats, 1)) for x in (lower, upper, mode)
            )
            columns = columns.select(first % life.shape[1])
        lower = np.maximum(lower, columns.entry_ages)
        return Sample(lower, upper, count, columns.stresses, columns.entry, mode)

    def _plan(self, groups: list[Values]) -> tuple[Values, Array, Array]:
        """For each row: its group, the age at which it is due to leave, and its likely failures."""
        sample, entry = self._sample, self._sample.entry_ages
        watched_for, limit = sample.end_times - entry, sample.end_times
        group, end = np.zeros(limit.size, int), limit.copy()
        for index, rows in enumerate(groups):
            group[rows], time, failed = index, watched_for[rows], sample.failed[rows]
            if self._stop_after:
                limit[rows] = early_removals(time, failed)
                end[rows] = np.minimum(limit[rows], time.max())
            elif not sample.looked_at_once:
                planned = entry[rows] + planned_times(time, failed, sample.count[rows])
                limit[rows] = end[rows] = np.where(failed, planned, limit[rows])
        at = self._lot.condition(sample.stresses)
        expected = sample.count * -np.expm1(-self._lot.hazard_between(self._point, entry, end, at))
        for rows, failures in zip(groups, self._stop_after, strict=False):
            expected[rows] *= failures / expected[rows].sum()
        return group, limit, expected

    def _draw(self, repeats: int, generator: np.random.Generator) -> tuple[Array, Values]:
        """The shortest lives in each cell, in order, and their modes. The rest never fail.

        Among n working units, the hazard met until the next failure is exponential, of mean 1/n.
        """
        lot, point, drawn = self._lot, self._point, slice(self._working.size)
        units = self.columns.select(drawn)
        gaps = generator.standard_exponential((repeats, self._working.size)) / self._working
        total, at = np.cumsum(gaps, axis=1), lot.condition(units.stresses)
        at_entry = lot.hazard_by(point, np.log(units.entry_ages), at)
        log_life = lot.log_time(point, at_entry + total - (total - gaps)[:, self._first], at)
        life = np.full((repeats, self._row.size), np.inf)
        mode = np.zeros(life.shape, int)
        life[:, drawn] = np.exp(log_life)
        mode[:, drawn] = lot.draw_modes(point, log_life, at, generator)
        return life, mode


def _tallied(count: Array, *numbers: Values) -> tuple[Values, Values]:
    """Entries with the same numbers as one: the flat position of each, and its units by repeat."""
    key = np.ravel_multi_index(numbers, [np.max(x) + 1 for x in numbers])
    _, first, which = np.unique(key, return_index=True, return_inverse=True)
    tally = np.zeros((len(count), first.size))
    np.add.at(tally, (np.arange(len(count))[:, None], which.reshape(count.shape)), count)
    return first, tally


def _sampled(rows: Values, units: Array, expected: Array) -> tuple[Values, Array, Array]:
    """Of many cells, take some evenly by the failures that they expect, and enlarge those."""
    if rows.size <= _MOST_CELLS:
        return rows, units, expected
    chance = np.minimum(expected / min(expected.sum() / _SAMPLED_CELLS, 1), 1)
    kept = np.diff(np.round(np.r_[0, np.cumsum(chance)])) > 0
    enlarged = np.diff(np.round(np.r_[0, np.cumsum((units / chance)[kept])])).clip(min=1)
    return rows[kept], enlarged, expected[kept] * enlarged / units[kept]
