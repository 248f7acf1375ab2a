"""Expected values come from a tiny book written out here, and from the real book's sources."""

import json
import re
import subprocess
import sys
from pathlib import Path

import nbformat
import pytest
from nbformat.v4 import new_code_cell, new_markdown_cell, new_notebook, new_output

import laserlife_helpers as ll
from laserlife_helpers._course.chapters import RUN_FIRST, render_book, write_chapters

BOOK = Path(__file__).parents[2] / "book"


def tagged(tag):
    return {"metadata": {"tags": [tag]}}


def tiny_book(root, opening="# Zebra"):
    output = [new_output("stream", text="secret output")]
    cells = [
        new_markdown_cell(opening),
        new_markdown_cell("Exercise", **tagged("exercise")),
        new_code_cell("given = 1", **tagged("exercise")),
        new_code_cell("secret_code()", outputs=output, execution_count=1, **tagged("solution")),
        new_markdown_cell("secret words", **tagged("solution")),
        new_markdown_cell("Closing words"),
    ]
    pages = {
        "one/zebra.ipynb": nbformat.writes(new_notebook(cells=cells)),
        "two/ant.ipynb": nbformat.writes(new_notebook(cells=[new_markdown_cell("## Six legs?")])),
        "reference/glossary.md": "[ant](../two/ant.ipynb), [API](api.md), [here](glossary.md)",
        "reference/api.md": "```{eval-rst}\n```",
    }
    for page, text in pages.items():
        (root / page).parent.mkdir(exist_ok=True)
        (root / page).write_text(text, "utf-8")
    entries = [f"  - file: book/{page.split('.')[0]}\n" for page in pages]
    (root / "_toc.yml").write_text("root: book/index\nchapters:\n" + "".join(entries))
    return root


def test_files_are_numbered_by_the_contents_and_pages_link_back(tmp_path):
    files = render_book(tiny_book(tmp_path), student=False)
    assert list(files) == ["01-zebra.ipynb", "02-ant.ipynb", "reference/glossary.md"]
    assert files["reference/glossary.md"] == "[ant](../02-ant.ipynb), API, [here](glossary.md)"


@pytest.mark.parametrize(
    ("source", "expected"),
    [
        ("[an\nant](../two/ant.ipynb#six-legs)", "[an\nant](02-ant.ipynb#Six-legs?)"),
        ("[`ll.fit`](../reference/glossary.md)", "[`ll.fit`](reference/glossary.md)"),
        ("[$B_{10}$](../two/ant.ipynb)", "[$B_{10}$](02-ant.ipynb)"),
        ("the [API](../reference/api.md) and [front](../index.md)", "the API and front"),
        ("[paper](https://example.org/a.md)", None),
        ("`f[0](x)`, $[1-F](t)$ and\n$$\n[a](b)\n$$\n```\ng[1](y)\n```", None),
    ],
)
def test_links_follow_their_targets_and_nothing_else_changes(tmp_path, source, expected):
    text = render_book(tiny_book(tmp_path, source), student=False)["01-zebra.ipynb"]
    assert nbformat.reads(text, 4).cells[1].source == (expected or source)


def test_drawings_are_written_and_stay_pictures(tmp_path):
    book = tiny_book(tmp_path, "![A tube, $5 each](../drawings/tube.svg)")
    (book / "drawings").mkdir()
    (book / "drawings/tube.svg").write_text("<svg>[a](b)</svg>")
    (book / "reference/glossary.md").write_text("![A tube](../drawings/tube.svg)")
    files = render_book(book, student=True)
    assert files["drawings/tube.svg"] == "<svg>[a](b)</svg>"
    assert "![A tube, $5 each](drawings/tube.svg)" in files["01-zebra.ipynb"]
    assert files["reference/glossary.md"] == "![A tube](../drawings/tube.svg)"


def test_only_code_that_draws_is_collapsed(tmp_path):
    cells = [new_code_cell("x", **tagged(tag)) for tag in ("figure", "drawing", "exercise")]
    cells.append(new_markdown_cell("![A tube](tube.svg)", **tagged("figure")))
    nbformat.write(new_notebook(cells=cells), tiny_book(tmp_path) / "two/ant.ipynb")
    written = nbformat.reads(render_book(tmp_path, student=False)["02-ant.ipynb"], 4).cells
    folded = {"source_hidden": True}
    assert [cell.metadata.get("jupyter") for cell in written[1:]] == [folded, folded, None, None]


