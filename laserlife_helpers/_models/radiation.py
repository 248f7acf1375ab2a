"""The hazard of accumulating defects, how it scales with intensity, and how it is measured."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike
from scipy.optimize import elementwise, lsq_linear
from scipy.special import gamma, gammaln, logsumexp

from . import checks
from .checks import Array, InputError, Seed, Values, non_negative, plain, positive, together
from .distributions import Weibull


@dataclass(frozen=True)
class PolynomialHazard:
    """The life of a burnt-in laser whose hazard is h(t) = Σ αₙ tⁿ (eq. 6, 9 and 10).

    Parameters
    ----------
    coefficients : dict
        ``{n: αₙ}``, with each order n above 0 and αₙ, 0 or more, in hours^−(n+1).
        An order need not be whole: a Weibull life of shape β is one term of order β − 1.

    Examples
    --------
    >>> life = PolynomialHazard({1: 2e-6})
    >>> round(life.reliability(1000), 4), round(life.reliability(1000, form="printed"), 4)
    (0.3679, 0.1353)
    """

    coefficients: Mapping[float, float]

    def __post_init__(self) -> None:
        if not isinstance(self.coefficients, Mapping) or not self.coefficients:
            raise InputError("coefficients must map orders to coefficients, as in {1: 2e-6}.")
        orders = positive("each order", list(self.coefficients))
        alpha = non_negative("each coefficient", list(self.coefficients.values()))
        if orders.ndim != 1 or alpha.ndim != 1:
            raise InputError("Each order and each coefficient must be one number, not an array.")
        terms = sorted(zip(orders.tolist(), alpha.tolist(), strict=True))
        checks.set_fields(self, coefficients={n if n % 1 else int(n): a for n, a in terms})

    def hazard(self, time_h: ArrayLike) -> Values:
        """Failures per hour among the survivors (eq. 6)."""
        time = non_negative("time_h", time_h)
        return plain(sum(alpha * time**n for n, alpha in self.coefficients.items()))

    def cumulative_hazard(self, time_h: ArrayLike, *, form: str = "corrected") -> Values:
        """The paper's ξ (eq. 10): Σ αₙ tⁿ⁺¹/(n+1), or with n for n+1 as printed."""
        time, shift = non_negative("time_h", time_h), 0 if _is_printed(form) else 1
        terms = self.coefficients.items()
        return plain(sum(alpha * time ** (n + 1) / (n + shift) for n, alpha in terms))

    def reliability(self, time_h: ArrayLike, *, form: str = "corrected") -> Values:
        """The probability of outlasting ``time_h`` (eq. 9)."""
        return plain(np.exp(-self.cumulative_hazard(time_h, form=form)))

    def quantile(self, fraction: ArrayLike) -> Values:
        """The time in hours by which ``fraction`` has failed; infinite if nothing ages."""
        target = np.log(-np.log1p(-checks.probability("fraction", fraction)))
        terms = [(n + 1, np.log(a / (n + 1))) for n, a in self.coefficients.items() if a > 0]
        if not terms or not target.size:
            return plain(np.full(target.shape, np.inf))
        power, offset = np.array(terms).T[..., None]

        def gap(log_time: Array, goal: Array) -> Array:
            return logsumexp(offset + power * log_time, axis=0) - goal

        # The sum gets there a little before the fastest single term does.
        alone = ((target.ravel() - offset) / power).min(axis=0)
        found = elementwise.find_root(gap, (alone - len(terms), alone + 1), args=(target.ravel(),))
        return plain(np.exp(found.x).reshape(target.shape))

    def sample(self, size: int | tuple[int, ...], *, seed: Seed = None) -> Array:
        """Simulated lives in hours."""
        return self.quantile(checks.random_generator(seed).random(checks.sample_shape(size)))


