"""A short chapter with a lecture, what its deck must hold, and the book's own lectures."""

import io

import nbformat
import pytest
from nbformat.v4 import new_code_cell, new_markdown_cell, new_notebook, new_output
from PIL import Image
from pptx import Presentation

from laserlife_helpers._course.chapters import render_book
from tools import lecture, refresh_outputs
from tools.browser import ROOT
from tools.slides.build import CHAPTERS, checked_slides
from tools.slides.deck import write_deck

SPOKEN = ">" + " Say this." * 13
SCRIPT = f"""##
@title
How long?
{SPOKEN}
# Decay
## It decays.
@meets 1
@equation 1.1
: $R$ is the **reliability** and $t$ the age.
{SPOKEN}
##
@vote 1
{SPOKEN}
## Two lasers.
| Laser | Life (h) |
|---|---|
| A | 1,500 |
| <b> | 250 |
3. Add them: [[1500 + 250:,.0f]] h.
4. Halve that.
{SPOKEN}
##
@figure 1.1
- Read equation (1.1).
{SPOKEN}
##
@remember 2
{SPOKEN}
"""
POLL = (
    "Which?\n\n- A. This\n- B. That\n\n<details><summary>Answer</summary>\n\nB. So.\n\n</details>"
)


def chapter(script):
    def text(source, *tags):
        return new_markdown_cell(source, metadata={"tags": list(tags)})

    cells = [
        text("# A title\n\n**After this chapter you will be able to**\n\n- add."),
        text("The **reliability** is\n\n$$\nR = e^{-t}. \\tag{1.1}\n$$"),
        new_code_cell("lives()", outputs=[new_output("stream", text="1500 h and 250 h")]),
        new_code_cell("plot(width=640)", metadata={"tags": ["figure"]}),
        text("**Figure 1.1. Tubes wear.** Simulated tubes. Red is hot.", "caption"),
        text(POLL, "poll"),
        text("## What to remember\n\n- Count.\n- Then add."),
        text("The answer is 875 h.", "solution"),
    ]
    return new_notebook(cells=cells, metadata={"lecture": script.splitlines()})


def draw(cell):
    Image.new("RGB", (60, 40)).save(picture := io.BytesIO(), "png")
    return picture.getvalue(), "A tube"


def opened(script, folder):
    write_deck(checked_slides(chapter(script), "lasers", draw), folder / "deck.pptx")
    return Presentation(folder / "deck.pptx")


@pytest.fixture(scope="module")
def deck(tmp_path_factory):
    return opened(SCRIPT, tmp_path_factory.mktemp("lecture"))


def words(slide):
    return "\n".join(shape.text for shape in slide.shapes if shape.has_text_frame)


def test_the_slides_come_in_the_lectures_order_with_its_notes(deck):
    assert [slide.shapes.title.text for slide in deck.slides] == [
        *("A title", "It decays.", "Which?", "Which?"),
        *("Two lasers.", "Tubes wear.", "What to remember"),
    ]
    assert deck.slides[1].notes_slide.notes_text_frame.text == SPOKEN[2:].strip()
    assert deck.slides[6].placeholders[1].text == "Then add."
    assert ["So." in words(slide) for slide in list(deck.slides)[2:4]] == [False, True]
    assert "Simulated tubes." in words(deck.slides[5])


def test_a_table_is_a_real_table_and_the_steps_are_numbered_and_worked_out(deck):
    [table] = [shape.table for shape in deck.slides[4].shapes if shape.has_table]
    entries = [[cell.text for cell in row.cells] for row in table.rows]
    assert entries == [["Laser", "Life (h)"], ["A", "1,500"], ["<b>", "250"]]
    steps = deck.slides[4].placeholders[1]
    assert steps.text == "Add them: 1,750\xa0h.\nHalve that."
    assert steps.element.xpath(".//a:buAutoNum/@startAt") == ["3", "3"]


def test_an_equation_a_table_and_a_figure_keep_clear_of_the_text(deck):
    for slide in [deck.slides[1], deck.slides[4], deck.slides[5]]:
        [shown] = [shape for shape in slide.shapes if not shape.has_text_frame]
        text = slide.placeholders[1]
        assert shown.top + shown.height <= text.top or text.left + text.width <= shown.left


