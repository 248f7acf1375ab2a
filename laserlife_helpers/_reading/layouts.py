"""The layouts of life data: a row is one life or ``count`` equal lives, or it counts failures."""

import re
from itertools import filterfalse, pairwise
from typing import NamedTuple

import numpy as np

from .._models.checks import Array, InputError
from .._models.notes import assumption, option
from .asking import Question, coding, giving
from .cells import Column, key_of
from .conditions import Index, combined, runs, varies_within
from .names import WORDS, quoted
from .shapes import STATUSES
from .sheet import Sheet
from .status import States, names_a_mode, read_states
from .times import read_times, stated_times

EXACT, LOTS, INSPECTED, LOG = ({"layout": x} for x in ("units", "lots", "read-points", "log"))


class Lives(NamedTuple):
    row: Index  # of the table
    lower: Array
    upper: Array
    number: Array
    entry: Array


def counts_failures(sheet: Sheet) -> bool:
    """Whether a row counts its failures. "Failed" may head a count or a flag."""
    layout, count = sheet.given.get("layout"), sheet.all("count")
    if layout == "lots" and not sheet.all("failures", "failed", "passed"):
        sheet.recast("failures", "status")
    if sheet.all("size", "failures") or (sheet.all("failed") and sheet.all("passed", "removed")):
        return True
    for flag in sheet.all("failed", "passed"):
        above_one = (flag.point > 1).any() and "failed_value" not in sheet.given
        if layout in ("lots", "read-points") if count else above_one and flag.role == "passed":
            return True
        if above_one or (count and not layout):
            as_count = [LOTS, INSPECTED] if count else [giving("failures", flag)]
            cause = f"Column {flag} may count units, or mark a row's units as all alike."
            as_flag = giving("status", flag) if above_one else EXACT
            raise Question("flag_or_count", cause, *as_count, as_flag)
    return False


def of_units(sheet: Sheet, cells: Index) -> Lives:
    """A time or an interval, and a status. The rows of one lot and stress share ``cells``."""
    lower, time, failure = _time_columns(sheet)
    status, entry = sheet.one(*STATUSES), sheet.one("entry")
    terms = [c for c in sheet.all("start", "downtime", "added") if c.declared and not c.used]
    end, start, failed_at, entered, *more = read_times(sheet, time, lower, failure, entry, *terms)
    state = read_states(sheet, status) if status else np.zeros(end.size, "U8")
    if failure:
        if (failed_at > end).any() and "layout" not in sheet.given:
            ends = {"columns": {time.key: "lower", failure.key: "upper"}}
            cause = f"{failure} comes after {time}, so units may have failed between the two."
            raise Question("interval_or_exact", cause, ends, EXACT)
        survived = np.isnan(failed_at) | (failure.marks == "survived")
        state = _agreed(sheet, failure, state, np.where(survived, "survived", "failed"))
        end = np.where(np.isnan(failed_at), end, failed_at)
    for term, own in zip(terms, more, strict=True):
        end, term.used = end + np.nan_to_num(own if term.role == "added" else -own), term.role
    state = _agreed(sheet, time, state, time.marks)
    longest = time.cells[np.argmax(np.nan_to_num(end))]
    if len(key := key_of(longest)) > 3 and not key.strip("9.") and key not in sheet.codes(time):
        cause = f"In {time}, {longest} may stand for no failure. A survivor needs its running time."
        raise Question("stand_in", cause, *(coding(time, x, longest) for x in ("survived", "keep")))
    end[sheet.meanings(time) == "survived"] = np.nan
    if lower:
        start, end = _intervals(sheet, lower, time, (start, end), state)
    else:
        start, state = end, _single_times(sheet, time, end, state)
    for other in (c for c in sheet.spare() if "survived" in sheet.codes(c).values()):
        state[sheet.meanings(other) == "survived"], other.used = "survived", "status"
    lives = Lives(
        row=np.arange(end.size),
        lower=np.where(state == "left", 0, start),
        upper=np.where(state == "survived", np.inf, end),
        number=_numbers(sheet),
        entry=np.nan_to_num(entered),
    )
    return lives if lower or failure else _followed(sheet, lives, time, cells)


def _time_columns(sheet: Sheet) -> tuple[Column | None, Column, Column | None]:
    """The starts of intervals if there are any, the times, and any separate times of failure."""
    upper, chosen = sheet.all("upper"), any(column.declared for column in sheet.all("time"))
    for lower in sheet.all("lower"):
        if lower.declared or (not chosen and (upper or "last" in lower.key.lower())):
            others = [] if upper else ["time", "failure-time"]
            return sheet.one("lower"), sheet.need("upper", *others), None
    if sheet.all("time", "read-point", "upper"):
        return None, sheet.need("time", "read-point", "upper"), sheet.one("failure-time")
    return None, sheet.need("time", "failure-time", "survivor-time"), None


