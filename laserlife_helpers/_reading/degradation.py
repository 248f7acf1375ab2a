"""Repeated readings from a table: one row a reading, one column a unit, or one row a unit."""

from __future__ import annotations

import re
from collections.abc import Mapping, Sequence
from typing import Any

import numpy as np

from .._models.checks import Array, InputError
from .._models.degradation import DegradationData
from .._models.wording import counted
from . import conditions, times
from .asking import Keywords, Question
from .cells import LEVEL, Column, stored_dates
from .conditions import Index, combined, varies_within
from .deaths import read_deaths
from .names import UNITS, WORDS, Name, listed, tidy
from .sheet import Sheet, coding, giving, read
from .wide import one_quantity, quantity, stack, times_across

_CLIMATE = {"temperature", "humidity"}
_CLOCKS = ("time", "read-point", "date")


def read_degradation(
    file: Any,
    *,
    columns: Mapping[str, str] | None = None,
    codes: Mapping[Any, str] | None = None,
    ignore_rows: Sequence[Any] | None = None,
    unit_column: str | None = None,
    time_column: str | None = None,
    value_column: str | None = None,
    status_column: str | None = None,
    stress_columns: Sequence[str] | None = None,
    failed_value: str | float | Sequence[str | float] | None = None,
    early_end: str | None = None,
    first_reading: float | str | None = None,
    time_unit: str | None = None,
    temperature_unit: str | None = None,
    date_order: str | None = None,
    decimal: str | None = None,
    sheet: str | Sequence[str] | None = None,
    encoding: str | None = None,
) -> DegradationData:
    """Read repeated measurements from a text file, an .xlsx workbook or a DataFrame.

    The table is long, with a unit, a time or dose, and a value in each row. Or it is wide, with
    a column of times and a column for each unit, or a row for each unit under a header of times.
    Where the names leave a doubt, the ``InputError`` has ``choices``.

    Parameters
    ----------
    file : str, path, bytes or pandas.DataFrame
        The data, under a row of column names. An empty value is a missing reading, and a word
        such as ``dead`` is a sudden death.
    unit_column, time_column, value_column : str, optional
        The columns of the units' names, the times, timestamps or doses, and the readings. In a
        wide table, ``value_column`` may be a word that their headers share.
    status_column : str, optional
        A column that records sudden deaths: a verdict, an alarm, a note or a time of failure.
    failed_value : str, number or list, optional
        The mark in that column, if it is not a word such as ``FAIL``.
    stress_columns : list of str, optional
        The stresses to keep. By default, the columns named as stresses. One that was logged at
        each reading is kept in ``logged``, and its mean in ``stresses``.
    early_end : {"failed", "survived"}, optional
        Whether units whose readings stop early had died, or were taken out while working.
    first_reading : {100, 1, 0, "kept"}, optional
        What to put in the place of each unit's first reading, if the later ones are percentages
        or fractions of it, or changes from it.
    columns, codes, ignore_rows, time_unit, temperature_unit, date_order, decimal, sheet, encoding
        As for :func:`read_life_data`.

    Returns
    -------
    DegradationData
        Its ``source`` says how the file was read, and its ``notes`` what was assumed.

    Examples
    --------
    >>> import laserlife_helpers as ll
    >>> data = ll.read_degradation(ll.data_path("templates/degradation_wide.csv"))
    >>> data.units, data.exposure_unit
    (6, 'h')
    """
    return readings(file, locals())


def readings(file: Any, given: Keywords) -> DegradationData:
    """The command also gives the stresses that are ``with_law``."""
    return read(file, given, _build, _count)


def _count(data: DegradationData) -> str:
    longest = f"{data.exposure.max():g} {data.exposure_unit or ''}".strip()
    deaths = f", {len(data.dead_by)} marked dead" if data.dead_by else ""
    return f"{counted(data.units, 'unit')} to {longest}, {data.value.size} readings{deaths}"


