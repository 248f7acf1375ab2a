"""The peak and the bounds of a joint likelihood, each in a fixed number of steps at most.

A bound is the furthest that a quantity goes while the likelihood stays above a floor. Each step
solves that problem for the parabola that fits at the present point, as Venzon and Moolgavkar's
method does, so a bound costs about five evaluations. The searches for lives, and SciPy's SLSQP,
take two or three times as many, and lose the bound on some quiet racks.
"""

from collections.abc import Callable, Iterator
from typing import Any

import numpy as np
from scipy import special

from ..checks import Array, InputError, NoEstimateError, Values
from ..likelihood.intervals import Quantity
from ..likelihood.model import Derivatives, Model, differentiate
from ..likelihood.newton import Peak
from ..likelihood.predictor import Method, Predictor, method_name
from ..notes import option

_STEPS, _TRIALS = 40, 12


class JointPredictor(Predictor):
    """Estimates at one peak, and profile bounds from that of the ``weighted`` likelihood.

    If the rack is ``quiet``, only the safe bound on a life exists. If the model is ``cautious``,
    the default method gives only that one, and the estimate.
    """

    def __init__(self, peak: Peak, weighted: Peak, quiet: bool, cautious: bool = False) -> None:
        super().__init__(peak)
        self.weighted, self.quiet, self.cautious = weighted, quiet, cautious

    def __reduce__(self) -> tuple[Any, ...]:
        return type(self), (self.peak, self.weighted, self.quiet, self.cautious)

    def _used(self, method: Method) -> str:
        if (name := method_name(method)) not in ("auto", "profile", "wald"):
            cause = f"A joint fit has profile and Wald intervals only: drop {option('method')}."
            raise InputError(cause, code="conflicting_options")
        return "wald" if name == "wald" and not self.quiet else "profile"

    def _bounded(
        self, quantities: list[Quantity], level: float, side: str, method: Method, *, curve: bool
    ) -> Array:
        root = max(special.ndtri((1 + level) / 2 if side == "both" else level), 1e-6)
        return np.array([self._three(quantity, root, side, method) for quantity in quantities])

    def _three(self, quantity: Quantity, root: float, side: str, method: Method) -> Values:
        """The estimate, the lower bound and the upper bound; NaN for one that is not given."""
        peak, way = self.peak, 1 if quantity.rising else -1
        heights = quantity.working(peak.point + 1e-6 * np.eye(peak.point.size + 1, peak.point.size))
        slope, values = 1e6 * (heights[:-1] - heights[-1]), np.array([heights[-1], np.nan, np.nan])
        # θ's first entry makes every unit fail sooner.
        of_life = slope[: peak.model.names.index("noise")].any()
        safe_only = of_life and (self.quiet or (self.cautious and method_name(method) == "auto"))
        for place, sign, other in ((1, -way, "upper"), (2, way, "lower")):
            if side == other or (safe_only and sign * slope[0] <= 1e-6):
                continue
            if self._used(method) == "wald":
                values[place] = values[0] + sign * root * np.sqrt(slope @ peak.covariance @ slope)
            else:
                far = furthest(self.weighted, quantity.working, sign * root)
                values[place] = sign * max(sign * far, sign * values[0])
        values[0] = np.nan if self.quiet and of_life else values[0]
        return np.where(np.isfinite(values), quantity.report(values), np.nan)


def summit(model: Model, point: Array) -> Peak:
    here = model.derivatives(point)
    if not np.isfinite(here[0]):
        raise NoEstimateError("The units' rates of drift are too unlike for one distribution.")
    for _ in range(_STEPS):
        here = here[0], here[1], _upright(here[2])
        step, _ = _step(model, point, here)
        if (gain := here[1] @ step) < 2e-3:  # so near that the parabola's top will do
            return Peak(model, _within(model, point + step), here[0] + gain / 2, here[2])
        rises = (trial for trial in _trials(model, point, step) if trial[1][0] > here[0])
        if not (found := next(rises, None)):
            break
        point, here = found
    return Peak(model, point, here[0], _upright(here[2]))


