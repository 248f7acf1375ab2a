"""A cell as a date, or as a number with any mark and unit beside it; and a column of cells."""

import re
import unicodedata
from collections.abc import Callable, Sequence
from contextlib import suppress
from dataclasses import dataclass, field
from datetime import UTC, date, time, timedelta
from functools import cached_property
from numbers import Real
from typing import Any, Self

import numpy as np
from numpy.typing import NDArray

from .._models.checks import Array
from .names import STATES, WORDS, Name, quoted, tidy, unit_of

MERGED = "(merged with the cell above)"
FRACTION = re.compile(r"(\d+) ?(?:/|of|out of) ?(\d+)(?: ?\*+| ?[(\[]\w[)\]])?")
# A stress in a header or a title, as in "L1 (70 °C)"; and any of those in a cell of conditions.
LEVEL = re.compile(r"(?<![\d.])(-?\d+(?:\.\d+)?) ?(?:°|deg ?)?(C|K|mA)(?![a-zA-Z])")
CONDITION = re.compile(
    r"(?<![\d.,])(-?\d+(?:[.,]\d+)?) ?(?:°|deg ?)?(C|℃|K|F|m?[AW]|V|% ?RH)(?![a-z])"
)
TWO_WAYS = re.compile(r"-?[1-9]\d{0,2}\.\d{3}")  # 1.500 is 1.5, or 1500
_NUMBER = re.compile(
    r"(?P<before>>=?|<=?|[≥≤])? ?\+?(?P<digits>-?[.,]?\d(?:[\d.,'’ ]*\d)?\.?(?:[eE][+-]?\d+)?)"
    r" ?(?P<unit>(?:[^\W\d_]|[°%])[^\d()+*]*?)? ?(?:(?P<after>[+*])|\((?P<word>\D+)\))?"
)
_CLOCK = re.compile(r"(?:(\d+) ?d(?:ays?)?,? )?(\d+)(?: ?h|:([0-5]\d)(?::([0-5]\d))?)(\+?)")
_STYLE = r"-?(\d*|[1-9]\d{0,2}(?P<group>[%s'’ ])\d{3}((?P=group)\d{3})*)([%s]\d*)?([eE].*)?"
_STYLES = re.compile(_STYLE % (",", ".")), re.compile(_STYLE % (".", ","))
_MONTH = r"(?:jan|feb|mar|apr|may|jun|jul|aug|sep|oct|nov|dec)[a-z]*\.?"
DATE = re.compile(
    r"(?i)(?:(?P<first>\d\d?)[-/.]\d\d?[-/.]\d\d(?:\d\d)?|\d{4}[-/.]\d\d?[-/.]\d\d?"
    rf"|\d\d?[- ]{_MONTH}[-, ]+\d\d(?:\d\d)?|{_MONTH} \d\d?,? \d{{4}})(?:[t ,]+\d\d?:\d\d.{{,25}})?"
)


def as_text(value: object) -> str:
    """A value stored in a workbook or a DataFrame, as text that can be read in one way only."""
    if isinstance(value, timedelta):
        return f"{as_text(value.total_seconds() / 3600)} h"
    if isinstance(value, Real) and not isinstance(value, int):
        text = repr(float(value)).removesuffix(".0")
        return f"{text}0" if TWO_WAYS.fullmatch(text) else text
    if isinstance(value, date | time):
        return value.isoformat().removesuffix("T00:00:00")
    return "" if value is None else str(value).strip()


def read_number(cell: str) -> tuple[float, float, str, str] | None:
    """Read ``1500``, ``1 234,5``, ``>1500 h``, ``1500+``, ``36:30:00`` and their like.

    Returns the values if the decimal mark is a point and if it is a comma (NaN where it cannot
    be), the state that a mark gives, and the unit.
    """
    if cell.lower().lstrip("+-") in ("inf", "infinity"):
        return float(cell), float(cell), "", ""
    if cell[:1].isalpha() or len(cell) > 60:
        return None
    text = " ".join(unicodedata.normalize("NFKC", cell).replace("−", "-").split())
    if (clock := _CLOCK.fullmatch(text)) and (clock[1] or clock[3]):
        days, hours, minutes, seconds = (int(part or 0) for part in clock.groups()[:4])
        total = 24 * days + hours + minutes / 60 + seconds / 3600
        return total, total, "survived" if clock[5] else "", "h"
    if not (match := _NUMBER.fullmatch(text)):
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
    unit, factor = unit_of(unit) if unit else ("", 1.0)
    point, comma = (float(digits.replace(",", ".")) * factor for digits in plain)
    return point, comma, "".join(marks), unit


