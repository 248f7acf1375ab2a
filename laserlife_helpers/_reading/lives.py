"""Life data from a table, and the signs that stop a reading of it."""

import re

import numpy as np

from .._models.checks import Array, InputError, numbers
from .._models.lifedata import LifeData
from .._models.notes import option, warning
from . import conditions, shapes, times
from .asking import Question, giving
from .cells import Column, read_number
from .layouts import Lives, counts_failures, of_counts, of_units
from .names import UNITS, WORDS, listed, quoted, tidy
from .sheet import Sheet, hints
from .status import names_a_mode


def build_lives(sheet: Sheet) -> LifeData:
    names = {tidy(column.key): column.key for column in sheet.spare()}
    dialects = [roles for roles in WORDS["dialects"] if names.keys() >= set(list(roles)[:2])]
    if dialects and not {"columns", "time_column"} & sheet.given.keys():
        ways = ({"columns": {names[x]: way[x] for x in way if x in names}} for way in dialects)
        raise Question("dialect", f"Programs differ in what {listed(names.values())} mean.", *ways)
    times.respell(sheet)
    shapes.lengthen_lives(sheet)
    shapes.to_ages(sheet)
    shapes.join_lists(sheet)
    stresses = conditions.read_stresses(sheet)
    for column, _ in stresses.values():
        sheet.complete(column, column.blank)
    ovens = conditions.combined((values for _, values in stresses.values()), sheet.rows.size)
    _settle_roles(sheet, ovens)
    labels = conditions.read_labels(sheet)
    cells = conditions.combined([ovens, *labels.values()], ovens.size) if labels else ovens
    counting = counts_failures(sheet)
    lives = (of_counts if counting else of_units)(sheet, cells)
    _doubt_row_numbers(sheet)
    lives = _with_survivors(sheet, lives, cells)
    labels = {name: values[lives.row] for name, values in labels.items()}
    if mode := sheet.one("mode"):
        labels[mode.declared or mode.key] = _modes(sheet, mode, lives)
    if counting:
        sheet.recast("ignore", "status")  # a lot's verdict
    conditions.ask_about_unused(sheet)
    for column, values in stresses.values():
        if _is_stepped(values[lives.row], np.where(lives.upper < np.inf, lives.upper, lives.lower)):
            sign = f"Higher levels of {column} come only later"
            cure = f"Such a test needs {option('schedule')} in the column's place."
            conditions.ask_about_steps(sheet, column, sign, cure)
    try:
        return LifeData(
            lives.lower,
            lives.upper,
            count=lives.number,
            stresses={name: values[lives.row] for name, (_, values) in stresses.items()},
            time_unit=sheet.time_unit or None,
            source=sheet.source("counting failures" if counting else "of units"),
            entry=lives.entry if sheet.all("entry") else None,
            labels=labels,
            notes=sheet.notes,
        )
    except InputError as error:
        if error.row is None:
            raise
        row, problem = sheet.rows[lives.row[error.row[0]]].item(), error.row[1]
        raise Question("bad_cell", f"Row {row}: {problem}", {"ignore_rows": [row]}) from None


def _settle_roles(sheet: Sheet, ovens: conditions.Index) -> None:
    """Before a layout is chosen, ask for the time, and about every column of unknown meaning."""
    for column in sheet.all("failed", "passed", "removed", "passed/failures", "failures/passed"):
        if "=" in column.key or not (column.numeric or column.blank.all()):
            column.role = "status"
    if not sheet.all(*shapes.AGES):
        sheet.recast("time", "exposure")
    ages = sheet.all(*shapes.AGES) or [sheet.need("time")]
    taken = {column.role for column in sheet.columns if column.declared or column.role != "time"}
    told = taken & {*shapes.STATUSES, "mode", "size"} or taken >= {"failures", "count"}
    marked = len({c.role for c in ages}) > 1 or any((c.marks != "").any() for c in ages)
    lacking = ["size", "removed"] if "failures" in taken else ["status", "failures", "mode"]
    lacking = [] if told or marked or "status_column" in sheet.given else lacking
    taken |= {"size", "count"} if taken & {"size", "count"} else {"multiplier"}
    taken |= {"status"} if told or "status_column" in sheet.given else set()
    for share in sheet.spare("ignore") if lacking else ():  # as "failed %" is
        share.role = "" if "status" in hints(share) else share.role
    wanted = (
        [*lacking, "failures"]
        if not taken & {"failed", "failures", "passed"} and taken & {"removed", "size"}
        else lacking
    )

    def possible(column: Column) -> list[str]:
        likely = hints(column) | set(wanted)
        unasked = taken | ({"mode", "failures", "removed"} - likely)
        roles = [role for role in _roles(column) if role not in unasked]
        if column.role == "note":
            return [role for role in roles if role in likely]
        if column.dated or _is_numbering(column.point):
            return roles
        grouping = "group" if "group_column" in sheet.given else "compared"
        units = np.inf if "size" in taken else ovens.size
        return roles + conditions.sorting(column, ovens, units, grouping)

    conditions.ask_about_unknown(sheet, possible, wanted)


