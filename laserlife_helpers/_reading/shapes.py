"""Bringing a table to the one shape of its layout: long, with ages, and one number in a cell."""

import re
from itertools import pairwise
from typing import Any

import numpy as np

from .._models.checks import InputError
from .._models.notes import assumption
from .asking import Question, giving
from .cells import DATE, FRACTION, LEVEL, Column, levels_in
from .names import WORDS, Name, listed, name_of, tidy
from .sheet import Sheet
from .times import end_date, month_number, read_dates, set_hours, stored_dates, typed_date

LISTS = {"failure-time": "failed", "survivor-time": "survived", "left-time": "left"}
AGES = ("time", "read-point", "lower", "upper", *LISTS)
STATUSES = ("status", "failed", "passed", "removed")
_PAIRS = [role for role in WORDS["roles"] if "/" in role]
_IF_DATED = {"failed": "failure-time", "removed": "time", "passed": "start", "size": "start"}
_RANGE = re.compile(r"([\d.,]+) ?(?:-|–|to) ?([\d.,]+ ?\w*)")


def stack(sheet: Sheet, columns: list[Column], role: str, facts: dict[str, Any]) -> Column:
    """Give each cell of ``columns`` a row, and return the column of them all.

    What is known of each column becomes a column too: its ``facts``, by their roles, and any
    stress or group in its header or in the rows above.
    """
    row, place = np.divmod(np.arange(sheet.rows.size * len(columns)), len(columns))
    cells = np.column_stack([column.cells for column in columns]).ravel()
    sheet.columns = [column for column in sheet.columns if column not in columns]
    sheet.keep(row)
    where = [sheet.originals.index(column) for column in columns]
    told = {line[0]: [line[j] for j in where] for line in sheet.table.banners}
    told |= {key: x for key, x in levels_in([c.key for c in columns]).items() if len(set(x)) > 1}
    for header, own in told.items():
        if name_of(header).role in ("stress", "group") and all(own) and len(own) > 1:
            sheet.add(header, name_of(header).role, np.array(own)[place])
    for fact, own in facts.items():
        sheet.add(f"{fact} of each column", fact, np.array(own)[place], Name())
    for column in columns:
        column.used = role
    key = " to ".join(dict.fromkeys([columns[0].key, columns[-1].key]))
    return sheet.add(key, role, cells, columns[-1].name)


def times_across(sheet: Sheet) -> dict[Column, str]:
    """The columns whose headers are read points, with those times, if no column holds times."""
    columns = [c for c in sheet.columns if not (c.declared and c.role in ("ignore", "stress"))]
    across = {column: column.name.at for column in columns if column.name.at}
    if sheet.all("time", "read-point", "lower", "upper") and len(across) < 2:
        return {}
    across |= {c: c.key for c in columns if re.fullmatch(r"[\d.]+", c.key) or DATE.fullmatch(c.key)}
    ends = {c: x for c in columns if (x := re.fullmatch(r"([^#\d]+)(\d+)", c.key))}
    stems = [end[1] for end in ends.values()]  # as in Ith_0, Ith_24
    ends = {column: end for column, end in ends.items() if stems.count(end[1]) > 1}
    if ends and not across and sheet.all("unit", "place", "group"):
        across = {column: end[2] for column, end in ends.items()}
        if not {"0", "168"} & set(across.values()):  # T1, T2 are tests, and T85, T125 are ovens
            answer = {"columns": {column.key: f"at {time}" for column, time in across.items()}}
            raise Question("no_column", f"No column has times, unless {listed(across)} do.", answer)
    timed = [c for c in sheet.spare() if c not in across and c.name.concepts & {"time", "final"}]
    if across and (missed := [c for c in timed if c.numeric and re.search(r"\d", c.key)]):
        cause = f"{listed(missed)} may be read points too. Give each a role such as 'at 1000 h'."
        raise Question("unknown_column", cause, giving("ignore", *missed))
    if across and not any(re.match(r"0(?![\d.])", time) for time in across.values()):
        return {column: "0" for column in columns if "initial" in column.name.concepts} | across
    return across


def quantity(column: Column) -> str:
    """What a header says besides which unit or time it is: "CH1 P (mW)" gives ``ch_p_mw``."""
    text = LEVEL.sub("", column.name.rest).replace("Δ", "delta ").strip()
    return tidy(re.sub(WORDS["patterns"]["not_quantity"], " ", text))


def one_quantity(sheet: Sheet, columns: list[Column]) -> list[Column]:
    """Those that were declared, or that share ``value_column``; or all, if they are alike."""
    kinds = {kind: [c for c in columns if quantity(c) == kind] for kind in map(quantity, columns)}
    found = [column for column in columns if column.role == "value" and column.declared]
    if not found and (word := tidy(sheet.given.get("value_column", ""))):
        found = [c for c in columns if word in (tidy(c.key), quantity(c))]
        found = found or [c for c in columns if f"_{word}_" in f"_{quantity(c)}_"]
    if not found and len(kinds) > 1:
        common = sorted(kinds, key=lambda kind: -len(kinds[kind]))[:5]
        answers = ({"value_column": x} if x else giving("value", *kinds[x]) for x in common)
        cause = f"The headers {listed(columns)} may be of several quantities."
        raise Question("several_quantities", cause, *answers, giving("value", *columns))
    for column in set(columns) - set(found or columns):
        column.role = "ignore"
    return found or columns


