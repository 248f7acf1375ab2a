"""Life data. A row gives units that share a fate, or counts the failures in a sample."""

import re
from typing import Any, NamedTuple

import numpy as np

from .._models.checks import Array, InputError
from .._models.lifedata import LifeData
from .._models.notes import assumption, option
from .._models.wording import quoted
from .asking import Question, giving
from .cells import DATE, Column
from .conditions import Stresses, labels_of, naming, stresses_of
from .names import CLOCKS, PATTERNS, STATES, tidy
from .shapes import lengthen
from .sheet import Sheet
from .status import modes_of, states_of
from .times import Clock

_COUNTS, _FOLLOWED = ("failures", "passed", "removed", "size"), ("read-points", "log", "units")


class Lives(NamedTuple):
    rows: Any  # the row of the sheet that each entry comes from
    lower: Array
    upper: Array
    number: Array


def build_lives(table: Sheet, layout: str, roles: dict[str, str]) -> LifeData:
    sheet = lengthen(table.assigned(layout, roles), "lives")
    clock, stresses = Clock(sheet), stresses_of(sheet)
    column = sheet.all("failure-time", "lower", "time", "read-point", "exposure", "upper")[0]
    start, (lower, upper, state) = _start(sheet, clock), _times(sheet, clock, column)
    lower, upper = np.nan_to_num(lower - start), upper - start
    entry = np.zeros(lower.size)
    for late in sheet.all("entry"):
        entry = np.nan_to_num(clock.times(late, late.blank) - (start if late.dated else 0))
    read = _samples if sheet.all("size", "passed") else _units
    lives = read(sheet, column, lower, upper, state)
    labels = {key: cells[lives.rows] for key, cells in labels_of(sheet, lives=True).items()}
    _check_survivors(sheet, column, lives)
    _check_steps(sheet, stresses, lower)
    try:
        return LifeData(
            lives.lower,
            lives.upper,
            count=lives.number,
            stresses={key: values[lives.rows] for key, (_, values) in stresses.items()},
            entry=entry[lives.rows],
            labels=labels | modes_of(sheet, lives.rows, lives.upper < np.inf),
            time_unit=clock.unit or None,
            source=sheet.account(),
            notes=sheet.notes,
        )
    except InputError as error:
        if error.row is None:
            raise
        row, problem = sheet.rows[lives.rows[error.row[0]]].item(), error.row[1]
        raise Question("bad_column", f"Row {row}: {problem}", {"ignore_rows": [row]}) from None


def _start(sheet: Sheet, clock: Clock) -> Any:
    """What to subtract from each row's times, to leave its age."""
    begun, ends = sheet.one("start"), sheet.all("failure-time", *CLOCKS)
    if dated := any(column.dated for column in ends):
        sheet.notes.append(assumption("calendar_time", "Ages are calendar time, used or not."))
    start = clock.times(begun) if begun else clock.date("start_date") if dated else 0.0
    if np.isnan(start).any() or (begun and begun.dated != dated):
        raise InputError(f"Dates need a date of starting, in a column or {option('start_date')}.")
    return start + sum(np.nan_to_num(clock.times(x, x.blank)) for x in sheet.all("downtime"))


