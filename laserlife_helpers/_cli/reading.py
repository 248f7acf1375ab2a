"""The flags that say how to read a file. Each is the readers' keyword of the same name."""

import argparse
import os
import sys
from typing import Any

from .._models.degradation import DegradationData
from .._models.lifedata import LifeData
from .._models.notes import flag_of

# Each keyword, with the name and help of its flag's value.
READING = {
    "columns": ("COLUMN=ROLE", "a column's role, such as time, status, count, stress or ignore"),
    "codes": ("[COLUMN:]CELL=MEANING", "what a cell means, such as 1=failed or exclude:yes=ignore"),
    "ignore_rows": ("ROW", "leave out the row with this number"),
    "sheet": ("NAME", "the sheet of a workbook; repeat for several"),
    "encoding": ("NAME", "such as utf-8, cp1252 or gbk"),
    "decimal": ("MARK", "the decimal mark: . or ,"),
    "time_column": ("COLUMN", "the times, or the starts of intervals"),
    "time_unit": ("UNIT", "s, min, h, d, ...; times that state another unit are converted"),
    "temperature_unit": ("SCALE", "C, K or F, for a temperature that states none"),
    "date_order": ("ORDER", "dmy, mdy or ymd, for dates such as 03/04/2024"),
}
LIFE_READING = READING | {
    "upper_column": ("COLUMN", "the ends of intervals"),
    "status_column": ("COLUMN", "says which units failed"),
    "count_column": ("COLUMN", "the number of units that a row stands for"),
    "entry_column": ("COLUMN", "the age at which each unit came under observation"),
    "mode_column": ("COLUMN", "fit these competing failure modes; empty or none is a survivor"),
    "group_column": ("COLUMN", "compare these lots, suppliers or designs"),
    "layout": ("NAME", "units, lots, read-points, log or dates: what a row is"),
    "failure_counts": ("KIND", "new or cumulative: the failures at each read point"),
    "start_date": ("DATE", "when all units started, for a table of dates"),
    "end_date": ("DATE", "when the survivors without a date were last known to work"),
    "failed_value": ("TEXT", "the status that means failed; repeat for several"),
}
DEGRADATION_READING = READING | {
    "time_column": ("COLUMN", "the times or doses"),
    "unit_column": ("COLUMN", "says which unit was measured"),
    "value_column": ("COLUMN", "the readings"),
    "status_column": ("COLUMN", "records sudden deaths: a verdict, an alarm or a time of failure"),
    "failed_value": ("TEXT", "the mark in it that means failed; repeat for several"),
    "early_end": ("STATE", "failed, survived, or each that died: units whose readings stop"),
    "first_reading": (
        "VALUE",
        "100 if later readings are percentages of it, 0 if changes, or kept",
    ),
}
_PAIRS, _LISTS = ("columns", "codes"), ("ignore_rows", "failed_value", "sheet", "early_end")


def add_reading(parser: argparse.ArgumentParser, keywords: dict[str, tuple[str, str]]) -> None:
    parser.add_argument("file", metavar="FILE", help="CSV, TSV, text or xlsx")
    group = parser.add_argument_group("what the file holds, where its names do not say")
    for keyword, (metavar, meaning) in keywords.items():
        group.add_argument(
            flag_of(keyword),
            dest=keyword,
            metavar=metavar,
            action="append" if keyword in (*_PAIRS, *_LISTS) else "store",
            type=_pair if keyword in _PAIRS else str,
            help=meaning,
        )


def _pair(text: str) -> tuple[str, str]:
    name, sign, value = text.rpartition("=")
    if not sign:
        raise argparse.ArgumentTypeError(f"{text!r} has no equals sign")
    return name, value.strip()


def read_life(args: argparse.Namespace) -> tuple[LifeData, list[str]]:
    """The data, and their names for the stresses typed."""
    return _read(args, "lives", LIFE_READING)


def read_drift(args: argparse.Namespace) -> tuple[DegradationData, list[str]]:
    """As ``read_life``, for repeated readings."""
    return _read(args, "readings", DEGRADATION_READING)


def _read(
    args: argparse.Namespace, subject: str, keywords: dict[str, tuple[str, str]]
) -> tuple[Any, list[str]]:
    from .._reading.conditions import stress_name
    from .._reading.readers import read

    if os.path.isfile(args.file) and (size := os.path.getsize(args.file)) > 20e6:
        print(f"Reading {size / 1e6:.0f} MB", file=sys.stderr)
    given = {name: getattr(args, name) for name in keywords}
    given |= {name: dict(given[name]) for name in _PAIRS if given.get(name)}
    stepped = [name for name, _ in getattr(args, "schedule", [])]
    typed = [name for name, _ in args.stress]
    stresses = [name for name in (*typed, *args.pool) if name not in stepped]
    data = read(args.file, given | {"with_law": stresses, "scheduled": stepped}, subject)
    return data, [name if name in stepped else stress_name(name, data.stresses) for name in typed]
