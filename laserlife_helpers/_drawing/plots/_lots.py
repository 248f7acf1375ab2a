"""Plots of lots that are not one population: competing modes, a weak fraction, several groups."""

from __future__ import annotations

from collections.abc import Mapping
from functools import partial
from typing import Any

import numpy as np
from matplotlib.axes import Axes

from ..._models.checks import Array, InputError, positive
from ..._models.life.groups import GroupComparison
from ..._models.life.lifefit import LifeFit
from ..._models.life.modefit import ModesFit
from ..._models.life.predictions import Predictions
from ..._models.life.weakfit import WeakFit
from ..._models.lifedata import HOURS_PER_UNIT, LifeData
from ..._models.likelihood.predictor import Method
from ..._models.naming import condition_text
from ..._models.progress import steps
from ..._models.summaries.request import one_condition
from ..._models.wording import with_unit
from ..scales import set_scale
from ._paper import probability_axes
from ._parts import BAND, INK, Interval, axes, colour, expect, legend, log_limits, shown
from ._points import draw_points, fitted_reach, fraction_edges, fraction_limits
from ._series import Series, moved, split

_MOST_BANDS = 6


def lot(
    fit: WeakFit | ModesFit | GroupComparison,
    *,
    at: Mapping[str, float] | None = None,
    level: float = 0.95,
    one_sided: bool = False,
    method: Method = "auto",
    ax: Axes | None = None,
) -> Axes:
    """A fit of a weak fraction, competing modes or groups on probability paper, with bands.

    A mode's points treat the other modes' failures as survivors. With a stress law, the curves are
    those at ``at``, by default the tested condition with the most failures. If no unit was tested
    there, the fit moves the points there. More than six groups are drawn without bands. ``level``,
    ``one_sided`` and ``method`` are as in :func:`~laserlife_helpers.write_report`.

    Examples
    --------
    >>> import laserlife_helpers as ll
    >>> data = ll.LifeData.from_times([1, 2, 3, 4, 6, 8], labels={"lot": list("AAABBB")})
    >>> ax = ll.plots.lot(ll.compare_groups(data, "lot"))
    """
    expect(fit, WeakFit, ModesFit, GroupComparison)
    drawn, interval = fit._as_plotted(), Interval(level, one_sided, method)
    parts, whole = _parts(drawn)
    curves: dict[str, Any] = parts | ({whole: drawn} if whole else {})
    if not curves:
        raise InputError("No group has a fit with failures to draw.")
    first = next(iter(curves.values()))
    use = _condition(list(curves.values())[-1], at)
    ax = probability_axes(first.distribution, ax=axes(ax, 1.15), time_unit=fit.data.time_unit)
    series = [Series(name, _tested_at(x.data, use), use) for name, x in curves.items()]
    title = condition_text(use)
    if not all(one.data for one in series):
        title += ", to which the fit moves the points"
        series = [  # modes together have no one law by which to move
            Series(name, moved(x, x.data, _own(x, use)), use)
            for name, x in curves.items()
            if isinstance(x, LifeFit)
        ]
    time, fraction = draw_points(ax, series, list(map(fitted_reach, curves.values(), series)))
    if not time.size:
        fraction = np.array([0.002, 0.6])
        time = np.ravel(
            [x.quantile(fraction, _own(x, use), method="wald").estimate for x in curves.values()]
        )
    seen = max(one.data.time_lower.max() for one in series)
    times = np.geomspace(*log_limits(time, [seen]), 15)
    fine = np.geomspace(times[0], times[-1], 60)
    banded = [whole] if whole else list(curves) if len(curves) <= _MOST_BANDS else []
    for number, (name, one) in enumerate(steps("curve", curves.items())):
        line = one.fraction_failed(fine, _own(one, use), method="wald").estimate
        label = None if number < len(series) else shown(name)
        ax.plot(fine, line.clip(1e-12, 1 - 1e-9), color=colour(number), lw=1.3, label=label)
        if name in banded:
            predict = partial(one.fraction_failed, at=_own(one, use))
            ends = fraction_edges(interval.band(predict, times, one.data, "upper"))
            ax.fill_between(times, *ends, color=colour(number), **BAND)
            # Make room for the band's middle, or a wide band would fill the whole plot.
            fraction = np.r_[fraction, np.median(ends, axis=1).clip(fraction.min() / 30, 0.99)]
    fraction_limits(ax, fraction)
    ax.set_xlim(times[0], times[-1])
    legend(ax, title, corner="best")
    return ax


