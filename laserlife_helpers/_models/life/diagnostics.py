"""Does the model suit the data? The tests that apply, the rival models, and what to try instead.

Every fit has its ``checks``. Those of a joint fit of drift are beside that fit.
"""

from __future__ import annotations

from collections.abc import Callable, Iterator
from contextlib import suppress
from dataclasses import dataclass, replace
from functools import cached_property, partial
from itertools import islice
from typing import Any, NamedTuple, TypeVar, cast

import numpy as np
from scipy import special

from ..checks import Array, InputError, NoEstimateError, Values, one_of
from ..lifedata import LifeData, end_times, entry_ages, group_rows, inspected, shares_inspections
from ..likelihood.bootstrap import Bootstrap, Repeats
from ..likelihood.life_model import LifeModel, summed_by
from ..likelihood.newton import Peak
from ..notes import Choice, Note, about_mode, on_command_line, option, warning
from ..wording import distribution_text
from .cautions import CLEAR_AIC_GAP, SIGNIFICANCE, confounded_lots, fit_cautions
from .specification import MOST_PARTS

TESTS = ("common_shape", "stress_law", "goodness_of_fit")
_DOUBTS = {
    "common_shape": (
        "The stress levels do not share one shape (p = {:.2g}): the way of failing may change with "
        "stress.",
        "Look at the probability plot before you extrapolate.",
    ),
    "stress_law": (
        "The stress law does not fit the tested levels (p = {:.2g}), so predictions from it are "
        "doubtful.",
        "Try another law, or leave out a level that fails in another way.",
    ),
    "goodness_of_fit": (
        "The failures do not come when the model expects them (p = {:.2g}).",
        "Look for a second failure mode, for lots that were pooled, or for a change in the test.",
    ),
}
_CLEAR_P = {"goodness_of_fit": 1e-5, "common_shape": 1e-6, "pooled_groups": 1e-6}
"""So small that a simulation of thousands of true models seldom meets one refusal."""
_DECISIVE_AIC_GAP = 14
"""A rival that leads by this, a likelihood ratio of about 1000, also clearly rejects a model."""
_FEWEST_TO_REJECT = 15
"""With fewer failures the tests' p-values are too small, and nothing is clear."""
_ENOUGH_FAILURES = 5000
"""A sample with so many shows any misfit that matters, and takes no time beside the fit."""
_MOST_ROWS_SEARCHED, _MOST_ROWS_IF_SUSPECT = 2000, 100_000
"""A weak fraction is a slow rival. It is tried on more rows only if a test hints at a misfit."""
_FEWEST_EXPECTED = 3
"""Neighbouring intervals are joined until each expects so many failures, as χ² needs."""
_MOST_LEVELS, _FAILURES_A_SPAN, _MOST_SPANS = 40, 5, 12
_Found = TypeVar("_Found")


@dataclass(frozen=True, repr=False)
class RatioTest:
    """The result of a likelihood-ratio test.

    Attributes
    ----------
    hypothesis : str
        The simpler model, and the one it was tested against.
    statistic, degrees_of_freedom, p_value
        Twice the gain in log-likelihood, set against the χ² distribution. A small p is evidence
        against the simpler model. With few failures p comes out somewhat too small.
    """

    hypothesis: str
    statistic: float
    degrees_of_freedom: int
    p_value: float

    def __repr__(self) -> str:
        return (
            f"{self.hypothesis}: χ² = {self.statistic:.3f} on {self.degrees_of_freedom} d.f., "
            f"p = {self.p_value:.2g}"
        )


@dataclass(frozen=True, repr=False, eq=False)
class GoodnessOfFit(RatioTest):
    """What :func:`goodness_of_fit` returns: a :class:`RatioTest` whose statistic is the deviance.

    Attributes
    ----------
    time_lower, time_upper, observed, expected : array
        For each interval, at each stress level in turn: its ends, the failures found in it, and
        those that the model expects among the units that were working at its start.
    pearson : float
        Pearson's χ² for the same counts, less the part that refitting to the joined intervals would
        remove. The p-value is from this: with a few failures in each interval it follows the χ²
        distribution, where the deviance is too large.
    """

    time_lower: Array
    time_upper: Array
    observed: Array
    expected: Array
    pearson: float

    def __repr__(self) -> str:
        return (
            f"{self.hypothesis}: deviance {self.statistic:.1f}, Pearson's χ² = {self.pearson:.1f} "
            f"on {self.degrees_of_freedom} d.f., p = {self.p_value:.2g}"
        )