def lengthen_lives(sheet: Sheet) -> None:
    """Give each read point or lot a row, and each number in a cell like 1/77 or 0-168 a column."""
    ovens = [column for column in sheet.spare() if LEVEL.search(column.key)]
    chosen = ([c for c in sheet.all(x) if c.declared and not c.dated] for x in ("time", "failures"))
    lots = max(*chosen, _fractions(sheet), [] if sheet.all(*AGES) else ovens, key=len)
    if len(months := [c for c in sheet.spare() if month_number(c.key)]) > 1:
        _returns_by_month(sheet, months)
    elif across := times_across(sheet):
        sheet.recast("group", "time")  # as "Build month" is
        columns = one_quantity(sheet, list(across))
        role = columns[0].role if columns[0].role in ("passed", *_PAIRS) else "failures"
        cells = stack(sheet, columns, role, {"read-point": [across[c] for c in columns]})
        counted = cells.numeric or cells in _fractions(sheet)  # or else each unit has verdicts
        cells.role, owner = (role, "group") if counted else ("status", "unit")
        if not sheet.all(owner):
            sheet.add("row", owner, sheet.rows.astype(str))
        sheet.keep(~cells.blank)
    elif len(lots) > 1:
        role = lots[0].role if lots[0].role in _PAIRS else "failures"
        role = role if sheet.all(*AGES) and lots[0].role != "time" else "time"
        sheet.recast("ignore", "unit", "place")
        sheet.keep(~_pooled(sheet, lots, role, {"group": [column.key for column in lots]}).blank)
    for column in _fractions(sheet):
        sheet.refuse(column, ~column.each(FRACTION.fullmatch).astype(bool), "is not like 1/77.")
        halves = column.each(lambda cell: FRACTION.findall(cell)[0])
        first, second = halves.astype(float).sum(axis=0)
        if column.role not in _PAIRS and first > second / 2:  # 1/77 is one failure among 77
            own = [c for c in sheet.originals if c.used == "failures" or c is column]
            cause = f"The header {column} does not name its two numbers."
            raise Question("fraction", cause, *(giving(pair, *own) for pair in _PAIRS))
        _split(sheet, column, column.role if column.role in _PAIRS else "failures/size", halves)
    times = sheet.all("time", "read-point")
    if len(times) == 1 and any(map(_RANGE.fullmatch, times[0].cells[:50])):
        _split(sheet, times[0], "lower/upper", times[0].each(_ends))


def _returns_by_month(sheet: Sheet, months: list[Column]) -> None:
    """A Nevada chart has a row for each month's shipment, and a column for each month's returns."""
    cohorts = [c for c in sheet.columns if c not in months and c.each(month_number).all()]
    if not cohorts or sheet.given.get("layout") != "returns":
        cause = "Months head the columns, as in a Nevada chart, whose rows begin with months too."
        raise Question("returns", cause, {"layout": "returns"})
    cohorts[0].role = "group"
    sheet.recast("size", "start")  # "Shipped"
    cells = stack(sheet, months, "failures", {"read-point": [column.key for column in months]})
    points, counts = sheet.need("read-point"), np.where(cells.blank, "0", cells.cells)
    ages = points.each(month_number) - cohorts[0].each(month_number)
    sheet.refuse(cells, (ages < 0) & (counts != "0"), "comes before its shipment.")
    ages += 1 if (counts[ages == 0] != "0").any() else 0
    cells.fill(counts).name = name_of("new failures")
    points.fill(ages.astype(str)).name = name_of("months")
    sheet.keep(ages > 0)
    fact = "Service starts in the month after shipment, unless some units came back before that."
    sheet.notes.append(assumption("first_month", fact))


def _pooled(sheet: Sheet, columns: list[Column], role: str, facts: dict[str, Any]) -> Column:
    """Stack columns of times, of which only one need state the unit."""
    names = {(c.name.unit, c.name.factor): c.name for c in columns if "time" in c.name.concepts}
    if len(stated := [name for name in names.values() if name.unit]) > 1:
        raise InputError(f"The times in {listed(columns)} are in several units. Use one.")
    columns[-1].name = stated[0] if stated else Name()
    return stack(sheet, columns, role, facts)


def _fractions(sheet: Sheet) -> list[Column]:
    """The columns with cells such as 1/77. A condition such as 85/85 gives way to a named count."""
    named = sheet.all(*_PAIRS) or sheet.all("status", "failed", "failures", "size")
    return [
        c for c in named or sheet.all("", "group") if any(map(FRACTION.fullmatch, c.cells[:50]))
    ]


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


