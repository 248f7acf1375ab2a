"""Columns of times, brought to one unit, and columns of dates, as hours."""

import re
from itertools import pairwise

import numpy as np

from .._models.checks import Array
from .asking import Keywords, Question, several
from .cells import Column, as_text, date_hours, key_of, stored_dates
from .names import STATES, UNITS, WORDS, listed, name_of, quoted, unit_of
from .sheet import Sheet, coding, giving

_TIME_OF_DAY = WORDS["patterns"]["time_of_day"]
_NUMBER = r"(?<![\w.,])\d+(?:[.,]\d+)*"


def respell(sheet: Sheet) -> None:
    """Join a time of day to its date, and read times that are written as "Pre" or "Post 168h"."""
    for date, time in pairwise(sheet.columns):
        if date.dated and re.fullmatch(_TIME_OF_DAY, f"{time.key} {time.cells[0]}"):
            date.fill(np.where(date.blank, "", date.cells + " " + time.cells))
            time.used, time.role = "date", "ignore"
    for column in (c for c in sheet.spare() if c.role not in ("time-unit", "status", "failed")):
        if not column.numeric and all(unit_of(cell)[0] in UNITS for cell in column.cells[:50]):
            answers = giving("time-unit", column), giving("ignore", column)
            raise Question("time_unit", f"Column {column} holds units of time.", *answers)
    for column in sheet.all("time", "read-point", "failure-time"):
        if not (column.numeric or column.dated or column.blank.all()):
            column.fill(column.each(_read_point))
            if column.role == "failure-time" and np.isnan(column.point).all():
                column.role = ""  # "Returned", over yes and no


def _read_point(cell: str) -> str:
    name = name_of(cell)
    if not name.concepts <= {"initial", "final"}:
        return cell
    return name.at or ("0" if "initial" in name.concepts else cell)


def stated_times(sheet: Sheet) -> list[str]:
    """The times in the titles and notes, such as "2500 h". They feed choices, and nothing else."""
    found = []
    for text in sheet.table.asides.values():
        pairs = re.findall(rf"({_NUMBER}) ?([^\W\d]*)", text)
        found += [(number, unit or name_of(text).unit) for number, unit in pairs]
    return [f"{number} {unit}" for number, unit in found if unit_of(unit)[0] in UNITS]


def convert(sheet: Sheet, *columns: Column) -> None:
    """Give each column its ``times`` in one unit, NaN where a cell is empty or says "running"."""
    per_row = sheet.one("time-unit")
    stated = [per_row.each(lambda x: unit_of(x)[0]) if per_row else c.units for c in columns]
    headed = [column.name.unit for column in columns if column.name.unit]
    typed = list(dict.fromkeys(x for units in stated for x in units[units != ""].tolist()))
    bare = unit_of(sheet.given.get("time_unit", ""))[0]
    sheet.time_unit = wanted = bare or columns[0].name.unit or "".join((typed + headed)[:1])
    _doubt_unit(sheet, columns[0], "" if headed or typed else wanted)
    for column, units in zip(columns, stated, strict=True):
        column.times = times = sheet.values(column) * column.name.factor
        _doubt_words(sheet, column, np.isnan(times) & ~column.blank)
        for unit in ("", *typed):
            own = unit or column.name.unit or "".join(headed[:1]) or bare
            if own != wanted and (rows := (units == unit) & (np.abs(times) > 0)).any():
                if own not in UNITS or UNITS[own][0] != UNITS.get(wanted, "?")[0]:
                    answers = ({"time_unit": x} for x in typed if x in UNITS and not own)
                    sheet.refuse(column, rows, f"has no unit that converts to {wanted}.", *answers)
                times[rows] = times[rows] * UNITS[own][1] / UNITS[wanted][1]


def _doubt_unit(sheet: Sheet, column: Column, assumed: str) -> None:
    """Ask about a unit of time that stands in a title."""
    for title in sheet.table.asides.values() if assumed else ():
        for unit in re.findall(r"(?i)\bin ((?:\w+ of )?[a-z]+)\b", title):
            if unit_of(unit)[0] in UNITS.keys() - {assumed}:
                ways = (giving(f"{column.role} ({x})", column) for x in (unit, assumed))
                raise Question("time_unit", f"A title says {quoted(title)}.", *ways)


def _doubt_words(sheet: Sheet, column: Column, worded: np.ndarray) -> None:
    """Words in a time's place may say "no failure", or hold a time, as "no fail at 5000" does."""
    meanings, words = STATES | sheet.codes(column), dict.fromkeys(column.cells[worded])
    if not (cells := [cell for cell in words if meanings.get(key_of(cell)) != "survived"]):
        return
    numbers = {cell: re.findall(rf"{_NUMBER}(?: ?[^\W\d]+)?", cell) for cell in cells[:30]}
    answers: list[Keywords] = []
    if all(len(found) == 1 for found in numbers.values()):
        for mark in ("+", ""):
            answers.append({"codes": {f"{column.key}:{x}": numbers[x][0] + mark for x in numbers}})
    elif not any(numbers.values()):
        stated = [time + mark for time in stated_times(sheet) for mark in ("+", "")]
        answers = [coding(column, meaning, *cells) for meaning in ("survived", *stated)]
    sheet.refuse(column, np.isin(column.cells, cells), "is not a time.", *answers)


def read_dates(sheet: Sheet, *columns: Column) -> list[Array]:
    """Each column in hours since 1970, NaN where empty. One order serves them all."""

    def hours(column: Column, order: str) -> Array:
        if column.numeric and (stored := stored_dates(sheet.values(column))) is not None:
            return np.where(np.isnan(stored) & ~column.blank, np.inf, stored)
        return column.each(lambda cell: date_hours(cell, order))

    slashed = any(re.match(r"\d\d?[-/]\d", cell) for c in columns for cell in c.distinct)
    orders = several(sheet.given.get("date_order")) or (["dmy", "mdy"] if slashed else ["dmy"])
    readings = [np.array([hours(column, order) for column in columns]) for order in orders]
    faults = [np.isinf(reading).sum() for reading in readings]
    if not any(faults) and not np.array_equal(readings[0], readings[-1], equal_nan=True):
        cause = f"The dates in {listed(columns)} may have the day or the month first."
        raise Question("date_order", cause, *({"date_order": order} for order in orders))
    for column, own in zip(columns, best := readings[np.argmin(faults)], strict=True):
        sheet.refuse(column, np.isinf(own), "is not a date such as 2024-03-15 08:30.")
    return list(best)


def earliest(index: np.ndarray, hours: Array) -> Array:
    """For each row, the earliest date of the rows with its index."""
    first = np.full(index.max() + 1, np.inf)
    np.fmin.at(first, index, hours)
    return first[index]


def set_hours(column: Column, hours: Array) -> None:
    """Put spans between dates, to the nearest millisecond, in the place of a column's dates."""
    column.fill(list(map(as_text, np.round(hours * 3.6e6) / 3.6e6))).name = name_of("hours")
