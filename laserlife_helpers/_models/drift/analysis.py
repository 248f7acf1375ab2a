"""From repeated readings to a summary, by any of the three routes to life."""

from __future__ import annotations

from collections.abc import Collection, Mapping
from dataclasses import replace
from typing import Any

import numpy as np

from ..checks import InputError, NoEstimateError, one_of
from ..degradation import DegradationData
from ..life.fitting import fit
from ..lifedata import LifeData
from ..likelihood.predictor import method_name
from ..notes import Choice, option
from ..summaries.drift import drift_summary, with_crossing, with_life, with_readings
from ..summaries.tree import Summary
from . import lives, pseudo_lives
from .conditions import steadied
from .events import screen, screened_by
from .joint import fit_joint
from .lives import Judging
from .paths import EXPONENTS
from .projection import project
from .recalibration import without_shared_step

_OF_A_MODEL = ("distribution", "stress", "assume", "pool", "shape", "sigma")
_OF_A_SUMMARY = ("at", "time", "method", "one_sided", "require")
_OF_EXTRAPOLATE = ("through_origin", "textbook", "despite_noise", "drift_only")
_NEED_A_THRESHOLD = ("shape", "sigma", "time", "stress", "require", "direction")
_JOINT = Choice(
    "Fit all readings in one likelihood, which allows for noise and law", {"joint": True}
)


def analyse(
    data: DegradationData,
    threshold: float | None = None,
    *,
    change: str | None = None,
    joint: bool = False,
    extrapolate: bool = False,
    law: str | None = None,
    level: float = 0.95,
    **options: Any,
) -> Summary:
    """All that ``laserlife degradation`` reports: drift, spread and, given a threshold, life.

    Lives are the :func:`crossings` of the threshold, unless another route is chosen. By either
    other route, a single unit gets its own crossing from :func:`project`.

    Parameters
    ----------
    data : DegradationData
    threshold : float, optional
        The value at which a unit has failed.
    change : {"absolute", "percent"}, optional
        The threshold is such a :func:`change` from each unit's first reading.
    joint, extrapolate : bool
        Take life from :func:`fit_joint`, or else from :func:`extrapolate`.
    law
        As for :func:`fit_joint`.
    level : float
        Of the intervals.
    **options
        Those of :func:`crossings`. For the fit, ``distribution``, ``stress``, ``assume``, ``pool``,
        ``shape`` and ``sigma``; for its summary, ``at``, ``time``, ``method``, ``one_sided`` and
        ``require``; for the route, ``drift_only``, ``through_origin``, ``textbook`` and
        ``despite_noise``.

    Examples
    --------
    >>> import laserlife_helpers as ll
    >>> log = ll.DegradationData(list("AAABBB"), [0, 100, 200] * 2, [50, 51, 52, 50, 52, 54])
    >>> summary = ll.drift.analyse(log, law="linear")
    >>> round(summary["slope"].estimate, 3)
    0.015
    """
    _check_options(options, joint=joint, extrapolate=extrapolate)
    settings = _chosen(options, Judging.__annotations__)
    since, jumps = options.get("since", 0), options.get("jumps")
    if threshold is None:
        routes = {"change": change, "joint": joint, "extrapolate": extrapolate}
        _check_without_threshold(routes | _chosen(options, _NEED_A_THRESHOLD), law)
        readings = screen(steadied(data, options.get("compensate"), since), jumps=jumps)
        readings = _on_one_meter(readings, jumps)
        found = drift_summary(readings.select(readings.exposure >= since), law, level)
        return with_readings(found, readings, None)

    judged = in_terms_of(change, data, since)
    readings = _on_one_meter(screened_by(data, judged, threshold, jumps), jumps)
    readings = readings.select(readings.exposure >= since)
    model, asked = _chosen(options, _OF_A_MODEL), _chosen(options, _OF_A_SUMMARY)
    asked["level"] = level
    if data.units == 1 and (joint or extrapolate) and not options.get("stress"):
        (crossing,) = project(judged, threshold, law=law, level=level, **settings).values()
        if options.get("require") is not None:
            message = f"One unit gives no failure rate: drop {option('require')}."
            raise InputError(message, code="few_units")
        found = with_crossing(drift_summary(readings, law, level), readings, crossing)
    elif joint:
        model |= _chosen(options, ["drift_only"])
        fitted = fit_joint(judged, threshold, law=law, **settings, **model)
        life = fitted.summary(**asked)
        law = law or (fitted.law if fitted.law in EXPONENTS else None)
        found = with_life(drift_summary(readings, law, level), readings, fitted.data, life)
        return replace(found, sections=life.sections)
    elif extrapolate:
        settings |= _chosen(options, _OF_EXTRAPOLATE)
        times = _extrapolated(judged, threshold, law=law, **settings)
        life = fit(times, **model).summary(**asked)
        found = replace(drift_summary(readings, law, level), sections=[])
        found = with_life(found, readings, times, life)
    else:
        times = lives.crossings(judged, threshold, **settings)
        life = _of_crossings(times, threshold, model, asked)
        found = with_life(drift_summary(readings, law, level), readings, times, life)
    return with_readings(found, screen(judged, threshold, jumps=jumps), threshold)


