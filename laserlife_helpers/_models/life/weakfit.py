"""A lot with a weak fraction: its fit, and the quantities on which a burn-in is decided."""

from __future__ import annotations

from dataclasses import replace
from typing import Any, Unpack, cast

import numpy as np
from numpy.typing import ArrayLike

from ..checks import InputError, non_negative, positive, single
from ..estimate import Estimate
from ..lifedata import HOURS_PER_UNIT, LifeData
from ..likelihood.intervals import Quantity, coordinate
from ..likelihood.predictor import LevelSideMethod
from ..likelihood.weak import WeakLot, WeakModel
from ..notes import Choice, Note, assumption, option, warning
from ..progress import steps
from ..summaries.life import figure
from ..summaries.request import Request, one_condition, tested_levels
from ..summaries.tree import ByStress, Figure, Summary
from ..wording import condition_text
from .lifefit import LifeFit
from .predictions import Condition

_CLEAR_GAIN = 1.92
"""Half the 95 % point of χ² with one degree of freedom."""


class WeakFit(LifeFit):
    """What :func:`fit` returns with ``weak=True``: a :class:`LifeFit`, and the methods below.

    The parameters gain ``"weak_fraction"``, and with ``random=True`` also ``"random_rate"``, per
    unit of time. After a burn-in of a given time, ``fraction_failed`` is the loss. There, and in
    the methods below, ``at`` is the condition of the burn-in.

    Examples
    --------
    >>> import laserlife_helpers as ll
    >>> data = ll.LifeData([0, 5, 20, 100, 500], [5, 20, 100, 500, None], count=[9, 7, 3, 0, 981])
    >>> print(f"{ll.fit(data, weak=True).parameter('weak_fraction'):.3f}")
    0.019 (95 % adjusted profile interval 0.011 to 0.030)
    """

    def mean_life(self, at: Condition = None, **how: Unpack[LevelSideMethod]) -> Estimate:
        """The mean life of the lot. It is infinite if some units can never fail."""
        found = self.parameters
        if found["weak_fraction"] < 1 or found.get("random_rate"):
            return super().mean_life(at, **how)
        # Every unit is weak by the fit. Any that were not would raise the mean without limit.
        alone = LifeFit._of(replace(self._specification, weak=False, random=False), self.data)
        return replace(alone.mean_life(at, **how), upper=None)

    def random_fit(self, **how: Unpack[LevelSideMethod]) -> Estimate:
        """The constant rate that every unit meets, in FIT."""
        peak = self._predictor.peak
        if "random_rate" not in peak.model.extras:
            cause = f"This fit has no random rate. Fit with {option('random', True)}."
            raise InputError(cause, code="needs_option")
        rate = peak.model.extras["random_rate"]
        unit = rate.unit * self._fit_unit()
        quantity = coordinate(peak, rate.position, lambda x: unit * x)
        return self._predictor.estimate(lambda: quantity, [], how)

    def weak_remaining(
        self, time: ArrayLike, at: Condition = None, **how: Unpack[LevelSideMethod]
    ) -> Estimate:
        """The share of the survivors at a time that are weak: those that a burn-in lets through."""

        def make(lot: WeakLot, when: float, condition: Any) -> Quantity:
            return Quantity(
                lambda p: lot.log_weak_share(p, np.log(when), condition)[..., 0], ends=(-np.inf, 0)
            )

        return self._estimate(make, [non_negative("time", time)], at, how)

    def weak_removal_rate(
        self, time: ArrayLike, at: Condition = None, **how: Unpack[LevelSideMethod]
    ) -> Estimate:
        """The weak units that a further hour, or other unit of time, removes for each survivor."""

        def make(lot: WeakLot, when: float, condition: Any) -> Quantity:
            x = np.log(when)
            return Quantity(lambda p: lot.log_weak_hazard(p, x, condition)[..., 0] - x)

        return self._estimate(make, [positive("time", time)], at, how)

    def shipped_fit(
        self,
        time: ArrayLike,
        at: Condition = None,
        *,
        use: Condition = None,
        after: ArrayLike = 0,
        **how: Unpack[LevelSideMethod],
    ) -> Estimate:
        """The failure rate in FIT at ``use``, of units that passed a burn-in at ``at``.

        It is the rate as service begins, or ``after`` so much time in service.
        """
        unit, weak = self._fit_unit(), self._population
        service = weak.condition({n: single(n, x) for n, x in self._stresses(use).items()})

        def make(lot: WeakLot, when: float, served: float, condition: Any) -> Quantity:
            def log_rate(point: Any) -> Any:
                age = np.log(when) + weak.location(point, service) - weak.location(point, condition)
                age = np.logaddexp(age, np.log(served)) if served else age
                return (lot.log_hazard(point, age, service) - age)[..., 0]

            return Quantity(log_rate, lambda x: unit * np.exp(x))

        return self._estimate(make, [positive("time", time), non_negative("after", after)], at, how)

    def residuals(self) -> LifeData:
        """Not defined here: which survivors are weak is not known."""
        raise InputError("A fit with a weak fraction has no residuals. Use goodness_of_fit.")

    @property
    def _lot(self) -> WeakLot:  # type: ignore[override]
        return cast(WeakModel, self._predictor.peak.model).lot

    def _fitted(self, asked: Request) -> Summary:
        found = super()._fitted(asked)
        parameters = dict(found.parameters)
        if "random_rate" in parameters and self.data.time_unit in HOURS_PER_UNIT:
            parameters["random_fit"] = self.random_fit(**asked.how("upper"))
        values = {x: parameters.get(x) for x in ("weak_fraction", "random_rate", "random_fit")}
        return replace(found._with(values), parameters=parameters)

    def _numbers(self, asked: Request) -> Summary:
        burn_ins = [self._burn_in(time, asked) for time in steps("burn-in", asked.burn_ins)]
        return super()._numbers(asked)._with({"burn_in": burn_ins})

    def _burn_in(self, time: float, asked: Request) -> dict[str, object]:
        """What a burn-in of one length loses, leaves, and would remove by going on."""
        tested = [at for at, _ in tested_levels(self.data, self.stress)]
        at = one_condition(self, asked.burn_in_at) or (tested[0] if len(tested) == 1 else {})
        if self.stress and not at:
            raise InputError(
                "The test had several conditions. At which is the burn-in run? Any can be given "
                f"with {option('burn_in_at', dict.fromkeys(self.stress, ...))}.",
                code="burn_in_condition",
                choices=[Choice(f"At {condition_text(x)}", {"burn_in_at": x}) for x in tested],
            )
        how, in_hours = {"at": at, **asked.how("upper")}, self.data.time_unit in HOURS_PER_UNIT
        return {
            "time": time,
            "at": ByStress(at),
            "fraction_lost": self.fraction_failed(time, **how),
            "weak_remaining": self.weak_remaining(time, **how),
            "weak_removal_rate": self.weak_removal_rate(time, **how),
            "shipped_fit": self.shipped_fit(time, use=asked.use or at, **how) if in_hours else None,
        }

    def _figures(self, asked: Request) -> list[Figure]:
        return [figure("lot", self, asked), figure("hazard", self, asked)]

    def _own_notes(self) -> list[Note]:
        notes, rate = self._gravest_doubt(), self.parameters.get("random_rate")
        if rate is None:
            fact = "The units that are not weak never fail: the model has no wear-out"
            notes.append(assumption("sound_units", f"{fact} or random rate."))
        elif rate == 0:
            fact = "No random rate shows in these data. They give only an upper bound on it."
            notes.append(assumption("no_random_rate", fact))
        return notes

    def _gravest_doubt(self) -> list[Note]:
        data, peak = self.data, self._predictor.peak
        if self.parameters["weak_fraction"] == 1:
            fact = (
                "The likelihood is highest when every unit can fail, so these data show no weak "
                "fraction. They give only a lower bound on it."
            )
            advice = f"If failures go on at a steady rate, add {option('random', True)}."
            return [warning("no_weak_fraction", fact, "" if self._specification.random else advice)]
        if self.parameter("weak_fraction", method="profile").upper == 1:
            unseen = data.count @ ((data.time_lower == 0) & (data.time_upper < np.inf))
            cure = "Inspect earlier" if unseen > data.failures / 2 else "Test for longer"
            fact = (
                "The weak fraction is not identified: a lot in which every unit can fail fits "
                "about as well. The fraction failed and the hazard within the test are still "
                "known, but do not rely on the early failures stopping."
            )
            return [warning("weak_fraction_unknown", fact, f"{cure} to settle it.")]
        if peak.others and peak.value - peak.others[0].value < _CLEAR_GAIN:
            fraction = np.exp(peak.others[0].point[self._lot.fraction_index])
            fact = f"A second peak, with a weak fraction of {fraction:.2g}, fits nearly as well."
            return [warning("second_peak", f"{fact} The intervals take in both.")]
        return []
