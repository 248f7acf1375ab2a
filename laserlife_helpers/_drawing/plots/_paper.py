"""Plots on probability paper, where the right distribution gives a straight line."""

from __future__ import annotations

from collections.abc import Mapping
from functools import partial
from numbers import Real
from typing import Any

import numpy as np
from matplotlib.axes import Axes
from numpy.typing import ArrayLike

from ..._models.checks import InputError, NoEstimateError, one_of
from ..._models.distributions import FAMILIES
from ..._models.life.lifefit import LifeFit
from ..._models.life.weakfit import WeakFit
from ..._models.lifedata import LifeData
from ..._models.likelihood.predictor import Method
from ..._models.naming import condition_text
from ..._models.summaries.request import one_condition
from ..._models.wording import with_unit
from ..scales import set_scale
from ._parts import (
    BAND,
    INK,
    NOTE,
    Interval,
    axes,
    colour,
    expect,
    legend,
    life_band,
    life_label,
    life_name,
    log_limits,
    shown,
    to_edges,
)
from ._points import draw_points, fitted_reach, fraction_edges, fraction_limits
from ._series import Series, moved, split


def probability_axes(
    distribution: str = "weibull", *, ax: Axes | None = None, time_unit: str | None = "h"
) -> Axes:
    """Blank probability paper. Plot times and fractions on it; its ticks read in per cent.

    Parameters
    ----------
    distribution : {"weibull", "lognormal", "loglogistic", "exponential"}
        Exponential life is drawn on Weibull paper.
    ax : Axes, optional
    time_unit : str or None
        For the label of the time axis.

    Examples
    --------
    >>> import laserlife_helpers as ll
    >>> ax = ll.plots.probability_axes("lognormal")
    >>> points = ax.plot([120, 340, 900], [0.2, 0.5, 0.8], "o")
    """
    paper = one_of("distribution", distribution, FAMILIES).replace("exponential", "weibull")
    ax = axes(ax)
    set_scale(ax, "x", "log")
    set_scale(ax, "y", paper)
    ax.set_xlabel(shown(with_unit("Time", time_unit)))
    ax.set_ylabel(f"Failed ({paper.replace('weibull', 'Weibull')} scale)")
    return ax


def probability(
    data_or_fit: LifeData | LifeFit,
    *,
    at: Mapping[str, float] | None = None,
    distribution: str | None = None,
    mark: float | None = None,
    level: float = 0.95,
    one_sided: bool = False,
    method: Method = "auto",
    ax: Axes | None = None,
) -> Axes:
    """The failures at each stress level on probability paper and, for a fit, its lines and bands.

    The points are those of :func:`plotting_positions`, so survivors count and a failure found at
    an inspection is drawn at that inspection. Of very many points, an even selection is drawn.
    More than eight stress levels are pooled into ranges. The bands hold point by point.
    If every unit entered late, a fit adds its own estimate of the earlier failures to the points.

    Parameters
    ----------
    data_or_fit : LifeData or LifeFit
    at : dict, optional
        A use condition. Its line is added, and carries the only band.
    distribution : {"weibull", "lognormal", "loglogistic"}, optional
        The paper; by default that of the fit, or Weibull.
    mark : float, optional
        A fraction failed, such as 0.1 for B10. A fit's life there is marked with its interval: at
        the use condition or, without one, at each stress level.
    level, one_sided, method
        Of the bands, as in :func:`~laserlife_helpers.write_report`.
    ax : Axes, optional

    Examples
    --------
    >>> import laserlife_helpers as ll
    >>> fit = ll.fit(ll.paper_data("hene"), stress={"current_ma": "power"})
    >>> ax = ll.plots.probability(fit, at={"current_ma": 4})
    """
    expect(data_or_fit, LifeData, LifeFit)
    if isinstance(data_or_fit, LifeFit):
        fit, interval = data_or_fit._as_plotted(), Interval(level, one_sided, method)
        return _fitted(
            fit, one_condition(fit, at), paper=distribution, mark=mark, interval=interval, ax=ax
        )
    if mark is not None:
        raise NoEstimateError("Data alone give no life to mark: with mark, pass a fit.")
    if at:
        raise NoEstimateError("Data alone say nothing of another condition: with at, pass a fit.")
    if not data_or_fit.failures:
        raise NoEstimateError("There are no failures to plot. Plot a fit with a fixed shape.")
    series = split(data_or_fit, data_or_fit.stresses)
    ax = axes(ax, 1.15 if len(series) > 3 else 1)
    probability_axes(distribution or "weibull", ax=ax, time_unit=data_or_fit.time_unit)
    time, fraction = draw_points(ax, series)
    fraction_limits(ax, fraction)
    ax.set_xlim(log_limits(time if time.size else [data_or_fit.time_lower, data_or_fit.time_upper]))
    legend(ax, corner="best")
    return ax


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
    series = split(fit.residuals(), fit.stress)
    ax = probability_axes(fit.distribution, ax=axes(ax, 1.15 if fit.stress else 1))
    with np.errstate(divide="ignore"):
        reached = FAMILIES[fit.distribution].reliability(np.log([x.first_entry for x in series]))
    time, fraction = draw_points(ax, series, reached.tolist())
    fractions = fraction_limits(ax, fraction)
    expected = np.exp(ax.yaxis.get_transform().transform(fractions))  # the paper's own diagonal
    ax.plot(expected, fractions, color=INK, linewidth=1.2, label="the model")
    ax.set(xlim=log_limits(time, expected), xlabel="Residual (standardised time)")
    legend(ax, corner="upper left")
    return ax