def _agreed(sheet: Sheet, column: Column, state: States, own: States) -> States:
    """Add what a column of times says of its units, which a status must not contradict."""
    if not (own != "").any():
        return state
    wrong = (own != "") & (state != "") & ((own == "survived") != (state == "survived"))
    sheet.refuse(column, wrong, "contradicts the status of its row.")
    return np.where((own == "left") | (state == ""), own, state).astype("U8")


def _single_times(sheet: Sheet, time: Column, end: Array, state: States) -> States:
    """Every row needs its time. With no status, a mode or the time's own name gives the state."""
    if (timeless := np.isnan(end)).any():
        stated = stated_times(*sheet.table.asides.values())
        answers = [coding(time, f"{x}+", *time.cells[timeless]) for x in stated if not x.isdigit()]
        answers += [giving("time", column) for column in sheet.all("") if column.numeric]
        example = option("codes", coding(time, "2000+", time.cells[timeless][0])["codes"])
        cure = f"If the unit survived, give its running time, as in {example}."
        sheet.refuse(time, timeless, f"is no time. {cure}", *answers)
    sheet.refuse(time, state == "interval", "needs both ends of its interval.")
    if (state != "").any():
        return state
    if mode := sheet.one("mode"):
        if (failed := mode.each(names_a_mode)).all() and not mode.declared:
            cause = f"No mode in {mode} is known to stand for a survivor."
            raise Question("status_codes", cause, {"mode_column": mode.key}, giving("status", mode))
        return np.where(failed, "failed", "survived")
    if time.role in ("time", "upper") and "status_column" not in sheet.given:
        fact = "No column tells of survivors, so every unit is taken to have failed."
        sheet.notes.append(assumption("all_failed", fact))
    return np.full(state.size, "survived" if time.role == "survivor-time" else "failed", "U8")


def _intervals(
    sheet: Sheet, lower: Column, upper: Column, ends: tuple[Array, Array], state: States
) -> tuple[Array, Array]:
    """Programs put a survivor's time, or a single time, at either end. Completes ``state``."""
    start, end = ends[0], np.where(ends[1] == -1, np.nan, ends[1])
    wrong = np.where(np.isnan(end), np.isnan(start) | (lower.marks == "left"), lower.marks != "")
    sheet.refuse(lower, wrong, "does not start an interval.")
    sheet.refuse(upper, (state == "interval") & np.isnan(end), "gives the interval no end.")
    wide, named = (start > 0) & (end > start), lower.declared or "last" in lower.key.lower()
    for status in (column for column in sheet.columns if column.used == "status"):
        if (wide & (state == "survived")).any() and not named:
            answers = [giving(role, lower) for role in ("entry", "start", "lower")]
            cause = f"Survivors have two times, so {lower} may not be the start of an interval."
            raise Question("start_or_entry", cause, *answers, giving("failures", status))
        unclear = (state == "failed") & np.isnan(start + end)
        answers = [coding(status, x, *status.cells[unclear]) for x in ("exact", "left")]
        sheet.refuse(status, unclear, "has one time, which may be exact.", *answers)
    state[(state == "") & np.isnan(end)] = "survived"
    state[wide & np.isin(state, ("exact", "left"))] = "interval"
    single, latest = np.isin(state, ("exact", "left", "survived")), np.fmax(start, end)
    return np.where(single, latest, np.nan_to_num(start)), np.where(single, latest, end)


def _numbers(sheet: Sheet) -> Array:
    """With no count a row is one unit, unless its name is "8 units". "4-20" may mean the like."""
    if count := sheet.one("count"):
        return sheet.counts(count)
    number = np.ones(sheet.rows.size)
    for name in sheet.all("unit", "place"):
        number = np.where(name.units == "units", name.point, number)
        if (sizes := _several_units(name)) and not sheet.codes(name):
            counts = {"codes": {f"{name.key}:{x}": f"{size} units" for x, size in sizes.items()}}
            answers = [counts] if all(sizes.values()) else []
            cause = f"In {name}, {quoted(next(iter(sizes)))} may stand for several units."
            raise Question("several_units", cause, *answers, coding(name, "keep", *sizes))
    return number


