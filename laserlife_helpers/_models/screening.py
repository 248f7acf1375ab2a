"""What stands behind the public namespace ``laserlife_helpers.screening``."""

from __future__ import annotations

import numpy as np
from numpy.typing import ArrayLike
from scipy.optimize.elementwise import find_root
from scipy.special import log_ndtr, ndtr, ndtri

from .checks import Array, InputError, Values, plain, positive, probability, together, whole

_TOLERANCE = 1e-13


def mean_failure_rate(sigma: ArrayLike, fraction_failed: ArrayLike) -> Values:
    """The paper's mean failure rate F(t)/t, in failures per median life.

    Parameters
    ----------
    sigma : array_like
        Standard deviation of ln(life), the paper's σ₀.
    fraction_failed : array_like
        F(t), above 0 and below 1.

    Examples
    --------
    >>> mean_failure_rate(2, 0.5)  # half the lot fails in one median life
    0.5
    """
    together(sigma=sigma, fraction_failed=fraction_failed)
    fraction = probability("fraction_failed", fraction_failed)
    return plain(fraction * np.exp(-positive("sigma", sigma) * ndtri(fraction)))


def peak_fraction(sigma: ArrayLike) -> Values:
    """The fraction failed when the mean failure rate peaks, to within 1e-12.

    The paper's rule is to burn in at least this long. It is a rule of thumb: see
    :func:`break_even` for the exact answer.

    Examples
    --------
    >>> round(peak_fraction(2), 4)
    0.058
    """

    def rise(z: Array, spread: Array) -> Array:
        """The rate rises while the normal density over the fraction failed exceeds sigma."""
        return -(z**2) / 2 - log_ndtr(z) - np.log(spread * np.sqrt(2 * np.pi))

    spread = np.minimum(positive("sigma", sigma), 40)  # where the fraction is 0 already
    return plain(ndtr(find_root(rise, (-41.0, 40.0), args=(spread,)).x))


def efficiency(
    sigma: ArrayLike,
    burnt_out: ArrayLike,
    *,
    reliability: ArrayLike = 0.95,
    units: ArrayLike | None = 100,
) -> Values:
    """Life after a burn-in, counted from its end, over life without one.

    Parameters
    ----------
    sigma : array_like
        Standard deviation of ln(life), the paper's σ₀.
    burnt_out : array_like
        Fraction of the lot that fails during the burn-in; 0 for none.
    reliability : array_like
        The paper's γ: "life" is the time that this fraction of the shipped units outlasts.
    units : array_like of int, or None
        Size N of the lot before the burn-in. Each life is the mean of two quantiles 1/N apart,
        as in the paper. None takes the quantile itself, the limit of a large lot.

    Raises
    ------
    InputError
        If the lot is too small to have the second quantile.

    Examples
    --------
    >>> round(efficiency(2, 0.1, reliability=0.95, units=100), 3)
    1.192
    """
    spread = positive("sigma", sigma)
    together(sigma=sigma, burnt_out=burnt_out, reliability=reliability, units=units)
    burnt = probability("burnt_out", burnt_out, allow_zero=True)
    gamma = probability("reliability", reliability)
    return plain(_efficiency(burnt, spread, gamma, _one_unit(units, gamma * (1 - burnt))))


def break_even(
    sigma: ArrayLike, *, reliability: ArrayLike = 0.95, units: ArrayLike | None = 100
) -> Values:
    """The fraction burnt out at which :func:`efficiency` climbs back to 1, to within 1e-12.

    A shorter burn-in does harm and a longer one helps. A result near 1 means that no burn-in
    pays until almost nothing is left to ship. The options are those of :func:`efficiency`.

    Examples
    --------
    >>> break_even([1.5, 2.0], reliability=0.95, units=100).round(4)
    array([0.3537, 0.0405])
    """
    spread = positive("sigma", sigma)
    gamma = probability("reliability", reliability)
    together(sigma=sigma, reliability=reliability, units=units)
    step = _one_unit(units, gamma)

    def gain(z: Array, *others: Array) -> Array:
        return _efficiency(ndtr(z), *others) - 1

    ends = ndtri(_TOLERANCE), ndtri(1 - step / gamma - _TOLERANCE)
    found = find_root(gain, ends, args=(spread, gamma, step), tolerances={"xatol": _TOLERANCE})
    # With no crossing between the ends, any burn-in pays or none does.
    return plain(ndtr(np.where(found.success, found.x, np.where(found.f_bracket[0] > 0, *ends))))


def _efficiency(burnt: Array, sigma: Array, gamma: Array, step: Array) -> Array:
    def life(working: Array) -> Array:
        return (np.exp(-sigma * ndtri(working)) + np.exp(-sigma * ndtri(working - step))) / 2

    return (life(gamma * (1 - burnt)) - np.exp(sigma * ndtri(burnt))) / life(gamma)


def _one_unit(units: ArrayLike | None, working: Array) -> Array:
    """Return 1/N, after checking that more than one unit outlasts the quantile."""
    if units is None:
        return np.zeros(())
    size, working = np.broadcast_arrays(whole("units", units), working)
    short = size * working <= 1 + 1e-9  # exactly one unit, up to rounding, is too few as well
    if short.any():
        raise InputError(
            f"units = {size[short][0]} is too small a lot for this quantile: more than one unit "
            f"must outlast it, and {(size * working)[short][0]:.3g} would. Use a larger lot or a "
            "shorter burn-in, or units=None for the limit of a large lot."
        )
    return 1 / size
