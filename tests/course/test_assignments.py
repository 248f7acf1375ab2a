"""The files that ``laserlife assign`` writes."""

import re

import numpy as np
import pandas as pd
import pytest

import laserlife_helpers as ll
from laserlife_helpers._course import assignments
from laserlife_helpers._course.assignments import KEY, read_identifiers, write_assignments
from laserlife_helpers._course.tasks import TASKS, ovens, questions, sheet

SEED = "plover anvil quince tundra"


def assign(folder, identifiers, seed=SEED):
    write_assignments(identifiers, folder, seed=seed)
    return contents(folder)


def contents(folder):
    files = (path for path in folder.rglob("*") if path.is_file())
    return {path.relative_to(folder).as_posix(): path.read_bytes() for path in files}


def test_data_depend_on_the_identifier_and_the_seed_alone(tmp_path):
    first = assign(tmp_path / "first", ["s1", "s2"])
    longer = assign(tmp_path / "longer", ["late", "s2", "s1"])
    other = assign(tmp_path / "other", ["s1"], seed="another")
    one, two = "handouts/simulated-s1-ovens.csv", "handouts/simulated-s2-ovens.csv"
    assert (first[one], first[two]) == (longer[one], longer[two])
    assert len({first[one], first[two], other[one]}) == 3


def test_a_student_can_keep_the_hand_outs_of_all_tasks_in_one_folder(tmp_path):
    for task in TASKS:
        write_assignments(["s1"], tmp_path / task, seed=SEED, task=task)
    names = [path.name for path in tmp_path.glob("*/handouts/*")]
    assert len(set(names)) == len(names) == 3 * len(TASKS)


def test_a_seed_with_an_accent_is_the_same_however_it_was_typed():
    first, second = (assignments.make_assignment("s1", seed) for seed in ("\u00e9", "e\u0301"))
    assert first == second


def test_hand_outs_say_simulated_and_hold_neither_seed_nor_answers(tmp_path):
    assign(folder := tmp_path, ["s1"])
    assert {path.name for path in folder.iterdir()} == {"handouts", "instructor"}
    task, data = (
        folder / "handouts" / name for name in ("task-ovens.md", "simulated-s1-ovens.csv")
    )
    assert all("simulated" in path.read_text("utf-8").lower() for path in (task, data))
    assert not any(SEED.encode() in text for text in contents(folder).values())
    assert not re.search(r"\d\.\d", data.read_text())  # every true value has decimals
    assert task.read_text("utf-8") == sheet("ovens", good_answers=False)
    assert pd.read_csv(folder / "handouts/answers-s1-ovens.csv").answer.count() == 1


@pytest.mark.parametrize("task", TASKS)
def test_the_students_sheet_has_every_question_and_no_good_answer(task):
    given = sheet(task, good_answers=False)
    assert len(questions(task)) == 4
    for question in questions(task):
        assert question.text in given and all(f"`{part}`" in given for part in question.parts)
        assert question.good_answer not in given and question.good_answer in sheet(task)


def test_a_test_with_no_fit_is_run_again(monkeypatch):
    monkeypatch.setattr(ovens, "UNITS", (2, 2, 2))  # so small that most draws have no fit
    for number in range(5):
        student, _ = assignments.make_assignment(str(number), SEED)
        assert np.isfinite(student["answers"]["activation_energy_ev"].right[0])


def test_any_identifier_gives_a_safe_file_and_an_inert_cell(tmp_path):
    names = {
        "CON": "simulated-CON-ovens.csv",
        "../up": "simulated-.._up-ovens.csv",
        'a\\b:c*d?"<>|': "simulated-a_b_c_d_____-ovens.csv",
        "学生 é": "simulated-学生_é-ovens.csv",
        "=1+1": "simulated-_1_1-ovens.csv",
        "@home": "simulated-@home-ovens.csv",
        "-2": "simulated--2-ovens.csv",
        "+3": "simulated-_3-ovens.csv",
    }
    files = assign(tmp_path, list(names))
    assert {x for x in files if "simulated" in x} == {f"handouts/{x}" for x in names.values()}
    assert len(files) == 2 * len(names) + 4
    cells = pd.read_csv(tmp_path / KEY).identifier.tolist()
    assert cells == [*list(names)[:4], "'=1+1", "'@home", "'-2", "'+3"]


@pytest.mark.parametrize(
    ("identifiers", "seed", "code"),
    [
        (["s1", "s2", "s1"], SEED, "bad_identifier"),
        (["ab1", "AB1"], SEED, "bad_identifier"),
        (["a/b", "a:b"], SEED, "bad_identifier"),
        (["s1", "x" * 300], SEED, "bad_identifier"),
        (["s1"], " ", "bad_input"),
    ],
)
def test_a_bad_list_writes_nothing(tmp_path, identifiers, seed, code):
    with pytest.raises(ll.InputError) as refusal:
        assign(tmp_path, identifiers, seed)
    assert (refusal.value.code, list(tmp_path.iterdir())) == (code, [])


def test_a_second_run_only_restores_what_is_missing(tmp_path):
    before = assign(tmp_path, ["s1"])
    (tmp_path / "handouts/simulated-s1-ovens.csv").unlink()
    assert assign(tmp_path, ["s1"]) == before
    for identifiers, seed in [(["s1"], "another"), (["s0", "s1"], SEED)]:
        with pytest.raises(ll.InputError) as refusal:
            assign(tmp_path, identifiers, seed)
        assert (refusal.value.code, contents(tmp_path)) == ("file_exists", before)


@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "utf-16"])
def test_a_list_reads_the_same_however_it_was_saved(tmp_path, encoding):
    (tmp_path / "list").write_bytes(" 007 \r\n\r\ne\u0301 1\n".encode(encoding))
    assert read_identifiers(tmp_path / "list") == ["007", "\u00e9 1"]


@pytest.mark.parametrize(
    ("raw", "code"),
    [
        (b"\n \n", "bad_identifier"),
        (b"\xe9 1", "cannot_read"),
        (b"s1\ns2\tgroup A", "bad_identifier"),
    ],
)
def test_a_list_that_cannot_be_read_for_certain_is_refused(tmp_path, raw, code):
    (tmp_path / "list").write_bytes(raw)
    with pytest.raises(ll.InputError) as refusal:
        read_identifiers(tmp_path / "list")
    assert refusal.value.code == code
