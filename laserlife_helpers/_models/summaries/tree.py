"""The tree of results: named numbers for programs, and sections for people."""

from __future__ import annotations

import math
import textwrap
from collections.abc import Callable, Iterator, Mapping, Sequence
from dataclasses import dataclass, field, fields, is_dataclass, replace
from functools import cache
from typing import Any, NamedTuple, TypeAlias

import numpy as np

from ..estimate import Estimate
from ..lifedata import LifeData
from ..notes import Note, Noted
from ..wording import printable, unbroken
from .phrases import Verdict, estimate_table, interval_sentence

Table: TypeAlias = Sequence[Sequence[str]]
"""Its first row heads the columns."""
_WIDTH, _FIRST_COLUMN, _COLUMN = 80, 30, 9


class Figure(NamedTuple):
    """A plot that a report will draw, as ``plots.<plot>(subject, **options)``."""

    plot: str
    subject: object
    options: Mapping[str, Any]
    description: str
    caption: str


@dataclass(frozen=True)
class Section:
    """Only a report draws the ``figures``, and lists the ``rows`` of data."""

    title: str
    sentences: Sequence[str] = ()
    table: Table = ()
    figures: Sequence[Figure] = ()
    rows: LifeData | None = None


class ByStress(dict[str, Any]):
    """Values under the names of stresses, which the command gives back as they were typed."""


@dataclass(frozen=True, repr=False, eq=False)
class Summary(Noted):
    """All that is reported of a result, as a fit's ``summary()`` returns it.

    It prints as the command does, and a notebook shows its tables. ``summary["b10"]`` gives the
    value of that key of the command's JSON, with an :class:`Estimate` for each interval. The notes
    and the verdict are attributes instead.

    Attributes
    ----------
    answer : str
        What was asked, in a sentence or two.
    verdict : Verdict or None
        On the requirement, if one was given. Its attribute ``passed`` says whether that is met.
    parameters : dict of Estimate
        Those of a single fit.
    warnings, assumptions : tuple of Note

    Examples
    --------
    >>> import laserlife_helpers as ll
    >>> model = ll.fit(ll.LifeData.from_times([500, 1500]), "exponential")
    >>> summary = model.summary(method="exact", one_sided=True, require=5e6)
    >>> summary["mean_life"]
    1000 (95 % exact lower bound 317.7)
    >>> summary.verdict.passed, summary.to_dict()["failures"]
    (True, 2)
    """

    values: Mapping[str, Any]
    notes: tuple[Note, ...]
    parameters: Mapping[str, Estimate] = field(default_factory=dict)
    answer: str = ""
    verdict: Verdict | None = None
    sections: Sequence[Section] = ()
    title: str = "Life-test report"
    source: str = ""

    def __getitem__(self, key: str) -> Any:
        return self.values[key]

    def __iter__(self) -> Iterator[str]:
        return iter(self.values)

    def _with(self, values: Mapping[str, Any], *notes: Note) -> Summary:
        every_note = tuple(dict.fromkeys([*self.notes, *notes]))
        return replace(self, values={**self.values, **values}, notes=every_note)

    def to_dict(self, *, names: Mapping[str, str] | None = None) -> dict[str, Any]:
        """The command's JSON, as plain Python. ``names`` gives stresses other names in it."""
        verdict = self.verdict and ("pass" if self.verdict.passed else "fail")
        judged = {"verdict": verdict, "requirement": plain_data(self.verdict, {})}
        return plain_data(self, names or {}) | judged

    def to_text(self, *, shown: Callable[[str], str] = printable) -> str:
        """What the command prints. ``shown`` respells each text before it is laid out."""
        blocks = [_wrapped(shown(lead), "", "") for lead in self._leads]
        for section in self._printed(bullet="- "):
            lines = [_wrapped(shown(sentence), "  ", "    ") for sentence in section.sentences]
            table = [[shown(cell).replace("\n", " ") for cell in row] for row in section.table]
            blocks.append("\n".join([shown(section.title), *lines, *_aligned(table)]))
        return "\n\n".join(blocks)

    def __repr__(self) -> str:
        return self.to_text()

    def _repr_html_(self) -> str:
        return html(sections=[Section("", self._leads), *self._printed(bullet="")])

    @property
    def _leads(self) -> list[str]:
        return [str(lead) for lead in (self.answer, self.verdict) if lead]

    def _printed(self, bullet: str) -> list[Section]:
        warnings = Section("Warnings", [bullet + note for note in self.warnings])
        assumptions = Section("Assumptions", [bullet + note for note in self.assumptions])
        return [x for x in (warnings, *self.sections, assumptions) if x.sentences or x.table]


