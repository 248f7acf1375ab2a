"""What a header says: its role, its unit, and any read point that it carries."""

import re
import tomllib
import unicodedata
from collections.abc import Sequence
from functools import lru_cache
from importlib.resources import files
from typing import NamedTuple

from .._models.lifedata import HOURS_PER_UNIT

WORDS, LAYOUTS = (
    tomllib.loads(files(__package__).joinpath(f"{name}.toml").read_text("utf-8"))
    for name in ("vocabulary", "layouts")
)
CONCEPTS, UNIT_WORDS, FACTORS, SCALES, STATES, FLAGS, EVENTS = (
    {word: meaning for meaning, words in WORDS[table].items() for word in words.split()}
    for table in ("concepts", "units", "factors", "scales", "states", "flags", "events")
)
PATTERNS = {name: re.compile(pattern) for name, pattern in WORDS["patterns"].items()}
CLOCKS = ("time", "read-point", "lower", "upper", "end", "exposure")
_RULES = [(role, set(must.split()), set(may.split())) for role, must, may in WORDS["rules"]]
_KNOWN = {*CONCEPTS, *UNIT_WORDS, *STATES, *EVENTS}
OTHER_UNITS = WORDS["other_units"].split()
# Each unit's kind and size. Times are in whole milliseconds, so 90 min is exactly 1.5 h.
UNITS = {unit: ("time", round(3.6e6 * hours)) for unit, hours in HOURS_PER_UNIT.items()}
UNITS |= {unit: (kind, x) for kind, sizes in WORDS["sizes"].items() for unit, x in sizes.items()}
# Chinese and Japanese put no space between words.
_UNSPACED = "|".join(sorted((x for x in _KNOWN if x > "\u3000"), key=len, reverse=True))
_CAPITAL = r"(?<=[a-z]{2})(?=[A-Z])|(?<=[a-z])(?=[A-Z][a-z])"  # in TimeToFailure, DegreesC
_READ_POINT = re.compile(
    r"(?i)(?<![\d.,])(\d+(?:(?:[.,:/+xk]|e\+?)\d+)*) ?((?:k[ _])?[^\W\d_]+)"  # Ith 1k hrs
    r"|(?<![a-z])(day|d[ií]a|tag|jour|week|wk|month|year|cycle)[ _]?(\d+)\b"  # Ith day 4
)


class Name(NamedTuple):
    role: str = ""  # empty if the header's words do not settle one
    concepts: frozenset[str] = frozenset()
    stem: str = ""  # tidy, and without the unit
    unit: str = ""
    factor: float = 1.0  # as in "hundreds of hours"
    at: str = ""  # the read point in "Ith 250 h"
    rest: str = ""  # the header without its read point
    hints: Sequence[str] = ()  # the roles that some of its words would give, the likeliest first


def tidy(text: object) -> str:
    """Lower-case words joined by underscores: "Temp. (°C)" gives ``temp_c``."""
    plain = unicodedata.normalize("NFKC", str(text)).casefold()
    return "_".join(re.findall(r"[^\W_]+", plain.replace("%", " percent ").replace("μ", "u")))


def respelt(text: str, spellings: dict[str, str]) -> str:
    for spelling, plain in spellings.items():
        text = re.sub(spelling, plain, text)
    return text


@lru_cache(maxsize=4096)
def name_of(header: str) -> Name:
    """Take a header apart. "Days Lower" is the start of an interval, in days."""
    header = respelt(unicodedata.normalize("NFKC", header[:200]), WORDS["spellings"])
    for match in _READ_POINT.finditer(header):
        at = " ".join(match.group(4, 3) if match[3] else match.group(1, 2))
        rest, timely = header.replace(match[0], " "), unit_of(match[2] or match[3])[0] in UNITS
        # "Life, 1000 h" gives a unit instead, and "t = 168 h" does not.
        if timely and ("=" in rest or "time" not in name_of(rest).concepts):
            return name_of(rest.split("=")[-1])._replace(at=at, rest=rest)
    roles = [name_of(half).role for half in header.split("/")] if header.count("/") == 1 else []
    if (pair := "/".join(WORDS["halves"].get(role, role) for role in roles)) in WORDS["roles"]:
        return Name(pair, stem=tidy(header))
    words, unit, factor = _split_unit(PATTERNS["level"].sub("", header))
    concepts = _concepts(words) | ({"time"} if unit in UNITS else set())
    concepts |= {"temperature"} if unit in SCALES else set()
    hints = [(role, must, may) for role, must, may in _RULES if must <= concepts]
    role = next((role for role, must, may in hints if concepts <= must | may), "")
    hints.sort(key=lambda rule: (-len(rule[1]), len(concepts - rule[1] - rule[2])))
    if tidy(unit) in OTHER_UNITS and role not in ("stress", "temperature", "value"):
        derived = concepts & {"failed", "failures", "passed", "derived", "cumulative"}
        role = "ignore" if derived else ""
    if PATTERNS["level"].search(header):  # "Hours at 70 °C" may head one oven of several
        role = ""
    roles = [rule[0] for rule in hints]
    return Name(role, concepts, "_".join(words), unit, factor, rest=header, hints=roles)


