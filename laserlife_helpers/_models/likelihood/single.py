"""One population: the common model, with exact derivatives for speed and precision."""

from collections.abc import Callable

import numpy as np

from ..checks import Array, Values
from ..distributions import ExtremeValue
from .life_model import OnePopulation, Sample
from .lots import Population
from .missing import explain_missing_peak
from .model import Derivatives, Surface

_BLOCK = 8192
"""Rows summed at a time, so that the intermediate arrays stay in the processor's cache."""


class SingleLife(OnePopulation):
    """The model of one population at constant stresses."""

    lot: Population
    quick_to_repeat = nearly_parabolic = True

    def __init__(self, lot: Population, sample: Sample, sigma: float | None) -> None:
        super().__init__(lot, lot, sample, sigma)
        self.concave = sample.entry is None
        self.tolerance = (1e-16 if self.concave else 1e-13) * sample.failures
        self._sums = Sums(lot, sample)

    def starts(self) -> list[Array]:
        """No effect of stress, and about the observed number of failures."""
        if self.sigma is not None:
            return [self._start(self.bounds[self.lot.last][0])]
        log_time = self._sums.rows[-1]
        tau = 1.2 / np.sqrt(log_time @ log_time / log_time.size + 0.002)
        return [self._start(tau * factor) for factor in ((1,) if self.concave else (1, 0.2))]

    def explain(self, peak_found: bool) -> None:
        free_shape = self.sigma is None
        explain_missing_peak(self.lot, self.sample, free_shape=free_shape, peak_found=peak_found)

    def derivatives(self, point: Array) -> Derivatives:
        return self._sums.derivatives(point)

    def surface(self, stack: Sample) -> Surface:
        return Sums(self.lot, stack).derivatives

    def _start(self, tau: float) -> Array:
        point, sample = np.zeros(len(self.names)), self.sample
        point[-1] = tau
        if isinstance(self.lot.family, ExtremeValue):
            w, top = tau * self._sums.rows[-1], tau * self._sums.rows[-1].max()
            hazards = np.exp(np.subtract(w, top, out=w), out=w)  # in place, for large samples
            point[0] = np.log((sample.failures or 1) / (sample.count @ hazards)) - top
        else:
            point[0] = self.lot.family.quantile(sample.rough_share)
        return point


class Sums:
    """The likelihood of ``LifeModel.terms`` again, for a sample or a stack, and tested against it.

    Every term is a function g of w = θ · row. By the chain rule it adds g′ · row to the gradient,
    and −g″ · row · rowᵀ to the information. The Weibull has a shortcut, without which a small fit
    is slower than the fastest peer's in ``benchmarks.speed``.
    """

    def __init__(self, lot: Population, sample: Sample) -> None:
        self._family = lot.family
        self._terms: list[tuple[Callable[..., Derivatives], list[Array]]] = []
        at, log_time = lot.condition(sample.stresses), sample.typical_log_times()
        self.rows = rows = lot.rows(log_time, at)
        exact = sample.count * sample.exact
        lasted = sample.count if sample.lower.all() else np.where(sample.lower, sample.count, 0)
        self._timed = exact.sum(axis=-1)
        self._constant = sample.constant - np.vecdot(exact, log_time)
        self._constant -= self._timed * np.log(lot.spread[-1])
        if isinstance(lot.family, ExtremeValue):  # ln f = w − H: a survivor's term, plus θ · row
            self._linear = np.vecdot(rows, exact[..., None, :])
            self._add(self._weibull_survivors, lasted, rows)
        else:
            self._linear = np.zeros(rows.shape[:-1])
            self._add(self._survivors, lasted - exact, rows)
            self._add(self._failures, exact, rows)
        if sample.entry is not None:  # a negative survivor takes back the time not watched
            late = np.broadcast_to(sample.entry > 0, lasted.shape)
            entries = lot.rows(np.where(late, np.log(sample.entry), log_time), at)
            self._add(self._survivors, -sample.count * late, entries)
        if sample.inspected:
            ends = lot.rows(np.where(sample.found, np.log(sample.upper), log_time), at)
            seen = (sample.lower > 0)[..., None, :]
            self._add(self._intervals, sample.count * sample.found, rows * seen, ends)

    def derivatives(self, point: Array, which: Values = ()) -> Derivatives:
        """At one point; or at one for each of the repeats ``which`` of a stack."""
        theta, tau, timed = point[..., None, :], point.T[-1], self._timed[which]
        gradient, information = self._linear[which], np.zeros(())
        value = self._constant[which] + np.vecdot(point, gradient)
        for term, arrays in self._terms:
            own = term(theta, *[x[which] for x in arrays])
            value, gradient, information = value + own[0], gradient + own[1], information + own[2]
        if np.count_nonzero(timed):  # the density of a time is τ times that of its w
            value += timed * np.log(tau)
            gradient.T[-1] += timed / tau
            information.T[-1, -1] += timed / tau**2
        return value, gradient, information

    def _add(self, term: Callable[..., Derivatives], units: Array, *rows: Array) -> None:
        """Keep a kind of term with its units and rows, less the columns that have no units."""
        arrays = [units[..., None, :], *rows]
        if not units.all():
            some = np.atleast_2d(units).any(axis=0)
            arrays = [x.compress(some, axis=-1) for x in arrays]
        for first in range(0, arrays[0].shape[-1], _BLOCK):
            self._terms.append((term, [x[..., first : first + _BLOCK] for x in arrays]))

    def _survivors(self, theta: Array, units: Array, rows: Array) -> Derivatives:
        return _chain(-units, rows, *self._family.hazards(theta @ rows))

    def _weibull_survivors(self, theta: Array, units: Array, rows: Array) -> Derivatives:
        """H is its own derivative, and each row starts with 1, so one matrix holds all the sums."""
        information = (rows * (units * np.exp(theta @ rows))) @ rows.mT
        gradient = -information[..., 0]
        return gradient.T[0], gradient, information

    def _failures(self, theta: Array, units: Array, rows: Array) -> Derivatives:
        w = theta @ rows
        return _chain(units, rows, self._family.log_density(w), *self._family.density_slopes(w))

    def _intervals(self, theta: Array, units: Array, starts: Array, ends: Array) -> Derivatives:
        """Each adds ln(1 − exp(−D)), where D is the hazard met. A start at 0 is a row of zeros."""
        hazards = self._family.hazards
        before, start_hazard, start_rise = hazards(theta @ starts)
        after, end_hazard, end_rise = (np.fmin(x, 1e100) for x in hazards(theta @ ends))
        met = np.where(units > 0, after - before * starts[..., :1, :], np.inf)
        odds = 1 / np.expm1(met)
        change = ends * end_hazard - starts * start_hazard  # the gradient of D
        log_chance = np.log(-np.expm1(-met))
        value, gradient, information = _chain(units, change, log_chance, odds, -odds * (1 + odds))
        information += (starts * (units * odds * start_rise)) @ starts.mT
        information -= (ends * (units * odds * end_rise)) @ ends.mT
        return value, gradient, information


def _chain(units: Array, rows: Array, value: Array, slope: Array, bend: Values) -> Derivatives:
    information = (rows * (units * -bend)) @ rows.mT
    return np.vecdot(units, value)[..., 0], np.vecdot(rows, units * slope), information
