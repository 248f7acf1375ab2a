"""The one type that holds life data, whatever their censoring."""

from __future__ import annotations

import re
import sys
from collections.abc import Mapping, Sequence
from dataclasses import KW_ONLY, dataclass, field, replace
from typing import Any, Self

import numpy as np
from numpy.typing import ArrayLike, NDArray

from . import checks
from .checks import Array, InputError, Values, by_name, column, set_fields, text_column
from .notes import Note, Noted, assumption, warning
from .wording import counted, whole_text

_UNITS = {
    "ms": (1 / 3.6e6, "msec|millisecond"),
    "s": (1 / 3600, "sec|second"),
    "min": (1 / 60, "min|minute"),
    "h": (1.0, "h|hr|hour"),
    "kh": (1000.0, "khr|kilohour"),
    "d": (24.0, "day"),
    "weeks": (168.0, "wk|week"),
    "months": (730.0, "mo|month"),
    "years": (8760.0, "y|yr|year"),
}
"""The hours in each unit of time, and its other spellings."""
HOURS_PER_UNIT = {unit: hours for unit, (hours, _) in _UNITS.items()}
_MOST_LISTED = 20_000_000


@dataclass(frozen=True, repr=False, eq=False)
class LifeData(Noted):
    """What is known of each unit's life: it ended between two times.

    Equal times are a failure at that time. A ``time_upper`` of infinity, or NaN, is a survivor.
    A ``time_lower`` of 0 is a failure before the first inspection.

    Parameters
    ----------
    time_lower, time_upper : array_like
        One entry a row.
    count : array_like, optional
        The units in each row; 1 by default. Rows with no units are not kept.
    stresses : dict, optional
        Each stress by name, with one value a row or one for all. The name of a temperature ends
        in its scale: ``_c``, ``_k`` or ``_f``.
    entry : array_like, optional
        The age at which each row's units came under observation, for late entry (left
        truncation). Kept as None if all were watched from new.
    labels : dict, optional
        Text by name, with one value a row: a failure mode, a lot, a supplier. A missing value is
        kept as empty text.
    time_unit : str or None
        ``"s"``, ``"min"``, ``"h"``, ``"d"``, ``"weeks"``, ``"months"`` or ``"years"``, which may
        be spelt out, as in ``"days"``; any other word, such as ``"cycles"``; or None if not known.
        Times are never converted.
    source : str
        Where the data come from, or how a file was read.
    notes : tuple of Note
        What was assumed or doubted in making the data. Every result from them carries these on.

    Examples
    --------
    >>> LifeData([0, 500, 730, 1000], [500, 1000, 730, None], count=[1, 3, 1, 20])
    25 units: 5 failures (4 found at inspections), 20 survivors; times in h
    """

    time_lower: Values
    time_upper: Values
    _: KW_ONLY
    count: Values = None
    stresses: Mapping[str, Values] = field(default_factory=dict)
    time_unit: str | None = "h"
    source: str = ""
    entry: Values = None
    labels: Mapping[str, Values] = field(default_factory=dict)
    notes: Sequence[Note] = ()

    def __post_init__(self) -> None:
        lower = checks.numbers("time_lower", self.time_lower)
        if lower.ndim != 1 or not (size := lower.size):
            raise InputError("There are no data: give a flat list of times, one a row.")
        upper = np.fmin(column("time_upper", self.time_upper, size), np.inf)
        _check_times(lower, upper)
        stresses = {n: column(n, x, size) for n, x in by_name("stresses", self.stresses).items()}
        for name, values in stresses.items():
            _check(np.isfinite(values), name, values, "a stress must be a finite number")
        labels = {n: text_column(n, x, size) for n, x in by_name("labels", self.labels).items()}
        entry: Values = None if self.entry is None else _entry(self.entry, lower, upper)
        count = np.ones(size, np.int64) if self.count is None else _count(self.count, size)
        kept = slice(None) if count.all() else count > 0
        late = entry is not None and entry[kept].any()
        set_fields(
            self,
            # A unit seen working at entry cannot have failed before it.
            time_lower=frozen(np.maximum(lower, entry) if late else lower, kept),
            time_upper=frozen(upper, kept),
            count=frozen(count, kept),
            stresses={name: frozen(x, kept) for name, x in stresses.items()},
            time_unit=None if self.time_unit is None else _time_unit(self.time_unit),
            entry=frozen(entry, kept) if late else None,
            labels={name: frozen(x, kept) for name, x in labels.items()},
            notes=tuple(self.notes),
        )

    def __setstate__(self, state: dict[str, Any]) -> None:
        set_fields(self, **{"entry": None, "labels": {}} | with_notes(state))  # not in format 1

    @classmethod
    def from_times(cls, time: ArrayLike, failed: ArrayLike | None = None, **more: Any) -> Self:
        """Life data from one time a row, and whether the unit failed then or was still working.

        By default all failed. ``count``, ``stresses`` and the other keywords are the class's own.

        Examples
        --------
        >>> LifeData.from_times([310, 520, 1000], failed=[True, True, False])
        3 units: 2 failures, 1 survivor; times in h
        """
        lower = upper = checks.numbers("time", time)
        if failed is not None:
            flag = column("failed", failed, lower.size)
            valid = (flag == 0) | (flag == 1)
            _check(valid, "failed", flag, "give True or 1 for a failure, else 0")
            upper = np.where(flag, lower.ravel(), np.inf)
        return cls(lower, upper, **more)

    @property
    def units(self) -> int:
        """The number of units."""
        return int(self.count.sum())

    @property
    def failures(self) -> int:
        """The number of units that failed."""
        return int(self.count @ (self.time_upper < np.inf))

    @property
    def survivors(self) -> int:
        """The number of units still working when last seen."""
        return self.units - self.failures

    def select(self, rows: ArrayLike) -> Self:
        """The rows chosen by a list of booleans, or of positions."""
        try:
            index = np.arange(self.count.size)[np.asarray(rows)] if np.size(rows) else np.arange(0)
        except (IndexError, ValueError):
            cure = f"one boolean for each of the {self.count.size} rows, or positions below that"
            raise InputError(f"Give {cure}.") from None
        one_a_row = index.size == self.count.size and index.size > 2
        if one_a_row and index.max() < 2 and np.asarray(rows).dtype != bool:
            raise InputError("0 and 1 could be positions or flags. Give booleans: flags == 1.")
        if not index.size:
            raise InputError("The selection holds no rows. Check its condition.")
        return replace(
            self,
            time_lower=self.time_lower[index],
            time_upper=self.time_upper[index],
            count=self.count[index],
            stresses={name: values[index] for name, values in self.stresses.items()},
            entry=None if self.entry is None else self.entry[index],
            labels={name: values[index] for name, values in self.labels.items()},
        )

    def by_stress(self, *names: str) -> dict[tuple[float, ...], Self]:
        """Split by the stresses named, or by all. The keys are their values, in rising order."""
        chosen = [checks.one_of("stress", name, self.stresses) for name in names or self.stresses]
        columns = [self.stresses[name] for name in chosen]
        return {
            tuple(x[rows[0]].item() for x in columns): self.select(rows)
            for rows in group_rows(columns, self.count.size)
        }

    def __repr__(self) -> str:
        failures, found = counted(self.failures, "failure"), int(self.count @ inspected(self))
        if found:
            failures += f" ({whole_text(found)} found at inspections)"
        parts = [
            f"{counted(self.units, 'unit')}: {failures}, {counted(self.survivors, 'survivor')}",
            f"times in {self.time_unit}" if self.time_unit else "time unit not stated",
        ]
        if self.entry is not None:
            parts.append(f"{whole_text(self.count[self.entry > 0].sum())} entered late")
        for name, values in self.stresses.items():
            levels = [f"{level:g}" for level in np.unique(values)]
            span = ", ".join(levels) if len(levels) < 7 else f"{levels[0]} to {levels[-1]}"
            parts.append(f"{name} {span}")
        return f"{'; '.join(parts)}\n{self.source}".strip()


