"""Competing failure modes: a fit for each, and life with all of them acting."""

from __future__ import annotations

from collections.abc import Collection, Mapping
from contextlib import suppress
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Any, Self, Unpack

import numpy as np
from numpy.typing import ArrayLike

from ..checks import InputError, NoEstimateError, by_name, one_of, positive, probability
from ..estimate import Estimate
from ..lifedata import LifeData, as_life_data, label_values
from ..likelihood import quantities
from ..likelihood.intervals import Quantity
from ..likelihood.modes import CompetingModes, ModesModel
from ..likelihood.newton import maximise
from ..likelihood.predictor import LevelSideMethod, Make, Predictor, method_name
from ..notes import Choice, Note, about_mode, assumption, notes_of_parts, option
from ..progress import steps
from ..summaries import life, numbers
from ..summaries.phrases import estimate_table, interval_sentence, number, where
from ..summaries.request import Request, Summarised
from ..summaries.tree import Section, Summary
from ..wording import in_unit, listed, with_unit
from .cautions import lot_notes
from .fitting import fit
from .lifefit import LifeFit
from .predictions import Condition, Predictions
from .specification import checked_assumptions, checked_laws, part_names, sample_of

_INDEPENDENCE = assumption(
    "independent_modes",
    "The modes are taken to act independently. Such data cannot test that, since each unit shows "
    "only the mode that came first; what removing a mode would buy rests on it.",
)
_LEAST_GAIN = 1e-6
"""A gain in ln(life) below this is none, and is lost in rounding."""
_SETTINGS = ("distribution", "stress", "shape", "sigma", "assume")