def _times(sheet: Sheet, clock: Clock, column: Column) -> tuple[Array, Array, Any]:
    """Each row's two times, equal if it has only one, and what they alone say of its fate."""
    state, seen = np.array(column.marks, "U8"), column.role != "time" and sheet.one("time")
    if column.role == "lower":
        end = sheet.all("upper")[0]
        said, words = end.point == -1, np.isnan(end.point) & ~end.blank
        said[words] = [STATES.get(tidy(cell)) == "survived" for cell in end.cells[words]]
        lower, upper = clock.times(column, column.blank), clock.times(end, end.blank | said)
        upper = np.where(said | (end.marks == "survived") | np.isnan(upper), np.inf, upper)
        sheet.refuse(column, column.blank & (upper == np.inf), "leaves the row with no time.")
        return lower, upper, np.where(upper == np.inf, "survived", state)
    time = clock.times(column, column.blank & bool(column.dated or seen))
    state = np.where(np.isnan(time), "survived", state)
    if seen:
        sheet.refuse(column, time > (ages := clock.times(seen, seen.blank)), f"is after {seen}.")
        time, state = np.fmin(time, ages), np.where(state == "", "failed", state)
    if np.isnan(time := np.where(np.isnan(time), clock.date("end_date"), time)).any():
        stated = [match[0] for match in DATE.finditer(" | ".join(sheet.table.asides.values()))]
        stated += [x.cells[0] for x in sheet.all("ignore") if x.dated and len(x.distinct) == 1]
        used = [x for own in sheet.columns if own.dated and own.role != "ignore" for x in own.cells]
        latest = max(set(used), key=lambda x: np.nan_to_num(clock.hours_of(x)), default="")
        later = [x for x in (*stated, latest) if clock.hours_of(x) >= clock.hours_of(latest)]
        cause = f"Row {sheet.rows[np.isnan(time)][0]} may be a survivor, so the records' last day "
        cause += "is needed. The rows show only that it is no earlier than their last date."
        raise Question("end_date", cause, *({"end_date": date} for date in later))
    if column.role == "exposure":
        time = time / np.fmax(sheet.counts("size") * sheet.counts("multiplier"), 1)
    return time, time, state


def _units(sheet: Sheet, column: Column, begin: Array, end: Array, state: Any) -> Lives:
    """Rows whose units failed at the time, before it or in the interval, or outlived it."""
    rows, spans = np.arange(begin.size), (begin < end) & (end < np.inf)
    if counted := sheet.one("failures"):
        count = sheet.counts("failures")
        sheet.refuse(counted, (count > 0) & (state == "survived"), "counts failures with no end.")
    else:
        count, state = sheet.counts("count"), states_of(sheet, state, begin, end == np.inf)
    single = (state == "survived") | (state == "exact") | ((state == "left") & (begin > 0))
    sheet.refuse(column, np.where(spans, single, state == "interval"), "and the status disagree.")
    if spans.any() and not (column.keyword or sheet.all("count", "failures")):
        _check_intervals(sheet, column, end[spans])
    failed = state != "survived"
    lower = np.where(state == "left", 0, begin)
    upper = np.where(failed, np.where(single, begin, end), np.inf)
    names, series = naming(sheet), sheet.key(sheet.all("group", "stress"))
    names += sheet.all("stress") if sheet.all("place") and not sheet.all("unit") else []
    names += sheet.all("group") if names and column.stacked else []
    unit = sheet.key(names) if names and len(names[0].distinct) < rows.size else rows
    recur, points = unit.max() + 1 < rows.size, np.unique(begin[(lower == upper) & (count > 0)])
    if sheet.layout != "units" and recur:
        rows, series = _deciding_rows(sheet, column, begin, unit, failed), unit
    if sheet.layout == "read-points":
        pairs, index = np.unique(np.column_stack([series, begin]), axis=0, return_inverse=True)
        previous = np.where(np.diff(pairs[:, 0], prepend=-1) > 0, 0, np.roll(pairs[:, 1], 1))
        lower = np.where(failed & ~spans, np.fmin(lower, previous[index]), lower)
    elif sheet.keywords.get("layout") not in ("units", "log"):
        round_ = ((points % 24 == 0) | (points % 50 == 0)).all() and not column.dated
        if recur or (round_ and count[lower == upper].sum() > points.size > 1):
            counts = [giving("count", x) for x in names[-1:] if recur and np.median(x.point) < 3]
            sign = f"A name recurs in {names[-1]}" if recur else "Failures share a few round times"
            cause = f"{sign}, so the times may be those of inspections."
            raise Question("inspections", cause, *counts, *({"layout": x} for x in _FOLLOWED))
    lives = Lives(rows, lower[rows], upper[rows], count[rows])
    left = np.where(spans, end, begin)[rows], sheet.counts("removed")[rows]
    return _with_survivors(lives, *left) if counted else lives


