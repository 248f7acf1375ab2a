"""Plots on probability paper, where the right distribution gives a straight line."""

from __future__ import annotations

from collections.abc import Mapping
from typing import Any, NamedTuple

import numpy as np
from matplotlib.axes import Axes

from ..._models import checks
from ..._models.checks import Array, NoEstimateError, one_of
from ..._models.distributions import FAMILIES
from ..._models.life.groups import GroupComparison
from ..._models.life.lifefit import LifeFit
from ..._models.life.modefit import ModesFit
from ..._models.life.nonparametric import plotting_positions, turnbull
from ..._models.life.weakfit import WeakFit
from ..._models.lifedata import LifeData, entry_ages, inspected
from ..._models.progress import steps
from ..._models.summaries.request import one_condition
from ..._models.wording import condition_text
from ..scales import set_scale
from ..style import BLACK
from . import _parts as parts
from ._parts import BAND, Bands, expect, legend, life_label, life_name, log_limits, shown
from ._series import Series, at_mid_interval, chosen_condition, moved, own, spaced, split

_MOST_POINTS, _MOST_BANDS = 120, 6
_MOST_RANKED = 10**7  # ranks need a row for each unit; Turnbull's estimate does not
_POOLED = "The fit moves each unit to the middle of its series"


class Line(NamedTuple):
    """A fit's curve at one condition."""

    fit: Any
    at: dict[str, float]
    colour: str
    label: str | None = None
    banded: bool = True
    dashes: str = "-"


def probability_axes(
    distribution: str = "weibull", *, ax: Axes | None = None, time_unit: str | None = "h"
) -> Axes:
    """Blank probability paper. Plot times and fractions on it; its ticks read in per cent.

    Parameters
    ----------
    distribution : {"weibull", "lognormal", "loglogistic", "exponential"}
        Exponential life is drawn on Weibull paper.
    time_unit : str or None
        For the label of the time axis.

    Examples
    --------
    >>> import laserlife_helpers as ll
    >>> points = ll.plots.probability_axes("lognormal").plot([120, 340, 900], [0.2, 0.5, 0.8], "o")
    """
    paper = one_of("distribution", distribution, FAMILIES).replace("exponential", "weibull")
    ax = parts.axes(ax)
    set_scale(ax, "x", "log")
    set_scale(ax, "y", paper)
    ax.set_xlabel(parts.axis_title("time", time_unit))
    ax.set_ylabel(f"Failed ({paper.replace('weibull', 'Weibull')} scale)")
    return ax


