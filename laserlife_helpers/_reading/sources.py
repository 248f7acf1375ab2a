"""A text file, a workbook or a DataFrame as a grid of text."""

import csv
import io
import os
import re
import sys
import warnings
import zipfile
from collections.abc import Callable, Iterable, Sequence
from itertools import dropwhile
from operator import not_
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from .._models.checks import InputError
from .._models.notes import option
from .._models.wording import listed, quoted
from .asking import Question, several
from .cells import MERGED, as_text, is_datum
from .names import PATTERNS, WORDS, tidy

LIMITS = {"rows": 5_000_000, "cells": 30_000_000, "bytes": 250_000_000}
TOP_ROWS = 100  # the header is sought among these
ALIGNED = ("  ", " ")  # the separators that stand for any longer run of spaces too
_SPACES = " \t\xa0\u3000"
# Only the slower way of opening a workbook shows its merged cells, formulas and comments.
_HIDDEN = re.compile(rb"<(\w+:)?(mergeCell|f|legacyDrawing)[ >/]")


class Grid(NamedTuple):
    cells: NDArray[np.object_]  # text, padded with ""
    rows: NDArray[Any]  # each row's number as its user sees it
    origin: str = ""
    separator: str = ""
    quoted: bool = False
    widths: Sequence[int] = ()  # the cells in each row, before padding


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
    if not file or file.isspace():
        raise InputError("The file is empty.")
    if not file.startswith(b"PK\x03\x04"):
        return _text(file, encoding, merit)
    try:
        with warnings.catch_warnings(action="ignore"):  # openpyxl warns of styles that it skips
            return _workbook(file, several(sheet))
    except InputError:
        raise
    except Exception as error:  # a damaged workbook raises anything from KeyError to zlib.error
        raise InputError(f"Cannot open the workbook: {quoted(error)}. Save it as CSV.") from None


def grid_of(lines: Iterable[Sequence[str]]) -> Grid:
    flat, widths = list[str](), list[int]()
    for line in lines:
        flat += line
        widths.append(len(line))
    width = max(widths, default=0)
    _check_size(rows=len(widths) - 1, cells=len(widths) * width)
    cells = np.fromiter(flat, object, len(flat))
    if cells.size < len(widths) * width:
        given = (np.arange(width) < np.array(widths)[:, None]).ravel()
        cells = np.append(cells, "")[np.where(given, given.cumsum() - 1, -1)]
    return Grid(cells.reshape(len(widths), width), np.arange(len(widths)) + 1, widths=widths)


def _check_size(**amounts: int) -> None:
    for what, amount in amounts.items():
        if amount > LIMITS[what]:
            cure = "Remove unused columns and sheets, or give equal rows once, with a count."
            raise InputError(f"The limit is {LIMITS[what]:,} {what}. {cure}", code="too_large")


def _text(raw: bytes, encoding: str | None, merit: Callable[[Grid], Any]) -> Grid:
    _check_size(bytes=len(raw), rows=raw.count(b"\n") - 1)
    name = encoding or _encoding(raw)
    try:
        text = raw.decode(name).lstrip("\ufeff").rstrip("\x1a")
    except (UnicodeError, LookupError):
        cure = f"Save it as .xlsx or as CSV in UTF-8, or give {option('encoding')}."
        raise InputError(f"Cannot read the file as {name}. {cure}") from None
    top = "\n".join(text[:100_000].splitlines()[:TOP_ROWS])
    marks = [mark for mark in WORDS["separators"] if mark in top or mark == "\t"]
    separator = max(marks, key=lambda separator: merit(_split(top, separator)))
    if separator not in ALIGNED and len(text) > LIMITS["cells"]:
        _check_size(cells=text.count(separator))
    how = f", separated by {WORDS['separators'][separator]}" if separator in top else ""
    return _split(text, separator)._replace(origin=f"{name.upper()} text{how}")


def _encoding(raw: bytes) -> str:
    if raw.isascii() and b"\0" not in raw:  # there is nothing to tell encodings apart
        return "ascii"
    from chardet import detect  # slow to import

    found = detect(raw, max_bytes=len(raw), include_encodings=WORDS["encodings"])
    return found["encoding"] or "text"


def _split(text: str, separator: str) -> Grid:
    lines: Any = io.TextIOWrapper(io.BytesIO(text.encode()), "utf-8")
    if separator in ALIGNED:  # "Time (h)" stays in one piece
        lines = (re.sub("^[#%] ", "", line.strip()) for line in lines)
        lines = (re.sub(rf"{separator} *(?![ (])|\t", "\t", line) for line in lines)
    rows: Any = csv.reader(
        lines, delimiter=separator if separator not in ALIGNED else "\t", skipinitialspace=True
    )
    if len(text) > 20_000_000 or any(space in text for space in _SPACES):
        rows = ([sys.intern(cell.strip(_SPACES)) for cell in row] for row in rows)  # to save room
    try:
        return grid_of(rows)._replace(separator=separator, quoted='"' in text)
    except csv.Error as error:
        raise InputError(f"Cannot split the rows: {error}. Is a quotation left open?") from None