def common_shape_test(fit: Any) -> RatioTest:
    """Test one shape, or sigma, for all stress levels of a :class:`LifeFit` against one for each.

    Each level has a scale of its own in both models, so the stress law plays no part. A level
    with too few failures for a shape of its own is left out, and the result says so. A
    joint fit of drift is tested on its readings.

    Examples
    --------
    >>> import laserlife_helpers as ll
    >>> ll.common_shape_test(ll.fit(ll.paper_data("hene"), stress={"current_ma": "power"}))
    One shape against 4: χ² = 2.167 on 3 d.f., p = 0.54
    """
    return _checks_of(fit).common_shape()


def stress_law_test(fit: Any) -> RatioTest:
    """Test the stress laws of a :class:`LifeFit` against a free scale at each level.

    Both models have one shape. A joint fit of drift is tested on its readings.

    Examples
    --------
    >>> import laserlife_helpers as ll
    >>> ll.stress_law_test(ll.fit(ll.paper_data("hene"), stress={"current_ma": "power"}))
    Power law against 4 free scales: χ² = 0.313 on 2 d.f., p = 0.86
    """
    return _checks_of(fit).stress_law()


def goodness_of_fit(fit: Any, *, method: str | Bootstrap = "chi-squared") -> GoodnessOfFit:
    """Test a fit to inspection data against a free chance of failing in every interval.

    Intervals that expect fewer than three failures are joined with their neighbours.

    Parameters
    ----------
    fit : LifeFit
    method : {"chi-squared", "bootstrap"} or Bootstrap
        Where the p-value comes from. The bootstrap's is the share of simulated tests that fit as
        badly, and takes a new fit for each.

    Raises
    ------
    NoEstimateError
        If the failures are not grouped by common inspections, or are too few at most stress levels.

    Examples
    --------
    >>> import laserlife_helpers as ll
    >>> data = ll.LifeData([0, 1, 2, 3], [1, 2, 3, None], count=[40, 8, 12, 140])
    >>> ll.goodness_of_fit(ll.fit(data, "exponential"))
    The fit against 3 free intervals: deviance 22.3, Pearson's χ² = 22.4 on 2 d.f., p = 1.4e-05
    """
    if not isinstance(method, Bootstrap):
        one_of("method", method, ("chi-squared", "bootstrap"))
    return _checks_of(fit).counts(method)


def _checks_of(fit: Any) -> Checks:
    if not isinstance(checks := getattr(fit, "checks", None), Checks):
        raise InputError(f"fit cannot be of type {type(fit).__name__}. Give the result of fit().")
    return checks


class Checks:
    """What the checks of any fit offer. Each is made when first needed, since most take more fits.

    This class makes no tests. It serves a failure mode that was found at inspections, and so has no
    likelihood of its own.
    """

    cautions: tuple[Note, ...] = ()
    """The notes that need no further fit, and stand even if the model is rejected."""

    def __init__(self, fit: Any) -> None:
        with about_mode(fit._mode):
            self.fit, self.model, self.cautions = fit, fit._specification, fit_cautions(fit)

    def common_shape(self) -> RatioTest:
        raise untestable("This test is for a fit of one population with one failure mode.")

    stress_law = common_shape

    def counts(self, method: str | Bootstrap) -> GoodnessOfFit:
        raise untestable("The test of fit is not made for competing modes. Compare by AIC.")

    @cached_property
    def tests(self) -> dict[str, RatioTest | None]:
        """Each of ``TESTS`` by name; None where it cannot be made."""
        return dict.fromkeys(TESTS)

    @cached_property
    def distributions(self) -> dict[str, Any]:
        """The fits to be shown side by side, by their distribution."""
        return {}

    @cached_property
    def notes(self) -> list[Note]:
        return []

    @cached_property
    def rejection(self) -> NoEstimateError | None:
        """The question to ask if the data clearly reject the model. It is quick if they do not."""
        return None


class Rival(NamedTuple):
    """Another model of the same data: how far its AIC is lower, and how to ask for it."""

    gap: float
    words: str
    keywords: dict[str, Any]

    def note(self) -> Note:
        fact = f"{self.words} fits clearly better (AIC lower by {self.gap:.1f})."
        cure = " with ".join(option(*setting) for setting in self.keywords.items())
        return warning("better_model", fact, f"Try {cure}.")


