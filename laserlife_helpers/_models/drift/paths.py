"""One straight line for each unit, against the logarithm or a power of exposure."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike, NDArray
from scipy import special

from .. import checks
from ..checks import Array, NoEstimateError, Values, plain
from ..degradation import DegradationData, check_readings
from ..estimate import Estimate
from ..lifedata import counted
from ..notes import Note, Noted, assumption, warning
from ..summaries.tree import labelled, noted

EXPONENTS = {"log": 0.0, "linear": 1.0, "power": None}
SEARCH = np.linspace(-1, 3, 81)
"""The exponents tried; a spline through their sums of squares refines the best to ``STEP``."""
STEP = 0.001
JACKKNIFE_GROUPS = 50


def clock(exposure: ArrayLike, exponent: float) -> Array:
    """The rising function of exposure in which a law is straight; exponent 0 is the logarithm."""
    with np.errstate(divide="ignore"):
        return np.sign(exponent) * np.power(exposure, exponent) if exponent else np.log(exposure)


def unclock(x: ArrayLike, exponent: float) -> Array:
    """The inverse of :func:`clock`: 0 or infinity where the clock never shows ``x``."""
    with np.errstate(divide="ignore", over="ignore"):
        if not exponent:
            return np.exp(x)
        return np.abs(np.maximum(np.sign(exponent) * np.asarray(x), 0)) ** (1 / exponent)


def clock_name(name: str, exponent: float) -> str:
    if exponent in (0, 1):
        return name if exponent else f"ln({name})"
    return f"{'−' if exponent < 0 else ''}{name}^{exponent:g}"


class Readings:
    """The readings that every law can use: above exposure 0, on units with ``minimum`` of them.

    With ``zero``, those at exposure 0 are kept too. ``starts`` and ``ends`` are the positions of
    each unit's first and last.
    """

    def __init__(self, data: DegradationData, minimum: int, *, zero: bool = False) -> None:
        check_readings(data)
        kept = data.paths()
        if not zero:
            kept = {n: (t[t > 0], y[t > 0]) for n, (t, y) in kept.items()}
        kept = {name: path for name, path in kept.items() if path[0].size >= minimum}
        if not kept:
            raise NoEstimateError(
                f"No unit has {minimum} readings at {data.exposure_name} above 0, which this fit "
                "needs. Take more readings, or use the threshold crossings alone."
            )
        self.names = list(kept)
        self.sizes = np.array([t.size for t, _ in kept.values()])
        self.starts = self.sizes.cumsum() - self.sizes
        self.ends = self.starts + self.sizes - 1
        self.exposure, self.value = map(np.concatenate, zip(*kept.values(), strict=True))
        short = data.units - len(kept)
        note = f"{short} of {data.units} units are left out: under {minimum} readings after 0."
        self.notes: tuple[Note, ...] = (assumption("short_paths", note),) if short else ()

    def total(self, values: Array) -> Array:
        """From a value for each reading to their sum for each unit, along the last axis."""
        return np.add.reduceat(values, self.starts, axis=-1)

    def each(self, values: Array) -> Array:
        """From a value for each unit to the same value for each of its readings."""
        return np.repeat(values, self.sizes, axis=-1)

    def centred(self, values: Array) -> Array:
        return values - self.each(self.total(values) / self.sizes)

    def lines(self, x: Array, *, through_origin: bool = False) -> tuple[Array, Array, Array]:
        """Each unit's intercept, slope and residual sum of squares against each row of ``x``."""
        total, each = self.total, self.each
        x_mean, y_mean = total(x) / self.sizes, total(self.value) / self.sizes
        if through_origin:
            x_mean, y_mean = np.zeros_like(x_mean), np.zeros_like(y_mean)
        dx, dy = x - each(x_mean), self.value - each(y_mean)
        slope = total(dx * dy) / total(dx * dx)
        return y_mean - slope * x_mean, slope, total((dy - each(slope) * dx) ** 2)

    def slope_errors(self, x: Array, squares: Array, *, through_origin: bool) -> Array:
        """Each slope's standard error, from the scatter of all units; NaN if that is unknown."""
        freedom = x.size - self.sizes.size * (1 if through_origin else 2)
        lever = self.total((x if through_origin else self.centred(x)) ** 2)
        return np.sqrt((squares.sum() / freedom if freedom else np.nan) / lever)

    def exponent(self, level: float) -> Estimate:
        """The least-squares exponent shared by all units.

        The interval is the union of two. The jackknife over units allows any correlation between
        one unit's readings; the F profile still works when the drift is barely above the noise.
        """
        from scipy import interpolate  # slow to import, and a joint fit has no use for it

        freedom = self.value.size - 2 * self.sizes.size - 1
        if freedom < 1:
            raise NoEstimateError(
                "A power law passes exactly through one unit's 3 readings, so they cannot test "
                "it. Take more readings, or measure more units."
            )
        scaled = self.exposure / np.sqrt(self.exposure.min() * self.exposure.max())
        blocks = np.array_split(SEARCH[:, None], min(1 + scaled.size // 5000, SEARCH.size))
        squares = np.vstack([self.lines(special.boxcox(scaled, p))[2] for p in blocks])
        groups = min(self.sizes.size, JACKKNIFE_GROUPS)
        grouped = np.column_stack([squares[:, k::groups].sum(axis=1) for k in range(groups)])
        fine = np.arange(SEARCH[0] / STEP, SEARCH[-1] / STEP + 1) * STEP
        curves = interpolate.CubicSpline(SEARCH, grouped)(fine)
        total = curves.sum(axis=1)
        best = fine[total.argmin()]
        allowed = abs(total.min()) * special.fdtri(1, freedom, level) / freedom
        rounding = 1e-24 * (self.value @ self.value)
        ends = fine[total <= total.min() + allowed + rounding][[0, -1]]
        half = 0.0
        if groups > 1:
            without = fine[(total[:, None] - curves).argmin(axis=0)]
            half = (
                special.stdtrit(groups - 1, (1 + level) / 2) * without.std() * (groups - 1) ** 0.5
            )
        lower, upper = min(ends[0], best - half) - STEP, max(ends[1], best + half) + STEP
        return Estimate(
            round(float(best), 3),
            float(lower) if lower > SEARCH[0] else None,
            float(upper) if upper < SEARCH[-1] else None,
            level,
            "jackknife and profile" if groups > 1 else "profile",
        )


def exponent_of(data: DegradationData, law: str) -> float:
    """The exponent that ``law`` fixes, or the fitted one."""
    fixed = EXPONENTS[checks.one_of("law", law, EXPONENTS)]
    return Readings(data, 3).exponent(0.95).estimate if fixed is None else fixed


@dataclass(frozen=True, repr=False, eq=False)
class PathFit(Noted):
    """The result of :func:`fit_paths`: value = intercept + slope × g(exposure) for each unit.

    Attributes
    ----------
    data : DegradationData
    law : str
    exponent : float
        p in g = exposure^p (with a minus sign if p < 0, so that g rises); 0 stands for g = ln.
    slope : Estimate
        The mean of the units' slopes. For the power law its interval takes p as known.
    unit, intercepts, slopes : ndarray
        The name and the line of each unit fitted.
    residual_sd : float
        The scatter of the readings about their lines; NaN if there are none to spare.
    notes : tuple of Note
    """

    data: DegradationData
    law: str
    exponent: float
    slope: Estimate
    unit: NDArray[np.str_]
    intercepts: Array
    slopes: Array
    residual_sd: float
    notes: tuple[Note, ...]

    def mean(self, exposure: ArrayLike) -> Values:
        """The mean of the fitted paths; NaN at exposure 0 if the law has no value there."""
        x = clock(checks.non_negative("exposure", exposure), self.exponent)
        x = np.where(np.isfinite(x), x, np.nan)
        return plain(self.intercepts.mean() + self.slopes.mean() * x)

    def __repr__(self) -> str:
        against = clock_name(self.data.exposure_name, self.exponent)
        title = f"Paths of {counted(self.unit.size, 'unit')}, straight in {against}"
        rows = {"mean slope": str(self.slope)}
        if np.isfinite(self.residual_sd):
            rows["residual s.d."] = f"{self.residual_sd:.3g}"
        return "\n".join([title, *labelled(rows), *noted(self.notes)])


def fit_paths(data: DegradationData, *, law: str = "log", level: float = 0.95) -> PathFit:
    """Fit each unit's drift by least squares, and estimate the mean slope.

    Each unit gives one slope and the interval is Student's over those slopes, so repeated readings
    do not count as extra units. Readings at exposure 0, which has no logarithm, are left out
    under every law, so that all laws face the same readings.

    Parameters
    ----------
    data : DegradationData
        Units may follow different schedules.
    law : {"log", "linear", "power"}
        The power law has one exponent for all units, sought between −1 and 3.
    level : float
        Confidence level of the interval.

    Examples
    --------
    >>> data = DegradationData([1, 1, 2, 2], [100, 200, 100, 200], [1, 2, 1, 4])
    >>> round(fit_paths(data, law="linear").slope.estimate, 6)
    0.02
    """
    level = checks.confidence_level(level)
    exponent = exponent_of(data, law)
    return path_fit(data, Readings(data, 2), law, exponent, level)


def path_fit(
    data: DegradationData, readings: Readings, law: str, exponent: float, level: float
) -> PathFit:
    intercepts, slopes, squares = readings.lines(clock(readings.exposure, exponent))
    units, mean = slopes.size, float(slopes.mean())
    slope = Estimate(mean, None, None, level, "Student")
    notes = (*data.notes, *readings.notes)
    if units > 1:
        half = float(special.stdtrit(units - 1, (1 + level) / 2) * slopes.std(ddof=1) / units**0.5)
        slope = Estimate(mean, mean - half, mean + half, level, "Student")
    else:
        fact = "One unit says nothing of the scatter between units, and little of the law."
        notes += (assumption("one_unit", fact),)
    if exponent in SEARCH[[0, -1]]:
        fact = "The exponent is at the end of its range: no power law fits these paths."
        notes += (warning("no_power_law", fact),)
    freedom = readings.value.size - 2 * units - (1 if law == "power" else 0)
    return PathFit(
        data,
        law,
        exponent,
        slope,
        unit=np.array(readings.names),
        intercepts=intercepts,
        slopes=slopes,
        residual_sd=float(np.sqrt(squares.sum() / freedom)) if freedom > 0 else np.nan,
        notes=notes,
    )
