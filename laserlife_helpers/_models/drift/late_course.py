"""A second opinion on where the paths are heading, from the late readings alone.

A law is chosen by how it fits the whole test, in which the early bend weighs most. But life lies
beyond the end. So the last 70 % of the test is fitted again, as a line or a power of time, and
that *late course* is set against the favoured law.
"""

from contextlib import suppress
from dataclasses import replace

import numpy as np
from scipy import special

from ..checks import NoEstimateError
from .curved import SIMPLE, fit_curved
from .laws import Power
from .settling import Settling
from .table import Table
from .trends import MISFIT, SHOWN, Trend

_EARLY = 0.3 - 1e-9
"""The share of the test that is left out. A read point just there is late, despite rounding."""


def with_late_course(table: Table, standing: list[Trend]) -> list[Trend]:
    """The laws left standing, with what the late readings add to them."""
    if standing[0].law != "curved":  # which takes its last course from the latest drift of all
        standing = _weighed(table, standing)
    return standing + _masked_speeding(table, standing)


def _masked_speeding(table: Table, standing: list[Trend]) -> list[Trend]:
    """An early bend can mask a speeding up, so beside one, the least sign of it must stand."""
    bent = next((trend for trend in standing if trend.straightens), None)
    if not bent or any(trend.law == "linear" and not trend.late for trend in standing):
        return []
    # What is left of a step towards the limit would pass for drift, most of all in a cool oven.
    if isinstance(bent, Settling) and not bent.anneals:
        table = bent.settled
    line, power = _late_courses(table, bent)
    if not power or power.exponent <= 1 or power.rates.quiet:
        return []
    runaway = replace(fit_curved(line, SIMPLE, line.noise), late=True)
    tried = any(trend.late and trend.parameters for trend in standing)
    return ([] if tried else [power]) + ([runaway] if line.gap(runaway) > SHOWN else [])


def _weighed(table: Table, standing: list[Trend]) -> list[Trend]:
    """Put the late course first if it contradicts the favoured law, so that it gives the estimates;
    or last if it only casts doubt, so that it widens the bounds."""
    line, power = _late_courses(table, favoured := standing[0])
    late = power if power and line.gap(power) > SHOWN else line
    # Annealing on a straight line never slows.
    contradicts = favoured.anneals if late.slows else favoured.slows
    # Slowing drift is steepest at first, so an early step hardly changes its form. But it does
    # change the exponent, and the rates of a cool oven, and so the effect of stress.
    hides_steps = favoured.law == "power" and favoured.slows
    if favoured.misfits or contradicts or (hides_steps and _strays_early(favoured, late)):
        return [late, *standing]
    error = late.shape_error if late.parameters else 0
    speeds_up = late.exponent > max(1, favoured.exponent + 2 * error)
    too_few = table.read_points <= 4 and not favoured.rates.quiet
    return [*standing, late] if speeds_up or hides_steps or too_few else standing


def _strays_early(whole: Trend, late: Trend) -> bool:
    """Whether the early readings add more scatter of any kind than the late ones have: F tests."""
    (squares, freedom, _), (late_squares, late_freedom, _) = whole.scatter, late.scatter
    added = freedom - late_freedom
    ratio = (freedom * squares / late_squares - late_freedom) / np.maximum(added, 1)
    return bool((special.fdtrc(added, late_freedom, ratio) < MISFIT / 3).any())


def _late_courses(table: Table, favoured: Trend) -> tuple[Trend, Power | None]:
    """A straight line, and a power of time if the readings are enough for one.

    Two readings a unit leave no scatter about a line, so it borrows that of the whole test.
    """
    late = _late_readings(table)
    line = Trend(late, late=True, borrowed=favoured.scatter)
    with suppress(NoEstimateError):
        if late.read_points > 3 and (power := replace(Power.of(late), late=True)).scatter:
            return line, power
    return line, None


def _late_readings(table: Table) -> Table:
    """Each oven's last 70 % of the test, or its last four read points if those are more. The first
    read point is left out, unless there are only two."""
    kept = np.zeros(table.count.shape, bool)
    for units in table.member > 0:
        if (columns := np.flatnonzero(table.count[units].any(axis=0))).size:
            cells = np.ix_(units, columns)
            time = np.average(table.time[cells], axis=0, weights=table.count[cells])
            start = min(np.argmax(time >= _EARLY * time[-1]), columns.size - 4)
            kept[np.ix_(units, columns[max(start, 1 if columns.size > 2 else 0) :])] = True
    return replace(table, count=np.where(kept, table.count, 0.0))
