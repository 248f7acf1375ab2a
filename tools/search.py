"""Write the passages that the site's search looks through. static/search.js ranks them.

Sphinx's own search knows only which pages hold a word. This index has each paragraph, so a result
can show the line that explains a term and open the page there, even from a file.
"""

import json
import re
from pathlib import Path
from typing import Any
from urllib.parse import urljoin

from bs4 import BeautifulSoup, Tag
from docutils import nodes
from sphinx.application import Sphinx

from .slides.text import plain, runs

INDEX = "passages.js"
GLOSSARY = "book/reference/glossary"
# A result must not give away the answer to an exercise or a poll.
LEFT_OUT = "details, .poll, form, .cell, .headerlink, .toctree-wrapper, div.math, thead, script"
PASSAGES = "h1, h2, h3, dt[id], p[id], tr[id]"


def make_entries(app: Sphinx, doctree: nodes.document) -> None:
    """Make the glossary's "**Term.** Meaning" an entry with an address, such as ``#term-yield``."""
    if app.env.docname != GLOSSARY:
        return
    for section in doctree.findall(nodes.section):
        entries = nodes.definition_list(classes=["glossary"])
        for child in section.children[:]:
            match [part for part in child.children if part.astext()]:
                case [nodes.strong() as bold, *meaning]:
                    name = bold.astext().removesuffix(".")
                    address = nodes.make_id(f"term-{_names(name)[0]}")
                    term = nodes.term("", name, ids=[address])
                    definition = nodes.definition("", nodes.paragraph("", "", *meaning))
                    entries += nodes.definition_list_item("", term, definition)
                    section.remove(child)
        if entries.children:
            section += entries


def address_passages(app: Sphinx, doctree: nodes.document, docname: str) -> None:
    """Give an id to each paragraph and to each row of a table."""
    for number, node in enumerate(doctree.findall(_is_passage)):
        node["ids"].append(f"passage-{number}")  # type: ignore[index]


def _is_passage(node: nodes.Node) -> bool:
    if isinstance(node, nodes.paragraph):
        return not isinstance(node.parent, nodes.entry | nodes.definition)
    return isinstance(node, nodes.row)


def _text(element: Tag) -> str:
    return " ".join(element.text.split())


def _names(term: str) -> list[str]:
    """Both names in "Mean life, or MTTF", and in "Automatic power control (APC)"."""
    bracketed = re.findall(r"\((.+?)\)", term)
    return [*re.split(r",? or ", re.sub(r" ?\(.+?\)", "", term)), *bracketed]


def _defined(element: Tag) -> list[str]:
    """The bold terms and the abbreviations. A bold sentence, as in a caption, is no term."""
    terms = [text for text in map(_text, element.select("strong")) if not text.endswith(".")]
    return terms + re.findall(r"\(([A-Z]{2,})\)", element.text)


def _passage(element: Tag) -> dict[str, Any]:
    """An element's id, kind and text, the names that it explains, and any new heading."""
    address, text = element.get("id"), _text(element)
    if element.name in ("h1", "h2", "h3"):
        heading = re.sub(r"^[\d.]+ ", "", text)
        text = "".join(map(_text, element.find_next_siblings("p", limit=1)))
        address = element.find_parents("section")[0]["id"]
        return {
            "id": address,
            "kind": "section",
            "heading": heading,
            "text": text,
            "names": [heading],
        }
    if "sig" in element.get_attribute_list("class"):
        heading = str(address).removeprefix("laserlife_helpers.")
        text = "".join(map(_text, element.find_next_siblings("dd")[0].select("p", limit=1)))
        names = [heading, heading.rpartition(".")[2]]
        return {"id": address, "kind": "code", "heading": heading, "text": text, "names": names}
    if element.name == "dt":
        meaning = element.find_next_siblings("dd")[0]
        names = _names(text) + _defined(meaning)
        entry = {
            "id": address,
            "kind": "term",
            "heading": text,
            "text": _text(meaning),
            "names": names,
        }
        # The entry's last link, to the section that explains it, as a path from the site's root.
        return entry | {"link": urljoin(GLOSSARY, str(meaning.select("a")[-1]["href"]))}
    if element.name == "tr":
        cells = [text for text in map(_text, element.select("td")) if text]
        flags = re.findall(r"--[\w-]+", "".join(cells[:1]))
        kind = "code" if flags else "text"
        return {"id": address, "kind": kind, "text": " · ".join(cells), "names": flags}
    kind = "code" if element.find_parent("dl", class_="py") else "text"
    return {"id": address, "kind": kind, "text": text, "names": _defined(element)}


def passages(html: str) -> list[dict[str, Any]]:
    [article] = BeautifulSoup(html, "html.parser").select("article.bd-article")
    for unwanted in article.select(LEFT_OUT):
        unwanted.extract()
    for formula in article.select("span.math"):
        formula.string = plain(runs(f"${formula.text[2:-2].strip()}$"))
    return [_passage(element) for element in article.select(PASSAGES)]


def write_index(app: Sphinx, failure: Exception | None) -> None:
    if failure is None:
        site, pages = Path(app.outdir), {}
        for name in app.env.collect_relations():  # in the order of the contents
            page = f"{name}.html"
            pages[page] = passages((site / page).read_text(encoding="utf-8"))
        index = json.dumps(pages, ensure_ascii=False, separators=(",", ":"))
        (site / INDEX).write_text(f"const PASSAGES = {index};", encoding="utf-8")


def setup(app: Sphinx) -> dict[str, Any]:
    app.config.templates_path.append(str(Path(__file__).with_name("templates")))
    app.connect("doctree-read", make_entries)
    app.connect("doctree-resolved", address_passages)
    app.connect("build-finished", write_index)
    return {"parallel_read_safe": True}
