"""A different simulated data set and a form for each student, and the instructor's key."""

import codecs
import hashlib
import json
import re
import unicodedata
from collections.abc import Iterable, Sequence
from dataclasses import asdict
from pathlib import Path
from typing import Any

import numpy as np

from .._models.checks import InputError
from .._models.progress import steps
from .files import spreadsheet, write_missing
from .tasks import TASKS, questions, sheet

HANDOUTS, KEY, SCHEME = "handouts", "instructor/answer-key.csv", "instructor/marking.json"
_LONGEST_NAME_BYTES = 150


def read_identifiers(path: Path) -> list[str]:
    """Read one identifier a line.

    The encoding is never guessed: a guess could change with the other lines of the file, and a
    student's data with it.
    """
    try:
        raw = path.read_bytes()
        utf_16 = raw.startswith((codecs.BOM_UTF16_LE, codecs.BOM_UTF16_BE))
        text = raw.decode("utf-16" if utf_16 else "utf-8-sig")
    except (OSError, UnicodeError) as error:
        cause = getattr(error, "strerror", "it is not UTF-8 text, so save it as that")
        raise InputError(f"Cannot read {path}: {cause}.", code="cannot_read") from None
    lines = [unicodedata.normalize("NFC", x.strip()) for x in text.splitlines() if x.strip()]
    if not lines or re.search(r"[\x00-\x1f]", "".join(lines)):
        message = f"{path} must be plain text, with one identifier a line and no tab."
        raise InputError(message, code="bad_identifier")
    return lines


def write_assignments(
    identifiers: Sequence[str], folder: Path, *, seed: str, task: str = "ovens"
) -> None:
    """Write the hand-outs and the key, or nothing if that would change an existing file."""
    if not seed.strip():
        raise InputError("The seed is empty. Give a phrase that the students cannot guess.")
    files = {f"{HANDOUTS}/task-{task}.md": sheet(task, good_answers=False)}
    asked, key, students, stamps = questions(task), [], {}, {}
    blank = {"form": "Leave this row as it is"}
    for number, question in enumerate(asked, start=1):
        rows = question.parts | {question.words: "Your answer in words"}
        blank |= {part: f"{number}. {ask}" for part, ask in rows.items()}
    for name, identifier in steps("student", _file_names(identifiers).items()):
        student, more = make_assignment(identifier, seed, task)
        # A student keeps all tasks in one folder, so each name holds the task's. The prefixes keep
        # clear of Windows' reserved names, such as CON.
        data, form = f"simulated-{name}-{task}.csv", f"answers-{name}-{task}"
        files[f"{HANDOUTS}/{data}"] = student["data"]
        # A website may rename the file, so it holds its name. A digest ties it to its data.
        stamps[form] = f"{form} {hashlib.sha256(student['data'].encode()).hexdigest()[:8]}"
        top, *rest = ({"part": part, "question": ask, "answer": ""} for part, ask in blank.items())
        files[f"{HANDOUTS}/{form}.csv"] = spreadsheet([top | {"answer": stamps[form]}, *rest])
        right = {part: student["answers"][part].right[0] for x in asked for part in x.parts}
        key.append({"identifier": identifier, "file": data, **right, **more})
        students[form] = {"identifier": identifier, "name": name, **student}
    files["instructor/task-with-notes.md"] = sheet(task)
    files[KEY] = spreadsheet(key)
    scheme = {"task": task, "blank": blank, "stamps": stamps, "students": students}
    files[SCHEME] = json.dumps(scheme, default=asdict)
    cure = "Name a new folder for each task or list: the same seed gives a student the same data."
    write_missing(folder, files, cure)


def make_assignment(
    identifier: str, seed: str, task: str = "ovens"
) -> tuple[dict[str, Any], dict[str, object]]:
    """One student's ``data`` as CSV and their ``answers``; and the model checks and the truth."""
    # A one-way hash, so that recovering one student's generator reveals nothing of the seed, or
    # of the same student's other tasks.
    phrase = unicodedata.normalize("NFC", seed).encode(errors="backslashreplace")
    secret = hashlib.pbkdf2_hmac("sha256", phrase, f"{task}\n{identifier}".encode(), 20_000)
    generator = np.random.default_rng(int.from_bytes(secret))
    for tries_left in reversed(range(100)):
        table, truth = TASKS[task].simulate(generator)
        try:
            answers, checks = TASKS[task].solve(table)
            break
        except InputError:  # the rare test that gets a question or a refusal is run again
            if not tries_left:
                raise
    top = ["Simulated: no laser was measured.", *(f"Your {k}: {x}" for k, x in table.attrs.items())]
    data = "".join(f"# {line}\n" for line in top) + table.to_csv(index=False, lineterminator="\n")
    return {"data": data, "answers": answers}, checks | {f"{k}_true": x for k, x in truth.items()}


def _file_names(identifiers: Iterable[str]) -> dict[str, str]:
    """Each identifier under a name for its files that is valid, and its own, on every system."""
    found: dict[str, tuple[str, str]] = {}
    for identifier in identifiers:
        kept = (x if x in ".-@" or unicodedata.category(x)[0] in "LMN" else "_" for x in identifier)
        name = "".join(kept)
        if (folded := name.upper().casefold()) in found or len(name.encode()) > _LONGEST_NAME_BYTES:
            raise InputError(
                f"The identifier {identifier[:60]!r} cannot name a file of its own. Keep it short, "
                "list it once, and let it differ from the rest in more than case or punctuation.",
                code="bad_identifier",
            )
        found[folded] = name, identifier
    return dict(found.values())
