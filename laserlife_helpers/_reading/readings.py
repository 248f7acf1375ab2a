"""Degradation data: each row is one unit's reading at one time, or tells of its death."""

from functools import cache, reduce
from typing import Any, NamedTuple

import numpy as np

from .._models.checks import Array, InputError, one_of
from .._models.degradation import DegradationData
from .._models.notes import warning
from .._models.wording import listed, quoted
from .asking import Question, coding, giving, several
from .cells import Column, key_of
from .conditions import labels_of, naming, stresses_of
from .names import EVENTS, FLAGS, PATTERNS, STATES, UNITS, WORDS, tidy
from .shapes import lengthen
from .sheet import Sheet
from .times import Clock


class Paths(NamedTuple):
    """Each row's unit and time. The methods give each row an extreme over its unit."""

    unit: Any
    time: Array

    def least(self, values: Array, where: Any = True) -> Array:
        """Infinite for a unit with no such row."""
        least = np.full(self.unit.max() + 1, np.inf)
        np.fmin.at(least, self.unit, np.where(where, values, np.inf))
        return least[self.unit]

    def most(self, values: Array, where: Any = True) -> Array:
        return -self.least(-values, where)


def build_readings(table: Sheet, layout: str, roles: dict[str, str]) -> DegradationData:
    sheet = lengthen(table.assigned(layout, roles), "readings")
    clock, names = Clock(sheet), naming(sheet)
    column, timer = sheet.all("value")[0], sheet.all("time", "read-point")[0]
    if timer.dated and column.stacked:  # a unit joins at its first reading
        dates = Paths(sheet.key(names), clock.times(timer))
        sheet.keep(dates.time >= dates.least(dates.time, ~column.blank))
    time, unit = clock.times(timer), sheet.key(names)
    sheet.refuse(timer, timer.marks != "", "is not a time of reading.")
    # Units that started late are younger when the records end.
    began = Paths(unit, time).least(time) if timer.dated else 0
    time, horizon = time - began, time.max() - began
    paths, order = Paths(unit, time), np.lexsort((time, unit))
    if (np.diff(unit[order]) == 0)[np.diff(time[order]) == 0].any():
        kinds = [x for x in sheet.all("ignore") if names and len(x.distinct) < 9 and not x.numeric]
        only = (coding(x, "ignore", *x.cells[x.cells != y]) for x in kinds for y in x.distinct)
        cause = "A unit has two rows at one time. Name each unit, or leave rows out."
        pairs = ("group", "place"), ("place", "group")  # as in an array's lane, or an oven's LED 1
        within = [giving(x, *names) for x, y in pairs if sheet.all(y) and sheet.all("unit")]
        within += [giving("unit", x) for x in sheet.all("group") if not names]
        raise Question("bad_column", cause, *within, *only)
    _check_restarts(sheet, timer, paths)
    last = time == time.max()
    unfilled = last & (not column.point[last].any() and column.point[time == time.min()].all())
    sheet.doubt("stand_in", column, unfilled, "may be a reading not yet made.", "missing", "keep")
    value, repeated = _values(sheet, column), np.bincount(unit).max() > 1
    fixed = repeated and not (paths.most(value) > paths.least(value)).any()
    if fixed and not (column.keyword == "value_column" or column.stacked):
        raise InputError(f"Column {column} never changes within a unit.")
    for own in names[-1:]:
        odd = paths.least(time, ~column.blank) == np.inf
        sheet.doubt("odd_name", own, odd, "has no reading.", "ignore", "keep")
    stresses = stresses_of(sheet)
    levels, logged = _levels(sheet, paths, stresses)
    cells = [own.cells.astype(str) for own in names] or [np.full(time.size, "1")]
    name = reduce(lambda one, other: one + " " + other, cells)
    settings = np.round([np.zeros(time.size), *levels.values()])
    oven = np.unique(settings, axis=1, return_inverse=True)[1]
    shared = (Paths(oven, time).most(unit) > Paths(oven, time).least(unit)).all()
    oven = oven if shared else np.zeros_like(oven)
    due = np.fmin(Paths(oven, time).most(time), horizon)
    dead_by = _deaths(sheet, paths, value, name=name, oven=oven, due=due)
    value = _first_readings(sheet, unit, order, np.where(time < dead_by, value, np.nan))
    dose = UNITS.get(clock.unit, "?")[0] == "dose"
    dead = (dead_by < np.inf) & (paths.least(time, ~np.isnan(value)) < np.inf)
    sheet.said["sudden deaths"] = list(map(quoted, dict.fromkeys(name[dead].tolist())))
    return DegradationData(
        name,
        time,
        value,
        exposure_name="fluence" if "fluence" in timer.name.stem else "dose" if dose else "time",
        exposure_unit=clock.unit or None,
        value_name=" ".join(column.name.rest.split()).strip("_@ ") or "value",
        stresses=levels,
        logged=logged,
        labels=labels_of(sheet),
        dead_by=dict(zip(name[dead].tolist(), dead_by[dead], strict=True)),
        source=sheet.account(),
        notes=sheet.notes,
    )


