"""A column's name, and a value of it, in words: ``current_ma`` at 5 is a current of 5 mA."""

from collections.abc import Iterable, Mapping

from .estimate import number_text

DISTRIBUTION_NAMES = {
    "weibull": "Weibull",
    "lognormal": "Lognormal",
    "exponential": "Exponential",
    "loglogistic": "Log-logistic",
}
_MOST_NAMED = 6
# The ends of column names that stand for a unit, the longer first.
_UNITS = {"kv_mm": "kV/mm", "c": "°C", "f": "°F", "k": "K", "percent": "%"} | {
    unit.lower(): unit for unit in ("mA", "A", "kV", "V", "mW", "W", "Gy", "Hz")
}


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


def listed(items: Iterable[str]) -> str:
    names = list(items)
    more = f" and {len(names) - _MOST_NAMED} more" if len(names) > _MOST_NAMED else ""
    return ", ".join(names[:_MOST_NAMED]) + more


def condition_text(condition: Mapping[str, float]) -> str:
    return ", ".join(stress_text(name, value) for name, value in condition.items())