def _frame(frame: Any) -> Grid:
    """The cells of a DataFrame under its column names. A named index counts as a column."""
    _check_size(rows=len(frame), cells=frame.size)
    rows = np.array(["of names", *map(str, frame.index)])
    if any(name is not None and name not in frame.columns for name in frame.index.names):
        frame = frame.reset_index(allow_duplicates=True)
    names = [" ".join(map(str, name)) if isinstance(name, tuple) else name for name in frame]
    lines = [names, *frame.astype(object).where(frame.notna(), "").to_numpy()]
    return Grid(grid_of(list(map(as_text, line)) for line in lines).cells, rows, "DataFrame")


def _workbook(raw: bytes, names: list[str]) -> Grid:
    """Several sheets stand one above another, each under its title."""
    from openpyxl import load_workbook

    with zipfile.ZipFile(io.BytesIO(raw)) as archive:
        _check_size(bytes=sum(member.file_size for member in archive.infolist()))
        parts = (archive.read(part) for part in archive.namelist() if "worksheets/" in part)
        plain = not any(map(_HIDDEN.search, parts))
    sheets = _choose(load_workbook(io.BytesIO(raw), read_only=True, data_only=True), names)
    written, lines = None if plain else load_workbook(io.BytesIO(raw)), []
    for sheet in sheets:
        lines += [[f"Sheet {sheet.title}"]] if len(sheets) > 1 else []
        lines += _sheet(sheet, written and written[sheet.title])
    return grid_of(lines)._replace(origin=f"sheet {listed(quoted(x.title) for x in sheets)}")


def _sheet(sheet: Any, written: Any) -> list[list[str]]:
    sheet.reset_dimensions()  # the size that a sheet declares may be wrong, and cut it short
    shown = ([_shown(cell, written) for cell in row[:2000]] for row in sheet.iter_rows())
    cells = grid_of(list(dropwhile(not_, row[::-1]))[::-1] for row in shown).cells
    for span in written.merged_cells.ranges if written else ():
        block = cells[span.min_row - 1 : span.max_row, span.min_col - 1 : span.min_col]
        block[1:] = np.where(block[:1] == "", "", MERGED)
    return cells.tolist()


def _choose(book: Any, names: list[str]) -> list[Any]:
    """The sheets named, or the one visible sheet that has numbers."""
    titles = {sheet.title.strip().lower(): sheet for sheet in book}
    if names and all(str(name).strip().lower() in titles for name in names):
        return [titles[str(name).strip().lower()] for name in names]
    visible = [sheet for sheet in book if sheet.sheet_state == "visible"]
    tops = {x.title: x.iter_rows(max_row=200, max_col=200, values_only=True) for x in visible}
    found = [x for x in tops if any(is_datum(as_text(cell)) for row in tops[x] for cell in row)]
    found = [x for x in found if not PATTERNS["notes"].fullmatch(x)] or list(tops)
    if names or len(found) != 1:
        cause = f"Choose one or several of the sheets {listed(map(quoted, found))}."
        most = [found, found[1:], found[:-1]] if found[2:] else [found]  # one may be a summary
        raise Question("sheet", cause, *({"sheet": x} for x in [*most, *found[:7]]))
    return [book[found[0]]]


def _shown(cell: Any, written: Any) -> str:
    """85 % and 500+ keep their marks. Padding, fill and colours in a format mean nothing."""
    if cell.value is None and written and cell.data_type == "n" and hasattr(cell, "coordinate"):
        return "(a formula with no saved result)" if written[cell.coordinate].value else ""
    if cell.value is not None and cell.font and cell.font.strike:
        return f"{cell.value} (struck through)"
    comment = cell.value is not None and written and written[cell.coordinate].comment
    if comment and PATTERNS["alarm"].search(tidy(comment.text)):
        return f"{cell.value} (comment: {' '.join(comment.text.split())})"
    if cell.value is None or cell.data_type != "n" or cell.number_format == "General":
        return as_text(cell.value)
    style = re.sub(r"[_*].|\[[^\]]*\]", "", cell.number_format.partition(";")[0])
    if "%" in re.sub(r'"[^"]*"|\\.', "", style):
        return as_text(float(f"{cell.value * 100:.15g}")) + "%"
    mark = "".join(re.findall(r"^[>≥<≤]|\+$", re.sub(r'["\\ ]', "", style))[:1])
    return f"{as_text(cell.value)}+" if mark == "+" else f"{mark}{as_text(cell.value)}"
