"""What a column of words or flags says of each unit's fate."""

import re
from collections.abc import Iterator
from functools import reduce
from typing import Any

import numpy as np

from .._models.checks import Array, InputError
from .._models.notes import option, warning
from .._models.wording import listed, quoted
from .asking import Keywords, Question, coding, giving, plus, several
from .cells import Column, key_of
from .names import FLAGS, PATTERNS, STATES, WORDS, tidy, words_in
from .sheet import Sheet


def states_of(sheet: Sheet, timed: Any, time: Array, endless: Any) -> Any:
    """Each row's fate, by its status or its mode, which must agree with what its time says."""
    notes = [x.cells == "survived" for x in sheet.all("ignore") if "survived" in x.coded.values()]
    spared = np.any(notes, axis=0)
    if not (column := sheet.one("status", "mode")):
        return np.where(spared, "survived", timed)
    meanings = _meanings(sheet, column)
    state = np.array([meanings[key_of(cell)] for cell in column.distinct], "U8")[column.index]
    state = np.where(column.blank & (state == ""), timed, state)
    if cells := list(dict.fromkeys(column.cells[state == ""].tolist())):
        cause = f"In column {column}, {listed(map(quoted, cells))} may mean failed or survived."
        cells = sorted(cells[:30], key=lambda cell: -time[column.cells == cell].mean())
        idle = giving("ignore", column) if (timed == "survived").any() else {}  # the times tell
        raise Question("status_codes", cause, idle, *_guesses(column, cells, set(state.tolist())))
    said = column.coded | {x: meanings[x] for x in meanings if x not in column.coded.values()}
    sheet.said["codes"] = [f"{quoted(key)} = {x}" for key, x in said.items() if x]
    clash = (timed != "") & ((timed == "survived") != (state == "survived"))
    clash[endless] &= ~np.isin(state[endless], ["exact", "left"])
    sheet.refuse(column, clash, "denies the time.")
    return np.select([spared, timed == "left"], ["survived", timed], state)


def _guesses(column: Column, cells: list[str], known: set[str]) -> Iterator[Keywords]:
    """Other programs' codes; what the words hint at, the oldest surviving; and then each change."""
    ways = [x for x in WORDS["code_sets"] if x.keys() >= set(map(key_of, cells))]
    ways = [{x: way[key_of(x)] for x in cells} for way in ways if len(column.distinct) > 2]
    hints = {cell: _hint(cell) for cell in cells}
    if "survived" not in {*known, *hints.values()}:
        hints[min(cells, key=lambda cell: bool(hints[cell]))] = "survived"
    ways.append(likely := {cell: hint or "failed" for cell, hint in hints.items()})
    if len(cells) > 1:
        ways.append({cell: WORDS["opposites"].get(x, x) for cell, x in likely.items()})
    for cell in sorted(cells, key=lambda cell: bool(hints[cell])):
        ways += [likely | {cell: x} for x in ("survived", "failed", "ignore") if x != likely[cell]]
    return (reduce(plus, (coding(column, way[x], x) for x in cells)) for way in ways)


def _hint(cell: str) -> str:
    said = set(map(STATES.get, (word for word in words_in(cell) if word[1:])))
    if PATTERNS["void"].search(tidy(cell)):
        return "ignore"
    if "failed" in said and not PATTERNS["denial"].search(tidy(cell)):
        return "failed"
    return "survived" if "survived" in said or PATTERNS["working"].search(tidy(cell)) else ""


def _meanings(sheet: Sheet, column: Column) -> dict[str, str]:
    """What each distinct cell says, or "" if that is not sure."""
    known = {key: STATES.get(key, "") for key in map(key_of, column.distinct)}
    if "failed_value" in sheet.keywords:
        chosen = set(map(key_of, several(sheet.keywords["failed_value"]) or [""]))
        others = {known[key] for key in known.keys() - chosen}
        if not chosen & known.keys() or ("failed" in others and known.keys() - FLAGS.keys()):
            raise InputError(f"{option('failed_value')} does not cover the failures in {column}.")
        unsure = {"-1", ""} if "survived" in others and column.name.role != "mode" else {"-1"}
        kinds = {key: x for key, x in known.items() if x in ("left", "interval", "exact")}
        known = dict.fromkeys(known, "survived") | dict.fromkeys(unsure, "")
        return known | dict.fromkeys(chosen, "failed") | kinds
    if "mode" in (column.role, column.name.role):
        known = {key: known[key] or ("failed" if _is_mode(key) else "survived") for key in known}
        sure = column.keyword or column.coded or "survived" in known.values()
        if sheet.all("failure-time") and not column.keyword:  # its cause may not be known yet
            known[""] = ""
        return known if sure else dict.fromkeys(known, "")
    # In the field it is the failures that are removed; and a title may have codes of its own.
    void = "removed" in column.name.stem or any(map(_legend, sheet.table.asides.values()))
    void |= column.numeric and not known.keys() <= {"", *FLAGS}
    truth = WORDS["truth"].get("" if void else column.name.role, {"yes": "", "no": ""})
    legend = {key: truth.get(word, word) for key, word in _legend(column.key).items()}
    if len(legend) == 1 == len(known.keys() - legend.keys()):
        return dict.fromkeys(known, WORDS["opposites"].get(max(legend.values()), "")) | legend
    if re.search(r"\d ?[-=:]|= ?\d", column.key):
        return known | legend
    flags = FLAGS | {"": "no"} if known.keys() <= {"", "x"} else FLAGS
    letters = {"f"} if "t" not in known else set()  # F is a failure, unless T is true
    known |= {key: truth[flags[key]] for key in known.keys() & flags.keys() - letters}
    if list(known.values()).count("survived") > 1:
        known |= dict.fromkeys(known.keys() & WORDS["unsure"].split(), "")
    return known


def _legend(text: str) -> dict[str, str]:
    """The codes that a text explains, as in "Status (1 = failed)" or "alive=1 dead=2"."""
    pairs = re.findall(r"(-?\d) ?[-=:] ?([^\W\d][^\d,;=()\[\]]*)", text)
    pairs = pairs or [pair[::-1] for pair in re.findall(r"([^\W\d]+) ?= ?(-?\d)\b", text)]
    return {code: x for code, word in pairs if (x := (FLAGS | STATES).get(tidy(word)))}


def _is_mode(cell: str) -> bool:
    return key_of(cell) not in WORDS["no_mode"] and STATES.get(tidy(cell)) != "survived"


def modes_of(sheet: Sheet, rows: Any, failed: Any) -> dict[str, Any]:
    """The failure modes as a label. If they are to be fitted, they must agree with the status."""
    column = sheet.one("mode")
    if not column or not (column.keyword or column.name.role == "mode"):
        return {}
    named = column.each(_is_mode)
    modes = np.where(failed & named[rows], column.cells[rows], "").astype(str)
    if column.keyword == "mode_column":
        denied = named != (np.bincount(rows, failed, named.size) > 0)
        sheet.refuse(column, denied, "does not agree with the status. Only failures have a mode.")
    elif len(found := set(modes.tolist()) - {""}) > 1:
        fact = f"The failure modes in {column} are fitted as one: {listed(sorted(found), 6)}."
        advice = f"Fit each with {option('mode_column', column.key)}."
        sheet.notes.append(warning("pooled_modes", fact, advice, mode_column=column.key))
    return {column.declared or tidy(column.key): modes}
