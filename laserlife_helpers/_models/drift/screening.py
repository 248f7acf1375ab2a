"""What in a log is not drift: sudden deaths, dropouts, jumps, and a step that all units share."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import dataclass, field

import numpy as np
from numpy.typing import NDArray
from scipy import special

from ..checks import Array, InputError, NoEstimateError, Values, one_of, single
from ..degradation import DegradationData, altered, check_readings, first_rows, last_rows
from ..notes import Choice, Note, assumption, option, warning
from ..wording import listed
from .table import Table

_JUMP = 10
"""A jump is this many times the step that noise and the drift so far would explain."""
_MEANINGS = {
    "offset": "The meter or the mount changed, so the jump is taken out",
    "drift": "The unit itself changed, so the jump counts as drift",
}
_FALSE_STEP = 0.01
"""The chance of finding a shared step in a rack that has none."""
_FEWEST_UNITS, _FEWEST_READ_POINTS = 4, 7


def screen(
    data: DegradationData,
    threshold: float | None = None,
    *,
    jumps: str | None = None,
    since: float = 0,
) -> DegradationData:
    """Take out of the readings what is not drift, and name it in the result's ``notes``.

    A *jump* is a step ten times larger than the noise and the unit's drift so far would explain.
    If the readings jump back, those between are a *dropout*, and are left out. A jump that lasts
    is a *sudden death* if it ends beyond the threshold, or as far out on the other side, or if the
    signal collapses to under a tenth. The unit then enters ``dead_by``, and keeps its earlier
    readings. It asks about a smaller lasting jump. A unit that is past the threshold at its
    second reading has drifted there, unless its signal collapsed or stays where it is.

    Ageing cannot make all the units of an oven step at once, so such a step is a change of the
    meter, and is taken out. Every function that takes a threshold screens the readings itself.

    Parameters
    ----------
    data : DegradationData
    threshold : float, optional
        The value at which a unit has failed. Without it, ten times the typical unit's whole drift
        stands for the distance to failure.
    jumps : {"offset", "drift"}, optional
        A lasting jump short of failure is an offset of the meter or the mount, and is taken out of
        the later readings; or it counts as drift, and so does a step that all units share.
    since : float
        Such a jump or step is let pass if it began before this exposure.

    Examples
    --------
    >>> log = DegradationData(["A"] * 5, [0, 200, 400, 600, 800], [10, 9.9, 9.8, 0, 0])
    >>> screen(log, 8).dead_by
    {'A': 600.0}
    """
    check_readings(data)
    if jumps is not None:
        one_of("jumps", jumps, _MEANINGS)
    events = _events(data, threshold)
    if jumps != "drift" and (level := _without_shared_step(data, events.keep, since)):
        data, events = level, _events(level, threshold)
    notes, value = events.notes(data), data.value.copy()
    if shifts := [row for row in events.shifts if data.exposure[row - 1] >= since]:
        where = listed(f"{data.unit[row]} at {_span(data, data.exposure[row])}" for row in shifts)
        fact = f"These readings jump and stay there, short of failure: {where}."
        if jumps is None:
            choices = [Choice(meaning, {"jumps": kind}) for kind, meaning in _MEANINGS.items()]
            raise InputError(f"{fact} What moved?", code="lasting_jumps", choices=choices)
        notes.append(assumption("lasting_jumps", f"{fact} {_MEANINGS[jumps]}."))
    for row in shifts if jumps == "offset" else ():  # the unit's usual drift takes the jump's place
        rows = np.flatnonzero(events.keep & (data.unit == data.unit[row]))
        gaps, jump = np.diff(data.exposure[rows]), rows.searchsorted(row) - 1
        rates = np.diff(value[rows]) / gaps
        value[rows[jump + 1 :]] -= (rates[jump] - np.median(np.delete(rates, jump))) * gaps[jump]
    if not notes and events.keep.all() and events.deaths == data.dead_by:
        return data
    every = dict.fromkeys([*data.notes, *notes])
    return altered(data, events.keep, value=value[events.keep], dead_by=events.deaths, notes=every)


@dataclass
class _Events:
    """The rows that are drift, each death's time, the rows after a lasting jump, the dropouts."""

    keep: NDArray[np.bool_]
    deaths: dict[str, float]
    shifts: list[int] = field(default_factory=list)
    dropouts: list[str] = field(default_factory=list)

    def notes(self, data: DegradationData) -> list[Note]:
        notes = []
        if self.dropouts:
            fact = "Dropouts that recovered are left out, and count as no failure: "
            advice = "A death at a unit's last reading may be one too." if self.deaths else ""
            notes.append(warning("dropouts", f"{fact}{listed(self.dropouts)}.", advice))
        if found := {name: x for name, x in self.deaths.items() if name not in data.dead_by}:
            fact = f"A jump that lasts is taken as a sudden death: {deaths_text(data, found)}."
            advice = "If a unit was only taken off the test, remove its later readings."
            notes.append(assumption("sudden_deaths", fact, advice))
        return notes