def _build(sheet: Sheet) -> DegradationData:
    times.respell(sheet)
    layout = _lengthen(sheet)
    names = _unit_names(sheet)
    index = combined([names], names.size)
    if index.max() + 1 == index.size > 1:
        raise InputError("Each unit was measured only once, as in a destructive test: no path.")
    time, column = _clock(sheet), _value_column(sheet, index)
    stresses, logged = _stresses(sheet, index)
    ovens = combined(stresses.values(), names.size)
    exposure = _exposures(sheet, time, index)
    late = layout == "one a unit" and exposure.min() > 0
    labels = conditions.read_labels(sheet)
    # A lot of several units may have had a test of its own length.
    first = np.unique(index, return_index=True)[1]
    lots = [x for x in labels.values() if np.unique_counts(x[first]).counts.min() > 1]
    values, dead_by = read_deaths(sheet, column, names, time, combined([ovens, *lots], names.size))
    conditions.ask_about_unknown(sheet, lambda c: _possible(c, index, ovens, late), compare=False)
    conditions.ask_about_unused(sheet, "ignore")
    dose = "dose" if UNITS.get(sheet.time_unit, "?")[0] == "dose" else "time"
    return DegradationData(
        names,
        exposure,
        _rebased(sheet, exposure, values),
        exposure_name="fluence" if "fluence" in time.name.stem else dose,
        exposure_unit=sheet.time_unit or None,
        value_name=column.key if column in sheet.originals else column.name.stem or "value",
        source=sheet.source(layout),
        stresses=stresses,
        labels=labels,
        logged=logged,
        dead_by=dead_by,
        notes=sheet.notes,
    )


def _lengthen(sheet: Sheet) -> str:
    """Give each reading a row, and say what the table's own rows were."""
    corner = [c for c in sheet.all("time")[:1] if c.cells[0][:1].isalpha() and not c.dated]
    for column in corner:  # "Time (h)" above the units' names tells of the headers beside it
        column.role = "unit"
    if across := times_across(sheet):
        _row_for_each_unit(sheet, across, Name(unit=corner[0].name.unit if corner else ""))
        return "one a unit"
    time = _clock(sheet)
    if sheet.all("unit") or any(len(c.distinct) < c.cells.size for c in sheet.all("place")):
        return "one a reading"
    if len(time.distinct) < time.cells.size and sheet.all("", "group"):
        answers = [giving("unit", c) for c in sheet.spare() if len(c.distinct) < c.cells.size]
        raise Question("no_column", f"Times repeat in {time}, but no column names units.", *answers)
    steps = np.diff(sheet.values(time), prepend=np.nan)
    if (steps > 0).any() and not time.declared:
        problem = "goes back. If the clock restarted, add the hours already run to the later times."
        sheet.refuse(time, steps < 0, problem, {"time_column": time.key})
    found = [c for c in sheet.all("", "stress") if not c.declared] + sheet.all("value")
    found = [c for c in found if c.declared or not np.isnan(np.fmax(c.point, c.comma)).all()]
    found = [c for c in found if not c.name.concepts & _CLIMATE or LEVEL.search(c.key)]
    if not (found := [c for c in found if c.role != "stress" or LEVEL.search(c.key)] or found):
        raise InputError(f"None of {listed(sheet.columns)} holds readings. Give some numbers.")
    sheet.recast("ignore", "place")
    columns = one_quantity(sheet, found)
    sheet.add("unit", "unit", np.array([c.key for c in columns])[_stack_values(sheet, columns)])
    return "with a column for each unit"


def _stack_values(sheet: Sheet, columns: list[Column]) -> Index:
    stacked, place = stack(sheet, columns, "value")
    named = len(columns) == 1 or stacked.name.unit or stacked.name.at
    stacked.name, stacked.declared = Name(stem=quantity(columns[-1]) if named else ""), "value"
    return place


