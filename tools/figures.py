"""Turn the cells' tags into figures, polls and folded blocks, and link the numbers in the prose."""

import itertools
import json
import re
from collections.abc import Iterator
from pathlib import Path
from typing import Any

import nbformat
from docutils import nodes
from nbformat.v4 import new_markdown_cell
from sphinx.application import Sphinx

from .checks import with_boxes

WRAPPERS = {
    "exercise": ('<div class="exercise">', "</div>"),
    "solution": ('<details class="solution"><summary>Solution</summary>', "</details>"),
}
SET_UP_PROMPTS = {"code_prompt_show": "Show the set-up", "code_prompt_hide": "Hide the set-up"}
CAPTION = re.compile(r"\*\*Figure (\d+\.\d+)\.")
TAG = re.compile(r"\\tag\{(\d+\.\d+)\}")
_NUMBER = r"\(?\d+\.\d+\)?"
MENTION = re.compile(
    rf"\b(?P<kind>[Ff]igure|[Ee]quation)(?:\s{_NUMBER}|s\s{_NUMBER}(?:(?:,|\sand|\sto)\s{_NUMBER})*)"
)
LINKED = re.compile(r"(?:(?:[Ff]igure|[Ee]quation)s?\s)?(?:\(\d+\.\d+\)|\d+\.\d+)")
NEVER_LINKED = (nodes.reference, nodes.literal, nodes.math, nodes.FixedTextElement, nodes.title)


def anchor(kind: str, number: str) -> str:
    return f"{kind.lower()}-{number.replace('.', '-')}"


def tags(cell: Any) -> list[str]:
    return cell["metadata"].get("tags", [])


def _wrapped(start: str, cells: list[Any], end: str) -> list[Any]:
    return [new_markdown_cell(start), *cells, new_markdown_cell(end)]


def _with_figures(cells: list[Any]) -> Iterator[Any]:
    """Join each ``figure`` cell and its ``caption`` in one element, and box each ``poll``."""
    while cells:
        cell, *cells = cells
        if "figure" in tags(cell) and cells and (found := CAPTION.match(cells[0].source)):
            caption, *cells = cells
            label = f'**<span class="figure-number">Figure&nbsp;{found[1]}.</span>'
            caption.source = label + caption.source[found.end() :]
            inside = [cell, *_wrapped("<figcaption>", [caption], "</figcaption>")]
            start = f'<figure class="numbered" id="{anchor("figure", found[1])}">'
            yield from _wrapped(start, inside, "</figure>")
        elif "poll" in tags(cell):
            yield from _wrapped('<div class="poll">', [cell], "</div>")
        else:
            yield cell


def arrange_cells(app: Sphinx, docname: str, source: list[str]) -> None:
    """Fold the code that draws, and make each run of exercise or solution cells one element."""
    if Path(app.env.doc2path(docname)).suffix != ".ipynb":
        return

    def role(cell: Any) -> str | None:
        return next((tag for tag in tags(cell) if tag in WRAPPERS), None)

    notebook = nbformat.reads(source[0], as_version=4)
    for cell in notebook.cells:
        if cell.cell_type == "code" and {"figure", "drawing"} & set(tags(cell)):
            cell.metadata.tags.append("hide-input")
            if "drawing" in tags(cell):
                cell.metadata.setdefault("mystnb", {}).update(SET_UP_PROMPTS)
    cells: list[Any] = []
    for tag, run in itertools.groupby(with_boxes(notebook.cells), role):
        inside = list(_with_figures(list(run)))
        cells += _wrapped(WRAPPERS[tag][0], inside, WRAPPERS[tag][1]) if tag else inside
    notebook.cells = cells
    source[0] = nbformat.writes(notebook)


def find_targets(app: Sphinx, env: Any, docnames: list[str]) -> None:
    """Note the page of every numbered figure and equation."""
    env.numbered_targets = {}
    for name in env.found_docs:
        if (path := Path(env.doc2path(name))).suffix == ".ipynb":
            for cell in json.loads(path.read_text(encoding="utf-8"))["cells"]:
                text = "".join(cell["source"]) if cell["cell_type"] == "markdown" else ""
                found = [anchor("equation", number) for number in TAG.findall(text)]
                if caption := CAPTION.match(text):
                    found.append(anchor("figure", caption[1]))
                env.numbered_targets |= dict.fromkeys(found, name)


def link_numbers(app: Sphinx, doctree: nodes.document) -> None:
    """Link "Figure 3.2" and "equations (3.1) and (3.2)" to what they name, on any page."""
    env: Any = app.env
    for block in doctree.findall(nodes.math_block):
        block["ids"] += [anchor("equation", number) for number in TAG.findall(block.astext())]
    for text in list(doctree.findall(nodes.Text)):
        if any(isinstance(node, NEVER_LINKED) for node in (text.parent, text.parent.parent)):
            continue
        pieces: list[nodes.Node] = []
        done = 0
        for mention in MENTION.finditer(text):
            for words in LINKED.finditer(text, *mention.span()):
                target = anchor(mention["kind"], words[0].split()[-1].strip("()"))
                page = env.numbered_targets.get(target)
                if page is None or "Figure\N{NO-BREAK SPACE}" in words[0]:  # a caption's own label
                    continue
                address = f"{app.builder.get_relative_uri(env.docname, page)}#{target}"
                link = nodes.reference("", words[0], refuri=address, internal=True)
                link["classes"].append("unbroken")
                pieces += [nodes.Text(text[done : words.start()]), link]
                done = words.end()
        if pieces:
            text.parent.replace(text, [*pieces, nodes.Text(text[done:])])


def setup(app: Sphinx) -> dict[str, Any]:
    app.connect("env-before-read-docs", find_targets)
    app.connect("source-read", arrange_cells)
    app.connect("doctree-read", link_numbers)
    return {"parallel_read_safe": True}
