"""The parts that an explorer draws. Each reduces itself to a few kinds of shape."""

from __future__ import annotations

import math
from collections.abc import Callable, Iterable
from dataclasses import KW_ONLY, dataclass
from typing import Any, NamedTuple, TypeAlias

import numpy as np
from contourpy import contour_generator
from matplotlib.cbook import pts_to_poststep
from numpy.typing import ArrayLike

from ..._models.checks import Array, InputError, finite, numbers, one_of, whole
from ..style import BLUE, GREY, RED

Place: TypeAlias = Callable[[Any, Any], Array]
"""Turns data x and y into rows of (x, y) in the panel's square, which runs from 0 to 1."""

FILL_OPACITY = {"band": 0.2, "level": 0.11, "bars": 0.6, "solid": 1.0}
WORDS = ("text", "arrow")
SIDES = {
    f"{height} {across}".strip() or "centre": (x, y)
    for height, y in (("above", 1), ("below", -1), ("", 0))
    for across, x in (("right", 1), ("left", -1), ("", 0))
}
_ARROWS = dict(zip(SIDES.values(), "↗↖↑↘↙↓→←·", strict=True))


class Shape(NamedTuple):
    """Points in the panel's square, and how to draw them. A row of NaN starts a new piece."""

    xy: Array
    style: str
    colour: str
    label: str | None = None
    side: tuple[int, int] | None = None  # of words, seen from their point


def inside(xy: Array) -> Any:
    return (np.abs(xy - 0.5) <= 0.5005).all(axis=-1)


def _joined(pieces: Iterable[Array]) -> Array:
    gap = np.full((1, 2), np.nan)
    return np.concatenate([gap[:0], *(rows for piece in pieces for rows in (piece, gap))])


def _arrow(point: Array, colour: str, words: str | None) -> Shape:
    """Words at the panel's edge, which point to something beyond it."""
    edge = point.clip(0, 1)
    arrow = _ARROWS[tuple(np.sign((point - edge).round(6)))]
    return Shape(edge[None], "arrow", colour, f"{words or ''} {arrow}".strip())


@dataclass(eq=False, kw_only=True)
class Part:
    """Anything that an explorer can draw."""

    panel: int = 0
    color: int | None = None

    def _shapes(self, place: Place, colour: str) -> list[Shape]:
        raise NotImplementedError

    def _columns(self, *names: str) -> tuple[Array, ...]:
        """These fields as arrays of one length, with a single number repeated."""
        columns = [numbers(name, getattr(self, name)) for name in names]
        if max(c.ndim for c in columns) > 1 or len({c.size for c in columns if c.ndim}) > 1:
            kind, shapes = type(self).__name__, " and ".join(str(c.shape) for c in columns)
            raise InputError(
                f"A {kind.lower()} needs one {' and one '.join(names[1:])} for each {names[0]}; "
                f"got shapes {shapes}. Make one {kind} for each line."
            )
        return np.broadcast_arrays(*map(np.atleast_1d, columns))


def are_parts(value: object) -> bool:
    return isinstance(value, list | tuple) and all(isinstance(part, Part) for part in value)


@dataclass(eq=False)
class Curve(Part):
    """One line, or one set of points, in an explorer.

    An arrow at the edge counts any points outside the panel, or names a line that misses it.

    Parameters
    ----------
    x, y
        Coordinates of equal length; a single number is repeated. NaN leaves a gap.
    label
        Plain text for the legend. Parts of one panel that share a label share an entry.
    style
        ``"line"``, ``"dashed"``, ``"dotted"``, ``"points"``, ``"steps"`` (level until the next
        point) or ``"faint"`` (thin and pale, for one of many).
    panel
        The index of the panel to draw in. Every part takes this and ``color``.
    color
        An index into the book's palette. By default each panel hands out a colour to each label
        in turn; faint curves are grey, and marks have the colour of the lettering.

    Examples
    --------
    >>> Curve([0, 3000], 0.9, "target", style="dashed").y
    array([0.9, 0.9])
    """

    x: ArrayLike
    y: ArrayLike
    label: str | None = None
    _: KW_ONLY
    style: str = "line"

    def __post_init__(self) -> None:
        one_of("style", self.style, ("line", "dashed", "dotted", "points", "steps", "faint"))
        self.x, self.y = self._columns("x", "y")

    def _shapes(self, place: Place, colour: str) -> list[Shape]:
        xy = place(*pts_to_poststep(self.x, self.y) if self.style == "steps" else (self.x, self.y))
        shapes, known = [Shape(xy, self.style, colour, self.label)], xy[~np.isnan(xy).any(axis=1)]
        beyond = known[~inside(known)]
        misses = (known < 0).all(axis=0).any() or (known > 1).all(axis=0).any()
        if len(beyond) and (self.style == "points" or (misses and self.style != "faint")):
            nearest = beyond[np.abs(beyond - 0.5).max(axis=1).argmin()]
            words = f"{len(beyond)} more" if len(beyond) < len(known) else self.label
            shapes.append(_arrow(nearest, colour, words))
        return shapes


