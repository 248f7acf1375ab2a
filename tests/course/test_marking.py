"""Forms as students return them. The right answers are the key's, which test_tasks.py checks."""

import csv
import io
import json
import re

import openpyxl
import pandas as pd
import pytest

import laserlife_helpers as ll
from laserlife_helpers._course.assignments import KEY, SCHEME, write_assignments
from laserlife_helpers._course.forms import collect
from laserlife_helpers._course.judging import UNREADABLE, judge
from laserlife_helpers._course.tasks.key import Answer

CLASS = ["007", "s1", "s10", "é"]
NAMES = [f"answers-{name}-ovens" for name in CLASS]


def filled(folder, identifier, task="ovens", **changes):
    form = pd.read_csv(folder / f"handouts/answers-{identifier}-{task}.csv", index_col="part")
    key = pd.read_csv(folder / KEY, dtype=str, index_col="identifier").loc[identifier]
    form.update(pd.Series({**key, **changes}, name="answer"))
    return form


def collected(work, folder):
    return collect(folder, json.loads((work / SCHEME).read_bytes()))


def marked(work, folder):
    gradebook, problems = ll.mark_forms(work, folder, folder / "out")
    pages = {x.stem: x.read_text("utf-8") for x in folder.glob("out/feedback/*")}
    return gradebook.set_index("identifier"), "\n".join(problems), pages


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
        form.assign(working=pd.Series({"shape": "x"})).to_csv(
            tmp_path / "answers-007-ovens.csv", **how
        )
    forms, problems = collected(work, tmp_path)
    assert forms[NAMES[0]].stray == ("hours / 0 / 1 / 2" if how == "xlsx" else "working / x")
    assert (forms[NAMES[0]].typed, problems) == (form.answer.fillna("").to_dict(), [])


def test_a_comma_typed_in_a_text_editor_stays_in_the_answer(work, tmp_path):
    text = (work / "handouts/answers-s1-ovens.csv").read_bytes()
    (tmp_path / "answers-s1-ovens.csv").write_bytes(text.replace(b"shape,\n", b"shape,1,75\n"))
    assert collected(work, tmp_path)[0][NAMES[1]].typed["shape"] == "1,75"


def test_nothing_typed_is_lost(work, tmp_path):
    filled(work, "s1", words_2="First.").to_excel(path := tmp_path / "answers-s1-ovens.xlsx")
    book = openpyxl.load_workbook(path)
    row = {cell.value: cell.row for cell in book.active["A"]}
    book.active.cell(row["words_2"], 5, "Beside.")
    book.active.cell(row["shape"], 4, "A doubt.")
    book.active.cell(row["words_4"] + 2, 1, "Below.")
    book.active.insert_rows(row["words_2"] + 1)
    book.active.cell(row["words_2"] + 1, 3, "Second.")
    book.active.insert_rows(1)
    book.active.cell(1, 1, "Above.")
    book.create_sheet("essay").append(["Elsewhere."])
    book.create_sheet("empty")
    book.save(path)
    gradebook, problems, pages = marked(work, tmp_path)
    found = gradebook.loc["s1", ["total", "words_2", "words_4"]].tolist()
    assert found == [10, "First. / Beside. / Second.", "Below."]
    assert found[1] in pages["feedback-s1"]
    assert "Above. / A doubt. / Elsewhere." in problems


def test_a_form_is_not_marked_against_the_data_of_another_seed(work, tmp_path):
    write_assignments(["s1", "late"], mistyped := tmp_path / "mistyped", seed="plovre")
    (back := tmp_path / "back").mkdir()
    filled(work, "s1").to_csv(back / "answers-s1-ovens.csv")
    filled(mistyped, "late").to_csv(back / "answers-late-ovens.csv")
    gradebook, problems, pages = marked(mistyped, back)
    assert (gradebook.total.fillna(-1).tolist(), list(pages)) == ([-1, 10], ["feedback-late"])
    assert re.search("answers-s1-ovens.csv: .*seed", problems)


