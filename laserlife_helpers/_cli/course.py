"""The commands for teaching: ``laserlife chapters``, ``assign`` and ``mark``."""

import argparse
from collections.abc import Callable
from importlib.util import find_spec
from pathlib import Path

from .._models.wording import counted
from .options import NewCommand, flags

_SHORTEST_SAFE_SEED = 16
_PUBLISHED_SEED = "your own secret phrase"  # the placeholder in the instructors' guide
_KEPT = {
    "kept": "it differs from the book's. Rename it and run again for a fresh copy.",
    "kept with solutions": "it HOLDS SOLUTIONS. Use a new folder for the students' copies.",
}


def add_parsers(new_command: NewCommand) -> None:
    def command(name: str, job: str, run: object, **paths: str) -> Callable[..., None]:
        description = f"This will {job}. No file is ever replaced."
        parser = new_command(name, help=job, description=description)
        for path, meaning in paths.items():
            parser.add_argument(path, type=lambda text: Path(text).expanduser(), help=meaning)
        parser.set_defaults(run=run)
        return flags(parser, "settings")

    new = "the folder to write into, which is made if it does not exist"
    add = command("chapters", "write the book's notebooks into a folder", _chapters, DIR=new)
    add("--student", "put empty answer cells in place of the solutions")
    job = "make a simulated data set and a form for each student, and an answer key"
    add = command("assign", job, _assign, FILE="text, one identifier a line, no heading", DIR=new)
    add("--seed TEXT", "any text; whoever knows it can remake the answer key", required=True)
    tasks = "ovens", "rack", "modes"
    add("--task NAME", "%(choices)s; default: ovens", choices=tasks, default="ovens")
    job = "mark a class's answer forms, and write a gradebook and pages of feedback"
    made, forms = "the folder that `laserlife assign` made", "a folder of forms, CSV or .xlsx"
    command("mark", job, _mark, DIR=made, FORMS=forms, OUT=new)


def _chapters(args: argparse.Namespace) -> str:
    from .._course.chapters import write_chapters

    outcome = write_chapters(args.DIR, student=args.student)
    written = counted(list(outcome.values()).count("written"), "file")
    lines = [f"Wrote {written} into {args.DIR}, {'without' if args.student else 'with'} solutions."]
    lines += [f"Kept {name}: {_KEPT[state]}" for name, state in outcome.items() if state in _KEPT]
    if not (find_spec("jupyterlab") and find_spec("ipywidgets")):
        lines.append("The notebooks need Jupyter: pip install jupyterlab ipywidgets")
    return "\n".join([*lines, f"Run `jupyter lab` in that folder and open {next(iter(outcome))}."])


def _assign(args: argparse.Namespace) -> str:
    from .._course.assignments import HANDOUTS, KEY, read_identifiers, write_assignments

    identifiers = read_identifiers(args.FILE)
    write_assignments(identifiers, args.DIR, seed=args.seed, task=args.task)
    lines = [
        f"Simulated data sets: {len(identifiers)}, {identifiers[0]!r} to {identifiers[-1]!r}.",
        f"For the students: {args.DIR / HANDOUTS}",
        f"For you alone:    {(args.DIR / KEY).parent}",
        "The seed is stored nowhere. Keep it, to remake these files or to add a student.",
    ]
    if len(args.seed) < _SHORTEST_SAFE_SEED or args.seed.strip().lower() == _PUBLISHED_SEED:
        lines.append("Warning: a student could guess this seed. Prefer four random words.")
    return "\n".join(lines)


def _mark(args: argparse.Namespace) -> str:
    from .._course.marking import FEEDBACK, GRADEBOOK, PROBLEMS, mark_forms

    gradebook, problems = mark_forms(args.DIR, args.FORMS, args.OUT)
    lines = [
        f"Marked {gradebook.total.count()} of {counted(len(gradebook), 'student')}.",
        f"Gradebook, with the words to mark: {args.OUT / GRADEBOOK}",
        f"A page for each student marked:    {args.OUT / FEEDBACK}",
    ]
    if problems:
        lines.append("\n  ".join([f"To look into, also in {args.OUT / PROBLEMS}:", *problems]))
    return "\n".join(lines)
