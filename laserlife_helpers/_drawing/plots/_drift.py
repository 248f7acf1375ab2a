"""Plots of a joint fit and of a qualification: the units' paths, and FIT against age."""

from __future__ import annotations

from typing import Any

import numpy as np
from matplotlib.axes import Axes

from ..._models.drift.joint import JointFit
from ..._models.drift.qualification import Qualification
from ..._models.wording import percent
from ..style import BLACK, BLUE, RED
from ._parts import axes, axis_title, expect, legend, shown
from ._series import sampled, split

_MOST_PATHS, _MOST_MARKS = 90, 40


def drift_paths(fit: JointFit, *, residuals: bool = False, ax: Axes | None = None) -> Axes:
    """Each unit's readings and fitted path, coloured by stress, with sudden deaths marked.

    Of more than 90 units a random sample is drawn, with the extremes and every unit that died.
    ``residuals`` draws each reading less its path instead: if they share a bend, doubt the law.

    Examples
    --------
    >>> import laserlife_helpers as ll
    >>> log = ll.read_degradation(ll.data_path("templates/degradation_long.csv"))
    >>> fit = ll.drift.fit_joint(ll.drift.change(log, relative=True), 0.1, law="power")
    >>> ax = ll.plots.drift_paths(fit)
    """
    expect(fit, JointFit)
    ax, data, paths = axes(ax), fit.readings, fit.readings.paths()
    names = np.array(list(paths))
    drawn = np.isin(names, [*sampled(data, _MOST_PATHS), *data.dead_by]) & np.isin(names, fit.unit)
    for series in split(fit.data, fit.stress):
        if series.label:  # a solid sample for the legend, since the paths are faint
            ax.plot([], [], c=series.colour, lw=2.5, label=shown(series.label))
        style: dict[str, Any] = {"c": series.colour, "zorder": 2 - series.number / 100}
        member = drawn.copy()
        for name in fit.stress:
            member &= np.isin(fit.data.stresses[name], series.data.stresses[name])
        dots = []
        for unit in names[member]:
            time, value = (x[:: 1 + len(x) // _MOST_MARKS] for x in paths[unit])
            if residuals:
                ax.plot(time, value - fit.path(unit, time), lw=0.7, alpha=0.6, **style)
            else:
                smooth = time[0] + np.ptp(paths[unit][0]) * np.linspace(0, 1, 25) ** 2
                ax.plot(smooth, fit.path(unit, smooth), lw=0.8, alpha=0.6, **style)
                dots.append([time, value])
        if dots:
            ax.plot(*np.hstack(dots), ".", ms=3, **style)
    if residuals:
        ax.axhline(0, color=BLACK, lw=1)
    else:
        ax.axhline(fit.threshold, color=BLACK, linestyle="--", lw=1.3, label="end of life")
        if data.dead_by:
            ends = np.array([[when, paths[unit][1][-1]] for unit, when in data.dead_by.items()])
            ax.plot(*ends.T, "X", c=BLACK, mec="white", ms=10, label="sudden death")
    ax.set_xlabel(axis_title(data.exposure_name, data.exposure_unit))
    ax.set_ylabel("Reading less fitted path" if residuals else axis_title(data.value_name))
    legend(ax)
    return ax


def failure_rates(result: Qualification, *, ax: Axes | None = None) -> Axes:
    """The upper bounds on the wear-out, random and total rates, against years in service.

    Examples
    --------
    >>> import laserlife_helpers as ll
    >>> log = ll.drift.change(ll.read_degradation(ll.data_path("simulated_rack.csv")))
    >>> law, use = {"temperature_c": "arrhenius"}, {"temperature_c": 40}
    >>> result = ll.drift.qualify(log, 10, stress=law, use=use, years=20, random_energy_ev=0.35)
    >>> ax = ll.plots.failure_rates(result)
    """
    expect(result, Qualification)
    ax, years = axes(ax), result.years * np.linspace(0.03, 1, 16) ** 1.5
    rates = result.rates(years)
    ax.plot(years, rates["total"].upper, c=BLACK, lw=2.4, label="total")
    ax.plot(years, rates["wear_out"].upper, c=RED, label="wear-out")
    ax.plot(years, rates["random"].upper, "--", c=BLUE, label="random")
    if rates["total"].estimate.any():
        ax.plot(years, rates["total"].estimate, ":", c=BLACK, lw=1.4, label="total, best estimate")
    ax.set(xlim=(0, result.years), xlabel="Years in service", ylabel="Failure rate (FIT)")
    ax.locator_params(axis="x", steps=[1, 2, 5, 10])
    ax.set_ylim(0, 1.08 * ax.get_ylim()[1])
    legend(ax, f"Upper bounds at {percent(result.level)} confidence")
    return ax
