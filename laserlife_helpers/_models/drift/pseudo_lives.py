"""Each unit's own life, from where its fitted path meets the threshold."""

from __future__ import annotations

from dataclasses import replace
from typing import NamedTuple, Unpack

import numpy as np
from scipy import special

from ..checks import Array, InputError, NoEstimateError, Values
from ..degradation import DegradationData, altered, found_dead
from ..estimate import Estimate, if_known
from ..lifedata import LifeData
from ..notes import Choice, Note, assumption, option, warning
from ..wording import listed
from .crossings import Seen, life_data, observed
from .deaths import DRIFT_ONLY, Deaths
from .laws import Power
from .paths import EXPONENTS, Readings, exponent_of
from .preparation import Judging, Rack, prepare
from .regression import clock, clock_name, dot, unclock
from .screening import deaths_text
from .selection import law_doubts, select
from .trends import Trend

_GRAZING = 3
"""A path this many standard deviations of noise from the threshold is as good as on it."""
_CLEAR_SLOPE, _MOST_NOISY = 3, 0.2
"""A slope of fewer standard errors than the first gives a pseudo-life that is mostly noise."""
_MOST_UNSEEN = 0.02
"""If this share would die before their pseudo-lives, B10 would be several per cent too long."""
_SAME_LIFE = 1.25
"""Laws whose median lives are within this factor agree."""

_SPEEDING = 0.9
"""A path speeds up if it arrives in less than this share of the time that a straight one takes."""


def extrapolate(
    data: DegradationData,
    threshold: float,
    *,
    law: str | None = None,
    through_origin: bool = False,
    textbook: bool = False,
    despite_noise: bool = False,
    drift_only: bool = False,
    **judging: Unpack[Judging],
) -> LifeData:
    """Life data from where each unit's fitted path meets the threshold.

    These pseudo-lives enter a fit as if they had been observed, so its intervals omit the error of
    each path and any doubt about the law. Where either is large, it asks instead of answering;
    :func:`fit_joint` allows for both. If units died suddenly, it asks too, unless hardly any of the
    others would have time to die before their pseudo-lives.

    What was seen wins over a path. A unit keeps its row from :func:`crossings` if it died
    suddenly, has too few readings, or crossed at another time than its path did. If the two differ
    by no more than noise, its life is the nearest time that the readings allow. If only the path
    has crossed, it is redrawn from the last reading. A unit whose path never reaches the threshold
    is among the best: it survives to the shortest life that its slope allows at 95 % confidence,
    or to the longest pseudo-life if that is sooner.

    Parameters
    ----------
    data, threshold, **judging
        As in :func:`crossings`.
    law : str, optional
        One of those of :func:`fit_joint`. By default it is the one that the readings favour,
        provided that the others that they leave standing give much the same lives.
    through_origin : bool
        Make each path 0 at exposure 0, for readings that are changes. Not for the logarithmic law.
    textbook : bool
        Give pseudo-lives as textbooks do: the reading at exposure 0 is fitted too, and a path is
        believed even where a reading contradicts it. Not for the logarithmic law.
    despite_noise : bool
        Give pseudo-lives even if the errors of the readings bias them, and spoil their intervals.
    drift_only : bool
        Give the life by drift alone: a unit that died suddenly gets the life of its path.

    Examples
    --------
    >>> data = DegradationData([1, 1, 2, 2], [100, 200] * 2, [1, 2, 2, 4])
    >>> extrapolate(data, 10, law="linear").time_lower.round()
    array([1000.,  500.])
    """
    rack = prepare(data, threshold, **judging)
    lives, _, question = pseudo_lives(
        rack,
        law,
        through_origin=through_origin,
        textbook=textbook,
        despite_noise=despite_noise,
        drift_only=drift_only,
    )
    if question:
        raise question
    return lives


class _Paths(NamedTuple):
    """Their form in words. Then, of each unit that has a path: its row, its pseudo-life, the
    shortest life that its slope allows, and whether its readings dispute the path."""

    form: str
    rows: Values
    lives: Array
    shortest: Array
    disputed: Values


@np.errstate(all="ignore")
def pseudo_lives(
    rack: Rack,
    law: str | None,
    *,
    through_origin: bool = False,
    textbook: bool = False,
    despite_noise: bool = False,
    drift_only: bool = False,
) -> tuple[LifeData, str, InputError | None]:
    """The lives, their law, and the question that sudden deaths raise if they are to be fitted."""
    rack = replace(rack, readings=altered(rack.readings, dead_by={})) if drift_only else rack
    seen, trend = observed(rack), _trend(rack, law)
    notes = seen.notes
    if trend:
        notes += [] if trend.late else law_doubts(trend, named=law is not None)
        notes += _noise_doubts(trend, ask=not (despite_noise or textbook))
    law = law or (trend.law if trend else "linear")
    straight = law in EXPONENTS and not (trend and trend.late)
    exponent = exponent_of(rack.readings, law, rack.since) if straight else np.nan
    if (through_origin or textbook) and not exponent > 0:
        raise InputError(
            "Only a linear law, or a power above 0, can use the reading at 0 or pass through the "
            f"origin. Give {option('law', 'linear')}, or drop that option."
        )
    if straight:
        paths = _along_lines(rack, exponent, seen, through_origin=through_origin, textbook=textbook)
    elif trend:
        paths = _along_trend(trend, seen)
    else:
        raise NoEstimateError(f"The readings are too few for the {law} law. Take more.")
    fact = f"The lives are pseudo-lives under the {law} law. The intervals treat them as observed."
    lives = _extended(
        rack, seen, paths, [*notes, assumption("pseudo_lives", fact)], textbook=textbook
    )
    return lives, law, _unseen_deaths(rack, lives)


