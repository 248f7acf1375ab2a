"""The roles that each column may have: by declaration, by name, or by what its cells allow.

A role's *standing* says how far the name supports it, and its *cost* how late it is offered.
"""

import re
from typing import Any, NamedTuple

import numpy as np

from .cells import FRACTION, LEVEL, Column
from .names import CLOCKS, EVENTS, LAYOUTS, OTHER_UNITS, PATTERNS, UNITS, WORDS, name_of, tidy
from .sheet import Sheet

SURE, DOUBT, AGAINST_NAME = range(3)
# Costs order the choices. Each role in a list costs a STEP more than the one before it.
DIALECT, STEP, HINTED, RENAMED, LEFT_OUT, UNHINTED, UNLIKELY = -1, 0.2, 0.3, 1, 1.5, 2, 3


class Option(NamedTuple):
    role: str
    standing: int = SURE
    cost: float = 0


class Menu(NamedTuple):
    columns: list[Column]  # several if they must share a role, as L1 and L2 do
    options: list[Option]


def menus_of(sheet: Sheet, subject: str, *, together: bool) -> list[Menu]:
    """Columns of one quantity share a menu. ``together``, so do all the numbers of unknown name."""
    menus: dict[Any, Menu] = {}
    wide = subject == "readings" and not sheet.all("unit", "at")
    for column in sheet.columns:
        options, family = _options(sheet, subject, column), list[Any]([column])
        first = next((option.role for option in options[:1] if option.standing == SURE), "")
        spare = column.numeric and not column.role
        if column.keyword or first == "failures/size" or (column.role and column.key[0] == "#"):
            family = [first]
        elif together and (first == "at" or spare):
            roles = ["at"] if sheet.all("at") else LAYOUTS[subject]["across"]
            cost = RENAMED if subject == "lives" and column.name.hints else HINTED
            family, options = [], [Option(role, DOUBT, cost) for role in roles]
        elif first == "at" or (wide and (first == "value" or spare)) or _heads_an_oven(column):
            family = ["like", column.quantity]
        alike = menus[tuple(family)].columns if tuple(family) in menus else []
        if alike and family:  # so they are not times or names
            options = [option for option in options if option.standing == SURE]
        menus[tuple(family)] = Menu([*alike, column], options)
    pooled = menus[()].columns if () in menus else []
    unlike = len({column.name.unit for column in pooled}) > 1 and not sheet.all("at")
    return [] if together and (unlike or not pooled[1:]) else list(menus.values())


def _options(sheet: Sheet, subject: str, column: Column) -> list[Option]:
    """The sure roles come first. That of a column of unknown name is "ignore"."""
    if column.keyword and not column.keyword.endswith("_column"):
        return [Option("time" if column.role == "date" else column.role)]
    named = _by_name(sheet, subject, column, kind := _kind(column))
    if column.keyword:
        usual, finer = (roles.split() for roles in LAYOUTS["shorthands"][column.role])
        sure = [role for role in named or () if role in finer] or usual
        return [*map(Option, sure), Option(usual[0], AGAINST_NAME, RENAMED)]
    banned = _banned(sheet, column)
    sure = [role for role in named or () if role not in banned]
    sure = sure or ([] if named == [] else ["ignore"])
    guesses = [x for x in _guesses(sheet, subject, column, kind) if x.role not in [*banned, *sure]]
    likely = {guess.role for guess in guesses if guess.cost < UNHINTED}
    missed = likely or (kind == "dates" and not named)
    left_out = LEFT_OUT if missed else STEP if kind == "measure" or column.role else 0
    if not sure or (not named and kind != "dates" and likely & {*LAYOUTS["never_ignored"]}):
        return [Option("ignore", DOUBT, left_out), *guesses]
    options = [Option(role, SURE, left_out if role == "ignore" else 0) for role in sure]
    if not named or (named[0] == "value" and column.role != "stress"):
        return options + guesses
    instead = [x for x in LAYOUTS["instead"].get(column.role, "").split() if x not in banned]
    options += [x for x in guesses if x.cost == DIALECT]
    options += [x for x in guesses if x.role == "stress" and _half_known(column)]
    options += [Option(role, AGAINST_NAME, RENAMED) for role in instead]
    unheeded = HINTED + STEP if sheet.all(column.role)[1:] else UNLIKELY
    return [*options, Option("ignore", AGAINST_NAME, unheeded)]


def _guesses(sheet: Sheet, subject: str, column: Column, kind: str) -> list[Option]:
    """What another program means by the name, what its words hint at, and what its cells allow."""
    could = LAYOUTS[subject]["kinds"].get(kind, "").split()
    if sheet.all("at") and column.numeric and kind != "serial":
        could.insert(0, "at " + "".join(re.findall(r"\d+", column.key)[:1] or "0"))
    unsettled = column.role in ("", "value") or _half_known(column)
    unsettled |= column.role == "stress" and not column.numeric
    few = unsettled and len(column.distinct) <= min(8, column.cells.size * 0.7)
    known = [x for x in sheet.all("stress") if 3 * len(x.distinct) <= x.cells.size]
    if not (few and sheet.divides(column, known)):
        could = [role for role in could if role not in ("group", "stress")]
    costs = {role: UNHINTED + place * STEP for place, role in enumerate(could)}
    hints = [x for hint in column.name.hints for x in (hint, *_sure(subject, hint, kind))]
    repeats = few and column.numeric and 3 * len(column.distinct) <= column.cells.size
    if kind == "levels" or (repeats and "group" not in column.name.concepts):
        hints.append("stress")
    if not sheet.all("status", "failed") and _tells_fates(column):
        hints.append("status")
    hints += could[:1] if kind == "steps" else []
    hints = [role for role in hints if role in could]
    costs |= {role: HINTED + place * STEP for place, role in enumerate(dict.fromkeys(hints))}
    for dialect in (x for x in WORDS["dialects"] if tidy(column.key) in x):
        if sum(tidy(other.key) in dialect for other in sheet.columns) > 1:
            costs[dialect[tidy(column.key)]] = DIALECT
    return [Option(role, DOUBT, cost) for role, cost in costs.items()]