def _check_intervals(sheet: Sheet, column: Column, ends: Array) -> None:
    """Ask about "start" and "end" if few ends repeat, as those of inspections would."""
    lone = np.unique(ends).size > 0.8 * ends.size
    if lone and re.search("start|begin", column.name.stem):
        ages = {"columns": {column.key: "start", sheet.all("upper")[0].key: "time"}}
        cause = f"Column {column} may give when units started, or when they last worked."
        raise Question("unknown_column", cause, ages, giving("lower", column))


def _deciding_rows(sheet: Sheet, column: Column, time: Array, unit: Any, failed: Any) -> Any:
    """Each unit's first failure, or else its last row."""
    order = np.lexsort((np.where(failed, time, -time), ~failed, unit))
    rows = order[np.diff(unit[order], prepend=-1) > 0]
    revived = ~failed & failed[rows][unit] & (time >= time[rows][unit])
    sheet.refuse(column, revived, "has a unit working after it failed.")
    for stress in sheet.all("stress"):
        sheet.refuse(stress, stress.index != stress.index[rows][unit], "is a stepped stress.")
    return np.sort(rows)


def _with_survivors(failures: Lives, time: Array, count: Array) -> Lives:
    """Each row's failures and then its survivors. Those that never ran tell nothing."""
    survivors = Lives(failures.rows, time, np.full(time.size, np.inf), np.where(time > 0, count, 0))
    both = Lives(*(np.column_stack(x).ravel() for x in zip(failures, survivors, strict=True)))
    return Lives(*(part[both.number > 0] for part in both))


def _samples(sheet: Sheet, column: Column, begin: Array, end: Array, state: Any) -> Lives:
    """Lots that were read once, or followed through read points."""
    sheet.refuse(column, state != "", "is not a time of reading.")
    series = sheet.key(sheet.all("group", "stress", "unit", "place"))
    counted = sheet.one("failures")
    totals = not counted or "cumulative" in counted.name.concepts
    if sheet.layout == "lots":
        _check_lots(sheet, column)
        rising = (np.diff(end) > 0)[np.diff(series) == 0]
        if rising.size and rising.all() and "layout" not in sheet.keywords:
            cause = "The rows may be separate lots, or the same units at rising times."
            code = "bad_column" if counted and totals else "lots"
            raise Question(code, cause, {"layout": "lots"})
        series = np.arange(end.size)
    elif "layout" in sheet.keywords and np.unique(series + 1j * end).size < end.size:
        series = series + end.size * np.cumsum(np.diff(end, prepend=0) < 0)  # unnamed lots in turn
    rows = np.lexsort((end, series))
    series, time = series[rows], end[rows]
    failures, passed, removed, size = (sheet.counts(role)[rows] for role in _COUNTS)
    later, head = np.diff(series, prepend=-1) == 0, np.searchsorted(series, series)
    sheet.refuse(column, rows[later & (np.roll(time, 1) == time)], "is its lot's time twice.")
    if not sheet.one("size"):
        sheet.refuse(column, rows[(time[head] > 0) & (not counted)], "has no sample size.")
        size = passed + failures if counted else passed[head]
        if counted and later.any() and (np.roll(passed, 1) == size + removed)[later].all():
            size = size + removed  # those that passed were counted after the removals
    size = size * sheet.counts("multiplier")[rows]
    # A size that never changes is the whole sample. One that falls is the units still on test.
    whole = np.bincount(series, size != size[head])[series] == 0
    failures = failures if counted else size - passed - removed
    earlier = np.where(later & (whole | bool(counted)), np.roll(failures, 1), 0)
    kind = sheet.keywords.get("failure_counts", "cumulative" if totals else "")
    if not kind and (failures >= earlier).all() and earlier[whole].any():
        answers = ({"failure_counts": kind} for kind in ("cumulative", "new"))
        raise Question("failure_counts", f"{counted} may count new failures, or all.", *answers)
    failures = failures - earlier if kind == "cumulative" else failures
    gone = np.cumsum(failures + removed) - failures - removed
    working = size - failures - np.where(whole, gone - gone[head], 0)
    leaving = working - np.roll(np.where(later, working + failures, 0), -1)
    denied = (passed != working) & (passed != working - removed) & bool(sheet.one("passed"))
    wrong = (failures < 0) | (leaving < removed) | denied
    sheet.refuse(column, rows[wrong], "has counts that do not add up.")
    lower = time if sheet.layout == "log" else np.where(later, np.roll(time, 1), 0)
    lower = begin[rows] if column.role == "lower" else lower
    return _with_survivors(Lives(rows, lower, time, failures), time, leaving)


