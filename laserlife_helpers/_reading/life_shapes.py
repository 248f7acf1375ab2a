"""Bringing a table of lives to one of two shapes: a row of units, or a row that counts failures."""

import re
from contextlib import suppress
from datetime import datetime, timedelta
from itertools import pairwise

import numpy as np

from .._models.checks import Array, InputError
from .._models.notes import assumption, option
from .asking import Question
from .cells import DATE, FRACTION, LEVEL, Column, as_text, date_hours, stored_dates
from .conditions import unit_index
from .names import WORDS, listed, name_of, tidy
from .sheet import Sheet, giving
from .times import earliest, read_dates, set_hours
from .wide import one_quantity, stack, times_across

LISTS = {"failure-time": "failed", "survivor-time": "survived", "left-time": "left"}
AGES = ("time", "read-point", "lower", "upper", *LISTS)
_PAIRS = [role for role in WORDS["roles"] if "/" in role]
_IF_DATED = {"failed": "failure-time", "removed": "time", "passed": "start", "size": "start"}
_BESIDE = r"(?m)(?: | ?\()(?:[nN] ?= ?|[x×] ?)(\d+)\)?$"
_RANGE = re.compile(r"([\d.,]+) ?(?:-|–|to) ?([\d.,]+ ?\w*)")


def lengthen(sheet: Sheet) -> None:
    """Give each read point or lot a row, and each number in a cell like 1/77 or 0-168 a column."""
    names = {tidy(column.key): column.key for column in sheet.spare()}
    dialects = [roles for roles in WORDS["dialects"] if names.keys() >= set(list(roles)[:2])]
    if dialects and not {"columns", "time_column"} & sheet.given.keys():
        ways = ({"columns": {names[x]: way[x] for x in way if x in names}} for way in dialects)
        raise Question("dialect", f"Programs differ in what {listed(names.values())} mean.", *ways)
    for column in sheet.spare():  # as in "Lot A (n=30)" and "1000+ (x18)"
        if not sheet.all("count", "size") and re.search(_BESIDE, "\n".join(column.cells[-100:])):
            parts = column.each(lambda cell: [*re.split(_BESIDE, cell), "1"][:2])
            column.fill(parts[:, 0])
            sheet.add(f"{column.key} (count)", "count", parts[:, 1])
    if len(months := [c for c in sheet.spare() if _month(c.key)]) > 1:
        _returns_by_month(sheet, months)
    elif across := times_across(sheet):
        _read_points_across(sheet, across)
    elif len(lots := _lots_across(sheet)) > 1:
        cells, place = stack(sheet, lots, lots[0].role)
        sheet.add("lot", "group", np.array([column.key for column in lots])[place])
        sheet.recast("ignore", "unit", "place")
        sheet.keep(~cells.blank)
    for column in _fractions(sheet):
        _split_fractions(sheet, column)
    times = sheet.all("time", "read-point")
    if len(times) == 1 and any(map(_RANGE.fullmatch, times[0].cells[:50])):
        _split(sheet, times[0], "lower/upper", times[0].each(_ends))


def _read_points_across(sheet: Sheet, across: dict[Column, str]) -> None:
    """A row is a lot with its counts at each read point, or a unit with its verdicts."""
    for cohort in (c for c in sheet.all("time") if not c.numeric):  # as "Build month" is
        cohort.role = "group"
    columns = one_quantity(sheet, list(across))
    role = columns[0].role if columns[0].role in ("passed", *_PAIRS) else "failures"
    cells, place = stack(sheet, columns, role)
    sheet.add("read points", "read-point", np.array([across[c] for c in columns])[place])
    owner = "group"
    if not (cells.numeric or cells in _fractions(sheet)):
        cells.role, owner = "status", "unit"
    if not sheet.all(owner):
        sheet.add("row", owner, sheet.rows.astype(str))
    sheet.keep(~cells.blank)


def _month(cell: str) -> int:
    """The number of a calendar month, such as 2025-02 or Feb-25, or else 0."""
    for style in "%Y-%m", "%m-%Y", "%b-%y", "%b-%Y", "%B-%Y", "%Y-%m-01":
        with suppress(ValueError):
            month = datetime.strptime(re.sub("[/ ]", "-", cell), style)
            return 12 * month.year + month.month
    return 0


