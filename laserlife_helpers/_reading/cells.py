"""A cell as a number, with any mark and unit beside it; and a column of cells."""

import re
import unicodedata
from collections.abc import Callable, Sequence
from dataclasses import dataclass, field
from datetime import date, time, timedelta
from functools import cached_property
from numbers import Real
from typing import Any, Self

import numpy as np
from fastnumbers import try_array
from numpy.typing import NDArray

from .._models.checks import Array
from .._models.wording import quoted
from .names import CONCEPTS, PATTERNS, STATES, WORDS, Name, name_of, tidy, unit_of

MERGED = "(merged with the cell above)"
MISSING = {case(word) for word in WORDS["missing"] for case in (str, str.upper, str.title)}
FRACTION = re.compile(r"(\d+) ?(?:/|of|out of) ?(\d+)(?: ?\*+| ?[(\[]\w[)\]])?")
RANGE = re.compile(r"(\d[\d.,]*) ?(?:[-–—]|to) ?(\d[\d.,]*) ?([a-z]*)")
_LEVELS = "|".join(rf"\b{x}" if x in "AVW" else x for x in WORDS["levels"])  # 1A is a name
# 1C and 7K are names, 3000K is a colour, and the dash in "Oven-85C" is no minus.
_WHOLE = r"(?!\dC|\d\d?K|\d{4}K)(?:(?<![^\W_])[-−–])?(?<![\d.])\d+(?:[.,'’]\d+)*"
_RATIO = r"[µμa-zA-Z]{1,3}/[cmµμ]?m[2²]?"  # any other stress, such as µJ/cm² or V/µm
LEVEL = re.compile(
    rf"({_WHOLE}) ?(?:[°º˚o] ?|(?i:deg(?:rees?)?\.? ?))?({_LEVELS}|{_RATIO})(?![a-zA-Z])"
)
_AFTER_A_LEVEL = re.compile(r"\d\W*C\W+[\d.,]+(?=[AVW]\b)")  # but in "85C/1A" it is a current
_TWO_WAYS = re.compile(r"-?[1-9]\d{0,2}\.\d{3}")  # 1.500 is 1.5, or 1500
_NUMBER = re.compile(
    r"(?P<before>>=?|<=?|[≥≤])? ?\+?(?P<digits>-?[.,]?\d(?:[\d.,'’ ]*\d)?\.?(?:[eE][+-]?\d+)?)"
    r" ?(?P<unit>(?:[^\W\d_]|[°%])[^\d()+*]*?)? ?(?:(?P<after>[+*])|\((?P<word>\D+)\))?"
)
_CLOCK = re.compile(r"(?:(\d+) ?d(?:ays?)?,? )?(\d+)(?: ?h|:([0-5]\d)(?::([0-5]\d))?)(\+?)")
_STYLE = r"-?(\d*|[1-9]\d{0,2}(?P<group>[%s'’ ])(\d{2,3}(?P=group))*\d{3})([%s]\d*)?([eE].*)?"
_STYLES = re.compile(_STYLE % (",", ".")), re.compile(_STYLE % (".", ","))
_MONTH = r"(?:jan|feb|mar|apr|may|jun|jul|aug|sep|oct|nov|dec)[a-z]*\.?"
DATE = re.compile(
    r"(?i)(?:(?P<first>\d\d?)[-/.]\d\d?[-/.]\d\d(?:\d\d)?"
    r"|\d{4}[-/.年년] ?\d\d?[-/.月월] ?\d\d?[日일]?"
    rf"|\d\d?[- ]{_MONTH}[-, ]+\d\d(?:\d\d)?|{_MONTH} \d\d?,? \d{{4}})"
    r"(?:[t ,]+(?:[^\W\d]{2} ?)?\d\d?[:.]\d\d(?:[:.,]\d+)*"
    r"(?: ?[ap]\.?m\b\.?)?(?: ?(?:z|utc|[a-z]{2,3}t)\b)?(?: ?[+-]\d\d(?::?\d\d)?)?)?"
)


def as_text(value: object) -> str:
    """A value stored in a workbook or a DataFrame, as text that can be read in one way only."""
    if isinstance(value, timedelta):
        return f"{as_text(value.total_seconds() / 3600)} h"
    if isinstance(value, Real) and not isinstance(value, int):
        text = repr(float(value)).removesuffix(".0")
        return f"{text}0" if _TWO_WAYS.fullmatch(text) else text
    if isinstance(value, date | time):
        return value.isoformat().removesuffix("T00:00:00")
    return "" if value is None else str(value).strip()