def mixed_exposure(
    mechanisms: Sequence[PolynomialHazard], relative_intensities: ArrayLike
) -> PolynomialHazard:
    """Several mechanisms at once, their hazards adding (eq. 8 and 17).

    Parameters
    ----------
    mechanisms : sequence of PolynomialHazard
        Each mechanism alone, at its reference intensity I₀.
    relative_intensities : array_like
        I/I₀ for each mechanism.

    Examples
    --------
    >>> mixed_exposure([PolynomialHazard({1: 4.0}), PolynomialHazard({2: 4.0})], [0.5, 0.5])
    PolynomialHazard(coefficients={1: 2.0, 2: 1.0})
    """
    if not isinstance(mechanisms, Sequence) or set(map(type, mechanisms)) != {PolynomialHazard}:
        raise InputError(
            "mechanisms must be a list of PolynomialHazard. For a Weibull life, use "
            "PolynomialHazard({shape - 1: hazard_coefficient(shape, scale_h)})."
        )
    ratios = non_negative("relative_intensities", relative_intensities)
    if ratios.shape != (len(mechanisms),):
        raise InputError(f"relative_intensities must list {len(mechanisms)} values, one each.")
    total: dict[float, float] = {}
    for mechanism, ratio in zip(mechanisms, ratios, strict=True):
        for n, alpha in mechanism.coefficients.items():
            total[n] = total.get(n, 0) + alpha * ratio**n
    return PolynomialHazard(total)


def combined_scale(
    shape: ArrayLike, scales_h: ArrayLike, relative_intensities: ArrayLike
) -> Values:
    """The Weibull scale in hours under several mechanisms of one shape (eq. 15).

    Parameters
    ----------
    shape : array_like
        The common Weibull shape, above 1.
    scales_h, relative_intensities : array_like
        Each mechanism's scale at its reference intensity I₀, and I/I₀. The last axis runs over
        the mechanisms; other axes broadcast with ``shape``.

    Examples
    --------
    >>> round(combined_scale(2, [1000, 1000], [1, 3]))
    500
    """
    beta = _ageing(shape)[..., None]
    scales = np.atleast_1d(positive("scales_h", scales_h))
    ratios = np.atleast_1d(non_negative("relative_intensities", relative_intensities))
    if scales.shape[-1] != ratios.shape[-1]:
        raise InputError("scales_h and relative_intensities must each list one value a mechanism.")
    together(shape=shape, scales_h=scales.sum(axis=-1), relative_intensities=ratios.sum(axis=-1))
    log_sum = logsumexp(-beta * np.log(scales), b=ratios ** (beta - 1), axis=-1)
    return plain(np.exp(-log_sum / beta[..., 0]))


def hazard_coefficient(shape: ArrayLike, scale_h: ArrayLike, *, form: str = "corrected") -> Values:
    """The α of a Weibull hazard α t^(β−1): β/η^β, or (β−1)/η^β as printed (eq. 14 at I₀ = 1).

    Parameters
    ----------
    shape, scale_h : array_like
        The Weibull shape β, above 1, and the scale η in hours.
    form : {"corrected", "printed"}

    Examples
    --------
    >>> hazard_coefficient(2, 1000)
    2e-06
    """
    together(shape=shape, scale_h=scale_h)
    beta = _ageing(shape)
    return plain((beta - 1 if _is_printed(form) else beta) / positive("scale_h", scale_h) ** beta)


def variance_ratio(shape: ArrayLike, *, form: str = "corrected") -> Values:
    """Variance over squared mean of a Weibull life (eq. 13).

    Parameters
    ----------
    shape : array_like
        The Weibull shape β.
    form : {"corrected", "printed"}
        The printed form lacks a square on Γ(1/β), and two shapes can share one of its values.

    Examples
    --------
    >>> round(variance_ratio(2), 5), round(variance_ratio(2, form="printed"), 5)
    (0.27324, 0.70905)
    """
    beta = positive("shape", shape)
    second_moment = np.exp(gammaln(1 + 2 / beta) - 2 * gammaln(1 + 1 / beta))
    return plain(second_moment - (1 / gamma(1 / beta) if _is_printed(form) else 1))