def _fitted(
    fit: LifeFit,
    use: dict[str, float],
    *,
    paper: str | None,
    mark: float | None,
    interval: Interval,
    ax: Axes | None,
) -> Axes:
    if mark is not None and not (isinstance(mark, Real) and 0 < mark < 1):
        raise InputError(f"mark must be a fraction between 0 and 1, such as 0.1; got {mark!r}.")
    series = split(fit.data, fit.stress)
    pooled = series[0].pooled
    if pooled:
        series = [Series(s.label, moved(fit, s.data, s.condition), s.condition) for s in series]
    ax = axes(ax, 1.2 if fit.stress else 1)
    probability_axes(paper or fit.distribution, ax=ax, time_unit=fit.data.time_unit)
    time, fraction = draw_points(ax, series, [fitted_reach(fit, one) for one in series])
    marked: list[float] = [mark / 1.5, mark] if mark else []  # with room for a note beneath
    if isinstance(fit, WeakFit):
        fraction_limits(ax, np.r_[fraction, marked])
        return _bent(ax, fit, [one.condition for one in series], use, mark, interval=interval)
    fractions = fraction_limits(ax, np.r_[fraction, 0.1, 0.5, marked])
    conditions = [(one.condition, colour(number)) for number, one in enumerate(series)]
    reach: list[ArrayLike] = [time]
    if fit.data.failures:
        for condition, tint in conditions:
            line = fit.quantile(fractions, condition, method="wald").estimate
            label = None if fit.stress else f"{fit.distribution.capitalize()} fit"
            ax.plot(line, fractions, color=tint, linewidth=1.3, label=label)
            reach.append(line[(fractions > 0.05) & (fractions < 0.65)])
    banded = [(use, INK)] if use else conditions
    bands = [(*life_band(fit, fractions, at, interval), tint) for at, tint in banded]
    estimate = bands[0][0][0]
    if not fit.data.failures:
        reach += [[*lower, 10 * lower[-1]] for (_, lower, _), *_ in bands]
    elif len(bands) == 1:
        reach.append(estimate)
    if use:
        ax.plot(estimate, fractions, "--", color=INK, label=shown(f"use: {condition_text(use)}"))
    limits = log_limits(*reach)
    for number, (band, name, tint) in enumerate(bands):
        left, right = to_edges(band, *limits)
        ax.fill_betweenx(fractions, left, right, color=tint, label=None if number else name, **BAND)
    ax.set_xlim(limits)
    if mark is not None:
        _mark_life(ax, fit, mark, banded, interval)
    title = "The fit moves each unit to the middle of its series" if pooled else ""
    legend(ax, title, corner="upper left")
    return ax


def _bent(
    ax: Axes,
    fit: WeakFit,
    tested: list[dict[str, float]],
    use: dict[str, float],
    mark: float | None,
    interval: Interval,
) -> Axes:
    """A weak fraction's curve levels off, so its band is one of fractions and not of times."""
    ax.set_xlim(log_limits(fit.data.time_lower, fit.data.time_upper))
    time = np.geomspace(*ax.get_xlim(), 30)
    conditions = [(at, colour(number)) for number, at in enumerate(tested)]
    for at, tint in conditions + ([(use, INK)] if use else []):
        failed = fit.fraction_failed(time, at, method="wald")
        label = shown(f"use: {condition_text(use)}") if at is use else None
        ax.plot(time, failed.estimate, c=tint, lw=1.3, label=label if fit.stress else "fit")
        if at is use or not use:
            band = interval.band(partial(fit.fraction_failed, at=at), time, fit.data, "upper")
            ax.fill_between(time, *fraction_edges(band), color=tint, **BAND)
    ax.collections[-1].set_label(interval.name)
    if mark is not None:
        _mark_life(ax, fit, mark, [(use, INK)] if use else conditions, interval)
    legend(ax, corner="upper left")
    return ax


def _mark_life(
    ax: Axes,
    fit: LifeFit,
    fraction: float,
    conditions: list[tuple[dict[str, float], str]],
    interval: Interval,
) -> None:
    """Draw the life at ``fraction`` with its interval, and write its value if there is but one."""
    ax.axhline(fraction, color=INK, linestyle=":", linewidth=1)
    for at, tint in conditions:
        life = life_band(fit, fraction, at, interval)[0]
        ax.plot(to_edges(life, *ax.get_xlim()), [fraction] * 2, "|-", c=tint, ms=9, mew=2, zorder=4)
        ax.plot(life[0], fraction, "D", c=tint, mec="white", ms=7, zorder=4)
    alone = len(conditions) == 1
    note = life_label(fraction, life, fit.data.time_unit) if alone else life_name(fraction)
    place: dict[str, Any] = {"xycoords": ax.get_yaxis_transform(), "textcoords": "offset points"}
    ax.annotate(note, (1, fraction), (0, -8), ha="right", va="top", **place, **NOTE)
