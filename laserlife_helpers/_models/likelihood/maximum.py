"""Find the highest peak of any model's likelihood, or say why there is none."""

from contextlib import suppress
from dataclasses import replace
from itertools import compress, pairwise

import numpy as np
from scipy.linalg.lapack import dposv

from ..checks import Array, NoEstimateError
from .model import Model
from .newton import NotConvergedError, Peak, Region, climb_one


def maximise(model: Model) -> Peak:
    """Climb from each of the model's starting points, and keep the best."""
    peaks = []
    for start in model.starts():
        with suppress(NotConvergedError):
            peak = _in_full_steps(model, start)
            peaks.append(peak or climb_one(model, Region(model), start, model.tolerance))
    peaks = sorted((p for p in peaks if not model.spurious(p.point)), key=lambda p: -p.value)
    if not peaks:
        model.explain(peak_found=False)
        raise NotConvergedError
    others = tuple(lower for higher, lower in pairwise(peaks) if higher.value - lower.value > 1e-5)
    best = replace(peaks[0], others=others)
    # On an endless ridge Newton's method stops too, but only once the curvature has all but
    # vanished. So a well-curved peak is a true one, and needs no explaining.
    variance = best.covariance.max()
    if variance * max(1.0, best.information.max()) < (1e6 if model.concave else 1e4):
        return best
    if model.concave:
        model.explain(peak_found=True)
    if variance < (1e10 if model.concave else 1e4) * (1 + np.abs(best.point).max() ** 2):
        return best
    model.explain(peak_found=True)
    moving = compress(model.names, np.abs(np.linalg.eigh(best.guide)[1][:, 0]) > 0.1)
    raise NoEstimateError(
        f"The data do not determine the {' and the '.join(moving)}: the likelihood has a ridge and "
        "no peak. Fix the shape, fit a simpler model, or add failures or inspections.",
        code="ridge",
    )


def _in_full_steps(model: Model, point: Array) -> Peak | None:
    """Newton's method with no safeguard, which finds most concave peaks in a fifth of the time."""
    if not model.concave or any(map(model.holds, model.bounds)):
        return None
    for _ in range(12):
        value, gradient, information = model.derivatives(point)
        _, step, singular = dposv(information, gradient)
        if singular or not value > -np.inf:
            break
        point = point + step
        if gradient @ step < model.tolerance and model.inside(point).all():
            return Peak(model, point, value, information)
    return None
