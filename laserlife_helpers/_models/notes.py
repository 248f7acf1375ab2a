"""What the package says beside its numbers: notes, and the choices that a question offers.

A program goes by a note's code and never by its words. A sentence names an option through
``option``, which spells it as a keyword in Python and as a flag on the command line.
"""

from collections.abc import Callable, Iterator, Mapping, Sequence
from contextlib import contextmanager
from contextvars import ContextVar
from dataclasses import dataclass
from typing import Any, Self

_FLAGS = {
    "since": "from",
    "at": "use",
    "group_column": "group",
    "columns": "column",
    "codes": "code",
    "ignore_rows": "ignore-row",
    "random_energy_ev": "random-energy",
}
"""The keywords whose flags have other names."""
QUOTE: ContextVar[Callable[[str], str] | None] = ContextVar("quote", default=None)
"""The command sets this to its shell's way of quoting a word. Messages then name flags."""
_MODE: ContextVar[str] = ContextVar("mode", default="")
_HELD = ("assume", "shape", "sigma")
"""What earlier tests say of one failure mode, and must not be advised for all."""


class Note(str):
    """A sentence about a result, with a code by which a program can tell it.

    Attributes
    ----------
    code : str
        Such as ``"few_failures"``. Codes stay from one release to the next, and words may change.
    kind : {"warning", "assumption"}
        A warning could change the decision, and is rare. An assumption is what the answer takes
        for granted, as any such test must.
    fact, advice : str
        The sentence's two parts. A report gives the fact alone, since its reader runs nothing.
    """

    code: str
    kind: str
    fact: str
    advice: str
    _keywords: Mapping[str, Any]
    """Those that follow the advice, if a later analysis may have to offer them as a choice."""

    def __new__(cls, code: str, kind: str, fact: str, advice: str = "", **keywords: Any) -> Self:
        note = super().__new__(cls, f"{fact} {advice}".strip())
        note.code, note.kind, note.fact, note.advice = code, kind, fact, advice
        note._keywords = keywords
        return note

    def __getnewargs_ex__(self) -> tuple[tuple[str, ...], Mapping[str, Any]]:
        return (self.code, self.kind, self.fact, self.advice), self._keywords


def warning(code: str, fact: str, advice: str = "", **keywords: Any) -> Note:
    return Note(code, "warning", fact, advice, **keywords)


def assumption(code: str, fact: str, advice: str = "", **keywords: Any) -> Note:
    return Note(code, "assumption", fact, advice, **keywords)


def notes_of_parts(parts: Mapping[str, Any]) -> list[Note]:
    """The notes of modes or groups, each under its part's name. One that all share stands once."""
    return [
        note
        if all(note in other.notes for other in parts.values())
        else Note(note.code, note.kind, f"{name}: {note.fact}", note.advice, **note._keywords)
        for name, part in parts.items()
        for note in part.notes
    ]


class Noted:
    """A result that has ``notes``."""

    notes: Sequence[Note]

    @property
    def warnings(self) -> tuple[Note, ...]:
        """The notes that could change the decision."""
        return tuple(dict.fromkeys(note for note in self.notes if note.kind == "warning"))

    @property
    def assumptions(self) -> tuple[Note, ...]:
        """The notes that say what is taken for granted."""
        return tuple(dict.fromkeys(note for note in self.notes if note.kind == "assumption"))


@dataclass(frozen=True)
class Choice:
    """One answer to a question: the same call, with these ``keywords`` added, goes on."""

    meaning: str
    keywords: Mapping[str, Any]

    @property
    def flags(self) -> list[str]:
        """The same for the command line."""
        return [word for pair in self.keywords.items() for word in _flag_words(*pair)]

    def __str__(self) -> str:
        separator = " " if on_command_line() else ", "
        return f"{self.meaning}: {separator.join(option(*x) for x in self.keywords.items())}"


def option(keyword: str, value: Any = ...) -> str:
    """An option as the user would type it: ``weak=True`` or ``--weak``, ``shape=...``."""
    if keyword in _HELD and (mode := _MODE.get()):
        keyword, value = "each", {mode: {keyword: value}}
    if quote := QUOTE.get():
        return " ".join(map(quote, _flag_words(keyword, value)))
    return f"{keyword}={_literal(value)}"


@contextmanager
def about_mode(name: str) -> Iterator[None]:
    """Within this, ``option`` spells what is to be assumed for this failure mode, if any, alone."""
    token = _MODE.set(name)
    try:
        yield
    finally:
        _MODE.reset(token)


def on_command_line() -> bool:
    return QUOTE.get() is not None


def flag_of(keyword: str) -> str:
    return "--" + _FLAGS.get(keyword, keyword.replace("_", "-"))


def _flag_words(keyword: str, value: Any) -> list[str]:
    """A list repeats its flag, and so does a dict, as ``--use NAME=VALUE``."""
    if keyword == "each":
        own = [(mode, *x) for mode in value for x in value[mode].items() if x[0] in _HELD]
        return [word for setting in own for word in _mode_flag_words(*setting)]
    flag = flag_of(keyword)
    if value is True or value is ...:
        return [flag]
    if isinstance(value, Mapping):
        sign = ":" if keyword == "stress" else "="
        words = [f"{name}{sign}{_word(x)}" for name, x in value.items()]
    else:
        words = list(map(_word, value if isinstance(value, list | tuple) else [value]))
    # Standing alone, a word that starts with a dash would be taken for a flag.
    pairs = ([f"{flag}={word}"] if word.startswith("-") else [flag, word] for word in words)
    return [word for pair in pairs for word in pair]


def _mode_flag_words(mode: str, keyword: str, value: Any) -> list[str]:
    """A mode's own flag takes the mode first, as ``--mode-assume MODE=NAME=VALUE``."""
    if keyword != "assume":
        return _flag_words(f"mode_{keyword}", {mode: value})
    held = {"COLUMN": ...} if value is ... else value or {}
    return _flag_words("mode_assume", {f"{mode}={x}": held[x] for x in held} or {mode: "none"})


def _word(value: Any) -> str:
    if value is ...:
        return "VALUE"
    if isinstance(value, Mapping):  # the steps of a schedule
        return ",".join(f"{_word(time)}:{_word(x)}" for time, x in value.items())
    return f"{value:.12g}" if isinstance(value, float) else str(value)


def _literal(value: Any) -> str:
    if isinstance(value, Mapping):
        return "{" + ", ".join(f"{_literal(k)}: {_literal(x)}" for k, x in value.items()) + "}"
    if isinstance(value, list | tuple):
        return f"[{', '.join(map(_literal, value))}]"
    if isinstance(value, str):
        text = repr(str(value))
        return text if '"' in value or "'" in value else f'"{text[1:-1]}"'
    return "..." if value is ... else _word(value)
