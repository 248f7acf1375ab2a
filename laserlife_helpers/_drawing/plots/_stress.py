"""Life against stress, on axes that make the fitted law straight."""

from __future__ import annotations

from collections.abc import Mapping
from typing import Any

import numpy as np
from matplotlib.axes import Axes

from ..._models.acceleration import THERMAL_LAWS, to_kelvin
from ..._models.checks import Array, NoEstimateError, one_of
from ..._models.drift.joint import JointFit
from ..._models.life.lifefit import LifeFit
from ..._models.lifedata import LifeData
from ..._models.summaries.request import one_condition
from ..._models.wording import capitalised, condition_text, counted, percent, stress_text
from ..scales import set_scale
from ..style import BLACK, BLUE, GREEN, RED
from . import _parts as parts
from ._parts import BAND, Bands, expect, legend, log_limits
from ._series import middle, moved

_MOST_ROWS, _MOST_COUNTS = 400, 12


def life_stress(
    fit: LifeFit,
    *,
    at: Mapping[str, float] | None = None,
    stress: str | None = None,
    ax: Axes | None = None,
    **how: Any,
) -> Axes:
    """The data, the median life and B10 with its band, against one stress.

    A number beside a survivors' mark counts them. Of more than 400 rows a random sample is drawn.
    ``**how`` sets the band, as in :func:`probability`.

    Parameters
    ----------
    at : dict, optional
        A use condition, to which the lines are extended. B10 is marked there with its interval.
    stress : str, optional
        Which of several stresses to show; by default the first. The fit moves every unit to one
        value of the others: that of ``at``, or their median.

    Examples
    --------
    >>> import laserlife_helpers as ll
    >>> fit = ll.fit(ll.paper_data("hene"), stress={"current_ma": "power"})
    >>> ax = ll.plots.life_stress(fit, at={"current_ma": 4})
    """
    expect(fit, LifeFit)
    fit, bands = fit._as_plotted(), Bands(**how)
    name, use, others = _chosen_stress(fit, fit.data, stress, at)
    ax, data, notes = parts.axes(ax), fit.data, []
    line = _set_up(ax, data, name, law=fit.stress[name], use=use, steps=15)
    if data.count.size > _MOST_ROWS:
        notes.append(f"{_MOST_ROWS} of {counted(data.count.size, 'row')}")
        data = data.select(np.random.default_rng(0).permutation(data.count.size) < _MOST_ROWS)
    if others:
        notes.append(f"moved to {condition_text(others)} by the fit")
        data = moved(fit, data, others)
    _draw_rows(ax, data, name)
    median = fit.quantile(0.5, {name: line, **others}, method="wald").estimate
    band = bands.band(fit, "quantile", 0.1, {name: line, **others})
    ax.plot(line, median, "--", color=BLACK, linewidth=1.3, label="median")
    ax.plot(line, band.estimate, color=BLACK, linewidth=1.5, label="B₁₀")
    ax.fill_between(line, *band.edges, color=BLACK, label=bands.name(fit), **BAND)
    room = 3 if use else 1.5  # for the note
    lowest = (band.estimate if fit.data.failures else band.lower) / room
    ax.set_ylim(log_limits(data.time_lower, data.time_upper, median, lowest))
    if use:
        life = bands.band(fit, "quantile", 0.1, use)
        ax.plot([use[name]] * 2, life.edges, "_-", c=GREEN, ms=9, mew=2)
        ax.plot(use[name], life.estimate, "D", c=GREEN)
        # Lives are seldom short at a mild stress, so that corner is free.
        across, side = (0.07, "left") if lowest[0] > lowest[-1] else (0.93, "right")
        note = f"In use, {parts.life_label(0.1, life, data.time_unit)}"
        ax.text(across, 0.03, note, transform=ax.transAxes, ha=side, color=GREEN, **parts.NOTE)
    return legend(ax, capitalised(", ".join(notes)))