@lru_cache(maxsize=4096)
def unit_of(text: str) -> tuple[str, float]:
    """The standard spelling of a unit, and any factor left over. An unknown one stays as it is."""
    rest, unit, factor = _take_time_unit(words_in(text), letters=True)
    return (unit, factor) if unit and not rest else (SCALES.get(tidy(text), text.strip()), 1.0)


def is_unit(unit: str) -> bool:
    return unit in UNITS or unit in SCALES or tidy(unit) in OTHER_UNITS


def words_in(text: str) -> list[str]:
    text = re.sub(_UNSPACED, r" \g<0> ", re.sub(_CAPITAL, " ", text).replace("#", " no "))
    return [part for word in tidy(text).split("_") if word for part in _parts(word)]


def _parts(word: str) -> tuple[str, ...]:
    """Two words that are run together, as in TESTHOURS or Meetdatum, or else the word."""
    cuts = ((word[:i], word[i:]) for i in range(3, len(word) - 2) if word not in _KNOWN)
    known = (x for x in cuts if x[1] in _KNOWN and (x[0] in _KNOWN or len(x[1]) > 4))
    return next(known, (word,))


def _concepts(words: list[str]) -> frozenset[str]:
    found: list[str] = []
    while words:
        size = next((n for n in (4, 3, 2) if "_".join(words[:n]) in CONCEPTS), 1)
        found += CONCEPTS.get("_".join(words[:size]), "?").split() if words != ["in"] else "?"
        words = words[size:]
    return frozenset(found)


def _split_unit(header: str) -> tuple[list[str], str, float]:
    words = words_in(header)
    if "exposure" in _concepts(words):
        return words, "h", 1.0
    if bracket := re.search(r"[(\[]((?:[^()\[\]]|\([^()]*\))*)[)\]]", header):
        outside, (unit, factor) = words_in(header.replace(bracket[0], " ")), unit_of(bracket[1])
        outside = [word for word in outside if f"k{UNIT_WORDS.get(word)}" != unit]  # Hours (kh)
        if unit in UNITS and FACTORS.keys() & outside:
            return _take_time_unit([*outside, unit], letters=True)
        unknown = "?" in _concepts(words_in(unit)) and tidy(unit) not in FACTORS
        if is_unit(unit) or (unknown and not _take_time_unit(outside, letters=False)[1]):
            return outside, unit, factor
    for size in (3, 2, 1):
        rest, ending = words[:-size], "_".join(words[-size:])
        hot = _concepts(rest) & {"temperature", "oven"} or rest in (["t"], ["case"])
        if ending in SCALES and (len(ending) > 1 or hot or "°" in header):
            return rest, SCALES[ending], 1.0
        if ending in OTHER_UNITS and rest and (len(ending) > 1 or re.search("_.$", header)):
            return rest, ending, 1.0
    timely = _concepts(words[:-1]) & {"time", "lower", "upper", "entry", "ttf", "point", "failed"}
    return _take_time_unit(words, letters=bool(timely and "or" not in words) or words[-1:] == ["h"])


def _take_time_unit(words: list[str], letters: bool) -> tuple[list[str], str, float]:
    """Take out a unit and its factor. A lone letter is a unit only with ``letters``, and last."""
    units = [w for w in words if w in UNIT_WORDS and (len(w) > 1 or (letters and w == words[-1]))]
    if len(units) != 1:
        return words, "", 1.0
    factors = [word for word in words if word in FACTORS][:1]
    unit, factor = UNIT_WORDS[units[0]], float(FACTORS[factors[0]]) if factors else 1.0
    dropped = (*units, *factors, "x", "of", "si", "in" if words[-2:] == ["in", *units] else "")
    rest = [word for word in words if word not in dropped]
    prefixed = {1e3: "k", 1e6: "M"}.get(factor, "?") + unit
    return (rest, prefixed, 1.0) if prefixed in UNITS else (rest, unit, factor)


def stress_key(name: Name) -> str:
    """A stress's name in the data, with its unit last: ``temp_c``, ``current_ma``."""
    return tidy(f"{name.stem or ('temperature' if name.unit in SCALES else 'stress')} {name.unit}")