def probability(
    data_or_fit: LifeData | LifeFit,
    *,
    at: Mapping[str, float] | None = None,
    distribution: str | None = None,
    mark: float | None = None,
    ax: Axes | None = None,
    **how: Any,
) -> Axes:
    """The failures at each stress level on probability paper and, for a fit, its lines and bands.

    The points are those of :func:`plotting_positions`, so survivors count and a failure found at
    an inspection is drawn at that inspection. Of very many points, an even selection is drawn.
    More than eight stress levels are pooled into ranges.
    If every unit entered late, a fit adds its own estimate of the earlier failures to the points.

    Parameters
    ----------
    at : dict, optional
        A use condition. Its line is added, and carries the only band.
    distribution : {"weibull", "lognormal", "loglogistic"}, optional
        The paper; by default that of the fit, or Weibull.
    mark : float, optional
        A fraction failed, such as 0.1 for B10. A fit's life there is marked with its interval: at
        the use condition or, without one, at each stress level.
    **how
        The ``level``, ``one_sided`` and ``method`` of the bands, as in a fit's ``summary``. By
        default they are two-sided, at 95 %. They hold point by point.

    Examples
    --------
    >>> import laserlife_helpers as ll
    >>> fit = ll.fit(ll.paper_data("hene"), stress={"current_ma": "power"})
    >>> ax = ll.plots.probability(fit, at={"current_ma": 4})
    """
    expect(data_or_fit, LifeData, LifeFit)
    if isinstance(data_or_fit, LifeData):
        if at or mark is not None:
            raise NoEstimateError("Data alone predict no life: with at or mark, pass a fit.")
        return _data_alone(data_or_fit, distribution or "weibull", ax)
    if mark is not None:
        mark = checks.single("mark", checks.probability("mark", mark))
    fit, bands = data_or_fit._as_plotted(), Bands(**how)
    use, series = one_condition(fit, at), split(fit.data, fit.stress)
    name = "fit" if isinstance(fit, WeakFit) else f"{fit.distribution.capitalize()} fit"
    label = None if fit.stress else name
    lines = [Line(fit, one.condition, one.colour, label=label, banded=not use) for one in series]
    if use:
        lines.append(Line(fit, use, BLACK, label=f"use: {condition_text(use)}", dashes="--"))

    paper = Paper(distribution or fit.distribution, ax, fit.data.time_unit)
    for one in series:
        data = moved(fit, one.data, one.condition) if one.pooled else one.data
        paper.draw_points(one._replace(data=data), _reached(fit, data, one.condition))
    if mark:
        paper.fractions += [mark, mark / 1.5]  # with room for a note beneath
    if isinstance(fit, WeakFit):
        paper.draw_curves(lines, bands, until=fit.data.time_lower.max())
    else:
        paper.draw_straight_lines(lines, bands)
    paper.ax.collections[-1].set_label(bands.name(fit))
    if mark:
        paper.mark_life([line for line in lines if line.banded], bands, mark)
    return paper.finished(_POOLED if series[0].pooled else "")


def lot(
    fit: WeakFit | ModesFit | GroupComparison,
    *,
    at: Mapping[str, float] | None = None,
    ax: Axes | None = None,
    **how: Any,
) -> Axes:
    """A fit of a weak fraction, competing modes or groups on probability paper, with bands.

    A mode's points treat the other modes' failures as survivors. With a stress law, the curves are
    those at ``at``, by default the tested condition with the most failures. If no unit was tested
    there, the fit moves the points there. More than six groups are drawn without bands.
    ``**how`` sets the bands, as in :func:`probability`.

    Examples
    --------
    >>> import laserlife_helpers as ll
    >>> data = ll.LifeData.from_times([1, 2, 3, 4, 6, 8], labels={"lot": list("AAABBB")})
    >>> ax = ll.plots.lot(ll.compare_groups(data, "lot"))
    """
    expect(fit, WeakFit, ModesFit, GroupComparison)
    fits = _fits_by_name(fit._as_plotted())
    first, last = next(iter(fits.values())), list(fits.values())[-1]
    use, paper = chosen_condition(last, at), Paper(first.distribution, ax, fit.data.time_unit)
    tested = all(_rows_at(one.data, use).any() for one in fits.values())
    lines, ends = [], []
    for number, (name, one) in enumerate(fits.items()):
        series, there = Series(number, name, one.data, use), own(one, use)
        has_points = tested or isinstance(one, LifeFit)  # modes together have no law to move by
        if has_points:
            rows = _rows_at(one.data, use)
            data = one.data.select(rows) if tested else moved(one, one.data, there)
            paper.draw_points(series._replace(data=data), _reached(one, data, there))
            ends.append(data.time_lower.max())
        label = None if has_points else name
        banded = len(fits) <= _MOST_BANDS if isinstance(fit, GroupComparison) else one is last
        lines.append(Line(one, there, series.colour, label=label, banded=banded))
    paper.draw_curves(lines, Bands(**how), until=max(ends))
    moved_there = "" if tested else ", to which the fit moves the points"
    return paper.finished(condition_text(use) + moved_there)


