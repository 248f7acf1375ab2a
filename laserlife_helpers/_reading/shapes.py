"""Tables as people arrange them, made long: one fact to a cell, and one column to a role."""

import re
from dataclasses import replace
from itertools import pairwise
from typing import Any

import numpy as np

from .._models.checks import InputError
from .._models.notes import option
from .._models.wording import listed
from .asking import Question
from .cells import DATE, FRACTION, RANGE, Column, is_datum, is_stamp, key_of, levels_in
from .names import CLOCKS, LAYOUTS, PATTERNS, WORDS, Name, name_of
from .sheet import Sheet


def find_dates(sheet: Sheet) -> None:
    """Join a time of day to its date, and mark the numbers that are said to be dates."""
    for day, hour in pairwise(list(sheet.columns)):
        name = "time" if hour.role == "date" else hour.key
        if day.dated and all(PATTERNS["clock"].fullmatch(f"{name} {x}") for x in hour.cells):
            day.fill(day.cells + " " + hour.cells)
            sheet.columns.remove(hour)
    stamped = [x for x in sheet.columns if x.role != "unit" and is_stamp(x)]
    said = any("date" in x.name.concepts or x.role == "date" for x in stamped)
    for column in stamped if said or sheet.keywords.get("layout") == "dates" else ():
        column.dated = True


def find_read_points(sheet: Sheet) -> None:
    """Unless a column holds the times, headers such as "168 h", "168" and "T168" give them."""
    if any(column.numeric or column.dated for column in sheet.all(*CLOCKS, "date")):
        return
    first, stems = sheet.columns[0], {re.sub(PATTERNS["point"], "#", x.key) for x in sheet.columns}
    for column in sheet.columns:
        name, number = column.name, re.fullmatch(r"(\D*)(\d[\d.,]*)", column.key)
        if DATE.fullmatch(column.key):
            column.name = Name(at=column.key)
        elif number and not name.at and (not number[1] or f"{number[1]}#" in stems):
            column.name = Name(at=f"{number[2]} {first.name.unit}".strip(), rest=number[1])
    wide = [column for column in sheet.columns if column.name.at]
    for column in sheet.columns if wide else ():
        if "initial" in column.name.concepts and column.numeric and not column.name.at:
            alike = [x for x in wide if x.quantity == column.quantity]
            column.name = (alike or wide)[0].name._replace(at="0")
        if column.name.at and column.role != "ignore":
            column.role, column.keyword = "at", column.keyword and "columns"
    if wide and first.role in ("", "time") and not sheet.all("unit", "place", "group"):
        first.name, first.role = name_of("unit"), "unit"


def lengthen(sheet: Sheet, subject: str) -> Sheet:
    """Stack the columns that share a role, and split the cells that hold two numbers."""
    if wide := sheet.all("at"):
        role = "value" if subject == "readings" else _role_of_cells(wide)
        if subject == "lives" or not sheet.all("unit", "place"):
            sheet.columns = [x for x in sheet.columns if x.role not in ("unit", "place")]
            sheet.columns.append(Column.of("row", sheet.rows.astype(str), "unit"))
        for column in (x for x in wide if not is_datum(x.name.at)):
            cure = option("columns", {column.key: "at 500 h"})
            raise InputError(f"The time in {column} is not clear. Give it as in {cure}.")
        unit = wide[-1].name.at.partition(" ")[2]
        times = [x.name.at if x.name.at != "0" else f"0 {unit}".strip() for x in wide]
        points = Column.of("read point", times, "read-point")
        _stack(sheet, [[column.give(role)] for column in wide], [points])
    elif sheet.all("failure-time") and sheet.all("size"):
        _unpack_failures(sheet)
    elif sheet.all("survivor-time"):
        lists = [column for column in sheet.columns if column.role in LAYOUTS["list_states"]]
        counts = [x.give("count") for x in sheet.columns if x.role in LAYOUTS["list_counts"]]
        twice = sheet.all("unit") and np.sum([~x.blank for x in lists], axis=0).max() > 1
        if twice or len(counts) not in (0, len(lists)):
            raise InputError("Lists of times need counts for all or none, and one time a unit.")
        states = Column.of("list", [LAYOUTS["list_states"][x.role] for x in lists], "status")
        _stack(sheet, [[x.give("time"), *counts[i : i + 1]] for i, x in enumerate(lists)], [states])
    if several := [x for x in WORDS["roles"] if x not in LAYOUTS["many"] and sheet.all(x)[1:]]:
        _stack_groups(sheet, several)
    for column in list(sheet.columns):
        timed = subject == "lives" and column.role in ("time", "read-point")
        if "/" in column.role:
            sheet.refuse(column, column.each(lambda x: not FRACTION.fullmatch(x)), "is no pair.")
            _split(sheet, column, column.role, lambda cell: FRACTION.findall(cell)[0])
        elif timed and any(map(RANGE.fullmatch, column.cells[np.isnan(column.point)])):
            _split(sheet, column, "lower/upper", _ends)
    return sheet


