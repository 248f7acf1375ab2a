"""One straight line for each unit, against the logarithm or a power of exposure."""

from __future__ import annotations

from contextlib import suppress
from dataclasses import dataclass
from functools import cached_property

import numpy as np
from numpy.typing import ArrayLike, NDArray
from scipy import special

from .. import checks
from ..checks import Array, InputError, NoEstimateError, Values, plain
from ..degradation import DegradationData, check_readings, first_rows, last_rows
from ..estimate import Estimate
from ..notes import Choice, Note, assumption, warning
from ..summaries.tree import Printed, Section, estimate_section
from ..wording import counted
from .regression import Lines, clock, clock_name, dot, lowest, regress

EXPONENTS = {"log": 0.0, "linear": 1.0, "power": None}
_RANGE, _STEP = np.array([-1.0, 3.0]), 0.001
"""Where the exponent is sought, and to what precision it is given."""
_JACKKNIFE_GROUPS = 50
_MOST_CELLS = 30_000_000


class Readings:
    """The readings that every law can use: above exposure 0, on units with ``minimum`` of them.

    With ``zero``, those at exposure 0 are kept too. They are laid out as :func:`regress` takes
    them, with each unit's last reading repeated, uncounted, to fill its row.
    """

    def __init__(
        self, data: DegradationData, minimum: int, *, since: float = 0, zero: bool = False
    ) -> None:
        check_readings(data)
        early = data.exposure < since if zero or since else data.exposure == 0
        first, last = first_rows(data) + np.add.reduceat(early, first_rows(data)), last_rows(data)
        if not (kept := last - first + 1 >= minimum).any():
            raise NoEstimateError(
                f"No unit has {minimum} readings at {data.exposure_name} above 0, which this fit "
                "needs. Take more readings, or use the threshold crossings alone."
            )
        self.rows, self.names = np.flatnonzero(kept), data.unit[last[kept]]
        self.sizes = (last - first + 1)[kept]
        if self.sizes.size * self.sizes.max() > _MOST_CELLS:
            raise InputError(
                f"Unit {str(self.names[self.sizes.argmax()])!r} has {self.sizes.max()} readings, "
                "far more than the others. Thin or average them."
            )
        cells = first[kept, None] + np.arange(self.sizes.max())
        self.count = (cells <= last[kept, None]).astype(float)
        cells = np.minimum(cells, last[kept, None])
        self.exposure, self.value = data.exposure[cells], data.value[cells]
        self._freedom = self.sizes.sum() - 2 * self.sizes.size - 1
        short = data.units - self.rows.size
        note = f"{short} of {data.units} units are left out: under {minimum} readings after 0."
        self.notes: tuple[Note, ...] = (assumption("short_paths", note),) if short else ()

    def lines(self, exponent: float, *, through_origin: bool = False) -> Lines:
        """Against the clock, which is scaled for the regression since a dose may be huge."""
        x = clock(self.exposure, exponent)
        size = np.abs(x).max()
        found = regress(x / size, self.value, self.count, through_origin=through_origin)
        return found._replace(rate=found.rate / size, lever=found.lever / size)

    @cached_property
    def best_exponent(self) -> float:
        """The least-squares exponent shared by all units."""
        if self._freedom < 1:
            raise NoEstimateError(
                "A power law passes exactly through one unit's 3 readings, so they cannot test "
                "it. Take more readings, or measure more units."
            )
        low, high = _RANGE[:, None]
        return lowest(lambda p: self._squares(p).sum(axis=1)[:, None], low, high, 4).item()

    def exponent(self, level: float) -> Estimate:
        """With the union of two intervals. The jackknife over units allows any correlation between
        one unit's readings; the F profile still works when the drift is barely above the noise."""
        best, freedom = self.best_exponent, self._freedom
        least, ends = self._squares(np.array([best])).sum(), []
        allowed = least * special.fdtri(1, freedom, level) / freedom + 1e-24 * np.sum(self.value**2)
        for end in _RANGE:  # the root of the excess is nearly straight, and so is interpolated
            tried = best + (end - best) * np.append(0, np.geomspace(0.002, 1, 8))
            excess = np.maximum(self._squares(tried).sum(axis=1) - least, 0)
            excess = np.minimum.accumulate(excess[::-1])[::-1]
            ends.append(np.interp(np.sqrt(allowed), np.sqrt(excess), tried))
        half = self._jackknife(best, level) if self.sizes.size > 1 else 0.0
        lower, upper = min(ends[0], best - half) - _STEP, max(ends[1], best + half) + _STEP
        return Estimate(
            _rounded(best),
            _rounded(lower) if lower > _RANGE[0] else None,
            _rounded(upper) if upper < _RANGE[1] else None,
            level,
            "jackknife and profile" if self.sizes.size > 1 else "profile",
        )

    def _squares(self, exponents: Array) -> Array:
        """Each unit's residual sum of squares, in a row for each exponent."""
        scaled = self.exposure / np.sqrt(self.exposure.min() * self.exposure.max())
        fits = (regress(special.boxcox(scaled, p), self.value, self.count) for p in exponents.flat)
        return np.array([dot(fit.residuals, fit.residuals) for fit in fits])

    def _jackknife(self, best: float, level: float) -> float:
        """The interval's half-width. One Newton step gives the exponent without each group."""
        groups, step = min(self.sizes.size, _JACKKNIFE_GROUPS), 0.02
        squares = self._squares(best + step * np.array([-1, 0, 1]))
        before, here, after = (
            row.sum() - np.bincount(np.arange(row.size) % groups, row) for row in squares
        )
        without = best + step * (before - after) / np.maximum(
            2 * (before - 2 * here + after), 1e-300
        )
        spread = np.clip(without, *_RANGE).std() * (groups - 1) ** 0.5
        return float(special.stdtrit(groups - 1, (1 + level) / 2) * spread)


