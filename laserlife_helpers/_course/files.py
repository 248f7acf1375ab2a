"""Writing a course's files: tables in which text stays text, and never over another file."""

import csv
import io
import os
import re
from collections.abc import Mapping, Sequence
from pathlib import Path

from .._models.checks import InputError
from .._output.safe_files import write_text

# A spreadsheet runs a cell that starts with one of these signs, even inside quotes. Where the
# decimal mark is a comma, it starts a new cell at each semicolon.
_FORMULA = re.compile(r'(^|;)(?=[ "]*[-=+@＝＋－＠])')


def spreadsheet(rows: Sequence[Mapping[str, object]]) -> str:
    """Rows with the same keys, as CSV. The byte-order mark tells Excel that it is UTF-8."""
    cells, text = [map(_cell, row.values()) for row in rows], io.StringIO()
    csv.writer(text, lineterminator="\n").writerows([rows[0].keys(), *cells])
    return f"\ufeff{text.getvalue()}"


def _cell(value: object) -> object:
    if isinstance(value, str):
        return _FORMULA.sub(r"\1'", one_line(value))
    return f"{value:.6g}" if isinstance(value, float) else value


def one_line(text: str) -> str:
    """Text without line breaks or control characters, for a cell or a terminal."""
    return " ".join("".join(c if c.isprintable() else " " for c in text).split())


def write_missing(folder: Path, files: Mapping[str, str], cure: str = "") -> dict[str, str]:
    """Write the files that ``folder`` lacks, and return the text of those that it had.

    Given a ``cure`` to advise, write nothing if one of those holds something else.
    """
    found = {}
    try:
        for name in files:
            if os.path.lexists(path := folder / name):
                found[name] = path.read_text("utf-8", "replace") if path.is_file() else ""
        if cure and (other := [name for name in found if found[name] != files[name]]):
            message = f"{folder / other[0]} exists and differs, so nothing was written. {cure}"
            raise InputError(message, code="file_exists")
        for name in [name for name in files if name not in found]:
            (folder / name).parent.mkdir(parents=True, exist_ok=True)
            write_text(folder / name, files[name])
    except OSError as error:
        message = f"Cannot write into {folder}: {error.strerror}. Name a folder that you may use."
        raise InputError(message, code="cannot_write") from None
    return found
