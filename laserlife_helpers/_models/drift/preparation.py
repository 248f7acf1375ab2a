"""The one set of readings from which every life is found: steadied, screened, and with a limit."""

from __future__ import annotations

import re
from collections.abc import Mapping
from dataclasses import dataclass
from functools import cached_property
from typing import TypedDict

import numpy as np
from scipy import special

from ..checks import Array, InputError, by_name, finite, non_negative, one_of, single
from ..degradation import DegradationData, altered, check_readings, first_rows, last_rows
from ..notes import Choice, assumption, option
from ..wording import name_text, split_unit, values_text
from .screening import screen
from .table import Table, ovens

_SIGNS = {"rising": 1, "falling": -1}
_LEAST_MOVE, _MOST_MOVE = 0.5, 8
"""Degrees. A laser's current or power moves by the order of 1 % for each."""


class Judging(TypedDict, total=False):
    """How readings are judged against a threshold, as :func:`crossings` explains."""

    direction: str | None
    since: float
    compensate: Mapping[str, float] | None
    jumps: str | None


@dataclass(frozen=True, eq=False)
class Rack:
    """Prepared readings. ``sign`` is +1 if failure lies above the threshold, and −1 if below."""

    readings: DegradationData
    threshold: float
    sign: int
    since: float

    @cached_property
    def table(self) -> Table:
        return Table.of(self.readings, self.threshold, self.sign, self.since)

    @property
    def names(self) -> Array:
        return self.readings.unit[first_rows(self.readings)]

    @property
    def rule(self) -> str:
        """The failure criterion in words. A change in proportion has lost its column's unit."""
        name, way = self.readings.value_name, "rises" if self.sign > 0 else "falls"
        limit = values_text(name, self.threshold)
        if zero := self.readings.zero:
            name, limit = name.removeprefix("% "), f"{self.threshold:g}"
            limit += " %" if abs(zero) > 1 else ""
        return f"Life ends when the {name_text(name)} {way} to {limit}."


def prepare(
    data: DegradationData,
    threshold: float,
    *,
    direction: str | None = None,
    since: float = 0,
    compensate: Mapping[str, float] | None = None,
    jumps: str | None = None,
) -> Rack:
    if finite("threshold", threshold).ndim:
        raise InputError("threshold must be a single number.")
    data = screen(steadied(data, compensate, since), threshold, jumps=jumps, since=since)
    if direction is None:
        _check_scale(data, threshold)
        direction = _direction(data, threshold)
    return Rack(data, float(threshold), _SIGNS[one_of("direction", direction, _SIGNS)], since)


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
    first, name, base = first_rows(data), data.value_name, at_start(data, data.value, since)
    if (late := data.exposure[first] > max(data.exposure.min(), since)).any():
        raise InputError(
            f"Unit {str(data.unit[first[late][0]])!r} has no reading at {data.exposure_name} "
            f"{data.exposure.min():g} to measure a change from. Supply it, drop the unit, or use "
            "an absolute threshold."
        )
    if not (relative or percent):
        return altered(data, value=data.value - base, value_name=f"change in {name}", zero=None)
    if not base.all():
        raise InputError(
            f"Unit {str(data.unit[base == 0][0])!r} starts at 0, so its change cannot be "
            "relative. If it is an empty socket or was dead on arrival, remove it."
        )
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
    whole, kind = (100, "%") if percent else (1, "relative")
    value, zero = whole * (data.value - base) / np.abs(base), -whole * np.sign(base[0])
    return altered(data, value=value, value_name=f"{kind} change in {name}", zero=zero)


def at_start(data: DegradationData, column: Array, since: float) -> Array:
    """For each row, the column's entry at its unit's first reading from ``since`` on."""
    first, last = first_rows(data), last_rows(data)
    rows = np.minimum(first + np.add.reduceat(data.exposure < since, first), last)
    return np.repeat(column[rows], last - first + 1)


def steadied(
    data: DegradationData, compensate: Mapping[str, float] | None, since: float
) -> DegradationData:
    """The readings as they would have been at each unit's first temperature from ``since`` on."""
    check_readings(data)
    since = single("since", non_negative("since", since))
    slopes = {name: single(name, x) for name, x in by_name("compensate", compensate).items()}
    if unknown := slopes.keys() - data.logged.keys():
        raise InputError(
            f"{min(unknown)} was not logged as changing within a unit, so there is nothing to "
            f"compensate for. Those that were: {', '.join(data.logged) or 'none'}."
        )
    value, notes = data.value, list(data.notes)
    for name, record in data.logged.items():
        logs = zip(data.paths().values(), np.split(record, first_rows(data)[1:]), strict=True)
        filled = np.concatenate([_bridged(time, log) for (time, _), log in logs])
        moved = filled - at_start(data, filled, since)
        if split_unit(name)[1] in ("°C", "°F", "K"):
            _check_temperature(data, name, moved, since, slopes)
        if name in slopes:
            value = value - slopes[name] * moved
            fact = f"The readings are taken to rise by {slopes[name]:g} for each degree of {name}."
            notes.append(assumption("compensated", fact))
    if since:
        fact = f"The drift is judged from {since:g} {data.exposure_unit or ''}".strip()
        notes.append(assumption("since", f"{fact} on; ages still count from 0."))
    return altered(data, value=value, notes=notes) if slopes or since else data