class LifeChecks(Checks):
    """Of a ``LifeFit`` that has a likelihood of its own."""

    @cached_property
    def data(self) -> LifeData:
        """Of many rows, equal ones become one, so that listed units are checked as counts are."""
        data = self.fit.data
        if data.labels:  # which are slow to copy
            data = replace(data, labels={})
        timed = np.count_nonzero(data.time_lower == data.time_upper)  # these are seldom equal
        if timed <= _MOST_ROWS_SEARCHED < data.count.size:
            keys = [data.time_lower, data.time_upper, entry_ages(data), *data.stresses.values()]
            rows, count = summed_by(keys, data.count)
            return replace(data.select(rows), count=count)
        return data

    def common_shape(self) -> RatioTest:
        levels, data, own = self._levels(), self.data, []
        if self.model.sigma:
            raise untestable("The shape was fixed. Fit it freely to test whether it is common.")
        for rows in levels:
            with suppress(NoEstimateError):
                own += [(x, self._with_own_scales(data, [x])) for x in _telling(data, [rows])]
        if len(own) < 2:
            raise untestable("This test needs several failures at two or more stress levels.")
        hypothesis = f"One {'shape' if self.fit.shape else 'sigma'} against {len(own)}"
        if len(own) < len(levels):
            hypothesis += f" ({len(levels) - len(own)} of {len(levels)} levels too thin to count)"
        usable, heights = zip(*own, strict=True)
        gain = sum(heights) - self._with_own_scales(data, usable)
        return ratio_test(hypothesis, gain, len(own) - 1)

    def stress_law(self) -> RatioTest:
        levels, model = self._levels(), self.model
        spare = len(levels) - 1 - len(model.laws) + len(model.assumed)
        if spare < 1:
            raise untestable("The law has as many coefficients as there are levels. Add a level.")
        try:
            gain = self._with_own_scales(self.data, levels) - self.fit.log_likelihood
        except NoEstimateError:
            raise untestable(
                "With a free scale at each level the shape has no estimate, so the law cannot be "
                "tested. That needs several failure times or inspections at one level, or a fixed "
                "shape."
            ) from None
        laws = " and ".join(dict.fromkeys(model.laws.values())) or "no stress"
        return ratio_test(f"{laws.capitalize()} law against {len(levels)} free scales", gain, spare)

    @np.errstate(all="ignore")
    def counts(self, method: str | Bootstrap) -> GoodnessOfFit:
        data, peak = self.data, self.fit._predictor.peak
        if (data.time_lower == data.time_upper).any() or not data.failures:
            raise untestable(
                "The test of fit needs failures that were counted at inspections. For exact times, "
                "look at the probability plot, and compare models by AIC."
            )
        test = _counts_test(data, peak.model, peak.point)
        if method == "chi-squared":
            return test
        # The tests are ranked by their χ² p-values, since their degrees of freedom differ.
        settings = method if isinstance(method, Bootstrap) else Bootstrap()
        p_values, repeats = [test.p_value], islice(_repeats(peak, settings), settings.repeats)
        for done, (again, point) in enumerate(repeats, start=1):
            with suppress(NoEstimateError):  # left out, since the real test was not refused
                p_values.append(_counts_test(again, peak.model, point).p_value)
            if settings.progress:
                settings.progress(done, settings.repeats)
        as_bad = np.array(p_values) <= test.p_value * (1 + 1e-6)  # the same counts again are a tie
        hypothesis = f"{test.hypothesis}, p by the bootstrap"
        return replace(test, hypothesis=hypothesis, p_value=float(as_bad.mean()))

    @cached_property
    def tests(self) -> dict[str, RatioTest | None]:
        law = _if_testable(self.stress_law) if self.model.laws else None
        return dict.fromkeys(TESTS) | self._decisive_tests | {"stress_law": law}

    @cached_property
    def distributions(self) -> dict[str, Any]:
        """The Weibull and lognormal fits of free shape, and this fit; none with weak units."""
        if self.model.weak:
            return {}
        own, found = replace(self.fit, named=True), {}
        for name in ("weibull", "lognormal"):
            model = replace(self.model, distribution=name, sigma=None)
            with suppress(NoEstimateError):
                found[name] = own if model == self.model else self.fit._of(model, self.data)
        if found:  # else there is nothing to set it beside
            found.setdefault(own.distribution, own)
        return found

    @cached_property
    def notes(self) -> list[Note]:
        notes = [
            warning(name, _DOUBTS[name][0].format(test.p_value), _DOUBTS[name][1])
            for name, test in self.tests.items()
            if test and test.p_value < SIGNIFICANCE
        ]
        better = self._better(weak=self.data.count.size <= _MOST_ROWS_SEARCHED)
        return [*notes, *self._group_doubts, *(rival.note() for rival in better[:1])]

    @cached_property
    def rejection(self) -> NoEstimateError | None:
        # Modes that share a stress law mislead even if no test can show that they differ.
        doubts = self.fit.data.notes if self.model.laws and not self.fit._mode else ()
        modes = [x for x in doubts if x.code == "pooled_modes"]
        if grave := modes or [x for x, clear in self._group_doubts.items() if clear]:
            return _pooling_question(grave)
        failures, rows = self.data.failures, self.data.count.size
        if failures < _FEWEST_TO_REJECT:
            return None
        if min(failures, rows) > 2 * _ENOUGH_FAILURES:  # a random part of the rows will do
            size = max(_ENOUGH_FAILURES, rows * _ENOUGH_FAILURES // failures)
            part = self.data.select(np.random.default_rng(0).choice(rows, size, replace=False))
            return replace(self.fit._of(self.model, part), _mode=self.fit._mode).checks.rejection
        p_values = {name: test.p_value for name, test in self._decisive_tests.items() if test}
        causes = [_DOUBTS[name][0].format(p) for name, p in p_values.items() if p < _CLEAR_P[name]]
        suspect = bool(causes) or p_values.get("goodness_of_fit", 0) < SIGNIFICANCE
        if not suspect and rows > _MOST_ROWS_SEARCHED:
            return None  # with so many rows, the test of fit would have shown a better rival
        # Among many failures the tests are decisive by themselves.
        affordable = rows <= (_MOST_ROWS_SEARCHED if failures > 1000 else _MOST_ROWS_IF_SUSPECT)
        better = self._better(weak=suspect and affordable)
        if not causes and not (better and better[0].gap > _DECISIVE_AIC_GAP):
            return None
        causes += [rival.note().fact for rival in better[:1]]
        choices = [Choice(f"{x.words} (AIC lower by {x.gap:.1f})", x.keywords) for x in better]
        name = self.model.distribution
        choices.append(Choice(f"The {distribution_text(name)} even so", {"distribution": name}))
        return NoEstimateError(
            "The data clearly reject the default model, one Weibull life, so it predicts nothing. "
            f"{' '.join(causes)} If units failed in more than one way, record the modes and fit "
            "those. Otherwise name the model to fit.",
            code="rejected_model",
            choices=choices,
        )

    @cached_property
    def _decisive_tests(self) -> dict[str, RatioTest | None]:
        """Those by which a model can be rejected."""
        goodness: RatioTest | None
        if inspected(self.data).any():
            goodness = _if_testable(lambda: self.counts("chi-squared"))
        else:
            goodness = _hazard_test(self.data, self.fit._predictor.peak)
        shape = _if_testable(self.common_shape) if self.model.laws else None
        return {"goodness_of_fit": goodness, "common_shape": shape}

    @cached_property
    def _group_doubts(self) -> dict[Note, bool]:
        """The warnings on the labels that the reader pooled, and whether each stops a default."""
        data, doubts = self.fit.data, dict[Note, bool]()
        labels = [x._keywords["group_column"] for x in data.notes if "group_column" in x._keywords]
        if not labels or self.model.schedule:
            return {}
        if (rows := data.count.size) > _ENOUGH_FAILURES:
            data = data.select(np.random.default_rng(0).choice(rows, _ENOUGH_FAILURES, False))
        fitted = {x: data.stresses[x] for x in self.model.laws if x not in self.model.assumed}
        for label in filter(data.labels.__contains__, labels):
            names, group = np.unique(data.labels[label], return_inverse=True)
            if not 1 < names.size <= MOST_PARTS:
                continue
            groups = group_rows([group.astype(float)], group.size)
            with about_mode(self.fit._mode):
                doubts |= dict.fromkeys(confounded_lots(label, groups, fitted), True)
            test = _if_testable(partial(self._one_life, data, groups))
            if test and (p := test.p_value) < SIGNIFICANCE:
                clear = p < _CLEAR_P["pooled_groups"]
                fact = f"The groups in {label!r} {'clearly ' if clear else ''}differ in life"
                note = warning("pooled_groups", f"{fact} (p = {p:.2g}).")
                own = (_if_testable(partial(self.model.fitted, data.select(x))) for x in groups)
                if all(names) and any(own):  # else the comparison would be refused
                    how = option("group_column", label) if on_command_line() else "compare_groups"
                    note = warning(note.code, note, f"Compare them with {how}.", group_column=label)
                doubts[note] = clear
        return doubts

    def _one_life(self, data: LifeData, groups: list[Values]) -> RatioTest:
        """Test for a factor on each group's life, the same at every stress level.

        Each level has a free scale, so groups that only mirror a stress are not compared.
        """
        columns = [data.stresses[name] for name in self.model.laws or data.stresses]
        levels = group_rows(columns, data.count.size)
        if self.fit._mode or self.model.weak or len(levels) > MOST_PARTS:
            raise untestable("This test is for one population at a few stress levels.")
        parts = [*levels, *groups]
        marks = np.column_stack([np.bincount(x, minlength=data.count.size) for x in parts])
        scales = int(np.linalg.matrix_rank(marks))
        rows = ~marks[:, [not _telling(data, [x]) for x in parts]].any(axis=1)
        needed = max(_FEWEST_TO_REJECT, _FAILURES_A_SPAN * scales)
        if scales == len(levels) or data.failures < needed or not rows.any():
            raise untestable("This test needs groups that share a level, with several failures.")
        # The marks overlap, so the terms are their independent combinations.
        _, sizes, axes = np.linalg.svd(marks[rows] - marks[rows].mean(axis=0), full_matrices=False)
        terms = {f"term {i}": marks[rows] @ x for i, x in enumerate(axes[sizes > 1e-8])}
        model = replace(self.model, laws=dict.fromkeys(terms, "linear"), assumed={})
        height = model.fitted(replace(data.select(rows), stresses=terms))[0].value
        gain = height - self._with_own_scales(data, levels)
        return ratio_test("One life", gain, scales - len(levels))

    def _better(self, *, weak: bool) -> list[Rival]:
        """The models that fit clearly better, the best first."""
        data, free = self.data, " of free shape" if self.model.sigma else ""
        rivals = [
            Rival(self.fit.aic - x.aic, f"A {distribution_text(n)} life{free}", {"distribution": n})
            for n, x in self.distributions.items()
        ]
        telling = data.failures >= 10 and data.survivors
        if weak and telling and not (self.fit._mode or self.model.schedule):
            rivals += self._weak_rivals
        return sorted((x for x in rivals if x.gap > CLEAR_AIC_GAP), key=lambda x: -x.gap)

    @cached_property
    def _weak_rivals(self) -> list[Rival]:
        """Each keeps an assumed shape, as will whoever follows the advice."""
        model, test, rivals = self.model, self._decisive_tests["goodness_of_fit"], []
        tried: dict[str, dict[str, Any]] = {}
        if not model.weak:
            tried["A lot in which only a weak fraction can fail"] = {"weak": True}
        misfit = test and test.p_value < SIGNIFICANCE
        if (model.weak or misfit) and not (model.random or model.laws):
            tried["A weak fraction with a constant random rate"] = {"weak": True, "random": True}
        for words, changes in tried.items():
            with suppress(NoEstimateError):
                other = self.fit._of(replace(model, **changes), self.data)
                rivals.append(Rival(self.fit.aic - other.aic, words, changes))
        return rivals

    def _levels(self) -> list[Values]:
        """The rows at each level of the fitted stresses; of all the data's, if none was fitted."""
        if self.model.weak or self.model.schedule:
            raise untestable("This test is for a fit of one population at constant stresses.")
        columns = [self.data.stresses[name] for name in self.model.laws or self.data.stresses]
        levels = group_rows(columns, self.data.count.size)
        if len(levels) > _MOST_LEVELS:
            raise untestable(
                f"There are {len(levels)} stress levels, and the test takes {_MOST_LEVELS}. "
                "Round the stresses to the levels at which the test was set."
            )
        return levels

    def _with_own_scales(self, data: LifeData, levels: Any) -> float:
        """The highest log-likelihood with one shape, and a scale for each of these levels."""
        if not (levels := _telling(data, levels)):
            return 0.0
        if not self.model.sigma and max(map(len, levels)) == 1:  # a fit is slow to find that out
            raise untestable("One row for each scale leaves nothing to show the shape.")
        which = np.repeat(np.arange(len(levels)), [rows.size for rows in levels])
        lawless = replace(self.model, laws={}, assumed={})
        model, data = lawless.with_own_scales(data.select(np.concatenate(levels)), which)
        return model.fitted(data)[0].value


def _telling(data: LifeData, levels: Any) -> list[Values]:
    """A free scale explains perfectly a level where none failed, or all before the first look."""
    return [x for x in levels if data.time_upper[x].min() < np.inf and data.time_lower[x].any()]


def _pooling_question(notes: list[Note]) -> NoEstimateError:
    """Ask before predicting for the modes or groups that these notes say are fitted as one."""
    kind, cause, keywords = "group", " ".join(notes), notes[0]._keywords
    if column := keywords.get("mode_column"):
        kind = "mode"
        cause = (
            f"The column {column!r} names several failure modes. They may differ in their stress "
            "laws, and one law for all can then give far too long a life in use. Fit the modes."
        )
    # In Python the column is a keyword of the reader, and not of the call that is refused.
    choices = [Choice(f"Fit each {kind}", keywords)] if keywords and on_command_line() else []
    choices.append(Choice(f"One Weibull for all {kind}s", {"distribution": "weibull"}))
    cure = f"To take the {kind}s as alike, name a distribution for them all."
    return NoEstimateError(f"{cause} {cure}", code=notes[0].code, choices=choices)


def untestable(cause: str) -> NoEstimateError:
    return NoEstimateError(cause, code="not_testable")


def _if_testable(test: Callable[[], _Found]) -> _Found | None:
    with suppress(NoEstimateError):
        return test()
    return None


def ratio_test(hypothesis: str, gain: float, degrees_of_freedom: int) -> RatioTest:
    statistic = max(2 * float(gain), 0.0)
    p_value = float(special.chdtrc(degrees_of_freedom, statistic))
    return RatioTest(hypothesis, statistic, degrees_of_freedom, p_value)


@np.errstate(all="ignore")
def _hazard_test(data: LifeData, peak: Peak) -> RatioTest | None:
    """Test a fit to exact times against a hazard that is free to be higher or lower in each span.

    On the clock of its own cumulative hazard every unit fails at the rate 1, whatever its stress.
    That clock is cut into spans that expect equal numbers of failures, and the counts are Poisson.
    """
    lot = cast(LifeModel, peak.model).lot
    spans = min(data.failures // _FAILURES_A_SPAN, _MOST_SPANS)
    if spans < 3:
        return None
    at, failed = lot.condition(data.stresses), data.time_upper < np.inf
    entered = lot.hazard_by(peak.point, np.log(entry_ages(data)), at)
    left = lot.hazard_by(peak.point, np.log(data.time_lower), at)
    clock = np.r_[entered[entered > 0], left]
    leaving = np.r_[-data.count[entered > 0], data.count]
    order = np.argsort(clock)
    at_risk = np.cumsum(leaving[order][::-1])[::-1]
    clock = np.r_[0, clock[order]]
    expected = np.r_[0, np.cumsum(at_risk * np.diff(clock))]
    cuts = np.interp(np.arange(1, spans) / spans * expected[-1], expected, clock)
    # Each cut moves midway between the failures beside it, lest rounded times pass for a misfit.
    failures = np.r_[-np.inf, np.unique(left[failed]), np.inf]
    middle = (failures[failures.searchsorted(cuts) - 1] + failures[failures.searchsorted(cuts)]) / 2
    cuts = np.unique(np.where(np.isfinite(middle), middle, cuts))
    observed = np.bincount(cuts.searchsorted(left[failed]), data.count[failed], cuts.size + 1)
    means = np.diff(np.r_[0, np.interp(cuts, clock, expected), expected[-1]])
    gain = special.kl_div(observed, means).sum()
    # Only the level of the hazard costs a whole degree of freedom, so this errs towards the model.
    return ratio_test(f"The fit against {means.size} free spans", gain, max(cuts.size, 1))


def _counts_test(data: LifeData, model: LifeModel, point: Array) -> GoodnessOfFit:
    """The failures found at each inspection against those expected."""
    # The point, and a small step along each parameter, to show how the expected counts move.
    # One that has run into its limit is left out, since no refit could take it further.
    steps = 1e-6 * np.eye(point.size)[model.inside(point)]
    points, cells, stresses = np.vstack([point, point - steps]), [], model.sample.stresses
    for rows in group_rows([data.stresses[name] for name in stresses], data.count.size):
        at = model.lot.condition({name: data.stresses[name][rows[:1]] for name in stresses})
        start, end, at_risk, failed = _life_table(data.select(rows))
        expected = at_risk * -np.expm1(-model.lot.hazard_between(points, start, end, at))
        cells += _joined(np.vstack([start, end, at_risk, failed, expected]))
    start, end, at_risk, failed, expected, *moved = np.reshape(cells, (-1, 4 + len(points))).T
    spare = len(cells) - model.free_parameters
    if spare < 1:
        raise untestable(
            "The test of fit needs more intervals with several failures each than the model has "
            "parameters. Inspect more often, or test more units."
        )
    if np.mean(expected < _FEWEST_EXPECTED) > 0.5:  # the deviance is then far from χ²
        raise untestable(
            f"Most stress levels expect under {_FEWEST_EXPECTED} failures, too few for the test of "
            "fit. If the stress differs from unit to unit, round it to a few levels for this test."
        )
    lasted = at_risk - failed
    gains = special.rel_entr(failed, expected) + special.rel_entr(lasted, at_risk - expected)
    spread = np.sqrt(np.maximum(expected * (1 - expected / at_risk), 1e-12))
    residuals, slopes = (failed - expected) / spread, np.nan_to_num((moved - expected) / spread).T
    residuals -= slopes @ np.linalg.lstsq(slopes, residuals, rcond=1e-6)[0]
    pearson = float(residuals @ residuals)
    return GoodnessOfFit(
        hypothesis=f"The fit against {len(cells)} free intervals",
        statistic=max(2 * float(gains.sum()), 0.0),
        degrees_of_freedom=spare,
        p_value=float(special.chdtrc(spare, pearson)),
        time_lower=start,
        time_upper=end,
        observed=failed,
        expected=expected,
        pearson=pearson,
    )


def _life_table(data: LifeData) -> tuple[Array, Array, Values, Values]:
    """Each interval's ends, the units watched through it, and the failures found at its end."""
    if not shares_inspections(data):
        raise untestable(
            "The test of fit needs the units at one stress to share their inspections, but here "
            "the intervals overlap. Compare models by AIC instead."
        )
    failed, entry, last = data.time_upper < np.inf, entry_ages(data), end_times(data)
    times = np.unique(np.r_[0, entry, data.time_lower, last])
    first, stop = times.searchsorted(entry), times.searchsorted(last)
    joining, leaving = (np.bincount(x, data.count, times.size) for x in (first, stop))
    found = np.bincount(times.searchsorted(last[failed]), data.count[failed], times.size)
    return times[:-1], times[1:], np.cumsum(joining - leaving)[:-1], found[1:]


def _joined(table: Array) -> list[Array]:
    """Join columns of (start, end, at risk, failed, expected, …) until each expects enough."""
    table, firsts, expected = table[:, table[2] > 0], [0], 0.0
    for column, more in enumerate(table[4]):
        if expected >= _FEWEST_EXPECTED:
            firsts, expected = [*firsts, column], 0.0
        expected += more
    if expected < _FEWEST_EXPECTED and firsts[1:]:
        firsts.pop()
    parts = np.split(table, firsts[1:], axis=1)
    return [np.r_[x[0, 0], x[1, -1], x[2:].sum(axis=1)] for x in parts if x.size]


def _repeats(peak: Peak, settings: Bootstrap) -> Iterator[tuple[LifeData, Array]]:
    """Simulated tests, each with the point fitted to it."""
    for stack, (x,) in Repeats(peak, settings).stacks():
        for i in stack.fitted:
            own = {"count": x.count[i], "stresses": x.stresses, "entry": x.entry}
            yield LifeData(x.lower[i], x.upper[i], **own), stack.peaks.point[i]
