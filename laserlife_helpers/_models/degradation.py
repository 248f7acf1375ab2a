"""Repeated measurements of the same units against time or dose."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from dataclasses import KW_ONLY, dataclass, field, replace
from itertools import pairwise
from typing import Any

import numpy as np
from numpy.typing import ArrayLike, NDArray

from . import checks
from .checks import Array, InputError, Values, by_name, column, set_fields, single, text_column
from .lifedata import frozen, with_notes
from .notes import Note, Noted
from .wording import counted


@dataclass(frozen=True, repr=False, eq=False)
class DegradationData(Noted):
    """Readings of one quantity, taken again and again on the same units.

    The three arrays have one entry a reading, in any order. They are stored unit by unit, in
    order of first appearance, and by rising exposure within a unit.

    Parameters
    ----------
    unit : array_like
        Which unit was measured: names or numbers, kept as text.
    exposure : array_like
        Time or dose at the reading, 0 or more.
    value : array_like
        The reading. NaN marks a missing one, which is left out and counted in ``missing``.
    exposure_name, value_name : str
        Words for the two quantities, used in labels.
    exposure_unit : str or None
        Such as ``"h"`` or ``"Gy"``; None if not stated.
    source : str
        Where the data come from, or how a file was read.
    stresses, labels : dict, optional
        Numbers, such as an oven's temperature, and text, such as a lot, by name: one value a
        reading, or one for all. A unit keeps its stress throughout.
    logged : dict, optional
        A stress as it was logged, one value a reading, where it varies within a unit. ``stresses``
        then holds each unit's mean under the same name. NaN marks a reading with none logged.
    dead_by : dict, optional
        For each unit that died suddenly, the exposure at which it was first found dead. Its last
        reading is the last time that it was seen working.
    zero : float or None
        The value that stands for no signal at all, towards which exponential decay runs: 0 for
        raw readings, −1 for relative changes, and None if it is not known.
    notes : tuple of Note
        What was assumed or doubted in making the data. Every result from them carries these on.

    Examples
    --------
    >>> DegradationData(["A", "A", "B", "B"], [0, 500, 0, 500], [25.0, 25.9, 24.6, 25.8])
    Degradation data: 4 readings of value on 2 units, time 0 to 500 h
    """

    unit: Values
    exposure: Values
    value: Values
    _: KW_ONLY
    exposure_name: str = "time"
    exposure_unit: str | None = "h"
    value_name: str = "value"
    source: str = ""
    stresses: Mapping[str, Values] = field(default_factory=dict)
    labels: Mapping[str, Values] = field(default_factory=dict)
    logged: Mapping[str, Values] = field(default_factory=dict)
    dead_by: Mapping[str, float] = field(default_factory=dict)
    zero: float | None = 0.0
    notes: Sequence[Note] = ()
    missing: int = field(init=False)
    _first_rows: NDArray[np.intp] = field(init=False)

    def __post_init__(self) -> None:
        names = np.asarray(self.unit).astype(str)
        at, reading = checks.non_negative("exposure", self.exposure), _read("value", self.value)
        if not (names.ndim == 1 and names.shape == at.shape == reading.shape):
            raise InputError(
                "unit, exposure and value must be lists of one length, one entry a reading; "
                f"got shapes {names.shape}, {at.shape} and {reading.shape}."
            )
        if (unnamed := text_column("unit", names, size := names.size) == "").any():
            raise InputError(f"Reading {unnamed.argmax() + 1} has no unit: name it on every row.")
        present = ~np.isnan(reading)
        if not present.any():
            raise InputError("There are no readings: give at least one value.")
        _, first, index = np.unique(names, return_index=True, return_inverse=True)
        order = np.lexsort((at, first[index]))
        order = order[present[order]]
        set_fields(
            self,
            unit=frozen(names, order),
            exposure=frozen(at, order),
            value=frozen(reading, order),
            missing=size - order.size,
            dead_by={n: single("dead_by", x) for n, x in by_name("dead_by", self.dead_by).items()},
            zero=None if self.zero is None else single("zero", self.zero),
            notes=tuple(self.notes),
        )
        for kind, check in _COLUMNS.items():
            given = by_name(kind, getattr(self, kind)).items()
            set_fields(self, **{kind: {n: frozen(check(n, x, size), order) for n, x in given}})
        self._find_units()
        self._check_units()

    def _find_units(self) -> None:
        changes = np.flatnonzero(self.unit[1:] != self.unit[:-1])
        set_fields(self, _first_rows=np.append(0, changes + 1))

    def _check_units(self) -> None:
        """Each has one reading at a time, one stress throughout, and no reading after its death."""
        unit, at = self.unit, self.exposure
        same = unit[1:] == unit[:-1]
        if (twice := same & (at[1:] == at[:-1])).any():
            raise InputError(
                f"Unit {str(unit[twice.argmax()])!r} has two readings at {self.exposure_name} "
                f"{at[twice.argmax()]:g}: average them, or give different units different names."
            )
        for name, level in self.stresses.items():
            if (steps := same & (level[1:] != level[:-1])).any():
                raise InputError(
                    f"{name} changes during the test of unit {str(unit[steps.argmax()])!r}, which "
                    "is a stepped stress. The models need a constant one: if it only wavers, give "
                    "each unit its mean."
                )
        last = last_rows(self) if self.dead_by else np.arange(0)
        last_seen = dict(zip(unit[last].tolist(), at[last], strict=True))
        for name, when in self.dead_by.items():
            if last_seen.get(name, np.inf) >= when:
                raise InputError(
                    f"Unit {name!r} is dead by {when:g}, so it needs a reading before that and "
                    "none from then on."
                )

    def __setstate__(self, state: dict[str, Any]) -> None:
        set_fields(self, **{name: {} for name in (*_COLUMNS, "dead_by")} | with_notes(state))
        self._find_units()

    @property
    def units(self) -> int:
        """The number of units with at least one reading."""
        return first_rows(self).size

    def paths(self) -> dict[str, tuple[Array, Array]]:
        """Each unit's exposures and values, by the unit's name."""
        spans = pairwise([*first_rows(self).tolist(), self.unit.size])
        return {str(self.unit[a]): (self.exposure[a:b], self.value[a:b]) for a, b in spans}

    def select(self, rows: ArrayLike) -> DegradationData:
        """The readings that a mask picks, such as ``data.exposure <= 2000``.

        A unit's death is kept only with its last reading, and if it was found by the last
        exposure left; so cutting a test short drops the deaths that came later.
        """
        mask = np.asarray(rows)
        if mask.dtype != bool or mask.shape != self.value.shape:
            raise InputError(f"Give True or False for each of the {self.value.size} readings.")
        last = last_rows(self)
        whole = set(self.unit[last[mask[last]]])
        end = self.exposure[mask].max(initial=0)
        end = np.inf if end == self.exposure.max() else end
        deaths = {x: when for x, when in self.dead_by.items() if x in whole and when <= end}
        return altered(self, mask, dead_by=deaths)

    def __repr__(self) -> str:
        span = f"{self.exposure.min():g} to {self.exposure.max():g} {self.exposure_unit or ''}"
        head = (
            f"Degradation data: {self.value.size} readings of {self.value_name} on "
            f"{counted(self.units, 'unit')}, {self.exposure_name} {span.strip()}"
        )
        missing = f" ({self.missing} missing, left out)" if self.missing else ""
        return f"{head}{missing}\n{self.source}".strip()


def _read(name: str, value: ArrayLike) -> Array:
    return checks.require(name, value, lambda x: ~np.isinf(x), "finite, or NaN if missing")


_COLUMNS: dict[str, Any] = {
    "stresses": lambda name, x, size: column(name, checks.finite(name, x), size),
    "labels": text_column,
    "logged": lambda name, x, size: column(name, _read(name, x), size),
}
"""The fields that hold columns by name, and the check of each."""


def first_rows(data: DegradationData) -> NDArray[np.intp]:
    """The row of each unit's first reading."""
    return data._first_rows.copy()


def last_rows(data: DegradationData) -> NDArray[np.intp]:
    """The row of each unit's last reading."""
    return np.append(first_rows(data)[1:], data.unit.size) - 1


def found_dead(data: DegradationData) -> Array:
    """When each unit was; infinity if it did not die."""
    return np.array([data.dead_by.get(x, np.inf) for x in data.unit[first_rows(data)].tolist()])


def altered(data: DegradationData, rows: Any = slice(None), **changes: Any) -> DegradationData:
    """Some rows of the data, with any argument of the constructor replaced."""
    parts = {name: getattr(data, name)[rows] for name in ("unit", "exposure", "value")}
    for kind in _COLUMNS:
        parts[kind] = {name: x[rows] for name, x in getattr(data, kind).items()}
    return replace(data, **parts | changes)


def check_readings(data: object) -> None:
    cure = "Make DegradationData, or read a file or DataFrame with read_degradation."
    checks.instance("data", data, DegradationData, cure)
