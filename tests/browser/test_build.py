"""The book's settings, tried on a book of two short notebooks. These tests need no browser."""

import json
import shutil
import subprocess
import sys
from pathlib import Path

import nbformat
import pytest
import yaml

from tools.browser import ROOT
from tools.execute import execute
from tools.preview import build as build_page

FAILS_AT_ITS_LAST_STOP = """
import laserlife_helpers as ll

ll.Explorer(
    lambda x: ([ll.Curve([0, 1], 1 / x)], ""),
    controls={"x": ll.Slider("Divisor", [2, 1, 0])},
    panels=ll.Panel("x", "y", xlim=(0, 1), ylim=(0, 1)),
    alt="A level line.",
)
"""
READS_A_VARIABLE = """
import laserlife_helpers as ll

ll.Explorer(
    lambda x: ([ll.Curve([0, 1], [0, 1])], f"{word} {x}"),
    controls={"x": ll.Slider("x", [0, 10, 20])},
    panels=ll.Panel.blank(),
    alt="A diagonal.",
)
"""
FAILS_ON_DISPLAY = """
class Unshowable:
    def _repr_html_(self):
        raise LookupError("cannot be shown")

Unshowable()
"""


def build(folder, repository, **chapters):
    config = yaml.safe_load((ROOT / "_config.yml").read_text(encoding="utf-8"))
    config["repository"]["url"] = repository
    root, *rest = chapters
    toc = {"format": "jb-book", "root": root, "chapters": [{"file": name} for name in rest]}
    (folder / "_config.yml").write_text(yaml.safe_dump(config))
    (folder / "_toc.yml").write_text(yaml.safe_dump(toc))
    shutil.copytree(ROOT / "tools", folder / "tools")
    for name, code in chapters.items():
        notebook = nbformat.v4.new_notebook(
            cells=[nbformat.v4.new_markdown_cell(f"# {name}"), nbformat.v4.new_code_cell(code)],
            metadata={"kernelspec": {"name": "python3", "display_name": "Python 3"}},
        )
        nbformat.write(notebook, folder / f"{name}.ipynb")
    command = [Path(sys.executable).with_name("jupyter-book"), "build", ".", "-W", "--keep-going"]
    done = subprocess.run(command, cwd=folder, capture_output=True, encoding="utf-8")
    html = (folder / "_build" / "html" / f"{root}.html").read_text(encoding="utf-8")
    return done, html


@pytest.fixture(scope="module")
def built(tmp_path_factory):
    folder, repository = tmp_path_factory.mktemp("book"), "https://github.com/example/book"
    return build(folder, repository, explorer=FAILS_AT_ITS_LAST_STOP, display=FAILS_ON_DISPLAY)


def test_exceptions_fail_the_build(built):
    done, _ = built
    assert done.returncode != 0
    assert "explorer.ipynb: WARNING: Executing notebook failed" in done.stderr
    assert "The explorer was at Divisor = 0" in done.stderr
    assert "WARNING: A cell shows a traceback" in done.stderr


def test_a_repository_address_adds_the_launch_button(built):
    _, html = built
    assert 'href="https://github.com/example/book"' in html
    assert "https://mybinder.org/v2/gh/example/book/main?urlpath=lab/tree/explorer.ipynb" in html


def test_a_run_tries_each_explorer_with_the_variables_that_the_last_cell_leaves(tmp_path):
    cells = map(nbformat.v4.new_code_cell, ["word = 'early'", READS_A_VARIABLE, "word = 'late'"])
    nbformat.write(nbformat.v4.new_notebook(cells=list(cells)), tmp_path / "source.ipynb")
    assert execute(tmp_path / "source.ipynb", tmp_path / "run.ipynb") is None
    [tried] = json.loads((tmp_path / "run.json").read_text(encoding="utf-8"))
    assert len(tried) == 4
    assert all(text == f"late {10 * stop}" for [stop], text in tried)
    assert len(nbformat.read(tmp_path / "run.ipynb", as_version=4).cells) == 3


def test_one_page_is_previewed_by_itself(tmp_path):
    html = build_page(ROOT / "book/reference/devices.md", tmp_path)
    assert "<figcaption>" in html.read_text(encoding="utf-8")
    assert list(html.parent.iterdir()) == [html]
    assert (tmp_path / "html/_images/hene-tube.svg").exists()