def _several_units(name: Column) -> dict[str, int]:
    """The names that may stand for several units, with their number, or 0 if it is not given."""
    worded = name.cells[np.isnan(name.point) & ~name.blank].tolist()
    texts = [*filterfalse(str.isalnum, worded), *filter(str.isalpha, worded)]  # not "L04"
    spans = filter(None, map(re.compile(WORDS["patterns"]["range"]).fullmatch, texts))
    ranges = {span[0]: range(int(span[1]), int(span[2]) + 1) for span in spans}
    sizes = {text: len(span) for text, span in ranges.items() if len(span) > 1}
    # If every name has that form, and the second does not follow on, they are wafers and dies.
    follows = any(len(a) > 1 and a.stop == b.start for a, b in pairwise([*ranges.values()][:2]))
    if ranges and len(ranges) == len(name.distinct) and not follows:
        sizes = {}
    for text in filter(re.compile(WORDS["patterns"]["several"]).search, texts):
        numbers = re.findall(r"\d+", text)
        sizes.setdefault(text, int(numbers[0]) if len(numbers) == 1 else len(numbers))
    return sizes


def _followed(sheet: Sheet, lives: Lives, time: Column, cells: Index) -> Lives:
    """Failures may be found at inspections, and a unit may have a row for each."""
    layout = sheet.given.get("layout", "read-points" if time.role == "read-point" else None)
    failed = lives.lower == lives.upper
    names = (
        []
        if sheet.all("count") or lives.number.max() > 1
        else (sheet.all("unit") or sheet.all("place"))[:1]
    )
    repeated = [c for c in names if len(set(c.cells[~c.blank].tolist())) < (~c.blank).sum()]
    for name in () if layout else repeated:
        if name.role == "unit" or "place" not in name.name.concepts:
            answers = INSPECTED, LOG, giving("ignore", name), giving("count", name)
            raise Question("repeated_units", f"A name in {name} is on several rows.", *answers)
    found = np.unique(lives.upper[failed & (lives.upper < np.inf)])
    customary = sheet.time_unit in ("h", "") and ((found % 24 == 0) | (found % 50 == 0)).all()
    if not layout and customary and 2 < 2 * found.size <= lives.number[failed].sum():
        cause = f"The failures in {time} share a few round times, as at inspections."
        raise Question("read_points", cause, INSPECTED, EXACT)
    index = cells
    if repeated and layout in ("read-points", "log"):  # each lot or oven numbers its own slots
        within = [cells] if repeated[0].role == "place" else []
        index = combined([repeated[0].index, *within], cells.size)
        if varies_within(index, cells):
            cause = (
                f"A name in {repeated[0]} is in several lots or ovens, as in a step-stress test."
            )
            ignored = (giving("ignore", c) for c in sheet.all("group", "stress"))
            raise Question("stepped_stress", cause, giving("place", *repeated), *ignored)
    if layout == "read-points":
        before = _inspection_before(index, lives.lower)
        lives = lives._replace(lower=np.where(failed, before, lives.lower))
    if index is cells:
        return lives
    ends, wrong = [], np.full(index.size, False)
    for rows in runs(index, ages := np.where(failed, lives.upper, lives.lower)):
        ends.append(rows[failed[rows].argmax()] if failed[rows].any() else rows[-1])
        wrong[rows] = ~failed[rows] & np.maximum.accumulate(failed[rows])
        wrong[rows[1:]] |= np.diff(ages[rows]) == 0
    sheet.refuse(time, wrong, "repeats a unit's time, or is a pass after its failure.")
    return Lives(*(part[np.sort(ends)] for part in lives))


def _inspection_before(index: Index, times: Array) -> Array:
    """For each row, the time before its own among the rows with its index, or else 0."""
    before = np.zeros(times.size)
    for rows in runs(index, times):
        seen = np.r_[0, np.unique(times[rows])]
        before[rows] = seen[np.maximum(np.searchsorted(seen, times[rows]) - 1, 0)]
    return before


