"""Questions about what no role takes in: notes, ticks, titles, footnotes and odd names."""

import re
from collections import Counter
from itertools import takewhile

import numpy as np

from .._models.wording import listed, quoted
from .asking import Question, coding, giving
from .cells import Column, key_of
from .names import EVENTS, FLAGS, LAYOUTS, OTHER_UNITS, PATTERNS, tidy
from .sheet import Sheet


def check_leftovers(sheet: Sheet, subject: str) -> None:
    _check_remarks(sheet, subject)
    if sheet.table.asides:
        _check_asides(sheet)
    _check_displaced(sheet)


def _check_remarks(sheet: Sheet, subject: str) -> None:
    """Ask about a column or a note that may say that a row does not count."""
    # Until some column tells of each unit's fate, a column of ticks may do so.
    told = subject == "readings" or sheet.all("status", "failed", "upper", "failure-time", "at")
    noted = ("", "note", "mode", "group", "status" if sheet.all("failures", "size") else "")
    for column in (x for x in sheet.columns if not (x.keyword or x.coded)):
        sorts = column.role in ("", "ignore", "count") and _sorts_rows(column, bool(told))
        if sorts or PATTERNS["filter"].search(tidy(column.key)):
            drops = (coding(column, "ignore", cell) for cell in column.distinct[3::-1])
            roles = (giving(role, column) for role in ("ignore", "group", "status"))
            cause = f"Column {column} may say which rows to leave out."
            raise Question("unknown_column", cause, *drops, *roles)
        if column.role in noted and not column.numeric:
            odd = column.each(lambda cell: bool(PATTERNS["alarm"].search(tidy(cell) or cell)))
            ways = ("ignore", "keep") if odd.mean() < 0.1 else ("keep", "ignore")
            sheet.doubt("unclear_cell", column, odd, "may void its row.", *ways, "survived")


def _sorts_rows(column: Column, told: bool) -> bool:
    """Whether it ticks some rows, or gives them different units of measurement."""
    if column.numeric or "failed" in column.name.hints or not 1 < len(column.distinct) < 5:
        return False
    ticks = told and set(map(key_of, column.distinct)) <= {"", *FLAGS}
    return ticks or set(map(tidy, column.distinct)) <= {*OTHER_UNITS}


def _check_asides(sheet: Sheet) -> None:
    """Ask about a title or a footnote that voids rows, tells a unit's fate, or redefines a mark."""
    names = {tidy(x) for column in sheet.all("unit") for x in column.distinct[:1000]}
    names = {x for x in names | {tidy(x.key) for x in sheet.columns} if re.search(r"\D\d+$", x)}
    for row, text in sheet.table.asides.items():
        words = f"_{tidy(text)}_"
        fate = any(f"_{x}_" in words for x in names) and any(f"_{x}_" in words for x in EVENTS)
        mark = "*" in text and _is_starred(sheet) and not PATTERNS["working"].search(words)
        if fate or mark or PATTERNS["void"].search(words):
            cause = f"Row {row}, {quoted(text)}, may change what some cells mean. If so, say how."
            raise Question("title", cause, {"ignore_rows": [row]})


def _is_starred(sheet: Sheet) -> bool:
    return any(re.search(r"\d ?\*", " ".join(column.distinct)) for column in sheet.columns)


def _check_displaced(sheet: Sheet) -> None:
    """A declared column replaces one named for its role. Several may be another table."""
    declared = {x.role for x in sheet.columns if x.keyword == "columns"} - {*LAYOUTS["many"]}
    others = [x for x in sheet.columns if x.role in declared - {"at"} and not x.keyword]
    if len({column.role for column in others}) > 1:
        both = {"columns": {column.key: column.role for column in others}}
        cause = f"The roles of {listed(others)} are declared for other columns."
        raise Question("unknown_column", cause, both, giving("ignore", *others))


def check_names(sheet: Sheet, column: Column) -> None:
    """Ask about a name that may not be one unit's, by its words or by being unlike the others."""
    names = column.distinct[:500] + column.distinct[500:][-500:]
    dies = len({name.split("-")[0] for name in names}) < len(names)  # as 3-17 and 3-18 are
    odd = [x for x in names if PATTERNS["odd_name"].search(x.split("-")[0] if dies else x)]
    letters = {name: re.sub(r"[\W\d_]", "", name).casefold() for name in names}
    uses = Counter(letters.values())
    if max(uses.values()) > max(2, len(names) / 2):
        odd += takewhile(lambda name: uses[letters[name]] == 1, reversed(names))
    wordy = [name for name in names if not re.search(r"\d", name)]
    odd += wordy if wordy == names[3:][-len(wordy) :] else []
    problem = "may be a total, a control, or several units, which need a column of counts."
    sheet.doubt("odd_name", column, np.isin(column.cells, odd), problem, "ignore", "keep")
