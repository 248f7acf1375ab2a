"""What the other columns say of the rows: their stresses, their groups, or something unknown."""

import re
from collections.abc import Callable, Iterable, Sequence
from typing import Any, TypeAlias

import numpy as np
from numpy.typing import NDArray

from .._models.checks import Array, InputError, one_of
from .._models.notes import assumption
from .asking import Question, coding, giving, several
from .cells import Column, levels_in
from .names import WORDS, listed, name_of, stress_key, tidy, unit_of
from .sheet import Sheet, hints

Index: TypeAlias = NDArray[np.intp]
_HARMLESS = ("", "note", "ignore", "unit", "place", "date", "stress")  # if nothing takes them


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


def read_stresses(sheet: Sheet) -> dict[str, tuple[Column, Array]]:
    """The columns that are stresses by name or by declaration, under their names in the data."""
    scale = unit_of(sheet.given.get("temperature_unit", ""))[0]
    one_of("temperature_unit", scale.upper() or "C", ("C", "K", "F"))
    for column in sheet.all("stress", "group", ""):  # cells such as "85C/100mA" state their own
        named = column.role == "stress" or column.name.concepts & {"condition", "oven"}
        if not named or (column.numeric and column.role == "stress"):
            continue
        for key, own in (levels := levels_in(column.distinct)).items():
            if column.declared and len(levels) == 1:  # it keeps the name that the user knows it by
                column.name = column.name._replace(unit=name_of(key).unit)
                column.fill(np.array(own)[column.index])
            else:
                sheet.add(key, "stress", np.array(own)[column.index])
                column.role, column.used = "ignore", "stress"
    kept = several(sheet.given.get("stress_columns"))
    chosen, stepped = (
        list(map(sheet.named, kept)),
        sheet.matching(*sheet.given.get("scheduled", ())),
    )
    stresses = {}
    for column in sheet.all("stress"):
        name, hot = column.name, "temperature" in column.name.concepts
        if column in stepped or (kept and column not in chosen and not column.declared):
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
    return stresses


def ask_about_steps(sheet: Sheet, column: Column, sign: str, cure: str) -> None:
    """A column that looks stepped is a constant stress only if it is declared to be one."""
    if column not in sheet.matching(*sheet.given.get("columns", ())):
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


def sorting(column: Column, known: Index, units: float, grouping: str) -> list[str]:
    """The roles of a column that sorts the units into a few kinds, beyond those ``known``."""
    kinds = len(column.distinct)
    if not 1 < kinds <= max(2, units / 2) or not varies_within(known, column.index):
        return []
    levelled = (column.numeric or levels_in(column.distinct)) and not column.blank.any()
    roles = ["stress"] if levelled else []
    return roles + ([grouping, "filter"] if kinds <= 12 and not column.name.unit else [])


def ask_about_unknown(
    sheet: Sheet, possible: Callable[[Column], list[str]], lacking: Sequence[str] = ()
) -> None:
    """Ask about unknown columns that have ``possible`` roles, or words that disqualify a row.

    The roles that the table is ``lacking`` come before the others.
    """
    unknown = [c for c in sheet.spare("", "note", "value") if not c.blank.all()]
    unknown = [c for c in unknown if "survived" not in sheet.codes(c).values()]
    pairs = [(role, column) for column in unknown for role in possible(column)]
    likely = [(role, column) for role, column in pairs if role in hints(column)]
    if not any(role in lacking for role, _ in likely):
        likely += [pair for role in lacking for pair in pairs if pair[0] == role]
    alarm = re.compile(WORDS["patterns"]["alarm"])
    alarms = {c: [x for x in c.distinct if alarm.search(tidy(x))] for c in unknown if not c.numeric}
    alarms = {column: cells for column, cells in alarms.items() if cells}
    if doubts := dict.fromkeys([*(column for _, column in pairs), *alarms]):
        answers = [giving(*pair) for pair in likely] + [giving("ignore", *doubts)]
        answers += [coding(c, x, *alarms[c]) for c in alarms for x in ("survived", "ignore")]
        others = [pair for pair in pairs if pair not in likely]
        answers += [{"group_column": c.key} if x == "compared" else giving(x, c) for x, c in others]
        cause = f"The meaning of {listed(doubts)} is not clear, and could change the answer."
        plain = all(role == "entry" for role, _ in pairs) and not likely and not alarms
        raise Question("unknown_column", cause, *answers, plain=plain)


def ask_about_unused(sheet: Sheet) -> None:
    """Ask about a named column that the layout had no place for."""
    for column in (c for c in sheet.columns if not c.used and not c.blank.all()):
        if column.declared and column.role not in (*_HARMLESS, "status", "filter"):
            raise InputError(f"This layout has no place for {column} as {column.role!r}.")
        if not column.declared and column.role not in (*_HARMLESS, "exposure", "start", "value"):
            cause = f"By its name {column} could change the answer, but it has no place here."
            if column.role == "truncation":
                cause += " Left truncation is an age at entry. No model has right truncation."
            raise Question(
                "unknown_column", cause, *(giving(x, column) for x in ("ignore", "entry"))
            )
