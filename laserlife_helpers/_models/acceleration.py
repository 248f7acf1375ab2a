"""How life depends on stress: the laws, their factors, and temperature scales."""

from __future__ import annotations

import re
import warnings

import numpy as np
from numpy.typing import ArrayLike

from . import checks
from .checks import Array, InputError, Values, finite, plain, positive, require, together
from .notes import Note, option, warning

BOLTZMANN_EV_PER_K = 8.617333262e-5
"""Boltzmann's constant in electronvolts per kelvin."""

LAWS = ("arrhenius", "eyring", "power", "linear")
THERMAL_LAWS = ("arrhenius", "eyring")
_ICE_K = 273.15
_COLDEST_K = 200
_NO_TRUE_ZERO = re.compile(r"(?i)temp|_[cfk]$|(\b|_)(dbm?|ln|log\d*)(\b|_)")
DRIVE = re.compile("(?i)bias|current|volt|power|_(ma|k?v|m?w)$")
"""The names of stresses that cannot lengthen life."""


def kelvin(name: str, value: ArrayLike) -> Array:
    """Check kelvin. A very low value is far more often Celsius than cryogenic."""
    rule = (
        f"in kelvin and at least {_COLDEST_K} (add {_ICE_K} to a Celsius value; to fit a test "
        "that really was colder, give it in Celsius under a name ending in _c)"
    )
    return require(
        name, value, lambda x: (x >= _COLDEST_K) & (x < np.inf), rule, code="temperature_scale"
    )


def electronvolts(name: str, value: ArrayLike) -> Array:
    rule = "an activation energy in eV, between -10 and 10 (divide kJ/mol by 96.485)"
    return require(name, value, lambda x: abs(x) <= 10, rule, code="wrong_unit")


def to_kelvin(name: str, value: ArrayLike) -> Array:
    """Convert a temperature whose name ends in its scale: ``_c``, ``_k`` or ``_f``."""
    scale = name[-2:].lower()
    if scale == "_k":
        return kelvin(name, value)
    if scale not in ("_c", "_f"):
        raise InputError(
            f"The temperature {name!r} has no scale. End its name in _c, _k or _f, or read its "
            f"column as in {option('columns', {'NAME': 'stress (C)'})}.",
            code="temperature_scale",
        )
    zero, degree = (-_ICE_K, 1.0) if scale == "_c" else (-459.67, 5 / 9)
    valid = require(name, value, lambda x: (x > zero) & (x < np.inf), f"above {zero}")
    return (valid - zero) * degree


def celsius_doubt(name: str, value: ArrayLike) -> list[Note]:
    """Say so if every Celsius value would also pass for kelvin."""
    coldest = np.asarray(value, float).min(initial=np.inf)
    if name[-2:].lower() != "_c" or not 273 <= coldest < np.inf:
        return []
    fact = f"{name} is taken as {coldest:g} °C or more, which is very hot."
    return [warning("temperature_scale", f"{fact} Check that it is not in kelvin.")]


def law_text(law: str) -> str:
    return f"{law.capitalize() if law in THERMAL_LAWS else law} law"


def lengthens_life(law: str, coefficient: float) -> bool:
    """Whether life rises with the stress. A temperature's term falls as it rises."""
    return coefficient < 0 if law in THERMAL_LAWS else coefficient > 0


def polarity(name: str, values: ArrayLike) -> int:
    """−1 for a stress that grows away from zero downwards, as a reverse bias does; otherwise 1."""
    negative = np.max(values, initial=0) == 0 and np.any(values)
    return -1 if negative and not _NO_TRUE_ZERO.search(name) else 1


def need_tested_sign(name: str, value: ArrayLike, tested: Array) -> None:
    """A test under reverse bias says nothing of forward bias, nor the other way about."""
    way = polarity(name, tested)
    if DRIVE.search(name) and not _NO_TRUE_ZERO.search(name) and (way * tested >= 0).all():
        rule = f"0 or {'less' if way < 0 else 'more'}, as in the test, which says nothing of the "
        require(name, value, lambda x: way * x >= 0, f"{rule}other polarity", code="wrong_sign")