def _extended(
    rack: Rack, seen: Seen, paths: _Paths, notes: list[Note], *, textbook: bool
) -> LifeData:
    """The lives that were seen, with those of the paths in their place, and an account of that."""
    data, (form, rows, lives, shortest, disputed) = rack.readings, paths
    lower, upper, alive = seen.lower.copy(), seen.upper.copy(), np.isinf(found_dead(data)[rows])
    found = alive & np.isfinite(lives) & (lives > 0)
    endless, longest = np.isinf(upper[rows]) & ~found, lives[found].max(initial=0)
    lower[rows[found]] = upper[rows[found]] = lives[found]
    lower[rows[endless]] = np.maximum(lower[rows], np.fmin(shortest, longest))[endless]

    account = [f"{form}, extended to the threshold. {rack.rule}"]
    if found.any():
        reach = np.median(lives[found]) / data.exposure.max()
        account.append(f"The median pseudo-life is {reach:.3g} times the length of the test.")
    if (names := rack.names[rows[disputed & alive]]).size and textbook:
        fact = f"The path is believed over the readings where the two disagree: {listed(names)}."
        notes.append(warning("path_wins", fact))
    elif names.size:
        account.append(f"The readings win where the two disagree: {listed(names)}.")
    if endless.any():
        account.append(
            f"The paths of {endless.sum()} of {data.units} units never reach the threshold. Each "
            "survives as long as its slope makes sure of, up to the longest pseudo-life."
        )
    if as_seen := data.units - (found | endless).sum():
        account.append(f"{as_seen} of {data.units} units enter as observed.")
    return life_data(rack, lower, upper, account, notes)


def _unseen_deaths(rack: Rack, lives: LifeData) -> InputError | None:
    """The question to ask if, at the rate seen, units would die before their pseudo-lives."""
    data, deaths = rack.readings, Deaths.of(rack.readings)
    rate = len(data.dead_by) / np.minimum(deaths.working, lives.time_lower).sum()
    unseen = np.mean(-np.expm1(-rate * np.maximum(lives.time_lower - deaths.working, 0)))
    if not unseen > (0 if deaths.shown_late else _MOST_UNSEEN):  # late deaths would speed up
        return None
    return InputError(
        f"Units died suddenly ({deaths_text(data, data.dead_by)}). Even at a constant rate, "
        f"{100 * unseen:.2g} % more would die between the test and their pseudo-lives, so a fit to "
        "these lives would be too long. A qualification counts both ways of failing.",
        code="sudden_deaths",
        choices=[DRIFT_ONLY],
    )


def _trend(rack: Rack, law: str | None) -> Trend | None:
    """The law's fit; None if the paths pass through every reading, and so cannot be judged."""
    try:
        standing = select(rack.table, law).standing
        _ = standing[0].scatter
    except NoEstimateError:
        if law is not None:
            return None
        raise InputError(
            "The readings are too few to show the law of drift, on which pseudo-lives depend.",
            code="law_untested",
            choices=[Choice(f"The {name} law", {"law": name}) for name in ("linear", "log")],
        ) from None
    medians = [np.median(trend.lives()) for trend in standing]
    if max(medians) > _SAME_LIFE * min(medians):
        laws = {trend.law: life for trend, life in zip(standing[::-1], medians[::-1], strict=True)}
        each = [Choice(f"The {x} law, with a median of {laws[x]:.3g}", {"law": x}) for x in laws]
        raise InputError(
            "The readings do not settle the law of drift, on which pseudo-lives depend. A joint "
            "fit allows for them all; for pseudo-lives, choose one.",
            code="law_undecided",
            choices=each,
        )
    return standing[0]


def _noise_doubts(trend: Trend, *, ask: bool) -> list[Note]:
    """Ask before giving lives that are mostly error: a unit's own, or one that they all share."""
    rates = trend.rates
    noisy = np.mean(np.isnan(trend.table.crossed) & (rates.rate < _CLEAR_SLOPE * rates.total_error))
    if noisy <= _MOST_NOISY:
        return []
    fact = (
        f"The noise is too large for pseudo-lives: the drift of {100 * noisy:.0f} % of the units "
        f"is under {_CLEAR_SLOPE} standard errors, so the lives are biased and their intervals "
        "miss too often. A joint fit allows for the noise."
    )
    if not ask:
        return [warning("noisy_pseudo_lives", fact)]
    choice = Choice("Pseudo-lives even so", {"despite_noise": True})
    raise InputError(fact, code="noisy_pseudo_lives", choices=[choice])