def of_counts(sheet: Sheet, cells: Index) -> Lives:
    """Failures, with either the units on test or the survivors that left."""
    lower = sheet.one("lower")
    time = (
        sheet.need("upper", "time", "read-point")
        if lower
        else sheet.need("time", "read-point", "upper")
    )
    upper, start = read_times(sheet, time, lower)
    end = np.fmax(upper, start)
    column, failures, size = _counts(sheet, end)
    wrong = ~np.isfinite(end) | (time.marks != "") | (np.isnan(upper) & (failures > 0))
    sheet.refuse(time, wrong, "is not the time of an inspection.")
    leaving = sheet.counts(removed := sheet.one("removed"), blank=0)
    totals = sheet.given.get("failure_counts") or "cumulative" in column.name.concepts
    dwindling = column.used == "passed" and not sheet.all("size", "count")
    followed = sheet.all("lower", "read-point") or totals or dwindling
    layout = sheet.given.get("layout") or ("read-points" if followed else "")
    if "exposure" in time.name.concepts:
        end = end / (sheet.counts(sheet.need("size")) if size is None else size)
    if size is not None and (layout or _lots_or_read_points(sheet, cells, end)) == "lots":
        sheet.refuse(removed or column, leaving > 0, "leave a lot at an unknown time.")
        return _gathered(np.zeros(end.size), end, failures, size - failures)
    if layout == "lots":
        sheet.need("size")
    if not layout and (failures + leaving != 1).any():
        cause = f"The times in {time} may be exact, or inspections that found earlier failures."
        flags = [giving("status", column)] if failures.max() == 1 and not leaving.any() else []
        raise Question("read_points", cause, *flags, INSPECTED, EXACT)
    for group in sheet.all("group"):
        sheet.complete(group, group.blank)
    for rows in runs(cells, end):
        fixed = size is not None and np.ptp(size[rows]) == 0
        if _are_totals(sheet, column, bool(fixed and failures[rows[:-1]].any())):
            failures[rows] = np.diff(failures[rows], prepend=0)
        if size is not None:  # one that never changes is the number at first
            gone = np.r_[0, np.cumsum(failures[rows] + leaving[rows])[:-1]]
            at_risk = size[rows] - gone if fixed else size[rows]
            left = at_risk - failures[rows] - np.r_[at_risk[1:], 0]
            wrong[rows] = (left < leaving[rows]) | (np.diff(end[rows], prepend=-1) == 0)
            leaving[rows] = np.where(end[rows] > 0, left, 0)
    lots = [giving("group", c) for c in sheet.spare() if 1 < len(c.distinct) < end.size]
    problem = "does not add up with its other read points. Name each lot in a column 'lot'."
    sheet.refuse(column, wrong | (failures < 0), problem, *lots)
    if not lower:
        start = _inspection_before(cells, end) if layout in ("read-points", "returns") else end
    return _gathered(np.nan_to_num(start), end, failures, leaving)


def _counts(sheet: Sheet, end: Array) -> tuple[Column, Array, Array | None]:
    """The column of failures, their numbers, and the units on test if they are given."""
    size, passed = sheet.one("size", "count"), sheet.one("passed")
    tested = sheet.counts(size) * sheet.counts(sheet.one("multiplier"), blank=1)
    if passed:
        sheet.refuse(passed, passed.blank, "counts no units.", giving("removed", passed))
    working = sheet.counts(passed)
    if passed and not sheet.all("failures", "failed"):
        if not size:  # the row before gives it
            sheet.refuse(passed, (end > 0) & (end == end.min()), "needs a row at time 0.")
            tested = np.r_[working[0], working[:-1]]
        column, failures = passed, tested - working
    else:
        column = sheet.need("failures", "failed")
        problem = "may mean no failure, or no reading."
        sheet.refuse(column, column.blank & bool(size), problem, coding(column, "0", ""))
        failures = sheet.counts(column, blank=0)
    wrong = (failures < 0) | (failures > tested) | (np.abs(failures + working - tested) > 0)
    sheet.refuse(column, wrong, "does not add up with the units on test.")
    return column, failures, tested if size else failures + working if passed else None


def _lots_or_read_points(sheet: Sheet, cells: Index, end: Array) -> str:
    sizes, passed = sheet.all("size", "count"), sheet.all("passed")
    others = [LOG for c in sizes if "risk" in c.name.stem or c.key == "r"]
    others += [giving("removed", c) for c in passed if not sizes and c in sheet.originals]
    together = all(np.ptp(end[rows]) == 0 for rows in runs(cells, end))
    if together and (sizes or all(sheet.counts(column).all() for column in passed)):
        return "lots"
    cause = "The rows may be separate lots, or the same units at one time after another."
    plain = bool(sizes) and not sheet.all("group")
    raise Question("lots_or_read_points", cause, LOTS, INSPECTED, *others, plain=plain)


def _are_totals(sheet: Sheet, column: Column, doubtful: bool) -> bool:
    """Whether failures include the earlier ones, which is ``doubtful`` if the sample is fixed."""
    if "failure_counts" in sheet.given:
        return sheet.given["failure_counts"] == "cumulative"
    if "cumulative" in column.name.concepts or (doubtful and column.role == "passed"):
        return True
    if doubtful and "new" not in column.name.stem.split("_"):
        cause = f"The sample does not shrink after a failure, so {column} may hold running totals."
        raise Question(
            "running_totals", cause, *({"failure_counts": x} for x in ("cumulative", "new"))
        )
    return False


def _gathered(start: Array, end: Array, failures: Array, left: Array) -> Lives:
    """Each row's failures, and then the survivors that left at its end."""
    number = np.column_stack([failures, left]).ravel()
    lower = np.column_stack([start, end]).ravel()
    upper = np.column_stack([end, np.full(end.size, np.inf)]).ravel()
    if not (some := np.flatnonzero(number)).size:
        raise InputError("Every count is 0. Give at least one unit.")
    return Lives(some // 2, lower[some], upper[some], number[some], np.zeros(some.size))
