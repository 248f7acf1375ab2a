"""Every page of _toc.yml as a reader meets it. The expected contents come from the sources."""

import io
import itertools
import json
import re
from pathlib import Path

import numpy as np
import pytest
from bs4 import BeautifulSoup
from PIL import Image
from playwright.sync_api import expect

from laserlife_helpers._course.answers import read_keys
from laserlife_helpers._course.chapters import RUN_FIRST
from tools.browser import NOTEBOOKS, PAGES, ROOT, SITE, TOC, visit, visit_and_weigh

PHONE = {"width": 390, "height": 800}
CHAPTERS = [c["file"] for part in TOC["parts"] if part.get("numbered") for c in part["chapters"]]
PROSE = """article => {
    const copy = article.cloneNode(true);
    for (const skipped of copy.querySelectorAll("pre, code, script, style, mjx-container"))
        skipped.remove();
    return copy.textContent;
}"""
# Elements that pass the edge of the screen, other than inside a box that scrolls.
OVERFLOWING = """() => {
    const outside = element => element.getBoundingClientRect().right > innerWidth + 1;
    const scrolls = element => element && !element.matches("article") && (
        (getComputedStyle(element).overflowX == "auto" && !outside(element))
        || scrolls(element.parentElement));
    return [...document.querySelectorAll("article *:not(svg *, mjx-container *)")]
        .filter(element => outside(element) && !scrolls(element))
        .map(element => element.textContent.slice(0, 60));
}"""


def lettering_px(picture):
    """The size on the screen of a plot's or a drawing's smallest type, other than an index."""
    svg = (SITE / "_images" / Path(picture.get_attribute("src")).name).read_text(encoding="utf-8")
    drawn = re.findall(r'<(?:svg|g|text)\s[^>]*font-size="([\d.]+)"', svg)
    plotted = re.findall(r"scale\(([\d.]+) -[\d.]+\)", svg)  # Matplotlib scales 100-point outlines
    smallest = min([*map(float, drawn), *(100 * float(scale) for scale in plotted)])
    width = float(re.search(r'viewBox="0 0 ([\d.]+)', svg)[1])
    return smallest * picture.bounding_box()["width"] / width


def choose_theme(page, theme):
    """As the site's own button stores it."""
    page.add_init_script(f"if (location.host) localStorage.setItem('mode', '{theme}')")


def cells(name):
    return json.loads((ROOT / f"{name}.ipynb").read_text(encoding="utf-8"))["cells"]


def tags(cell):
    return cell["metadata"].get("tags", [])


@pytest.mark.parametrize("name", PAGES)
def test_page_is_light_typeset_described_and_fits_a_phone(page, site, name):
    """One visit, as a file, serves every check: loading a page is what takes the time."""
    page.set_viewport_size(PHONE)
    weight = visit_and_weigh(page, name)
    if page.context.browser.browser_type.name == "chromium":  # Firefox reports no file's request
        assert 100_000 < weight < 2_000_000  # the theme alone passes the floor
    assert page.evaluate("document.documentElement.clientWidth") == PHONE["width"]  # no scrollbar
    article = page.locator("article.bd-article")

    assert re.findall(r".{0,30}(?:\$|\\[A-Za-z(\[]).{0,30}", article.evaluate(PROSE)) == []
    # MathJax marks a syntax error with merror, and prints an unknown command in red.
    assert article.locator("mjx-merror, mjx-mtext[style*=red]").count() == 0
    assert article.locator("mjx-container").count() == article.locator(".math").count()

    for alt in article.locator("img").evaluate_all("images => images.map(image => image.alt)"):
        assert " " in alt, "a figure has a file name for its alternative text"

    pictures = article.locator("figure img[src$='.svg']:visible").all()
    assert {x.get_attribute("alt"): px for x in pictures if (px := lettering_px(x)) < 10.9} == {}

    assert page.evaluate(OVERFLOWING) == []
    assert page.evaluate("document.documentElement.scrollWidth") <= PHONE["width"]
    text = article.locator("p").first.bounding_box()
    assert 14 <= text["x"] < text["x"] + text["width"] <= PHONE["width"] - 14


def test_index_opens_the_book_with_its_chapters_numbered_throughout(page, either_site):
    page.goto(f"{either_site}/index.html")
    page.wait_for_url(f"**/{TOC['root']}.html")
    titles = page.locator(".bd-docs-nav .toctree-l1 > a").all_text_contents()
    numbers = [int(found[1]) for title in titles if (found := re.match(r"\s*(\d+)\.", title))]
    assert numbers == list(range(1, len(CHAPTERS) + 1))


def test_in_the_dark_a_dark_line_is_still_darker_than_its_stripe(page, site):
    choose_theme(page, "dark")
    visit(page, f"{site}/book/foundations/lasers.html")
    expect(page.locator("html")).to_have_attribute("data-theme", "dark")
    shot = page.locator("img[src$='dark-line.svg']").screenshot()
    grey = Image.open(io.BytesIO(shot)).convert("L").resize((500, 380))  # the drawing's own units
    line, stripe = grey.getpixel((242, 308)), grey.getpixel((300, 308))
    assert line < 0.5 * stripe


