"""What the other columns say of the rows: their units, stresses or groups, or something unknown."""

import re
from collections.abc import Callable, Iterable
from typing import Any, TypeAlias

import numpy as np
from numpy.typing import NDArray

from .._models.checks import Array, InputError, one_of
from .._models.notes import assumption
from .asking import Keywords, Question, several
from .cells import CONDITION, Column, levels_in
from .names import WORDS, listed, name_of, stress_key, tidy, unit_of
from .sheet import Sheet, coding, giving, hints

Index: TypeAlias = NDArray[np.intp]
_HARMLESS = ("", "note", "ignore", "filter", "unit", "place", "date")  # if nothing takes them


def combined(columns: Iterable[NDArray[Any]], size: int) -> Index:
    """A number for each combination of the columns' values."""
    index = np.zeros(size, np.intp)
    for column in columns:
        index = np.unique_inverse(index * size + np.unique_inverse(column)[1])[1]
    return index


def runs(index: Index, time: NDArray[Any]) -> list[Index]:
    """The rows that share each index, in order of time."""
    order = np.lexsort((time, index))
    return np.split(order, np.flatnonzero(np.diff(index[order])) + 1)


def varies_within(index: Index, other: Index) -> bool:
    return np.unique(index * index.size + other).size > np.unique(index).size


def unit_index(sheet: Sheet) -> Index:
    """A number for each named unit. Each group or oven numbers its own slots and dies."""
    names = sheet.all("unit")[:1] or sheet.all("place", "group", "stress")
    return combined((column.index for column in names), sheet.rows.size)


def read_stresses(sheet: Sheet) -> dict[str, tuple[Column, Array]]:
    """The columns that are stresses by name or by declaration, under their names in the data."""
    scale = unit_of(sheet.given.get("temperature_unit", ""))[0]
    one_of("temperature_unit", scale.upper() or "C", ("C", "K", "F"))
    stepped, stresses = set(map(tidy, sheet.given.get("scheduled", ()))), {}
    for column in sheet.all("stress", ""):
        if column.role or column.name.concepts & {"condition"}:
            _take_conditions_apart(sheet, column)
    for column in sheet.all("stress"):
        name, hot = column.name, "temperature" in column.name.concepts
        chosen = column.declared or sheet.named_in("stress_columns", column)
        scheduled = stepped & {tidy(column.key), name.stem, stress_key(name)}
        if scheduled or ("stress_columns" in sheet.given and not chosen):
            column.role = "ignore"
            continue
        if not (column.declared or column.numeric):
            column.role = ""
            continue
        values = sheet.values(column)
        units = {tidy(unit) for unit in {name.unit, *column.units[column.units != ""]} if unit}
        wrong = (~np.isfinite(values) & ~column.blank) | (column.marks != "") | (len(units) > 1)
        sheet.refuse(column, wrong, "is not a number in one unit.", giving("ignore", column))
        unit = "".join(units) or (scale if hot or not name.role else "")
        key = stress_key(name._replace(unit=unit))
        if key in stresses or (hot and scale not in ("", unit)):
            raise InputError(f"Column {column} repeats a stress, or states another scale.")
        if unit or not hot:
            stresses[key], column.used = (column, values), "stress"
        elif column.declared or len(column.distinct) > 1:
            answers = ({"temperature_unit": scale} for scale in "CKF")
            raise Question("temperature_unit", f"The temperature {column} has no scale.", *answers)
        else:
            column.role = "ignore"
    for name in several(sheet.given.get("stress_columns")):
        sheet.named(name)
    return stresses


def _take_conditions_apart(sheet: Sheet, column: Column) -> None:
    """Cells such as "Ta=85°C" and "85C/100mA" state their own stresses."""
    if (column.numeric and column.role) or not (levels := levels_in(column.distinct, CONDITION)):
        return
    for key, own in levels.items():
        name, cells = name_of(key), np.array(own)[column.index]
        if column.declared and len(levels) == 1:  # it keeps the name that the user knows it by
            column.fill(cells).name = column.name._replace(unit=name.unit)
        else:
            sheet.add(key, "stress", cells, name)
            column.role, column.used = "ignore", "stress"


def ask_about_steps(sheet: Sheet, column: Column, sign: str, cure: str) -> None:
    """A column that looks stepped is a constant stress only if it is declared to be one."""
    if not sheet.named_in("columns", column):
        cause = f"{sign}, as in a step-stress test. {cure}"
        raise Question("stepped_stress", cause, giving("stress", column))


def read_labels(sheet: Sheet) -> dict[str, NDArray[np.str_]]:
    """The lots and other groups, under the names that the user typed, or else their headers."""
    for column in sheet.all("group"):
        column.used = "group"
        if len(column.distinct) > 1 and not column.declared:
            fact = f"The groups in {column} ({listed(column.distinct, 6)}) are taken to be alike."
            sheet.notes.append(assumption("pooled_groups", fact))
    return {c.declared or c.key: c.cells.astype(str) for c in sheet.all("group")}


def sorting(column: Column, known: Index, units: float) -> list[str]:
    """The roles of a column that sorts the units into a few kinds, beyond those ``known``."""
    kinds = len(column.distinct)
    if not 1 < kinds <= max(2, units / 2) or not varies_within(known, column.index):
        return []
    levelled = column.numeric or levels_in(column.distinct, CONDITION)
    roles = ["stress"] if levelled and not column.blank.any() else []
    return roles + (["group", "filter"] if kinds <= 12 and not column.name.unit else [])


def ask_about_unknown(sheet: Sheet, possible: Callable[..., list[str]], compare: bool) -> None:
    """Ask about each unknown column that has a ``possible`` role. Offer to ``compare`` groups."""
    pairs = [(role, column) for column in sheet.unknown() for role in possible(column)]
    likely, others = list[Keywords](), list[Keywords]()
    for role, column in pairs:
        compared = compare and role == "group"
        answer = {"group_column": column.key} if compared else giving(role, column)
        (likely if role in hints(column) else others).append(answer)
    if doubts := dict.fromkeys(column for _, column in pairs):
        cause = f"The meaning of {listed(doubts)} is not clear, and could change the answer."
        answers = [*likely, giving("ignore", *doubts), *others]
        plain = all(role == "entry" for role, _ in pairs) and not likely
        raise Question("unknown_column", cause, *answers, plain=plain)


def ask_about_unused(sheet: Sheet, *meanings: str) -> None:
    """Ask about a named column that the layout had no place for, and about alarming words."""
    for column in (c for c in sheet.columns if not c.used and not c.blank.all()):
        if column.declared and column.role not in (*_HARMLESS, "stress", "status"):
            raise InputError(f"This layout has no place for {column} as {column.role!r}.")
        if not column.declared and column.role not in (*_HARMLESS, "exposure", "start", "value"):
            cause = f"By its name {column} could change the answer, but it has no place here."
            answers = [giving("ignore", column)]
            if column.role == "truncation":
                cause += " Left truncation is an age at entry. No model has right truncation."
                answers.append(giving("entry", column))
            raise Question("unknown_column", cause, *answers)
        if column.role in ("", "note") and not column.numeric and not sheet.codes(column):
            alarms = column.each(lambda x: bool(re.search(WORDS["patterns"]["alarm"], tidy(x))))
            answers = [giving("ignore", column)]
            answers += [coding(column, meaning, *column.cells[alarms]) for meaning in meanings]
            sheet.refuse(column, alarms, "may disqualify its row.", *answers)
