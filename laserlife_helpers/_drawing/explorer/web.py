"""An explorer as HTML. Python draws every frame, and a short script or a widget swaps them.

Curves are SVG paths in a square that the browser stretches, and all lettering is HTML text, so it
keeps its size on a phone.
"""

import json
from collections.abc import Iterable, Sequence
from functools import lru_cache
from html import escape
from typing import Any

import numpy as np
from matplotlib.path import Path

from ..._models.summaries.tree import html
from .controls import Control
from .frame import Frame, Stage, legend_entries
from .parts import FILL_OPACITY, WORDS, Shape, inside

SIDE = 1000
_UNSTRETCHED = (*WORDS, "ring")
_SWATCHES = {"points": "M13 6h.01", "cross": "M9 2l8 8m0-8l-8 8", "outline": "M8 1h10v10H8z"}


@lru_cache(2048)  # most curves come again at other settings
def _outline(coordinates: bytes, style: str) -> str:
    xy = np.frombuffer(coordinates).reshape(-1, 2)
    points = xy * (SIDE, -SIDE) + (0, SIDE)
    if style == "points":
        return "".join(f"M{x:.0f} {y:.0f}h.01" for x, y in points[inside(xy)].tolist())
    # Whole-number steps from point to point, with lines cut at the edge, keep the page light.
    edges = None if style in FILL_OPACITY else (-9, -9, SIDE + 9, SIDE + 9)
    line = Path(points).cleaned(remove_nans=True, clip=edges, simplify=True)
    steps = np.diff(np.rint(line.vertices).astype(int), axis=0, prepend=0).tolist()
    moves = [
        f"m{dx} {dy}" if code == 1 else f" {dx} {dy}"  # Matplotlib's codes: 1 moves, 2 draws
        for (dx, dy), code in zip(steps, np.asarray(line.codes).tolist(), strict=True)
        if code == 1 or (code == 2 and (dx or dy))
    ]
    return "".join(moves).replace(" -", "-")


def _path(shape: Shape, outline: str) -> str:
    paint = f"stroke='{shape.colour}'"
    if shape.style in FILL_OPACITY:
        paint = f"fill='{shape.colour}' opacity='{FILL_OPACITY[shape.style]}'"
    return f"<path class='ll-{shape.style}' {paint} d='{outline}'/>"


def _pieces(shapes: list[Shape]) -> list[str]:
    """A panel's legend, then its words and ring, then a path for each other shape."""
    legend, notes, paths = "", "", []
    for shape in legend_entries(shapes):
        plain = "M3 0h20v12H3z" if shape.style in FILL_OPACITY else "M1 6h24"
        swatch = _path(shape, _SWATCHES.get(shape.style, plain))
        legend += f"<span><svg>{swatch}</svg>{escape(str(shape.label))}</span>"
    for shape in shapes:
        if shape.style in _UNSTRETCHED:
            (x, y), (across, up), words = shape.xy[0], shape.side or (0, 0), shape.label or ""
            css = f"left:{x:.1%};bottom:{y:.1%};--x:{across};--y:{up};color:{shape.colour}"
            notes += f"<span class='ll-{shape.style}' style='{css}'>{escape(words)}</span>"
        else:
            path = _path(shape, _outline(shape.xy.tobytes(), shape.style))
            # An inner <svg> cuts a shape at the panel's edge, where a point is left whole.
            paths.append(path if shape.style == "points" else f"<svg>{path}</svg>")
    return [legend, notes, *paths]


def page(
    stages: list[Stage], frame: Frame, *, alt: str, controls: Sequence[Control] = (), data: str = ""
) -> str:
    """One frame; with ``controls`` and the `data` of every frame, the whole explorer."""
    panels = zip(stages, map(_pieces, frame.panels), strict=True)
    content = {"panels": panels, "text": frame.text, "alt": alt, "controls": controls, "data": data}
    # ASCII alone reads the same in whatever encoding the file is saved or opened.
    whole = html("_drawing/explorer/explorer.html", **content)
    return whole.encode("ascii", "xmlcharrefreplace").decode()


def data(controls: Sequence[Control], frames: Iterable[Frame], drags: list[Any]) -> str:
    """What the script needs, with each piece of HTML stored once. The last control runs fastest."""
    pieces: dict[str, int] = {}

    def stored(texts: list[str]) -> list[int]:
        return [pieces.setdefault(text, len(pieces)) for text in texts]

    table = [[*stored([x.text]), *(stored(_pieces(one)) for one in x.panels)] for x in frames]
    content = [[control._names for control in controls], list(pieces), table, drags]
    return json.dumps(content, separators=(",", ":")).replace("<", "\\u003c")
