"""Questions, each answer to which is tried on the table before it is offered."""

from collections.abc import Callable, Iterable, Iterator, Mapping
from typing import Any, TypeAlias

import numpy as np

from .._models.checks import InputError
from .._models.notes import Choice, on_command_line
from .cells import Column
from .names import WORDS, listed, quoted

Keywords: TypeAlias = dict[str, Any]
_MOST_ANSWERS, _ROOM = 8, 6  # to one question; for choices, beyond which no more are unfolded


class Question(InputError):
    """A doubt, with the keywords of each answer, the likeliest first.

    With ``plain``, the first answer stands without asking, unless another gives other data.
    """

    def __init__(self, code: str, cause: str, *answers: Keywords, plain: bool = False) -> None:
        super().__init__(cause, code=code)
        self.answers, self.plain = answers, plain


def giving(role: str, *columns: Column) -> Keywords:
    """The answer that gives columns a role."""
    return {"columns": {column.key: role for column in columns}}


def coding(column: Column, meaning: str, *cells: str) -> Keywords:
    """The answer that gives cells a meaning."""
    return {"codes": {f"{column.key}:{cell}": meaning for cell in list(dict.fromkeys(cells))[:30]}}


def several(value: Any) -> list[Any]:
    """An option that takes one value or a list, as a list."""
    if isinstance(value, Iterable) and not isinstance(value, str):
        return list(value)
    return [] if value is None else [value]


def plus(earlier: Keywords, later: Keywords) -> Keywords:
    """Both sets of keywords. A later dict or list adds to an earlier one."""
    both = earlier | later
    for name in earlier.keys() & later.keys():
        if isinstance(later[name], Mapping):
            both[name] = {**earlier[name], **later[name]}
        elif isinstance(later[name], list):
            both[name] = list(dict.fromkeys([*several(earlier[name]), *later[name]]))
    return both


class Trials:
    """Readings of one file, with the ``given`` keywords and with answers added to them."""

    def __init__(self, attempt: Callable[[Keywords], Any], given: Keywords, most: int) -> None:
        self.attempt, self.given, self.most, self.done = attempt, given, most, dict[str, Any]()

    def outcome(self, answer: Keywords) -> Any:
        """The data, or the error."""
        if (key := repr(answer)) not in self.done:
            try:
                self.done[key] = self.attempt(plus(self.given, answer))
            except InputError as error:
                self.done[key] = error
                if isinstance(error, Question) and error.plain:
                    first = self.outcome(plus(answer, error.answers[0]))
                    if all(_same(first, self.outcome(x)) for x in self.onward(answer)):
                        self.done[key] = first
        return self.done[key]

    def onward(self, answer: Keywords) -> Iterator[Keywords]:
        """``answer`` with each answer to its next question that leads to data in the end."""
        question = self.outcome(answer)
        # To drop the rows that contradict an earlier answer would only hide that it is wrong.
        if isinstance(question, Question) and not (answer and question.code == "bad_cell"):
            for more in (plus(answer, further) for further in question.answers):
                if self._entries(more) <= self._entries(answer):
                    continue  # it merely contradicts what was said before
                found, tired = self.outcome(more), len(self.done) > self.most
                if not isinstance(found, InputError) or tired or any(self.onward(more)):
                    yield more

    def _entries(self, answer: Keywords) -> int:
        return sum(len(several(value)) for value in plus(self.given, answer).values())

    def offers(self) -> list[Keywords]:
        """The likeliest whole readings, and then the first answers that lead to others too."""
        first, whole = list(self.onward({}))[:_MOST_ANSWERS], list[Keywords]()
        queue = [(_oddness(answer, place), place, answer) for place, answer in enumerate(first)]
        while queue and len(self.done) < self.most:
            if len(whole) > 2 and len(whole) + len({entry[1] for entry in queue}) >= _ROOM:
                break
            queue.sort(key=lambda entry: entry[0])
            rank, root, answer = queue.pop(0)
            if isinstance(found := self.outcome(answer), InputError):
                queue[:0] = [
                    (rank + _oddness(x, i), root, x) for i, x in enumerate(self.onward(answer))
                ]
            elif not any(_same(found, self.outcome(other)) for other in whole):
                whole.append(answer)
        begun = [first[root] for root in sorted({entry[1] for entry in queue})]
        return whole + begun[: _MOST_ANSWERS + 1 - len(whole)]

    def choice(self, answer: Keywords, tally: Callable[[Any], str]) -> Choice:
        outcome = self.outcome(answer)
        gives = "one more question" if isinstance(outcome, InputError) else tally(outcome)
        # A flag may be repeated, but a keyword replaces the one given before.
        whole = answer if on_command_line() else plus(self.given, answer)
        return Choice(f"{in_words(answer)} ({gives})", {name: whole[name] for name in answer})


def _oddness(answer: Keywords, place: int) -> int:
    """How far an answer is from the likeliest. To drop rows or survivors comes last."""
    roles = {*answer.get("codes", {}).values(), *answer.get("columns", {}).values()}
    drops = "ignore" in answer.get("codes", {}).values() or "filter" in roles
    rare = drops or answer.keys() & {"ignore_rows", "status_column", "group_column"}
    return 4 if place and rare else min(place, 2)


def in_words(answer: Keywords) -> str:
    parts = []
    for keyword, value in answer.items():
        words = WORDS["keywords"][keyword]
        if keyword == "survivors":
            parts += [words.format(*pair) for pair in value.items()]
        elif isinstance(value, Mapping):
            for meaning in dict.fromkeys(value.values()):
                names = listed((quoted(name) for name in value if value[name] == meaning), 4)
                parts.append(f"{names} = {WORDS[words].get(meaning, meaning)}")
        else:
            said = words if isinstance(words, str) else words[str(value)]
            parts.append(said.format(listed(several(value))))
    return "; ".join(parts)


def _same(one: Any, other: Any) -> bool:
    """Whether two outcomes are data that would give the same answers."""
    if isinstance(one, InputError) or isinstance(other, InputError):
        return False
    if isinstance(one, Mapping):
        names = one.keys() - {"source", "notes"}
        return one.keys() == other.keys() and all(_same(one[x], other[x]) for x in names)
    return _same(vars(one), vars(other)) if hasattr(one, "notes") else np.array_equal(one, other)
