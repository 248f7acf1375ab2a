"""The parametric bootstrap: repeat the test on the fitted model, to calibrate the profile."""

from collections.abc import Callable, Iterator
from dataclasses import KW_ONLY, dataclass, field, replace
from functools import cached_property
from typing import TypeAlias

import numpy as np
from scipy import special

from ..checks import Array, InputError, NoEstimateError, Values, one_of, set_fields, single, whole
from .contour import Contour
from .intervals import Quantity
from .life_model import Sample, SeparateTests
from .model import Derivatives
from .newton import NotConvergedError, Peak, Tops, climb, restricted
from .repeating import STOPS, Rerun, possible_stops

Progress: TypeAlias = Callable[[int, int], object] | None
_MOST_CELLS = 1_000_000
"""Repeats times columns in one stack. A larger bootstrap is drawn again for each quantity."""
_MOST_TRIES = 4
"""For each repeat wanted. If fewer have an estimate, the real test has one only by luck."""
_FEWEST_BEYOND = 5
"""The fewest repeats beyond a cut-off that is read from them."""


@dataclass(frozen=True)
class Bootstrap:
    """Settings for bootstrap intervals; ``method="bootstrap"`` stands for ``Bootstrap()``.

    A profile interval ends where the log-likelihood has fallen by a set amount, which is right only
    for large tests. The bootstrap simulates the test again and again from the fitted model, and
    finds for each end the fall that the true value exceeds just as often as the level allows.

    Parameters
    ----------
    repeats : int
        At least 199. At a level that leaves fewer than five beyond a bound, the fall is
        extrapolated.
    seed : int
        The same seed gives the same interval.
    stopped : {"time", "failures"}, optional
        Whether the test was stopped at a set time, or at a set number of failures. If it is not
        stated and the data could have come from either, the bounds allow for both.
    progress : callable, optional
        Called now and then with the repeats done and their total, anew for each number estimated.

    Raises
    ------
    NoEstimateError
        From the estimate, if there are fewer failures than parameters, or if three in four of the
        simulated tests have no fit.

    Notes
    -----
    In a test stopped at a set time, survivors keep their times, and failed units share out their
    stress level's pattern of removals. The number of failures then moves in whole steps, down to
    none, and simulation cannot resolve that tail. So it is computed instead: the fall is never less
    than the profile's, and for a quantity that rests on the count alone it is never less than that
    at the exact Poisson bound.

    With ``stopped="failures"`` each stress level stops at its own number of failures; or the whole
    test at its total, if some level ran on after its last failure. Where either rule is possible,
    the repeats stop at failures, and the Poisson bound stands for a set time.

    Every inspection time in the data applies to every unit, unless each was looked at only once.

    Examples
    --------
    >>> import laserlife_helpers as ll
    >>> model = ll.fit(ll.paper_data("hene"), stress={"current_ma": "power"})
    >>> method = ll.Bootstrap(999, seed=1, stopped="failures")
    >>> print(f"{model.parameter('current_ma', method=method):.1f}")
    -1.2 (95 % bootstrap interval -1.4 to -0.9)
    """

    repeats: int = 1999
    _: KW_ONLY
    seed: int = 0
    stopped: str | None = None
    progress: Progress = field(default=None, compare=False)

    def __post_init__(self) -> None:
        repeats = whole("repeats", single("repeats", self.repeats), 199)
        seed = whole("seed", single("seed", self.seed), 0)
        set_fields(self, repeats=int(repeats), seed=int(seed))
        if self.stopped is not None:
            one_of("stopped", self.stopped, STOPS)
        if not (self.progress is None or callable(self.progress)):
            raise InputError("progress must be a function of (done, total), such as print.")


