"""Search and the glossary. The place that explains each term was found by reading the book."""

import re
from urllib.parse import urldefrag, urljoin

import pytest
from bs4 import BeautifulSoup
from playwright.sync_api import expect

from tools.browser import SITE, TOC, visit

# What a student types, and the entry or section that must be the first or second result.
EXPLAINED = {
    "activation energy": "Activation energy",
    "hazard": "Hazard, or failure rate",
    "Kaplan-Meier": "Kaplan–Meier estimate",
    "kaplan meier": "Kaplan–Meier estimate",
    "weibull": "Weibull distribution",
    "weibul": "Weibull distribution",
    "log-normal": "Lognormal distribution",
    "arhenius": "Arrhenius law",
    "FIT": "FIT",
    "MTTF": "Mean life, or MTTF",
    "mean time between failures": "A constant hazard: FIT, MTTF and MTBF",
    "CDF": "Fraction failed",
    "proton damage": "Displacement damage",
    "beta": "Weibull distribution",
    "b10": "B10 life",
    "right censored": "Censoring",
    "what is censoring?": "Censoring",
    "burnin": "Burn-in",
    "wearout": "Wear-out",
    "infant mortality": "Bathtub curve",
    "MLE": "Likelihood",
    "chi square": "Chi-squared (χ²) distribution",
    "p value": "p-value",
    "confidence intervals": "Confidence interval",
    "COD": "Catastrophic optical damage (COD)",
    "dark line defects": "Dark-line defect",
    "aging rack": "Ageing rack",
    "junction temp": "Junction temperature",
    "LiNbO3": "LiNbO₃ modulators in storage",
    "Bayes theorem": "Bayes’ theorem",
    "why 60%": "Why 60 %?",
    "temperature cycling": "Temperature cycling",
    "fit_modes": "fit_modes",
    "ll.read_life_data": "read_life_data",
}


def search(page, words):
    page.locator(".bd-search-container input").fill(words)
    return page.locator("#search-results li > a")


def test_the_place_that_explains_a_term_comes_first_or_second(page, site):
    page.goto(f"{site}/search.html")
    found = {words: search(page, words).all_text_contents()[:2] for words in EXPLAINED}
    assert {words: top for words, top in found.items() if EXPLAINED[words] not in top} == {}


@pytest.mark.parametrize("width", [390, 1400])
def test_a_result_shows_its_line_and_opens_the_page_there(page, either_site, width):
    page.set_viewport_size({"width": width, "height": 800})
    visit(page, f"{either_site}/{TOC['root']}.html")
    page.keyboard.press("Control+k")
    page.locator("input[name=q]:visible").fill("Greenwood")
    page.keyboard.press("Enter")
    page.wait_for_url("**/search.html?q=Greenwood")
    result = page.locator("#search-results li", has=page.locator("a[href*=censoring]")).first
    expect(result.locator("mark").first).to_have_text("Greenwood")
    result.locator("a").click()
    page.wait_for_url("**/censoring.html#*")
    page.evaluate("MathJax.startup.promise")
    expect(page.locator(":target strong", has_text="Greenwood")).to_be_in_viewport()


def test_search_gives_away_no_solution_and_takes_markup_as_text(page, site):
    page.goto(f"{site}/search.html")
    html = BeautifulSoup((SITE / "book/field/failure-rates.html").read_text("utf-8"), "html.parser")
    index = (SITE / "passages.js").read_text("utf-8")
    shown, hidden = (
        [p.text for p in html.select(selector) if re.fullmatch(r"[\w ,.]{60,}", p.text)]
        for selector in ("article section > p", ".solution p, .poll details p")
    )
    assert shown and all(text in index for text in shown)
    assert hidden and not any(text in index for text in hidden)
    expect(search(page, "<b>qqqq</b> zzzz")).to_have_count(0)
    expect(page.locator("#search-results")).to_contain_text("<b>qqqq</b>")


def test_each_term_is_an_entry_that_links_to_a_section(site):
    glossary = SITE / "book/reference/glossary.html"
    html = BeautifulSoup(glossary.read_text("utf-8"), "html.parser")
    addresses = [term["id"] for term in html.select("dl.glossary > dt")]
    assert len(set(addresses)) == len(addresses) > 200
    assert html.select("article section > p > strong") == []
    links = [urljoin(glossary.as_uri(), a["href"]) for a in html.select("dl.glossary > dd a")]
    assert len(links) >= len(addresses)
    # The build refuses a link to a missing section. Two terms are defined in a chapter's opening.
    assert sum(not urldefrag(link).fragment for link in links) <= 2
