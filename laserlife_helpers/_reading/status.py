"""What a column of words or flags says of each unit."""

import re
from typing import TypeAlias

import numpy as np
from numpy.typing import NDArray

from .._models.notes import option
from .asking import Question, several
from .cells import Column, key_of
from .names import FLAGS, STATES, WORDS, listed, quoted, tidy
from .sheet import Sheet

States: TypeAlias = NDArray[np.str_]
_OPPOSITE = {"failed": "survived", "survived": "failed"}


def read_states(sheet: Sheet, column: Column) -> States:
    """For each row: failed, survived, or how a failure is censored."""
    cells = {key_of(cell): cell for cell in column.distinct}
    meanings = _by_name(sheet, column, set(cells))
    if failed := set(map(key_of, several(sheet.given.get("failed_value")))):
        # Any other is a survivor, unless its own word or its emptiness leaves a doubt.
        others = {key for key in cells if STATES.get(key, "survived") == "survived"} - failed
        others -= {""} if len(others) > 1 and "mode" not in column.name.concepts else set()
        others = others if sum(key.lstrip("-").isdigit() for key in others) < 2 else set()
        meanings = dict.fromkeys(others, "survived") | dict.fromkeys(failed, "failed")
        meanings |= {key: STATES[key] for key in cells if STATES.get(key) in ("left", "interval")}
    meanings |= sheet.codes(column, bare=True)
    if unknown := [key for key in cells if key not in meanings]:
        example = option("codes", {cells[unknown[0]]: "failed"})
        cause = f"Column {column} does not say what {listed(quoted(cells[x]) for x in unknown)} "
        cause += f"means. Declare each as in {example}."
        ways = _ways(unknown, set(meanings.values())) if len(unknown) <= 30 else []
        codes = ({f"{column.key}:{cells[x]}": way[x] for x in unknown} for way in ways)
        raise Question("status_codes", cause, *({"codes": x} for x in codes))
    sheet.account.append(f"Codes: {listed(f'{quoted(cells[x])} = {meanings[x]}' for x in cells)}")
    return column.each(lambda cell: meanings[key_of(cell)]).astype("U8")


def _by_name(sheet: Sheet, column: Column, keys: set[str]) -> dict[str, str]:
    """Words mean what they say, and a flag means what its header or its legend says."""
    meanings = {key: STATES[key] for key in keys if key in STATES}
    if list(meanings.values()).count("survived") > 1:
        meanings = {key: x for key, x in meanings.items() if key not in WORDS["unsure"].split()}
    sides = {"failed": {"failed", "failures"}, "survived": {"passed", "removed"}}
    said = [state for state, concepts in sides.items() if concepts & column.name.concepts]
    # In a life test it is survivors that are removed, and in the field it is failures.
    if len(said) != 1 or column.name.stem == "removed":
        return meanings | _legend(column.key, {})
    states = {"yes": said[0], "no": _OPPOSITE[said[0]]}
    flags = {key: states[FLAGS[key]] for key in keys & FLAGS.keys() if key != "f" or "t" in keys}
    if all(FLAGS.get(key) == "yes" for key in keys - {""}):
        flags[""] = states["no"]
    if re.search(r"\d ?[-=:]", column.key) or _legend(" ".join(sheet.table.asides.values()), {}):
        flags = {}  # a legend overrules the header, even one that cannot be understood
    return meanings | flags | _legend(column.key, states)


def _legend(text: str, flags: dict[str, str]) -> dict[str, str]:
    """The codes in text such as "Status (1 = failed, 0 = running)"."""
    words, found = STATES | flags, {}
    for pair in re.findall(r"(-?\w+) ?(?:=|:| - ) ?(-?\w+(?: [^\W\d]+\b(?! ?=))?)", text):
        code, word = sorted(pair, key=len)
        if tidy(word) in words and len(code) <= 2:
            found[key_of(code)] = words[tidy(word)]
    for code, other in ("0", "1"), ("1", "0"):
        if found.get(code) in _OPPOSITE and len(found) == 1:
            found[other] = _OPPOSITE[found[code]]
    return found


def _ways(unknown: list[str], known: set[str]) -> list[dict[str, str]]:
    """Possible meanings of unknown codes: what their words hint at, and other programs' sets."""
    unknown = sorted(unknown, key=lambda key: FLAGS.get(key) != "yes")
    words = {key: set(map(STATES.get, key.split("_"))) for key in unknown}
    denied = {key for key in unknown if re.search(WORDS["patterns"]["denial"], key)}
    broken = {key for key in unknown if "failed" in words[key]} - denied
    working = {key for key in unknown if not key or "survived" in words[key]} | denied
    # Each way is the set of the codes that mean failed.
    ways = [broken] if broken or "failed" in known else []
    ways += [set(unknown) - working] if working or known else []
    ways += [{key} for key in unknown] + [set(unknown) - {key} for key in unknown]
    if len(unknown) > 1 and all(len(key) <= 2 or key in FLAGS for key in unknown):
        ways = [way for way in ways if 0 < len(way) < len(unknown)]  # two flags, two meanings
    found = [{x: "failed" if x in way else "survived" for x in unknown} for way in ways]
    found.insert(2, dict.fromkeys(unknown, "ignore"))
    programs = [codes for codes in WORDS["code_sets"] if codes.keys() >= set(unknown)]
    return programs + found if len(unknown) > 2 else found + programs


def names_a_mode(cell: str) -> bool:
    """A single letter is a mode's name, though "S" would be a survivor under a status."""
    survivor = len(cell) > 1 and STATES.get(tidy(cell)) == "survived"
    return not survivor and key_of(cell) not in ("", *WORDS["no_mode"].split())
