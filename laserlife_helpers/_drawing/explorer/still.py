"""One frame of an explorer as a picture, for slides and for viewers that run nothing."""

import io
import textwrap
from typing import Any

import matplotlib as mpl
from matplotlib.artist import Artist
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.lines import Line2D
from matplotlib.patches import PathPatch
from matplotlib.path import Path
from matplotlib.patheffects import withStroke

from ..style import STYLE, literal
from .frame import Frame, Stage, legend_entries
from .parts import FILL_OPACITY, WORDS, Shape

_ALIGNED = {-1: "right", 0: "center", 1: "left"}
_LINES: dict[str, dict[str, Any]] = {
    "dashed": {"linestyle": "--"},
    "dotted": {"linestyle": ":"},
    "points": {"linestyle": "none", "marker": "o", "markersize": 4.5},
    "faint": {"linewidth": 0.9, "alpha": 0.45},
    "guide": {"linestyle": ":", "linewidth": 1.1},
    "cross": {"linewidth": 1.2},
    "outline": {"linewidth": 0.9},
    "ring": {"marker": "o", "markersize": 12, "markeredgewidth": 2.5, "fillstyle": "none"},
}


def _draw(ax: Axes, shape: Shape) -> Artist:
    look: dict[str, Any] = {"color": shape.colour, "zorder": 2}
    if shape.side and shape.style in WORDS:
        across, up = shape.side
        look |= {"ha": _ALIGNED[across], "va": "center", "size": 10.5}
        look |= {"xycoords": "axes fraction", "textcoords": "offset points", "in_layout": False}
        look["path_effects"] = [withStroke(linewidth=3, foreground="white")]
        rise = up * (2 + 6 * len(str(shape.label).split("\n")))
        return ax.annotate(literal(shape.label), tuple(shape.xy[0]), (4 * across, rise), **look)
    look["transform"] = ax.transAxes
    if opacity := FILL_OPACITY.get(shape.style):
        return ax.add_artist(PathPatch(Path(shape.xy), alpha=opacity, linewidth=0, **look))
    look |= _LINES.get(shape.style, {})
    return ax.add_artist(Line2D(shape.xy[:, 0], shape.xy[:, 1], **look))


def _swatch(ax: Axes, shape: Shape) -> Artist:
    if marker := {"cross": "x", "outline": "s"}.get(shape.style):
        return Line2D([], [], color=shape.colour, marker=marker, linestyle="", fillstyle="none")
    return _draw(ax, shape._replace(xy=shape.xy[:0]))


@mpl.rc_context(STYLE)
def png(stages: list[Stage], frame: Frame, caption: str) -> bytes:
    """Draw the frame with its legends above it and the caption beneath."""
    # Inches, and few, since a slide then enlarges the lettering.
    width, height = (5.0, 4.0) if len(stages) == 1 else (6.4, 3.6)
    figure = Figure(figsize=(width, height), dpi=200)
    for number, (stage, shapes) in enumerate(zip(stages, frame.panels, strict=True), start=1):
        ax = stage.set_up(figure.add_subplot(1, len(stages), number))
        for shape in shapes:
            _draw(ax, shape)
        if entries := legend_entries(shapes):
            labels = [literal(shape.label) for shape in entries]
            columns = max(1, int(11 * width / len(stages) / (max(map(len, labels)) + 5)))
            place: Any = {"loc": "lower left", "bbox_to_anchor": (0, 1), "borderpad": 0}
            swatches = [_swatch(ax, shape) for shape in entries]
            ax.legend(swatches, labels, ncols=columns, columnspacing=1, **place)
    rows = [row for line in caption.splitlines() for row in textwrap.wrap(line, int(14 * width))]
    figure.supxlabel("\n".join(map(literal, rows)), fontsize=10.5)
    figure.savefig(buffer := io.BytesIO(), format="png")
    return buffer.getvalue()