def in_terms_of(change: str | None, data: DegradationData, since: float) -> DegradationData:
    """The readings to which a threshold applies."""
    if change is None:
        return data
    percent = one_of("change", change, ("absolute", "percent")) == "percent"
    return lives.change(data, percent=percent, since=since)


def _on_one_meter(readings: DegradationData, jumps: str | None) -> DegradationData:
    """Screened readings for the slope and the spread, without a step that all units share."""
    return readings if jumps == "drift" else without_shared_step(readings, readings)


def _chosen(options: Mapping[str, Any], names: Collection[str]) -> dict[str, Any]:
    return {name: options[name] for name in names if name in options}


def _check_options(options: Mapping[str, Any], *, joint: bool, extrapolate: bool) -> None:
    for name in options:
        one_of(
            "An option",
            name,
            (*_OF_A_MODEL, *_OF_A_SUMMARY, *_OF_EXTRAPOLATE, *Judging.__annotations__),
        )
    routes = [("drift_only", "joint", joint or extrapolate)]
    routes += [(name, "extrapolate", extrapolate) for name in ("through_origin", "textbook")]
    for name, route, taken in routes:
        if options.get(name) and not taken:
            message = f"{option(name, True)} belongs to {option(route, True)}: add that."
            raise InputError(message, code="needs_option")
    if joint and method_name(options.get("method", "auto")) not in ("auto", "profile", "wald"):
        raise InputError(
            f"A joint fit has profile and Wald intervals only: drop {option('method')}.",
            code="conflicting_options",
        )


def _check_without_threshold(asked: Mapping[str, Any], law: str | None) -> None:
    wanted = [
        option(name) for name, value in asked.items() if isinstance(value, np.ndarray) or value
    ]
    wanted += [option("law", law)] if law and law not in EXPONENTS else []
    if wanted:
        message = f"{wanted[0]} needs a failure threshold: add {option('threshold')}."
        raise InputError(message, code="needs_option")


def _extrapolated(data: DegradationData, threshold: float, **settings: Any) -> LifeData:
    """The pseudo-lives. A question about them offers the joint fit too."""
    try:
        return pseudo_lives.extrapolate(data, threshold, **settings)
    except InputError as error:
        if error.code not in ("law_undecided", "noisy_pseudo_lives"):
            raise
        raise InputError(error.cause, code=error.code, choices=[_JOINT, *error.choices]) from None


def _of_crossings(
    times: LifeData, threshold: float, model: Mapping[str, Any], asked: Mapping[str, Any]
) -> Summary:
    """The summary of their fit. A refusal offers the routes that use every reading."""
    try:
        return fit(times, **model).summary(**asked)
    except NoEstimateError as error:
        extend = Choice("Extend each unit's path", {"extrapolate": True})
        raise NoEstimateError(
            f"The crossings of the threshold {threshold:g} alone give no fit. {error.cause}",
            code=error.code,
            choices=[_JOINT, extend, *error.choices],
        ) from None
