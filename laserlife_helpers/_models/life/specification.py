"""Which model of life is meant, and the peak of its likelihood on some data."""

from __future__ import annotations

import re
from collections.abc import Mapping
from dataclasses import dataclass, field, replace
from typing import Any, TypeAlias

import numpy as np

from ..acceleration import LAWS, THERMAL_LAWS, electronvolts
from ..checks import InputError, NoEstimateError, Values, by_name, one_of, positive, require, single
from ..distributions import FAMILIES
from ..junction import JUNCTION
from ..lifedata import LifeData, end_times
from ..likelihood.life_model import Sample
from ..likelihood.lots import Population
from ..likelihood.newton import Peak, maximise
from ..likelihood.single import SingleLife, population_for
from ..likelihood.stepped import Schedule, SteppedLot, SteppedModel
from ..likelihood.weak import WeakLot, WeakModel
from ..notes import Choice, option

Steps: TypeAlias = Mapping[str, Mapping[float, float]]
"""For each stepped stress, its value from each time on."""
_RESERVED = ("intercept", "sigma", "shape", "weak_fraction", "random_rate")
_DRIVE = re.compile("current|volt|power|_(ma|k?v|m?w)$")
"""The names of stresses that cannot lengthen life."""
_MOST_STEPS = 50


@dataclass(frozen=True)
class Specification:
    """The arguments of :func:`fit`, checked. A rival model is a copy with some of them replaced."""

    distribution: str
    laws: Mapping[str, str] = field(default_factory=dict)
    assumed: Mapping[str, float] = field(default_factory=dict)
    sigma: float | None = None
    weak: bool = False
    random: bool = False
    schedule: Steps = field(default_factory=dict)

    @np.errstate(all="ignore")
    def fitted(self, data: LifeData) -> tuple[Peak, Population]:
        """The peak, and the population whose parameters it holds. Nothing is asked or checked."""
        if self.schedule:
            in_steps = self._stepped_model(data)
            return _peak_of(in_steps), in_steps.lot.population
        model = self.single_model(data)
        return maximise(self._weak_model(model)) if self.weak else _peak_of(model), model.lot

    def single_model(self, data: LifeData) -> SingleLife:
        """The model of one population at constant stresses."""
        sample = sample_of(data, self.laws)
        lot = population_for(sample, FAMILIES[self.distribution], self.laws, self.assumed)
        return SingleLife(lot, sample, self.sigma)

    def with_own_scales(self, data: LifeData, group: Values) -> tuple[Specification, LifeData]:
        """The model, and its data, in which each group of rows has a scale of its own.

        That is a linear law in a stress, ``"group NAME"``, that is 1 in the group and 0 elsewhere.
        """
        marks = {f"group {name}": group == name for name in np.unique(group)[1:]}
        marked = replace(data, stresses={**data.stresses, **marks})
        return replace(self, laws={**self.laws, **dict.fromkeys(marks, "linear")}), marked

    def _weak_model(self, whole: SingleLife) -> WeakModel:
        """``whole`` is the model in which every unit can fail."""
        sample = whole.sample
        if not sample.failures:
            cause = "No unit failed, so no weak fraction shows. Fit without it."
            raise NoEstimateError(cause, code="no_failures")
        if sample.looked_at_once and not np.ptp(sample.upper[sample.failed]):
            raise NoEstimateError(
                f"All the failures, {sample.failures / sample.count.sum():.2%} of the units, came "
                "before one inspection, so when the weak units fail cannot be fitted. Inspect "
                "earlier, or quote that share as it is.",
                code="one_inspection",
            )
        mean_rate = sample.failures / (sample.count @ (sample.end_times - sample.entry_ages))
        lot = WeakLot(whole.lot, mean_rate if self.random else None)
        return WeakModel(lot, sample, self.sigma, maximise(whole).point)

    def _stepped_model(self, data: LifeData) -> SteppedModel:
        schedule = _as_arrays(self.schedule)
        for name, levels in schedule.levels.items():
            if name not in self.assumed and not np.ptp(levels):
                raise InputError(
                    f"Every unit had failed or left before {name} changed, so its effect cannot be "
                    "estimated. Check that the schedule's times are in the unit of the data's.",
                    code="bad_schedule",
                )
        sample = sample_of(data, [name for name in self.laws if name not in self.schedule])
        # The steps are added as rows of no weight, so that the stresses are scaled to their range.
        steps = schedule.starts.size
        stresses = {
            name: np.r_[x, schedule.levels.get(name, np.full(steps, x[0]))]
            for name, x in data.stresses.items()
        }
        log_time = np.pad(sample.typical_log_times(), (0, steps), "edge")
        weights = np.pad(sample.failed_count if sample.failures else sample.count, (0, steps))
        family = FAMILIES[self.distribution]
        lot = Population.scaled_to(family, self.laws, self.assumed, stresses, log_time, weights)
        return SteppedModel(SteppedLot(lot, schedule), sample, self.sigma)


def sample_of(data: LifeData, stresses: Any, mode: Values = 0) -> Sample:
    """The data, with the ``stresses`` named, as the likelihood takes them."""
    columns = {name: data.stresses[name] for name in stresses}
    return Sample(data.time_lower, data.time_upper, data.count, columns, data.entry, mode=mode)


