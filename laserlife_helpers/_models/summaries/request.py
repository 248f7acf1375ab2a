"""What can be asked of a fit's summary."""

from __future__ import annotations

from collections.abc import Collection, Mapping, Sequence
from dataclasses import dataclass, field, replace
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from ..checks import InputError, positive
from ..life.predictions import Predictions
from ..lifedata import LifeData
from ..likelihood.predictor import Method
from ..notes import option
from .tree import Printed, Summary

MOST_LEVELS = 8


@dataclass(frozen=True, kw_only=True)
class Request:
    """The arguments of ``summary``."""

    use: Mapping[str, float] = field(default_factory=dict)
    level: float = 0.95
    require: float | None = None
    times: Sequence[float] = ()
    method: Method = "auto"
    one_sided: bool = False
    burn_ins: Sequence[float] = ()
    burn_in_at: Mapping[str, float] | None = None

    def how(self, cautious: str = "both") -> dict[str, Any]:
        """The arguments for the bounds on a quantity with this ``cautious`` side."""
        side = cautious if self.one_sided else "both"
        return {"level": self.level, "method": self.method, "side": side}

    def checked(self, fit: Predictions) -> Request:
        """The same, once its use condition is known to suit the fit."""
        return replace(self, use=one_condition(fit, self.use))


class Summarised(Printed):
    """A fit of lives. Each kind builds its own ``_summary``, and the ``_sections`` it prints."""

    def summary(
        self,
        at: Mapping[str, float] | None = None,
        *,
        time: ArrayLike = (),
        level: float = 0.95,
        method: Method = "auto",
        one_sided: bool = False,
        burn_in: ArrayLike = (),
        burn_in_at: Mapping[str, float] | None = None,
        require: float | None = None,
    ) -> Summary:
        """All that the command reports: the answer, predictions, estimates, checks and notes.

        Parameters
        ----------
        at : dict, optional
            The use condition. Without it, a fit with stresses predicts only at the tested levels.
        time : float or list of float, optional
            Times at which to predict the reliability and the hazard, in the unit of the data.
        level, method
            Of the intervals, as in :class:`LifeFit`.
        one_sided : bool
            Give the cautious bound alone: lower on life and reliability, upper on a failure rate.
        burn_in : float or list of float, optional
            For a fit with a weak fraction: lengths of burn-in to weigh.
        burn_in_at : dict, optional
            The condition of the burn-in; by default the tested one.
        require : float, optional
            A failure rate in FIT, for a verdict: is the highest bound in service within it?
        """
        asked = Request(
            use=at or {},
            times=positive("time", time).ravel().tolist(),
            level=level,
            method=method,
            one_sided=one_sided,
            burn_ins=positive("burn_in", burn_in).ravel().tolist(),
            burn_in_at=burn_in_at,
            require=require,
        )
        if burn_in_at and not asked.burn_ins:
            message = f"Give the burn-in's length too, with {option('burn_in')}."
            raise InputError(message, code="needs_option")
        return self._summary(asked)

    def _summary(self, asked: Request) -> Summary:
        raise NotImplementedError


def one_condition(fit: Predictions, at: Mapping[str, float] | None) -> dict[str, float]:
    """Check that ``at`` is empty, or gives one value for each stress of the fit."""
    if not at:
        return {}
    stresses = fit._stresses(at)
    if any(values.ndim for values in stresses.values()):
        message = "Give one value for each stress: a plot or report has one use condition."
        raise InputError(message, code="use_condition")
    return {name: float(value) for name, value in stresses.items()}


def tested_levels(
    data: LifeData, names: Collection[str]
) -> list[tuple[dict[str, float], LifeData]]:
    """Each condition that was tested, with its units; or none if they are many."""
    if not names or any(np.unique(data.stresses[name]).size > MOST_LEVELS for name in names):
        return []
    levels = [(dict(zip(names, at, strict=True)), x) for at, x in data.by_stress(*names).items()]
    return levels if len(levels) <= MOST_LEVELS else []
