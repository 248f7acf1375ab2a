"""The checks of exercises. That the stored keys are what the notebooks compute is nbval's job."""

import itertools
import json
import re

import nbformat
import numpy as np
import pytest
from nbformat.v4 import new_code_cell, new_output

import laserlife_helpers as ll
from laserlife_helpers._course import answers
from laserlife_helpers._course.answers import OTHER_UNIT, USUAL_MISTAKES, book_keys, read_keys
from laserlife_helpers._course.chapters import render_book
from laserlife_helpers._papers.tables import bundled_folder
from tools.checks import QUESTION

BOOK = bundled_folder("book")
RIGHT = "That is right."
NUMBER = re.compile(r"(-?\d+(?:,\d{3})*(?:\.\d+)?)(%| million)?")


def tagged(cells, tag):
    return [cell for cell in cells if tag in cell.metadata.get("tags", [])]


@pytest.fixture(scope="module")
def exercises():
    """The cells of each exercise, with its solution, by its number."""
    found = {}
    for path in BOOK.glob("*/*.ipynb"):
        cells = []
        for cell in nbformat.read(path, 4).cells:
            if heading := re.match(r"\*\*Exercise (\d+\.\d+)", cell.source):
                cells = found[heading[1]] = []
            cells.append(cell)
    return found


@pytest.fixture
def say(capsys):
    def said(*arguments, **options):
        ll.check(*arguments, **options)
        return capsys.readouterr().out

    return said


@pytest.fixture
def give_key(capsys, monkeypatch):
    def give(*arguments, **options):
        answers.answer_key("0.1", *arguments, **options)
        printed = [new_output("stream", text=capsys.readouterr().out)]
        keys = read_keys([new_code_cell(outputs=printed, metadata={"tags": ["key"]})])
        monkeypatch.setattr(answers, "book_keys", lambda: keys)

    return give


def test_honest_rounding_is_right_and_a_near_miss_is_not(give_key, say):
    give_key(1.74, "Think.")
    assert all(RIGHT in say("0.1", x) for x in [1.7, 1.74, np.float64(1.76), "1.74"])
    assert not any(RIGHT in say("0.1", x) for x in [1.69, 1.8, 2, -1.74, np.nan, np.inf])
    give_key(184, "Think.", within=0)
    assert [RIGHT in say("0.1", x) for x in [183, 184, 185]] == [False, True, False]


def test_an_array_of_one_number_counts_as_that_number(give_key, say):
    give_key(0.533, "A hint.")
    assert RIGHT in say("0.1", np.array([0.533]))


def test_the_hint_comes_when_asked_for_or_after_an_unknown_mistake(give_key, say):
    give_key(5, "Think.", estimate=3)
    assert "Think." in say("0.1", 4) and "Think." in say("0.1", hint=True)
    assert not any("Think." in say("0.1", x) for x in [None, 3, 5])


@pytest.mark.parametrize(("part", "answer"), [("99.9", 1), ("2.2", "5 h"), ("2.2", [1, 2])])
def test_an_unknown_check_and_an_answer_that_is_no_number_are_refused(part, answer):
    with pytest.raises(ll.InputError):
        ll.check(part, answer)


@pytest.mark.parametrize(
    ("part", "answer", "expected"),
    [  # Worked by hand, with the cautious counts 0.916 and 2.022 from tables of χ².
        ("4.1a", 9000, RIGHT),
        ("4.1a", 1000, USUAL_MISTAKES["survivors"]),
        ("8.1a", 2.022 / 0.006, RIGHT),
        ("8.1a", 1 / 0.006, USUAL_MISTAKES["estimate"]),
        ("8.1a", 0.916 / 0.006, USUAL_MISTAKES["two_r"]),
        ("13.2", 40, RIGHT),
        ("13.2", 82.2, USUAL_MISTAKES["celsius"]),
        ("3.1", 0.53, RIGHT),
        ("3.1", 53, OTHER_UNIT["fraction"][1]),
        ("13.1a", 0.049, OTHER_UNIT["percent"][1]),
    ],
)
def test_the_book_recognises_the_usual_mistakes(say, part, answer, expected):
    assert expected in say(part, answer)


