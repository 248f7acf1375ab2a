"""The growth of the spread between units, and the comparison of laws by paths and by spread."""

from __future__ import annotations

from contextlib import suppress
from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike
from scipy.special import ndtr, stdtrit

from .. import checks
from ..checks import Array, NoEstimateError, Seed, Values, plain
from ..degradation import DegradationData, check_readings
from ..estimate import Estimate
from ..notes import Note, assumption, warning
from ..summaries.phrases import number
from ..summaries.tree import Printed, Section, estimate_section
from ..wording import with_unit
from .paths import EXPONENTS, PathFit, Readings, exponent_of, law_of, path_fit
from .regression import clock, clock_name, unclock

_DRAWS, _MOST_EXPOSURES, _FEWEST_EXPOSURES, _FEWEST_UNITS = 2000, 40, 4, 3


@dataclass(frozen=True, repr=False, eq=False)
class SpreadFit(Printed):
    """The result of :func:`fit_spread`.

    Attributes
    ----------
    data : DegradationData
    law, exponent : str, float
        As in :class:`PathFit`.
    initial_spread, growth, onset : Estimate
        σ₁, B and t₀ of σ = σ₁ + B·ln(t/t₀), or of the same line in the law's own function of
        exposure. The onset has no bounds if the interval of B holds 0.
    exposure, observed : ndarray
        The exposures compared, and the standard deviation between units at each.
    r_squared : float
        The share of the variation of ``observed`` that the fit explains.
    notes : tuple of Note
    """

    data: DegradationData
    law: str
    exponent: float
    initial_spread: Estimate
    growth: Estimate
    onset: Estimate
    exposure: Array
    observed: Array
    r_squared: float
    notes: tuple[Note, ...]

    def spread(self, exposure: ArrayLike) -> Values:
        """The fitted standard deviation between units."""
        onset = self.onset.estimate
        at = np.maximum(checks.non_negative("exposure", exposure), onset)
        since = clock(at, self.exponent) - clock(onset, self.exponent)
        return plain(self.initial_spread.estimate + self.growth.estimate * since)

    def _sections(self) -> list[Section]:
        against = clock_name(self.data.exposure_name, self.exponent)
        rows = {"initial spread": self.initial_spread, "growth B": self.growth}
        rows[with_unit("onset", self.data.exposure_unit)] = self.onset
        title = f"Standard deviation between units, flat and then straight in {against}"
        return [estimate_section(title, rows, f"B is its slope. R² is {self.r_squared:.3f}.")]


def fit_spread(
    data: DegradationData, *, law: str | None = None, level: float = 0.95, seed: Seed = 0
) -> SpreadFit:
    """Estimate the initial spread, its growth B and the onset of that growth.

    A broken line is fitted by least squares to the standard deviation between units, which
    includes the error of measurement. The same units make every point of that curve, so its
    errors move together. The intervals allow for this: they come from simulated cohorts of the
    same size, normal between units and with the observed correlations between exposures.

    Parameters
    ----------
    data : DegradationData
        At least 3 units and 4 exposures. Gaps and unequal schedules are bridged by interpolating
        within each unit, never beyond its first or last reading.
    law : {"log", "linear", "power"}, optional
        As in :func:`fit_paths`. The power law's exponent comes from the paths, and counts as known.
    level : float
        Confidence level of the intervals.
    seed : int or Generator
        Fixed by default, so that the same data give the same intervals.

    Examples
    --------
    Three units at −σ, 0 and σ, where σ is 1 until 20 h and then gains 0.5 in each 10 h:

    >>> value = np.outer([-1, 0, 1], [1, 1, 1.5, 2]).ravel()
    >>> data = DegradationData(np.repeat([1, 2, 3], 4), [10, 20, 30, 40] * 3, value)
    >>> result = fit_spread(data, law="linear")
    >>> round(result.growth.estimate, 6), round(result.onset.estimate, 6)
    (0.05, 20.0)
    """
    check_readings(data)
    level, law = checks.confidence_level(level), law_of(data, law)
    return spread_fit(data, law, exponent_of(data, law), level, seed)