def _events(data: DegradationData, threshold: float | None) -> _Events:
    found = _Events(np.ones(data.value.size, bool), dict(data.dead_by))
    starts, ends, value = first_rows(data), last_rows(data), data.value
    if not (twice := ends > starts).any():
        return found
    steps = np.abs(np.diff(value, append=0))
    steps[ends] = 0  # from one unit to the next
    usual = np.median(np.delete(steps, ends))
    if not usual and steps.any():  # a coarse meter's last digit
        usual = min(steps[steps > 0].min(), 0.01 * np.abs(value).max())
    opening = np.median(steps[starts[twice]]) if twice.sum() > 2 else np.nan
    if threshold is None:
        whole_drift = np.median(np.abs(value[ends] - value[starts])[twice])
        margins = np.full(starts.size, _JUMP * whole_drift)
    else:
        margins = single("threshold", threshold) - value[starts]
    least_jump = np.maximum(_JUMP * usual, np.abs(margins) / _JUMP)
    suspect = np.maximum.reduceat(steps, starts) > least_jump
    for start, end, margin in zip(
        starts[suspect], ends[suspect] + 1, margins[suspect], strict=True
    ):
        name, t, y = str(data.unit[start]), data.exposure[start:end], value[start:end]
        kept, first = found.keep[start:end], opening
        while (jumps := _jumps(t[kept], y[kept], usual, first, abs(margin))).size:
            rows = np.flatnonzero(kept)
            if back := _return(y[rows], jumps[0]):
                kept[rows[jumps[0] : back]] = False
                span = _span(data, t[rows[jumps[0]]], t[rows[back - 1]])
                found.dropouts.append(f"{name} at {span}")
            elif threshold is not None and jumps[0] == 1 and _drifted_past(y, margin, data.zero):
                first = np.inf  # so that the first step is no jump
            else:
                break
        rows = np.flatnonzero(kept)
        landed = y[rows[jumps]]
        fatal = jumps[(np.abs(landed - y[0]) >= abs(margin)) | _collapsed(landed, y[0], data.zero)]
        # After a shift the pace drops again. Any other jump may be the start of a faster drift.
        pace = np.append(np.abs(np.diff(y[rows]) / np.diff(t[rows])), np.inf)
        alone = (jumps < fatal.min(initial=y.size)) & (pace[jumps - 1] > 3 * pace[jumps])
        found.shifts += (start + rows[jumps[alone]]).tolist()
        if fatal.size:
            kept[rows[fatal[0]] :], found.deaths[name] = False, float(t[rows[fatal[0]]])
    if threshold is not None:  # a life that has ended in drift cannot end again
        ends = np.maximum.reduceat(np.where(found.keep, np.arange(found.keep.size), 0), starts)
        for name in data.unit[ends[(value[ends] - threshold) * margins >= 0]]:
            found.deaths.pop(name, None)
    return found


def _jumps(t: Array, y: Array, usual: float, opening: float, margin: float) -> NDArray[np.intp]:
    """The readings that follow a jump. One of under a tenth of the way to failure is let pass."""
    step, gap = np.abs(np.diff(y)), np.diff(t)
    so_far = np.abs(y[1:-1] - y[0]) / (t[1:-1] - t[0]) * gap[1:]
    # Drift may be fastest at first, so a first step is set against the other units' first steps
    # and against the calmer of the unit's next two.
    first = np.fmax(3 * step[1:3].min() if step.size > 1 else np.nan, opening)
    expected = np.maximum(np.append(first, so_far), usual)
    return 1 + np.flatnonzero((step > _JUMP * expected) & (step > margin / _JUMP))


def _return(y: Array, j: int) -> int:
    """The reading at which a jump to ``y[j]`` is undone by another; 0 if it never is."""
    jump = y[j] - y[j - 1]
    undone = (np.diff(y[j:]) / jump < -0.5) & ((y[j + 1 :] - y[j - 1]) / jump < 0.5)
    return int(j + 1 + undone.argmax()) if undone.any() else 0


def _drifted_past(y: Array, margin: float, zero: float | None) -> bool:
    """Whether a unit's first step is fast drift: one that goes on, or ends the unit's test."""
    share = (y[1] - y[0]) / margin if margin else 0.0
    goes_on = share < _JUMP / 2 if y.size == 2 else (y[-1] - y[1]) / (y[1] - y[0] or 1) > 0.05
    return bool(0 < share < _JUMP and goes_on and not _collapsed(y[1], y[0], zero))