class Stack:
    """Repeats that were simulated at a peak, which is their truth, and are fitted all at once.

    There is a sample for each of the model's life tests. ``fitted`` are the positions of the
    repeats that have an estimate: the others end on a ridge, or never end.
    """

    def __init__(self, truth: Peak, samples: list[Sample]) -> None:
        self._truth, everyone = truth, np.arange(len(samples[0].count))
        self._surface = SeparateTests.of(truth.model).surface(samples)
        points = np.tile(truth.point, (everyone.size, 1))
        self._start = points, *self._surface(points, everyone)
        self.peaks = peaks = self._climb(everyone, contour=None, tolerance=1e-6)
        inside, axes = truth.model.inside(peaks.point), np.eye(truth.point.size)
        inner = restricted(np.nan_to_num(peaks.information), inside[:, None] * axes)
        peaked = np.linalg.eigvalsh(inner)[:, 0] * (1 + np.abs(peaks.point).max(axis=1) ** 2) > 1e-3
        if truth.model.concave:  # its only edge is an infinite sigma
            peaked &= inside.sum(axis=1) == truth.model.free_parameters
        self.fitted = np.flatnonzero(peaks.arrived & peaked)
        self.failures = np.sum([x.failed_count[self.fitted].sum(axis=1) for x in samples], axis=0)

    def signed_roots(self, quantity: Quantity) -> Array:
        """The root of twice the fall in each profile at the truth; negative below the estimate."""
        truth, which = self._truth, self.fitted
        contour = quantity.contour(truth, quantity.working(truth.point))
        contour = replace(contour, curvature=contour.slopes(truth.point)[1])
        # A climb that is cut short overstates the fall, which errs on the safe side.
        fall = self.peaks.value[which] - self._climb(which, contour, tolerance=1e-3).value
        side = contour.miss(self.peaks.point[which]) * quantity.miss_slope(truth.point)
        return np.sqrt(2 * np.maximum(fall, 0)) * np.sign(side)

    def _climb(self, which: Values, contour: Contour | None, tolerance: float) -> Tops:
        def surface(points: Array, among: Values) -> Derivatives:
            return self._surface(points, which[among])

        model, start = self._truth.model, [x[which] for x in self._start]
        return climb(model, surface, start, contour=contour, tolerance=tolerance, steps=40)


class Repeats:
    """Fits to simulated tests. One with no estimate is run again, since the real test has one.

    That leaves out the tests without failures, whose tail ``count_root`` supplies.
    """

    def __init__(self, peak: Peak, settings: Bootstrap) -> None:
        self._peak, self._settings = peak, settings
        self._reruns = [
            Rerun(model, peak.point[place], possible_stops(model.sample, settings.stopped)[-1])
            for model, place in SeparateTests.of(peak.model).tests
        ]
        self._most = 1 + _MOST_CELLS // sum(rerun.columns.count.size for rerun in self._reruns)

    @cached_property
    def kept(self) -> list[Stack]:
        """The stacks, unless they are too large to keep; an error if too few have an estimate."""
        return [x for x, _ in self.stacks()] if self._settings.repeats <= self._most else []

    def roots(self, quantity: Quantity, tails: Array, progress: Progress) -> tuple[Array, float]:
        """The signed root's quantiles, and the share of its variance that the count explains.

        The share is 1 if the count does not vary, and so cannot show it.
        """
        total, table = self._settings.repeats, np.empty((2, 0))
        for stack in self.kept or (stack for stack, _ in self.stacks()):
            table = np.c_[table, [stack.signed_roots(quantity), stack.failures]][:, :total]
            if progress:
                progress(table.shape[1], total)
        roots, failures = table[:, np.isfinite(table[0])]
        if roots.size < 0.9 * total:
            raise NotConvergedError
        rarest = _FEWEST_BEYOND / (total + 1)
        read_at = np.clip(tails, rarest, 1 - rarest)
        stretch = np.where(read_at == tails, 1, special.ndtri(tails) / special.ndtri(read_at))
        # The simulation has an error of its own, which is taken on the safe side.
        error = np.sqrt(read_at * (1 - read_at) / max(total, Bootstrap.repeats))
        found = np.quantile(roots, read_at + np.copysign(error, tails - 0.5), method="weibull")
        return found * stretch, np.nan_to_num(np.corrcoef(roots, failures)[0, 1] ** 2, nan=1)

    def stacks(self) -> Iterator[tuple[Stack, list[Sample]]]:
        """Stacks and their samples, until enough of the repeats have an estimate."""
        total, generator = self._settings.repeats, np.random.default_rng(self._settings.seed)
        tried, done = 0, 0
        while done < total:
            if tried >= 100 and tried > _MOST_TRIES * done:
                cause = "Too few of the simulated tests have an estimate."
                raise NoEstimateError(cause, code="too_thin")
            size = min(self._most, int((total - done) * (1.05 * tried + 1) / (done + 1)) + 10)
            samples = [rerun.run(size, generator) for rerun in self._reruns]
            stack = Stack(self._peak, samples)
            tried, done = tried + size, done + stack.fitted.size
            if stack.fitted.size:
                yield stack, samples
