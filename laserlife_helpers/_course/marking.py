"""A folder of returned forms to a gradebook and a page of feedback for each student."""

from __future__ import annotations

import io
import json
import os
from pathlib import Path

import pandas as pd

from .._models.checks import InputError
from .._models.progress import steps
from .._models.summaries.tree import html
from .._reporting.report import picture
from .assignments import SCHEME
from .files import one_line, spreadsheet, write_missing
from .forms import collect
from .judging import UNREADABLE, Answer, judge
from .tasks import TASKS, questions

GRADEBOOK, FEEDBACK, PROBLEMS = "gradebook.csv", "feedback", "problems.txt"
_CURE = "Name a new folder, so that no marks of your own are lost."


def mark_forms(
    assignment: str | os.PathLike[str],
    forms: str | os.PathLike[str],
    folder: str | os.PathLike[str],
) -> tuple[pd.DataFrame, list[str]]:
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

    Returns
    -------
    gradebook : DataFrame
        A row for each student of the class. Without a form, the ``total`` is missing, not 0.
    problems : list of str
        The forms that are missing, misnamed or malformed, and what was done about each.
    """
    assignment, forms, folder = (Path(x).expanduser() for x in (assignment, forms, folder))
    try:
        scheme = json.loads((assignment / SCHEME).read_bytes())
        task, asked, students = TASKS[scheme["task"]], questions(scheme["task"]), scheme["students"]
    except (OSError, ValueError, KeyError, TypeError):
        message = f"Cannot read {assignment / SCHEME}. Name a folder made by `laserlife assign`."
        raise InputError(message, code="cannot_read") from None
    if os.path.exists(folder / GRADEBOOK):
        raise InputError(f"{folder / GRADEBOOK} exists. {_CURE}", code="file_exists")
    returned, problems = collect(forms, students)
    if not returned:
        message = f"{forms} is no folder with a form of this assignment that can be marked."
        raise InputError(" ".join([message, *problems[:1]]), code="no_forms")
    parts, rows, files = [part for question in asked for part in question.parts], [], {}
    common = {"task": scheme["task"], "questions": asked, "picture": picture}
    for name, student in steps("student", students.items()):
        file, typed = returned.get(name, ("", {}))
        marks = {}
        if name in returned:
            answers = {part: Answer(**answer) for part, answer in student["answers"].items()}
            faults = {part: judge(part, typed, answers) for part in parts}
            marks = {part: 0 if fault else 1 for part, fault in faults.items()}
            problems += [f"{file}: {problem}" for problem in _malformed(typed, faults)]
            figure = task.figure(pd.read_csv(io.StringIO(student["data"]), comment="#"))
            marked = {"typed": typed, "answers": answers, "faults": faults, "figure": figure}
            files[f"{FEEDBACK}/feedback-{student['name']}.html"] = html(
                "_course/feedback.html", student=student, **common, **marked
            )
        else:
            problems.append(f"{student['identifier']}: no form was marked.")
        row = {"identifier": student["identifier"], "form": file}
        row |= {"total": sum(marks.values()) if marks else None, "out_of": len(parts)}
        row |= {part: marks.get(part) for part in parts}
        for question in asked:
            row |= {question.words: typed.get(question.words, ""), f"{question.words}_mark": None}
        rows.append(row)
    problems = [one_line(problem) for problem in problems]
    files[PROBLEMS] = "".join(f"{problem}\n" for problem in problems)
    files[GRADEBOOK] = spreadsheet(rows[0], (row.values() for row in rows))
    write_missing(folder, files, _CURE)
    return pd.DataFrame(rows), problems


def _malformed(typed: dict[str, str], faults: dict[str, str]) -> list[str]:
    """What lost marks for the state of a form, and not for its reasoning."""
    if not any(map(typed.get, faults)):
        return ["it holds no answers, and has 0 marks."]
    found = {
        "no row for": [part for part in faults if part not in typed],
        "another form or unit than was asked for in": [
            part for part, fault in faults.items() if fault == UNREADABLE
        ],
    }
    return [f"{what} {', '.join(parts)}. Marked 0 there." for what, parts in found.items() if parts]