def test_the_notes_master_is_listed_where_the_schema_puts_it(deck):
    listed = deck.element.sldMasterIdLst.getnext()
    assert listed.tag.endswith("}notesMasterIdLst")
    [link] = listed[0].attrib.values()
    assert deck.part.related_part(link) is deck.notes_master.part


@pytest.mark.parametrize(
    ("old", "new", "message"),
    [
        ("| 250 |", "| 251 |", "251 is not in the chapter"),
        ("1500 + 250", "1400 + 250", "1400 is not in the chapter"),
        ("Halve that", "Half is 875", "875 is not in the chapter"),  # only in a solution
        ("Halve that", "Take 640", "640 is not in the chapter"),  # only in a drawing's code
        (SCRIPT, "", "has no lecture"),
        ("@meets 1", "", "No slide has '@meets 1'"),
        (" and $t$ the age", " at $t$, or\n- $x$", "symbol x"),
        ("**reliability**", "reliability", "term 'reliability'"),
        ("Halve that", "See Figure 1.1", "Figure 1.1, which has not been shown"),
        (f"@remember 2\n{SPOKEN}", "@remember 2\n> It could not.", "words of notes"),
        ("@vote 1", "@vote 2", "nothing for '@vote 2'"),
        ("@vote 1", "@poll 1", "no such instruction"),
        ("| A | 1,500 |", "| A |", "differ in length"),
        ("## Two lasers.", "##", "needs a title"),
        ("# Decay", "# Decay\nLost words", "Only a slide"),
        ("@equation 1.1", r"$$\nonesuch R$$", "cannot show"),
        ("4. Halve that.", "4. Halve that.\n" * 12, "too much to read"),
        ("- Read equation (1.1).", "- Read equation (1.1).\n" * 14, "too much to read"),
    ],
)
def test_a_faulty_lecture_is_refused(tmp_path, old, new, message):
    with pytest.raises(ValueError, match=message):
        opened(SCRIPT.replace(old, new), tmp_path)


def test_only_a_sound_lecture_is_stored_and_a_new_run_keeps_it(tmp_path, monkeypatch):
    monkeypatch.setitem(CHAPTERS, "lasers", path := tmp_path / "lasers.ipynb")
    monkeypatch.setattr(refresh_outputs.NotebookClient, "execute", lambda self, cwd: None)
    nbformat.write(chapter(""), path)
    assert lecture.store(SCRIPT, "lasers") == 7
    with pytest.raises(ValueError, match="251"):
        lecture.store(SCRIPT.replace("250", "251"), "lasers")
    refresh_outputs.refresh(path)
    assert nbformat.read(path, as_version=4).metadata.lecture == SCRIPT.splitlines()


def test_the_capstones_votes_do_not_tell_how_its_designs_really_fare():
    """The class learns that only after it has chosen, so the votes must not name a design."""
    notebook = nbformat.read(ROOT / CHAPTERS["capstone"], as_version=4)
    slides = checked_slides(notebook, "capstone", lambda cell: (b"", ""))
    reasons = [slide.footnote for slide in slides if slide.kind == "answer"]
    assert len(reasons) == 2
    assert not [reason for reason in reasons if "cooled" in reason]


def test_the_notebooks_that_readers_download_hold_no_lecture():
    files = render_book(ROOT / "book", student=False)
    assert not [name for name, text in files.items() if '"lecture":' in text]


@pytest.mark.parametrize("name", CHAPTERS)
def test_a_chapters_lecture_agrees_with_it_and_fills_50_minutes(name):
    notebook = nbformat.read(ROOT / CHAPTERS[name], as_version=4)
    slides = checked_slides(notebook, name, lambda cell: (b"", ""))
    assert 18 <= len(slides) <= 28
    assert any(slide.table for slide in slides)
    first_vote = [slide.kind for slide in slides].index("question")
    assert first_vote < 2 / 3 * len(slides)
