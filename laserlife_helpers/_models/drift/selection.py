"""Which laws of drift the readings leave standing, and which of them to believe most."""

from contextlib import suppress
from typing import NamedTuple

from scipy import special

from ..checks import NoEstimateError, one_of
from ..notes import Note, option, warning
from .curved import FREE, SIMPLE, Curved, fit_curved
from .late_course import with_late_course
from .laws import Exponential, Levelling, Log, Power, decays
from .settling import LogAnnealing, Settling
from .table import Table
from .trends import CLEAR, MISFIT, SHOWN, Trend

LAWS = {
    law.law: law
    for law in (Trend, Power, Log, Settling, LogAnnealing, Levelling, Exponential, Curved)
}
_EXCLUDED = 0.005
"""A law is excluded if it fits worse than the best at this significance."""
_A_PARAMETER = 4
"""In choosing the favourite, each shared parameter must earn this much deviance."""
_KNOWN_LIFE = 0.5
"""A bend that is not shown is measured, if its error changes ln(life) by no more than this."""


class Selection(NamedTuple):
    standing: list[Trend]
    """The first gives the estimates, and a bound allows for all."""
    excluded: list[str]


def select(table: Table, law: str | None = None) -> Selection:
    """The ``law`` that the user named; or else fit every law, and judge each against the best."""
    line = Trend.of(table)
    if law == "curved":
        return Selection(_curves(line, line) or [fit_curved(line, SIMPLE, line.noise)], [])
    if law is not None:
        return Selection([LAWS[one_of("law", law, LAWS)].of(table)], [])
    trends = _candidates(line)
    best = min(trends, key=lambda trend: trend.deviance)
    gaps = {trend: trend.gap(best) for trend in trends}
    limits = {x: special.chdtri(max(best.parameters - x.parameters, 1), _EXCLUDED) for x in trends}
    standing = [trend for trend in trends if gaps[trend] < limits[trend]]
    if any(isinstance(trend, Settling) and trend.steps for trend in standing):
        # Steps of unlike sizes blur the gaps, but these laws have no early bend at all.
        flat = "linear", "exponential", "curved"
        standing = [trend for trend in standing if trend.parameters > 1 or trend.law not in flat]
    # A law under which units improve for ever has missed their annealing, so it comes last.
    standing.sort(key=lambda x: (x.improves, gaps[x] + _A_PARAMETER * x.parameters))
    standing = with_late_course(table, standing)
    # A power that was too near the line to be tried falls with it.
    tried = {trend.law for trend in trends} | (set() if line in standing else {"power"})
    fallen = tried - {trend.law for trend in standing}
    return Selection(standing, [law for law in LAWS if law in fallen])


def _candidates(line: Trend) -> list[Trend]:
    """The straight line, and each curve that the readings show or measure: drift that is lost in
    noise could hide any."""
    trends, table = [line], line.table
    _ = line.scatter  # which refuses if not even a line can be tested
    with suppress(NoEstimateError):
        if decays(table) and (decay := Exponential.of(table)).signal < 0:
            trends.append(decay)
        power = Power.of(table)
        bends = line.gap(power) > SHOWN
        if bends and not power.rates.quiet:
            trends.append(power)
        if bends and power.slows:
            if table.time[table.count > 0].min() > 0:
                trends.append(Log.of(table))
            if table.read_points > 3:
                trends.append(Levelling.of(table))
        if table.read_points > 4:
            settling = Settling.of(table)
            if settling.anneals or line.rates.clearness > CLEAR or line.gap(settling) > SHOWN:
                trends.append(settling)
            if settling.anneals:
                trends.append(LogAnnealing.of(table))
        if not line.rates.quiet:
            trends += _curves(line, min(trends, key=lambda x: x.deviance))
    return trends


def _curves(line: Trend, best: Trend) -> list[Trend]:
    """The curve that the units share, if the readings show or measure it; a simple one will do."""
    simple = fit_curved(line, SIMPLE, best.noise)
    shown = line.gap(simple) > SHOWN
    # A free curve needs several units to share it, and more readings than it could meet exactly.
    spare = line.table.crossed.size > 1 and line.scatter.freedom[0] > len(FREE)
    if spare and (shown or line.gap(best) > SHOWN or line.misfits):
        free = fit_curved(line, FREE, best.noise)
        if simple.gap(free) > special.chdtri(len(FREE) - 1, _EXCLUDED):
            return [free]
    if shown or simple.reach - simple.moved(simple.shape_error).reach < _KNOWN_LIFE:
        return [simple]
    return []


def law_doubts(trend: Trend, *, named: bool = True) -> list[Note]:
    """The warning, if any, that the readings speak against a law.

    One that was ``named``, and so not chosen by :func:`select`, is set against the others too.
    """
    advice = f"Without {option('law', trend.law)}, the bounds allow for every law that fits."
    if trend.form_p_value is not None and trend.form_p_value < MISFIT:
        fact = (
            f"The paths do not have the form of the {trend.law} law (p = {trend.form_p_value:.1g}),"
            " so lives along them may be far out, and the intervals do not allow for it."
        )
        return [warning("path_form", fact, advice if named else "")]
    if not named:
        return []
    with suppress(NoEstimateError):
        standing, fallen = select(trend.table)
        if trend.law in fallen:
            fact = f"The readings follow the {standing[0].law} law clearly better than the "
            return [warning("path_form", f"{fact}{trend.law} law that was chosen.", advice)]
        decay_shown = standing[0].law == "exponential" and "linear" in fallen
        if trend.slows and not (standing[0].slows or decay_shown):
            fact = f"The {trend.law} law keeps slowing, which the late readings do not show."
            return [warning("slowing_not_shown", fact, advice)]
    return []
