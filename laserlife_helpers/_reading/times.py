"""Columns of times, brought to one unit, and columns of dates, turned into hours."""

import re
from contextlib import suppress
from datetime import UTC, datetime, timedelta
from itertools import pairwise

import numpy as np

from .._models.checks import Array, InputError
from .._models.notes import option
from .asking import Question, coding, giving, several
from .cells import DATE, Column, as_text, key_of
from .names import STATES, UNITS, WORDS, listed, name_of, quoted, unit_of
from .sheet import Sheet

_TIME = re.compile(r"(?<![\w.,])\d+(?:[.,]\d+)*(?: ?([^\W\d]+))?")


def respell(sheet: Sheet) -> None:
    """Join a time of day to its date, and read times that are written as "Pre" or "Post 168h"."""
    for date, time in pairwise(sheet.columns):
        if date.dated and re.fullmatch(WORDS["patterns"]["clock"], f"{time.key} {time.cells[0]}"):
            date.fill(np.where(date.blank, "", date.cells + " " + time.cells))
            time.used, time.role = "date", "ignore"
    for column in sheet.spare("", "unit", "count"):
        if not column.numeric and all(unit_of(cell)[0] in UNITS for cell in column.cells[:50]):
            answers = giving("time-unit", column), giving("ignore", column)
            raise Question("time_unit", f"Column {column} holds units of time.", *answers)
    for column in (c for c in sheet.all("time", "read-point", "") if not (c.numeric or c.dated)):
        names = {cell: name_of(cell) for cell in column.distinct[:100]}
        if all(x.at or "initial" in x.concepts for x in names.values()) and len(names) < 100:
            column.fill([names[cell].at or "0" for cell in column.cells])


def stated_times(*texts: str) -> list[str]:
    """The times in some words, such as "2500 h". They feed choices, and nothing else."""
    found = (match for text in texts for match in _TIME.finditer(text))
    return [match[0] for match in found if not match[1] or unit_of(match[1])[0] in UNITS]


def read_times(sheet: Sheet, *columns: Column | None) -> list[Array]:
    """Each in the table's one unit. NaN stands for no column, an empty cell or "running"."""
    per_row, given = sheet.one("time-unit"), list(filter(None, columns))
    stated = {c: per_row.each(lambda x: unit_of(x)[0]) if per_row else c.units for c in given}
    headed = [column.name.unit for column in given if column.name.unit]
    typed = list(dict.fromkeys(x for units in stated.values() for x in units[units != ""].tolist()))
    bare = unit_of(sheet.given.get("time_unit", ""))[0]
    sheet.time_unit = wanted = bare or given[0].name.unit or "".join((typed + headed)[:1])
    for title in sheet.table.asides.values() if wanted and not headed + typed else ():
        for unit in re.findall(r"(?i)\bin ((?:\w+ of )?[a-z]+)\b", title):
            if unit_of(unit)[0] in UNITS.keys() - {wanted}:
                ways = (giving(f"{given[0].role} ({x})", given[0]) for x in (unit, wanted))
                raise Question("time_unit", f"A title says {quoted(title)}.", *ways)
    found = {column: _numbers(sheet, column) for column in given}
    for column, times in found.items():
        for unit in ("", *typed):
            own = unit or column.name.unit or "".join(headed[:1]) or bare
            if own != wanted and (rows := (stated[column] == unit) & (np.abs(times) > 0)).any():
                if own not in UNITS or UNITS[own][0] != UNITS.get(wanted, "?")[0]:
                    answers = ({"time_unit": x} for x in typed if x in UNITS and not own)
                    sheet.refuse(column, rows, f"has no unit that converts to {wanted}.", *answers)
                times[rows] = times[rows] * UNITS[own][1] / UNITS[wanted][1]
    return [found[column] if column else np.full(sheet.rows.size, np.nan) for column in columns]