def spread_fit(
    data: DegradationData, law: str, exponent: float, level: float, seed: Seed = 0
) -> SpreadFit:
    exposure, table, notes = _aligned(data)
    observed = table.std(axis=0, ddof=1)
    x = _spread_clock(exposure, exponent)
    *best, r_squared = (float(v[0]) for v in _broken_line(x, observed[None]))
    draws = _broken_line(x, _plausible_spreads(table, checks.random_generator(seed)))[:3]
    tail = (1 - level) / 2
    # The onset's error comes from the noise, which few units measure poorly: widen as Student did.
    tails = tail, tail, ndtr(stdtrit(len(table) - 1, tail))
    initial, growth, knee = (
        [value, *np.quantile(plausible, [p, 1 - p]).tolist()]
        for value, plausible, p in zip(best, draws, tails, strict=True)
    )
    initial = [max(value, 0.0) for value in initial]
    onset = unclock(knee, exponent).tolist()
    tiny = 1e-9 * (x[-1] - x[0])
    if knee[1] <= x[0] + tiny:
        onset[1] = None
    if knee[2] >= x[-2] - tiny:
        onset[2] = None
    if growth[1] <= 0 <= growth[2]:
        onset[1:] = None, None
        fact = "The data do not show that the spread changes, so the onset means nothing."
        notes += (warning("steady_spread", fact),)
    elif growth[2] < 0:
        notes += (warning("shrinking_spread", "The spread shrinks: the units draw together."),)
    three = {"initial_spread": initial, "growth": growth, "onset": onset}
    return SpreadFit(
        data,
        law,
        exponent,
        **{name: Estimate(x[0], x[1], x[2], level, "pivotal") for name, x in three.items()},
        exposure=exposure,
        observed=observed,
        r_squared=r_squared,
        notes=(*data.notes, *notes),
    )


@dataclass(frozen=True, repr=False, eq=False)
class LawComparison(Printed):
    """The result of :func:`compare_laws`.

    Attributes
    ----------
    preferred : str or None
        ``"log"``, ``"linear"`` or ``"power"``; None if the data cannot tell.
    exponent : Estimate
        The power law's exponent: 0 is the logarithmic law and 1 the linear.
    fits : dict of str to PathFit
        Each law, fitted to the same readings.
    spread_r_squared : dict of str to float
        R² of :func:`fit_spread` under each law; empty if the spread cannot be fitted.
    notes : tuple of Note
    """

    preferred: str | None
    exponent: Estimate
    fits: dict[str, PathFit]
    spread_r_squared: dict[str, float]
    notes: tuple[Note, ...]

    def _sections(self) -> list[Section]:
        table = [["law", "residual s.d.", "R² of spread"]]
        for law, fit in self.fits.items():
            table.append([law, number(fit.residual_sd), number(self.spread_r_squared.get(law))])
        exponent = f"The exponent, 0 for the log law and 1 for the linear, is {self.exponent}."
        return [Section(f"Preferred law: {self.preferred or 'undecided'}", [exponent], table)]


def compare_laws(data: DegradationData, *, level: float = 0.95) -> LawComparison:
    """Compare the logarithmic, linear and power laws of drift on the same readings.

    The power law contains the other two (exponents 0 and 1), so it always fits best and the
    smallest residual cannot decide. The interval of its exponent does: a simple law is preferred
    if the interval holds that law's exponent and not the other's, the power law if it holds
    neither, and none if it holds both. "Power" means only that both simple laws fail: paths that
    change regime, as after Kochetkov's onset, earn it too.

    Parameters
    ----------
    data : DegradationData
        Units with fewer than 3 readings after exposure 0 are left out.
    level : float
        Confidence level of the exponent's interval.

    Examples
    --------
    >>> data = DegradationData([1] * 4 + [2] * 4, [1, 2, 4, 8] * 2, [1, 2, 4, 8, 2, 4, 8, 16])
    >>> compare_laws(data).preferred
    'linear'
    """
    level = checks.confidence_level(level)
    readings = Readings(data, 3)
    found = readings.exponent(level)
    powers = {law: found.estimate if p is None else p for law, p in EXPONENTS.items()}
    fits = {law: path_fit(data, readings, law, p, level) for law, p in powers.items()}
    low = -np.inf if found.lower is None else found.lower
    high = np.inf if found.upper is None else found.upper
    standing = [law for law in ("log", "linear") if low <= powers[law] <= high]
    preferred = None if len(standing) == 2 else (*standing, "power")[0]
    notes = fits["power"].notes
    if preferred is None:
        fact = "The readings fit both the logarithmic and the linear law, which extrapolate very "
        advice = "Measure for longer or more precisely."
        notes = (*fits["log"].notes, warning("law_undecided", f"{fact}differently.", advice))
    r_squared = {}
    with suppress(NoEstimateError):
        exposure, table, _ = _aligned(data)
        for law, p in powers.items():
            line = _broken_line(_spread_clock(exposure, p), table.std(axis=0, ddof=1)[None])
            r_squared[law] = float(line[3][0])
    return LawComparison(preferred, found, fits, r_squared, notes)


