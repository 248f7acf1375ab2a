"""The form of the chapters. Running them, and comparing what they print, is nbval's job."""

import functools
import itertools
import json
import posixpath
import re
from pathlib import Path

import nbformat
import numpy as np
import pytest

ROOT = Path(__file__).parents[1]
BOOK = ROOT / "book"
PAGES = re.findall(r"- file: book/(\S+)", (ROOT / "_toc.yml").read_text("utf-8"))
LISTED = [page for page in PAGES if not page.startswith("reference/")]
# From the disk, so that `pytest tests/test_book.py -k NAME` checks a chapter not yet listed.
FILES = {
    path.relative_to(BOOK).with_suffix("").as_posix(): path
    for pattern in ("*.md", "*.ipynb", "*/*.md", "*/*.ipynb")
    for path in sorted(BOOK.glob(pattern))
    if not path.parent.name.startswith(".") and path.parent.name != "drawings"
}
NOTEBOOKS = [page for page, path in FILES.items() if path.suffix == ".ipynb"]
CHAPTERS = [page for page in NOTEBOOKS if "/" in page and not page.startswith("reference/")]
FEWEST_EXPLORERS = {"foundations": 1, "papers": 2}
EXERCISE = re.compile(r"\*\*Exercise (\d+\.\d+)")
CAPTION = re.compile(r"\*\*Figure (\d+\.\d+)\. .+?[.?]\*\*\s+\S", re.DOTALL)
TAG = re.compile(r"\\tag\{(.*?)\}")
DRAWING = re.compile(r"!\[([^\]]*)\]\(([^)]+)\)")
POLL = re.compile(
    r".+?\n\n- A\. .+?\n- B\. .+?\n\n"
    r"<details><summary>Answer</summary>\n\n([A-E])\. .+\n\n</details>",
    re.DOTALL,
)

every_page = pytest.mark.parametrize("page", FILES)
every_chapter = pytest.mark.parametrize("page", CHAPTERS)
every_notebook = pytest.mark.parametrize("page", NOTEBOOKS)


@functools.cache
def cells(page, kind=None):
    notebook = nbformat.read(BOOK / f"{page}.ipynb", as_version=4)
    return [cell for cell in notebook.cells if kind in (None, cell.cell_type)]


def prose(page):
    if page not in NOTEBOOKS:
        return FILES[page].read_text("utf-8")
    return "\n".join(cell.source for cell in cells(page, "markdown"))


def tags(cell):
    return set(cell.metadata.get("tags", []))


def role(cell):
    return "+".join(sorted({"exercise", "solution"} & tags(cell)))


def visible_code(some_cells):
    hidden = {"figure", "drawing", "check", "key"}
    return [c for c in some_cells if c.cell_type == "code" and not tags(c) & hidden]


def chapter_number(page):
    """Its place in the contents or, until it has one, the number that its exercises bear."""
    if page in LISTED:
        return LISTED.index(page) + 1
    return int(EXERCISE.findall(prose(page))[0].split(".")[0])


def in_order(page, count):
    return [f"{chapter_number(page)}.{n + 1}" for n in range(count)]


def figure_numbers(page):
    return [found[1] for cell in cells(page, "markdown") if (found := CAPTION.match(cell.source))]


def mentioned(word, text):
    """The numbers in "Figure 3.2", "Figures 3.2 and 3.3" or "equation (3.1)"."""
    one = r"\(?\d+\.\d+\)?"
    lists = re.findall(rf"(?i)\b{word}(\s{one}|s\s{one}(?:(?:,|\sand|\sto)\s{one})*)", text)
    return set(re.findall(r"\d+\.\d+", " ".join(lists)))


def shows_a_picture(cell):
    if cell.cell_type == "markdown":
        return bool(DRAWING.search(cell.source))
    return any(text.startswith(("<Figure", "Explorer at")) for text in text_outputs(cell))


def text_outputs(cell):
    return [x.get("text") or x.get("data", {}).get("text/plain", "") for x in cell.outputs]


def test_the_contents_list_every_page():
    assert sorted(FILES) == sorted(["index", *PAGES])


@every_chapter
def test_a_chapter_opens_with_objectives_and_closes_with_what_to_remember(page):
    opening, *sections = re.split(r"^## ", prose(page), flags=re.MULTILINE)
    headings = [section.splitlines()[0] for section in sections]
    assert re.search(r"\*\*After this chapter you will be able to\*\*\s+- ", opening)
    assert headings[-4:] == ["Check yourself", "What to remember", "Further reading", "Exercises"]
    assert "Limits" in headings or not page.startswith("papers/")