def _tells_fates(column: Column) -> bool:
    return any(tidy(x) in EVENTS or PATTERNS["survivors"].search(x) for x in column.distinct[:30])


def _banned(sheet: Sheet, column: Column) -> set[str]:
    """The roles that the user has given to other columns or to none, or that could tell nothing."""
    declared = [x for x in sheet.columns if x.keyword and not x.dated and x.name != column.name]
    banned = {x.role for x in declared} - {"at", *LAYOUTS["many"]}
    for role in (x for x in LAYOUTS["shorthands"] if sheet.keywords.get(f"{x}_column") == "none"):
        banned |= {role, LAYOUTS["akin"].get(role)}
    if column.role != "place" and sheet.all("place"):
        banned.add("place")
    if tidy(column.name.unit) in OTHER_UNITS:
        banned.add("time")
    open_ended = any(end.blank.any() for end in sheet.all("upper"))  # which tells the survivors
    if column.role == "note" and open_ended and not _tells_fates(column):
        banned |= {"status", "mode"}
    if "stress_columns" in sheet.keywords:
        banned.add("stress")
    if column.role == "note" or not (column.role or column.distinct[1:]):
        banned |= {"unit"} if column.role else {"unit", "status"}
    return banned


def _by_name(sheet: Sheet, subject: str, column: Column, kind: str) -> list[str] | None:
    """The roles that a column's name gives it, less those that its cells bar. None if unknown."""
    role = "at" if column.role == "at" else column.name.role
    # A word of statistics may stand in the name of a reading, as in "P avg", or of a clock.
    long = subject == "readings" and sheet.all("unit", "place")
    measured = long and _half_known(column) and column.name.concepts & {"?", "value", "stress"}
    if measured or (role == "ignore" and column.name.concepts >= {"?", "time"}):
        role = ""
    clocks = [other for other in sheet.all(*CLOCKS) if not other.dated and other.numeric]
    if ("ignore" in column.coded.values() and not role) or (column.coded and role == "note"):
        return ["ignore"]
    if kind == "dates" and clocks and not column.keyword:  # ages need no dates
        return None if role in ("", "failure-time") and column.blank.any() else ["ignore"]
    if subject == "lives" and all(other.role in LAYOUTS["lists"] for other in sheet.columns):
        return ["count" if "count" in column.name.concepts else LAYOUTS["lists"][role]]
    if subject == "lives" and _heads_an_oven(column) and not clocks:
        return ["time"]
    if (sure := _sure(subject, role, kind)) in ([], ["?"]):
        return None
    return [x for x in sure if x not in LAYOUTS["bars"].get(kind, "").split()]


def _half_known(column: Column) -> bool:
    """Whether its name may only seem a statistic's, as "Mean current (mA)" or "H2S (ppm)" does."""
    measured = column.name.unit not in ("", "%", "percent", *UNITS)
    return column.role == "ignore" and (measured or "?" in column.name.concepts)


def _heads_an_oven(column: Column) -> bool:
    return bool(LEVEL.search(column.key)) and not column.role


def _sure(subject: str, role: str, kind: str) -> list[str]:
    names = LAYOUTS[subject]["names"]
    usual = "ignore" if kind == "empty" and role != "at" else names.get(role, role)
    return names.get(f"{role}: {kind}", usual).split()


def _kind(column: Column) -> str:
    """What sort of thing the cells are. This can only bar a role, or suggest one."""
    if column.blank.all() or column.dated:
        return "dates" if column.dated else "empty"
    values = np.fmax(column.point, column.comma)[~column.blank]
    if (column.numeric or not np.isnan(values[0])) and not (column.role and "=" in column.key):
        unit = column.name.unit or column.units[~column.blank][0]
        remark = re.search(r"\d$|=", unit) or (column.name.hints and " " in unit)
        if unit and not (column.role or remark):
            return "times" if unit in UNITS else "measure"
        if (np.diff(values) == 1).all() and (values.size > 9 or values[0] <= 1 < values[-1] - 1):
            return "serial"
        if column.role == "unit" and len(column.distinct) == 1:
            return "constant"
        whole = not (np.floor(values) < values).any()
        return "numbers" if not whole else "flags" if np.nanmax(values) <= 3 else "whole"
    texts = list(dict.fromkeys(filter(None, column.cells[:2000])))[:200]
    if pairs := [match.groups() for text in texts if (match := FRACTION.fullmatch(text))]:
        return "few of many" if sum(int(b) - 2 * int(a) for a, b in pairs) > 0 else "pairs"
    if {*column.name.hints, column.role} & {*CLOCKS} and re.search(r"\d", "".join(texts)):
        return "numbers"
    if 2 * sum(bool(name_of(text).at) for text in texts) > len(texts):
        return "steps"  # such as HTOL_168h
    levels = 2 * sum(bool(LEVEL.search(text)) for text in texts) > len(texts)
    if levels or column.blank.any():
        return "levels" if levels else "remarks"
    numbered = len(texts) > 8 or all(re.search(r"\d", text) for text in texts)
    return "names" if numbered and 2 * len(texts) > min(values.size, 200) else "words"
