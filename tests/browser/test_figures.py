"""What the cells' tags give a reader, on a book of two short notebooks that is built here."""

import base64
import io
import json
import re
import shutil
import subprocess
import sys
from pathlib import Path

import nbformat
import numpy as np
import pytest
from matplotlib.image import imread
from nbformat.v4 import new_code_cell, new_markdown_cell, new_notebook
from playwright.sync_api import expect

from laserlife_helpers._course.chapters import write_chapters
from tools.browser import ROOT, run_in_jupyterlab, visit

DRAWING = (
    '<svg xmlns="http://www.w3.org/2000/svg" width="90" height="40">'
    '<rect width="90" height="40" fill="white"/><circle cx="45" cy="20" r="5"/></svg>'
)
POLL = """Which is even?

- A. One
- B. Two, or $1 + 1$

<details><summary>Answer</summary>

B. It divides by two.

</details>"""
TABLE = """import pandas as pd
table = pd.DataFrame({"lot": ["a"], "tray": [1], "life": [5], "mode": ["facet"]})
table.set_index(["lot", "tray"])"""
KEY = """from laserlife_helpers._course.answers import answer_key
answer_key("1.1", 1000 * (1 + 2), "Count on.", {"That is 1 × 2.": 2000})"""


def text(source, *tags):
    return new_markdown_cell(source, metadata={"tags": list(tags)})


def code(source, *tags):
    return new_code_cell(source, metadata={"tags": list(tags)})


FIRST = [
    text(
        "# First\n\nFigures 1.1 and\n1.2 show it. `Figure 1.1` is code, and Figure 7.7 is absent."
    ),
    text("![A dot](../drawings/dot.svg)", "figure"),
    text("**Figure 1.1. A dot is round.** It is drawn by hand.", "caption"),
    code("import laserlife_helpers as ll\nll.plots.use_style()", "drawing"),
    code("print(6 * 7)"),
    code("paper = ll.plots.probability_axes()", "figure"),
    text("**Figure 1.2. Paper starts blank.** It is drawn by code.", "caption"),
    text("$$\na = b \\tag{1.1}\n$$"),
    code(TABLE),
    text(POLL, "poll"),
    text("**Exercise 1.1.** Add one and two.", "exercise"),
    code('# The sum, in <b>thousandths\nll.check("1.1", answer=None)', "exercise", "check"),
    text("The sum is three.", "solution"),
    code(KEY, "solution", "key"),
]
SECOND = [text("# Second\n\nSee Figure 1.2 and equation (1.1)."), code("print(2)")]


@pytest.fixture(scope="module")
def folder(browser, tmp_path_factory):
    root = tmp_path_factory.mktemp("book")
    shutil.copy(ROOT / "_config.yml", root)
    shutil.copytree(ROOT / "tools", root / "tools")
    (root / "_toc.yml").write_text(
        "format: jb-book\nroot: book/index\nchapters:\n"
        "- file: book/one/first\n- file: book/two/second\n"
    )
    kernel = {"kernelspec": {"name": "python3", "display_name": "Python 3"}}
    for name, content in {
        "index.md": "# Front",
        "drawings/dot.svg": DRAWING,
        "one/first.ipynb": nbformat.writes(new_notebook(cells=FIRST, metadata=kernel)),
        "two/second.ipynb": nbformat.writes(new_notebook(cells=SECOND, metadata=kernel)),
    }.items():
        (root / "book" / name).parent.mkdir(parents=True, exist_ok=True)
        (root / "book" / name).write_text(content, encoding="utf-8")
    command = [Path(sys.executable).with_name("jupyter-book"), "build", ".", "-W"]
    done = subprocess.run(command, cwd=root, capture_output=True, encoding="utf-8")
    assert done.returncode == 0, done.stderr
    return root


@pytest.fixture
def first(page, folder):
    page.goto((folder / "_build/html/book/one/first.html").as_uri())
    return page


def brightness(picture):
    return np.median(imread(io.BytesIO(picture.screenshot()))[..., :3])


def test_no_repository_is_assumed(folder):
    html = (folder / "_build/html/book/one/first.html").read_text(encoding="utf-8")
    assert "mybinder" not in html
    assert "github.com" not in html


def test_drawing_code_and_solutions_are_folded_until_asked_for(first):
    for hidden, prompt in [
        ("probability_axes", "Show the drawing code"),
        ("use_style", "Show the set-up"),
        ("The sum is three.", "Solution"),
    ]:
        expect(first.get_by_text(hidden)).to_be_hidden()
        first.get_by_text(prompt, exact=True).click()
        expect(first.get_by_text(hidden)).to_be_visible()


