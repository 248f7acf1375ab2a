"""From repeated readings and a failure threshold to life data."""

from __future__ import annotations

import re
from collections.abc import Mapping
from typing import TypedDict, Unpack

import numpy as np
from scipy import special

from .. import checks
from ..checks import Array, InputError
from ..degradation import DegradationData, altered, check_readings, first_rows, last_rows
from ..lifedata import LifeData
from ..notes import Choice, Note, assumption, warning
from ..wording import counted, listed, name_text, values_text
from .conditions import steadied
from .events import death_text, screen
from .recalibration import without_shared_step

SIGNS = {"rising": 1, "falling": -1}


class Judging(TypedDict, total=False):
    """How readings are judged against a threshold, as :func:`crossings` explains."""

    direction: str | None
    since: float
    compensate: Mapping[str, float] | None
    jumps: str | None


def change(
    data: DegradationData, *, relative: bool = False, percent: bool = False, since: float = 0
) -> DegradationData:
    """Each reading's change from its unit's first, for a threshold such as "up by 10 %".

    Parameters
    ----------
    data : DegradationData
        Every unit must have its first reading at the same exposure.
    relative, percent : bool
        Give the change in proportion to the size of the first reading: 0.1, or 10, for 10 %.
    since : float
        Measure it from each unit's first reading at or after this exposure instead.

    Examples
    --------
    >>> change(DegradationData([1, 1], [0, 500], [20, 23]), relative=True).value
    array([0.  , 0.15])
    """
    check_readings(data)
    first, last = first_rows(data), last_rows(data)
    if (late := data.exposure[first] > max(data.exposure.min(), since)).any():
        raise InputError(
            f"Unit {str(data.unit[first[late][0]])!r} has no reading at {data.exposure_name} "
            f"{data.exposure.min():g} to measure a change from. Supply it, drop the unit, or use "
            "an absolute threshold."
        )
    base = data.value[np.minimum(first + np.add.reduceat(data.exposure < since, first), last)]
    if (relative or percent) and not base.all():
        raise InputError(
            f"Unit {str(data.unit[first[base == 0][0]])!r} starts at 0, so its change cannot be "
            "relative. If it is an empty socket or was dead on arrival, remove it."
        )
    if relative or percent:
        _check_percentage(data, base)
    base = np.repeat(base, last - first + 1)
    if not (relative or percent):
        name = f"change in {data.value_name}"
        return altered(data, value=data.value - base, value_name=name, zero=None)
    whole, name = (100, "%") if percent else (1, "relative")
    return altered(
        data,
        value=whole * (data.value - base) / np.abs(base),
        value_name=f"{name} change in {data.value_name}",
        zero=-whole * np.sign(base[0]),
    )


def _check_percentage(data: DegradationData, base: Array) -> None:
    """A percentage of decibels, or of readings that are changes already, means nothing."""
    name = data.value_name
    if re.search(r"(?i)(?<![a-z])dBm?(?![a-z])", name):
        raise InputError(
            f"The readings, {name!r}, are decibels. Take the absolute change: a power that falls "
            "by 20 % changes by -0.97 dB.",
            code="percent_of_decibels",
        )
    named = re.search(r"(?i:change|drift|delta|shift|Δ)|^d[A-Z][a-z]", name)
    if base.min() < 0 < base.max() or (named and np.ptp(base) > 0.2 * np.abs(base).max()):
        raise InputError(
            f"The readings, {name!r}, seem to be changes already. Use them as they are, with a "
            "threshold in their own unit.",
            code="changes_already",
        )