def _returns_by_month(sheet: Sheet, months: list[Column]) -> None:
    """A Nevada chart has a row for each month's shipment, and a column for each month's returns."""
    cohorts = [c for c in sheet.columns if c not in months and _month(c.cells[0])]
    if not cohorts or sheet.given.get("layout") != "returns":
        cause = "Months head the columns, as in a Nevada chart, whose rows begin with months too."
        raise Question("returns", cause, {"layout": "returns"})
    sheet.refuse(cohorts[0], cohorts[0].each(_month) == 0, "is not a month.")
    cohorts[0].role = "group"
    sheet.recast("size", "start")  # "Shipped"
    cells, place = stack(sheet, months, "failures")
    ages = np.array([_month(column.key) for column in months])[place] - cohorts[0].each(_month)
    counts = np.where(cells.blank, "0", cells.cells)
    sheet.refuse(cells, (ages < 0) & (counts != "0"), "comes before its shipment.")
    ages += 1 if (counts[ages == 0] != "0").any() else 0
    cells.fill(counts).name = name_of("new failures")
    sheet.add("ages", "read-point", ages.astype(str), name_of("months"))
    sheet.keep(ages > 0)
    fact = "Service starts in the month after shipment, unless some units came back before that."
    sheet.notes.append(assumption("first_month", fact))


def _lots_across(sheet: Sheet) -> list[Column]:
    """The columns of times, or of counts, if there is one for each lot or oven."""
    spare, timed = sheet.spare(), sheet.all(*AGES)
    if timed and (sized := [c for c in spare if c.name.size and c not in timed]):
        cause = f"Under {listed(sized)}, the numbers may count failures or working units."
        raise Question("counts", cause, giving("failures", *sized), giving("passed", *sized))
    if not timed and len(ovens := [c for c in spare if LEVEL.search(c.key)]) > 1:
        for column in ovens:
            unit = column.name.unit if "time" in column.name.concepts else ""
            column.role, column.name = "time", column.name._replace(unit=unit)
        return ovens
    for role in ("time", "failures", "passed"):
        if len(lots := [c for c in sheet.all(role) if c.declared and not c.dated]) > 1:
            _same_unit(lots)
            return lots
    for column in (lots := _fractions(sheet)):
        column.role = column.role if column.role in _PAIRS else "failures"
    return lots


def _same_unit(columns: list[Column]) -> None:
    if len(units := {(c.name.unit, c.name.factor) for c in columns if c.name.unit}) > 1:
        raise InputError(f"The times in {listed(columns)} are in several units. Use one.")
    for unit, factor in units:
        columns[-1].name = columns[-1].name._replace(unit=unit, factor=factor)


def _fractions(sheet: Sheet) -> list[Column]:
    """The columns with cells such as 1/77. A condition such as 85/85 gives way to a named count."""
    named = sheet.all(*_PAIRS) or sheet.all("status", "failed", "failures", "size")
    among = named or sheet.all("", "group")
    return [column for column in among if any(map(FRACTION.fullmatch, column.cells[:50]))]


def _split_fractions(sheet: Sheet, column: Column) -> None:
    """Unless its header says otherwise, 1/77 is one failure among 77."""
    sheet.refuse(column, ~column.each(lambda x: bool(FRACTION.fullmatch(x))), "is not like 1/77.")
    halves = column.each(lambda cell: FRACTION.findall(cell)[0])
    first, second = halves.astype(float).sum(axis=0)
    if column.role not in _PAIRS and first > second / 2:
        own = [c for c in sheet.originals if c.used == "failures" or c is column]
        cause = f"The header {column} does not name its two numbers."
        raise Question("fraction", cause, *(giving(pair, *own) for pair in _PAIRS))
    _split(sheet, column, column.role if column.role in _PAIRS else "failures/size", halves)


def _split(sheet: Sheet, column: Column, roles: str, halves: np.ndarray) -> None:
    column.used, column.role = roles if roles in _PAIRS else column.role, "ignore"
    for role, cells in zip(roles.split("/"), halves.T, strict=True):
        sheet.add(f"{column.key} ({role})", role, cells, column.name).declared = role