def test_a_check_is_answered_by_keyboard_with_no_server(first):
    form, box = first.locator("form.check"), first.get_by_label("The sum, in <b>thousandths")
    hint = form.get_by_text("Count on.")
    box.focus()
    for typed, verdict, said in [
        ("2e3", "wrong", "That is 1 × 2."),
        ("3,000", "right", "right"),
        ("3,0", "", "one number"),
        ("3 010", "right", "right"),
        ("3000 h", "", "one number"),
        ("6000/2", "right", "right"),
        ("1/0", "", "one number"),
        ("3000 %", "right", "right"),
        (" ", "", "one number"),
        ("3100", "wrong", "Not yet."),
    ]:
        expect(hint).to_be_hidden()
        first.keyboard.press("ControlOrMeta+a")
        first.keyboard.type(f"{typed}\n")
        expect(form).to_have_attribute("data-verdict", verdict)
        expect(form.get_by_role("status")).to_contain_text(said)
    expect(hint).to_be_visible()
    for key in ["Tab", "Tab", "Enter"]:
        first.keyboard.press(key)
    expect(hint).to_be_hidden()
    expect(first.locator("article")).not_to_contain_text(re.compile(r"answer_key|ranges|ll\.check"))
    first.add_style_tag(path=ROOT / "tools/print.css")
    expect(form).to_be_hidden()


def test_the_switch_hides_all_code_keeps_results_and_is_remembered(first, folder):
    switch, shown = first.get_by_role("switch", name="Code"), first.locator(".cell_input:visible")
    expect(shown).to_have_count(2)
    switch.press("Space")
    expect(shown).to_have_count(0)
    expect(first.get_by_text("Show the drawing code")).to_be_hidden()
    expect(first.get_by_text("42", exact=True)).to_be_visible()
    expect(first.locator("figure img:visible")).to_have_count(2)

    visit(first, (folder / "_build/html/book/two/second.html").as_uri())
    expect(switch).not_to_be_checked()
    expect(shown).to_have_count(0)
    switch.press("Enter")
    expect(shown).to_have_count(1)


def test_numbers_link_to_their_figures_and_equations_on_any_page(first, folder):
    links = first.locator("article p a")
    assert links.all_text_contents() == ["Figures 1.1", "1.2"]
    for name, target in [("Figure 1.2", "Paper starts blank"), ("equation (1.1)", "")]:
        first.goto((folder / "_build/html/book/two/second.html").as_uri())
        first.get_by_role("link", name=name).click()
        first.wait_for_url("**/first.html#*")
        expect(first.locator("figure:target" if target else ".math:target")).to_contain_text(target)


def test_a_phone_shows_an_equations_number_beneath_it(first):
    first.set_viewport_size({"width": 390, "height": 800})
    equation = first.locator("#equation-1-1")
    expect(equation).to_have_attribute("data-numbers", "(1.1)")
    after = equation.evaluate("e => getComputedStyle(e, '::after').content")
    assert after in ('"(1.1)"', "attr(data-numbers)")  # Firefox does not fill the attribute in


def test_a_poll_answers_a_choice(first):
    reason = first.get_by_text("It divides by two.")
    first.get_by_role("button", name="A. One").click()
    expect(first.locator(".poll [role=status]")).to_contain_text("Not A")
    expect(reason).to_be_hidden()
    first.get_by_role("button", name="B. Two").press("Enter")
    expect(reason).to_be_visible()


def test_a_table_has_one_row_of_headings(first):
    assert first.locator("thead tr").all_inner_texts() == ["lot\ttray\tlife\tmode"]
    expect(first.get_by_role("cell", name="5")).to_have_css("text-align", "right")
    expect(first.get_by_role("cell", name="facet")).to_have_css("text-align", "left")


@pytest.mark.chromium_only("set the system's theme")
@pytest.mark.parametrize(("scheme", "expected"), [("light", 1), ("dark", 0.08)])
def test_pictures_take_the_brightness_of_the_page(first, scheme, expected):
    first.emulate_media(color_scheme=scheme)
    first.reload()
    found = [brightness(picture) for picture in first.locator("figure img").all()]
    assert found == pytest.approx([expected] * 2, abs=0.02)


def test_a_downloaded_notebook_carries_its_drawing(first):
    first.locator(".dropdown-download-buttons > button").click()
    with first.expect_download() as download:
        first.locator(".btn-download-source-button").click()
    cells = json.loads(Path(download.value.path()).read_text(encoding="utf-8"))["cells"]
    [data] = re.findall(r"base64,(.*)\)", "\n".join("".join(cell["source"]) for cell in cells))
    assert base64.b64decode(data).decode() == DRAWING


def test_a_written_chapter_is_folded_and_dark_in_jupyterlab(browser, folder, tmp_path, monkeypatch):
    pytest.importorskip("jupyterlab")
    monkeypatch.setattr("laserlife_helpers._course.chapters.bundled_folder", folder.joinpath)
    write_chapters(tmp_path)
    page = browser.new_page(viewport={"width": 1200, "height": 1600})
    page.set_default_timeout(120_000)
    with run_in_jupyterlab(page, tmp_path / "01-first.ipynb"):
        plot, drawing = page.locator(".jp-RenderedImage img"), page.get_by_alt_text("A dot")
        plot.wait_for()
        assert drawing.evaluate("image => image.naturalWidth") == 90
        expect(page.locator(".jp-InputPlaceholder:visible")).to_have_count(2)
        assert brightness(plot) == 1
        page.evaluate(
            "jupyterapp.commands.execute('apputils:change-theme', {theme: 'JupyterLab Dark'})"
        )
        expect(page.locator("body")).to_have_attribute("data-jp-theme-light", "false")
        expect(page.locator("#jupyterlab-splash")).to_have_count(0, timeout=30_000)
        assert max(brightness(plot), brightness(drawing)) < 0.1