def furthest(peak: Peak, working: Callable[[Array], Values], root: float) -> float:
    """The working value with this signed root; infinite if the likelihood never falls so far."""
    model, point, way, price = peak.model, peak.point, np.sign(root), 0.0
    here: Derivatives = peak.value, np.zeros(point.size), peak.information
    root = abs(root) + _curvature(peak, lambda p: way * working(p))
    floor, best = peak.value - root**2 / 2, -np.inf
    for count in range(_STEPS):
        height, slope, bend = differentiate(lambda p: way * working(p), point, {})
        if not np.isfinite(height + bend.sum()):
            return way * np.inf
        value, information = here[0], _upright(here[2] + price * bend)
        step, price = _step(model, point, (value, here[1], information), slope, floor)
        if step @ information @ step < 4e-3 * root**2 + 1e-6:
            return float(working(point + step))
        if value > floor - 0.1 and price > 0:  # in case the steps run out: on to the floor
            best = max(best, height + min(value - floor, 0.1) / price)
        # The step climbs log-likelihood + price × quantity. It must not fall far through the floor.
        lowest = min(value, floor) - (0.2 + root**2 / 4) / (1 + count)
        rises = (
            (trial, there)
            for trial, there in _trials(model, point, step)
            if there[0] > max(lowest, value - price * (way * working(trial) - height) - 1e-4)
        )
        if not (found := next(rises, None)) and count:
            break
        point, here = found or (point, model.derivatives(point))  # the peak was only a parabola's
    return float(way * (best if here[0] < floor + root**2 / 4 else np.inf))


def _curvature(peak: Peak, working: Callable[[Array], Values]) -> float:
    """How far, in standard errors, the errors of the other parameters bias a quantity downwards.

    A quantile is constant on planes, and has no such bias. A hazard near its highest for any sigma
    can only be underestimated by an error in sigma, and its bound must go that much further.
    """
    _, slope, bend = differentiate(working, peak.point, {})
    along = peak.covariance @ slope
    across = peak.covariance - np.outer(along, along) / (slope @ along)
    return float(np.clip(np.nan_to_num((bend * across).sum() / 2 / np.sqrt(slope @ along)), 0, 0.3))


def _trials(model: Model, point: Array, step: Array) -> Iterator[tuple[Array, Derivatives]]:
    """As much of a step as stays in range, and then less and less of it."""
    moving = np.abs(step) > 1e-12
    room = (_within(model, point + step) - point)[moving] / step[moving]
    for share in min(1.0, room.min(initial=1.0) * (1 + 1e-9)) * 0.4 ** np.arange(_TRIALS):
        trial = _within(model, point + share * step)
        yield trial, model.derivatives(trial)


def _within(model: Model, point: Array) -> Array:
    point = point.copy()
    for index, (low, high) in model.bounds.items():
        point[index] = min(max(point[index], low), high)
    return point


def _step(
    model: Model, point: Array, here: Derivatives, slope: Array | None = None, floor: float = 0.0
) -> tuple[Array, float]:
    """To the parabola's top; or, given a slope, as far along it as the floor allows.

    With it comes the price: the log-likelihood that a unit of the quantity costs there. A
    coordinate at the end of its range is held if the step would take it out.
    """
    (value, gradient, information), price = here, 0.0
    free = np.array([not model.holds(index) for index in range(point.size)])
    while True:
        inverse, step = np.linalg.inv(information[free][:, free]), 0 * point
        step[free] = inverse @ gradient[free]
        if slope is not None and (variance := slope[free] @ inverse @ slope[free]) > 0:
            price = np.sqrt(max(2 * (value - floor) + gradient @ step, 0) / variance)
            step[free] += price * inverse @ slope[free]
        leaving = [
            index
            for index, (low, high) in model.bounds.items()
            if (point[index] <= low and step[index] < 0)
            or (point[index] >= high and step[index] > 0)
        ]
        if not leaving:
            return step, price
        free[leaving[0]] = False


def _upright(information: Array) -> Array:
    """Where the surface does not curve down, treat it as if it did."""
    scale = np.sqrt(np.abs(information.diagonal())) + 1e-9
    curvatures, axes = np.linalg.eigh(information / scale / scale[:, None])
    axes = axes * scale[:, None]
    return (axes * np.maximum(np.abs(curvatures), 1e-9)) @ axes.T
