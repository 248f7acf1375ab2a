"""What the plots share: new axes, confidence bands, labels and the legend."""

import textwrap
from collections.abc import Mapping
from typing import Any, NamedTuple

import numpy as np
from matplotlib.axes import Axes
from matplotlib.transforms import offset_copy
from numpy.typing import ArrayLike

from ..._models.checks import Array, InputError
from ..._models.likelihood.predictor import Method
from ..._models.wording import (
    capitalised,
    in_unit,
    number_text,
    percent,
    reading_name,
    scientific,
    with_unit,
)
from ..style import literal

BAND: dict[str, Any] = {"alpha": 0.13, "linewidth": 0}
NOTE: dict[str, Any] = {"fontsize": 10.5, "bbox": {"fc": "white", "lw": 0, "pad": 1}}
_MANY_ROWS, _MANY_FAILURES = 5000, 1000  # with more, Wald's bands are as good, and far quicker
_TINY, _HUGE = 1e-100, 1e100  # beyond the edges of any plot


def axes(ax: Axes | None) -> Axes:
    """The Axes given, or those of a new figure that has room for a legend beneath."""
    if ax is not None:
        return ax
    import matplotlib.pyplot as plt  # a report draws without it, and so without a window

    width, height = plt.rcParams["figure.figsize"]
    return plt.subplots(figsize=(width, 1.2 * height), layout="constrained")[1]


def expect(value: object, *kinds: type) -> None:
    if not isinstance(value, kinds):
        wanted = " or ".join(kind.__name__ for kind in kinds)
        raise InputError(f"This plot shows a {wanted}; got a {type(value).__name__}.")


class Band(NamedTuple):
    """Estimates and their bounds, with NaN for any that does not exist."""

    estimate: Array
    lower: Array
    upper: Array

    @property
    def edges(self) -> Array:
        """The two bounds, running off the plot where they do not exist."""
        # A fraction that is never reached, as beyond a weak fraction, has no band at all.
        missing = np.where(np.isfinite(self.estimate), 0, _HUGE)
        lower = np.where(np.isnan(self.lower), missing, self.lower)
        return np.clip([lower, np.nan_to_num(self.upper, nan=_HUGE)], _TINY, _HUGE)


class Bands(NamedTuple):
    """How a plot's bands are made: as a table's intervals are."""

    level: float = 0.95
    one_sided: bool = False
    method: Method = "auto"

    def name(self, fit: Any) -> str:
        sides = "one-sided " if self.one_sided or not fit.data.failures else ""
        return f"{percent(self.level)} {sides}band"

    def band(self, fit: Any, prediction: str, grid: ArrayLike, at: Mapping[str, Any]) -> Band:
        """By the fit's method of that name. A one-sided band ends at the estimate."""
        large = fit.data.count.size > _MANY_ROWS and fit.data.failures > _MANY_FAILURES
        method = "wald" if large and self.method == "auto" else self.method
        cautious, hopeful = ("lower", "upper") if prediction == "quantile" else ("upper", "lower")
        side = cautious if self.one_sided else "both"
        found = getattr(fit, prediction)(grid, at, level=self.level, side=side, method=method)
        band = Band(*np.array(np.broadcast_arrays(found.estimate, found.lower, found.upper), float))
        is_curve = band.estimate.ndim > 0
        return band._replace(**{hopeful: band.estimate}) if self.one_sided and is_curve else band


def log_limits(*values: ArrayLike) -> tuple[float, float]:
    """Limits of a log axis that hold every positive value, with a margin."""
    every = np.concatenate([np.ravel(part) for part in values])
    every = np.clip(every[(every > 0) & (every < np.inf)], _TINY, _HUGE)
    margin = max((every.max() / every.min()) ** 0.05, 1.05)
    return every.min() / margin, every.max() * margin


def shown(text: str, most: int = 60) -> str:
    """A user's text, as written, cut to a length that leaves room for the plot."""
    return literal(text if len(text) <= most else f"{text[: most - 16]}…{text[-15:]}")


def axis_title(name: str, unit: str | None = None) -> str:
    """A column's name in words: ``threshold_ma`` is "Threshold (mA)"."""
    words, named_unit = reading_name(name)
    if unit and named_unit not in (None, unit):
        words = name
    title = with_unit(capitalised(words.replace("_", " ").strip()), unit or named_unit)
    return textwrap.fill(shown(title), 36)


def life_name(fraction: float) -> str:
    """B₁₀ for 0.1."""
    return "B" + f"{100 * fraction:.6g}".translate(str.maketrans("0123456789", "₀₁₂₃₄₅₆₇₈₉"))


def life_label(fraction: float, life: Band, unit: str | None) -> str:
    """An estimate and its bounds, as they are written beside their mark."""
    name, (estimate, lower, upper) = life_name(fraction), map(_three_digits, life)
    if not estimate:
        return shown(f"{name} at least {in_unit(lower, unit)}" if lower else name)
    if lower and upper:
        ends = f" ({lower} to {upper})"
    else:
        ends = f" (at least {lower})" if lower else f" (at most {upper})" if upper else ""
    return shown(f"{name} = {in_unit(estimate, unit)}{ends}")


def _three_digits(life: Array) -> str:
    if not 0 < (value := float(f"{life:.3g}")) < np.inf:
        return ""
    return number_text(value) if value < 1e7 else scientific(value)


def legend(ax: Axes, title: str = "") -> Axes:
    """Finish a plot: put a short legend where it hides least, and any other below the axes."""
    labels = ax.get_legend_handles_labels()[1]
    if len(labels) > 3 or title:
        inches = ax.bbox.width / ax.figure.dpi
        columns = int(np.clip(inches // (0.35 + 0.062 * max(map(len, labels))), 1, 4))
        spacing: Any = {"columnspacing": 1.0, "handlelength": 1.6, "handletextpad": 0.5}
        ax.legend(title=shown(title), ncols=columns, **spacing)
        move_legend_below(ax)
    elif labels:
        ax.legend(loc="best", handletextpad=0.5)
    return ax


def move_legend_below(ax: Axes) -> None:
    if found := ax.get_legend():
        found.set(loc="upper center", frame_on=False)
        figure: Any = ax.figure
        found.set_bbox_to_anchor((0.5, 0), offset_copy(ax.transAxes, figure, y=-0.5))
