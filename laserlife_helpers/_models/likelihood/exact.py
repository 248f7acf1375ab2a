"""Bounds that need no large sample, for a model in which only the level of life is unknown."""

from dataclasses import dataclass
from typing import TypeGuard, cast

import numpy as np
from scipy import special

from ..checks import Array, InputError, Values, one_of
from ..distributions import EXTREME_VALUE
from ..notes import Choice, Note, option, warning
from .intervals import Quantity
from .life_model import LifeModel, OnePopulation
from .model import Model
from .newton import Peak
from .repeating import STOPS, possible_stops


@dataclass(frozen=True, kw_only=True)
class Exact:
    """Settings for exact χ² bounds; ``method="exact"`` stands for ``Exact()``.

    Parameters
    ----------
    stopped : {"time", "failures"}
        With r failures, the upper bound on the rate has 2r + 2 degrees of freedom if the test was
        stopped at a set time, and 2r if at a set number of failures. The lower bound has 2r.

    Examples
    --------
    >>> import laserlife_helpers as ll
    >>> data = ll.LifeData.from_times([10, 35, 90, 90], [1, 1, 1, 0], count=[1, 1, 1, 7])
    >>> ll.fit(data, "exponential").mean_life(method=ll.Exact(stopped="failures"))
    255 (95 % exact interval 105.9 to 1237)
    """

    stopped: str = "time"

    def __post_init__(self) -> None:
        one_of("stopped", self.stopped, STOPS)


def has_exact_bounds(model: Model) -> TypeGuard[OnePopulation]:
    return (
        isinstance(model, OnePopulation)
        and model.population.family is EXTREME_VALUE
        and model.sigma is not None
        and not model.population.fitted
    )


def exact_enough(model: Model) -> bool:
    """Whether the time on test that inspections leave unknown is worth under half a failure."""
    return has_exact_bounds(model) and _unknown_share(model) * model.sample.failures < 0.5


def exact_doubts(model: Model) -> tuple[Note, ...]:
    """For exact bounds that were asked for."""
    if not has_exact_bounds(model) or exact_enough(model):
        return ()
    fact = (
        "The exact bounds count each failed unit until the inspection that found it, and up to "
        f"{_unknown_share(model):.0%} of the time on test may not have been run."
    )
    return (warning("unknown_time_on_test", fact, "The default method allows for that."),)


def _unknown_share(model: LifeModel) -> float:
    sample, point = model.sample, model.starts()[0]
    return 1 - _expected(model, point, sample.lower) / _expected(model, point, sample.end_times)


def _expected(model: LifeModel, point: Array, until: Array) -> float:
    """The failures that the time on test is worth, if each row's units ran until these times."""
    sample, at = model.sample, model.lot.condition(model.sample.stresses)
    return model.lot.hazard_between(point, sample.entry_ages, until, at) @ sample.count


def count_root(failures: float, tails: Array) -> Array:
    """The signed root of a Poisson count's likelihood at its exact upper bound, for each tail.

    That at the lower bound is smaller, so this one serves for both ends of an interval.
    """
    mean = special.gammaincinv(failures + 1, np.maximum(tails, 1 - tails))
    return np.copysign(np.sqrt(2 * special.kl_div(failures, mean)), tails - 0.5)


def exact_point(peak: Peak, expected: float | None = None) -> Array:
    """The point at which the time on test is worth so many failures; by default, those seen.

    A failure found at an inspection counts until that inspection, as in a table of lots.
    """
    model = peak.model
    if not has_exact_bounds(model):
        raise InputError(
            "Exact bounds are for a constant failure rate, or a Weibull of fixed shape, with "
            f"nothing else to estimate. Use {option('distribution', 'exponential')}, and give each "
            f"stress's coefficient with {option('assume')}.",
            code="no_exact_bounds",
            choices=[Choice("Bounds that suit this model", {"method": "auto"})],
        )
    worth = _expected(model, peak.point, model.sample.end_times)
    return _shifted(peak, np.log((expected or model.sample.failures) / worth))


def exact_bound(peak: Peak, quantity: Quantity, tail: float, stopped: str | None) -> float:
    """The χ² bound: 2r degrees of freedom, but 2r + 2 above the rate after a set time."""
    sample = cast(LifeModel, peak.model).sample
    if stopped == "failures":
        possible_stops(sample, stopped)  # refuses data that contradict it
    tail = tail if _rises_with_rate(peak, quantity) else 1 - tail
    events = sample.failures + 1 if stopped != "failures" and tail > 0.5 else sample.failures
    half_chi_squared = special.gammaincinv(events, tail)
    return quantity.working(exact_point(peak, half_chi_squared))


def survived_bound(peak: Peak, quantity: Quantity, level: float) -> tuple[float, str]:
    """With no failures: the value at which none would fail with chance 1 − level, and its side."""
    from scipy.optimize import brentq  # slow to import, and seldom needed

    def gap(step: float) -> float:
        height = peak.model.log_likelihood(_shifted(peak, step))  # NaN if the hazard overflows
        return np.fmax(height, -1e3) - np.log1p(-level)

    # After late entry a log-logistic hazard has a ceiling, at which none failing may be likely.
    bound = quantity.working(_shifted(peak, brentq(gap, -1e4, 1e4) if gap(1e4) < 0 else 1e4))
    side = "upper" if _rises_with_rate(peak, quantity) == quantity.rising else "lower"
    return quantity.report(bound), side


def _rises_with_rate(peak: Peak, quantity: Quantity) -> bool:
    return bool(quantity.working(_shifted(peak, 1.0)) > quantity.working(peak.point))


def _shifted(peak: Peak, step: Values) -> Array:
    """Raising the first coordinate shortens every life alike."""
    return peak.point + step * np.eye(peak.point.size)[0]
