"""Lots, suppliers or designs side by side."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field, replace
from functools import cached_property
from typing import Any, Self, Unpack, cast

import numpy as np

from ..checks import InputError, NoEstimateError, one_of, probability, single
from ..estimate import Estimate
from ..lifedata import LifeData, as_life_data, label_values
from ..likelihood import quantities
from ..likelihood.intervals import Quantity
from ..likelihood.life_model import SeparateTests
from ..likelihood.newton import Peak
from ..likelihood.predictor import LevelSideMethod, Predictor, method_name
from ..notes import Note, assumption, notes_of_parts, warning
from ..progress import steps
from ..summaries import life, numbers
from ..summaries.phrases import estimate_table, interval_sentence, outcome_text, where
from ..summaries.request import Request, Summarised
from ..summaries.tree import Section, Summary
from ..wording import listed
from .cautions import SIGNIFICANCE
from .diagnostics import RatioTest, ratio_test
from .fitting import fit
from .lifefit import LifeFit
from .predictions import Condition
from .specification import part_names


@dataclass(frozen=True, repr=False, eq=False)
class GroupComparison(Summarised):
    """What :func:`compare_groups` returns.

    Attributes
    ----------
    data : LifeData
    names : tuple of str
        Of all the groups.
    fits : dict of LifeFit
        Each group's own fit, in order of name. A group that has none is named in ``warnings``.
    same_life : RatioTest or None
        One scale for all groups against one each, with the other parameters shared.
    same_shape : RatioTest or None
        A shared shape, and shared stress coefficients, against the groups' own.
    """

    data: LifeData
    names: tuple[str, ...]
    fits: Mapping[str, LifeFit]
    same_life: RatioTest | None = None
    same_shape: RatioTest | None = None
    _notes: tuple[Note, ...] = ()
    _shared: LifeFit | None = None
    _marks: Mapping[str, Condition] = field(default_factory=dict)
    """The condition that stands for each group in the fit with a shared shape."""

    @cached_property
    def notes(self) -> tuple[Note, ...]:  # type: ignore[override]
        """All that is said of the data, of each group and of their comparison."""
        return tuple(dict.fromkeys([*self.data.notes, *notes_of_parts(self.fits), *self._notes]))

    def life_ratio(
        self,
        group: str,
        reference: str,
        fraction: float | None = None,
        at: Condition = None,
        **how: Unpack[LevelSideMethod],
    ) -> Estimate:
        """The life of one group over that of another.

        By default the groups share their shape, so that all quantiles have the same ratio. Given a
        ``fraction``, such as 0.1 for B10, it is the ratio of that quantile by the groups' own fits,
        at the condition ``at``.
        """
        if fraction is not None:
            pair = [self.fits[one_of("group", name, self.fits)] for name in (group, reference)]
            failed = single("fraction", probability("fraction", fraction))
            return _quantile_ratio(pair, failed, at, how)
        if self._shared is None:
            cause = "These groups have no fit with a shared shape. Give a fraction."
            raise NoEstimateError(cause, code="not_compared")
        use, test = (self._marks[one_of("group", name, self._marks)] for name in (group, reference))
        return self._shared.acceleration_factor(use=use, test=test, **how)

    def _as_plotted(self) -> Self:
        return replace(self, fits={name: x._as_plotted() for name, x in self.fits.items()})

    def _sections(self) -> list[Section]:
        parts = (life.of_part(name, x._sections()) for name, x in self.fits.items())
        return [self._compared(self._ratios(Request()), {}), *(x for part in parts for x in part)]

    def _summary(self, asked: Request) -> Summary:
        if not self.fits:
            raise NoEstimateError(" ".join(self.warnings), code="group_not_fitted")
        first = next(iter(self.fits.values()))
        asked = asked.checked(first)
        parts = {name: self.fits[name]._as_part(name, asked) for name in steps("group", self.fits)}
        method, ratios = next(iter(parts.values()))["interval_method"], self._ratios(asked)
        failed = any(part["failures"] for part in parts.values())
        plots = [life.figure("lot", self, asked)] if failed else []
        sections = [
            replace(self._compared(ratios, asked.use), figures=plots),
            *(section for part in parts.values() for section in part.sections),
            life.account(self.data, first.stress),
        ]
        each = (numbers.judge(self.fits[x], part, asked, f" of {x}") for x, part in parts.items())
        verdict = numbers.worst(each)
        if verdict and len(parts) < len(self.names):
            unknown = Estimate(None, None, None, level=asked.level, method=method)
            verdict = replace(verdict, rate=unknown, subject="the rate of a group without a fit")
        checks = {"same_life": self.same_life, "same_shape": self.same_shape}
        values = {"groups": parts, "checks": checks, "ratios": ratios}
        found = numbers.counts(self.data, asked, method)
        found = found._with(values, *self.notes, *notes_of_parts(parts))
        answer = " ".join(f"{name}: {part.answer}" for name, part in parts.items())
        return replace(found, answer=answer, verdict=verdict, sections=sections)

    def _ratios(self, asked: Request) -> list[dict[str, Any]]:
        """Each group's life over the first's: with a shared shape, and at B10 by their own fits."""
        if method_name(asked.method) in ("exact", "bootstrap"):  # which a ratio of two tests lacks
            asked = replace(asked, method="auto")
        names = list(self._marks) or [name for name, own in self.fits.items() if own.data.failures]

        def ratio(name: str, *more: Any) -> Estimate | None:
            try:
                return self.life_ratio(name, names[0], *more, **asked.how())
            except InputError:  # a group without a fit of its own, or no use condition for B10
                return None

        return [
            {"group": x, "reference": names[0], "life": ratio(x), "b10": ratio(x, 0.1, asked.use)}
            for x in steps("ratio", names[1:])
        ]

    def _compared(self, ratios: list[dict[str, Any]], use: Mapping[str, float]) -> Section:
        rows = {}
        for x in ratios:
            rows[f"life of {x['group']} over {x['reference']}, one shape"] = x["life"]
            rows[f"B10 of {x['group']} over {x['reference']}, own fits"] = x["b10"]
        tests = {"life": self.same_life, "shape": self.same_shape}
        said = [
            outcome_text(f"The same {x} in all groups", t.p_value) for x, t in tests.items() if t
        ]
        said += interval_sentence(*filter(None, rows.values()))
        return Section(f"Groups compared{where(use)}", said, estimate_table(rows))


def compare_groups(
    data: LifeData, label: str, distribution: str | None = None, **options: Any
) -> GroupComparison:
    """Fit each lot, supplier or design, and test whether their lives differ.

    Parameters
    ----------
    data : LifeData
    label : str
        The name of the data's label that gives each row's group.
    distribution, **options
        As for :func:`fit`.

    Examples
    --------
    >>> import laserlife_helpers as ll
    >>> data = ll.LifeData.from_times([1, 2, 3, 4, 6, 8], labels={"lot": list("AAABBB")})
    >>> round(ll.compare_groups(data, "lot", "exponential").life_ratio("B", "A").estimate, 3)
    3.0
    """
    data = as_life_data(data)
    groups = label_values(data, label)
    names = part_names(groups, np.full(groups.size, True), label, "group", fewest=2)
    fits, notes = _own_fits({x: data.select(groups == x) for x in names}, distribution, options)
    if options.get("weak"):
        fact = "Groups with a weak fraction are fitted side by side, but not tested."
        return GroupComparison(data, names, fits, _notes=(*notes, assumption("not_compared", fact)))
    # A group without failures has an infinite scale, at which it adds nothing to the likelihood.
    failing = np.unique(groups[data.time_upper < np.inf]).tolist()
    try:
        pooled, rows = fit(data, distribution, **options), np.isin(groups, failing)
        if not failing:
            raise NoEstimateError("No unit failed.", code="no_failures")
        telling = pooled.data.select(rows)
        model, marked = pooled._specification.with_own_scales(telling, groups[rows])
        shared = LifeFit._of(model, marked)
    except NoEstimateError as error:
        notes.append(warning("not_compared", "The groups are not compared.", error.cause))
        return GroupComparison(data, names, fits, _notes=tuple(notes))
    gain = shared.log_likelihood - pooled.log_likelihood
    same_life = ratio_test(f"One life against {len(names)}", gain, len(names) - 1)
    if len(failing) < len(names):
        fact = "A group without failures enters the test, but has no ratio of lives."
        notes.append(assumption("group_without_failures", fact))
    same_shape, what = None, "shape and stress law" if pooled.stress else "shape"
    own = [fits[name]._predictor.peak for name in failing if name in fits]
    spare = sum(x.model.free_parameters for x in own) - shared._predictor.peak.model.free_parameters
    if spare and len(own) == len(failing):
        gain = sum(x.value for x in own) - shared.log_likelihood
        same_shape = ratio_test(f"One {what} against {len(own)}", gain, spare)
    if same_shape and same_shape.p_value < SIGNIFICANCE:
        fact = (
            f"The groups do not share one {what} (p = {same_shape.p_value:.2g}), so no one ratio "
            "of lives holds: compare the quantile that matters, such as B10."
        )
        notes.append(warning("common_shape", fact))
    base = {name: marked.stresses[name][0] for name in pooled.stress}
    marks = {x: {n: 1.0 if n == f"group {x}" else 0.0 for n in model.laws} | base for x in failing}
    return GroupComparison(data, names, fits, same_life, same_shape, tuple(notes), shared, marks)


def _own_fits(
    parts: Mapping[str, LifeData], distribution: str | None, options: dict[str, Any]
) -> tuple[dict[str, LifeFit], list[Note]]:
    """Each group's fit. Those without a fit are named together, by the reason."""
    fits, unfitted = {}, defaultdict(list)
    for name, data in steps("fitting group", parts.items()):
        try:
            fits[name] = fit(data, distribution, **options)
        except NoEstimateError as error:
            unfitted[error.cause].append(name)
    notes = []
    for reason, names in unfitted.items():
        lack = "have no fit of their own" if names[1:] else "has no fit of its own"
        notes.append(warning("group_not_fitted", f"{listed(names)} {lack}.", reason))
    return fits, notes


def _quantile_ratio(
    pair: Sequence[LifeFit], fraction: float, at: Condition, how: LevelSideMethod
) -> Estimate:
    for own in pair:
        own._need_failures()
        own._need_acceptance()
    a, b = cast(Any, [own._predictor.peak for own in pair])
    both, point = SeparateTests([a.model, b.model]), np.r_[a.point, b.point]
    apart = np.zeros((a.point.size, b.point.size))
    information = np.block([[a.information, apart], [apart.T, b.information]])
    peak = Peak(both, point, a.value + b.value, information)
    stresses = {name: single(name, value) for name, value in pair[0]._stresses(at).items()}
    top, bottom = (
        quantities.quantile(own._lot, fraction, own._lot.condition(stresses)).working
        for own in pair
    )
    (_, first), (_, second) = both.tests
    ratio = Quantity(lambda p: top(p[..., first]) - bottom(p[..., second]))
    return Predictor(peak).estimate(lambda: 1.0 if a is b else ratio, [], how)
