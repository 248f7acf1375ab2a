"""Which model of life is meant, and the peak of its likelihood on some data."""

from collections.abc import Container, Iterable, Mapping
from dataclasses import dataclass, field, replace
from typing import Self

import numpy as np

from ..acceleration import DRIVE, LAWS, THERMAL_LAWS, electronvolts, polarity
from ..checks import InputError, NoEstimateError, Values, by_name, one_of, positive, require, single
from ..distributions import FAMILIES
from ..junction import JUNCTION
from ..lifedata import LifeData, end_times, need_stress
from ..likelihood.life_model import OnePopulation, Sample
from ..likelihood.lots import Population
from ..likelihood.newton import Peak, maximise
from ..likelihood.single import SingleLife
from ..likelihood.stepped import SteppedLot, SteppedModel, Steps
from ..likelihood.weak import weak_peak
from ..notes import Choice, option
from ..wording import counted

_RESERVED = ("intercept", "sigma", "shape", "weak_fraction", "random_rate")
_MOST_STEPS, MOST_PARTS = 50, 20


@dataclass(frozen=True)
class Specification:
    """The arguments of :func:`fit`, checked. A rival model is a copy with some of them replaced."""

    distribution: str
    laws: Mapping[str, str] = field(default_factory=dict)
    assumed: Mapping[str, float] = field(default_factory=dict)
    sigma: float | None = None
    schedule: Steps = field(default_factory=dict)
    weak: bool = False
    random: bool = False

    @np.errstate(all="ignore")
    def fitted(self, data: LifeData) -> tuple[Peak, Population]:
        """The peak, and the population whose parameters it holds. Nothing is asked or checked."""
        sample = sample_of(data, self.laws)
        lot = Population.scaled_to(  # centred on the failures, where the information is
            FAMILIES[self.distribution],
            self.laws,
            self.assumed,
            stresses=sample.stresses,
            log_time=sample.typical_log_times(),
            weights=sample.failed_count if sample.failures else sample.count,
        )
        if self.schedule:
            constant = sample_of(data, [name for name in self.laws if name not in self.schedule])
            stepped_lot = SteppedLot(lot, self.schedule)
            return _peak_of(SteppedModel(stepped_lot, lot, constant, self.sigma)), lot
        model = SingleLife(lot, sample, self.sigma)
        return weak_peak(model, random=self.random) if self.weak else _peak_of(model), lot

    def with_own_scales(self, data: LifeData, group: Values) -> tuple[Self, LifeData]:
        """The model, and its data, in which each group of rows has a scale of its own.

        That is a linear law in a stress, ``"group NAME"``, that is 1 in the group and 0 elsewhere.
        """
        marks = {f"group {name}": group == name for name in np.unique(group)[1:]}
        marked = replace(data, stresses={**data.stresses, **marks})
        return replace(self, laws={**self.laws, **dict.fromkeys(marks, "linear")}), marked


def sample_of(data: LifeData, stresses: Iterable[str], mode: Values = 0) -> Sample:
    """The data, with the ``stresses`` named, as the likelihood takes them."""
    columns = {name: data.stresses[name] for name in stresses}
    return Sample(data.time_lower, data.time_upper, data.count, columns, data.entry, mode)


def _peak_of(model: OnePopulation) -> Peak:
    """Without failures there is no peak, but a point from which to look for the one bound."""
    if model.sample.failures:
        return maximise(model)
    cures, fitted = [], model.population.fitted
    if model.sigma is None:
        constant = f" ({option('distribution', 'exponential')})" if fitted else ""
        cures.append(f"assume a shape ({option('shape')}) or a constant rate{constant}")
    if fitted:
        wanted = option("assume", dict.fromkeys(fitted, ...))
        cures.append(f"give each stress's coefficient ({wanted})")
    constant_rate = Choice("A constant rate, no wear-out", {"distribution": "exponential"})
    if cures:
        raise NoEstimateError(
            "No unit failed, so life has no estimate, only a lower bound. For that bound, "
            f"{'; and '.join(cures)}.",
            code="no_failures",
            choices=[] if fitted else [constant_rate],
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


def checked_assumptions(
    laws: Mapping[str, str], assume: Mapping[str, float] | None, stresses: Mapping[str, Values]
) -> dict[str, float]:
    assumed = {name: single(name, value) for name, value in by_name("assume", assume).items()}
    for name, value in assumed.items():
        _need_law(name, laws, f"{option('assume', {name: value})} names a stress that")
        if laws[name] in THERMAL_LAWS:
            electronvolts(f"The coefficient of {name}", value)
        elif value * polarity(name, stresses[name]) > 0 and DRIVE.search(name):
            raise InputError(
                f"By {option('assume', {name: value})} life would rise with the size of {name}. "
                f"If life goes as stress to the power -n, the coefficient is -n: give {-value:g}.",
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


def stepped(
    data: LifeData, schedule: Steps, laws: Mapping[str, str], assumed: Container[str]
) -> tuple[Steps, LifeData]:
    """Check a schedule, and give the data the stresses at which each unit failed or left.

    It comes back with every stress's value from each time at which any changed during the test.
    """
    tables, ends = {}, end_times(data)
    for name, own in by_name("schedule", schedule).items():
        if not (isinstance(own, Mapping) and 0 in own and len(own) <= _MOST_STEPS):
            raise InputError(
                f"The schedule of {name} must give its value from each time on, such as 70 from 0 "
                f"and 90 from 1000. It must start at 0, and have at most {_MOST_STEPS} steps.",
                code="bad_schedule",
            )
        _need_law(name, laws, f"The stepped stress {name}")
        heats = laws[name] in THERMAL_LAWS or DRIVE.search(name)
        if heats and JUNCTION in laws and JUNCTION not in schedule:
            cause = f"{JUNCTION} changes with {name}. Give its steps too, in {option('schedule')}."
            raise InputError(cause, code="conflicting_options")
        require(f"A time in the schedule of {name}", list(own), lambda x: x >= 0, "0 or more")
        tables[name] = {float(t): single(name, x) for t, x in own.items() if t < ends.max()}
        if name not in assumed and len(set(tables[name].values())) == 1:
            raise InputError(
                f"Every unit had failed or left before {name} changed, so its effect cannot be "
                "estimated. Check that the schedule's times are in the unit of the data's.",
                code="bad_schedule",
            )
    starts = sorted({time for own in tables.values() for time in own})
    steps = {
        name: {start: own[max(time for time in own if time <= start)] for start in starts}
        for name, own in tables.items()
    }
    # A failure at the very moment of a change belongs to the step that is ending.
    last = np.maximum(np.searchsorted(starts, ends) - 1, 0)
    at_end = {name: np.array(list(own.values()))[last] for name, own in steps.items()}
    return steps, replace(data, stresses={**data.stresses, **at_end})


def part_names(
    names: Values, needed: Values, label: str, kind: str, *, fewest: int = 1
) -> tuple[str, ...]:
    """The modes or groups in order, from the ``names`` in the rows that need one."""
    if (unnamed := needed & (names == "")).any():
        cause = f"Row {unnamed.argmax() + 1} of the data has no {kind} in {label!r}."
        raise InputError(f"{cause} Name it, if need be as unknown.", code="missing_label")
    found = tuple(np.unique(names[needed]).tolist())
    if not fewest <= len(found) <= MOST_PARTS:
        raise NoEstimateError(
            f"{label!r} names {counted(len(found), kind)}, and {fewest} to {MOST_PARTS} are "
            f"needed. Choose the column that holds the {kind}.",
            code="bad_label",
        )
    return found
