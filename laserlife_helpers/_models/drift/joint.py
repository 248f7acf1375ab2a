"""Life from all the readings of a rack: the fit, and its rivals."""

from __future__ import annotations

from collections.abc import Callable, Collection, Mapping
from contextlib import suppress
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Any, Unpack, cast

import numpy as np
from numpy.typing import ArrayLike

from ..checks import InputError, NoEstimateError, Values, non_negative, one_of, plain
from ..degradation import DegradationData
from ..distributions import FAMILIES
from ..estimate import Estimate, if_known
from ..life.cautions import pooling_notes
from ..life.lifefit import LifeFit
from ..life.predictions import Condition
from ..life.specification import checked_assumptions, checked_laws, fixed_sigma
from ..lifedata import LifeData
from ..likelihood.newton import Peak
from ..likelihood.predictor import LevelSideMethod, Make, method_name
from ..notes import Note, warning
from ..progress import steps
from ..summaries import joint as words
from ..summaries import life, numbers
from ..summaries.phrases import estimate_table
from ..summaries.request import Request
from ..summaries.tree import Section, Summary
from ..wording import counted, distribution_text, with_unit
from .crossings import drift_crossings
from .deaths import DRIFT_ONLY, Deaths
from .joint_checks import USUAL, JointChecks
from .joint_model import JointModel
from .preparation import Judging, Rack, prepare
from .screening import deaths_text
from .search import JointPredictor
from .selection import select
from .trends import Trend

_EXCLUDED = 6
"""A distribution is excluded if its deviance is higher by this: a likelihood ratio of 20."""
_PREFERRED = 2
"""The customary lognormal gives the estimates unless the Weibull's deviance is lower by this."""
_NARROW = 0.3
"""The sigma of a lot whose units could all hide the same faint drift."""
_MANY_DEATHS = 0.1
_UNFINISHED = 0.1
"""If no more than this share of the units is short of the threshold, the lives were seen."""


