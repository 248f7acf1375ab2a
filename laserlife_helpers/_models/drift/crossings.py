"""Each unit's life as it was seen: between which readings it crossed the threshold, or died."""

from __future__ import annotations

from typing import NamedTuple, Unpack

import numpy as np

from ..checks import Array, InputError
from ..degradation import DegradationData, first_rows, found_dead, last_rows
from ..lifedata import LifeData
from ..notes import Note, assumption, warning
from ..wording import listed
from .preparation import Judging, Rack, prepare
from .screening import deaths_text


class Seen(NamedTuple):
    """The two ends of each unit's first failure, and when it had failed for good."""

    lower: Array
    upper: Array
    for_good: Array
    notes: list[Note]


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
    return seen_lives(prepare(data, threshold, **judging))


def seen_lives(rack: Rack) -> LifeData:
    lower, upper, _, notes = observed(rack)
    return life_data(rack, lower, upper, [f"Observed crossings. {rack.rule}"], notes)


def drift_crossings(rack: Rack) -> LifeData:
    """The crossings, with a unit that died suddenly as a survivor."""
    lower, upper, *_ = observed(rack)
    upper = np.where(upper == found_dead(rack.readings), np.inf, upper)
    return life_data(rack, lower, upper, [rack.rule], [])


def observed(rack: Rack) -> Seen:
    data, notes = rack.readings, []
    first, last, rows = first_rows(data), last_rows(data), np.arange(data.value.size)
    # The slack lets a reading that is at the threshold but for rounding count as failed.
    beyond = rack.sign * (data.value - rack.threshold) >= -1e-12 * abs(rack.threshold)
    fails = np.minimum(np.minimum.reduceat(np.where(beyond, rows, rows.size), first), last + 1)
    stays = np.maximum(np.maximum.reduceat(np.where(beyond, 0, rows + 1), first), first)
    lower, both = np.where(fails > first, data.exposure[fails - 1], 0), np.array([fails, stays])
    upper, for_good = np.where(both > last, found_dead(data), data.exposure[np.minimum(both, last)])
    if (lifeless := (upper == 0) | ((lower == 0) & np.isinf(upper))).any():
        row = first[lifeless.argmax()]
        fault = "is already at or beyond the threshold" if beyond[row] else "was read only once,"
        raise InputError(
            f"Unit {str(data.unit[row])!r} {fault} at {data.exposure_name} 0, so it has no life to "
            "record. Drop the unit, or check the threshold."
        )
    if (returned := for_good > upper).any():
        fact = f"Readings passed the threshold and came back: {listed(rack.names[returned])}. They "
        fact += "are too like the noise to be dropouts, so they count."
        notes.append(warning("recrossed", fact, "Delete any that you know to be false."))
    if data.dead_by:
        fact = f"A life ends in drift or in sudden death ({deaths_text(data, data.dead_by)})."
        notes.append(assumption("pooled_deaths", fact, "A qualification keeps the two apart."))
    return Seen(lower, upper, for_good, notes)


def life_data(
    rack: Rack, lower: Array, upper: Array, account: list[str], notes: list[Note]
) -> LifeData:
    data, rows = rack.readings, first_rows(rack.readings)
    return LifeData(
        lower,
        upper,
        stresses={name: column[rows] for name, column in data.stresses.items()},
        labels={name: column[rows] for name, column in data.labels.items()},
        time_unit=data.exposure_unit,
        source="\n".join([data.source, *account]).strip(),
        notes=tuple(dict.fromkeys([*data.notes, *notes])),
    )