def drift_stress(
    fit: JointFit,
    *,
    at: Mapping[str, float] | None = None,
    stress: str | None = None,
    ax: Axes | None = None,
    **how: Any,
) -> Axes:
    """Each unit's estimated life against a stress, with the median and B10 and their bands.

    For a temperature this is the Arrhenius plot. The arguments are those of :func:`life_stress`.

    Examples
    --------
    >>> import laserlife_helpers as ll
    >>> log = ll.drift.change(ll.read_degradation(ll.data_path("simulated_rack.csv")))
    >>> fit = ll.drift.fit_joint(log, 10, stress={"temperature_c": "arrhenius"})
    >>> ax = ll.plots.drift_stress(fit, at={"temperature_c": 40})
    """
    expect(fit, JointFit)
    name, use, others = _chosen_stress(fit, fit.lives, stress, at)
    ax, lives, bands = parts.axes(ax), moved(fit, fit.lives, others), Bands(**how)
    line = _set_up(ax, lives, name, law=fit.stress[name], use=use, steps=5)
    hollow: dict[str, Any] = {"c": BLUE, "mfc": "none", "ms": 5}
    ax.plot(lives.stresses[name], lives.time_upper, "o", label="a unit, estimated", **hollow)
    held = [lives.time_upper, fit.readings.exposure.max(keepdims=True)]
    for fraction, dashes, label in ((0.5, "--", "median"), (0.1, "-", "B₁₀")):
        band = bands.band(fit, "quantile", fraction, {name: line, **others})
        ax.plot(line, band.estimate, dashes, color=BLACK, linewidth=1.4, label=label)
        area = ax.fill_between(line, *band.edges, color=BLACK, **BAND)
        held += [band.estimate / 2, band.estimate * 2]
    area.set_label(f"{percent(bands.level)} bands")
    ax.axhline(fit.readings.exposure.max(), color=RED, lw=1, label="end of the test")
    ax.set_ylim(log_limits(*held))
    return legend(ax, f"Moved to {condition_text(others)} by the fit" if others else "")


def _chosen_stress(
    fit: LifeFit, data: LifeData, stress: str | None, at: Mapping[str, float] | None
) -> tuple[str, dict[str, float], dict[str, float]]:
    """The stress to plot, the use condition, and the value at which each other stress is held."""
    if not fit.stress:
        raise NoEstimateError("This fit has no stress law to plot. Fit with stress={column: law}.")
    name = one_of("stress", next(iter(fit.stress)) if stress is None else stress, fit.stress)
    use = one_condition(fit, at)
    return name, use, {n: v for n, v in (use or middle(data, fit.stress)).items() if n != name}


def _set_up(
    ax: Axes, data: LifeData, name: str, *, law: str, use: Mapping[str, float], steps: int
) -> Array:
    """Scale and label the axes, and return even steps along the stresses of test and use."""
    covered, title = np.append(data.stresses[name], use.get(name, [])), parts.axis_title(name)
    if law in THERMAL_LAWS:
        cold, hot = to_kelvin(name, covered[0] + np.array([0, 1]))
        zero = covered[0] - cold / (hot - cold)  # absolute zero on the column's own scale
        forward: Any = lambda value: -1 / np.maximum(value - zero, 1e-9)  # noqa: E731
        ax.set_xscale("function", functions=(forward, lambda x: zero - 1 / np.minimum(x, -1e-9)))
        title += ", spaced as 1/T"
    elif law == "power":
        set_scale(ax, "x", "log")
    set_scale(ax, "y", "log")
    ax.set(xlabel=title, ylabel=parts.axis_title("life", data.time_unit))
    if use:
        label = parts.shown(f"use: {stress_text(name, use[name])}")
        ax.axvline(use[name], color=GREEN, linestyle=":", lw=1.3, label=label)
    if not np.ptp(covered):  # one level, and a law that is assumed
        covered = covered[0] + np.array([-0.05, 0.05]) * (abs(covered[0]) or 1)
    scale, ends = ax.xaxis.get_transform(), np.array([covered.min(), covered.max()])
    low, high = scale.transform(ends)
    return scale.inverted().transform(np.linspace(low, high, steps)).clip(*ends)


def _draw_rows(ax: Axes, data: LifeData, name: str) -> None:
    level, lower, upper = data.stresses[name], data.time_lower, data.time_upper
    running, early = upper == np.inf, lower == 0
    between = (lower < upper) & ~running & ~early
    size = 5.5 if level.size < 100 else 3
    if between.any():
        ax.vlines(level[between], lower[between], upper[between], BLUE, label="failed in interval")
        ax.plot(np.tile(level[between], 2), [*lower[between], *upper[between]], "_", c=BLUE)
    for rows, time, marker, edge, face, label in (
        (lower == upper, upper, "o", BLUE, BLUE, "failed"),
        (early & ~running, upper, "v", BLUE, BLUE, "failed earlier"),
        (running & ~early, lower, "^", RED, "white", "still running"),
    ):
        if rows.any():
            ax.plot(level[rows], time[rows], marker, c=edge, mfc=face, ms=size, label=label)
    places, row = np.unique(np.c_[level, lower][running], axis=0, return_inverse=True)
    for place, count in zip(places, np.bincount(row.ravel(), data.count[running]), strict=True):
        if count > 1 and len(places) <= _MOST_COUNTS:
            ax.annotate(f"{count:.0f}", place, (4, 3), textcoords="offset points", color=RED)