def _check_restarts(sheet: Sheet, timer: Column, paths: Paths) -> None:
    """Ask if times that rise down the rows fall back and stay behind, as a restarted clock's do."""
    rows = np.argsort(paths.unit, kind="stable")
    time, follows = paths.time[rows], np.diff(paths.unit[rows]) == 0
    falls = follows & (time[1:] < time[:-1])
    if timer.dated or timer.stacked or not 0 < 4 * falls.sum() <= follows.sum():
        return
    text = timer.cells[rows]
    if (text[1:] > text[:-1])[follows].all():  # the rows were sorted as text
        return
    behind = falls[:-1] & follows[1:] & (time[2:] < time[:-2])
    odd = np.isin(np.arange(rows.size), rows[1:-1][behind])
    problem = "goes back in time. If a clock restarted, add its earlier time in the file. "
    problem += "Keep the times only if the rows are merely out of order."
    sheet.doubt("restart", timer, odd, problem, "keep")


def _event(cell: str) -> str:
    """What a word says of a unit: "dead", "failed", "survived", "missing" or nothing."""
    text = f"_{tidy(cell)}_"
    words = (word for word in EVENTS if f"_{word}_" in text and (word[1:] or text == f"_{word}_"))
    return "" if PATTERNS["denial"].search(text) else EVENTS.get(next(words, ""), "")


def _events(column: Column, where: Any) -> Any:
    events = np.full(where.size, "", "U8")
    events[where] = list(map(cache(_event), column.cells[where]))
    return events


def _values(sheet: Sheet, column: Column) -> Array:
    value = sheet.numbers(column)
    unknown = np.isnan(value) & ~column.blank & (_events(column, np.isnan(value)) == "")
    answers = (coding(column, x, *column.cells[unknown][:1]) for x in ("missing", "dead"))
    sheet.refuse(column, unknown, "is not a reading.", *answers)
    # A bare number has the first one's unit, or the header's. But among percentages 0.9 may be 90.
    stated = np.nan_to_num(value) != 0
    units = list(dict.fromkeys(column.units[stated].tolist()))
    usual = tidy("".join(units[:1]) or column.name.unit)
    unlike = units[1:] if "%" in units else [x for x in units if x and tidy(x) != usual]
    mixed = stated & np.isin(column.units, unlike)
    sheet.refuse(column, mixed | (column.marks != ""), "is not a reading like the others.")
    odd = np.isin(value, WORDS["stand_ins"]) | (np.abs(value) > 9e37)
    odd |= (value == -1) & (value[value <= 0] == -1).all()
    sheet.doubt("stand_in", column, odd, "may be a logger's code.", "missing", "keep")
    return value


def _levels(sheet: Sheet, paths: Paths, stresses: Any) -> tuple[dict[str, Array], dict[str, Array]]:
    """Each unit's mean stress, and the stresses that waver, by 2.5 K or 2.5 % either way."""
    levels, logged = {}, dict[str, Array]()
    for key, (column, values) in stresses.items():
        spread = paths.most(values) - paths.least(values)
        mean = (np.bincount(paths.unit, values) / np.bincount(paths.unit))[paths.unit]
        if (spread > (5 if key[-2:] in ("_c", "_k", "_f") else 0.05 * np.abs(mean))).any():
            cause = f"Column {column} changes within a unit, as a stepped stress does."
            raise Question("stepped_stress", cause, giving("ignore", column))
        # Units whose means differ by less than a log wavers had one level, their joint mean.
        means, place = np.unique(mean, return_inverse=True)
        level = np.cumsum(np.diff(means, prepend=means[0]) > min(np.median(spread), 1))[place]
        joint = (np.bincount(level, mean) / np.bincount(level))[level].round(6)
        levels[key] = joint if spread.any() else values
        logged |= {key: values} if spread.any() else {}
    return levels, logged


