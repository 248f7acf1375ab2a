"""Plots against time: survival curves, failure rates and degradation paths."""

from __future__ import annotations

from collections.abc import Mapping
from itertools import cycle
from typing import Any

import numpy as np
from matplotlib.axes import Axes

from ..._models.checks import Array, InputError, NoEstimateError, finite, positive
from ..._models.degradation import DegradationData
from ..._models.drift.joint import JointFit
from ..._models.drift.qualification import Qualification
from ..._models.life.lifefit import LifeFit
from ..._models.life.modefit import ModesFit
from ..._models.life.nonparametric import kaplan_meier, turnbull
from ..._models.life.weakfit import WeakFit
from ..._models.lifedata import HOURS_PER_UNIT, LifeData, entry_ages, inspected
from ..._models.wording import condition_text, counted, percent
from ..scales import set_scale
from ..style import BLACK, BLUE, PALETTE, RED
from ._parts import BAND, Bands, axes, axis_title, expect, legend, shown
from ._series import Series, at_mid_interval, chosen_condition, moved, own, spaced, split, staggered

_MOST_STEPS, _MOST_INSPECTIONS, _MOST_MARKS = 500, 100, 60
_MOST_PATHS, _MOST_FITTED, _MOST_DOTS = 60, 90, 40


def survival(data: LifeData, *, ax: Axes | None = None) -> Axes:
    """The fraction still working against time, at each stress level, with no distribution assumed.

    Exact times give Kaplan–Meier steps with a 95 % band, and a tick where survivors left the test.
    Before the first failure the band is the exact binomial one; with late entry there is none.
    Inspection data give Turnbull's estimate, as points: between them the curve is not known.
    If units entered late and were inspected on schedules of their own, each failure is put at the
    middle of its interval, as the legend says. That is close only if the intervals are short.

    Examples
    --------
    >>> import laserlife_helpers as ll
    >>> ax = ll.plots.survival(ll.paper_data("linbo3"))
    """
    expect(data, LifeData)
    ax = axes(ax)
    for one in split(data, data.stresses):
        (_draw_inspections if inspected(one.data).any() else _draw_steps)(ax, one)
    if ax.collections:
        ax.collections[-1].set_label("95 % band")
    ax.set(xlim=(0, None), xlabel=axis_title("time", data.time_unit))
    ax.set(ylim=(-0.02, 1.04), ylabel="Fraction still working")
    return legend(ax)


def _draw_inspections(ax: Axes, one: Series) -> None:
    data = at_mid_interval(one.data)
    time, first = np.unique([data.time_lower, data.time_upper]), entry_ages(data).min()
    time = time[(time > first) & (time < np.inf)]
    curve = np.array([np.r_[first, time], np.r_[1, turnbull(data).at(time)]])
    curve = curve[:, spaced(curve[0], _MOST_INSPECTIONS)]
    label = one.name("Kaplan–Meier" if staggered(one.data) else "Turnbull")
    ax.plot(*curve, f"{one.marker}:", c=one.colour, lw=1, label=label)


def _draw_steps(ax: Axes, one: Series) -> None:
    data, curve = one.data, kaplan_meier(one.data)
    steps = np.array([curve.time, curve.reliability, curve.lower, curve.upper], dtype=float)
    steps = np.c_[[0, 1, 1, 1], steps[:, spaced(steps[1], _MOST_STEPS)]]
    time, reliability, lower, upper = np.c_[steps, [data.time_lower.max(), *steps[1:, -1]]]
    # Greenwood's formula has no width before the first failure, so the binomial bound serves there.
    for step in np.flatnonzero(reliability[:-1] == 1):
        units = data.count[data.time_lower >= time[step + 1]].sum()
        lower[step], upper[step] = 0.025 ** (1 / units) if data.entry is None else np.nan, 1
    dashes = ("-", "--", "-.", ":")[one.number % 4]
    ax.step(time, reliability, dashes, where="post", c=one.colour, label=one.name("Kaplan–Meier"))
    # Both ends of each step, so that a last step without limits does not erase the one before.
    ends = np.repeat(time, 2)[1:-1], np.repeat(lower[:-1], 2), np.repeat(upper[:-1], 2)
    ax.fill_between(*ends, color=one.colour, **BAND)
    left = np.unique(data.time_lower[data.time_upper == np.inf])
    if 0 < left.size <= _MOST_MARKS:
        ax.plot(left, curve.at(left), "|", color=one.colour, markersize=9, markeredgewidth=1.4)


