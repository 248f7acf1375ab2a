"""What tells the rows apart: their stresses, their groups and their units' names."""

import re
from collections.abc import Collection
from typing import Any

import numpy as np

from .._models.checks import Array, InputError
from .._models.notes import assumption, option
from .._models.wording import listed, quoted
from .asking import Question, coding, giving, several
from .cells import Column, levels_in
from .leftovers import check_names
from .names import PATTERNS, SCALES, name_of, stress_key, tidy
from .sheet import TYPED, Sheet

Stresses = dict[str, tuple[Column, Array]]  # by name, each with the column that it comes from


def stress_name(typed: str, names: Collection[str]) -> str:
    """The name among ``names`` of a column as the user typed it, with or without its unit."""
    full = stress_key(name_of(typed))
    found = [name for name in names if name in (typed, tidy(typed), full)]
    found = found or [name for name in names if name.startswith(f"{full}_")]
    if len(found) != 1:
        cause = f"{quoted(typed)} is not one of the stresses: {listed(names) or 'none'}."
        raise InputError(f"{cause} A stress needs a column of its own, which is not the readings.")
    return found[0]


def stresses_of(sheet: Sheet) -> Stresses:
    found: Stresses = {}
    for column in (named := sheet.all("stress")) + sheet.all("group"):
        if column.role == "group" and named and not sheet.divides(column, named):
            continue  # its levels have a column of their own
        _check_ovens(sheet, column)
        plain = column.numeric and not any(" " in unit for unit in np.unique(column.units))
        own = [] if plain and column.role == "stress" else _stated(sheet, column)
        for key, values in own or [_stress(sheet, x) for x in [column] if x.role == "stress"]:
            if (found.setdefault(key, (column, values))[1] != values).any():
                raise InputError(f"Two columns give the stress {key}. One is {column}.")
    if "stress_columns" in sheet.keywords:
        typed = set(several(sheet.keywords["stress_columns"])) - {x.declared for x in sheet.columns}
        names = {stress_name(name, found) for name in typed}
        found = {key: own for key, own in found.items() if key in names or own[0].keyword}
    told = [f"{own} as {x}" if x != own.key else own for x, (own, _) in found.items()]
    sheet.said["stress"] = list(map(str, told))
    return found


def _check_ovens(sheet: Sheet, column: Column) -> None:
    """Ask before ovens, or sheets, are pooled though nothing gives their stresses."""
    ovens = column.role == "group" and "oven" in column.name.concepts and column.distinct[1:]
    if not ovens or column.keyword or sheet.all("stress"):
        return
    if not any(levels_in(x.distinct) for x in sheet.all("group")):
        numbers = {cell: re.findall(r"(?<!\d)[1-9]\d\d?(?!\d)", cell) for cell in column.distinct}
        hot = {f"{column.key}:{x}": f"{own[0]} °C" for x, own in numbers.items() if len(own) == 1}
        heats = {"codes": hot} if len(hot) == len(numbers) else {}
        cause = f"The groups in {column} may have had different stresses. Give each its level."
        raise Question("unknown_column", cause, heats, giving("group", column))


def _stated(sheet: Sheet, column: Column) -> list[tuple[str, Array]]:
    """The stresses that every cell states, as "85C/100mA" does."""
    levels, found = levels_in(column.distinct), []
    uneven = any(len(levels_in([cell])) > len(levels) > 0 for cell in column.distinct)
    vague = 0 < len(set(zip(*levels.values(), strict=True))) < len(column.distinct)
    if (uneven and not column.keyword) or (vague and column.role == "stress"):
        cause = f"Column {column} does not state the same stresses, and only those, in every cell."
        raise Question("unknown_column", cause, giving("group", column))
    lots = levels and PATTERNS["lot"].search(column.key) and not column.keyword
    if lots and all(re.fullmatch(r"\d+[A-Za-z]", cell) for cell in column.distinct):
        cause = f"Column {column} may give the lots' names, or their stresses."
        raise Question("unknown_column", cause, giving("stress", column), giving("ignore", column))
    for key, texts in levels.items():
        key = f"{column.name.stem}_{key.split('_')[-1]}" if column.keyword in TYPED else key
        found.append((key, sheet.numbers(Column.of(column.key, texts))[column.index]))
    return found


def _stress(sheet: Sheet, column: Column) -> tuple[str, Array]:
    values, name = sheet.numbers(column), column.name
    unit = name.unit or str(max(column.units))
    alike = [own for own in set(column.units) if tidy(own) in ("", tidy(unit))]
    bad = ~np.isfinite(values) | (column.marks != "") | ~np.isin(column.units, alike)
    marks = set(column.cells[bad]) if not bad[0] else set()
    ditto = coding(column, "above", *marks) if len(marks) == 1 else {}
    sheet.refuse(column, bad, "is not a level of this stress.", ditto, giving("ignore", column))
    unit = name.unit if unit == "%" and not sheet.table.separator else unit  # a format is no name
    scale = tidy(sheet.keywords.get("temperature_unit", ""))
    if scale and (scale := SCALES.get(scale, "?")) not in (unit if unit in SCALES else "cfk"):
        raise InputError(f"{option('temperature_unit')} is not C, K or F, or not that of {column}.")
    if not unit and "temperature" in name.concepts and not (unit := scale):
        scales = ({"temperature_unit": scale} for scale in "CKF")
        raise Question("temperature_unit", f"Column {column} states no scale.", *scales)
    return stress_key(name._replace(unit=unit)), values


def labels_of(sheet: Sheet, *, lives: bool = False) -> dict[str, Any]:
    """The groups, each with a note if they are pooled."""
    labels = {}
    for column in sheet.all("group"):
        labels[key := column.declared or tidy(column.key)] = column.cells.astype(str)
        ovens = set(zip(*levels_in(column.distinct).values(), strict=True))
        if not column.declared and len(column.distinct) > max(1, len(ovens)):
            fact = f"The groups in {column} are pooled: {listed(column.distinct, 6)}."
            compare = {"group_column": key} if lives else {}
            sheet.notes.append(assumption("pooled_groups", fact, **compare))
    return labels


def naming(sheet: Sheet) -> list[Column]:
    """The columns that together tell one unit from another. Asks about names that may not."""
    columns = sheet.all("unit") or sheet.all("place")
    for column in columns if not sheet.all("count") else ():
        check_names(sheet, column)
    groups = [] if sheet.all("unit") or not columns else sheet.all("group")
    groups += [x for x in sheet.all("stress") if columns == sheet.all("place") and not x.numeric]
    return [group for group in groups if sheet.divides(group, columns)] + columns
