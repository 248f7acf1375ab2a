"""A fitted life distribution: its parameters, and what only one population can predict."""

from __future__ import annotations

from collections.abc import Callable, Mapping
from dataclasses import dataclass, field, replace
from functools import cached_property
from typing import TYPE_CHECKING, Any, Self, Unpack, cast

import numpy as np
from numpy.typing import ArrayLike

from ..acceleration import law_text
from ..checks import (
    InputError,
    NoEstimateError,
    Values,
    by_name,
    finite,
    non_negative,
    one_of,
    plain,
    positive,
    require,
    single,
    together,
)
from ..distributions import LogLogistic, Lognormal, Weibull
from ..estimate import Estimate
from ..lifedata import HOURS_PER_UNIT, LifeData, end_times, entry_ages
from ..likelihood import quantities
from ..likelihood.intervals import Quantity, coordinate, profile_value
from ..likelihood.lots import Lot, Population
from ..likelihood.model import differentiate
from ..likelihood.newton import Peak
from ..likelihood.predictor import LevelSideMethod, Predictor
from ..likelihood.stepped import SteppedModel, Steps
from ..notes import Choice, Note, about_mode, assumption, option, warning
from ..progress import steps
from ..summaries import life, numbers
from ..summaries.request import Request, Summarised, tested_levels
from ..summaries.tree import ByStress, Figure, Section, Summary
from ..wording import number_text, stress_text, values_text
from .cautions import beyond_times
from .diagnostics import Checks, LifeChecks
from .predictions import Condition, Predictions
from .specification import Specification

if TYPE_CHECKING:
    import pandas as pd

_CAUTIOUS = {"intercept": "lower", "weak_fraction": "upper", "random_rate": "upper"}
"""A coefficient or a shape has no cautious side, so its interval always has two."""


