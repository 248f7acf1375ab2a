"""Turning a wide table into a long one, so that each layout is written once."""

import re

import numpy as np

from .._models.checks import InputError
from .asking import Question
from .cells import DATE, LEVEL, Column, levels_in
from .conditions import Index
from .names import UNIT_WORDS, listed, name_of, tidy
from .sheet import Sheet, giving
from .times import stated_times

_TIME = rf"(?i)\d ?k? ?({'|'.join(UNIT_WORDS)})(?![^\W_])|(day|week|month|year)(?=[ _]?\d)"


def times_across(sheet: Sheet) -> dict[Column, str]:
    """The columns whose headers are read points, with those times, if no column holds times."""
    columns = [c for c in sheet.columns if not (c.declared and c.role in ("ignore", "stress"))]
    across = {column: column.name.at for column in columns if column.name.at}
    if sheet.all("time", "read-point", "lower", "upper") and len(across) < 2:
        return {}
    across |= {c: c.key for c in columns if re.fullmatch(r"[\d.]+", c.key) or DATE.fullmatch(c.key)}
    if not across and sheet.all("unit", "place", "group"):  # as in Ith_0, Ith_24
        ends = {c: x for c in columns if (x := re.fullmatch(r"([^#\d]+)(\d+)", c.key))}
        stems = [end[1] for end in ends.values()]
        across = {column: end[2] for column, end in ends.items() if stems.count(end[1]) > 1}
        if across and not {"0", "168"} & set(across.values()):  # T1, T2 are tests, T85, T125 ovens
            answer = {"columns": {column.key: f"at {time}" for column, time in across.items()}}
            raise Question("no_column", f"No column has times, unless {listed(across)} do.", answer)
    initial, final = ([c for c in columns if x in c.name.concepts] for x in ("initial", "final"))
    if initial and final and not across and not sheet.all("date", "failure-time"):
        answers = (giving(f"at {time}", *final) for time in stated_times(sheet))
        cause = f"The time of {listed(final)} is not given. Its role may be 'at 1000 h', say."
        raise Question("no_column", cause, *answers)
    if across and not any(re.match(r"0(?![\d.])", time) for time in across.values()):
        return dict.fromkeys(initial, "0") | across
    return across


def quantity(column: Column) -> str:
    """What a header says besides which unit or time it is: "CH1 P (mW)" gives ``ch_p_mw``."""
    timeless = re.sub(_TIME, " ", column.key) if column.name.at else column.key
    text = LEVEL.sub("", timeless).replace("Δ", "delta ")
    text = re.sub(r"(?i)(?<![a-z])(pre|post|before|after|initial|final)(?![a-z])", " ", text)
    return tidy(re.sub(r"\d+|(?<![^\W_])[A-Z]$|^[A-Z](?= |$)", " ", text.strip()))


def one_quantity(sheet: Sheet, columns: list[Column]) -> list[Column]:
    """Those that were declared, or that share ``value_column``; or all, if they are alike."""
    kinds = {kind: [c for c in columns if quantity(c) == kind] for kind in map(quantity, columns)}
    found = [column for column in columns if column.role == "value" and column.declared]
    if not found and (word := tidy(sheet.given.get("value_column", ""))):
        found = [c for c in columns if word in (tidy(c.key), quantity(c))]
        if not (found := found or [c for c in columns if f"_{word}_" in f"_{quantity(c)}_"]):
            raise InputError(f"No header among {listed(columns)} has the word {word!r}.")
    if not found and len(kinds) > 1:
        common = sorted(kinds, key=lambda kind: -len(kinds[kind]))[:5]
        answers = ({"value_column": x} if x else giving("value", *kinds[x]) for x in common)
        cause = f"The headers {listed(columns)} may be of several quantities."
        raise Question("several_quantities", cause, *answers, giving("value", *columns))
    for column in set(columns) - set(found or columns):
        column.role = "ignore"
    return found or columns


def stack(sheet: Sheet, columns: list[Column], role: str) -> tuple[Column, Index]:
    """Give each cell of ``columns`` a row. Returns their column, and whence each cell came.

    What the headers, or the rows above them, say of each column also becomes a column: a stress,
    a group or a sample size.
    """
    row, place = np.divmod(np.arange(sheet.rows.size * len(columns)), len(columns))
    cells = np.column_stack([column.cells for column in columns]).ravel()
    sheet.columns = [column for column in sheet.columns if column not in columns]
    sheet.keep(row)
    where = [sheet.originals.index(column) for column in columns if column in sheet.originals]
    facts = {x[0]: [x[j] for j in where if j < len(x)] for x in sheet.table.banners}
    levels = levels_in([column.key for column in columns])
    facts |= levels if any(len(set(own)) > 1 for own in levels.values()) else {}
    facts["size"] = [column.name.size for column in columns]
    for header, own in facts.items():
        name = name_of(header)
        name = name._replace(stem="temperature") if "temperature" in name.concepts else name
        varied = name.role == "size" or (name.role in ("stress", "group") and len(own) > 1)
        if varied and all(own) and len(own) == len(columns):
            sheet.add(header, name.role, np.array(own)[place], name)
    for column in columns:
        column.used = role
    key = " to ".join(dict.fromkeys([columns[0].key, columns[-1].key]))
    return sheet.add(key, role, cells, columns[-1].name), place
