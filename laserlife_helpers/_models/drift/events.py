"""What in a log is not drift: sudden deaths, dropouts and steps."""

from __future__ import annotations

import numpy as np
from numpy.typing import NDArray

from .. import checks
from ..checks import Array, InputError
from ..degradation import DegradationData, altered, check_readings, first_rows
from ..notes import Choice, Note, assumption, warning
from ..wording import listed

JUMP = 10
"""A jump is this many times the step that noise and the drift so far would explain."""
_JUMPS = {
    "offset": "The meter or the mount changed, so the jump is taken out",
    "drift": "The unit itself changed, so the jump counts as drift",
}


def screen(
    data: DegradationData, threshold: float | None = None, *, jumps: str | None = None
) -> DegradationData:
    """Take out of the readings what is not drift, and name it in the result's ``notes``.

    A *jump* is a step ten times larger than the noise and the unit's drift so far would explain.
    If the readings jump back, those between are a *dropout*, and are left out. A jump that lasts
    is a *sudden death* if it ends beyond the threshold, or as far out on the other side, or if the
    signal collapses to under a tenth. The unit then enters ``dead_by``, and keeps its earlier
    readings. It asks about a smaller lasting jump. A unit that is past the threshold at its
    second reading has drifted there, unless its signal collapsed or stays where it is.

    Every function that takes a threshold screens the readings itself.

    Parameters
    ----------
    data : DegradationData
    threshold : float, optional
        The value at which a unit has failed. Without it, ten times the typical unit's whole drift
        stands for the distance to failure.
    jumps : {"offset", "drift"}, optional
        A lasting jump short of failure is an offset of the meter or the mount, and is taken out of
        the later readings; or it is the unit's own, and counts as drift.

    Examples
    --------
    >>> log = DegradationData(["A"] * 5, [0, 200, 400, 600, 800], [10, 9.9, 9.8, 0, 0])
    >>> screen(log, 8).dead_by
    {'A': 600.0}
    """
    check_readings(data)
    return screened_by(data, data, threshold, jumps)


def screened_by(
    data: DegradationData, judged: DegradationData, threshold: float | None, jumps: str | None
) -> DegradationData:
    """``data`` without the events in ``judged``: the same readings, in the threshold's terms."""
    keep, deaths, shifts, notes = _events(judged, threshold)
    value = data.value
    if shifts:
        where = listed(
            f"{data.unit[row]} at {span_text(data, data.exposure[row])}" for row in shifts
        )
        fact = f"These readings jump and stay there, short of failure: {where}."
        if jumps is None:
            choices = [Choice(meaning, {"jumps": kind}) for kind, meaning in _JUMPS.items()]
            raise InputError(f"{fact} What moved?", code="lasting_jumps", choices=choices)
        meaning = _JUMPS[checks.one_of("jumps", jumps, _JUMPS)]
        notes.append(assumption("lasting_jumps", f"{fact} {meaning}."))
        value = _levelled(data, keep, shifts) if jumps == "offset" else value
    if (
        keep.all()
        and value is data.value
        and deaths == data.dead_by
        and set(notes) <= set(data.notes)
    ):
        return data
    every = dict.fromkeys([*data.notes, *notes])
    return altered(data, keep, value=value[keep], dead_by=deaths, notes=every)


def _levelled(data: DegradationData, keep: NDArray[np.bool_], shifts: list[int]) -> Array:
    """The values, with each shift replaced by the drift that is usual for its unit."""
    value = data.value.copy()
    for row in shifts:
        rows = np.flatnonzero(keep & (data.unit == data.unit[row]))
        gaps, after = np.diff(data.exposure[rows]), np.searchsorted(rows, row)
        rates = np.diff(value[rows]) / gaps
        usual = np.median(np.delete(rates, after - 1)) if rates.size > 1 else 0.0
        value[rows[after:]] -= (rates[after - 1] - usual) * gaps[after - 1]
    return value


