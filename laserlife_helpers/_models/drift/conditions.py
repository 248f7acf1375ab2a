"""A logged temperature that moved during the test, and so moved the readings."""

from collections.abc import Mapping

import numpy as np

from ..checks import Array, InputError, by_name, non_negative, single
from ..degradation import DegradationData, altered, check_readings, first_rows
from ..notes import Choice, assumption, option
from ..wording import name_text, split_unit
from .table import ovens

_LEAST_MOVE = 0.5
"""Degrees. A laser's current or power moves by the order of 1 % for each."""
_MOST_MOVE, _DEGREES = 8, ("°C", "°F", "K")


def steadied(
    data: DegradationData, compensate: Mapping[str, float] | None, since: float
) -> DegradationData:
    """The readings as they would have been at each unit's first temperature from ``since`` on.

    It asks about a temperature that trends, or starts apart, and is not in ``compensate``.
    """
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
        moved = _moved(data, record, since)
        if split_unit(name)[1] in _DEGREES:
            _check_constant(data, name, record, since)
        if name in slopes:
            value = value - slopes[name] * moved
            fact = f"The readings are corrected by {slopes[name]:g} for each degree of {name}."
            if not slopes[name]:
                fact = f"The readings are taken not to depend on the logged {name_text(name)}."
            notes.append(assumption("compensated", fact))
        elif split_unit(name)[1] in _DEGREES:
            _ask_if_moved(data, name, moved, since, slopes)
    if since:
        fact = f"The drift is judged from {since:g} {data.exposure_unit or ''}".strip()
        notes.append(assumption("since", f"{fact} on; ages still count from 0."))
    return altered(data, value=value, notes=notes) if slopes or since else data


def _check_constant(data: DegradationData, name: str, record: Array, since: float) -> None:
    """A stress that was stepped changes the rate of ageing, and no compensation mends that."""
    spans = np.split(np.where(data.exposure > since, record, np.nan), first_rows(data)[1:])
    moves = [
        np.ptp(np.quantile(x[np.isfinite(x)], [0.15, 0.85])) for x in spans if np.isfinite(x).any()
    ]
    if moves and np.median(moves) > _MOST_MOVE:
        raise InputError(
            f"The logged {name_text(name)} moves by {np.median(moves):.0f} degrees in the test, "
            "and the laws of drift need a constant stress. Analyse the readings of one step; or "
            "list when each unit failed, and fit those times with a schedule.",
            code="stepped_stress",
        )


def _moved(data: DegradationData, record: Array, since: float) -> Array:
    """Each reading's temperature less its unit's at ``since``. A gap in the log is bridged."""
    moved = np.zeros(record.size)
    for start, (time, _) in zip(first_rows(data), data.paths().values(), strict=True):
        rows = slice(start, start + time.size)
        if (known := np.isfinite(record[rows])).any():
            filled = np.interp(time, time[known], record[rows][known])
            moved[rows] = filled - filled[min(int(time.searchsorted(since)), time.size - 1)]
    return moved


def _ask_if_moved(
    data: DegradationData, name: str, moved: Array, since: float, slopes: dict[str, float]
) -> None:
    """Wavering is one of the errors that an oven's units share. A trend or a cold start is not."""
    oven, words = ovens(data, np.arange(moved.size)), name_text(name)
    ignore = Choice("The readings do not depend on it", {"compensate": slopes | {name: 0}})
    cure = (
        f"To correct them, give {option('compensate', {name: ...})}: how much the "
        f"{name_text(data.value_name)} rises for each degree."
    )
    for rows in ((oven == k) & (data.exposure >= since) for k in range(oven.max() + 1)):
        time, index = np.unique(data.exposure[rows], return_inverse=True)
        if time.size < 3:
            continue
        mean = np.bincount(index, moved[rows]) / np.bincount(index)
        centred = time[1:] - time[1:].mean()
        slope = centred @ mean[1:] / (centred @ centred)
        waver = np.sqrt(
            np.sum((mean[1:] - mean[1:].mean() - slope * centred) ** 2) / (time.size - 2)
        )
        trend, start = slope * np.ptp(time), mean[1] - slope * (time[1] - time[0]) - mean[0]
        if abs(trend) > _LEAST_MOVE and abs(slope) * np.linalg.norm(centred) > 4 * waver:
            raise InputError(
                f"The logged {words} {'rises' if trend > 0 else 'falls'} by {abs(trend):.2g} "
                f"degrees during the test. Its effect on the readings would pass for drift. {cure}",
                code="temperature_trend",
                choices=[ignore],
            )
        if abs(start) > max(2 * _LEAST_MOVE, 5 * waver):
            raise InputError(
                f"The first reading was taken {abs(start):.2g} degrees "
                f"{'colder' if start > 0 else 'warmer'} than the next, by the logged {words}. "
                f"The difference would pass for drift. {cure}",
                code="cold_start",
                choices=[
                    Choice("Start from the second reading", {"since": time[1].item()}),
                    ignore,
                ],
            )
