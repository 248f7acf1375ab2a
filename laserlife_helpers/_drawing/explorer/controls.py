"""What stays in place in an explorer: its controls and its panels."""

from __future__ import annotations

import math
from collections.abc import Iterable, Sequence
from dataclasses import KW_ONLY, dataclass
from typing import Any, Self

import numpy as np
from numpy.typing import ArrayLike

from ..._models.checks import InputError, finite, one_of, positive, probability
from ..._models.wording import scientific
from .parts import Part, are_parts

LIMIT_CHECKS = {"linear": finite, "log": positive, "weibull": probability, "lognormal": probability}


def typeset(value: float) -> str:
    """Write a number as a book would: 0.25, −40, 10⁶, 2×10⁻⁵."""
    digits = f"{value + 0:.6g}"
    return (scientific(value) if "e" in digits else digits).replace("-", "−")


class Control:
    """A labelled list of the values that one argument can take."""

    _slides = _play = False

    def __init__(self, label: str, values: list[Any], names: list[str], start: str | None) -> None:
        if len(set(names)) < max(len(names), 2):
            raise InputError(f"The control {label!r} needs two or more values, all different.")
        if start is not None and start not in names:
            raise InputError(
                f"The control {label!r} cannot start at {start}; choose one of {', '.join(names)}."
            )
        self._label, self._values, self._names = label, values, names
        self._start = 0 if start is None else names.index(start)

    def __repr__(self) -> str:
        return f"{type(self).__name__}({self._label!r}: {', '.join(self._names)})"


class Slider(Control):
    """A slider that steps through a list of numbers.

    Parameters
    ----------
    label
        Plain text, with the unit.
    values
        The slider's stops, from left to right. They need not be evenly spaced.
    start
        The stop on which the explorer opens; by default the first.
    play
        Add a button that runs through the stops, as for time passing.

    Examples
    --------
    >>> Slider("Shape", [0.5, 1, 2, 4], start=2)
    Slider('Shape': 0.5, 1, 2, 4)
    """

    def __init__(
        self, label: str, values: ArrayLike, *, start: float | None = None, play: bool = False
    ) -> None:
        self._slides, self._play = True, play
        name = f"The values of the slider {label!r}"
        if finite(name, values).ndim != 1 or np.asarray(values).dtype.kind not in "iuf":
            raise InputError(f"{name} must be a list of numbers; for anything else use a Choice.")
        stops = np.asarray(values).tolist()
        opening = None if start is None else typeset(float(finite("start", start)))
        super().__init__(label, stops, [typeset(stop) for stop in stops], opening)


class Choice(Control):
    """A drop-down list of ``options``, with a ``label`` and a ``start`` as for a `Slider`.

    The function receives the option itself, and the list shows its ``str``.

    Examples
    --------
    >>> Choice("Equation", ["printed", "corrected"])
    Choice('Equation': printed, corrected)
    """

    def __init__(self, label: str, options: Iterable[Any], *, start: Any = None) -> None:
        values = [options] if isinstance(options, str) else list(options)
        names = [str(value) for value in values]
        super().__init__(label, values, names, None if start is None else str(start))


@dataclass(frozen=True)
class Panel:
    """One pair of axes. Its limits are fixed, so that only the curves move.

    Parameters
    ----------
    xlabel, ylabel
        Plain text, with units.
    xlim, ylim
        The two ends of each axis; fractions on a probability scale.
    xscale, yscale
        ``"linear"``, ``"log"``, or the probability scales ``"weibull"`` and ``"lognormal"``.
    backdrop : list
        Parts that are drawn once, behind every setting, such as `Contours` or the data.
    drag
        The names of two sliders. A ring at their values can be dragged over this panel: along x
        for the first, and along y for the second.
    axes
        Whether to draw the axes, their ticks and the grid.

    Examples
    --------
    >>> Panel("Time (h)", "Reliability", xlim=(0, 3000), ylim=(0, 1)).yscale
    'linear'
    """

    xlabel: str
    ylabel: str
    _: KW_ONLY
    xlim: tuple[float, float]
    ylim: tuple[float, float]
    xscale: str = "linear"
    yscale: str = "linear"
    backdrop: Sequence[Part] = ()
    drag: tuple[str, str] | None = None
    axes: bool = True

    def __post_init__(self) -> None:
        for axis, scale, limits in (("x", self.xscale, self.xlim), ("y", self.yscale, self.ylim)):
            check: Any = LIMIT_CHECKS[one_of(f"{axis}scale", scale, LIMIT_CHECKS)]
            ends = check(f"{axis}lim on a {scale} scale", limits)
            if ends.shape != (2,) or math.isclose(*ends):
                raise InputError(f"{axis}lim must be two different numbers; got {limits!r}.")
        if not are_parts(self.backdrop):
            raise InputError("backdrop must be a list of parts, such as Contours or Curve objects.")

    @classmethod
    def blank(cls, title: str = "") -> Self:
        """Return a panel without axes, for a `Rack`. Its x and y run from 0 to 1."""
        return cls(title, "", xlim=(0, 1), ylim=(0, 1), axes=False)