def law_of(data: DegradationData, law: str | None) -> str:
    """The law that was named; or the logarithm, unless a straight line fits far better."""
    if law is not None:
        return checks.one_of("law", law, EXPONENTS)
    with suppress(NoEstimateError):
        readings = Readings(data, 3)
        log, linear = (np.sum(readings.lines(exponent).residuals ** 2) for exponent in (0, 1))
        if linear < log / 2:
            raise InputError(
                "A straight line fits these paths far better than the default, the logarithm.",
                code="rejected_model",
                choices=[Choice(f"The {x} law", {"law": x}) for x in ("linear", "power", "log")],
            )
    return "log"


def exponent_of(data: DegradationData, law: str, since: float = 0) -> float:
    """The exponent that ``law`` fixes, or the fitted one."""
    fixed = EXPONENTS[law]
    return _rounded(Readings(data, 3, since=since).best_exponent) if fixed is None else fixed


def _rounded(exponent: float) -> float:
    return round(float(exponent), 3) + 0.0  # never -0.0


@dataclass(frozen=True, repr=False, eq=False)
class PathFit(Printed):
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

    def _sections(self) -> list[Section]:
        against = clock_name(self.data.exposure_name, self.exponent)
        title = f"Paths of {counted(self.unit.size, 'unit')}, straight in {against}"
        scatter = [f"The residual s.d. is {self.residual_sd:.3g}."] if self.residual_sd >= 0 else []
        return [estimate_section(title, {"mean slope": self.slope}, *scatter)]


def fit_paths(data: DegradationData, *, law: str | None = None, level: float = 0.95) -> PathFit:
    """Fit each unit's drift by least squares, and estimate the mean slope.

    Each unit gives one slope and the interval is Student's over those slopes, so repeated readings
    do not count as extra units. Readings at exposure 0, which has no logarithm, are left out
    under every law, so that all laws face the same readings.

    Parameters
    ----------
    data : DegradationData
        Units may follow different schedules.
    law : {"log", "linear", "power"}, optional
        The power law has one exponent for all units, sought between −1 and 3. The default is the
        logarithm, as in Kochetkov's model; it asks if a straight line fits far better.
    level : float
        Confidence level of the interval.

    Examples
    --------
    >>> data = DegradationData([1, 1, 2, 2], [100, 200, 100, 200], [1, 2, 1, 4])
    >>> round(fit_paths(data, law="linear").slope.estimate, 6)
    0.02
    """
    level, law = checks.confidence_level(level), law_of(data, law)
    return path_fit(data, Readings(data, 2), law, exponent_of(data, law), level)


def path_fit(
    data: DegradationData, readings: Readings, law: str, exponent: float, level: float
) -> PathFit:
    intercepts, slopes, _, residuals = readings.lines(exponent)
    units, mean, notes = slopes.size, float(slopes.mean()), (*data.notes, *readings.notes)
    if units > 1:
        half = float(special.stdtrit(units - 1, (1 + level) / 2) * slopes.std(ddof=1) / units**0.5)
        slope = Estimate(mean, mean - half, mean + half, level, "Student")
    else:
        fact = "One unit says nothing of the scatter between units, and little of the law."
        notes += (assumption("one_unit", fact),)
        slope = Estimate(mean, None, None, level, "Student")
    if exponent in _RANGE:
        fact = "The exponent is at the end of its range: no power law fits these paths."
        notes += (warning("no_power_law", fact),)
    freedom = readings.sizes.sum() - 2 * units - (1 if law == "power" else 0)
    scatter = float(np.sqrt(np.sum(residuals**2) / freedom)) if freedom > 0 else np.nan
    lines = {"unit": readings.names, "intercepts": intercepts, "slopes": slopes}
    return PathFit(data, law, exponent, slope, residual_sd=scatter, notes=notes, **lines)
