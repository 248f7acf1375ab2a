"""Pseudo-lives: where each unit's own path meets the threshold."""

from __future__ import annotations

from contextlib import suppress
from typing import Unpack

import numpy as np
from numpy.typing import NDArray

from ..checks import Array, InputError, NoEstimateError
from ..degradation import DegradationData, altered
from ..lifedata import LifeData
from ..notes import Choice, Note, assumption, option, warning
from ..wording import listed
from .joint_checks import law_doubts
from .lives import Judging, judged, life_data, observed, rule_text
from .paths import EXPONENTS, Readings, exponent_of
from .regression import clock, clock_name, dot, unclock
from .selection import named, select
from .table import Table
from .trends import Trend

_GRAZING = 3
"""A path this many standard deviations of noise from the threshold is as good as on it."""
_CLEAR_SLOPE = 3
"""A slope of fewer standard errors than this gives a pseudo-life that is mostly noise."""
_MOST_NOISY = 0.2
_FURTHEST_WITH_DEATHS = 3
_SAME_LIFE = 1.25
"""Laws whose median lives are within this factor agree."""


@np.errstate(all="ignore")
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
    :func:`fit_joint` allows for both.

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
    (data, sign), since = judged(data, threshold, **judging), judging.get("since", 0)
    data = altered(data, dead_by={}) if drift_only else data
    lower, upper, settled, notes = observed(data, threshold, sign)
    trend = _trend(Table.of(data, threshold, sign, since), law)
    law = law or (trend.law if trend else "linear")
    notes += _doubts(trend, despite_noise=despite_noise or textbook) if trend else []
    plain = law in EXPONENTS and not (trend and trend.late)
    if (textbook or through_origin) and not (plain and exponent_of(data, law) > 0):
        raise InputError(
            "Only a linear law, or a power above 0, can use the reading at 0 or pass through the "
            f"origin. Give {option('law', 'linear')}, or drop that option."
        )
    names = np.array(list(data.paths()))
    if plain:
        exponent = exponent_of(data.select(data.exposure >= since), law)
        form = f"Paths straight in {clock_name(data.exposure_name, exponent)}"
        form += " through the origin" if through_origin else ""
        lines = _Lines(data.select(data.exposure >= since), exponent, through_origin, textbook)
        rows = np.flatnonzero(np.isin(names, lines.readings.names))
        lives, shortest, clash = lines.lives(
            threshold, sign, lower[rows], upper[rows], settled[rows]
        )
    elif trend:
        form = f"{law.capitalize()} paths{' through the late readings' if trend.late else ''}"
        rows, rates = trend.table.rows, trend.rates
        speeds = np.array([rates.rate, rates.rate + 1.645 * rates.total_error])
        lives, shortest = trend.table.end * np.exp(
            rates.log_life(np.where(speeds > 0, speeds, np.nan))
        )
        clash = (lives < lower[rows]) | (lives > settled[rows])
        lives = np.where(clash, np.nan, lives)
    else:
        raise NoEstimateError(f"The readings are too few for the {law} law. Take more.")
    alive, working = ~np.isin(names[rows], list(data.dead_by)), np.isinf(upper[rows])
    found = alive & np.isfinite(lives) & (lives > 0)
    lower[rows[found]] = upper[rows[found]] = lives[found]
    endless, longest = working & ~found, lives[found].max(initial=0)
    lower[rows[endless]] = np.maximum(lower[rows], np.fmin(shortest, longest))[endless]

    account = [f"{form}, extended to the threshold. {rule_text(data, threshold, sign)}"]
    if found.any():
        reach = np.median(lives[found]) / data.exposure.max()
        account.append(f"The median pseudo-life is {reach:.3g} times the length of the test.")
        if data.dead_by and reach > _FURTHEST_WITH_DEATHS:
            raise InputError(
                f"Units died suddenly ({listed(data.dead_by)}). The pseudo-lives are {reach:.0f} "
                "times as long as the test, so most such deaths would come unseen. A qualification "
                "counts both ways of failing.",
                code="sudden_deaths",
                choices=[Choice("The life by drift alone, even so", {"drift_only": True})],
            )
    if (clash := clash & alive).any():
        where = f"where the two disagree: {listed(names[rows[clash]])}."
        if textbook:
            notes.append(warning("path_wins", f"The path is believed over the readings {where}"))
        else:
            account.append(f"The readings win {where}")
    if endless.any():
        account.append(
            f"The paths of {endless.sum()} of {data.units} units never reach the threshold. Each "
            "survives as long as its slope makes sure of, up to the longest pseudo-life."
        )
    if as_seen := data.units - (found | endless).sum():
        account.append(f"{as_seen} of {data.units} units enter as observed.")
    fact = f"The lives are pseudo-lives under the {law} law. The intervals treat them as observed."
    return life_data(data, lower, upper, account, [*notes, assumption("pseudo_lives", fact)])


