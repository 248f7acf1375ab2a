"""A table under the user's declarations: its columns' roles, its numbers and its counts."""

import re
from collections import defaultdict
from copy import copy
from typing import Any, Self

import numpy as np

from .._models.checks import Array, InputError, one_of
from .._models.notes import Note
from .._models.wording import listed, quoted
from .asking import Keywords, Question, coding, giving, several
from .cells import MERGED, Column, is_datum, key_of
from .names import LAYOUTS, WORDS, name_of, stress_key, tidy
from .table import Table

_ENDS = ("time", "upper", "failure-time")
TYPED = ("with_law", "stress_columns")  # the keywords that list stresses


class Sheet:
    """The columns, and the number of each of their rows as the user sees it."""

    def __init__(self, table: Table, keywords: Keywords) -> None:
        self.table, self.keywords, self.rows = table, keywords, table.rows
        self.columns = [copy(column) for column in table.columns]
        self.layout, self.notes, self.said = "", list[Note](), dict[str, list[str]]()
        self._declare()
        self.codes = defaultdict[Column | None, dict[str, str]](dict)
        for typed, meaning in keywords.get("codes", {}).items():
            if not is_datum(meaning := str(meaning)):
                one_of("meaning", meaning, WORDS["meanings"])
            column, cell = self._cell(str(typed))
            self.codes[column][key_of(cell)] = meaning
        self._recode({column: codes for column, codes in self.codes.items() if column})

    def _declare(self) -> None:
        for keyword in (*TYPED, "scheduled"):
            for typed in several(self.keywords.get(keyword)):
                for column in self.called(typed)[:1]:  # other stresses come from the headers
                    column.declare("ignore" if keyword == "scheduled" else "stress", keyword, typed)
        for role in LAYOUTS["shorthands"]:
            typed = self.keywords.get(keyword := f"{role}_column", "none")
            for column in () if typed == "none" else self.find(typed):
                if column.keyword.endswith("_column"):
                    raise InputError(f"Column {column} cannot have two roles.")
                column.declare(role, keyword, typed)
        for typed, role in self.keywords.get("columns", {}).items():
            one_of("role", str(role).partition(" ")[0], WORDS["roles"])
            for column in self.find(typed):
                column.declare(role, "columns", typed)

    def called(self, typed: Any) -> list[Column]:
        """The columns of that name, with or without its unit, or in that place."""
        text, name = str(typed), name_of(str(typed))
        matches = (
            [x for x in self.columns if x.key == text],
            [x for x in self.columns if text == f"#{x.place}"],
            [x for x in self.columns if tidy(text) in (tidy(x.key), stress_key(x.name))],
            [x for x in self.columns if x.name.stem == name.stem != "" and not x.name.at],
        )
        return next((found for found in matches if len(found) == 1), [])

    def find(self, typed: Any) -> list[Column]:
        """As ``called``, or else all the columns of that quantity, as "I" is of I1 and I2."""
        found = self.called(typed) or [x for x in self.columns if x.quantity == tidy(typed)]
        found = found or [x for x in self.columns if f"_{tidy(typed)}_" in f"_{x.quantity}_"]
        if not found:
            raise InputError(f"{quoted(typed)} is not among {listed(self.columns, 30)}.")
        return found

    def _cell(self, typed: str) -> tuple[Column | None, str]:
        """The column that a code names before a colon, if any, and the cell."""
        for colon in reversed(list(re.finditer(":", typed))):
            if found := self.called(typed[: colon.start()]):
                return found[0], typed[colon.end() :]
        return None, typed

    def _recode(self, coded: dict[Column, dict[str, str]]) -> None:
        """Rows go last, so that each cell that stands for the one above has first taken it."""
        kept = np.ones(self.rows.size, bool)
        for column, codes in coded.items():
            column.coded = column.coded | codes
            meanings = [codes.get(key_of(cell), "") for cell in column.distinct]
            meant = np.array(meanings, object)[column.index]
            cells = np.where(np.isin(meant, ["", "keep", "above"]), column.cells, meant)
            column.fill(np.where(meant == "missing", "", cells)).fill_down(meant == "above")
            kept &= meant != "ignore"
        if not kept.all():
            for column in (x for x in self.columns if MERGED in x.distinct):
                column.fill_down((column.cells == MERGED) & ~np.roll(kept, 1))
            self.keep(kept)

    def assigned(self, layout: str, roles: dict[str, str]) -> Self:
        """A copy in which every column has its role, ready for a layout to read."""
        sheet = copy(self)
        sheet.layout, sheet.notes, sheet.said = layout, [], {}
        sheet.columns = [copy(column).give(roles[column.key]) for column in self.columns]
        for column in sheet.all(*WORDS["roles"]):
            sheet.said.setdefault(column.role.replace("ignore", "ignored"), []).append(str(column))
        for column in (x for x in sheet.all("ignore", "group", "status") if not x.numeric):
            if "missing" in column.coded.values() and sheet.all("value"):
                raise InputError(f"Column {column} holds no readings. Let its code mean ignore.")
        coded = sheet.all("at", "value", "status") or sheet.all("mode") or sheet.all(*_ENDS)
        sheet._recode(dict.fromkeys(coded, self.codes[None]) if self.codes[None] else {})
        for column in sheet.all("size") if layout == "lots" else ():
            sheet.doubt("gaps", column, column.cells == MERGED, "may be shared out.", "above")
        shared = sheet.all("group", "stress", "unit", "place", "size")
        for column in (x for x in shared if len(x.distinct) < 10_000 or MERGED in x.distinct):
            spellings = {cell.casefold(): cell for cell in reversed(column.distinct)}
            if MERGED in spellings or len(spellings) < len(column.distinct):
                column.fill([spellings[cell.casefold()] for cell in column.cells])
                column.fill_down(column.cells == MERGED)
        if gapped := [x for x in shared if x.blank.any() and not x.blank.all()]:
            above = {"codes": {f"{column.key}:": "above" for column in gapped}}
            rows = sheet.rows[np.any([column.blank for column in gapped], axis=0)].tolist()
            cause = f"Row {rows[0]} has nothing under {listed(gapped)}."
            raise Question("gaps", cause, above, giving("ignore", *gapped), {"ignore_rows": rows})
        return sheet

    def all(self, *roles: str) -> list[Column]:
        return [column for role in roles for column in self.columns if column.role == role]

    def one(self, *roles: str) -> Column | None:
        return next(iter(self.all(*roles)), None)

    def keep(self, rows: Any) -> None:
        """Keep only these rows, given as a mask or as positions."""
        self.rows = self.rows[rows]
        if not self.rows.size:
            raise InputError("No rows are left.")
        for column in self.columns:
            column.fill(column.cells[rows])

    def key(self, columns: list[Column]) -> Any:
        """A number for each row, equal where all these columns are."""
        key = np.zeros(self.rows.size, np.intp)
        for column in columns:
            key = np.unique(key * len(column.distinct) + column.index, return_inverse=True)[1]
        return key

    def divides(self, column: Column, others: list[Column]) -> bool:
        """Whether a column tells apart some rows that the others do not."""
        return bool(self.key([*others, column]).max() > self.key(others).max())

    def refuse(self, column: Column, bad: Any, problem: str, *answers: Keywords) -> None:
        """Stop at the first bad cell, if there is one. A few rows can be left out."""
        if self.rows[bad].size:
            rows = {"ignore_rows": list(dict.fromkeys(self.rows[bad].tolist()))}
            rows = rows if self.rows[bad].size <= max(3, self.rows.size / 4) else {}
            code = "bad_cell" if self.rows[bad].size < self.rows.size / 4 else "bad_column"
            raise Question(code, self._at(column, bad, problem), *answers, rows)

    def doubt(self, code: str, column: Column, odd: Any, problem: str, *meanings: str) -> None:
        """Ask what odd cells mean, unless the user has said."""
        if np.any(odd) and (odd := odd & ~column.each(lambda x: key_of(x) in column.coded)).any():
            answers = (coding(column, meaning, *column.cells[odd]) for meaning in meanings)
            raise Question(code, self._at(column, odd, problem), *answers)

    def _at(self, column: Column, cells: Any, problem: str) -> str:
        row, cell = self.rows[cells][0], column.cells[cells][0]
        return f"Row {row}, column {column}: {quoted(cell) if cell else 'an empty cell'} {problem}"

    def numbers(self, column: Column) -> Array:
        """NaN where a cell holds none."""
        mark = self.keywords.get("decimal") or column.decimal
        if not mark and not np.array_equal(column.point, column.comma, equal_nan=True):
            marks = {other.decimal for other in self.columns} - {""}
            mark = "".join(marks) or ("." if self.table.separator == "," else "")
            # 1.500 is not 1.5 for certain if it stands among far larger numbers.
            dotted = column.point[column.point < column.comma]
            small = dotted.size and 10 * dotted.max() < np.nanmax(column.point)
            if len(mark) != 1 or (mark == "." and small):
                cause = f"Nothing shows the decimal mark of column {column}."
                raise Question("decimal_mark", cause, {"decimal": ","}, {"decimal": "."})
        return column.comma if mark == "," else column.point

    def counts(self, role: str) -> Array:
        """Whole numbers. An empty cell counts no failures and no removals."""
        if not (column := self.one(role)):
            return np.full(self.rows.size, 1.0 if role in ("count", "multiplier") else 0.0)
        if self.layout == "lots" and role == "failures" and (column.point == 0).any():
            self.doubt("gaps", column, column.blank, "may be a lot not yet read.", "ignore", "0")
        counts = np.where(column.blank & (role in ("failures", "removed")), 0, self.numbers(column))
        whole = (counts >= 0) & (counts == np.round(counts)) & (column.marks == "")
        shares = (column.units == "%") | (column.name.unit in ("%", "percent"))
        words = column.cells[np.isnan(counts) & ~column.blank]
        nil = coding(column, "0", *words) if len(set(words)) == 1 else {}
        self.refuse(column, ~whole | shares, "is not a number of units.", nil)
        return counts

    def account(self) -> str:
        """How the table was read."""
        dropped: Any = np.setdiff1d(self.table.rows, self.rows) if "codes" in self.keywords else []
        rows = sorted([*self.table.asides, *map(str, dropped)], key=lambda row: row.zfill(9))
        said = self.said | {"skipped": [f"row {row}" for row in rows]}
        lines = [f"  {topic.capitalize()}: {listed(x)}" for topic, x in said.items() if x]
        head = f"Read {self.table.origin}; {self.table.rows.size} rows, of {self.layout}"
        return "\n".join([head, *lines])