@dataclass(frozen=True, repr=False, eq=False, kw_only=True)
class JointFit(LifeFit):
    """What :func:`fit_joint` returns: a :class:`LifeFit` of the time to drift to the threshold.

    The estimates and parameters are those of the model that the readings favour. With
    ``method="auto"`` every bound is the widest that this model or any of its ``rivals`` gives, and
    a :attr:`cautious` fit has the safe bounds only; ``"profile"`` and ``"wald"`` take this model
    alone, and at its word.

    ``parameter`` also knows ``"noise"``, the standard deviation of a reading, and under the power
    law ``"exponent"``. ``data`` holds the crossings that were seen, with a unit that died suddenly
    as a survivor. ``log_likelihood`` is that of the units' rates of drift, so it compares only fits
    of one law to the same readings.

    Attributes
    ----------
    readings : DegradationData
        As screened: without dropouts, and with sudden deaths in ``dead_by``.
    threshold, law : float, str
    exponent : float
        The power of exposure in which the paths end up straight; 0 stands for the logarithm.
    form_p_value : float or None
        Small if the paths do not have the law's form; None if the readings are too few.
    quiet : bool
        Whether no drift towards the threshold shows, so that life has a lower bound only.
    unit : tuple of str
        The names of the units fitted; one with a single reading has no path, and is left out.
    rivals : tuple of JointFit
        The other laws and distributions that the readings leave standing, where none was named.
    excluded : tuple of str
        The laws and distributions that the readings rule out.
    """

    readings: DegradationData
    threshold: float
    law: str
    exponent: float
    quiet: bool
    unit: tuple[str, ...]
    _rack: Rack
    rivals: tuple[JointFit, ...] = ()
    excluded: tuple[str, ...] = ()
    _named: Collection[str] = ()
    """Which of ``"law"`` and ``"distribution"`` the user chose."""

    @classmethod
    def _at(
        cls, peak: Peak, weighted: Peak, rack: Rack, seen: LifeData, *, cautious: bool = False
    ) -> JointFit:
        """The fit whose estimates are at one peak, and whose bounds are found from another."""
        model = cast(JointModel, peak.model)
        trend, quiet = model.trend, model.rates.quiet
        own: dict[str, Any] = {"law": trend.law, "exponent": trend.exponent, "quiet": quiet}
        own |= {"readings": rack.readings, "threshold": rack.threshold, "_rack": rack}
        own["unit"] = tuple(rack.names[trend.table.rows].tolist())
        fit = cls._from_peak(model.distribution, seen, peak, model.lot, **own)
        if quiet:  # the peak is only a place from which to look for the bounds
            unknown = dict.fromkeys(fit.coefficients, np.nan) | dict(fit.assumed)
            fit = replace(fit, coefficients=unknown, sigma=model.sigma or np.nan)
        return replace(fit, _predictor=JointPredictor(peak, weighted, quiet, cautious))

    @cached_property
    def checks(self) -> JointChecks:
        """As those of a :class:`~laserlife_helpers.LifeFit`, but made on the readings."""
        return JointChecks(self)

    @property
    def model(self) -> str:
        """The law and the distribution, in words."""
        law = f"{self.law} {self.exponent:.2f}" if self.law == "power" else self.law
        late = ", late readings" if self._trend.late else ""
        spread = f", sigma {self.sigma:g}" if self.fixed_shape else ""
        return f"{law}{late}; {distribution_text(self.distribution)}{spread}"

    @property
    def cautious(self) -> bool:
        """Whether, with no law named, paths that bent early are continued straight for safety.

        Drift that goes on slowing would lengthen life by any amount, and change its spread and the
        effects of stress. So life has only its safe bounds, and the parameters have none.
        """
        return cast(JointPredictor, self._predictor).cautious

    @property
    def form_p_value(self) -> float | None:
        return self._trend.form_p_value

    @cached_property
    def lives(self) -> LifeData:
        """The best estimate of each unit's life: its pseudo-life, drawn towards the others' as far
        as its readings leave it in doubt. For plots, not for another fit."""
        self._need_failures()
        with np.errstate(all="ignore"):
            times = self._model.lives(self._predictor.peak.point)
        tested = self.data.select(np.isin(np.arange(self.data.units), self._trend.table.rows))
        return replace(tested, time_lower=times, time_upper=times, source="Estimated lives.")

    def path(self, unit: str, exposure: ArrayLike) -> Values:
        """One unit's least-squares path.

        It is NaN at exposure 0 under the logarithmic law, and throughout if the fit follows the
        late readings and the unit has none.
        """
        row = self.unit.index(one_of("unit", str(unit), self.unit))
        time = non_negative("exposure", exposure) / self._trend.table.end
        return plain(self._rack.sign * self._trend.path(row, time))

    def scale(self, at: Condition = None, **how: Unpack[LevelSideMethod]) -> Estimate:
        """The median life; or, if the Weibull was named, its characteristic life."""
        failed = 0.5 if self._scale_name == "median" else -np.expm1(-1.0)
        return self.quantile(failed, at, **how)

    def parameter(self, name: str, **how: Unpack[LevelSideMethod]) -> Estimate:
        """One of ``parameters`` by name, or ``"sigma"``, with its interval."""
        if self.cautious and _by_default(how):
            found = super().parameter(name, **how)
            return found if found.method == "fixed" else replace(found, lower=None, upper=None)
        listed = "shape" if name == "sigma" and self.shape else name
        alike = replace(self, rivals=tuple(x for x in self.rivals if listed in x.parameters))
        return alike._widest(lambda fit: LifeFit.parameter(fit, name, **how), how)

    def acceleration_factor(
        self, *, use: Condition, test: Condition, **how: Unpack[LevelSideMethod]
    ) -> Estimate:
        """Life at the ``use`` condition over life at the ``test`` condition."""
        return self._widest(
            lambda x: LifeFit.acceleration_factor(x, use=use, test=test, **how), how
        )

    def _widest(self, find: Callable[[JointFit], Estimate], how: LevelSideMethod) -> Estimate:
        """What ``find`` gives for this fit; by default, with the bounds of its rivals too."""
        found = find(self)
        if not (_by_default(how) and self.rivals) or found.method == "fixed":
            return found
        every = [found, *map(find, steps("Other model", self.rivals))]
        # A bound that any model leaves open, as NaN, stays open.
        lower = np.array([x.lower for x in every], float).min(axis=0)
        upper = np.array([x.upper for x in every], float).max(axis=0)
        return replace(found, lower=if_known(lower), upper=if_known(upper), method="envelope")

    @property
    def _scale_name(self) -> str:
        return "scale" if self.shape and "distribution" in self._named else "median"

    @property
    def _model(self) -> JointModel:
        return cast(JointModel, self._predictor.peak.model)

    @property
    def _trend(self) -> Trend:
        return self._model.trend

    def _estimate(
        self, make: Make, arguments: list[Values], at: Condition, how: LevelSideMethod
    ) -> Estimate:
        return self._widest(lambda fit: LifeFit._estimate(fit, make, arguments, at, how), how)

    def _need_failures(self) -> None:
        if self.quiet:
            raise NoEstimateError(
                "No drift towards the threshold shows, so there is no fitted distribution. Ask for "
                "a bound on a quantile, a reliability or a hazard instead.",
                code="no_drift",
            )

    def _sections(self) -> list[Section]:
        return [words.favoured(self._fitted(Request()), with_scale=self._scale_name != "median")]

    def _summary(self, asked: Request) -> Summary:
        asked = asked.checked(self)
        found, plot = self._numbers(asked), words.paths(self, self.readings)
        sections, answer = self._life_sections(found), life.answer(found)
        sections.append(replace(life.account(self.data), figures=[plot], rows=None))
        if self.quiet:
            units = counted(self.data.units, "unit")
            answer = f"No lasting drift towards the threshold shows in {units}. {answer}"
        answer += f" {words.CAUTIOUS}" if self.cautious else ""
        if numbers.predicts(found) and (self.rivals or self.excluded):
            how: Any = {"level": asked.level, "side": found["b10"].side, "method": "profile"}
            b10 = {x.model: x.quantile(0.1, asked.use, **how) for x in (self, *self.rivals)}
            lead = f"{with_unit('B10', self.data.time_unit)} under each, the favoured first."
            sections.insert(1, words.models_section(found, lead, estimate_table(b10)))
        found = replace(found, answer=answer, verdict=numbers.judge(self, found, asked))
        return replace(found, sections=sections, title=words.TITLE, source=self.readings.source)

    def _life_sections(self, found: Summary) -> list[Section]:
        """The life by drift, the estimates behind it, and their checks."""
        model = words.favoured(found, with_scale=self._scale_name != "median")
        sections = [words.life_section(self, found), model, words.checks(self, found)]
        return [x for x in sections if not (self.quiet and x is model)]

    def _fitted(self, asked: Request) -> Summary:
        found = super()._fitted(asked)
        lives = [None] * len(self.unit) if self.quiet else self.lives.time_upper.tolist()
        own = {
            "law": self.law,
            "quiet": self.quiet,
            "cautious": self.cautious,
            "late_readings": self._trend.late,
            "models": [
                {"model": x.model, "law": x.law, "distribution": x.distribution}
                for x in (self, *self.rivals)
            ],
            "excluded": self.excluded,
            "exponent": found.parameters.get("exponent"),
            "noise": found.parameters["noise"],
            "shared_errors": dict(zip(("oven", "tester"), self._trend.shared_errors, strict=True)),
            "form_p_value": self.form_p_value,
            "unit_lives": dict(zip(self.unit, lives, strict=True)),
        }
        return found._with(own)


