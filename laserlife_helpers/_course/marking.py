"""A folder of returned forms to a gradebook and a page of feedback for each student."""

from __future__ import annotations

import io
import json
import os
from pathlib import Path
from types import ModuleType
from typing import Any, NamedTuple

import pandas as pd

from .._models.checks import InputError
from .._models.progress import steps
from .._models.summaries.tree import html
from .._reporting.report import picture
from .assignments import SCHEME
from .files import one_line, spreadsheet, write_new
from .forms import collect, words_row
from .questions import NOT_A_NUMBER, Answer, judge, key_value
from .tasks import TASKS

GRADEBOOK, FEEDBACK, PROBLEMS = "gradebook.csv", "feedback", "problems.txt"
_CURE = "Name a new folder, so that no marks of your own are lost."


class Marks(NamedTuple):
    """What :func:`mark_forms` found.

    Attributes
    ----------
    gradebook : DataFrame
        A row for each student of the class. Without a form, the ``total`` is missing, not 0.
    problems : list of str
        The forms that are missing, misnamed or malformed, and what was done about each.
    """

    gradebook: pd.DataFrame
    problems: list[str]


def mark_forms(
    assignment: str | os.PathLike[str],
    forms: str | os.PathLike[str],
    folder: str | os.PathLike[str],
) -> Marks:
    """Mark a class's answer forms, as ``laserlife mark`` does.

    Parameters
    ----------
    assignment : path
        The folder that ``laserlife assign`` made.
    forms : path
        A folder of returned forms, as CSV or .xlsx. Its subfolders are searched too.
    folder : path
        Where to write the gradebook, the pages of feedback and the list of problems. No file is
        ever replaced.
    """
    forms, folder = Path(forms).expanduser(), Path(folder).expanduser()
    task, students = _scheme(Path(assignment).expanduser())
    if not forms.is_dir():
        raise InputError(f"{forms} is not a folder. Name the one that holds the returned forms.")
    if os.path.exists(folder / GRADEBOOK):
        raise InputError(f"{folder / GRADEBOOK} exists. {_CURE}", code="file_exists")
    returned, problems = collect(forms, students)
    parts = [part for question in task.QUESTIONS for part in question.parts]
    words = [words_row(number + 1) for number in range(len(task.QUESTIONS))]
    rows, files = [], {}
    for name, student in steps("Student", students.items()):
        file, typed = returned.get(name, ("", {}))
        marks = {}
        if name in returned:
            answers = {part: Answer(**answer) for part, answer in student["answers"].items()}
            faults = {part.name: judge(part, typed, answers) for part in parts}
            marks = {part: int(not fault) for part, fault in faults.items()}
            problems += [f"{file}: {problem}" for problem in _malformed(typed, faults)]
            files[f"{FEEDBACK}/feedback-{student['name']}.html"] = _page(
                task, student, typed=typed, faults=faults, answers=answers
            )
        else:
            problems.append(f"{student['identifier']}: no form was marked.")
        row = {"identifier": student["identifier"], "form": file}
        row |= {"total": sum(marks.values()) if marks else None, "out_of": len(parts)}
        row |= {part.name: marks.get(part.name) for part in parts}
        for column in words:
            row |= {column: typed.get(column, ""), f"{column}_mark": None}
        rows.append(row)
    problems = [one_line(problem) for problem in problems]
    if not returned:
        first = f"Check the folders' names. The first problem was: {problems[0]}"
        raise InputError(f"{forms} holds no form of this assignment that can be marked. {first}")
    files |= {PROBLEMS: "".join(f"{line}\n" for line in problems), GRADEBOOK: spreadsheet(rows)}
    write_new(folder, files, _CURE)
    return Marks(pd.DataFrame(rows), problems)


def _scheme(assignment: Path) -> tuple[ModuleType, dict[str, Any]]:
    try:
        scheme = json.loads((assignment / SCHEME).read_bytes())
        return TASKS[scheme["task"]], scheme["students"]
    except (OSError, ValueError, KeyError, TypeError):
        raise InputError(
            f"Cannot read {assignment / SCHEME}. Name the folder that `laserlife assign` made, or "
            "make it again with the same seed."
        ) from None


def _malformed(typed: dict[str, str], faults: dict[str, str]) -> list[str]:
    """What lost marks for the state of a form, and not for its reasoning."""
    found = {
        "no row for": [part for part in faults if part not in typed],
        "not one number in": [part for part, fault in faults.items() if fault == NOT_A_NUMBER],
    }
    if not any(map(typed.get, faults)):
        return ["it holds no answers, and has 0 marks."]
    return [f"{what} {', '.join(parts)}. Marked 0 there." for what, parts in found.items() if parts]


def _page(task: ModuleType, student: dict[str, Any], **marked: Any) -> str:
    return html(
        "_course/feedback.html",
        task=task,
        identifier=student["identifier"],
        figure=task.figure(pd.read_csv(io.StringIO(student["data"]), comment="#")),
        picture=picture,
        key_value=key_value,
        words_row=words_row,
        **marked,
    )