def residuals(fit: LifeFit, *, ax: Axes | None = None) -> Axes:
    """Every unit's time with the fitted stress law and spread taken out, on probability paper.

    If the model is right, all series follow the one line. If a series lies to one side of it,
    doubt the stress law; if it has another slope, the common shape; if all bend, the distribution.

    Examples
    --------
    >>> import laserlife_helpers as ll
    >>> ax = ll.plots.residuals(ll.fit(ll.paper_data("hene"), stress={"current_ma": "power"}))
    """
    expect(fit, LifeFit)
    fit = fit._as_plotted()
    family, paper = FAMILIES[fit.distribution], Paper(fit.distribution, ax, None)
    for one in split(fit.residuals(), fit.stress):
        first = entry_ages(one.data).min()
        paper.draw_points(one, family.reliability(np.log(first)) if first else 1)
    fractions = paper.hold_fractions()
    expected = np.exp(family.quantile(fractions))
    paper.ax.plot(expected, fractions, color=BLACK, linewidth=1.2, label="the model")
    paper.ax.set_xlabel("Residual (standardised time)")
    paper.times += [*expected]
    return paper.finished()


def _data_alone(data: LifeData, distribution: str, ax: Axes | None) -> Axes:
    if not data.failures:
        raise NoEstimateError("There are no failures to plot. Plot a fit with a fixed shape.")
    paper = Paper(distribution, ax, data.time_unit)
    for one in split(data, data.stresses):
        paper.draw_points(one)
    paper.hold_fractions()
    paper.times = paper.times or [*data.time_lower, *data.time_upper]
    return paper.finished()


def _fits_by_name(fit: LifeFit | ModesFit | GroupComparison) -> dict[str, Any]:
    if isinstance(fit, ModesFit):
        return {f"{name} alone": one for name, one in fit.modes.items()} | {"all modes": fit}
    if isinstance(fit, LifeFit):
        return {"the lot, and its fit": fit}
    if not any(one.data.failures for one in fit.fits.values()):
        raise NoEstimateError("No group has a fit with failures to draw.")
    return {name: one for name, one in fit.fits.items() if one.data.failures}


def _rows_at(data: LifeData, condition: Mapping[str, float]) -> Any:
    matches = [data.stresses[name] == value for name, value in condition.items()]
    return np.all([np.ones(data.count.size), *matches], axis=0)


def _reached(fit: Any, data: LifeData, condition: Mapping[str, float]) -> float:
    """The fit's chance of lasting until the first of these units entered."""
    return fit.reliability(entry_ages(data).min(), condition, method="wald").estimate or 1.0


