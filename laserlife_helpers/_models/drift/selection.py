"""Which laws of drift the readings leave standing, and which of them to believe most."""

from contextlib import suppress
from dataclasses import replace
from typing import NamedTuple

from scipy import special

from ..checks import NoEstimateError, one_of
from .curved import FREE, SIMPLE, Curved, fit_curved
from .laws import Exponential, Levelling, Log, Power, Settling, decays
from .table import Table
from .trends import CLEAR, Trend

LAWS = {law.law: law for law in (Trend, Power, Log, Settling, Levelling, Exponential, Curved)}
MISFIT = 0.01
_EXCLUDED = 0.005
"""A law is excluded if it fits worse than the best at this significance."""
_SHOWN = 7
"""A bend is shown if it lowers the deviance by this much."""
_A_PARAMETER = 4
_KNOWN_LIFE = 0.5
"""A bend that is not shown is measured, if its error changes ln(life) by no more than this."""


class Selection(NamedTuple):
    standing: list[Trend]
    """The first gives the estimates, and a bound allows for all."""
    excluded: list[str]


def select(table: Table) -> Selection:
    """Fit every law, and judge each against the best and against the late readings.

    A straight line is the reference. A curve stands beside it only if the readings show the curve,
    or measure it: drift that is lost in noise could hide any.
    """
    line = Trend.of(table)
    trends = [line, *_others(table, line)]
    best = min(trends, key=lambda trend: trend.deviance)
    gaps = {trend: trend.gap(best) for trend in trends}
    standing = [
        trend
        for trend in trends
        if gaps[trend] < special.chdtri(max(best.parameters - trend.parameters, 1), _EXCLUDED)
    ]
    if any(isinstance(trend, Settling) and trend.steps for trend in standing):
        standing = [trend for trend in standing if _follows_a_step(trend)]
    standing.sort(key=lambda trend: gaps[trend] + _A_PARAMETER * trend.parameters)
    standing = _with_late_readings(table, standing)
    # A power that was too near the line to be tried falls with it.
    tried = [trend.law for trend in trends] + ([] if line in standing else ["power"])
    left = {trend.law for trend in standing}
    return Selection(standing, [law for law in LAWS if law in tried and law not in left])


def named(table: Table, law: str) -> Trend:
    """The law that the user chose."""
    if law != "curved":
        return LAWS[one_of("law", law, LAWS)].of(table)
    line = Trend.of(table)
    return (_curves(line, line) or [fit_curved(line, SIMPLE, line.noise)])[0]


def _others(table: Table, line: Trend) -> list[Trend]:
    """The curves that the readings are enough to fit, and that say more than the line does."""
    trends: list[Trend] = []
    _ = line.scatter  # which refuses if not even a line can be tested
    with suppress(NoEstimateError):
        if decays(table) and (decay := Exponential.of(table)).slows:
            trends.append(decay)
        power = Power.of(table)
        if line.gap(power) > _SHOWN and not power.rates.quiet:
            trends.append(power)
        if power.slows and line.gap(power) > _SHOWN:
            if table.time[table.count > 0].min() > 0:
                trends.append(Log.of(table))
            if table.read_points > 3:
                trends.append(Levelling.of(table))
        if table.read_points > 4:
            settling = Settling.of(table)
            if line.rates.clearness > CLEAR or line.gap(settling) > _SHOWN:
                trends.append(settling)
        if not line.rates.quiet:
            trends += _curves(line, min([line, *trends], key=lambda x: x.deviance))
    return trends


def _curves(line: Trend, best: Trend) -> list[Trend]:
    """The curve that the units share, if the readings show or measure it; a simple one will do."""
    simple = fit_curved(line, SIMPLE, best.noise)
    shown = line.gap(simple) > _SHOWN
    if shown or line.gap(best) > _SHOWN or _misfits(line):
        free = fit_curved(line, FREE, best.noise)
        if simple.gap(free) > special.chdtri(len(FREE) - 1, _EXCLUDED):
            return [free]
    known = simple.reach - simple.moved(simple.shape_error).reach < _KNOWN_LIFE
    return [simple] if shown or known else []


def _with_late_readings(table: Table, standing: list[Trend]) -> list[Trend]:
    """Let the late readings overrule a slowing that they do not show, or a form that misfits."""
    first, late = standing[0], table.late()
    if first.law == "curved":  # which takes its last course from the latest drift of all
        return standing
    line = replace(Trend.of(late), late=True, borrowed=first.scatter)
    curve = replace(Power.of(late), late=True) if late.read_points > 3 else None
    try:
        shown = curve if curve and line.gap(curve) > _SHOWN else None
    except NoEstimateError:
        shown = None
    if _misfits(first):
        # A slowing that the late readings show, and that fits them, needs no help from a misfit.
        sound = shown and shown.slows and not _misfits(shown)
        return [shown or line, *(trend for trend in standing if not (sound and _misfits(trend)))]
    if shown and not shown.slows and shown.exponent > first.exponent + 2 * shown.shape_error:
        return [*standing, shown]
    straight = [trend for trend in standing if trend.law in ("linear", "settling")]
    goes_on = first.rates.quiet and any(not trend.rates.quiet for trend in straight)
    if first.slows and first.law != "exponential" and (goes_on or not (shown and shown.slows)):
        lead = straight[0] if straight else line
        return [lead, *(trend for trend in standing if trend is not lead)]
    return standing if table.read_points > 4 or first.rates.quiet else [*standing, line]


def _misfits(trend: Trend) -> bool:
    return trend.form_p_value is not None and trend.form_p_value < MISFIT / 10


def _follows_a_step(trend: Trend) -> bool:
    return trend.parameters > 1 or trend.law not in ("linear", "exponential", "curved")