def join_lists(sheet: Sheet) -> None:
    """Lists of times side by side, each perhaps followed by its counts, become one list."""
    if sheet.all("time", "read-point", "lower", "upper", "size"):
        return
    tallies = sheet.spare("failures", "passed", "removed")
    for column in (c for c in tallies if not c.name.concepts & {"count", "number"}):
        role = "failure-time" if column.role == "failures" else "survivor-time"
        if len(tallies) > 1 and not any(c.numeric for c in sheet.spare("")):
            column.role = role  # "failures, right censored", with nothing else to be times
        elif sheet.all("failure-time") and (column.point > 1).any():
            answers = giving(role, column), giving(column.role, column)
            raise Question("list", f"Column {column} may hold times or counts.", *answers)
    if (
        len(
            lists := list(filter(None, map(sheet.one, LISTS if len(sheet.all(*LISTS)) > 1 else ())))
        )
        < 2
    ):
        return
    for serial in sheet.all("unit"):
        twice = np.sum([~column.blank for column in lists], axis=0) > 1
        ends = {"columns": {lists[1].key: "lower", lists[0].key: "upper"}}
        sheet.refuse(serial, twice, "is in two lists.", ends, giving("ignore", serial))
    tallies = sheet.all("count", "failures", "passed", "removed")
    counts = {left: right for left, right in pairwise(sheet.columns) if right in tallies}
    if len(counts.keys() & set(lists)) < len(tallies):
        raise InputError("Put the counts of each list of times on its right.")
    ones = np.full(sheet.rows.size, "1")
    numbers = np.column_stack([counts[c].cells if c in counts else ones for c in lists])
    for column in tallies:
        column.used, column.role = "count", "ignore"
    cells = _pooled(sheet, lists, "failure-time", {"status": [LISTS[c.role] for c in lists]})
    sheet.add("counts", "count", numbers.ravel())
    order = np.arange(numbers.size).reshape(numbers.shape).T.ravel()  # one list after another
    sheet.keep(order[~cells.blank[order]])


def to_ages(sheet: Sheet) -> None:
    """If the table has no ages of its own, turn dates into hours since each unit started."""
    dated = [
        c for c in sheet.all(*AGES, *_IF_DATED, "entry", "start", "date") if _is_dated(sheet, c)
    ]
    for column in dated:
        column.role = _IF_DATED.get(column.role, column.role)
    ages = [column for column in sheet.all(*AGES) if column not in dated]
    by_dates = any(column.declared or not ages for column in dated)
    for column in ages if by_dates else dated:
        column.role = "" if by_dates or column.role == "failure-time" else "date"
    if not by_dates:
        return
    if not sheet.all("start") and "start_date" not in sheet.given:
        sheet.recast("start", "lower")
    if not sheet.all("time", "read-point", "lower"):
        sheet.recast("time", "upper" if sheet.all("upper") else "date")
    columns = [*(sheet.all(*AGES) or [sheet.need("time")]), *sheet.all("entry")]
    if "start_date" in sheet.given:
        zero, dates = np.array(typed_date(sheet, "start_date")), read_dates(sheet, *columns)
    else:
        zero, *dates = read_dates(sheet, sheet.need("start"), *columns)
    hours = dict(zip(columns, dates, strict=True))
    unseen = np.isnan([hours[c] for c in columns if c.role != "entry"]).all(axis=0)
    told = len(columns) > 1 or sheet.all(*STATUSES, "mode") or "status_column" in sheet.given
    others = [c for c in sheet.spare("", "date", "note") if c.dated]
    if seen := [column for column in others if (unseen & ~column.blank).any()]:
        cause = f"{listed(seen)} may say when the survivors were last seen."
        raise Question("unknown_column", cause, giving("time", seen[-1]), giving("ignore", *seen))
    if unseen.any():  # still running
        end = end_date(sheet, np.nanmax(dates, initial=zero.max()))
        columns[0].role = columns[0].role if told else "failure-time"
        last = (sheet.all("lower", "time") or [sheet.add("end_date", "time", columns[0].cells)])[0]
        hours[last] = np.where(unseen, end, hours.get(last, np.nan))
    elif not told:
        ways = [giving("failure-time", c) for c in others if c.blank.any()]
        ways += [giving("status", c) for c in sheet.all("") if 1 < len(c.distinct) <= 6]
        cause = "No name tells of units still running. Without the survivors, life comes out short."
        raise Question("no_survivors", cause, *ways, {"status_column": "none"})
    for column, own in hours.items():
        sheet.refuse(column, (own < zero) | np.isnan(zero), "does not follow a date of starting.")
        set_hours(column, own - zero)
    fact = "Ages are calendar time, which exceeds the running time of a unit that is often off."
    sheet.notes.append(assumption("calendar_time", fact))


def _is_dated(sheet: Sheet, column: Column) -> bool:
    """Numbers are dates if a name or the user says so."""
    name, layout = column.name, sheet.given.get("layout")
    if column.dated or name.unit or column.role == "size":
        return column.dated
    if name.concepts & {"date", "start"}:
        return column.numeric or bool(column.blank.all())
    if stored_dates(sheet, column) is None:
        return False
    if not layout and not sheet.all("start") and sheet.all("lower", "upper"):
        cause = f"The numbers in {column} may be a spreadsheet's dates."
        raise Question("dates", cause, {"layout": "dates"}, {"layout": "units"})
    return layout == "dates" or bool(sheet.all("start"))
