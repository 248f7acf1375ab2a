"""Questions, each answer to which is tried on the table before it is offered."""

from collections.abc import Callable, Iterable, Mapping
from typing import Any, NamedTuple, TypeAlias

import numpy as np

from .._models.checks import InputError
from .._models.wording import listed, quoted
from .cells import Column
from .names import WORDS

Keywords: TypeAlias = dict[str, Any]
_MOST_WHOLE, _MOST_BEGUN = 6, 3
_SLIP = 3  # how much later a reading comes if it takes some cell for a slip


class Question(InputError):
    """A doubt, with the keywords of each answer, the likeliest first."""

    def __init__(self, code: str, cause: str, *answers: Keywords) -> None:
        super().__init__(cause, code=code)
        self.answers = answers


class Offer(NamedTuple):
    rank: int  # 0 if it gives the likeliest answer to every question
    answer: Keywords
    first: Keywords  # the part of it that answers the first question
    causes: list[str]
    data: Any = None


def giving(role: str, *columns: Column) -> Keywords:
    """The answer that gives columns a role."""
    return {"columns": {column.key: role for column in columns}}


def coding(column: Column, meaning: str, *cells: str) -> Keywords:
    """The answer that gives cells a meaning."""
    lead = "" if column.stacked else f"{column.key}:"
    return {"codes": {lead + cell: meaning for cell in list(dict.fromkeys(cells))[:30]}}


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


def offers(attempt: Callable[[Keywords], Any], question: InputError, trials: int) -> list[Offer]:
    """The likeliest whole readings that differ, and then some answers to the question alone.

    An answer that leads to another question is tried again with each answer to that.
    """
    queue = _onward(Offer(0, {}, {}, []), question)
    begun, whole, tried = list(queue), list[Offer](), list[Keywords]([{}])
    while queue and len(tried) <= trials and len(whole) < _MOST_WHOLE:
        if (offer := queue.pop(0)).answer not in tried:
            tried.append(offer.answer)
            if isinstance(found := outcome_of(attempt, offer.answer), InputError):
                queue = sorted(_onward(offer, found) + queue, key=lambda offer: offer.rank)
            elif not any(same(found, other.data) for other in whole):
                whole.append(offer._replace(data=found))
    alive = [offer.first for offer in queue if offer.first != offer.answer]
    return whole + [x for x in begun if x.first in alive or not whole][:_MOST_BEGUN]


def _onward(offer: Offer, question: InputError) -> list[Offer]:
    answers = {repr(x): plus(offer.answer, x) for x in getattr(question, "answers", ()) if x}
    # To drop the rows that contradict an earlier answer would only hide that it is wrong.
    contradicts = offer.answer.keys() & {"columns", "layout", "decimal"}
    if contradicts and question.code == "bad_column":
        answers = {key: x for key, x in answers.items() if "ignore_rows" not in key}
    causes = [*offer.causes, question.cause]
    late = offer.rank + (_SLIP if question.code == "bad_cell" else 0)
    return [Offer(i, x, offer.first or x, causes) for i, x in enumerate(answers.values(), late)]


def outcome_of(attempt: Callable[..., Any], *arguments: Any) -> Any:
    """The data, or the error."""
    try:
        return attempt(*arguments)
    except InputError as error:
        return error


def in_words(answer: Keywords) -> str:
    parts = []
    for keyword, value in answer.items():
        words = WORDS["keywords"][keyword]
        if isinstance(value, Mapping):
            for meaning in dict.fromkeys(value.values()):
                names = listed(quoted(name) for name in value if value[name] == meaning)
                parts.append(f"{names} = {WORDS[words].get(meaning, meaning)}")
        else:
            said = words if isinstance(words, str) else words.get(str(value), "{} died")
            parts.append(said.format(listed(several(value))))
    return "; ".join(parts)


def same(one: Any, other: Any) -> bool:
    """Whether two outcomes are one question, or data that would give the same answers."""
    if isinstance(one, InputError) or isinstance(other, InputError):
        return str(one) == str(other)
    if isinstance(one, Mapping):
        names = one.keys() - {"source", "notes"}
        return one.keys() == other.keys() and all(same(one[x], other[x]) for x in names)
    return same(vars(one), vars(other)) if hasattr(one, "notes") else np.array_equal(one, other)
