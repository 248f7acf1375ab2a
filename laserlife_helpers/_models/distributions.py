"""The Weibull, lognormal and log-logistic life distributions."""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import dataclass, field
from typing import Any, ClassVar

import numpy as np
from numpy.typing import ArrayLike
from scipy import special

from . import checks
from .checks import Array, Seed, Values, plain
from .lifedata import HOURS_PER_UNIT

FIT_HOURS = 1e9


@dataclass(frozen=True)
class Family:
    """The distribution of W in ln(life) = location + sigma · W, as six short functions."""

    name: str
    """Its name in this module, by which a pickle finds it."""
    cumulative_hazard: Callable[[Values], Values]
    outlived: Callable[[Values], Values]
    """The w at which the cumulative hazard has a given value."""
    log_density: Callable[[Values], Values]
    density_slopes: Callable[[Values], tuple[Values, Values]]
    """The first two derivatives of the log-density."""
    log_mean: Callable[[Values], Values]
    """Of sigma: the logarithm of the mean of exp(sigma · W)."""
    sample: Callable[[np.random.Generator, Any], Array]

    def __reduce__(self) -> str:
        return self.name

    def quantile(self, fraction: Values) -> Values:
        return self.outlived(-np.log1p(-fraction))

    def log_hazard(self, w: Values) -> Values:
        return self.log_density(w) + self.cumulative_hazard(w)

    def hazards(self, w: Values) -> tuple[Values, Values, Values]:
        """The cumulative hazard, and its first two derivatives."""
        cumulative = self.cumulative_hazard(w)
        hazard = np.exp(self.log_density(w) + cumulative)
        return cumulative, hazard, hazard * (hazard + self.density_slopes(w)[0])

    def reliability(self, w: Values) -> Values:
        return np.exp(-self.cumulative_hazard(w))

    def fraction_failed(self, w: Values) -> Values:
        return -np.expm1(-self.cumulative_hazard(w))


class ExtremeValue(Family):
    """The Weibull's family. The general forms of its hazards lose their digits far in the tail."""

    def log_hazard(self, w: Values) -> Values:
        return w

    def hazards(self, w: Values) -> tuple[Values, Values, Values]:
        hazard = np.exp(w)
        return hazard, hazard, hazard


EXTREME_VALUE = ExtremeValue(
    "EXTREME_VALUE",
    cumulative_hazard=np.exp,
    outlived=np.log,
    log_density=lambda w: w - np.exp(w),
    density_slopes=lambda w: (1 - np.exp(w), -np.exp(w)),
    log_mean=lambda sigma: special.gammaln(1 + sigma),
    sample=lambda generator, size: np.log(generator.standard_exponential(size)),
)
NORMAL = Family(
    "NORMAL",
    cumulative_hazard=lambda w: 0.0 - special.log_ndtr(-w),
    outlived=lambda spent: 0.0 - special.ndtri_exp(-spent),
    log_density=lambda w: -(w**2 + np.log(2 * np.pi)) / 2,
    density_slopes=lambda w: (-w, -1.0),
    log_mean=lambda sigma: sigma**2 / 2,
    sample=lambda generator, size: generator.standard_normal(size),
)
LOGISTIC = Family(
    "LOGISTIC",
    cumulative_hazard=lambda w: np.logaddexp(0, w),
    outlived=lambda spent: spent + np.log(-np.expm1(-spent)),
    log_density=lambda w: -np.logaddexp(0, w) - np.logaddexp(0, -w),
    density_slopes=lambda w: (-np.tanh(w / 2), -2 * special.expit(w) * special.expit(-w)),
    log_mean=lambda sigma: np.where(sigma < 1, -np.log(np.sinc(np.minimum(sigma, 1))), np.inf),
    sample=lambda generator, size: generator.logistic(size=size),
)
FAMILIES = {
    "weibull": EXTREME_VALUE,
    "lognormal": NORMAL,
    "exponential": EXTREME_VALUE,
    "loglogistic": LOGISTIC,
}


