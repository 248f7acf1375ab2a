"""Lives that follow no one distribution, as when a few units drift far faster than the rest."""

from collections.abc import Mapping

import numpy as np
from scipy import special

from ..checks import Array
from ..lifedata import HOURS_PER_UNIT
from .joint import JointFit

_WINDOW = 0.3
"""The lives within this of an age, in natural logarithms, are counted towards its hazard."""


def counted_rate(
    fit: JointFit, use: Mapping[str, float], hours: Array, level: float, *, average: bool
) -> Array:
    """An upper bound on the rate an hour at each age, or up to it, that assumes no distribution.

    It is the Poisson bound on the count of the units' estimated lives, moved to the use condition.
    It is 0 where it is not needed: if the distribution fits or was named, or no life is so short.
    """
    if "distribution" in fit._named or not fit.checks.uneven:
        return np.zeros(hours.size)
    lives = fit.lives.time_upper * fit._life_ratio(use, fit.lives.stresses)
    lives, ages = lives * HOURS_PER_UNIT[str(fit.data.time_unit)], hours[:, None]
    start, end = (0.0, ages) if average else (ages * np.exp(-_WINDOW), ages * np.exp(_WINDOW))
    failures = ((start < lives) & (lives <= end)).sum(axis=1)
    at_risk = (np.clip(lives, start, end) - start).sum(axis=1)
    needed = (lives.min() < 3 * hours) & (hours < np.median(lives))
    return np.where(needed, special.gammaincinv(failures + 1, level) / np.maximum(at_risk, 1), 0)
