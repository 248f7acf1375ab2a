"""Why one population's likelihood has no peak.

A concave function lacks a single peak exactly when there is a direction along which it never
falls. Here that is a change of θ that raises w at no time which a unit outlived, and lowers it at
no time by which a unit had failed. A linear programme finds such a direction if there is one.
"""

from collections.abc import Iterable
from itertools import compress

import numpy as np

from ..checks import Array, NoEstimateError
from ..notes import option
from .life_model import Sample
from .lots import Population
from .newton import NotConvergedError

_ONE_SIDED = (
    ", so the effect of {names} is bounded on one side only. Run the other levels until some units "
    "fail between inspections, or fit one level alone and apply an assumed acceleration factor, or "
    "give its coefficient in {assume}."
)
_CAUSES = {
    "one_level": "Every unit ran at the same {names}, so its effect cannot be estimated. Fit "
    "without that stress, or add a test at another level.",
    "stresses_in_step": "The stresses {names} change in step, so their effects cannot be told "
    "apart. Leave one out, or add a test at another combination.",
    "none_seen_working": "Every unit had failed by its first inspection, so life has only an upper "
    "bound. Inspect earlier, or test at a lower stress.",
    "failures_at_one_level": "The failures all come from one stress level" + _ONE_SIDED,
    "failures_on_one_side": "The stress levels on one side have no failures, or only failures "
    "before the first inspection" + _ONE_SIDED,
    "one_failure": "There is one failure and no unit is known to have outlived it, so the shape "
    "has no finite estimate. Test for longer, or {fix_shape}.",
    "one_failure_time": "All failures have the same time and no unit outlived it, so the shape has "
    "no finite estimate. If they were found at an inspection, enter the interval since the one "
    "before and {fix_shape}; if their times were rounded, enter them in full.",
    "no_scatter": "The data show no scatter: one life at each stress, or one fraction failed at a "
    "single inspection, accounts for every row. So the shape cannot be estimated. Add failures, "
    "inspect more often, or {fix_shape}.",
    "not_growing": "The fraction found failed does not grow with the time of inspection, so the "
    "spread of life has no finite estimate. Check the times, or {fix_shape}.",
    "died_before_entry": "With these late entries the likelihood has no peak: the failures seen "
    "are explained ever better by supposing that nearly all units died before entry. Add units "
    "that were watched from new, or {fix_shape}.",
}


def explain_missing_peak(
    lot: Population, sample: Sample, *, free_shape: bool, peak_found: bool
) -> None:
    """Raise the reason, if there is one."""
    at, seen = lot.condition(sample.stresses), sample.lower > 0
    rows, ends = lot.rows(sample.typical_log_times(), at), lot.rows(np.log(sample.upper), at)
    design = rows[:-1, seen | sample.failed]
    if (constant := np.ptp(design[1:], axis=1) == 0).any():
        raise _refusal("one_level", compress(lot.fitted, constant))
    if np.linalg.matrix_rank(design @ design.T, rtol=1e-13) < len(design):
        raise _refusal("stresses_in_step", lot.fitted)
    if not seen.any():
        raise _refusal("none_seen_working")
    limits = np.hstack([-rows[:, seen], rows[:, sample.exact], ends[:, sample.found]])
    if (direction := _endless_direction(limits[:-1])) is not None:  # at a fixed sigma
        several = np.ptp(rows[1:-1, sample.failed], axis=1).any()
        code = "failures_on_one_side" if several else "failures_at_one_level"
        raise _refusal(code, compress(lot.fitted, np.abs(direction[1:]) > 1e-9))
    rising = np.eye(len(limits))[:, -1:]  # with τ, as sigma shrinks to nothing
    if free_shape and _endless_direction(np.hstack([limits, rising])) is not None:
        if sample.inspected or np.ptp(sample.lower[sample.failed]):
            raise _refusal("no_scatter")
        raise _refusal("one_failure" if sample.failures == 1 else "one_failure_time")
    if free_shape and sample.looked_at_once and _endless_direction(limits) is not None:
        raise _refusal("not_growing")
    if sample.entry is not None:
        raise _refusal("died_before_entry")
    if sample.looked_at_once and not peak_found:
        raise _refusal("not_growing")


def _refusal(code: str, names: Iterable[str] = ()) -> NoEstimateError:
    fix_shape = f"fix the shape from earlier tests ({option('shape')}, or {option('sigma')})"
    held = dict.fromkeys(names, ...)
    words = {"names": " and ".join(held), "fix_shape": fix_shape, "assume": option("assume", held)}
    return NoEstimateError(_CAUSES[code].format(**words), code=code)


def _endless_direction(limits: Array) -> Array | None:
    """A direction d with d · limit ≥ 0 for every column, and > 0 for at least one."""
    from scipy.optimize import linprog  # slow to import, and seldom needed

    total = limits.sum(axis=1)
    if np.abs(total).max() < 1e-9:
        return None
    used = np.zeros((0, len(limits)))
    while True:  # few limits matter, so add only the one most violated
        direction = linprog(
            -total / np.abs(total).max(),
            A_ub=-used,
            b_ub=np.zeros(len(used)),
            bounds=(-1, 1),
            options={"primal_feasibility_tolerance": 1e-10, "dual_feasibility_tolerance": 1e-10},
        ).x
        if direction is None or len(used) > 2000:
            raise NotConvergedError
        slack = direction @ limits
        if slack.min() > -1e-9:
            return direction if slack.max() > 1e-7 else None
        used = np.vstack([used, limits[:, slack.argmin()]])
