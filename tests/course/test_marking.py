"""Forms as students return them. The right answers are the key's, which test_tasks.py checks."""

import csv
import io

import pandas as pd
import pytest

import laserlife_helpers as ll
from laserlife_helpers._course.assignments import KEY, write_assignments
from laserlife_helpers._course.forms import collect
from laserlife_helpers._course.judging import UNREADABLE, Answer, judge

CLASS = ["007", "s1", "s10", "é"]
NAMES = [f"answers-{name}-ovens" for name in CLASS]


def filled(folder, identifier, task="ovens", **changes):
    form = pd.read_csv(folder / f"handouts/answers-{identifier}-{task}.csv", index_col="part")
    key = pd.read_csv(folder / KEY, dtype=str, index_col="identifier").loc[identifier]
    form.update(pd.Series({**key, **changes}, name="answer"))
    return form


@pytest.fixture(scope="module")
def work(tmp_path_factory):
    write_assignments(CLASS, folder := tmp_path_factory.mktemp("work"), seed="plover")
    return folder


@pytest.mark.parametrize(
    "how",
    [
        {"encoding": "utf-8-sig", "lineterminator": "\r\n"},
        {"encoding": "cp1252", "sep": ";"},
        {"encoding": "utf-16", "sep": "\t"},
        "xlsx",
    ],
)
def test_a_form_reads_the_same_however_it_was_saved(work, tmp_path, how):
    form = filled(work, "007", words_1='At 40 °C; "so",\nthen')[::-1]
    if how == "xlsx":
        with pd.ExcelWriter(tmp_path / "answers-007-ovens.xlsx") as book:
            pd.DataFrame({"hours": [1, 2]}).to_excel(book, sheet_name="working")
            form.to_excel(book, sheet_name="form", startrow=2, startcol=1)
    else:
        form.assign(working="x").to_csv(tmp_path / "answers-007-ovens.csv", **how)
    forms, problems = collect(tmp_path, NAMES)
    assert (forms[NAMES[0]].typed, problems) == (form.answer.fillna("").to_dict(), [])


def test_a_comma_typed_in_a_text_editor_stays_in_the_answer(tmp_path):
    (tmp_path / "answers-s1-ovens.csv").write_text("part,question,answer\nshape,Shape,1,75\n")
    assert collect(tmp_path, NAMES)[0][NAMES[1]].typed == {"shape": "1,75"}


@pytest.mark.parametrize(
    "text", ["16130", "16,130", "16.130", "16 130 h", "1,613E+04", "16129,1", "1.613 x 10^4"]
)
def test_a_number_may_be_typed_in_any_usual_way(text):
    assert judge("x_h", {"x_h": text}, {"x_h": Answer([16_129.08])}) == ""


@pytest.mark.parametrize(
    "text", ["=16129", "nan", "16129 or 9000", "print(16129)", "16129 years", "16129 kh"]
)
def test_what_is_not_one_number_is_not_worked_out(text):
    assert judge("x_h", {"x_h": text}, {"x_h": Answer([16_129.08])}) == UNREADABLE


@pytest.mark.parametrize(
    ("text", "bound"), [("N", "5"), ("not demonstrated", "5"), ("PASS", "3"), ("Yes, just.", "3")]
)
def test_a_verdict_may_be_worded_in_any_usual_way(text, bound):
    answers = {"x": Answer([3]), "v": Answer(["yes"], follows="x", passes=(0, 4))}
    assert judge("v", {"v": text, "x": bound}, answers) == ""
    assert judge("v", {"v": text, "x": str(8 - int(bound))}, answers) not in ("", UNREADABLE)
    assert judge("v", {"v": "perhaps", "x": bound}, answers) == UNREADABLE


@pytest.mark.parametrize(
    ("text", "key"), [("5, 44", "L05 L44"), ("0", "none"), ("no dead lasers", "none")]
)
def test_lasers_may_be_named_by_their_numbers(text, key):
    words = ("L05", "L06", "L44", "none")
    assert judge("x", {"x": text}, {"x": Answer([key], words=words)}) == ""
    assert judge("x", {"x": text}, {"x": Answer(["L06"], words=words)}) not in ("", UNREADABLE)