def _aligned(data: DegradationData) -> tuple[Array, Array, tuple[Note, ...]]:
    """Shared exposures, a table of units by exposures with no gap, and what that cost.

    A standard deviation jumps when a unit joins or leaves, so all exposures use the same units.
    """
    paths = list(data.paths().values())
    grid = np.unique(data.exposure)
    longest = max(t.size for t, _ in paths)
    if grid.size > min(2 * longest, _MOST_EXPOSURES):
        steps = np.linspace(0, 1, min(longest, _MOST_EXPOSURES))
        grid = np.unique(np.quantile(data.exposure, steps, method="nearest"))
    table = np.array([np.interp(grid, t, y, left=np.nan, right=np.nan) for t, y in paths])
    known = np.isfinite(table).astype(float)
    units = known.T @ known  # How many units span the exposures from i to j.
    width = np.arange(grid.size) - np.arange(grid.size)[:, None] + 1
    # Units weigh more than exposures: they set the precision, and those lost are seldom typical.
    worth = np.where((units >= _FEWEST_UNITS) & (width >= _FEWEST_EXPOSURES), units**2 * width, 0)
    if not worth.any():
        raise NoEstimateError(
            f"The growth of spread needs {_FEWEST_UNITS} units followed over the same "
            f"{_FEWEST_EXPOSURES} or more readings. Measure more units, or more often."
        )
    first, last = np.unravel_index(worth.argmax(), worth.shape)
    table = table[:, first : last + 1]
    table = table[np.isfinite(table).all(axis=1)]
    if np.ptp(table, axis=0).max() == 0:
        raise NoEstimateError("All units read the same, so there is no spread to fit.")
    notes: tuple[Note, ...] = ()
    if table.shape != (data.units, grid.size):
        fact = (
            f"The spread uses {data.exposure_name} {grid[first]:g} to {grid[last]:g} and the "
            f"{len(table)} of {data.units} units followed throughout. It is too small if units "
            "were withdrawn for drifting."
        )
        notes = (assumption("partial_spread", fact),)
    return grid[first : last + 1], table, notes


def _spread_clock(exposure: Array, exponent: float) -> Array:
    """The law's clock; where it has no value at 0, that reading goes a decade before the next."""
    if exponent <= 0:
        exposure = np.where(exposure > 0, exposure, exposure[1] / 10)
    return clock(exposure, exponent)


def _broken_line(x: Array, y: Array) -> tuple[Array, ...]:
    """Level, slope, knee and R² of the least-squares flat-then-straight line for each row of y.

    The best knee is at a point, or where the mean of the points to its left meets the line through
    those to its right.
    """
    after = np.triu(np.ones((x.size - 1, x.size)), 1)  # Row j marks the points beyond x[j].
    count = after.sum(axis=1)
    centre, weight = after @ x / count, count * (1 - count / x.size)
    dx, dy = after * (x - centre[:, None]), y - y.mean(axis=1, keepdims=True)
    sum_xx, sum_xy, sum_y = (dx**2).sum(axis=1), dy @ dx.T, dy @ after.T
    meet = centre - sum_y / weight * sum_xx / np.where(sum_xy == 0, np.inf, sum_xy)
    knee = np.stack(np.broadcast_arrays(x[:-1], np.clip(meet, x[:-1], np.minimum(x[1:], x[-2]))))
    cross = sum_xy + (centre - knee) * sum_y
    slope = cross / (sum_xx + (centre - knee) ** 2 * weight)
    level = y.mean(axis=1, keepdims=True) - slope * (centre - knee) * count / x.size
    explained = slope * cross / np.maximum((dy**2).sum(axis=1, keepdims=True), np.finfo(float).tiny)
    best = np.arange(len(y)), np.concatenate(explained, axis=1).argmax(axis=1)
    return tuple(np.concatenate(v, axis=1)[best] for v in (level, slope, knee, explained))


def _plausible_spreads(table: Array, rng: np.random.Generator) -> Array:
    """Curves of the true spread that could have given the observed one.

    A simulated cohort whose spread comes out q times the observed one stands for a true spread of
    1/q times it. At any one exposure this gives the exact χ² interval.
    """
    freedom = len(table) - 1
    _, sizes, axes = np.linalg.svd(table - table.mean(axis=0), full_matrices=False)
    factor = (sizes[:, None] * axes)[:freedom] / freedom**0.5
    rank = len(factor)
    # Bartlett's triangle stands for a whole normal cohort, whatever its size.
    triangle = np.triu(rng.standard_normal((_DRAWS, rank, rank)), 1)
    diagonal = np.arange(rank)
    triangle[:, diagonal, diagonal] = np.sqrt(rng.chisquare(freedom - diagonal, (_DRAWS, rank)))
    simulated = np.linalg.norm(triangle @ factor, axis=1) / freedom**0.5
    return table.var(axis=0, ddof=1) / np.maximum(simulated, 1e-12 * simulated.max())
