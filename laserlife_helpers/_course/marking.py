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
from .forms import Form, collect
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
        A row for each student of the class. Without answers, the ``total`` is missing, not 0.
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
    returned, problems = collect(forms, scheme)
    if not returned:
        message = f"{forms} is no folder with a form of this assignment that can be marked."
        raise InputError(" ".join([message, *problems[:1]]), code="no_forms")
    parts, rows, files = [part for question in asked for part in question.parts], [], {}
    common = {"task": scheme["task"], "questions": asked, "picture": picture}
    keys = {name: {k: Answer(**x["answers"][k]) for k in parts} for name, x in students.items()}
    for name, student in steps("student", students.items()):
        file, typed, stray = returned.get(name, Form("", {}, ""))
        marks = {}
        if stray:
            problems.append(f"{file}: text outside the answers is not marked: {stray:.500}")
        if any(map(typed.get, parts)):
            faults = {part: judge(part, typed, keys[name]) for part in parts}
            marks = {part: int(not fault) for part, fault in faults.items() if fault != UNREADABLE}
            problems += [f"{file}: {problem}" for problem in _doubts(name, typed, keys)]
            figure = task.figure(pd.read_csv(io.StringIO(student["data"]), comment="#"))
            marked = {"typed": typed, "answers": keys[name], "faults": faults, "marks": marks}
            files[f"{FEEDBACK}/feedback-{student['name']}.html"] = html(
                "_course/feedback.html", student=student, figure=figure, **common, **marked
            )
        else:
            cause = f"{file} holds no answers to mark" if file else "no form was marked"
            problems.append(f"{student['identifier']}: {cause}.")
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


def _doubts(name: str, typed: dict[str, str], keys: dict[str, dict[str, Answer]]) -> list[str]:
    """What is left for the instructor to judge. Two numbers may fit another key by chance."""
    own, numbers = keys[name], [k for k, x in keys[name].items() if not isinstance(x.right[0], str)]
    found = [f"no row for {part}. Marked 0 there." for part in own if part not in typed]
    found += [f"mark {x} yourself: {typed[x]!r}" for x in own if judge(x, typed, own) == UNREADABLE]
    hits = {other: sum(not judge(x, typed, keys[other]) for x in numbers) for other in keys}
    if hits[best := max(hits, key=lambda other: hits[other])] > max(hits[name], 2):
        found.append(f"{hits[best]} numbers fit the key of {best}, and {hits[name]} its own.")
    return found
