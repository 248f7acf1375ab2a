"""Life data from a table, and the signs that stop a reading of it."""

from __future__ import annotations

import re
from collections.abc import Mapping, Sequence
from typing import Any

import numpy as np

from .._models.checks import Array, InputError, numbers
from .._models.lifedata import LifeData, RowError, end_times
from .._models.notes import option, warning
from .._models.wording import counted
from . import conditions, life_shapes, times
from .asking import Keywords, Question
from .cells import Column, read_number
from .life_layouts import Lives, counts_failures, of_counts, of_units
from .names import UNITS, WORDS, listed, quoted, tidy
from .sheet import Sheet, giving, hints, read
from .status import names_a_mode


def read_life_data(
    file: Any,
    *,
    columns: Mapping[str, str] | None = None,
    codes: Mapping[Any, str] | None = None,
    ignore_rows: Sequence[Any] | None = None,
    time_column: str | None = None,
    upper_column: str | None = None,
    status_column: str | None = None,
    count_column: str | None = None,
    entry_column: str | None = None,
    mode_column: str | None = None,
    group_column: str | None = None,
    stress_columns: Sequence[str] | None = None,
    failed_value: str | float | Sequence[str | float] | None = None,
    survivors: Mapping[float, int] | None = None,
    layout: str | None = None,
    failure_counts: str | None = None,
    time_unit: str | None = None,
    temperature_unit: str | None = None,
    start_date: str | None = None,
    end_date: str | None = None,
    date_order: str | None = None,
    decimal: str | None = None,
    sheet: str | Sequence[str] | None = None,
    encoding: str | None = None,
) -> LifeData:
    """Read a life test from a text file, an .xlsx workbook or a DataFrame.

    A table whose column names settle its meaning is read at once. Otherwise the ``InputError``
    has ``choices``: each possible meaning, with its counts and the keywords that choose it.

    Parameters
    ----------
    file : str, path, bytes or pandas.DataFrame
        The data, under a row of column names.
    columns : dict, optional
        A role for any column, as in ``{"Age": "time", "Slot": "ignore"}``. A unit may follow, as
        in ``"time (days)"``. The manual's page on data formats lists the roles.
    codes : dict, optional
        What a cell means, as in ``{1: "failed", 0: "survived"}``. A key such as ``"exclude:yes"``
        names another column than the status, and the meaning ``"ignore"`` leaves out such rows.
        A meaning may also be what the cell should have said, such as ``"2000+"``.
    ignore_rows : list, optional
        Rows to leave out, numbered as in an editor, or by a DataFrame's index.
    time_column, upper_column, status_column, count_column, entry_column : str, optional
        Short for those roles in ``columns``. The last three may be ``"none"``.
    mode_column, group_column : str, optional
        The failure modes, and the lots, suppliers or designs, kept in ``labels`` under the names
        given here. An empty mode, or ``none``, is a survivor.
    stress_columns : list of str, optional
        The stresses to keep. By default, the columns named as stresses. Each gets a tidy name:
        "Temp °C" becomes ``temp_c``.
    failed_value : str, number or list, optional
        The status that means failed. Any other then means survived.
    survivors : dict, optional
        Units that the table leaves out: ``{2000: 17}`` is 17 that still ran at time 2000.
    layout : {"units", "lots", "read-points", "log", "legs", "returns", "dates"}, optional
        Whether failures happened at their times, in separate lots each read once, or between
        inspections of the same units. In a ``"log"`` a unit has many rows, with exact times, and
        in ``"legs"`` its times add up. ``"returns"`` is a Nevada chart, and ``"dates"`` says that
        numbers are a spreadsheet's dates.
    failure_counts : {"new", "cumulative"}, optional
        Whether the failures at a read point include the earlier ones.
    time_unit : str, optional
        The unit of times that state none, such as ``"h"``. Other times are converted to it.
    temperature_unit : {"C", "K", "F"}, optional
        The scale of a temperature that states none.
    start_date, end_date : str, optional
        For a table of dates: when all units started, if no column says, and when the survivors
        without a date were last known to work. Write them as in ``"2024-03-15"``.
    date_order : {"dmy", "mdy", "ymd"}, optional
        The order of day, month and year in dates such as 03/04/2024.
    decimal, sheet, encoding : str, optional
        The decimal mark, a workbook's sheet or list of sheets, and a text file's encoding.

    Returns
    -------
    LifeData
        Its ``source`` says how the file was read, and its ``notes`` what was assumed.

    Examples
    --------
    >>> import laserlife_helpers as ll
    >>> data = ll.read_life_data(ll.data_path("motorette.csv"))
    >>> data.failures, data.survivors, data.time_unit, list(data.stresses)
    (17, 23, 'h', ['temperature_c'])
    """
    return life_data(file, locals())