def is_datum(cell: str) -> bool:
    return bool(read_number(cell) or DATE.fullmatch(cell) or FRACTION.fullmatch(cell))


def levels_in(texts: Sequence[str], pattern: re.Pattern[str] = LEVEL) -> dict[str, list[str]]:
    """The level of each stress that all of some texts state, as "85C/100mA" states two."""
    stated = [{WORDS["levels"][unit]: x for x, unit in pattern.findall(text)} for text in texts]
    if any(own.keys() != stated[0].keys() for own in stated):
        return {}
    return {key: [own[key] for own in stated] for key in stated[0]}


def key_of(cell: object) -> str:
    """The form in which a cell is matched with a word or a code: 1.0 is 1, and n/a is empty."""
    number = read_number(text := as_text(cell))
    if number and not any(number[2:]):
        return f"{np.fmin(*number[:2]):.15g}"
    return "" if text.lower() in WORDS["missing"] else tidy(text) or text


def date_hours(cell: str, order: str) -> float:
    """Hours since 1970. NaN for no date or a database's stand-in, and infinity for a bad one."""
    from dateutil.parser import parse

    if not (match := DATE.fullmatch(re.sub(r"^(\d{4})(\d\d)(\d\d)$", r"\1-\2-\3", cell))):
        return np.nan if STATES.get(key_of(cell)) == "survived" or not key_of(cell) else np.inf
    first = match["first"]
    try:
        moment = parse(cell, dayfirst=bool(first) and order == "dmy", yearfirst=order == "ymd")
    except (ValueError, OverflowError):
        return np.inf
    if first and int(first) != {"dmy": moment.day, "mdy": moment.month}.get(order, int(first)):
        return np.inf
    real = 1970 < moment.year < 2099 and not cell.startswith("0001")
    return moment.replace(tzinfo=moment.tzinfo or UTC).timestamp() / 3600 if real else np.nan


def stored_dates(values: Array) -> Array | None:
    """Hours since 1970, if all could be days or seconds that a program counts, 1995 to 2040."""
    for hours, zero in (24, 25_569), (1 / 3600, 0), (1 / 3.6e6, 0), (1 / 3600, 2_082_844_800):
        since = (values - zero) * hours
        if np.fmin.reduce(since) > 25 * 8766 and np.fmax.reduce(since) < 70 * 8766:
            return since
    return None


@dataclass(eq=False)
class Column:
    """Cells of text, each also read as a number. Each attempt at a reading has its own copy."""

    key: str  # by which the user names it: its header, or "#3" if that does not tell it apart
    name: Name
    role: str
    declared: str = ""  # the name that the user typed in giving it a role
    used: str = ""  # the role in which a layout took it
    times: Array = field(init=False, repr=False)  # once they are in the table's one unit

    def fill(self, cells: Any) -> Self:
        self.cells = np.asarray(cells, object)
        for cached in ("distinct", "index"):
            vars(self).pop(cached, None)
        self.point, self.comma, self.marks, self.units, self.blank = self._numbers()
        numbers = np.count_nonzero(~np.isnan(np.fmax(self.point, self.comma)))
        self.numeric = bool(2 * numbers > np.count_nonzero(~self.blank))
        self.dated = any(map(DATE.fullmatch, self.cells[np.flatnonzero(~self.blank)[:50]]))
        return self

    def _numbers(self) -> tuple[NDArray[Any], ...]:
        """As ``read_number`` of each cell, and whether it is empty. Plain numbers go faster."""
        none, given = np.broadcast_to("", self.cells.size), self.cells.astype(bool)
        dotted = [cell for cell in self.cells[:1000] if "." in cell]
        if given.any() and not (dotted and all(map(TWO_WAYS.fullmatch, dotted))):
            with suppress(ValueError):
                point = np.full(self.cells.size, np.nan)
                point[given] = np.loadtxt(self.cells[given].tolist(), comments=None, delimiter=";")
                comma = np.where(point == np.round(point), point, np.nan)
                return point, comma, none, none, np.isnan(point)
        found = [read_number(cell) or (np.nan, np.nan, "", "") for cell in self.distinct]
        blank = self.each(lambda cell: cell.lower() in WORDS["missing"])
        return *(np.array(part)[self.index] for part in zip(*found, strict=True)), blank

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

    def __str__(self) -> str:
        return quoted(self.key)
