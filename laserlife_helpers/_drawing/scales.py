"""The scales of an axis, with their ticks: logarithmic, and the three probability papers."""

from typing import Any

import numpy as np
from matplotlib import ticker
from matplotlib.axes import Axes
from scipy.special import expit, logit, ndtr, ndtri

from .._models.wording import exact_text, scientific

# The transform of the fraction failed that straightens each distribution, and its inverse.
_PAPERS: dict[str, Any] = {
    "weibull": (lambda f: np.log(-np.log1p(-f)), lambda y: -np.expm1(-np.exp(np.minimum(y, 9)))),
    "lognormal": (ndtri, ndtr),
    "loglogistic": (logit, expit),
}


def set_scale(ax: Axes, axis: str, name: str) -> None:
    """Make the ``"x"`` or ``"y"`` axis linear, log, or a distribution's probability paper.

    The data of a probability axis are fractions, and its ticks read in per cent.
    """
    line, choose = (ax.xaxis, ax.set_xscale) if axis == "x" else (ax.yaxis, ax.set_yscale)
    if name in _PAPERS:
        forward, inverse = _PAPERS[name]
        choose("function", functions=(lambda f: forward(np.clip(f, 1e-300, 1 - 1e-15)), inverse))
        line.set(major_locator=_ProbabilityLocator(), major_formatter=_OneStyle(100, " %"))
        line.set_minor_locator(ticker.NullLocator())
        ax.autoscale_view()  # so that blank paper has the locator's limits, not 0 and 1
    elif name == "log":
        choose("log")
        line.set(major_locator=_LogLocator(), major_formatter=_OneStyle())
        line.set_minor_formatter(ticker.NullFormatter())


class _OneStyle(ticker.Formatter):
    """Plain numbers along the whole axis or, if one would be too long, powers of ten along it."""

    def __init__(self, factor: float = 1, suffix: str = "") -> None:
        self.factor, self.suffix = factor, suffix

    def __call__(self, x: float, pos: int | None = None) -> str:
        return self.format_ticks([x])[0]

    def format_ticks(self, values: list[float]) -> list[str]:
        axis: Any = self.axis
        low, high = sorted(axis.get_view_interval())
        seen = [self.factor * v for v in values if v > 0 and 0.999 * low <= v <= 1.001 * high]
        short = all(0.99e-4 < v < 1.01e5 for v in seen)
        return [
            (exact_text(v) if short or not 0 < v < np.inf else scientific(v)) + self.suffix
            for v in self.factor * np.asarray(values, dtype=float)
        ]


class _LogLocator(ticker.LogLocator):
    """Decades, or 1-2-5 steps or even steps where the axis spans too little for decades."""

    def __call__(self) -> Any:
        axis: Any = self.axis
        low, high = sorted(axis.get_view_interval())
        decades, room = np.log10(high / low), int(np.clip(axis.get_tick_space(), 3, 9))
        if decades < 0.9:
            even = ticker.MaxNLocator(min(room - 1, 7), steps=[1, 2, 5, 10])
            ticks = np.asarray(even.tick_values(low, high))
            return ticks[ticks > 0]
        wide = axis.axis_name == "x" and high > 2e4  # labels such as 20,000 need more room
        steps = [1, 3] if decades < 2 or 2.4 * decades <= room else [1]
        if (4 if wide else 3.3) * decades <= room:
            steps = [1, 2, 5]
        return ticker.LogLocator(subs=steps, numticks=room + 1).tick_values(low, high)


class _ProbabilityLocator(ticker.Locator):
    """Round fractions, the roundest first, each kept only if its label has room."""

    CANDIDATES = (
        *(10.0**-power for power in range(1, 13)),
        *(0.5, 0.9, 0.99, 0.999, 0.9999, 0.99999, 0.2, 0.05, 0.02, 0.3, 0.7, 0.8, 0.95),
        *(digit * 10.0**-power for power in range(3, 7) for digit in (5, 2)),
    )

    def __call__(self) -> Any:
        axis: Any = self.axis
        low, high = sorted(axis.get_view_interval())
        place = axis.get_transform().transform
        gap = np.ptp(place(np.array([low, high]))) / max(1.25 * axis.get_tick_space(), 4)
        ticks: list[float] = []
        for value in self.CANDIDATES:
            distances = np.abs(place(np.array(ticks)) - place(np.array([value])))
            if low * (1 - 1e-9) <= value <= high * (1 + 1e-9) and np.all(distances >= gap):
                ticks.append(value)
        return sorted(ticks) if len(ticks) > 2 else ticker.MaxNLocator(4).tick_values(low, high)

    def nonsingular(self, v0: float, v1: float) -> tuple[float, float]:
        low, high = sorted((v0, v1))
        if not np.isfinite([low, high]).all() or high <= 0 or low >= 1:
            return 0.01, 0.99
        if low == high:
            return low / 2, (1 + high) / 2
        return (low if low > 0 else min(0.001, high / 10)), (high if high < 1 else 0.999)
