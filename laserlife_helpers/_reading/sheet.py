"""One attempt at reading a table: each column has a role, and a layout takes what it needs."""

import re
from copy import copy
from typing import Any

import numpy as np

from .._models.checks import Array, InputError, one_of
from .._models.notes import Note, option
from .asking import Keywords, Question, coding, giving, plus, several
from .cells import MERGED, Column, as_text, key_of, read_number
from .names import (
    OTHER_UNITS,
    STATES,
    WORDS,
    Name,
    listed,
    name_of,
    quoted,
    stress_key,
    tidy,
    unit_of,
)
from .table import Table


def hints(column: Column) -> set[str]:
    """The roles that a column's words suggest. They only set the order of the choices."""
    words, cells = set(column.name.concepts), column.distinct[:6]
    if len([cell for cell in cells if tidy(cell) in STATES]) >= len([*filter(None, cells)]) / 2:
        words.add("status")
    if tidy(column.name.unit) in OTHER_UNITS:
        words.add("stress")
    return {role for role, own in WORDS["hints"].items() if words.intersection(own)}


class Sheet:
    """A table, with the ``given`` keywords applied to it."""

    def __init__(self, table: Table, given: Keywords) -> None:
        self.table, self.given, self.rows = table, given, table.rows
        self.columns = [copy(column) for column in table.columns]
        self.originals, self.account, self.notes = list(self.columns), list[str](), list[Note]()
        self.skipped = [str(row) for row in several(given.get("ignore_rows"))]
        self.time_unit = ""
        self._declare()
        self._apply_codes()
        self._doubt_rows()

    def matching(self, *names: object) -> list[Column]:
        """The columns with those headers, with or without their units."""
        texts = set(map(as_text, names))
        found = [column for column in self.columns if column.key in texts]
        for form in (lambda c: tidy(c.key), lambda c: c.name.stem, lambda c: stress_key(c.name)):
            if len(found) < len(texts):
                found += [c for c in self.columns if c not in found and form(c) in map(tidy, texts)]
        return found

    def named(self, name: object) -> Column:
        if len(found := self.matching(name)) != 1:
            raise InputError(f"{quoted(name)} does not name one of {listed(self.columns, 30)}.")
        return found[0]

    def _declare(self) -> None:
        stresses = [*several(self.given.get("stress_columns")), *self.given.get("with_law", ())]
        pairs = [(x, "stress") for x in stresses if self.matching(x)]  # others may be in headers
        for role, finer in WORDS["shorthands"].items():
            if (name := self.given.get(f"{role}_column")) == "none":
                self.recast("ignore", role)
            elif name is not None and role == "time" and "upper_column" in self.given:
                pairs.append((name, "lower"))
            elif name is not None:
                own = "" if "failed_value" in self.given else self.named(name).name.role
                pairs.append((name, own if own in finer else role))
        for name, text in (*pairs, *self.given.get("columns", {}).items()):
            column, (role, _, detail) = self.named(name), str(text).partition(" ")
            one_of(f"The role of {column}", role, [*WORDS["roles"], "failed"])
            if role == "at":
                column.name = Name(at=detail)
            elif detail:
                unit, factor = unit_of(detail.strip("()"))
                column.name = column.name._replace(unit=unit, factor=factor)
            for rival in self.all(role) if role not in ("stress", "group") else ():
                rival.role = role if rival.declared else "ignore"
            column.role, column.declared = role, str(name)

    def _apply_codes(self) -> None:
        """Rewrite the cells that stand for others, and leave out the rows to be ignored."""
        for cell, meaning in self.given.get("codes", {}).items():
            if not read_number(as_text(meaning)):
                one_of(f"The meaning of {quoted(cell)}", meaning, WORDS["meanings"])
        kept = ~np.isin(self.rows.astype(str), self.skipped) if self.skipped else np.True_
        for column in self.columns:
            meant = self.meanings(column, bare=column.role in ("status", "failed"))
            if (rewritten := ~np.isin(meant, ["", *WORDS["meanings"]])).any():
                column.fill(np.where(rewritten, meant.astype(object), column.cells))
            named = column.role in ("stress", "group", "unit", "place")
            if (repeats := (meant == "above") | (named and column.cells == MERGED)).any():
                own = np.where(repeats, 0, np.arange(self.rows.size))
                column.fill(column.cells[np.maximum.accumulate(own)])
            if column.role == "filter" and not self.codes(column):
                cells = column.distinct
                only = (coding(column, "ignore", *(x for x in cells if x != one)) for one in cells)
                raise Question("filter", f"Only the rows with one value of {column} count.", *only)
            if (dropped := meant == "ignore").any():
                kept, column.role = kept & ~dropped, column.role or "ignore"
                self.account.append(f"Left out: {dropped.sum()} rows, by their {column}")
        if not kept.all():
            self.keep(kept)

    def _doubt_rows(self) -> None:
        """Ask about rows that slipped, and last rows that break the pattern as a summary does."""
        if rows := [row for row in self.table.misfits if str(row) not in self.skipped]:
            cause = f"Row {rows[0]} does not fit the header. Name each column, close any open "
            cause += "quotation mark, and quote a cell that holds a separator."
            raise Question("bad_row", cause, *([{"ignore_rows": rows}] if len(rows) <= 10 else []))
        lead, size = self.columns[0], self.rows.size
        for i in range(max(size - 10, size // 2 + 1, 3), size):
            apart = self.rows.dtype.kind == "i" and self.rows[i] > self.rows[i - 1] + 1
            gaps = apart and any(c.blank[i] and not c.blank[:i].any() for c in self.columns)
            *others, own = (re.search(r"\d", x) for x in lead.cells[max(0, i - 50) : i + 1])
            renamed = all(others) and not own and (lead.role == "unit" or not lead.blank[i])
            alive = any(tidy(column.cells[i]) in STATES for column in self.columns)
            if (gaps or renamed) and not alive and "keep" not in self.codes(lead).values():
                out = {"ignore_rows": self.rows[i:].tolist()}
                cause = f"Row {self.rows[i]} is unlike those above, and may begin a summary."
                raise Question("summary_rows", cause, out, coding(lead, "keep", lead.cells[i]))

    def keep(self, rows: Any) -> None:
        self.rows = self.rows[rows]
        if not self.rows.size:
            raise InputError("Every row is left out. Keep at least one.")
        for column in self.columns:
            column.fill(column.cells[rows])

    def add(self, key: str, role: str, cells: Any, name: Name | None = None) -> Column:
        """A column worked out from the others."""
        self.columns.append(Column(key, name or name_of(key), role).fill(cells))
        return self.columns[-1]

    def all(self, *roles: str) -> list[Column]:
        return [column for column in self.columns if column.role in roles]

    def recast(self, new: str, *roles: str) -> None:
        for column in self.all(*roles):
            column.role = new

    def spare(self, *roles: str) -> list[Column]:
        """The columns that nothing has taken, and that the user has not spoken for."""
        return [c for c in (self.all(*roles) if roles else self.columns) if not c.used + c.declared]

    def one(self, role: str, *others: str) -> Column | None:
        """Take the column that has one of these roles. Of several, a declared one comes first."""
        found = self.all(role, *others)
        found = [column for column in found if column.declared] or found
        if len(found) > 1:
            answers = [giving("ignore", *(x for x in found if x is not c)) for c in found]
            if role == "time":
                answers[:0] = [giving("failure-time", c) for c in found if c.blank.any()]
                answers.append(plus(giving("time", found[-1]), giving("added", *found[:-1])))
            cause = f"Each of {listed(found)} could be {WORDS['roles'][role]}."
            raise Question("several_columns", cause, *answers, plain=role in ("status", "failures"))
        for column in found:
            column.used = role
        return found[0] if found else None

    def need(self, role: str, *others: str) -> Column:
        """As ``one``, but ask if there is none."""
        if column := self.one(role, *others):
            return column
        among = [c for c in self.spare() if c.role in ("", "value", "ignore") or c.dated]
        among = [c for c in among if c.numeric or c.dated or role == "unit" or role in hints(c)]
        among = [c for c in among if tidy(c.name.unit) not in OTHER_UNITS]
        likely = [column for column in among if role in hints(column)] or among
        answers = [giving(role, column) for column in likely]
        if role == "time":  # a date that only some have; a meter; an interval; a list for each lot
            answers[:0] = [giving("failure-time", c) for c in among if c.dated and c.blank.any()]
            if len(likely) == 2 and likely is not among:
                meter = plus(giving("start", likely[0]), answers[-1])
                answers[:0] = meter, plus(giving("lower", likely[0]), giving("upper", likely[1]))
            answers += [giving(role, *likely)] if likely[1:] else []
        cause = f"No name among {listed(self.originals, 30)} says it is {WORDS['roles'][role]}."
        cure = "" if among else f" Name it by {option('columns', {'NAME': role})}, or add it."
        raise Question("no_column", cause + cure, *answers)

    def codes(self, column: Column, bare: bool = False) -> dict[str, str]:
        """The declared meanings of a column's cells. ``bare`` adds those that name no column."""
        codes = {}
        for cell, meaning in self.given.get("codes", {}).items():
            text = as_text(cell)
            owners = [c for c in self.columns if text.lower().startswith(f"{c.key.lower()}:")]
            if column in owners or (bare and not owners):
                codes[key_of(text[len(column.key) + 1 :] if owners else text)] = as_text(meaning)
        return codes

    def meanings(self, column: Column, bare: bool = False) -> np.ndarray:
        """The same for each row. Without codes it is one empty text for all."""
        codes = self.codes(column, bare)
        return column.each(lambda cell: codes.get(key_of(cell), "")) if codes else np.array("")

    def refuse(self, column: Column, wrong: Any, problem: str, *answers: Keywords) -> None:
        """Stop at the first wrong cell. If there are few, also offer to leave out their rows."""
        if np.any(wrong):
            cell, rows = column.cells[wrong][0], list(dict.fromkeys(self.rows[wrong].tolist()))
            cause = f"Row {rows[0]}, column {column}: {quoted(cell)} {problem}"
            out = [{"ignore_rows": rows}] if len(rows) <= 10 else []
            raise Question("unclear_cell" if answers else "bad_cell", cause, *answers, *out)

    def complete(self, column: Column, empty: Any) -> None:
        """Ask about empty cells that every row needs. Several columns may be given once a block."""
        alike = [c for c in self.columns if not c.blank[0] and np.array_equal(c.blank, empty)]
        above = [{"codes": {f"{c.key}:": "above" for c in alike}}] if alike else []
        other = coding(column, "1", "") if column.role == "count" else giving("ignore", column)
        self.refuse(column, empty, "leaves the row without a value.", *above, other)

    def values(self, column: Column) -> Array:
        """The numbers under the file's decimal mark, NaN where there is none."""
        marks = {column.decimal or self.given.get("decimal", "")} - {""}
        if not marks and not np.array_equal(column.point, column.comma, equal_nan=True):
            marks = {other.decimal for other in self.table.columns} - {""}
            marks = marks or ({"."} if self.table.separator == "," else set())
            unclear = np.nan_to_num(column.point) != np.nan_to_num(column.comma)
            dwarfed = column.point[~unclear] > 50 * column.point[unclear].max()  # as in 500, 1.000
            if len(marks) != 1 or (dwarfed.any() and marks == {"."}):
                cause = f"In {column}, {quoted(column.cells[unclear][0])} can be read in two ways."
                raise Question("decimal_mark", cause, {"decimal": "."}, {"decimal": ","})
        return (column.comma if marks == {","} else column.point).copy()

    def counts(self, column: Column | None, blank: float = np.nan) -> Array:
        """Whole numbers. An empty cell, and every cell of no column, has the value ``blank``."""
        if column is None:
            return np.full(self.rows.size, blank)
        values = np.where(column.blank, blank, self.values(column))
        whole = (values >= 0) & (values <= 1e12) & (values == np.floor(values))
        plain = (column.marks == "") & np.isin(column.units, ("", "pcs", "units"))
        self.complete(column, column.blank & ~whole)
        self.refuse(column, ~(whole & plain), "is not a whole number of units.")
        return values

    def source(self, layout: str) -> str:
        """The account of how the file was read."""
        lines = [f"Read {self.table.origin}; {self.table.rows.size:,} rows, {layout}"]
        for role in [*WORDS["roles"], ""]:
            if columns := [column for column in self.originals if column.used == role]:
                lines.append(f"{role.capitalize() or 'Ignored'}: {listed(columns)}")
        skipped = listed(dict.fromkeys([*self.table.asides, *self.skipped]))
        return "\n  ".join(lines + self.account + ([f"Skipped: row {skipped}"] if skipped else []))