def test_a_form_without_answers_has_no_total_and_is_sent_no_key(work, tmp_path):
    form = filled(work, "s1", words_1="My words.")
    form["my answer"] = form.answer[1:]
    form.loc[form.index[1:], "answer"] = ""
    form.to_csv(tmp_path / "answers-s1-ovens.csv")
    gradebook, problems, pages = marked(work, tmp_path)
    assert (gradebook.total.count(), gradebook.words_1["s1"], pages) == (0, "My words.", {})
    assert form["my answer"]["shape"] in problems


@pytest.mark.parametrize("name", ["answers-s1-ovens (1).csv", "mine.csv"])
def test_a_blank_form_beside_the_filled_one_is_passed_over(work, tmp_path, name):
    (tmp_path / f"{NAMES[1]}.csv").write_bytes((work / f"handouts/{NAMES[1]}.csv").read_bytes())
    filled(work, "s1").to_csv(tmp_path / name)
    assert collected(work, tmp_path)[0][NAMES[1]].file == name


def test_a_copied_form_and_a_doubtful_cell_are_left_to_the_instructor(work, tmp_path):
    filled(work, "007", demonstrated="no idea").to_csv(tmp_path / "answers-007-ovens.csv")
    filled(work, "007", form=filled(work, "s1").answer["form"]).to_csv(tmp_path / "s1.csv")
    gradebook, problems, _ = marked(work, tmp_path)
    assert gradebook.total["007"] == 9 and pd.isna(gradebook.demonstrated["007"])
    assert re.search(r"(?m)^answers-007-ovens.csv: .*demonstrated.*'no idea'", problems)
    assert re.findall(r"(?m)^(\S+): (\d+) .*(answers-\S+-ovens)", problems) == [
        ("s1.csv", "9", "answers-007-ovens")
    ]


@pytest.mark.parametrize(
    ("part", "text", "key"),
    [
        ("plan_cost", "11438 USD", 11_438),
        ("plan_cost", "US$ 11,438", 11_438),
        ("shape", "β = 2.266", 2.266),
        ("plan_lasers", "n = 17", 17),
        ("gain_without_wear", "1.450x", 1.45),
        ("gain_without_wear", "×1.370", 1.37),
        ("percent_failed", "3.7 per cent", 3.7),
    ],
)
def test_a_label_or_the_unit_asked_for_does_no_harm(part, text, key):
    assert judge({part: text}, {part: Answer([key])})[part] == ""
    assert judge({part: text}, {part: Answer([2 * key])})[part] == "Not right."


@pytest.mark.parametrize(
    ("text", "slip"),
    [("0.2613", "100 "), ("26130", "1000"), ("0.02613", "1000"), ("-26.1", "sign")],
)
def test_a_slip_of_scale_or_sign_is_named_in_any_part(text, slip):
    assert slip in judge({"x": text}, {"x": Answer([26.13])})["x"]


@pytest.mark.parametrize(
    ("text", "other"),
    [(x, "0.5") for x in ("16130", "16,130", "16 130 h", "16129,1", "1.613 x 10^4")]
    + [(x, "0,5") for x in ("16130", "16.130", "16129.1", "1,613E+04")],
)
def test_a_number_may_be_typed_in_any_usual_way(text, other):
    answers = {"x_h": Answer([16_129.08]), "y": Answer([0.5])}
    assert judge({"x_h": text, "y": other}, answers) == {"x_h": "", "y": ""}


@pytest.mark.parametrize(
    ("typed", "doubted"),
    [
        ("5.922 2.266 1.450 0.55", "cost"),
        ("5,922 2,266 1,450 0,55", "cost"),
        ("5922 2,266 1.450 0.55", "shape"),
        ("5,922 2.266 1.450 0.55", None),
        ("5.922 2,266 1,450 0,55", None),
        ("5922 2.266 1.450", None),
        ("5922 2,266 1,450", None),
        ("5.922", "cost"),
    ],
)
def test_a_number_with_two_readings_must_have_its_forms_decimal_mark(typed, doubted):
    key = {"cost": 5922, "shape": 2.266, "gain": 1.45, "ev": 0.55}
    typed = dict(zip(key, typed.split(), strict=False))
    faults = judge(typed, {part: Answer([key[part]]) for part in typed})
    assert faults == {part: UNREADABLE if part == doubted else "" for part in typed}