@dataclass(eq=False)
class Band(Part):
    """A shaded area between two curves, such as a confidence band.

    Parameters
    ----------
    x, low, high, label
        As for a `Curve`. Without ``low`` and ``high`` the band fills the panel's height, and so
        shades a stretch of x.
    steps
        Keep each edge level until the next x, as round a Kaplan–Meier curve.

    Examples
    --------
    >>> Band([0, 500], label="burn-in").high
    array([inf, inf])
    """

    x: ArrayLike
    low: ArrayLike = -math.inf
    high: ArrayLike = math.inf
    label: str | None = None
    _: KW_ONLY
    steps: bool = False

    def __post_init__(self) -> None:
        self.x, self.low, self.high = self._columns("x", "low", "high")

    def _shapes(self, place: Place, colour: str) -> list[Shape]:
        edges = np.asarray([self.x, self.low, self.high])
        x, low, high = edges = pts_to_poststep(*edges) if self.steps else edges
        lower, upper = place(x, low), place(x, high)
        runs = np.ma.clump_unmasked(np.ma.masked_array(x, np.isnan(edges).any(axis=0)))
        outline = _joined(np.concatenate([lower[run], upper[run][::-1]]) for run in runs)
        return [Shape(outline, "band", colour, self.label)]


@dataclass(eq=False)
class Bars(Part):
    """A bar chart or a histogram, with bars from zero to each of the ``heights``.

    ``x`` gives the middle of each bar or, with one more value, a histogram's edges.

    Examples
    --------
    >>> Bars([0, 3, 6], [3, 1], "failures").heights
    array([3., 1.])
    """

    x: ArrayLike
    heights: ArrayLike
    label: str | None = None

    def __post_init__(self) -> None:
        x, heights = np.atleast_1d(finite("x", self.x), numbers("heights", self.heights))
        if x.ndim > 1 or heights.ndim > 1 or x.size - heights.size not in (0, 1):
            raise InputError(
                "Bars need one x for each height, or one more for the edges of a histogram; "
                f"got shapes {x.shape} and {heights.shape}."
            )
        self.x, self.heights = x, heights

    def _shapes(self, place: Place, colour: str) -> list[Shape]:
        across, top = place(self.x, self.x)[:, 0], np.asarray(self.heights)
        if across.size > top.size:
            middle, half = (across[1:] + across[:-1]) / 2, 0.47 * np.diff(across)
        else:
            middle, half = across, 0.4 * np.diff(np.unique(across)).min(initial=0.25)
        foot, head = (place(y, y)[:, 1] for y in (np.zeros_like(top), top))
        left, right = middle - half, middle + half
        boxes = np.array([[left, left, right, right], [foot, head, head, foot]]).T
        return [Shape(_joined(boxes[np.abs(top) > 0]), "bars", colour, self.label)]


@dataclass(eq=False)
class Mark(Part):
    """A few words of plain ``text``: beside a point, or beside a line across the panel.

    Parameters
    ----------
    x, y
        The point. Give x alone for an upright line, or y alone for a level one. An arrow at the
        edge stands for a dot or a line that falls outside the panel.
    style
        ``"dot"``, ``"guides"`` (a dot, and dotted lines to both axes) or ``"text"`` (words alone).
    side
        Where the words stand: ``"above"``, ``"below"``, ``"left"``, ``"right"``, a pair such as
        ``"below left"``, or ``"centre"``. By default, where they hide least. They always move
        rather than leave the panel or cover other words.

    Examples
    --------
    >>> Mark(325, 0.9, "B10", style="guides").text
    'B10'
    """

    x: float | None = None
    y: float | None = None
    text: str = ""
    _: KW_ONLY
    style: str = "dot"
    side: str | None = None

    def __post_init__(self) -> None:
        one_of("style", self.style, ("dot", "guides", "text"))
        one_of("side", "centre" if self.side is None else self.side, SIDES)
        given = [numbers("A mark's x and y", v) for v in (self.x, self.y) if v is not None]
        if not given or any(value.ndim for value in given):
            raise InputError("A mark needs one x, one y or both. For many points use a Curve.")

    def _shapes(self, place: Place, colour: str) -> list[Shape]:
        across = np.array([self.x is None, self.y is None])
        point = np.where(across, 1, place([self.x or 0], [self.y or 0]))
        words = Shape(point, "text", colour, str(self.text), side=SIDES.get(self.side or ""))
        shapes = [words] if self.text else []
        if not inside(point):
            unseen = self.style == "text" or np.isnan(point).any()
            return [] if unseen else [_arrow(point[0], colour, self.text)]
        if self.style == "text":
            return shapes
        if across.any():
            return [Shape(np.r_[np.where(across, 0, point), point], "guide", colour), *shapes]
        if self.style == "guides":
            shapes.append(Shape(point * [(0, 1), (1, 1), (1, 0)], "guide", colour))
        return [*shapes, Shape(point, "points", colour)]