@every_chapter
def test_exercises_are_numbered_in_order_and_there_are_at_least_four(page):
    numbers = EXERCISE.findall("\n".join(c.source for c in cells(page) if role(c) == "exercise"))
    assert len(numbers) >= 4
    assert numbers == in_order(page, len(numbers))


def test_the_chapters_have_under_90_000_words():
    assert sum(len(prose(page).split()) for page in CHAPTERS) < 90_000


def test_the_book_has_48_exercises():
    assert len({number for page in CHAPTERS for number in EXERCISE.findall(prose(page))}) >= 48


@every_chapter
def test_every_exercise_is_followed_by_a_solution_in_words(page):
    # An untagged cell among the exercises would be a piece of a solution in the students' copies.
    tail = itertools.dropwhile(lambda cell: not EXERCISE.match(cell.source), cells(page))
    roles, runs = zip(*((r, list(run)) for r, run in itertools.groupby(tail, role)), strict=True)
    assert roles == ("exercise", "solution") * (len(roles) // 2)
    for question, solution in zip(runs[::2], runs[1::2], strict=True):
        (number,) = EXERCISE.findall("\n".join(cell.source for cell in question))
        assert any(cell.cell_type == "markdown" for cell in solution), number
        code = [cell for cell in solution if cell.cell_type == "code" and "key" not in tags(cell)]
        assert not code or any(cell.outputs for cell in code), number
        pencil = re.search(r"(?i)\bpencil\b", question[0].source)
        assert not (pencil and code), f"{number} is a pencil exercise, so its solution has no code"


def test_the_instructors_guide_sets_only_exercises_that_exist():
    guide = (BOOK / "reference/instructors.md").read_text("utf-8")
    lists = re.findall(r"(?:Exercises?|\|) (\d+\.\d(?:(?:, | and )\d+\.\d)*)", guide)
    named = set(re.findall(r"\d+\.\d", " ".join(lists)))
    assert len(named) > 12
    assert named <= {number for page in CHAPTERS for number in EXERCISE.findall(prose(page))}


@every_chapter
def test_a_chapter_has_its_explorers_each_with_something_to_try(page):
    every = cells(page)
    places = [
        n for n, c in enumerate(every) if c.cell_type == "code" and "ll.Explorer(" in c.source
    ]
    assert len(places) >= FEWEST_EXPLORERS.get(page.split("/")[0], 0)
    for place in places:
        after = every[place + 1 : place + 5]
        assert any("**Try this.**" in cell.source for cell in after), every[place].source


@every_chapter
def test_a_chapter_has_a_picture_on_its_first_screen(page):
    before = list(itertools.takewhile(lambda cell: "figure" not in tags(cell), cells(page)))
    text = " ".join(cell.source for cell in before if cell.cell_type == "markdown")
    assert len(re.sub(r"\]\(.*?\)", "", text).split()) <= 130
    assert sum(len(cell.source.splitlines()) for cell in visible_code(before)) <= 6


@every_chapter
def test_every_picture_is_a_figure_with_a_caption_numbered_in_order(page):
    for cell, after in itertools.pairwise([*cells(page), nbformat.v4.new_markdown_cell()]):
        assert "figure" in tags(cell) or not shows_a_picture(cell), f"not tagged:\n{cell.source}"
        assert ("figure" in tags(cell)) == ("caption" in tags(after)), cell.source
        if "caption" in tags(after):
            assert CAPTION.match(after.source), f"not **Figure N.n. Claim.** Text:\n{after.source}"
            assert role(cell) == role(after), after.source
    assert figure_numbers(page) == in_order(page, len(figure_numbers(page)))


@every_chapter
def test_the_text_refers_to_every_figure(page):
    text = "\n".join(c.source for c in cells(page, "markdown") if "caption" not in tags(c))
    assert sorted(set(figure_numbers(page)) - mentioned("figure", text)) == []


@every_chapter
def test_equations_are_numbered_in_order(page):
    numbers = TAG.findall(prose(page))
    assert numbers == in_order(page, len(numbers))


@every_page
def test_every_figure_and_equation_that_is_mentioned_exists(page):
    figures = {number for chapter in CHAPTERS for number in figure_numbers(chapter)}
    equations = {number for chapter in CHAPTERS for number in TAG.findall(prose(chapter))}
    text = re.sub(r"`[^`]*`", "", prose(page))
    assert sorted(mentioned("figure", text) - figures) == []
    assert sorted(mentioned("equation", text) - equations) == []


@every_page
def test_every_drawing_exists_and_is_described(page):
    for alt, target in DRAWING.findall(prose(page)):
        assert (FILES[page].parent / target).resolve() in BOOK.glob("drawings/*.svg"), target
        assert len(alt.split()) >= 5, target


@every_page
def test_a_link_that_gives_a_chapters_number_gives_the_right_one(page):
    wrong = []
    for text, target in re.findall(r"\[([^\[\]]+)\]\(([^)#]+)\.ipynb\)", prose(page)):
        chapter = posixpath.normpath(posixpath.join(posixpath.dirname(page), target))
        if chapter in CHAPTERS:
            title, number = re.escape(prose(chapter).splitlines()[0][2:]), chapter_number(chapter)
            names = rf"(chapter )?{number}([.,:]? {title})?|{title}|\w+ \(?{number}\.\d+\)?"
            words = " ".join(text.strip("*").split())
            if re.search(r"\b\d", words) and not re.fullmatch(names, words, re.IGNORECASE):
                wrong.append(f"[{text}]({target})")
    assert wrong == []


def test_the_scorecard_links_to_sections_and_not_to_the_tops_of_pages():
    links = re.findall(r"\]\((.+?)\)", prose("reference/scorecard"))
    assert len(links) >= 5
    assert [link for link in links if "#" not in link] == []


@every_chapter
def test_a_chapter_has_polls_whose_answers_are_among_their_options(page):
    polls = [cell.source.strip() for cell in cells(page, "markdown") if "poll" in tags(cell)]
    assert 2 <= len(polls) <= 3
    assert [poll for poll in polls if not POLL.fullmatch(poll)] == []
    answers = [POLL.fullmatch(poll)[1] for poll in polls]
    assert all(f"\n- {answer}. " in poll for answer, poll in zip(answers, polls, strict=True))
    assert len(set(answers)) > 1


@every_chapter
def test_further_reading_lists_two_to_four_works(page):
    [section] = re.findall(r"^## Further reading\n(.*?)^## ", prose(page), re.DOTALL | re.MULTILINE)
    assert 2 <= len(re.findall(r"^[-*] ", section, re.MULTILINE)) <= 4


@every_chapter
def test_visible_code_does_not_draw(page):
    drawing = re.compile(r"plt\.subplots|\bax\w*\.(?:plot|set\w*|legend|annotate)\(|ll\.Curve\(")
    shown = [cell for cell in visible_code(cells(page)) if not role(cell)]
    assert [cell.source for cell in shown if drawing.search(cell.source)] == []


@every_notebook
def test_every_figure_has_alternative_text(page):
    for cell in cells(page, "code"):
        if any(text.startswith("<Figure") for text in text_outputs(cell)):
            assert cell.metadata.get("mystnb", {}).get("image", {}).get("alt"), cell.source


@every_notebook
def test_every_cell_has_run_cleanly_and_only_text_is_stored(page):
    assert "widgets" not in json.loads((BOOK / f"{page}.ipynb").read_text("utf-8"))["metadata"]
    assert not any(cell.get("attachments") for cell in cells(page))
    for cell in cells(page, "code"):
        assert cell.execution_count, f"run `make outputs`:\n{cell.source}"
        for output in cell.outputs:
            assert output.output_type != "error" and output.get("name") != "stderr", cell.source
            assert all(kind.startswith("text/") for kind in output.get("data", {})), cell.source
            assert not re.search(r"data:image/|<svg|<script", str(output)), cell.source


@every_chapter
def test_visible_code_comes_one_step_a_cell(page):
    lengths = np.array([len(cell.source.splitlines()) for cell in visible_code(cells(page))])
    assert np.median(lengths) <= 5
    assert np.mean(lengths <= 12) >= 0.9


@every_notebook
def test_prose_has_nothing_that_jupyterlab_would_show_raw(page):
    assert re.findall(r"^\s*(?:```+|:::+)\{.*|\{[a-z:-]+\}`", prose(page), re.MULTILINE) == []


def test_no_page_holds_a_placeholder():
    pages = [ROOT / "README.md", *BOOK.rglob("*.md"), *BOOK.glob("*/*.ipynb")]
    assert [page.name for page in pages if re.search("@@|TODO", page.read_text("utf-8"))] == []