def _events(
    data: DegradationData, threshold: float | None
) -> tuple[NDArray[np.bool_], dict[str, float], list[int], list[Note]]:
    """Which readings are drift, when each dead unit was found so, the rows that follow a lasting
    jump, and what to tell the user."""
    keep, deaths = np.ones(data.value.size, bool), dict(data.dead_by)
    paths, starts = data.paths(), first_rows(data)
    steps = [np.diff(y) for _, y in paths.values() if y.size > 1]
    if not steps:
        return keep, deaths, [], []
    usual = np.median(np.abs(np.concatenate(steps)))
    changes = np.unique(np.abs(np.concatenate(steps)))
    if not usual and changes.size > 1:  # a meter too coarse to show the noise: its last digit
        usual = min(changes[1], 0.01 * np.abs(data.value).max())
    opening = np.median([abs(step[0]) for step in steps]) if len(steps) > 2 else np.nan
    if threshold is None:
        margins = np.full(len(paths), JUMP * np.median([abs(step.sum()) for step in steps]))
    else:
        margins = checks.single("threshold", threshold) - data.value[starts]
    dropouts, shifts = [], []
    # Only a unit with a large step can have a jump, and most have none.
    large = np.append(0, np.abs(np.diff(data.value)))
    large[starts] = 0
    suspect = np.maximum.reduceat(large, starts) > np.maximum(JUMP * usual, np.abs(margins) / JUMP)
    for index, name in zip(
        np.flatnonzero(suspect), data.unit[starts[suspect]].tolist(), strict=True
    ):
        (t, y), margin = paths[name], abs(margins[index])
        kept = keep[starts[index] : starts[index] + y.size]
        fast = threshold is not None and _drifted_past(y, margins[index], data.zero)
        while (jumps := _jumps(t[kept], y[kept], usual, opening, margin)).size:
            if fast and not _return(y[kept], jumps[0]) and not (jumps := jumps[jumps > 1]).size:
                break
            rows, j = np.flatnonzero(kept), jumps[0]
            if back := _return(y[rows], j):
                kept[rows[j:back]] = False
                dropouts.append(f"{name} at {span_text(data, t[rows[j]], t[rows[back - 1]])}")
                continue
            landed = y[rows[jumps]]
            fatal = jumps[(np.abs(landed - y[0]) >= margin) | _collapsed(landed, y[0], data.zero)]
            short = jumps[jumps < fatal.min(initial=y.size)]
            shifts += (starts[index] + rows[_stands_alone(t[rows], y[rows], short)]).tolist()
            if fatal.size:
                kept[rows[fatal[0]] :], deaths[name] = False, float(t[rows[fatal[0]]])
            break
    if threshold is not None:  # a life that has ended in drift cannot end again
        ends = np.maximum.reduceat(np.where(keep, np.arange(keep.size), 0), starts)
        spent = set(data.unit[ends[(data.value[ends] - threshold) * margins >= 0]])
        deaths = {name: when for name, when in deaths.items() if name not in spent}
    notes = []
    if dropouts:
        fact = "Dropouts that recovered are left out, and count as no failure: "
        unsure = [name for name, when in deaths.items() if when == paths[name][0][-1]]
        advice = (
            f"Read {listed(unsure)} again: a last reading may be a dropout too." if unsure else ""
        )
        notes.append(warning("dropouts", f"{fact}{listed(dropouts)}.", advice))
    if found := [death_text(data, name, deaths[name]) for name in deaths.keys() - data.dead_by]:
        fact = f"A jump that lasts is taken as a sudden death: {listed(sorted(found))}."
        advice = "If a unit was only taken off the test, remove its later readings."
        notes.append(assumption("sudden_deaths", fact, advice))
    return keep, deaths, shifts, notes


def _drifted_past(y: Array, margin: float, zero: float | None) -> bool:
    """Whether a unit's first step is fast drift: one that goes on, or ends the unit's test."""
    share = (y[1] - y[0]) / margin if margin else 0.0
    goes_on = share < JUMP / 2 if y.size == 2 else (y[-1] - y[1]) / (y[1] - y[0] or 1) > 0.05
    return bool(0 < share < JUMP and goes_on and not _collapsed(y[1], y[0], zero))


def _collapsed(readings: Array, start: float, zero: float | None) -> NDArray[np.bool_]:
    """Whether the signal has fallen below a tenth of its first size, if its zero is known."""
    origin = np.nan if zero is None else zero
    return np.abs(readings - origin) < abs(start - origin) / 10


def _jumps(t: Array, y: Array, usual: float, opening: float, margin: float) -> NDArray[np.intp]:
    """The readings that follow a jump. One of under a tenth of the way to failure is let pass."""
    if y.size < 2:
        return np.array([], np.intp)
    step, gap = np.abs(np.diff(y)), np.diff(t)
    so_far = np.abs(y[1:-1] - y[0]) / (t[1:-1] - t[0]) * gap[1:]
    # Drift may be fastest at first, so a first step is set against the other units' first steps
    # and against the calmer of the unit's next two.
    first = np.fmax(3 * step[1:3].min() if step.size > 1 else np.nan, opening)
    expected = np.maximum(np.append(first, so_far), usual)
    return 1 + np.flatnonzero((step > JUMP * expected) & (step > margin / JUMP))


def _stands_alone(t: Array, y: Array, jumps: NDArray[np.intp]) -> NDArray[np.intp]:
    """The jumps after which the pace drops again. Any other may be the start of a faster drift."""
    rates = np.append(np.abs(np.diff(y) / np.diff(t)), np.inf)
    return jumps[rates[jumps - 1] > 3 * rates[jumps]]


def _return(y: Array, j: int) -> int:
    """The reading at which a jump to ``y[j]`` is undone by another; 0 if it never is."""
    jump = y[j] - y[j - 1]
    undone = (np.diff(y[j:]) / jump < -0.5) & ((y[j + 1 :] - y[j - 1]) / jump < 0.5)
    return int(j + 1 + undone.argmax()) if undone.any() else 0


def span_text(data: DegradationData, *exposures: float) -> str:
    numbers = dict.fromkeys(f"{exposure:.6g}" for exposure in exposures)
    return f"{' to '.join(numbers)} {data.exposure_unit or ''}".strip()


def death_text(data: DegradationData, name: str, dead_by: float) -> str:
    return f"{name} by {span_text(data, dead_by)}"
