"""Fit a life distribution and stress laws by maximum likelihood."""

from collections.abc import Collection, Mapping

from ..lifedata import LifeData, as_life_data
from .cautions import fit_cautions, lot_notes, schedule_notes
from .lifefit import LifeFit
from .specification import Steps, specify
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
        constant failure rate.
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
    model, data = specify(
        as_life_data(data),
        distribution,
        stress=stress,
        shape=shape,
        sigma=sigma,
        assume=assume,
        weak=weak,
        random=random,
        schedule=schedule,
    )
    peak, population = model.fitted(data)
    notes = (
        *schedule_notes(model.schedule, data.time_unit),
        *fit_cautions(data, population, peak),
        *lot_notes(data, model.laws, pool),
    )
    named = weak or any(x is not None for x in (distribution, shape, sigma))
    return (WeakFit if weak else LifeFit)._from_peak(
        model.distribution, data, peak, population, notes, named=named, schedule=model.schedule
    )
