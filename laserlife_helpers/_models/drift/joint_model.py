"""The likelihood of the units' measured rates, given a distribution of their lives.

A unit's life fixes its true rate, and its measured rate is that plus its own error and the errors
that it shares. The true rate is integrated out: one integral over ln(life) for each unit.
"""

from collections.abc import Mapping
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np
from numpy.polynomial import legendre

from ..acceleration import lengthens_life, polarity
from ..checks import Array, NoEstimateError, Values
from ..distributions import FAMILIES
from ..likelihood.lots import Condition, Population
from ..likelihood.model import Coordinate, Derivatives, Model
from ..likelihood.newton import Peak
from ..notes import option
from .laws import EXPONENT_RANGE
from .regression import clock
from .search import summit
from .trends import CLEAR, Rates, Trend

_TAILS = np.array([1e-9, 1e-4, 0.05, 0.6, 0.995, 1 - 1e-8])
_NODES, _WEIGHTS = legendre.leggauss(5)
_ERRORS = np.array([6.5, 2.7, 0, -2.7, -6.5])[:, None]
_SLOWEST = np.array([6.5, 2.7, 0.7, 0.1, 0.005])[:, None]


class Nodes(NamedTuple):
    """The log-likelihood, then a row for each node and a column for each unit."""

    value: float
    weight: Array
    """The posterior probability of the node."""
    log_life: Array
    standardised: Array
    miss: Array
    """The true rate less the measured one, in standard errors."""


