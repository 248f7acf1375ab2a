"""The answer forms that come back. A form is only ever read as text."""

import io
from collections import defaultdict
from contextlib import suppress
from pathlib import Path
from typing import Any, NamedTuple
from unicodedata import normalize

from openpyxl import load_workbook

from .._models.checks import InputError
from .._reading.asking import Question
from .._reading.cells import MERGED
from .._reading.sources import Grid, open_grid


class Form(NamedTuple):
    """A returned file's name, the answer to each part, and whatever else was typed in it."""

    file: str
    typed: dict[str, str]
    stray: str


def collect(folder: Path, scheme: dict[str, Any]) -> tuple[dict[str, Form], list[str]]:
    """The form that came back under each name, and what is amiss with the files."""
    claims, forms, problems = defaultdict(list), {}, []
    for path in sorted(folder.rglob("*")):
        file = path.relative_to(folder)
        if not path.is_file() or any(part.startswith((".", "~$")) for part in file.parts):
            continue
        try:
            form = Form(file.as_posix(), *_read(path, scheme["blank"]))
            claims[_owner(form, scheme["stamps"])].append(form)
        except (InputError, OSError) as error:
            problems.append(f"{file.as_posix()}: not marked. {error}")
    for name, claimed in claims.items():
        # Neither a blank nor someone's copy of a form must cost its owner their marks.
        used = [x for x in claimed if x.stray or any(x.typed[k] for k in x.typed if k != "form")]
        own = [form for form in used if _holds(form.file, name)] or used or claimed
        if all(form.typed == own[0].typed for form in own):
            forms[name] = own[0]
        if len(claimed) > 1 or not _holds(own[0].file, name):
            outcome = f"Marked {own[0].file}." if name in forms else "They differ: keep one."
            problems.append(f"{', '.join(x.file for x in claimed)}: the form {name}. {outcome}")
    return forms, problems


def _owner(form: Form, stamps: dict[str, str]) -> str:
    inside = form.typed.get("form", "")
    if not (owner := next((name for name in stamps if _holds(inside, stamps[name])), "")):
        raise InputError(f"Its row 'form' says {inside!r}: altered, or of another seed or task.")
    if others := [name for name in stamps if _holds(form.file, name) and name != owner]:
        raise InputError(f"It could be {owner} or {others[0]}. Correct its name or its row 'form'.")
    return owner


def _holds(text: str, name: str) -> bool:
    return name.casefold() in normalize("NFC", text).casefold()


def _read(path: Path, blank: dict[str, str]) -> tuple[dict[str, str], str]:
    """Each cell that the ``blank`` form lacks is part of an answer, or else is stray.

    The cells are gathered under the name of their part, and the stray ones under "".
    """
    if path.stat().st_size > 1_000_000:
        raise InputError("It is over 1 MB, which is too large for a form.")
    grid, *others = sorted(_sheets(path.read_bytes()), key=lambda sheet: not _heading(sheet))
    if not (heading := _heading(grid)):
        raise InputError("It has no columns 'part' and 'answer'. A form is CSV or .xlsx.")
    top, part, answer = heading
    printed = {x.casefold() for x in ("", MERGED, "part", "question", "answer", *blank.values())}
    found, words = defaultdict(list, {"": grid.cells[: top + 1].ravel().tolist()}), ""
    for cells, width in zip(grid.cells[top + 1 :].tolist(), grid.widths[top + 1 :], strict=True):
        # In a text editor a comma in an answer makes the row wider than the heading.
        end = answer + 1 + (max(width - grid.widths[top], 0) if grid.separator == "," else 0)
        cells[answer:end] = [",".join(cells[answer:end]).strip(",")]
        if (name := cells[part].casefold()) in blank:
            cells[part], words = "", name if name.startswith("words_") else ""
            if not words:
                found[name].append(cells.pop(answer))
        found[words] += cells  # an answer in words runs on to the right, and into new rows
    found[""] += [cell for other in others for cell in other.cells.flat]
    new = {k: [x for x in dict.fromkeys(found[k]) if x.casefold() not in printed] for k in found}
    return {name: " / ".join(new[name]) for name in new if name}, " / ".join(new[""])


def _sheets(raw: bytes) -> list[Grid]:
    """A file's tables. A workbook may hold the student's working beside the form."""
    try:
        with suppress(Question):  # which sheet to read: all are
            if (grid := open_grid(raw, None, None, lambda top: bool(_heading(top)))).separator:
                return [grid]
        book = load_workbook(io.BytesIO(raw), read_only=True)
        return [open_grid(raw, sheet.title, None, bool) for sheet in book]
    except InputError:
        raise InputError("It cannot be opened as CSV or .xlsx.") from None


def _heading(grid: Grid) -> tuple[int, int, int] | None:
    """The row of the heading, and the columns of the parts and the answers."""
    for number, row in enumerate(grid.cells[:20]):
        names = [cell.casefold() for cell in row]
        if "part" in names and "answer" in names:
            return number, names.index("part"), names.index("answer")
    return None