@pytest.mark.parametrize("seed", [1, 2])
def test_a_bootstrap_with_another_seed_is_still_right(say, seed):
    model = ll.fit(ll.paper_data("linbo3"), stress={"temperature_k": "arrhenius"})
    bound = {"level": 0.9, "side": "lower", "method": ll.Auto(seed=seed)}
    found = model.reliability(8760, {"temperature_k": 298}, **bound)
    assert RIGHT in say("7.4a", found.lower)
    assert USUAL_MISTAKES["estimate"] in say("7.4a", found.estimate)


def test_every_check_tells_the_right_answer_from_each_wrong_one(say):
    for part, key in book_keys().items():
        (least, most, _), *wrong = key["ranges"]
        assert RIGHT in say(part, float(f"{(least + most) / 2:.4g}")), part
        for low, high, text in wrong:
            assert high < least or most < low, (part, text)
            assert text in say(part, (low + high) / 2), (part, text)


def test_every_check_has_its_key_and_few_exercises_have_none(exercises):
    for number, cells in exercises.items():
        source = "\n\n".join(cell.source for cell in tagged(cells, "check"))
        assert not QUESTION.sub("", source).strip(), source
        parts = [part for _, part in QUESTION.findall(source)]
        assert parts == list(read_keys(cells)), number
        assert all(part.rstrip("abcd") == number for part in parts)
        assert tagged(cells, "check") == tagged(tagged(cells, "exercise"), "check"), number
        assert tagged(cells, "key") == tagged(tagged(cells, "solution"), "key"), number
    assert np.mean([bool(read_keys(cells)) for cells in exercises.values()]) > 0.9


def right_numbers(text, key):
    low, high, _ = key["ranges"][0]
    written = NUMBER.findall(text.replace("{,}", ","))
    scales = {"": [1], "%": [1, 0.01], " million": [1, 1e6]}
    numbers = [float(x.replace(",", "")) * scale for x, word in written for scale in scales[word]]
    return [number for number in numbers if low <= number <= high]


def test_every_solution_shows_a_number_that_passes_its_check(exercises):
    """This ties a pencil solution, which is only text, to the value that its key computes."""
    lacking = []
    for cells in exercises.values():
        shown = [cell for cell in tagged(cells, "solution") if not tagged([cell], "key")]
        outputs = [output for cell in shown for output in cell.get("outputs", [])]
        texts = [x.get("text") or x.data["text/plain"] for x in outputs]
        text = " ".join(texts + [cell.source for cell in shown if cell.cell_type == "markdown"])
        lacking += [part for part, key in read_keys(cells).items() if not right_numbers(text, key)]
    assert lacking == []


def test_nothing_that_a_check_shows_holds_the_answer(exercises):
    for cells in exercises.values():
        asked = {p: q for cell in tagged(cells, "check") for q, p in QUESTION.findall(cell.source)}
        for part, key in read_keys(cells).items():
            shown = " ".join([asked[part], key["hint"], *(text for *_, text in key["ranges"])])
            assert right_numbers(shown, key) == [], part


def test_a_student_gets_each_check_below_the_working_and_no_key():
    checked = []
    for name, text in render_book(BOOK, student=True).items():
        if name.endswith(".ipynb"):
            assert "answer_key" not in text and '"ranges' not in text
            cells = json.loads(text)["cells"]
            for before, cell in itertools.pairwise(cells):
                if parts := QUESTION.findall("".join(cell["source"])):
                    assert before["source"] == ["# Your working"]
                    checked += [part for _, part in parts]
    assert sorted(checked) == sorted(book_keys())


@pytest.mark.parametrize(
    ("part", "exact"), [("7.4b", 21.85), ("8.2a", 183.3), ("8.2b", 404.5), ("10.1b", 229.1)]
)
def test_a_sample_size_must_be_rounded_up(capsys, part, exact):
    """The exact values are worked by hand, from the success-run formula and the χ² bound."""
    for answer in (int(exact), exact, int(exact) + 1):
        ll.check(part, answer)
    short, unrounded, enough = capsys.readouterr().out.splitlines()
    assert short == unrounded != enough == f"{part}: That is right."