@dataclass(frozen=True, repr=False)
class Life:
    """What the distributions share. Parameters and arguments broadcast.

    The methods take and give times in ``time_unit``: hours, unless a fit to data in another unit
    made the distribution. ``scale_h`` and ``median_h`` are in hours either way, and FIT is FIT.
    """

    time_unit: str = field(default="h", kw_only=True)
    _family: ClassVar[Family]

    def __post_init__(self) -> None:
        checks.one_of("time_unit", self.time_unit, HOURS_PER_UNIT)
        checked = {name: plain(checks.positive(name, x)) for name, x in self._parameters.items()}
        checks.set_fields(self, **checked)
        checks.together(**self._parameters)

    def __repr__(self) -> str:
        shown = self._parameters | ({} if self.time_unit == "h" else {"time_unit": self.time_unit})
        return f"{type(self).__name__}({', '.join(f'{name}={x!r}' for name, x in shown.items())})"

    @property
    def _parameters(self) -> dict[str, Values]:
        return {name: value for name, value in vars(self).items() if name != "time_unit"}

    def _scale_and_sigma(self) -> tuple[Values, Values]:
        """The scale is in ``time_unit``."""
        own, hours = self._parameters, HOURS_PER_UNIT[self.time_unit]
        if "shape" in own:
            return own["scale_h"] / hours, 1 / own["shape"]
        return own["median_h"] / hours, own["sigma"]

    def _standardise(self, time_h: ArrayLike) -> Values:
        checks.together(time_h=time_h, **self._parameters)
        scale, sigma = self._scale_and_sigma()
        return np.log(checks.non_negative("time_h", time_h) / scale) / sigma

    @np.errstate(divide="ignore", over="ignore")
    def cumulative_hazard(self, time_h: ArrayLike) -> Values:
        """The area under the hazard up to a time, −ln R."""
        return plain(self._family.cumulative_hazard(self._standardise(time_h)))

    def reliability(self, time_h: ArrayLike) -> Values:
        """The fraction still working at a time."""
        return plain(np.exp(-self.cumulative_hazard(time_h)))

    def fraction_failed(self, time_h: ArrayLike) -> Values:
        """The fraction failed by a time."""
        return plain(-np.expm1(-self.cumulative_hazard(time_h)))

    @np.errstate(all="ignore")
    def hazard(self, time_h: ArrayLike) -> Values:
        """The survivors' failure rate, per unit of time."""
        w, (scale, sigma) = self._standardise(time_h), self._scale_and_sigma()
        rate = np.exp(self._family.log_hazard(w) - sigma * w)  # since t is scale · exp(sigma · w)
        # At time 0 it is the limit of t ** (1/sigma − 1); but the lognormal's is always 0.
        first = 0.0 if self._family is NORMAL else np.power(0.0, 1 / sigma - 1)
        return plain(np.where(w > -np.inf, rate, first) / (sigma * scale))

    def hazard_fit(self, time_h: ArrayLike) -> Values:
        """The hazard in FIT: failures per 10⁹ device-hours."""
        return FIT_HOURS / HOURS_PER_UNIT[self.time_unit] * self.hazard(time_h)

    def density(self, time_h: ArrayLike) -> Values:
        """The fraction of the original units that fails per unit of time."""
        working = self.reliability(time_h)
        return plain(working * np.where(working > 0, self.hazard(time_h), 0))

    @np.errstate(divide="ignore")
    def quantile(self, fraction: ArrayLike) -> Values:
        """The time by which a fraction has failed; 0.1 gives the B10 life."""
        scale, sigma = self._scale_and_sigma()
        checks.together(fraction=fraction, **self._parameters)
        w = self._family.quantile(checks.probability("fraction", fraction, allow_zero=True))
        return plain(scale * np.exp(sigma * w))

    def mean_life(self) -> Values:
        """The mean life."""
        scale, sigma = self._scale_and_sigma()
        return plain(scale * np.exp(self._family.log_mean(sigma)))

    def sample(self, size: int | tuple[int, ...], *, seed: Seed = None) -> Array:
        """Simulated lives. ``seed`` is a number or a NumPy generator.

        ``size`` broadcasts with the parameters: ten lives at each of three scales is (10, 3).
        """
        scale, sigma = self._scale_and_sigma()
        wanted = np.broadcast_to(0.0, checks.sample_shape(size))
        checks.together(size=wanted, **self._parameters)
        shape = np.broadcast(wanted, scale, sigma).shape
        return scale * np.exp(sigma * self._family.sample(checks.random_generator(seed), shape))


@dataclass(frozen=True, repr=False)
class Weibull(Life):
    """Weibull life, R(t) = exp(−(t / scale_h) ** shape). Shape 1 is the exponential.

    Parameters
    ----------
    shape : array_like
        The hazard falls with age if this is below 1, and rises if it is above.
    scale_h : array_like
        The characteristic life in hours, by which 63 % fail.

    Examples
    --------
    >>> life = Weibull(shape=2, scale_h=1000)
    >>> round(life.reliability(500), 4), round(life.quantile(0.1))
    (0.7788, 325)
    """

    shape: Values
    scale_h: Values
    _family: ClassVar[Family] = EXTREME_VALUE


@dataclass(frozen=True, repr=False)
class Lognormal(Life):
    """Lognormal life: ln(life) is normal.

    Parameters
    ----------
    median_h : array_like
        The time in hours by which half fail.
    sigma : array_like
        The standard deviation of ln(life).

    Examples
    --------
    >>> life = Lognormal(median_h=1000, sigma=0.5)
    >>> life.reliability(1000), round(life.quantile(0.1))
    (0.5, 527)
    """

    median_h: Values
    sigma: Values
    _family: ClassVar[Family] = NORMAL


@dataclass(frozen=True, repr=False)
class LogLogistic(Life):
    """Log-logistic life, R(t) = 1 / (1 + (t / median_h) ** (1 / sigma)).

    It resembles the lognormal, with heavier tails. Its mean is infinite from a sigma of 1.

    Parameters
    ----------
    median_h : array_like
        The time in hours by which half fail.
    sigma : array_like
        The scale of ln(life), whose standard deviation is 1.81 times this.

    Examples
    --------
    >>> round(LogLogistic(median_h=1000, sigma=0.5).reliability(3000), 4)
    0.1
    """

    median_h: Values
    sigma: Values
    _family: ClassVar[Family] = LOGISTIC