@np.errstate(all="ignore")
def fit_joint(
    data: DegradationData,
    threshold: float,
    *,
    law: str | None = None,
    stress: Mapping[str, str] | None = None,
    assume: Mapping[str, float] | None = None,
    distribution: str | None = None,
    shape: float | None = None,
    sigma: float | None = None,
    pool: Collection[str] = (),
    drift_only: bool = False,
    **judging: Unpack[Judging],
) -> JointFit:
    """Fit the life distribution and stress laws to all readings at once.

    Each unit reads its own start + its own rate × the law's function of exposure + errors. Some
    errors are its own, and some it shares with its oven or with all that the tester read at that
    time. Its life is when its path has gone from its first reading to the threshold. Unlike
    pseudo-lives, the fit knows how well each rate is measured, so it stays sound when drift is slow
    and readings are noisy. If no drift shows at all, it gives a lower bound on life.

    Parameters
    ----------
    data, threshold, **judging
        As in :func:`crossings`.
    law : str, optional
        One of those listed in ``drift``. By default the bounds allow for every law that the
        readings leave standing, and a slowing is believed only if the late readings show it.
    distribution : str, optional
        By default the bounds allow for both the lognormal and the Weibull, unless the readings
        exclude one; lives that clearly follow neither give no prediction. With
        ``sigma`` it is the lognormal, and with ``shape`` the Weibull.
    stress, assume, shape, sigma, pool
        As in :func:`laserlife_helpers.fit`. The coefficients are those of life: the activation
        energy of the rate is that of life times the exponent.
    drift_only : bool
        Give the life by drift even though sudden deaths are many, or come late. A unit that died
        counts with its earlier readings. For both ways of failing, see :func:`qualify`.

    Examples
    --------
    >>> rises = [0, 1.1, 1.9, 3, 0, 2, 4.1, 5.9, 0, 3.9, 8.1, 12]
    >>> log = DegradationData(np.repeat(["A", "B", "C"], 4), [0, 100, 200, 300] * 3, rises)
    >>> round(fit_joint(log, 20, law="linear").scale().estimate, -1)
    1010.0
    """
    rack = prepare(data, threshold, **judging)
    seen = drift_crossings(rack)
    laws = checked_laws(seen, stress)
    if distribution is None and (shape, sigma) != (None, None):
        distribution = "lognormal" if shape is None else "weibull"
    if distribution is not None:
        sigma = fixed_sigma(one_of("distribution", distribution, FAMILIES), shape, sigma)
    notes = pooling_notes(seen.stresses, laws, pool)
    notes += _deaths_left_out(rack.readings) if rack.readings.dead_by and not drift_only else []
    (trend, *others), fallen = select(rack.table, law)
    stresses = {name: seen.stresses[name][rack.table.rows] for name in laws}
    assumed, family = checked_assumptions(laws, assume, stresses), distribution or USUAL[0]
    model = JointModel(trend, family, laws, assumed, stresses, sigma, weighted=True)
    peaks = [model.peak()] if distribution else _standing(model)
    for other in steps("Other law", others):
        with suppress(NoEstimateError):  # a law for which too few units have readings enough
            rival = replace(model, trend=other)
            peaks += [rival.peak()] if distribution else _standing(rival)
    # A rival is there for its bounds, so its estimates may be those of the weighted peak.
    peak = weighted = peaks[0]
    if sigma is None and not trend.rates.quiet:
        peak = replace(cast(JointModel, weighted.model), weighted=False).peak(weighted)
    unseen = np.isnan(rack.table.crossed).mean() > _UNFINISHED and not trend.rates.quiet
    cautious = bool(law is None and trend.straightens and unseen)
    first = JointFit._at(peak, weighted, rack, seen, cautious=cautious)
    first.checks.check_energy()
    rivals = tuple(JointFit._at(peak, peak, rack, seen) for peak in peaks[1:])
    left = {fit.distribution for fit in (first, *rivals)}
    return replace(
        first,
        rivals=rivals,
        excluded=(*fallen, *(name for name in USUAL if not distribution and name not in left)),
        named=distribution is not None,
        _named=[name for name, x in (("law", law), ("distribution", distribution)) if x],
        _notes=tuple(notes),
    )


