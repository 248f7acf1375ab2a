"""The junction's temperature as a stress, from the columns and numbers that make it up."""

from __future__ import annotations

import math
import re
from collections.abc import Collection, Mapping
from dataclasses import replace
from typing import TypeAlias, TypeVar

import numpy as np

from .acceleration import junction_temperature_c, to_kelvin
from .checks import InputError, Values, single
from .degradation import DegradationData
from .lifedata import LifeData, need_stress
from .notes import assumption, option
from .wording import listed

JUNCTION = "junction_c"
CASE = "case_c"
"""The name of the case temperature in use, whatever it was called in the test."""
Data = TypeVar("Data", LifeData, DegradationData)
Factor: TypeAlias = float | str
_PREFIXES = {"m": 1e-3, "u": 1e-6, "k": 1e3}


def at_junction(
    data: Data,
    case: Factor,
    resistance: Factor,
    power: Factor,
    light: Factor = 0.0,
    *,
    use: Mapping[str, float] | None = None,
    keep: Collection[str] = (),
) -> tuple[Data, dict[str, float]]:
    """The data and a use condition, with the stress ``junction_c`` in place of those that make it.

    The junction is at the case temperature, plus thermal resistance times heat. Each part is a
    number or the name of a stress, and all but the first may be a product such as
    ``"current_a*1.8"``. A stress in mA, mV, mW or dBm is converted, by the end of its name.

    Parameters
    ----------
    data : LifeData or DegradationData
    case, resistance : float or str
        The case temperature, in Celsius if it is a number; and the thermal resistance, in K/W.
    power, light : float or str
        The electrical power and the light that leaves, in W. Their difference is the heat.
    use : dict, optional
        The case temperature in use, under its own name or as ``case_c``, and any other stress.
        One that is left out keeps the value that it had throughout the test.
    keep : list of str, optional
        Stresses that also age a laser by themselves, and are to have laws of their own.

    Examples
    --------
    >>> data = LifeData.from_times([900, 300], stresses={"oven_c": [60, 80], "current_ma": 500})
    >>> hot, use = at_junction(data, "oven_c", 20, "current_ma*2", use={"oven_c": 25})
    >>> hot.stresses["junction_c"], use
    (array([ 80., 100.]), {'junction_c': 45.0})
    """
    parts: list[list[Factor]] = [factors(part) for part in (case, resistance, power, light)]
    if len(parts[0]) > 1:
        raise InputError(f"The case temperature cannot be a product; got {case}.", code="junction")
    for name in columns(parts):
        need_stress(data, name)
    junction_c, use = _temperature(parts, data.stresses), dict(use or {})
    spent: set[str] = set(columns(parts)) - set(keep)
    notes = list(data.notes)
    if use and JUNCTION not in use:
        known = {name: x[0] for name, x in data.stresses.items() if name != CASE and not np.ptp(x)}
        known |= {name: single(name, value) for name, value in use.items()}
        in_use: list[list[Factor]] = parts if parts[0][0] in use else [[CASE], *parts[1:]]
        if missing := dict.fromkeys((x for x in columns(in_use) if x not in known), ...):
            cause = f"The junction's temperature in use depends on {listed(missing)}"
            raise InputError(f"{cause}: give {option('at', missing)}.", code="use_condition")
        use = {name: x for name, x in use.items() if name in keep or name not in {CASE, *spent}}
        use[JUNCTION] = float(_temperature(in_use, known))
        fact = (
            f"In use the junction is at {use[JUNCTION]:.4g} °C: the case temperature, plus the "
            "self-heating at the test's own drive wherever no other is given."
        )
        notes.append(assumption("junction_in_use", fact))
    # A current stays in any case, so that a fit asks for its law if it differs between units.
    kept = {n: x for n, x in data.stresses.items() if n not in spent or n.endswith(("_a", "_ma"))}
    span = f"{junction_c.min():.4g} to {junction_c.max():.4g} °C"
    source = f"{data.source}\n{JUNCTION} is the case temperature plus the self-heating: {span}."
    stresses = kept | {JUNCTION: junction_c}
    return replace(data, stresses=stresses, source=source.strip(), notes=notes), use


def factors(part: Factor) -> list[Factor]:
    """The numbers and the names in a product."""
    found: list[Factor] = []
    for word in str(part).split("*"):
        try:
            found.append(float(word))
        except ValueError:
            found.append(word.strip())
    if "" in found:
        cure = "numbers, columns or products such as current_a*1.8"
        raise InputError(f"The junction's parts must be {cure}; got {part!r}.", code="junction")
    return found


def columns(parts: list[list[Factor]]) -> list[str]:
    return list(dict.fromkeys(x for part in parts for x in part if isinstance(x, str)))


def _temperature(parts: list[list[Factor]], stresses: Mapping[str, Values]) -> Values:
    (case,), *others = parts
    case_c = to_kelvin(case, stresses[case]) - 273.15 if isinstance(case, str) else case
    products = [math.prod(_in_si(x, stresses) for x in part) for part in others]
    return np.round(junction_temperature_c(case_c, *products), 9)


def _in_si(name: Factor, stresses: Mapping[str, Values]) -> Values:
    """A number as it is; a stress in A, V, W or K/W, going by the unit that ends its name."""
    if not isinstance(name, str):
        return name
    values = stresses[name]
    if name.endswith("_dbm"):
        return 1e-3 * 10 ** (values / 10)
    if per_watt := re.search("_(?:k|c|degc)(?:_per)?_([muk])w$", name):
        return values / _PREFIXES[per_watt[1]]
    prefixed = re.search("_([muk])[avw]$", name)
    return values * _PREFIXES[prefixed[1]] if prefixed else values