def test_a_student_copy_has_answer_cells_in_place_of_the_solution(tmp_path):
    book = tiny_book(tmp_path)
    assert "secret_code" in render_book(book, student=False)["01-zebra.ipynb"]
    text = render_book(book, student=True)["01-zebra.ipynb"]
    assert "secret" not in text
    assert [cell.source for cell in nbformat.reads(text, 4).cells] == [
        RUN_FIRST["source"][0],
        "# Zebra",
        "Exercise",
        "given = 1",
        "# Your working",
        "*Your answer.*",
        "Closing words",
    ]


@pytest.mark.filterwarnings("error")  # nbformat only warns of a missing or repeated cell id
@pytest.mark.parametrize("student", [False, True])
def test_the_real_book_is_valid_and_every_link_leads_somewhere(tmp_path, student):
    written = write_chapters(tmp_path, student=student)
    assert "06-hene.ipynb" in written
    assert sum(name.endswith(".ipynb") for name in written) == len(list(BOOK.glob("*/*.ipynb")))
    links = []
    for path in (tmp_path / name for name in written):
        text = path.read_text("utf-8")
        if path.suffix == ".ipynb":
            nbformat.validate(json.loads(text))
        links += [path.parent / x for x in re.findall(r"\]\(([^:)\s]+\.(?:md|ipynb|svg))\)", text)]
    assert len(links) > 50
    assert [link for link in links if not link.exists()] == []


def test_every_command_in_a_chapter_finds_its_file_in_the_chapters_folder(tmp_path):
    """Unless the chapter first has the reader save that file."""
    found = []
    for name in write_chapters(tmp_path):
        if name.endswith(".ipynb"):
            text = "\n".join(cell.source for cell in nbformat.read(tmp_path / name, 4).cells)
            for file in re.findall(r"(?m)^laserlife \w+ (\S+\.csv)", text):
                if not re.search(rf'(to_csv\("|Save this as\s`){file}', text):
                    found.append(file)
    assert len(found) >= 3
    assert [file for file in found if not (tmp_path / file).exists()] == []


def test_every_real_exercise_loses_its_solution_and_gains_answer_cells():
    full, copies = (render_book(BOOK, student=student) for student in (False, True))
    assert full.keys() - copies.keys() == {"reference/instructors.md"}
    exercises = 0
    for name in (name for name in copies if name.endswith(".ipynb")):
        cells, originals = (nbformat.reads(book[name], 4).cells for book in (copies, full))
        solutions = {c.source for c in originals if "solution" in c.metadata.get("tags", [])}
        questions = sum(cell.source.startswith("**Exercise") for cell in cells)
        assert solutions.isdisjoint(cell.source for cell in cells)
        assert not any(cell.get("outputs") for cell in cells)
        assert sum(cell.source == "# Your working" for cell in cells) == questions
        exercises += questions
    assert exercises >= 48


def test_no_student_copy_uses_a_name_that_only_a_solution_defines(tmp_path):
    write_chapters(tmp_path, student=True)
    undefined_names = ["ruff", "check", "--isolated", "--no-cache", "--select=F821", tmp_path]
    done = subprocess.run([sys.executable, "-m", *undefined_names], capture_output=True, text=True)
    assert (done.returncode, done.stderr) == (0, ""), done.stdout


def test_work_is_kept_and_only_missing_files_are_written(tmp_path):
    write_chapters(tmp_path, student=True)
    (tmp_path / "06-hene.ipynb").write_bytes(b"my work \xff")
    (tmp_path / "07-linbo3.ipynb").unlink()
    outcome = write_chapters(tmp_path, student=True)
    assert (tmp_path / "06-hene.ipynb").read_bytes() == b"my work \xff"
    assert outcome.pop("06-hene.ipynb") == "kept"
    assert outcome.pop("07-linbo3.ipynb") == "written"
    assert set(outcome.values()) == {"unchanged"}


def test_a_file_in_place_of_the_folder_is_refused(tmp_path):
    (tmp_path / "taken").write_text("mine")
    with pytest.raises(ll.InputError) as refusal:
        write_chapters(tmp_path / "taken")
    assert (refusal.value.code, (tmp_path / "taken").read_text()) == ("cannot_write", "mine")
