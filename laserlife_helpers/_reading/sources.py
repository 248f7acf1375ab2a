"""A text file, a workbook or a DataFrame as a grid of text."""

import csv
import io
import os
import re
import sys
import warnings
import zipfile
from collections.abc import Callable, Iterable, Sequence
from itertools import chain
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from .._models.checks import InputError
from .._models.notes import option
from .asking import Question, several
from .cells import MERGED, as_text, is_datum
from .names import WORDS, listed, quoted

LIMITS = {"rows": 5_000_000, "cells": 30_000_000, "bytes": 250_000_000}
TOP_ROWS = 100  # the header is sought among these
_SEPARATORS = {"\t": "tabs", ";": "semicolons", ",": "commas", "|": "bars", " ": "spaces"}
_UNICODE = ["utf-8", "utf-8-sig", "utf-16", "utf-16-le", "utf-16-be", "utf-32"]
_ENCODINGS = [*_UNICODE, "cp1250", "cp1251", "cp1252", "gb18030", "cp932", "cp949"]


class Grid(NamedTuple):
    cells: NDArray[np.object_]  # text, padded with ""
    rows: NDArray[Any]  # each row's number as its user sees it
    widths: NDArray[np.int64]  # before the padding
    origin: str = ""
    separator: str = ""


def load(file: Any) -> Any:
    """The bytes of a file. Bytes and a DataFrame stay as they are."""
    if isinstance(file, bytes) or (hasattr(file, "iloc") and hasattr(file, "columns")):
        return file
    if not isinstance(file, str | os.PathLike):
        raise InputError(f"Give a file's name or a pandas DataFrame, not {type(file).__name__}.")
    try:
        with open(os.path.expanduser(file), "rb") as stream:
            _check_size(bytes=os.fstat(stream.fileno()).st_size)
            return stream.read(LIMITS["bytes"] + 1)  # a pipe has no size
    except OSError as error:
        raise InputError(f"{error.strerror}. Check the name {str(file)!r}.") from None


def open_grid(file: Any, sheet: Any, encoding: str | None, merit: Callable[..., Any]) -> Grid:
    """Read a path, a file's bytes or a DataFrame. Text is split as its top has most ``merit``."""
    if not isinstance(file := load(file), bytes):
        return _frame(file)
    _check_size(bytes=len(file))
    if not file.startswith(b"PK\x03\x04"):
        return _text(file, encoding, merit)
    try:
        with warnings.catch_warnings(action="ignore"):  # openpyxl warns of styles that it skips
            return _workbook(file, several(sheet))
    except InputError:
        raise
    except Exception as error:  # a damaged workbook raises anything from KeyError to zlib.error
        raise InputError(f"Cannot open the workbook: {quoted(error)}. Save it as CSV.") from None


def piled(tables: dict[str, Grid]) -> Grid:
    """Several tables one above another, each under its title."""
    lines = [x for title, grid in tables.items() for x in [[title], *grid.cells.tolist()]]
    rows = [f"{x} of {title}" for title, grid in tables.items() for x in [0, *grid.rows]]
    return _grid(lines)._replace(rows=np.array(rows))


def _check_size(**amounts: int) -> None:
    for what, amount in amounts.items():
        if amount > LIMITS[what]:
            cure = "Remove unused columns and sheets, or give equal rows once, with a count."
            raise InputError(f"The limit is {LIMITS[what]:,} {what}. {cure}", code="too_large")


def _grid(lines: Iterable[Sequence[str]]) -> Grid:
    flat, lengths = list[str](), list[int]()
    for line in lines:
        flat += line
        lengths.append(len(line))
    cells, widths = np.fromiter(flat, object, len(flat)), np.array(lengths, int)
    _check_size(cells=widths.size * widths.max(initial=0))
    given = np.arange(widths.max(initial=0)) < widths[:, None]
    if not given.all():
        cells = np.append(cells, "")[np.where(given.ravel(), given.cumsum() - 1, -1)]
    return Grid(cells.reshape(given.shape), np.arange(widths.size) + 1, widths)


def _text(raw: bytes, encoding: str | None, merit: Callable[[Grid], Any]) -> Grid:
    _check_size(rows=raw.count(b"\n") - 1)
    name = encoding or _encoding(raw)
    try:
        text = raw.decode(name).lstrip("\ufeff").rstrip("\x1a").encode()
    except (UnicodeError, LookupError):
        cure = f"Save it as .xlsx or as CSV in UTF-8, or give {option('encoding')}."
        raise InputError(f"Cannot read the file as {name}. {cure}") from None
    top = b"\n".join(text[:100_000].splitlines()[:TOP_ROWS]).decode(errors="ignore")
    found = [separator for separator in _SEPARATORS if separator in top or separator == "\t"]
    separator = max(found, key=lambda separator: merit(_split(top.encode(), separator)))
    _check_size(cells=0 if separator == " " else text.count(separator.encode()))
    how = f", separated by {_SEPARATORS[separator]}" if separator in top else ""
    return _split(text, separator)._replace(origin=f"{name.upper()} text{how}")


def _encoding(raw: bytes) -> str:
    if raw.isascii() and b"\0" not in raw:  # nothing to detect, and chardet takes 0.1 s to start
        return "ascii"
    from chardet import detect

    return detect(raw, max_bytes=len(raw) + 1, include_encodings=_ENCODINGS)["encoding"] or "text"