def crossings(data: DegradationData, threshold: float, **judging: Unpack[Judging]) -> LifeData:
    """Life data from what was seen, with no law of drift assumed.

    A unit fails between its first reading at or beyond the threshold and the reading before. One
    that never gets there survives to its last reading. One that dies suddenly fails between its
    last reading and the time it was found dead, and a dropout is no failure: see :func:`screen`.
    The rows follow ``data.paths()``, and keep each unit's stresses and labels.

    Parameters
    ----------
    data : DegradationData
    threshold : float
        The value at which a unit has failed. See :func:`change` for a threshold on the change.
    direction : {"rising", "falling"}, optional
        Whether failure lies above or below the threshold. By default it is the side on which the
        units do not start, unless they clearly drift away from it.
    since : float
        Judge the drift by the readings from this exposure on. Ages still count from 0.
    compensate : dict, optional
        For a logged temperature that moved during the test, how much a reading rises for each
        degree, in the unit of the readings. It is asked for when it matters; 0 means not at all.
    jumps : {"offset", "drift"}, optional
        What a lasting jump short of failure is, as in :func:`screen`. It is asked for if one shows.
        A step that all units take together is taken out, unless this is ``"drift"``.

    Examples
    --------
    >>> lives = crossings(DegradationData([1] * 3, [0, 100, 200], [1.0, 0.9, 0.7]), 0.8)
    >>> lives.time_lower, lives.time_upper
    (array([100.]), array([200.]))
    """
    data, sign = judged(data, threshold, **judging)
    lower, upper, _, notes = observed(data, threshold, sign)
    heading = f"Observed crossings. {rule_text(data, threshold, sign)}"
    return life_data(data, lower, upper, [heading], notes)


def drift_crossings(data: DegradationData, threshold: float, sign: int) -> LifeData:
    """The crossings of screened readings, with a unit that died suddenly as a survivor."""
    lower, upper, *_ = observed(data, threshold, sign)
    found_dead = [data.dead_by.get(name, np.inf) for name in data.unit[first_rows(data)]]
    return life_data(data, lower, np.where(upper == found_dead, np.inf, upper), [], [])


def judged(
    data: DegradationData,
    threshold: float,
    *,
    direction: str | None = None,
    since: float = 0,
    compensate: Mapping[str, float] | None = None,
    jumps: str | None = None,
) -> tuple[DegradationData, int]:
    """The screened readings; and +1 if failure lies above the threshold, −1 if below."""
    check_readings(data)
    if checks.finite("threshold", threshold).ndim:
        raise InputError("threshold must be a single number.")
    data = steadied(data, compensate, since)
    if jumps != "drift":
        data = without_shared_step(data, screen(data, threshold, jumps="drift"))
    data = screen(data, threshold, jumps=jumps)
    if direction is None:
        _check_scale(data, threshold)
    return data, _sign(data, threshold, direction)


def _check_scale(data: DegradationData, threshold: float) -> None:
    """Ask about a limit that seems to be in per cent for a fraction, or the other way round."""
    first, whole = first_rows(data), abs(data.zero or 0)
    opening = np.median(np.abs(data.value[np.minimum(first + 1, last_rows(data))]))
    if whole == 1 and threshold > 1 > data.value.max():
        other, cause = threshold / 100, "no reading has even doubled"
    elif whole == 100 and abs(threshold) < min(1, 2 * opening):
        other, cause = 100 * threshold, "the readings move about as much by their second"
    else:
        return
    typed, meant = (f"{100 * x / whole:g} %" for x in (threshold, other))
    raise InputError(
        f"The threshold {threshold:g} is a change of {typed}, and {cause}. Is that the limit?",
        code="threshold_scale",
        choices=[
            Choice(f"The limit is {meant}", {"threshold": other}),
            Choice(f"It is {typed}", {"direction": "rising" if threshold > 0 else "falling"}),
        ],
    )


def _sign(data: DegradationData, threshold: float, direction: str | None) -> int:
    """The side of the threshold, unless the readings suggest that another was meant."""
    if direction is not None:
        return SIGNS[checks.one_of("direction", direction, SIGNS)]
    first, last = data.value[first_rows(data)], data.value[last_rows(data)]
    start = float(np.median(first))
    side, margin = int(np.sign(threshold - start)), abs(threshold - start)
    towards, way = side * np.mean(last - first), "rising" if side > 0 else "falling"
    changes = data.zero != 0 or not first.any()
    # A limit far below the readings, and no drift towards it, is most often a change.
    remote = not changes and abs(threshold) < abs(start) / 2 and towards < margin / 200
    if side and not remote and (towards >= 0 or not _drifts_away(data, side, -towards / margin)):
        return side
    choices = [Choice(f"Failure is {way} to {threshold:g}, even so", {"direction": way})]
    cure = "If it is a change from the first reading, convert the readings to changes."
    if changes and side:
        choices.insert(
            0, Choice(f"Failure is a change of {-threshold:g}", {"threshold": -threshold})
        )
        cure = "A fall is negative."
    raise InputError(
        f"The readings start near {start:g} and do not drift towards the threshold {threshold:g}. "
        f"{cure}",
        code="direction",
        choices=choices if side else [Choice(f"Failure is {x}", {"direction": x}) for x in SIGNS],
    )