@dataclass(eq=False)
class Contours(Part):
    """A surface seen from above, shaded more deeply inside each of the higher ``levels``.

    ``x`` and ``y`` are a grid's axes, and ``z`` its heights: a row for each y, a column for each x.

    Examples
    --------
    >>> Contours([0, 1], [0, 1], [[0, 1], [1, 2]], levels=[0.5, 1.5]).levels
    [0.5, 1.5]
    """

    x: ArrayLike
    y: ArrayLike
    z: ArrayLike
    levels: ArrayLike
    label: str | None = None

    def __post_init__(self) -> None:
        x, y, z = finite("x", self.x), finite("y", self.y), numbers("z", self.z)
        if z.ndim != 2 or z.shape != y.shape + x.shape or min(z.shape) < 2:
            raise InputError(
                "Contours need a grid with a row of z for each y and a column for each x; "
                f"got shapes {x.shape}, {y.shape} and {z.shape}."
            )

    def _shapes(self, place: Place, colour: str) -> list[Shape]:
        grid: Any = contour_generator(self.x, self.y, self.z, fill_type="OuterOffset")
        shapes = []
        for level in np.unique(finite("levels", self.levels)):
            areas = zip(*grid.filled(level, np.inf), strict=True)
            rings = _joined(ring for xy, ends in areas for ring in np.split(xy, ends[1:-1]))
            shapes.append(Shape(place(*rings.T), "level", colour, self.label))
            shapes.append(Shape(place(*_joined(grid.lines(level)).T), "faint", colour))
        return shapes


# One laser in a cell of side 1: its case, its beam and glow, and the cross that marks a failure.
_CASE = [(0.04, 0.3), (0.48, 0.3), (0.48, 0.7), (0.04, 0.7), (0.04, 0.3)]
_BEAM = [(0.48, 0.47), (0.92, 0.47), (0.92, 0.53), (0.48, 0.53)]
_GLOW = [(0.48, 0.43), (0.92, 0.38), (0.92, 0.62), (0.48, 0.57)]
_CROSS = [(0.14, 0.38), (0.38, 0.62), (np.nan, np.nan), (0.14, 0.62), (0.38, 0.38)]


@dataclass(eq=False)
class Rack(Part):
    """Rows of lasers, each shining, failed or withdrawn. It fills a `Panel.blank`.

    ``failed`` and ``removed`` are true or false for each laser, in reading order. Without a number
    of ``columns`` the rack is about square.

    Examples
    --------
    >>> Rack(np.array([300, 1200, 800]) <= 1000).failed
    array([ True, False,  True])
    """

    failed: ArrayLike
    removed: ArrayLike = False
    _: KW_ONLY
    columns: int | None = None

    def __post_init__(self) -> None:
        flags = np.array(self._columns("failed", "removed"))
        if not flags.size or not np.isin(flags, (0, 1)).all():
            raise InputError("A rack needs true or false for each laser, as in life <= now.")
        self.failed, self.removed = flags.astype(bool)

    def _shapes(self, place: Place, colour: str) -> list[Shape]:
        removed = np.asarray(self.removed)
        failed, working = self.failed & ~removed, ~(self.failed | removed)
        square = math.ceil(math.sqrt(removed.size))
        columns = square if self.columns is None else int(whole("columns", self.columns))
        row, column = np.divmod(np.arange(removed.size), columns)
        rows = max(row[-1] + 1, 0.7 * columns)
        corners = np.column_stack([column, (rows + row[-1] - 1) / 2 - row])

        def each(outline: Any, chosen: Any) -> Array:
            return _joined(corners[chosen, None] + outline) / (columns, rows)

        return [
            Shape(each(_GLOW, working), "band", RED),
            Shape(each(_BEAM, working), "solid", RED),
            Shape(each(_CASE, working), "solid", BLUE, "working"),
            Shape(each(_CASE, failed), "band", colour),
            Shape(each(_CROSS, failed), "cross", colour, "failed"),
            Shape(each(_CASE, removed), "outline", GREY, "withdrawn" if removed.any() else None),
        ]
