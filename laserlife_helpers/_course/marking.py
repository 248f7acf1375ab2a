"""A folder of returned forms to a gradebook and a page of feedback for each student."""

from __future__ import annotations

import io
import json
import os
from pathlib import Path
from typing import Any

import pandas as pd

from .._models.checks import InputError
from .._models.progress import steps
from .._models.summaries.tree import html
from .._reporting.report import picture
from .assignments import SCHEME
from .files import one_line, spreadsheet, write_missing
from .forms import Form, collect
from .judging import UNREADABLE, judge, read_numbers
from .tasks import TASKS, Question, questions
from .tasks.key import Answer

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
        asked, students = questions(scheme["task"]), scheme["students"]
    except (OSError, ValueError, KeyError, TypeError):
        message = f"Cannot read {assignment / SCHEME}. Name a folder made by `laserlife assign`."
        raise InputError(message, code="cannot_read") from None
    if os.path.exists(folder / GRADEBOOK):
        raise InputError(f"{folder / GRADEBOOK} exists. {_CURE}", code="file_exists")
    returned, problems = collect(forms, scheme)
    if not returned:
        message = f"{forms} is no folder with a form of this assignment that can be marked."
        raise InputError(" ".join([message, *problems[:1]]), code="no_forms")
    parts = [part for question in asked for part in question.parts]
    keys = {name: {k: Answer(**x["answers"][k]) for k in parts} for name, x in students.items()}
    rows, files = [], {}
    for name, student in steps("student", students.items()):
        form, faults = returned.get(name, Form("", {}, "")), {}
        if form.stray:
            problems.append(f"{form.file}: text beside the answers, not marked: {form.stray:.500}")
        if any(form.typed.get(part) for part in parts):
            faults = judge(form.typed, keys[name])
            problems += [f"{form.file}: {x}" for x in _doubts(name, form.typed, faults, keys)]
            table = pd.read_csv(io.StringIO(student["data"]), comment="#")
            files[f"{FEEDBACK}/feedback-{student['name']}.html"] = html(
                "_course/feedback.html",
                task=scheme["task"],
                questions=asked,
                identifier=student["identifier"],
                typed=form.typed,
                answers=keys[name],
                faults=faults,
                unreadable=UNREADABLE,
                figure=TASKS[scheme["task"]].figure(table),
                picture=picture,
            )
        else:
            cause = f"{form.file} holds no answers to mark" if form.file else "no form was marked"
            problems.append(f"{student['identifier']}: {cause}.")
        rows.append({"identifier": student["identifier"], **_row(form, faults, asked)})
    problems = [one_line(problem) for problem in problems]
    files[PROBLEMS] = "".join(f"{problem}\n" for problem in problems)
    files[GRADEBOOK] = spreadsheet(rows)
    write_missing(folder, files, _CURE)
    return pd.DataFrame(rows), problems


def _row(form: Form, faults: dict[str, str], asked: list[Question]) -> dict[str, Any]:
    """A row of the gradebook, which is empty wherever the instructor is to give the mark."""
    marks = {part: 0 if fault else 1 for part, fault in faults.items() if fault != UNREADABLE}
    parts = {part: marks.get(part) for question in asked for part in question.parts}
    total = sum(marks.values()) if marks else None
    row = {"form": form.file, "total": total, "out_of": len(parts), **parts}
    for question in asked:
        row |= {question.words: form.typed.get(question.words, ""), f"{question.words}_mark": None}
    return row


def _doubts(
    name: str, typed: dict[str, str], faults: dict[str, str], keys: dict[str, dict[str, Answer]]
) -> list[str]:
    """What is left for the instructor to judge. Two numbers may fit another key by chance."""
    found = [f"no row for {part}. Marked 0 there." for part in faults if part not in typed]
    found += [f"mark {x} yourself: {typed[x]!r}" for x in faults if faults[x] == UNREADABLE]
    numbers = read_numbers(typed, keys[name]).items()
    hits = {other: sum(not keys[other][k].fault(x) for k, x in numbers) for other in keys}
    if hits[best := max(hits, key=lambda other: hits[other])] > max(hits[name], 2):
        found.append(f"{hits[best]} numbers fit the key of {best}, and {hits[name]} its own.")
    return found
