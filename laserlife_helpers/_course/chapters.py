"""Write the book's notebooks into one folder, whole or as a student's copy."""

import json
import posixpath
import re
from itertools import count, groupby
from pathlib import Path
from typing import Any
from urllib.parse import quote

from .._papers.tables import bundled_folder
from .files import write_missing

Cell = dict[str, Any]

# Code and maths are matched first so that they pass untouched: `a[0](x)` is not a link.
_LINK = re.compile(
    r"```.*?```|`[^`\n]*`|\$\$.*?\$\$|\$[^$\n]+\$"
    r"|(?P<image>!?)\[(?P<text>[^\[\]]*)\]\((?![a-z]+:|#)(?P<target>[^\s()#]+)(?P<anchor>#[^\s()]*)?\)",
    re.DOTALL,
)
_NEEDS_A_BUILD = re.compile(r"^\s*(```+|:::+)\{", re.MULTILINE)
_GUIDE = "reference/instructors.md"  # its list of mistakes gives answers away
RUN_FIRST: Cell = {
    "cell_type": "markdown",
    "id": "run-first",
    "metadata": {},
    "source": [
        "> **Run this notebook before you read it:** in the menu, choose *Run*, then *Run All "
        "Cells*. That draws the figures. Do it again each time you open the notebook, or if a "
        "figure says “model not found”. Code that only draws is folded: click it to open it."
    ],
}


def write_chapters(folder: Path, *, student: bool = False) -> dict[str, str]:
    """Write the notebooks, pages, drawings and data that ``folder`` lacks, and replace nothing.

    Returns what became of each file: "written", "unchanged", "kept" (it differs from the book's)
    or, for a student's copy, "kept with solutions".
    """
    files, data = render_book(bundled_folder("book"), student=student), bundled_folder("data")
    for table in sorted(data.rglob("[!.]*.*")):
        files[f"data/{table.relative_to(data).as_posix()}"] = table.read_text("utf-8")
    outcome = dict.fromkeys(files, "written")
    for name, found in write_missing(folder, files).items():
        solved = student and re.search(r'"tags":\s*\[[^\]]*"solution"', found)
        kept = "kept with solutions" if solved else "kept"
        outcome[name] = "unchanged" if found == files[name] else kept
    return outcome


def render_book(book: Path, *, student: bool) -> dict[str, str]:
    """Return the text of every file to write, by its new name. The chapters are numbered."""
    texts = {page: (book / page).read_text("utf-8") for page in _pages(book)}
    names, files, numbers = {}, {}, count(1)
    for page, text in texts.items():
        if not page.startswith(("reference/", "drawings/")):
            names[page] = f"{next(numbers):02d}-{posixpath.basename(page)}"
        elif not (_NEEDS_A_BUILD.search(text) or (student and page == _GUIDE)):
            names[page] = page
    anchors = {page: _anchors(page, text) for page, text in texts.items()}
    for page, name in names.items():
        text = texts[page]
        if not page.endswith(".ipynb"):
            files[name] = _relink(text, page, names, anchors) if page.endswith(".md") else text
            continue
        notebook = json.loads(text)
        notebook["metadata"].pop("lecture", None)  # it serves only to make the slides
        notebook["cells"] = [cell for cell in notebook["cells"] if "key" not in _tags(cell)]
        if student:
            notebook["cells"] = _without_solutions(notebook["cells"])
        for cell in notebook["cells"]:
            if cell["cell_type"] == "markdown":
                source = _relink("".join(cell["source"]), page, names, anchors)
                cell["source"] = source.splitlines(keepends=True)
            elif cell["cell_type"] == "code":
                # The stored outputs have no figures, so the reader is better off running the cell.
                cell.update(outputs=[], execution_count=None)
                fold_drawing_code(cell)
        notebook["cells"].insert(0, RUN_FIRST)
        files[name] = json.dumps(notebook, indent=1, sort_keys=True, ensure_ascii=False) + "\n"
    return files


def _tags(cell: Cell) -> set[str]:
    return set(cell["metadata"].get("tags", []))


def fold_drawing_code(cell: Cell) -> None:
    """Have JupyterLab collapse the code of a cell that is tagged as only drawing, or as a key."""
    if {"figure", "drawing", "key"} & _tags(cell):
        cell["metadata"].setdefault("jupyter", {})["source_hidden"] = True


def _pages(book: Path) -> list[str]:
    """The pages in the order of the contents, and then the drawings."""
    # The contents lie inside the book in a wheel, and beside it in a checkout.
    contents = next(path for path in (book / "_toc.yml", book.parent / "_toc.yml") if path.exists())
    stems = re.findall(r"- file: book/(\S+)", contents.read_text("utf-8"))
    pages = [f"{x}.md" if (book / f"{x}.md").exists() else f"{x}.ipynb" for x in stems]
    return pages + [f"drawings/{path.name}" for path in sorted(book.glob("drawings/*.svg"))]


def _anchors(page: str, text: str) -> dict[str, str]:
    """JupyterLab's anchor for each heading, by the site's, which drops capitals and punctuation."""
    if page.endswith(".ipynb"):
        cells = [cell for cell in json.loads(text)["cells"] if cell["cell_type"] == "markdown"]
        text = "\n".join("".join(cell["source"]) for cell in cells)
    headings = [heading.replace(" ", "-") for heading in re.findall(r"(?m)^#+ (.+)", text)]
    return {"#" + re.sub(r"[^\w-]", "", x.lower()): "#" + quote(x, safe="?:,'") for x in headings}


def _relink(
    markdown: str, page: str, names: dict[str, str], anchors: dict[str, dict[str, str]]
) -> str:
    """Point each link at its target's new name, or leave only its text if that is not written."""

    def replace(match: re.Match[str]) -> str:
        if match["target"] is None:
            return match[0]
        target = posixpath.normpath(posixpath.join(posixpath.dirname(page), match["target"]))
        if target not in names:
            return match["text"]
        address = posixpath.relpath(f"/{names[target]}", posixpath.dirname(f"/{names[page]}"))
        anchor = anchors[target].get(match["anchor"], "")
        return f"{match['image']}[{match['text']}]({address}{anchor})"

    return _LINK.sub(replace, markdown)


def _without_solutions(cells: list[Cell]) -> list[Cell]:
    """Put a code cell and a text cell to fill in where each solution stood, round its check."""
    kept: list[Cell] = []
    runs = groupby(cells, lambda cell: "solution" in _tags(cell))
    for number, (solution, run) in enumerate(runs):
        answer = [
            {
                "cell_type": kind,
                "id": f"answer-{number}-{kind}",
                "metadata": {"tags": ["answer"]},
                "source": [prompt],
            }
            for kind, prompt in [("code", "# Your working"), ("markdown", "*Your answer.*")]
        ]
        if solution and "check" in _tags(kept[-1]):
            answer.insert(1, kept.pop())  # below the working, so that it can use its variables
        kept += answer if solution else run
    return kept