@dataclass(frozen=True, repr=False, eq=False)
class LifeFit(Predictions, Summarised):
    """What :func:`fit` returns.

    Times are in the data's unit. The methods that return an :class:`Estimate` share these
    arguments, and broadcast arrays.

    ``at``
        The value of each fitted stress by name, in that stress's own unit.
    ``level``, ``side``
        The confidence level; and ``"both"``, or ``"lower"`` or ``"upper"`` for one bound.
    ``method``
        ``"auto"``, the default, or an :class:`Auto`: bounds that keep their level. Or one method by
        name: ``"profile"``, ``"wald"``, ``"bootstrap"`` or a :class:`Bootstrap`, ``"exact"`` or an
        :class:`Exact`. After a test without failures there is only the exact one-sided bound,
        whatever is asked for.

    With a weak fraction, the parameters and the scale describe the weak units, and quantiles,
    reliability and hazard the whole lot.

    Attributes
    ----------
    distribution, data, stress, schedule
        As given to :func:`fit`. In the data, a stepped stress is that at which each unit left.
    named : bool
        False if the model is the default, which predicts nothing if its ``checks`` reject it.
    coefficients, standard_errors : dict
        For ``"intercept"`` and each stress; the standard errors also for ``"sigma"``. With no
        failures the intercept is infinite.
    sigma : float
        The spread of ln(life); 1/shape for the Weibull.
    fixed_shape : bool
        Whether sigma was assumed.
    log_likelihood : float
        On the time scale, so it can be compared between distributions.
    assumed : dict
        The coefficients that were held, not fitted.

    Examples
    --------
    >>> import laserlife_helpers as ll
    >>> model = ll.fit(ll.paper_data("linbo3"), stress={"temperature_k": "arrhenius"})
    >>> print(f"{model.reliability(8760, at={'temperature_k': 298}):.3f}")
    0.932 (95 % bootstrap interval 0.463 to 0.995)
    """

    distribution: str
    data: LifeData
    stress: Mapping[str, str]
    coefficients: Mapping[str, float]
    standard_errors: Mapping[str, float]
    sigma: float
    fixed_shape: bool
    log_likelihood: float
    _notes: tuple[Note, ...]
    _predictor: Predictor
    _population: Population
    assumed: Mapping[str, float] = field(default_factory=dict)
    schedule: Steps = field(default_factory=dict)
    named: bool = True
    _mode: str = ""
    _tied: bool = False
    """If it is one failure mode of several: its name, and whether inspections tie it to them."""

    @classmethod
    def _from_peak(
        cls,
        distribution: str,
        data: LifeData,
        peak: Peak,
        population: Population,
        notes: tuple[Note, ...] = (),
        **more: Any,
    ) -> Self:
        predictor, own = Predictor(peak), slice(population.first, population.last + 1)
        values, jacobian = population.parameters(peak.point)
        errors = np.sqrt(((jacobian @ peak.covariance[own, own]) * jacobian).sum(axis=1))
        if predictor.no_failures:
            values[0] = errors[0] = np.inf
        found = dict(zip(population.names, values.tolist(), strict=True)) | dict(population.assumed)
        spreads = dict(zip(population.names, errors.tolist(), strict=True))
        names, fixed = ["intercept", *population.laws], peak.model.holds(population.last)
        return cls(
            distribution=distribution,
            data=data,
            stress=dict(population.laws),
            coefficients={name: found[name] for name in names},
            standard_errors={name: spreads.get(name, 0.0) for name in (*names, "sigma")},
            sigma=float(f"{found['sigma']:.15g}") if fixed else found["sigma"],  # as typed
            fixed_shape=fixed,
            log_likelihood=float(peak.value),
            _notes=notes,
            _predictor=predictor,
            _population=population,
            assumed=dict(population.assumed),
            **more,
        )

    @classmethod
    def _of(cls, model: Specification, data: LifeData) -> Self:
        """A fit that is only compared with others, so nothing is asked about its data."""
        peak, population = model.fitted(data)
        return cls._from_peak(model.distribution, data, peak, population, schedule=model.schedule)

    @cached_property
    def checks(self) -> Checks:
        """The ``tests`` of the model by name, and the fits of rival ``distributions``.

        They take further fits, so each is made when it is first needed, and then kept.
        """
        return Checks(self) if self._tied else LifeChecks(self)

    @cached_property
    def notes(self) -> tuple[Note, ...]:  # type: ignore[override]
        """All that is said of the data, of the fit, and by its ``checks``."""
        if error := self._rejection:
            checked = [warning(error.code, error.cause, f"{'; '.join(map(str, error.choices))}.")]
        else:
            checked = [*self._own_notes(), *self.checks.notes]
        with about_mode(self._mode):
            of_fit = *self.checks.cautions, *self._notes, *self._predictor.notes()
        return tuple(dict.fromkeys([*self.data.notes, *of_fit, *checked]))

    @property
    def shape(self) -> Values:
        """The Weibull shape; None for the lognormal and the log-logistic."""
        return 1 / self.sigma if self.distribution in ("weibull", "exponential") else None

    @property
    def parameters(self) -> dict[str, float]:
        """Every parameter's estimate by name, in the order in which they are printed."""
        peak = self._predictor.peak
        spread = {"sigma": self.sigma} if self.shape is None else {"shape": self.shape}
        extras = {n: float(x.value(peak.point[x.position])) for n, x in peak.model.extras.items()}
        return {**self.coefficients, **spread, **extras}

    @property
    def covariance(self) -> pd.DataFrame:
        """The covariance matrix of ``parameters``, as the inverse of the observed information.

        A parameter that was assumed, or lies at the end of its range, has zeros.
        """
        import pandas as pd

        self._need_failures()
        peak, names = self._predictor.peak, list(self.parameters)
        slopes = np.array([_gradient(self._parameter(name), peak.point) for name in names])
        return pd.DataFrame(slopes @ peak.covariance @ slopes.T, names, names)

    def parameter(self, name: str, **how: Unpack[LevelSideMethod]) -> Estimate:
        """One of ``parameters`` by name, or ``"sigma"``, with its interval."""
        if name in ("scale", "median"):
            raise InputError(f"The {name} depends on the condition: ask for it with .scale(at).")
        quantity = self._parameter(name)
        found = self._predictor.estimate(lambda: quantity, [], how)
        return found if isinstance(quantity, Quantity) else replace(found, method="fixed")

    def scale(self, at: Condition = None, **how: Unpack[LevelSideMethod]) -> Estimate:
        """The Weibull characteristic life; the median of a lognormal or log-logistic."""
        return self._estimate(lambda _, x: quantities.life(self._population, 0.0, x), [], at, how)

    def acceleration_factor(
        self, *, use: Condition, test: Condition, **how: Unpack[LevelSideMethod]
    ) -> Estimate:
        """Life at the ``use`` condition over life at the ``test`` condition."""
        if not self.stress:
            cause = f"An acceleration factor needs a stress law. Fit with {option('stress')}."
            raise InputError(cause, code="needs_option")
        at_use, at_test = (list(self._stresses(at).values()) for at in (use, test))
        population, count = self._population, len(self.stress)

        def make(*entry: float) -> Quantity | float:
            pair = (dict(zip(self.stress, x, strict=True)) for x in (entry[:count], entry[count:]))
            return quantities.factor(population, *map(population.condition, pair))

        return self._predictor.estimate(make, [*at_use, *at_test], how)

    def equivalent_time(self, at: Condition = None) -> Values:
        """The time on test of all units together, as it would have passed at a condition.

        For times in hours these are the equivalent device-hours. A failure found at an inspection
        counts until that inspection.
        """
        data = self._steady_data
        lives = (end_times(data) - entry_ages(data)) * np.exp(-self._location(data.stresses))
        return plain(data.count @ lives * np.exp(self._location(self._stresses(at))))

    def life_distribution(self, at: Condition = None) -> Weibull | Lognormal | LogLogistic:
        """The fitted distribution at a condition, without intervals.

        It takes and gives times in the data's unit, as the fit does. With a weak fraction it is the
        life of the weak alone.
        """
        self._need_failures()
        self._need_acceptance()
        unit = self.data.time_unit or "h"
        unit = unit if unit in HOURS_PER_UNIT else "h"  # cycles, say, are left as they are
        scale_h = HOURS_PER_UNIT[unit] * np.exp(self._location(self._stresses(at)))
        if self.shape:
            return Weibull(self.shape, scale_h, time_unit=unit)
        kind = Lognormal if self.distribution == "lognormal" else LogLogistic
        return kind(scale_h, self.sigma, time_unit=unit)

    def log_likelihood_at(
        self, parameters: Mapping[str, ArrayLike] | None = None, /, **named: ArrayLike
    ) -> Values:
        """The log-likelihood at other parameters, given by name; the rest keep their estimates.

        Arrays broadcast, so a grid gives the whole surface. ``sigma`` may stand for the shape, and
        ``scale`` for the intercept of a fit without stresses.

        Examples
        --------
        >>> import laserlife_helpers as ll
        >>> model = ll.fit(ll.LifeData.from_times([100, 300]))
        >>> model.log_likelihood_at(shape=1, scale=[200, 400]).round(3)
        array([-12.597, -12.983])
        """
        known = [name for name in ("sigma", *self.parameters) if name not in self.assumed]
        asked, given = {**by_name("parameters", parameters), **named}, {}
        for name, value in asked.items():
            one_of("A parameter", name, dict.fromkeys(known if self.stress else [*known, "scale"]))
            value = self._in_range(name, value)
            if name == "shape":
                name, value = "sigma", 1 / value
            elif name == "scale":
                name, value = "intercept", np.log(value)
            given[name] = value
        if len(given) < len(asked):
            raise InputError("Give shape or sigma, and scale or intercept, but not both of a pair.")
        together(**given)
        values: dict[str, Values] = {"sigma": self.sigma, **self.parameters, **given}
        columns = dict(zip(values, np.broadcast_arrays(*values.values()), strict=True))
        population, peak, shape = self._population, self._predictor.peak, columns["sigma"].shape
        points = np.tile(peak.point, (columns["sigma"].size, 1))
        own = np.array([columns[name].ravel() for name in population.names]).T
        points[:, population.first : population.last + 1] = population.theta(own)
        with np.errstate(all="ignore"):
            for name, extra in peak.model.extras.items():
                points[:, extra.position] = extra.coordinate(columns[name].ravel())
            heights = peak.model.log_likelihood(points)
        return plain(np.where(np.isnan(heights), -np.inf, heights).reshape(shape))

    def profile(self, name: str, values: ArrayLike) -> Values:
        """The highest log-likelihood that the other parameters allow, at each value of one."""
        quantity, peak = self._parameter(name), self._predictor.peak
        self._need_failures()
        if not isinstance(quantity, Quantity):
            raise InputError(f"The {name} was fixed. Fit without fixing it to see its profile.")
        # The reported value, or its logarithm, is a straight line in the working value.
        extra = peak.model.extras.get(name)
        logged = extra.logarithmic if extra else name in ("sigma", "shape")
        line: Callable[[Values], Values] = np.log if logged else np.asarray
        start, end = line(quantity.report(np.array([0.0, 1.0])))
        working = (line(self._in_range(name, values)) - start) / (end - start)
        with np.errstate(all="ignore"):
            heights = [profile_value(peak, quantity, x) for x in np.ravel(working)]
        return plain(np.reshape(heights, np.shape(working)))

    def residuals(self) -> LifeData:
        """The data as (time / scale) ** (1 / sigma), which pools the stresses.

        If the model is right they follow ``Weibull(1, 1)``, ``Lognormal(1, 1)`` or
        ``LogLogistic(1, 1)``.
        """
        self._need_failures()
        data = self._steady_data
        location = self._location(data.stresses)
        residuals = _retimed(data, lambda log_time: (log_time - location) / self.sigma)
        return replace(residuals, time_unit=None, source="")

    def extrapolation(self, at: Condition = None, time: float | None = None) -> list[Note]:
        """Say how far one condition, and a time, lie beyond the test. Empty if they do not."""
        self._stresses(at)
        use = {name: single(name, value) for name, value in (at or {}).items()}
        notes = []
        for name, value in use.items():
            low, high = self._tested(name).min(), self._tested(name).max()
            if not low <= value <= high:
                nearest = np.clip(value, low, high)
                with np.errstate(over="ignore"):
                    factor = number_text(float(self._life_ratio(use, use | {name: nearest})))
                fact = (
                    f"{stress_text(name, value)} lies outside the tested "
                    f"{values_text(name, low, high)}. Life there is {factor} times that at "
                    f"{values_text(name, nearest)} only if the {law_text(self.stress[name])} still "
                    "holds, which the intervals take for granted."
                )
                notes.append(assumption("beyond_stresses", fact))
        if time is not None:
            time = single("time", non_negative("time", time))
            notes += beyond_times(self.data, self.stress, time)
        return notes

    def _sections(self) -> list[Section]:
        return [life.estimates(self._fitted(Request()))]

    def _summary(self, asked: Request) -> Summary:
        """What is predicted, then the model behind that, its checks and its data."""
        asked = asked.checked(self)
        found = self._numbers(asked)
        sections = [
            *life.predicted(found),
            replace(life.estimates(found), figures=self._figures(asked)),
            life.checks(found),
            life.account(self.data, self.stress, stepped=bool(self.schedule)),
        ]
        verdict = numbers.judge(self, found, asked)
        return replace(found, answer=life.answer(found), verdict=verdict, sections=sections)

    def _as_part(self, name: str, asked: Request) -> Summary:
        """Its summary as one mode or group of several."""
        self._need_acceptance(f"{name}: ")
        asked = replace(asked, use={x: asked.use[x] for x in self.stress if asked.use})
        found = self._numbers(asked)
        plots = [x for x in self._figures(asked) if self.stress and x.plot == "probability"]
        first = replace(life.estimates(found), figures=plots)
        sections = life.of_part(name, [first, *life.predicted(found), life.checks(found)])
        return replace(found, answer=life.answer(found), sections=sections)

    def _fitted(self, asked: Request) -> Summary:
        """The parameters, and the scale in use or else at each tested condition."""
        names = [x for x in self.parameters if not (self.fixed_shape and x in ("shape", "sigma"))]
        parameters = {
            name: self.parameter(name, **asked.how(_CAUTIOUS.get(name, "both")))
            for name in steps("parameter", names)
        }
        conditions = [asked.use]
        if self.stress and not asked.use:
            conditions = [at for at, _ in tested_levels(self.data, self.stress)]
        values = {
            "distribution": self.distribution,
            "assumed": ByStress(self.assumed),
            "stopped": self._predictor.stopped(asked.method),
            "sigma": self.sigma,
            "shape": self.parameters.get("shape"),
            "fixed_shape": bool(self.fixed_shape),
            "coefficients": ByStress({name: parameters[name] for name in self.coefficients}),
            "sigma_interval": parameters.get("sigma"),
            "shape_interval": parameters.get("shape"),
            "scales": [
                {"at": ByStress(at), "scale": self.scale(at, **asked.how("lower"))}
                for at in ([] if self._rejection else conditions)
            ],
        }
        found = numbers.fitted(self, asked, parameters["intercept"].method)
        return replace(found._with(values), parameters=parameters)

    def _numbers(self, asked: Request) -> Summary:
        """The whole summary, as yet without words."""
        if asked.burn_ins and "weak_fraction" not in self.parameters:
            cause = "A burn-in removes weak units, so it needs a fit with a weak fraction."
            weak = Choice("Fit one", {"weak": True})
            raise InputError(cause, code="needs_option", choices=[weak])
        self._need_acceptance()
        found = numbers.predictions(self, self._fitted(asked), asked)
        use, in_use = asked.use, numbers.predicts(found)
        beyond = self.extrapolation(use) if in_use else []
        with about_mode(self._mode):
            found = found._with({}, *self._predictor.notes(asked.method), *beyond)
        values: dict[str, Any] = {
            "advice": " ".join(note.advice for note in found.warnings if note.advice) or None,
            "scale": found["scales"][0]["scale"] if in_use else found["b10"],
            "b10_tested": [
                {"at": x["at"], "b10": self.quantile(0.1, x["at"], **asked.how("lower"))}
                for x in steps("condition", [] if in_use else found["scales"])
            ],
            "checks": self.checks.tests,
            "distributions": {},
        }
        for name, rival in self.checks.distributions.items():
            b10 = rival.quantile(0.1, use, method="wald").estimate if in_use else None
            values["distributions"][name] = {"aic": rival.aic, "b10": b10}
        if in_use and self.distribution == "exponential" and "weak_fraction" not in self.parameters:
            hours = HOURS_PER_UNIT.get(self.data.time_unit or "")
            values["constant_rate"] = {
                "mtbf": found["mean_life"],
                "fit": numbers.hazard_fit(self, 1.0, asked),
                "device_hours": hours * self.equivalent_time(use) if hours else None,
            }
        return found._with(values)

    def _figures(self, asked: Request) -> list[Figure]:
        steady = [name for name in self.stress if name not in self.schedule]
        plots = [life.figure("life_stress", self, asked, stress=name) for name in steady]
        if self.data.failures:
            moved = "The fit moves each to the age that it would have had at the last step alone."
            plots.insert(0, life.figure("probability", self, asked, moved if self.schedule else ""))
        if self.data.failures and self.stress and not self.schedule:
            plots.append(life.figure("residuals", self, None))
        return plots

    @property
    def _lot(self) -> Lot:  # type: ignore[override]
        return self._population

    @property
    def _specification(self) -> Specification:
        extras, sigma = self._predictor.peak.model.extras, self.sigma if self.fixed_shape else None
        model = Specification(self.distribution, self.stress, self.assumed, sigma, self.schedule)
        return replace(model, weak="weak_fraction" in extras, random="random_rate" in extras)

    def _own_notes(self) -> list[Note]:
        """Those of this kind of fit, which are made when they are first needed."""
        return []

    @property
    def _rejection(self) -> InputError | None:
        return None if self.named else self.checks.rejection

    def _need_acceptance(self, whose: str = "") -> None:
        if error := self._rejection:
            raise NoEstimateError(whose + error.cause, code=error.code, choices=error.choices)

    def _tested(self, name: str) -> Values:
        """The values of a stress that the test covered."""
        steps = self.schedule.get(name)
        return np.array(list(steps.values())) if steps else self.data.stresses[name]

    @property
    def _steady_data(self) -> LifeData:
        """After a schedule, the times that the units would have shown if kept at the last step."""
        if not self.schedule:
            return self.data
        peak = self._predictor.peak
        lot = cast(SteppedModel, peak.model).lot
        last = {name: self._tested(name)[-1] for name in self.schedule}
        data = replace(self.data, stresses={**self.data.stresses, **last})
        at, location = lot.condition(data.stresses), self._location(data.stresses)
        return _retimed(data, lambda x: lot.log_exposure(peak.point, x, at) + location)

    def _as_plotted(self) -> Self:
        """A plot shows the model at constant stresses, and also if the data reject it."""
        return replace(self, data=self._steady_data, schedule={}, named=True)

    def _parameter(self, name: str) -> Quantity | float:
        """A parameter as a quantity; or its value, if it was held."""
        values, population = {"sigma": self.sigma} | self.parameters, self._population
        one_of("parameter", name, values)
        peak = self._predictor.peak
        if extra := peak.model.extras.get(name):
            quantity = coordinate(peak, extra.position, extra.value)
            return values[name] if quantity.ends[0] == quantity.ends[1] else quantity
        if name in ("sigma", "shape"):
            free = quantities.sigma(population, inverse=name == "shape")
            return values[name] if self.fixed_shape else free
        if name == "intercept":
            return quantities.intercept(population)
        return values[name] if name in self.assumed else quantities.coefficient(population, name)

    def _in_range(self, name: str, values: ArrayLike) -> Values:
        """Check values of a parameter."""
        model = self._predictor.peak.model
        if not (extra := model.extras.get(name)):
            return (positive if name in ("sigma", "shape", "scale") else finite)(name, values)
        low, high = extra.value(np.array(model.ends(extra.position)))
        rule = f"from {low:g} to {high:g}"
        return require(name, finite(name, values), lambda x: (x >= low) & (x <= high), rule)

    def _location(self, stresses: Mapping[str, Values]) -> Values:
        columns = np.broadcast_arrays(0.0, *(stresses[name] for name in self.stress))
        flat = {name: x.ravel() for name, x in zip(self.stress, columns[1:], strict=True)}
        lot, point = self._population, self._predictor.peak.point
        return lot.location(point, lot.condition(flat)).reshape(columns[0].shape)

    def _life_ratio(self, at: Mapping[str, Values], reference: Mapping[str, Values]) -> Values:
        """The acceleration factor without an interval. An assumed law gives it without failures."""
        return np.exp(self._location(at) - self._location(reference))

    def _need_failures(self) -> None:
        if self._predictor.no_failures:
            raise NoEstimateError(
                "No unit failed, so there is no fitted distribution. Ask for a bound on a "
                "quantile or a reliability instead.",
                code="no_failures",
            )


def _gradient(parameter: Quantity | float, point: Values) -> Values:
    if not isinstance(parameter, Quantity):
        return np.zeros_like(point)
    return differentiate(lambda p: parameter.report(parameter.working(p)), point, {})[1]


@np.errstate(divide="ignore")
def _retimed(data: LifeData, move: Callable[[Values], Values]) -> LifeData:
    """The data with the logarithm of every time moved."""
    moved = move(np.log([data.time_lower, data.time_upper, entry_ages(data)]))
    lower, upper, entry = np.exp(np.where(np.isfinite(moved), moved.clip(-700, 700), moved))
    return replace(data, time_lower=lower, time_upper=upper, entry=entry)