def _bridged(time: Array, log: Array) -> Array:
    known = np.isfinite(log)
    return np.interp(time, time[known], log[known]) if known.any() else np.zeros(time.size)


def _check_temperature(
    data: DegradationData, name: str, moved: Array, since: float, slopes: dict[str, float]
) -> None:
    """Wavering is one of the errors that an oven's units share. A trend or a cold start is not."""
    oven, words = ovens(data, np.arange(moved.size)), name_text(name)
    for rows in ((oven == k) & (data.exposure >= since) for k in range(oven.max() + 1)):
        time, index = np.unique(data.exposure[rows], return_inverse=True)
        if time.size < 3:
            continue
        mean = np.bincount(index, moved[rows]) / np.bincount(index)
        if (span := np.ptp(np.quantile(mean[1:], [0.15, 0.85]))) > _MOST_MOVE:
            raise InputError(
                f"The logged {words} moves by {span:.0f} degrees in the test, and the laws of "
                "drift need a constant stress. Analyse the readings of one step; or list when "
                "each unit failed, and fit those times with a schedule.",
                code="stepped_stress",
            )
        line = np.polynomial.Polynomial.fit(time[1:], mean[1:], 1)(time)
        waver = np.linalg.norm(mean[1:] - line[1:]) / np.sqrt(time.size - 2)
        trend, start = line[-1] - line[0], mean[1] - mean[0] - (line[1] - line[0])
        trends = abs(trend) > _LEAST_MOVE and line[1:].std() * (time.size - 1) ** 0.5 > 4 * waver
        if name in slopes or not (trends or abs(start) > max(2 * _LEAST_MOVE, 5 * waver)):
            continue
        move, when = (trend, "during the test") if trends else (start, "after the first reading")
        skip = [] if trends else [Choice("Start from the second", {"since": time[1].item()})]
        ignore = Choice("The readings do not depend on it", {"compensate": slopes | {name: 0}})
        raise InputError(
            f"The logged {words} {'rises' if move > 0 else 'falls'} by {abs(move):.2g} degrees "
            f"{when}. Its effect on the readings would pass for drift. To correct them, give "
            f"{option('compensate', {name: ...})}: how much the {name_text(data.value_name)} "
            "rises for each degree.",
            code="temperature_trend" if trends else "cold_start",
            choices=[*skip, ignore],
        )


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


def _direction(data: DegradationData, threshold: float) -> str:
    """The way to the threshold, unless the readings suggest that another was meant."""
    first, last = data.value[first_rows(data)], data.value[last_rows(data)]
    start = float(np.median(first))
    side, margin = int(np.sign(threshold - start)), abs(threshold - start)
    towards, way = side * np.mean(last - first), "rising" if side > 0 else "falling"
    changes = data.zero != 0 or not first.any()
    # A limit far below the readings, and no drift towards it, is most often a change.
    remote = not changes and abs(threshold) < abs(start) / 2 and towards < margin / 200
    if side and not remote and (towards >= 0 or not _drifts_away(data, side, -towards / margin)):
        return way
    ways = [way] if side else _SIGNS
    choices = [Choice(f"Failure is {x} to {threshold:g}", {"direction": x}) for x in ways]
    cure = "If it is a change from the first reading, convert the readings to changes."
    if changes and side:
        other = Choice(f"Failure is a change of {-threshold:g}", {"threshold": -threshold})
        cure, choices = "A fall is negative.", [other, *choices]
    cause = f"The readings start near {start:g} and do not drift towards the threshold"
    raise InputError(f"{cause} {threshold:g}. {cure}", code="direction", choices=choices)


def _drifts_away(data: DegradationData, side: int, share: float) -> bool:
    """Whether the units go far from the threshold, or steadily, and do not only waver or settle."""
    rise = side * (data.value - at_start(data, data.value, 0))
    late = data.exposure >= 0.3 * data.exposure.max()
    time, index = np.unique(data.exposure[late], return_inverse=True)
    mean = np.bincount(index, rise[late]) / np.bincount(index)
    if time.size < 4 or not np.ptp(mean):
        return share > 0.05
    r = np.corrcoef(time, mean)[0, 1]
    steady = special.betainc(time.size / 2 - 1, 0.5, max(1 - r**2, 0)) < 0.004
    return bool(r < 0 and (steady or share > 0.25))
