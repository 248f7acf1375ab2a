"""Questions, each answer to which is tried on the table before it is offered."""

from collections.abc import Callable, Iterable, Mapping
from typing import Any, TypeAlias

import numpy as np

from .._models.checks import InputError
from .._models.notes import Choice, on_command_line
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

    def onward(self, answer: Keywords) -> Iterable[Keywords]:
        """``answer`` with each answer to its next question, if that leads to data in the end."""
        question = self.outcome(answer)
        # To drop the rows that contradict an earlier answer would only hide that it is wrong.
        if isinstance(question, Question) and not (answer and question.code == "bad_cell"):
            for more in (plus(answer, further) for further in question.answers):
                if self._entries(more) > self._entries(answer) and self._leads_on(more):
                    yield more

    def _entries(self, answer: Keywords) -> int:
        """An answer must add to what was said before, and not merely contradict it."""
        return sum(len(several(value)) for value in plus(self.given, answer).values())

    def _leads_on(self, answer: Keywords) -> bool:
        if not isinstance(outcome := self.outcome(answer), Question):
            return not isinstance(outcome, InputError)
        return len(self.done) > self.most or any(self.onward(answer))

    def dead_end(self) -> str:
        """The cause of an error, and of the next one if it is a question with no good answer."""
        error = self.outcome({})
        for first in getattr(error, "answers", ())[:1]:
            if isinstance(then := self.outcome(first), InputError):
                return f"{error.cause} If {_in_words(first)}: {then.cause}"
        return error.cause

    def offers(self) -> list[Keywords]:
        """The likeliest whole readings, and then the first answers that lead to others too."""
        first, whole = list(self.onward({}))[:_MOST_ANSWERS], list[Keywords]()
        queue = [(_oddness(answer, place), place, answer) for place, answer in enumerate(first)]
        while queue and len(self.done) < self.most:
            if len(whole) > 2 and len(whole) + len({x[1] for x in queue}) >= _ROOM:
                break
            queue.remove(likeliest := min(queue, key=lambda entry: entry[0]))
            oddness, root, answer = likeliest
            if isinstance(outcome := self.outcome(answer), InputError):
                further = enumerate(self.onward(answer))
                queue[:0] = [(oddness + _oddness(x, place), root, x) for place, x in further]
            elif not any(_same(outcome, self.outcome(other)) for other in whole):
                whole.append(answer)
        return whole + [first[root] for root in sorted({entry[1] for entry in queue})]

    def choice(self, answer: Keywords, tally: Callable[[Any], str]) -> Choice:
        outcome = self.outcome(answer)
        gives = "one more question" if isinstance(outcome, InputError) else tally(outcome)
        # A flag may be repeated, but a keyword replaces the one given before.
        whole = answer if on_command_line() else plus(self.given, answer)
        return Choice(f"{_in_words(answer)} ({gives})", {name: whole[name] for name in answer})


def _oddness(answer: Keywords, place: int) -> int:
    """How far an answer is from the likeliest. To drop rows or to compare groups comes last."""
    drops = "ignore" in answer.get("codes", {}).values() or "ignore_rows" in answer
    sorts = "filter" in answer.get("columns", {}).values() or "group_column" in answer
    rare = place > 0 and (drops or sorts or "status_column" in answer)
    return 4 if rare else min(place, 2)


def _in_words(answer: Keywords) -> str:
    parts = []
    for keyword, value in answer.items():
        words = WORDS["keywords"].get(keyword)
        if keyword in ("columns", "codes"):
            for meaning in dict.fromkeys(value.values()):
                names = listed((quoted(name) for name in value if value[name] == meaning), 4)
                word, _, detail = meaning.partition(" ")
                said = WORDS["meanings" if keyword == "codes" else "roles"].get(word, word)
                parts.append(f"{names} = {said} {detail}".strip())
        elif isinstance(value, Mapping):
            parts += [words.format(*pair) for pair in value.items()]
        elif isinstance(words, str):
            parts.append(words.format(listed(several(value))))
        else:
            parts.append(words[str(value)])
    return "; ".join(parts)


def _same(one: Any, other: Any) -> bool:
    """Whether two outcomes are data that would give the same answers."""
    if isinstance(one, InputError) or isinstance(other, InputError):
        return False
    if isinstance(one, Mapping):
        names = one.keys() - {"source", "notes"}
        return one.keys() == other.keys() and all(_same(one[x], other[x]) for x in names)
    return _same(vars(one), vars(other)) if hasattr(one, "notes") else np.array_equal(one, other)