def _check_lots(sheet: Sheet, column: Column) -> None:
    """Ask about times that may be device-hours, and about a row that may be the others' total."""
    too_long = column.name.unit == "h" and column.point.max() > 3e5  # 34 years
    summed = too_long or PATTERNS["summed"].search(column.key)
    if summed and column.role == "time" and not column.keyword:
        cause = f"Column {column} may give each unit's time, or the sum for its lot."
        raise Question("unknown_column", cause, giving("exposure", column), giving("time", column))
    counts = np.array([sheet.counts(role) for role in _COUNTS])
    total = (counts[:, 2:] == counts.cumsum(axis=1)[:, 1:-1]).all(axis=0)
    for names in sheet.all("group", "unit")[:1]:
        odd = np.isin(sheet.rows, sheet.rows[2:][total])
        sheet.doubt("odd_name", names, odd, "may be the total of the rows above.", "ignore", "keep")


def _check_survivors(sheet: Sheet, column: Column, lives: Lives) -> None:
    """Ask if a title or a footnote, or the kind of table, tells of units that the rows lack."""
    none = (lives.upper < np.inf).all()
    for row, text in sheet.table.asides.items():
        more = any(int("".join(x)) > lives.number.sum() for x in PATTERNS["units"].findall(text))
        scale = not column.name.unit and PATTERNS["scale"].search(text)
        told = none and PATTERNS["survivors"].search(text)
        if more or scale or told:
            cause = f"Row {row}, {quoted(text)}, may tell of units or times that the table lacks."
            raise Question("title", f"{cause} If so, put them in it.", {"ignore_rows": [row]})
    if none and not sheet.all("status", "mode") and sheet.keywords.get("status_column") != "none":
        unread = (x for x in sheet.all("ignore") if not x.keyword)
        fates = any("failed" in x.name.concepts or x.name.role == "status" for x in unread)
        for own in (x for x in sheet.all("group") if not x.keyword):
            if any(map(PATTERNS["survivors"].search, own.distinct)):
                roles = (giving(role, own) for role in ("status", "group"))
                raise Question("unknown_column", f"Column {own} may be the status.", *roles)
        if column.dated or sheet.all("failures") or (fates and column.role == "time"):
            cause = "Nothing tells of survivors. Add any, and a status: failures alone mislead."
            raise Question("no_survivors", cause, {"status_column": "none"})
        sheet.notes.append(assumption("all_failed", "Every unit failed: no column gives a status."))


def _check_steps(sheet: Sheet, stresses: Stresses, time: Array) -> None:
    """Ask if a stress's higher levels come only later, as in a step-stress test."""
    for own, levels in stresses.values():
        order = np.lexsort((time, levels))
        waits = np.diff(time[order])[np.diff(levels[order]) > 0]
        if 0 < waits.size < time.size // 2 and waits.min() > 0 and own.keyword != "columns":
            cause = f"Higher levels of {own} come only later. Steps need {option('schedule')}."
            raise Question("stepped_stress", cause, giving("stress", own), giving("ignore", own))
