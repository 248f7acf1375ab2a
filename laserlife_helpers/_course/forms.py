"""The answer forms that come back. A form is only ever read as text."""

from collections import defaultdict
from collections.abc import Collection
from pathlib import Path
from typing import NamedTuple
from unicodedata import normalize

from .._models.checks import InputError
from .._reading.sources import Grid, open_grid

_LARGEST_BYTES = 1_000_000


class Form(NamedTuple):
    """A returned file's name, and the text beside each part."""

    file: str
    typed: dict[str, str]


def collect(folder: Path, names: Collection[str]) -> tuple[dict[str, Form], list[str]]:
    """The form that came back under each name, and what is amiss with the files."""
    claims: dict[str, list[Form]] = defaultdict(list)
    problems = []
    for path in sorted(folder.rglob("*")):
        file = path.relative_to(folder)
        if not path.is_file() or any(part.startswith((".", "~$")) for part in file.parts):
            continue
        try:
            form = Form(file.as_posix(), _read(path))
            claims[_owner(form, names)].append(form)
        except (InputError, OSError) as error:
            problems.append(f"{file.as_posix()}: not marked. {error}")
    forms = {}
    for name, claimed in claims.items():
        # A stray copy of someone's form must not cost them the marks of their own.
        own = [form for form in claimed if _holds(form.file, name)] or claimed
        if all(form.typed == own[0].typed for form in own):
            forms[name] = own[0]
        if len(claimed) > 1:
            outcome = f"Marked {own[0].file}." if name in forms else "They differ: keep one."
            files = ", ".join(form.file for form in claimed)
            problems.append(f"{files}: each is the form {name}. {outcome}")
        elif not _holds(own[0].file, name):
            problems.append(f"{own[0].file}: misnamed. Marked as {name}, which it says it is.")
    return forms, problems


def _owner(form: Form, names: Collection[str]) -> str:
    inside = form.typed.get("form", "")
    owners = [name for name in names if _holds(inside, name)]
    if inside and not owners:
        raise InputError(f"Its row 'form' says {inside!r}, which is of another class or task.")
    owners += [name for name in names if _holds(form.file, name) and name not in owners]
    if len(owners) != 1:
        whose = " or ".join(owners) or "anyone's"
        raise InputError(f"It could be {whose}. Correct its name or its row 'form'.")
    return owners[0]


def _holds(text: str, name: str) -> bool:
    return name.casefold() in normalize("NFC", text).casefold()


def _read(path: Path) -> dict[str, str]:
    if path.stat().st_size > _LARGEST_BYTES:
        raise InputError("It is over 1 MB, which is too large for a form.")
    for grid in _sheets(path.read_bytes()):
        if heading := _heading(grid):
            break
    else:
        raise InputError("It has no columns 'part' and 'answer'. A form is CSV or .xlsx.")
    top, part, answer = heading
    typed: dict[str, str] = {}
    for cells, width in zip(grid.cells[top + 1 :], grid.widths[top + 1 :], strict=True):
        # In a text editor a comma in an answer makes the row wider than the heading.
        spill = max(width - grid.widths[top], 0) if grid.separator == "," else 0
        text = ",".join(cells[answer : answer + 1 + spill]).strip(",")
        name = cells[part].casefold()
        typed[name] = " / ".join(filter(None, dict.fromkeys([typed.get(name), text])))
    return typed


def _sheets(raw: bytes, sheet: str | None = None) -> list[Grid]:
    """A file's tables. A workbook may hold the student's working beside the form."""
    try:
        return [open_grid(raw, sheet, None, lambda top: _heading(top) is not None)]
    except InputError as error:
        if sheet is not None or not (answers := getattr(error, "answers", ())):
            raise InputError("It cannot be opened as CSV or .xlsx.") from None
        titles = [x["sheet"] for x in answers if isinstance(x["sheet"], str)]
        return [grid for title in titles for grid in _sheets(raw, title)]


def _heading(grid: Grid) -> tuple[int, int, int] | None:
    """The row of the heading, and the columns of the parts and the answers."""
    for number, row in enumerate(grid.cells[:20]):
        names = [cell.casefold() for cell in row]
        if "part" in names and "answer" in names:
            return number, names.index("part"), names.index("answer")
    return None