def with_notes(state: dict[str, Any]) -> dict[str, Any]:
    """A pickle's fields. Formats 1 and 2 kept their notes as lines of the source."""
    if "notes" in state:
        return state
    notes = []
    for line in map(str.strip, state["source"].splitlines()):
        if line.startswith(("Check: ", "Not kept")):
            notes.append(warning("stored_doubt", line.removeprefix("Check: ")))
        elif line.startswith("Paths straight in"):
            notes.append(assumption("pseudo_lives", line))
    return state | {"notes": tuple(notes)}


def as_life_data(data: Any) -> LifeData:
    """Return life data as they are, and SciPy's ``CensoredData`` as life data in no stated unit."""
    stats = sys.modules.get("scipy.stats")  # slow to import; whoever has such data already did
    if stats and isinstance(data, stats.CensoredData):
        # Their only public view is their repr, which here has every value with all its digits.
        with np.printoptions(threshold=sys.maxsize, formatter={"float": lambda x: str(float(x))}):
            lists = re.findall(r"array\((.*?\])(?:\)|, [a-z])", repr(data))
        exact, left, right, ends = (np.array(re.findall(r"[^][, ]+", x), float) for x in lists)
        lower = np.r_[exact, np.zeros(left.size), right, ends[::2]]
        upper = np.r_[exact, left, np.full(right.size, np.inf), ends[1::2]]
        return LifeData(lower, upper, time_unit=None)
    cure = "Make it with LifeData.from_times, or from a file or DataFrame with read_life_data."
    checks.instance("data", data, LifeData, cure)
    return data


