"""The readings themselves, and the units that died: by a word, by a mark, or by silence."""

import numpy as np
from numpy.typing import NDArray

from .._models.checks import Array
from .._models.notes import assumption, warning
from .asking import Question, coding, giving
from .cells import Column, key_of
from .conditions import Index, combined, runs
from .names import EVENTS, FLAGS, STATES, WORDS, listed, tidy
from .sheet import Sheet
from .status import read_states

_DEATHS, _DARK = ("failed", "dead"), (0, -100)


def read_deaths(
    sheet: Sheet, column: Column, names: NDArray[np.str_], exposure: Array, peers: Index
) -> tuple[Array, dict[str, float]]:
    """The readings of living units, and when each of the others was found dead.

    A unit has fallen silent if its ``peers`` were read later than it was.
    """
    values, words = _values(sheet, column)
    marks, unit = _marks(sheet), next(c for c in sheet.columns if c.used == "unit")
    points = {peer: np.unique(exposure[peers == peer]) for peer in np.unique(peers)}
    early_end, fates = sheet.given.get("early_end"), sheet.codes(unit)
    dead_by, doubts, drifts = {}, [], {}
    for rows in runs(combined([names], names.size), exposure):
        name, time = str(names[rows[0]]), exposure[rows]
        fate = fates.get(key_of(name), "dead" if marks[rows[0]] == "dead" else None)
        verdict = np.isin(marks[rows], _DEATHS).all()  # on the unit, and not on one reading
        said = np.where(verdict | (words[rows] != ""), words[rows], marks[rows])
        fatal = np.isin(marks[rows], _DEATHS if fate in _DEATHS else "dead") & ~verdict
        own = values[rows] = _of_the_living(values[rows], said, fatal)
        if not (seen := np.flatnonzero(~np.isnan(own))).size:
            sheet.notes.append(warning("no_readings", f"Unit {name} has no reading."))
            continue
        last, later = seen[-1], points[peers[rows[0]]]
        # Units that were read in turn miss no read point by ending a little earlier.
        grace = np.ptp(time[seen[-2:]]) / 2 if last == rows.size - 1 else 0
        missed = later[later > time[last] + grace]
        if np.isin(words[rows[:last]], _DEATHS).any():
            fact = f"Readings of unit {name} follow a word for death, which is taken as a dropout."
            sheet.notes.append(assumption("dropout_word", fact))
        marked = marks[rows][last] == "failed" and not verdict
        silent = missed.size and "survived" not in said[last:] and own[last] not in _DARK
        found_dead = time[last + 1 :][np.isin(said[last + 1 :], _DEATHS)]
        drifts[name] = abs(own[last] - own[seen[0]]) / (abs(own[seen[0]]) or 1)
        if found_dead.size and not marked:
            dead_by[name] = float(found_dead[0])
        elif silent and (fate or early_end) in _DEATHS:
            dead_by[name] = float(missed[0])
        elif (silent or marked) and not (fate or early_end):
            doubts.append(name)
    if doubts:
        raise _question(unit, doubts, drifts)
    sheet.account += [f"Sudden deaths: {listed(dead_by)}"] if dead_by else []
    return values, dead_by


def _of_the_living(readings: Array, said: NDArray[np.str_], fatal: NDArray[np.bool_]) -> Array:
    """Drop a unit's readings from a ``fatal`` mark on, and the dark or frozen ones after a word."""
    lifeless = np.isin(readings, _DARK) | (np.diff(readings, prepend=np.nan) == 0)
    dead = np.maximum.accumulate(fatal) | (lifeless & np.maximum.accumulate(np.isin(said, _DEATHS)))
    return np.where(dead | ((readings == 0) & (said == "survived")), np.nan, readings)


def _question(unit: Column, doubts: list[str], drifts: dict[str, float]) -> Question:
    """The third answer is that only those died which had drifted no further than a good unit."""
    well = max((x for name, x in drifts.items() if name not in doubts), default=np.inf)
    some = coding(unit, "dead", *(name for name in doubts if drifts[name] <= well))
    cause = f"The readings of {listed(doubts)} stop early, or are marked as failed. Such a unit"
    cause += " may have died suddenly, or have drifted, or have been taken out."
    died, left = {"early_end": "failed"}, {"early_end": "survived"}
    return Question("readings_stop", cause, died, left, left | some)


def _event(cell: str) -> str:
    """What a cell's words say, as in "COD at facet". A denial says nothing."""
    words = tidy(cell).split("_")
    found = {EVENTS.get(word) for word in words if len(word) > 1 and not {"no", "not"} & {*words}}
    gravest = [event for event in ("dead", "failed", "survived") if event in found]
    return EVENTS.get(tidy(cell)) or "".join(gravest[:1])


def _values(sheet: Sheet, column: Column) -> tuple[Array, NDArray[np.str_]]:
    """The readings, NaN where there is none, and what a word in a reading's place means."""
    values, codes = sheet.values(column), sheet.codes(column, bare=not sheet.all("status"))
    odd = ~(np.abs(values) < 1e30) | (column.marks != "") | np.isin(values, WORDS["stand_ins"])
    odd = (odd | np.isin(column.each(key_of), list(codes)) if codes else odd) & ~column.blank
    words = np.full(values.size, "", "U8")
    words[odd] = [codes.get(key_of(cell)) or _event(cell) or "?" for cell in column.cells[odd]]
    sheet.refuse(column, (words == "keep") & ~np.isfinite(values), "is not a number.")
    cells = list(dict.fromkeys(column.cells[words == "?"]))[:30]
    answers = (coding(column, meaning, *cells) for meaning in ("missing", "dead", "keep"))
    sheet.refuse(column, words == "?", "may not be a reading.", *answers)
    stated = ~odd & (column.units != "")
    sheet.refuse(column, stated & (column.units != column.units[stated.argmax()]), "changes unit.")
    return np.where(odd & (words != "keep"), np.nan, values), words


def _marks(sheet: Sheet) -> NDArray[np.str_]:
    """What the column that records deaths says of each row."""
    column = sheet.one("status", "failed", "passed", "removed", "failure-time")
    for note in (c for c in sheet.spare() if c.role in ("note", "mode", "") and not c.numeric):
        answers = giving("status", note), giving("ignore", note)
        deaths = np.isin(note.each(_event), _DEATHS) & (column is None)
        sheet.refuse(note, deaths, "may record a death.", *answers)
    if column is None:
        return np.full(sheet.rows.size, "")
    sheet.recast("note", "mode")
    if column.name.role == "failure-time":
        return np.where(column.blank | (column.marks != ""), "", "failed")
    flags = column.role != "status" and FLAGS.keys() & map(key_of, column.distinct)
    if column.numeric or flags or "failed_value" in sheet.given:
        states = read_states(sheet, column)
        return np.where(np.isin(states, _DEATHS), states, "")
    codes, free = sheet.codes(column, bare=True), column.name.role in ("note", "mode")

    def meaning(cell: str) -> str:
        well = free or not key_of(cell) or STATES.get(key_of(cell)) == "survived"
        return codes.get(key_of(cell)) or _event(cell) or ("" if well else "?")

    marks = column.each(meaning)
    cells = list(dict.fromkeys(column.cells[marks == "?"]))[:30]
    ways = (coding(column, x, *cells) for x in ("keep", "failed", "ignore"))
    sheet.refuse(column, marks == "?", "may record a death.", *ways)
    return marks