def _marks(sheet: Sheet) -> Any:
    """The event that the status tells of each row."""
    if not (column := sheet.one("status")):
        return np.full(sheet.rows.size, "")
    if chosen := set(map(key_of, several(sheet.keywords.get("failed_value")))):
        return column.each(lambda cell: "failed" if key_of(cell) in chosen else "")
    marks, quiet = _events(column, ~column.blank), {"", "0", *STATES, *FLAGS} - {"1", "x", "yes"}
    odd = (marks == "") & column.each(lambda cell: key_of(cell) not in quiet)
    varies = column.keyword or sheet.divides(column, naming(sheet))
    if varies and column.name.role not in ("note", "failure-time"):
        sheet.doubt("status_codes", column, odd, "may mark a death.", "keep", "dead")
    return marks


def _deaths(sheet: Sheet, paths: Paths, value: Array, *, name: Any, oven: Any, due: Array) -> Array:
    """For each row, when its unit was found dead, or infinity. Its last reading was ``due``."""
    time, read, marks = paths.time, ~np.isnan(value), _marks(sheet)
    first = paths.least(value, time == paths.least(time, read))
    lit = read & (np.abs(value) >= 0.02 * np.abs(first)) & (value != -100)
    # A mark on a unit's first row is a verdict on the unit, which does not date its death.
    verdict = paths.least(time, np.isin(marks, ["dead", "failed"])) == paths.least(time)
    doomed = verdict & (paths.least(time, marks == "dead") < np.inf)
    for own in (x for x in sheet.all("status", "failure-time") if x.name.role == "failure-time"):
        doomed |= paths.most(np.fmax(own.point, own.comma)) > 0
    marks = np.where(verdict & (read | (marks == "failed")), "", marks)
    events = _events(sheet.all("value")[0], ~read)
    events = np.where(events == "", marks, events)
    last = paths.most(time, lit & (events != "dead"))
    failed = events == "failed"
    flagged = paths.least(time, failed & lit & (time > paths.most(time, lit & ~failed)))
    if (dropouts := failed & ~read & (time < last)).any():
        fact = f"Readings follow the word in row {listed(sheet.rows[dropouts])}: it is a dropout."
        sheet.notes.append(warning("dropout", fact))
    died = (events == "dead") & (read | (time > last)) | failed & (time > last) & (flagged > last)
    dead_by, removed = paths.least(time, died), paths.least(time, events == "survived")
    value[~lit & (time >= removed)] = np.nan
    ends = np.fmax(paths.most(time), 0.95 * due)
    stopped = (paths.most(time, read) == last) & (last < ends)
    flagged = np.where(doomed & (last >= ends), np.fmin(flagged, last), flagged)
    unsure = (stopped | (flagged <= last)) & (np.fmin(dead_by, removed) == np.inf) & (last >= 0)
    if not unsure.any() or np.bincount(paths.unit).max() == 1:
        return dead_by
    names = list(dict.fromkeys(name[unsure].tolist()))
    if not (said := several(sheet.keywords.get("early_end"))):
        drift = np.abs(value - first)
        farthest = np.max(drift, where=lit & (flagged > time) & ~unsure, initial=0)
        abrupt = unsure & (paths.most(drift, lit) <= farthest)
        choices = "failed", "survived", np.unique(name[abrupt]).tolist() or "failed"
        cause = f"The readings of {listed(names)} stop early, or are marked as failed."
        raise Question("readings_stop", cause, *({"early_end": x} for x in choices))
    for own in {"failed": names, "survived": []}.get(said[0], said):
        rows = name == one_of("early_end", own, names)
        peers = (oven == oven[rows][0]) & (time > 1.02 * last[rows][0])
        dead_by[rows] = time[peers | (rows & (time > last))].min(initial=flagged[rows][0])
    return dead_by


def _first_readings(sheet: Sheet, unit: Any, order: Any, value: Array) -> Array:
    """Ask if the first readings are of another kind than the rest, as in an LM-80 report."""
    rows = order[~np.isnan(value[order])]
    starts = np.diff(unit[rows], prepend=-1) > 0
    seconds = np.roll(starts, 1) & ~starts
    if (given := str(sheet.keywords.get("first_reading", ""))) not in ("", "kept"):
        value[rows[starts]] = float(given)
    if given or not seconds.any():
        return value
    first, second = value[rows[np.roll(seconds, -1)]], value[rows[seconds]]
    later = np.abs(np.diff(value[rows], prepend=0))[~starts & ~seconds]
    jump, step = np.median(np.abs(second - first)), np.median(later if later.size else abs(second))
    jumps = jump > 10 * step and jump > 0.1 * np.median(np.abs(first)) > 0
    if jumps or (first.size > 3 and first.std() > 3 * second.std()):
        likeliest = sorted((100, 1, 0), key=lambda x: abs(x - np.median(second)))
        answers = ({"first_reading": x} for x in (*likeliest, "kept"))
        raise Question("first_reading", "The readings jump after each unit's first.", *answers)
    return value
