"""What the book adds to Jupyter Book: finer typesetting, downloads and a stricter build."""

import base64
import json
import re
from pathlib import Path
from typing import Any

from docutils import nodes
from sphinx import addnodes
from sphinx.application import Sphinx
from sphinx.config import Config
from sphinx.util import logging

from laserlife_helpers._course.chapters import RUN_FIRST
from laserlife_helpers._models.wording import unbroken

from .tables import tidy_tables

DRAWING = re.compile(rb"\]\(((?:\.\./)?drawings/[\w-]+\.svg)\)")
THEBE = re.compile(r"sphinx-thebe|THEBE_JS_URL")
DOWNLOAD = """addEventListener("DOMContentLoaded", () => {
  const link = document.querySelector(".btn-download-source-button");
  link.download = %s;
  link.href = "data:application/octet-stream;base64,%s";
});"""


def link_repository(app: Sphinx, config: Config) -> None:
    options = config.html_theme_options
    if options.get("repository_url"):
        options["use_repository_button"] = True
        options["launch_buttons"].update(
            binderhub_url="https://mybinder.org", notebook_interface="jupyterlab"
        )


def refuse_tracebacks(app: Sphinx, doctree: nodes.document) -> None:
    """Warn of an error in displaying a result, which IPython prints without failing the cell."""
    for cell in doctree.findall(nodes.container):
        if "cell" in cell["classes"] and "tag_raises-exception" not in cell["classes"]:
            for block in cell.findall(nodes.literal_block):
                if "traceback" in block["classes"]:
                    message = "A cell shows a traceback:\n%s"
                    logging.getLogger(__name__).warning(message, block.astext(), location=cell)


def join_lines(app: Sphinx, doctree: nodes.document) -> None:
    """Make one text of a paragraph's lines, so that later steps find a phrase that spans two."""
    for block in list(doctree.findall(nodes.TextElement)):
        if not isinstance(block, nodes.FixedTextElement):
            joined: list[nodes.Node] = []
            for child in block.children:
                if joined and isinstance(joined[-1], nodes.Text) and isinstance(child, nodes.Text):
                    child = nodes.Text(f"{joined.pop()}{child}".replace("\n", " "))
                joined.append(child)
            block[:] = joined


def bind_units(app: Sphinx, doctree: nodes.document) -> None:
    """Keep a number and its unit on one line."""
    for text in list(doctree.findall(nodes.Text)):
        if not isinstance(text.parent, nodes.literal | nodes.math | nodes.FixedTextElement):
            text.parent.replace(text, nodes.Text(unbroken(text)))


def bind_punctuation(app: Sphinx, doctree: nodes.document) -> None:
    """Keep a comma or a full stop on the line of the formula that it follows."""
    for formula in list(doctree.findall(nodes.math)):
        parent = formula.parent
        place = parent.index(formula)
        match parent.children[place + 1 : place + 2]:
            case [nodes.Text() as text] if text.startswith(tuple(".,;:?)")):
                bound = nodes.inline("", "", formula, nodes.Text(text[0]), classes=["unbroken"])
                parent[place : place + 2] = [bound, nodes.Text(text[1:])]


def set_off_signposts(app: Sphinx, doctree: nodes.document) -> None:
    """Give a chapter's objectives and each "Try this" a look of their own."""
    for paragraph in list(doctree.findall(nodes.paragraph)):
        parent, text = paragraph.parent, paragraph.astext()
        if text.startswith("Try this."):
            paragraph["classes"].append("try-this")
        elif text.startswith("After this chapter you will be able to"):
            place = parent.index(paragraph)
            box = nodes.compound("", *parent[place : place + 2], classes=["objectives"])
            parent[place : place + 2] = [box]


def search_namespaces(app: Sphinx, doctree: nodes.document) -> None:
    """Let a docstring name ``fit_paths`` where the API page lists ``drift.fit_paths``."""
    for reference in doctree.findall(addnodes.pending_xref):
        if reference.get("refdomain") == "py":
            reference["refspecific"] = True


def embed_notebook(app: Sphinx, page: str, template: str, context: dict[str, Any], _: Any) -> None:
    """Have the download link save the notebook with its drawings inside, even under file://."""
    if context.get("page_source_suffix") == ".ipynb":
        path = Path(app.env.doc2path(page))

        def inline(link: re.Match[bytes]) -> bytes:
            drawing = (path.parent / link[1].decode()).read_bytes()
            return b"](data:image/svg+xml;base64,%s)" % base64.b64encode(drawing)

        notebook = json.loads(path.read_bytes())
        notebook["metadata"].pop("lecture", None)  # it serves only to make the slides
        notebook["cells"].insert(0, RUN_FIRST)
        text = json.dumps(notebook, indent=1, ensure_ascii=False)
        data = base64.b64encode(DRAWING.sub(inline, text.encode())).decode()
        app.add_js_file(None, body=DOWNLOAD % (json.dumps(path.name), data))


def drop_thebe(app: Sphinx, page: str, template: str, context: dict[str, Any], _: Any) -> None:
    """Remove the scripts of an unused extension, which raise an error in every page."""
    for kind in ("script_files", "css_files"):
        context[kind][:] = [
            asset
            for asset in context[kind]
            if not THEBE.search(f"{asset.filename} {asset.attributes.get('body')}")
        ]


def setup(app: Sphinx) -> dict[str, Any]:
    app.connect("config-inited", link_repository)
    app.connect("doctree-read", join_lines, priority=100)
    typesetting = (bind_units, bind_punctuation, set_off_signposts, tidy_tables)
    for step in (refuse_tracebacks, *typesetting, search_namespaces):
        app.connect("doctree-read", step)
    app.connect("html-page-context", embed_notebook)
    app.connect("html-page-context", drop_thebe, priority=900)
    return {"parallel_read_safe": True}
