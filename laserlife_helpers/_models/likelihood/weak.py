"""A weak fraction: only some units can fail early, and all may meet a constant random rate."""

from collections.abc import Mapping
from dataclasses import replace
from itertools import product

import numpy as np
from numpy.typing import ArrayLike

from ..checks import Array, NoEstimateError, Values
from ..distributions import EXTREME_VALUE
from ..notes import option
from .life_model import LifeModel, Sample
from .lots import Condition, Lot, Population
from .model import Coordinate
from .newton import Peak, maximise
from .single import SingleLife

_NARROWEST = 300.0
"""The largest τ beside a random rate: sigma is then a 300th of the range of ln(time)."""
_CHANCE_GAIN = {"exact": 7.5, "grouped": 5.5}
"""What a weak fraction gains over a constant rate, at most, in 98 % of lots with no weak units.

It was found by simulation, since χ² does not hold: the fit is free to choose any chance cluster.
Inspections, or an assumed shape, leave it fewer clusters to choose from.
"""


def weak_peak(whole: SingleLife, *, random: bool) -> Peak:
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
    lot = WeakLot(whole.lot, mean_rate if random else None)
    peak = maximise(WeakModel(lot, sample, whole.sigma, maximise(whole).point))
    if random:
        constant = maximise(SingleLife(replace(whole.lot, family=EXTREME_VALUE), sample, sigma=1.0))
        free = sample.exact.any() and whole.sigma is None
        # Any other cluster would then fit about as well, so no bound can be traced from this one.
        if peak.value - constant.value < _CHANCE_GAIN["exact" if free else "grouped"]:
            raise _no_weak_units()
    return peak


def _no_weak_units() -> NoEstimateError:
    return NoEstimateError(
        "These data do not tell weak units from a chance cluster of random failures. Fit the "
        f"constant rate alone, with {option('distribution', 'exponential')}; or, if you know that "
        f"the early failures are weak units, leave out {option('random', True)}.",
        code="no_weak_units",
    )


class WeakLot(Lot):
    """R(t) = (1 − p · F(t)) · exp(−λt), where F is the life of the weak.

    After the population's θ the point holds ln p, and then λ in units of ``rate_unit``, if any.
    """

    def __init__(self, weak: Population, rate_unit: float | None) -> None:
        self.weak, self.rate_unit = weak, rate_unit
        self.fraction_index, self.rate_index = weak.last + 1, weak.last + 2

    def condition(self, stresses: Mapping[str, ArrayLike]) -> Condition:
        return self.weak.condition(stresses)

    def cumulative_hazard(self, point: Array, log_time: Values, at: Condition) -> Array:
        total = -self._log_spared(point, self.weak.cumulative_hazard(point, log_time, at))
        return total if self.rate_unit is None else total + self._random(point, log_time)

    def log_hazard(self, point: Array, log_time: Values, at: Condition) -> Array:
        weak = self.log_weak_hazard(point, log_time, at)
        if self.rate_unit is None:
            return weak
        return np.logaddexp(weak, np.log(self._random(point, log_time)))

    def log_weak_hazard(self, point: Array, log_time: Values, at: Condition) -> Array:
        """The part of the hazard that comes from weak units."""
        share = self.log_weak_share(point, log_time, at)
        return share + self.weak.log_hazard(point, log_time, at)

    def log_weak_share(self, point: Array, log_time: Values, at: Condition) -> Array:
        """The share of the survivors that are weak."""
        spent = self.weak.cumulative_hazard(point, log_time, at)
        return point[..., self.fraction_index, None] - spent - self._log_spared(point, spent)

    def _log_spared(self, point: Array, spent: Array) -> Array:
        """ln(1 − p · F), in whichever form keeps its digits."""
        log_p = point[..., self.fraction_index, None]
        lost = np.exp(log_p) * -np.expm1(-spent)
        late = np.logaddexp(np.log(-np.expm1(log_p)), log_p - spent)
        return np.where(lost < 0.5, np.log1p(-lost), late)

    def _random(self, point: Array, log_time: Values) -> Array:
        rate = point[..., self.rate_index, None] * (self.rate_unit or 0)
        return rate * np.exp(np.minimum(log_time, 600))


class WeakModel(LifeModel):
    """``single`` is the peak of the one-population model, a special case of this one."""

    lot: WeakLot

    def __init__(self, lot: WeakLot, sample: Sample, sigma: float | None, single: Array) -> None:
        super().__init__(lot, sample)
        self.sigma, self._single, self._random = sigma, single, lot.rate_unit is not None
        self.names = [*lot.weak.names, "weak fraction"]
        self.extras = {"weak_fraction": Coordinate(lot.fraction_index, logarithmic=True)}
        taus = (0.0, _NARROWEST if self._random else np.inf)
        self.bounds = {
            lot.weak.last: taus if sigma is None else (single[-1], single[-1]),
            lot.fraction_index: (-np.inf, 0.0),
        }
        # The weak may have a wider or later life, and may leave more to the random rate.
        self.ridges = [(0 if sigma else lot.weak.last, -1)]
        if lot.rate_unit is not None:
            self.ridges = [*self.ridges, (lot.rate_index, 1)]
            self.names.append("random rate")
            self.extras["random_rate"] = Coordinate(lot.rate_index, lot.rate_unit)
            self.bounds[lot.rate_index] = (0.0, np.inf)

    def starts(self) -> list[Array]:
        """Every unit weak; then the failures, or their earlier part, as most of the weak."""
        sample, weak = self.sample, self.lot.weak
        at = weak.condition(sample.stresses)
        # The failures' times, less the effect of stress, on the scale that τ multiplies.
        ends = np.log(np.where(sample.failed, sample.upper, 1))
        times = weak.standardised(self._single, ends, at) - self._single[0]
        times, count = times[sample.failed] / self._single[-1], sample.count[sample.failed]
        order, failed = np.argsort(times), sample.failures / sample.count.sum()
        starts = [np.r_[self._single, 0.0, 0.0]]
        shares, slopes = ((0.9, 0.5, 0.2), (1, 3)) if self._random else ((1.0,), (1, 2.5))
        for share, slope in product(shares, slopes if self.sigma is None else (1,)):
            middle = times[order][np.searchsorted(np.cumsum(count[order]), count.sum() * share / 2)]
            theta = self._single * slope
            theta[0] = -theta[-1] * middle
            log_p = np.log(min(1.1 * share * failed, 0.95))
            starts.append(np.r_[theta, log_p, 1 - share])
        size, most_tau = len(self.names), self.bounds[weak.last][1]  # there may be no random rate
        return [start[:size] for start in starts if start[weak.last] <= most_tau]

    def spurious(self, point: Array) -> bool:
        """Beside a random rate, a narrow life can perch on one or two failures, without limit."""
        if not self._random or self.sigma is not None:
            return False
        expected = np.exp(point[self.lot.fraction_index]) * self.sample.count.sum()
        perched = expected < 3 and not self.sample.inspected
        return bool(perched or point[self.lot.weak.last] >= _NARROWEST)

    def explain(self, peak_found: bool) -> None:
        if self._random:
            raise _no_weak_units()
        if self.sample.failures == 1 and self.sigma is None:
            cause = "One failure cannot give the shape of the weak units' life. Fix it from earlier"
            cure = f"tests ({option('shape')}, or {option('sigma')})."
            raise NoEstimateError(f"{cause} {cure}", code="one_failure")