@pytest.mark.parametrize(("text", "fault"), [("6.349", ""), ("6.31", "A slip."), ("6.32", "")])
def test_a_mistake_within_the_tolerance_is_named_only_if_it_matches(text, fault):
    answers = {"x": Answer([6.35], {"Another.": 6.3485, "A slip.": 6.31})}
    assert judge("x", {"x": text}, answers) == fault


def test_a_copy_or_a_doubt_about_whose_form_it_is_costs_nobody_else_their_marks(work, tmp_path):
    filled(work, "s1").to_csv(tmp_path / "answers-s1-ovens.csv")
    filled(work, "s1", shape="9").to_csv(tmp_path / "a copy.csv")
    filled(work, "s1").to_csv(tmp_path / "answers-s10-ovens.csv")
    filled(work, "007").to_csv(tmp_path / "answers-007-ovens.csv")
    filled(work, "007", shape="9").to_csv(tmp_path / "answers-007-ovens (1).csv")
    filled(work, "é", form="answers-é-rack").to_csv(tmp_path / "another task.csv")
    forms, problems = collect(tmp_path, NAMES)
    assert {name: form.file for name, form in forms.items()} == {NAMES[1]: f"{NAMES[1]}.csv"}
    assert all(path.name in " ".join(problems) for path in tmp_path.iterdir())


def test_a_class_with_bad_forms_is_marked_and_what_was_typed_stays_text(work, tmp_path):
    (back := tmp_path / "back/from the website").mkdir(parents=True)
    words = {"words_1": "=1+1", "words_2": "<script>x</script>{{ 7 * 7 }}", "words_3": "a;\n@b"}
    filled(work, "007", **words).to_csv(back / "my answers.csv")
    slips = {"shape": "<b>two</b>", "b10_h": "1e999"}
    filled(work, "s1", **slips).drop("plan_cost").to_csv(back / "12_answers-s1-ovens.csv")
    (back / "answers-s10-ovens.xlsx").write_bytes(b"PK\x03\x04 cut short")
    (back / "empty.csv").touch()
    (back / "plot.png").write_bytes(bytes(range(256)))
    gradebook, problems = ll.mark_forms(work, back.parent, out := tmp_path / "out")

    assert gradebook.total.fillna(-1).tolist() == [10, 7, -1, -1]
    assert all(path.name in " ".join(problems) for path in back.iterdir())
    assert (out / "problems.txt").read_text("utf-8").splitlines() == problems
    pages = [path.read_text("utf-8") for path in sorted((out / "feedback").iterdir())]
    assert len(pages) == 2
    assert "&lt;script&gt;x&lt;/script&gt;{{ 7 * 7 }}" in pages[0]
    assert "&lt;b&gt;two" in pages[1]
    for separator in ",;":
        rows = csv.reader(
            io.StringIO((out / "gradebook.csv").read_text("utf-8")), delimiter=separator
        )
        assert not any(cell.strip().startswith(tuple("=+-@")) for row in rows for cell in row)


@pytest.mark.parametrize("task", ["modes", "rack"])
def test_the_keys_answers_earn_full_marks_and_a_plot(tmp_path, task):
    write_assignments(["s1"], tmp_path, seed="plover", task=task)
    (back := tmp_path / "back").mkdir()
    filled(tmp_path, "s1", task).to_csv(back / f"answers-s1-{task}.csv")
    gradebook, problems = ll.mark_forms(tmp_path, back, tmp_path / "out")
    assert (gradebook.total[0], problems) == (gradebook.out_of[0], [])
    assert "image/svg+xml" in (tmp_path / "out/feedback/feedback-s1.html").read_text("utf-8")


def test_a_folder_without_a_form_writes_nothing(work, tmp_path):
    with pytest.raises(ll.InputError) as refusal:
        ll.mark_forms(work, tmp_path, tmp_path / "out")
    assert (refusal.value.code, list(tmp_path.iterdir())) == ("no_forms", [])
