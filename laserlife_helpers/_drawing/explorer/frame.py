"""From the parts in one panel to its shapes: coloured, placed, and with room for their words."""

import itertools
from collections.abc import Sequence
from typing import Any, NamedTuple

import matplotlib as mpl
import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.path import Path
from matplotlib.transforms import Bbox

from ..._models.checks import Array, InputError, whole
from ..scales import set_scale
from ..style import GREY, INK, PALETTE, STYLE, literal
from .controls import Panel, typeset
from .parts import FILL_OPACITY, SIDES, WORDS, Curve, Mark, Part, Rack, Shape, are_parts

_PHONE_INCHES = (2.2, 2.8)  # ticks that fit this panel fit every other
_PANEL_PX = np.array([(235, 180), (290, 250), (660, 295)])  # on a phone; one of two; alone
_PLACES = [*list(SIDES.values())[:-1], *itertools.product((1, -1, 0), (3, -3))]
"""Where words may stand, the best first. At ±3 they are a line farther from their point."""


class Frame(NamedTuple):
    """What one setting of the controls shows: each panel's shapes, and the key number."""

    panels: list[list[Shape]]
    text: str


class Stage:
    """A panel's coordinates, taken from Matplotlib so that every form agrees, and its backdrop."""

    def __init__(self, panel: Panel) -> None:
        self.panel = panel
        with mpl.rc_context(STYLE):
            ax = self.set_up(Figure(figsize=_PHONE_INCHES).add_axes((0, 0, 1, 1)))
            self._scales = [axis.get_transform() for axis in (ax.xaxis, ax.yaxis)]
            self._ends = self._scaled(panel.xlim, panel.ylim)
            self.ticks, self.minor_ticks = self._ticks(ax, minor=False), self._ticks(ax, minor=True)
        self._colours_taken: set[int] = set()
        self.backdrop = self._coloured(panel.backdrop, self._colours_taken)

    def set_up(self, ax: Axes) -> Axes:
        set_scale(ax, "x", self.panel.xscale)
        set_scale(ax, "y", self.panel.yscale)
        ax.set(xlim=self.panel.xlim, xlabel=literal(self.panel.xlabel))
        ax.set(ylim=self.panel.ylim, ylabel=literal(self.panel.ylabel))
        if not self.panel.axes:
            ax.set(xticks=[], yticks=[], frame_on=False)
            ax.minorticks_off()
        return ax

    def _scaled(self, x: Any, y: Any) -> Array:
        pairs = zip(self._scales, (x, y), strict=True)
        return np.column_stack([s.transform_non_affine(np.asarray(v, float)) for s, v in pairs])

    def place(self, x: Any, y: Any) -> Array:
        return (self._scaled(x, y) - self._ends[0]) / (self._ends[1] - self._ends[0])

    def _ticks(self, ax: Axes, *, minor: bool) -> list[dict[float, str]]:
        """For x and for y, the label at each place."""
        ticks = []
        for column, axis in enumerate((ax.xaxis, ax.yaxis)):
            values = np.asarray(axis.get_ticklocs(minor=minor))
            labels = axis.get_major_formatter().format_ticks(list(values))
            if axis.get_scale() == "linear":
                labels = [typeset(0 if abs(v) < 1e-9 * np.ptp(values) else v) for v in values]
            places = self.place(values, values)[:, column].round(4).tolist()
            ticks.append({p: text for p, text in zip(places, labels, strict=True) if 0 <= p <= 1})
        return ticks

    def shapes(self, parts: Sequence[Part]) -> list[Shape]:
        """The backdrop and the parts, in the order in which to draw them, with the words last."""
        shapes = self.backdrop + self._coloured(parts, set(self._colours_taken))
        drawn = [shape for shape in shapes if shape.style not in WORDS]
        return drawn + _with_room([shape for shape in shapes if shape.style in WORDS], drawn)

    def _coloured(self, parts: Sequence[Part], taken: set[int]) -> list[Shape]:
        """Give each label the next colour that is not ``taken``, and place the parts."""
        taken.update(whole("color", [x.color for x in parts if x.color is not None], 0).tolist())
        by_label: dict[object, int] = {}
        shapes = []
        for part in parts:
            if part.color is not None:
                colour = PALETTE[int(part.color) % len(PALETTE)]
            elif isinstance(part, Mark | Rack):
                colour = INK
            elif isinstance(part, Curve) and part.style == "faint":
                colour = GREY
            else:
                free = next(number for number in itertools.count() if number not in taken)
                taken.add(index := by_label.setdefault(getattr(part, "label", "") or part, free))
                colour = PALETTE[index % len(PALETTE)]
            shapes += part._shapes(self.place, colour)
        # An area's infinite corners are brought to a finite place, well outside the panel.
        return [x._replace(xy=x.xy.clip(-20, 21)) if x.style in FILL_OPACITY else x for x in shapes]