def _along_trend(trend: Trend, seen: Seen) -> _Paths:
    form = f"{trend.law.capitalize()} paths{' through the late readings' if trend.late else ''}"
    rows, lives = trend.table.rows, trend.lives()
    clash = (lives < seen.lower[rows]) | (lives > seen.for_good[rows])
    return _Paths(form, rows, np.where(clash, np.nan, lives), trend.lives(errors=1.645), clash)


def _along_lines(
    rack: Rack, exponent: float, seen: Seen, *, through_origin: bool, textbook: bool
) -> _Paths:
    data, threshold, sign, spent = rack.readings, rack.threshold, rack.sign, 2
    if through_origin:
        _check_origin(data, exponent)
        spent = 1
    readings = Readings(data, spent, since=rack.since, zero=textbook and not through_origin)
    lower, upper, settled = (times[readings.rows] for times in seen[:3])
    x = clock(readings.exposure, exponent)
    intercepts, slopes, levers, residuals = readings.lines(exponent, through_origin=through_origin)
    squares = dot(residuals, residuals)
    errors = levers * np.sqrt(squares.sum() / ((readings.sizes - spent).sum() or np.nan))
    # A slope at the level of rounding error is a flat path, not a life of 1e18 hours.
    moving = sign * slopes * np.abs(x).max() > 1e-12 * np.abs(readings.value).max()
    speed, left = np.where(moving, slopes, np.nan), threshold - readings.value[:, -1]
    lives, working = unclock((threshold - intercepts) / speed, exponent), np.isinf(upper)
    clash = (lives < lower * (1 - 1e-9)) | (lives > settled * (1 + 1e-9))
    if not textbook:
        # A reading that lies on the threshold may fall on either side of it by noise alone.
        nearest = np.clip(lives, lower, settled)
        noise = np.sqrt(np.median(squares / np.maximum(readings.sizes - 2, 1)))
        miss = np.abs(intercepts + slopes * clock(nearest, exponent) - threshold)
        slight = miss < 0.03 * np.ptp(readings.value)  # or it is a misfit that passes for noise
        grazing = clash & ~working & slight & (miss < _GRAZING * noise)
        lives, clash = np.where(grazing, nearest, lives), clash & ~grazing
        redrawn = unclock(x[:, -1] + left / speed, exponent)
        lives = np.where(clash, np.where(working, redrawn, np.nan), lives)
    fastest = np.maximum(sign * slopes + 1.645 * errors, errors / 2)
    shortest = unclock(x[:, -1] + sign * left / fastest, exponent)
    form = f"Paths straight in {clock_name(data.exposure_name, exponent)}"
    form += " through the origin" if through_origin else ""
    return _Paths(form, readings.rows, lives, shortest, clash)


def _check_origin(data: DegradationData, exponent: float) -> None:
    baseline = data.value[data.exposure == 0]
    if not baseline.size:
        readings = Readings(data, 1)
        if readings.sizes.min() < 2:
            return
        baseline = readings.lines(exponent).start
    if abs(baseline.mean()) > 0.25 * np.abs(data.value).max():
        raise InputError(
            f"The paths start near {baseline.mean():.3g}, not at 0, so they cannot pass through "
            "the origin. Convert the readings to changes from the first, or drop "
            f"{option('through_origin', True)}."
        )


@np.errstate(all="ignore")
def projected(rack: Rack, law: str | None, level: float) -> Estimate:
    """A lone unit's crossing. The interval allows for the noise, for a reading's error being like
    the one before, and for every law that the readings leave standing."""
    trends = select(rack.table, law).standing
    lives = [life for trend in trends for life in _extremes(trend, level)]
    if law is None:
        straight = Trend.of(rack.table).lives()[0]
        if any(trend.lives()[0] < _SPEEDING * straight for trend in trends):
            # One path cannot show how much more it will speed up: it is only known to have lasted.
            lives.append(rack.readings.exposure.max())
        # Nor can its few readings rule out a power, however well another law meets them.
        tested = rack.table.read_points > 3
        lives.append(_extremes(Power.of(rack.table), level).max() if tested else np.inf)
    best, lower, upper = map(if_known, (trends[0].lives()[0], np.min(lives), np.max(lives)))
    return Estimate(best, lower, upper, level, "envelope" if law is None else "Student")


def _extremes(trend: Trend, level: float) -> Array:
    """A lone unit's lives at the ends of the intervals of its rate and of its law's shape."""
    (left,) = trend.lines.residuals
    alike = np.clip(left[1:] @ left[:-1] / max(left @ left, 1e-300), 0, 0.9)
    reach = special.stdtrit(trend.scatter.freedom[0], (1 + level) / 2)
    reach *= np.sqrt((1 + alike) / (1 - alike))
    lives = [trend.lives(reach), trend.lives(-reach)]
    for way in (-1, 1) if trend.parameters else ():
        moved = trend.moved(way * min(reach * trend.shape_error, 1))
        lives += [moved.lives(reach / 2), moved.lives(-reach / 2)]
    return np.concatenate(lives)
