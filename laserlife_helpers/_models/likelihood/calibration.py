"""The rule of ``method="auto"``: for each fit, the cheapest bounds that keep their level."""

from contextlib import suppress
from dataclasses import dataclass
from functools import cached_property

import numpy as np
from scipy import special

from ..checks import Array, NoEstimateError, Values
from ..notes import Note, option, warning
from ..wording import counted
from .bootstrap import Bootstrap, Progress, Repeats
from .exact import count_root, exact_enough
from .intervals import Quantity, ridge_bound, wald_bound, walk
from .life_model import Sample, SeparateTests
from .newton import NotConvergedError, Peak
from .repeating import STOPS, possible_stops

_FEW_FAILURES = 20
"""For each parameter. With fewer the bootstrap is quick; with more the adjustment is as good."""
_FEW_ROWS = 150
"""Nor is the bootstrap quick among many survivors that each have an age of their own."""
_MANY_FAILURES = 250
"""Times the square of the parameters. With so many, the plain profile needs no adjustment."""
_LEAST_ROOT = 0.7
"""The adjustment is 0/0 at the estimate, and changes slowly, so it is taken no nearer than this."""
_MOST_SHIFT = 0.8


@dataclass(frozen=True)
class Auto(Bootstrap):
    """Settings for the default bounds; ``method="auto"`` stands for ``Auto()``.

    It takes the arguments of :class:`Bootstrap`, and uses the first of these that applies. Each
    estimate's ``method`` says which.

    ``"exact"``
        The χ² bounds, for a constant rate or a Weibull whose shape and coefficients are assumed.
    ``"none"``
        No bounds, where the failures are too few for any that could be trusted.
    ``"bootstrap"``
        With fewer than 20 failures for each parameter and at most 150 different rows, unless the
        model has a weak fraction, a schedule of stress, or modes that were found at inspections.
    ``"adjusted profile"``
        The profile with a small-sample correction that is computed instead of simulated.
    ``"profile"``
        From 1000 failures for two parameters, 2250 for three, and so on.

    Examples
    --------
    >>> import laserlife_helpers as ll
    >>> model = ll.fit(ll.paper_data("hene"), stress={"current_ma": "power"})
    >>> print(f"{model.parameter('current_ma', method=ll.Auto(stopped='failures')):.1f}")
    -1.2 (95 % bootstrap interval -1.4 to -0.9)
    """


class Calibration:
    """Where the profiles of one fit to life data are cut, so that its bounds keep their level."""

    def __init__(self, peak: Peak, settings: Bootstrap) -> None:
        self._peak, self._settings, self._parameters = peak, settings, peak.model.free_parameters
        self._models = [model for model, _ in SeparateTests.of(peak.model).tests]
        self._failures = sum(model.sample.failures for model in self._models)
        self._fewest = min(_rarest_mode(model.sample) for model in self._models)

    @cached_property
    def stops(self) -> list[str]:
        """The rules by which the test may have been stopped."""
        each = [possible_stops(model.sample, self._settings.stopped) for model in self._models]
        return [stop for stop in STOPS if any(stop in own for own in each)]

    @cached_property
    def method(self) -> str:
        auto = isinstance(self._settings, Auto)
        if auto and exact_enough(self._peak.model):
            return "exact"
        if auto and self._fewest >= _MANY_FAILURES * self._parameters**2:
            return "profile"
        if self._failures >= self._parameters:
            if auto and not self._quick_to_repeat():
                return "adjusted profile"
            with suppress(NoEstimateError):
                _ = self._repeats.kept
                return "bootstrap"
        if auto:
            return "none"
        raise NoEstimateError(self.too_thin(), code="too_thin")

    def roots(self, quantity: Quantity, tails: Array, progress: Progress) -> Array:
        """The signed roots at which to cut, for these chances of the truth lying below a bound."""
        normal = special.ndtri(tails)
        if self.method == "bootstrap":
            roots, share = self._repeats.roots(quantity, tails, progress)
        else:
            roots, share = np.array([adjusted_root(self._peak, quantity, x) for x in normal]), 1
        if "time" not in self.stops:
            return roots
        # The count of failures moves in whole steps, which neither method resolves.
        if share > 0.9 or self._fewest < self._failures:  # it may rest on one mode's count alone
            share = 1
        least = normal + share * (count_root(self._fewest, tails) - normal)
        return np.where(tails > 0.5, np.maximum(roots, least), np.minimum(roots, least))

    def _quick_to_repeat(self) -> bool:
        return (
            self._failures < _FEW_FAILURES * self._parameters
            and all(model.quick_to_repeat for model in self._models)
            and sum(rows.count.size for x in self._models for rows, _ in x.parts) <= _FEW_ROWS
        )

    @cached_property
    def _repeats(self) -> Repeats:
        return Repeats(self._peak, self._settings)

    def too_thin(self) -> Note:
        """Why there are no bounds, if the method is none."""
        model = self._models[0]
        free = {x for i, x in enumerate(model.names) if np.ptp(model.bounds.get(i, (0, 1)))}
        cures = ["Test more units or for longer"]
        if "sigma" in free:
            cures.append(f"take the shape from earlier tests ({option('shape')})")
        if free & set(model.sample.stresses):
            cures.append(f"assume each stress's coefficient ({option('assume')})")
        return warning(
            "too_thin",
            f"With {counted(int(self._failures), 'failure')} for "
            f"{counted(self._parameters, 'parameter')}, the estimates are guesses, and "
            "no bound on them could be trusted.",
            f"{', or '.join(cures)}.",
        )


