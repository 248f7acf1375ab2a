"""A small-sample adjustment of the profile's signed root that needs no simulation.

The modified root r* = r + ln(u / r) / r is far closer to normal than r is. Here u is Skovgaard's
approximation, with its covariances taken as sums over the units, as Severini proposed.
"""

import numpy as np

from ..checks import Array, Values
from .intervals import Quantity, profile_bound, wald_bound, walk
from .life_model import life_parts
from .newton import NotConvergedError, Peak
from .single import SingleLife

_LEAST_ROOT = 0.7
"""The adjustment is 0/0 at the estimate, and changes slowly, so it is taken no nearer than this."""
_MOST_SHIFT = 0.8


def adjusted_root(peak: Peak, quantity: Quantity, root: float) -> float:
    """The signed root at which r* has this value; ``root`` itself where r* is not defined."""
    probe = np.copysign(max(abs(root), _LEAST_ROOT), root)
    # One population's Wald bound is near enough, and saves a search.
    bound = wald_bound if isinstance(peak.model, SingleLife) else profile_bound
    try:
        value = bound(peak, quantity, probe)
        if not quantity.ends[0] < value < quantity.ends[1]:
            return root
        held = walk(peak, quantity, value)
        r = np.copysign(np.sqrt(2 * (peak.value - held.value)), root)
        shift = np.log(abs(_u(peak, held, quantity, value) / r)) / r
    except (NotConvergedError, np.linalg.LinAlgError):
        return root
    return root - np.clip(np.nan_to_num(shift), -_MOST_SHIFT, _MOST_SHIFT)


def _u(peak: Peak, held: Peak, quantity: Quantity, value: float) -> float:
    """``held`` is the highest point at which the quantity has the value."""
    model = peak.model
    free = np.ones(peak.point.size, bool)
    for index, (low, high) in model.bounds.items():
        free[index] = low < peak.point[index] < high and low < held.point[index] < high
    (heights, scores, count), (held_heights, held_scores, _) = (
        _scores(x, free) for x in (peak, held)
    )
    weighted = scores * count
    crossed, gains = weighted @ held_scores.T, weighted @ (heights - held_heights)
    normal, curvature = quantity.region(peak, value).slopes(held.point)
    inner, normal = np.ix_(free, free), normal[free]
    bent = held.information[inner]
    if not quantity.linear:  # the Hessian of the Lagrangian
        bent = bent - curvature[inner] * (held_scores @ count @ normal) / (normal @ normal)
    nuisance = -np.linalg.det(np.block([[bent, normal[:, None]], [normal, 0]]))
    return (
        np.sqrt(np.linalg.det(peak.information[inner]) / nuisance)
        * np.linalg.det(crossed)
        / np.linalg.det(weighted @ scores.T)
        * (normal @ np.linalg.solve(crossed, gains))
    )


def _scores(peak: Peak, free: Values) -> tuple[Array, Array, Array]:
    """Each row's log-likelihood, its gradient by the free coordinates, and its units."""
    step = 1e-6 * np.maximum(np.abs(peak.point), 0.1)
    points = peak.point + np.vstack([0 * step, -np.diag(step)[free]])
    parts = [(x, place, *part) for x, place in life_parts(peak.model) for part in x.parts]
    table = np.hstack([x.terms(points[:, place], rows, at) for x, place, rows, at in parts])
    count = np.concatenate([rows.count for _, _, rows, _ in parts])
    return table[0], (table[0] - table[1:]) / step[free, None], count
