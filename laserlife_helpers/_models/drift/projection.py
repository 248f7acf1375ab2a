"""When each unit will reach the threshold, judged by its own readings: all that one laser gives."""

from __future__ import annotations

from typing import Unpack

import numpy as np
from scipy import special

from .. import checks
from ..checks import Array
from ..degradation import DegradationData
from ..estimate import Estimate
from .joint import chosen_trends
from .lives import Judging, judged
from .table import Table
from .trends import Trend


@np.errstate(all="ignore")
def project(
    data: DegradationData,
    threshold: float,
    *,
    law: str | None = None,
    level: float = 0.95,
    **judging: Unpack[Judging],
) -> dict[str, Estimate]:
    """Each unit's projected crossing of the threshold, with an interval, by the unit's name.

    One unit is enough. The interval allows for the noise, for a reading's error being like the one
    before, and for every law that the readings leave standing. It says nothing of other units. A
    unit whose drift is not clear has no upper bound.

    Parameters
    ----------
    data, threshold, law, **judging
        As in :func:`fit_joint`.
    level : float
        Confidence level of the intervals.

    Examples
    --------
    >>> log = DegradationData(["A"] * 5, [0, 100, 200, 300, 400], [100, 98.9, 98.1, 96.9, 96])
    >>> print(f"{project(log, 80, law='linear')['A']:.0f}")
    2000 (95 % Student interval 1823 to 2215)
    """
    level = checks.confidence_level(level)
    readings, sign = judged(data, threshold, **judging)
    table = Table.of(readings, threshold, sign, judging.get("since", 0))
    trends = chosen_trends(table, law).standing
    found = np.array([_crossings(trend, level) for trend in trends])
    rows = np.c_[found[0, 0], found[:, 1].min(axis=0), found[:, 2].max(axis=0)] * table.end
    method = "Student" if len(trends) == 1 else "envelope"
    names = np.array(list(readings.paths()))[table.rows].tolist()
    cells = np.where(np.isfinite(rows), rows.astype(object), np.array(None)).tolist()
    return {
        name: Estimate(best, lower, upper, level, method)
        for name, (best, lower, upper) in zip(names, cells, strict=True)
    }


def _crossings(trend: Trend, level: float) -> Array:
    """Three rows: the estimates, and the lower and upper bounds, in units of the test's length."""
    left = trend.lines.residuals
    alike = np.clip((left[:, 1:] * left[:, :-1]).sum() / max((left**2).sum(), 1e-300), 0, 0.9)
    reach = special.stdtrit(trend.scatter.freedom[0], (1 + level) / 2)
    reach *= np.sqrt((1 + alike) / (1 - alike))

    def lives(trend: Trend, errors: float) -> Array:
        rate = trend.rates.rate + errors * trend.rates.total_error
        return np.where(rate > 0, np.exp(trend.rates.log_life(np.maximum(rate, 1e-300))), np.inf)

    found = np.array([lives(trend, errors) for errors in (0, reach, -reach)])
    for way in (-1, 1) if trend.parameters else ():
        moved = trend.moved(way * min(reach * trend.shape_error, 1))
        found[1] = np.minimum(found[1], lives(moved, reach / 2))
        found[2] = np.maximum(found[2], lives(moved, -reach / 2))
    return found
