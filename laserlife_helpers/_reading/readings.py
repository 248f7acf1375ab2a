"""Repeated readings from a table: one row a reading, one column a unit, or one row a unit."""

import re

import numpy as np

from .._models.checks import Array, InputError
from .._models.degradation import DegradationData
from . import conditions, times
from .asking import Question, coding, giving
from .cells import LEVEL, Column
from .conditions import Index, combined, varies_within
from .deaths import read_deaths
from .names import UNITS, WORDS, Name, listed, tidy
from .shapes import one_quantity, quantity, stack, times_across
from .sheet import Sheet

_CLIMATE = {"temperature", "humidity"}
_CLOCKS = ("time", "read-point", "date")


def build_readings(sheet: Sheet) -> DegradationData:
    times.respell(sheet)
    layout = _lengthen(sheet)
    names = _unit_names(sheet)
    index = combined([names], names.size)
    if index.max() + 1 == index.size > 1:
        raise InputError("Each unit was measured only once, as in a destructive test: no path.")
    time, column = _clock(sheet), _value_column(sheet, index)
    stresses, logged = _stresses(sheet, index)
    ovens, exposure = combined(stresses.values(), names.size), _exposures(sheet, time, index)
    labels = conditions.read_labels(sheet)
    values, dead_by = read_deaths(sheet, column, names, exposure, ovens)

    def possible(other: Column) -> list[str]:
        """Other measurements do no harm. A few values may sort units, or mark deaths."""
        few = ["status"] if 1 < len(other.distinct) <= 6 and not other.name.unit else []
        if other.role == "note" or other.dated:
            return []
        if varies_within(index, other.index):
            return [*few, "filter"] if few else []
        first = ["at 0"] if layout == "one a unit" and exposure.min() > 0 and other.numeric else []
        roles = conditions.sorting(other, ovens, index.max() + 1, "group") + first
        return roles + few if roles else []

    conditions.ask_about_unknown(sheet, possible)
    conditions.ask_about_unused(sheet)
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
        columns, layout = list(across), "one a unit"
        # Only the first may differ unasked, as lumens do from the percentages that follow them.
        if len(set(map(quantity, columns[1:]))) > 1 or len({*across.values()}) < len(columns):
            columns = one_quantity(sheet, columns)
        if not sheet.all("unit", "place"):
            named = [
                c for c in sheet.all("") if c not in across and len(c.distinct) == c.cells.size
            ]
            (named or [sheet.add("row", "", sheet.rows.astype(str))])[0].role = "unit"
        empty = np.all([column.blank for column in columns], axis=0)
        sheet.refuse(sheet.all("unit", "place")[0], empty, "has no readings.")
        sheet.recast("", *_CLOCKS)
        facts = {"time": [across[column] for column in columns]}
    else:
        time, layout = _clock(sheet), "with a column for each unit"
        if sheet.all("unit") or any(len(c.distinct) < c.cells.size for c in sheet.all("place")):
            return "one a reading"
        if len(time.distinct) < time.cells.size and sheet.all("", "group"):
            answers = [giving("unit", c) for c in sheet.spare() if len(c.distinct) < c.cells.size]
            raise Question(
                "no_column", f"Times repeat in {time}, but no column names units.", *answers
            )
        steps = np.diff(sheet.values(time), prepend=np.nan)
        if (steps > 0).any() and not time.declared:
            problem = "goes back. If the clock restarted, add the hours already run to later times."
            sheet.refuse(time, steps < 0, problem, {"time_column": time.key})
        found = [
            c
            for c in sheet.spare("", "stress") + sheet.all("value")
            if c.declared or not np.isnan(np.fmax(c.point, c.comma)).all()
        ]
        found = [c for c in found if not c.name.concepts & _CLIMATE or LEVEL.search(c.key)]
        if not (found := [c for c in found if c.role != "stress" or LEVEL.search(c.key)] or found):
            raise InputError(f"None of {listed(sheet.columns)} holds readings. Give some numbers.")
        sheet.recast("ignore", "place")
        columns = one_quantity(sheet, found)
        facts = {"unit": [column.key for column in columns]}
    values = stack(sheet, columns, "value", facts)
    stated = len(columns) == 1 or values.name.unit or values.name.at
    values.name, values.declared = Name(stem=quantity(columns[-1]) if stated else ""), "value"
    for column in sheet.all("time") if corner else ():
        column.name = corner[0].name
    return layout


def _clock(sheet: Sheet) -> Column:
    """The column of times. Elapsed times come before dates."""
    elapsed = [column for column in sheet.all("time", "read-point") if not column.dated]
    for column in sheet.all(*_CLOCKS) if elapsed else ():
        column.role = column.role if column in elapsed or column.declared else "ignore"
    return sheet.need(*_CLOCKS)


def _exposures(sheet: Sheet, time: Column, index: Index) -> Array:
    """The time of each reading. Dates count from each unit's first."""
    if time.dated or time.role == "date":
        (hours,), first = times.read_dates(sheet, time), np.full(index.max() + 1, np.inf)
        np.fmin.at(first, index, hours)
        times.set_hours(time, hours - first[index])
    elif not (time.name.unit or time.declared) and times.stored_dates(sheet, time) is not None:
        cause = f"The numbers in {time} may be timestamps, such as seconds since 1970."
        raise Question("dates", cause, giving("date", time), giving("time", time))
    (exposure,) = times.read_times(sheet, time)
    wrong = ~(exposure >= 0) | np.isinf(exposure) | (time.marks != "")
    sheet.refuse(time, wrong, "is not the time of a reading.")
    order = np.lexsort((exposure, index))
    wrong[order[1:]] = (np.diff(index[order]) == 0) & (np.diff(exposure[order]) == 0)
    if wrong.any():
        answers = [giving("place", c) for c in sheet.all("unit") if sheet.all("group")]
        answers += [giving("filter", c) for c in sheet.spare() if 1 < len(c.distinct) <= 6]
        sheet.refuse(time, wrong, "comes twice for one unit. Give each its own name.", *answers)
    return exposure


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
        found = [c for c in sheet.spare("value") + sheet.spare("", "stress") if c.numeric]
        found = [c for c in found if not c.name.concepts & _CLIMATE]
        found = [column for column in found if varies_within(index, column.index)] or found
    if len(found) != 1:
        cause = f"It is not clear which of {listed(found or sheet.columns)} holds the readings."
        raise Question("no_column", cause, *({"value_column": column.key} for column in found))
    found[0].role = found[0].used = "value"
    return found[0]


def _stresses(sheet: Sheet, index: Index) -> tuple[dict[str, Array], dict[str, Array]]:
    """Each unit's level, and the log of a stress that was measured at each reading."""
    for column in sheet.spare("stress"):  # a current or a power with many values was measured
        if not column.name.concepts & _CLIMATE and len(column.distinct) > 10:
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
