"""Fit a life distribution and stress laws by maximum likelihood."""

from __future__ import annotations

import warnings
from collections.abc import Collection, Mapping

from ..checks import InputError, one_of
from ..distributions import FAMILIES
from ..lifedata import LifeData, as_life_data, entry_ages
from ..likelihood.stepped import Steps
from ..notes import Choice, option
from .cautions import lot_notes, scale_doubts, schedule_notes
from .lifefit import LifeFit
from .specification import Specification, checked_assumptions, checked_laws, fixed_sigma, stepped
from .weakfit import WeakFit


def fit(
    data: LifeData,
    distribution: str | None = None,
    *,
    stress: Mapping[str, str] | None = None,
    shape: float | None = None,
    sigma: float | None = None,
    assume: Mapping[str, float] | None = None,
    weak: bool = False,
    random: bool = False,
    pool: Collection[str] = (),
    schedule: Steps | None = None,
) -> LifeFit:
    """Fit ln(life) = intercept + Σ coefficient · term + sigma · W by maximum likelihood.

    Parameters
    ----------
    data : LifeData or scipy.stats.CensoredData
        Units that entered late count only from their entry.
    distribution : {"weibull", "lognormal", "exponential", "loglogistic"}, optional
        By default the Weibull, which predicts nothing if the data clearly reject it. A model that
        is named, here or by ``shape``, ``sigma`` or ``weak``, is fitted as asked, with a warning.
    stress : dict, optional
        A law for each stress, by name. The term of ``"arrhenius"`` is 1/(k · kelvin), so its
        coefficient is the activation energy in eV. ``"eyring"`` has the same term, and also
        divides life by the kelvin. The term of ``"power"`` is ln(stress), and that of
        ``"linear"`` the stress itself.
    shape, sigma : float, optional
        Hold the Weibull shape, or sigma, at an assumed value. A test without failures then gives
        a one-sided bound.
    assume : dict, optional
        Hold a stress's coefficient, by name: an activation energy in eV, say. The exponent of a
        power law is negative if the stress shortens life.
    weak, random : bool
        With ``weak``, only a fraction of the units can fail, and the distribution describes that
        fraction; the result is a :class:`WeakFit`. With ``random`` too, every unit also meets a
        constant failure rate; if that rate alone explains the data, the fit is refused.
    pool : list of str, optional
        Stresses that differ between units but are to have no law, so that their levels are pooled.
    schedule : dict, optional
        For a stress that was changed in steps for all units, its value from each time on, as in
        ``{"oven_c": {0: 70, 1000: 90}}``. It needs a law, but need not be in the data. The steps
        add up by cumulative exposure, and the predictions are for a constant condition.

    Raises
    ------
    InputError
        If a stress differs between units and is in neither ``stress`` nor ``pool``.
    NoEstimateError
        If the likelihood has no finite maximum. The message says why, and what to do.

    Examples
    --------
    >>> import laserlife_helpers as ll
    >>> model = ll.fit(ll.paper_data("hene"), stress={"current_ma": "power"})
    >>> factor = model.acceleration_factor(use={"current_ma": 5}, test={"current_ma": 20})
    >>> print(f"{factor:.1f}")
    5.1 (95 % bootstrap interval 3.4 to 7.1)
    """
    data = as_life_data(data)
    if random and not weak:
        raise InputError(
            "The random rate is fitted beside a weak fraction. Which is meant?",
            code="needs_option",
            choices=[Choice("Weak units, and a constant rate for all", {"weak": True})],
        )
    if schedule and weak:
        raise InputError(
            f"{option('schedule')} does not combine with {option('weak', True)}. Fit the first "
            "step alone, where weak units fail.",
            code="conflicting_options",
        )
    if random and stress:
        raise InputError(
            "Random failures have a stress law of their own, which this model lacks. Fit each "
            "stress level alone, or record the failure modes and fit those.",
            code="conflicting_options",
        )
    if not (data.failures or (data.time_lower > entry_ages(data)).any()):
        cause = "Every time is 0, so the data say nothing. Give the hours run."
        raise InputError(cause, code="no_time")
    name = one_of("distribution", "weibull" if distribution is None else distribution, FAMILIES)
    steps, data = stepped(data, schedule, stress or {}, assume or {}) if schedule else ({}, data)
    laws, fixed = checked_laws(data, stress), fixed_sigma(name, shape, sigma)
    assumed = checked_assumptions(laws, assume, data.stresses)
    notes = (*schedule_notes(steps, data.time_unit), *lot_notes(data, laws, pool))
    model = Specification(name, laws, assumed, fixed, weak=weak, random=random, schedule=steps)
    peak, population = model.fitted(data)
    for doubt in scale_doubts(data.stresses, laws):
        warnings.warn(doubt, stacklevel=2)
    named = weak or any(x is not None for x in (distribution, shape, sigma))
    kind = WeakFit if weak else LifeFit
    return kind._from_peak(name, data, peak, population, notes, named=named, schedule=steps)