@dataclass(frozen=True, repr=False, eq=False)
class ModesFit(Predictions, Summarised):
    """What :func:`fit_modes` returns. Its predictions are for all modes acting together.

    The methods take the arguments of :class:`LifeFit`'s.

    Attributes
    ----------
    data : LifeData
    stress : dict
        Every stress that any mode has a law for.
    modes : dict of LifeFit
        Life if that mode acted alone. After inspections the modes are fitted together, and each
        fit's log-likelihood and AIC are those of the whole.
    log_likelihood : float
    """

    data: LifeData
    stress: Mapping[str, str]
    modes: Mapping[str, LifeFit]
    log_likelihood: float
    _notes: tuple[Note, ...]
    _predictor: Predictor
    _lot: CompetingModes

    @cached_property
    def notes(self) -> tuple[Note, ...]:  # type: ignore[override]
        """All that is said of the data, of the whole fit and of each mode."""
        return tuple(dict.fromkeys([*self.data.notes, *self._notes, *notes_of_parts(self.modes)]))

    def share(
        self, mode: str, time: ArrayLike, at: Condition = None, **how: Unpack[LevelSideMethod]
    ) -> Estimate:
        """The share of the failures by a time that this mode causes."""
        index = list(self.modes).index(one_of("mode", mode, self.modes))

        def make(lot: CompetingModes, when: float, condition: Any) -> Quantity | float:
            def log_odds(point: Any) -> Any:
                own, others = lot.race(index, point, (-np.inf, np.log(when)), condition)
                return np.log(own / others)[..., 0]

            # The share falls if a rival reaches sooner the fraction that has failed by then.
            spent = lot.cumulative_hazard(self._predictor.peak.point, np.log(when), condition)[0]
            parts = [quantities.quantile(m, -np.expm1(-spent), x) for m, x in lot.each(condition)]
            del parts[index]
            return Quantity(log_odds, lambda x: 1 / (1 + np.exp(-x)), parts=parts) if parts else 1.0

        return super()._estimate(make, [positive("time", time)], at, how)

    def without(self, mode: str) -> Self:
        """The same fit with one mode removed, as by a redesign that leaves the others alone."""
        one_of("mode", mode, self.modes)
        if len(self.modes) == 1:
            raise InputError(f"{mode!r} is the only mode left, and without it nothing would fail.")
        left = {name: x for name, x in self.modes.items() if name != mode}
        lots = [x for name, x in zip(self.modes, self._lot.modes, strict=True) if name != mode]
        return replace(self, modes=left, _lot=CompetingModes(lots))

    def gain_without(
        self,
        mode: str,
        fraction: ArrayLike = 0.1,
        at: Condition = None,
        **how: Unpack[LevelSideMethod],
    ) -> Estimate:
        """The factor by which removing a mode would lengthen a quantile of life, B10 by default."""
        rest, index = self.without(mode)._lot, list(self.modes).index(mode)

        def make(lot: CompetingModes, failed: float, condition: Any) -> Quantity:
            spent, others = -np.log1p(-failed), condition[:index] + condition[index + 1 :]

            def log_log_gain(point: Any) -> Any:
                gap = rest.log_time(point, spent, others) - lot.log_time(point, spent, condition)
                return np.log(np.maximum(gap[..., 0], _LEAST_GAIN))

            def miss(point: Any, value: float) -> Any:
                """At the earlier time, the mode must make up what the others lack."""
                when = rest.log_time(point, spent, others) - np.exp(value)
                own = lot.modes[index].cumulative_hazard(point, when, condition[index])
                return np.log(own / (spent - rest.cumulative_hazard(point, when, others)))[..., 0]

            ends = np.log(_LEAST_GAIN), np.log(700)
            parts = [quantities.quantile(rival, failed, x) for rival, x in rest.each(others)]
            return Quantity(log_log_gain, lambda x: np.exp(np.exp(x)), miss, ends=ends, parts=parts)

        return super()._estimate(make, [probability("fraction", fraction)], at, how)

    def _estimate(
        self, make: Make, arguments: list[Any], at: Condition, how: LevelSideMethod
    ) -> Estimate:
        def with_parts(lot: CompetingModes, *entry: Any) -> Quantity | float:
            whole = make(lot, *entry)
            parts: list[Any] = [make(mode, *entry[:-1], x) for mode, x in lot.each(entry[-1])]
            return replace(whole, parts=parts) if isinstance(whole, Quantity) else whole

        return super()._estimate(with_parts, arguments, at, how)

    def _need_acceptance(self) -> None:
        for name, mode in self.modes.items():
            mode._need_acceptance(f"The mode {name!r}: ")

    def _as_plotted(self) -> Self:
        return replace(self, modes={name: x._as_plotted() for name, x in self.modes.items()})

    def _sections(self) -> list[Section]:
        parts = (life.of_part(name, x._sections()) for name, x in self.modes.items())
        return [section for part in parts for section in part]

    def _summary(self, asked: Request) -> Summary:
        """The lot as a whole, then what each mode costs it, and then each mode alone."""
        asked, unit = asked.checked(self), self.data.time_unit
        parts = {x: self.modes[x]._as_part(f"{x} alone", asked) for x in steps("mode", self.modes)}
        found = numbers.fitted(self, asked, next(iter(parts.values()))["interval_method"])
        if method_name(asked.method) == "exact":  # for each mode; their sum has no exact bounds
            asked = replace(asked, method="auto")
        found, shares, removal = numbers.predictions(self, found, asked), {}, {}
        for name in steps("removing mode", self.modes):
            own: dict[str, Any] = {"shares": [], "b10_without": None, "gain_without": None}
            if len(parts) > 1 and numbers.predicts(found):
                for time in asked.times or [found["b10"].estimate]:
                    share = self.share(name, time, asked.use, **asked.how())
                    own["shares"].append({"time": time, "share": share})
                    shares[f"{name}, by {in_unit(number(time), unit)}"] = share
                of_life = {"at": asked.use, **asked.how("lower")}
                own["b10_without"] = self.without(name).quantile(0.1, **of_life)
                own["gain_without"] = self.gain_without(name, 0.1, **of_life)
            removal[with_unit(f"B10 without {name}", unit)] = own["b10_without"]
            removal[f"B10 without {name}, over B10 now"] = own["gain_without"]
            parts[name] = parts[name]._with(own)
        found = found._with({"modes": parts}, *notes_of_parts(parts))
        table = life.predictions_section(found).table
        how = interval_sentence(found["b10"]) if table else []
        plots = [life.figure("lot", self, asked), life.figure("hazard", self, asked)]
        sections = [
            Section(f"All modes acting together{where(asked.use)}", how, table, plots),
            Section("Each mode's share of the failures", (), estimate_table(shares)),
            Section("What removing a mode would buy", (), estimate_table(removal)),
            *(section for part in parts.values() for section in part.sections),
            life.account(self.data, self.stress),
        ]
        verdict = numbers.judge(self, found, asked)
        return replace(found, answer=life.answer(found), verdict=verdict, sections=sections)


