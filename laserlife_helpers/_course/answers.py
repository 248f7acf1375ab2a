"""Tell students whether an exercise's number is right, without giving it away.

A solution ends with a cell tagged ``key``, in which `answer_key` prints the right value and the
usual wrong ones. That stored output is the only key: `check` and the site's boxes both read it,
and it is compared with a fresh run as every other output is.
"""

import functools
import json
from collections.abc import Iterable
from typing import Any

import numpy as np

from .._models.checks import InputError
from .._papers.tables import bundled_folder

Key = dict[str, Any]

USUAL_MISTAKES = {
    "survivors": "That is what you get if the survivors are left out.",
    "celsius": "That is what you get with degrees Celsius where the law needs kelvin.",
    "estimate": "That is the estimate, and the question asks for the bound.",
    "two_r": "That is what you get with 2r degrees of freedom, where the bound needs 2r + 2.",
}
OTHER_UNIT = {
    "fraction": (100, "That looks like a percentage. Give a fraction, between 0 and 1."),
    "percent": (0.01, "That looks like a fraction. Give a percentage."),
}


def check(part: str, answer: float | None = None, *, hint: bool = False) -> None:
    """Print whether your answer to an exercise is right, without giving the right one away.

    Three significant figures are enough, unless the question asks for more. A usual mistake is
    named, and any other wrong answer earns the hint.

    Parameters
    ----------
    part
        The name that the exercise's check cell gives, such as ``"2.1a"``.
    answer
        Your number, in the unit that the cell asks for.
    hint
        Print the hint, even before you have an answer.
    """
    if answer is None and not hint:
        print(f"{part}: Put your number in place of None. For a hint, add hint=True.")
        return
    key = book_keys().get(part)
    if key is None:
        raise InputError(f'No check is named {part!r}. Use the name in its cell, such as "2.1a".')
    if answer is not None:
        try:
            number = np.asarray(answer, dtype=float).item()
        except (TypeError, ValueError):
            raise InputError(
                "The answer must be one number with no unit, such as 12000 or 0.25."
            ) from None
        said = next((text for low, high, text in key["ranges"] if low <= number <= high), None)
        print(f"{part}: {said or 'Not yet.'}")
        hint = hint or said is None
    if hint:
        print(f"Hint for {part}: {key['hint']}")


def answer_key(
    part: str,
    right: float,
    hint: str,
    wrong: dict[str, float] | None = None,
    *,
    within: float | None = None,
    unit: str | None = None,
    round_up: bool = False,
    **usual: float,
) -> None:
    """Print the key of one check: its hint, and what to say of each range of answers.

    ``wrong`` maps a sentence to the value that earns it, and ``usual`` gives the values of
    `USUAL_MISTAKES`. An answer may be off by ``within`` or, without that, by 2 % or by rounding to
    two figures. A ``unit`` of "fraction" or "percent" has the other one recognised. With
    ``round_up``, ``right`` is a number of units that must be enough, and nothing less passes.
    """
    mistakes = {USUAL_MISTAKES[name]: value for name, value in usual.items()} | (wrong or {})
    ranges = [(*_accepted(right, within), "That is right.")]
    ranges += [(*_accepted(value, within), f"Not yet. {text}") for text, value in mistakes.items()]
    if round_up:
        ranges.append((right - 1, right - 0.1, "Not yet. Round up: fewer units fall just short."))
    if unit:
        factor, text = OTHER_UNIT[unit]
        ranges.append((factor * ranges[0][0], factor * ranges[0][1], f"Not yet. {text}"))
    rounded = [(float(f"{low:.4g}"), float(f"{high:.4g}"), text) for low, high, text in ranges]
    print(json.dumps({"part": part, "hint": hint, "ranges": rounded}, ensure_ascii=False))


def _accepted(value: float, within: float | None) -> tuple[float, float]:
    if within is not None:
        return value - within, value + within
    ends = 0.98 * value, 1.02 * value, float(f"{value:.2g}")
    return min(ends), max(ends)


def read_keys(cells: Iterable[dict[str, Any]]) -> dict[str, Key]:
    """Collect the keys that these cells have printed, by the names of their checks."""
    printed = "".join(
        "".join(output.get("text", ""))
        for cell in cells
        if "key" in cell["metadata"].get("tags", [])
        for output in cell["outputs"]
    )
    return {key["part"]: key for key in map(json.loads, printed.splitlines())}


@functools.cache
def book_keys() -> dict[str, Key]:
    """Return every key of the book that came with the package."""
    paths = bundled_folder("book").glob("*/*.ipynb")
    return read_keys(cell for x in paths for cell in json.loads(x.read_text("utf-8"))["cells"])