def _split(text: bytes, separator: str) -> Grid:
    lines: Any = io.TextIOWrapper(io.BytesIO(text), "utf-8")
    if separator == " ":  # "Time (h)" stays in one piece
        lines = (line.strip().removeprefix("# ").replace(" (", "(") for line in lines)
    reader = csv.reader(lines, delimiter=separator, skipinitialspace=True)
    starts = [1]

    def stripped(row: list[str]) -> list[str]:
        starts.append(reader.line_num + 1)  # a quoted cell may span several lines
        return [cell.strip() for cell in row]

    padded = any(space.encode() in text for space in ' \t\xa0"')
    rows: Iterable[list[str]] = map(stripped, reader) if padded else reader
    if len(text) > 20_000_000:  # equal cells share their memory
        rows = (list(map(sys.intern, row)) for row in rows)
    try:
        grid = _grid(rows)._replace(separator=separator)
    except csv.Error as error:
        raise InputError(f"Row {starts[-1]}: {error}. Is a quotation mark left open?") from None
    return grid._replace(rows=np.array(starts[:-1], int)) if padded else grid


def _frame(frame: Any) -> Grid:
    """The cells of a DataFrame under its column names. A named index counts as a column."""
    _check_size(rows=len(frame), cells=frame.size)
    rows = np.array(["of names", *map(str, frame.index)])
    if any(name is not None and name not in frame.columns for name in frame.index.names):
        frame = frame.reset_index(allow_duplicates=True)
    names = [" ".join(map(str, name)) if isinstance(name, tuple) else name for name in frame]
    lines = chain([names], frame.astype(object).where(frame.notna(), "").to_numpy())
    return _grid(list(map(as_text, x)) for x in lines)._replace(rows=rows, origin="DataFrame")


def _workbook(raw: bytes, names: list[str]) -> Grid:
    from openpyxl import load_workbook

    with zipfile.ZipFile(io.BytesIO(raw)) as archive:
        _check_size(bytes=sum(member.file_size for member in archive.infolist()))
        parts = (archive.read(part) for part in archive.namelist() if "worksheets/" in part)
        plain = not any(re.search(rb"<(\w+:)?(mergeCell|f)[ >/]", part) for part in parts)
    sheets = _choose(load_workbook(io.BytesIO(raw), read_only=True, data_only=True), names)
    # Only the slower way of opening a workbook shows its formulas and merged cells.
    written = None if plain else load_workbook(io.BytesIO(raw))
    grids = {f"Sheet {x.title}": _sheet(x, written and written[x.title]) for x in sheets}
    grid = piled(grids) if len(grids) > 1 else grids.popitem()[1]
    return grid._replace(origin=f"sheet {listed(quoted(sheet.title) for sheet in sheets)}")


def _sheet(sheet: Any, written: Any) -> Grid:
    lines, size = [], 0
    sheet.reset_dimensions()  # the size that a sheet declares may be wrong, and cut it short
    for row in sheet.iter_rows():
        filled = {j: text for j, x in enumerate(row[:2000]) if (text := _shown(x, written))}
        lines.append([filled.get(j, "") for j in range(max(filled, default=-1) + 1)])
        _check_size(rows=len(lines), cells=(size := size + len(lines[-1])))
    grid = _grid(lines)
    for span in written.merged_cells.ranges if written else ():
        block = grid.cells[span.min_row - 1 : span.max_row, span.min_col - 1 : span.min_col]
        block[1:] = np.where(block[:1] == "", "", MERGED)
    return grid


def _choose(book: Any, names: list[str]) -> list[Any]:
    """The sheets named, or the one visible sheet that has numbers."""

    def has_numbers(sheet: Any) -> bool:
        rows = sheet.iter_rows(max_row=200, max_col=200, values_only=True)
        notes = re.fullmatch(WORDS["patterns"]["notes"], sheet.title)
        return not notes and any(is_datum(as_text(x)) for row in rows for x in row if x is not None)

    titles = {sheet.title.strip().lower(): sheet for sheet in book}
    named = [titles[key] for name in names if (key := str(name).strip().lower()) in titles]
    visible = [sheet for sheet in book if sheet.sheet_state == "visible"]
    sheets = named or list(filter(has_numbers, visible)) or visible
    if len(named) != len(names) or (len(sheets) != 1 and not names):
        alike = ([x.title for x in sheets if x.max_column == one.max_column] for one in sheets)
        choices: list[Any] = [sheet.title for sheet in sheets]
        choices[3:3] = [group for group in alike if len(group) > 1][:1]
        cause = f"Choose among the sheets {listed(quoted(sheet.title) for sheet in sheets)}."
        raise Question("sheet", cause, *({"sheet": x} for x in choices))
    return sheets


def _shown(cell: Any, written: Any) -> str:
    """85 % is 85, and 500+ keeps its mark. Padding, fill and colours in a format mean nothing."""
    if cell.value is None and written and cell.data_type == "n" and hasattr(cell, "coordinate"):
        return "(a formula with no saved result)" if written[cell.coordinate].value else ""
    if cell.value is None or cell.data_type != "n" or cell.number_format == "General":
        return as_text(cell.value)
    style = re.sub(r"[_*].|\[[^\]]*\]", "", cell.number_format.partition(";")[0])
    if "%" in re.sub(r'"[^"]*"|\\.', "", style):
        return as_text(float(f"{cell.value * 100:.15g}"))
    mark = "".join(re.findall(r"^[>≥<≤]|\+$", re.sub(r'["\\ ]', "", style))[:1])
    return f"{as_text(cell.value)}+" if mark == "+" else f"{mark}{as_text(cell.value)}"