def _ends(cell: str) -> tuple[str, ...]:
    if match := _RANGE.fullmatch(cell):
        return match.groups()
    if cell[:1] in ("<", "≤"):
        return "0", cell[1:].strip("= ")
    return (cell.strip(">≥=+ "), "") if re.search(r"^[>≥]|\+$", cell) else (cell, cell)


def _dated_ages(sheet: Sheet) -> list[Column]:
    """The columns of dates from which ages come, if the table has no ages of its own."""
    named = sheet.all(*AGES, *_IF_DATED, "entry", "start", "date")
    dated = [column for column in named if _is_dated(sheet, column)]
    for column in dated:
        column.role = _IF_DATED.get(column.role, column.role)
    ages = [column for column in sheet.all(*AGES) if column not in dated]
    if not dated or (ages and not any(column.declared for column in dated)):
        for column in dated:
            column.role = "" if column.role == "failure-time" else "date"
        return []
    for column in ages:
        column.role = ""
    if not sheet.all("start") and "start_date" not in sheet.given:
        sheet.recast("start", "lower")
    if not sheet.all("lower"):
        sheet.recast("time", "upper")
    if not sheet.all("time", "read-point", "lower", "upper"):
        sheet.recast("time", "date")
    return [*(sheet.all(*AGES) or [sheet.need("time")]), *sheet.all("entry")]


def to_ages(sheet: Sheet) -> None:
    """Turn dates into hours since each unit started. A unit with no last date is still running."""
    if not (columns := _dated_ages(sheet)):
        return
    zero, dates = _start_and_dates(sheet, columns)
    hours = dict(zip(columns, dates, strict=True))
    unseen = np.isnan([hours[c] for c in columns if c.role != "entry"]).all(axis=0)
    told = len(columns) > 1 or sheet.all("status", "failed", "passed", "removed", "mode")
    for other in (c for c in sheet.spare() if c.dated and c.role in ("", "date", "note")):
        if (unseen & ~other.blank).any():
            cause = f"Column {other} may say when the survivors were last seen."
            raise Question("unknown_column", cause, giving("time", other), giving("ignore", other))
    if unseen.any():
        columns[0].role = columns[0].role if told else "failure-time"
        seen = (sheet.all("lower", "time") or [sheet.add("end_date", "time", zero.astype(str))])[0]
        end = _end_date(sheet, np.nanmax([zero, *dates]))
        hours[seen] = np.where(unseen, end, hours.get(seen, np.nan))
    elif not told and sheet.given.get("status_column") != "none":
        ways = [giving("failure-time", c) for c in sheet.spare() if c.dated and c.blank.any()]
        ways += [giving("status", c) for c in sheet.all("") if len(c.distinct) <= 6]
        cause = "No name tells of units still running. Without the survivors, life comes out short."
        raise Question("no_survivors", cause, *ways, {"status_column": "none"})
    for column, own in hours.items():
        sheet.refuse(column, (own < zero) | np.isnan(zero), "does not follow a date of starting.")
        set_hours(column, own - zero)
    fact = "Ages are calendar time, which exceeds the running time of a unit that is often off."
    sheet.notes.append(assumption("calendar_time", fact))


def _is_dated(sheet: Sheet, column: Column) -> bool:
    layout, name = sheet.given.get("layout"), column.name
    if column.role == "size":  # "On test" may head dates, and "Shipped" may count units
        return column.dated
    if column.dated or (name.concepts & {"date", "start"} and not name.unit):
        return column.dated or column.numeric or bool(column.blank.all())
    if name.unit or not column.numeric or stored_dates(sheet.values(column)) is None:
        return False
    if sheet.all("start"):
        return True
    if layout is None and sheet.all("lower", "upper"):
        cause = f"The numbers in {column} may be a spreadsheet's dates."
        raise Question("dates", cause, {"layout": "dates"}, {"layout": "units"})
    return layout == "dates"