def hazard(
    fit: LifeFit | ModesFit,
    times: Array | None = None,
    *,
    at: Mapping[str, float] | None = None,
    level: float = 0.95,
    one_sided: bool = False,
    method: Method = "auto",
    ax: Axes | None = None,
) -> Axes:
    """The survivors' failure rate against age, with its band and the parts that make it up.

    It is in FIT if the unit of time is known.

    Parameters
    ----------
    fit : LifeFit or ModesFit
    times : array_like, optional
        By default, from the first failure to ten times the end of the test, both as they would
        have been at the condition.
    at : dict, optional
        The condition; by default the tested one with the most failures.
    level, one_sided, method
        Of the bands, as in :func:`~laserlife_helpers.write_report`.
    ax : Axes, optional

    Examples
    --------
    >>> import laserlife_helpers as ll
    >>> ax = ll.plots.hazard(ll.fit(ll.LifeData.from_times([310, 520, 760, 1100])))
    """
    expect(fit, LifeFit, ModesFit)
    fit, interval = fit._as_plotted(), Interval(level, one_sided, method)
    data, use = fit.data, _condition(fit, at)
    if not data.failures:
        raise InputError(
            "No unit failed, so there is no curve to draw. Ask hazard_fit for a bound."
        )
    if times is None:
        laws = fit.modes.values() if isinstance(fit, ModesFit) else [fit]
        there = [moved(x, x.data, _own(x, use)) for x in laws]
        first = min(x.time_upper.min() for x in there)
        times = np.geomspace(first, 10 * max(first, min(x.time_lower.max() for x in there)), 15)
    times = np.unique(positive("times", times))
    if times.size < 2:
        raise InputError("A curve needs two or more times. For one, ask the fit's hazard_fit.")
    ax = axes(ax)
    known = data.time_unit in HOURS_PER_UNIT
    unit = fit._fit_unit() if known else 1.0
    total = unit * interval.band(partial(fit.hazard, at=use), times, data, "upper")
    parts = {}
    if isinstance(fit, ModesFit):
        parts = {
            name: x.hazard(times, _own(x, use), method="wald").estimate
            for name, x in fit.modes.items()
        }
    elif isinstance(fit, WeakFit) and (random := fit.parameters.get("random_rate")):
        weak = fit.weak_removal_rate(times, use, method="wald").estimate
        parts = {"weak units": weak, "random": np.full(len(times), random)}
    for number, (name, rate) in enumerate(parts.items()):
        ax.plot(times, unit * rate, "--", color=colour(number), lw=1.3, label=shown(name))
    ax.plot(times, total[0], color=INK, label=f"in all, with its {interval.name}")
    top = np.nanmax(total[0])
    low, high = max(np.nanmin(total[0]) / 10, top / 1e8), 4 * top
    ends = np.nan_to_num(total[1], nan=low), np.nan_to_num(total[2], nan=high)
    ax.fill_between(times, *np.clip(ends, low, high), color=INK, **BAND)
    set_scale(ax, "x", "log")
    set_scale(ax, "y", "log")
    per = "FIT" if known else f"per {data.time_unit or 'unit of time'}"
    ax.set(xlim=(times[0], times[-1]), xlabel=shown(with_unit("Age", data.time_unit)))
    ax.set(ylim=(low, high), ylabel=shown(with_unit("Failure rate", per)))
    legend(ax, condition_text(use), corner="best")
    return ax


def _parts(fit: LifeFit | ModesFit | GroupComparison) -> tuple[dict[str, Any], str | None]:
    """The fits drawn apart, and the name of the whole if that is drawn too."""
    if isinstance(fit, ModesFit):
        return {f"{name} alone": x for name, x in fit.modes.items()}, "all modes"
    if isinstance(fit, GroupComparison):
        return {name: x for name, x in fit.fits.items() if x.data.failures}, None
    return {}, "the lot, and its fit"


def _condition(fit: Predictions, at: Mapping[str, float] | None) -> dict[str, float]:
    if at or not fit.stress:
        return one_condition(fit, at)
    return max(split(fit.data, fit.stress), key=lambda one: one.data.failures).condition


def _own(fit: Predictions, use: Mapping[str, float]) -> dict[str, float]:
    return {name: use[name] for name in fit.stress}


def _tested_at(data: LifeData, use: Mapping[str, float]) -> Any:
    """The rows tested at a condition, or None."""
    rows = np.ones(data.count.size, bool)
    for name, value in use.items():
        rows &= data.stresses[name] == value
    return data.select(rows) if rows.any() else None