def test_phone_menu_leads_to_a_chapter(page, site, tap):
    page.set_viewport_size(PHONE)
    visit(page, f"{site}/{TOC['root']}.html")
    link = page.locator(f".bd-docs-nav a[href$='{Path(CHAPTERS[0]).name}.html']")
    expect(link).not_to_be_in_viewport()
    tap(page.locator(".primary-toggle:visible"))
    tap(link)
    page.wait_for_url(f"**/{CHAPTERS[0]}.html")


def test_a_phones_contents_close_on_the_chosen_section(page, site, tap):
    page.set_viewport_size(PHONE)
    visit(page, f"{site}/book/foundations/likelihood.html")
    tap(page.locator(".secondary-toggle:visible"))
    tap(page.locator("dialog[open] a[href='#the-bootstrap']"))
    expect(page.locator("dialog[open]")).to_have_count(0)
    expect(page.locator("#the-bootstrap > h2")).to_be_in_viewport()


def test_a_phones_menu_opens_at_the_present_chapter(page, site, tap):
    page.set_viewport_size(PHONE)
    visit(page, f"{site}/{CHAPTERS[-1]}.html")
    tap(page.locator(".primary-toggle:visible"))
    expect(page.locator("dialog[open] a.current")).to_be_in_viewport()


def test_hiding_the_code_leaves_that_of_a_question(page, site):
    visit(page, f"{site}/book/practice/own-data.html")
    page.locator(".code-switch").click()
    given = page.locator(".exercise .cell_input")
    assert page.locator(".cell_input:visible").count() == given.count() > 0


@pytest.mark.parametrize("theme", ["light", "dark"])
def test_a_signature_can_be_read_when_a_link_highlights_it(page, site, theme):
    """WCAG 2 asks for a contrast of 4.5 between text and its background."""
    choose_theme(page, theme)
    visit(page, f"{site}/book/reference/api.html#laserlife_helpers.fit")
    expect(page.locator("html")).to_have_attribute("data-theme", theme)
    signature = page.locator("dt:target")
    picture = Image.open(io.BytesIO(signature.screenshot())).convert("RGB")
    _, background = max(picture.getcolors(picture.width * picture.height))
    colours = signature.locator(".pre").evaluate_all(
        "all => all.map(x => getComputedStyle(x).color)"
    )
    assert len(colours) > 5
    for colour in set(colours):
        darker, lighter = sorted(map(luminance, [background, re.findall(r"\d+", colour)[:3]]))
        assert (lighter + 0.05) / (darker + 0.05) >= 4.5, colour


def luminance(colour):
    levels = np.array(colour, float) / 255
    linear = np.where(levels <= 0.04045, levels / 12.92, ((levels + 0.055) / 1.055) ** 2.4)
    return linear @ [0.2126, 0.7152, 0.0722]


def test_download_is_the_source_notebook_without_frames(page, either_site):
    visit(page, f"{either_site}/{CHAPTERS[0]}.html")
    page.locator(".dropdown-download-buttons > button").click()
    with page.expect_download() as download:
        page.locator(".btn-download-source-button").click()
    assert download.value.suggested_filename == f"{Path(CHAPTERS[0]).name}.ipynb"
    text = Path(download.value.path()).read_text(encoding="utf-8")
    saved, source = (
        [cell for cell in some if not "".join(cell["source"]).startswith("![")]  # not a drawing
        for some in (json.loads(text)["cells"], cells(CHAPTERS[0]))
    )
    assert saved == [RUN_FIRST, *source]
    assert "ll-explorer" not in text
    assert "lecture" not in json.loads(text)["metadata"]


@pytest.mark.parametrize("name", [name for name in NOTEBOOKS if name in CHAPTERS])
def test_tagged_cells_become_figures_and_folded_blocks(site, name):
    html = BeautifulSoup((SITE / f"{name}.html").read_text(encoding="utf-8"), "html.parser")
    shown = [cell for cell in cells(name) if "key" not in tags(cell)]
    assert len(html.select(".exercise form.check")) == len(read_keys(cells(name)))
    runs = itertools.groupby(shown, lambda c: "solution" in tags(c))
    code_cells = [sum(c["cell_type"] == "code" for c in run) for solution, run in runs if solution]
    blocks = html.select(".exercise + details.solution:not([open])")
    assert [len(block.select(".cell")) for block in blocks] == code_cells

    figures = html.select("figure.numbered")
    assert len(figures) == sum("caption" in tags(cell) for cell in cells(name))
    for figure in figures:
        assert figure.select("img, .ll-explorer, table") and figure.select("figcaption strong")
        assert figure.select(".cell_input") == figure.select("details:not([open]) .cell_input")