def _unpack_failures(sheet: Sheet) -> None:
    """A lot's failures are listed in one cell. Each gets a row, and so do the lot's survivors."""
    (column,), (size,) = sheet.all("failure-time"), sheet.all("size")
    lists = [re.split(r", |[;/、\uff0c\uff1b] ?", x) if key_of(x) else [] for x in column.cells]
    lengths = np.array(list(map(len, lists)))
    left, counted = sheet.counts("size") - lengths, sheet.one("failures")
    wrong = (left < 0) | ((sheet.counts("failures") != lengths) & bool(counted))
    sheet.refuse(column, wrong, "does not list as many times as its row counts.")
    sheet.columns = [x for x in sheet.columns if x is not counted]
    sheet.keep(np.repeat(np.arange(lengths.size), lengths + 1))
    column.fill([x for own in lists for x in (*own, "")])
    size.give("count").fill(np.where(column.blank, np.repeat(left, lengths + 1), 1).astype(str))
    sheet.keep(size.point > 0)


def _role_of_cells(wide: list[Column]) -> str:
    """What stands under read points in a table of lives."""
    if any(FRACTION.fullmatch(cell) for column in wide for cell in column.distinct):
        return wide[0].name.role if "/" in wide[0].name.role else "failures/size"
    if {column.name.role for column in wide} & {"passed", "removed", "size", "count"}:
        raise InputError("Under read points, give the numbers of failures.")
    if not any(column.numeric for column in wide):
        return "status"
    gaps = [column for column in wide if column.blank.any() and "" not in column.coded]
    if gaps and not any((column.point == 0).any() for column in wide):
        cause = f"An empty cell under {gaps[0]} may mean no failures, or no inspection."
        raise Question("gaps", cause, {"codes": {"": "0"}}, {"codes": {"": "missing"}})
    return "failures"


def _ends(cell: str) -> tuple[str, str]:
    if match := RANGE.fullmatch(cell):
        return f"{match[1]} {match[3]}".strip(), f"{match[2]} {match[3]}".strip()
    return ("", cell[1:]) if cell[:1] == "<" else (cell, cell)


def _split(sheet: Sheet, column: Column, roles: str, halves: Any) -> None:
    sheet.columns.remove(column)
    for role, cells in zip(roles.split("/"), column.each(halves).T, strict=True):
        sheet.columns.append(Column(column.key, column.name, role).fill(cells))


def _stack_groups(sheet: Sheet, roles: list[str]) -> None:
    """Each column is a unit or a lot; or each set of them is, if tables stand side by side.

    A header, or a row above it, may give the stresses.
    """
    across, readings = sheet.all("value" if "value" in roles else roles[0]), "value" in roles
    headers, columns = [column.key for column in across], sheet.all(*roles)
    unnamed = len({x.name.rest for x in across}) < len(across) and not roles[1:]
    uneven = len({len(sheet.all(role)) for role in roles}) > 1
    if uneven or (unnamed and not across[0].keyword) or roles[0] not in LAYOUTS["stacked"]:
        raise InputError(f"Too many columns have the role {listed(roles)}: {listed(columns)}.")
    told = [Column.of("column", headers, "place" if readings else "group")]
    told += [Column.of(k, x, "stress") for k, x in levels_in(headers).items() if len(set(x)) > 1]
    told[0].coded = dict.fromkeys(map(key_of, headers), "keep")  # no header is an odd name
    for row, (lead, *cells) in enumerate(sheet.table.banners, 1):
        above = dict(zip(sheet.columns[1:], cells, strict=False))
        own = [above.get(column, "") for column in across]
        if name_of(lead).role in ("stress", "temperature", "group") and own[0]:
            told.append(Column.of(lead, own))
            told[-1].fill_down(told[-1].blank)
        elif 1 < len(set(own)) < len(own) and all(x and not is_datum(x) for x in own):
            cause = f"Row {row} may say which columns to leave out: {listed(dict.fromkeys(own))}."
            raise Question("title", cause, {"ignore_rows": [row]})
    sheet.columns = [x for x in sheet.columns if x.role != "place" or not readings or x in columns]
    if readings:  # the last header names the quantity, if it says more than which unit it is
        last = across[-1]
        last.name = last.name._replace(rest=last.quantity if last.name.unit else "")
    _stack(sheet, list(zip(*map(sheet.all, roles), strict=True)), told)


def _stack(sheet: Sheet, blocks: list[Any], told: list[Column]) -> None:
    """Put blocks of columns one under another. ``told`` has a cell for each block.

    The other columns are repeated. Empty cells go, but for readings, which may stop at a death.
    """
    size, moved = sheet.rows.size, [column for block in blocks for column in block]
    piled = any(len(x.distinct) < size for x in sheet.all("time"))  # tables, one under another
    idle = [x for x in sheet.all("ignore") if x.numeric]
    sheet.columns = [x for x in sheet.columns if x not in moved + idle]
    sheet.keep(np.tile(np.arange(size), len(blocks)))
    sheet.columns += [column.fill(np.repeat(column.cells, size)) for column in told]
    for alike in zip(*blocks, strict=True):
        if len({x.name.unit for x in alike}) > 1 and alike[0].role == "time":
            raise InputError("Give all the columns of times in one unit.")
        stacked = replace(alike[-1], key=f"{alike[0].key} to {alike[-1].key}", stacked=True)
        sheet.columns.append(stacked.fill(np.concatenate([column.cells for column in alike])))
    if (lead := sheet.columns[-len(blocks[0])]).role != "value" or piled:
        sheet.keep(~lead.blank)
