"""The one figure style: colours, fonts and sizes."""

import os
import sys
from typing import Any

import matplotlib as mpl
from matplotlib import font_manager

from .._models.wording import printable

# Okabe and Ito's colours, without the yellow, which is too faint on white.
PALETTE = ("#0072B2", "#D55E00", "#009E73", "#CC79A7", "#E69F00", "#56B4E9", "#333333")
BLUE, RED, GREEN, *_, BLACK = PALETTE
INK, GREY = "#222B33", "#66707A"
# These three are equally wide. DejaVu comes with Matplotlib, and fills in any missing sign.
_INSTALLED = set(font_manager.get_font_names())
_FONTS = [name for name in ("Liberation Sans", "Arial", "Helvetica") if name in _INSTALLED][:1]

# At five inches wide, a figure is not shrunk by a phone: its 10.5-point lettering has 11 px there.
STYLE: dict[Any, Any] = {
    "figure.figsize": (5, 3.7),
    "figure.dpi": 125,
    "figure.facecolor": "white",
    "figure.constrained_layout.use": True,
    "figure.titlesize": 12,
    "savefig.facecolor": "white",
    "font.family": [*_FONTS, "DejaVu Sans"],
    "font.size": 11.5,
    "mathtext.fontset": "stixsans" if _FONTS else "dejavusans",
    "text.color": INK,
    "axes.facecolor": "white",
    "axes.prop_cycle": f"cycler(color={list(PALETTE)})",
    "axes.edgecolor": GREY,
    "axes.labelcolor": INK,
    "axes.labelpad": 6,
    "axes.titlesize": 11.5,
    "axes.titleweight": "bold",
    "axes.titlelocation": "left",
    "axes.spines.top": False,
    "axes.spines.right": False,
    "axes.grid": True,
    "axes.axisbelow": True,
    "axes.formatter.useoffset": False,
    "axes.formatter.limits": (-5, 7),
    "axes.formatter.use_mathtext": True,
    "grid.color": "#E8EBEE",
    "grid.linewidth": 0.7,
    "lines.linewidth": 2,
    "lines.markersize": 5.5,
    "patch.edgecolor": INK,
    "legend.fontsize": 10.5,
    "legend.title_fontsize": 10.5,
    "legend.edgecolor": "none",
    "legend.framealpha": 0.85,
    "legend.labelspacing": 0.3,
    **{f"{axis}tick.color": GREY for axis in "xy"},
    **{f"{axis}tick.labelcolor": INK for axis in "xy"},
    **{f"{axis}tick.labelsize": 11 for axis in "xy"},
}

# In JupyterLab's dark theme, swap light and dark in this notebook's pictures and keep their hues.
# One that shows something dark, such as a dark-line defect, stays as it is.
_DARK_THEME = """<style class="ll-style">
[data-jp-theme-light="false"] .jp-Notebook:has(.ll-style) :not([alt*="dark" i]):is(
  .jp-RenderedImage img, img[src*="drawings/"], img[src^="data:image/svg"]) {
  filter: invert(0.92) hue-rotate(180deg);
}</style>"""


def use_style() -> None:
    """Give every later figure the book's style: colour-blind safe, on white, legible on a phone.

    In JupyterLab's dark theme, the notebook's figures are shown light on dark.

    Examples
    --------
    >>> import laserlife_helpers as ll
    >>> ll.plots.use_style()
    """
    mpl.rcParams.update(STYLE)
    if "JPY_SESSION_NAME" in os.environ and "ipykernel" in sys.modules:  # a notebook in a browser
        from IPython.display import display

        display({"text/html": _DARK_THEME}, raw=True)


def literal(text: object) -> str:
    """Make a user's text show as written: not as maths, nor hidden from a legend by an ``_``."""
    shown = printable(str(text)).replace("$", r"\$")
    return "\N{ZERO WIDTH SPACE}" + shown if shown.startswith("_") else shown
