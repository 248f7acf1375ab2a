"""From repeated readings to a summary, by any of the three routes to life."""

from __future__ import annotations

from collections.abc import Collection, Mapping
from dataclasses import replace
from typing import Any

import numpy as np

from ..checks import InputError, NoEstimateError, one_of
from ..degradation import DegradationData, altered, first_rows
from ..life.fitting import fit
from ..notes import Choice, option
from ..summaries.drift import drift_summary, with_crossing, with_life, with_readings, without_life
from ..summaries.tree import Summary
from . import preparation
from .crossings import seen_lives
from .joint import fit_joint
from .paths import EXPONENTS
from .preparation import Judging, Rack, at_start, prepare, steadied
from .pseudo_lives import projected, pseudo_lives
from .screening import screen

_OF_A_MODEL = ("distribution", "stress", "assume", "pool", "shape", "sigma")
_OF_A_SUMMARY = ("at", "time", "method", "one_sided", "require", "level")
_SWITCHES = ("through_origin", "textbook", "despite_noise", "drift_only")
_OF_A_LIFE = ("shape", "sigma", "time", "stress", "require")
_JOINT = Choice("Fit all readings in one likelihood", {"joint": True})
_EXTEND = Choice("Extend each unit's path", {"extrapolate": True})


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
    other route, a single unit gets its own projected ``"crossing"``, with an interval.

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
    for name in options:
        known = *_OF_A_MODEL, *_OF_A_SUMMARY, *_SWITCHES, *Judging.__annotations__
        one_of("An option", name, known)
    given = options | {"change": change, "joint": joint, "extrapolate": extrapolate}
    _need(given, ["through_origin", "textbook"], "extrapolate", met=extrapolate)
    _need(given, ["drift_only"], "joint", met=joint or extrapolate)
    judging, since = _chosen(options, Judging.__annotations__), options.get("since", 0)
    if threshold is None:
        given["law"] = law not in (None, *EXPONENTS)
        routes = ["change", "joint", "extrapolate", "law", "direction"]
        _need(given, [*routes, *_OF_A_LIFE], "threshold")
        readings = steadied(data, options.get("compensate"), since)
        readings = screen(readings, jumps=options.get("jumps"), since=since)
        return with_readings(drift_summary(readings, law, level, since), readings, None)

    judged, model = in_terms_of(change, data, since), _chosen(options, _OF_A_MODEL)
    asked = _chosen(options | {"level": level}, _OF_A_SUMMARY)
    lone = data.units == 1 and (joint or extrapolate) and not options.get("stress")
    if joint and not lone:
        model |= _chosen(options, ["drift_only"])
        fitted = fit_joint(judged, threshold, law=law, **judging, **model)
        law = law or (fitted.law if fitted.law in EXPONENTS else None)
        found = drift_summary(_as_read(fitted._rack, data, change), law, level, since)
        life = fitted.summary(**asked)
        return with_life(replace(found, sections=[]), fitted.readings, fitted.data, life)

    rack = prepare(judged, threshold, **judging)
    found = drift_summary(_as_read(rack, data, change), law, level, since)
    if lone and options.get("require") is not None:
        cause = f"One unit gives no failure rate: drop {option('require')}."
        raise InputError(cause, code="few_units")
    if lone:
        found = with_crossing(found, rack.readings, projected(rack, law, level))
    elif extrapolate:
        found = _extrapolated(replace(found, sections=[]), rack, law, options | {"level": level})
    else:
        times = seen_lives(rack)
        try:
            found = with_life(found, rack.readings, times, fit(times, **model).summary(**asked))
        except NoEstimateError as error:
            cause = f"The crossings of the threshold {threshold:g} alone give no fit. {error.cause}"
            choices = _JOINT, _EXTEND, *error.choices
            raise NoEstimateError(cause, code=error.code, choices=choices) from None
    return with_readings(found, rack.readings, threshold)


def _extrapolated(found: Summary, rack: Rack, law: str | None, options: dict[str, Any]) -> Summary:
    try:
        times, law, question = pseudo_lives(rack, law, **_chosen(options, _SWITCHES))
    except InputError as error:
        if error.code not in ("law_undecided", "noisy_pseudo_lives"):
            raise
        raise InputError(error.cause, code=error.code, choices=[_JOINT, *error.choices]) from None
    if question is None:
        model, asked = _chosen(options, _OF_A_MODEL), _chosen(options, _OF_A_SUMMARY)
        life = fit(times, **model).summary(**asked)._with({"law": law})
        return with_life(found, rack.readings, times, life)
    if _given(options, _OF_A_LIFE):
        raise question
    return without_life(found, rack.readings, times, question)


def in_terms_of(change: str | None, data: DegradationData, since: float) -> DegradationData:
    """The readings to which a threshold applies."""
    if change is None:
        return data
    percent = one_of("change", change, ("absolute", "percent")) == "percent"
    return preparation.change(data, percent=percent, since=since)


def _as_read(rack: Rack, data: DegradationData, change: str | None) -> DegradationData:
    """The inverse of that, for the prepared readings: slope and spread are in the unit of data."""
    if change is None:
        return rack.readings
    starts = at_start(data, data.value, rack.since)[first_rows(data)]
    base = np.repeat(starts, [time.size for time, _ in rack.readings.paths().values()])
    value = base + rack.readings.value * (np.abs(base) / 100 if change == "percent" else 1)
    return altered(rack.readings, value=value, value_name=data.value_name, zero=data.zero)


def _chosen(options: Mapping[str, Any], names: Collection[str]) -> dict[str, Any]:
    return {name: options[name] for name in names if name in options}


def _given(options: Mapping[str, Any], names: Collection[str]) -> list[str]:
    return [name for name, x in _chosen(options, names).items() if isinstance(x, np.ndarray) or x]


def _need(options: Mapping[str, Any], names: list[str], other: str, *, met: bool = False) -> None:
    """Refuse an option that would do nothing without another."""
    if not met and (idle := _given(options, names)):
        raise InputError(f"{option(idle[0])} needs {option(other)}: add that.", code="needs_option")
