"""The teaching commands, as an instructor types them."""

import json
import re
import shlex

import pandas as pd
import pytest

from laserlife_helpers._cli.main import main


@pytest.fixture
def laserlife(tmp_path, monkeypatch, capsys):
    monkeypatch.chdir(tmp_path)
    (tmp_path / "class.txt").write_text("s1\ns2\n")

    def run(command, status=0):
        assert main(shlex.split(command)) == status
        printed = capsys.readouterr()
        return printed.err if status else printed.out

    return run


def numbers(text):
    return list(map(int, re.findall(r"\d+", text)))


def test_chapters_says_what_it_wrote_and_what_it_kept(laserlife, tmp_path):
    first = laserlife("chapters new/course --student")
    count = sum(path.is_file() for path in (tmp_path / "new").rglob("*"))
    assert numbers(first)[0] == count
    (tmp_path / "new/course/06-hene.ipynb").write_text("my work")
    second = laserlife("chapters new/course --student")
    assert numbers(second)[0] == 0
    assert set(re.findall(r"\S+\.ipynb", second)) == {"01-lasers.ipynb", "06-hene.ipynb"}


def test_student_copies_over_full_ones_warn_that_the_solutions_remain(laserlife):
    laserlife("chapters course")
    assert "SOLUTIONS" in laserlife("chapters course --student")


def test_fit_on_a_hand_out_gives_the_keys_answers(laserlife):
    laserlife("assign class.txt work --seed 1")
    row = pd.read_csv("work/instructor/answer-key.csv").iloc[1]
    options = "--stress temperature_c:arrhenius --use temperature_c=40 --json"
    result = json.loads(laserlife(f"fit work/handouts/simulated-s2-ovens.csv {options}"))
    assert result["units"] == 80
    found = {
        "b10_h": result["b10"],
        "activation_energy_ev": result["coefficients"]["temperature_c"],
    }
    for name, estimate in found.items():
        assert estimate["estimate"] == pytest.approx(row[name], rel=1e-5)


def test_mark_reports_a_missing_form_and_marks_the_rest(laserlife, tmp_path):
    laserlife("assign class.txt work --seed 1")
    form = pd.read_csv("work/handouts/answers-s2-ovens.csv", index_col="part")
    form.update(pd.read_csv("work/instructor/answer-key.csv", dtype=str).iloc[1].rename("answer"))
    (tmp_path / "back").mkdir()
    form.to_csv("back/answers-s2-ovens.csv")
    assert "s1: " in laserlife("mark work back marked")
    assert pd.read_csv("marked/gradebook.csv").total.fillna(-1).tolist() == [-1, 10]
    assert "gradebook.csv" in laserlife("mark work back marked", status=2)


def test_assign_warns_of_a_seed_that_can_be_guessed(laserlife):
    assert "Warning" in laserlife("assign class.txt short --seed 2027")
    assert "Warning" in laserlife("assign class.txt copied --seed 'your own secret phrase'")
    assert "Warning" not in laserlife("assign class.txt long --seed plover-anvil-quince-tundra")


@pytest.mark.parametrize(
    ("command", "named"),
    [
        ("assign absent.txt work --seed 1", "absent.txt"),
        ("assign class.txt class.txt --seed 1", "class.txt"),
        ("mark absent . marked", "marking.json"),
        ("chapters class.txt", "class.txt"),
    ],
)
def test_bad_input_exits_2_and_names_the_file(laserlife, command, named):
    assert named in laserlife(command, status=2)