def hazard(
    fit: LifeFit | ModesFit,
    times: Array | None = None,
    *,
    at: Mapping[str, float] | None = None,
    ax: Axes | None = None,
    **how: Any,
) -> Axes:
    """The survivors' failure rate against age, with its band and the parts that make it up.

    It is in FIT if the unit of time is known. By default the ``times`` run from the first failure
    to ten times the end of the test, both as they would have been at the condition. The other
    arguments are those of :func:`lot`.

    Examples
    --------
    >>> import laserlife_helpers as ll
    >>> ax = ll.plots.hazard(ll.fit(ll.LifeData.from_times([310, 520, 760, 1100])))
    """
    expect(fit, LifeFit, ModesFit)
    fit, bands = fit._as_plotted(), Bands(**how)
    time_unit, use = fit.data.time_unit, chosen_condition(fit, at)
    if not fit.data.failures:
        raise NoEstimateError("No unit failed, so there is no curve. Ask hazard_fit for a bound.")
    modes: Any = fit.modes if isinstance(fit, ModesFit) else {}
    if times is None:
        there = [moved(x, x.data, own(x, use)) for x in modes.values() or [fit]]
        first = min(x.time_upper.min() for x in there)
        times = np.geomspace(first, 10 * max(first, min(x.time_lower.max() for x in there)), 15)
    times = np.unique(positive("times", times))
    if times.size < 2:
        raise InputError("A curve needs two or more times. For one, ask the fit's hazard_fit.")
    rates = {n: x.hazard(times, own(x, use), method="wald").estimate for n, x in modes.items()}
    if isinstance(fit, WeakFit) and (random := fit.parameters.get("random_rate")):
        weak = fit.weak_removal_rate(times, use, method="wald").estimate
        rates = {"weak units": weak, "random": np.full(times.size, random)}
    factor, unit = 1.0, f"per {time_unit or 'unit of time'}"
    if time_unit in HOURS_PER_UNIT:
        factor, unit = fit._fit_unit(), "FIT"

    ax = axes(ax)
    set_scale(ax, "x", "log")
    set_scale(ax, "y", "log")
    for (name, rate), colour in zip(rates.items(), cycle(PALETTE[:-1])):
        ax.plot(times, factor * rate, "--", color=colour, lw=1.3, label=shown(name))
    total = bands.band(fit, "hazard", times, use)
    rate = factor * total.estimate
    ax.plot(times, rate, color=BLACK, label=f"in all, with its {bands.name(fit)}")
    ax.fill_between(times, *(factor * total.edges), color=BLACK, **BAND)
    low, high = np.nanmin(rate), np.nanmax(rate)
    ax.set(xlim=times[[0, -1]], xlabel=axis_title("age", time_unit))
    ax.set(ylim=(max(low / 10, high / 1e8), 4 * high), ylabel=axis_title("failure rate", unit))
    return legend(ax, condition_text(use))


def degradation(
    data: DegradationData, *, threshold: float | None = None, ax: Axes | None = None
) -> Axes:
    """Each unit's readings against time or dose, with a line at any ``threshold`` of failure.

    Of more than 60 units a random sample is drawn, with the highest and the lowest path.

    Examples
    --------
    >>> import laserlife_helpers as ll
    >>> data = ll.DegradationData(["A", "A", "B", "B"], [0, 500, 0, 500], [25, 26, 24, 27])
    >>> ax = ll.plots.degradation(data, threshold=28)
    """
    expect(data, DegradationData)
    ax, paths, chosen = axes(ax), data.paths(), _sampled(data, _MOST_PATHS)
    few = len(chosen) <= 20
    for exposure, value in (paths[unit] for unit in chosen):
        style = ".-" if (few and exposure.size <= _MOST_MARKS) or exposure.size == 1 else "-"
        (line,) = ax.plot(exposure, value, style, c=BLUE, lw=1, alpha=0.8 if few else 0.4)
    if len(chosen) < len(paths):
        line.set_label(f"{len(chosen)} of {counted(len(paths), 'unit')}")
    if threshold is not None:
        ax.axhline(float(finite("threshold", threshold)), c=RED, ls="--", label="failure threshold")
    ax.set_xlabel(axis_title(data.exposure_name, data.exposure_unit))
    ax.set_ylabel(axis_title(data.value_name))
    return legend(ax)


def _sampled(data: DegradationData, most: int) -> list[str]:
    """At most so many units: those with the highest and the lowest reading, then any at random."""
    extremes = data.unit[[data.value.argmax(), data.value.argmin()]]
    others = np.random.default_rng(0).permutation(np.unique(data.unit))
    return list(dict.fromkeys([*extremes, *others]))[:most]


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
    chosen = [*_sampled(data, _MOST_FITTED), *data.dead_by]
    drawn = np.isin(names, chosen) & np.isin(names, fit.unit)
    for series in split(fit.data, fit.stress):
        if series.label:  # a solid sample for the legend, since the paths are faint
            ax.plot([], [], c=series.colour, lw=2.5, label=shown(series.label))
        style: dict[str, Any] = {"c": series.colour, "zorder": 2 - series.number / 100}
        member = drawn.copy()
        for name in fit.stress:
            member &= np.isin(fit.data.stresses[name], series.data.stresses[name])
        dots = []
        for unit in names[member]:
            time, value = (x[:: 1 + len(x) // _MOST_DOTS] for x in paths[unit])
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
    return legend(ax)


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
    return legend(ax, f"Upper bounds at {percent(result.level)} confidence")
