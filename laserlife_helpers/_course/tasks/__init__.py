"""The assignments. Each is a sheet in Markdown, which quotes its module's constants, and:

- ``simulate(generator)``, which gives one student's table and the true values behind it. The
  table's ``attrs`` are values given to that student alone, which head their file;
- ``solve(table)``, which gives each part's ``Answer``, and the model checks, from the table alone;
- ``figure(table)``, which gives the reference plot.

They use the public package, as a student does. Simulations take uniform draws only,
because NumPy is free to change how it draws from other distributions, and a seed must give a
latecomer's class the data that it already has.
"""

import re
from pathlib import Path
from typing import NamedTuple

from . import modes, ovens, rack

TASKS = {"ovens": ovens, "rack": rack, "modes": modes}
_GOOD = "**A good answer:** "


class Question(NamedTuple):
    """Each of the ``parts`` is one mark, and ``words`` names the row for the answer in words."""

    text: str
    parts: dict[str, str]
    words: str
    good_answer: str


def sheet(task: str, *, good_answers: bool = True) -> str:
    """The task in Markdown. The instructor's copy says what to look for in the words."""
    rules, text = (Path(__file__).with_name(f"{x}.md").read_text("utf-8") for x in ("rules", task))
    paragraphs = text.format(RULES=rules.strip(), **vars(TASKS[task])).strip().split("\n\n")
    return "\n\n".join(x for x in paragraphs if good_answers or not x.startswith(_GOOD)) + "\n"


def questions(task: str) -> list[Question]:
    """Under each heading the sheet has three paragraphs: the question, its parts and the answer."""
    found = []
    for block in sheet(task).split("## Question ")[1:]:
        number, text, parts, good = block.strip().split("\n\n")
        asked = dict(re.findall(r"- `(\w+)`: (.+)", parts))
        found.append(Question(text, asked, f"words_{number}", good.removeprefix(_GOOD)))
    return found