def _roles(column: Column) -> list[str]:
    """The roles that a column's cells allow."""
    name, kinds, numbers = column.name, len(column.distinct), column.point[~column.blank]
    if (column.numeric and name.unit and name.unit not in UNITS) or _is_numbering(numbers):
        return ["failures"] if "status" in hints(column) else []  # a measurement, or a serial
    if column.numeric and "time" in name.concepts:
        return ["start", "entry", "downtime", "added", "time", "failure-time"]
    few = 1 < kinds <= 6 and not (numbers > 9).any() and not column.dated
    roles = ["status"] if few or "status" in hints(column) else []
    if not column.numeric:
        return roles + (["mode"] if kinds < column.cells.size or column.blank.any() else [])
    if (numbers == np.floor(numbers)).all():
        roles += ["failures", "removed"]
        roles += ["count", "size", "multiplier"] if numbers.min() > 0 and numbers.max() > 1 else []
    return roles + (["entry"] if (numbers > 1).any() else [])


def _is_numbering(numbers: Array) -> bool:
    return numbers.size > 2 and bool((np.diff(numbers) == 1).all())


def _doubt_row_numbers(sheet: Sheet) -> None:
    for column in (c for c in sheet.all("count", "entry") if not c.declared):
        if _is_numbering(column.point) and column.point[0] == 1:
            answers = giving("ignore", column), giving(column.role, column)
            raise Question("row_numbers", f"Column {column} may number the rows.", *answers)


def _with_survivors(sheet: Sheet, lives: Lives, cells: conditions.Index) -> Lives:
    """Add the survivors that the user gives, or ask about those of which a note tells."""
    if given := sheet.given.get("survivors"):
        if cells.any() or sheet.all("entry"):
            raise InputError("The survivors' group or stress is not known. Give them their rows.")
        when, many = (numbers("survivors", list(x)) for x in (given, given.values()))
        more = Lives(np.zeros(when.size, np.intp), when, when + np.inf, many, np.zeros(when.size))
        sheet.account.append(f"Added: {many.sum():g} survivors")
        return Lives._make(map(np.concatenate, zip(lives, more, strict=True)))
    units, all_failed = lives.number.sum(), (lives.upper < np.inf).all()
    cure = f"Give any survivors that it lacks, as in {option('survivors', {2000: 17})}."
    for row, text in (sheet.table.asides | {c.key: c.key for c in sheet.originals}).items():
        sizes = [int("".join(x)) for x in re.findall(WORDS["patterns"]["units"], text)]
        others = set(sizes) - {units} or re.search(WORDS["patterns"]["survivors"], text)
        if (max(sizes, default=0) > units or (all_failed and others)) and row not in sheet.skipped:
            stated = filter(
                None, map(read_number, times.stated_times(*sheet.table.asides.values()))
            )
            ends = [
                float(np.fmax(*x[:2])) for x in stated if x[3] and sheet.time_unit in (x[3], "")
            ]
            counts = [int(x) for size in sizes for x in (size - units, size) if x > 0]
            if re.search(WORDS["patterns"]["further"], text):
                counts.reverse()
            answers = ({"survivors": {end: count}} for end in ends for count in counts)
            cause = f"The file says {quoted(text)}, but its table has {units:g} units. {cure}"
            raise Question("survivors_in_title", cause, *answers, {"ignore_rows": [row]})
    sampled = sheet.all("size", "count", "passed", "removed") or "status_column" in sheet.given
    if all_failed and sheet.all("failures") and not sampled:
        cause = f"The table counts only failures. {cure}"
        raise Question("no_survivors", cause, {"status_column": "none"})
    return lives


def _modes(sheet: Sheet, column: Column, lives: Lives) -> np.ndarray:
    """Each life's mode. A column that the user named must agree with the status."""
    named, failed = column.each(names_a_mode), lives.upper < np.inf
    if column.declared:
        wrong = named != np.isin(np.arange(named.size), lives.row[failed])
        sheet.refuse(column, wrong, "must name a mode for a failure, and none for a survivor.")
    spellings = {cell.casefold(): cell for cell in reversed(column.distinct)}
    modes = column.each(lambda cell: spellings[cell.casefold()])[lives.row]
    modes = np.where(named[lives.row] & failed, modes, "")
    if len(kinds := sorted(set(modes.tolist()) - {""})) > 1 and not column.declared:
        fact = f"Column {column} names several failure modes: {listed(kinds, 6)}."
        advice = f"To fit each its own distribution, give {option('mode_column', column.key)}."
        sheet.notes.append(warning("pooled_modes", fact, advice))
    return modes


def _is_stepped(stress: Array, end: Array) -> bool:
    """Under constant stresses the harsher levels fail first. In a stepped test they come last."""
    if not 1 < (levels := np.unique(stress)).size <= min(20, end.size / 2):
        return False
    first, last = np.array([(x.min(), x.max()) for x in (end[stress == y] for y in levels)]).T
    return bool((first[1:] >= last[:-1]).all() and (np.diff(last) > 0).all() and any(first < last))