def frame_of(result: Any, stages: list[Stage]) -> Frame:
    """Check what an explorer's function returned, and place it."""
    match result:
        case (parts, str(text)) if are_parts(parts):
            if stray := {part.panel for part in parts} - {*range(len(stages))}:
                raise InputError(f"There is no panel {stray.pop()}; the last is {len(stages) - 1}.")
            groups = [[part for part in parts if part.panel == n] for n in range(len(stages))]
            return Frame(list(map(Stage.shapes, stages, groups)), text)
    raise InputError(
        "An explorer's function must return a list of Curve objects and a text, "
        'as in: return [ll.Curve(x, y)], "B10 = 325 h". '
        "The list may also hold Band, Bars, Contours, Mark and Rack objects."
    )


def _with_room(words: list[Shape], drawn: list[Shape]) -> list[Shape]:
    """Choose sides: above all in the panel and off other words, then near, then off curves."""
    curves = [x for x in drawn if x.style not in (*FILL_OPACITY, "faint")]
    placed: list[Shape] = []
    for shape in words:
        others, faults = [_corners(x) for x in placed], {}
        for side in [shape.side, *_PLACES] if shape.side else _PLACES:
            box = _corners(shape._replace(side=side))
            lost = _area(box) - _area(box.clip(0, 1)) + sum(_area(box.clip(*x)) for x in others)
            crossed = sum(_meets(x, Bbox(box[:, 0])) for x in curves if side != shape.side)
            faults[side] = (round(lost, 4), abs(side[1]) > 1, crossed)
            if not any(faults[side]):
                break
        placed.append(shape._replace(side=min(faults, key=lambda side: faults[side])))
    return placed


def _corners(words: Shape) -> Array:
    """The lower left and upper right of words as ``explorer.css`` sets them, in each panel size."""
    lines = str(words.label).split("\n")
    width = max(sum(4.2 if x in "fijlrt .," else 8.2 for x in line) for line in lines)
    half = np.array([width + 2, 15 * len(lines)]) / 2
    middle = (half + np.array([5, 3])) * np.array(words.side)
    return words.xy[0] + np.array([[middle - half], [middle + half]]) / _PANEL_PX


def _area(corners: Array) -> float:
    return (corners[1] - corners[0]).prod(axis=1).sum()


def _meets(shape: Shape, box: Bbox) -> bool:
    if shape.style in ("points", "ring", *WORDS) or len(shape.xy) < 2:
        return box.count_contains(shape.xy) > 0
    return Path(shape.xy).intersects_bbox(box, filled=shape.style in FILL_OPACITY)


def is_empty(shapes: list[Shape]) -> bool:
    """Say whether a panel shows nothing, or only arrows and level or upright lines of reference."""
    for shape in shapes:
        xy = shape.xy[np.isfinite(shape.xy).all(axis=1)]
        if not len(xy) or shape.style == "arrow":
            continue
        is_line = shape.style in ("dashed", "dotted", "guide") and np.ptp(xy, axis=0).min() == 0
        names_line = shape.style == "text" and xy.max() == 1
        if not (is_line or names_line) and _meets(shape, Bbox.unit().padded(0.002)):
            return False
    return True


def legend_entries(shapes: list[Shape]) -> list[Shape]:
    """One shape for each label: the first, unless that is a band and a line follows."""
    chosen: dict[str, Shape] = {}
    for shape in (x for x in shapes if x.label and x.style not in WORDS):
        if chosen.setdefault(str(shape.label), shape).style == "band":
            chosen[str(shape.label)] = shape
    return list(chosen.values())