def read_number(cell: str) -> tuple[float, float, str, str] | None:
    """Read ``1500``, ``1 234,5``, ``>1500 h``, ``1500+``, ``36:30:00`` and their like.

    Returns the values if the decimal mark is a point and if it is a comma (NaN where it cannot
    be), the state that a mark gives, and the unit.
    """
    text = " ".join(unicodedata.normalize("NFKC", re.sub("−|^–", "-", cell[:60])).split())
    if (clock := _CLOCK.fullmatch(text)) and (clock[1] or clock[3]):
        days, hours, minutes, seconds = (int(part or 0) for part in clock.groups()[:4])
        total = 24 * days + hours + minutes / 60 + seconds / 3600
        return total, total, "survived" if clock[5] else "", "h"
    if len(cell) > 60 or re.search(r"\d[⁰¹²³⁴-⁹]", cell) or not (match := _NUMBER.fullmatch(text)):
        return None
    fits = [style.fullmatch(match["digits"]) for style in _STYLES]
    plain = [fit[0].replace(fit["group"] or " ", "") if fit else "nan" for fit in fits]
    unit, word = match["unit"] or "", match["word"]
    if not word and len(tidy(unit)) > 1 and tidy(unit) in STATES:  # one letter may be a unit
        unit, word = "", unit
    marks = {STATES.get(tidy(word), "?")} if word else set()
    marks |= {"left" if x[0] in "<≤" else "survived" for x in match.group("before", "after") if x}
    if not any(fits) or len(marks) > 1 or "?" in marks:
        return None
    unit, factor = unit_of(unit)
    point, comma = (float(digits.replace(",", ".")) * factor for digits in plain)
    return point, comma, "".join(marks), unit


def is_datum(cell: str) -> bool:
    return bool(read_number(cell) or DATE.fullmatch(cell) or FRACTION.fullmatch(cell))


def key_of(cell: object) -> str:
    """The form in which a cell is matched with a word or a code: 1.0 is 1, and n/a is empty."""
    number = read_number(text := as_text(cell))
    if number and not any(number[2:]):
        return f"{np.fmin(*number[:2]):.15g}"
    return "" if text in MISSING else tidy(text) or text


def levels_in(texts: Sequence[str]) -> dict[str, list[str]]:
    """The level of each stress that all of some texts state, as "85C/100mA" states two.

    Of two levels in one unit, as in "read at 25C, aged at 70C", those that vary are kept.
    """
    stated = [LEVEL.findall(_AFTER_A_LEVEL.sub(r"\g<0> ", text)) for text in texts]
    levels: dict[str, list[str]] = {}
    for key in dict.fromkeys(_stress_in(unit) for _, unit in stated[0]):
        own = ([x for x, unit in found if _stress_in(unit) == key] for found in stated)
        turns = list(map(list, zip(*own, strict=False)))
        varying = [turn for turn in turns if len(set(turn)) > 1]
        levels |= zip((key, f"second_{key}"), varying or turns[:1], strict=False)
    return levels


def _stress_in(unit: str) -> str:
    return WORDS["levels"].get(unit) or tidy(f"stress {unit}")