def _trend(table: Table, law: str | None) -> Trend | None:
    """The law's fit; None if the paths pass through every reading, and so cannot be judged."""
    if law is not None:
        trend = named(table, law)
        with suppress(NoEstimateError):
            return trend if trend.noise else None
        return None
    try:
        standing = select(table).standing
    except NoEstimateError:
        raise InputError(
            "The readings are too few to show the law of drift, on which pseudo-lives depend.",
            code="law_untested",
            choices=[Choice(f"The {name} law", {"law": name}) for name in ("linear", "log")],
        ) from None
    medians = [
        table.end * np.exp(np.median(x.rates.log_life(np.maximum(x.rates.rate, 1e-300))))
        for x in standing
    ]
    if max(medians) > _SAME_LIFE * min(medians):
        lives = dict(reversed([(x.law, life) for x, life in zip(standing, medians, strict=True)]))
        raise InputError(
            "The readings do not settle the law of drift, on which pseudo-lives depend. A joint "
            "fit allows for them all; for pseudo-lives, choose one.",
            code="law_undecided",
            choices=[
                Choice(f"The {name} law, with a median life of {life:.3g}", {"law": name})
                for name, life in sorted(lives.items(), key=lambda pair: pair[1])
            ],
        )
    return standing[0]


def _doubts(trend: Trend, *, despite_noise: bool) -> list[Note]:
    """Ask before giving lives that are mostly error: a unit's own, or one that they all share."""
    rates, notes = trend.rates, [] if trend.late else law_doubts(trend)
    noisy = np.mean(np.isnan(trend.table.crossed) & (rates.rate < _CLEAR_SLOPE * rates.total_error))
    if noisy <= _MOST_NOISY:
        return notes
    fact = (
        f"The noise is too large for pseudo-lives: the drift of {100 * noisy:.0f} % of the units "
        f"is under {_CLEAR_SLOPE} standard errors, so the lives are biased and their intervals "
        "miss too often. A joint fit allows for the noise."
    )
    if despite_noise:
        return [*notes, warning("noisy_pseudo_lives", fact)]
    choice = Choice("Pseudo-lives even so", {"despite_noise": True})
    raise InputError(fact, code="noisy_pseudo_lives", choices=[choice])


class _Lines:
    """Each unit's least-squares line against a power or the logarithm of exposure."""

    def __init__(
        self, data: DegradationData, exponent: float, through_origin: bool, textbook: bool
    ) -> None:
        if through_origin:
            _check_origin(data, exponent)
        self.exponent, self.through_origin, self.textbook = exponent, through_origin, textbook
        zero = textbook and not through_origin
        self.readings = Readings(data, 1 if through_origin else 2, zero=zero)

    def lives(
        self, threshold: float, sign: int, lower: Array, upper: Array, settled: Array
    ) -> tuple[Array, Array, NDArray[np.bool_]]:
        """The pseudo-lives; the shortest that each slope allows; and where the readings object."""
        readings, exponent = self.readings, self.exponent
        x = clock(readings.exposure, exponent)
        intercepts, slopes, levers, left = readings.lines(
            exponent, through_origin=self.through_origin
        )
        squares, spent = dot(left, left), 1 if self.through_origin else 2
        errors = levers * np.sqrt(squares.sum() / ((readings.sizes - spent).sum() or np.nan))
        # A slope at the level of rounding error is a flat path, not a life of 1e18 hours.
        moving = sign * slopes * np.abs(x).max() > 1e-12 * np.abs(readings.value).max()
        speed, left = np.where(moving, slopes, np.nan), threshold - readings.value[:, -1]
        lives, working = unclock((threshold - intercepts) / speed, exponent), np.isinf(upper)
        clash = (lives < lower * (1 - 1e-9)) | (lives > settled * (1 + 1e-9))
        if not self.textbook:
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
        return lives, unclock(x[:, -1] + sign * left / fastest, exponent), clash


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
