"""All the times and dates of a table, in one unit."""

import re
from datetime import UTC
from functools import cached_property, reduce
from typing import Any

import numpy as np

from .._models.checks import Array, InputError
from .._models.notes import option
from .asking import Keywords, Question, coding, giving, plus
from .cells import DATE, Column, is_datum, is_stamp
from .names import PATTERNS, UNITS, WORDS, name_of, respelt, unit_of
from .sheet import Sheet

_TIMED = ("time", "read-point", "lower", "upper", "failure-time", "exposure", "entry", "start")
# By the digits in a timestamp, its value in 1970 and its step in hours. 5 is a spreadsheet's day.
_STAMPS = {5: (25569, 24), 10: (0, 1 / 3600), 13: (0, 1 / 3.6e6)}


class Clock:
    """Gives all the times of a table in one ``unit``. A date is a time since 1970."""

    def __init__(self, sheet: Sheet) -> None:
        self.sheet, columns = sheet, sheet.all(*_TIMED)
        self.dates = [cell for column in sheet.columns if column.dated for cell in column.distinct]
        self.asked = unit_of(str(sheet.keywords.get("time_unit", "")))[0]
        self.headed = next((x.name.unit for x in columns if x.name.unit and not x.dated), "")
        stated = (unit for column in columns for unit in dict.fromkeys(self._units(column)) if unit)
        self.unit = str(self.asked or next(stated, ""))
        words = PATTERNS["titled_unit"].findall(" ; ".join(sheet.table.asides.values()))
        titled = [{"time_unit": unit} for unit, _ in map(unit_of, words) if unit in UNITS]
        if titled and not self.unit:
            raise Question("time_unit", "Only a title or a note gives a unit of time.", *titled)

    def _units(self, column: Column) -> Any:
        """The unit that each of a column's times states, or the one that all do."""
        rest = np.array(["h" if column.dated else column.name.unit or self.headed])
        for beside in self.sheet.all("time-unit"):
            rest = beside.each(lambda cell: unit_of(cell)[0])
        own = (column.units != "") & (not column.dated)
        if own.any() and any(":" in cell for cell in column.distinct):
            own &= ~self._sixtieths(column, set(rest.tolist()))
        return np.where(own, column.units, rest) if own.any() else rest

    def _sixtieths(self, column: Column, units: set[str]) -> Any:
        """The cells such as 11:03, which count in their column's unit: hours, or minutes."""
        short = column.each(lambda cell: bool(re.fullmatch(r"\d+:\d\d\+?", cell)))
        typed = column.each(lambda cell: bool(re.fullmatch(r"\d+:\d\d:00|[\d.]+ h|", cell)))
        cause = f"Column {column} may give hours and minutes, or minutes and seconds."
        if any(":" in unit for unit in units):
            raise InputError(f"Column {column} counts in a form of its own. Give plain numbers.")
        if units == {"min"} and typed.all():  # a spreadsheet takes 11:03 for 11:03:00
            raise InputError(f"{cause} Give plain numbers.")
        if short.any() and not {unit or self.asked for unit in units} <= {"h", "min"}:
            raise Question("time_unit", cause, {"time_unit": "h"}, {"time_unit": "min"})
        return short

    def _factor(self, unit: str) -> float:
        if (unit or self.asked) == self.unit:
            return 1.0
        if not unit:
            known = {"time_unit": self.unit} if self.unit in UNITS else {}
            raise Question("time_unit", f"Only some times state a unit, {self.unit!r}.", known)
        if unit not in UNITS or UNITS[unit][0] != UNITS.get(self.unit, "?")[0]:
            cure = f"Declare a known unit, as in {option('columns', {'NAME': 'time (days)'})}."
            raise InputError(f"Times in {unit} cannot be turned into {self.unit}. {cure}")
        return UNITS[unit][1] / UNITS[self.unit][1]

    def times(self, column: Column, may_lack: Any = False) -> Array:
        """NaN where a cell ``may_lack`` a time and does."""
        sheet, units = self.sheet, self._units(column)
        if column.dated:
            values = column.each(self.hours_of)
            bad = np.isnan(values) & ((may_lack is False) | ~column.each(is_datum))
        else:
            values = sheet.numbers(column) * np.where(column.units == "", column.name.factor, 1)
            bad, nines = ~np.isfinite(values) | (values < 0), np.isin(values, [9999, 99999, 999999])
            # Among bare numbers, 1000S may be a suspension.
            bad |= (column.units == "s") & ((column.units == "") & ~column.blank).any()
            nines &= values == np.fmax.reduce(values)
            sheet.doubt("stand_in", column, nines, "may be no real time.", "keep", "missing")
        if not column.dated and not column.coded and is_stamp(column):
            answers = giving("date", column), coding(column, "keep", column.cells[0])
            answers = answers if sheet.all("value") else ({"layout": "dates"}, answers[1])
            raise Question("dates", f"{column} may hold dates or timestamps.", *answers)
        spans = column.name.concepts - {"time"} == {"interval"} and column.role in _TIMED[:2]
        if spans and column.numeric and not column.keyword:
            cause = f"Column {column} may give intervals' lengths. If so, add them up in the file."
            raise Question("unknown_column", cause, giving(column.role, column))
        if all(PATTERNS["clock"].fullmatch(f"{column.key} {cell}") for cell in column.cells):
            raise InputError(f"Column {column} holds times of day. Give dates, or elapsed times.")
        if (bad := bad & np.logical_not(may_lack)).any():
            cells, ends = column.cells[bad][:30], re.findall(r"(\d+) ?h", str(sheet.table.asides))
            stated = {x: re.findall(r"^[^\d#]*(\d+)\D*$", x) or ends for x in cells}
            mark = "" if sheet.all("status") else "+"
            ages = {x: own[-1] + mark for x, own in stated.items() if own}
            if sheet.all("value"):  # read points such as "Initial" and "Post 168 h"
                ages = {x: name_of(x).at or "0" for x in cells}
            meant = reduce(plus, (coding(column, age, x) for x, age in ages.items()), Keywords())
            example = option("codes", coding(column, ages.get(cells[0], "TIME"), cells[0])["codes"])
            problem = f"is no time. Give one as in {example}, with + after a survivor's."
            sheet.refuse(column, bad, problem, meant, coding(column, "missing", *cells))
        for unit in set(units if units.size == 1 else units[~np.isnan(values)]):
            values = np.where(units == unit, values * self._factor(str(unit)), values)
        return values

    def date(self, keyword: str) -> float:
        """The time of ``start_date`` or ``end_date``, or NaN if it is not given."""
        text = str(self.sheet.keywords.get(keyword, ""))
        return self.hours_of(text) * self._factor("h") if text else np.nan

    def hours_of(self, cell: str) -> float:
        """NaN for what is no date, or is a database's stand-in for none."""
        if re.fullmatch(r"(\d{5}|\d{10}|\d{13})(\.\d+)?", cell):
            zero, step = _STAMPS[len(cell.partition(".")[0])]
            return (float(cell) - zero) * step
        if not (match := DATE.fullmatch(cell)) and not re.fullmatch(r"\d{8}", cell):
            return np.nan
        from dateutil.parser import parse  # slow to import

        plain = respelt(cell, WORDS["date_spellings"])
        order = self._order if match and match["first"] else ""
        try:
            date = parse(plain, dayfirst=order == "dmy", yearfirst=order == "ymd")
        except (ValueError, OverflowError):
            raise InputError(f"There is no such date as {cell!r}.") from None
        date = date if date.tzinfo else date.replace(tzinfo=UTC)
        if 2400 < date.year < 2700:  # no stand-in, but a year of another calendar
            raise InputError(f"The year of {cell!r} is not of the common era. Convert the dates.")
        return date.timestamp() / 3600 if 1970 < date.year < 2099 else np.nan

    @cached_property
    def _order(self) -> str:
        """Of day and month. A number above 12 shows it, and so do full stops."""
        parts = re.findall(r"(?m)^(\d\d?)([-/.])(\d\d?)\2", "\n".join(self.dates))
        shown = {"dmy" for first, mark, _ in parts if int(first) > 12 or mark == "."}
        shown |= {"mdy" for *_, second in parts if int(second) > 12}
        if len(shown) != 1 and "date_order" not in self.sheet.keywords:
            orders = ({"date_order": order} for order in ("dmy", "mdy"))
            raise Question("date_order", "The dates do not show if the day comes first.", *orders)
        return str(self.sheet.keywords.get("date_order") or shown.pop())
