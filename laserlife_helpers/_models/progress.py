"""How far a long computation has got, for whoever is listening."""

from collections.abc import Callable, Collection, Iterator
from contextvars import ContextVar
from typing import TypeVar

Item = TypeVar("Item")
LISTENER: ContextVar[Callable[[str], None] | None] = ContextVar("listener", default=None)
_within: ContextVar[tuple[str, ...]] = ContextVar("within", default=())


def tell(step: str) -> None:
    """Report a step, after those of which it is a part: "mode 1 of 2, parameter 3 of 3"."""
    if listener := LISTENER.get():
        listener(", ".join([*_within.get(), step]))


def steps(noun: str, items: Collection[Item]) -> Iterator[Item]:
    """Each of the items, reported as it is taken."""
    outer = _within.get()
    for number, item in enumerate(items, start=1):
        tell(step := f"{noun} {number} of {len(items)}")
        _within.set((*outer, step) if LISTENER.get() else ())
        yield item
        _within.set(outer)