def estimate_section(title: str, estimates: Mapping[str, Estimate], *sentences: str) -> Section:
    how = interval_sentence(*estimates.values())
    return Section(title, [*sentences, *how], estimate_table(estimates))


class Printed(Noted):
    """A result that prints as its notes, and those sections of its summary that hold estimates."""

    def _sections(self) -> Sequence[Section]:
        raise NotImplementedError

    def __repr__(self) -> str:
        return repr(Summary({}, tuple(self.notes), sections=self._sections()))

    def _repr_html_(self) -> str:
        return Summary({}, tuple(self.notes), sections=self._sections())._repr_html_()


def _wrapped(sentence: str, indent: str, hanging: str) -> str:
    wrapper = textwrap.TextWrapper(
        _WIDTH, indent, hanging, break_long_words=False, break_on_hyphens=False
    )
    return wrapper.fill(unbroken(sentence)).replace("\N{NO-BREAK SPACE}", " ")


def _aligned(table: Table) -> Iterator[str]:
    """The first column to the left and the rest to the right."""
    widths = [max(_COLUMN, *map(len, column)) for column in zip(*table, strict=True)]
    for name, *cells in table:
        padded = [name.ljust(max(widths[0], _FIRST_COLUMN)), *map(str.rjust, cells, widths[1:])]
        yield f"  {'  '.join(padded)}".rstrip()


def html(template: str = "_models/summaries/notebook.html", **content: object) -> str:
    """Fill one of the package's templates, in which a user's text is never anything but text."""
    return _renderer(template)(content)


@cache
def _renderer(template: str) -> Callable[..., str]:
    import jinja2  # which a command that writes no page does not wait for

    environment = jinja2.Environment(
        loader=jinja2.PackageLoader("laserlife_helpers", "."),
        autoescape=True,
        finalize=lambda value: value if hasattr(value, "__html__") else printable(str(value)),
        undefined=jinja2.StrictUndefined,
        trim_blocks=True,
        lstrip_blocks=True,
    )
    environment.filters["unbroken"] = unbroken
    return environment.get_template(template).render


def plain_data(item: Any, names: Mapping[str, str]) -> Any:
    """Any branch of the tree as JSON holds it, with None for a number that is not finite."""
    if isinstance(item, Summary):
        notes = [{"code": x.code, "kind": x.kind, "text": x} for x in dict.fromkeys(item.notes)]
        said = {"warnings": item.warnings, "assumptions": item.assumptions, "notes": notes}
        item = {**item.values, **said}
    elif is_dataclass(item):
        item = {x.name: getattr(item, x.name) for x in fields(item)}
    elif isinstance(item, ByStress):
        item = {names.get(name, name): value for name, value in item.items()}
    elif isinstance(item, np.ndarray | np.generic):
        item = item.tolist()

    if isinstance(item, Mapping):
        return {key: plain_data(value, names) for key, value in item.items()}
    if isinstance(item, list | tuple):
        return [plain_data(value, names) for value in item]
    if isinstance(item, float) and not math.isfinite(item):
        return None
    return str(item) if isinstance(item, Note) else item