def _start_and_dates(sheet: Sheet, columns: list[Column]) -> tuple[Array, list[Array]]:
    """When each row's unit started: by a keyword, by a column, or at its first row in a log."""
    if "start_date" in sheet.given:
        return np.full(sheet.rows.size, _typed(sheet, "start_date")), read_dates(sheet, *columns)
    names = [c for c in sheet.all("unit", "place") if len(c.distinct) < c.cells.size]
    if sheet.all("start") or not names:
        zero, *dates = read_dates(sheet, sheet.need("start"), *columns)
        return zero, dates
    if sheet.given.get("layout") not in ("log", "read-points"):
        cause = f"No column says when a unit started, unless its first row in {names[0]} does."
        raise Question("repeated_units", cause, {"layout": "log"}, {"layout": "read-points"})
    dates = read_dates(sheet, *columns)
    return earliest(unit_index(sheet), dates[0]), dates


def _end_date(sheet: Sheet, last: float) -> float:
    if "end_date" in sheet.given:
        return _typed(sheet, "end_date")
    found = DATE.finditer(" | ".join(sheet.table.asides.values()))
    stated = [date_hours(x[0], order) for x in found for order in ("dmy", "mdy")]
    seconds = [round(3600 * hours) for hours in [*stated, last] if last <= hours < np.inf]
    days = (datetime(1970, 1, 1) + timedelta(seconds=x) for x in seconds)
    cause = f"Some units are still running. Give the records' last day, as {option('end_date')}: "
    cause += "the file can only suggest one."
    raise Question("end_date", cause, *({"end_date": as_text(day)} for day in days))


def _typed(sheet: Sheet, keyword: str) -> float:
    text = as_text(sheet.given[keyword])
    if not text[:4].isdigit() or not np.isfinite(hours := date_hours(text, "ymd")):
        raise InputError(f"Write the date as in {option(keyword, '2024-03-15')}; got {text!r}.")
    return hours


def join_lists(sheet: Sheet) -> None:
    """Lists of times side by side, each perhaps followed by its counts, become one list."""
    if sheet.all("time", "read-point", "lower", "upper", "size"):
        return
    tallies = sheet.all("failures", "passed", "removed")
    bare = [c for c in tallies if not c.declared and not c.name.concepts & {"count", "number"}]
    alone = not any(column.numeric for column in sheet.unknown())
    for column in bare:
        role = "failure-time" if column.role == "failures" else "survivor-time"
        if alone and len(bare) > 1:  # "failures, right censored", with nothing else to be times
            column.role = role
        elif sheet.all("failure-time") and (column.point > 1).any():
            answers = giving(role, column), giving(column.role, column)
            raise Question("list", f"Column {column} may hold times or counts.", *answers)
    if len({column.role for column in sheet.all(*LISTS)}) < 2:
        return
    lists = list(filter(None, map(sheet.one, LISTS)))
    for serial in sheet.all("unit"):
        twice = np.sum([~column.blank for column in lists], axis=0) > 1
        ends = {"columns": {lists[1].key: "lower", lists[0].key: "upper"}}
        ways = ends, giving("time", lists[1]), giving("ignore", serial)
        sheet.refuse(serial, twice, "is in two lists.", *ways)
    counts = np.column_stack([_counts_of(sheet, column, lists) for column in lists])
    _same_unit(lists)
    cells, place = stack(sheet, lists, "failure-time")
    sheet.add("lists", "status", np.array([LISTS[column.role] for column in lists])[place])
    sheet.add("counts", "count", counts.ravel())
    order = np.argsort(place, kind="stable")
    sheet.keep(order[~cells.blank[order]])


def _counts_of(sheet: Sheet, times: Column, lists: list[Column]) -> np.ndarray:
    """A list's counts: those named as its own, or else a plain count on its right."""
    named = {"failure-time": sheet.all("failures"), "survivor-time": sheet.all("passed", "removed")}
    plain = {left: [right] for left, right in pairwise(sheet.columns) if right.role == "count"}
    if plain.keys() - set(lists) or sheet.columns[0].role == "count":
        raise InputError("Put each list's counts on its right, or name them, as 'failed count'.")
    for column in named.get(times.role) or plain.get(times) or []:
        column.used, column.role = "count", "ignore"
        return column.cells
    return np.full(sheet.rows.size, "1", object)
