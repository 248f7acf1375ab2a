"""The junction's temperature as a stress, from the columns and numbers that make it up."""

from __future__ import annotations

import math
import re
from collections.abc import Collection, Mapping
from dataclasses import dataclass, replace
from typing import TypeVar

import numpy as np

from .acceleration import junction_temperature_c, to_kelvin
from .checks import InputError, Values, single
from .degradation import DegradationData
from .lifedata import LifeData
from .notes import assumption, option
from .wording import listed

JUNCTION = "junction_c"
CASE = "case_c"
"""The name of the case temperature in use, whatever it was called in the test."""
Data = TypeVar("Data", LifeData, DegradationData)
_PREFIXES = {"m": 1e-3, "u": 1e-6, "k": 1e3}


@dataclass(frozen=True)
class Junction:
    """How hot a laser runs: its case temperature, plus thermal resistance times heat.

    Each part is a number or the name of a stress, and all but the first may be a product such as
    ``"current_a*1.8"``. A stress in mA, mV, mW or dBm is converted, by the end of its name.

    Parameters
    ----------
    case : float or str
        The case temperature; a number is in Celsius.
    resistance : float or str
        The thermal resistance, in K/W.
    power, light : float or str
        The electrical power and the light that leaves, in W. Their difference is the heat.

    Examples
    --------
    >>> import laserlife_helpers as ll
    >>> ovens = {"oven_c": [60, 80], "current_ma": 500}
    >>> data = ll.LifeData.from_times([900, 300], stresses=ovens)
    >>> junction = ll.Junction("oven_c", 20, "current_ma*2")
    >>> junction.added_to(data).stresses["junction_c"]
    array([ 80., 100.])
    >>> junction.in_use({"oven_c": 25, "current_ma": 250})
    35.0
    """

    case: float | str
    resistance: float | str
    power: float | str
    light: float | str = 0.0

    def __post_init__(self) -> None:
        if len(self._factors[0]) > 1 or any("" in factors for factors in self._factors):
            raise InputError(
                "The junction needs one case temperature, and then numbers, columns or products "
                f"such as current_a*1.8; got {', '.join(map(str, vars(self).values()))}.",
                code="junction",
            )

    @property
    def columns(self) -> list[str]:
        """The stresses that it is made from."""
        return list(dict.fromkeys(x for part in self._factors for x in part if isinstance(x, str)))

    def added_to(self, data: Data, *, keep: Collection[str] = ()) -> Data:
        """The data with the stress ``junction_c`` in place of those that it is made from.

        A current stays, since it may age a laser by itself as well as by its heat, and so do the
        stresses in ``keep``.
        """
        junction = self._temperature(data.stresses)
        spent = {x for x in self.columns if x not in keep and not x.endswith(("_a", "_ma"))}
        stresses = {name: x for name, x in data.stresses.items() if name not in spent}
        span = f"{junction.min():.4g} to {junction.max():.4g} °C"
        account = f"{JUNCTION} is the case temperature plus the self-heating: {span}."
        source = f"{data.source}\n{account}".strip()
        return replace(data, stresses=stresses | {JUNCTION: junction}, source=source)

    def in_use(
        self, use: Mapping[str, float], tested: LifeData | DegradationData | None = None
    ) -> float:
        """The junction's temperature in Celsius at a use condition.

        ``use`` gives the case temperature, under its own name or as ``case_c``, and any other of
        the stresses. Those that it leaves out must have had one value in the data ``tested``.
        """
        stresses = tested.stresses if tested else {}
        known = {name: x[0] for name, x in stresses.items() if name != CASE and not np.ptp(x)}
        known |= {name: single(name, value) for name, value in use.items()}
        junction = self if self._factors[0][0] in use else replace(self, case=CASE)
        if missing := [name for name in junction.columns if name not in known]:
            raise InputError(
                f"The junction's temperature in use depends on {listed(missing)}: give "
                f"{option('at', dict.fromkeys(missing, ...))}.",
                code="use_condition",
            )
        return float(junction._temperature(known))

    def renamed(self, names: Mapping[str, str]) -> Junction:
        """The same, with other names for its stresses."""
        parts = ([names.get(str(x), x) for x in factors] for factors in self._factors)
        return Junction(*("*".join(map(str, factors)) for factors in parts))

    @property
    def _factors(self) -> list[list[float | str]]:
        return [list(map(_factor, str(part).split("*"))) for part in vars(self).values()]

    def _temperature(self, stresses: Mapping[str, Values]) -> Values:
        if missing := [name for name in self.columns if name not in stresses]:
            raise InputError(
                f"The junction needs {listed(missing)}, but the stresses are: "
                f"{listed(stresses) or 'none'}.",
                code="unknown_stress",
            )
        (case,), *others = self._factors
        case_c = to_kelvin(case, stresses[case]) - 273.15 if isinstance(case, str) else case
        products = [math.prod(_in_si(x, stresses) for x in factors) for factors in others]
        return np.round(junction_temperature_c(case_c, *products), 9)


def at_junction(
    junction: Junction, tested: Data, use: Mapping[str, float], modelled: Collection[str]
) -> tuple[Data, dict[str, float]]:
    """The data and the use condition, in terms of the junction and the ``modelled`` stresses."""
    data: Data = junction.added_to(tested, keep=modelled)
    if not use or JUNCTION in use:
        return data, dict(use)
    junction_c, spent = junction.in_use(use, tested), {CASE, *junction.columns} - set(modelled)
    fact = (
        f"In use the junction is at {junction_c:.4g} °C: the case temperature, plus the "
        "self-heating at the test's own drive wherever no other is given."
    )
    data = replace(data, notes=(*data.notes, assumption("junction_in_use", fact)))
    return data, {name: x for name, x in use.items() if name not in spent} | {JUNCTION: junction_c}


def _factor(word: str) -> float | str:
    try:
        return float(word)
    except ValueError:
        return word.strip()


def _in_si(name: float | str, stresses: Mapping[str, Values]) -> Values:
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