def _rarest_mode(sample: Sample) -> float:
    """The failures of the mode that has fewest."""
    if not np.ndim(sample.mode) or not sample.failures:
        return sample.failures
    return np.bincount(sample.mode[sample.failed], sample.count[sample.failed]).min()


def adjusted_root(peak: Peak, quantity: Quantity, root: float) -> float:
    """The signed root at which r* has this value; ``root`` itself where r* is not defined.

    The modified root r* = r + ln(u / r) / r is far closer to normal than r is. Here u is
    Skovgaard's approximation, with its covariances summed over the units, as Severini proposed.
    """
    if quantity.swamped(peak):
        return root
    probe = np.copysign(max(abs(root), _LEAST_ROOT), root)
    bound = wald_bound if peak.model.nearly_parabolic else ridge_bound
    try:
        value = bound(peak, quantity, probe)
        if not quantity.ends[0] < value < quantity.ends[1]:
            return root
        held = walk(peak, quantity, value)
        r = np.copysign(np.sqrt(2 * (peak.value - held.value)), root)
        shift = np.log(abs(_u(peak, held, quantity, value) / r)) / r
    except (NotConvergedError, np.linalg.LinAlgError):
        return root
    return root - np.clip(np.nan_to_num(shift), -_MOST_SHIFT, _MOST_SHIFT)


def _u(peak: Peak, held: Peak, quantity: Quantity, value: float) -> float:
    """``held`` is the highest point at which the quantity has the value."""
    free = peak.model.inside(peak.point) & peak.model.inside(held.point)
    heights, scores, count = _scores(peak, free)
    held_heights, held_scores, _ = _scores(held, free)
    weighted = scores * count
    crossed, gains = weighted @ held_scores.T, weighted @ (heights - held_heights)
    normal, curvature = quantity.contour(peak, value).slopes(held.point)
    inner, normal = np.ix_(free, free), normal[free]
    bent = held.information[inner]
    if not quantity.linear:  # the Hessian of the Lagrangian
        bent = bent - curvature[inner] * (held_scores @ count @ normal) / (normal @ normal)
    nuisance = -np.linalg.det(np.block([[bent, normal[:, None]], [normal, 0]]))
    return (
        np.sqrt(np.linalg.det(peak.information[inner]) / nuisance)
        * np.linalg.det(crossed)
        / np.linalg.det(weighted @ scores.T)
        * (normal @ np.linalg.solve(crossed, gains))
    )


def _scores(peak: Peak, free: Values) -> tuple[Array, Array, Array]:
    """Each row's log-likelihood, its gradient by the free coordinates, and its units."""
    step = 1e-6 * np.maximum(np.abs(peak.point), 0.1)
    points = peak.point + np.vstack([np.zeros_like(step), -np.diag(step)[free]])
    tests = SeparateTests.of(peak.model).tests
    parts = [(x, place, *part) for x, place in tests for part in x.parts]
    table = np.hstack([x.terms(points[:, place], rows, at) for x, place, rows, at in parts])
    count = np.concatenate([rows.count for _, _, rows, _ in parts])
    return table[0], (table[0] - table[1:]) / step[free, None], count
