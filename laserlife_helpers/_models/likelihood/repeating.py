"""Run a test again many times on a model's lot, with its entries, inspections and stopping rule.

Units that are treated alike make a *cell*. Only a cell's first few failures are drawn, since the
rest of its units outlast the test. So a repeat costs no more for 10,000 survivors than for ten.
"""

from dataclasses import replace

import numpy as np
from scipy import special

from ..checks import Array, InputError, Values
from ..lifedata import group_rows
from ..notes import Choice
from .life_model import LifeModel, Sample, summed_by

STOPS = ("time", "failures")
_DELAY = 1.05
"""A test that is stopped at a failure may run on by this factor before it is switched off."""


def possible_stops(sample: Sample, stated: str | None) -> list[str]:
    """The stopping rule if it is stated or plain; otherwise both."""
    if sample.failed.all() and not sample.inspected:  # it ran until the last unit failed
        return ["failures" if sample.entry is None else "time"]
    if stated == "failures" and not _ended_at_failures(sample):
        raise InputError(
            "A test stopped at a set number of failures has exact failure times, no late entries, "
            "and no survivor that ran on after the last failure. These data differ.",
            code="not_stopped_at_a_failure",
            choices=[Choice("It was stopped at a set time", {"stopped": "time"})],
        )
    if stated:
        return [stated]
    return list(STOPS) if _ended_at_failures(sample) else ["time"]


class Rerun:
    """The plan of a test, as far as its data show it.

    Its ``columns`` are one for each unit that is drawn, and then one for the rest of each cell.
    """

    def __init__(self, model: LifeModel, point: Array, stopped: str) -> None:
        self._lot, self._point = model.lot, point
        self._sample = sample = model.sample.merged()  # sorted, so no seed depends on the order
        looks = np.r_[sample.lower[~sample.exact], sample.upper[sample.found]]
        self._looks = np.empty(0) if sample.looked_at_once else np.unique(looks[looks > 0])
        groups = _ended_at_failures(sample) if stopped == "failures" else _stress_levels(sample)
        self._stop_after = [sample.failed_count[x].sum() for x in groups if stopped == "failures"]
        group, limit, expected = self._plan(groups)
        keys = [sample.entry_ages, limit, *reversed([*sample.stresses.values()]), group]
        rows, totals = summed_by(keys, np.c_[sample.count, expected])
        units, expected = totals[:, 0], np.maximum(totals[:, 1], 1e-9)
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
            kept = (x.flat[first] for x in (lower, upper, mode))
            lower, upper, mode = (np.tile(x, (repeats, 1)) for x in kept)
            columns = columns.select(first % life.shape[1])
        lower = np.maximum(lower, columns.entry_ages)
        return replace(columns, lower=lower, upper=upper, count=count, mode=mode)

    def _plan(self, groups: list[Values]) -> tuple[Values, Array, Array]:
        """For each row: its group, the age at which it is due to leave, and its likely failures."""
        sample, entry = self._sample, self._sample.entry_ages
        watched_for, limit = sample.end_times - entry, sample.end_times
        group, end = np.zeros(limit.size, int), limit.copy()
        for index, rows in enumerate(groups):
            group[rows], time, failed = index, watched_for[rows], sample.failed[rows]
            if self._stop_after:
                limit[rows] = _early_removals(time, failed)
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


def _stress_levels(sample: Sample) -> list[Values]:
    """The rows of each stress level; or all together, if the stress differs from unit to unit."""
    groups = group_rows(list(sample.stresses.values()), sample.count.size)
    return [np.arange(sample.count.size)] if 3 * len(groups) > sample.count.sum() else groups


def _ended_at_failures(sample: Sample) -> list[Values]:
    """The rows of each level, or else of the whole test, if each such group ends at a failure."""
    if sample.inspected or sample.entry is not None:
        return []
    last = np.where(sample.failed, sample.lower, 0)
    for groups in (_stress_levels(sample), [np.arange(last.size)]):
        if all(sample.lower[rows].max() <= _DELAY * last[rows].max() for rows in groups):
            return groups
    return []


def _early_removals(time: Array, failed: Values) -> Array:
    """In a group that stops at a failure: when a row was taken off before that, or infinity."""
    return np.where(~failed & (_DELAY * time < time[failed].max()), time, np.inf)


def planned_times(time: Array, failed: Values, count: Array) -> Array:
    """In a group that stops at a set time: how long each row was to be watched.

    Survivors keep their times. The failed rows share out the longer ones, by the Kaplan–Meier
    estimate of staying on test, with removal as the event.
    """
    removals, which = np.unique(time[~failed], return_inverse=True)
    if not removals.size:
        return np.full(time.size, np.inf)
    removed, order = np.bincount(which, count[~failed]), np.argsort(time)
    gone = np.r_[0, np.cumsum(count[order])][time[order].searchsorted(removals, side="right")]
    staying = np.cumprod(1 - removed / (count.sum() - gone + removed))
    so_far = np.r_[1, staying][removals.searchsorted(time)]
    evenly = (0.5 + np.cumsum(failed) * (np.sqrt(5) - 1) / 2) % 1  # the golden ratio's multiples
    last = time.max() if time.max() > _DELAY * removals[-1] else removals[-1]
    shared = np.r_[removals, last][np.searchsorted(-staying, -so_far * evenly)]
    return np.where(failed, shared, time)


def observe(life: Array, stop: Array, inspections: Array | None = None) -> tuple[Array, Array]:
    """The lower and upper times recorded for units watched, or inspected, until ``stop``."""
    lower = upper = life
    if inspections is not None:
        edges, index = np.concatenate([[0], inspections, [np.inf]]), inspections.searchsorted(life)
        lower, upper = edges[index], np.minimum(edges[index + 1], stop)
    failed = life <= stop
    return np.where(failed, lower, stop), np.where(failed, upper, np.inf)


def _tallied(count: Array, *numbers: Values) -> tuple[Values, Values]:
    """Entries with the same numbers as one: the flat position of each, and its units by repeat."""
    key = np.ravel_multi_index(numbers, [np.max(x) + 1 for x in numbers])
    _, first, which = np.unique(key, return_index=True, return_inverse=True)
    tally = np.zeros((len(count), first.size))
    np.add.at(tally, (np.arange(len(count))[:, None], which.reshape(count.shape)), count)
    return first, tally