def weibull_from_moments(mean_h: ArrayLike, standard_deviation_h: ArrayLike) -> Weibull:
    """The Weibull distribution with this mean and standard deviation (eq. 11 to 13, corrected).

    Parameters
    ----------
    mean_h, standard_deviation_h : array_like
        The moments, in hours, of a test in which every unit failed.

    Examples
    --------
    >>> round(float(weibull_from_moments(886.2, 463.3).shape), 2)
    2.0
    """
    together(mean_h=mean_h, standard_deviation_h=standard_deviation_h)
    mean = positive("mean_h", mean_h)
    spread = positive("standard_deviation_h", standard_deviation_h) / mean
    name, rule = "standard_deviation_h / mean_h", "between 0.001 and 100"
    checks.require(name, spread, lambda x: (x >= 1e-3) & (x <= 100), rule)

    def gap(log_shape: Array, ratio: Array) -> Array:
        return np.log(variance_ratio(np.exp(log_shape)) / ratio)

    shape = np.exp(elementwise.find_root(gap, (-3.0, 8.0), args=(spread**2,)).x)
    return Weibull(plain(shape), plain(mean / gamma(1 + 1 / shape)))


def empirical_hazard(lives_h: ArrayLike, inspections_h: ArrayLike) -> tuple[Array, Array]:
    """Failures in each interval over the units working at its start and its length (eq. 16).

    It reads low when a large part of the working units fails within one interval.

    Parameters
    ----------
    lives_h : array_like
        Every unit's life. Give ``inf``, or any time after the last inspection, for a survivor.
    inspections_h : array_like
        The increasing ends of the intervals; the first interval starts at 0.

    Returns
    -------
    time_h, hazard_per_h : ndarray
        The middle of each interval that starts with a working unit, and the hazard there.

    Examples
    --------
    >>> empirical_hazard([5, 12, 18, float("inf")], [10, 20])[1].round(4)
    array([0.025 , 0.0667])
    """
    lives = checks.require("lives_h", lives_h, lambda x: x > 0, "above 0 (inf for a survivor)")
    edges = np.append(0, positive("inspections_h", inspections_h))
    if lives.ndim != 1 or not lives.size or edges.size < 2 or (np.diff(edges) <= 0).any():
        raise InputError("Give lives_h as one list of lives, and inspections_h in rising order.")
    working = lives.size - np.searchsorted(np.sort(lives), edges, side="right")
    edges, working = (x[: np.count_nonzero(working) + 1] for x in (edges, working))
    return (edges[:-1] + edges[1:]) / 2, (1 - working[1:] / working[:-1]) / np.diff(edges)


def fit_hazard(
    time_h: ArrayLike, hazard_per_h: ArrayLike, *, orders: Sequence[float] = (1, 2)
) -> PolynomialHazard:
    """The least-squares polynomial through measured hazards, with the given powers of time.

    The coefficients are kept at 0 or more, so that no extrapolation gives a negative hazard.

    Parameters
    ----------
    time_h, hazard_per_h : array_like
        The points, as :func:`empirical_hazard` returns them.
    orders : sequence of float
        The powers of time, each above 0.

    Examples
    --------
    >>> round(fit_hazard([1, 2, 3], [3, 10, 21], orders=(1, 2)).coefficients[2], 6)
    2.0
    """
    time, hazard = positive("time_h", time_h), non_negative("hazard_per_h", hazard_per_h)
    powers = np.unique(positive("orders", orders))
    if time.ndim != 1 or time.shape != hazard.shape or not powers.size:
        raise InputError("Give one hazard_per_h for each time_h, and at least one order.")
    if np.unique(time).size < powers.size or not hazard.any():
        raise checks.NoEstimateError(
            f"{powers.size} coefficients need as many different times and at least one failure. "
            "Use fewer orders, more inspections or a longer test."
        )
    # Not scipy.optimize.nnls, which fails or misses the minimum in some releases from 1.12 on.
    design = (time[:, None] / time.max()) ** powers
    best = lsq_linear(design, hazard / hazard.max(), (0, np.inf), "bvls", tol=1e-14, max_iter=1000)
    scaled = np.where(best.active_mask, 0, best.x)
    alpha = scaled * hazard.max() / time.max() ** powers
    return PolynomialHazard(dict(zip(powers, alpha, strict=True)))


def _is_printed(form: str) -> bool:
    return checks.one_of("form", form, ("corrected", "printed")) == "printed"


def _ageing(shape: ArrayLike) -> Array:
    rule = "above 1, since defects raise the hazard with time"
    return checks.require("shape", shape, lambda x: (x > 1) & (x < np.inf), rule)