def life_data(file: Any, given: Keywords) -> LifeData:
    """The command also gives the stresses that are ``with_law``, and those ``scheduled``."""
    return read(file, given, _build, _count)


def _count(data: LifeData) -> str:
    longest = f"{end_times(data).max():g} {data.time_unit or ''}".strip()
    return f"{counted(data.failures, 'failure')} among {counted(data.units, 'unit')}, to {longest}"


def _build(sheet: Sheet) -> LifeData:
    times.respell(sheet)
    life_shapes.lengthen(sheet)
    life_shapes.to_ages(sheet)
    life_shapes.join_lists(sheet)
    stresses = conditions.read_stresses(sheet)
    for column, _ in stresses.values():
        sheet.complete(column, column.blank)
    ovens = conditions.combined((values for _, values in stresses.values()), sheet.rows.size)
    _settle_roles(sheet, ovens)
    labels = conditions.read_labels(sheet)
    cells = conditions.combined([ovens, *labels.values()], ovens.size) if labels else ovens
    counting = counts_failures(sheet)
    lives = _with_survivors(sheet, (of_counts if counting else of_units)(sheet, cells), cells)
    labels = {name: values[lives.row] for name, values in labels.items()}
    if mode := sheet.one("mode"):
        labels[mode.declared or mode.key] = _modes(sheet, mode, lives)
    if counting:
        sheet.recast("ignore", "status")  # a lot's verdict
    conditions.ask_about_unused(sheet, "survived", "ignore")
    for column, values in stresses.values():
        if _is_stepped(values[lives.row], lives.end):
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
    except RowError as error:
        row = sheet.rows[lives.row[error.index]].item()
        raise Question("bad_cell", f"Row {row}: {error.problem}", {"ignore_rows": [row]}) from None


def _settle_roles(sheet: Sheet, ovens: conditions.Index) -> None:
    """Before a layout is chosen, ask for the time, and about every column of unknown meaning."""
    for column in sheet.all("failed", "passed", "removed", "passed/failures", "failures/passed"):
        if "=" in column.key or not (column.numeric or column.blank.all()):
            column.role = "status"
    if not sheet.all(*life_shapes.AGES):
        sheet.recast("time", "exposure")
    if not sheet.all(*life_shapes.AGES):
        sheet.need("time")
    named = sheet.all("status", "failed", "passed", "removed", "mode", "size", "percent-failed")
    lots = sheet.all("failures") and sheet.all("count")
    told = bool(named or lots or "status_column" in sheet.given)
    _ask_for_survivors(sheet, told)
    taken = {column.role for column in sheet.columns if column.declared or column.role != "time"}
    taken |= {"size", "count"} if taken & {"size", "count"} else {"multiplier"}
    taken |= {"status"} if told else set()

    def possible(column: Column) -> list[str]:
        unasked = taken | ({"mode", "failures", "removed"} - hints(column))
        if taken & {"removed", "size"} and not taken & {"failed", "failures", "passed"}:
            unasked -= {"failures"}
        roles = [role for role in _roles(column) if role not in unasked]
        if column.role == "note":
            return [role for role in roles if role in hints(column)]
        if column.dated or _is_numbering(column.point):
            return roles
        return roles + conditions.sorting(column, ovens, np.inf if "size" in taken else ovens.size)

    conditions.ask_about_unknown(sheet, possible, compare="group_column" not in sheet.given)


