"""How far a qualification's answer moves when each of its assumptions does."""

from collections.abc import Iterator
from dataclasses import dataclass
from typing import Any

import numpy as np

from ..acceleration import THERMAL_LAWS, polarity
from ..degradation import altered, first_rows
from ..wording import DISTRIBUTION_NAMES
from .joint import JointFit
from .selection import law_doubts

_REJECTING_AIC_GAP = 10


@dataclass(frozen=True)
class Variation:
    """One row of :meth:`Qualification.sensitivity`.

    Attributes
    ----------
    assumption, change : str
        What was changed, and to what.
    wear_out_fit, random_fit, total_fit : float or None
        The upper bounds at the end of service, in FIT; None if there is then no bound.
    rejected : bool
        Whether the readings clearly speak against the changed model.
    """

    assumption: str
    change: str
    wear_out_fit: float | None = None
    random_fit: float | None = None
    total_fit: float | None = None
    rejected: bool = False


def is_rejected(changed: JointFit, base: JointFit, settings: dict[str, Any]) -> bool:
    """Whether the readings clearly speak against the fit that these settings gave."""
    if settings.get("law", settings.get("distribution")) in base.excluded:
        return True
    if "law" in settings:  # each law has rates of its own, so likelihoods cannot judge it
        return any(note.code == "path_form" for note in law_doubts(changed._trend))
    comparable = settings.keys() & {"distribution", "assume", "sigma"}
    return bool(comparable) and changed.aic - base.aic > _REJECTING_AIC_GAP


def other_settings(
    fit: JointFit, given: dict[str, Any], random_coefficients: dict[str, float]
) -> Iterator[tuple[str, str, dict[str, Any]]]:
    """Each assumption, its other value in words, and the arguments that make the change."""
    for name, law in fit.stress.items():
        random, use, thermal = random_coefficients[name], given["use"], law in THERMAL_LAWS
        if thermal:
            for value in (max(random - 0.1, 0), random + 0.1):
                yield "random activation energy", f"{value:.3g} eV", {"random_energy_ev": value}
        else:
            # Without an assumed value, try the coefficient of wear-out.
            harmful = min if polarity(name, fit.data.stresses[name]) > 0 else max
            for value in (0.0, 1.5 * random) if random else (harmful(0, fit.coefficients[name]),):
                settings = {"random_assume": {**(given["random_assume"] or {}), name: value}}
                yield f"random coefficient of {name}", f"{value:.3g}", settings
        if name in fit.assumed:
            for value in _either_side(fit.assumed[name], 0.1 if thermal else None, 0.25):
                words = "activation energy" if thermal else f"coefficient of {name}"
                settings = {"assume": {**fit.assumed, name: value}}
                yield f"wear-out {words}", f"{value:.3g}{' eV' if thermal else ''}", settings
        for value in _either_side(use[name], 10 if thermal else None, 0.1):
            yield f"{name} in use", f"{value:.4g}", {"use": {**use, name: value}}
        if thermal:  # as from an error in the ovens' thermometers, or in the self-heating
            data = given["data"]
            for shift in (-5, 5):
                shifted = altered(
                    data, stresses={**data.stresses, name: data.stresses[name] + shift}
                )
                yield f"{name} in the test", f"{shift:+} degrees", {"data": shifted}
    start = np.median(fit.readings.value[first_rows(fit.readings)])
    for margin in _either_side(fit.threshold - start, None, 0.25):
        yield "end-of-life limit", f"{start + margin:.4g}", {"threshold": start + margin}
    for law in ("power", "linear", "log"):
        if law != fit.law:
            yield "law of drift", law, {"law": law}
    if given["sigma"] is not None:
        for value in _either_side(fit.sigma, None, 0.25):
            yield "sigma", f"{value:.3g}", {"sigma": value}
    for family in ("lognormal", "weibull"):
        if family != fit.distribution:
            yield "life distribution", DISTRIBUTION_NAMES[family], {"distribution": family}
    for years in _either_side(given["years"], None, 0.25):
        yield "service life", f"{years:.3g} years", {"years": years}
    level = 0.6 if given["level"] == 0.9 else 0.9
    yield "confidence", f"{100 * level:g} %", {"level": level}


def _either_side(value: float, step: float | None, share: float) -> tuple[float, float]:
    """A value less and plus a step or, without one, a share of itself."""
    step = share * value if step is None else step
    return value - step, value + step
