"""Life against stress, on axes that make the fitted law straight."""

from __future__ import annotations

from collections.abc import Mapping
from typing import Any

import numpy as np
from matplotlib.axes import Axes

from ..._models.acceleration import THERMAL_LAWS, to_kelvin
from ..._models.checks import InputError, one_of
from ..._models.life.lifefit import LifeFit
from ..._models.lifedata import LifeData, counted
from ..._models.likelihood.predictor import Method
from ..._models.naming import condition_text, stress_text
from ..._models.summaries.request import one_condition
from ..._models.wording import capitalised, with_unit
from ..scales import set_scale
from ..style import PALETTE
from ._parts import (
    BAND,
    INK,
    NOTE,
    Interval,
    axes,
    axis_title,
    expect,
    legend,
    life_band,
    life_label,
    log_limits,
    shown,
    to_edges,
)
from ._series import middle, moved

_MOST_ROWS = 400
_MOST_COUNTS = 12


def life_stress(
    fit: LifeFit,
    *,
    at: Mapping[str, float] | None = None,
    stress: str | None = None,
    level: float = 0.95,
    one_sided: bool = False,
    method: Method = "auto",
    ax: Axes | None = None,
) -> Axes:
    """The data, the median life and B10 with its band, against one stress.

    A number beside a survivors' mark counts them. Of more than 400 rows a random sample is drawn.

    Parameters
    ----------
    fit : LifeFit
        A fit with a stress law.
    at : dict, optional
        A use condition, to which the lines are extended. B10 is marked there with its interval.
    stress : str, optional
        Which of several stresses to show; by default the first. The fit moves every unit to one
        value of the others: that of ``at``, or their median.
    level, one_sided, method
        Of the bands, as in :func:`~laserlife_helpers.write_report`.
    ax : Axes, optional

    Examples
    --------
    >>> import laserlife_helpers as ll
    >>> fit = ll.fit(ll.paper_data("hene"), stress={"current_ma": "power"})
    >>> ax = ll.plots.life_stress(fit, at={"current_ma": 4})
    """
    expect(fit, LifeFit)
    fit, interval = fit._as_plotted(), Interval(level, one_sided, method)
    name, use, others = chosen_stress(fit, fit.data, stress, at)
    data, notes = fit.data, []
    if data.count.size > _MOST_ROWS:
        notes.append(f"{_MOST_ROWS} of {counted(data.count.size, 'row')}")
        data = data.select(np.random.default_rng(0).permutation(data.count.size) < _MOST_ROWS)
    if others:
        notes.append(f"moved to {condition_text(others)} by the fit")
        data = moved(fit, data, others)

    ax = axes(ax, 1.2)
    stress_axis(ax, name, fit.stress[name], fit.data.stresses[name][0])
    set_scale(ax, "y", "log")
    ax.set_ylabel(shown(with_unit("Life", data.time_unit)))
    _draw_rows(ax, data, name)
    scale = ax.xaxis.get_transform()
    covered = np.append(fit.data.stresses[name], use.get(name, []))
    if not np.ptp(covered):  # one level, and a law that is assumed
        covered = covered[0] + np.array([-0.05, 0.05]) * (abs(covered[0]) or 1)
    ends = scale.transform(covered)
    margin = 0.07 * np.ptp(ends)
    levels = scale.inverted().transform(np.linspace(ends.min() - margin, ends.max() + margin, 15))
    # The lines stop at the data, since a margin may lie outside the law's domain.
    line = scale.inverted().transform(np.linspace(ends.min(), ends.max(), 15))
    line = np.clip(line, covered.min(), covered.max())
    median = fit.quantile(0.5, {name: line, **others}, method="wald").estimate
    band, band_name = life_band(fit, 0.1, {name: line, **others}, interval)
    lowest = band[0 if fit.data.failures else 1] / (3 if use else 1.5)  # room for the note
    limits = log_limits(data.time_lower, data.time_upper, median, lowest)
    ax.plot(line, median, "--", color=INK, linewidth=1.3, label="median")
    ax.plot(line, band[0], color=INK, linewidth=1.5, label="B₁₀")
    ax.fill_between(line, *to_edges(band, *limits), color=INK, label=band_name, **BAND)
    if use:
        mark_use(ax, name, use[name])
        life = life_band(fit, 0.1, use, interval)[0]
        ax.plot([use[name]] * 2, to_edges(life, *limits), "_-", c=PALETTE[2], ms=9, mew=2)
        ax.plot(use[name], life[0], "D", c=PALETTE[2])
        # Lives are seldom short at a mild stress, so that corner is free.
        side = "left" if lowest[0] > lowest[-1] else "right"
        note = f"In use, {life_label(0.1, life, data.time_unit)}"
        place = (0.09 if side == "left" else 0.91, 0.03)
        ax.annotate(note, place, xycoords="axes fraction", ha=side, color=PALETTE[2], **NOTE)
    ax.set(xlim=levels[[0, -1]], ylim=limits)
    legend(ax, capitalised(", ".join(notes)))
    return ax