def _row_for_each_unit(sheet: Sheet, across: dict[Column, str], name: Name) -> None:
    columns = list(across)
    # Only the first may differ unasked, as lumens do from the percentages that follow them.
    alike = len(set(map(quantity, columns[1:]))) == 1 and len({*across.values()}) == len(columns)
    if not alike or "value_column" in sheet.given:
        columns = one_quantity(sheet, columns)
    timed = [c for c in sheet.spare() if c not in across and "time" in c.name.concepts]
    if missed := [c for c in timed if c.numeric and re.search(r"\d", c.key)]:
        cause = f"{listed(missed)} may be read points too. Give each a role such as 'at 1000 h'."
        raise Question("unknown_column", cause, giving("ignore", *missed))
    if not sheet.all("unit", "place"):
        named = [c for c in sheet.all("") if c not in across and len(c.distinct) == c.cells.size]
        (named or [sheet.add("row", "", sheet.rows.astype(str))])[0].role = "unit"
    empty = np.all([column.blank for column in columns], axis=0)
    sheet.refuse(sheet.all("unit", "place")[0], empty, "has no readings.")
    place = _stack_values(sheet, columns)
    sheet.recast("", *_CLOCKS)
    sheet.add("read points", "time", np.array([across[c] for c in columns])[place], name)


def _clock(sheet: Sheet) -> Column:
    """The column of times. Elapsed times come before dates."""
    elapsed = [column for column in sheet.all("time", "read-point") if not column.dated]
    for column in sheet.all(*_CLOCKS) if elapsed else ():
        column.role = column.role if column in elapsed or column.declared else "ignore"
    return sheet.need(*_CLOCKS)


def _exposures(sheet: Sheet, time: Column, index: Index) -> Array:
    """The time of each reading. Dates count from each unit's first."""
    bare = time.role != "date" and time.numeric and not time.name.unit and not time.declared
    if bare and stored_dates(sheet.values(time)) is not None:
        cause = f"The numbers in {time} may be timestamps, such as seconds since 1970."
        raise Question("dates", cause, giving("date", time), giving("time", time))
    if time.dated or time.role == "date":
        (hours,) = times.read_dates(sheet, time)
        times.set_hours(time, hours - times.earliest(index, hours))
    times.convert(sheet, time)
    wrong = ~(time.times >= 0) | np.isinf(time.times) | (time.marks != "")
    sheet.refuse(time, wrong, "is not the time of a reading.")
    order = np.lexsort((time.times, index))
    wrong[order[1:]] = (np.diff(index[order]) == 0) & (np.diff(time.times[order]) == 0)
    if wrong.any():
        answers = [giving("place", c) for c in sheet.all("unit") if sheet.all("group")]
        answers += [giving("filter", c) for c in sheet.spare() if 1 < len(c.distinct) <= 6]
        sheet.refuse(time, wrong, "comes twice for one unit. Give each its own name.", *answers)
    return time.times


def _unit_names(sheet: Sheet) -> np.ndarray:
    """A slot or a die is named by its group too, since each oven or wafer numbers its own."""
    column = sheet.one("unit") or sheet.need("unit", "place")
    sheet.complete(column, column.blank)
    for own in (c for c in (column, *sheet.all("group")) if not c.declared and not sheet.codes(c)):
        if found := [x for x in own.distinct if re.search(WORDS["patterns"]["control"], tidy(x))]:
            out = {"columns": dict.fromkeys(found, "ignore")}
            out = coding(own, "ignore", *found) if own in sheet.originals else out
            cause = f"{listed(found)} may be controls that were not aged."
            raise Question("controls", cause, out, coding(own, "keep", *found))
    names = column.cells
    for group in sheet.all("group") if column.role == "place" else ():
        names = group.cells + " " + names if varies_within(column.index, group.index) else names
    return names.astype(str)