def frozen(array: Values, rows: Any) -> Values:
    """Some rows of an array, which nobody can then change."""
    chosen = array[rows]
    chosen.flags.writeable = False
    return chosen


def entry_ages(data: LifeData) -> Array:
    return np.zeros(data.count.size) if data.entry is None else data.entry


def end_times(data: LifeData) -> Values:
    """When each row's units were found failed, or were last seen working."""
    return np.where(data.time_upper < np.inf, data.time_upper, data.time_lower)


def need_stress(data: Any, name: str) -> None:
    if name not in data.stresses:
        known = ", ".join(data.stresses) or "none"
        problem = f"The data have no stress {name!r}. Their stresses are: {known}."
        raise InputError(f"{problem}\n{data.source}".strip(), code="unknown_stress")


def label_values(data: LifeData, label: str) -> NDArray[np.str_]:
    if not isinstance(label, str) or label not in data.labels:
        known = ", ".join(data.labels) or "none"
        raise InputError(
            f"The data have no label {label!r}. Their labels are: {known}. "
            "Give it to LifeData in labels, or name its column to read_life_data.",
            code="bad_label",
        )
    return data.labels[label]


def inspected(data: LifeData) -> NDArray[np.bool_]:
    """The rows of failures whose time is known only to lie in an interval."""
    return (data.time_lower < data.time_upper) & (data.time_upper < np.inf)


def shares_inspections(data: LifeData) -> bool:
    """Whether no unit entered, left or was looked at within the interval of another's failure."""
    ends = end_times(data)
    times = np.unique(np.r_[entry_ages(data), data.time_lower, ends])
    return bool((times.searchsorted(ends) - times.searchsorted(data.time_lower) <= 1).all())


def group_rows(columns: list[Array], size: int) -> list[NDArray[np.intp]]:
    """The positions of the rows at each combination of values, in rising order."""
    if not columns:
        return [np.arange(size)]
    order = np.lexsort(columns[::-1])
    changes = np.diff(np.array(columns)[:, order]).any(axis=0)
    return np.split(order, np.flatnonzero(changes) + 1)


def one_per_unit(values: Array, count: NDArray[np.int64]) -> Array:
    """Repeat each row's value for each of its units."""
    if count.sum() > _MOST_LISTED:
        raise InputError(
            f"This method lists every unit, and takes at most {_MOST_LISTED:,}. "
            "Use turnbull() or fit(), which work on counts."
        )
    return np.repeat(values, count)


def _time_unit(word: str) -> str:
    """The usual name of a unit; or any other word as it is."""
    checks.instance("time_unit", word, str, 'Give a word, such as "h".')
    for unit, (_, spellings) in _UNITS.items():
        if re.fullmatch(f"({spellings})s?", word.strip().lower()):
            return unit
    return word


def _count(count: ArrayLike, size: int) -> NDArray[np.int64]:
    given = column("count", count, size)
    valid = (given >= 0) & (given <= 1e12) & (given == np.floor(given))
    _check(valid, "count", given, "a count must be a whole number from 0 to 1e12")
    if not given.any():
        raise InputError("Every count is 0: give at least one unit.")
    return given.astype(np.int64)


def _check(valid: NDArray[np.bool_], name: str, values: Array, rule: str) -> None:
    if not valid.all():
        row = int(valid.argmin())
        problem = f"{rule}; got {values[row]:g}."
        error = InputError(f"Row {row + 1}, {name}: {problem}", code="bad_row")
        error.row = row, problem
        raise error


def _entry(entry: ArrayLike, lower: Array, upper: Array) -> Array:
    start = column("entry", entry, lower.size)
    _check((start >= 0) & (start < np.inf), "entry", start, "the age at entry must be 0 or more")
    rule = (
        "the age at entry must come before the unit's failure or last sighting (count both from "
        "when the unit was new)"
    )
    inspected_first = (lower == 0) & (upper < np.inf)
    _check((start < upper) & ((start <= lower) | inspected_first), "entry", start, rule)
    return start


def _check_times(lower: Array, upper: Array) -> None:
    rule = "the time is missing or infinite: give the last time the unit was seen working"
    _check(np.isfinite(lower), "time_lower", lower, rule)
    _check(lower >= 0, "time_lower", lower, "the time is negative: count from the test's start")
    rule = "the interval ends before its start: swap the two, or give a survivor no end"
    _check(upper >= lower, "time_upper", upper, rule)
    rule = (
        "a failure at time 0 fits no life distribution. If the unit was dead on arrival, remove it "
        "and report it apart; if it failed before the first inspection, give the interval from 0 "
        "to that inspection"
    )
    _check(upper > 0, "time_lower", lower, rule)