def chosen_stress(
    fit: LifeFit, data: LifeData, stress: str | None, at: Mapping[str, float] | None
) -> tuple[str, dict[str, float], dict[str, float]]:
    """The stress to plot, the use condition, and the value at which each other stress is held."""
    if not fit.stress:
        raise InputError("This fit has no stress law to plot. Fit with stress={column: law}.")
    name = one_of("stress", next(iter(fit.stress)) if stress is None else stress, fit.stress)
    use = one_condition(fit, at)
    return name, use, {n: v for n, v in (use or middle(data, fit.stress)).items() if n != name}


def stress_axis(ax: Axes, name: str, law: str, tested: float) -> None:
    label = shown(axis_title(name), 40)
    if law in THERMAL_LAWS:
        cold, hot = to_kelvin(name, np.array([tested, tested + 1]))
        zero = tested - cold / (hot - cold)  # absolute zero on the column's own scale
        forward: Any = lambda value: -1 / np.maximum(value - zero, 1e-9)  # noqa: E731
        ax.set_xscale("function", functions=(forward, lambda x: zero - 1 / np.minimum(x, -1e-9)))
        label += ", spaced as 1/T"
    elif law == "power":
        set_scale(ax, "x", "log")
    ax.set_xlabel(label)


def mark_use(ax: Axes, name: str, value: float) -> None:
    label = shown(f"use: {stress_text(name, value)}")
    ax.axvline(value, color=PALETTE[2], linestyle=":", lw=1.3, label=label)


def _draw_rows(ax: Axes, data: LifeData, name: str) -> None:
    level, lower, upper = data.stresses[name], data.time_lower, data.time_upper
    running, early = upper == np.inf, lower == 0
    between = (lower < upper) & ~running & ~early
    size = 5.5 if level.size < 100 else 3
    if between.any():
        label = "failed in interval"
        ax.vlines(level[between], lower[between], upper[between], PALETTE[0], lw=2, label=label)
        ax.plot(np.tile(level[between], 2), [*lower[between], *upper[between]], "_", c=PALETTE[0])
    marks = (
        (lower == upper, upper, "o", PALETTE[0], PALETTE[0], "failed"),
        (early & ~running, upper, "v", PALETTE[0], PALETTE[0], "failed earlier"),
        (running & ~early, lower, "^", PALETTE[1], "white", "still running"),
    )
    for rows, time, marker, edge, face, label in marks:
        if rows.any():
            ax.plot(level[rows], time[rows], marker, c=edge, mfc=face, ms=size, label=label)
    places, row = np.unique(np.c_[level, lower][running], axis=0, return_inverse=True)
    if len(places) <= _MOST_COUNTS:
        for place, count in zip(places, np.bincount(row.ravel(), data.count[running]), strict=True):
            if count > 1:
                offset: dict[str, Any] = {"xytext": (5, 3), "textcoords": "offset points"}
                ax.annotate(f"{count:.0f}", place, color=PALETTE[1], fontsize=9, **offset)
