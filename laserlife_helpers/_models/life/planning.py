"""Planning a life test: how many units, and what a test might show."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import replace

import numpy as np
from numpy.typing import ArrayLike

from .. import checks
from ..checks import InputError, Seed, Values, positive, probability, whole
from ..distributions import Life
from ..lifedata import LifeData, one_per_unit
from ..likelihood.repeating import observe


def demonstration_units(
    reliability: ArrayLike,
    confidence: ArrayLike,
    *,
    time_ratio: ArrayLike = 1,
    shape: ArrayLike = 1,
    failures: ArrayLike = 0,
) -> Values:
    """The fewest units with which a passed test demonstrates a reliability over the mission.

    Parameters
    ----------
    reliability, confidence : array_like
        Fractions, the second from 0.5. A product that only just has this reliability passes with a
        chance of at most 1 − confidence.
    time_ratio : array_like
        Test time, multiplied by any acceleration factor, over mission time.
    shape : array_like
        The assumed Weibull shape. It has no effect if ``time_ratio`` is 1.
    failures : array_like
        The most failures with which the test is still passed.

    Examples
    --------
    >>> demonstration_units(0.9, 0.9)
    22
    >>> demonstration_units(0.9, 0.9, time_ratio=2, shape=2)
    6
    """
    from scipy.stats import nbinom  # slow to import, and no fit needs it

    asked = {"reliability": reliability, "confidence": confidence, "failures": failures}
    checks.together(**asked, time_ratio=time_ratio, shape=shape)
    exposure = positive("time_ratio", time_ratio) ** positive("shape", shape)
    fails = -np.expm1(exposure * np.log(probability("reliability", reliability)))
    too_many = whole("failures", failures, 0) + 1
    risk = 1 - checks.confidence_levels("confidence", confidence)
    if (too_many > 1e14 * fails).any():
        raise InputError("The test would need over 1e14 units. Lengthen it, or ask for less.")
    # Test units one by one: the survivors before one failure too many are negative binomial.
    survivors = nbinom.isf(risk * (1 + 1e-12), too_many, fails)
    return checks.plain(too_many + survivors.astype(np.int64))


def simulate_test(
    life: Life,
    units: ArrayLike,
    *,
    stresses: Mapping[str, ArrayLike] | None = None,
    duration_h: ArrayLike | None = None,
    stop_after_failures: ArrayLike | None = None,
    inspections_h: ArrayLike | None = None,
    seed: Seed = None,
) -> LifeData:
    """Simulate one life test of one or several groups of units.

    Every argument but the last two has one entry for each group, or one for all.

    Parameters
    ----------
    life : Weibull, Lognormal or LogLogistic
        The true life in each group.
    units : array_like
        The size of each group.
    stresses : dict, optional
        Each group's stresses. They only label the rows: their effect is in ``life``.
    duration_h, stop_after_failures : array_like, optional
        A group stops at whichever comes first. With neither, it runs until all have failed.
    inspections_h : array_like, optional
        Failures are found only at these times, and when the group stops. The last inspection
        ends the test, unless a duration is given.
    seed : int or numpy.random.Generator, optional

    Examples
    --------
    >>> import laserlife_helpers as ll
    >>> life = ll.Weibull(shape=2, scale_h=[4000, 1000])
    >>> simulate_test(life, 10, stresses={"current_ma": [10, 20]}, stop_after_failures=6, seed=1)
    20 units: 12 failures, 8 survivors; times in h; current_ma 10, 20
    Simulated test.
    """
    cure = "Give a Weibull, Lognormal or LogLogistic; a fit has life_distribution()."
    checks.instance("life", life, Life, cure)
    inspections = None
    if inspections_h is not None:
        inspections = np.unique(positive("inspections_h", inspections_h))
        if not inspections.size or stop_after_failures is not None:
            raise InputError(
                "Give at least one inspection time, and no stop_after_failures with them: "
                "between inspections nobody sees a failure."
            )
        duration_h = inspections[-1] if duration_h is None else duration_h
    named = {
        name: checks.finite(name, values)
        for name, values in checks.by_name("stresses", stresses).items()
    }
    wanted = units if stop_after_failures is None else stop_after_failures
    columns = [
        whole("units", units),
        whole("stop_after_failures", wanted),
        np.inf if duration_h is None else positive("duration_h", duration_h),
        *replace(life, time_unit="h")._scale_and_sigma(),
        *named.values(),
    ]
    if len({np.shape(x) for x in columns} - {(), (1,)}) > 1 or max(map(np.ndim, columns)) > 1:
        raise InputError("Give units, stresses, stops and lives one entry a group, or one for all.")
    sizes, last, *rest = np.broadcast_arrays(*map(np.atleast_1d, columns))
    if (last > sizes).any():
        raise InputError("stop_after_failures must not exceed the units in its group.")
    stop, scale_h, sigma, *levels = (one_per_unit(column, sizes) for column in rest)
    time_h = scale_h * np.exp(sigma * life._family.sample(checks.random_generator(seed), stop.size))
    if stop_after_failures is not None:
        groups = zip(np.split(time_h, sizes.cumsum()[:-1]), last, strict=True)
        stop = np.minimum(stop, np.repeat([np.sort(t)[r - 1] for t, r in groups], sizes))
    return LifeData(
        *observe(time_h, stop, inspections),
        stresses=dict(zip(named, levels, strict=True)),
        source="Simulated test.",
    )