class Paper:
    """Probability paper, with the ``times`` and ``fractions`` that its limits must hold."""

    def __init__(self, distribution: str, ax: Axes | None, time_unit: str | None) -> None:
        self.ax = probability_axes(distribution, ax=ax, time_unit=time_unit)
        self.scale = self.ax.yaxis.get_transform()
        self.times: list[float] = []
        self.fractions: list[float] = []

    def draw_points(self, series: Series, reached: float | None = None) -> None:
        """Draw a series' plotting positions.

        Units that all entered late say nothing of the failures before the first entry. ``reached``
        is a fit's chance of lasting until then, which puts those failures back.
        """
        data, label = series.data, series.name("data", adjusted=reached is not None)
        if not data.failures:
            points, label = np.empty((2, 0)), shown(f"{series.label or 'data'}, none failed")
        elif data.units <= _MOST_RANKED or inspected(data).any():
            points = np.array(plotting_positions(at_mid_interval(data)))
        else:
            curve = turnbull(data)
            points = np.array([curve.time, 1 - curve.reliability])
            points = points[:, np.diff(points[1], prepend=0) > 0]
        points[1] = 1 - (reached or 1) * (1 - points[1])
        points = points[:, (points[1] > 0) & (points[1] < 1)]
        time, fraction = points[:, spaced(self.scale.transform(points[1]), _MOST_POINTS)]
        # Later series are hollow, so that a point shared with an earlier one hides nothing.
        look: dict[str, Any] = {"c": series.colour, "mfc": "none" if series.number >= 3 else None}
        size = 5.5 if time.size < 50 else 3.5
        self.ax.plot(time, fraction, series.marker, ms=size, mew=1.3, zorder=3, label=label, **look)
        self.times += [*time]
        self.fractions += [*fraction]

    def hold_fractions(self) -> Array:
        """Set the limits of the probability axis, and return even steps from bottom to top."""
        height = self.scale.transform(np.array(self.fractions or [0.1, 0.9]))
        margin = max(0.08 * np.ptp(height), 0.3)
        heights = np.linspace(height.min() - margin, height.max() + margin, 17)
        fractions = np.minimum(self.scale.inverted().transform(heights), 1 - 1e-9)
        self.ax.set_ylim(fractions[0], fractions[-1])
        return fractions

    def draw_straight_lines(self, lines: list[Line], bands: Bands) -> None:
        """Draw each line and its band as times, along the fractions."""
        self.fractions += [0.1, 0.5]
        fractions = self.hold_fractions()
        alone, middle = sum(line.banded for line in lines) == 1, abs(fractions - 0.35) < 0.3
        for line in lines:
            if line.banded:
                band = bands.band(line.fit, "quantile", fractions, line.at)
                self.ax.fill_betweenx(fractions, *band.edges, color=line.colour, **BAND)
            if line.fit.data.failures:
                life = line.fit.quantile(fractions, line.at, method="wald").estimate
                self._draw_line(line, life, fractions)
                self.times += [*life] if alone and line.banded else [*life[middle]]
            elif line.banded:  # there is only a lower bound
                self.times += [*band.lower, 10 * band.lower[-1]]

    def draw_curves(self, lines: list[Line], bands: Bands, *, until: float) -> None:
        """Draw each line and its band as fractions along time, since a curve may level off."""
        self.times.append(until)
        if not self.fractions:
            self.fractions = [0.002, 0.6]
            for line in lines:
                self.times += [*line.fit.quantile(self.fractions, line.at, method="wald").estimate]
        times, fine = (np.geomspace(*log_limits(self.times), count) for count in (15, 60))
        for line in steps("curve", lines):
            fraction = line.fit.fraction_failed(fine, line.at, method="wald").estimate
            self._draw_line(line, fine, fraction)
            if line.banded:
                ends = bands.band(line.fit, "fraction_failed", times, line.at).edges.clip(max=1)
                self.ax.fill_between(times, *ends, color=line.colour, **BAND)
                # Make room for the band's middle, or a wide band would fill the whole plot.
                self.fractions += [*np.median(ends, axis=1).clip(min(self.fractions) / 30, 0.99)]
        self.hold_fractions()

    def _draw_line(self, line: Line, time: Array, fraction: Array) -> None:
        label = line.label and shown(line.label)
        self.ax.plot(time, fraction, line.dashes, color=line.colour, linewidth=1.4, label=label)

    def mark_life(self, lines: list[Line], bands: Bands, fraction: float) -> None:
        """Draw the life at ``fraction`` with its interval, and write it if there is but one."""
        ax, unit = self.ax, lines[0].fit.data.time_unit
        ax.axhline(fraction, color=BLACK, linestyle=":", linewidth=1)
        for line in lines:
            life = bands.band(line.fit, "quantile", fraction, line.at)
            ax.plot(life.edges, [fraction] * 2, "|-", c=line.colour, ms=9, mew=2, zorder=4)
            ax.plot(life.estimate, fraction, "D", c=line.colour, mec="white", ms=7, zorder=4)
        note = life_label(fraction, life, unit) if len(lines) == 1 else life_name(fraction)
        place: Any = {"xycoords": ax.get_yaxis_transform(), "textcoords": "offset points"}
        ax.annotate(note, (1, fraction), (0, -8), ha="right", va="top", **place, **parts.NOTE)

    def finished(self, legend_title: str = "") -> Axes:
        self.ax.set_xlim(log_limits(self.times))
        return legend(self.ax, legend_title)
