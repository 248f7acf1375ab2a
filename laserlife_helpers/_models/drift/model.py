"""Kochetkov's two regimes of logarithmic drift, in time or in dose."""

from __future__ import annotations

from dataclasses import KW_ONLY, dataclass

import numpy as np
from numpy.typing import ArrayLike
from scipy.special import ndtr, ndtri

from .. import checks
from ..checks import Array, InputError, Seed, Values, plain
from ..degradation import DegradationData


@dataclass(frozen=True)
class LogDrift:
    """A normal population whose mean rises with the logarithm of time or dose.

    Nothing moves before ``start``. The mean then rises with slope σ₁/σ₀ in ln(exposure). After
    ``onset`` the spread grows too, as σ₁ + B·L with L = ln(exposure/onset), and the mean gains
    B·L²/σ₀. Every unit keeps its rank. Parameters and arguments broadcast.

    Parameters
    ----------
    initial_mean, initial_spread : float
        Mean and standard deviation σ₁ of the new units, in the unit of the readings.
    life_sigma : float
        σ₀, the standard deviation of ln(life) while the spread is constant.
    start : float
        The time τ, or dose y₀, at which drift begins.
    growth : float
        B (B′ for dose): the gain in spread for each factor e of exposure.
    onset : float, optional
        The time t₀, or dose y₁, at which the spread begins to grow; by default ``start``.

    Examples
    --------
    >>> lot = LogDrift(25, 1, life_sigma=1.25, start=10, growth=0.3, onset=500)
    >>> round(lot.spread(5000), 3), round(lot.quantile(0.1, threshold=32))
    (1.691, 2579)
    """

    initial_mean: Values
    initial_spread: Values
    life_sigma: Values
    start: Values
    _: KW_ONLY
    growth: Values = 0.0
    onset: Values = None

    def __post_init__(self) -> None:
        given = vars(self) | {"onset": self.start if self.onset is None else self.onset}
        rules = {"initial_mean": checks.finite, "growth": checks.non_negative}
        for name, value in given.items():
            checks.set_fields(self, **{name: plain(rules.get(name, checks.positive)(name, value))})
        checks.together(**vars(self))
        if np.any(self.onset < self.start):
            raise InputError("onset must not come before start: give both in the same unit.")

    @property
    def slope(self) -> Values:
        """c₀ = σ₁/σ₀, the rise of the mean for each factor e of exposure before the onset."""
        return self.initial_spread / self.life_sigma

    def spread(self, exposure: ArrayLike) -> Values:
        """The standard deviation of the readings (the paper's eq. 5 and 6)."""
        return plain(self.initial_spread + self.growth * self._log_since(self.onset, exposure))

    def extra_drift(self, exposure: ArrayLike) -> Values:
        """What the growth of spread adds to the mean."""
        return plain(self.growth * self._log_since(self.onset, exposure) ** 2 / self.life_sigma)

    def mean(self, exposure: ArrayLike) -> Values:
        """The mean reading (eq. 1 to 3)."""
        steady = self.initial_mean + self.slope * self._log_since(self.start, exposure)
        return plain(steady + self.extra_drift(exposure))

    def path(self, exposure: ArrayLike, z: ArrayLike) -> Values:
        """The reading of the unit that lies ``z`` standard deviations above the mean."""
        checks.together(exposure=exposure, z=z, **vars(self))
        return plain(self.mean(exposure) + checks.finite("z", z) * self.spread(exposure))

    def fraction_failed(self, exposure: ArrayLike, *, threshold: ArrayLike) -> Values:
        """The fraction of units whose reading has reached ``threshold`` by ``exposure``."""
        checks.together(exposure=exposure, threshold=threshold, **vars(self))
        limit = checks.finite("threshold", threshold)
        at = checks.non_negative("exposure", exposure)
        # A low path can dip after the onset; a unit that had failed by then stays failed.
        now, at_onset = (
            (self.mean(x) - limit) / self.spread(x) for x in (at, np.minimum(at, self.onset))
        )
        return plain(ndtr(np.maximum(now, at_onset)))

    def quantile(self, fraction: ArrayLike, *, threshold: ArrayLike) -> Values:
        """The exposure by which ``fraction`` reach ``threshold``; 0 if so many start above it."""
        checks.together(fraction=fraction, threshold=threshold, **vars(self))
        z = -ndtri(checks.probability("fraction", fraction))
        margin = checks.finite("threshold", threshold) - self.path(0, z)
        early = np.minimum(margin / self.slope, np.log(self.onset / self.start))
        left = np.maximum(margin - self.slope * np.log(self.onset / self.start), 0)
        # After the onset the path is a parabola in L; this form of its root allows B = 0.
        rate = self.slope + z * self.growth
        root = rate + np.sqrt(rate**2 + 4 * left * self.growth / self.life_sigma)
        late = 2 * left / np.where(left > 0, root, 1)
        with np.errstate(over="ignore"):
            return plain(np.where(margin > 0, self.start * np.exp(early + late), 0.0))

    def simulate(
        self, units: int, exposure: ArrayLike, *, noise: float = 0.0, seed: Seed = None
    ) -> DegradationData:
        """Read ``units`` random units at each exposure, with normal errors of s.d. ``noise``.

        The exposure is labelled as time in hours. For a dose, pass the result's three arrays to a
        new :class:`DegradationData` with the right labels.
        """
        size = checks.whole("units", units)
        at = checks.non_negative("exposure", exposure).ravel()
        error = checks.non_negative("noise", noise)
        if any(np.ndim(value) for value in (size, error, *vars(self).values())):
            raise InputError("simulate takes one cohort: give each parameter as a single number.")
        rng = checks.random_generator(seed)
        value = self.path(at, rng.standard_normal((int(size), 1)))
        value += error * rng.standard_normal(value.shape)
        unit = np.repeat(np.arange(int(size)) + 1, at.size)
        return DegradationData(unit, np.tile(at, size), value.ravel(), source="Simulated.")

    def _log_since(self, origin: Values, exposure: ArrayLike) -> Array:
        """ln(exposure/origin), and 0 before the origin."""
        checks.together(exposure=exposure, **vars(self))
        return np.log(np.maximum(checks.non_negative("exposure", exposure) / origin, 1))
