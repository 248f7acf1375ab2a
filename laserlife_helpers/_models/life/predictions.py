"""What any fitted lot predicts: its quantiles, reliability and hazard, each with an interval."""

from __future__ import annotations

from collections.abc import Mapping
from functools import partial
from typing import TypeAlias, Unpack

from numpy.typing import ArrayLike

from ..acceleration import THERMAL_LAWS, need_tested_sign, term
from ..checks import InputError, Values, finite, non_negative, positive, probability, together
from ..distributions import FIT_HOURS
from ..estimate import Estimate
from ..lifedata import HOURS_PER_UNIT, LifeData
from ..likelihood import quantities
from ..likelihood.intervals import Quantity
from ..likelihood.lots import Lot
from ..likelihood.predictor import LevelSideMethod, Make, Predictor
from ..notes import Noted, option

Condition: TypeAlias = Mapping[str, ArrayLike] | None


class Predictions(Noted):
    """The methods that the results of ``fit`` and ``fit_modes`` share."""

    data: LifeData
    stress: Mapping[str, str]
    log_likelihood: float
    _predictor: Predictor
    _lot: Lot
    """What the predictions are made for."""

    @property
    def aic(self) -> float:
        """Akaike's criterion; of two fits to the same data, the lower is preferred."""
        return 2 * (self._predictor.peak.model.free_parameters - self.log_likelihood)

    def quantile(
        self, fraction: ArrayLike, at: Condition = None, **how: Unpack[LevelSideMethod]
    ) -> Estimate:
        """The time by which a fraction has failed; 0.1 gives the B10 life."""
        return self._estimate(quantities.quantile, [probability("fraction", fraction)], at, how)

    def mean_life(self, at: Condition = None, **how: Unpack[LevelSideMethod]) -> Estimate:
        """The mean life, which depends on the late failures that most tests never see."""
        near = self._predictor.peak.point
        return self._estimate(lambda lot, x: Quantity(lot.log_mean(near, x)), [], at, how)

    def reliability(
        self, time: ArrayLike, at: Condition = None, **how: Unpack[LevelSideMethod]
    ) -> Estimate:
        """The fraction still working at a time."""
        make = partial(quantities.fraction, failed=False)
        return self._estimate(make, [non_negative("time", time)], at, how)

    def fraction_failed(
        self, time: ArrayLike, at: Condition = None, **how: Unpack[LevelSideMethod]
    ) -> Estimate:
        """The fraction failed by a time."""
        make = partial(quantities.fraction, failed=True)
        return self._estimate(make, [non_negative("time", time)], at, how)

    def hazard(
        self, time: ArrayLike, at: Condition = None, **how: Unpack[LevelSideMethod]
    ) -> Estimate:
        """The survivors' failure rate at a time, per unit of time."""
        make = partial(quantities.hazard, unit=1.0)
        return self._estimate(make, [positive("time", time)], at, how)

    def hazard_fit(
        self, time: ArrayLike, at: Condition = None, **how: Unpack[LevelSideMethod]
    ) -> Estimate:
        """The hazard in FIT: failures per 10⁹ device-hours."""
        make = partial(quantities.hazard, unit=self._fit_unit())
        return self._estimate(make, [positive("time", time)], at, how)

    def _need_acceptance(self) -> None:
        """Refuse to predict from a model that was chosen for the user, and that the data reject."""

    def _fit_unit(self) -> float:
        """The FIT in one failure per unit of the data's time."""
        if self.data.time_unit not in HOURS_PER_UNIT:
            raise InputError(
                f"FIT counts hours, but the time unit is {self.data.time_unit or 'unknown'}. "
                f"State one of {', '.join(HOURS_PER_UNIT)} with {option('time_unit')}.",
                code="time_unit",
            )
        return FIT_HOURS / HOURS_PER_UNIT[self.data.time_unit]

    def _estimate(
        self, make: Make, arguments: list[Values], at: Condition, how: LevelSideMethod
    ) -> Estimate:
        """Estimate ``make(lot, *arguments, condition)`` for each entry of the arrays."""
        self._need_acceptance()
        stresses, count = self._stresses(at), len(arguments)

        def one(*entry: float) -> Quantity | float:
            condition = self._lot.condition(dict(zip(stresses, entry[count:], strict=True)))
            return make(self._lot, *entry[:count], condition)

        return self._predictor.estimate(one, [*arguments, *stresses.values()], how)

    def _stresses(self, at: Condition) -> dict[str, Values]:
        """Check a condition, and put it in the order of the fit's stresses."""
        given = {} if at is None else at
        if not isinstance(given, Mapping) or set(given) != set(self.stress):
            wanted = option("at", dict.fromkeys(self.stress, ...))
            raise InputError(
                f"A condition needs every fitted stress and no other, as in {wanted}."
                if self.stress
                else f"This fit has no stress law, so it takes no condition; got {at!r}.",
                code="use_condition",
            )
        together(**given)
        for name, law in self.stress.items():
            term(name, law, given[name])
            need_tested_sign(name, given[name], self.data.stresses[name])
            if law in THERMAL_LAWS and name.lower().endswith("_c"):
                asked = finite(name, given[name])
                if (asked >= max(273, self.data.stresses[name].max() + 30)).any():
                    raise InputError(
                        f"{asked.max():g} °C is far above every tested {name}, and is probably in "
                        "kelvin. Give it in Celsius; or, to go so far, fit the test in kelvin.",
                        code="temperature_scale",
                    )
        return {name: finite(name, given[name]) for name in self.stress}
