"""The readings themselves, and the units that died: by a word, by a mark, or by silence."""

import numpy as np
from numpy.typing import NDArray

from .._models.checks import Array
from .._models.notes import assumption, warning
from .asking import Question
from .cells import Column, key_of
from .conditions import Index, combined, runs
from .names import EVENTS, FLAGS, STATES, WORDS, listed, tidy
from .sheet import Sheet, coding, giving
from .status import read_states
from .times import convert

_DEATHS, _DARK = ("failed", "dead"), (0, -100)


def read_deaths(
    sheet: Sheet, column: Column, names: NDArray[np.str_], clock: Column, peers: Index
) -> tuple[Array, dict[str, float]]:
    """The readings of living units, and when each of the others was found dead."""
    (values, words), exposure = _values(sheet, column), clock.times
    marks, unit = _marks(sheet), next(c for c in sheet.columns if c.used == "unit")
    points = {peer: np.unique(exposure[peers == peer]) for peer in np.unique(peers)}
    answer, answers = sheet.given.get("early_end"), sheet.codes(unit)
    dead_by, doubts, drifts = {}, [], {}
    for rows in runs(combined([names], names.size), exposure):
        name, time, own = str(names[rows[0]]), exposure[rows], values[rows]
        fate = answers.get(key_of(name), "dead" if marks[rows[0]] == "dead" else None)
        verdict = np.isin(marks[rows], _DEATHS).all()  # on the unit, and not on one reading
        said = np.where(verdict | (words[rows] != ""), words[rows], marks[rows])
        dying = np.maximum.accumulate(np.isin(said, _DEATHS))
        lifeless = np.isin(own, _DARK) | (np.diff(own, prepend=np.nan) == 0)
        own[(lifeless & dying) | ((own == 0) & (said == "survived"))] = np.nan
        if not verdict:  # a word for death holds even beside a reading
            fatal = np.isin(marks[rows], _DEATHS if fate in _DEATHS else "dead")
            own[np.maximum.accumulate(fatal)] = np.nan
        values[rows], seen = own, np.flatnonzero(~np.isnan(own))
        if not seen.size:
            sheet.notes.append(warning("no_readings", f"Unit {name} has no reading."))
            continue
        last, later = seen[-1], points[peers[rows[0]]]
        # Units that were read in turn miss no read point by ending a little earlier.
        grace = np.ptp(time[seen[-2:]]) / 2 if last == rows.size - 1 else 0
        later = later[later > time[last] + grace]
        if np.isin(words[rows[:last]], _DEATHS).any():
            fact = f"Readings of unit {name} follow a word for death, which is taken as a dropout."
            sheet.notes.append(assumption("dropout_word", fact))
        marked = marks[rows][last] == "failed" and not verdict
        silent = later.size and "survived" not in said[last:] and own[last] not in _DARK
        drifts[name] = abs(own[last] - own[seen[0]]) / (abs(own[seen[0]]) or 1)
        if not marked and np.isin(said[last + 1 :], _DEATHS).any():
            dead_by[name] = float(time[last + 1 :][np.isin(said[last + 1 :], _DEATHS)][0])
        elif silent and (fate or answer) in _DEATHS:
            dead_by[name] = float(later[0])
        elif (silent or marked) and not (fate or answer):
            doubts.append(name)
    if doubts:
        well = max((x for name, x in drifts.items() if name not in doubts), default=np.inf)
        some = coding(unit, "dead", *(name for name in doubts if drifts[name] <= well))
        cause = f"The readings of {listed(doubts)} stop early, or are marked as failed. Such a unit"
        cause += " may have died suddenly, or have drifted, or have been taken out."
        ways = [{"early_end": "failed"}, {"early_end": "survived"}]
        raise Question("readings_stop", cause, *ways, ways[1] | some)
    for told in (c for c in sheet.all("failure-time") if c.declared and c.numeric):
        convert(sheet, clock, told)
        for name, found in dead_by.items():
            own = names == name
            if exposure[own & ~np.isnan(values)].max() < told.times[own][0] < found:
                dead_by[name] = float(told.times[own][0])
    sheet.account += [f"Sudden deaths: {listed(dead_by)}"] if dead_by else []
    return values, dead_by


def _event(cell: str) -> str:
    """What a cell's words say, as in "COD at facet". A denial says nothing."""
    words = tidy(cell).split("_")
    found = {EVENTS.get(word) for word in words if len(word) > 1 and not {"no", "not"} & {*words}}
    return EVENTS.get(tidy(cell)) or next(
        (x for x in ("dead", "failed", "survived") if x in found), ""
    )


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