@np.errstate(all="ignore")
def fit_modes(
    data: LifeData,
    label: str,
    distribution: str | None = None,
    *,
    each: Mapping[str, Mapping[str, Any]] | None = None,
    pool: Collection[str] = (),
    **common: Any,
) -> ModesFit:
    """Fit a life distribution to each failure mode, the modes competing independently.

    Parameters
    ----------
    data : LifeData
    label : str
        The name of the data's label that gives each failure's mode.
    distribution, stress, shape, sigma, assume
        As for :func:`fit`. They apply to every mode, and each gets coefficients of its own. But
        modes differ in what stress does to them, so it asks before several share ``assume``.
    each : dict, optional
        Other values of those five for single modes, as in
        ``{"facet": {"distribution": "exponential"}}``.
    pool : list of str, optional
        As for :func:`fit`: stresses for which no mode is to have a law.

    Examples
    --------
    >>> import laserlife_helpers as ll
    >>> modes = ["facet", "wear", "facet", "facet", ""]
    >>> data = ll.LifeData.from_times([1, 2, 3, 4, 10], [1, 1, 1, 1, 0], labels={"mode": modes})
    >>> round(ll.fit_modes(data, "mode", "exponential").share("facet", 5).estimate, 3)
    0.75
    """
    data = as_life_data(data)
    modes, failed = label_values(data, label), data.time_upper < np.inf
    names = part_names(np.where(np.char.lower(modes) == "none", "", modes), failed, label, "mode")
    index = np.where(failed, np.searchsorted(names, modes), -1)
    own = by_name("each", each)
    for name, settings in own.items():
        if name not in names:
            raise InputError(
                f"No unit failed by the mode {name!r}, only by {listed(names)}. Correct its name, "
                "or leave out its settings, and the answer leaves out that mode. To bound it "
                "apart, fit a copy of the data with no modes and every unit a survivor, giving "
                f"{option('shape')} and any {option('assume')}."
            )
        by_name(f"each[{name!r}]", settings)
    common, fits = {"distribution": distribution, **common}, {}
    for name in names:
        alone = replace(data, time_upper=np.where(modes == name, data.time_upper, np.inf))
        fits[name] = _alone(name, alone, common, own.get(name, {}))
    laws = {name: law for x in fits.values() for name, law in x.stress.items()}
    checked_assumptions(laws, common.get("assume"), data.stresses)
    heirs = {name: x for name, x in fits.items() if x.assumed and "assume" not in own.get(name, {})}
    if len(heirs) > 1:
        raise _whose_assumption(heirs, own)
    notes = (_INDEPENDENCE, *lot_notes(data, laws, pool))
    peaks: list[Any] = [x._predictor.peak for x in fits.values()]
    start = np.concatenate([peak.point for peak in peaks])
    whole = ModesModel(sample_of(data, laws, mode=index), [peak.model for peak in peaks], start)
    best, tied = maximise(whole), whole.sample.inspected
    for (name, x), lot in zip(fits.items(), whole.lot.modes, strict=True):
        # After inspections the modes have no likelihoods of their own.
        x = LifeFit._from_peak(x.distribution, x.data, best, lot, named=x.named) if tied else x
        fits[name] = replace(x, _mode=name, _tied=tied, _notes=())
    return ModesFit(data, laws, fits, best.value, notes, Predictor(best), whole.lot)


def _alone(mode: str, data: LifeData, common: dict[str, Any], own: Mapping[str, Any]) -> LifeFit:
    """The fit of one mode, to data in which the others' failures are survivors."""
    if others := [option(key) for key in {**common, **own} if key not in _SETTINGS]:
        raise InputError(
            f"A fit of modes takes {', '.join(_SETTINGS)}, but not {' or '.join(others)}. For weak "
            "units or a stepped stress, fit one mode, with the others' failures as survivors.",
            code="conflicting_options",
        )
    laws = checked_laws(data, own.get("stress", common.get("stress")))
    held = {name: x for name, x in by_name("assume", common.get("assume")).items() if name in laws}
    try:
        with about_mode(mode):
            return fit(data, pool=data.stresses, **{**common, "assume": held, **own})
    except NoEstimateError as error:
        cause = f"The mode {mode!r} has no estimate. {error.cause} A rare mode can also be given"
        raise NoEstimateError(f"{cause} the name of a similar one.", code=error.code) from None


def _whose_assumption(fits: Mapping[str, LifeFit], each: Mapping[str, Any]) -> InputError:
    """The question about a coefficient that was assumed for no mode in particular."""

    def choice(meaning: str, holders: Collection[str]) -> Choice:
        held = {name: x.assumed if name in holders else {} for name, x in fits.items()}
        own = {name: {**each.get(name, {}), "assume": x} for name, x in held.items()}
        return Choice(meaning, {"each": {**each, **own}})

    needy = set(fits)  # the modes whose failures give no coefficients
    for name, x in fits.items():
        with suppress(NoEstimateError):
            replace(x._specification, assumed={}).fitted(x.data)
            needy.remove(name)
    alone = [choice(f"Of {x} alone; fit the rest", [x]) for x in fits if needy <= {x}]
    example = option("each", {"MODE": {"assume": ...}})
    return InputError(
        "Modes differ in what stress does to them, and one mode's coefficient can give another far "
        f"too long a life. Give each its own with {example}, or say whose {option('assume')} is.",
        code="shared_assumption",
        choices=[*alone, choice("Of every one of these modes", fits)],
    )