@dataclass(eq=False)
class Column:
    """Cells of text, each also read as a number. Each attempt at a reading has its own copy."""

    key: str  # by which the user names it: its header, or "#3" if that does not tell it apart
    name: Name
    role: str
    keyword: str = ""  # that with which the user gave it a role
    declared: str = ""  # the name typed there, unless that was ``columns``
    coded: dict[str, str] = field(default_factory=dict)  # what the user says that its cells mean
    place: int = 0  # in the file, from 1
    stacked: bool = False  # made of several columns, so that its codes name none
    dated: bool = False

    @classmethod
    def of(cls, header: str, cells: Any, role: str = "", key: str = "", place: int = 0) -> Self:
        name = name_of(header)
        role = role or ("stress" if name.role == "temperature" else name.role)
        return cls(key or header, name, role, place=place).fill(cells)

    def declare(self, role: str, keyword: str, typed: object) -> None:
        self.keyword, self.declared = keyword, self.declared if keyword == "columns" else str(typed)
        self.give(role)

    def give(self, role: str) -> Self:
        """A role, which a unit or a read point may follow: "time (days)", "at 168 h"."""
        self.role, _, more = role.partition(" ")
        if more and self.role == "at":
            self.name = self.name._replace(at=more)
        elif more:
            unit, factor = unit_of(more.strip("()"))
            self.name = self.name._replace(unit=unit, factor=factor)
        return self

    def fill_down(self, gaps: NDArray[np.bool_]) -> None:
        self.fill(self.cells[np.maximum.accumulate(np.where(gaps, 0, np.arange(gaps.size)))])

    def fill(self, cells: Any) -> Self:
        self.cells = np.asarray(cells, object)
        for cached in ("distinct", "index"):
            vars(self).pop(cached, None)
        plain = try_array(texts := self.cells.tolist(), on_fail=np.nan, inf=np.nan)
        if not "".join(texts).isascii():  # the library takes ½ and Chinese numerals for numbers
            plain[self.cells.astype("U1") > "9"] = np.nan
        self.blank = np.isnan(plain)
        self.blank[self.blank] = list(map(MISSING.__contains__, self.cells[self.blank].tolist()))
        self.point, self.comma, self.marks, self.units = self._numbers(plain)
        self.point[np.isinf(self.point)] = self.comma[np.isinf(self.comma)] = np.nan  # as 1E400 is
        numbers = np.count_nonzero(~np.isnan(np.fmax(self.point, self.comma)))
        self.numeric = bool(2 * numbers > np.count_nonzero(~self.blank))
        self.dated |= any(map(DATE.fullmatch, self.cells[np.flatnonzero(~self.blank)[:50]]))
        return self

    def _numbers(self, plain: Array) -> tuple[NDArray[Any], ...]:
        """As ``read_number`` of each cell. Words and plain numbers go faster."""
        words = np.strings.isalpha(self.cells[np.isnan(plain) & ~self.blank].astype("U1"))
        dotted = [cell for cell in self.cells[:1000] if "." in cell]
        two_ways = dotted and all(map(_TWO_WAYS.fullmatch, dotted))
        if words.all() and not two_ways:
            none = np.broadcast_to("", plain.size)
            return plain, np.where(plain == np.round(plain), plain, np.nan), none, none
        found = [read_number(cell) or (np.nan, np.nan, "", "") for cell in self.distinct]
        return tuple(np.array(part)[self.index] for part in zip(*found, strict=True))

    @cached_property
    def distinct(self) -> list[str]:
        return list(dict.fromkeys(self.cells.tolist()))

    @cached_property
    def index(self) -> NDArray[np.intp]:
        """Each cell's place in ``distinct``."""
        places = {cell: place for place, cell in enumerate(self.distinct)}
        return np.fromiter(map(places.__getitem__, self.cells.tolist()), np.intp)

    def each(self, function: Callable[[str], Any]) -> NDArray[Any]:
        """A function of every cell, worked out once for each distinct one."""
        return np.array([function(cell) for cell in self.distinct])[self.index]

    @property
    def decimal(self) -> str:
        """The decimal mark, if some number here shows it."""
        point, comma = np.isnan(self.point).sum(), np.isnan(self.comma).sum()
        return "" if point == comma or not self.numeric else "." if point < comma else ","

    @property
    def quantity(self) -> str:
        """What the header says besides its unit's name or its time. "CH1 P" gives ``ch_p``."""
        words = tidy(PATTERNS["not_quantity"].sub("", LEVEL.sub("", self.name.rest).strip()))
        return "_".join(word for word in words.split("_") if CONCEPTS.get(word) != "initial")

    def __str__(self) -> str:
        return quoted(self.key)


def is_stamp(column: Column) -> bool:
    """Whether all the numbers could be a spreadsheet's days, 20240315, or (milli)seconds.

    Seconds count from 1970, or in LabVIEW from 1904.
    """
    least, most = np.fmin.reduce(column.point), np.fmax.reduce(column.point)
    spans = (36526, 51136), (2e7, 2.1e7), (1e9, 4.4e9), (1e12, 2.3e12)
    return column.numeric and any(low <= least and most <= high for low, high in spans)