def _numbers(sheet: Sheet, column: Column) -> Array:
    """Words in a time's place may say "no failure", or hold a time, as "no fail at 5000" does."""
    times, meanings = sheet.values(column) * column.name.factor, STATES | sheet.codes(column)
    words = dict.fromkeys(column.cells[np.isnan(times) & ~column.blank])
    if cells := [cell for cell in words if meanings.get(key_of(cell)) != "survived"]:
        inside = {cell: stated_times(cell) for cell in cells[:30]}
        answers = [] if any(inside.values()) else [coding(column, "survived", *cells)]
        if all(len(re.findall(r"\d[\d.,]*", cell)) == len(inside[cell]) == 1 for cell in inside):
            answers = [
                {"codes": {f"{column.key}:{x}": inside[x][0] + mark for x in inside}}
                for mark in ("+", "")
            ]
        sheet.refuse(column, np.isin(column.cells, cells), "is not a time.", *answers)
    return times


def read_dates(sheet: Sheet, *columns: Column) -> list[Array]:
    """Each column in hours since 1970, NaN where empty. One order serves them all."""

    def hours(column: Column, order: str) -> Array:
        if (stored := stored_dates(sheet, column)) is not None:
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


def date_hours(cell: str, order: str) -> float:
    """Hours since 1970. NaN for no date or a database's stand-in, and infinity for a bad one."""
    from dateutil.parser import parse

    if not (match := DATE.fullmatch(re.sub(r"^(\d{4})(\d\d)(\d\d)$", r"\1-\2-\3", cell))):
        return np.nan if STATES.get(key_of(cell)) == "survived" or not key_of(cell) else np.inf
    first = match["first"]
    try:
        moment = parse(cell, dayfirst=bool(first) and order == "dmy", yearfirst=order == "ymd")
    except (ValueError, OverflowError):
        return np.inf
    if first and int(first) != {"dmy": moment.day, "mdy": moment.month}.get(order, int(first)):
        return np.inf
    real = 1970 < moment.year < 2099 and not cell.startswith("0001")
    return moment.replace(tzinfo=moment.tzinfo or UTC).timestamp() / 3600 if real else np.nan


def stored_dates(sheet: Sheet, column: Column) -> Array | None:
    """Hours since 1970, if all could be days or seconds that a program counts, 1995 to 2040."""
    for hours, zero in (24, 25_569), (1 / 3600, 0), (1 / 3.6e6, 0), (1 / 3600, 2_082_844_800):
        since = (sheet.values(column) - zero) * hours if column.numeric else np.zeros(1)
        if np.fmin.reduce(since) > 25 * 8766 and np.fmax.reduce(since) < 70 * 8766:
            return since
    return None


def typed_date(sheet: Sheet, keyword: str) -> float:
    text = as_text(sheet.given[keyword])
    if not text[:4].isdigit() or not np.isfinite(hours := date_hours(text, "ymd")):
        raise InputError(f"Write the date as in {option(keyword, '2024-03-15')}; got {text!r}.")
    return hours


def end_date(sheet: Sheet, last: float) -> float:
    """When the records end. A date in a title, or the ``last`` in the table, is only offered."""
    if "end_date" in sheet.given:
        return typed_date(sheet, "end_date")
    found = DATE.finditer(" | ".join(sheet.table.asides.values()))
    hours = [*(date_hours(x[0], order) for x in found for order in ("dmy", "mdy")), last]
    days = [datetime(1970, 1, 1) + timedelta(hours=x) for x in hours if last <= x < np.inf]
    cause = f"Some units are still running. Give the records' last day, as {option('end_date')}: "
    cause += "the file shows only that it is no earlier than its last date."
    raise Question("end_date", cause, *({"end_date": as_text(day)} for day in days))


def month_number(cell: str) -> int:
    """The number of a calendar month, such as 2025-02 or Feb-25, or else 0."""
    for style in "%Y-%m", "%m-%Y", "%b-%y", "%b-%Y", "%B-%Y", "%Y-%m-01":
        with suppress(ValueError):
            month = datetime.strptime(re.sub("[/ ]", "-", cell), style)
            return 12 * month.year + month.month
    return 0


def set_hours(column: Column, hours: Array) -> None:
    """Put spans between dates, to the nearest millisecond, in the place of a column's dates."""
    column.fill(list(map(as_text, np.round(hours * 3.6e6) / 3.6e6))).name = name_of("hours")