def _by_default(how: LevelSideMethod) -> bool:
    return method_name(how.get("method", "auto")) == "auto"


def _standing(model: JointModel) -> list[Peak]:
    """The peak of a lognormal model, and of its Weibull twin, unless excluded; the better first."""
    lognormal, weibull = model.peak(), replace(model, distribution="weibull").peak()
    gap = 2 * (weibull.value - lognormal.value)
    both = [weibull, lognormal] if gap > _PREFERRED else [lognormal, weibull]
    if model.rates.quiet:
        return [*both, replace(model, sigma=_NARROW).peak()]
    return both[:1] if abs(gap) > _EXCLUDED else both


def _deaths_left_out(readings: DegradationData) -> list[Note]:
    """Say that sudden deaths are no part of this life, or ask if they would be most of it."""
    died, many = deaths_text(readings, readings.dead_by), max(_MANY_DEATHS * readings.units, 2)
    if len(readings.dead_by) > many or Deaths.of(readings).shown_late:
        cause = f"Units died suddenly ({died}), so a life by drift alone would be far too long."
        cure = "A qualification counts both ways of failing."
        raise InputError(f"{cause} {cure}", code="sudden_deaths", choices=[DRIFT_ONLY])
    fact = f"This is the life by drift alone, without the sudden deaths ({died})."
    return [warning("drift_only", fact, "A qualification counts both.")]