def _drifts_away(data: DegradationData, side: int, share: float) -> bool:
    """Whether the units go far from the threshold, or steadily, and do not only waver or settle."""
    first = first_rows(data)
    rise = side * (data.value - np.repeat(data.value[first], last_rows(data) - first + 1))
    late = data.exposure >= 0.3 * data.exposure.max()
    time, index = np.unique(data.exposure[late], return_inverse=True)
    mean = np.bincount(index, rise[late]) / np.bincount(index)
    if time.size < 4 or not np.ptp(mean):
        return share > 0.05
    r = np.corrcoef(time, mean)[0, 1]
    steady = r < 0 and special.betainc(time.size / 2 - 1, 0.5, max(1 - r**2, 0)) < 0.004
    return bool(steady or (r < 0 and share > 0.25))


def observed(
    data: DegradationData, threshold: float, sign: int
) -> tuple[Array, Array, Array, list[Note]]:
    """The exposures between which each unit first failed, that from which it stayed so, notes."""
    rows, returned, sudden = [], [], []
    for name, (exposure, value) in data.paths().items():
        # The slack lets a reading that is at the threshold but for rounding count as failed.
        beyond = np.append(sign * (value - threshold) >= -1e-12 * abs(threshold), True)
        edges = np.concatenate([[0], exposure, [data.dead_by.get(name, np.inf)]])
        first, stays = beyond.argmax(), np.flatnonzero(np.append(True, ~beyond))[-1]
        rows.append([*edges[first : first + 2], edges[stays + 1]])
        if rows[-1][1] == 0 or (exposure[-1] == 0 and name not in data.dead_by):
            fault = "is already at or beyond the threshold" if beyond[0] else "was read only once,"
            raise InputError(
                f"Unit {name!r} {fault} at {data.exposure_name} 0, so it has no life to record. "
                "Drop the unit, or check the threshold."
            )
        if stays > first:
            returned.append(name)
        if name in data.dead_by and first == exposure.size:
            sudden.append(death_text(data, name, data.dead_by[name]))
    notes = []
    if returned:
        fact = (
            f"Readings passed the threshold and came back: {listed(returned)}. They are too like "
        )
        advice = "Delete any that you know to be false."
        notes.append(
            warning("recrossed", f"{fact}the noise to be dropouts, so they count.", advice)
        )
    if sudden:
        fact = (
            f"These lives end in drift or in sudden death, whichever comes first: there "
            f"{'is' if len(sudden) == 1 else 'are'} {counted(len(sudden), 'such death')} "
            f"({listed(sudden)})."
        )
        notes.append(assumption("pooled_deaths", fact, "A qualification keeps the two apart."))
    lower, upper, settled = np.array(rows).T
    return lower, upper, settled, notes


def rule_text(data: DegradationData, threshold: float, sign: int) -> str:
    """The failure criterion as a sentence. A change in proportion has lost its column's unit."""
    name, limit = data.value_name, values_text(data.value_name, threshold)
    if data.zero:
        name, limit = name.removeprefix("% "), f"{threshold:g}{' %' if abs(data.zero) > 1 else ''}"
    return f"Life ends when the {name_text(name)} {'rises' if sign > 0 else 'falls'} to {limit}."


def life_data(
    data: DegradationData, lower: Array, upper: Array, account: list[str], notes: list[Note]
) -> LifeData:
    rows = first_rows(data)
    return LifeData(
        lower,
        upper,
        stresses={name: column[rows] for name, column in data.stresses.items()},
        labels={name: column[rows] for name, column in data.labels.items()},
        time_unit=data.exposure_unit,
        source="\n".join([data.source, *account]).strip(),
        notes=tuple(dict.fromkeys([*data.notes, *notes])),
    )