def term(name: str, law: str, value: ArrayLike) -> tuple[Array, Values]:
    """Return the term that a law's coefficient multiplies in ln(life), and its fixed part."""
    if law == "linear":
        return finite(name, value), 0.0
    if law == "power":
        rule = "above 0 for the power law (give a negative bias by its size, or use the linear law)"
        return np.log(require(name, finite(name, value), lambda x: x > 0, rule)), 0.0
    temperature_k = to_kelvin(name, value)
    fixed = -np.log(temperature_k) if law == "eyring" else 0.0
    return 1 / (BOLTZMANN_EV_PER_K * temperature_k), fixed


def celsius_to_kelvin(temperature_c: ArrayLike) -> Values:
    """Convert from Celsius, with a warning if the values look like kelvin already.

    Examples
    --------
    >>> celsius_to_kelvin(25)
    298.15
    """
    temperature_k = to_kelvin("temperature_c", temperature_c)
    for doubt in celsius_doubt("temperature_c", temperature_c):
        warnings.warn(doubt, stacklevel=2)
    return plain(temperature_k)


def junction_temperature_c(
    case_c: ArrayLike,
    thermal_resistance_k_per_w: ArrayLike,
    electrical_power_w: ArrayLike,
    optical_power_w: ArrayLike = 0.0,
) -> Values:
    """The junction's temperature: the case's, plus thermal resistance times dissipated power.

    Parameters
    ----------
    case_c : array_like
        Where the thermal resistance is measured to, in Celsius.
    thermal_resistance_k_per_w : array_like
    electrical_power_w, optical_power_w : array_like
        Current times voltage, and the light that leaves; the difference is heat. If the dissipated
        power is known, give it as the first and leave out the second.

    Examples
    --------
    >>> junction_temperature_c(60, 15, electrical_power_w=1.5, optical_power_w=0.5)
    75.0
    """
    case = to_kelvin("case_c", case_c)
    resistance = checks.non_negative("thermal_resistance_k_per_w", thermal_resistance_k_per_w)
    electrical = checks.non_negative("electrical_power_w", electrical_power_w)
    light = checks.non_negative("optical_power_w", optical_power_w)
    together(case_c=case, resistance=resistance, electrical=electrical, optical=light)
    if (light > electrical).any():
        cause = "More light leaves than power goes in. Give both powers in watts."
        raise InputError(cause, code="wrong_unit")
    rise = resistance * (electrical - light)
    if (rise > 300).any():
        raise InputError(
            f"The junction would be {rise.max():.0f} K above the case. Give the powers in watts, "
            "not milliwatts, and the thermal resistance in K/W.",
            code="wrong_unit",
        )
    return plain(finite("case_c", case_c) + rise)


def arrhenius_factor(
    activation_energy_ev: ArrayLike, *, use_k: ArrayLike, test_k: ArrayLike
) -> Values:
    """Life in use over life in the test, by the Arrhenius law.

    Parameters
    ----------
    activation_energy_ev : array_like
        In electronvolts, between −10 and 10.
    use_k, test_k : array_like
        In kelvin. A use below 200 or a test below 273 is refused, as it is probably Celsius.

    Examples
    --------
    >>> round(arrhenius_factor(0.7, use_k=298.15, test_k=358.15), 1)
    96.0
    """
    energy = electronvolts("activation_energy_ev", activation_energy_ev)
    together(activation_energy_ev=energy, use_k=use_k, test_k=test_k)
    rule = f"in kelvin and above freezing (add {_ICE_K} to a Celsius value, such as a junction's)"
    test = require(
        "test_k", test_k, lambda x: (x >= 273) & (x < np.inf), rule, code="temperature_scale"
    )
    gap = 1 / kelvin("use_k", use_k) - 1 / test
    return plain(np.exp(energy * gap / BOLTZMANN_EV_PER_K))


def power_factor(exponent: ArrayLike, *, use: ArrayLike, test: ArrayLike) -> Values:
    """Life in use over life in the test, where life is proportional to stress ** −exponent.

    Parameters
    ----------
    exponent : array_like
        0 or more: minus the coefficient that :func:`fit` gives, which is itself refused.
    use, test : array_like
        The two stresses, in one unit.

    Examples
    --------
    >>> round(power_factor(1.1, use=5, test=20), 2)
    4.59
    """
    together(exponent=exponent, use=use, test=test)
    rule = "0 or more (a fit's coefficient is minus this exponent, so change its sign)"
    power = require(
        "exponent", exponent, lambda x: (x >= 0) & (x < np.inf), rule, code="wrong_sign"
    )
    return plain((positive("test", test) / positive("use", use)) ** power)
