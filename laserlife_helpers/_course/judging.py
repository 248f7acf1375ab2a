"""How the answers typed on a form are read, and judged by the student's key."""

import re
from collections import Counter
from collections.abc import Mapping

import numpy as np

from .._reading.cells import read_number
from .tasks.key import NOT_RIGHT, Answer

UNREADABLE = "This could not be read with certainty, so your instructor will mark it."
_UNITS = {"h": "h hr hrs hour hours", "ev": "ev", "fit": "fit fits", "lasers": "laser lasers units"}
_UNITS |= {"cost": "usd dollars", "gain": "x times", "percent": "percent per cent"}
"""What may follow a number, by a word of its part's name."""
_YES = re.compile(r"y(es)?|true|pass(es|ed)?|(it is )?(demonstrated|met)")
_NO = re.compile(r"no?|false|fail(s|ed)?|(it is )?not( demonstrated| met)?")


def judge(typed: Mapping[str, str], answers: Mapping[str, Answer]) -> dict[str, str]:
    """For each part, why the answer typed earns no mark, or nothing if it is right."""
    numbers, faults = read_numbers(typed, answers), {}
    for part, answer in answers.items():
        if not (text := typed.get(part)):
            faults[part] = "No answer."
        elif answer.follows and not typed.get(answer.follows):
            faults[part] = "A verdict needs the number that it rests on."
        elif answer.follows in numbers and (said := _verdict(text)):
            faults[part] = answer.verdict_fault(said, numbers[answer.follows], answers)
        elif part in numbers:
            faults[part] = answer.fault(numbers[part])
        elif not (answer.follows or answer.is_number) and (names := _names(text)):
            faults[part] = "" if names == _names(answer.right[0]) else NOT_RIGHT
        else:
            faults[part] = UNREADABLE
    return faults


def read_numbers(typed: Mapping[str, str], answers: Mapping[str, Answer]) -> dict[str, float]:
    """The numbers of a form that can be read with certainty.

    5.922 may be 5922. The reading nearer to the key is taken only if it has the decimal mark of
    most of the form's other numbers, or the sheet's point if they do not decide.
    """
    readings = {k: _readings(k, typed.get(k, "")) for k, x in answers.items() if x.is_number}
    marks = {k: _nearer(x, answers[k].right[0]) for k, x in readings.items() if x}
    telling = {k: x for k, x in marks.items() if readings[k].get(".") != readings[k].get(",")}
    numbers = {}
    for part, mark in marks.items():
        others = Counter(x for other, x in telling.items() if other != part)
        usual = "," if others[","] > others["."] else "."
        if readings[part].get(usual, readings[part][mark]) == readings[part][mark]:
            numbers[part] = readings[part][mark]
    return numbers


def _readings(part: str, text: str) -> dict[str, float]:
    """The number by each decimal mark that it could have. A label, as in n = 17, is passed over."""
    text = re.sub(r"^([^\W\d][\w ]*[=≈:]|[x×~≈]|USD?)", "", text)
    text = re.sub(r"\s*[x×*]\s*10\^", "e", text.strip("$× "))
    units = " ".join(_UNITS.get(word, "") for word in part.split("_")).split()
    if any(word not in units for word in re.findall(r"\w+", re.sub(r"^.*\d", "", text).lower())):
        return {}
    values = (read_number(text) or ())[:2]
    return {mark: x for mark, x in zip(".,", values, strict=False) if not np.isnan(x)}


def _nearer(readings: Mapping[str, float], key: float) -> str:
    return min(readings, key=lambda mark: abs(np.log1p(abs(readings[mark])) - np.log1p(abs(key))))


def _verdict(text: str) -> str:
    """The first clause must be a verdict and no more, and no later clause the other verdict."""
    clauses = map(str.strip, re.split(r"[,.;:!(—–]| - |since|because", text.casefold()))
    said = ["yes" if _YES.fullmatch(x) else "no" if _NO.fullmatch(x) else "" for x in clauses]
    return said[0] if {*said} <= {said[0], ""} else ""


def _names(text: str) -> set[int]:
    """L03 is 3, and none is 0. A remark, but for a time or a temperature, leaves them unread."""
    text = re.sub(r"\(?(at )?\b\d+ ?(h|°c)\b\)?|and|supply|lasers?|dead|died", " ", text.lower())
    text = re.sub(r"^\s*no(ne)?\b", "0", text)
    remark = re.search(r"[^\d\s,;.&'ls\[\]]", text)
    return set() if remark else {int(digits) for digits in re.findall(r"\d{1,9}", text)}