def _value_column(sheet: Sheet, index: Index) -> Column:
    """The one column of numbers that could be readings, since it changes within a unit."""
    found = [column for column in sheet.all("value") if column.declared]
    if not found and "value_column" in sheet.given:
        found = [sheet.named(sheet.given["value_column"])]
    if not found:
        found = [c for c in sheet.spare() if c.role in ("value", "", "stress") and c.numeric]
        found = [c for c in found if not c.name.concepts & _CLIMATE]
        found.sort(key=lambda column: column.role != "value")
        found = [column for column in found if varies_within(index, column.index)] or found
    if len(found) != 1:
        cause = f"It is not clear which of {listed(found or sheet.columns)} holds the readings."
        raise Question("no_column", cause, *({"value_column": column.key} for column in found))
    found[0].role = found[0].used = "value"
    return found[0]


def _stresses(sheet: Sheet, index: Index) -> tuple[dict[str, Array], dict[str, Array]]:
    """Each unit's level, and the log of a stress that was measured at each reading."""
    for column in sheet.all("stress"):  # a current or a power with many values was measured
        if not (column.declared or column.name.concepts & _CLIMATE or len(column.distinct) <= 10):
            column.role = ""
    stresses, logged = {}, {}
    for name, (column, values) in conditions.read_stresses(sheet).items():
        low, high = np.full((2, index.max() + 1), np.nan)
        np.fmin.at(low, index, values)
        np.fmax.at(high, index, values)
        if np.isnan(low).any():
            sheet.complete(column, column.blank)
        if (high - low > (10 if column.name.concepts & _CLIMATE else np.abs(high) / 20)).any():
            sign = f"{column} changes during a unit's test"
            conditions.ask_about_steps(sheet, column, sign, "Analyse one step at a time.")
        if (low < high).any():
            # Units whose means differ by less than a log wavers had one level, their joint mean.
            means = np.bincount(index, np.nan_to_num(values)) / np.bincount(index, ~column.blank)
            gaps = np.diff(np.sort(means), prepend=means.min()) > min(np.median(high - low), 1)
            level = np.cumsum(gaps)[np.argsort(np.argsort(means))]
            low = (np.bincount(level, means) / np.bincount(level))[level].round(6)
            logged[name] = values
        stresses[name] = low[index]
    return stresses, logged


def _possible(column: Column, index: Index, ovens: Index, late: bool) -> list[str]:
    """Other measurements do no harm. A column of a few values may sort units, or mark deaths."""
    if column.role == "note" or column.dated:
        return []
    few = 1 < len(column.distinct) <= 6 and not column.name.unit
    if varies_within(index, column.index):
        return ["status", "filter"] if few else []
    roles = conditions.sorting(column, ovens, index.max() + 1)
    roles += ["at 0"] if late and column.numeric else []
    return [*roles, "status"] if roles and few else roles


def _rebased(sheet: Sheet, exposure: Array, values: Array) -> Array:
    """As in LM-80 reports, later readings may be percentages of the first, or changes from it."""
    first = exposure == exposure.min()
    if (given := sheet.given.get("first_reading")) is not None:
        sheet.account.append(f"First readings: {given}")
        return values if given == "kept" else np.where(first, float(given), values)
    second = exposure == exposure[~first].min(initial=np.inf)
    before, after = (values[rows & ~np.isnan(values)] for rows in (first, second))
    if not (before.size and after.size):
        return values
    start, then = np.median(before), np.median(after)
    closed_up = before.size > 3 and before.std() > 4 * after.std() and abs(then - 100) < 10
    fell = abs(then) < abs(then - start) / 3 and before.std() > 0
    units = {c.name.unit for c in sheet.originals if c.used == "value" and c.name.at} - {""}
    if closed_up or fell or len(units) > 1:
        cause = f"The readings jump from {start:.4g} to {then:.4g}, as if to a different unit."
        bases = [100] if then > 50 else [1, 0] if abs(then - 1) < 0.1 else [0]
        raise Question("first_reading", cause, *({"first_reading": x} for x in [*bases, "kept"]))
    return values