@dataclass(eq=False)
class JointModel(Model):
    """The point holds the population's θ, ln(noise / its estimate), each shared error in standard
    deviations, and the law's shape if it has one.

    The shape was estimated from the paths. Here it only carries its error into θ, along ``pull``.
    Where no drift shows, half a unit that just drifts stands in for it, as in Jeffreys' rule: there
    is then a peak, on the cautious side. For bounds the likelihood is also ``weighted`` by a
    power of sigma, which undoes maximum likelihood's low estimate of it, as dividing by n − 1 does.
    """

    trend: Trend
    distribution: str
    laws: Mapping[str, str]
    assumed: Mapping[str, float]
    stresses: Mapping[str, Array]
    sigma: float | None
    weighted: bool = False

    def __post_init__(self) -> None:
        trend, stresses, sigma = self.trend, self.stresses, self.sigma
        self.rates = rates = trend.rates
        self._log_end, family = np.log(trend.table.end), FAMILIES[self.distribution]
        error = np.minimum(rates.total_error, 3 * np.median(rates.total_error))
        speed = np.maximum(rates.rate, error)
        self._lives = self._log_end + rates.log_life(speed)
        self.lot = lot = Population.scaled_to(
            family, self.laws, self.assumed, stresses, self._lives, np.ones(speed.size)
        )
        lot.spread[-1] = max(lot.spread[-1], 0.1)
        terms, offset = lot.condition(stresses)
        self.at = Condition(terms * np.ones(speed.size), offset)
        self._origin = offset + lot.centre[-1] - self._log_end
        self._check_design()
        self._faint = self._scaled(rates.log_life(error / 2))
        clear = np.sum(rates.rate > CLEAR * rates.total_error)
        power = min(len(terms) + 2 / 3, clear / 2 + 1 / 3)
        self.power = power if self.weighted and sigma is None else 0.0
        # A spread far below the error of a unit's life cannot be told from none, nor integrated.
        blur = np.median(rates.log_life(speed) - rates.log_life(speed + rates.error))
        widest = 4 * max(1 / (rates.exponent or 1), self._lives.std())
        sigmas = [widest, np.clip(blur / 10, 1e-3, 0.1)] if sigma is None else [sigma, sigma]
        self.bounds = {lot.last: (lot.spread[-1] / sigmas[0], lot.spread[-1] / sigmas[1])}
        self.extras = {"noise": Coordinate(lot.last + 1, trend.noise, logarithmic=True)}
        self.names = [*lot.names, "noise", *["shared error"] * rates.shared.shape[1]]
        self.pull: Array | None = None

    def _check_design(self) -> None:
        fitted, terms = self.lot.fitted, self.at.terms
        if np.linalg.matrix_rank(terms, tol=1e-6) < len(terms):
            constant = [name for name, x in zip(fitted, terms[1:], strict=True) if not np.ptp(x)]
            cause = (
                f"All units aged at one {constant[0]}, so its effect cannot be fitted."
                if constant
                else f"{' and '.join(fitted)} change together, so their effects cannot be parted."
            )
            cure = option("assume", {(constant or fitted)[0]: ...})
            raise NoEstimateError(f"{cause} Give a coefficient with {cure}.", code="one_level")
        if self.sigma is None and self._lives.size <= len(terms):
            raise NoEstimateError(
                "There are too few units to show the spread between them. Assume it with "
                f"{option('sigma')}.",
                code="few_units",
            )

    def starts(self) -> list[Array]:
        """Least squares on the pseudo-lives, with a rate lost in noise set to its error."""
        rows = self.lot.rows(self._lives, self.at)
        slopes = np.linalg.lstsq(rows[:-1].T, rows[-1])[0]
        scatter = np.std(rows[-1] - slopes @ rows[:-1]) + np.std(self._faint) / 10
        lost = np.mean(self.rates.rate < self.rates.total_error) / self.lot.spread[-1]
        tau = np.clip(1 / max(scatter + lost, 1e-9), *self.bounds[self.lot.last])
        return [np.r_[-slopes * tau, tau, np.zeros(1 + self.rates.shared.shape[1])]]

    def peak(self, near: Peak | None = None) -> Peak:
        """Find the peak, once, and then let the law's shape into the point."""
        start = near.point[: len(self.names)] if near else self.starts()[0]
        peak, lot = summit(self, start), self.lot
        # Unless the readings say otherwise, a stress is taken not to lengthen life.
        for index, name in enumerate(lot.fitted, start=1):
            way = -1 if lengthens_life(lot.laws[name], -polarity(name, self.stresses[name])) else 1
            if abs(peak.point[index]) < 3 * np.sqrt(peak.covariance[index, index]):
                self.bounds = {**self.bounds, index: (0, np.inf) if way > 0 else (-np.inf, 0)}
                if way * peak.point[index] < 0:
                    peak = summit(self, np.where(np.arange(start.size) == index, 0, peak.point))
        if self.rates.quiet or not self.trend.parameters:
            return peak
        step = self.trend.shape_error / 10
        moved = self.trend.moved(step).rates
        moved = moved._replace(error=self.rates.error, shared=self.rates.shared)
        change = self._own(peak.point, moved)[1] - self._own(peak.point, self.rates)[1]
        pull = peak.covariance @ change / step
        self.pull = np.where(np.arange(pull.size) <= lot.last, pull, 0.0)
        self.names = [*self.names, "shape of the paths"]
        if self.trend.law == "power":
            self.extras = {**self.extras, "exponent": Coordinate(pull.size)}
            self.bounds = {**self.bounds, pull.size: EXPONENT_RANGE}
        point = np.append(peak.point, self.trend.shape[0])
        return Peak(self, point, peak.value, self.derivatives(point)[2])

    def log_likelihood(self, point: Array) -> Values:
        return np.apply_along_axis(lambda p: self.derivatives(p)[0], -1, point)

    def derivatives(self, point: Array) -> Derivatives:
        if self.pull is None:
            return self._own(point, self.rates)
        shift, precision = point[-1] - self.trend.shape[0], self.trend.shape_error**-2
        value, gradient, information = self._own(point[:-1] - shift * self.pull, self.rates)
        chain = np.c_[np.eye(self.pull.size), -self.pull]
        gradient, information = gradient @ chain, chain.T @ information @ chain
        gradient[-1] -= precision * shift
        information[-1, -1] += precision
        return value - precision * shift**2 / 2, gradient, information

    def lives(self, point: Array) -> Array:
        """The best estimate of each unit's life."""
        nodes = self.nodes(point[: None if self.pull is None else -1], self.rates)
        return np.exp(np.minimum(self._log_end + (nodes.weight * nodes.log_life).sum(axis=0), 600))

    def nodes(self, point: Array, rates: Rates) -> Nodes:
        """Where and how to integrate over each unit's life."""
        lot, exponent = self.lot, rates.exponent
        sigma, error = lot.sigma(point)[0], rates.error * np.exp(point[lot.last + 1])
        location = lot.location(point, self.at) - self._log_end
        measured = rates.rate - rates.shared @ point[lot.last + 2 :]
        # Panels end where the population's density bends and where the unit's own likelihood does,
        # so one rule serves readings that say almost nothing and readings that fix the rate.
        own = rates.log_life(np.maximum(measured + _ERRORS * error, _SLOWEST * error))
        edges = np.vstack([own, location + sigma * lot.family.quantile(_TAILS)[:, None]])
        soonest = rates.log_life(np.maximum(measured, 0) + 100 * error)
        edges = np.sort(np.clip(edges, soonest, 300 / exponent if exponent else np.inf), axis=0)
        half = (edges[1:, None] - edges[:-1, None]) / 2
        u = (edges[:-1, None] + half * (1 + _NODES[:, None])).reshape(-1, error.size)
        reach = (np.exp(exponent * u) if exponent else u) - clock(rates.first, exponent)
        z, miss = (u - location) / sigma, (rates.margin / reach - measured) / error
        height = lot.family.log_density(np.minimum(z, 200)) - miss**2 / 2
        top = height.max(axis=0)
        weight = np.exp(np.maximum(height - top, -200))
        weight *= (half * _WEIGHTS[:, None]).reshape(u.shape)
        mass = weight.sum(axis=0)
        value = (top + np.log(mass / (sigma * error * np.sqrt(2 * np.pi)))).sum()
        return Nodes(float(value), weight / mass, u, np.where(height > top - 200, z, 0), miss)

    def _scaled(self, log_life: Array) -> Array:
        """What τ multiplies."""
        return (log_life - self._origin) / self.lot.spread[-1]

    def _own(self, point: Array, rates: Rates) -> Derivatives:
        """The derivatives without the law's shape."""
        last, family = self.lot.last, self.lot.family
        tau, log_noise, shared = point[last], point[last + 1], point[last + 2 :]
        if not tau > 0:
            return -np.inf, point, np.eye(point.size)
        value, weight, u, z, miss = self.nodes(point, rates)
        # Louis's identities: average the derivatives at a known life over each unit's posterior.
        # The rows are for a unit's θ · terms, τ, ln(noise), and its shift in standard errors.
        (slope, bend), v, square = family.density_slopes(z), self._scaled(u), miss**2
        scores = np.array([slope, slope * v, square, -miss])
        first = np.einsum("inu,nu->iu", scores, weight)
        scores -= first[:, None]
        second = np.einsum("inu,jnu->iju", scores * weight, scores)
        curve = weight * bend
        cross = (curve * v).sum(axis=0)
        second[:2, :2] += [[curve.sum(axis=0), cross], [cross, (curve * v * v).sum(axis=0)]]
        second[2:, 2:] -= [[2 * first[2], 2 * first[3]], [2 * first[3], np.ones(cross.size)]]

        w = point[:last] @ self.at.terms + tau * self._faint
        share, log_seen = last / (2 * w.size), np.log(family.fraction_failed(w))
        ratio = np.exp(family.log_density(w) - log_seen)
        turn = np.where(ratio > 0, ratio * (family.density_slopes(w)[0] - ratio), 0)
        pair = np.array([np.ones(w.size), self._faint])
        first[:2] += share * ratio * pair
        second[:2, :2] += share * turn * pair * pair[:, None]

        chain = np.zeros((4, point.size, w.size))
        chain[0, :last], chain[1, last], chain[2, last + 1] = self.at.terms, 1, 1
        chain[3, last + 2 :] = rates.shared.T / (rates.error * np.exp(log_noise))
        gradient = np.einsum("ipu,iu->p", chain, first)
        information = -np.einsum("ipu,iqu->pq", chain, np.einsum("iju,jqu->iqu", second, chain))

        freedom, ratio = self.trend.scatter.freedom[0], np.exp(-2 * log_noise)
        value += share * log_seen.sum() + self.power * np.log(self.lot.spread[-1] / tau)
        value -= freedom * (log_noise + (ratio - 1) / 2) + shared @ shared / 2
        count = w.size - self.power
        gradient[last:] += np.r_[count / tau, freedom * (ratio - 1) - w.size, -shared]
        diagonal = np.r_[count / tau**2, 2 * freedom * ratio, np.ones(shared.size)]
        information[last:, last:] += np.diag(diagonal)
        return value if np.isfinite(value + information.sum()) else -np.inf, gradient, information