def _peak_of(model: SingleLife | SteppedModel) -> Peak:
    """Without failures there is no peak, but a point from which to look for the one bound."""
    if model.sample.failures:
        return maximise(model)
    cures, choices = [], [Choice("A constant failure rate", {"distribution": "exponential"})]
    if model.sigma is None:
        constant = option("distribution", "exponential")
        cures.append(f"assume a constant rate with {constant}, or a shape ({option('shape')})")
    if model.lot.fitted:
        wanted = option("assume", dict.fromkeys(model.lot.fitted, ...))
        cures.append(f"give each stress's coefficient ({wanted})")
    if cures:
        raise NoEstimateError(
            "No unit failed, so life has no estimate, only a lower bound. For that bound, "
            f"{'; and '.join(cures)}.",
            code="no_failures",
            choices=[] if model.lot.fitted else choices,
        )
    return Peak(model, model.starts()[0], 0.0, np.eye(2))


def checked_laws(data: LifeData, stress: Mapping[str, str] | None) -> dict[str, str]:
    if stress is not None and not isinstance(stress, Mapping):
        raise InputError('stress must give a law by name, as in {"temperature_c": "arrhenius"}.')
    for name, law in (stress or {}).items():
        need_stress(data, name)
        if name in _RESERVED:
            raise InputError(f"{name!r} is the name of a parameter. Rename that stress.")
        thermal = one_of(f"The law for {name}", law, LAWS) in THERMAL_LAWS
        if thermal and name.lower().endswith("_k") and data.stresses[name].max() < 273:
            raise InputError(
                f"Every {name} is below freezing, and so is probably in Celsius. Give Celsius, "
                "even for a test that really was so cold, under a name that ends in _c.",
                code="temperature_scale",
            )
    return dict(stress or {})


def need_stress(data: LifeData, name: str) -> None:
    if name not in data.stresses:
        known = ", ".join(data.stresses) or "none"
        problem = f"The data have no stress {name!r}. Their stresses are: {known}."
        raise InputError(f"{problem}\n{data.source}".strip(), code="unknown_stress")


def checked_assumptions(
    laws: Mapping[str, str], assume: Mapping[str, float] | None
) -> dict[str, float]:
    assumed = {name: single(name, value) for name, value in by_name("assume", assume).items()}
    for name, value in assumed.items():
        _need_law(name, laws, f"{option('assume', {name: value})} names a stress that")
        if laws[name] in THERMAL_LAWS:
            electronvolts(f"The coefficient of {name}", value)
        elif value > 0 and _DRIVE.search(name.lower()):
            raise InputError(
                f"By {option('assume', {name: value})} life would rise with {name}. Where life "
                f"goes as stress to the power -n, the coefficient is -n: give {-value:g}.",
                code="wrong_sign",
            )
    return assumed


def _need_law(name: str, laws: Mapping[str, str], subject: str) -> None:
    if name not in laws:
        cause = f"{subject} has no law. Give it one with {option('stress', {name: ...})}."
        raise InputError(cause, code="needs_option")


def fixed_sigma(distribution: str, shape: Values, sigma: Values) -> float | None:
    if shape is None and sigma is None:
        return 1.0 if distribution == "exponential" else None
    if distribution == "exponential":
        cause = "The exponential has shape 1. For another shape, fit the Weibull."
        raise InputError(cause, code="conflicting_options")
    if shape is None:
        return single("sigma", positive("sigma", sigma))
    if sigma is not None or distribution != "weibull":
        raise InputError(
            f"Give {option('shape')} (1/sigma) for a Weibull, or {option('sigma')} for a lognormal "
            "or log-logistic, and not both.",
            code="conflicting_options",
        )
    return 1 / single("shape", positive("shape", shape))


def stepped(data: LifeData, schedule: Steps, laws: Mapping[str, str]) -> tuple[Steps, LifeData]:
    """Check a schedule, and give the data the stresses at which each unit failed or left.

    It comes back with every stress's value from each time at which any changed during the test.
    """
    tables = {}
    for name, own in by_name("schedule", schedule).items():
        if not (isinstance(own, Mapping) and 0 in own and len(own) <= _MOST_STEPS):
            raise InputError(
                f"The schedule of {name} must give its value from each time on, such as 70 from 0 "
                f"and 90 from 1000. It must start at 0, and have at most {_MOST_STEPS} steps.",
                code="bad_schedule",
            )
        _need_law(name, laws, f"The stepped stress {name}")
        heats = laws[name] in THERMAL_LAWS or _DRIVE.search(name.lower())
        if heats and JUNCTION in laws and JUNCTION not in schedule:
            cause = f"{JUNCTION} changes with {name}. Give its steps too, in {option('schedule')}."
            raise InputError(cause, code="conflicting_options")
        require(f"A time in the schedule of {name}", list(own), lambda x: x >= 0, "0 or more")
        tables[name] = {float(time): single(name, value) for time, value in own.items()}
    end = end_times(data).max()
    starts = sorted({time for own in tables.values() for time in own if time < end})
    steps = {
        name: {start: own[max(time for time in own if time <= start)] for start in starts}
        for name, own in tables.items()
    }
    arrays = _as_arrays(steps)
    last = {name: x[arrays.step_at(end_times(data))] for name, x in arrays.levels.items()}
    return steps, replace(data, stresses={**data.stresses, **last})


def _as_arrays(schedule: Steps) -> Schedule:
    """Of a checked schedule, whose stresses share their times."""
    levels = {name: np.array(list(own.values())) for name, own in schedule.items()}
    return Schedule(np.array(list(next(iter(schedule.values())))), levels)