@pytest.mark.parametrize(
    ("bound", "verdict", "earned"),
    [
        ("17400", "no", True),
        ("17530", "yes", True),  # right within 1 %, though across the requirement
        ("25000", "yes", True),  # the usual mistake, carried forward
        ("12000", "no", True),
        ("12000", "yes", False),
        ("40000", "yes", False),  # a classmate's
        ("20000", "yes", False),  # made up to suit the question
    ],
)
def test_a_verdict_against_the_key_needs_a_bound_from_the_students_data(bound, verdict, earned):
    answers = {"x": Answer([17_400], {"The estimate.": 25_000})}
    answers["v"] = Answer(["no"], follows="x", passes=(17_520, float("inf")))
    assert (judge({"x": bound, "v": verdict}, answers)["v"] == "") is earned


@pytest.mark.parametrize(
    "text", ["=16129", "nan", "16129 or 9000", "print(16129)", "16129 years", "16129 kh"]
)
def test_what_is_not_one_number_is_not_worked_out(text):
    assert judge({"x_h": text}, {"x_h": Answer([16_129.08])})["x_h"] == UNREADABLE


@pytest.mark.parametrize(
    ("text", "bound"),
    [(x, "5") for x in ("N", "not demonstrated", "No (5 > 4)", "No, yes only for the estimate")]
    + [(x, "3") for x in ("PASS", "Yes, just.", "Yes, no doubt", "yes since 3 < 4")],
)
def test_a_verdict_may_be_worded_in_any_usual_way(text, bound):
    answers = {"x": Answer([3, 5]), "v": Answer(["yes"], follows="x", passes=(0, 4))}
    assert judge({"v": text, "x": bound}, answers)["v"] == ""
    assert judge({"v": text, "x": str(8 - int(bound))}, answers)["v"] not in ("", UNREADABLE)
    for doubtful in "perhaps", "no idea", "not sure", "yes/no", "Yes, it is not demonstrated":
        assert judge({"v": doubtful, "x": bound}, answers)["v"] == UNREADABLE
    assert judge({"v": text, "x": "3 or 5"}, answers)["v"] == UNREADABLE


@pytest.mark.parametrize(
    ("text", "key"),
    [(x, "L05 L44") for x in ("5, 44", "L44 (750 h) and L5 at 40 °C", "['L05', 'L44']")]
    + [(x, "none") for x in ("0", "no dead lasers", "None died.")],
)
def test_lasers_may_be_named_by_their_numbers(text, key):
    assert judge({"x": text}, {"x": Answer([key])})["x"] == ""
    assert judge({"x": text}, {"x": Answer(["L06"])})["x"] not in ("", UNREADABLE)


@pytest.mark.parametrize(
    "text", ["L31 (L01 recovered)", "S4, not S9", "not S4", "no idea", "1 (L31)"]
)
@pytest.mark.parametrize("key", ["L31", "L01 L31", "S4", "none"])
def test_names_with_a_remark_are_left_to_the_instructor(text, key):
    assert judge({"x": text}, {"x": Answer([key])})["x"] == UNREADABLE


@pytest.mark.parametrize(("text", "fault"), [("6.349", ""), ("6.31", "A slip."), ("6.32", "")])
def test_a_mistake_within_the_tolerance_is_named_only_if_it_matches(text, fault):
    answers = {"x": Answer([6.35], {"Another.": 6.3485, "A slip.": 6.31})}
    assert judge({"x": text}, answers)["x"] == fault


def test_a_copy_or_a_doubt_about_whose_form_it_is_costs_nobody_else_their_marks(work, tmp_path):
    filled(work, "s1").to_csv(tmp_path / "answers-s1-ovens.csv")
    filled(work, "s1", shape="9").to_csv(tmp_path / "a copy.csv")
    filled(work, "s1").to_csv(tmp_path / "answers-s10-ovens.csv")
    filled(work, "007").to_csv(tmp_path / "answers-007-ovens.csv")
    filled(work, "007", shape="9").to_csv(tmp_path / "answers-007-ovens (1).csv")
    filled(work, "é", form="answers-é-rack").to_csv(tmp_path / "another task.csv")
    forms, problems = collected(work, tmp_path)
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
