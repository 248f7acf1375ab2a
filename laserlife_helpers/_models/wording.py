"""Numbers, names and users' text in words, for messages, plots and reports."""

import math
import re
from collections.abc import Iterable, Mapping

DISTRIBUTION_NAMES = {
    "weibull": "Weibull",
    "lognormal": "Lognormal",
    "exponential": "Exponential",
    "loglogistic": "Log-logistic",
}
# The ends of column names that stand for a unit, the longer first.
_UNITS = {"kv_mm": "kV/mm", "c": "°C", "f": "°F", "k": "K", "percent": "%"} | {
    unit.lower(): unit for unit in ("mA", "A", "kV", "V", "mW", "W", "Gy", "Hz")
}
# Control characters, the marks that reverse the direction of text, and undecodable bytes.
_UNPRINTABLE = re.compile(
    "[\x00-\x09\x0b-\x1f\x7f-\x9f\u202a-\u202e\u2066-\u2069\ud800-\udfff\ufffe\uffff]"
)
_BEFORE_UNIT = re.compile(r"(?<=\d) (?=%|(?:°[CF]|K|h|eV|mA|mW|nm|FIT|Gy)\b)")
_P_VALUE = re.compile(r"\bp = (?=\d)")
_SUPERSCRIPTS = str.maketrans("-0123456789", "⁻⁰¹²³⁴⁵⁶⁷⁸⁹")


def printable(text: str) -> str:
    """Spell out every character but the line end that would act on a terminal instead of show."""
    return _UNPRINTABLE.sub(lambda match: ascii(match[0])[1:-1], text)


def quoted(text: object) -> str:
    """A user's text for a message: short, and with control characters spelt out."""
    return repr(text if len(text := str(text)) <= 50 else text[:47] + "...")


def unbroken(sentence: str) -> str:
    """Keep each number on one line with its unit, and a p-value with its name."""
    return _P_VALUE.sub("p\xa0=\xa0", _BEFORE_UNIT.sub("\xa0", sentence))


def capitalised(words: str) -> str:
    """Raise the first letter and, unlike ``str.capitalize``, leave the rest alone."""
    return words[:1].upper() + words[1:]


def version() -> str:
    from importlib.metadata import version  # slow to import, and seldom needed

    return version("laserlife-helpers")


def number_text(value: float) -> str:
    """At least four significant digits, as the book writes them: 0.1234, 4606, 22,797."""
    if 0.999 < value < 1:  # a reliability: its information is in what follows the nines
        return f"{value:.{min(int(-math.log10(1 - value)) + 2, 16)}f}"
    if not 1000 <= abs(value) < 1e12:
        return f"{value:.4g}"
    return whole_text(value if abs(value) < 1e6 else float(f"{value:.4g}"))


def whole_text(value: float) -> str:
    """Rounded to a whole number, with its thousands grouped from 10,000."""
    return f"{value:,.0f}" if abs(round(value)) >= 10_000 else f"{value:.0f}"


def counted(number: int, noun: str) -> str:
    return f"{whole_text(number)} {noun if number == 1 else noun + 's'}"


def percent(fraction: float) -> str:
    return f"{100 * fraction:.10g} %"


def exact_text(value: float) -> str:
    """All the digits of a number that is exact, grouped from 10,000 as in the tables."""
    return f"{value:,.10g}" if abs(value) >= 9999.5 else f"{value:.10g}"


def in_unit(amount: str, unit: str | None) -> str:
    return f"{amount} {unit}" if unit else amount


def scientific(value: float) -> str:
    """Six digits at most, times a power of ten: 10⁶, 2.5×10⁻⁵."""
    digits, power = f"{value:.5e}".split("e")
    factor = "" if float(digits) == 1 else f"{float(digits):g}×"
    return f"{factor}10{str(int(power)).translate(_SUPERSCRIPTS)}"


def with_unit(quantity: str, unit: str | None) -> str:
    """A heading such as "Time (h)"."""
    return f"{quantity} ({unit})" if unit else quantity


def reading_name(name: str) -> tuple[str, str | None]:
    """The words and the unit of a reading. A relative change has lost the unit in its name."""
    if name.startswith("% "):
        return name_text(name.removeprefix("% ")), "%"
    return name_text(name), None if name.startswith("relative change") else split_unit(name)[1]


def distribution_text(distribution: str) -> str:
    """Its name within a sentence."""
    name = DISTRIBUTION_NAMES[distribution]
    return name if distribution == "weibull" else name.lower()


def split_unit(name: str) -> tuple[str, str | None]:
    """The words and the unit in a column's name: ``current_ma`` is current, in mA."""
    for suffix, unit in _UNITS.items():
        words = name.removesuffix(f"_{suffix}")
        # "factor_a" is not in amperes.
        if words != name and (suffix != "a" or "current" in words):
            return words.replace("_", " "), unit
    return name, None


def name_text(name: str) -> str:
    """The words alone, for a sentence: ``oven_c`` is the oven temperature."""
    words, unit = split_unit(name)
    if unit not in ("°C", "°F", "K") or "temp" in words.lower():
        return words
    return "temperature" if words.lower() == "t" else f"{words} temperature"


def values_text(name: str, *values: float) -> str:
    """One value, or a range, with any unit: "170 °C", "5 to 20 mA", "3"."""
    texts = [f"{v:g}" if float(f"{v:g}") == v else number_text(v) for v in values]
    return f"{' to '.join(dict.fromkeys(texts))} {split_unit(name)[1] or ''}".strip()


def stress_text(name: str, *values: float) -> str:
    """One value, or a range: "170 °C", "5 to 20 mA", or "load = 3" if the unit is not known."""
    shown = values_text(name, *values)
    return shown if split_unit(name)[1] else f"{name} = {shown}"


def listed(items: Iterable[object], most: int = 6) -> str:
    names = [str(item) for item in items]
    return ", ".join(names[:most]) + (f" and {len(names) - most} more" if names[most:] else "")


def condition_text(condition: Mapping[str, float]) -> str:
    return ", ".join(stress_text(name, value) for name, value in condition.items())