def _ask_for_survivors(sheet: Sheet, told: bool) -> None:
    """Unless a name has ``told`` which units failed, or the times do, another column may."""
    for share in sheet.spare() if not sheet.all("failures", "failed", "passed", "status") else ():
        if "percent" in tidy(share.key) and share.name.concepts & {"failed", "failures", "passed"}:
            cause = f"The percentages in {share} count units only beside a sample size."
            answers = [] if "passed" in share.name.concepts else [giving("percent-failed", share)]
            raise Question("no_column", cause, *answers, giving("ignore", share))
    ages = sheet.all(*life_shapes.AGES)
    if told or len({c.role for c in ages}) > 1 or any((c.marks != "").any() for c in ages):
        return
    roles = ["size", "removed"] if sheet.all("failures") else ["status", "failures", "mode"]
    columns = sorted(sheet.unknown(), key=lambda column: len(column.distinct))
    pairs = [(role, column) for column in columns for role in roles if role in _roles(column)]
    pairs.sort(key=lambda pair: pair[0] == "mode")
    if pairs := [(role, column) for role, column in pairs if role in hints(column)] or pairs:
        answers = [*(giving(*pair) for pair in pairs[:6]), {"status_column": "none"}]
        names = listed(dict.fromkeys(column for _, column in pairs))
        cause = f"No name tells of survivors, though {names} may."
        raise Question("unknown_column", cause, *answers)


def _roles(column: Column) -> list[str]:
    """The roles that a column's cells allow."""
    name, kinds, numbers = column.name, len(column.distinct), column.point[~column.blank]
    if (column.numeric and name.unit and name.unit not in UNITS) or _is_numbering(numbers):
        return []  # a measurement, or a serial number
    if "lots" in name.concepts or (name.role == "failure-time" and column.cells.any()):
        return ["multiplier"] if column.numeric else ["mode", "status"]
    if column.numeric and "time" in name.concepts:
        lives = ["time", "failure-time"] if kinds > 1 else []
        return ["start", "entry", "downtime", "added", *lives]
    few = 1 < kinds <= 6 and not (numbers > 99).any() and not column.dated
    roles = ["status"] if few or "status" in hints(column) else []
    if not column.numeric:
        return roles + (["mode"] if kinds < column.cells.size or column.blank.any() else [])
    if (numbers == np.floor(numbers)).all():
        roles += ["failures", "removed"]
        roles += ["count", "size", "multiplier"] if numbers.min() > 0 and numbers.max() > 1 else []
    return roles + (["entry"] if (numbers > 1).any() else [])


def _is_numbering(numbers: Array) -> bool:
    return numbers.size > 2 and bool((np.diff(numbers) == 1).all())


def _with_survivors(sheet: Sheet, lives: Lives, cells: conditions.Index) -> Lives:
    """Add the survivors that the user gives, or ask about those of which a note tells."""
    if not (given := sheet.given.get("survivors")):
        _doubt_asides(sheet, lives)
        return lives
    if cells.any() or sheet.all("entry"):
        raise InputError("The survivors' group or stress is not known. Give them their own rows.")
    when, many = (numbers("survivors", list(x)) for x in (given, given.values()))
    more = Lives(np.zeros(when.size, np.intp), when, when + np.inf, many, np.zeros(when.size))
    sheet.account.append(f"Added: {many.sum():g} survivors")
    return Lives._make(map(np.concatenate, zip(lives, more, strict=True)))


def _doubt_asides(sheet: Sheet, lives: Lives) -> None:
    """A title, a header or a note may tell of more units than the rows hold."""
    units, all_failed = lives.number.sum(), (lives.upper < np.inf).all()
    cure = f"Give any survivors that it lacks, as in {option('survivors', {2000: 17})}."
    headers = {c.key: c.key for c in sheet.originals if c.name.size and not sheet.all("size")}
    for row, text in (sheet.table.asides | headers).items():
        sizes = [int("".join(x)) for x in re.findall(WORDS["patterns"]["units"], text)]
        others = set(sizes) - {units} or re.search(WORDS["patterns"]["survivors"], text)
        if (max(sizes, default=0) > units or (all_failed and others)) and row not in sheet.skipped:
            stated = filter(None, map(read_number, times.stated_times(sheet)))
            ends = [float(np.fmax(*x[:2])) for x in stated if sheet.time_unit in (x[3], "")]
            counts = [int(x) for size in sizes for x in (size - units, size) if x > 0]
            if re.search(WORDS["patterns"]["further"], text):
                counts.reverse()
            answers = ({"survivors": {t: n}} for t in ends or [lives.end.max()] for n in counts)
            cause = f"The file says {quoted(text)}, but its table has {units:g} units. {cure}"
            raise Question("survivors_in_title", cause, *answers, {"ignore_rows": [row]})
    sampled = sheet.all("size", "count", "passed", "removed") or "status_column" in sheet.given
    if all_failed and sheet.all("failures") and not sampled:
        cause = f"The table counts only failures. {cure}"
        raise Question("no_survivors", cause, {"status_column": "none"})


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