def _collapsed(readings: Array, start: float, zero: float | None) -> NDArray[np.bool_]:
    """Whether the signal has fallen below a tenth of its first size, if its zero is known."""
    origin = np.nan if zero is None else zero
    return np.abs(readings - origin) < abs(start - origin) / 10


def _without_shared_step(
    data: DegradationData, keep: NDArray[np.bool_], since: float
) -> DegradationData | None:
    """The data less the clearest step in the ovens' mean paths; None if there is none."""
    try:
        table = Table.of(data if keep.all() else altered(data, keep), np.inf, 1, since)
    except NoEstimateError:
        return None
    names, paths, trials = data.unit[first_rows(data)][table.rows], {}, []
    for oven, member in enumerate(table.member > 0):
        columns = (table.count[member] > 0).mean(axis=0) > 0.5
        whole = np.ix_(member & table.count[:, columns].all(axis=1), columns)  # or the mean bends
        if whole[0].size >= _FEWEST_UNITS and columns.sum() >= _FEWEST_READ_POINTS:
            paths[oven] = time, values = table.time[whole].mean(axis=0), table.values[whole].T
            for when, jump in _spikes(time, values):
                size, chance = _step(time, values, when)
                # Over two thirds of a step shows between two readings; a second bend does not.
                trials.append((chance if abs(size) < 1.5 * jump else 1.0, when))
    chance, when = min(trials, default=(1.0, 0.0))
    if not trials or chance * sum(time.size - 3 for time, _ in paths.values()) > _FALSE_STEP:
        return None
    value, later = data.value.copy(), data.exposure > when * table.end
    steps = {oven: _step(*path, when)[0] for oven, path in paths.items()}
    for oven, step in steps.items():
        value[later & np.isin(data.unit, names[table.oven == oven])] -= step
    fact = (
        f"At {_span(data, data.exposure[later].min())} all units step together, by up to "
        f"{max(steps.values(), key=abs):+.2g}. That is taken as a change of the meter or the "
        "oven, and is taken out."
    )
    note = assumption("shared_step", fact, f"To keep it, give {option('jumps', 'drift')}.")
    return altered(data, value=value, notes=[*data.notes, note])


def _spikes(time: Array, values: Array) -> Array:
    """Up to two rows: when the mean rate is furthest outside both its neighbours, and the jump."""
    gaps = np.diff(time)
    turns = np.diff(np.diff(values.mean(axis=1)) / gaps)
    excess = np.where(turns[:-1] * turns[1:] < 0, np.abs([turns[:-1], turns[1:]]).min(axis=0), 0)
    index = np.argsort(-excess * gaps[1:-1])[: min(np.count_nonzero(excess), 2)] + 1
    return np.c_[time[index] + gaps[index] / 2, excess[index - 1] * gaps[index]]


def _step(time: Array, values: Array, when: float) -> tuple[float, float]:
    """The size of a step then, and its p-value. The first reading may be cold, so is unused."""
    time, values = time[1:], values[1:]

    def fitted(*terms: Values) -> tuple[float, Array]:
        """The mean path's least sum of squares, and each unit's coefficient of the last term."""
        x = np.stack(np.broadcast_arrays(1.0, *terms), axis=-1)
        coefficients = np.linalg.pinv(x) @ values
        squares = ((values - x @ coefficients).mean(axis=-1) ** 2).sum(axis=-1)
        return squares.min() + 1e-20, coefficients[squares.argmin(), -1]

    # Each smooth course is a line and one bend: settling at some pace, or speeding up.
    fading = np.exp(-time / np.geomspace(0.03, 0.5, 6)[:, None])
    bends = np.vstack([fading, np.log(time), time**0.5, time**1.5, time**2])
    (smooth, _), (left, sizes) = fitted(time, bends), fitted(time, bends, time > when)
    only_some = np.abs(np.median(sizes) - sizes.mean()) > np.abs(sizes.mean()) / 3
    if only_some or not time[0] < when < time[-1]:
        return 0.0, 1.0
    return sizes.mean(), special.betainc(time.size / 2 - 2, 0.5, min(left / smooth, 1))


def _span(data: DegradationData, *exposures: float) -> str:
    numbers = dict.fromkeys(f"{exposure:.6g}" for exposure in exposures)
    return f"{' to '.join(numbers)} {data.exposure_unit or ''}".strip()


def deaths_text(data: DegradationData, deaths: Mapping[str, float]) -> str:
    return listed(
        f"{'unit ' if name.isdigit() else ''}{name} by {_span(data, when)}"
        for name, when in deaths.items()
    )
