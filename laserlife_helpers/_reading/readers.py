"""The two public readers."""

from __future__ import annotations

import os
from collections.abc import Mapping, Sequence
from pathlib import Path
from typing import Any

from .._models.checks import InputError, one_of
from .._models.degradation import DegradationData
from .._models.lifedata import LifeData, end_times
from .._models.notes import Choice, on_command_line, option
from .._models.wording import counted, quoted
from .asking import Keywords, in_words, offers, outcome_of, plus
from .layouts import settle
from .lives import build_lives
from .names import WORDS
from .readings import build_readings
from .sheet import Sheet
from .sources import load
from .table import Table, open_table

_BUILDERS: dict[str, Any] = {"lives": build_lives, "readings": build_readings}
_MOST_TRIALS, _MOST_BYTES_TRIED = 150, 50_000_000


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
    layout : {"units", "lots", "read-points", "log", "dates"}, optional
        Whether failures happened at their times, in separate lots each read once, or between
        inspections of the same units. In a ``"log"`` a unit has many rows, with exact times.
        ``"dates"`` says that numbers are a spreadsheet's dates.
    failure_counts : {"new", "cumulative"}, optional
        Whether the failures at a read point include the earlier ones.
    time_unit, temperature_unit : str, optional
        The unit of times that state none, to which others are converted; and C, K or F.
    start_date, end_date, date_order : str, optional
        For dates: when all units started, and when survivors without a date were last known to
        work, as in ``"2024-03-15"``; and ``"dmy"``, ``"mdy"`` or ``"ymd"``, for 03/04/2024.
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
    return read(file, locals(), "lives")


def read_degradation(
    file: Any,
    *,
    columns: Mapping[str, str] | None = None,
    codes: Mapping[Any, str] | None = None,
    ignore_rows: Sequence[Any] | None = None,
    unit_column: str | None = None,
    time_column: str | None = None,
    value_column: str | None = None,
    status_column: str | None = None,
    stress_columns: Sequence[str] | None = None,
    failed_value: str | float | Sequence[str | float] | None = None,
    early_end: str | Sequence[str] | None = None,
    first_reading: float | str | None = None,
    time_unit: str | None = None,
    temperature_unit: str | None = None,
    date_order: str | None = None,
    decimal: str | None = None,
    sheet: str | Sequence[str] | None = None,
    encoding: str | None = None,
) -> DegradationData:
    """Read repeated measurements from a text file, an .xlsx workbook or a DataFrame.

    The table is long, with a unit, a time or dose, and a value in each row. Or it is wide, with
    a column of times and a column for each unit, or a row for each unit under a header of times.
    Where the names leave a doubt, the ``InputError`` has ``choices``.

    Parameters
    ----------
    file : str, path, bytes or pandas.DataFrame
        The data, under a row of column names. An empty value is a missing reading, and a word
        such as ``dead`` is a sudden death.
    unit_column, time_column, value_column : str, optional
        The columns of the units' names, the times, timestamps or doses, and the readings. In a
        wide table, ``value_column`` may be a word that their headers share.
    status_column : str, optional
        A column that records sudden deaths: a verdict, an alarm, a note or a time of failure.
    failed_value : str, number or list, optional
        The mark in that column, if it is not a word such as ``FAIL``.
    stress_columns : list of str, optional
        The stresses to keep. By default, the columns named as stresses. One that was logged at
        each reading is kept in ``logged``, and its mean in ``stresses``.
    early_end : {"failed", "survived"} or list of str, optional
        Whether units whose readings stop early or are marked had died, or which of them had.
    first_reading : {100, 1, 0, "kept"}, optional
        What to put in the place of each unit's first reading, if the later ones are percentages
        or fractions of it, or changes from it.
    columns, codes, ignore_rows, time_unit, temperature_unit, date_order, decimal, sheet, encoding
        As for :func:`read_life_data`.

    Returns
    -------
    DegradationData
        Its ``source`` says how the file was read, and its ``notes`` what was assumed.

    Examples
    --------
    >>> import laserlife_helpers as ll
    >>> data = ll.read_degradation(ll.data_path("templates/degradation_wide.csv"))
    >>> data.units, data.exposure_unit
    (6, 'h')
    """
    return read(file, locals(), "readings")


def read(file: Any, given: Keywords, subject: str) -> Any:
    """The "lives" or the "readings" in a file, or a question.

    The command also gives the stresses that are ``with_law``, and those ``scheduled``.
    """
    given = {name: x for name, x in given.items() if x is not None and name != "file"}
    lead = f"{Path(file).name}: " if isinstance(file, str | os.PathLike) else ""
    if not all(isinstance(given.get(x, {}), Mapping) for x in ("columns", "codes")):
        raise InputError('columns and codes must be dicts, as in {"Age": "time"}.')
    for keyword, words in WORDS["keywords"].items():
        if keyword in given and isinstance(words, dict) and keyword != "early_end":
            one_of(option(keyword).rstrip("=."), str(given[keyword]), words)
    content, tables = load(file), dict[str, Table]()

    def attempt(answer: Keywords) -> Any:
        keywords = plus(given, answer)
        if (key := repr([keywords.get("sheet"), keywords.get("ignore_rows")])) not in tables:
            tables[key] = open_table(content, keywords, lead)
        return settle(Sheet(tables[key], keywords), subject, _BUILDERS[subject])

    if not isinstance(error := outcome_of(attempt, {}), InputError):
        return error
    size, choices = len(content) if isinstance(content, bytes) else 10 * content.size, []
    found = offers(attempt, error, min(_MOST_TRIALS, _MOST_BYTES_TRIED // (size + 1)))
    for _, answer, _, _, data in found:
        # A flag may be repeated, but a keyword replaces the one given before.
        whole = answer if on_command_line() else plus(given, answer)
        meaning = f"{in_words(answer)} ({_tally(data) if data else 'more to settle'})"
        choices.append(Choice(meaning, {name: whole[name] for name in answer}))
    causes = dict.fromkeys(found[0].causes if found else [error.cause])
    raise InputError(lead + " ".join(causes), code=error.code, choices=choices)


def _tally(data: LifeData | DegradationData) -> str:
    if isinstance(data, LifeData):
        counts = f"{counted(data.failures, 'failure')} among {counted(data.units, 'unit')}"
        return f"{counts}, to {end_times(data).max():g} {data.time_unit or ''}".strip()
    last = f"{data.exposure.max():g} {data.exposure_unit or ''}".strip()
    readings = f"{data.value.size} readings of {quoted(data.value_name)}"
    deaths = f", {len(data.dead_by)} marked dead" if data.dead_by else ""
    return f"{counted(data.units, 'unit')} to {last}, {readings}{deaths}"
